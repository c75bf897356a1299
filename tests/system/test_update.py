"""oledsim test --update: which golden pictures it writes, and which it must not."""
import signal
import subprocess

import pytest
from PIL import Image

from harness import OLEDSIM, PATIENCE, oledsim, rig, step, wait_for, write_json

BUS = {"id": "bus", "type": "cy7151"}
RED, BLUE, WHITE = (255, 0, 0), (0, 0, 255), (255, 255, 255)
FAIL = step("expect", bytes="00")


def paint(top, bottom=None):
    codes = {RED: "F800", BLUE: "001F"}
    return step("send", bytes=f"1B 01 FE 'G3000S' {codes[top]}*3072 {codes[bottom or top]}*3072")


def check(file="golden.png", **fields):
    return step("expect_screen", screen="bus.1", file=file, **fields)


def draw(path, colour):
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.new("RGB", (96, 64), colour).save(path)


def colour_of(path):
    return Image.open(path).getpixel((0, 0)) if path.exists() else None


def update(folder, *options, **scenarios):
    for name, steps in scenarios.items():
        write_json(folder / f"{name}.json", rig(BUS, steps=steps))
    return oledsim("test", folder, "--update", *options)


@pytest.mark.parametrize("options", [[], ["--tap"], ["-j", "2"]])
def test_it_names_each_picture_that_it_writes(play, folder, options):
    scenario = rig(BUS, steps=[check(), step("repeat", times=3, steps=[check("./golden.png")])])
    assert play(scenario).returncode == 2 and not (folder / "golden.png").exists()
    result = play(scenario, "--update", "--junit", folder / "report.xml", *options)
    assert result.stdout.count(f"updated {folder}/golden.png") == 1
    assert "updated " in (folder / "report.xml").read_text()
    assert "updated" not in play(scenario, "--update", *options).stdout
    assert play(scenario).returncode == 0


def test_it_writes_only_for_scenarios_that_pass(folder):
    for name in "ab":
        draw(folder / f"{name}.png", BLUE)
    result = update(folder, a=[paint(RED), check("a.png"), check("new.png"), FAIL],
                    b=[paint(RED), check("b.png")])
    assert result.returncode == 1 and "not updated" in result.stdout
    assert [colour_of(folder / f"{name}.png") for name in ("a", "new", "b")] == [BLUE, None, RED]


@pytest.mark.parametrize("old", [None, WHITE, RED])
def test_two_checks_of_a_scenario_cannot_want_different_pictures(folder, old):
    if old:
        draw(folder / "golden.png", old)
    result = update(folder, a=[check(), paint(RED), check()])
    assert result.returncode == 1 and "not updated" in result.stdout
    assert colour_of(folder / "golden.png") == old


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("old", [None, RED, BLUE])
def test_nor_can_two_scenarios(folder, old, jobs):
    if old:
        draw(folder / "golden.png", old)
    (folder / "alias.png").symlink_to("golden.png")
    result = update(folder, "-j", jobs, a=[paint(RED), check()],
                    b=[paint(BLUE), check("alias.png")])
    assert result.returncode == 1 and "want different pictures" in result.stdout
    assert colour_of(folder / "golden.png") == old


def test_a_scenario_that_loses_a_conflict_writes_none_of_its_pictures(folder):
    update(folder, a=[check("own.png"), paint(RED), check()], b=[check()])
    assert list(folder.glob("*.png")) == []


def test_checks_that_agree_in_their_regions_share_a_file(folder):
    result = update(folder, "-j", 2, a=[paint(RED, BLUE), check()],
                    b=[paint(RED), check(region=[0, 0, 96, 32])])
    assert result.returncode == 0 and result.stdout.count("updated") == 1
    assert oledsim("test", folder).returncode == 0


@pytest.mark.parametrize("options", [[], ["--filter", "a.json"]])
@pytest.mark.parametrize("user", [
    rig({**BUS, "design": "art"}),
    rig(BUS, steps=[step("send_image", screen="bus.1", file="art/1/0.png")])])
def test_it_never_writes_an_input_of_any_scenario(folder, user, options):
    draw(folder / "art/1/0.png", BLUE)
    write_json(folder / "z.json", user)
    result = update(folder, *options, a=[paint(RED), check("art/1/0.png")])
    assert result.returncode == 1 and "the run reads this file" in result.stdout
    assert colour_of(folder / "art/1/0.png") == BLUE


def test_it_adds_nothing_to_a_design(play, folder):
    draw(folder / "art/1/0.png", BLUE)
    assert play(rig({**BUS, "design": "art"}, steps=[check("art/1/1.png")]), "--update").returncode
    assert not (folder / "art/1/1.png").exists()


def test_it_leaves_a_screenshot_and_what_is_no_picture(folder):
    (folder / "notes.png").write_text("my notes")
    shot = step("screenshot", screen="bus.1", file="golden.png")
    result = update(folder, a=[shot, paint(RED), check()], b=[check("notes.png")])
    assert result.stdout.endswith("0 passed, 2 failed\n")
    assert colour_of(folder / "golden.png") == WHITE
    assert (folder / "notes.png").read_text() == "my notes"


def test_an_interrupted_run_writes_nothing(folder):
    write_json(folder / "a.json", rig(BUS, steps=[check()]))
    write_json(folder / "b.json", rig(BUS, steps=[
        step("screenshot", screen="bus.1", file="running.png"),
        step("spawn", command=["sleep", "600"]), step("expect_exit", within="10m")]))
    with subprocess.Popen([OLEDSIM, "test", folder, "--update"], stdout=subprocess.PIPE) as process:
        try:
            wait_for((folder / "running.png").exists)
        finally:
            process.send_signal(signal.SIGTERM)
        assert process.communicate(timeout=PATIENCE)[0].endswith(b"0 passed, 1 failed, 1 skipped\n")
    assert not (folder / "golden.png").exists()
