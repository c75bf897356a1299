"""--record: a live run becomes a scenario that replays it."""
import json
import random
import resource
import shutil
import signal

import pytest
from PIL import Image

from harness import (OLEDSIM, ROOT, oledsim, plain_build_only, rig, step, wait_for, write_json)

BUS = {"id": "bus", "type": "cy7151"}
NKK = {"id": "nkk", "type": "cl04fl", "skip_boot": True}
ASK_ID, ID = b"\x1b\x01\xfeI", b"\x1b\x00\xffCY-1021V1.0"
ANIMATE = "2E 71 '0001' '0003' '01' '1E'"  # the left switch, every 30 ms


def steps_of(path, *kinds):
    return [s for s in json.loads(path.read_text())["steps"] if s["do"] in kinds]


def assert_replays(path):
    result = oledsim("test", path)
    assert result.returncode == 0, result.stdout + result.stderr


def replay_with(path, device, **options):
    """The exit status of a replay with other options for one device."""
    scenario = json.loads(path.read_text())
    scenario["devices"][device].update(options)
    return oledsim("test", write_json(path.with_name("changed.json"), scenario)).returncode


def noise(path, size, seed=0):
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.frombytes("RGB", size, random.Random(seed).randbytes(size[0] * size[1] * 3)).save(path)
    return str(path)


def events(trace):
    """What a trace shows of the devices. Two devices at one instant may come in either order."""
    lines = [line for line in map(json.loads, trace.open())
             if line["event"] in ("command", "reply", "key", "beep")]
    return sorted(lines, key=lambda line: (line["time"], line["device"]))


@pytest.mark.parametrize("timing", ["wire", "instant"])
def test_a_host_s_session_replays_and_fails_on_another_device(start, folder, timing):
    recording = folder / "run.json"
    simulator = start(rig(BUS, timing=timing), "--record", recording, "--speed", 10)
    port = simulator.open("bus")
    port.write(ASK_ID)
    assert port.read(len(ID)) == ID
    port.write(b"\x1b\x01\xfeG3000S" + b"\xf8\x00" * 3072 + b"\x00\x1f" * 3072)
    assert port.read(5) == b"\x1b\x00\xffOK"
    assert simulator.stop(signal.SIGINT) == 0

    assert_replays(recording)
    assert json.loads(recording.read_text())["version"] == 2
    assert steps_of(recording, "send")[0]["bytes"] == "1B 01 FE 49"
    assert recording.stat().st_size < 4000
    assert Image.open(folder / "run.files/bus.1.png").getpixel((0, 0)) == (255, 0, 0)
    assert replay_with(recording, 0, firmware="V2.0") == 1
    assert list(folder.glob(".run*")) == []


@pytest.mark.parametrize("timing", ["wire", "instant"])
@pytest.mark.parametrize("seed", range(3))
def test_a_replay_repeats_every_event_at_its_instant(start, folder, timing, seed):
    chance = random.Random(seed)
    actions = [
        step("send", device="nkk", bytes=ANIMATE), step("send", device="nkk", bytes="26 52 58"),
        step("send", device="nkk", bytes="2E 31 '00'"), step("send", device="nkk", bytes="265165"),
        step("send", device="bus", bytes=ASK_ID.hex() + "*3"),
        step("send", device="optimus", bytes="02 00*195 sum8"),
        step("send", device="optimus", bytes=chance.randbytes(300).hex() + " 22 5C 27 'text'*9"),
        *[step(do, key=key) for do in ("press", "release") for key in ("nkk.1", "optimus.2")],
        *[step(do, device="nkk") for do in ("power_cycle", "eject", "insert", "unplug")],
        *[step("plug", device="nkk")] * 2, *[step("wait", for_="3ms")] * 4,
        step("fault", device="bus", kind="corrupt", direction="both", rate=0.1, id=7),
        step("fault", device="nkk", kind="delay", direction="both", nth=2, for_="20ms"),
        step("fault", device="nkk", kind="bounce"), step("fault", device="bus", kind="clear"),
        step("snapshot"), step("restore"), step("pause"), step("resume"), step("speed", factor=30),
    ]
    simulator = start(rig(BUS, NKK, "optimus", timing=timing, seed=seed), "--record",
                      folder / "run.json", "--trace", folder / "live.jsonl", "--speed", 5)
    simulator.do("snapshot")
    for _ in range(300):
        simulator.do(**chance.choice(actions))
    simulator.stop()
    result = oledsim("test", folder / "run.json", "--trace", folder / "replay.jsonl")
    assert result.returncode == 0, result.stdout + result.stderr
    assert len(events(folder / "live.jsonl")) > 50
    assert events(folder / "replay.jsonl") == events(folder / "live.jsonl")


