#!/usr/bin/python3
"""Writes the font_*.c files here, and the AN2356 library's two fonts, from the X11 fonts.

The results are committed, so only someone who changes a font needs to run it.
It needs the Debian packages xfonts-base and python3-pil.
"""
import gzip
from pathlib import Path
from typing import NamedTuple

from PIL import PcfFontFile

HERE = Path(__file__).resolve().parent
LIBRARY_HEADERS = HERE.parents[1] / "sim/an2356/include"
SOURCES = Path("/usr/share/fonts/X11/misc")
CHARACTERS = range(0x20, 0x80)
SCHUMACHER = "Copyright 1989 Dale Schumacher. The fonts' NOTICE file has the terms."


class Font(NamedTuple):
    source: str
    width: int
    height: int
    ascent: int
    notice: str


SMALL = Font("5x8", 5, 8, 7, "It is in the public domain.")
MEDIUM = Font("clR8x10", 8, 10, 8, SCHUMACHER)
LARGE = Font("clR8x16", 8, 16, 12, SCHUMACHER)


def glyph_rows(font: Font, pcf: PcfFontFile.PcfFontFile, code: int) -> list[int]:
    """One byte a row, from the top, high bit leftmost. A character that is missing is blank."""
    rows = [0] * font.height
    if pcf.glyph[code] is None:
        return rows
    _, (left, top, _, _), _, image = pcf.glyph[code]
    for y in range(image.height):
        for x in range(image.width):
            if image.getpixel((x, y)):
                rows[font.ascent + top + y] |= 0x80 >> (left + x)
    return rows


def table(font: Font, head: list[str], glyphs: list[bytes], tail: list[str]) -> str:
    lines = [f"// Made by devices/fonts/convert.py from the X11 font {font.source}. Do not edit.",
             f"// {font.notice}", *head[:-1], "", "// clang-format off", head[-1]]
    for code, glyph in zip(CHARACTERS, glyphs):
        values = "".join(f"0x{value:02X}," for value in glyph)
        lines.append(f"    {values} // {'DEL' if code == 0x7F else repr(chr(code))}")
    return "\n".join([*lines, "};", "// clang-format on", *tail]) + "\n"


def read_glyphs(font: Font) -> list[bytes]:
    with gzip.open(SOURCES / f"{font.source}.pcf.gz") as file:
        pcf = PcfFontFile.PcfFontFile(file)
    return [bytes(glyph_rows(font, pcf, code)) for code in CHARACTERS]


def write_device_font(font: Font) -> None:
    name = f"font_{font.width}x{font.height}"
    head = ['#include "devices/fonts/font.h"',
            f"static const uint8_t rows[FONT_CHARACTER_COUNT * {font.height}] = {{"]
    tail = ["", f"const font_t {name} = {{{font.width}, {font.height}, rows}};"]
    (HERE / f"{name}.c").write_text(table(font, head, read_glyphs(font), tail))


def as_columns(rows: bytes, columns: range) -> bytes:
    """The format of sim/an2356/symbol.h."""
    numbers = (sum((row >> (7 - x) & 1) << y for y, row in enumerate(reversed(rows)))
               for x in columns)
    return b"".join(number.to_bytes(len(rows) // 8, "big") for number in numbers)


def write_library_font(font: Font, name: str, columns: range) -> None:
    head = ["#pragma once", f"static const unsigned char {name}[] = {{"]
    glyphs = [as_columns(rows, columns) for rows in read_glyphs(font)]
    (LIBRARY_HEADERS / f"{name}.h").write_text(table(font, head, glyphs, []))


def main() -> None:
    for font in SMALL, MEDIUM, LARGE:
        write_device_font(font)
    write_library_font(SMALL, "small_font", range(5))
    # This font leaves its gap on the left.
    write_library_font(LARGE, "big_font", range(1, 8))


if __name__ == "__main__":
    main()
