"""oledsim test --explore. tests/interop/test_explore_hosts.py has the runs with programs."""
import json
import shutil
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import pytest
from exploring import (BOTH, COLLIDES, FAULTS, LOST_IN_BOOT, READINGS, SIZES, THREE_NODES, TOO_SLOW,
                       assert_caught, assert_survives, reproducers, scenario,
                       sending_an_image)
from harness import ROOT, oledsim, plain_build_only, step, write_json

DOWNLOAD = step("send", bytes="28 56 '0002' '001F'*6144")


def allowing_3_seconds(**device):
    return scenario("cl04fl", step("wait", for_="1s"), step("discard"), DOWNLOAD,
                    step("expect", bytes="61 79", within="900ms"),
                    step("expect_state", screen="board.1", on=True),
                    device={"skip_boot": True, **device})


@pytest.mark.parametrize("script, sentence", [
    (scenario("cy7151", step("wait", for_="1s"),
              step("send", bytes="1B 01 FE 'T' 1B 02 FD 'T' 1B 03 FC 'T'"),
              step("expect", bytes="1B00FF30*3"), device=THREE_NODES, timing="instant"), COLLIDES),
    (scenario("cl04fl", DOWNLOAD, step("expect_command", name="download-image", within="5s")),
     LOST_IN_BOOT),
    (allowing_3_seconds(), TOO_SLOW),
], ids=["three queries", "during boot", "three seconds"])
def test_a_script_that_bets_is_caught(play, script, sentence):
    assert_caught(play(script, *READINGS), sentence)


def test_a_reproducer_is_small_and_passes_without_its_reading(play, folder):
    script = allowing_3_seconds()
    script["devices"].append({"type": "pictiva"})
    for each in script["steps"][1:4]:
        each["device"] = "board"
    result = play(script, *READINGS, "--artifacts", folder / "out")
    (path,) = reproducers(result)
    saved = json.loads(Path(path).read_text())
    assert Path(path).parent.parent == folder / "out" and saved["version"] == 2
    assert [each["do"] for each in saved["steps"]] == ["wait", "discard", "send", "expect"]
    assert saved["devices"][0].pop("assume") == {"download_time": "3.5s"}
    assert len(saved["devices"]) == 1 and play(saved).returncode == 0


def test_reproducers_are_replaced_unless_edited_and_stay_out_of_the_suite(folder):
    def explore():
        return oledsim("test", ".", *READINGS, "--artifacts", "out", cwd=folder)
    write_json(folder / "bet.json", allowing_3_seconds())
    first, second = explore(), explore()
    assert reproducers(first) == reproducers(second) and "1 passed, 1 failed" in second.stdout
    saved = folder / reproducers(first)[0]
    write_json(folder / "bet.json", allowing_3_seconds(assume={"download_time": "3s"}))
    saved.write_text(edited := saved.read_text().replace("900ms", "901ms"))
    refused = oledsim("test", "bet.json", *READINGS, "--artifacts", "out", cwd=folder)
    assert saved.read_text() == edited and refused.returncode != 0
    saved.unlink()
    assert explore().returncode == 1 and saved.exists()
    write_json(folder / "bet.json", scenario("cl04fl"))
    assert explore().returncode == 0 and not list((folder / "out").iterdir())


def test_an_option_gives_way_to_the_reading_that_is_tried(play):
    script = scenario("optimus", step("send", bytes="08 00*195 sum8"),
                      step("expect", bytes="00 08 02 0000"), device={"id_ack": True})
    assert_caught(play(script, *READINGS), "fails if 08 is answered with the ID alone")


def test_what_must_match_is_listed_only_if_touched(play, folder):
    result = play(sending_an_image(folder, "cy7151"), *READINGS)
    assert_survives(result)
    assert "check on a board: cy7151 color_order" in result.stdout
    assert "bit_order" not in result.stdout


def test_readings_that_instant_timing_hides_are_named(play):
    result = play(allowing_3_seconds(), *READINGS, "--timing", "instant")
    assert_survives(result)
    assert "not tried: cl04fl download_time, which needs wire timing" in result.stdout


