"""SVG, WebP, Exif data, and the GIFs that browsers take."""
import base64
import gzip
import io
import shutil
import struct
import subprocess
from pathlib import Path

import pytest
from PIL import Image, ImageOps

from designs import BLUE, GREEN, RED, WHITE, picture
from harness import OLEDSIM, PATIENCE, oledsim
from test_pictures import decode, difference, encoded, gif_frame, noise

needs_svg = pytest.mark.skipif(not Path(OLEDSIM).with_name("oledsim-svg.so").exists(),
                               reason="built without the drawing modules")


def svg(body='<rect width="50%" height="100%" fill="red"/>', size='width="96" height="64"'):
    return (f'<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
            f'{size}>{body}</svg>')


def exported(folder, *options):
    """The images of folder/design, and what was said of it."""
    shutil.rmtree(folder / "out", ignore_errors=True)
    result = oledsim("card", "export", *options, folder / "design", folder / "out")
    assert result.returncode == 0, result.stderr
    return [Image.open(io.BytesIO(path.read_bytes()))
            for path in sorted((folder / "out").glob("*.bmp"))], result.stderr


@pytest.mark.parametrize("options", [{"lossless": True}, {"quality": 80}])
def test_webp_decodes_as_in_pillow(folder, options):
    (folder / "in.png").write_bytes(encoded(noise(), "WEBP", **options))
    assert difference(decode(folder / "in.png", folder),
                      Image.open(folder / "in.png").convert("RGB")) == 0


@pytest.mark.parametrize("kind", ["PNG", "WEBP"])
def test_exif_data_turns_other_formats_too(folder, kind):
    for orientation in (3, 5, 6):
        exif = Image.Exif()
        exif[0x112] = orientation
        noise().save(folder / "in", kind, exif=exif, lossless=True)
        upright = ImageOps.exif_transpose(Image.open(folder / "in")).convert("RGB")
        assert difference(decode(folder / "in", folder), upright) == 0, orientation


@needs_svg
@pytest.mark.parametrize("content", [
    svg().encode(), svg().encode("utf-8-sig"), svg().encode("utf-16"),
    gzip.compress(svg().encode()),
    ('<?xml version="1.0" encoding="windows-1252"?>\r\n<!-- é -->' + svg()).encode("cp1252"),
    svg(size='viewBox="0 0 96 64"').encode(), svg(size='width="1in" height="48pt"').encode(),
], ids=["plain", "bom", "utf-16", "svgz", "code page", "view box", "inches"])
def test_an_svg_is_drawn_however_it_was_saved(folder, content):
    (folder / "in.dat").write_bytes(content)
    image = decode(folder / "in.dat", folder)
    assert (image.size, image.getbbox(), image.getpixel((0, 0))) == ((96, 64), (0, 0, 48, 64), RED)


@needs_svg
@pytest.mark.parametrize("link", ["red.png", "../red.png", "file://{}/red.png"])
def test_an_svg_reads_no_other_file_and_says_so(folder, link):
    picture(folder / "red.png")
    picture(folder / "inner/red.png")
    link = link.format(folder)
    (folder / "inner/in.svg").write_text(
        svg(f'<image width="96" height="64" xlink:href="{link}"/>'))
    result = oledsim("convert", "in.svg", "out.png", cwd=folder / "inner")
    assert f'warning: in.svg is drawn without "{link[:90]}' in result.stderr
    assert Image.open(folder / "inner/out.png").getbbox() is None


@needs_svg
def test_an_svg_shows_a_picture_that_it_holds(folder):
    inner = base64.b64encode(picture(folder / "red.png").read_bytes()).decode()
    (folder / "in.svg").write_text(
        svg(f'<image width="96" height="64" href="data:image/png;base64,{inner}"/>'))
    assert oledsim("convert", folder / "in.svg", folder / "out.png").stderr == ""
    assert Image.open(folder / "out.png").getpixel((48, 32)) == RED


@needs_svg
@pytest.mark.parametrize("content, words", [
    (svg()[:-9].encode(), "cannot read this SVG file"),
    (svg(size='width="0" height="5"').encode(), "width or height is 0"),
    (gzip.compress(svg(" " * (17 << 20)).encode(), 1), "limit of 16 MiB"),
], ids=["cut", "empty", "large"])
def test_a_bad_svg_is_named(folder, content, words):
    (folder / "in.svg").write_bytes(content)
    result = oledsim("convert", folder / "in.svg", folder / "out.png")
    assert result.returncode == 2 and "in.svg: " in result.stderr and words in result.stderr


@pytest.mark.parametrize("content, package", [
    (svg().encode(), "oledsim-drawing"), (encoded(noise(), "WEBP"), "oledsim-headless")],
    ids=["svg", "webp"])
def test_a_missing_module_names_the_picture_and_the_package(folder, content, package):
    (folder / "icon").write_bytes(content)
    result = subprocess.run([shutil.copy(OLEDSIM, folder), "convert", "icon", "out.png"],
                            cwd=folder, capture_output=True, text=True, timeout=PATIENCE)
    assert result.returncode == 2 and "icon: " in result.stderr and package in result.stderr


def gif(*blocks, size=(96, 64)):
    return (b"GIF89a" + struct.pack("<HHBBB", *size, 0x81, 0, 0) + bytes(RED + GREEN + BLUE + WHITE)
            + b"".join(blocks))


FIRST, SECOND = gif_frame(0, 96, 0, 1), gif_frame(0, 96, 1, 1)
EMPTY = b"," + bytes(9) + b"\x02\x01\x2c\0"
TOO_FEW_PIXELS = SECOND[:19 + 256] + b"\0"


@pytest.mark.parametrize("content, colors, warning", [
    (gif(FIRST, SECOND), [RED, GREEN], None),
    (gif(FIRST, b"\0\0", SECOND, b";junk"), [RED, GREEN], None),
    (gif(FIRST, SECOND, b";", size=(0, 0)), [RED, GREEN], None),
    (gif(FIRST, SECOND, b";", size=(10, 64)), [RED, GREEN], None),
    (gif(FIRST, gif_frame(0, 120, 2, 1), b";"), [RED, BLUE], None),
    (gif(FIRST, EMPTY, SECOND, b";"), [RED, RED, GREEN], None),
    (gif(FIRST, gif_frame(0, 96, 1, 4), gif_frame(0, 96, 3, 1), b";"), [RED, GREEN, RED], None),
    (gif(FIRST, SECOND, FIRST[:99]), [RED, GREEN], "is cut off after frame 2"),
    (gif(FIRST, TOO_FEW_PIXELS, SECOND, b";"), [RED, RED, GREEN], "frame 2 is damaged"),
], ids=["no trailer", "stray bytes", "no size", "small size", "large frame", "empty frame",
        "disposal 4", "cut off", "too few pixels"])
def test_an_untidy_gif_gives_its_frames(folder, content, colors, warning):
    (folder / "design").mkdir()
    (folder / "design/a.gif").write_bytes(content)
    frames, said = exported(folder)
    assert [frame.getpixel((95, 63)) for frame in frames] == colors
    assert warning in said if warning else "warning" not in said
