"""First inputs for each fuzz target, made from the project's own scenarios and sheets."""
import gzip
import io
import json
import re
import struct
import zipfile
from pathlib import Path

import openpyxl
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
ROWS = [["RAW DATA"], [";", "note"], ["*", "V", "0000", "55", "00", "0001", "0003", "00", "00"],
        ["*", "V", 10, "0000", "00A0", 12, "1F", "FF", "; loop"],
        ["note", "*", "V", "main menu", "walk#2", "0", "walk.gif", "1F", "FF", "a note"]]
PARTS = ["xl/worksheets/sheet1.xml", "xl/sharedStrings.xml", "xl/styles.xml", "xl/workbook.xml",
         "xl/_rels/workbook.xml.rels", "_rels/.rels"]


def scenarios(device="*"):
    return sorted((ROOT / "scenarios/conformance").glob(f"{device}/*.json"))


def steps(path):
    return json.loads(path.read_text())["steps"]


def expand(notation):
    data = b""
    for text, total, digits, count in re.findall(
            r"(?:'([^']*)'|(sum8)|([0-9A-Fa-f]+))(?:\*(\d+))?", notation):
        item = bytes([sum(data) % 256]) if total else text.encode() + bytes.fromhex(digits)
        data += item * int(count or 1)
    return data


def sends(path):
    return [expand(step["bytes"]) for step in steps(path) if step["do"] == "send"]


def actions(messages):
    """In the form that devices.c reads: each message in chunks, and a wait after it."""
    return b"\0" + b"".join(
        b"".join(bytes([len(message[at:at + 192]) - 1]) + message[at:at + 192]
                 for at in range(0, min(len(message), 576), 192)) + b"\xd0\x02"
        for message in messages)


def chip_actions(device, pattern, decode):
    return [actions(decode(found) for message in sends(path)
                    if (found := re.fullmatch(pattern, message, re.DOTALL)))
            for path in scenarios(device)]


def workbook():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in ROWS:
        book.active.append(row)
    book.save(file)
    return file


def parts(file):
    archive = zipfile.ZipFile(file)
    return b"\0".join(archive.read(part) if part in archive.namelist() else b"" for part in PARTS)


def sheets():
    texts = ["\r\n".join(separator.join(map(str, row)) for row in ROWS) for separator in ",;\t"]
    return [text.encode(encoding) for text in texts for encoding in ("utf-8-sig", "utf-16")]


def pictures(kind, modes, **options):
    for mode in modes:
        frames, file = [Image.radial_gradient("L").resize((7, 5)).rotate(angle).convert(mode)
                        for angle in (0, 30, 90)], io.BytesIO()
        frames[0].save(file, kind, append_images=frames[1:], **options)
        yield file.getvalue()


def bmp(depth, coding, pixels):
    """Kinds that Pillow does not write. The four numbers are masks or a palette."""
    return struct.pack("<2s8xIIiiHHI20x4I", b"BM", 70, 56, 4, 2, 1, depth, coding,
                       0xF00, 0xF0, 0xF, 0xF000) + pixels


def exif():
    record = Image.Exif()
    record[0x10F], record[0x112] = "maker", 6
    return record.tobytes()


def drawings():
    text = (b'<?xml-stylesheet href="a.css"?><svg><style>@import url("b"); @keyframes</style>'
            b'<image href="c.png" fill="url(d#e)"/><animate/></svg>')
    return [text, gzip.compress(text, mtime=0), text.decode().encode("utf-16")]


def archives():
    for names in (["a.png", "b/", "b/c.csv"], ["d\\..a", "../e"]):
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as archive:
            for name, method in zip(names, (zipfile.ZIP_DEFLATED, 0, 0)):
                archive.writestr(zipfile.ZipInfo(name), "text" * 5, method)
        yield file.getvalue()


def designs():
    return [path.read_bytes() for top in ("scenarios", "tests")
            for path in sorted((ROOT / top).rglob("design.json"))]


