"""test --port, with a simulator as the board."""
import os
import pty
import re
import select
import subprocess

import pytest
from harness import OLEDSIM, PATIENCE, oledsim, rig, step, wait_for, write_json

NKK = {"id": "dev", "type": "cl04fl", "skip_boot": True}
BUS = {"id": "dev", "type": "cy7151"}
MINI = {"id": "dev", "type": "optimus"}
LONG = "30s"
GREETING = step("expect", bytes="11 FD0001 FE0010", within=LONG)


def exchange(request, reply):
    return [step("send", bytes=request), step("expect", bytes=reply, within=LONG)]


INFO = exchange("1B 01 FE 'I'", "1B 00 FF 'CY-1021V1.0'")
SAVE = exchange("1B 01 FE 'S001'", "1B 00 FF 'OK'")


def on_board(play, board, scenario, *options):
    return play(scenario, "--port", f"dev={board.dir}/dev", *options)


def assert_verdict(result, passed=0, skipped=0):
    assert result.returncode == (0 if passed else 1), result.stdout + result.stderr
    summary = result.stdout.strip().splitlines()[-1]
    assert (f"{passed} passed" in summary) and (not skipped or f"{skipped} skipped" in summary)


def test_it_runs_through_libserialport(folder, monkeypatch):
    monkeypatch.setenv("LIBSERIALPORT_DEBUG", "1")
    scenario = write_json(folder / "info.json", rig(BUS, steps=INFO))
    result = oledsim("exec", "cy7151", "--headless", "--strict", "--",
                     OLEDSIM, "test", scenario, "--port", "dev=/dev/ttyUSB0")
    assert_verdict(result, passed=1)
    assert "sp_nonblocking_write" in result.stderr


def test_the_board_answers_and_not_the_model(start, play):
    result = on_board(play, start(rig({**BUS, "firmware": "V2.0"})), rig(BUS, steps=INFO))
    assert result.returncode == 1 and "56 32 2E 30" in result.stdout


def test_checks_of_the_model_are_skipped_and_never_passed(start, play):
    board = start(rig(BUS))
    look = step("expect_screen", screen="dev.1", color="#123456")
    result = on_board(play, board, rig(BUS, steps=[*INFO, look]))
    assert_verdict(result, passed=1)
    assert "skipped expect_screen" in result.stdout
    assert_verdict(on_board(play, board, rig(BUS, steps=[look])), skipped=1)


def test_a_skipped_check_takes_the_time_it_would_have(start, play):
    steps = [step("send", bytes="1B 01 FE 'G3000S' 00"),
             step("expect_diagnostic", code="frame-timeout"),
             step("expect_command", name="get-info", within="0s"),
             step("expect_silence", for_="50ms"), step("wait", for_="2s"), *INFO]
    board = start(rig(BUS))
    result = on_board(play, board, rig(BUS, steps=steps))
    assert_verdict(result, passed=1)
    assert "skipped expect_silence" in result.stdout
    assert float(re.search(r"([\d.]+) s of virtual time", result.stdout)[1]) >= 2.14


@pytest.mark.parametrize("device, steps, reason", [
    (BUS, [*INFO, step("power_cycle")], "power_cycle"),
    (BUS, [*INFO, step("repeat", times=1, steps=[step("click", key="dev.1")])], "no terminal"),
    (BUS, [*INFO, *SAVE], "--overwrite-storage"),
    (BUS, [step("expect", bytes="00"), *SAVE], "--overwrite-storage"),
    (BUS, [*INFO, step("send", bytes="1B FF 00 'S0'"), step("send", bytes="'01'")],
     "--overwrite-storage"),
    (BUS, [step("spawn", command=["true"]), *INFO, step("unplug")], "unplug"),
    (MINI, exchange("07 00 1234 00*192 sum8", "00 4D"), "--overwrite-storage"),
    (NKK, [GREETING, step("send", bytes="28 56 '0001' '0000'*6144")], "--overwrite-storage"),
], ids=["power", "key", "save", "save-after-a-failure", "split-save", "host", "id", "image"])
def test_what_cannot_or_may_not_run_sends_nothing(start, play, device, steps, reason):
    board = start(rig(device))
    result = on_board(play, board, rig(device, steps=steps))
    assert_verdict(result, skipped=1)
    assert reason in result.stdout
    assert board.device("dev")["bytes_to_device"] == 0


