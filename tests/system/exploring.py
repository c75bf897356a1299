"""What the tests of oledsim test --explore share."""
import re
from pathlib import Path

from designs import picture
from harness import OLEDSIM, oledsim, step
from hosting import PYTHON

HOST = Path(__file__).parent / "programs/bets/host.py"
READINGS, FAULTS = ["--explore", "assumptions"], ["--explore", "faults"]
BOTH = READINGS + FAULTS
THREE_NODES = {"nodes": [{"address": address} for address in (1, 2, 3)]}
SIZES = {"cy7151": (96, 64), "cl04fl": (96, 64), "optimus": (96, 96), "pictiva": (96, 48)}

COLLIDES = ("fails if a reply starts 0.1 ms after its packet, which section 5.1 allows; read each "
            "reply before sending the next packet")
LOST_IN_BOOT = ("fails if bytes sent during the boot are lost, which section 6, step 2 allows; "
                "wait for 11, or repeat 01 until 61 comes")
TOO_SLOW = "fails if a download takes 3.5 s, which section 5 allows; wait at least that long"


def scenario(type, *steps, device=None, **settings):
    return {"version": 2, "strict": True, **settings,
            "devices": [{"id": "board", "type": type, **(device or {})}], "steps": list(steps)}


def spawn(*arguments):
    return step("spawn", command=[PYTHON, str(HOST), *arguments])


def reproducers(result):
    return re.findall(r"to see it: oledsim test (.*)", result.stdout)


def assert_survives(result):
    assert result.returncode == 0 and ": survives " in result.stdout, result.stdout + result.stderr


def assert_caught(result, sentence, cwd=None):
    """Also checks that each saved scenario fails by itself."""
    assert result.returncode == 1 and sentence in result.stdout, result.stdout + result.stderr
    assert reproducers(result)
    for path in reproducers(result):
        again = oledsim("test", path, cwd=cwd)
        assert again.returncode == 1 and "0 passed, 1 failed" in again.stdout, again.stderr


def white_is_lit():
    return step("expect_screen", screen="board.1", color="#FFFFFF", view="lit")


def sending_an_image(folder, type):
    picture(folder / "white.png", "white", SIZES[type])
    return scenario(type, step("send_image", screen="board.1", file="white.png"), white_is_lit())


def uploading(folder, type):
    name = "1/000.png" if type == "cy7151" else "1.png"
    picture(folder / "design" / name, "white", SIZES[type])
    command = f'exec "$0" upload {type} "$OLEDSIM_PORT_BOARD" design'
    return scenario(
        type, step("spawn", command=["sh", "-c", command, OLEDSIM]),
        step("expect_exit", status=0, within="20s"),
        *([step("expect_diagnostic", code="closed-while-powered")] if type == "optimus" else []),
        {**white_is_lit(), "within": "3s"}, host_clock="virtual")