@pytest.mark.parametrize("type", SIZES)
def test_send_image_survives_both(play, folder, type):
    result = play(sending_an_image(folder, type), *BOTH, "--budget", 20, "-j2")
    assert_survives(result)
    assert ("faults  " in result.stdout) and ("skip" in result.stdout) == (type == "pictiva")


@plain_build_only
def test_the_careless_painter_is_caught_by_cause(folder):
    shutil.copytree(ROOT / "scenarios/examples/faults", folder / "my host")
    result = oledsim("test", "my host/careless.passes", *FAULTS, "--budget", 6, "-j2",
                     "--artifacts", "out", "--junit", "report.xml", cwd=folder)
    assert "6 variants of 97 exchanges: a sample from seed 0 within the budget" in result.stdout
    assert_caught(result, "fails if a byte of a request is ", cwd=folder)
    failures = ElementTree.parse(folder / "report.xml").findall(".//failure")
    assert len(failures) == len(reproducers(result)) == len({f.get("message") for f in failures})
    assert str(folder) not in (folder / reproducers(result)[0]).read_text()


def test_the_sample_is_the_same_at_any_number_of_jobs(play, folder):
    def struck(seed, jobs):
        script = {**sending_an_image(folder, "optimus"), "seed": seed}
        result = play(script, *FAULTS, "--budget", 20, "-j", jobs)
        assert "survives 20 faults" in result.stdout
        return result.stdout.splitlines()[-2].split()[0]  # the virtual time
    assert struck(1, 1) == struck(1, 2)


def test_a_script_is_not_struck(play):
    result = play(allowing_3_seconds(), *FAULTS)
    assert result.returncode == 0 and "no host that could answer a fault" in result.stdout


def test_a_failed_scenario_is_not_explored(play):
    result = play(scenario("optimus", step("expect", bytes="00")), *BOTH)
    assert result.returncode == 1 and "0 passed, 1 failed" in result.stdout


def test_the_trace_and_tap_hold_with_both_kinds(play, folder):
    script = sending_an_image(folder, "cy7151")
    play(script, "--trace", folder / "plain.txt")
    result = play(script, *BOTH, "--tap", "--trace", folder / "explored.txt")
    assert (folder / "explored.txt").read_text() == (folder / "plain.txt").read_text()
    lines = [line for line in result.stdout.splitlines() if not line.startswith("#")]
    assert [line[:4] for line in lines] == ["TAP ", "ok 1", "ok 2", "ok 3", "1..3"]
    assert not list(folder.glob("oledsim-*")), "a temporary folder was left"


@pytest.mark.parametrize("arguments, complaint", [
    (["--explore", "all"], "use assumptions or faults"),
    (["--budget", "5"], "add --explore faults"),
    ([*FAULTS, "--budget", "0"], "from 1 to 100000"),
    ([*FAULTS, "--update"], "run --update first"),
    ([*FAULTS, "--port", "board=absent"], "leave --port out"),
])
def test_bad_options_are_refused(play, arguments, complaint):
    result = play(scenario("optimus"), *arguments)
    assert result.returncode == 2 and complaint in result.stderr


def test_a_fault_strikes_a_run_of_bytes_and_its_diagnostic_may_be_allowed(play):
    steps = [step("fault", kind="drop", direction="to_host", nth=2, count=2),
             step("send", bytes="03 00*195 FF 03 00*195 sum8"), step("expect", bytes="00 03"),
             step("expect_silence", for_="1s")]
    assert "bad-checksum" in play(scenario("optimus", *steps)).stdout
    for code, status in ("bad-checksum", 0), ("bad-argument", 1):
        allowed = scenario("optimus", step("allow_diagnostic", code=code), *steps)
        assert play(allowed).returncode == status
    refused = play(scenario("optimus", step("fault", kind="drop", rate=0.5, count=2)))
    assert refused.returncode == 2 and '"count"' in refused.stderr
