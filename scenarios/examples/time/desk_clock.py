#!/usr/bin/python3
"""A clock on a 64x48 CY-7151 button. It goes dark after ten idle minutes, and a press wakes it.

Usage: desk_clock.py [IDLE_MINUTES]
"""
import os
import sys
import time

import serial

WIDTH, HEIGHT = 64, 48
SCALE = 3
POLL_SECONDS = 0.25

# Each sign's rows, from the top.
SIGNS = {
    "0": "### #.# #.# #.# ###", "1": ".#. ##. .#. .#. ###", "2": "### ..# ### #.. ###",
    "3": "### ..# ### ..# ###", "4": "#.# #.# ### ..# ..#", "5": "### #.. ### ..# ###",
    "6": "### #.. ### #.# ###", "7": "### ..# ..# ..# ..#", "8": "### #.# ### #.# ###",
    "9": "### #.# ### ..# ###", ":": ". # . # .",
}


def draw(text: str) -> bytes:
    """One bit a pixel, with the text in the middle."""
    lines = [".".join(row) for row in zip(*(SIGNS[sign].split() for sign in text))]
    rows = ["".join(dot * SCALE for dot in line).center(WIDTH, ".")
            for line in lines for _ in range(SCALE)]
    dots = ("." * WIDTH * ((HEIGHT - len(rows)) // 2) + "".join(rows)).ljust(WIDTH * HEIGHT, ".")
    return int(dots.replace("#", "1").replace(".", "0"), 2).to_bytes(WIDTH * HEIGHT // 8, "big")


def main() -> None:
    idle_seconds = 60 * float(sys.argv[1] if len(sys.argv) > 1 else 10)
    port = serial.Serial(os.environ.get("OLEDSIM_PORT_BUS", "/dev/ttyUSB0"), 115200, timeout=1)

    def ask(request: bytes, size: int) -> bytes:
        port.reset_input_buffer()  # a late reply must not pass for this one
        port.write(b"\x1b\x01\xfe" + request)
        reply: bytes = port.read(3 + size)[3:]
        return reply

    shown, lit, used = "", False, time.monotonic()
    while True:
        text = time.strftime("%H:%M")
        if text != shown and ask(b"G0180S" + draw(text), 2) == b"OK":
            shown = text
        if ask(b"T", 1) == b"1":
            used = time.monotonic()
        wanted = time.monotonic() - used < idle_seconds
        if wanted != lit and ask(b"d1" if wanted else b"d0", 2) == b"OK":
            lit = wanted
        time.sleep(POLL_SECONDS)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        pass
