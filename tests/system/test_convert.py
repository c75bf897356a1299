"""oledsim convert."""
import json
import random
import re

import pytest
from greys import random_greys, same
from harness import SHARED, needs_shared, oledsim, rig, step
from PIL import Image, ImageChops, ImageOps


@pytest.fixture
def convert(folder):
    def convert(*arguments):
        result = oledsim("convert", *arguments, cwd=folder)
        assert result.returncode == 0, result.stderr
        return result
    return convert


def colours(size):
    return Image.frombytes("RGB", size, random.Random(3).randbytes(size[0] * size[1] * 3))


def numbers(path):
    return bytes(int(digits, 16) for digits in re.findall(r"0x(\w\w)", path.read_text()))


def test_a_picture_alone_is_unchanged(convert, folder):
    colours((33, 7)).save(folder / "in", "BMP")
    convert("in", "new/OUT.PNG")
    assert same(Image.open(folder / "new/OUT.PNG"), colours((33, 7)))


@needs_shared
def test_the_bmp_suite(convert, folder):
    suite = SHARED / "samples/bmpsuite"
    references = json.loads((suite / "expected.json").read_text())
    assert len(references) == 27
    for name, reference in references.items():
        convert(suite / name, "out.png")
        difference = ImageChops.difference(Image.open(folder / "out.png").convert("RGB"),
                                           Image.open(suite / reference).convert("RGB"))
        assert max(difference.tobytes()) <= ("16" in name), name


# The top left pixel is red on a colour panel and white on the others; the rest is black.
@pytest.mark.parametrize("panel, size, length, offset, marked", [
    ("cl04fl", (96, 64), 12288, 0, "001F"),
    ("Optimus", (96, 96), 18432, 0, "F800"),
    ("cy7151", (96, 64), 12288, 0, "F800"),
    ("cy7151:96x96,low_first", (96, 96), 18432, 0, "00F8"),
    ("cy7151:128x128,color_order=bgr,bottom_first", (128, 128), 32768, 127 * 256, "001F"),
    ("cy7151:64x48", (64, 48), 384, 0, "80"),
    ("pictiva", (96, 48), 2304, 47 * 48, "F0"),
    ("pictiva:128x64", (128, 64), 4096, 0, "F0"),
])
def test_raw_formats_and_back(convert, folder, panel, size, length, offset, marked):
    picture = Image.new("RGB", size)
    picture.putpixel((0, 0), (255, 0, 0) if len(marked) == 4 else (255, 255, 255))
    picture.save(folder / "in.png")
    convert("in.png", "out.raw", "--panel", panel)
    assert (folder / "out.raw").read_bytes() == (
        bytes(offset) + bytes.fromhex(marked)).ljust(length, b"\0")

    raw = random.Random(1).randbytes(length)
    (folder / "noise.dat").write_bytes(raw)
    convert("noise.dat", "noise.png", "--panel", panel, "--from", "raw")
    convert("noise.png", "again", "--panel", panel, "--to", "raw")
    assert (folder / "again").read_bytes() == raw


def test_a_raw_file_is_what_the_wire_takes(convert, play, folder):
    colours((96, 64)).save(folder / "in.png")
    convert("in.png", "out.bin", "--panel", "cy7151")
    data = (folder / "out.bin").read_bytes().hex()
    result = play(rig("cy7151", strict=True, steps=[
        step("send", bytes=f"1B 01 FE 'G3000S' {data}"),
        step("expect_screen", screen="cy7151.1", file="in.png"),
    ]))
    assert result.returncode == 0, result.stdout


def test_fitting_allows_for_tall_pixels(convert, folder):
    Image.new("RGB", (300, 300), "white").save(folder / "square.png")
    convert("square.png", "key.png", "--panel", "cl04fl", "--fit")
    fitted = Image.open(folder / "key.png")
    left, top, right, bottom = fitted.getbbox()
    assert (fitted.size, top, bottom) == ((96, 64), 0, 64)
    assert right - left == pytest.approx(64 * 0.293 / 0.222, abs=1)


@pytest.mark.parametrize("out, declaration", [
    ("logo.c", "const unsigned char icon[] = {"), ("logo.asm", "export _icon\n")])
def test_a_sprite_has_the_note_s_layout(convert, folder, out, declaration):
    Image.frombytes("L", (3, 2), bytes([0x11, 0x22, 0x33, 0x44, 0x55, 0x66])).save(folder / "i.bmp")
    convert("i.bmp", out, "icon", "--at", "7,9")
    assert declaration in (folder / out).read_text()
    sprite = bytes.fromhex("0003 15 07 08  0003 75 09 0A  8004  45 60 12 30")
    assert numbers(folder / out) == sprite
    convert(out, "2 again.h")
    assert numbers(folder / "2 again.h") == sprite
    assert "array_2_again[]" in (folder / "2 again.h").read_text()


def test_a_whole_panel_as_a_sprite_and_back(convert, folder):
    random_greys((96, 48)).save(folder / "in.png")
    convert("in.png", "all.asm", "--sprite")
    assert numbers(folder / "all.asm")[:12] == bytes.fromhex("0003 15 00 2F 0003 75 00 2F 8900")
    convert("all.asm", "out.png")
    assert same(Image.open(folder / "out.png"), random_greys((96, 48)))
    assert "outside the 96x48 panel" in convert("in.png", "off.c", "--at", "1,0").stderr


