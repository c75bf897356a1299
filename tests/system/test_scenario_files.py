"""Reading scenario files: as people save them, and with their mistakes."""
import json
import resource

import pytest
from harness import SANITIZED, oledsim, rig, step, write_json
from PIL import Image

GOOD = json.dumps(rig("optimus", name="café", steps=[
    step("send", bytes="00*197"), step("expect", bytes="00 00")]), indent=1, ensure_ascii=False)


def refusal(path):
    def cap_memory():
        if not SANITIZED:
            resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))

    result = oledsim("test", path, preexec_fn=cap_memory)
    assert result.returncode == 2, result.stdout + result.stderr
    assert path.name in result.stderr
    return result.stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_and_line_end_reads_alike(folder, encoding):
    path = folder / "saved.json"
    path.write_bytes(GOOD.replace("\n", "\r\n").encode(encoding))
    result = oledsim("test", path)
    assert result.returncode == 0 and "café" in result.stdout


@pytest.mark.parametrize("text, place, words", [
    ("", "1:1", "empty"),
    ('{"devices": [],\n}', "2:1", "remove the comma"),
    ('{"devices": [1,\n ]}', "2:2", "remove the comma"),
    ('{\n // why\n "devices": []}', "2:2", "no comments"),
    ("{\n'devices': []}", "2:1", "double quotes"),
    ('{"name": "a"\n "devices": []}', "2:2", "missing comma"),
    ('{"name": "]},\\"",\n  "devcies": []}', "2:3", 'did you mean "devices"'),
    ('{"name": "a",\n"name": "b"}', "2:1", "twice"),
    ('{"version": 3, "new": 1}', "1:2", "upgrade"),
    ('{"name": "a\\u0000b"}', "1:10", "cannot hold"),
    ('{"devices": [{"type": "optimus"}], "steps": [{"do": "wait", "for": "1s"},\n'
     '   {"do": "wait", "for": 5}]}', "2:19", "with a unit"),
    ('{"name": "C:\\users"}', "1:10", "write a backslash"),
    ('{\f"name"\v:\f"a",\n\f"x": 1}', "2:2", "unknown key"),
    ("[" * 5000, "1:41", "limit"),
])
def test_a_mistake_is_placed_by_line_and_column(folder, text, place, words):
    path = folder / "bad.json"
    path.write_text(text)
    message = refusal(path)
    assert f"bad.json:{place}: " in message and words in message


def steps(*steps):
    return rig("optimus", steps=steps)


