"""The control socket, and `oledsim ctl`."""
import json
import os
import socket

import pytest
from harness import OLEDSIM, Control, oledsim, rig, step, wait_for
from PIL import Image

NKK = {"id": "nkk", "type": "cl04fl", "skip_boot": True}


@pytest.fixture
def simulator(start):
    return start(rig(NKK, "optimus"))


@pytest.mark.parametrize("id", [7, "seven", None, {"a": [1]}])
def test_a_reply_repeats_the_id(simulator, id):
    assert simulator.control.ask("press", key="nkk.1", id=id) == {"ok": True, "id": id}
    assert simulator.control.ask("nonsense", id=id)["id"] == id


@pytest.mark.parametrize("line, words", [
    (b"not json", "not valid JSON"),
    (b"[]", '"do"'),
    (b'{"do": "\xff"}', "UTF-8"),
    (b'{"do": "press", "key": "nkk.3"}', "nkk.1, nkk.2"),
    (b'{"do": "' + "é".encode() * 19 + "x€".encode() + b'"}', "unknown step"),
    (b"[" * 100000, "limit"),
    (b"x" * 3000000, "limit of 1 MiB"),
], ids=lambda value: value[:20])
def test_a_bad_request_is_refused_and_the_next_one_works(simulator, line, words):
    simulator.control.socket.sendall(line + b"\r\n\n")
    reply = simulator.control.receive()
    assert reply["ok"] is False and words in reply["error"]
    assert simulator.do("state", screen="nkk.2")["address"] == 0x10


def test_requests_run_in_order_and_survive_a_half_close(simulator):
    requests = [step("wait", for_="1ms", id=n) if n % 50 == 0 else step("clock", id=n)
                for n in range(500)]
    client = Control(simulator.dir)
    client.socket.sendall("\n".join(map(json.dumps, requests)).encode())
    client.socket.shutdown(socket.SHUT_WR)
    assert [json.loads(line)["id"] for line in client.lines] == list(range(500))


def test_a_waiting_client_holds_up_nobody(simulator):
    waiting = Control(simulator.dir)
    waiting.send(step("expect", device="optimus", bytes="01 02", within="1h"))
    simulator.do("press", key="optimus.2")
    assert waiting.receive() == {"ok": True}


def test_a_client_that_never_reads_holds_up_nobody(simulator):
    stalled = Control(simulator.dir)
    stalled.socket.settimeout(0.2)
    with pytest.raises(TimeoutError):
        for _ in range(1000):
            stalled.socket.sendall(b'{"do": "devices"}\n' * 1000)
    assert simulator.do("state", screen="optimus.1")["on"] is False


def test_a_client_that_dies_in_a_click_leaves_no_key_down(simulator):
    client = Control(simulator.dir)
    client.send(step("click", key="nkk.1", for_="1h"))
    wait_for(lambda: simulator.do("state", screen="nkk.1")["pressed"])
    client.close()
    wait_for(lambda: not simulator.do("state", screen="nkk.1")["pressed"])


def test_a_subscriber_gets_the_kinds_it_asked_for(simulator):
    client = Control(simulator.dir)
    assert client.ask("subscribe", events=["key", "diagnostic"])["ok"]
    simulator.do("press", key="optimus.3")
    simulator.do("send", device="optimus", bytes="03 00*195 FF")
    key, diagnostic = client.receive(), client.receive()
    assert (key["event"], key["device"]) == ("key", "optimus")
    assert (diagnostic["event"], diagnostic["code"]) == ("diagnostic", "bad-checksum")


def test_wait_moves_a_paused_clock_by_exactly_that_much(simulator):
    simulator.do("pause")
    before = simulator.do("clock")
    simulator.do("wait", for_="24h")
    after = simulator.do("clock")
    assert after["paused"] and after["time"] - before["time"] == pytest.approx(86400, abs=1e-9)
    simulator.do("resume")
    wait_for(lambda: simulator.do("clock")["time"] > after["time"])


def test_pausing_does_not_hurry_the_files_own_steps(start):
    simulator = start(rig("optimus", steps=[step("wait", for_="1h"),
                                            step("press", key="optimus.1")]))
    simulator.do("pause")
    simulator.do("wait", for_="30m")
    assert not simulator.do("state", screen="optimus.1")["pressed"]
    simulator.do("wait", for_="30m")
    assert simulator.do("state", screen="optimus.1")["pressed"]


def test_speed_brings_a_far_deadline_near(simulator):
    simulator.do("speed", factor=10000)
    simulator.do("wait", for_="10m")
    assert simulator.do("clock")["time"] >= 600


def test_the_socket_is_private_even_in_a_deep_folder(folder):
    home = folder / ("deep" * 40)
    script = 'stat -c %a "$OLEDSIM_DIR/control.sock" && "$0" ctl clock'
    result = oledsim("exec", "optimus", "--headless", "--dir", home, "--", "sh", "-c", script,
                     OLEDSIM)
    assert result.stdout.startswith('600\n{"ok":true'), result.stderr


def test_ctl_takes_words_or_json_and_reports_by_status(simulator):
    def ctl(*words):
        return oledsim("ctl", "--dir", simulator.dir, *words)

    assert ctl("discard", "nkk").returncode == 0
    assert ctl("send", "nkk", "26", "15").returncode == 0
    assert ctl("expect", "nkk", "61 22 79", "within=1ms").returncode == 0
    assert ctl("click", "nkk.1", "1ms").returncode == 0
    assert json.loads(ctl('{"do": "state", "screen": "nkk.2"}').stdout)["address"] == 16

    failed = ctl("expect_state", "nkk.1", "brightness=3")
    assert failed.returncode == 1 and "expected 3, actual 15" in failed.stderr
    for words in (["click", "nkk.9"], ["clik"], ["click", "nkk.1", "fro=1s"], ["{"]):
        assert ctl(*words).returncode == 2


def test_ctl_leaves_out_the_only_device_and_uses_its_own_folder(start, folder):
    simulator = start(rig("cy7151"), dir=folder / "default")
    assert oledsim("ctl", "send", "1B", "01", "FE", "'T'").returncode == 0
    simulator.do("expect", bytes="1B 00 FF '0'")
    assert oledsim("ctl", "screenshot", "cy7151.1", "shot.png", cwd=folder).returncode == 0
    assert Image.open(folder / "shot.png").convert("RGB").getcolors() == [(6144, (255,) * 3)]


def test_ctl_gives_a_command_its_own_words(simulator):
    words = ["spawn", "--", "echo", "-n", "if=x", "name=mine"]
    assert oledsim("ctl", "--dir", simulator.dir, *words).returncode == 0
    simulator.do("expect_output", name="mine", text="if=x")


def test_ctl_fails_if_its_reply_is_lost(simulator):
    result = oledsim("ctl", "--dir", simulator.dir, "clock",
                     preexec_fn=lambda: os.dup2(os.open("/dev/full", os.O_WRONLY), 1))
    assert result.returncode == 2 and "No space left" in result.stderr
