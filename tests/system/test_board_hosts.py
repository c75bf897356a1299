"""test --port on scenarios that spawn a host, with a simulator as the board."""
import os
import pty
import subprocess

import pytest
from harness import OLEDSIM, PATIENCE, oledsim, rig, step, wait_for, write_json
from test_board import BUS, LONG, assert_verdict, on_board

# Each argument is a request in hex, a colon and the size of its reply, which it prints.
HOST = """
import os, sys
port = os.open(os.environ["OLEDSIM_PORT_DEV"], os.O_RDWR)
for argument in sys.argv[1:]:
    request, size = argument.split(":")
    os.write(port, bytes.fromhex(request))
    print(b"".join(os.read(port, 1) for _ in range(int(size))), flush=True)
"""
EXIT = step("expect_exit", within=LONG)
DIMMED = step("expect_state", screen="dev.1", brightness=3, within=LONG)
OTHER_FIRMWARE = {**BUS, "firmware": "V2.0"}


def packet(payload, reply_size=5):
    return f"1B01FE{payload.encode().hex()}:{reply_size}"


def hosted(requests, *steps, device=BUS, **settings):
    spawn = step("spawn", command=["/usr/bin/python3", "-Sc", HOST, *requests])
    return rig(device, steps=[spawn, *steps], version=2, **settings)


def assert_fails(result, reason):
    assert result.returncode == 1 and "1 failed" in result.stdout, result.stdout + result.stderr
    assert reason in result.stdout


@pytest.mark.parametrize("timing", ["wire", "instant"])
def test_the_host_drives_the_board_and_the_report_says_what_the_model_checked(start, play, timing):
    board = start(rig(BUS))
    command = step("expect_command", name="set-brightness", args={"level": 3}, within=LONG)
    result = on_board(play, board, hosted([packet("B03")], command, DIMMED, EXIT, step("finish"),
                                          strict=True, timing=timing))
    assert_verdict(result, passed=1)
    assert "used the model for expect_state, which cannot apply to a board" in result.stdout
    assert "expect_command" not in result.stdout
    board.do("expect_state", screen="dev.1", brightness=3)


def test_the_board_answers_the_host_and_a_difference_is_noted(start, play):
    steps = step("expect_output", text="V2.0", within=LONG), EXIT
    result = on_board(play, start(rig(OTHER_FIRMWARE)), hosted([packet("I", 14)], *steps))
    assert_verdict(result, passed=1)
    assert "differs from its model" in result.stdout


def test_a_check_on_the_model_fails_where_the_board_differs(start, play):
    scenario = hosted([packet("B03"), packet("I", 14)], DIMMED, EXIT)
    assert_fails(on_board(play, start(rig(OTHER_FIRMWARE)), scenario), "prove nothing")


@pytest.mark.parametrize("requests, check, strict, reason", [
    ([packet("B04")], {**DIMMED, "within": "0s"}, False, "expected 3, actual 4"),
    ([packet("B04")], step("expect_command", name="get-info", within="0s"), False, "get-info"),
    ([packet("B99", 0)], step("drain"), True, "bad-argument"),
], ids=["state", "command", "strict"])
def test_a_broken_host_fails(start, play, requests, check, strict, reason):
    result = on_board(play, start(rig(BUS)), hosted(requests, EXIT, check, strict=strict))
    assert_fails(result, reason)
    assert "on the wall clock" in result.stdout


def test_a_host_is_stopped_before_it_overwrites_storage(start, play):
    board = start(rig(BUS))
    result = on_board(play, board, hosted([packet("B03"), packet("S001")], EXIT))
    assert_verdict(result, skipped=1)
    assert "--overwrite-storage" in result.stdout and board.device("dev")["bytes_to_device"] == 6


def test_a_port_that_vanishes_fails_the_run(start, folder):
    board = start(rig(BUS))
    scenario = write_json(folder / "waits.json", hosted([packet("B03", 6)], EXIT))
    with subprocess.Popen([OLEDSIM, "test", scenario, "--port", f"dev={board.dir}/dev"],
                          stdout=subprocess.PIPE, text=True) as run:
        wait_for(lambda: board.device("dev")["bytes_to_device"] > 0)
        board.do("unplug")
        assert "the port vanished" in run.communicate(timeout=PATIENCE)[0] and run.returncode == 1


def test_what_a_host_did_before_the_prompt_does_not_answer_the_key(start, folder):
    check = step("expect_command", name="set-brightness", within="0s")
    scenario = hosted([packet("B03")], EXIT, step("click", key="dev.1"), check)
    master, terminal = pty.openpty()
    os.write(master, b"\n")
    result = oledsim("test", write_json(folder / "key.json", scenario), "--port",
                     f"dev={start(rig(BUS)).dir}/dev", stdin=terminal)
    os.close(master)
    os.close(terminal)
    assert_fails(result, "too early")
