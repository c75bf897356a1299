"""A broken host never passes and a sound one never fails, however it is run."""
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

from harness import OLEDSIM, PATIENCE, Control, oledsim, rig, step, wait_for, write_json
from hosting import python

NKK = {"id": "dev", "type": "cl04fl", "skip_boot": True}
BUS = {"id": "dev", "type": "cy7151"}
MINI = {"id": "dev", "type": "optimus"}
EXITS = step("expect_exit", within="60s")
OPEN = "port = open(os.environ['OLEDSIM_PORT_DEV'], 'r+b', buffering=0)"


def shell(script, **fields):
    return step("spawn", command=["sh", "-c", script], **fields)


def prints(text):
    return step("expect_output", text=text, within="60s")


TRAFFIC = {
    "half an image": (NKK, b"(V0002" + b"001F" * 64, "frame-timeout"),
    "half a packet": (BUS, b"\x1b\x01\xfeB0", "frame-timeout"),
    "half a frame": (MINI, b"\x03\x00", "closed-mid-frame"),
    "a mistake behind a slow command": (NKK, b"(V0002" + b"001F" * 6144 + b".10099", "empty-slot"),
    "a whole packet": (BUS, b"\x1b\x01\xfeB03", None),
}


@pytest.mark.parametrize("way", ["test", "exec", "join", "run"])
@pytest.mark.parametrize("case", TRAFFIC)
def test_the_same_traffic_gets_the_same_verdict(folder, play, start, way, case):
    device, data, code = TRAFFIC[case]
    (folder / "bytes").write_bytes(data)
    host = ["sh", "-c", f"cat {folder}/bytes >$OLEDSIM_PORT_DEV"]
    bare = rig(device, timing="wire")
    if way == "test":
        result = play({**bare, "steps": [step("spawn", command=host), EXITS]}, "--strict")
    elif way == "exec":
        result = oledsim("exec", write_json(folder / "rig.json", bare), "--headless", "--strict",
                         "--", *host)
    elif way == "join":
        result = oledsim("exec", "--dir", start(bare).dir, "--strict", "--", *host)
    else:
        simulator = start(bare, "--strict")
        (simulator.dir / "dev").write_bytes(data)
        result = subprocess.CompletedProcess([], simulator.stop(), "", simulator.stderr)
    assert result.returncode == (1 if code else 0), result.stdout + result.stderr
    assert not code or code in result.stdout + result.stderr


@pytest.mark.parametrize("case", ["half an image", "half a packet", "half a frame"])
def test_steps_that_leave_half_a_command_fail_strict(play, case):
    device, data, code = TRAFFIC[case]
    result = play(rig(device, steps=[step("send", bytes=data.hex())], strict=True))
    assert result.returncode == 1 and code in result.stdout


def test_a_host_that_is_still_running_is_judged_on_what_it_left(play):
    host = step("spawn", command=python(OPEN, r"port.write(b'\x1b\x01\xfeB0')",
                                        "print('sent'); time.sleep(1000)"))
    result = play(rig(BUS, steps=[host, prints("sent")], strict=True))
    assert result.returncode == 1 and "frame-timeout" in result.stdout


def test_a_host_in_mid_command_at_the_last_step_is_not_blamed(play):
    host = step("spawn", command=python(OPEN, r"""
        while True:
            port.write(b'\x1b\x01\xfeG3000S' + bytes(12288))
            print('sending')
            reply = b''
            while len(reply) < 5:
                reply += port.read(5)
    """))
    result = play(rig(BUS, steps=[host, prints("sending")], strict=True, timing="wire"))
    assert result.returncode == 0, result.stdout


def test_an_expected_mistake_may_go_on_after_the_last_step(play):
    host = step("spawn", command=python(OPEN, r"""
        while port.write(b'\x1b\x02\xfdT'):
            time.sleep(0.01)
    """))
    steps = [host, step("expect_diagnostic", code="no-such-node", within="60s")]
    result = play(rig(BUS, steps=steps, strict=True))
    assert result.returncode == 0, result.stdout


def test_exec_plays_the_checks_that_outlast_its_program(folder):
    steps = [step("expect_command", name="set-brightness", within="10m"), step("wait", for_="1h"),
             step("expect_state", screen="dev.1", brightness=3)]
    path = write_json(folder / "rig.json", rig(BUS, steps=steps))
    for script, status in ("true", 1), ("B04", 1), ("B03", 0):
        host = script if script == "true" else rf"printf '\33\1\376{script}' >$OLEDSIM_PORT_DEV"
        assert oledsim("exec", path, "--headless", "--", "sh", "-c", host).returncode == status


@pytest.mark.parametrize("options, status", [([], 0), (["--strict"], 1)])
def test_a_run_that_is_stopped_before_a_check_says_so(start, options, status):
    simulator = start(rig(BUS, steps=[step("expect_command", name="get-info", within="1h")]),
                      *options)
    assert simulator.stop() == status
    assert "ended before this expect_command was met" in simulator.stderr


def show(address):
    return [step("send", bytes=f"2E 31 '{address}'"), step("wait", for_="1s")]


