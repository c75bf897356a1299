"""Nothing in a design's folder is dropped or moved in silence, and a zip file can stand for it."""
import os
import re
import shutil
import struct
import warnings
import zipfile

import pytest
from PIL import Image, ImageDraw

from designs import BLACK, BLUE, GREEN, RED, WHITE, animation, color_of, picture, screen
from harness import oledsim, rig, step, wait_for, write_json
from test_picture_formats import exported, needs_svg, svg
from test_pictures import encoded

NKK = {"id": "nkk", "type": "cl04fl", "skip_boot": True}


def flat(kind, color=GREEN, size=(96, 64)):
    return encoded(Image.new("RGB", size, color), kind, lossless=True)


def listed(design, **options):
    """The file at each address, and what was said."""
    result = oledsim("card", "list", design, **options)
    assert result.returncode == 0, result.stderr
    rows = re.findall(r"^([0-9A-F]{4})\b.*  (\S.*)$", result.stdout, re.MULTILINE)
    return {int(address, 16): name for address, name in rows}, result.stderr


@pytest.fixture
def design(folder):
    picture(folder / "design/a.png")
    picture(folder / "design/c.png", BLUE)
    return folder / "design"


@pytest.mark.parametrize("name, kind", [
    ("b.jfif", "JPEG"), ("b", "PNG"), ("b.dat", "BMP"), ("b.txt", "GIF"), ("b.csv", "PNG"),
    ("b.tiff", "PNG"), ("b.webp", "WEBP")])
def test_a_picture_is_known_by_its_content(design, name, kind):
    (design / name).write_bytes(flat(kind))
    (design / "BMW.md").write_text("BMW notes, long enough to hold a picture's header\n")
    (design / "page.html").write_text("<html><body>" + svg() + "</body></html>")
    files, said = listed(design)
    assert files == {1: "a.png", 2: name, 3: "c.png"} and "warning" not in said


def test_every_picture_that_is_not_read_is_named(design):
    (design / "b.dat").write_bytes(flat("TIFF"))
    (design / "b2.ico").write_bytes(flat("ICO"))
    os.mkfifo(design / "b3.png")
    picture(design / "more/deeper/x.png")
    picture(design / "_drafts/x.png")
    files, said = listed(design)
    assert files == {1: "a.png", 2: "c.png"} and "_drafts" not in said
    for left_out in ("b.dat and b2.ico are", "b3.png is", "more is"):
        assert f"warning: {design}: {left_out} left out" in said


@pytest.mark.parametrize("name", ["b.webp", "b.svg", "b.jfif"])
def test_a_broken_picture_is_refused_and_so_moves_no_other(design, name):
    (design / name).write_text("not found")
    result = oledsim("card", "list", design)
    assert result.returncode == 2 and f"{name}: not a picture" in result.stderr


def test_sources_backups_and_png_frames_move_no_address(design):
    (design / "A.svg").write_text(svg())
    (design / "a.webp").write_bytes(flat("WEBP"))
    (design / "a.png~").write_bytes(flat("PNG"))
    animation(design / "b.png", [RED, GREEN])
    if shutil.which("dot"):
        assert oledsim("card", "graph", design, design / "b-states.svg").returncode == 0
    files, said = listed(design)
    assert files == {1: "a.png", 2: "b.png", 3: "c.png"}
    assert "a.png~, A.svg and a.webp are left out" in said and "b.png is an animated PNG" in said


def test_the_frames_of_a_webp_take_addresses(design, folder):
    frames = [Image.new("RGB", (96, 64), color) for color in (GREEN, WHITE)]
    frames[0].save(design / "b.webp", save_all=True, append_images=frames[1:], lossless=True)
    assert [color_of(image) for image in exported(folder)[0]] == [RED, GREEN, WHITE, BLUE]


@needs_svg
def test_an_svg_needs_no_fitting_and_stays_round_on_tall_pixels(design, folder):
    circle = '<circle cx="1" cy="1" r="1" fill="#fff"/>'
    (design / "b.svg").write_text(svg(circle, 'viewBox="0 0 2 2"'))
    image = exported(folder)[0][1]
    # 64 rows of 0.293 mm are as long as 84 columns of 0.222 mm.
    assert image.getbbox() == (6, 0, 90, 64)
    assert (image.getpixel((8, 32)), image.getpixel((14, 6))) == (WHITE, BLACK)


@pytest.mark.parametrize("name, warned", [
    ("b@10.png", True), ("b@00100.png", True), ("b@0x10.png", True), ("b@O010.png", True),
    ("b@0010 copy.png", True), ("b@FF.png", True), ("b@2x.png", False), ("b@home.png", False)])
