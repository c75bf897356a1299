"""Hosts on the virtual clock, under `test`: what follows it, and what it does at its limits."""
import json
import subprocess
import threading

import pytest

from clocks import (DATE, DATE_SECONDS, DIMMERS, OPEN_PORT, PROGRAMS, check_dimmer, compile_c,
                    dimming, fails, passes, prints, spawn, virtual)
from harness import SANITIZED, oledsim, plain_build_only, step, write_json
from hosting import python


@pytest.mark.parametrize("kind", [*DIMMERS, "c"])
def test_an_idle_time_out_is_checked_to_the_second(play, folder, kind):
    if SANITIZED and kind != "threads":
        pytest.skip("runs on the plain build")
    check_dimmer(play, DIMMERS.get(kind)
                 or [compile_c(folder / "dimmer", PROGRAMS / "dimmers/dimmer.c")])


@pytest.fixture(scope="module", params=["-O2 -D_FORTIFY_SOURCE=2", "-fsanitize=address"])
def calls(request, tmp_path_factory):
    return compile_c(tmp_path_factory.mktemp("calls") / "calls", *request.param.split(),
                     *(PROGRAMS / "clock").glob("*.c"))


def time_calls(play, folder, calls, span_ms, group):
    """Each case's nanoseconds, once it has given the right result."""
    log = folder / "log"
    passes(play(virtual(spawn(["sh", "-c", f"{calls} {span_ms} {group} >{log}"],
                              env={"ASAN_OPTIONS": "detect_leaks=0"}),
                        step("expect_exit", within="24h"))))
    rows = [line.split() for line in log.read_text().splitlines()]
    assert len(rows) >= 8 and [name for name, verdict, _ in rows if verdict != "right"] == []
    return {name: int(nanoseconds) for name, _, nanoseconds in rows}


@plain_build_only
@pytest.mark.parametrize("group", ["waits", "timers"])
def test_every_wait_and_timer_takes_exactly_its_time(play, folder, calls, group):
    times = time_calls(play, folder, calls, 600_000, group)
    assert times == dict.fromkeys(times, 600 * 10**9)


@plain_build_only
def test_the_kernel_agrees_with_what_the_waits_expect(calls):
    output = subprocess.check_output([calls, "8", "waits"], text=True,
                                     env={"ASAN_OPTIONS": "detect_leaks=0"})
    assert "right" in output and "wrong" not in output


@plain_build_only
def test_a_spin_overshoots_by_a_millisecond_or_so(play, folder, calls):
    times = time_calls(play, folder, calls, 40, "spins")
    assert {name for name, taken in times.items() if not 40e6 <= taken < 43e6} == set()


@plain_build_only
def test_leak_sanitizer_still_finds_a_leak(play, folder):
    (folder / "leak.c").write_text("#include <stdlib.h>\n#include <unistd.h>\n"
                                   "int main(void) { return !malloc(9) || sleep(600); }")
    host = compile_c(folder / "leak", "-fsanitize=address", folder / "leak.c")
    passes(play(virtual(spawn([host]), step("expect_output", text="9 byte(s) leaked", within="10m"),
                        step("expect_exit", status=1))))


def test_every_clock_starts_at_the_date_and_moves_together(play):
    host = python("""\
        import ctypes
        def read():
            return [time.clock_gettime(clock) for clock in (0, 1, 4, 5, 6, 7, 11)] + [
                os.times().elapsed, ctypes.CDLL(None).time(None)]
        before = read()
        time.sleep(1800)
        print(before[0], {round(b - a, 6) for a, b in zip(before, read())})""")
    passes(play(prints(host, f"{DATE_SECONDS}.0 {{1800.0}}", date=DATE)))
    passes(play(prints(["date", "-u", "+%FT%T"], "2030-01-01T00:00:00")))


@plain_build_only
@pytest.mark.parametrize("date, shown", [
    ("2024-02-29T23:59:59.25Z", "2024-02-29 23:59:59.250"),
    ("2030-01-01T09:00:00+05:30", "2030-01-01 03:30:00.000"),
    ("2030-01-01t09:00-01:00", "2030-01-01 10:00:00.000"),
    ("2040-06-01", "2040-06-01 00:00:00.000")])
def test_a_date_may_have_a_fraction_or_an_offset(play, date, shown):
    passes(play(prints(["date", "-u", "+%F %T.%3N"], shown, date=date)))


@pytest.mark.parametrize("date", ["tomorrow", "2030-02-30T00:00:00Z", "2030-01-01T24:00:00Z",
                                  "2030-01-01T09:00:00", "1969-12-31T00:00:00Z",
                                  "2300-01-01T00:00:00Z", "2030-01-01T09:00:00Zulu"])
