"""oledsim upload, and what any command says of a port that it cannot use."""
import fcntl
import os
import pty
import subprocess

import pytest
from designs import picture
from harness import OLEDSIM, PATIENCE, oledsim, rig, wait_for, write_json

NKK = {"id": "cl04fl", "type": "cl04fl", "skip_boot": True}
SHEET = "*,V,0000,55,00,0002,0001,00,00\n*,V,0002,0001,0000,0000,00,00\n"


def make_design(folder, pictures):
    """`pictures` gives each file's size and colour."""
    for name, (size, colour) in pictures.items():
        picture(folder / "design" / name, colour, size)
    return folder / "design"


@pytest.fixture
def card(folder):
    design = make_design(folder, {"a.bmp": ((96, 64), "red"), "b.png": ((96, 64), "blue")})
    (design / "sheet.csv").write_text(SHEET)
    return design


@pytest.fixture
def keys(folder):
    return make_design(folder, {f"{n}.png": ((96, 96), colour)
                                for n, colour in enumerate(["red", "lime", "blue"], 1)})


def upload(simulator, type, design, *options):
    return oledsim("upload", type, simulator.dir / type, design, *options)


def assert_colours(simulator, colours):
    for screen, colour in colours.items():
        simulator.do("expect_screen", screen=screen, color=colour, view="lit", within="60s")


def test_a_card_is_stored_read_back_and_started(start, card):
    simulator = start(rig(NKK))
    result = upload(simulator, "cl04fl", card)
    assert result.returncode == 0
    assert [line.split()[:2] for line in result.stderr.split("\n")] == [
        ["0%", "0/4"], ["25%", "1/4"], ["50%", "2/4"], ["75%", "3/4"], ["100%", "4/4"], []]
    assert "\x1b" not in result.stderr
    assert "sent 2 pictures and 2 blocks" in result.stdout and "4 read back" in result.stdout
    assert_colours(simulator, {"cl04fl.1": "#0000FF", "cl04fl.2": "#FF0000"})
    simulator.do("expect_command", name="upload-image", args={"address": 2})


def test_read_back_finds_damage_that_the_protocol_cannot(start, card):
    simulator = start(rig(NKK))
    simulator.do("fault", kind="corrupt", nth=1000, byte="37")
    result = upload(simulator, "cl04fl", card)
    assert result.returncode == 0 and "with 1 retry" in result.stdout
    assert "a.bmp: wrong reply while reading the image back: from byte" in result.stderr
    assert_colours(simulator, {"cl04fl.2": "#FF0000"})


def test_read_back_can_be_left_out(start, card):
    simulator = start(rig(NKK))
    assert "not read back" in upload(simulator, "cl04fl", card, "--no-verify").stdout
    assert not simulator.control.ask("expect_command", name="upload-image", within="0s")["ok"]


@pytest.mark.parametrize("fault", [
    {"kind": "drop", "nth": 5000},
    {"kind": "insert", "nth": 5000, "byte": "55"},
    {"kind": "corrupt", "nth": 5000, "byte": "55"},
    {"kind": "drop", "nth": 51, "direction": "to_host"},
], ids=str)
def test_an_optimus_is_recovered(start, keys, fault):
    simulator = start(rig("optimus"))
    simulator.do("fault", **fault)
    result = upload(simulator, "optimus", keys, "--retries", 10)
    assert result.returncode == 0 and "trying again" in result.stderr
    assert_colours(simulator, {"optimus.1": "#FF0000", "optimus.2": "#00FF00",
                               "optimus.3": "#0000FF"})


def test_an_optimus_shows_no_noise_where_the_design_has_no_picture(start, keys):
    simulator = start(rig("optimus"))
    (keys / "2.png").unlink()
    assert upload(simulator, "optimus", keys).returncode == 0
    assert_colours(simulator, {"optimus.2": "#000000", "optimus.3": "#0000FF"})
    assert "power-on-before-show" not in simulator.codes()


def test_a_bus_gets_its_nodes_from_the_design(start, folder):
    design = make_design(folder, {"2/000.png": ((96, 96), "red"), "2/003.png": ((96, 96), "lime"),
                                  "5/000.png": ((96, 64), "blue")})
    nodes = [{"address": 5}, {"address": 2, "panel": "96x96"}]
    simulator = start(rig({"type": "cy7151", "nodes": nodes}))
    simulator.do("fault", kind="drop", nth=100)
    result = upload(simulator, "cy7151", design)
    assert result.returncode == 0 and "with 1 retry" in result.stdout
    assert_colours(simulator, {"cy7151.2": "#FF0000", "cy7151.5": "#0000FF"})
    simulator.do("send", bytes="1B 02 FD 'D003'")
    assert_colours(simulator, {"cy7151.2": "#00FF00"})