@pytest.mark.parametrize("scenario, words", [
    (rig(), "0 devices"),
    (rig(*[{"id": f"d{n}", "type": "optimus"} for n in range(1025)]), "limit of 1024"),
    (rig("optimas"), 'did you mean "optimus"'),
    (rig({"id": "../out", "type": "optimus"}), "cannot be an id"),
    (rig({"id": "a-b", "type": "optimus"}, {"id": "A_B", "type": "cl04fl"}), "already used"),
    (rig({"type": "cl04fl", "skipboot": True}), 'did you mean "skip_boot"'),
    (rig({"type": "cy7151", "nodes": [{"address": 17}]}), "from 1 to 16"),
    (rig({"type": "cy7151", "nodes": [{"address": 1, "panel": "96x65"}]}), "96x64"),
    (rig({"type": "optimus", "usb_id": "67b:2303"}), "0403:6001"),
    (rig("optimus", "cl04fl", steps=[step("discard")]), 'needs "device"'),
    (steps(step("expcet")), 'did you mean "expect"'),
    (steps(step("send")), 'needs "bytes"'),
    (steps(step("send", bytes="00*99999999999")), "limit"),
    (steps(step("wait", for_="99999h")), "limit"),
    (steps(step("press", key="optimus.4")), "optimus.3"),
    (steps(step("eject")), "no card"),
    (steps(step("expect", bytes="00", not_before="2s")), "never pass"),
    (steps(step("expect_state", screen="optimus.1")), "checks nothing"),
    (steps(step("expect_screen", screen="optimus.1")), '"file" or "color"'),
    (steps(step("expect_screen", screen="optimus.1", color="#000000", region=[90, 0, 7, 1])),
     "96x96"),
    (steps(step("expect_diagnostic", code="bad-chksum")), 'did you mean "bad-checksum"'),
    (steps(step("expect_command", name="nothing")), "no command is named"),
    (steps(step("fault", kind="drop")), '"rate" or "nth"'),
    (steps(step("fault", kind="mute", rate=1)), 'takes no "rate"'),
    (steps(step("send_image", screen="optimus.1", file="a.png", slot=1)), "stores no pictures"),
    (steps(step("repeat", times=100000, steps=[
        step("repeat", times=100000, steps=[step("discard")])])), "limit"),
    (steps(*[step("repeat", times=60000000, steps=[step("discard")])] * 2), "120000000 steps"),
    (steps(step("repeat", times=101, steps=[step("wait", for_="1000h")])), "limit of 100000h"),
    (steps(step("repeat", times=2000, steps=[step("send", bytes="00*16000000")])), "16 GiB"),
    (steps(step("expect_output", text="")), "checks nothing"),
    (steps(step("repeat", time=2)), "times, steps"),
    (steps(step("fault", type="drop")), "one of: drop, corrupt"),
    (steps(step("fault", kind="bounce", rate=1)), "device, kind, key, count, for"),
    (steps(step("expect_command", command="show")), "name, device, args, within"),
    (steps(step("subscribe")), "control socket"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_bad_scenario_is_refused_with_the_mend(folder, scenario, words):
    path = folder / "bad.json"
    path.write_text(json.dumps(scenario))
    assert words in refusal(path)


def test_no_step_runs_before_the_whole_file_is_checked(play, folder):
    result = play(steps(step("screenshot", screen="optimus.1", file="early.png"), step("wait")))
    assert result.returncode == 2 and "step 2" in result.stderr
    assert not (folder / "early.png").exists()


@pytest.mark.parametrize("do", ["send_image", "place_image", "expect_screen"])
def test_a_bad_picture_is_refused_before_any_step_runs(play, folder, do):
    Image.new("RGB", (10, 20)).save(folder / "small.png")
    for file, words in [("small.png", "10x20"), ("absent.png", "absent.png: cannot open")]:
        result = play(steps(step("screenshot", screen="optimus.1", file="early.png"),
                            step("repeat", times=1, steps=[
                                step(do, screen="optimus.1", file=file)])))
        assert result.returncode == 2 and words in result.stderr and "step 2" in result.stderr
        assert not (folder / "early.png").exists()


def test_a_picture_may_come_from_an_earlier_step_scenario_or_host(folder):
    def on_key(do, file):
        return step(do, screen="optimus.1", file=file)

    write_json(folder / "1.json",
               steps(on_key("screenshot", "a.png"), on_key("expect_screen", "./a.png")))
    write_json(folder / "2.json", steps(
        on_key("expect_screen", "a.png"), step("spawn", command=["cp", "a.png", "b.png"]),
        step("expect_exit", within="60s"), on_key("expect_screen", "b.png")))
    result = oledsim("test", folder)
    assert result.returncode == 0, result.stdout + result.stderr


def test_oversized_files_are_refused_within_a_gibibyte(folder):
    path = folder / "huge.json"
    with open(path, "wb") as file:
        file.truncate(4 << 30)
    assert "limit of 64 MiB" in refusal(path)
    path.write_text('{"steps": [' + "0," * 5000000 + "0]}")
    assert "limit" in refusal(path)


def test_remarks_are_allowed_anywhere_and_names_take_any_letter_case(play):
    remarks = {"$schema": "x", "description": "y", "comment": ["z"]}
    node = {"address": 3, **remarks}
    result = play(rig({"id": "bus", "type": "CY7151", "nodes": [node], **remarks}, **remarks,
                      timing="Instant", steps=[
        step("SEND", device="Bus", bytes="1b 03 fc 'T'", **remarks),
        step("Expect", bytes="1b 00 ff '0'", within="0 MS")]))
    assert result.returncode == 0, result.stdout + result.stderr
