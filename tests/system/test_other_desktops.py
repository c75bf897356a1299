"""The window on Wayland, and on an SDL that hears the mouse as sdl2-compat does."""
import subprocess

import pytest
from PIL import Image, ImageChops, ImageGrab, ImageOps

from desktop import Display, Window, crop, needs_window, quarters, same
from harness import PATIENCE, plain_build_only, rig, wait_for

# Mesa leaks, and a preloaded library would come before ASan's.
pytestmark = [needs_window, plain_build_only]
FRAME = (255, 0, 255)


@pytest.fixture
def screen():
    display = Display("2200x1300")
    yield display
    display.close()


def press_and_release(screen, simulator):
    for verb, pressed in [("mousedown", True), ("mouseup", False)] * 3:
        screen.xdotool(verb, 1)
        wait_for(lambda: simulator.do("state", screen="cy7151.1")["pressed"] == pressed, verb)


def test_clicks_arrive_when_sdl_passes_on_no_x11_events(screen, start, folder):
    (folder / "deaf.c").write_text("char SDL_EventState(unsigned type, int state) { return 0; }")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", "deaf.so", "deaf.c"], cwd=folder, check=True)
    simulator = start(rig("cy7151"), headless=False,
                      env={**screen.environment, "LD_PRELOAD": str(folder / "deaf.so")})
    window = Window(screen, simulator)
    window.point_at("cy7151.1")
    press_and_release(screen, simulator)
    window.connection.close()


def start_weston(screen, folder, scale):
    """Inside the X display, which so gives it a mouse and takes its picture."""
    screen.move_to(1, 0)
    screen.processes.append(subprocess.Popen(
        ["weston", "--backend=x11-backend.so", "--use-pixman", "--no-config", "--socket=wayland",
         f"--scale={scale}", f"--width={2200 // scale}", f"--height={1300 // scale}"],
        env={**screen.environment, "HOME": str(folder)}, stderr=subprocess.DEVNULL))
    wait_for((folder / "wayland").exists, "the compositor")
    return {**screen.environment, "DISPLAY": "", "WAYLAND_DISPLAY": "wayland", "HOME": str(folder)}


def find_frame(shown):
    apart = ImageChops.difference(shown, Image.new("RGB", shown.size, FRAME))
    box = apart.point(lambda level: level and 255).convert("L").point(lambda v: v == 0).getbbox()
    return box and [box[0], box[1], box[2] - box[0], box[3] - box[1]]


@pytest.mark.parametrize("scale", [1, 2])
def test_on_wayland_it_is_sharp_takes_clicks_and_has_a_title_bar(screen, start, folder, scale):
    simulator = start(rig("cy7151"), headless=False, env=start_weston(screen, folder, scale))
    picture = ImageOps.expand(quarters((94, 62)), 1, FRAME)
    picture.save(folder / "picture.png")
    simulator.do("send_image", screen="cy7151.1", file=str(folder / "picture.png"))

    def find_key():
        layout, shown = simulator.do("panel_layout"), ImageGrab.grab(xdisplay=screen.name)
        box = find_frame(shown)
        sharp = layout["window"] and box and box[2:] == layout["screens"]["cy7151.1"]["pixels"][2:]
        return sharp and same(crop(shown, box), picture) and (layout, box)

    layout, box = wait_for(find_key, "one pixel of the display for each of the window's")

    # Near the far corner, which a position in the desktop's units would miss.
    screen.move_to(box[0] + box[2] - 4, box[1] + box[3] - 4)
    press_and_release(screen, simulator)

    x, y, _, _ = layout["screens"]["cy7151.1"]["pixels"]
    right, top = box[0] - x + layout["width"], box[1] - y
    screen.move_to(right - 16 * scale, top - 12 * scale, "click", 1)
    assert simulator.process.wait(PATIENCE) == 0, "the title bar's button closes it"
