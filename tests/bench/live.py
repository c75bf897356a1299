"""Benchmarks of a live simulator, through real ptys and a real window."""
import contextlib
import json
import os
import re
import subprocess
import time
import timeit
from statistics import median

import serial
from harness import rig
from in_process import oledsim
from measuring import NKK, PROBES, Row, announcing, probe, running, scheduling, x_server

BUS_IMAGE = b"\x1b\x01\xfeG3000S" + bytes(range(256)) * 48
CARD_IMAGE = b"\x28\x560002" + bytes(range(256)).hex().upper().encode() * 48
OPTIMUS_ROW = bytes([1, 1, 0, 0, *range(192), (2 + sum(range(192))) % 256])
PICTIVA_IMAGE = b"D\x09\x00" + bytes(range(256)) * 9 + b"R\x00\x01"

# Device, baud, message, size of its reply, and the seconds that the manuals' figures give one
# exchange: ten bits a byte, and the device's own delay. The CL04FL's 61 overlaps the request.
EXCHANGES = [
    ("cy7151", 115200, BUS_IMAGE, 5, (len(BUS_IMAGE) + 5) / 11520 + 0.001),
    (NKK, 115200, CARD_IMAGE, 2, (len(CARD_IMAGE) + 1) / 11520 + 0.4),
    ("optimus", 1000000, OPTIMUS_ROW, 2, 199 / 100000 + 0.0014),
    ("pictiva", 1000000, PICTIVA_IMAGE, 1, (len(PICTIVA_IMAGE) + 1) / 100000),
]


def name_of(device):
    return device if isinstance(device, str) else device["id"]


def in_turn(first, second, rounds):
    """Medians of two measurements taken alternately, so that noise falls on both."""
    pairs = [(first(), second()) for _ in range(rounds)]
    return median(pair[0] for pair in pairs), median(pair[1] for pair in pairs)


def assert_all_taken(simulator, device, size):
    """A device that refuses its input is quick too."""
    assert simulator.device(name_of(device))["bytes_to_device"] == size
    assert simulator.codes() == [], simulator.stderr


def round_trip(folder):
    with x_server() as display, announcing(PROBES / "pty_probe", "serve", 1) as echo:
        for where in None, display:
            with running(folder, rig(NKK), display=where) as simulator:
                ours, bare = in_turn(lambda: probe("trip", simulator.dir / "cl04fl", 115200, 3000),
                                     lambda: probe("trip", echo, 115200, 3000), 15)
            yield Row(f"Round trip, {'with the window' if where else 'headless'}",
                      f"{ours * 1e6:.1f} us ({ours / bare:.2f}x)", f"echo {bare * 1e6:.1f} us",
                      "at most 1.3x", ours / bare <= 1.3)


def library_trip(folder):
    with announcing(PROBES / "pty_probe", "serve", 1) as echo:
        for timing in "instant", "wire":
            command = [PROBES / "library_probe", json.dumps(rig(NKK, timing=timing, version=2))]
            ours, bare = in_turn(lambda: float(subprocess.check_output(command)),
                                 lambda: probe("trip", echo, 115200, 3000), 9)
            yield Row(f"Round trip through the library, {timing}",
                      f"{ours * 1e6:.2f} us ({ours / bare:.3f}x)", f"echo {bare * 1e6:.1f} us",
                      "at most 0.1x", ours / bare <= 0.1)


def python_trip(folder):
    def trip(port):
        def once():
            port.write(b"\x01")
            assert len(port.read(1)) == 1
        return timeit.timeit(once, number=2000) / 2000

    with announcing(PROBES / "pty_probe", "serve", 1) as echo, \
            serial.Serial(echo, 115200, timeout=5) as pty:
        for timing in "instant", "wire":
            with oledsim.Simulator(rig(NKK, timing=timing, version=2), strict=True) as sim:
                port = sim.serial(timeout=5)
                ours, bare = in_turn(lambda: trip(port), lambda: trip(pty), 15)
            yield Row(f"Round trip from Python, {timing}",
                      f"{ours * 1e6:.1f} us ({ours / bare:.2f}x)",
                      f"pyserial, echo {bare * 1e6:.1f} us", "at most 0.5x", ours / bare <= 0.5)