def test_a_bad_date_is_refused_with_an_example(play, date):
    result = play(virtual(date=date))
    assert result.returncode == 2 and "2030-01-01T09:00:00Z" in result.stdout + result.stderr


def test_the_option_overrides_the_file(play):
    scenario = prints(["date", "-u", "+%Y"], "2031", within="60s", date=DATE)
    passes(play({**scenario, "host_clock": "wall"}, "--host-clock", "virtual"))
    fails(play(scenario, "--host-clock", "wall"), "without printing")
    assert play(scenario, "--host-clock", "sundial").returncode == 2


@pytest.mark.parametrize("check", [step("expect_output", text="done"), step("expect_exit")])
def test_within_is_virtual(play, check):
    host = spawn(["sh", "-c", "sleep 3600; echo done"])
    passes(play(virtual(host, {**check, "within": "3600s"})))
    fails(play(virtual(host, {**check, "within": "3599s"})),
          "within 3599s", "(sleep) waits in clock_nanosleep, for 1s more", "(sh) waits in wait4")


@plain_build_only
def test_time_stands_still_while_any_descendant_works(play):
    host = python("""\
        if os.fork() == 0:
            if os.fork() == 0:  # an orphan
                sum(range(5_000_000))
                open("worked", "w").close()
            os._exit(0)
        time.sleep(1e-6)
        print(os.path.exists("worked"))""")
    passes(play(prints(host, "True", within="1ms")))


@plain_build_only
def test_threads_that_are_due_together_wake_in_order_of_birth(play):
    host = python("""\
        import threading
        order = []
        def run(name, work):
            sum(range(work))
            time.sleep(5)
            sum(range(work))
            order.append(name)
        for name in range(5):
            threading.Thread(target=run, args=(name, (5 - name) * 200_000)).start()
        time.sleep(6)
        print(order)""")
    passes(play(prints(host, "[0, 1, 2, 3, 4]")))


def test_a_child_that_has_closed_its_output_is_never_waited_for(play):
    """Python would sleep a moment if it asked just before the child had ended."""
    host = python(OPEN_PORT, """\
        import subprocess
        for _ in range(100):
            subprocess.run("sleep 1; echo | cat", shell=True, capture_output=True, timeout=2)
        slept = took()
        port.write(POLL)
        print(slept, len(port.read(4)))""")
    passes(play(prints(host, "100.0 4")))


def test_a_child_that_never_waits_can_be_killed(play):
    host = python("""\
        import subprocess
        child = subprocess.Popen("while :; do :; done", shell=True)
        child.kill()
        print(child.wait())""")
    passes(play(prints(host, "-9")))


@pytest.mark.parametrize("arguments", [["test", "--port", "bus=port"],
                                       ["run", "--headless", "--mirror", "bus=port"]])
def test_a_real_board_refuses_the_virtual_clock(folder, arguments):
    path = write_json(folder / "rig.json", virtual(step("wait", for_="1s")))
    result = oledsim(*arguments, path, "--host-clock", "virtual", cwd=folder)
    assert result.returncode == 2 and "a real board keeps real time" in result.stderr


def test_two_hosts_share_the_time(play):
    passes(play(virtual(
        spawn(["sh", "-c", "sleep 100; date +%s"], name="early"), step("wait", for_="30s"),
        spawn(["sh", "-c", "sleep 10; date +%s"], name="late"),
        step("expect_output", name="late", text=str(DATE_SECONDS + 40)),
        step("expect_output", name="early", text=str(DATE_SECONDS + 100), within="60s"),
        date=DATE)))


def test_signal_steps_come_at_their_instant(play):
    host = python("""\
        start = time.monotonic()
        signal.signal(signal.SIGUSR1, lambda *_: print("USR1", time.monotonic() - start))
        time.sleep(10)
        print("woke", time.monotonic() - start)""")
    passes(play(virtual(
        spawn(host), step("wait", for_="2s"), step("signal", signal="USR1"),
        step("expect_output", text="USR1 2.0\n", within="0s"),
        step("signal", signal="STOP"), step("wait", for_="1m"), step("signal", signal="CONT"),
        step("expect_output", text="woke 62.0\n", within="0s"))))


SET_TIMER = """\
def set_timer(least, tenths):
    mode = termios.tcgetattr(port.fd)
    mode[6][termios.VMIN], mode[6][termios.VTIME] = least, tenths
    termios.tcsetattr(port.fd, termios.TCSANOW, mode)
    os.set_blocking(port.fd, True)
"""


