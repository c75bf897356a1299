"""A design.json at work in a simulator."""
import json
import shutil

import pytest

from faces import (BUS, GREEN, KEYED, MENU, RED, WHITE, YELLOW, assert_passes, click, color, design,
                   face, film, wait, with_design)
from harness import oledsim, step, wait_for, write_json

MINI = KEYED["optimus"]
PLAYED = pytest.mark.parametrize("device", [BUS, MINI], ids=lambda device: device["type"])
TOUR = [face(1, "off", "0s"), color(1, RED, view="lit"), click(1), face(1, "on"), color(1, GREEN),
        click(1), click(1), wait("1s"), face(1, "on", "0s"), click(1), face(1, "off"),
        click(2), face(1, "busy"), wait("1.8s"), color(1, YELLOW), face(1, "done"), color(1, WHITE),
        face(2, "back", "0s"), click(2), face(1, "off"), face(2, "more")]


@pytest.mark.parametrize("timing", ["wire", "instant"])
@pytest.mark.parametrize("device", KEYED.values(), ids=KEYED)
def test_the_menu_works(folder, play, device, timing):
    design(folder, device)
    assert_passes(play(with_design(device, *TOUR, timing=timing)))


@PLAYED
def test_it_works_under_each_reading_of_the_manual(folder, device):
    design(folder, device)
    schema = json.loads(oledsim("schema").stdout)["definitions"]["device"]["allOf"]
    rows, = [case["then"]["properties"]["assume"]["properties"] for case in schema
             if case["if"]["properties"]["type"]["const"] == device["type"]]
    steps = [wait("2s"), click(1), face(1, "on", "2s"), color(1, GREEN),
             step("expect_state", screen="d.1", on=True), click(2), face(2, "back", "3s")]
    for name, row in rows.items():
        for reading in row.get("enum", [])[1:]:
            write_json(folder / f"{name}-{reading}.json",
                       with_design({**device, "assume": {name: reading}}, *steps))
    assert_passes(oledsim("test", folder))


def test_a_wrong_face_fails_and_a_misspelt_one_is_told(folder, play):
    design(folder, BUS)
    assert "face: expected on, actual off" in play(with_design(BUS, face(1, "on"))).stdout
    assert 'did you mean "busy"?' in play(with_design(BUS, face(1, "bussy"))).stdout


def test_it_polls_the_bus_and_so_misses_what_a_real_host_would(folder, play):
    design(folder, BUS)
    assert_passes(play(with_design(
        BUS, step("expect_command", name="get-switch", args={"node": 2}), wait("30ms"),
        step("click", key="d.1", for_="1ms"),
        step("expect_no_command", name="show-slot", for_="1s"),
        step("click", key="d.1", for_="30ms"),
        step("expect_command", name="show-slot", args={"node": 1, "slot": 1}))))


@PLAYED
@pytest.mark.parametrize("direction", ["to_device", "to_host"])
@pytest.mark.parametrize("kind", ["drop", "corrupt", "insert"])
def test_it_gets_through_a_bad_line(folder, play, device, direction, kind):
    design(folder, device)
    rate = 0.0002 if device == MINI and direction == "to_device" else 0.01
    toggles = [each for name in ("on", "off") * 3 for each in (
        step("click", key="d.1", for_="400ms"), face(1, name, "20s"), wait("1s"))]
    assert_passes(play(with_design(
        device, step("fault", kind=kind, direction=direction, rate=rate), *toggles,
        step("fault", kind="clear"), wait("7s"), color(1, RED), face(2, "more", "0s"),
        strict=False)))


@PLAYED
def test_it_comes_back_after_silence(folder, play, device):
    design(folder, device)
    assert_passes(play(with_design(
        device, click(2), step("fault", kind="mute"), wait("10s"), step("fault", kind="clear"),
        face(1, "done", "6s"), wait("1s"), click(2), face(1, "off"), strict=False)))


