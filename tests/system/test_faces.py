"""design.json: its mistakes, its findings, and what it compiles to."""
import json
import re
import shutil
import zipfile

import jsonschema
import pytest

from designs import blocks, records
from faces import (BLUE, BUS, GREEN, KEYED, MENU, RED, WHITE, assert_passes, click, color, design,
                   face, film, needs_drawing, wait, with_design)
from harness import ROOT, oledsim, plain_build_only, rig, step, write_json

NKK = KEYED["cl04fl"]


def one(**fields):
    return {"start": {"1": "a"}, "faces": {"a": fields}}


@pytest.mark.parametrize("changes, line_with, words", [
    (one(press="hom"), '"hom"', 'no face or page "hom"; did you mean "home"?'),
    (one(lable="x"), "lable", 'unknown key "lable" in the face "a"; did you mean "label"?'),
    (one(picture="Red.gif"), "Red.gif", 'no such file; did you mean "red.gif"?'),
    (one(after="1s"), "after", '"after" does nothing without "then"'),
    (one(after="0s", then="a"), "after", "from 1ms to the limit of 24h"),
    (one(press={"4": "a"}), '"4"', "has no key 4; use one of: 1, 2, 3"),
    (one(press={"left": "a"}), "left", "keys go by their numbers"),
    (one(press={"2": "home"}), '"2"', '"home" is a page'),
    ({"start": "a"}, "start", '"a" is a face, so say which key'),
    ({"faces": {"home": {"background": RED}}}, '"home": {\n   "back', "is already the name of"),
    ({"device": "optimis"}, "device", 'did you mean "optimus"?'),
    ({"device": {"type": "cy7151", "nodes": [{"panel": "96x69"}]}}, "panel", 'did you mean "96x'),
    ({"version": 2}, "version", "reads up to 1; upgrade it"),
])
def test_a_mistake_is_named_with_its_place(folder, changes, line_with, words):
    film(folder / "design/red.gif", (RED, 100))
    path = design(folder, "optimus", {"pages": {"home": {"1": "a"}}, **one(), **changes})
    text = (path / "design.json").read_text()
    line = text[:text.index(line_with)].count("\n") + 1
    result = oledsim("card", "check", path)
    assert result.returncode == 2
    assert f"design.json:{line}:" in result.stderr and words in result.stderr


def findings(path):
    result = oledsim("card", "check", path)
    codes = re.findall(r"^([a-z-]+): \S*design.json:\d+:\d+: ", result.stdout, re.M)
    assert (result.returncode, result.stderr) == (int(bool(codes)), "")
    return codes


@pytest.mark.parametrize("device, content, codes", [
    ("cy7151", MENU, []),
    ("optimus", {**MENU, "start": {"1": "off"}},
     ["unreachable-page"] * 2 + ["unreachable-face"] * 4),
    ("pictiva", one(press="a"), ["no-key"]),
    ("cl04fl", one(picture="20.gif"), ["frame-rate-exceeded"]),
    ("cl04fl", one(picture="40.gif"), []),
    ("cl04fl", {**one(picture="40.gif"), "start": {"1": "a", "2": "a"}}, ["frame-rate-exceeded"]),
    ("cy7151", one(picture="20.gif"), []),
    ("optimus", one(picture="40.gif"), ["frame-rate-exceeded"]),
    ("optimus", one(picture="500.gif"), []),
    ("optimus", {**one(picture="500.gif"), "start": {"1": "a", "2": "a"}}, ["frame-rate-exceeded"]),
    ("cl04fl", one(after="1009ms", then={"2": "a"}), ["inexact-time"]),  # a prime
    ("cl04fl", one(after="10ms", then={"2": "a"}), ["inexact-time"]),
    ("optimus", one(after="1009ms", then={"2": "a"}), []),
])
def test_findings(folder, device, content, codes):
    for delay in (20, 40, 500):
        film(folder / f"design/{delay}.gif", (RED, delay), (GREEN, delay))
    assert findings(design(folder, device, content)) == codes


def test_findings_are_warnings_before_a_run(folder, play):
    design(folder, "cl04fl", one(after="1009ms", then={"2": "a"}))
    result = play(with_design(NKK))
    assert_passes(result)
    assert "warning: inexact-time: " in result.stderr and "cannot make 1.009s" in result.stderr


