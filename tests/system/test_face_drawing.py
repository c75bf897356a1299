"""How labels, icons and pictures come out on each panel."""
import shutil
import subprocess

import pytest
from PIL import Image, ImageChops

from faces import BLUE, RED, WHITE, YELLOW, assert_passes, design, needs_drawing, with_design
from harness import OLEDSIM, PATIENCE, oledsim, step

pytestmark = needs_drawing

PANELS = {**{size: {"type": "cy7151", "nodes": [{"panel": size}]}
             for size in ("64x48", "96x64", "96x96", "128x128")},
          "cl04fl": {"type": "cl04fl", "skip_boot": True},
          "grey": {"type": "pictiva"}, "wide grey": {"type": "pictiva", "panel": "128x64"}}
DISC = ('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 2">'
        '<circle cx="1" cy="1" r="1" %s/></svg>')


@pytest.fixture
def draw(folder, play):
    """draw(panel, face, ...) gives each face as it shows. A run of `after` goes through them."""
    def draw(panel, *faces, warns=False):
        chain = {f"f{i}": {**face, "after": "1s", "then": f"f{(i + 1) % len(faces)}"}
                 for i, face in enumerate(faces)}
        path = design(folder, PANELS[panel], {"start": {"1": "f0"}, "faces": chain})
        (path / "black.svg").write_text(DISC % "")
        (path / "red.svg").write_text(DISC % 'fill="#f00"')
        steps = [each for i in range(len(faces)) for each in (
            step("wait", for_="1s" if i else "500ms"),
            step("screenshot", screen="d.1", file=f"{i}.png"))]
        result = play(with_design(PANELS[panel], *steps))
        assert_passes(result)
        assert bool(result.stderr) == warns, result.stderr
        return [Image.open(folder / f"{i}.png").convert("RGB") for i in range(len(faces))]
    return draw


