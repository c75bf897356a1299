"""The IS-CL04FL's menu cards and animations. An animation's `phase` runs from 0 to 1."""
import math
from typing import Callable, NamedTuple

from canvas import (AMBER, BLACK, CORAL, MINT, NIGHT, SKY, SLATE, VIOLET, WHITE, Canvas, Paint,
                    arc, polar)

TALLNESS = 0.293 / 0.222  # a pixel's height and width, in mm


def panel(background: Paint) -> Canvas:
    return Canvas(96, 64, background, TALLNESS)


def wave(x: float, length: float, phase: float) -> float:
    return math.sin(math.tau * (x / length + phase))


def ocean(phase: float) -> Canvas:
    c = panel(((56, 32, 144), (255, 136, 104)))
    c.disc((62, 36), 15).paint(((255, 248, 176), (255, 168, 72)), glow=7)
    swells = [(47, 2.0, 34, 1, ((120, 88, 216), (64, 48, 168))),
              (57, 3.0, 48, -1, ((48, 144, 248), (32, 64, 200))),
              (70, 4.0, 70, 1, ((64, 216, 255), (16, 96, 208)))]
    for level, height, length, way, paint in swells:
        crest = [(x, level + height * wave(x, length, way * phase)) for x in range(97)]
        c.polygon([*crest, (96, 90), (0, 90)]).paint(paint)
        if way < 0:
            x, y = crest[28]
            lean = 7 * (crest[30][1] - crest[26][1]) / 4
            c.polygon([(x + 1, y - 5), (x + 1 + lean, y - 26), (x + 13, y - 5 + lean / 2)])
            c.polygon([(x - 1, y - 5), (x - 1 + lean, y - 21), (x - 9, y - 5 - lean / 2)])
            c.paint(WHITE)
            c.polygon([(x - 11, y - 3 - lean / 2), (x + 13, y - 3 + lean / 2), (x + 8, y + 2),
                       (x - 7, y + 2)]).paint(NIGHT)
    return c


def radar(phase: float) -> Canvas:
    c, center, sweep = panel(NIGHT), (48, 42), 360 * phase
    for radius in (13, 25):
        c.line(arc(center, radius, 0, 360), 1)
    c.line([(11, 42), (85, 42)], 1).line([(48, 5), (48, 79)], 1).paint(MINT, 0.3)
    for trail in range(6, 110, 6):
        c.polygon([center, *arc(center, 37, sweep - trail, sweep)]).paint(MINT, 0.045)
    c.line(arc(center, 37, 0, 360), 1.8).line([center, polar(center, 37, sweep)], 2)
    c.disc(center, 2.5).paint(MINT)
    for radius, bearing in ((28, 50), (18, 170), (30, 225), (22, 305)):
        c.disc(polar(center, radius, bearing), 3).paint(AMBER, 1 - (sweep - bearing) % 360 / 360)
    return c


def levels(phase: float) -> Canvas:
    c = panel(NIGHT)
    for bar in range(9):
        swing = 0.6 * wave(bar, 5.3, phase) + 0.4 * wave(bar, 2.3, -2 * phase)
        height = 8 + (31 + 30 * swing) * math.sin(math.pi * (bar + 1) / 10)
        c.line([(8 + 10 * bar, 45 - height / 2), (8 + 10 * bar, 39 + height / 2)], 6)
    c.paint((AMBER[0], CORAL[1]), glow=3)
    return c


def ocean_icon(c: Canvas) -> None:
    for y in (17, 27, 37):
        c.line([(x, y + 2.6 * wave(x - 48, 18, 0.25)) for x in range(30, 67)], 3.6)


def radar_icon(c: Canvas) -> None:
    center = (48, 27)
    c.line(arc(center, 16, 75, 375), 3.4).line(arc(center, 8.5, 95, 355), 3)
    c.line([center, polar(center, 17, 45)], 3.4).disc(center, 3.2)


def levels_icon(c: Canvas) -> None:
    for bar, reach in enumerate((3, 9, 14, 6, 10)):
        c.line([(32 + 8 * bar, 27 - reach), (32 + 8 * bar, 27 + reach)], 4.4)


class Channel(NamedTuple):
    name: str
    paint: Paint
    icon: Callable[[Canvas], None]
    frame: Callable[[float], Canvas]


CHANNELS = [Channel("Ocean", SKY, ocean_icon, ocean), Channel("Radar", MINT, radar_icon, radar),
            Channel("Levels", CORAL, levels_icon, levels)]


def menu_card(channel: Channel) -> Canvas:
    c = panel(NIGHT)
    channel.icon(c)
    c.paint(channel.paint, glow=4)
    c.text((48, 49 * TALLNESS), channel.name, 18).paint(WHITE)
    for place, other in enumerate(CHANNELS):
        c.disc((38 + 10 * place, 57.5 * TALLNESS), 2.6)
        c.paint(channel.paint if other is channel else SLATE)
    return c


def paused(channel: Channel) -> Canvas:
    c = channel.frame(0)
    c.box(0, 0, c.width, c.height, 0).paint(BLACK, 0.6)
    c.disc((48, 42), 20).paint(VIOLET, glow=4)
    c.polygon([(43, 34), (57, 42), (43, 50)], 2).paint(WHITE)
    return c
