"""Heavy libraries load only when they are needed, and a module that cannot is explained."""
import re
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest

from desktop import needs_window, quarters
from faces import needs_drawing
from harness import OLEDSIM, PATIENCE, rig, step, wait_for, write_json

NKK = {"id": "nkk", "type": "cl04fl", "skip_boot": True, "design": "design"}
DRAWING = {"SDL2", "cairo", "X11"}


def heavy_libraries(simulator):
    maps = Path(f"/proc/{simulator.process.pid}/maps").read_text()
    return set(re.findall(r"/lib(SDL2|cairo|X11|zip)[-.]", maps))


@pytest.fixture
def design(folder):
    (folder / "design").mkdir()
    quarters((96, 64)).save(folder / "design/a.bmp")
    return folder / "design"


@pytest.mark.parametrize("headless", [True, False], ids=["headless", "no display"])
def test_pictures_and_reloading_need_no_heavy_library(start, design, folder, headless):
    simulator = start(rig(NKK), headless=headless)
    quarters((96, 64), 1).save(design / "a.bmp")
    simulator.do("expect_screen", screen="nkk.1", file=str(design / "a.bmp"), within="30s")
    simulator.do("screenshot", screen="nkk.1", file=str(folder / "key.bmp"))
    assert heavy_libraries(simulator) == set()

    book = openpyxl.Workbook()
    book.active.append(["*", "V", "0000", "55", "00", "0001", "0001", "00", "00"])
    book.save(design / "sheet.xlsx")
    wait_for(lambda: heavy_libraries(simulator) == {"zip"}, "the workbook to be read")


@needs_drawing
def test_only_a_label_makes_a_design_json_load_cairo(start, folder):
    assert heavy_libraries(start(None)) == set()
    write_json(folder / "design/design.json", {"start": {"1": "a"}, "faces": {"a": {"label": "a"}}})
    assert "cairo" in heavy_libraries(start(rig(NKK)))


@needs_window
def test_a_panel_step_loads_the_drawing_libraries(start):
    simulator = start(rig("cy7151"))
    simulator.do("panel_layout")
    assert heavy_libraries(simulator) == DRAWING


def other_version(module):
    source = 'const char *const oledsim_module = "0.0.1";'
    subprocess.run(["cc", "-shared", "-fPIC", "-o", module, "-xc", "-"], input=source, text=True,
                   check=True)


@pytest.mark.parametrize("spoil, words", [
    (lambda module: module.write_text("cut short"), "cannot load"),
    (other_version, "is from oledsim 0.0.1"),
], ids=["damaged", "other version"])
def test_a_module_that_does_not_fit_fails_only_the_step_that_draws(folder, spoil, words):
    program = shutil.copy(OLEDSIM, folder)
    spoil(folder / "oledsim-window.so")
    write_json(folder / "tests/draws.json", rig("cy7151", steps=[step("panel_layout")]))
    write_json(folder / "tests/plain.json", rig("cy7151", steps=[step("click", key="cy7151.1")]))
    result = subprocess.run([program, "test", folder / "tests"], capture_output=True, text=True,
                            timeout=PATIENCE)
    assert result.returncode == 1 and "1 passed, 1 failed" in result.stdout
    assert words in result.stdout and "install oledsim again" in result.stdout
