"""--trace: text, JSON Lines and VCD, and readers that misbehave."""
import json
import os
import re
import select
import subprocess

import pytest

from harness import PATIENCE, oledsim, rig, step, wait_for, write_json

BUS = {"id": "bus", "type": "cy7151"}
NKK = {"id": "nkk", "type": "cl04fl", "skip_boot": True}
ASK_ID, ID = b"\x1b\x01\xfeI", b"\x1b\x00\xffCY-1021V1.0"
OLD_TRACE = "   0.030320 bus -- host-open\n"
STEPS = [
    step("wait", for_="1.5s"),
    step("send", bytes="1B 01 FE 'G3000S' F800*6144"),
    step("click", key="bus.1"),
    step("send", bytes="1B 01 00"),
]


def flood(simulator):
    """Makes more trace than a pipe and the queue behind it hold."""
    simulator.do("send", bytes="1B01FE49*50000")


def test_a_text_trace_has_a_line_for_each_event(play, folder):
    assert play(rig(BUS, steps=STEPS), "--trace", folder / "logs/t.txt").returncode == 0
    lines = (folder / "logs/t.txt").read_text().splitlines()
    assert [line.split()[:3] for line in lines] == [
        ["1.500000", "bus", "->"], ["1.500000", "bus", "<-"], ["1.500000", "bus", "--"],
        ["1.600000", "bus", "--"], ["1.600000", "bus", "!!"]]
    assert len(lines[0]) < 120 and "12288" in lines[0]
    assert lines[1].endswith("1B 00 FF 4F 4B") and lines[2].endswith("key 1 down")
    assert "bad-address-complement: " in lines[4]


def test_a_json_lines_trace_has_the_same_events(play, folder):
    play(rig(BUS, steps=STEPS), "--trace", folder / "t.JSONL")
    command, reply, down, up, mistake = map(json.loads, (folder / "t.JSONL").open())
    assert command.items() >= {"event": "command", "time": 1.5, "device": "bus", "opcode": "G",
                               "direction": "to_device"}.items()
    assert reply.items() >= {"bytes": "1B 00 FF 4F 4B", "direction": "to_host"}.items()
    assert (down["key"], down["down"], up["down"], up["time"]) == ("bus.1", True, False, 1.6)
    assert mistake["code"] == "bad-address-complement"


def decode(path, signal, baud):
    result = subprocess.run(["sigrok-cli", "-i", path, "-I", "vcd", "-P",
                             f"uart:rx={signal}:baudrate={baud}", "-B", "uart=rx"],
                            capture_output=True, timeout=PATIENCE, check=True)
    return result.stdout


def changes(path, signal):
    """Returns (seconds, level) pairs, and checks that time only goes forwards."""
    head, body = path.read_text().split("$enddefinitions $end")
    count, unit = re.search(r"\$timescale (\d+) (\w+)", head).groups()
    code = re.search(rf"\$var wire 1 (\S+) {signal} ", head)[1]
    time, found = -1, []
    for word in body.split():
        if word[0] == "#":
            assert int(word[1:]) > time
            time = int(word[1:])
        elif word[1:] == code:
            found.append((time * int(count) / {"us": 1e6, "ns": 1e9}[unit], int(word[0])))
    return found


@pytest.mark.parametrize("timing", ["wire", "instant"])
def test_sigrok_decodes_the_lines_of_two_devices_at_once(play, folder, timing):
    frame = bytes([2]) + bytes(range(60, 255))
    frame += bytes([sum(frame) & 0xFF])
    trace = folder / "t.vcd"
    result = play(rig(BUS, "optimus", timing=timing, steps=[
        step("send", device="bus", bytes=ASK_ID.hex()),
        step("send", device="optimus", bytes=frame.hex()),
        step("wait", for_="20ms"), step("click", key="bus.1", for_="10ms"),
        step("send", device="bus", bytes=bytes(range(256)).hex()), step("wait", for_="23ms"),
    ]), "--trace", trace)
    assert result.returncode == 0
    assert decode(trace, "bus_to_device", 115200) == ASK_ID + bytes(range(256))
    assert decode(trace, "bus_to_host", 115200) == ID
    assert decode(trace, "optimus_to_device", 1000000) == frame
    assert decode(trace, "optimus_to_host", 1000000) == bytes([0, frame[-1]])
    assert changes(trace, "bus_key1") == [(0, 0), (0.02, 1), (0.03, 0)]
    request_end = changes(trace, "optimus_to_device")[-1][0]
    assert changes(trace, "optimus_to_host")[1][0] > request_end


