"""Pictures for the Pictiva's tests, made with Pillow and the X11 fonts alone."""
import functools
import gzip
import random

from PIL import Image, PcfFontFile

# Name, ascent, cell size, and the column at which the ink starts.
SMALL = "5x8", 7, (6, 8), 0
LARGE = "clR8x16", 12, (8, 16), 1


def random_greys(size, seed=1):
    choose = random.Random(seed).randrange
    return Image.frombytes("L", size, bytes(17 * choose(16) for _ in range(size[0] * size[1])))


def same(a, b):
    return a.size == b.size and a.convert("RGB").tobytes() == b.convert("RGB").tobytes()


@functools.cache
def x11_glyphs(name):
    with gzip.open(f"/usr/share/fonts/X11/misc/{name}.pcf.gz") as file:
        return PcfFontFile.PcfFontFile(file).glyph


def text_mask(font, text):
    name, ascent, (width, height), first_column = font
    mask = Image.new("1", (width * len(text), height))
    for index, character in enumerate(text):
        if glyph := x11_glyphs(name)[ord(character)]:
            _, (left, top, _, _), _, image = glyph
            cell = Image.new("1", (width, height))
            cell.paste(image, (left - first_column, ascent + top))
            mask.paste(cell, (index * width, 0))
    return mask


class Panel:
    """What the 96x48 panel should show. X counts pairs of pixels, and Y rises."""

    def __init__(self):
        self.image = Image.new("L", (96, 48))

    def paste(self, x, y, image, mask=None):
        self.image.paste(image, (2 * x, 48 - y - image.height), mask)

    def fill(self, x, y, dx, dy, level):
        self.paste(x, y, Image.new("L", (2 * dx, dy), 17 * level))

    def text(self, font, x, y, level, text):
        mask = text_mask(font, text)
        if level:
            self.paste(x, y, Image.new("L", mask.size))
        self.paste(x, y, Image.new("L", mask.size, 17 * level), mask)
