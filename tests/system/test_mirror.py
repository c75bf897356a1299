"""run --mirror, with a second simulator as the board."""
import sys
import time

import pytest
from harness import oledsim, rig, wait_for

NKK = {"id": "dev", "type": "cl04fl", "skip_boot": True}
BUS = {"id": "dev", "type": "cy7151", "nodes": [{"address": 1}, {"address": 2}]}
MINI = {"id": "dev", "type": "optimus"}
GET_ID = b"\x08" + bytes(195) + b"\x08"
BRIGHTNESS = b"\x09\x28" + bytes(194) + b"\x31"
TIMINGS = [("wire", "wire"), ("instant", "wire"), ("wire", "instant")]


@pytest.fixture
def twins(start):
    """twins(board, model) gives the board, the mirror and a host's port on the mirror."""
    def twins(board, model, timings=("instant", "wire"), board_options=()):
        board = start(rig(board, timing=timings[0]), *board_options)
        if board.device("dev")["type"] == "cl04fl":
            board.do("expect", bytes="11 FD0001 FE0010", within="60s")
        mirror = start(rig(model, timing=timings[1]), "--mirror", f"dev={board.dir}/dev")
        wait_for(lambda: board.device("dev")["connected"])
        return board, mirror, mirror.open("dev")
    return twins


def ask(port, request, reply):
    port.write(request)
    assert port.read(len(reply)) == reply


def ask_amid_reports(port, request, size):
    """The reply of a CL04FL, from its 61."""
    port.write(request)
    while (byte := port.read(1)) != b"\x61":
        assert byte
        port.read(2 if byte in b"\xFD\xFE" else 0)
    return byte + port.read(size - 1)


def mismatches(mirror):
    found = mirror.do("diagnostics")["diagnostics"]
    return [(d["message"].split(";")[0], d["count"]) for d in found
            if d["code"] == "mirror-mismatch"]


def expect_mismatches(mirror, *expected):
    wait_for(lambda: sum(n for _, n in mismatches(mirror)) >= sum(n for _, n in expected))
    assert mismatches(mirror) == list(expected)


@pytest.mark.parametrize("timings", TIMINGS)
def test_each_differing_reply_is_given_in_both_versions(twins, timings):
    _, mirror, port = twins({**BUS, "firmware": "V2.0"}, BUS, timings)
    for _ in range(3):
        ask(port, b"\x1B\x01\xFEI", b"\x1B\x00\xFFCY-1021V2.0")
        ask(port, b"\x1B\x02\xFDB07", b"\x1B\x00\xFFOK")
    expect_mismatches(mirror, (
        "to get-info, the board said 1B 00 FF 43 59 2D 31 30 32 31 56 32 2E 30 ('CY-1021V2.0') "
        "and the model 1B 00 FF 43 59 2D 31 30 32 31 56 31 2E 30 ('CY-1021V1.0')", 3))
    assert mirror.codes() == ["mirror-mismatch"]
    mirror.do("expect_state", screen="dev.2", brightness=7)


def test_it_finds_its_place_after_a_longer_reply(twins):
    _, mirror, port = twins({**MINI, "id_ack": True}, MINI)
    for _ in range(2):
        ask(port, GET_ID, b"\x00\x08\x02\x00\x00")
        ask(port, BRIGHTNESS, b"\x00\x31")
    expect_mismatches(
        mirror, ("to get-id, the board said 00 08 02 00 00 and the model 02 00 00", 2))


def test_a_missing_reply_and_a_surplus_one_are_differences(twins):
    _, mirror, port = twins({**BUS, "nodes": [{"address": 1}, {"address": 3}]}, BUS)
    ask(port, b"\x1B\x03\xFCd1", b"\x1B\x00\xFFOK")
    wait_for(lambda: mismatches(mirror))
    port.write(b"\x1B\x02\xFDd1")
    expect_mismatches(
        mirror, ("the board said 1B 00 FF 4F 4B ('OK') and the model nothing", 1),
        ("to set-display, the board said nothing and the model 1B 00 FF 4F 4B ('OK')", 1))


def test_image_data_is_never_taken_for_key_reports(twins):
    board, mirror, port = twins(NKK, NKK)
    board.do("send", bytes="28 56 '0001' '81'*12288")
    assert port.read(2) == b"\x61\x79"
    ask(port, b"\x29\x560001", b"\x61" + b"\x81" * 12288 + b"\x79")
    ask(port, b"\x01", b"\x61")
    wait_for(lambda: mismatches(mirror))
    [(message, count)] = mismatches(mirror)
    assert count == 1 and "to upload-image, the board said 81 81" in message
    mirror.do("expect_state", screen="dev.1", pressed=False)