def test_live_traces_are_written_as_things_happen(start, folder):
    simulator = start(rig(BUS, timing="wire"), "--trace", folder / "t.txt", "--trace",
                      folder / "t.vcd", "--trace", "-")
    port = simulator.open("bus")
    port.write(ASK_ID)
    assert port.read(len(ID)) == ID
    wait_for(lambda: "bus <- " in (folder / "t.txt").read_text())
    wait_for(lambda: decode(folder / "t.vcd", "bus_to_host", 115200) == ID)
    shown = b""
    while b"bus <- " not in shown:
        assert select.select([simulator.process.stdout], [], [], PATIENCE)[0]
        shown += simulator.process.stdout.readline()


def test_a_failed_write_is_reported_once(start):
    simulator = start(rig(BUS), "--trace", "/dev/full")
    for _ in range(3):
        simulator.do("click", key="bus.1", for_="1ms")
    assert simulator.stop() == 2
    assert simulator.stderr.count("/dev/full: cannot write") == 1


@pytest.mark.parametrize("reader", ["stalls", "leaves", "never comes"])
def test_no_reader_can_hang_or_kill_the_simulator(start, folder, reader):
    os.mkfifo(folder / "pipe")
    simulator = start(rig(BUS), "--trace", folder / "pipe" if reader == "never comes" else "-")
    if reader == "leaves":
        simulator.process.stdout.close()
    flood(simulator)
    simulator.do("discard")
    simulator.do("send", bytes=ASK_ID.hex())
    simulator.do("expect", bytes=ID.hex())
    assert simulator.stop() == 2
    assert simulator.stderr.count("cannot write the whole trace") == 1


def test_a_start_that_fails_leaves_an_old_trace_and_makes_no_new_one(folder):
    (folder / "old.txt").write_text(OLD_TRACE)
    path = write_json(folder / "rig.json", rig({**NKK, "design": "missing"}))
    result = oledsim("run", path, "--headless", "--trace", folder / "old.txt", "--trace",
                     folder / "new.vcd")
    assert result.returncode == 2 and "missing" in result.stderr
    assert (folder / "old.txt").read_text() == OLD_TRACE and not (folder / "new.vcd").exists()


def test_a_quiet_run_empties_an_old_trace(play, folder):
    (folder / "t.txt").write_text(OLD_TRACE)
    play(rig(BUS), "--trace", folder / "t.txt")
    assert (folder / "t.txt").read_text() == ""


@pytest.mark.parametrize("name", ["rig.json", "alias.txt", ".", "rig.json/t.txt"])
def test_a_trace_that_cannot_or_must_not_be_written_is_refused(folder, name):
    path = write_json(folder / "rig.json", rig(BUS))
    (folder / "alias.txt").symlink_to(path)
    assert oledsim("run", path, "--headless", "--trace", folder / name).returncode == 2
    assert json.loads(path.read_text()) == rig(BUS)


@pytest.mark.parametrize("option", ["--trace", "--record"])
@pytest.mark.parametrize("name", ["state/optimus.db", "./first.txt"])
def test_no_output_takes_the_place_of_storage_or_of_another(folder, option, name):
    result = oledsim("run", "optimus", "--headless", "--state", "state", "--trace", "first.txt",
                     option, name, cwd=folder)
    assert result.returncode == 2 and "another name" in result.stderr
    assert (folder / "state/optimus.db").read_bytes().startswith(b"SQLite")


def test_one_trace_file_cannot_hold_several_scenarios(folder):
    for name in "ab":
        write_json(folder / f"{name}.json", rig(BUS, steps=STEPS))
    assert oledsim("test", folder, "--trace", folder / "t.vcd").returncode == 2
    assert oledsim("test", folder, "--trace", "-").stdout.count("key 1 down") == 2
