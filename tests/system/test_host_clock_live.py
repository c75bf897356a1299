"""Hosts on the virtual clock, in a live simulator."""
import subprocess
import time

import pytest

from clocks import DATE, DATE_SECONDS, compile_c, spawn, virtual
from harness import OLEDSIM, oledsim, plain_build_only, step, wait_for, write_json
from hosting import python

LIVE = ["--headless", "--host-clock", "virtual"]


def test_time_passes_at_the_chosen_speed(folder):
    began = time.monotonic()
    result = oledsim("exec", "cy7151", *LIVE, "--speed", "1000", "--", "sh", "-c",
                     "date +%s; sleep 500; date +%s")
    first, second = map(int, result.stdout.split())
    assert time.monotonic() - began >= 0.5 and second - first >= 500
    assert abs(first - time.time()) < 24 * 3600, "live, the calendar starts at the real date"


def test_pause_and_speed_act_on_the_host(start):
    simulator = start(virtual(step("pause"), date=DATE))
    simulator.do("spawn", command=["sh", "-c", "while sleep 600; do date +%s; done"])
    began = simulator.do("clock")["time"]
    simulator.do("wait", for_="599s")
    assert not simulator.control.ask("expect_output", text="\n", within="0s")["ok"]
    simulator.do("expect_output", text=f"{DATE_SECONDS + int(began) + 600}\n", within="1s")
    assert simulator.do("clock")["time"] == pytest.approx(began + 600)
    simulator.do("speed", factor=10000)
    simulator.do("resume")
    simulator.do("expect_output", text="\n", within="601s")
    assert "warning" not in simulator.stderr


def test_the_control_socket_answers_while_the_host_works(start):
    simulator = start(virtual())
    simulator.control.send(spawn(["sh", "-c", "echo working; while :; do :; done"]))
    assert simulator.control.receive()["ok"]
    wait_for(lambda: "working" in simulator.stderr, "the host's output")
    held = simulator.do("clock")["time"]
    time.sleep(0.05)
    assert simulator.do("clock")["time"] == held
    simulator.do("signal", signal="KILL")
    wait_for(lambda: simulator.do("clock")["time"] > held, "the clock to move")


HALTING_HOST = r"""
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <poll.h>
#include <unistd.h>
void halfway(void) { usleep(1000); }
int main(void) {
    int port = open(getenv("OLEDSIM_PORT_BUS"), O_RDWR);
    write(port, "\x1b\x01\xfe" "B", 4);
    usleep(1000);
    halfway();
    write(port, "07", 2);
    printf("answered %d\n", poll(&(struct pollfd){port, POLLIN}, 1, 300));
}
"""


@plain_build_only
@pytest.mark.parametrize("clock, answered", [("virtual", 1), ("wall", 0)])
def test_a_breakpoint_inside_a_command_stops_the_clock(folder, clock, answered):
    (folder / "host.c").write_text(HALTING_HOST)
    host = compile_c(folder / "host", "-g", "-w", folder / "host.c")
    orders = ["break halfway", "run", "shell sleep 1.2", "continue"]
    result = oledsim("exec", write_json(folder / "rig.json", virtual(stuck_after="10s")),
                     "--headless", "--host-clock", clock, "--strict", "--", "gdb", "-nx", "-batch",
                     *(word for order in orders for word in ("-ex", order)), host)
    assert f"answered {answered}" in result.stdout, result.stdout + result.stderr
    assert result.returncode == 1 - answered and "SIGURG" not in result.stdout


def test_a_wait_for_the_user_is_not_cut_short(folder):
    host = python("""\
        import select
        print("asking", flush=True)
        print(select.select([0], [], [], 50)[0] and input())""")
    rig = write_json(folder / "rig.json", virtual(step("pause"), step("wait", for_="55s")))
    with subprocess.Popen([OLEDSIM, "exec", rig, "--headless", "--", *host], text=True,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline() == "asking\n"
        time.sleep(0.2)
        assert process.communicate("typed\n")[0] == "typed\n"


def test_exec_fails_a_stuck_program(folder):
    rig = write_json(folder / "rig.json", virtual(stuck_after="300ms"))
    result = oledsim("exec", rig, "--headless", "--", "sh", "-c", "while :; do :; done")
    assert result.returncode == 1 and "(sh) is running" in result.stderr


def test_exec_refuses_a_static_program(folder):
    (folder / "empty.c").write_text("int main(void) { return 0; }")
    program = compile_c(folder / "empty", "-static", folder / "empty.c")
    result = oledsim("exec", "cy7151", *LIVE, "--", program)
    assert result.returncode == 2 and "statically linked" in result.stderr


def test_a_program_that_joins_a_simulator_takes_its_clock(start):
    simulator = start(virtual(step("speed", factor=10000), date=DATE))
    result = oledsim("exec", "--dir", simulator.dir, "--", "sh", "-c", "sleep 600; date +%s")
    assert DATE_SECONDS + 600 <= int(result.stdout) < DATE_SECONDS + 10**7, result.stderr
    result = oledsim("exec", "--dir", start("cy7151").dir, "--host-clock", "virtual", "--", "true")
    assert result.returncode == 2 and "--host-clock" in result.stderr


def test_exec_warns_of_a_jump_that_its_program_misses(folder):
    script = f"{OLEDSIM} ctl pause && {OLEDSIM} ctl wait 9m"
    result = oledsim("exec", "cy7151", "--headless", "--", "sh", "-c", script)
    assert result.returncode == 0 and "host_clock" in result.stdout + result.stderr