@pytest.mark.parametrize("timings", TIMINGS)
def test_the_model_shows_what_the_board_does(twins, timings):
    board, mirror, port = twins(NKK, {**NKK, "skip_boot": False}, timings)
    ask(port, b"\x27\x47001F", b"\x61\x79")
    ask(port, b"\x27\x594000", b"\x61\x79")
    for simulator in board, mirror:
        simulator.do("expect_screen", screen="dev.1", color="#FF0000", within="60s")
    board.do("press", key="dev.2")
    assert port.read(1) == b"\x82"
    mirror.do("expect_state", screen="dev.2", pressed=True)
    board.do("release", key="dev.2")
    assert port.read(1) == b"\xB2"
    mirror.do("expect_state", screen="dev.2", pressed=False)
    assert mirror.codes() == []


@pytest.mark.parametrize("timings", TIMINGS)
def test_a_long_transfer_reaches_both_with_no_gap(twins, timings):
    board, mirror, port = twins(BUS, BUS, timings)
    ask(port, b"\x1B\x01\xFEG3000S" + b"\x07\xE0" * 6144, b"\x1B\x00\xFFOK")
    ask(port, b"\x1B\x01\xFEd1", b"\x1B\x00\xFFOK")
    for simulator in board, mirror:
        simulator.do("expect_screen", screen="dev.1", color="#00FF00")
        assert simulator.codes() == []


def test_a_polled_key_is_followed_and_is_no_difference(twins):
    board, mirror, port = twins(BUS, BUS)
    for action, answer in ("press", b"1"), ("release", b"0"):
        board.do(action, key="dev.2")
        ask(port, b"\x1B\x02\xFDT", b"\x1B\x00\xFF" + answer)
        mirror.do("expect_state", screen="dev.2", pressed=action == "press")
    assert mirror.codes() == []


def test_a_repeating_key_is_released_when_its_reports_stop(twins):
    board, mirror, _ = twins(MINI, MINI)
    board.do("press", key="dev.3")
    wait_for(lambda: mirror.do("state", screen="dev.3")["pressed"])
    board.do("release", key="dev.3")
    wait_for(lambda: not mirror.do("state", screen="dev.3")["pressed"])
    assert mirror.codes() == []


@pytest.mark.parametrize("speed", [0.7, 1.4])
def test_a_faithful_board_with_a_drifting_clock_is_no_difference(twins, speed):
    _, mirror, port = twins(NKK, NKK, ("wire", "wire"), ["--speed", speed])
    assert ask_amid_reports(port, b"\x2E\x710001FFFF0128", 2) == b"\x61\x79"
    for _ in range(40):
        assert ask_amid_reports(port, b"\x26\x52\x58", 8) == b"\x616CF04\x22\x79"
        time.sleep(0.03)
    assert mismatches(mirror) == []


def test_the_hosts_port_goes_and_returns_with_the_board(twins):
    board, mirror, _ = twins(BUS, BUS)
    board.do("unplug")
    wait_for(lambda: not mirror.device("dev")["plugged"])
    assert "the port vanished" in mirror.stderr
    board.do("plug")
    wait_for(lambda: mirror.device("dev")["plugged"])
    ask(mirror.open("dev"), b"\x1B\x01\xFEd1", b"\x1B\x00\xFFOK")
    assert mirror.codes() == []


def run_host(board, type, code):
    program = f"import os; port = open(os.environ['OLEDSIM_PORT_{type.upper()}'], 'r+b', 0); {code}"
    return oledsim("exec", type, "--headless", "--strict", "--timing", "instant",
                   "--mirror", f"{type}={board.dir}/dev",
                   "--", sys.executable, "-c", program)


def test_a_difference_in_a_hosts_last_reply_fails_a_strict_run(start):
    result = run_host(start(rig({**MINI, "id_ack": True})), "optimus",
                      f"port.write({GET_ID!r}); [port.read(1) for _ in range(5)]; os._exit(0)")
    assert result.returncode == 1 and "the board said 00 08 02 00 00" in result.stderr


def test_a_host_that_writes_and_leaves_loses_nothing(start):
    board = start(rig(MINI, timing="wire"))
    assert run_host(board, "optimus", "port.write(bytes(197 * 300))").returncode == 0
    wait_for(lambda: board.device("dev")["bytes_to_device"] == 197 * 300)


def test_a_simulator_cannot_mirror_itself(folder):
    result = oledsim("run", "optimus", "--headless", "--dir", folder / "own",
                     "--mirror", f"optimus={folder}/own/optimus")
    assert result.returncode == 2 and "this simulator's own port" in result.stderr