def test_a_rig_file_gives_the_options(start, folder):
    scenario = rig("optimus", {"type": "cy7151", "reply_framing": False, "color_order": "bgr"})
    simulator = start(scenario)
    design = make_design(folder, {"big.png": ((192, 128), "red")})
    arguments = [write_json(folder / "rig.json", scenario), simulator.dir / "cy7151", design]
    assert "--device optimus" in oledsim("upload", *arguments).stderr
    assert oledsim("upload", *arguments, "--device", "cy7151", "--fit").returncode == 0
    simulator.do("expect_screen", screen="cy7151.1", color="#FF0000", region=[24, 16, 48, 32])


def test_a_pictiva_is_read_back(start, folder):
    simulator = start(rig("pictiva"))
    simulator.do("fault", kind="corrupt", nth=1000, byte="12")
    result = upload(simulator, "pictiva", make_design(folder, {"1.png": ((96, 48), "#888888")}))
    assert result.returncode == 0 and "with 1 retry; 1 read back" in result.stdout
    simulator.do("expect_screen", screen="pictiva.1", color="#888888", within="60s")


def test_a_bad_design_sends_nothing(start, card):
    simulator = start(rig(NKK))
    picture(card / "z.png", size=(10, 10))
    result = upload(simulator, "cl04fl", card)
    assert result.returncode == 2 and "z.png" in result.stderr
    assert simulator.device("cl04fl")["bytes_to_device"] == 0


def test_a_silent_device_fails_the_upload(start, keys):
    simulator = start(rig("optimus"))
    simulator.do("fault", kind="mute")
    result = upload(simulator, "optimus", keys, "--retries", 0)
    assert (result.returncode, result.stdout) == (1, "")
    assert "no reply while" in result.stderr and "The upload is incomplete" in result.stderr


def test_a_port_that_vanishes_ends_the_upload(start, card):
    simulator = start(rig(NKK, timing="wire"))
    with subprocess.Popen([OLEDSIM, "upload", "cl04fl", simulator.dir / "cl04fl", card],
                          stderr=subprocess.PIPE, text=True) as process:
        wait_for(lambda: simulator.device("cl04fl")["bytes_to_device"] > 0)
        simulator.do("unplug")
        errors = process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == 1 and "the port vanished" in errors and "again" not in errors


def test_a_terminal_gets_a_progress_bar(start, keys):
    simulator = start(rig("optimus"))
    master, terminal = pty.openpty()
    subprocess.run([OLEDSIM, "upload", "optimus", simulator.dir / "optimus", keys], check=True,
                   stderr=terminal, env={**os.environ, "TERM": "xterm"}, timeout=PATIENCE)
    shown = b""
    while b"100%" not in shown:
        shown += os.read(master, 4096)
    os.close(master)
    os.close(terminal)
    assert b"\r[########----------------]  33%  1/3  " in shown and b"2.png" in shown


@pytest.mark.parametrize("name, complaint", [
    ("absent", "there is no such port"),
    ("design/1.png", "not a serial port"),
    ("design", "not a serial port"),
])
def test_what_is_no_port_is_refused(folder, keys, name, complaint):
    result = oledsim("upload", "optimus", folder / name, keys)
    assert result.returncode == 2
    assert f"{folder / name}: " in result.stderr and complaint in result.stderr


def test_a_busy_port_is_refused(start, keys):
    simulator = start(rig("optimus"))
    fcntl.flock(simulator.open("optimus"), fcntl.LOCK_EX)
    result = upload(simulator, "optimus", keys)
    assert result.returncode == 2 and "the port is busy" in result.stderr


def test_a_forbidden_port_names_the_group(keys):
    master, terminal = pty.openpty()
    os.fchmod(terminal, 0)
    unprivileged = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"] * (os.geteuid() == 0)
    result = subprocess.run([*unprivileged, OLEDSIM, "upload", "optimus", os.ttyname(terminal),
                             keys], capture_output=True, text=True, timeout=PATIENCE)
    os.close(master)
    os.close(terminal)
    assert result.returncode == 2 and "dialout" in result.stderr
