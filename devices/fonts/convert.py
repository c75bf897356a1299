#!/usr/bin/python3
"""Writes font_5x8.c, font_8x10.c and font_8x16.c, beside this script, from the X11 fonts.

The results are committed, so only someone who changes a font needs to run it.
It needs the Debian packages xfonts-base and python3-pil.
"""
import gzip
from pathlib import Path
from typing import NamedTuple

from PIL import PcfFontFile

SOURCES = Path("/usr/share/fonts/X11/misc")
CHARACTERS = range(0x20, 0x80)
SCHUMACHER = "Copyright 1989 Dale Schumacher. NOTICE has the terms."


class Font(NamedTuple):
    source: str
    width: int
    height: int
    ascent: int
    notice: str


FONTS = [
    Font("5x8", 5, 8, 7, "It is in the public domain."),
    Font("clR8x10", 8, 10, 8, SCHUMACHER),
    Font("clR8x16", 8, 16, 12, SCHUMACHER),
]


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


def source_text(font: Font) -> str:
    with gzip.open(SOURCES / f"{font.source}.pcf.gz") as file:
        pcf = PcfFontFile.PcfFontFile(file)
    lines = [
        f"// Made by convert.py from the X11 font {font.source}. Do not edit.",
        f"// {font.notice}",
        '#include "devices/fonts/font.h"',
        "",
        "// clang-format off",
        f"static const uint8_t rows[FONT_CHARACTER_COUNT * {font.height}] = {{",
    ]
    for code in CHARACTERS:
        row_bytes = "".join(f"0x{row:02X}," for row in glyph_rows(font, pcf, code))
        lines.append(f"    {row_bytes} // {'DEL' if code == 0x7F else repr(chr(code))}")
    lines += [
        "};",
        "// clang-format on",
        "",
        f"const font_t font_{font.width}x{font.height} = {{{font.width}, {font.height}, rows}};",
    ]
    return "\n".join(lines) + "\n"


def main() -> None:
    for font in FONTS:
        target = Path(__file__).with_name(f"font_{font.width}x{font.height}.c")
        target.write_text(source_text(font))


if __name__ == "__main__":
    main()
