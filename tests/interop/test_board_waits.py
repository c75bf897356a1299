"""test --port with a host: the cases that take seconds of real time."""
import pytest
from harness import rig, step
from test_board import BUS, LONG, MINI, NKK, assert_verdict, on_board
from test_board_hosts import EXIT, assert_fails, hosted, packet


def test_a_dead_board_fails_a_host_that_reads_no_replies(start, play):
    board = start(rig(BUS, steps=[step("fault", kind="mute")]))
    assert_fails(on_board(play, board, hosted([packet("B03", 0)], EXIT)), "never answered")


@pytest.mark.parametrize("device, requests, command", [
    (BUS, [packet("S0", 0), "3031:5"], "save-slot"),
    (MINI, ["07001234" + "00" * 192 + "4D:2"], "set-id"),
    (NKK, ["2856" + b"0001".hex() + ":0", ("30" * 24576) + ":0"], "download-image"),
], ids=["cy7151", "optimus", "cl04fl"])
def test_a_host_overwrites_storage_only_with_leave(start, play, device, requests, command):
    board = start(rig(device))
    scenario = hosted(requests, EXIT, device=device)
    result = on_board(play, board, scenario)
    assert_verdict(result, skipped=1)
    assert "--overwrite-storage" in result.stdout
    assert not board.control.ask("expect_command", name=command, within="0s")["ok"]
    board.do("power_cycle")
    assert_verdict(on_board(play, board, scenario, "--overwrite-storage"), passed=1)
    board.do("expect_command", name=command, within=LONG)
