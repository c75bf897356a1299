"""What the window does for a designer: warnings, clicks that count, and presenting."""
import pytest
from PIL import Image

from desktop import needs_window, quarters
from harness import oledsim, rig, step, wait_for, write_json
from test_window import (BUS, NKK, WIDE, has_colour, has_error_toast, own_display,  # noqa: F401
                         save, settle, shared_display, show)

pytestmark = needs_window
AMBER = (0xF2, 0xB3, 0x47)
START = "*,V,0000,55,00,0001,0001,00,00\n"


def meet(a, b):
    return all(a[i] < b[i] + b[i + 2] and b[i] < a[i] + a[i + 2] for i in (0, 1))


def message_height(window):
    return window.layout.get("messages", [0] * 4)[3]


def test_warnings_and_findings_show_at_the_start_and_on_every_reload(show, folder):  # noqa: F811
    save(quarters(WIDE), folder / "design/a.png")
    sheet = folder / "design/sheet.csv"
    sheet.write_text(START + "*,V,0001,0000,0009,0000,00,00\n")
    window = show(rig({**NKK, "design": "design"}))
    simulator = window.simulator
    height = wait_for(lambda: message_height(window), "the findings")
    wait_for(lambda: has_colour(window, AMBER, window.layout["messages"]), "their colour")
    *findings, _ = oledsim("card", "check", folder / "design").stdout.splitlines()
    assert findings and all(finding in simulator.stderr for finding in findings)

    window.type("Escape")
    wait_for(lambda: not message_height(window), "them to go")
    sheet.write_text(sheet.read_text())
    wait_for(lambda: message_height(window) == height, "the same findings again")

    (folder / "design/b.tiff").write_bytes(b"II*\0")
    wait_for(lambda: message_height(window) > height, "a warning as well")
    assert simulator.stderr.count("b.tiff") == 1

    (folder / "design/b.tiff").unlink()
    sheet.write_text(START + "*,V,0001,0000,0000,0000,00,00\n")
    wait_for(lambda: not message_height(window), "a sound design to have none")


def test_the_findings_of_faces_show_and_are_printed_once(show, folder):  # noqa: F811
    faces = {name: {"background": "#FF0000"} for name in ("shown", "lost")}
    write_json(folder / "design/design.json", {"version": 1, "start": {"1": "shown"},
                                               "faces": faces})
    window = show(rig({**NKK, "design": "design"}))
    wait_for(lambda: message_height(window), "the finding")
    assert window.simulator.stderr.count('"lost"') == 1


def test_a_message_covers_nothing_and_a_click_closes_it(show, folder):  # noqa: F811
    window = show(rig(BUS, NKK))
    (folder / "bad.png").write_text("no picture")
    window.drop(folder / "bad.png", on="nkk.1")
    wait_for(lambda: has_error_toast(window) and message_height(window), "the error")
    layout = window.layout
    boxes = [*layout["buttons"].values(), *(s["pixels"] for s in layout["screens"].values())]
    assert not any(meet(box, layout["messages"]) for box in boxes)
    left, top = window.corner
    window.display.move_to(left + 50, top + layout["messages"][1] + 10, "click", 1)
    wait_for(lambda: not message_height(window), "the error to go")

    # A note goes in the toolbar, and moves nothing.
    before = window.layout
    with window.changing((0, 0, 300, before["stage"][1])):
        window.type("F4")
    assert window.layout == before


def test_each_quick_click_is_there_for_a_host_that_polls(show, folder):  # noqa: F811
    window = show(rig(BUS), "--trace", folder / "trace")
    window.point_at("bus.1", "click", "--repeat", 4, "--delay", 1, 1)

    def times():
        lines = (folder / "trace").read_text().splitlines()
        return [float(line.split()[0]) for line in lines if "-- key" in line]

    wait_for(lambda: len(times()) == 8, "four presses and releases")
    lengths = [end - start for start, end in zip(times(), times()[1:])]
    assert min(lengths[0::2]) > 0.0999 and min(lengths[1::2]) > 0.0799