def deck(screens):
    """A face of two frames for each screen, which leads to itself."""
    faces = [word for screen in range(screens)
             for word in (0, 0, screen, 0, 2, screen, 1, 0, screens, 90, 1, 2, 0, 0)]
    words = [1, 0, screens, screens, 2, screens, 128 * 128 * 2, 0, *faces, 0, 30, 0, 2, 50, 0,
             *range(screens)]
    return b"DECK" + struct.pack(f"<{len(words)}I", *words)


def requests():
    extra = [{"do": "subscribe", "id": 1}, {"do": "snapshot"}, {"do": "restore"}, {"do": "pause"},
             {"do": "fault", "device": "bus", "kind": "corrupt", "rate": 0.5}, {"do": "devices"},
             {"do": "repeat", "times": 2, "steps": [{"do": "click", "key": "nkk.1"}]}]
    lists = [[{**step, "device": "nkk"} if "bytes" in step else step for step in steps(path)[:8]]
             for path in scenarios("cl04fl")]
    return ["\n".join(map(json.dumps, lines)).encode() for lines in [extra, *lists]]


def device_seeds(device):
    return lambda: [actions(sends(path)) for path in scenarios(device)] + [
        b"\0\x08\x1b\x01\xfeG3000S\xc0\x5f\xf8\x00\x06\x1b\x01\xfeS001",
        b"\0\x05\x28\x560002\xc0\xbf1F\x05\x2e\x310002"]


SEEDS = {
    **{device: device_seeds(device) for device in ("cy7151", "cl04fl", "optimus", "pictiva")},
    "ssd1331": lambda: chip_actions(
        "cl04fl", rb"/([GS])..((?:[0-9A-F]{2})+)",
        lambda found: bytes([found[1] == b"S"]) + bytes.fromhex(found[2].decode())),
    "ssd0323": lambda: chip_actions(
        "pictiva", rb"([CD])..(.+)", lambda found: bytes([found[1] == b"D"]) + found[2]),
    "bytes": lambda: [b"1B 02 FD 'T'", b"01 0000 F800*96 sum8", b"'001F'*4 ??*2"],
    "array": lambda: [b"const BYTE a[2][2] = { {0x1F, 017}, /* b */ {255, 0b1} }; // c\n",
                      b"_icon:\n db 00h, 03h, 0x15 ; c\n dw 8001h\n"],
    "scenario": lambda: [path.read_bytes() for path in scenarios()],
    "control": requests,
    "host_output": lambda: [b"\x1b[1;32ma\x1b[0m\x1b[1Cb\r\n",
                            b"\x1b]0;a b\n\x07\x1b(Ba b\r\r\n"],
    "found_file": lambda: [Path("/bin/true").read_bytes()[:4096], b'<?xml version="1.0"?>\n',
                           *(path.read_bytes()[:8192] for path in sorted(
                               (ROOT / "tests/samples").rglob("*")) if path.is_file())],
    "bmp": lambda: [*pictures("BMP", ["1", "P", "RGB", "RGBA"]), bmp(16, 3, bytes(range(16))),
                    *(bmp(depth, coding, b"\2\1\0\2\1\0\0\0\0\3abc\0\0\1")
                      for depth, coding in ((8, 1), (4, 2)))],
    "gif": lambda: [*pictures("GIF", ["L", "P"], save_all=True, loop=2, disposal=[1, 2, 3],
                              transparency=0, optimize=True), *pictures("GIF", ["P"], comment="a")],
    "apng": lambda: list(pictures("PNG", ["RGB", "RGBA"], save_all=True, disposal=[0, 1, 2],
                                  blend=[0, 1, 1], exif=exif())),
    "exif": lambda: [exif(), b"II*\0\x08\0\0\0\1\0\x12\1\3\0\1\0\0\0\3\0\0\0"],
    "svg": drawings,
    "design": designs,
    "deck": lambda: [deck(screens) for screens in (1, 2, 3)],
    "zip": lambda: list(archives()),
    "sheet": sheets,
    "workbook": lambda: [parts(file) for file in [workbook(), *(ROOT / "tests").rglob("*.xlsx")]],
    "rfc2217": lambda: [b"\xff\xfb\x2c\xff\xfd\x00\xff\xfa\x2c\x01\x00\x01\xc2\x00\xff\xf0"
                        b"a\xff\xff\xff\xfa\x2c\x05\x08\xff\xf0"],
}
