"""Pictures and GIFs of the whole panel, with no display."""
import pytest
from PIL import Image, ImageChops, ImageSequence, ImageStat

from desktop import crop, needs_window, quarters, same
from harness import rig, step

pytestmark = needs_window
NKK = {"id": "nkk", "type": "cl04fl", "skip_boot": True}
WIDE = (96, 64)


@pytest.fixture
def look(folder):
    """look(simulator, screen, **fields) gives that screen's part of a panel screenshot."""
    def look(simulator, screen, grid=False, **size):
        simulator.do("panel_screenshot", file=str(folder / "panel.png"), grid=grid, **size)
        box = simulator.do("panel_layout", **size)["screens"][screen]["pixels"]
        with Image.open(folder / "panel.png") as panel:
            return crop(panel.convert("RGB"), box)
    return look


def show(simulator, screen, picture, folder):
    picture.save(folder / "picture.png")
    simulator.do("send_image", screen=screen, file=str(folder / "picture.png"))


@pytest.mark.parametrize("size", [{}, {"width": 2560, "height": 1600}, {"inspector": True}])
def test_screens_are_exact_and_the_cl04fl_is_tall(start, look, folder, size):
    simulator = start(rig("cy7151", NKK))
    for screen, aspect in ("cy7151.1", 1), ("nkk.2", 0.293 / 0.222):
        show(simulator, screen, quarters(WIDE), folder)
        shown = look(simulator, screen, **size)
        assert same(shown, quarters(WIDE))
        assert shown.height / 64 == pytest.approx(shown.width / 96 * aspect, rel=0.03)


def test_screens_are_drawn_as_lit(start, look, folder):
    simulator = start(rig("cy7151"))
    show(simulator, "cy7151.1", Image.new("RGB", WIDE, "white"), folder)
    grid = look(simulator, "cy7151.1", grid=True)
    assert grid.getpixel((0, 0)) == (255, 255, 255) > grid.getpixel((grid.width // 96 - 1, 0))
    simulator.do("send", bytes="1B 01 FE 'B03'")
    (_, (dimmed, _, _)), = look(simulator, "cy7151.1").getcolors()
    assert 0 < dimmed < 255
    simulator.do("fault", kind="dead_node", key="cy7151.1")
    assert same(look(simulator, "cy7151.1"), Image.new("RGB", WIDE))


def test_a_one_colour_panel_glows_in_its_colour(start, look, folder):
    simulator = start(rig("pictiva"))
    show(simulator, "pictiva.1", Image.new("RGB", (96, 48), "white"), folder)
    (_, (red, green, blue)), = look(simulator, "pictiva.1").getcolors()
    assert min(red, green) > 2 * blue, "OSRAM's panel is yellow"


def test_a_pressed_cap_takes_its_screen_down(start, look, folder):
    simulator = start(rig("cy7151"))
    show(simulator, "cy7151.1", quarters(WIDE), folder)
    up = look(simulator, "cy7151.1")
    simulator.do("press", key="cy7151.1")
    down = look(simulator, "cy7151.1")
    travel = [n for n in range(1, 20) if crop(down, (0, n, up.width, up.height - n)).tobytes()
              == crop(up, (0, 0, up.width, up.height - n)).tobytes()]
    assert len(travel) == 1


def frames(path):
    with Image.open(path) as film:
        assert film.info["loop"] == 0
        return [(frame.convert("RGB"), frame.info["duration"])
                for frame in ImageSequence.Iterator(film)]


@pytest.mark.parametrize("ending", [[step("gif_stop")], []])
def test_a_gif_runs_in_virtual_time(play, folder, ending):
    quarters(WIDE).save(folder / "picture.png")
    result = play(rig("cy7151", steps=[
        step("gif_start", file="out/film.gif", fps=30), step("wait", for_="90s"),
        step("send_image", screen="cy7151.1", file="picture.png"), step("wait", for_="2s"),
        step("panel_screenshot", file="end.png"), *ending]))
    assert result.returncode == 0, result.stdout + result.stderr
    film = frames(folder / "out/film.gif")
    assert len(film) == 3, "the start, the picture with its traffic lights, and the lights out"
    assert abs(film[0][1] - 90000) <= 40 and sum(duration for _, duration in film) == 92000
    with Image.open(folder / "end.png") as end:
        error = ImageChops.difference(film[-1][0], end.convert("RGB"))
    assert max(ImageStat.Stat(error).mean) < 0.5


def test_a_gif_is_whole_after_a_signal_and_ends_at_its_limit(start, folder):
    simulator = start(rig("cy7151"))
    simulator.do("pause")
    simulator.do("gif_start", file=str(folder / "film.gif"), fps=1)
    simulator.do("wait", for_="24h")
    assert simulator.stop() == 0 and "10 minutes" in simulator.stderr
    assert [duration for _, duration in frames(folder / "film.gif")] == [600000]


@pytest.mark.parametrize("steps, status, words", [
    ([step("gif_stop")], 1, "begin one with gif_start"),
    ([step("gif_start", file="a.gif"), step("gif_start", file="b.gif")], 1, "gif_stop first"),
    ([step("gif_start", file="scenario.json/a.gif")], 1, "scenario.json"),
    ([step("panel_screenshot", file="a.png", width=800)], 2, 'both "width" and "height"'),
    ([step("panel_screenshot", file="a.png", width=99999, height=600)], 2, "4096"),
])
def test_mistakes_are_named(play, steps, status, words):
    result = play(rig("cy7151", steps=steps))
    assert result.returncode == status and words in result.stdout + result.stderr


def test_strict_does_not_lengthen_a_gif_that_the_end_of_the_run_writes(play, folder):
    steps = [step("gif_start", file="run.gif"), step("wait", for_="1s")]
    assert play(rig("cy7151", steps=steps, strict=True)).returncode == 0
    with Image.open(folder / "run.gif") as gif:
        assert sum(frame.info["duration"] for frame in ImageSequence.Iterator(gif)) == 1000
