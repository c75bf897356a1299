"""BMP files made by hand from the format's definition, for the kinds that Pillow cannot write."""
import struct

import pytest
from PIL import Image

from designs import BLACK, BLUE, GREEN, RED, WHITE
from harness import oledsim

PALETTE = b"".join(bytes(reversed(colour)) + b"\0" for colour in (WHITE, RED, GREEN, BLUE))
LETTERS = {"w": WHITE, "r": RED, "g": GREEN, "b": BLUE, "k": BLACK}


def bmp(size, depth, coding, pixels, table=PALETTE, more_header=b""):
    header = struct.pack("<IiiHHI20x", 40 + len(more_header), *size, 1, depth, coding) + more_header
    return wrap(header + table, pixels)


def wrap(header, pixels):
    pixels, start = bytes.fromhex(pixels), 14 + len(header)
    return b"BM" + struct.pack("<I4xI", start + len(pixels), start) + header + pixels


def masks(*values):
    return struct.pack(f"<{len(values)}I", *values)


def convert(content, folder):
    (folder / "in.bmp").write_bytes(content)
    return oledsim("convert", folder / "in.bmp", folder / "out.png")


KINDS = {
    "runs of 8": (bmp((4, 2), 8, 1, "0401 0000 0003 02030100 0102 0001"), "gbrg rrrr"),
    "runs of 4": (bmp((5, 2), 4, 2, "0512 0000 0005 32132000 0001"), "bgrbg rgrgr"),
    "a skip": (bmp((3, 2), 8, 1, "0101 0002 0101 0103 0001"), "wwb rww"),
    "runs past the edge": (bmp((2, 1), 8, 1, "FF01 0000 FF02 0002 FFFF FF03 0001"), "rr"),
    "two bits": (bmp((4, 1), 2, 0, "1B000000"), "wrgb"),
    "a colour past the palette": (bmp((2, 1), 8, 0, "01FF0000"), "rk"),
    "top row first": (bmp((1, -2), 8, 0, "01000000 02000000"), "r g"),
    "OS/2": (wrap(struct.pack("<IHHHH", 12, 2, 1, 1, 1) + b"\0\0\xff\xff\0\0", "40000000"), "rb"),
    "555": (bmp((4, 1), 16, 0, "007C E003 1F00 FFFF", b""), "rgbw"),
    "565": (bmp((4, 1), 16, 3, "00F8 E007 1F00 FFFF", masks(0xF800, 0x7E0, 0x1F)), "rgbw"),
    "ten bits": (bmp((1, 1), 32, 3, "FF030000", masks(0x3FF, 0xFFC00, 0x3FF00000)), "r"),
    "padding is no alpha": (bmp((2, 1), 32, 0, "0000FF00 FF000080", b""), "rb"),
    "alpha": (bmp((2, 1), 32, 3, "00FF00FF FFFFFF00", b"",
                  masks(0xFF0000, 0xFF00, 0xFF, 0xFF000000)), "gk"),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_is_read_and_refused_when_cut_short(folder, kind):
    content, rows = KINDS[kind]
    assert convert(content, folder).returncode == 0
    with Image.open(folder / "out.png") as picture:
        assert list(picture.getdata()) == [LETTERS[c] for c in rows.replace(" ", "")]
    result = convert(content[:-1], folder)
    assert result.returncode == 2 and "ends too soon" in result.stderr


@pytest.mark.parametrize("content, words", [
    (bmp((1, 1), 24, 4, "FFD8FF00", b""), "compression 4"),
    (bmp((1, 1), 24, 1, "01010001", b""), "24 bits a pixel with compression 1"),
    (bmp((1, 1), 0, 0, "00000000"), "0 bits"),
    (bmp((1, 1), 16, 3, "FFFF0000", masks(0, 0, 0)), "masks are empty"),
    (wrap(struct.pack("<IiiHH", 16, 1, 1, 1, 24), "00000000"), "contradicts itself"),
], ids=["jpeg", "runs of 24", "no depth", "no masks", "short header"])
def test_what_cannot_be_read_is_named(folder, content, words):
    result = convert(content, folder)
    assert result.returncode == 2 and "in.bmp" in result.stderr and words in result.stderr