def test_a_dead_node_holds_up_no_other_and_gets_its_face_back(folder, play):
    design(folder, BUS)
    assert_passes(play(with_design(
        BUS, click(1), step("fault", kind="dead_node", key="d.1"), click(2), face(2, "back"),
        *[click(2), face(2, "more"), click(2), face(2, "back")] * 5,
        step("fault", kind="clear"), face(1, "busy"))))


@pytest.mark.parametrize("device", KEYED.values(), ids=KEYED)
def test_power_unplugging_and_snapshots(folder, play, device):
    design(folder, device)
    assert_passes(play(with_design(
        device, click(1), step("unplug"), wait("1s"), step("plug"), face(1, "on"),
        click(2), step("power_cycle"), face(1, "off"), color(1, RED, view="lit"),
        click(2), face(1, "busy"), wait("1s"), step("snapshot"), click(2), face(1, "off"),
        step("restore"), face(1, "busy", "50ms"), wait("800ms"), face(1, "busy", "0s"),
        face(1, "done", "600ms"))))


@pytest.mark.parametrize("moment", ["200us", "1ms", "1500us", "2ms", "10ms"])
def test_a_step_that_sends_takes_the_bus_cleanly(folder, play, moment):
    design(folder, BUS)
    assert_passes(play(with_design(
        BUS, wait(moment), step("send", bytes="1B 01 FE 'I'"),
        step("expect", bytes="1B 00 FF 'CY-1021V1.0'"), click(1), step("expect_silence", for_="1s"),
        face(1, "off", "0s"))))


def test_a_spawned_host_that_does_nothing_cannot_pass_on_the_players_work(folder, play):
    design(folder, BUS)
    result = play(with_design(BUS, step("spawn", command=["sleep", "60"]), click(1),
                              color(1, GREEN, within="100ms")))
    assert result.returncode == 1 and "expect_screen" in result.stdout


def test_a_host_takes_over_for_good_and_its_picture_is_no_face(folder, start):
    simulator = start(design(folder, BUS), "--timing", "instant")
    port = simulator.open("cy7151")
    port.write(b"\x1b\x01\xfeG3000S" + b"\x00\x1f" * 6144)
    assert port.read(5) == b"\x1b\x00\xffOK"
    port.close()
    wait_for(lambda: not simulator.device("cy7151")["connected"])
    simulator.do("click", key="cy7151.2")
    assert "face" not in simulator.do("state", screen="cy7151.1")
    assert simulator.do("state", screen="cy7151.2")["face"] == "more"
    assert simulator.codes() == []


def test_saving_the_file_loads_it_again(folder, start):
    simulator = start(design(folder, MINI))
    design(folder, MINI, start={"1": "on", "2": "more"})
    simulator.do("expect_state", screen="optimus.1", face="on", within="30s")
    simulator.do("click", key="optimus.1")
    simulator.do("expect_state", screen="optimus.1", face="off", within="5s")


@PLAYED
@pytest.mark.parametrize("timing", ["wire", "instant"])
@pytest.mark.parametrize("taken_over", [False, True], ids=["alone", "taken over"])
def test_a_recording_replays_without_the_original(folder, start, device, timing, taken_over):
    film(folder / "art/a.gif", (RED, 400), (GREEN, 450))
    busy = {"picture": "../art/a.gif", "press": "done"}
    design(folder, device, faces={**MENU["faces"], "busy": busy})
    simulator = start(with_design(device, timing=timing), "--record", folder / "out/run.json")
    simulator.do("click", key="d.1", for_="50ms")
    simulator.do("pause")
    for each in [step("power_cycle"), click(2), wait("1s"), step("snapshot"), step("unplug"),
                 wait("70ms"), step("plug"), click(1), step("restore"), wait("333ms")]:
        simulator.do(**each)
    if taken_over:
        simulator.open("d")
        simulator.do("click", key="d.2")
    simulator.stop()
    for original in ("design", "art"):
        shutil.rmtree(folder / original)
    assert '"face": "busy"' in (folder / "out/run.json").read_text()
    assert_passes(oledsim("test", folder / "out"))
