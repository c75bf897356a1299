"""The JSON Schema, the step table and the docs agree, and the docs' examples run."""
import functools
import json
import re
import shutil

import jsonschema
import pytest

from desktop import is_built_with
from faces import HAS_LABELS
from harness import ROOT, oledsim, plain_build_only, rig, step

SCHEMA_FILE = ROOT / "scenarios/schema/scenario.schema.json"
PAGE = (ROOT / "docs/scenarios.md").read_text()
REMARKS = {"$schema", "description", "comment"}
EXAMPLE = re.compile(r"(?:^<!-- in: (\S+) -->\n+)?^ *```json\n(.*?)^ *```", re.M | re.S)


@functools.cache
def schema():
    return json.loads(oledsim("schema").stdout)


def cases(union):
    """The schema of each step or device, by its name."""
    return {next(iter(case["if"]["properties"].values()))["const"]: case["then"]
            for case in schema()["definitions"][union]["allOf"]}


def keys_of(body):
    """Whether each key is required."""
    return {key: key in body.get("required", []) for key in body["properties"].keys() - REMARKS
            if key != "do"}


def rows_under(heading):
    """The rows of every table whose first column has this heading."""
    tables = re.findall(rf"^\| {heading} \|.*\n\|-.*\n((?:\|.*\n)+)", PAGE, re.M)
    return [[row.split("|")[1:-1] for row in table.splitlines()] for table in tables]


def keys_in(cell):
    return {key: bool(bold) for bold, key in re.findall(r"(\*\*)?`([^`]+)`", cell)}


def examples():
    for page in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]):
        text = page.read_text()
        for found in EXAMPLE.finditer(text):
            line = text.count("\n", 0, found.start(2))
            yield pytest.param(found[1], found[2], id=f"{page.name}:{line}")


def mistakes_in(scenario):
    return [f"{list(error.path)}: {error.message[:200]}"
            for error in jsonschema.Draft7Validator(schema()).iter_errors(scenario)]


def test_the_shipped_schema_is_the_program_s_own():
    jsonschema.Draft7Validator.check_schema(schema())
    assert json.loads(SCHEMA_FILE.read_text()) == schema(), "run ./dev schema"


def test_the_page_has_every_step_with_its_fields():
    listed = {name: keys_in(row[1]) for table in rows_under("Step") for row in table
              for name in keys_in(row[0])}
    assert listed == {name: keys_of(body) for name, body in cases("step").items()}


def test_the_page_has_every_key_of_a_file_and_of_each_device():
    file_keys, common = (keys_in("".join(row[0] for row in table)) for table in rows_under("Key"))
    assert file_keys == keys_of(schema())
    listed = {name: {**common, **keys_in(row[1])} for row in rows_under("Type")[0]
              for name in keys_in(row[0])}
    assert listed == {name: keys_of(body) for name, body in cases("device").items()}


def test_the_page_has_every_fault():
    assert [name for row in rows_under("Fault")[0] for name in keys_in(row[0])] == \
        cases("step")["fault"]["properties"]["kind"]["enum"]


@plain_build_only
def test_every_scenario_in_the_tree_fits_the_schema():
    paths = [path for top in ["scenarios", "tests/samples"]
             for path in (ROOT / top).rglob("*.json") if path != SCHEMA_FILE
             and not path.name.startswith("design.")]
    assert len(paths) > 100
    checked = set()
    for path in paths:
        scenario = json.loads(path.read_text())
        fresh = {json.dumps(each) for each in scenario.get("steps", [])} - checked
        checked |= fresh
        assert mistakes_in({**scenario, "steps": [*map(json.loads, fresh)]}) == [], path


def with_step(do, **fields):
    return rig("cy7151", steps=[step(do, **fields)])


@pytest.mark.parametrize("scenario", [
    {"steps": []}, rig(), rig("cy7151", version=3), rig("cy7151", timming="wire"),
    rig("cy7151", timing="fast"), rig("cy7151", seed=-1), rig("cy715"), rig({"id": "a"}),
    rig({"type": "optimus", "id": "../a"}), rig({"type": "optimus", "skip_boot": True}),
    rig({"type": "cl04fl", "skip_boot": "yes"}), rig({"type": "cl04fl", "firmware": "2"}),
    rig({"type": "cy7151", "nodes": [{"address": 17}]}), rig({"type": "cy7151", "firmware": "1"}),
    rig("cy7151", steps=[{"bytes": "00"}]), with_step("sned", bytes="00"), with_step("send"),
    with_step("send", bytes="0x1B"), with_step("send", bytes="1B 0"), with_step("send", bytes=""),
    with_step("send", bytes="??"), with_step("send", bytes="'open"),
    with_step("send", bytes="00*1F"), with_step("send", bytes="11*11 " * 200 + "!"),
    with_step("wait", for_=100), with_step("wait", for_="100"), with_step("press", key="cy7151"),
    with_step("expect", bytes="00", witin="1s"), with_step("spawn", command="ls -l"),
    with_step("expect_screen", screen="cy7151.1", color="red"), with_step("speed", factor=0),
    with_step("expect_screen", screen="cy7151.1", color="#000000", region=[0, 0, 1]),
    with_step("fault", kind="melt"), with_step("repeat", times=2, steps=[step("wait")]),
])
def test_the_schema_and_the_program_refuse_the_same_mistakes(play, scenario):
    assert mistakes_in(scenario)
    assert play(scenario).returncode == 2


@pytest.mark.parametrize("scenario", [
    rig({"type": "cy7151", "comment": ["any", "remark"]}, seed=2 ** 53 - 1, description="x"),
    with_step("send", bytes=" 1b02 'a b'*2\nF800 * 3 sum8 "), with_step("wait", for_=".5 s"),
    with_step("wait", for_="250µs"), with_step("expect_state", screen="cy7151.1", width="0x60"),
])
def test_the_schema_and_the_program_accept_the_same_liberties(play, scenario):
    assert mistakes_in(scenario) == []
    assert play(scenario).returncode == 0


def check_example_design(folder, text):
    if not HAS_LABELS:
        pytest.skip("built without labels")
    (folder / "design.json").write_text(text)
    result = oledsim("card", "check", folder)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize("home, text", examples())
def test_an_example_in_the_docs_passes(folder, home, text):
    if "faces" in json.loads(text):
        check_example_design(folder, text)
        return
    assert mistakes_in(json.loads(text)) == []
    if "panel_screenshot" in text and is_built_with("window", "disabled"):
        pytest.skip("built with no window")
    place = folder / (home or "empty")
    if home:
        shutil.copytree(ROOT / "scenarios", folder / "scenarios")
    place.mkdir(exist_ok=True)
    (place / "example.json").write_text(text)
    result = oledsim("test", "example.json", cwd=place)
    assert result.returncode == 0, result.stdout + result.stderr
