"""The track_wear and wear steps."""
import pytest
from harness import rig, step
from PIL import Image

OLED = {"id": "oled", "type": "pictiva"}
WHITE = "'C' 0009 86 81 7F 24 00 00 3F 4F FF 'C' 0003 A0 02 AF"


@pytest.fixture
def paused(start):
    def paused(*devices):
        simulator = start(rig(*devices))
        simulator.do("pause")
        return simulator
    return paused


def test_lit_time_is_linear_in_time_level_and_brightness(paused):
    simulator = paused(OLED)
    simulator.do("send", bytes=WHITE + "'D' 0001 50")
    simulator.do("wait", for_="5h")
    for commands, share in [("AF", 1), ("85", 1 / 2), ("84", 1 / 4), ("AE", 0)]:
        simulator.do("send", bytes=f"'C' 0001 {commands}")
        simulator.do("track_wear", screen="oled.1")
        simulator.do("wait", for_="1h")
        wear = simulator.do("wear", screen="oled.1", pixels=True)
        assert wear["watched"] == 3600
        assert wear["max"] == pytest.approx(3600 * share, rel=0.01)
        assert wear["pixels"][47][:3] == pytest.approx([1200 * share, 0, 3600 * share], rel=0.03)


def test_it_is_off_until_switched_on_and_can_be_stopped(paused):
    simulator = paused(OLED, "optimus")
    simulator.do("send", device="oled", bytes=WHITE)
    assert "track_wear" in simulator.control.ask("wear", screen="oled.1")["error"]
    simulator.do("track_wear")
    simulator.do("wait", for_="10s")
    assert simulator.do("wear", screen="oled.1")["mean"] == 10
    simulator.do("wait", for_="5s")
    simulator.do("track_wear", screen="oled.1", on=False)
    simulator.do("send", device="oled", bytes="'C' 0001 85")
    simulator.do("wait", for_="100s")
    stopped, dark = (simulator.do("wear", screen=name) for name in ("oled.1", "optimus.3"))
    assert (stopped["watched"], stopped["max"], dark["watched"], dark["max"]) == (15, 15, 115, 0)


@pytest.mark.parametrize("device, size", [
    ({"type": "cy7151"}, (96, 64)),
    ({"type": "cy7151", "nodes": [{"address": 1, "panel": "64x48"}]}, (64, 48)),
    ({"type": "cl04fl", "skip_boot": True}, (96, 64)),
    ({"type": "optimus"}, (96, 96)),
    ({"type": "pictiva"}, (96, 48)),
])
def test_every_device(paused, folder, device, size):
    simulator = paused({"id": "d", **device})
    simulator.do("track_wear", screen="d.1")
    for dots, time in [([(3, 4), (5, 6)], "30m"), ([(5, 6)], "1h"), ([(3, 4), (5, 6)], "30m")]:
        picture = Image.new("L", size)
        for dot in dots:
            picture.putpixel(dot, 255)
        picture.save(folder / "p.png")
        simulator.do("send_image", screen="d.1", file=str(folder / "p.png"))
        simulator.do("wait", for_=time)
    wear = simulator.do("wear", screen="d.1", file=str(folder / "w.png"), style="grey")
    assert wear["max_at"] == [5, 6] and wear["max"] == pytest.approx(7200, rel=0.001)
    grey = Image.open(folder / "w.png").convert("L")
    assert grey.size == size and grey.getbbox() == (3, 4, 6, 7)
    assert (grey.getpixel((5, 6)), grey.getpixel((3, 4))) == pytest.approx((255, 127.5), abs=1)


def test_one_colour_wears_as_much_as_white(paused, folder):
    simulator = paused("cy7151")
    Image.new("RGB", (96, 64), "blue").save(folder / "p.png")
    simulator.do("send_image", screen="cy7151.1", file=str(folder / "p.png"))
    simulator.do("track_wear")
    simulator.do("wait", for_="7s")
    assert simulator.do("wear", screen="cy7151.1")["mean"] == 7


def test_more_pictures_than_are_kept_lose_no_time(paused):
    simulator = paused({**OLED, "panel": "128x64"})
    simulator.do("send", bytes=WHITE + "'C' 0008 A0 52 A2 4C 75 00 3F E3")
    simulator.do("track_wear")
    simulator.do("repeat", times=2048, steps=[
        step("wait", for_="1s"), step("send", bytes="'D' 0002 0000")])
    rows = simulator.do("wear", screen="oled.1", pixels=True)["pixels"]
    assert rows == [[32 * y + x // 4 + 1 for x in range(128)] for y in range(64)]


def test_a_scenario_counts_from_its_start_and_saves_a_heat_map(play, folder):
    def day(limit):
        return play(rig(OLED, steps=[
            step("send", bytes=WHITE + "'C' 0006 24 00 00 17 4F 00"),
            step("wait", for_="24h"),
            step("wear", screen="oled.1", file="heat.png", at_most=limit),
        ]))

    assert day("24h").returncode == 0
    (folder / "heat.png").unlink()
    failed = day("23h")
    assert failed.returncode == 1 and "pixel 48,0 was lit for 86400 s" in failed.stdout
    heat = Image.open(folder / "heat.png").convert("L")
    cold, hot = (heat.getpixel((heat.width * part // 4, heat.height // 2)) for part in (1, 3))
    assert cold == 0 and hot > 240
