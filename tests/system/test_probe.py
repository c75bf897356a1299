"""oledsim probe over a port. tests/unit/probe tries every reading; tests/interop does so here."""
import json
import os
import pty
import select
import signal
import subprocess

import pytest
from harness import OLEDSIM, PATIENCE, oledsim, rig, wait_for, write_json
from probing import check_probe, mix


# A CL04FL takes longer, so it is left to tests/interop.
@pytest.mark.parametrize("type", ["cy7151", "optimus", "pictiva"])
def test_it_finds_a_mix_of_readings(play, folder, type):
    check_probe(play, folder, type, mix(type, seed=1))


def test_it_stores_nothing_unless_told_to(play, folder):
    found = check_probe(play, folder, "cy7151", {"flash_time": "1s"}, store=False)
    assert "flash_time" not in found["devices"][0]["assume"]
    assert any("flash_time is not settled" in line and "--overwrite-storage" in line
               for line in found["comment"])


def test_a_board_that_does_not_answer_gives_no_rig(start):
    simulator = start(rig("pictiva"))
    simulator.do("fault", kind="mute")
    result = oledsim("probe", "pictiva", simulator.dir / "pictiva")
    assert (result.returncode, result.stdout) == (1, "")
    assert "did not answer" in result.stderr and "powered OSRAM Pictiva" in result.stderr


@pytest.mark.parametrize("arguments, complaint", [
    (["optimus"], "give a TYPE and a PORT"),
    (["optimos", "port"], 'did you mean "optimus"'),
    (["optimus", "absent"], "there is no such port"),
])
def test_bad_arguments_are_refused(folder, arguments, complaint):
    result = oledsim("probe", *arguments, cwd=folder)
    assert result.returncode == 2 and complaint in result.stderr


class Terminal:
    """A probe of a Pictiva, with a person at its terminal."""

    def __init__(self, simulator):
        self.master, slave = pty.openpty()
        self.process = subprocess.Popen([OLEDSIM, "probe", "pictiva", simulator.dir / "pictiva"],
                                        stdin=slave, stderr=slave, stdout=subprocess.PIPE)
        os.close(slave)

    def read_prompt(self):
        shown = b""
        while not shown.endswith(b"): "):
            assert select.select([self.master], [], [], PATIENCE)[0], shown
            shown += os.read(self.master, 4096)
        return shown.decode()

    def answer(self, question, text):
        assert question in self.read_prompt()
        os.write(self.master, text.encode() + b"\n")

    def finish(self):
        printed = self.process.communicate(timeout=PATIENCE)[0]
        os.close(self.master)
        return json.loads(printed)


def test_a_person_is_asked_and_may_replug_or_skip(start, folder):
    simulator = start(rig({"type": "pictiva", "panel": "128x64", "ram_noise": True}))
    terminal = Terminal(simulator)
    assert "off and on again" in terminal.read_prompt()
    for action in "unplug", "power_cycle", "plug":
        simulator.do(action)
    os.write(terminal.master, b"\n")
    terminal.answer("2  two lines", "7")
    terminal.answer("how many separate upright lines", "2")
    terminal.answer("top edge of screen 1", "2")
    terminal.answer("upright lines", "s")
    terminal.answer("left edge", "1")
    found = terminal.finish()
    assert terminal.process.returncode == 0
    device = found["devices"][0]
    assert device["panel"] == "128x64" and device["assume"]["ram_noise"] is True
    assert device["assume"]["wiring"] == "lines_0_to_63"
    assert device["assume"]["column_remap"] == "at_once"
    assert found["comment"] == [
        "nibble_order is not settled: the question was skipped, or no answer fitted"]
    assert start(write_json(folder / "found.json", found)).device("pictiva")["screens"]


def test_an_interrupt_prints_what_was_found_and_darkens_the_board(start):
    simulator = start(rig("pictiva"))
    terminal = Terminal(simulator)
    terminal.answer("off and on again", "s")
    terminal.read_prompt()
    terminal.process.send_signal(signal.SIGINT)
    found = terminal.finish()
    assert terminal.process.returncode == -signal.SIGINT
    assert found["devices"][0]["assume"]["overlapping_copy"] == "whole"
    assert "column_remap is not settled: the probe was cut short" in found["comment"]
    wait_for(lambda: not simulator.do("state", screen="pictiva.1")["on"])


def test_a_port_that_vanishes_settles_nothing_more(start):
    simulator = start(rig("pictiva"))
    terminal = Terminal(simulator)
    terminal.answer("off and on again", "s")
    terminal.read_prompt()
    simulator.do("unplug")
    os.write(terminal.master, b"2\n")
    found = terminal.finish()
    assert terminal.process.returncode == 1
    assert not {"wiring", "nibble_order"} & set(found["devices"][0]["assume"])
