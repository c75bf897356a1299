#!/usr/bin/python3
"""Draws the demo's pictures and writes its three designs. Needs Pillow and the Inter font.

Usage: draw.py [FOLDER]    (by default, the demo's own folder)

The faces are pictures, not labels and icons, so that the demo needs no drawing library.
"""
import json
import sys
from pathlib import Path
from typing import Any

from canvas import Canvas
from channels import CHANNELS, menu_card, paused
from keys import bus_keys, optimus_keys

FRAMES = 30
FRAME_MS = 50

Faces = dict[str, dict[str, Any]]


def save(canvas: Canvas, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    canvas.picture().save(path, optimize=True)


def write_design(folder: Path, faces: Faces, **settings: Any) -> None:
    """With a line for each face."""
    def lines(members: dict[str, Any], indent: str) -> str:
        return ",\n".join(f'{indent}"{name}": {json.dumps(value)}'
                          for name, value in members.items())
    head = lines({"version": 1, **settings}, "  ")
    text = f'{{\n{head},\n  "faces": {{\n{lines(faces, "    ")}\n  }}\n}}\n'
    (folder / "design.json").write_text(text)


def draw_keys(folder: Path, device: Any, keys: list[dict[str, Canvas]], first: str,
              later: str) -> None:
    """Each press shows a key's next face. `first` and `later` are patterns for file names."""
    faces: Faces = {}
    for key, canvases in enumerate(keys, 1):
        names = list(canvases)
        for clicks, name in enumerate(names):
            file = (later if clicks else first).format(key=key, clicks=clicks)
            save(canvases[name], folder / file)
            faces[name] = {"picture": file, "press": names[(clicks + 1) % len(names)]}
    start = {key: next(iter(canvases)) for key, canvases in enumerate(keys, 1)}
    write_design(folder, faces, device=device, start=start)


def draw_bus(folder: Path) -> None:
    nodes = [{"address": address, "panel": panel}
             for address, panel in enumerate(["96x64", "96x96", "128x128", "64x48"], 1)]
    file = "node-{key}/{clicks:03}.png"
    draw_keys(folder, {"type": "cy7151", "nodes": nodes}, bus_keys(), file, file)


def draw_card(folder: Path) -> None:
    """The addresses lie high, clear of what a host stores, but the left switch starts at 0001 as on
    a blank card."""
    faces: Faces = {}

    def add(name: str, address: int, extension: str, press: str) -> Path:
        file = f"{name}@{address:04X}.{extension}"
        faces[name] = {"picture": file, "address": f"0x{address:04X}", "press": press}
        return folder / file

    names = [channel.name.lower() for channel in CHANNELS]
    for index, (name, channel) in enumerate(zip(names, CHANNELS)):
        base, following = 0xF000 + 0x100 * index, names[(index + 1) % len(names)]
        save(menu_card(channel),
             add(f"{name}-menu", base if index else 1, "png", f"{following}-page"))
        save(paused(channel), add(f"{name}-paused", base + 1, "png", name))
        frames = [channel.frame(i / FRAMES).picture().quantize(128) for i in range(FRAMES)]
        frames[0].save(add(name, base + 0x10, "gif", f"{name}-paused"), save_all=True,
                       append_images=frames[1:], duration=FRAME_MS, loop=0)
    pages = {f"{name}-page": {1: f"{name}-menu", 2: name} for name in names}
    write_design(folder, faces, device="cl04fl", quiet=True, start=next(iter(pages)), pages=pages)


if __name__ == "__main__":
    demo = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[1]
    draw_bus(demo / "bus")
    draw_keys(demo / "mini", "optimus", optimus_keys(), "{key}.png", "clicks/{key}-{clicks}.png")
    draw_card(demo / "nkk")