def test_storage_is_overwritten_with_leave(start, play):
    board = start(rig(BUS))
    assert_verdict(on_board(play, board, rig(BUS, steps=SAVE), "--overwrite-storage"), passed=1)
    board.do("expect_command", name="save-slot", args={"slot": 1})


def test_a_board_is_restarted_for_its_greeting(start, play):
    board = start(rig({**NKK, "skip_boot": False}), "--speed", 5)
    board.do("expect", bytes="11 FD0001 FE0010", within=LONG)
    board.do("send", bytes="2E 71 '0001' '0002' '01' '32'")
    scenario = rig(NKK, steps=[GREETING, *exchange("01", "61"),
                               step("expect_silence", for_="200ms")])
    assert_verdict(on_board(play, board, scenario), passed=1)


def test_a_scenario_for_a_running_board_causes_no_restart(start, play):
    board = start(rig(NKK))
    assert_verdict(on_board(play, board, rig(NKK, steps=exchange("01", "61"))), passed=1)
    assert board.device("dev")["bytes_to_device"] == 1


def test_half_a_frame_from_an_earlier_run_is_cleared(start, play):
    board = start(rig(MINI))
    board.do("send", bytes="01 01 0000 55*190")
    scenario = rig(MINI, steps=exchange("09 28 0000 00*192 sum8", "00 31"))
    assert_verdict(on_board(play, board, scenario, "--latency", "500ms"), passed=1)


def test_latency_is_allowed_for(start, play):
    board = start(rig(BUS))
    scenario = rig(BUS, steps=[INFO[0], {**INFO[1], "within": "1ms"}])
    board.do("fault", kind="delay", direction="to_host", nth=1, for_="300ms")
    assert_verdict(on_board(play, board, scenario, "--latency", "1.5s"), passed=1)
    board.do("fault", kind="delay", direction="to_host", nth=1, for_="1h")
    assert on_board(play, board, scenario).returncode == 1


def run_beside(folder, board, scenario, **options):
    return subprocess.Popen([OLEDSIM, "test", write_json(folder / "scenario.json", scenario),
                             "--port", f"dev={board.dir}/dev"], stdout=subprocess.PIPE, text=True,
                            **options)


def test_a_port_that_vanishes_fails_even_a_silence(start, folder):
    board = start(rig(BUS))
    scenario = rig(BUS, steps=[*INFO, step("expect_silence", for_="2m")])
    with run_beside(folder, board, scenario) as process:
        wait_for(lambda: board.device("dev")["bytes_to_host"] > 0)
        board.do("unplug")
        output = process.communicate(timeout=PATIENCE)[0]
    assert process.returncode == 1 and "the port vanished" in output


@pytest.mark.parametrize("answer, verdict", [(b"\n", "1 passed"), (b"s\n", "1 skipped")])
def test_a_person_is_asked_for_keys(start, folder, answer, verdict):
    board = start(rig(BUS))
    scenario = rig(BUS, steps=[step("press", key="dev.1"),
                               *exchange("1B 01 FE 'T'", "1B 00 FF '1'")])
    master, terminal = pty.openpty()
    with run_beside(folder, board, scenario, stdin=terminal, stderr=terminal) as process:
        shown = b""
        while b"Press and hold key dev.1" not in shown:
            assert select.select([master], [], [], PATIENCE)[0]
            shown += os.read(master, 4096)
        board.do("press", key="dev.1")
        os.write(master, answer)
        output = process.communicate(timeout=PATIENCE)[0]
    os.close(master)
    os.close(terminal)
    assert process.returncode == ("skipped" in verdict) and verdict in output
