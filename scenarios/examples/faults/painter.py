#!/usr/bin/python3
"""Paints an Optimus key green, in one of two ways that look the same on a good line.

Usage: painter.py careless|careful [PORT]
"""
import os
import sys

import serial

SIDE, ROW_SIZE, FRAME_SIZE = 96, 192, 197
WRITE_ROW, SHOW = 0x01, 0x04
MESSAGE_SUM = 0x00
GREEN = b"\x07\xE0"  # RGB565
ATTEMPTS = 8
REPLY_SECONDS = 0.5
ZERO_SECONDS = 0.05  # longer than a USB adapter holds a reply back


def frame(command: int, key: int, offset: int = 0, data: bytes = bytes(ROW_SIZE)) -> bytes:
    body = bytes([command, key]) + offset.to_bytes(2, "big") + data
    return body + bytes([sum(body) % 256])


def send_carelessly(port: serial.Serial, request: bytes) -> None:
    """Waits for a reply, and trusts that it is the right one."""
    port.write(request)
    port.read(2)


def read_sum(port: serial.Serial) -> int | None:
    """The next checksum from the device, passing over key reports."""
    while len(message := port.read(2)) == 2:
        if message[0] == MESSAGE_SUM:
            return int(message[1])
    return None


def resynchronise(port: serial.Serial) -> None:
    """The device only counts bytes, so complete its frame with zeros until it answers."""
    port.reset_input_buffer()
    port.timeout = ZERO_SECONDS
    for _ in range(FRAME_SIZE):
        port.write(b"\x00")
        if read_sum(port) is not None:
            break
    port.timeout = REPLY_SECONDS


def send_carefully(port: serial.Serial, request: bytes) -> None:
    """Sends it until the checksum comes back. Silence or a second miss means bytes were lost."""
    for attempt in range(ATTEMPTS):
        port.write(request)
        answer = read_sum(port)
        if answer == request[-1]:
            return
        if answer is None or attempt > 0:
            resynchronise(port)
    sys.exit("the keypad does not take the picture")


def main() -> None:
    ways = {"careless": send_carelessly, "careful": send_carefully}
    if len(sys.argv) < 2 or sys.argv[1] not in ways:
        sys.exit(__doc__)
    send = ways[sys.argv[1]]
    default = os.environ.get("OLEDSIM_PORT_OPTIMUS", "/dev/ttyUSB0")
    name = sys.argv[2] if len(sys.argv) > 2 else default
    with serial.Serial(name, 1_000_000, timeout=REPLY_SECONDS) as port:
        for row in range(SIDE):
            send(port, frame(WRITE_ROW, 1, row * ROW_SIZE, GREEN * SIDE))
        send(port, frame(SHOW, 1))


if __name__ == "__main__":
    main()