def image_data(folder):
    for device, baud, message, reply_size, _ in EXCHANGES:
        (folder / "message").write_bytes(message)
        count = 8000000 // len(message)
        with running(folder, rig(device)) as simulator, \
                announcing(PROBES / "pty_probe", "serve", len(message)) as reader:
            ours, bare = in_turn(
                lambda: probe("pour", simulator.dir / name_of(device), baud, folder / "message",
                              count, reply_size),
                lambda: probe("pour", reader, baud, folder / "message", count, 1), 21)
            assert_all_taken(simulator, device, 21 * count * len(message))
        megabytes = count * len(message) / 1e6
        yield Row(f"Image data, {name_of(device)}",
                  f"{megabytes / ours:.0f} MB/s ({bare / ours:.2f}x)",
                  f"reader {megabytes / bare:.0f} MB/s", "at least 0.7x", bare / ours >= 0.7)


def wire_timing(folder):
    for device, baud, message, reply_size, seconds in EXCHANGES:
        (folder / "message").write_bytes(message)
        # The Optimus's exchanges are so short that the machine's own wake-ups count.
        rounds = 5 if device == "optimus" else 1
        count = round(5 / rounds / seconds)
        computed = count * seconds

        def converse(port):
            return probe("converse", port, baud, folder / "message", count, reply_size)

        responder = contextlib.nullcontext() if rounds == 1 else announcing(
            PROBES / "pty_probe", "respond", len(message), reply_size, round(seconds * 1e9))
        with running(folder, rig(device, timing="wire")) as simulator, responder as bare_port:
            simulator.do("wait", for_="200ms")
            before = scheduling(simulator.process.pid)[0]
            took, baseline = in_turn(lambda: converse(simulator.dir / name_of(device)),
                                     lambda: converse(bare_port) if bare_port else computed, rounds)
            load = (scheduling(simulator.process.pid)[0] - before) / (took * rounds)
            assert_all_taken(simulator, device, rounds * count * len(message))
        yield Row(f"Wire timing, {name_of(device)}",
                  f"{took / baseline - 1:+.2%}, {load:.1%} of a core",
                  f"responder {baseline / computed - 1:+.2%} on the computed time" if bare_port
                  else f"computed {computed:.3f} s",
                  "3%, 10%", 0.97 * computed <= took <= 1.03 * baseline and load < 0.1)


def idle(folder):
    with x_server() as display:
        for where in None, display:
            with running(folder, rig("cy7151", NKK, "optimus", "pictiva", timing="wire"),
                         display=where) as simulator:
                time.sleep(2)
                before = scheduling(simulator.process.pid)
                time.sleep(5)
                busy, wakes = (b - a for a, b in zip(before, scheduling(simulator.process.pid)))
            yield Row(f"Idle, {'still window' if where else 'headless'}",
                      f"{busy / 5:.3%} of a core, {wakes} wake-ups", "5 s",
                      "0.5%" if where else "0.5%, no wake-up",
                      busy / 5 < 0.005 and bool(where or wakes == 0))


def window_origin(display):
    geometry = subprocess.check_output(
        ["xdotool", "search", "--sync", "--onlyvisible", "--name", "^oledsim", "getwindowgeometry"],
        env={**os.environ, "DISPLAY": display}, text=True)
    return map(int, re.search(r"Position: (-?\d+),(-?\d+)", geometry).groups())


def picture_latency(folder):
    with x_server() as display, \
            running(folder, rig("cy7151", NKK, "optimus"), display=display) as simulator:
        x, y, width, height = simulator.do("panel_layout")["screens"]["cy7151.1"]["pixels"]
        left, top = window_origin(display)
        output = subprocess.check_output(
            [PROBES / "window_probe", simulator.dir / "cy7151", str(left + x + width // 2),
             str(top + y + height // 2), "100"], env={**os.environ, "DISPLAY": display})
    times = sorted(float(line) * 1000 for line in output.split())
    yield Row("Last byte to pixels", f"median {median(times):.1f} ms, worst {times[-1]:.1f} ms",
              "frame 16.7 ms", "33.3 ms", times[-1] <= 33.3)


BENCHMARKS = [round_trip, library_trip, python_trip, image_data, wire_timing, idle, picture_latency]
