"""Every command that writes leaves the old state or the new one when it is told to stop."""
import contextlib
import itertools
import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from designs import BLUE, card_design, picture, records
from harness import (OLEDSIM, PATIENCE, oledsim, plain_build_only, rig, step, wait_for,
                     write_json)
from hosting import is_gone

SETUP = "0000 55 00 0001 0002 00 00"
NKK = {"id": "nkk", "type": "cl04fl", "skip_boot": True}
SIGNALS = [signal.SIGINT, signal.SIGTERM]


@pytest.fixture(scope="session")
def interrupter(tmp_path_factory):
    library = tmp_path_factory.mktemp("interrupter") / "interrupter.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-D_GNU_SOURCE", "-o", library,
                    Path(__file__).parent / "programs/interrupter.c"], check=True)
    return library


@pytest.fixture
def before(folder):
    """What each command starts from."""
    home = folder / "before"
    (home / "tmp").mkdir(parents=True)
    picture(card_design(home / "old", 2, SETUP) / "000.png", BLUE)
    card_design(home / "design", 3, SETUP)
    assert oledsim("card", "import", home / "state/nkk.db", home / "old").returncode == 0
    write_json(home / "rig.json", rig({**NKK, "design": "design"}))
    write_json(home / "check.json", rig({**NKK, "design": "design"}, steps=[
        step("wait", for_="1s"),
        *(step("expect_screen", screen=f"nkk.{n}", file=f"golden/{n}.png") for n in (1, 2))]))
    picture(home / "glyphs.png", size=(15, 8))
    return home


def state_of(home):
    return {str(path.relative_to(home)): path.is_file() and path.read_bytes()
            for path in home.rglob("*")}


def processes_in(home):
    found = []
    for link in Path("/proc").glob("[0-9]*/cwd"):
        with contextlib.suppress(OSError):
            if link.readlink().is_relative_to(home):
                found.append(link.parent.name)
    return found


def until_ready(*command, **options):
    """Runs `oledsim run`, and stops it if it gets that far."""
    with subprocess.Popen([OLEDSIM, *command], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE, text=True, **options) as process:
        if "ready\n" in process.stdout:
            process.terminate()
        errors = process.communicate(timeout=PATIENCE)[1]
    return subprocess.CompletedProcess(command, process.returncode, "", errors)


def interrupted_runs(interrupter, before, command, stride=1):
    """Interrupts the command at one call after another. The last run is the whole one."""
    home, proof = before.with_name("home"), before.with_name("proof")
    run = until_ready if command.startswith("run") else oledsim
    for at, number in zip(itertools.count(1, stride), itertools.cycle(SIGNALS)):
        shutil.rmtree(home, ignore_errors=True)
        shutil.copytree(before, home)
        result = run(*command.split(), cwd=home, env={
            **os.environ, "LD_PRELOAD": str(interrupter), "TMPDIR": str(home / "tmp"),
            "INTERRUPT_AT": str(at), "INTERRUPT_SIGNAL": str(int(number)),
            "INTERRUPT_PROOF": str(proof)},
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        assert result.returncode in (0, -number, 128 + number), (at, result.stderr)
        assert not processes_in(home), at
        yield home
        if not proof.exists():
            assert result.returncode == 0 and at > 1
            return
        proof.unlink()


@plain_build_only
@pytest.mark.parametrize("command, stride", [
    ("card import state/nkk.db design", 4), ("card import --keep state/nkk.db design", 4),
    ("card import new/folder/card.db design", 4), ("card export state/nkk.db new/folder", 1),
    ("card graph design graph.svg", 1), ("card graph design graph.dot", 1),
    ("convert glyphs.png other.bmp", 1), ("convert glyphs.png font/ --font small", 1),
])
def test_a_tool_does_all_of_its_work_or_none(interrupter, before, command, stride):
    old = state_of(before)
    *stopped, new = map(state_of, interrupted_runs(interrupter, before, command, stride))
    assert new != old
    for number, state in enumerate(stopped):
        assert state in (old, new), (number, sorted(state))


@plain_build_only
@pytest.mark.parametrize("command, stride", [
    ("exec rig.json --headless --state state --record take.json --trace t.txt -- true", 5),
    ("run rig.json --headless --state fresh --dir tmp", 3),
    ("test check.json --update --junit junit.xml", 1),
])
def test_a_simulator_leaves_whole_files_and_nothing_else(interrupter, before, command, stride):
    cards, names = [], []
    for home in interrupted_runs(interrupter, before, command, stride):
        names.append(set(state_of(home)))
        cards.append(records(home / "state/nkk.db", 1))
        for recording in home.glob("take.json"):
            json.loads(recording.read_text())
    assert all(card in (records(before / "state/nkk.db", 1), cards[-1]) for card in cards)
    assert set().union(*names) == names[-1]
    assert not [name for name in names[-1] if name.startswith("tmp/") or "journal" in name]


@contextlib.contextmanager
def started(*arguments, **options):
    with subprocess.Popen([OLEDSIM, *map(str, arguments)], stderr=subprocess.PIPE, text=True,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
                          **options) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("number", SIGNALS)
def test_graphviz_is_stopped_with_the_command(folder, number):
    slow = folder / "bin/dot"
    slow.parent.mkdir()
    slow.write_text(f"#!/bin/sh\necho $$ >{slow}.new; mv {slow}.new {slow}.pid; exec sleep 999\n")
    slow.chmod(0o755)
    design = card_design(folder / "design", 2, SETUP)
    with started("card", "graph", design, folder / "graph.svg",
                 env={**os.environ, "PATH": f"{slow.parent}:/usr/bin:/bin"}) as process:
        wait_for(slow.with_suffix(".pid").exists)
        process.send_signal(number)
        assert process.wait(PATIENCE) == -number
    assert is_gone(int(slow.with_suffix(".pid").read_text()))
    assert sorted(os.listdir(folder)) == ["bin", "design"]


@pytest.mark.parametrize("number", SIGNALS)
def test_an_upload_finishes_its_picture_and_says_how_far_it_got(start, folder, number):
    simulator = start(rig(NKK, timing="wire"))
    design = card_design(folder / "design", 30, SETUP)
    with started("upload", "cl04fl", simulator.dir / "nkk", design, "--no-verify") as process:
        wait_for(lambda: simulator.device("nkk")["bytes_to_device"] > 1000)
        process.send_signal(number)
        errors = process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == -number and "of 31 pictures and blocks" in errors, errors
    simulator.do("expect_command", name="download-image", args={"address": 1})
