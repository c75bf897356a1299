"""What `oledsim test scenarios` cannot show of the example hosts and the guide's."""
import json
import re
import shutil

import pytest

from harness import ROOT, oledsim, write_json

FAULTS = ROOT / "scenarios/examples/faults"


def test_the_careless_host_fails_under_faults():
    result = oledsim("test", FAULTS / "careless.fails")
    assert result.returncode == 1
    assert "expect_screen" in result.stdout and "bad-checksum" in result.stdout


def test_the_careless_host_passes_on_a_good_line(folder):
    scenario = json.loads((FAULTS / "careless.fails").read_text())
    scenario["steps"] = [step for step in scenario["steps"]
                         if step["do"] not in ("fault", "expect_diagnostic")]
    shutil.copy(FAULTS / "painter.py", folder)
    result = oledsim("test", write_json(folder / "good-line.json", scenario))
    assert result.returncode == 0, result.stdout


def test_the_guide_does_what_it_says(folder):
    guide = (ROOT / "docs/testing-a-host.md").read_text()
    host, scenario, fault, fix = re.findall(r"```(?:python|json[cl])\n(.*?)```", guide, re.S)
    faulty = re.sub(r'.*"spawn".*\n', fault, scenario)
    fixed = host.replace('ask(b"B03", 2)\n', fix)
    for program, steps, status in (host, scenario, 0), (host, faulty, 1), (fixed, faulty, 0):
        (folder / "host.py").write_text(program)
        (folder / "wakes.json").write_text(steps)
        result = oledsim("test", ".", cwd=folder)
        assert result.returncode == status, result.stdout + result.stderr
        assert status == 0 or "set-brightness" in result.stdout


@pytest.mark.parametrize("name, change, failing", [
    ("idle", ('"desk_clock.py"', '"desk_clock.py", "0.1"'), "expect_no_command"),
    ("midnight", ("23:59:00Z", "23:58:00Z"), "expect_screen")])
def test_the_desk_clocks_checks_can_fail(folder, name, change, failing):
    shutil.copytree(ROOT / "scenarios/examples/time", folder / "time")
    scenario = folder / f"time/{name}.json"
    scenario.write_text(scenario.read_text().replace(*change))
    result = oledsim("test", scenario)
    assert result.returncode == 1 and f"({failing})" in result.stdout


def test_the_guides_timed_steps_are_the_examples():
    guide = (ROOT / "docs/testing-a-host.md").read_text()
    steps = re.findall(r'{"do".*}', "".join(re.findall(r"```text\n(.*?)```", guide, re.S)))
    examples = "".join(path.read_text() for path in ROOT.glob("scenarios/examples/time/*.json"))
    assert len(steps) == 8 and all(step in examples for step in steps)