def test_a_node_has_a_slot_for_each_different_image_and_no_more(folder):
    def check(colors):
        film(folder / "design/a.gif", *[((n * 8, 0, 0), 100) for n in [*range(colors), 0, 1]])
        device = {"type": "cy7151", "nodes": [{"panel": "128x128"}]}
        return oledsim("card", "check", design(folder, device, one(picture="a.gif")))
    assert_passes(check(16))
    refusal = check(17)
    assert refusal.returncode == 2 and "more than the 16 slots of a 128x128" in refusal.stderr


def test_a_card_has_the_blocks_that_the_manual_describes(folder):
    assert_passes(oledsim("card", "import", folder / "card.db", design(folder, "cl04fl")))
    assert blocks(folder / "card.db") == {
        0: "5500000100020000",
        1: "0003000000000000", 2: "0004000600000000", 3: "0001000000000000",
        4: "00000000000504FA", 5: "0007000000000000",  # twice 4 x 250 ms, and then to 0007
        6: "0001000200000000", 7: "0000000000000000"}
    assert records(folder / "card.db", 1)[1] == b"\x00\x1f" * 6144
    assert_passes(oledsim("card", "check", folder / "card.db"))


def test_faces_that_look_and_act_alike_share_an_address_and_keep_their_names(folder, play):
    path = design(folder, "cl04fl", {
        "start": {"1": "a", "2": "go"},
        "faces": {"a": {"background": RED}, "b": {"background": RED},
                  "go": {"background": GREEN, "press": {"1": "b", "2": "a"}}}})
    assert "2 images" in oledsim("card", "list", path).stdout
    assert_passes(play(with_design(NKK, face(1, "a"), click(2), face(1, "b"), face(2, "a"))))


@pytest.mark.parametrize("device", [NKK, BUS, {"type": "pictiva"}], ids=lambda d: d["type"])
@pytest.mark.parametrize("kind", ["gif", "png"])
def test_an_animation_keeps_its_own_delays_until_then(folder, play, device, kind):
    black = "#000000"
    film(folder / f"design/a.{kind}", (WHITE, 100), (black, 370), (WHITE, 60), (black, 470))
    design(folder, device, {"start": {"1": "a"}, "faces": {
        "a": {"picture": f"a.{kind}", "fit": "fill", "after": "2.05s", "then": "b"}, "b": {}}})
    # Each is looked at 40 ms after a change, and 10 ms before the next.
    moments = [(start + offset, value) for start in (0, 1000) for offset, value in [
        (40, WHITE), (90, WHITE), (140, black), (460, black), (510, WHITE), (520, WHITE),
        (570, black), (990, black)]] + [(2040, WHITE)]
    steps = [each for (before, _), (time, value) in zip([(0, None), *moments], moments)
             for each in (wait(f"{time - before}ms"), color(1, value), face(1, "a", "0s"))]
    assert_passes(play(with_design(device, *steps, face(1, "b", "50ms"))))


@pytest.mark.parametrize("device", [NKK, BUS], ids=lambda d: d["type"])
def test_then_happens_once_and_leaves_the_keys_that_it_does_not_name(folder, play, device):
    design(folder, device, {"start": {"1": "timer", "2": "idle"}, "faces": {
        "timer": {"background": RED, "after": "100s", "then": {"2": "rang"}, "press": "pressed"},
        "pressed": {"background": WHITE},
        "idle": {"background": BLUE}, "rang": {"background": GREEN, "press": "idle"}}})
    assert_passes(play(with_design(
        device, wait("99.9s"), face(2, "idle", "0s"), face(2, "rang", "200ms"), face(1, "timer"),
        click(2), wait("110s"), face(2, "idle", "0s"), click(1), face(1, "pressed"))))


def test_addresses_that_clash_are_refused(folder):
    film(folder / "design/a.gif", (RED, 100), (GREEN, 100))
    result = oledsim("card", "check", design(folder, "cl04fl", {
        "start": {"1": "a", "2": "b"},
        "faces": {"a": {"picture": "a.gif", "address": 16}, "b": {"address": "0x11"}}}))
    assert result.returncode == 2 and '"a" has 0011' in result.stderr