def test_a_mistyped_address_is_pointed_out_and_changes_nothing(design, name, warned):
    picture(design / name)
    files, said = listed(design)
    assert files[2] == name and (f"{name} takes address 0002, since" in said) == warned


def test_a_name_that_is_only_an_address_does_not_set_it(folder):
    for name in ("0001", "0005", "0006"):
        picture(folder / f"design/{name}.png")
    files, said = listed(folder / "design")
    assert files[2] == "0005.png" and re.findall(r"(\w+).png takes", said) == ["0005"]


@pytest.mark.parametrize("ground, ink, words", [
    ((0, 0, 0, 0), (0, 0, 0, 255), "the screen is black behind it"),
    ((0, 0, 0, 0), (0, 0, 0, 0), "the screen is black behind it"),
    ((0, 0, 0, 255), (1, 1, 1, 255), "the screen is black behind it"),
    ((255, 255, 255, 255), (254, 254, 254, 255), "all in one colour"),
    ((0, 0, 0, 255), (0, 0, 0, 255), None), ((0, 0, 0, 0), (90, 90, 90, 255), None)])
def test_a_picture_that_comes_out_blank_is_named(design, ground, ink, words):
    icon = Image.new("RGBA", (96, 64), ground)
    ImageDraw.Draw(icon).rectangle((10, 10, 50, 50), ink)
    icon.save(design / "b.png")
    said = listed(design)[1]
    assert "b.png comes out blank" in said and words in said if words else "warning" not in said


def test_nodes_and_pictures_may_have_ordinary_names(start, folder):
    picture(folder / "design/Camera 1/1080p.png", RED)
    picture(folder / "design/take 720p cam2/wide.png", GREEN, (96, 96))
    picture(folder / "design/spare/wide.png")
    simulator = start(str(folder / "design"))
    simulator.do("power_cycle")  # so that slot 000 is what shows
    simulator.do("expect_screen", screen="cy7151.1", color="#FF0000", within="30s")
    simulator.do("expect_screen", screen="cy7151.2", color="#00FF00", within="30s")
    assert re.findall("warning: .*?: (.*) left out", simulator.log.read_text()) == ["spare is"]


def said_on_a_bus(folder):
    write_json(folder / "t.json", rig({"type": "cy7151", "design": "design"}, steps=[
        step("expect_screen", screen="cy7151.1", color="#FF0000", within="5s")]))
    result = oledsim("test", folder / "t.json")
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr


def test_a_numbered_folder_beside_a_loose_design_is_no_node(design, folder):
    picture(design / "old 1/a.png", GREEN)
    (design / "sheet.csv").write_text("*,V,1,0,0,0,0,0\n")
    said = said_on_a_bus(folder)
    assert "old 1 is left out" in said and "sheet.csv is left out" in said


def test_a_number_that_may_not_mean_a_slot_is_pointed_out(folder):
    for name in ("0 off", "3d", "2024 plan", "x@0010"):
        picture(folder / f"design/node-1/{name}.png")
    assert sorted(re.findall(r"/([^/]+).png takes slot (\d+)", said_on_a_bus(folder))) == [
        ("2024 plan", "004"), ("3d", "003"), ("x@0010", "005")]


def zipped(path, entries):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of repeated names
        for name, content in entries:
            archive.writestr(name, content)
    return path


@pytest.fixture
def private(folder):
    """Options that give the program a $TMPDIR, which it must leave empty."""
    (folder / "tmp").mkdir()
    yield {"env": {**os.environ, "TMPDIR": str(folder / "tmp")}, "cwd": folder}
    assert not list((folder / "tmp").iterdir())


@pytest.mark.parametrize("inside", ["", "menu v2/", "art\\1 menu\\"])
def test_a_zipped_design_reads_as_its_folder(folder, private, inside):
    zipped(folder / "d.zip", [
        (inside + "é.png", flat("PNG")), (inside + "b@10.png", flat("PNG")), ("README.md", "Hello"),
        (inside + "s.csv", "*,V,é,0,0,0,0,0"), ("__MACOSX/._b.png", "junk")])
    files, said = listed("d.zip", **private)
    assert files == {1: "b@10.png", 2: "é.png"}
    assert "warning: d.zip/" + inside.replace("\\", "/") + "b@10.png takes" in said
    assert oledsim("card", "import", "card.db", "d.zip", **private).returncode == 0


def link_entry():
    entry = zipfile.ZipInfo("b.png")
    entry.external_attr = 0o120777 << 16
    return entry


