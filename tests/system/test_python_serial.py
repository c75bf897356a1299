"""sim.serial under the ways in which drivers are written."""
import io
import queue
import threading
import time

import pytest
import serial
import serial.threaded

from harness import PATIENCE, plain_build_only
from in_process import ASK, BUS, DIM, DOWN, OK, RED, UP, codes, oledsim

pytestmark = plain_build_only
BYTE = 10 / 115200
TRIP = 8 * BYTE + 0.001  # four bytes each way, and the node's 1 ms


@pytest.fixture
def sim():
    with oledsim.Simulator(BUS) as sim:
        yield sim


@pytest.fixture
def still(sim):
    """A simulator that counts no sleep, so that a slow disk cannot change a time."""
    sim.pause()
    return sim


def test_a_read_takes_the_lines_time_or_its_time_out(still):
    port = still.serial(timeout=3600)
    assert isinstance(port, serial.Serial)
    port.write(bytearray(ASK))
    assert port.read(4) == UP and still.now == pytest.approx(TRIP, abs=1e-6)
    port.write(ASK)
    assert port.readline() == UP and still.now == pytest.approx(3600 + 2 * TRIP, abs=1e-6)
    port.write(DIM)
    assert port.read_until(b"O") == OK[:-1] and port.read(10**9) == b"K"


def test_a_long_write_waits_as_an_adapters_does(still):
    port = still.serial(timeout=0.4)
    assert port.write(RED) == len(RED) and 4090 < port.out_waiting <= 4096
    assert port.read(5) == OK and still.now == pytest.approx((len(RED) + 5) * BYTE + 0.001, 1e-4)
    port.write(ASK), port.flush()
    assert (port.out_waiting, port.read(4)) == (0, UP)
    port.write_timeout = 0.1
    with pytest.raises(serial.SerialTimeoutException):
        port.write(RED)


@pytest.mark.parametrize("settings", [{"baudrate": 9600}, {"parity": "E"}, {"stopbits": 2},
                                      {"bytesize": 7}])
def test_wrong_settings_lose_bytes_both_ways(still, settings):
    port = still.serial(timeout=1, **settings)
    port.write(DIM)
    assert port.read(1) == b"" and still.state("bus.1")["brightness"] == 15
    still.send(ASK)
    assert port.read(1) == b"" and codes(still) == ["baud-mismatch"]
    port.apply_settings({"baudrate": 115200, "parity": "N", "stopbits": 1, "bytesize": 8})
    port.write(DIM)
    assert port.read(5) == OK


def test_the_device_hears_the_last_close():
    with oledsim.Simulator("optimus") as sim:
        first, second = sim.serial(), sim.serial()
        first.write(bytes(50)), first.close()
        assert sim.devices()["devices"][0]["connected"]
        second.close()
        sim.expect_diagnostic("closed-mid-frame")
        with pytest.raises(serial.PortNotOpenError):
            first.read()


def test_an_unplugged_port_is_dead_until_it_is_opened_again(sim):
    port = sim.serial(timeout=1)
    sim.unplug()
    with pytest.raises(serial.SerialException, match="unplugged"):
        sim.serial()
    sim.plug()
    fresh = sim.serial(timeout=1)
    for call in port.read, lambda: port.write(ASK), lambda: port.in_waiting:
        with pytest.raises(serial.SerialException, match="unplugged"):
            call()
    port.close()
    fresh.write(ASK)
    assert fresh.read(4) == UP and sim.devices()["devices"][0]["connected"]


def test_a_port_does_not_get_what_came_before_it(sim):
    sim.send(ASK), sim.wait("1s")
    assert sim.serial(timeout=1).read(1) == b""


@pytest.mark.parametrize("sleep", [time.sleep, threading.Event().wait])
def test_a_sleep_counts(sim, sleep):
    port = sim.serial(timeout=0)
    port.write(ASK), sleep(0.01)
    assert port.read_all() == UP
    port.write(DIM), sleep(0.01)
    with pytest.raises(AssertionError, match="set-brightness"):
        sim.expect_no_command("set-brightness", for_="1ms")
    port.reset_input_buffer()
    port.write(DIM[:4]), sleep(0.15), port.write(DIM[4:]), sim.finish()
    assert port.read_all() == b"" and codes(sim)


def test_computing_takes_no_time_so_a_driver_that_does_not_wait_fails(sim):
    port = sim.serial(timeout=0)
    port.write(ASK)
    end = time.thread_time() + 0.02
    while time.thread_time() < end:
        pass
    assert port.read(4) == b""


@pytest.mark.parametrize("reads", [False, True])
def test_a_spin_gets_its_reply_and_no_sooner_than_on_a_wire(still, reads):
    port, reply, start = still.serial(timeout=0), b"", time.monotonic()
    port.write(ASK)
    while len(reply) < 4:
        reply += port.read(4 if reads else port.in_waiting)
    assert reply == UP and still.now == pytest.approx(0.0017)
    assert time.monotonic() - start >= TRIP


def spin(port):
    while not port.in_waiting:
        pass


def retry(port):
    port.timeout = 1
    while not port.read(4):
        port.write(ASK)


@pytest.mark.parametrize("driver, told", [
    (spin, "bytes that do not come"), (retry, "bytes that do not come"),
    (lambda port: port.read(1), "would wait for ever"),
    (lambda port: (port.write(ASK), port.reset_output_buffer()), "would lose 4 bytes")])
def test_a_hopeless_driver_fails_even_if_it_catches_that(driver, told):
    with pytest.raises(AssertionError, match=told):
        with oledsim.Simulator(BUS, strict=True, stuck_after=0.05) as sim:
            sim.pause(), sim.fault("mute")
            with pytest.raises(AssertionError, match=told):
                driver(sim.serial())


def test_what_is_not_simulated_is_refused(sim):
    with pytest.raises(serial.SerialException, match="xonxoff"):
        sim.serial(xonxoff=True)
    assert not sim.devices()["devices"][0]["connected"]
    with pytest.raises(io.UnsupportedOperation, match="sim.spawn"):
        sim.serial().fileno()


def test_pyserials_reader_thread(sim):
    received = queue.Queue()

    class Listener(serial.threaded.Protocol):
        def data_received(self, data):
            for byte in data:
                received.put(byte)

    port, start = sim.serial(), time.monotonic()
    with serial.threaded.ReaderThread(port, Listener):
        for step, reply in (sim.press, DOWN), (sim.release, UP):
            step("bus.1"), port.write(ASK)
            assert bytes(received.get(timeout=PATIENCE) for _ in reply) == reply
        assert sim.now <= time.monotonic() - start + 0.01
    sim.wait("10h")  # it jumps again
    sim.verify()


def test_a_step_waits_for_a_thread_that_has_yet_to_use_the_port(sim):
    class Driver:
        def __init__(self, port):
            self.port = port
            self.thread = threading.Thread(target=self.run)
            self.thread.start()

        def run(self):
            time.sleep(0.05)
            self.port.write(DIM)

    driver = Driver(sim.serial())
    sim.expect_command("set-brightness", within=PATIENCE)
    driver.thread.join()


@pytest.mark.parametrize("end", ["port", "simulator", "cable"])
def test_a_blocked_reader_is_let_go(sim, end):
    port = sim.serial()

    def read():
        with pytest.raises(serial.SerialException):
            while port.read(1) == b"":
                pass

    reader = threading.Thread(target=read, daemon=True)
    reader.start()
    sim.wait("30ms")
    {"port": port.close, "simulator": sim.close, "cable": sim.unplug}[end]()
    reader.join(PATIENCE)
    assert not reader.is_alive()