@plain_build_only
@pytest.mark.parametrize("program, text", [
    ("set_timer(0, 255); print(os.read(port.fd, 9), took())", "b'' 25.5"),
    ("set_timer(0, 255); print(os.readv(port.fd, [bytearray(9)]), took())", "0 25.5"),
    ("set_timer(9, 200); port.write(POLL); print(len(os.read(port.fd, 9)), int(took()))", "4 20"),
    ("set_timer(4, 200); port.write(POLL); print(len(os.read(port.fd, 9)), int(took()))", "4 0"),
    ("set_timer(0, 200); port.write(POLL); "
     "print(len(subprocess.check_output(['od', '-An', '-tx1'], stdin=port.fd)), int(took()))",
     "13 20"),
], ids=["silence", "readv", "between-bytes", "enough", "stdio"])
def test_vtime_follows_the_clock(play, program, text):
    passes(play(prints(python(OPEN_PORT, SET_TIMER, program), text)))


def test_tcdrain_returns_when_the_last_bit_has_gone(play):
    picture = 'port.write(b"\\x1b\\x01\\xfeG3000S" + bytes(12288)); port.flush(); print(took())'
    passes(play(prints(python(OPEN_PORT, picture), f"{12297 * 10 / 115200:.3f}")))


def test_bytes_that_came_during_a_sleep_are_all_there(play):
    host = python(OPEN_PORT, """\
        counts = []
        for _ in range(200):
            port.write(POLL)
            time.sleep(0.002)
            counts.append(port.in_waiting)
        print(counts == list(range(4, 801, 4)))""")
    passes(play(prints(host, "True")))


@plain_build_only
@pytest.mark.parametrize("timing", ["wire", "instant"])
@pytest.mark.parametrize("ask", [
    "port.write(POLL); reply = port.read(4)",
    "port.write(POLL)\nwhile port.in_waiting < 4: pass\nreply = port.read(4)"],
    ids=["waiting", "spinning"])
def test_polling_with_no_pause_lets_time_pass(play, timing, ask):
    host = python(OPEN_PORT, f"""\
        reply = b""
        while not reply.endswith(b"1"):
            exec({ask!r})
        print("pressed", 0.005 <= took() < 0.01)""")
    passes(play(virtual(spawn(host), step("wait", for_="5ms"), step("press", key="bus.1"),
                        step("expect_output", text="pressed True"), timing=timing)))


def test_a_host_hears_of_an_unplug_and_finds_the_port_again(play):
    host = python(OPEN_PORT, """\
        port.timeout = 600
        try:
            port.read(1)
        except serial.SerialException:
            print("lost at", took())
        while not os.path.exists(port.port):
            time.sleep(1)
        port = serial.Serial(port.port, 115200)
        print("back at", took())""")
    passes(play(virtual(spawn(host), step("wait", for_="1m"), step("unplug"),
                        step("expect_output", text="lost at 60.0", within="0s"),
                        step("wait", for_="9500ms"), step("plug"),
                        step("expect_output", text="back at 70.0"))))


@pytest.mark.parametrize("pause, status", [(0.4, 0), (0.6, 1)])
def test_a_host_that_does_not_read_is_given_half_a_virtual_second(play, pause, status):
    host = python(OPEN_PORT, f"""\
        port.write(b"\\x1b\\x01\\xfeI" * 7000)
        sum(range(10**6))
        time.sleep({pause})
        print(len(port.read(14 * 7000)))""")
    result = play(prints(host, str(14 * 7000), timing="instant"))
    assert result.returncode == status and ("host-not-reading" in result.stdout) == bool(status)


@plain_build_only
def test_a_long_spin_on_the_clock_ends(play):
    host = python(OPEN_PORT, "while time.monotonic() < start + 1.1: pass\nprint(took() < 1.103)")
    passes(play(prints(host, "True")))


@pytest.mark.parametrize("ask", ["port.out_waiting", "port.cts", "os.write(port.fd, bytes(999))"])
def test_a_spin_on_the_adapter_moves_time_in_few_calls(play, ask):
    host = python(OPEN_PORT, f"""\
        os.write(port.fd, b"\\x1b\\x01\\xfeG3000S" + bytes(12288))
        calls = 0
        while took() < 0.02:
            calls += 1
            try: {ask}
            except BlockingIOError: pass
        print(calls < 1000)""")
    passes(play(prints(host, "True", strict=False)))


def test_asking_the_adapter_between_writes_keeps_the_line_full(play):
    host = python(OPEN_PORT, """\
        for byte in POLL * 100:
            port.cts
            os.write(port.fd, bytes([byte]))
        print(took() < 400 * 10 / 115200)""")
    passes(play(prints(host, "True", strict=False)))