def middle(image):
    return image.getpixel((image.width // 2, image.height // 2))


def bands(image):
    """How many runs of rows have ink."""
    inked = [image.crop((0, y, image.width, y + 1)).convert("L").getextrema()[1] > 100
             for y in range(image.height)]
    return sum(now and not before for before, now in zip([False, *inked], inked))


@pytest.mark.parametrize("panel", PANELS)
def test_labels_fit_themselves_to_the_key(draw, panel):
    short, long, broken, with_icon = draw(
        panel, {"label": "ON"}, {"label": "TURN THE LEFT LAMP ON"}, {"label": "A\nB"},
        {"label": "LAMP", "icon": "black.svg", "color": YELLOW})
    for image in (short, long, broken, with_icon):
        left, top, right, bottom = image.getbbox()
        assert 0 < left and right < image.width and 0 < top and bottom < image.height
    left, top, right, bottom = short.getbbox()
    assert abs(left + right - short.width) <= 3 and abs(top + bottom - short.height) <= 4
    assert bottom - top >= short.height / 6
    assert (bands(short), bands(broken)) == (1, 2) and bands(long) >= 2
    assert bands(with_icon) == (1 if "grey" in panel else 2)  # beside it on a wide key


def test_other_scripts_are_shaped_and_markup_stays_text(draw):
    hebrew, first_letter, joined, apart, marked, plain = draw(
        "128x128", {"label": "ם י"}, {"label": "ם"}, {"label": "ببب"}, {"label": "ب\u200cب\u200cب"},
        {"label": "<b>x"}, {"label": "x"})

    def width(image):
        return image.getbbox()[2] - image.getbbox()[0]

    def light(image):
        return sum(image.convert("L").getdata())

    right = hebrew.getbbox()[2]
    rightmost = hebrew.crop((right - width(first_letter), 0, right, 128))
    assert abs(light(rightmost) - light(first_letter)) < light(first_letter) / 8  # right to left
    assert width(joined) < width(apart) * 0.8
    assert width(marked) > width(plain) * 3


def test_what_a_label_loses_is_a_finding(folder):
    path = design(folder, PANELS["64x48"], {"start": {"1": "a"}, "faces": {
        "a": {"label": "word " * 40, "press": "b"}, "b": {"label": "\U0010FFFD", "press": "c"},
        "c": {"label": "c", "font": "No Such Family"}}})
    codes = [line.split(":")[0] for line in oledsim("card", "check", path).stdout.splitlines()]
    assert codes[:-1] == ["label-cut", "missing-glyph", "missing-font"]


def test_a_picture_that_does_not_show_is_a_finding(folder):
    path = design(folder, "optimus", {"start": {"1": "a", "2": "b", "3": "c"}, "faces": {
        "a": {"picture": "black.svg", "label": "a"}, "b": {"picture": "off.png"},
        "c": {"picture": "black.svg", "background": RED}}})
    (path / "black.svg").write_text(DISC % "")
    Image.new("RGB", (96, 96)).save(path / "off.png")
    finding, _ = oledsim("card", "check", path).stdout.splitlines()
    assert finding.startswith("blank-picture:") and '"a"' in finding


def test_icons_are_tinted(draw):
    images = draw("96x96", {"icon": "black.svg"}, {"icon": "black.svg", "background": WHITE},
                  {"icon": "red.svg"}, {"icon": "red.svg", "color": BLUE},
                  {"icon": "red.svg", "color": BLUE, "tint": False},
                  {"icon": "red.svg", "tint": YELLOW})
    assert list(map(middle, images)) == [(255, 255, 255), (0, 0, 0), (255, 0, 0), (0, 0, 255),
                                         (255, 0, 0), (255, 255, 0)]


@pytest.mark.parametrize("field", ["icon", "picture"])
def test_a_circle_is_round_on_tall_pixels(draw, field):
    left, top, right, bottom = draw("cl04fl", {field: "red.svg"})[0].getbbox()
    assert (right - left) * 0.222 == pytest.approx((bottom - top) * 0.293, rel=0.04)


@pytest.mark.parametrize("panel", ["64x48", "grey"])
def test_colours_of_equal_brightness_stay_readable_without_colour(draw, panel):
    for image in draw(panel, {"label": "ON", "color": RED, "background": "#008000"},
                      {"icon": "red.svg", "background": "#008000"},
                      {"label": "ON", "color": WHITE, "background": YELLOW}):
        darkest, brightest = image.convert("L").getextrema()
        assert brightest - darkest > 120


@pytest.mark.parametrize("ground, ink", [("#000000", "#FFFFFF"), (WHITE, "#000000")])
def test_no_part_of_an_icon_vanishes_on_a_monochrome_panel(folder, draw, ground, ink):
    (folder / "design").mkdir()
    parts = {"thin": f'<rect y="48" width="100" height="1" fill="{ink}"/>',
             "faint": f'<rect x="40" y="40" width="20" height="20" fill="{ground}"/>'}
    for name, part in parts.items():
        (folder / f"design/{name}.svg").write_text(
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100">{part}'
            f'<path d="M0 0h100v20H0zM0 80h100v20H0z" fill="{ink}"/></svg>')
    for image in draw("64x48", *({"icon": f"{name}.svg", "background": ground} for name in parts)):
        assert bands(ImageChops.difference(image, Image.new("RGB", image.size, ground))) == 3


def test_a_dim_photograph_keeps_its_tones_on_a_panel_with_none(folder, draw):
    (folder / "design").mkdir()
    ramp = Image.linear_gradient("L").resize((64, 48)).point(lambda level: level // 3)
    ramp.save(folder / "design/ramp.png")
    image, = draw("64x48", {"picture": "ramp.png"})
    lit = [sum(image.crop((0, y, 64, y + 12)).convert("L").getdata()) for y in range(0, 48, 12)]
    assert lit == sorted(set(lit))


def test_a_label_shows_over_a_picture_of_its_own_colour(folder, draw):
    (folder / "design").mkdir()
    Image.new("RGB", (96, 96), WHITE).save(folder / "design/white.png")
    image, = draw("96x96", {"picture": "white.png", "label": "Lamp"})
    assert ImageChops.invert(image).getbbox()[1] > 48


def test_without_its_module_only_a_label_fails_and_says_what_to_install(folder):
    program = shutil.copy(OLEDSIM, folder)

    def check(face):
        path = design(folder, "optimus", {"start": {"1": "a"}, "faces": {"a": face}})
        return subprocess.run([program, "card", "check", path], capture_output=True, text=True,
                              timeout=PATIENCE)
    assert_passes(check({"background": RED}))
    result = check({"label": "a"})
    assert result.returncode == 2
    assert "design.json:" in result.stderr and "oledsim-drawing" in result.stderr
