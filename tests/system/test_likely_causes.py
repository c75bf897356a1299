"""A failure's report names what is no mistake, and yet explains it."""
import pytest
from harness import rig, step

POLL = step("send", bytes="1B 01 FE 'T'")
NKK = {"type": "cl04fl", "skip_boot": True}


def causes(play, device, *steps):
    result = play(rig(device, steps=steps))
    assert result.returncode == 1, result.stderr
    return result.stdout.partition("likely causes:")[2]


def lit(screen):
    return step("expect_screen", screen=screen, color="#FFFFFF", view="lit")


@pytest.mark.parametrize("device, steps, words", [
    ("cy7151", [POLL, step("wait", for_="1s"), step("click", key="cy7151.1"), POLL,
                step("expect", bytes="1B 00 FF '0' 1B 00 FF '1'")],
     "cy7151.1 at 1.000 s: a click of"),
    ("cy7151", [step("send", bytes="1B 01 FE 'd0'"), lit("cy7151.1")], "send d1"),
    ("cl04fl", [step("send", bytes="01"), step("expect", bytes="61")], "booting"),
    (NKK, [step("send", bytes="27 52 '020058' 'Hi'"), lit("cl04fl.2")], "clipped"),
    ("optimus", [lit("optimus.2")], "optimus.2 at 0.000 s: the display is off"),
    ("pictiva", [step("send", bytes="'C' 0003 AF 8100"), lit("pictiva.1")], "dimmed to nothing"),
])
def test_the_cause_is_in_the_report(play, device, steps, words):
    assert words in causes(play, device, *steps)


def test_another_screen_s_trouble_is_left_out(play):
    assert causes(play, NKK, step("send", bytes="27 52 '020058' 'Hi'"), lit("cl04fl.1")) == ""
