"""The CL04FL through its pty, with pyserial and with luma.oled, a driver that others wrote."""
import random

import pytest
from luma.oled.device import ssd1331
from PIL import Image

from designs import screen
from harness import SHARED, needs_shared, rig

SIZE = (96, 64)
STARTED = {"id": "nkk", "type": "cl04fl", "skip_boot": True}


def exchange(port, request, data=b""):
    """Sends a command whose reply must be `data` between 61 and 79."""
    port.write(request)
    assert port.read(len(data) + 2) == b"\x61" + data + b"\x79"


def ascii_hex(data):
    return bytes(data).hex().upper().encode()


def connect(simulator):
    """Opens the port and reads past whatever the start-up left in it."""
    port = simulator.open("nkk")
    port.write(b"\x26\x15")
    assert port.read_until(b"\x61\x22\x79").endswith(b"\x61\x22\x79")
    return port


class DirectBus:
    """A luma.oled interface that goes through 2F 47 and 2F 53."""

    def __init__(self, port):
        self.port = port

    def transfer(self, option, data):
        if not self.port.is_open:  # the driver clears its screen when Python exits
            return
        for at in range(0, len(data), 128):
            part = data[at:at + 128]
            exchange(self.port, b"\x2F" + option + ascii_hex([len(part), *part]))

    def command(self, *data):
        self.transfer(b"\x47", data)

    def data(self, data):
        self.transfer(b"\x53", data)

    def cleanup(self):
        pass


def in_565(picture):
    """The picture as a 16-bit panel holds it."""
    return Image.merge("RGB", [
        band.point(lambda value, bits=bits: value >> 8 - bits << 8 - bits | value >> bits)
        for band, bits in zip(picture.convert("RGB").split(), (5, 6, 5))])


def noise(seed, size=SIZE):
    data = random.Random(seed).randbytes(size[0] * size[1] * 3)
    return in_565(Image.frombytes("RGB", size, data))


def shown(simulator, number, view="pixels"):
    return screen(simulator, f"nkk.{number}", view).tobytes()


@pytest.fixture
def simulator(start):
    return start(rig(STARTED))


def test_luma_gives_its_source_picture_exactly(simulator):
    device = ssd1331(DirectBus(connect(simulator)))
    device.command(0xA0, 0x6C)
    picture = noise(1)
    device.display(picture)
    for number in (1, 2):
        assert shown(simulator, number) == picture.tobytes()
        assert shown(simulator, number, "lit") == picture.tobytes()

    picture.paste(noise(2, (23, 9)), (50, 30))  # the driver sends only the windows that changed
    device.display(picture)
    assert shown(simulator, 1) == picture.tobytes()

    device.hide()
    assert not any(shown(simulator, 1, "lit"))
    assert simulator.codes() == []


def test_lumas_own_remap_is_for_another_module(simulator):
    picture = noise(3)
    ssd1331(DirectBus(connect(simulator))).display(picture)
    expected = Image.new("RGB", SIZE)
    expected.putdata([picture.getpixel((95 - x, 63 - (y ^ 1)))[::-1]
                      for y in range(64) for x in range(96)])
    assert shown(simulator, 1) == expected.tobytes()


def bgr565(picture):
    return b"".join((b >> 3 << 11 | g >> 2 << 5 | r >> 3).to_bytes(2, "big")
                    for r, g, b in picture.getdata())


def test_a_host_stores_reads_and_shows_a_picture_and_hears_a_click(simulator):
    port, picture = connect(simulator), noise(4)
    exchange(port, b"\x28\x56" + b"0ABC" + ascii_hex(bgr565(picture)))
    exchange(port, b"\x29\x56" + b"0ABC", bgr565(picture))
    exchange(port, b"\x2E\x32" + b"0ABC")
    assert port.read(3) == b"\xFE\x0A\xBC"
    assert shown(simulator, 2) == picture.tobytes()
    simulator.do("click", key="nkk.2", for_="1ms")
    assert port.read(2) == b"\x82\xB2"
    assert simulator.codes() == []


@needs_shared
def test_nkks_sample_pictures_show_exactly(simulator):
    paths = sorted((SHARED / "samples/nkk-images").glob("*.bmp"))
    assert paths
    for path in paths:
        simulator.do("send_image", screen="nkk.1", file=str(path))
        with Image.open(path) as picture:
            assert shown(simulator, 1) == in_565(picture).tobytes(), path.name
