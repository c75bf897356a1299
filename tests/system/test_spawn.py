"""Scenarios that run a host program and judge it."""
import os
import subprocess

import pytest

from harness import OLEDSIM, rig, step, wait_for, write_json
from hosting import LEAVE_A_DAEMON, is_gone, python


def spawn(*parts, **fields):
    return step("spawn", command=python(*parts), **fields)


def shell(script, **fields):
    return step("spawn", command=["sh", "-c", script], **fields)


def prints(text, **fields):
    return step("expect_output", **{"text": text, "within": "60s", **fields})


def exits(status=0, **fields):
    return step("expect_exit", **{"status": status, "within": "60s", **fields})


@pytest.fixture
def passes(play):
    def passes(*steps, **settings):
        result = play(rig("optimus", steps=steps, **settings))
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout
    return passes


@pytest.fixture
def fails(play):
    def fails(*steps, status=1, **settings):
        result = play(rig("optimus", steps=steps, **settings))
        assert result.returncode == status, result.stdout + result.stderr
        return result.stdout + result.stderr
    return fails


def test_a_host_is_driven_and_judged(passes, folder):
    passes(
        spawn("""
            import serial
            port = serial.Serial(PORT, 1000000)
            port.dtr = True
            print("listening")
            print("key", port.read(2)[1], file=sys.stderr)
            port.write(bytes([9, 20]) + bytes(194) + bytes([29]))
        """),
        prints("listening"), step("click", key="optimus.2", for_="1ms"), prints("key 2\n"), exits(),
        step("expect_state", screen="optimus.1", brightness=20), timing="wire", strict=True)
    assert os.listdir(folder) == ["scenario.json"]


def test_it_runs_in_the_scenarios_folder_with_no_shell(passes, folder):
    script = folder / "host"
    script.write_text('#!/bin/sh\necho "$PWD [$1] $LEVEL $(stat -c %a "$OLEDSIM_DIR") $(cat)."\n')
    script.chmod(0o755)
    passes(step("spawn", command=["./host", "$HOME; *"], env={"LEVEL": "3"}),
           prints(f"{folder} [$HOME; *] 3 700 ."), exits())
    assert not (folder / "default").exists()


def test_what_happened_before_a_check_counts_once_and_in_order(passes, fails):
    host = shell("echo one two one")
    passes(host, exits(), prints("one"), prints("two"), prints("one"), exits())
    report = fails(host, prints("two"), prints("two"))
    assert 'exited with status 0 without printing "two"' in report


def test_text_is_found_across_reads_and_after_a_flood(passes):
    passes(shell("head -c 10000000 /dev/zero; printf need; sleep 0.1; echo le"), prints("needle"))


def test_the_clock_never_jumps_past_a_hosts_last_bytes(play, folder):
    # The CL04FL would time out in any gap.
    (folder / "picture").write_text("(V0001" + "001F" * 6144)
    result = play(rig({"id": "nkk", "type": "cl04fl", "skip_boot": True}, steps=[
        step("wait", for_="1s"), step("discard"), shell("cat picture >$OLEDSIM_PORT_NKK"),
        step("wait", for_="1h"), step("expect", bytes="61 79")], timing="wire", strict=True))
    assert result.returncode == 0, result.stdout


def test_a_hung_host_fails_with_its_output_and_is_ended(fails):
    report = fails(spawn(LEAVE_A_DAEMON, "print('\\033[2Jstuck'); time.sleep(1000)"),
                   prints("stuck"), exits(within="50ms"))
    assert "did not exit within 50ms" in report and "is still running" in report
    assert r"\x1B[2Jstuck" in report
    pids = report.split("| pids ")[1].split()[:2]
    assert all(map(is_gone, pids))


def test_a_silent_host_fails_in_real_time_on_a_paused_clock(passes, fails):
    passes(step("pause"), shell("sleep 0.1; echo late"), prints("late"))
    assert "within 50ms" in fails(step("pause"), shell("sleep 1000"), prints("x", within="50ms"))


def test_a_crash_fails_with_the_output_and_the_diagnostics(fails):
    report = fails(shell('printf "%197s" >$OLEDSIM_PORT_OPTIMUS; echo going down; '
                         'ulimit -c 0; kill -SEGV $$'), exits())
    assert "SIGSEGV (status 139); expected status 0" in report
    assert "| going down" in report and "bad-checksum" in report


def test_a_bad_end_fails_unless_a_step_accepts_it(passes, fails):
    host = shell("echo no luck; exit 3")
    report = fails(host, step("wait", for_="1h"))
    assert "exited with status 3" in report and "| no luck" in report
    passes(host, exits(3))
    passes(shell("sleep 1000"))


def test_several_hosts_are_named_and_signalled(passes):
    passes(shell("trap 'echo bye; exit 6' TERM; echo up; sleep 1000 & wait", name="first"),
           shell("sleep 1000", name="second"),
           prints("up", name="first"), step("signal", signal="TERM", name="first"),
           prints("bye", name="first"), exits(6, name="first"),
           step("signal", signal="KILL"), step("wait", for_="1h"))


def test_hosts_that_have_ended_make_room_for_more(passes):
    passes(step("repeat", times=34, steps=[step("spawn", command=["true"]), exits()]))


def test_hosts_die_with_a_killed_simulator(folder):
    scenario = rig("optimus", steps=[shell("echo $$ >draft; mv draft pid; sleep 1000"), exits()])
    with subprocess.Popen([OLEDSIM, "test", write_json(folder / "s.json", scenario)],
                          stdout=subprocess.DEVNULL) as process:
        wait_for((folder / "pid").exists)
        process.kill()
    wait_for(lambda: is_gone((folder / "pid").read_text().strip()), "the host to end")
    wait_for(lambda: not list(folder.glob("oledsim-*")), "the folders to be removed")


def test_a_live_simulator_spawns_and_stops_in_mid_check(start):
    simulator = start(rig("optimus"))
    simulator.do("spawn", command=["sh", "-c", "echo in $OLEDSIM_DIR; sleep 1000"])
    simulator.do("expect_output", text=f"in {simulator.dir}", within="60s")
    simulator.control.send(exits())
    assert simulator.stop() == 0
    assert f"in {simulator.dir}" in simulator.stderr


@pytest.mark.parametrize("bad, status, told", [
    (step("spawn", command=["no-such-program"]), 1, "no-such-program: cannot run it"),
    (step("spawn", command=["python3 host.py"]), 1, "give each word as an item"),
    (step("spawn", command="true"), 2, '"command"'),
    (step("spawn", command=[""]), 2, "name the program"),
    (step("spawn", command=["true"], env={"A": 1}), 2, '"env"'),
    (exits(), 1, "put a spawn step before"),
    (prints("x", name="ghost"), 1, 'no host is named "ghost"'),
])
def test_mistakes_are_explained(fails, bad, status, told):
    assert told in fails(bad, status=status)
