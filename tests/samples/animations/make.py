"""Writes the animations that picture_test.c reads, with Pillow."""
from pathlib import Path

from PIL import Image

HERE = Path(__file__).parent
RED, GREEN, BLUE, CLEAR = (255, 0, 0, 255), (0, 255, 0, 255), (0, 0, 255, 255), (0, 0, 0, 0)


def save(name, rows, **options):
    frames = [Image.frombytes("RGBA", (len(row), 1), bytes(sum(row, ()))) for row in rows]
    frames[0].save(HERE / name, save_all=True, append_images=frames[1:], **options)


ROWS = [[RED, CLEAR], [GREEN, CLEAR], [GREEN, BLUE]]
DELAYS = [30, 10, 250]
save("three.gif", ROWS, duration=DELAYS, loop=1)  # a GIF counts repeats, and the others plays
save("three.png", ROWS, duration=DELAYS, loop=2)
save("three.webp", ROWS, duration=DELAYS, loop=2, lossless=True)
