"""The tables of assumptions, and all that comes from them."""
import json
import re
import shutil

import pages
import pytest
from harness import ROOT, oledsim, rig, step, write_json

TYPES = ["cy7151", "cl04fl", "optimus", "pictiva"]
ASK_ID = [step("send", bytes="08 00*195 sum8"), step("expect", bytes="00 08 02 0000")]


def test_the_pages_are_in_step_with_the_tables_and_the_suite():
    for path, text in pages.fresh_pages():
        assert path.read_text() == text, f"{path} is out of date; run ./dev schema"


@pytest.mark.parametrize("device", TYPES)
def test_the_list_has_each_assumption_and_reading(device):
    text = " ".join(oledsim("assumptions", device.upper()).stdout.split())
    assert text in " ".join(oledsim("assumptions").stdout.split())
    rows = pages.assumptions()[device]
    assert 0 < len({row["name"] for row in rows}) == len(rows) <= 64
    for row in rows:
        default, *others = row["readings"]
        assert f"{row['name']} {row['question']}" in text
        assert f"(default) {default['effect']}" in text
        assert others and all(other["effect"] in text for other in others)
        ranks = [reading["harshness"] for reading in row["readings"]]
        assert ranks[0] == 0 and len(set(ranks)) == (1 if row["must_match"] else len(ranks))
        assert row["harshest"] == row["readings"][ranks.index(max(ranks))]["value"]


def test_an_unknown_type_is_refused():
    result = oledsim("assumptions", "optimos")
    assert result.returncode == 2 and 'did you mean "optimus"' in result.stderr


@pytest.mark.parametrize("device", TYPES)
def test_each_reading_has_a_scenario_that_fails_under_every_other(device, folder):
    shutil.copytree(ROOT / "scenarios/conformance" / device, folder / "suite",
                    ignore=shutil.ignore_patterns("*.json"))
    entries = [(scenario, entry, {**entry, **entry.get("assume", {})})
               for scenario in pages.conformance(device).values() for entry in scenario["devices"]]
    count = 0
    for row in pages.assumptions()[device]:
        name, values = row["name"], [reading["value"] for reading in row["readings"]]
        for value in values[1:]:
            found = [each for each in entries if each[2].get(name) == value]
            assert found, f"no scenario has {name}: {value}"
            scenario, entry, _ = found[0]
            for other in values:
                if other != value:
                    changed = {key: kept for key, kept in entry.items() if key != name}
                    changed["assume"] = {**entry.get("assume", {}), name: other}
                    count += 1
                    write_json(folder / f"suite/{name}-{value}-as-{other}.json",
                               {**scenario, "devices": [changed]})
    result = oledsim("test", folder / "suite")
    assert re.search(rf"^0 passed, {count} failed", result.stdout, re.M), \
        re.findall("^ok.*", result.stdout, re.M) or result.stderr


@pytest.mark.parametrize("keys", [{"id_ack": True}, {"assume": {"id_ack": True, "comment": "x"}},
                                  {"id_ack": True, "assume": {"id_ack": True}}])
def test_an_option_and_its_assumption_are_one_setting(play, keys):
    assert play(rig({"type": "optimus", **keys}, steps=ASK_ID)).returncode == 0


@pytest.mark.parametrize("keys, words", [
    ({"assume": {"key_repaet": "5ms"}}, 'did you mean "key_repeat"'),
    ({"assume": {"key_repeat": "6ms"}}, 'use one of: "20ms", "5ms", "45ms"'),
    ({"assume": {"key_repeat": 5}}, 'use one of: "20ms"'),
    ({"assume": {"id_ack": "yes"}}, "true or false"),
    ({"assume": {"download_time": "3s"}}, 'unknown key "download_time" in "assume"'),
    ({"assume": ["id_ack"]}, "write an object"),
    ({"key_repeat": "5ms"}, 'unknown key "key_repeat"'),
    ({"id_ack": False, "assume": {"id_ack": True}}, "keep one"),
])
def test_a_bad_reading_is_refused_at_its_place(play, keys, words):
    result = play(rig({"type": "optimus", **keys}))
    assert result.returncode == 2
    assert words in result.stderr and re.search(r"scenario.json:\d+:\d+: ", result.stderr)


def test_a_recording_keeps_the_readings(start, folder):
    recording = folder / "recording.json"
    simulator = start(rig({"type": "optimus", "assume": {"id_ack": True}}), "--record", recording)
    for each in ASK_ID:
        simulator.do(**each)
    assert simulator.stop() == 0
    assert json.loads(recording.read_text())["devices"][0]["assume"] == {"id_ack": True}
    assert oledsim("test", recording).returncode == 0
