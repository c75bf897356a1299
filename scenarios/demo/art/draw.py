#!/usr/bin/python3
"""Draws the demo's pictures and writes its attribute sheet. Needs Pillow and the Inter font.

Usage: draw.py [FOLDER]    (by default, the demo's own folder)
"""
import sys
from pathlib import Path

from canvas import Canvas
from channels import CHANNELS, menu_card, paused
from keys import bus_keys, optimus_keys

FRAMES = 30
FRAME_MS = 50

# Flag1 with bits 5 and 7 set: no timer or address reports, so a host finds a quiet line.
QUIET = 0xA0


def save(canvas: Canvas, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    canvas.picture().save(path, optimize=True)


def draw_keys(folder: Path) -> None:
    for node, faces in enumerate(bus_keys(), 1):
        for slot, face in enumerate(faces):
            save(face, folder / f"bus/node-{node}/{slot:03}.png")
    for key, faces in enumerate(optimus_keys(), 1):
        for clicks, face in enumerate(faces):
            name = f"_clicks/{key}-{clicks}.png" if clicks else f"{key}.png"
            save(face, folder / "mini" / name)


def addresses(channel: int) -> tuple[int, int, int]:
    """Of its menu card, pause picture and first frame. They lie high, clear of what a host stores,
    but the left switch starts at 0001 as on a blank card."""
    base = 0xF000 + 0x100 * channel
    return base if channel else 0x0001, base + 1, base + 0x10


def block(address: int, comment: str, left: int = 0, right: int = 0, end: int = 0) -> str:
    timer = f"01,{FRAME_MS:02X}" if end else "00,00"
    return f"*,V,{address:04X},{left:04X},{right:04X},{end:04X},{timer},; {comment}"


def draw_card(folder: Path) -> None:
    card, _, first = addresses(0)
    rows = ["RAW DATA", "CHARACTER", ";,,Set-up,Mark,Flags 1,Start 1,Start 2,Flags 2,Reserved",
            f"*,V,0000,55,{QUIET:02X},{card:04X},{first:04X},00,00",
            ";,,Address,Switch 1,Switch 2,Loop end,Timer 1,Timer 2"]
    for index, channel in enumerate(CHANNELS):
        name = channel.name.lower()
        card, pause, first = addresses(index)
        next_card, _, next_first = addresses((index + 1) % len(CHANNELS))
        last = first + FRAMES - 1
        save(menu_card(channel), folder / f"{name}-menu@{card:04X}.png")
        save(paused(channel), folder / f"{name}-paused@{pause:04X}.png")
        frames = [channel.frame(i / FRAMES).picture().quantize(128) for i in range(FRAMES)]
        frames[0].save(folder / f"{name}@{first:04X}.gif", save_all=True, append_images=frames[1:],
                       duration=FRAME_MS, loop=0)
        rows += [block(card, f"{name} menu: a press picks the next", next_card, next_first),
                 block(first, f"{name} plays: a press pauses it", right=pause, end=last),
                 block(last, f"{name} starts again"),
                 block(pause, f"{name} paused: a press plays it", right=first)]
    (folder / "attributes.csv").write_text("\n".join(rows) + "\n")


if __name__ == "__main__":
    demo = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[1]
    draw_keys(demo)
    draw_card(demo / "nkk")