def test_a_reply_at_another_time_fails_the_replay(start, folder):
    recording = folder / "run.json"
    simulator = start(rig(NKK, steps=[step("pause"), step("send", bytes=ANIMATE),
                                      step("wait", for_="100ms")]), "--record", recording)
    wait_for(lambda: simulator.do("clock")["time"] >= 0.1)
    simulator.stop()
    text = recording.read_text()
    assert_replays(recording)
    for period in ["31 44", "31 46"]:  # 29 and 31 ms
        recording.write_text(text.replace("31 45", period))
        assert oledsim("test", recording).returncode == 1


def test_a_recording_checks_how_its_screens_are_lit(start, folder):
    recording = folder / "run.json"
    simulator = start(rig("optimus"), "--record", recording)
    simulator.do("send", bytes="02 00*195 sum8")  # on
    simulator.do("send_image", screen="optimus.1", file=noise(folder / "a.png", (96, 96)))
    simulator.do("send", bytes="03 00*195 sum8")  # off
    simulator.stop()
    assert_replays(recording)
    scenario = json.loads(recording.read_text())
    steps = [s for s in scenario["steps"] if s["do"] not in ("expect_state", "expect_silence")]
    off = max(i for i, s in enumerate(steps) if s["do"] == "send")
    scenario["steps"] = steps[:off] + [s for s in steps[off:] if s["do"] == "expect_screen"]
    assert oledsim("test", write_json(folder / "left-on.json", scenario)).returncode == 1
    scenario["steps"] = [s for s in scenario["steps"] if s.get("view") != "lit"]
    assert_replays(write_json(folder / "pixels-only.json", scenario))


def test_a_recording_carries_its_storage_and_designs_when_moved(start, folder):
    noise(folder / "work/art/1/0.png", (96, 64), 1)
    noise(folder / "work/keys/1.png", (50, 50), 2)
    path = write_json(folder / "work/rig.json", rig(
        {**BUS, "design": "art"}, NKK, {"id": "mini", "type": "optimus", "design": "keys"}))
    options = ["--state", folder / "work/state", "--fit"]
    earlier = start(path, *options)
    earlier.do("send_image", screen="nkk.1", slot=1, file=noise(folder / "a.png", (96, 64), 3))
    earlier.stop()

    noise(folder / "work/out/run.files/bus-design/1/0 stale.png", (96, 64), 4)
    simulator = start(path, *options, "--record", folder / "work/out/run.json")
    simulator.do("send_image", screen="nkk.2", slot=1, file=noise(folder / "b.png", (96, 64), 5))
    simulator.stop()
    shutil.move(folder / "work/out", folder / "moved")
    shutil.rmtree(folder / "work")
    assert_replays(folder / "moved/run.json")
    assert replay_with(folder / "moved/run.json", 1, storage="blank.db") == 1


def test_the_demo_replays(start, folder):
    simulator = start(None, "--record", folder / "run.json", "--speed", 20)
    for device in simulator.do("devices")["devices"]:
        simulator.do("click", key=device["screens"][0], for_="500ms")
    simulator.do("wait", for_="2s")
    simulator.stop()
    assert '"face": "muted"' in (folder / "run.json").read_text()
    assert not steps_of(folder / "run.json", "send")
    assert_replays(folder / "run.json")


def test_the_demo_replays_when_its_player_is_cut_off(start, folder):
    simulator = start(None, "--record", folder / "run.json")
    mini = next(d["id"] for d in simulator.do("devices")["devices"] if d["type"] == "optimus")
    simulator.do("pause")
    for interruption in [step("power_cycle", device=mini), step("send", device=mini, bytes="00")]:
        simulator.do("click", key=f"{mini}.1", for_="1ms")
        simulator.do(**interruption)
        simulator.do("wait", for_="300ms")
    simulator.stop()
    assert len(steps_of(folder / "run.json", "cut_short")) == 1
    assert_replays(folder / "run.json")


def test_a_killed_recording_holds_what_came_before(start, folder):
    recording = folder / "run.json"
    simulator = start(rig(BUS, NKK), "--record", recording, "--speed", 100)
    simulator.do("send", device="nkk", bytes=ANIMATE)
    simulator.do("send", device="bus", bytes=ASK_ID.hex())
    wait_for(lambda: recording.stat().st_size > 100000)
    simulator.stop(signal.SIGKILL)
    assert_replays(recording)
    assert replay_with(recording, 0, firmware="V2.0") == 1


