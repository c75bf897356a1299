"""The Pictiva through its port. Its commands are in scenarios/conformance/pictiva."""
import random

import pytest
from designs import screen
from greys import random_greys, same
from harness import rig, step
from luma.oled.device import ssd1325


def pictiva(panel="96x48", **options):
    return {"id": "oled", "type": "pictiva", "panel": panel, **options}


class Bridge:
    """What luma.oled calls a serial interface."""

    def __init__(self, port):
        self.port = port

    def frame(self, tag, values):
        self.port.write(tag + len(values).to_bytes(2, "big") + bytes(values))

    def command(self, *values):
        self.frame(b"C", values)

    def data(self, values):
        self.frame(b"D", values)

    def wait(self):
        self.port.write(b"R\x00\x01")
        assert len(self.port.read(1)) == 1

    def cleanup(self):
        pass


@pytest.mark.parametrize("mode", ["RGB", "1"])
def test_luma_gives_its_picture_exactly(start, mode):
    simulator = start(rig(pictiva("128x64")))
    bridge = Bridge(simulator.open("oled"))
    driver = ssd1325(bridge, mode=mode)
    driver.persist = True  # or it would clear the closed port as Python ends
    picture = random_greys((128, 64)).convert(mode)
    changed = picture.copy()
    changed.paste(random_greys((21, 9), seed=2).convert(mode), (37, 50))
    for source in picture, changed:
        driver.display(source)
        bridge.wait()
        assert same(screen(simulator, "oled.1"), source)
    assert simulator.do("state", screen="oled.1")["on"]
    assert simulator.codes() == []


@pytest.mark.parametrize("panel, size", [("96x48", (96, 48)), ("128x64", (128, 64))])
@pytest.mark.parametrize("seed", range(4))
def test_silence_and_a_picture_recover_from_noise(play, folder, panel, size, seed):
    random_greys(size).save(folder / "p.png")
    noise = random.Random(seed).randbytes(3000)
    result = play(rig(pictiva(panel), steps=[
        step("send", bytes="'C' 1000" + noise.hex()),
        step("wait", for_="200ms"),
        step("send_image", screen="oled.1", file="p.png"),
        step("wait", for_="10s"),
        step("expect_screen", screen="oled.1", file="p.png", view="lit"),
    ]))
    assert result.returncode == 0, result.stdout + result.stderr


def test_a_design_is_lit_at_the_start(play, folder):
    (folder / "design").mkdir()
    random_greys((96, 48)).save(folder / "design/1.png")
    result = play(rig(pictiva(design="design"), strict=True, steps=[
        step("expect_screen", screen="oled.1", file="design/1.png", view="lit"),
    ]))
    assert result.returncode == 0, result.stdout + result.stderr


def test_ram_noise_follows_the_seed(folder, play):
    def noise(seed):
        shot = step("screenshot", screen="oled.1", file="noise.png")
        assert play(rig(pictiva(ram_noise=True), seed=seed, steps=[shot])).returncode == 0
        return (folder / "noise.png").read_bytes()

    assert noise(1) == noise(1) != noise(2)


def test_it_has_no_key(play):
    result = play(rig(pictiva(), steps=[step("press", key="oled.1")]))
    assert result.returncode == 2
    assert "no key" in result.stdout + result.stderr
