"""What `oledsim test scenarios` cannot show of the example hosts and the guide's."""
import json
import re
import shutil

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
    host, scenario, fault, mend = re.findall(r"```(?:python|json[cl])\n(.*?)```", guide, re.S)
    faulty = re.sub(r'.*"spawn".*\n', fault, scenario)
    hasty = faulty.replace('3}, "within": "10s"', '3}, "within": "100ms"')
    mended = host.replace('ask(b"B03", 2)\n', mend)
    for program, steps, status in (host, scenario, 0), (host, hasty, 1), (mended, faulty, 0):
        (folder / "host.py").write_text(program)
        (folder / "wakes.json").write_text(steps)
        result = oledsim("test", ".", cwd=folder)
        assert result.returncode == status, result.stdout + result.stderr
        assert status == 0 or "set-brightness" in result.stdout
