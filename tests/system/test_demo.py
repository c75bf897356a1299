"""The built-in demo, and its player."""
import pytest

from designs import GREEN, color_of, picture, screen
from harness import ROOT, oledsim

DEMO = ROOT / "scenarios/demo"
FACES = {"bus.1": 2, "bus.2": 3, "bus.3": 5, "bus.4": 2, "mini.1": 3, "mini.2": 2, "mini.3": 4}
POWER_OFF = bytes([3]) + bytes(195) + bytes([3])


def face(key, clicks):
    device, number = key.split(".")
    if device == "bus":
        return DEMO / f"bus/node-{number}/{clicks:03}.png"
    return DEMO / "mini" / (f"clicks/{number}-{clicks}.png" if clicks else f"{number}.png")


def expect_face(demo, key, clicks):
    demo.do("expect_screen", screen=key, file=str(face(key, clicks)), within="2s")


@pytest.fixture
def demo(start):
    """Paused, so that time moves only as far as steps take it."""
    simulator = start(None)
    simulator.do("pause")
    yield simulator
    assert simulator.codes() == [] and simulator.stderr == ""


def test_every_key_is_lit_at_the_start(demo):
    for key in [*FACES, "nkk.1", "nkk.2"]:
        assert len(screen(demo, key, "lit").getcolors(1 << 16)) > 1, key


@pytest.mark.parametrize("design", ["bus", "nkk", "mini"])
def test_its_designs_are_clean(design):
    result = oledsim("card", "check", DEMO / design)
    assert (result.returncode, result.stderr) == (0, "")


def test_the_menu_picks_an_animation_and_a_press_pauses_it(demo):
    def frames():
        seen = set()
        for _ in range(3):
            demo.do("wait", for_="600ms")
            seen.add(demo.do("state", screen="nkk.2")["address"])
        return seen
    for menu, first in [(0xF100, 0xF110), (0xF200, 0xF210), (0x0001, 0xF010)]:
        demo.do("click", key="nkk.1")
        playing = frames()
        assert len(playing) == 3 and playing < set(range(first, first + 30))
        demo.do("click", key="nkk.2")
        assert len(frames()) == 1
        demo.do("expect_state", screen="nkk.1", address=menu)
    assert demo.device("nkk")["connected"] is False


@pytest.mark.parametrize("timing", ["wire", "instant"])
def test_clicks_step_through_each_keys_faces(start, timing):
    demo = start(None, "--timing", timing)
    demo.do("pause")
    for key, count in FACES.items():
        for clicks in range(1, count + 1):
            demo.do("click", key=key)
            expect_face(demo, key, clicks % count)
    demo.do("expect_command", device="bus", name="show-slot")
    assert demo.codes() == []


def test_clicks_on_all_keys_at_once_are_all_answered(demo):
    for key in [*FACES, "mini.3"]:
        demo.do("click", key=key, for_="30ms")
    for key in FACES:
        expect_face(demo, key, 2 if key == "mini.3" else 1)


def test_steps_read_the_key_reports_and_none_of_its_replies(demo):
    demo.do("click", key="mini.2", for_="50ms")
    demo.do("click", key="bus.1")
    demo.do("expect", device="mini", bytes="0102*3")
    for device in ("mini", "bus"):
        demo.do("expect_silence", device=device, for_="1s")
    expect_face(demo, "mini.2", 1)


@pytest.mark.parametrize("moment", ["1ms", "2500us", "3380us", "15ms"])
def test_a_host_that_opens_in_mid_picture_finds_the_optimus_in_step(demo, moment):
    demo.do("click", key="mini.1", for_=moment)
    port = demo.open("mini")
    demo.do("resume")
    port.write(POWER_OFF + bytes([8]) + bytes(195) + bytes([8]))
    assert port.read(5) == bytes.fromhex("0003 020000")
    expect_face(demo, "mini.1", 0)


def test_a_hosts_pictures_stay_through_clicks(folder, start):
    demo = start(None, "--timing", "instant")
    bus, nkk = demo.open("bus"), demo.open("nkk")
    bus.write(b"\x1b\x01\xfeG3000S" + b"\x07\xe0" * 6144)
    assert bus.read(5) == b"\x1b\x00\xffOK"
    nkk.write(b"\x28\x560001" + b"07E0" * 6144 + b"\x2e\x310001" + b"\x2e\x320001")
    assert nkk.read(6) == b"\x61\x79" * 3
    demo.do("send_image", screen="mini.1", file=str(picture(folder / "p.png", GREEN, (96, 96))))
    demo.do("pause")
    for key in ("bus.1", "nkk.1", "nkk.2", "mini.1"):
        demo.do("click", key=key)
        demo.do("wait", for_="5s")
        assert color_of(screen(demo, key, "lit")) == GREEN
    assert nkk.read(4) == bytes.fromhex("81 B1 82 B2")


def test_it_goes_on_after_a_power_cycle_or_unplugging_in_mid_picture(demo):
    demo.do("click", key="mini.3", for_="1ms")
    demo.do("power_cycle", device="mini")
    demo.do("expect_state", screen="mini.3", on=True, face="medium", within="1ms")
    demo.do("click", key="mini.3", for_="1ms")
    demo.do("unplug", device="mini")
    demo.do("wait", for_="1s")
    demo.do("plug", device="mini")
    expect_face(demo, "mini.3", 1)
