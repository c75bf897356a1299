"""oledsim play, on a simulator's port."""
import json
import select
import signal
import subprocess

import pytest

from faces import BLUE, GREEN, KEYED, MENU, RED, design
from harness import OLEDSIM, PATIENCE, assert_no_sanitizer_report, oledsim, rig, wait_for


class Playing:
    def __init__(self, folder, start, device, content=MENU):
        self.simulator = start(rig({**device, "id": "d"}))
        self.log = folder / "play.log"
        with open(self.log, "w") as log:
            self.process = subprocess.Popen(
                [OLEDSIM, "play", device["type"], self.simulator.dir / "d",
                 design(folder, device, content)], stdout=subprocess.PIPE, stderr=log, bufsize=0)

    def await_start(self, times=1):
        wait_for(lambda: self.log.read_text().count("playing on") == times, "it to play")

    def shows(self, key, color):
        wait_for(lambda: self.simulator.control.ask(
            "expect_screen", screen=f"d.{key}", color=color, view="lit")["ok"], color)

    def press(self, key):
        """Holds the key until the press is printed, so a busy machine cannot lose it."""
        self.simulator.do("press", key=f"d.{key}")
        assert select.select([self.process.stdout], [], [], PATIENCE)[0]
        self.simulator.do("release", key=f"d.{key}")
        return json.loads(self.process.stdout.readline())


@pytest.fixture
def playing(folder, start):
    started = []
    yield lambda *arguments: started.append(Playing(folder, start, *arguments)) or started[-1]
    for each in started:
        each.process.kill()
        each.process.communicate()
        assert_no_sanitizer_report(each.log.read_text())


@pytest.mark.parametrize("device", KEYED.values(), ids=KEYED)
def test_it_prints_presses_and_carries_on_after_an_unplug(playing, device):
    play = playing(device, {**MENU, "quiet": True})
    play.await_start()
    play.shows(1, RED)
    assert play.press(1) == {"key": 1, "face": "off"}
    play.shows(1, GREEN)
    assert play.simulator.codes() == []

    play.simulator.do("unplug")
    wait_for(lambda: "Waiting for it to come back" in play.log.read_text())
    play.simulator.do("plug")
    play.await_start(2)
    play.shows(1, GREEN)
    play.shows(2, BLUE)
    assert play.press(2) == {"key": 2, "face": "more"}
    play.process.send_signal(signal.SIGINT)
    assert play.process.wait(PATIENCE) == 0
    assert play.simulator.do("state", screen="d.1")["on"] == (device["type"] != "optimus")


def test_it_is_not_playing_until_a_controller_has_left_its_brightness_screen(playing):
    play = playing({"type": "cl04fl"}, {"start": {"1": "a"}, "faces": {"a": {"background": RED}}})
    play.await_start()
    assert play.press(1) == {"key": 1, "face": "a"}


def test_it_gets_an_optimus_back_into_step_and_ends_when_nothing_reads(playing):
    play = playing(KEYED["optimus"])
    play.shows(1, RED)
    play.simulator.do("fault", kind="drop", nth=1000)
    assert play.press(1)["face"] == "off"
    play.shows(1, GREEN)
    play.process.stdout.close()
    play.process.stdout = None
    play.simulator.do("press", key="d.2")
    assert play.process.wait(PATIENCE) == 0


def test_it_refuses_what_is_no_port_and_a_design_with_no_faces(folder):
    result = oledsim("play", "optimus", folder, design(folder, "optimus"))
    assert result.returncode == 2 and "not a serial port" in result.stderr
    (folder / "design/design.json").unlink()
    (folder / "design/a.csv").write_text("*,V,0001,0000,0000,0000,00,00\n")
    result = oledsim("play", "cl04fl", folder, folder / "design")
    assert result.returncode == 2 and "has no design.json" in result.stderr