def test_presenting_shows_no_port_path_or_light(show, folder):  # noqa: F811
    """Two runs that differ in all of those look the same, in the window and in what it saves."""
    seen = []
    for name in "one", "another":
        save(quarters(WIDE), folder / name / "design/a.png")
        file = write_json(folder / name / "rig.json", rig({**NKK, "design": "design"}))
        window = show(file, *(["--present"] if seen else []))
        if not seen:
            window.simulator.open("nkk")
            wait_for(lambda: message_height(window), "the design's warning")
            window.type("F5")
        wait_for(lambda: "nkk.copy_port" not in window.layout["buttons"], "presentation mode")
        wait_for(lambda: has_colour(window, AMBER, window.box("present")), "the warning's dot")
        window.wait_to_show("nkk.1", quarters(WIDE))
        assert window.display.xdotool("getwindowname", window.id) == "oledsim: presentation"
        pictures = [window.grab().tobytes()]
        window.type("F12", "F9", "F9")
        wait_for(lambda: window.simulator.stderr.count("saved") == 2, "both files")
        window.simulator.do("panel_screenshot", file=str(folder / "oledsim-step.png"))
        for path in sorted(folder.glob("oledsim-*.png")) + sorted(folder.glob("oledsim-*.gif")):
            with Image.open(path) as picture:
                pictures.append(picture.convert("RGB").tobytes())
            path.unlink()
        seen.append(pictures)
        window.simulator.stop()
    assert len(seen[0]) == 4 and [a == b for a, b in zip(*seen)] == [True] * 4


@pytest.mark.parametrize("axis, bar", [(1, "scroll_down"), (0, "scroll_across")])
def test_a_scroll_bar_can_be_dragged_to_the_last_key(show, axis, bar):  # noqa: F811
    numbers = list(range(1, 17))
    window = show(rig({**BUS, "nodes": [{"address": n} for n in numbers],
                       "grid": [[n] for n in numbers] if axis else [numbers]}))
    layout = window.layout
    assert not meet(window.box("bus.16"), layout["stage"])
    window.point_at(bar, "mousedown", 1)
    window.display.xdotool("mousemove_relative", "--", *[(60, -30), (-30, 60)][axis])
    wait_for(lambda: window.box(bar)[axis] == layout["buttons"][bar][axis] + 60, "the thumb")
    window.display.xdotool("mousemove_relative", *[(700, 0), (0, 400)][axis], "mouseup", 1)
    wait_for(lambda: meet(window.box("bus.16"), layout["stage"]), "the last key")
    window.point_at("bus.16", "mousedown", 1)
    wait_for(lambda: window.simulator.do("state", screen="bus.16")["pressed"], "its press")


def test_a_controller_that_is_switched_off_says_so(start, folder):
    simulator = start(rig(NKK))
    simulator.do("pause")

    def has_amber():
        simulator.do("panel_screenshot", file=str(folder / "panel.png"), present=True)
        with Image.open(folder / "panel.png") as panel:
            return AMBER in set(panel.convert("RGB").getdata())

    for key in "nkk.1", "nkk.2":
        simulator.do("press", key=key)
    assert not has_amber()
    simulator.do("wait", **{"for": "10s"})
    assert has_amber()
    simulator.do("power_cycle")
    assert not has_amber()


@pytest.mark.parametrize("size", [{}, {"width": 420, "height": 2000}])
def test_a_grid_holds_at_any_size(start, size):
    nodes = [{"address": n} for n in (1, 2, 7)]
    simulator = start(rig({**BUS, "nodes": nodes, "grid": [[None, 7], [2, 1]]},
                          {"type": "optimus", "grid": [[1], [2], [3]]}))
    at = {name: screen["pixels"][:2]
          for name, screen in simulator.do("panel_layout", **size)["screens"].items()}
    assert at["bus.2"][0] < at["bus.1"][0] == at["bus.7"][0]
    assert at["bus.7"][1] < at["bus.1"][1] == at["bus.2"][1]
    assert at["optimus.1"][0] == at["optimus.3"][0] and at["optimus.1"][1] < at["optimus.3"][1]


@pytest.mark.parametrize("grid, words", [
    ([1, 2, 3], "a list of rows"), ([[1, 2]], "key 3 is missing"), ([[1, 2], [3, 1]], "1 twice"),
    ([[1, 2, 4]], "use one of: 1, 2, 3"), ([[1, 2, "3"]], "use one of"), ([], "key 1 is missing"),
    ([[1, 2, 3] + [None] * 14], "16"), ([[1, 2, 3]] + [[]] * 16, "16")])
def test_a_bad_grid_is_explained(play, grid, words):
    result = play(rig({"type": "optimus", "grid": grid}, steps=[step("wait", for_="1s")]))
    assert result.returncode == 2 and words in result.stdout + result.stderr
