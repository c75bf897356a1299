"""Picture files, decoded by the program and compared with Pillow or with published references."""
import io
import json
import random
import struct
import zlib

import pytest
from PIL import Image, ImageChops, ImageOps

from designs import BLACK, BLUE, GREEN, RED, WHITE, picture
from harness import SHARED, needs_shared, oledsim


def decode(path, folder):
    result = oledsim("convert", path, folder / "out.png")
    assert result.returncode == 0, result.stderr
    with Image.open(folder / "out.png") as image:
        return image.convert("RGB")


def difference(first, second):
    assert first.size == second.size
    return max(high for _, high in ImageChops.difference(first, second).getextrema())


def noise(size=(37, 21)):
    return Image.frombytes("RGB", size, random.Random(1).randbytes(size[0] * size[1] * 3))


def encoded(image, kind, **options):
    stream = io.BytesIO()
    image.save(stream, kind, **options)
    return stream.getvalue()


def png(width, height, depth, color_type, rows):
    def chunk(name, data):
        return (struct.pack(">I", len(data)) + name + data
                + struct.pack(">I", zlib.crc32(name + data)))
    header = struct.pack(">IIBBBBB", width, height, depth, color_type, 0, 0, 0)
    return (b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", zlib.compress(rows))
            + chunk(b"IEND", b""))


@needs_shared
def test_the_bmp_suite_decodes_to_its_references(folder):
    suite = SHARED / "samples/bmpsuite"
    references = json.loads((suite / "expected.json").read_text())
    assert len(references) == 27
    for name, reference in references.items():
        expected = Image.open(suite / reference).convert("RGB")
        assert difference(decode(suite / name, folder), expected) <= ("rgb16" in name), name


@pytest.mark.parametrize("kind, mode, options", [
    ("BMP", "RGB", {}), ("BMP", "P", {}), ("BMP", "1", {}),
    ("PNG", "RGB", {}), ("PNG", "P", {}), ("PNG", "L", {}), ("PNG", "1", {}),
    ("JPEG", "RGB", {}), ("JPEG", "RGB", {"progressive": True}), ("JPEG", "L", {}),
    ("JPEG", "CMYK", {}), ("GIF", "P", {"interlace": True}), ("GIF", "P", {"interlace": False}),
])
def test_a_picture_decodes_as_in_pillow_whatever_its_extension(folder, kind, mode, options):
    path = folder / "in.bmp"
    path.write_bytes(encoded(noise().convert(mode), kind, **options))
    assert difference(decode(path, folder), Image.open(path).convert("RGB")) <= (kind == "JPEG")


def test_sixteen_bit_channels_keep_their_high_bytes(folder):
    (folder / "in.png").write_bytes(png(1, 1, 16, 2, bytes.fromhex("00 12FF 8000 FFFF")))
    assert decode(folder / "in.png", folder).getpixel((0, 0)) == (0x12, 0x80, 0xFF)


def test_transparency_lies_over_black(folder):
    (folder / "in.png").write_bytes(png(2, 1, 8, 6, bytes.fromhex("00 FFFFFF00 FF64FF80")))
    assert list(decode(folder / "in.png", folder).getdata()) == [BLACK, (128, 50, 128)]


def test_a_photograph_is_turned_as_its_exif_data_says(folder):
    for orientation in range(2, 9):
        exif = Image.Exif()
        exif[0x112] = orientation
        noise().save(folder / "in.jpg", exif=exif)
        upright = ImageOps.exif_transpose(Image.open(folder / "in.jpg"))
        assert difference(decode(folder / "in.jpg", folder), upright) <= 1, orientation


@pytest.mark.parametrize("kind", ["BMP", "PNG", "JPEG", "GIF"])
def test_a_truncated_file_is_refused(folder, kind):
    whole = encoded(noise((96, 64)), kind)
    for size in (0, 9, 40, len(whole) // 2, len(whole) - 20):
        (folder / "cut.png").write_bytes(whole[:size])
        result = oledsim("convert", folder / "cut.png", folder / "out.png")
        assert result.returncode == 2 and "cut.png" in result.stderr, size
    assert not (folder / "out.png").exists()


@pytest.mark.parametrize("content, size", [
    (png(30000, 2, 8, 2, b""), "30000x2"),
    (png(10000, 10000, 8, 2, b""), "10000x10000"),
    (b"GIF89a\xff\xff\xff\xff\0\0\0", "65535x65535"),
    (b"BM" + bytes(12) + struct.pack("<Iii", 40, 8, -2**31) + bytes(28), "8x2147483648"),
], ids=["wide", "large", "gif", "bmp"])
def test_a_size_past_the_limit_is_refused_from_the_header(folder, content, size):
    (folder / "in.png").write_bytes(content)
    result = oledsim("convert", folder / "in.png", folder / "out.png")
    assert result.returncode == 2 and size in result.stderr and "limit" in result.stderr


def gif_frame(left, width, color, disposal):
    """A frame of full height. Colour 3 is transparent. Clear codes keep LZW's codes at 3 bits."""
    codes = [code for _ in range(width * 64) for code in (4, color)] + [5]
    data = int("".join(f"{code:03b}" for code in reversed(codes)), 2).to_bytes(
        (len(codes) * 3 + 7) // 8, "little")
    pieces = b"".join(bytes([len(data[i:i + 255])]) + data[i:i + 255]
                      for i in range(0, len(data), 255))
    return (b"\x21\xf9\x04" + bytes([disposal << 2 | 1, 5, 0, 3, 0])
            + b"," + struct.pack("<HHHHB", left, 0, width, 64, 0) + b"\x02" + pieces + b"\0")


def test_gif_frames_follow_their_disposal_methods(folder):
    keep, clear, restore = 1, 2, 3
    (folder / "design").mkdir()
    (folder / "design/a.gif").write_bytes(
        b"GIF89a" + struct.pack("<HHBBB", 96, 64, 0x81, 0, 0) + bytes(RED + GREEN + BLUE + WHITE)
        + gif_frame(0, 96, 0, keep) + gif_frame(0, 8, 1, restore) + gif_frame(8, 8, 2, clear)
        + gif_frame(0, 24, 3, keep) + b";")
    assert oledsim("card", "export", folder / "design", folder / "out").returncode == 0
    frames = [Image.open(path) for path in sorted((folder / "out").glob("*.bmp"))]
    assert [[frame.getpixel((x, 9)) for x in (4, 12, 20)] for frame in frames] == [
        [RED, RED, RED], [GREEN, RED, RED], [RED, BLUE, RED], [RED, BLACK, RED]]


def test_fitting_allows_for_tall_pixels(folder):
    picture(folder / "design/square.png", WHITE, (500, 500))
    assert oledsim("card", "export", "--fit", folder / "design", folder / "out").returncode == 0
    # 64 rows of 0.293 mm are as long as 84 columns of 0.222 mm.
    assert Image.open(folder / "out/0001.bmp").getbbox() == (6, 0, 90, 64)
