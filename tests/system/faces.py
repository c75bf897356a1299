"""Makes design.json folders, and scenarios that load them."""
from pathlib import Path

import pytest
from PIL import Image

from harness import OLEDSIM, step, write_json

RED, GREEN, BLUE, WHITE, YELLOW = "#FF0000", "#00FF00", "#0000FF", "#FFFFFF", "#FFFF00"

BUS = {"type": "cy7151", "nodes": [{"address": 1}, {"address": 2, "panel": "96x96"}]}
KEYED = {"cy7151": BUS, "cl04fl": {"type": "cl04fl", "skip_boot": True},
         "optimus": {"type": "optimus"}}

# Key 1 toggles. Key 2 leads to a page whose first key changes by itself.
MENU = {
    "start": "home",
    "pages": {"home": {"1": "off", "2": "more"}, "tools": {"1": "busy", "2": "back"}},
    "faces": {"off": {"background": RED, "press": "on"},
              "on": {"background": GREEN, "press": "off"},
              "more": {"background": BLUE, "press": "tools"},
              "busy": {"background": YELLOW, "after": "2s", "then": {"1": "done"}},
              "done": {"background": WHITE},
              "back": {"background": "#00FFFF", "press": "home"}},
}

HAS_LABELS = (Path(OLEDSIM).parent / "oledsim-labels.so").exists()
needs_drawing = pytest.mark.skipif(not HAS_LABELS, reason="built without labels")


def design(folder, device, content=MENU, **changes):
    """Returns the design's folder."""
    write_json(folder / "design/design.json",
               {"version": 1, "device": device, **content, **changes})
    return folder / "design"


def with_design(device, *steps, **settings):
    """A strict scenario beside the folder that design() makes. Its device's id is "d"."""
    return {"version": 2, "strict": True, **settings,
            "devices": [{**device, "id": "d", "design": "design"}], "steps": list(steps)}


def film(path, *frames, size=(8, 8)):
    """Each frame is a colour and its milliseconds. Pillow would merge frames that are alike."""
    path.parent.mkdir(parents=True, exist_ok=True)
    images = [Image.new("RGB", size, color) for color, _ in frames]
    images[0].save(path, save_all=True, append_images=images[1:], loop=0,
                   duration=[delay for _, delay in frames])


def click(key):
    return step("click", key=f"d.{key}")


def wait(time):
    return step("wait", for_=time)


def face(key, name, within="1s"):
    return step("expect_state", screen=f"d.{key}", face=name, within=within)


def color(key, value, **more):
    return step("expect_screen", screen=f"d.{key}", color=value, **more)


def assert_passes(result):
    assert result.returncode == 0, result.stdout + result.stderr
