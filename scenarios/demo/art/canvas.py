"""A supersampled canvas and the demo's palette."""
import math
from typing import Any, Sequence

from PIL import Image, ImageChops, ImageDraw, ImageFilter, ImageFont

Color = tuple[int, int, int]
Paint = tuple[Color, Color]  # from the top left of a shape to its bottom right
Point = tuple[float, float]

FONTS = "/usr/share/fonts/opentype/inter"
SCALE = 8

WHITE: Paint = ((255, 255, 255), (255, 255, 255))
BLACK: Paint = ((0, 0, 0), (0, 0, 0))
MIST: Paint = ((168, 184, 216), (168, 184, 216))
SLATE: Paint = ((48, 58, 88), (48, 58, 88))
NIGHT: Paint = ((16, 24, 56), (0, 0, 8))
CORAL: Paint = ((255, 112, 88), (224, 24, 104))
AMBER: Paint = ((255, 224, 96), (255, 128, 32))
MINT: Paint = ((96, 255, 176), (0, 176, 176))
SKY: Paint = ((64, 208, 255), (40, 88, 248))
VIOLET: Paint = ((184, 112, 255), (72, 40, 208))


def polar(center: Point, radius: float, degrees: float) -> Point:
    """Angles run clockwise from twelve o'clock."""
    angle = math.radians(degrees)
    return center[0] + radius * math.sin(angle), center[1] - radius * math.cos(angle)


def arc(center: Point, radius: float, start: float, end: float) -> list[Point]:
    return [polar(center, radius, start + (end - start) * i / 90) for i in range(91)]


class Canvas:
    """Shapes gather in a stencil until `paint` fills it. One unit is a pixel's width, so on a
    panel with tall pixels the canvas is more units high than the panel has rows."""

    def __init__(self, width: int, rows: int, background: Paint, tallness: float = 1) -> None:
        self.pixels = (width, rows)
        self.width, self.height = width, rows * tallness
        self.image = Image.new("RGB", (width * SCALE, round(self.height * SCALE)))
        self.stencil = Image.new("L", self.image.size, 255)
        self.paint(background)

    def _pen(self) -> Any:
        return ImageDraw.Draw(self.stencil)

    def disc(self, center: Point, radius: float, cut: bool = False) -> "Canvas":
        x, y = center
        self._pen().ellipse([v * SCALE for v in (x - radius, y - radius, x + radius, y + radius)],
                            fill=0 if cut else 255)
        return self

    def box(self, left: float, top: float, width: float, height: float, radius: float) -> "Canvas":
        corners = [round(v * SCALE) for v in (left, top, left + width, top + height)]
        self._pen().rounded_rectangle([*corners[:2], corners[2] - 1, corners[3] - 1],
                                      int(radius * SCALE), fill=255)
        return self

    def line(self, points: Sequence[Point], width: float, cut: bool = False) -> "Canvas":
        """With round ends and joints."""
        self._pen().line([(x * SCALE, y * SCALE) for x, y in points], fill=0 if cut else 255,
                         width=round(width * SCALE))
        for point in points:
            self.disc(point, width / 2, cut)
        return self

    def polygon(self, points: Sequence[Point], rounding: float = 0) -> "Canvas":
        self._pen().polygon([(x * SCALE, y * SCALE) for x, y in points], fill=255)
        return self.line([*points, points[0]], rounding * 2) if rounding else self

    def text(self, baseline: Point, words: str, size: float, weight: str = "SemiBold") -> "Canvas":
        """Centred on the point."""
        font = ImageFont.truetype(f"{FONTS}/Inter-{weight}.otf", round(size * SCALE))
        self._pen().text((baseline[0] * SCALE, baseline[1] * SCALE), words, 255, font, "ms")
        return self

    def paint(self, paint: Paint, opacity: float = 1, glow: float = 0) -> None:
        bounds = self.stencil.getbbox()
        if bounds:
            colors = self._gradient(paint, bounds)
            if glow:
                halo = self.stencil.filter(ImageFilter.GaussianBlur(glow * SCALE))
                light = ImageChops.multiply(colors, halo.point(lambda v: v * 0.7).convert("RGB"))
                self.image = ImageChops.screen(self.image, light)
            self.image.paste(colors, mask=self.stencil.point(lambda v: v * opacity))
        self.stencil = Image.new("L", self.image.size)

    def _gradient(self, paint: Paint, bounds: tuple[int, int, int, int]) -> Any:
        left, top, right, bottom = (v / SCALE for v in bounds)
        size = (self.width, math.ceil(self.height))
        ramp = Image.new("L", size)
        ramp.putdata([max(0, min(255, int(64 * (x - left) / (right - left)
                                          + 192 * (y - top) / (bottom - top))))
                      for y in range(size[1]) for x in range(size[0])])
        first, last = (Image.new("RGB", size, color) for color in paint)
        return Image.composite(last, first, ramp).resize(self.image.size, Image.BILINEAR)

    def picture(self) -> Any:
        """In the 16-bit colours that a panel has, which also keeps the files small."""
        red, green, blue = self.image.resize(self.pixels, Image.BOX).split()
        return Image.merge("RGB", [red.point(lambda v: v & 0xF8 | v >> 5),
                                   green.point(lambda v: v & 0xFC | v >> 6),
                                   blue.point(lambda v: v & 0xF8 | v >> 5)])