def test_a_stuck_host_fails_with_what_each_thread_was_doing(play):
    host = python("""\
        import threading, hashlib
        threading.Thread(target=time.sleep, args=(600,)).start()
        hashlib.pbkdf2_hmac("sha1", b"", b"", 2_000_000_000)""")
    fails(play(virtual(spawn(host), stuck_after="1s")), "stuck: for 1s of real time", "is running")
    busy = ["sh", "-c", "sleep 600 & while :; do :; done"]
    fails(play(virtual(spawn(busy), step("wait", for_="1s"), stuck_after="1s")),
          "(sh) is running", "(sleep) waits in clock_nanosleep, for 10m more", "stuck_after")


@pytest.fixture
def static(folder):
    (folder / "nap.c").write_text("#include <unistd.h>\nint main(int n) { sleep(1000 * (n - 1)); }")
    return compile_c(folder / "nap", "-static", folder / "nap.c")


def test_a_static_program_is_refused(play, static):
    fails(play(virtual(spawn([static]), step("expect_exit"))), "statically linked", "host_clock")


def test_a_child_that_cannot_be_reached_is_refused_if_time_would_pass(play, static):
    passes(play(prints(["sh", "-c", f"{static}; sleep 9; echo done"], "done")))
    fails(play(prints(["sh", "-c", f"{static} long & sleep 9; echo done"], "done")),
          '"nap" cannot run on the virtual clock: it is statically linked')
    lost = ["sh", "-c", "OLEDSIM_CLOCK=/nowhere sleep 1; echo done"]
    fails(play(prints(lost, "done")), '"sleep" cannot run on the virtual clock')


def test_a_child_with_an_empty_environment_follows_too(play):
    passes(play(prints(["env", "-i", "sh", "-c", "sleep 600; date +%s"], str(DATE_SECONDS + 600),
                       date=DATE)))


def test_a_host_that_damages_the_shared_page_is_its_own_only_victim(play):
    host = python("""\
        with open(os.environ["OLEDSIM_CLOCK"], "r+b") as page:
            page.write(b"\\xff" * 10000)
        signal.pause()""")
    fails(play(prints(host, "never", stuck_after="5s")))


@plain_build_only
def test_it_works_for_an_ordinary_user_in_parallel(user, mode, folder):
    for name in "abc":
        write_json(user.home / f"{name}.json", virtual(
            spawn(python(OPEN_PORT, "time.sleep(600); port.write(POLL); print(port.read(4))")),
            step("expect_no_command", name="get-switch", for_="10m"),
            step("expect_output", text="xff0", within="5ms"), step("expect_exit")))
    passes(user.run("test", ".", "-j", "3"))
    assert list(user.temporary.iterdir()) == []


WALL_HOST = spawn(["sleep", "1000"])


@pytest.mark.parametrize("steps, warned", [
    ([WALL_HOST, step("pause"), step("wait", for_="9m")], "wait"),
    ([step("pause"), WALL_HOST, step("expect_no_command", name="get-info", for_="9m")],
     "expect_no_command"),
    ([WALL_HOST, step("speed", factor=50)], "speed"),
    ([WALL_HOST, step("wait", for_="10ms"), step("pause"), step("resume")], None),
    ([step("pause"), step("wait", for_="9m"), step("resume"), WALL_HOST], None)])
def test_moving_only_the_devices_time_is_warned_of(play, steps, warned):
    result = play(virtual(*steps, host_clock="wall"))
    passes(result)
    warnings = [line for line in result.stdout.splitlines() if "host_clock" in line]
    assert [f"{warned}: warning:" in line for line in warnings] == [True] * bool(warned)
    assert "host_clock" not in play(virtual(*steps)).stdout


def test_pause_and_wait_no_longer_pass_a_host_that_dims(play):
    steps = [spawn([*DIMMERS["plain"], 5]), step("expect_output", text="ready"), step("pause"),
             step("wait", for_="9s"), step("expect_state", screen="bus.1", on=True)]
    fails(play(virtual(*steps)), "(expect_state)")


@plain_build_only
def test_the_trace_is_the_same_beside_other_work(folder):
    for number in range(4):
        write_json(folder / f"{number}.json", dimming(DIMMERS["threads"], 6))
    runs = [threading.Thread(target=oledsim, args=(
        "test", folder / f"{number}.json", "--trace", folder / f"{number}.jsonl"))
        for number in range(4)]
    for run in runs:
        run.start()
    for run in runs:
        run.join()
    traces = {(folder / f"{number}.jsonl").read_text() for number in range(4)}
    assert len(traces) == 1 and json.loads(traces.pop().splitlines()[-1])
