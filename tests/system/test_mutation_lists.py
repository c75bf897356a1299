"""Keeps the mutants in step with the source. tests/mutation/run.py is what tries them."""
import runpy

import pytest
from harness import ROOT

runner = runpy.run_path(str(ROOT / "tests/mutation/run.py"))


@pytest.mark.parametrize("device", runner["devices"]())
def test_each_mutant_still_finds_its_place(device):
    mutants = runner["load"](device)
    assert len({mutant["what"] for mutant in mutants}) == len(mutants) >= 15
    assert (ROOT / "scenarios/conformance" / device).is_dir()