@pytest.mark.parametrize("device", ["cy7151", "cl04fl", "optimus"])
def test_the_graph_names_faces_and_pages_as_text(folder, device):
    content = json.loads(json.dumps(MENU).replace('"back"', '"<b>&back"'))
    assert_passes(oledsim("card", "graph", design(folder, device, content), folder / "g.dot"))
    dot = (folder / "g.dot").read_text()
    assert "<B>tools</B>" in dot and "&#60;b&#62;&#38;back" in dot
    assert 'face3 -> face4 [label=" after 2s sets key 1 "' in dot and "face2 -> page1" in dot
    assert len(list((folder / "g-thumbnails").iterdir())) == 6


def test_only_check_and_graph_take_another_devices_design(folder):
    result = oledsim("card", "import", folder / "card.db", design(folder, "optimus"))
    assert result.returncode == 2 and "has no card" in result.stderr


def test_a_folder_of_tests_may_hold_designs_and_a_scenario_of_that_name(folder):
    design(folder, "optimus")
    write_json(folder / "other/design.json", rig("optimus"))
    result = oledsim("test", folder)
    assert (result.returncode, result.stderr) == (0, "") and "1 passed, 0 failed" in result.stdout
    named = oledsim("test", folder / "design/design.json")
    assert "this is a design, not a scenario" in named.stderr


def test_it_runs_by_its_folder_its_file_or_a_zip_and_a_bus_gets_the_nodes_it_names(folder, start):
    path = design(folder, "cy7151", one(press={"5": "a"}))
    with zipfile.ZipFile(folder / "a.zip", "w") as archive:
        archive.write(path / "design.json", "wrapped/Design.JSON")
    for name in (path, path / "design.json", folder / "a.zip"):
        assert start(name).device("cy7151")["screens"] == ["cy7151.1", "cy7151.5"]


def test_no_output_replaces_a_file_that_it_reads(folder, play):
    shot = step("screenshot", screen="optimus.1", file="a.png")
    assert_passes(play(rig("optimus", steps=[shot])))
    design(folder, "optimus", one(picture="../a.png"))
    result = play(with_design(KEYED["optimus"], step("screenshot", screen="d.2", file="a.png")))
    assert result.returncode == 2 and "a.png" in result.stderr


@needs_drawing
def test_format_version_1_opens_whole(folder, play):
    shutil.copytree(ROOT / "tests/samples/design-v1", folder / "design")
    assert findings(folder / "design") == []
    assert_passes(play(with_design(
        NKK, face(1, "off"), click(1), face(1, "on"), click(2), color(1, RED), wait("500ms"),
        color(1, GREEN), face(1, "done", "3s"), step("expect_state", screen="d.1", address=256),
        step("expect", bytes="11 81 B1 82 B2"))))


@needs_drawing
@pytest.mark.parametrize("device", ["cy7151", "cl04fl", "optimus", "pictiva"])
def test_the_starter_is_clean_and_overwrites_nothing(folder, device):
    assert_passes(oledsim("new", device, folder / "mine"))
    assert findings(folder / "mine") == []
    again = oledsim("new", device, folder / "mine")
    assert again.returncode == 2 and "overwrites nothing" in again.stderr


@plain_build_only
def test_the_schema_is_current_and_agrees_with_the_reader():
    text = oledsim("schema", "--design").stdout
    assert text == (ROOT / "scenarios/schema/design.schema.json").read_text(), "run ./dev schema"
    validator = jsonschema.Draft7Validator(json.loads(text))
    for path in [*ROOT.glob("scenarios/**/design.json"), *ROOT.glob("tests/**/design.json")]:
        validator.validate(json.loads(path.read_text()))
    for wrong in [one(lable="x"), one(after="1s"), one(press={"left": "a"}), one(color="red"),
                  {**one(), "device": "optimis"}, {**one(), "device": {"type": "optimus", "x": 1}}]:
        assert not validator.is_valid(wrong), wrong
    page = (ROOT / "docs/faces.md").read_text()
    for fields in (validator.schema, validator.schema["definitions"]["face"]):
        assert [name for name in fields["properties"] if f"`{name}`" not in page] == []
