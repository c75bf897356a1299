"""The Python package: steps, screens, verdicts, programs and Ctrl-C."""
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from harness import OLEDSIM, PATIENCE, plain_build_only, wait_for, write_json
from in_process import ASK, BUS, DIM, DOWN, OK, PACKAGE, RED, oledsim

pytestmark = plain_build_only
Simulator = oledsim.Simulator
TWO = {"devices": [*BUS["devices"], {"id": "mini", "type": "optimus"}]}
CLOCKS = ["wall", "virtual"]


@pytest.fixture
def sim():
    with Simulator(BUS) as sim:
        yield sim


def test_every_step_has_a_method_and_a_stub():
    listing = subprocess.check_output([OLEDSIM, "ctl", "help"], text=True)
    steps = {line.split()[0] for line in listing.splitlines() if line[0] != " "} - {"subscribe"}
    stubs = (PACKAGE / "oledsim/_steps.pyi").read_text()
    assert len(steps) > 30
    for step in steps:
        assert getattr(Simulator, step).__qualname__ == f"Steps.{step}" and f" {step}(" in stubs


def test_fields_go_in_ctls_order_or_by_name(sim):
    sim.press(key="bus.1")
    for values, fields in ([ASK], {}), (["bus", "1B 01 FE 'T'"], {}), ([ASK], {"device": "bus"}):
        sim.send(*values, **fields)
        sim.expect(DOWN, "2ms")
    sim.send(DIM)
    sim.expect_command("set-brightness", {"level": 3})
    assert sim.step({"do": "state", "screen": "bus.1"})["brightness"] == 3
    sim.expect_screen("bus.1", color=(255, 255, 255), region=(0, 0, 8, 8))
    start = sim.now
    sim.wait(1.5), sim.wait(for_=timedelta(minutes=1)), sim.wait(**{"for": "1h"}), sim.wait(10)
    sim.repeat(2, [{"do": "wait", "for": 0.25}])
    assert sim.now - start == pytest.approx(3672)


@pytest.mark.parametrize("call, told", [
    (lambda sim: sim.press("bus.9"), "bus.9"),
    (lambda sim: sim.press("bus.1", "more"), "no field left for 'more'"),
    (lambda sim: sim.press(kye="bus.1"), "kye"),
    (lambda sim: sim.wait(-1), "not a duration"),
    (lambda sim: sim.wait(object()), "cannot be part"),
    (lambda sim: sim.send(ASK), "device"),
    (lambda sim: sim.step("drain"), "a step is a dict"),
    (lambda sim: sim.serial(), "name a device; the rig has: bus, mini"),
    (lambda sim: sim.screen("bus.1", "dim"), '"pixels" or "lit"'),
    (lambda sim: (sim.close(), sim.drain()), "closed"),
    (lambda sim: Simulator("cy7152"), "cy7151"),
    (lambda sim: Simulator({"devices": []}), "devices"),
    (lambda sim: Simulator(None), "a rig is"),
    (lambda sim: Simulator(BUS, host_clock="sun"), "host_clock"),
])
def test_bad_input_is_a_value_error(call, told):
    with Simulator(TWO) as sim, pytest.raises(ValueError, match=told):
        call(sim)


def test_a_check_fails_as_an_assertion_and_by_version_2(sim):
    sim.send(DIM), sim.expect(OK), sim.press("bus.1")
    with pytest.raises(AssertionError, match="too early"):
        sim.expect_command("set-brightness")
    with pytest.warns(UserWarning, match="cannot fail"):
        sim.expect_screen("bus.1", color="#000000", tolerance=255)


def test_a_screen_is_an_image_with_pillow_or_without(sim, monkeypatch):
    sim.send(RED), sim.expect(OK), sim.send(b"\x1b\x01\xfed0"), sim.expect(OK)
    image = sim.screen("bus.1")
    assert (image.mode, image.size, image.getcolors()) == ("RGB", (96, 64), [(6144, (255, 0, 0))])
    assert sim.screen("bus.1", "lit").getbbox() is None
    monkeypatch.setitem(sys.modules, "PIL", None)
    plain = sim.screen("bus.1")
    assert isinstance(plain, oledsim.Picture) and plain.tobytes() == image.tobytes()
    assert (plain.size, plain.getpixel((95, 63))) == ((96, 64), (255, 0, 0))


def test_the_block_is_judged_when_it_or_its_rig_is_strict(folder):
    def run(rig, **settings):
        with Simulator(rig, **settings) as sim:
            sim.send(DIM[:-1])

    strict = write_json(folder / "rig.json", {**BUS, "strict": True})
    run(BUS), run(strict, strict=False)
    for rig, settings in (BUS, {"strict": True}), (strict, {}), (str(strict), {}):
        with pytest.raises(AssertionError, match="no step expected"):
            run(rig, **settings)