@pytest.mark.parametrize("name, encoding, text", [
    ("a.c", "utf-16", '#include "x.h"\r\n// {9}\r\nconst BYTE a[13] = {{0,3,0x15,0,0},\r\n'
                      "/* 7, */ 0,03,117,0,0, 0X80,0b1, 0xf1u,};\r\nint b[] = {1};"),
    ("a.h", "utf-8-sig", "0 3 0x15 0 0 0 3 0x75 0 0 0x80 1 0xF1"),
    ("a.asm", "cp1252", "; caf\xe9: db 9\nexport _a\n_a:: DW 3\n\tdb 15h,0,0 ; x\n dw 0003h\n"
                        " db $75, 0, 0\n dw 8001h\n db %11110001"),
])
def test_arrays_as_people_write_them(convert, folder, name, encoding, text):
    (folder / name).write_bytes(text.encode(encoding))
    convert(name, "out.png")
    assert same(Image.open(folder / "out.png"), Image.frombytes("L", (2, 1), b"\xff\x11"))


@pytest.mark.parametrize("font, size, dots, symbol", [
    ("small", (5, 8), [(0, 0), (4, 7), (4, 6)], "80 00 00 00 03"),
    ("large", (8, 16), [(0, 0), (6, 15)], "8000 0000 0000 0000 0000 0000 0001"),
    ("8x16", (8, 16), [(1, 0), (7, 15)], "8000 0000 0000 0000 0000 0000 0001"),
])
def test_a_glyph_is_its_columns(convert, folder, font, size, dots, symbol):
    glyph = Image.new("L", size)
    for dot in dots:
        glyph.putpixel(dot, 255)
    glyph.save(folder / "light.png")
    ImageOps.invert(glyph).save(folder / "dark.png")
    convert("light.png", "light.h", "--font", font)
    convert("dark.png", "dark.h", "--font", font, "--invert")
    assert numbers(folder / "light.h") == numbers(folder / "dark.h") == bytes.fromhex(symbol)


@pytest.mark.parametrize("font, size", [("small", 5), ("large", 14)])
@pytest.mark.parametrize("between", ["sheet.png", "glyphs/", "font.asm"])
def test_a_font_and_back(convert, folder, font, size, between):
    symbols = random.Random(2).randbytes(96 * size)
    (folder / "in.h").write_text("const BYTE f[] = {%s};" % ",".join(map(str, symbols)))
    convert("in.h", between, "--font", font)
    convert(between, "out.c", "--font", font)
    assert numbers(folder / "out.c") == symbols


@pytest.mark.parametrize("arguments, words", [
    ("in.png", ["one file to read and one to write"]),
    ("absent.png out.png", ["absent.png"]),
    ("in.png out.jpg", ["out.jpg", "--to"]),
    ("in.png out.raw", ["--panel"]),
    ("in.png out.png --fit", ["--panel"]),
    ("in.png out.png --sprite", [".asm"]),
    ("in.png out.png --panel cl04fl", ["in.png", "136x16", "96x64", "--fit"]),
    ("in.png out.png --panel optimos", ['"optimus"']),
    ("in.png out.png --panel pictiva:96x64", ["panel=128x64"]),
    ("short.raw out.png --panel optimus", ["short.raw", "3 bytes", "18432"]),
    ("in.png out.c", ["in.png", "128x80"]),
    ("in.png out.c --fit --at 1", ["X,Y"]),
    ("in.png out.c --fit --at 99999999999999999999,0", ["X,Y"]),
    ("in.png out.c --fit --name a;b", ["C name"]),
    ("in.png out.c int --fit", ["C name"]),
    ("in.png out.c --font small", ["in.png", "5x8", "80x48"]),
    ("in.png out.c --font large", ["last column"]),
    ("in.png out.c --font huge", ["small or large"]),
    ("in.png out/", ["--font"]),
    (". out.c --font small", ["in.png", "41.png"]),
    ("big.c out.png", ["big.c: line 2", '"256"']),
    ("open.c out.png", ["open.c: line 1", "never ends"]),
    ("empty.c out.png", ["empty.c", "no bytes"]),
    ("three.c out.png", ["three.c", "no sprite"]),
    ("three.c out.png --font small", ["three.c", "3 bytes"]),
    ("cut.c out.png", ["cut.c", "80 02 and 2 data bytes"]),
])
def test_refusals(folder, arguments, words):
    Image.new("L", (136, 16), 255).save(folder / "in.png")
    for name, text in {"short.raw": "abc", "big.c": "{1,\n256}", "open.c": "a = {1,", "empty.c": "",
                       "three.c": "1,2,3", "cut.c": "0,3,21,0,1,0,3,117,0,0,128,2,9"}.items():
        (folder / name).write_text(text)
    result = oledsim("convert", *arguments.split(), cwd=folder)
    assert result.returncode == 2
    assert all(word in result.stderr for word in words), result.stderr
    assert not list(folder.glob("out*"))
