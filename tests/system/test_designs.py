"""Design folders, run as they are."""
import os

import pytest

from designs import (BLACK, BLUE, GREEN, RED, WHITE, animation, card_design, color_of, picture,
                     records, screen)
from harness import SHARED, needs_shared, oledsim, rig, step


def colors(simulator, *names):
    return [color_of(screen(simulator, name, "lit")) for name in names]


def refusal(design, *options):
    result = oledsim("run", "--headless", design, *options)
    assert result.returncode == 2
    return result.stderr


def test_a_card_design_runs_at_once(folder, start):
    design = card_design(folder / "d", 0, "0000 55 00 0001 0002 00 00", "0001 0003 0004 0 0 0",
                         "0003 0 0 0 0 0", "0004 0 0 0 0 0")
    picture(design / "a.bmp", RED)
    animation(design / "B.GIF", [GREEN, BLUE])
    picture(design / "c.png", WHITE)
    for stray in ["Thumbs.db", ".DS_Store", "._a.bmp", "~$sheet.xlsx", ".~lock.sheet.csv#",
                  "README.txt", "desktop.ini"]:
        (design / stray).write_text("* Very stray\n")
    os.mkfifo(design / "pipe")
    picture(design / "_drafts/old.png", size=(5, 5))
    simulator = start(design)
    assert colors(simulator, "cl04fl.1", "cl04fl.2") == [RED, GREEN]
    simulator.do("click", key="cl04fl.1")
    simulator.do("expect_screen", screen="cl04fl.2", color="#FFFFFF", within="1s")
    assert colors(simulator, "cl04fl.1") == [BLUE]
    assert simulator.stderr == ""


def test_with_no_sheet_it_says_what_will_be_seen(folder, start):
    picture(folder / "d/only.png", GREEN)
    simulator = start(folder / "d")
    assert colors(simulator, "cl04fl.1", "cl04fl.2") == [GREEN, BLACK]
    assert "0001 (only.png)" in simulator.stderr and "0010 (no picture" in simulator.stderr


@needs_shared
def test_the_vendors_pictures_load():
    listing = oledsim("card", "list", SHARED / "samples/nkk-images").stdout.splitlines()
    assert listing[-2].startswith("0010") and listing[-2].endswith("15 Lavender Field Sunset.bmp")


def test_addresses_follow_the_alphabet_in_any_case_unless_named(folder):
    names = ["apple.png", "Banana.png", "cherry@0100.png", "date@2x.png", "ärger.png", "Öl.png"]
    for name in names:
        picture(folder / "d" / name)
    rows = [line.split() for line in oledsim("card", "list", folder / "d").stdout.splitlines()]
    assert [(row[0], row[-1]) for row in rows[2:-1]] == list(
        zip(["0001", "0002", "0100", "0101", "0102", "0103"], names))


@pytest.mark.parametrize("names, warned", [
    ([f"frame{i}" for i in range(1, 13)], True),
    ([f"frame{i:02}" for i in range(1, 13)], False),
    (["0009", "000A", "0010", "0019", "001A"], False),
])
def test_a_surprising_order_is_warned_of(folder, names, warned):
    for name in names:
        picture(folder / "d" / f"{name}.png")
    message = oledsim("card", "list", folder / "d").stderr
    assert ("comes before" in message) == warned
    assert ("frame10.png comes before frame2.png" in message) == warned


def test_a_wrong_size_is_refused_unless_fitted(folder, start):
    picture(folder / "d/a.png", BLUE, (96, 96))
    picture(folder / "d/b.png")
    picture(folder / "d/c.png")
    message = refusal(folder / "d")
    assert all(word in message for word in ["a.png", "96x96", "96x64", "--fit"])
    shown = screen(start(folder / "d", "--fit"), "cl04fl.1")
    assert (shown.getpixel((0, 32)), shown.getpixel((48, 32))) == (BLACK, BLUE)


