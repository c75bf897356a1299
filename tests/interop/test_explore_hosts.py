"""Our own hosts survive both explorations, and programs that bet do not."""
from pathlib import Path

import pytest
from exploring import (BOTH, COLLIDES, FAULTS, LOST_IN_BOOT, READINGS, SIZES, THREE_NODES,
                       TOO_SLOW, assert_caught, assert_survives, reproducers, scenario, spawn,
                       uploading)
from harness import ROOT, oledsim, step

EXAMPLES = ROOT / "scenarios/examples"
MONO = {"nodes": [{"panel": "64x48"}]}
LONG = {"timeout": 600}


# A variant of idle.json is ten minutes of polls, and one of chooser.json starts a compiler.
@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*/*.json")), ids=lambda path: path.name)
def test_an_example_survives_both(path):
    budget = {"idle.json": 6}.get(path.name, 20)
    assert_survives(oledsim("test", path, *BOTH, "--budget", budget, "-j2", **LONG))


@pytest.mark.parametrize("type", SIZES)
def test_upload_survives_both(play, folder, type):
    assert_survives(play(uploading(folder, type), *BOTH, "--budget", 20, "-j2", **LONG))


@pytest.mark.parametrize("name, sentence", [("during_boot", LOST_IN_BOOT),
                                            ("three_seconds", TOO_SLOW)], ids=["boot", "3s"])
def test_a_download_that_bets_is_caught_and_its_careful_twin_is_not(play, name, sentence):
    def explore(*arguments):
        return play(scenario("cl04fl", spawn(name, *arguments), step("expect_exit"),
                             host_clock="virtual"), *READINGS, "-j2", **LONG)
    assert_caught(explore(), sentence)
    assert_survives(explore("careful"))


def test_only_a_late_reply_finds_a_host_that_keeps_old_ones(play):
    def explore(*arguments):
        return play(scenario("cy7151", spawn("stale_replies", *arguments), step("expect_exit")),
                    *FAULTS, "-j2", **LONG)
    result = explore()
    assert_caught(result, "fails if a reply is late by 1")
    assert result.stdout.count("fails if") == 1 and "every fault on each" in result.stdout
    assert_survives(explore("careful"))


def test_a_reply_that_comes_during_the_hosts_pause_is_tried(play):
    def explore(*arguments):
        return play(scenario("cy7151", step("press", key="board.1"), spawn("pauses", *arguments),
                             step("expect_exit"), device=THREE_NODES), *FAULTS, "-j2", **LONG)
    assert_caught(explore(), "fails if a reply is late by 1.14")
    assert_survives(explore("careful"))


def clicking(*arguments):
    return scenario("cy7151", spawn("short_click", *arguments), step("wait", for_="100ms"),
                    step("click", key="board.1", for_="200ms"), step("expect_output", text="click"),
                    host_clock="virtual")


def test_time_to_recover_does_not_turn_a_click_into_a_hold(play):
    result = play(clicking("careful"), *FAULTS, "--budget", 16, "-j2", **LONG)
    assert_survives(result)
    assert "only with time to recover" in result.stdout


def test_one_mistake_is_one_finding_whose_reproducer_a_careful_host_passes(play):
    result = play(clicking(), *FAULTS, "--budget", 8, "-j2", **LONG)
    assert_caught(result, "fails if a reply is lost")
    assert result.stdout.count("fails if a reply is lost") == 1
    for path in map(Path, reproducers(result)):
        path.write_text(path.read_text().replace('"short_click"', '"short_click","careful"'))
        mended = oledsim("test", path)
        assert mended.returncode == 0, mended.stdout


def test_a_longer_wait_does_not_excuse_a_host_that_was_not_held_up(play):
    result = play(scenario("cl04fl", spawn("downloads_when_ready"),
                           step("expect_output", text="ready"), step("wait", for_="500ms"),
                           step("click", key="board.1"), step("expect_output", text="pressed"),
                           host_clock="virtual"), *READINGS, "-j2", **LONG)
    assert_caught(result, "fails if a click that ends during a command is lost")


def test_readings_that_fail_only_together_are_narrowed_down(play):
    script = scenario("cy7151", spawn("hurries"), step("expect_exit"), host_clock="virtual")
    result = play(script, *READINGS, "-j2", **LONG)
    assert_caught(result, "it survives each of these alone, but not all at once")
    assert result.stdout.count("fails if") == 2
    assert "saving takes 1 s" in result.stdout and "takes 0.5 s to start" in result.stdout


def test_a_host_on_the_wall_clock_stays_there(play):
    result = play(scenario("cy7151", spawn("stale_replies", "careful"), step("expect_exit"),
                           host_clock="wall"), *FAULTS, "--budget", 3, "-j2", **LONG)
    assert_survives(result)
    assert "virtual host clock" not in result.stdout


def test_a_host_that_passes_only_once_is_not_called_sound(play):
    once = step("spawn", command=["mkdir", "was-here"])
    result = play(scenario("cy7151", once, step("expect_exit"), host_clock="virtual"), *READINGS)
    assert result.returncode == 1 and "cannot be explored" in result.stdout


def test_a_careful_host_is_not_reported_for_what_the_scenario_pins(play, folder):
    result = play(scenario(
        "cy7151",
        step("expect_state", screen="board.1", on=True, brightness=15),
        step("fault", kind="corrupt", nth=4, byte="3F"),
        spawn("wakes"),
        step("expect_diagnostic", code="unknown-command", within="10ms"),
        step("fault", kind="clear"),
        step("expect", bytes="1B 00 FF 'OK'", not_before="1.1s", within="1.2s"),
        step("expect_no_command", name="set-brightness", for_="20ms"),
        step("wait", for_="60ms"),
        step("expect_state", screen="board.1", brightness=3),
        step("screenshot", screen="board.1", file="dim.png"),
        step("click", key="board.1", for_="80ms"),
        step("expect_exit", within="10ms"), host_clock="virtual"),
        *BOTH, "--budget", 12, "-j2", **LONG)
    assert_survives(result)
    assert "3 passed" in result.stdout and "only with time to recover" in result.stdout
    assert [path.name for path in folder.glob("*.png")] == ["dim.png"]


def test_a_picture_that_was_there_once_does_not_pass_for_the_last(play):
    result = play(scenario("cy7151", spawn("blinks"), step("expect_exit"),
                           step("expect_screen", screen="board.1", color="#FFFFFF"), device=MONO),
                  *FAULTS, "--budget", 6, "-j2", **LONG)
    assert result.returncode == 1 and "fails if a byte of a request is lost" in result.stdout


def test_a_program_that_bets_is_caught_and_its_careful_twin_is_not(play):
    def polling(*arguments):
        return scenario("cy7151", spawn("three_queries", *arguments), step("expect_exit"),
                        device=THREE_NODES)
    result = play(polling(), *READINGS, "-j2", **LONG)
    assert_caught(result, COLLIDES)
    assert result.stdout.count("fails if") == 1 and "on the virtual host clock" in result.stdout
    assert_survives(play(polling("careful"), *READINGS, "-j2", **LONG))
