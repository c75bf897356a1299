"""Hosts that bet on an assumption or on a good line, and their careful twins.

Usage: host.py NAME [careful]
"""
import os
import sys
import time

import serial

CAREFUL = sys.argv[2:] == ["careful"]
port = serial.Serial(os.environ["OLEDSIM_PORT_BOARD"], 115200, timeout=1)


def packet(node, payload):
    return bytes([0x1B, node, 0xFF - node]) + payload


def ask(node, payload, *answers):
    for _ in range(5):
        port.reset_input_buffer()
        port.write(packet(node, payload))
        reply = port.read(3 + len(answers[0]))
        if reply in [packet(0, answer) for answer in answers]:
            return reply[3:]
        time.sleep(0.15)
    sys.exit("no answer")


def three_queries():
    ask(1, b"d1", b"OK")
    if CAREFUL:
        return [ask(node, b"T", b"0", b"1") for node in (1, 2, 3)]
    port.write(b"".join(packet(node, b"T") for node in (1, 2, 3)))
    assert port.read(12) == 3 * packet(0, b"0")


def download(seconds):
    start = time.monotonic()
    port.write(b"(V0002" + b"001F" * 6144)
    port.timeout = max(0, start + seconds - time.monotonic())
    assert port.read_until(b"y").endswith(b"ay"), "the download was not taken"


def await_controller():
    port.timeout = 4
    while not port.write(b"&\x15") or not port.read_until(b"y").endswith(b"y"):
        pass


def during_boot():
    if CAREFUL:
        await_controller()
    download(10)


def three_seconds():
    await_controller()
    download(4 if CAREFUL else 3)


def stale_replies():
    """It tries again after a time-out, but only its twin drops what came late."""
    def ask_hastily(payload, size):
        while True:
            port.write(packet(1, payload))
            if len(reply := port.read(3 + size)) == 3 + size:
                time.sleep(0.01)
                return reply[3:]

    for level in 3, 4:
        if CAREFUL:
            ask(1, b"B%02d" % level, b"OK")
            ask(1, b"T", b"0")
        else:
            assert ask_hastily(b"B%02d" % level, 2) == b"OK"
            assert ask_hastily(b"T", 1) == b"0"


def pauses():
    """It keeps silent after a time-out, and what came meanwhile passes for the next reply."""
    def is_down(node):
        while not port.write(packet(node, b"T")) or (reply := port.read(4))[:3] != packet(0, b""):
            time.sleep(0.15)
        return reply[3:]

    read = (lambda node: ask(node, b"T", b"0", b"1")) if CAREFUL else is_down
    states = [time.sleep(0.02) or read(node) for node in (1, 2, 1, 2)]
    assert states == [b"1", b"0", b"1", b"0"]


def short_click():
    """Waits for a click, and takes one of over 3 s for a hold. Only its twin ever tries again."""
    def is_down():
        if CAREFUL:
            return ask(1, b"T", b"0", b"1") == b"1"
        port.write(packet(1, b"T"))
        return port.read(4)[3] == ord("1")

    while not is_down():
        time.sleep(0.05)
    start = time.monotonic()
    while is_down():
        time.sleep(0.05)
    print("click" if time.monotonic() - start < 3 else "hold")


def downloads_when_ready():
    await_controller()
    print("ready", flush=True)
    download(10)
    port.timeout = None
    port.read_until(b"\x81")
    print("pressed")


def wakes():
    """Dims a button until it is pressed."""
    ask(1, b"B03", b"OK")
    while ask(1, b"T", b"0", b"1") != b"1":
        time.sleep(0.05)
    ask(1, b"B15", b"OK")


def blinks():
    """The last picture is not checked, though the same one was shown before."""
    for byte in b"\xff\x00":
        ask(1, b"G0180S" + bytes([byte]) * 384, b"OK")
    port.write(packet(1, b"G0180S" + b"\xff" * 384))
    port.read(5)


def hurries():
    """It has time for a slow start or for slow saving, but not for both."""
    start = time.monotonic()
    port.timeout = 1.1
    ask(1, b"S001", b"OK")
    assert time.monotonic() - start < 2


globals()[sys.argv[1]]()