def test_update_writes_only_after_a_clean_block(folder):
    with pytest.raises(KeyError), Simulator(BUS, update=True) as sim:
        sim.expect_screen("bus.1", folder / "a.png")
        raise KeyError
    assert not (folder / "a.png").exists()
    for update in True, False:
        with Simulator(BUS, update=update) as sim:
            sim.expect_screen("bus.1", folder / "a.png")


def test_simulators_on_several_threads_stay_virtual_and_alike():
    def run(_):
        with Simulator(BUS) as sim, sim.serial(timeout=3600) as port:
            port.write(ASK)
            return port.read(5), sim.now // 60

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(run, range(12))) == {(b"\x1b\x00\xff0", 60)}


HOST = r"""exec 3<>$OLEDSIM_PORT_BUS; sleep 0.05; printf '\33\1\376B03' >&3; head -c5 <&3 >"$0".part
           mv "$0".part "$0" """


@pytest.mark.parametrize("clock", CLOCKS)
def test_a_program_is_answered_between_calls(folder, clock):
    with Simulator(BUS, host_clock=clock, strict=True) as sim:
        sim.spawn("sh", "-c", HOST, folder / "reply")
        wait_for((folder / "reply").exists)
        assert (folder / "reply").read_bytes() == OK
        sim.expect_exit(within=PATIENCE)


@pytest.mark.parametrize("clock", CLOCKS)
def test_a_test_that_polls_sees_a_program_get_on(folder, clock):
    with Simulator(BUS, host_clock=clock) as sim:
        sim.spawn(["sh", "-c", HOST, folder / "reply"])
        wait_for(lambda: sim.state("bus.1")["brightness"] == 3)


def test_a_virtual_program_has_the_date_of_a_test_and_is_awaited():
    with Simulator(BUS, host_clock="virtual") as sim:
        sim.spawn(["sh", "-c", r"date -u +%F; printf '\33\1\376B03' >$OLEDSIM_PORT_BUS; sleep 9h"])
        assert "host-close" in sim.trace
        sim.expect_output("2030-01-01")
        sim.expect_exit(within="10h")
        assert 9 * 3600 <= sim.now < 9 * 3600 + PATIENCE


def test_a_stuck_virtual_program_fails_the_step():
    with pytest.raises(AssertionError, match="the host is stuck"):
        with Simulator({**BUS, "host_clock": "virtual", "stuck_after": "100ms"}) as sim:
            sim.spawn("sh", "-c", "while :; do :; done")
            sim.wait("1s")


@pytest.mark.parametrize("clock", CLOCKS)
def test_a_program_that_fails_is_not_missed_and_nothing_is_left(clock):
    def held():
        return len(os.listdir("/proc/self/fd")), len(os.listdir("/proc/self/task"))

    before = held()
    with pytest.raises(AssertionError, match="(?s)status 3.*oops"):
        with Simulator(BUS, host_clock=clock, strict=False) as sim:
            sim.spawn(["sh", "-c", "echo oops; exit 3"])
            wait_for(lambda: "status 3" in sim.log)
    wait_for(lambda: held() <= before)


def test_steps_on_two_threads_wait_side_by_side(sim):
    sim.serial()
    presser = threading.Timer(0.02, sim.press, ["bus.1"])
    presser.start()
    sim.expect_state("bus.1", pressed=True, within=PATIENCE)
    presser.join()


LONG_WAITS = """
import oledsim
long = {"do": "repeat", "times": 90_000_000, "steps": [{"do": "click", "key": "cy7151.1"}]}
sim = oledsim.Simulator("cy7151")
for wait in (lambda: sim.step(long),
             lambda: oledsim.Simulator({"devices": [{"type": "cy7151"}], "steps": [long]}),
             lambda: (sim.spawn("sleep", "1000"), sim.expect_exit(within="1h")),
             lambda: sim.serial(timeout=1000).read(1)):
    try:
        print("waiting", flush=True)
        wait()
    except KeyboardInterrupt:
        before = len(sim.trace)
        sim.wait("1ms")
        print("interrupted", len(sim.trace) == before, flush=True)
"""


def test_ctrl_c_ends_a_wait_and_the_simulator_goes_on():
    with subprocess.Popen([sys.executable, "-c", LONG_WAITS], stdout=subprocess.PIPE, text=True,
                          env={**os.environ, "PYTHONPATH": str(PACKAGE)},
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as child:
        watchdog = threading.Timer(PATIENCE, child.kill)
        watchdog.start()
        try:
            for _ in range(4):
                assert child.stdout.readline() == "waiting\n"
                threading.Event().wait(0.1)  # any moment will do, but one in the wait tells most
                child.send_signal(signal.SIGINT)
                assert child.stdout.readline() == "interrupted True\n"
            assert child.wait() == 0
        finally:
            watchdog.cancel()
            child.kill()
