"""Keeps the mutants in step with the source, and their runner honest. ./dev mutate tries them."""
import runpy

import pytest
from harness import OLEDSIM, PATIENCE, ROOT, rig, step, write_json

runner = runpy.run_path(str(ROOT / "tests/mutation/run.py"))


@pytest.mark.parametrize("device", runner["devices"]())
def test_each_mutant_still_finds_its_place(device):
    mutants = runner["load"](device)
    assert len({mutant["what"] for mutant in mutants}) == len(mutants) >= 15
    assert (ROOT / "scenarios/conformance" / device).is_dir()


def judge(folder, program, *steps, **options):
    scenario = write_json(folder / "one.json", rig("cy7151", steps=steps, strict=True))
    return runner["judge"](program, scenario, folder, **options)


@pytest.mark.parametrize("steps, verdict", [
    ([step("expect", bytes="00")], "caught"),
    ([step("send", bytes="1B 01 00 'I'")], "caught"),
    ([step("send", bytes="1B 01 FE 'I'"), step("expect", bytes="1B")], "SURVIVED"),
    ([step("sned")], "REFUSED"),
    ([step("spawn", command=["true"]), step("expect_exit"), step("signal", signal="TERM")],
     "NO CHECK"),
])
def test_only_a_failed_check_catches_a_mutant(folder, steps, verdict):
    assert judge(folder, OLEDSIM, *steps) == verdict


@pytest.mark.parametrize("script, verdict", [
    ("kill -KILL $$", "CRASHED"), ("exit 1", "CRASHED"), ("exec sleep 999", "HUNG")])
def test_a_crash_or_a_hang_does_not(folder, script, verdict):
    program = folder / "program"
    program.write_text(f"#!/bin/sh\n{script}\n")
    program.chmod(0o755)
    assert judge(folder, program, time_limit=0.1 if verdict == "HUNG" else PATIENCE) == verdict