def empty(text=None):
    return step("expect_diagnostic", code="empty-slot", **({"text": text} if text else {}))


def test_each_diagnostic_is_matched_and_excused_on_its_own_text(play):
    three = [*show("0041"), *show("0042"), *show("0043")]
    result = play(rig(NKK, steps=[*three, empty("0042")], strict=True))
    unexpected = result.stdout.split("no step expected")[1].split("last exchanges")[0]
    assert result.returncode == 1
    assert "0041" in unexpected and "0043" in unexpected and "0042" not in unexpected
    checks = [empty("0042"), empty("0043"), empty("0041")]
    assert play(rig(NKK, steps=[*three, *checks], strict=True)).returncode == 0
    assert play(rig(NKK, steps=[*three, empty("0041"), empty("0041")])).returncode == 1


def test_a_step_with_no_text_says_when_it_excuses_different_messages(play):
    result = play(rig(NKK, steps=[*show("0041"), *show("0042"), empty()], strict=True))
    assert result.returncode == 0 and "excused 2 different messages" in result.stdout


def test_messages_past_the_limit_are_not_excused_by_a_text(play):
    many = [step("send", bytes=f"2E 31 '{address:04X}'") for address in range(0x100, 0x100 + 1100)]
    assert play(rig(NKK, steps=[*many, empty("0")], strict=True)).returncode == 1
    assert play(rig(NKK, steps=[*many, empty()], strict=True)).returncode == 0


CRASH = shell("echo last words; ulimit -c 0; kill -SEGV $$")
LONG_CHECKS = [step("expect_command", name="get-info", within="100h"),
               step("expect_screen", screen="dev.1", color="#123456", within="100h"),
               step("expect_state", screen="dev.1", brightness=1, within="100h"),
               step("expect_no_command", name="get-info", for_="100h"),
               step("expect", bytes="00", within="100h")]


@pytest.mark.parametrize("check", LONG_CHECKS, ids=lambda check: check["do"])
def test_a_crash_fails_the_waiting_check_at_once(start, play, check):
    simulator = start(rig(BUS), "--strict")
    simulator.do(**CRASH)
    error = simulator.control.ask(**check)["error"]
    assert "SIGSEGV (status 139)" in error and "| last words" in error
    assert simulator.stop() == 1
    report = play(rig(BUS, steps=[CRASH, check])).stdout
    assert "SIGSEGV (status 139) before this check" in report and "| last words" in report


def test_a_crash_that_nobody_waits_for_fails_strict(start):
    for options, status in (["--strict"], 1), ([], 0):
        simulator = start(rig(BUS), *options)
        simulator.do(**CRASH)
        wait_for(lambda: "SIGSEGV" in simulator.stderr)
        assert simulator.stop() == status


def test_an_old_crash_does_not_fail_the_next_host(start):
    simulator = start(rig(BUS))
    simulator.do(**CRASH)
    wait_for(lambda: "SIGSEGV" in simulator.stderr)
    simulator.do(**shell(r"sleep 0.1; printf '\33\1\376I' >$OLEDSIM_PORT_DEV"))
    simulator.do(**LONG_CHECKS[0])


def test_an_ending_that_the_scenario_expects_fails_no_check(play):
    steps = [shell("exit 3"), step("expect_silence", for_="1h"), {**EXITS, "status": 3}]
    assert play(rig(BUS, steps=steps)).returncode == 0


def test_a_failure_over_the_control_socket_is_explained(start):
    simulator = start(rig(BUS))
    simulator.do("send", bytes="1B 01 FE 'B03' 1B 02 FD 'T'")
    result = oledsim("ctl", "--dir", simulator.dir, "expect_state", "dev.1", "brightness=4")
    assert result.returncode == 1
    assert "set-brightness" in result.stderr and "no-such-node" in result.stderr


@pytest.mark.parametrize("device, check, told", [
    (BUS, step("expect_command", name="set-brightness", args={"levle": 3}), '"level"'),
    (BUS, step("expect_no_command", name="set-brightness", args={"x": 3}, for_="1s"), '"x"'),
    (BUS, step("expect_no_command", name="set-brightnes", for_="1s"), '"set-brightness"'),
    (BUS, step("expect_diagnostic", code="bad-checksum"), "no diagnostic of this rig"),
    (BUS, step("expect_state", screen="dev.1", address=1), "has no address"),
    (BUS, step("expect_state", screen="dev.1", within="1s"), "checks nothing"),
    ({"id": "dev", "type": "pictiva"}, step("expect_state", screen="dev.1", pressed=True),
     "has no key"),
])
def test_a_check_that_cannot_hold_is_refused(play, device, check, told):
    result = play(rig(device, steps=[check]))
    assert result.returncode == 2 and told in result.stderr


