"""oledsim probe against simulators set to each reading, and to mixes, through real ports."""
import json

import pytest
from harness import oledsim, rig
from probing import check_probe, check_settled, mix, wire_assumptions

TYPES = ["cy7151", "cl04fl", "optimus", "pictiva"]


@pytest.mark.parametrize("type", TYPES)
def test_each_reading_is_found(play, folder, type):
    for row in wire_assumptions(type):
        for reading in row["readings"][1:]:
            check_probe(play, folder, type, {row["name"]: reading["value"]})


@pytest.mark.parametrize("type", TYPES)
def test_mixes_are_found(play, folder, type):
    for seed in range(2, 6):
        check_probe(play, folder, type, mix(type, seed))


@pytest.mark.parametrize("type", TYPES)
def test_a_mix_is_found_in_real_time(start, type):
    assume = mix(type, seed=6)
    simulator = start(rig({"type": type, "assume": assume}, timing="wire"))
    result = oledsim("probe", type, simulator.dir / type, timeout=180)
    assert result.returncode == 0, result.stderr
    check_settled(type, assume, json.loads(result.stdout), store=False)