@pytest.mark.parametrize("name, words", [
    ("../../escaped.png", "leads out of the design"), ("x\\..\\..\\..\\escaped.png", "leads out"),
    ("{}/escaped.png", "leads out"), (link_entry(), "it is a link"), ("a.png", "two entries"),
    ("a.png/b.png", "cannot make its folder"), ("x/" * 8 + "b.png", "limit of 8 levels"),
    ("b.png", "d.zip/b.png: not a picture")], ids=lambda value: str(value)[:16])
def test_a_bad_entry_is_refused_and_nothing_is_left_behind(folder, private, name, words):
    name = name.format(folder) if isinstance(name, str) else name
    zipped(folder / "d.zip", [("a.png", flat("PNG")), (name, "a.png")])
    result = oledsim("card", "list", "d.zip", **private)
    assert result.returncode == 2 and "d.zip" in result.stderr and words in result.stderr
    assert sorted(path.name for path in folder.iterdir()) == ["d.zip", "tmp"]


@pytest.mark.parametrize("offset, value, words", [
    (24, struct.pack("<I", 2**30 + 1), "limit of 1024 MiB"), (24, struct.pack("<I", 9), "damaged"),
    (16, bytes(4), "damaged"), (8, b"\1", "password"), (0, b"junk", "damaged")],
    ids=["large", "false size", "checksum", "password", "no listing"])
def test_a_zip_file_is_held_to_what_its_listing_says(folder, private, offset, value, words):
    content = bytearray(zipped(folder / "d.zip", [("a.png", flat("PNG"))]).read_bytes())
    at = content.index(b"PK\1\2") + offset
    content[at:at + len(value)] = value
    (folder / "d.zip").write_bytes(content)
    result = oledsim("card", "list", "d.zip", **private)
    assert result.returncode == 2 and "d.zip: " in result.stderr and words in result.stderr


def test_a_picture_under_any_name_reloads_the_design(start, design):
    simulator = start(rig({**NKK, "design": "design"}))
    (design / "0.dat").write_bytes(flat("PNG"))
    wait_for(lambda: color_of(screen(simulator, "nkk.1")) == GREEN, "the new picture")
    (design / "0.dat").unlink()
    wait_for(lambda: color_of(screen(simulator, "nkk.1")) == RED, "the old picture")


def test_a_zipped_node_runs_reloads_and_is_recorded(start, folder):
    zipped(folder / "d.zip", [("node-2/a.png", flat("PNG", RED))])
    simulator = start(str(folder / "d.zip"), "--record", folder / "take.json")
    simulator.do("expect_screen", screen="cy7151.2", color="#FF0000", within="30s")
    assert simulator.stop() == 0
    assert [path.name for path in folder.glob("take*/*/node-2/*")] == ["a.png"]

    simulator = start(str(folder / "d.zip"))
    zipped(folder / "new.zip", [("node-2/a.png", flat("PNG"))]).replace(folder / "d.zip")
    simulator.do("expect_screen", screen="cy7151.2", color="#00FF00", within="30s")


@pytest.fixture
def banner(folder):
    """Green in the middle, and red in the ends that filling a key cuts off."""
    image = Image.new("RGB", (400, 100), RED)
    image.paste(GREEN, (130, 0, 270, 100))
    (folder / "design").mkdir()
    image.save(folder / "design/a.png")
    return folder / "design/a.png"


def test_fitting_can_fill_the_key(banner, folder):
    assert color_of(exported(folder, "--fit=fill")[0][0]) == GREEN
    assert color_of(exported(folder, "--fit", "fill")[0][0]) == GREEN
    assert exported(folder, "--fit=inside")[0][0].getbbox() == (0, 23, 96, 41)
    oledsim("convert", banner, folder / "o.png", "--panel=optimus", "--fit=fill")
    assert color_of(Image.open(folder / "o.png")) == GREEN
    result = oledsim("card", "list", "--fit=full", folder / "design")
    assert result.returncode == 2 and "--fit takes inside|fill" in result.stderr


def test_a_rig_and_its_recording_can_fill_the_key(start, banner, folder):
    simulator = start(rig({**NKK, "design": "design", "fit": True}), "--fit=fill", "--record",
                      folder / "take.json")
    assert color_of(screen(simulator, "nkk.1")) == GREEN
    assert simulator.stop() == 0
    assert color_of(screen(start(str(folder / "take.json")), "nkk.1")) == GREEN


def test_a_sent_picture_can_fill_the_key(banner, folder):
    write_json(folder / "t.json", rig("optimus", steps=[
        step("send_image", screen="optimus.1", file=str(banner), fit="fill"),
        step("expect_screen", screen="optimus.1", color="#00FF00", within="1s")]))
    result = oledsim("test", folder / "t.json")
    assert result.returncode == 0, result.stdout
