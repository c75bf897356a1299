#!/usr/bin/python3
"""A host for a CY-7151 bus, on pyserial. Each 96x64 button is a lamp that a press toggles.

Usage: lamps.py [PORT], where PORT is a path or a URL such as rfc2217://127.0.0.1:7000.
"""
import os
import sys
import time

import serial

NODES = (1, 2)
HOST = 0
PIXELS = 96 * 64
RED, GREEN = b"\xF8\x00", b"\x07\xE0"  # RGB565
POLL_SECONDS = 0.02
REPLY_SECONDS = 2  # an image alone takes 1.07 s on the line
QUIET_SECONDS = 0.15  # after this, the nodes have dropped half a packet
ATTEMPTS = 4


def packet(node: int, payload: bytes) -> bytes:
    return bytes([0x1B, node, 0xFF - node]) + payload


class Bus:
    def __init__(self, name: str) -> None:
        self.port = serial.serial_for_url(name, baudrate=115200, timeout=REPLY_SECONDS)

    def ask(self, node: int, request: bytes, *answers: bytes) -> bytes:
        """Returns which of the answers came. The bus is half duplex, so always wait for it."""
        for _ in range(ATTEMPTS):
            self.port.reset_input_buffer()  # a late reply must not pass for this one
            self.port.write(packet(node, request))
            reply = self.port.read(len(packet(HOST, answers[0])))
            for answer in answers:
                if reply == packet(HOST, answer):
                    return answer
            self.port.flush()
            time.sleep(QUIET_SECONDS)
        sys.exit(f"node {node} answered {reply.hex(' ') or 'nothing'} to {request[:6]!r}")

    def set_brightness(self, node: int, level: int) -> None:
        self.ask(node, b"B%02d" % level, b"OK")

    def turn_on(self, node: int) -> None:
        self.ask(node, b"d1", b"OK")

    def fill(self, node: int, colour: bytes) -> None:
        image = colour * PIXELS
        self.ask(node, b"G%04XS" % len(image) + image, b"OK")

    def is_down(self, node: int) -> bool:
        return self.ask(node, b"T", b"0", b"1") == b"1"


def main() -> None:
    default = os.environ.get("OLEDSIM_PORT_BUS", "/dev/ttyUSB0")
    bus = Bus(sys.argv[1] if len(sys.argv) > 1 else default)
    for node in NODES:
        bus.set_brightness(node, 10)
        bus.fill(node, RED)
        bus.turn_on(node)
    print("ready", flush=True)

    lit = dict.fromkeys(NODES, False)
    was_down = dict.fromkeys(NODES, False)
    while True:
        for node in NODES:
            down = bus.is_down(node)
            if down and not was_down[node]:
                lit[node] = not lit[node]
                bus.fill(node, GREEN if lit[node] else RED)
            elif was_down[node] and not down:
                print(f"lamp {node} is {'on' if lit[node] else 'off'}", flush=True)
            was_down[node] = down
        time.sleep(POLL_SECONDS)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        pass
