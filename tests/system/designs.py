"""Makes design folders, and reads cards without the program's help."""
import sqlite3
from contextlib import closing

from PIL import Image

RED, GREEN, BLUE, WHITE, BLACK = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255,) * 3, (0,) * 3


def picture(path, color=RED, size=(96, 64)):
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.new("RGB", size, color).save(path)
    return path


def animation(path, colors, size=(96, 64)):
    path.parent.mkdir(parents=True, exist_ok=True)
    frames = [Image.new("RGB", size, color) for color in colors]
    frames[0].save(path, save_all=True, append_images=frames[1:])
    return path


def card_design(folder, count, *rows):
    """`count` pictures from 0001, and a sheet whose rows are given as "0001 0000 ..."."""
    folder.mkdir(exist_ok=True)
    for i in range(count):
        picture(folder / f"{i:03}.png", (i * 8 % 256, 0, 0))
    lines = ["RAW DATA", "CHARACTER", *("*,V," + row.replace(" ", ",") for row in rows)]
    (folder / "sheet.csv").write_text("\n".join(lines) + "\n")
    return folder


def records(card, area):
    """A storage file's records of one area (1 images, 2 blocks), by address."""
    with closing(sqlite3.connect(card)) as database:
        rows = database.execute("SELECT id, data FROM records").fetchall()
    return {key & 0xFFFFFFFF: data for key, data in rows if key >> 32 == area}


def blocks(card):
    return {address: data.hex().upper() for address, data in records(card, 2).items()}


def screen(simulator, name, view="pixels"):
    path = simulator.log.with_suffix(".png")
    simulator.do("screenshot", screen=name, file=str(path), view=view)
    with Image.open(path) as shot:
        return shot.convert("RGB")


def color_of(image):
    """Of a picture that has only one."""
    (_, color), = image.getcolors()
    return color