@pytest.mark.parametrize("check, warned", [
    (step("repeat", times=0, steps=[step("expect", bytes="00")]), True),
    (step("repeat", times=2, steps=[]), True),
    (step("expect_screen", screen="dev.1", color="#FFFFFF", tolerance=255), True),
    (step("expect_screen", screen="dev.1", color="#808080", tolerance=128), True),
    (step("repeat", times=1, steps=[step("expect_silence", for_="1ms")]), False),
    (step("expect_no_command", name="get-info", for_="0s"), True),
])
def test_a_check_that_cannot_fail_gets_a_warning(play, start, check, warned):
    result = play(rig(BUS, steps=[check]))
    assert result.returncode == 0 and ("warning: this cannot fail" in result.stdout) == warned
    assert ("cannot fail" in start(rig(BUS)).do(**check).get("note", "")) == warned


@pytest.mark.parametrize("printed, text, status", [
    (r"\33[1;32mall\33[0m good", "all good", 0),
    (r"\33[?25la\33[?25h\33[?25lb\33[?25h\33[1Cc\33[K\r\n", "ab c\n", 0),
    (r"\33]0;title\7re\33(Bady\33]8;;x\33\\!", "ready!", 0),
    (r"\33]0;ready\7", "ready", 1),
    (r"\33[32m", "32m", 1),
    (r"\33[32mgreen", "\033[32mgreen", 0),
    (r"a\rb", "ab", 1),
    (r"\33]broken\nready", "ready", 0),
])
def test_output_is_read_as_a_person_sees_it(play, printed, text, status):
    assert play(rig(BUS, steps=[shell(f"printf '{printed}'"), prints(text)])).returncode == status


def test_a_sequence_may_be_split_between_reads(play):
    host = shell(r"printf 'one re\33[3'; until [ -e more ]; do sleep 0.01; done; printf '1mady'",
                 name="host")
    steps = [host, prints("one"), shell("touch more"), {**prints("ready"), "name": "host"}]
    assert play(rig(BUS, steps=steps)).returncode == 0


def is_stopped(process):
    return Path(f"/proc/{process.pid}/stat").read_text().rpartition(") ")[2].startswith("T")


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_z_and_fg_change_nothing(folder, jobs):
    host = step("spawn", command=python(OPEN, r"""
        open("started", "w")
        until(lambda: os.path.exists("stopped"))
        port.write(b'\x1b\x01\xfeT')
        port.read(1)
        open("answered", "w")
    """))
    path = write_json(folder / "s.json", rig(BUS, steps=[host, EXITS], strict=True))
    with subprocess.Popen([OLEDSIM, "test", "-j", jobs, path], process_group=0) as process:
        try:
            wait_for((folder / "started").exists)
            os.killpg(process.pid, signal.SIGTSTP)
            wait_for(lambda: is_stopped(process))
            (folder / "stopped").touch()
            wait_for((folder / "answered").exists, "the device to answer meanwhile")
        finally:
            os.killpg(process.pid, signal.SIGCONT)
        assert process.wait(PATIENCE) == 0


def test_the_clock_stands_still_while_exec_is_stopped(folder):
    host = python("open('started', 'w'); until(lambda: os.path.exists('done'))")
    command = [OLEDSIM, "exec", "cy7151", "--headless", "--dir", folder / "ports", "--", *host]
    with subprocess.Popen(command, cwd=folder, process_group=0) as process:
        try:
            wait_for((folder / "started").exists)
            control = Control(folder / "ports")
            began, before = time.monotonic(), control.ask("clock")["time"]
            os.killpg(process.pid, signal.SIGTSTP)
            wait_for(lambda: is_stopped(process))
            time.sleep(0.3)  # the time that must not count
            os.killpg(process.pid, signal.SIGCONT)
            after = control.ask("clock")["time"]
            assert after - before <= time.monotonic() - began - 0.3
            wait_for(lambda: control.ask("clock")["time"] > after, "the clock to run again")
            control.close()
        finally:
            (folder / "done").touch()
            os.killpg(process.pid, signal.SIGCONT)
        assert process.wait(PATIENCE) == 0


def test_ctrl_z_waits_for_a_scenario_on_a_board(folder, start):
    board = start(rig(BUS))
    steps = [step("send", bytes="1B 01 FE 'T'"), step("wait", for_="300ms"),
             step("send", bytes="1B 01 FE 'B03'"), step("expect", bytes="??*7 'OK'", within="60s")]
    path = write_json(folder / "s.json", rig(BUS, steps=steps))
    command = [OLEDSIM, "test", path, "--port", f"dev={board.dir}/dev"]
    with subprocess.Popen(command, process_group=0) as process:
        try:
            board.do("expect_command", name="get-switch", within="60s")
            process.send_signal(signal.SIGTSTP)
            board.do("expect_command", name="set-brightness", within="10s")
        finally:
            process.send_signal(signal.SIGCONT)
        assert process.wait(PATIENCE) == 0


def test_exec_waits_for_its_program_as_long_as_for_a_spawned_host(folder):
    check = step("expect_command", name="get-info")
    path = write_json(folder / "rig.json", rig(BUS, steps=[check]))
    result = oledsim("exec", path, "--headless", "--", "true")
    assert result.returncode == 1 and "came within 10s" in result.stderr


def test_expect_output_sees_through_the_bell_and_shifts(play):
    host = shell(r"printf '\033[1mall\033[m\017 \007done\016\007'")
    assert play(rig(BUS, steps=[host, prints("all done"), prints("\a")])).returncode == 0