@plain_build_only
def test_a_recording_ends_within_the_limits_of_a_scenario(start, folder):
    simulator = start(rig("pictiva"), "--record", folder / "run.json")
    data = random.Random(0).randbytes(256).hex()
    while "size limit" not in simulator.stderr:
        simulator.do("send", bytes=f"440100{data}*40000")
    assert simulator.stop() == 2
    assert_replays(folder / "run.json")


def test_a_full_disk_leaves_a_valid_recording(start, folder):
    simulator = start(rig(BUS), "--record", folder / "run.json",
                      preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000)))
    wait_for(lambda: simulator.do("send", bytes=ASK_ID.hex()) and "ends here" in simulator.stderr)
    assert simulator.stop() == 2
    assert simulator.stderr.count("run.json: cannot write it") == 1
    assert_replays(folder / "run.json")


def test_a_start_that_fails_leaves_an_old_recording(folder):
    oledsim("exec", "optimus", "--headless", "--record", folder / "run.json", "--", "true")
    old = (folder / "run.json").read_text()
    path = write_json(folder / "rig.json", rig({**NKK, "design": "missing"}))
    assert oledsim("run", path, "--headless", "--record", folder / "run.json").returncode == 2
    assert (folder / "run.json").read_text() == old
    assert list(folder.glob(".run*")) == []


@pytest.mark.parametrize("name", ["rig.json", ".", "-", "/dev/null", "rig.json/run.json"])
def test_a_recording_that_cannot_or_must_not_be_written_is_refused(folder, name):
    write_json(folder / "rig.json", rig(BUS))
    assert oledsim("run", "rig.json", "--headless", "--record", name, cwd=folder).returncode == 2
    assert json.loads((folder / "rig.json").read_text()) == rig(BUS)


def test_a_recording_will_not_replace_the_rig_s_own_storage(folder):
    result = oledsim("run", "cy7151", "--headless", "--state", "run.files", "--record", "run.json",
                     cwd=folder)
    assert result.returncode == 2 and "another name" in result.stderr


MIRRORED_HOST = """
import os, serial, subprocess, sys
def press(key): subprocess.run([sys.argv[1], "ctl", "--dir", sys.argv[2], "press", key], check=True)
bus, nkk, mini = (serial.Serial(os.environ["OLEDSIM_PORT_" + id], baud, timeout=60)
                  for id, baud in [("BUS", 115200), ("NKK", 115200), ("OPTIMUS", 1000000)])
bus.write(b"\\x1b\\x01\\xfeI"); bus.read(14)
press("bus.1"); bus.write(b"\\x1b\\x01\\xfeT"); assert bus.read(4).endswith(b"1")
nkk.write(b"\\x26\\x52\\x58"); nkk.read_until(b"\\x79")
press("nkk.1"); nkk.read(1)
subprocess.run([sys.argv[1], "ctl", "--dir", sys.argv[2], "click", "optimus.2"], check=True)
mini.read(4)
"""


def test_a_mirrored_board_s_replies_become_a_test_of_the_model(folder):
    board = write_json(folder / "board.json", rig({**BUS, "firmware": "V9.9"}, NKK, "optimus"))
    twin = write_json(folder / "twin.json",
                      rig(BUS, {"id": "nkk", "type": "cl04fl"}, "optimus", timing="wire"))
    recording = folder / "run.json"
    result = oledsim("exec", board, "--headless", "--dir", folder / "board", "--",
                     OLEDSIM, "exec", twin, "--headless", "--record", recording,
                     "--mirror", "bus=/dev/ttyUSB0", "--mirror", "nkk=/dev/ttyUSB1",
                     "--mirror", "optimus=/dev/ttyUSB2", "--",
                     "/usr/bin/python3", "-c", MIRRORED_HOST, OLEDSIM, folder / "board")
    assert result.returncode == 0, result.stderr
    assert [s["key"] for s in steps_of(recording, "press")][:3] == ["bus.1", "nkk.1", "optimus.2"]
    assert not any("not_before" in s for s in steps_of(recording, "expect"))
    assert oledsim("test", recording).returncode == 1
    assert replay_with(recording, 0, firmware="V9.9") == 0


@pytest.mark.parametrize("version", [1, 2])
def test_files_of_each_version_still_pass(version):
    result = oledsim("test", ROOT / f"tests/samples/scenario-v{version}")
    assert result.stdout.endswith("2 passed, 0 failed\n"), result.stdout + result.stderr
