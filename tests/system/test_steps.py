"""What each step means, including how it fails."""
import re

import pytest
from harness import rig, step
from PIL import Image

NKK = {"id": "nkk", "type": "cl04fl", "skip_boot": True}
BUS = {"id": "bus", "type": "cy7151"}
POLL, OPEN = "1B 01 FE 'T'", "1B 00 FF '0'"
BAD_SUM = step("send", bytes="03 00*195 FF")


@pytest.fixture
def passes(play):
    def passes(device, *steps, **settings):
        result = play(rig(device, steps=steps, **settings))
        assert result.returncode == 0, result.stdout + result.stderr
    return passes


@pytest.fixture
def failure(play):
    def failure(device, *steps, **settings):
        result = play(rig(device, steps=steps, **settings))
        assert result.returncode == 1, result.stdout + result.stderr
        return result.stdout + result.stderr
    return failure


def colourful(size):
    """Every channel is 0 or 255, so no colour panel changes it."""
    picture = Image.new("RGB", size)
    picture.putdata([tuple(255 * ((x // 5 + y * 3) >> bit & 1) for bit in range(3))
                     for y in range(size[1]) for x in range(size[0])])
    return picture


def test_a_failure_shows_the_step_both_versions_and_the_exchanges(failure):
    report = failure(BUS, step("send", bytes="1B 01 FD"), step("send", bytes=POLL),
                     step("expect", bytes="1B ?? FF '1'"))
    assert re.search(r"scenario.json:\d+: step 3 \(expect\): byte 4 differs", report)
    assert "expected: 1B ?? FF 31" in report and "actual:   1B 00 FF 30" in report
    assert "bus ->" in report and "bad-address-complement" in report


def test_a_long_reply_is_shown_around_its_first_difference(failure):
    report = failure(NKK, step("discard"), step("send", bytes="29 56 '0002'"),
                     step("expect", bytes="61 00*5000 AB 00*7287 79"))
    assert "byte 5002 differs" in report and "00 AB 00" in report


# The request crosses the line, the node waits 1 ms, and four bytes take 347 us.
@pytest.mark.parametrize("limits, words", [
    ({"within": "1346us"}, "3 of 4 bytes"), ({"not_before": "1348us"}, "not before")])
def test_expect_counts_from_the_end_of_the_request(passes, failure, limits, words):
    send = step("send", bytes=POLL)
    passes(BUS, send, step("expect", bytes=OPEN, not_before="1346us", within="1348us"),
           timing="wire")
    assert words in failure(BUS, send, step("expect", bytes=OPEN, **limits), timing="wire")


def test_expect_silence_shows_what_came(failure):
    assert "11 FD 00 01" in failure(NKK, step("expect_silence", for_="1ms"))


@pytest.mark.parametrize("timing", ["instant", "wire"])
@pytest.mark.parametrize("device, size", [
    ("cy7151", (96, 64)), ("cl04fl", (96, 64)), ("optimus", (96, 96))])
def test_send_image_shows_a_picture_as_a_correct_host(passes, folder, device, size, timing):
    colourful(size).save(folder / "in.png")
    screen = f"{device}.1"
    passes(device, step("send_image", screen=screen, file="in.png"),
           step("expect_silence", for_="1s"), step("expect_state", screen=screen, on=True),
           step("screenshot", screen=screen, file="shots/out.png"), timing=timing, strict=True)
    assert Image.open(folder / "shots/out.png").convert("RGB").tobytes() == \
        colourful(size).tobytes()


def test_send_image_stores_in_a_slot(passes, folder):
    colourful((96, 64)).save(folder / "in.bmp")
    passes(BUS, step("send_image", screen="bus.1", file="in.bmp", slot=40), step("power_cycle"),
           step("expect_screen", screen="bus.1", color="#FFFFFF"),
           step("send", bytes="1B 01 FE 'D040'"),
           step("expect_screen", screen="bus.1", file="in.bmp"))


def test_expect_screen_reduces_its_picture_and_allows_a_tolerance(passes, failure):
    grey = step("send", bytes="1B 01 FE 'G3000S' 8410*6144")
    passes(BUS, grey, step("expect_screen", screen="bus.1", color="#808080"),
           step("expect_screen", screen="bus.1", color="#888080", tolerance=8))
    assert "6144 of 6144" in failure(
        BUS, grey, step("expect_screen", screen="bus.1", color="#888080", tolerance=7))


def test_a_wrong_screen_saves_three_pictures(failure, folder):
    expected = Image.new("RGB", (96, 64), "white")
    expected.putpixel((7, 9), (255, 0, 0))
    expected.save(folder / "golden.png")
    report = failure(BUS, step("expect_screen", screen="bus.1", file="golden.png",
                               region=[8, 0, 88, 64]),
                     step("expect_screen", screen="bus.1", file="golden.png", within="1s"))
    assert "step 2" in report and "x 7, y 9" in report
    saved = {name: Image.open(path).convert("RGB").getpixel((7, 9))
             for name, path in re.findall(r"(\w+) picture: (\S+)", report)}
    assert saved == {"expected": (255, 0, 0), "actual": (255, 255, 255),
                     "difference": (255, 0, 255)}


def painter(*colours):
    """A host that shows these RGB565 colours on bus.1, and has ended before any is checked."""
    script = f"""import os, serial
port = serial.Serial(os.environ["OLEDSIM_PORT_BUS"], 115200)
port.write(b"".join(b"\\x1b\\x01\\xfeG3000S" + bytes.fromhex(c) * 6144 for c in {colours}))
port.read({5 * len(colours)})"""
    return [step("spawn", command=["/usr/bin/python3", "-c", script]),
            step("expect_exit", status=0, within="60s")]


def shows(color, **fields):
    return step("expect_screen", screen="bus.1", color=color, within="1ms", **fields)


def test_a_screen_that_a_fast_host_has_already_replaced_still_counts(passes):
    passes(BUS, *painter("F800", "07E0", "001F"), shows("#FF0000", region=[0, 0, 1, 1]),
           shows("#FF0000", view="lit"), step("wait", for_="1ms"), shows("#00FF00"),
           shows("#0000FF"))


@pytest.mark.parametrize("earlier", [
    [shows("#FF0000"), step("wait", for_="1ms")], [shows("#0000FF", view="lit")],
    [step("power_cycle")], [step("click", key="bus.1")],
], ids=["matched", "passed in another view", "power cycle", "key"])
def test_an_old_screen_does_not_stand_in_for_a_new_one(failure, earlier):
    assert f"step {3 + len(earlier)} " in failure(BUS, *painter("F800", "001F"), *earlier,
                                                  shows("#FF0000"))


def test_strict_sees_a_mistake_that_is_still_on_the_line_at_the_end(failure):
    assert "bad-checksum" in failure("optimus", BAD_SUM, timing="wire", strict=True)
    host = 'head -c 1970 /dev/zero >$PORT; printf "%197s" >$PORT; echo sent; sleep 1000'
    assert "bad-checksum" in failure(
        "optimus", step("spawn", command=["sh", "-c", "PORT=$OLEDSIM_PORT_OPTIMUS; " + host]),
        step("expect_output", text="sent", within="60s"), timing="wire", strict=True)


def test_a_diagnostic_is_matched_once_and_strict_wants_them_all(passes, failure):
    expected = step("expect_diagnostic", code="bad-checksum")
    passes("optimus", BAD_SUM, BAD_SUM, expected, expected, strict=True)
    passes("optimus", BAD_SUM, step("send", bytes="03 00*195 EE"), {**expected, "text": "EE"})
    assert "step 3" in failure("optimus", BAD_SUM, expected, expected)
    assert "strict" in failure("optimus", BAD_SUM, expected, BAD_SUM, strict=True)


def test_a_command_is_matched_once_by_name_and_arguments(passes, failure):
    send = step("send", bytes="2E 31 '004E' 2E 31 '0002'")

    def shown(address):
        return step("expect_command", name="show-left", args={"address": address})

    passes(NKK, send, shown(2), shown("004E"))
    assert "step 3" in failure(NKK, send, shown(78), shown("0x4E"))
    passes(NKK, send, shown(2), send, shown(2), shown(78), shown(78))
    assert "the last of that name: show-left address=0002" in failure(NKK, send, shown(3))


def test_restore_brings_back_storage_screens_and_timers(passes):
    passes(NKK, step("send", bytes="2E 71 '0001' '0002' '64' '01'"), step("wait", for_="30ms"),
           step("discard"), step("snapshot"),
           step("send", bytes="28 56 '0002' '001F'*6144 2E 31 '0002'"), step("wait", for_="1h"),
           step("expect_screen", screen="nkk.1", color="#FF0000"), step("restore"),
           step("expect_state", screen="nkk.1", address=1),
           step("expect", bytes="83 FD0002", not_before="70ms", within="70ms"),
           step("expect_screen", screen="nkk.1", color="#000000"))


def test_restoring_what_was_never_kept_fails(failure):
    assert 'did you mean "first"' in failure(BUS, step("snapshot", name="first"),
                                             step("restore", name="frist"))


def test_repeat_nests_and_names_the_round_that_failed(passes, failure):
    polls = step("repeat", times=3, steps=[
        step("repeat", times=400, steps=[step("send", bytes=POLL)])])
    passes(BUS, polls, step("expect", bytes="1B00FF30*1200"), step("expect_silence", for_="1s"))
    assert "step 2.1 (expect), round 1201" in failure(
        BUS, polls, step("repeat", times=2000, steps=[step("expect", bytes=OPEN)]))


@pytest.mark.parametrize("fault, reply", [
    ({"kind": "drop", "nth": 2}, "1B FF '0'"),
    ({"kind": "corrupt", "nth": 4, "byte": "aa"}, "1B 00 FF AA"),
    ({"kind": "insert", "nth": 1, "byte": "55"}, "55 " + OPEN),
])
def test_an_nth_byte_fault_strikes_once(passes, fault, reply):
    passes(BUS, step("fault", direction="to_host", **fault), step("send", bytes=POLL + POLL),
           step("expect", bytes=reply + OPEN), step("expect_silence", for_="1s"))


def test_a_delayed_byte_can_time_a_command_out(passes):
    passes(NKK, step("discard"), step("fault", kind="delay", nth=2, for_="65ms"),
           step("send", bytes="26 15"), step("expect", bytes="61 6C 6E"))


@pytest.mark.parametrize("fault", [
    {"kind": "mute"}, {"kind": "dead_node", "key": "bus.1"}, {"kind": "drop", "rate": 1}])
def test_a_silenced_device_answers_again_once_cleared(passes, fault):
    passes(BUS, step("fault", **fault), step("send", bytes=POLL), step("expect_silence", for_="1s"),
           step("fault", kind="clear"), step("send", bytes=POLL), step("expect", bytes=OPEN))


def test_a_bouncing_contact_chatters_and_settles(passes):
    passes(NKK, step("discard"), step("fault", kind="bounce", key="nkk.1", count=2, for_="4ms"),
           step("press", key="nkk.1"), step("expect", bytes="81 B1 81 B1 81", within="4ms"),
           step("expect_silence", for_="1s"), step("release", key="nkk.1"),
           step("expect", bytes="B1 81 B1 81 B1", within="4ms"))


def test_a_fault_by_rate_follows_the_seed(failure):
    def survivors(seed):
        report = failure(NKK, step("discard"), step("fault", kind="drop", rate=0.25),
                         step("send", bytes="01*10000"), step("expect_silence", for_="1s"),
                         seed=seed)
        return int(re.search(r"actual: .*\((\d+) bytes\)", report)[1])

    assert survivors(1) == survivors(1) != survivors(2)
    assert survivors(1) == pytest.approx(7500, abs=200)


def test_nothing_crosses_a_pulled_cable(passes):
    passes(BUS, step("unplug"), step("send", bytes="1B 01 FE 'd0'"), step("plug"),
           step("expect_silence", for_="1s"), step("expect_state", screen="bus.1", on=True))


def test_place_image_fits_a_picture_and_uses_no_wire(passes, folder):
    Image.new("RGB", (300, 300), "red").save(folder / "big.png")
    passes("optimus", step("place_image", screen="optimus.2", file="big.png", fit=True),
           step("expect_screen", screen="optimus.2", color="#FF0000", view="lit"),
           step("expect_silence", for_="1s"), timing="wire", strict=True)


def test_cut_short_delivers_the_request_and_loses_the_reply(passes):
    passes(BUS, step("send", bytes="1B 01 FE 'd0'"), step("cut_short"),
           step("expect_state", screen="bus.1", on=False), step("expect_silence", for_="1s"),
           timing="wire")
