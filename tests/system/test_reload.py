"""A design is loaded again when its files change, with or without a window."""
import shutil

import openpyxl
import pytest

from desktop import quarters
from harness import oledsim, rig, wait_for

NKK = {"id": "nkk", "type": "cl04fl", "skip_boot": True, "design": "design"}
WIDE = (96, 64)


@pytest.fixture
def design(folder):
    (folder / "design").mkdir()
    quarters(WIDE).save(folder / "design/a.png")
    quarters(WIDE, 1).save(folder / "new.png")
    return folder / "design"


def shows(simulator, screen, file):
    return simulator.control.ask("expect_screen", screen=screen, file=str(file), within="30s")["ok"]


def save_in_place(design, new):
    (design / "a.png").write_bytes(new.read_bytes())


def save_by_renaming(design, new):
    shutil.copy(new, design / ".a.png.tmp").rename(design / "a.png")


def replace_the_folder(design, new):
    shutil.rmtree(design)
    design.mkdir()
    shutil.copy(new, design / "b.png")


@pytest.mark.parametrize("save", [save_in_place, save_by_renaming, replace_the_folder])
def test_each_way_of_saving_is_seen_every_time(start, design, folder, save):
    simulator = start(rig(NKK))
    for turn in 1, 2:
        quarters(WIDE, turn).save(folder / "new.png")
        save(design, folder / "new.png")
        assert shows(simulator, "nkk.1", folder / "new.png")


def test_a_workbook_with_macros_is_watched_like_any_sheet(start, design, folder):
    shutil.copy(folder / "new.png", design / "b.png")
    simulator = start(rig(NKK))
    book = openpyxl.Workbook()
    book.active.append(["*", "V", "0000", "55", "00", "0002", "0001", "00", "00"])
    book.save(design / "sheet.xlsm")
    assert shows(simulator, "nkk.1", folder / "new.png")


def test_a_new_subfolder_is_watched(start, design, folder):
    (design / "node-1").mkdir()
    (design / "a.png").rename(design / "node-1/000.png")
    simulator = start(rig({"id": "bus", "type": "cy7151", "design": "design",
                           "nodes": [{"address": 1}, {"address": 2}]}))
    (design / "node-2").mkdir()
    wait_for(lambda: "bus" in simulator.stderr, "the new folder to be noticed")
    shutil.copy(folder / "new.png", design / "node-2/000.png")
    assert shows(simulator, "bus.2", folder / "new.png")


def test_a_broken_save_keeps_the_last_good_design(start, design, folder):
    simulator = start(rig(NKK))
    quarters((50, 50)).save(design / "b.png")
    wait_for(lambda: "keeps its last good design" in simulator.stderr, "the error")
    assert "b.png" in simulator.stderr and shows(simulator, "nkk.1", design / "a.png")
    (design / "b.png").unlink()
    save_in_place(design, folder / "new.png")
    assert shows(simulator, "nkk.1", folder / "new.png")


def test_a_reload_keeps_what_else_a_storage_file_holds(start, design, folder):
    simulator = start(rig({**NKK, "storage": "design/card.db"}))
    simulator.do("send_image", screen="nkk.1", file=str(folder / "new.png"), slot=0x1234)
    save_in_place(design, folder / "new.png")
    assert shows(simulator, "nkk.1", folder / "new.png")
    simulator.stop()
    assert simulator.stderr.count("reloaded") == 1
    assert "1234" in oledsim("card", "list", design / "card.db").stdout
