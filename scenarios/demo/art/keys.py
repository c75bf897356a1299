"""The faces of the bus's keys and of the Optimus. A click shows the next in a key's list."""
from canvas import (AMBER, BLACK, CORAL, MINT, MIST, NIGHT, SKY, SLATE, VIOLET, WHITE, Canvas,
                    Paint, arc, polar)


def microphone(live: bool) -> Canvas:
    c = Canvas(96, 64, CORAL if live else NIGHT)
    c.box(17, 12, 13, 24, 6.4).line(arc((23.5, 29), 11.5, 90, 270), 3)
    c.line([(23.5, 41), (23.5, 49)], 3).line([(17, 49.5), (30, 49.5)], 3)
    if not live:
        c.line([(10, 14), (37, 47)], 8, cut=True)
    c.paint(WHITE if live else MIST)
    if live:
        c.text((66, 30), "ON", 19, "ExtraBold").text((66, 48), "AIR", 19, "ExtraBold").paint(WHITE)
    else:
        c.line([(10, 14), (37, 47)], 3).paint(CORAL, glow=2)
        c.text((67, 38), "Muted", 15).paint(WHITE)
    return c


def camera(number: int, name: str, paint: Paint) -> Canvas:
    c = Canvas(96, 96, NIGHT)
    c.box(16, 18, 46, 38, 9).polygon([(68, 34), (79, 26), (79, 48), (68, 40)], 2.5)
    c.paint(paint, glow=5)
    c.text((39, 47), str(number), 27, "ExtraBold").paint(NIGHT)
    c.text((48, 81), name, 16).paint(WHITE)
    return c


def lights(percent: int) -> Canvas:
    c, center = Canvas(128, 128, NIGHT), (64, 64)
    end = -135 + 270 * percent / 100
    c.line(arc(center, 50, -135, 135), 9).paint(SLATE)
    if percent:
        c.line(arc(center, 50, -135, end), 9).paint(AMBER, glow=4)
    c.disc(polar(center, 50, end), 7).paint(WHITE)
    c.disc((64, 44), 5.5)
    for angle in range(0, 360, 45):
        c.line([polar((64, 44), 9.5, angle), polar((64, 44), 12, angle)], 2.2)
    c.paint(AMBER if percent else MIST)
    c.text((64, 85), f"{percent}%" if percent else "Off", 25, "Bold").paint(WHITE)
    c.text((64, 116), "Lights", 15).paint(MIST)
    return c


def padlock(locked: bool) -> Canvas:
    """For the one-colour panel."""
    c = Canvas(64, 48, BLACK)
    x = 32 if locked else 43
    c.box(22, 15, 20, 15, 2.5).disc((32, 21), 2, cut=True).line([(32, 21), (32, 25)], 2, cut=True)
    c.line([(x - 5.5, 15), *arc((x, 9), 5.5, -90, 90), (x + 5.5, 15 if locked else 12)], 3)
    c.text((32, 44), "LOCKED" if locked else "OPEN", 12.4, "Bold").paint(WHITE)
    return c


def weather(kind: str, degrees: int) -> Canvas:
    c = Canvas(96, 96, {"sun": SKY, "rain": NIGHT, "moon": VIOLET}[kind])
    if kind == "moon":
        c.disc((46, 32), 19).disc((57, 24), 16, cut=True).paint(AMBER, glow=3)
        c.disc((66, 20), 2).disc((75, 36), 1.5).disc((20, 18), 1.5).paint(WHITE)
    else:
        if kind == "sun":
            c.disc((60, 27), 15).paint(AMBER, glow=5)
        else:
            for x in (34, 46, 58):
                c.line([(x, 49), (x - 2.5, 55)], 3)
            c.paint(SKY, glow=2)
        y = 52 if kind == "sun" else 43
        c.disc((40, y - 16), 13).disc((55, y - 12), 9).box(19, y - 16, 52, 16, 7.9)
        c.paint(WHITE if kind == "sun" else MIST)
    c.text((51, 84), f"{degrees}°", 27, "Bold").paint(WHITE)
    return c


def player(playing: bool) -> Canvas:
    c = Canvas(96, 96, NIGHT)
    c.disc((48, 38), 25).paint(MINT, glow=5 if playing else 0)
    if playing:
        c.box(38, 27, 7, 22, 2).box(51, 27, 7, 22, 2).paint(NIGHT)
    else:
        c.disc((48, 38), 21.5).paint(NIGHT)
        c.polygon([(42, 29), (58, 38), (42, 47)], 2).paint(MINT)
    c.text((48, 84), "Playing" if playing else "Paused", 16).paint(WHITE if playing else MIST)
    return c


def volume(bars: int) -> Canvas:
    c = Canvas(96, 96, VIOLET if bars else NIGHT)
    c.polygon([(22, 31), (31, 31), (43, 21), (43, 55), (31, 45), (22, 45)], 2.5)
    c.paint(WHITE if bars else MIST)
    for bar in range(3 if bars else 0):
        c.line(arc((44, 38), 11 + 9.5 * bar, 48, 132), 4).paint(WHITE, 1 if bar < bars else 0.22)
    if not bars:
        c.line([(57, 30), (73, 46)], 4).line([(57, 46), (73, 30)], 4).paint(CORAL, glow=2)
    c.text((48, 84), ["Silent", "Quiet", "Medium", "Loud"][bars], 16).paint(WHITE)
    return c


def bus_keys() -> list[dict[str, Canvas]]:
    return [{"on-air": microphone(True), "muted": microphone(False)},
            {"stage": camera(1, "Stage", SKY), "desk": camera(2, "Desk", MINT),
             "crowd": camera(3, "Crowd", VIOLET)},
            {f"lights-{percent}": lights(percent) for percent in (75, 100, 0, 25, 50)},
            {"locked": padlock(True), "open": padlock(False)}]


def optimus_keys() -> list[dict[str, Canvas]]:
    return [{"sun": weather("sun", 23), "rain": weather("rain", 14), "moon": weather("moon", 9)},
            {"playing": player(True), "paused": player(False)},
            {"medium": volume(2), "loud": volume(3), "silent": volume(0), "quiet": volume(1)}]