@pytest.mark.parametrize("names, words", [
    ([], "not a design"),
    (["a.png", "b@0001.png"], "taken by"),
    (["a@0000.png"], "start at 0001"),
    (["a@FFFF.png", "b.png"], "no room"),
    (["a.png", "one.csv", "two.xlsx"], "one.csv and two.xlsx"),
    (["a.png", "sheet.ods"], "save it as .xlsx"),
    (["node-1/041.png"], "the last is 40"),
    (["node-1/1.png", "node-1/001.png"], "taken by"),
    (["node-1/0.png", "node-17/0.png"], "no node 17"),
])
def test_a_bad_folder_is_refused(folder, names, words):
    (folder / "d").mkdir()
    for name in names:
        if name.endswith(".png"):
            picture(folder / "d" / name)
        else:
            (folder / "d" / name).touch()
    assert words in refusal(folder / "d")


def test_a_bus_gets_its_nodes_panels_and_slots_from_the_folder(folder, start):
    picture(folder / "d/node-2/000.png", RED, (128, 128))
    animation(folder / "d/node-2/5 spin.gif", [GREEN, BLUE], (128, 128))
    picture(folder / "d/node-2/unnumbered.png", BLACK, (128, 128))
    picture(folder / "d/10 mono/a.png", BLACK, (64, 48))
    picture(folder / "d/3/7.png", GREEN)
    simulator = start(folder / "d")
    assert colors(simulator, "cy7151.2", "cy7151.10", "cy7151.3") == [RED, BLACK, GREEN]
    assert "no picture for slot 000" in simulator.stderr
    for slot, color in [("005", GREEN), ("006", BLUE), ("007", BLACK)]:
        simulator.do("send", bytes=f"1B 02 FD 'D{slot}'")
        simulator.do("expect", bytes="1B 00 FF 'OK'")
        assert colors(simulator, "cy7151.2") == [color]


def test_optimus_pictures_go_by_number_and_then_by_name(folder, start):
    for name, color in [("a.png", RED), ("b.png", GREEN), ("key 1.png", BLUE)]:
        picture(folder / "d" / name, color, (96, 96))
    simulator = start(folder / "d")
    assert colors(simulator, "optimus.1", "optimus.2", "optimus.3") == [BLUE, RED, GREEN]
    assert simulator.codes() == []


def test_numbers_that_are_not_keys_only_order_the_pictures(folder, start):
    for name, color in [("00 a.png", RED), ("01 b.png", GREEN), ("02 c.png", BLUE)]:
        picture(folder / "d" / name, color, (96, 96))
    simulator = start(folder / "d")
    assert colors(simulator, "optimus.1", "optimus.2", "optimus.3") == [RED, GREEN, BLUE]
    assert "no key 0" in simulator.stderr


@pytest.mark.parametrize("size, count, type", [
    ((96, 48), 1, "pictiva"), ((128, 64), 1, "pictiva"), ((128, 128), 2, "cy7151"),
    ((96, 96), 4, "cy7151"),
])
def test_the_pictures_size_picks_the_device(folder, start, size, count, type):
    for i in range(count):
        picture(folder / f"d/picture{i}.png", BLACK if i else WHITE, size)
    shown = screen(start(folder / "d"), f"{type}.1")
    assert (shown.size, color_of(shown)) == (size, WHITE)


def test_too_many_pictures_for_the_keys_are_refused(folder, play):
    for i in range(4):
        picture(folder / f"d/p{i}.png", size=(96, 96))
    result = play(rig({"type": "optimus", "design": "d"}, steps=[step("wait", for_="1ms")]))
    assert result.returncode == 2 and "4 pictures" in result.stdout + result.stderr


def test_a_design_larger_than_its_memory_keeps_every_picture(folder):
    shades = [(i % 32 * 8, i // 32 * 4, 0) for i in range(300)]
    animation(folder / "d/long.gif", shades)
    assert oledsim("card", "import", folder / "card.db", folder / "d").returncode == 0
    assert records(folder / "card.db", 1) == {
        i + 1: (i // 32 << 5 | i % 32).to_bytes(2, "big") * 6144 for i in range(300)}
