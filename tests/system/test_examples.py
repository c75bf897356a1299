"""What `oledsim test scenarios` cannot show of the example hosts."""
import json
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
