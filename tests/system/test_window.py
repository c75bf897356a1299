"""The real window, under Xvfb."""
import array
import os
import signal
import subprocess
import time

import pytest
from PIL import Image, ImageChops

from desktop import Display, Window, crop, needs_window, quarters
from harness import OLEDSIM, PATIENCE, ROOT, oledsim, rig, step, wait_for, write_json

pytestmark = needs_window
BUS = {"id": "bus", "type": "cy7151", "nodes": [{"address": 1}, {"address": 7}]}
NKK = {"id": "nkk", "type": "cl04fl", "skip_boot": True}
MINI = {"id": "mini", "type": "optimus"}
WIDE, SQUARE = (96, 64), (96, 96)
ERROR_EDGE, LATCH_RING = (0xF2, 0x6D, 0x66), (0xF2, 0xB3, 0x47)


@pytest.fixture(scope="module")
def shared_display():
    screen = Display()
    yield screen
    screen.close()


@pytest.fixture
def own_display():
    """own_display(size) is for tests that change the desktop."""
    made = []
    yield lambda *size: made.append(Display(*size)) or made[-1]
    for screen in made:
        screen.close()


@pytest.fixture
def show(own_display, start, shared_display, folder):
    """show(RIG, *options) gives a Window that has the keyboard."""
    windows = []

    def show(rig, *arguments, on=shared_display, **variables):
        on.xdotool("mousemove", 0, 0)
        simulator = start(rig, *arguments, headless=False, cwd=folder,
                          env={**on.environment, **variables})
        windows.append(Window(on, simulator))
        windows[-1].focus()
        return windows[-1]

    yield show
    for window in windows:
        window.display.xdotool("mouseup", 1, "keyup", "1", "keyup", "2")
        window.connection.close()


def words(picture, red_first=True):
    data = b""
    for red, green, blue in picture.getdata():
        high, low = (red, blue) if red_first else (blue, red)
        data += (high >> 3 << 11 | green >> 2 << 5 | low >> 3).to_bytes(2, "big")
    return data


def optimus_command(port, *fields):
    frame = b"".join(bytes([f]) if isinstance(f, int) else f for f in fields).ljust(196, b"\0")
    port.write(frame + bytes([sum(frame) & 0xFF]))
    assert port.read(2) == bytes([0, sum(frame) & 0xFF])


def is_down(window, key):
    return window.simulator.do("state", screen=key)["pressed"]


def wait_until_down(window, key, down=True):
    wait_for(lambda: is_down(window, key) == down, f"{key} to go {'down' if down else 'up'}")


def settle(window):
    """Returns once the window has dealt with all the input so far."""
    window.focus()
    speed = window.simulator.do("clock")["speed"]
    window.type("plus" if speed == 1 else "BackSpace")
    wait_for(lambda: window.simulator.do("clock")["speed"] != speed, "the window to catch up")


def edges(trace):
    return [line.split(" -- ")[1] for line in trace.read_text().splitlines() if "-- key" in line]


def has_colour(window, colour, box=None):
    return colour in {found for _, found in window.grab(box).getcolors(1 << 20)}


def has_error_toast(window):
    return has_colour(window, ERROR_EDGE)


def is_close(shown, wanted):
    """As near as five bits a channel allow."""
    return all(most < 8 for _, most in ImageChops.difference(shown, wanted).getextrema())


def save(picture, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    picture.save(path)
    return path


def test_a_picture_from_pyserial_appears_and_a_click_comes_back(show):
    window = show(rig(BUS, NKK, MINI))
    simulator = window.simulator

    bus = simulator.open("bus")
    bus.write(b"\x1b\x07\xf8G3000S" + words(quarters(WIDE)))
    assert bus.read(5) == b"\x1b\x00\xffOK"
    window.wait_to_show("bus.7", quarters(WIDE))
    window.point_at("bus.7", "mousedown", 1)
    wait_until_down(window, "bus.7")
    bus.write(b"\x1b\x07\xf8T")
    assert bus.read(4) == b"\x1b\x00\xff1"
    window.display.xdotool("mouseup", 1)

    nkk = simulator.open("nkk")
    nkk.write(b"\x28\x560005" + words(quarters(WIDE, 1), False).hex().upper().encode())
    assert nkk.read(2) == b"\x61\x79"
    nkk.write(b"\x2e\x310005")
    assert nkk.read(5) == b"\x61\x79\xfd\x00\x05"
    window.wait_to_show("nkk.1", quarters(WIDE, 1))
    window.click("nkk.1")
    assert nkk.read(2) == b"\x81\xb1"

    mini = simulator.open("mini")
    data = words(quarters(SQUARE, 2))
    for at in range(0, len(data), 192):
        optimus_command(mini, 1, 2, at.to_bytes(2, "big"), data[at:at + 192])
    optimus_command(mini, 4, 2)
    optimus_command(mini, 2)
    window.wait_to_show("mini.2", quarters(SQUARE, 2))
    window.click("mini.2")
    assert mini.read(2) == b"\x01\x02"


def test_the_demo_shows_its_pictures_and_answers_a_click(show):
    window = show(None)
    for key, faces in [("bus.1", ["bus/node-1/000.png", "bus/node-1/001.png"]),
                       ("mini.2", ["mini/2.png", "mini/clicks/2-1.png"])]:
        for face in faces:
            with Image.open(ROOT / "scenarios/demo" / face) as art:
                wanted = art.convert("RGB").resize(window.box(key)[2:], Image.NEAREST)
            wait_for(lambda: is_close(window.grab(window.box(key)), wanted), face)
            window.click(key)


def leave_by_dragging(window):
    window.display.xdotool("mousemove", 0, 0)
    settle(window)
    assert is_down(window, "bus.1")
    window.display.xdotool("mouseup", 1)


def leave_and_come_back(window):
    window.display.xdotool("mousemove", 0, 0)
    window.point_at("bus.7")
    leave_by_dragging(window)


def leave_to_another_key(window):
    window.point_at("bus.7", "mouseup", 1)


def lose_focus(window):
    window.connection.screen().root.set_input_focus(0, 0)
    window.connection.sync()
    wait_until_down(window, "bus.1", False)
    window.display.xdotool("mousemove", 0, 0, "mouseup", 1)


@pytest.mark.parametrize("leave", [leave_by_dragging, leave_and_come_back, leave_to_another_key,
                                   lose_focus])
def test_a_held_key_is_released_once(show, folder, leave):
    window = show(rig(BUS), "--trace", folder / "trace")
    window.point_at("bus.1", "mousedown", 1)
    wait_until_down(window, "bus.1")
    leave(window)
    wait_until_down(window, "bus.1", False)
    window.click("bus.7")
    settle(window)
    assert window.simulator.stop() == 0
    assert edges(folder / "trace") == ["key 1 down", "key 1 up", "key 7 down", "key 7 up"]


@pytest.mark.parametrize("button", [1, 3])
def test_the_press_after_a_release_outside_holds_its_key(show, button):
    window = show(rig(BUS))
    window.point_at("bus.1", "mousedown", button)
    wait_until_down(window, "bus.1")
    window.display.xdotool("mousemove", 0, 0)
    window.point_at(None)
    settle(window)
    window.display.xdotool("mousemove", 0, 0, "mouseup", button)
    for _ in range(2):
        settle(window)
    window.point_at("bus.7", "mousedown", button)
    wait_until_down(window, "bus.7")
    window.display.xdotool("mouseup", button)


@pytest.mark.parametrize("how", ["button", "keys", signal.SIGINT, signal.SIGTERM])
def test_ending_releases_every_key_and_cleans_up(show, folder, how):
    window = show(rig(BUS), "--trace", folder / "trace")
    window.click("bus.7", button=3)
    window.point_at("bus.1", "mousedown", 1)
    wait_until_down(window, "bus.1")
    if how == "button":
        window.close()
    elif how == "keys":
        window.type("ctrl+q")
    else:
        window.simulator.process.send_signal(how)
    assert window.simulator.process.wait(PATIENCE) == 0
    assert sorted(edges(folder / "trace")) == ["key 1 down", "key 1 up", "key 7 down", "key 7 up"]
    assert not os.path.lexists(window.simulator.dir / "bus")


def test_keyboard_latch_and_steps_share_the_keys(show):
    window = show(rig(NKK))
    port = window.simulator.open("nkk")
    window.display.xdotool("keydown", "1", "keydown", "2")
    assert port.read(2) == b"\x81\x82"
    window.click("nkk.2", button=3)
    window.display.xdotool("keyup", "2", "keyup", "1")
    assert port.read(1) == b"\xb1"
    assert is_down(window, "nkk.2")
    window.type("Escape")
    assert port.read(1) == b"\xb2"

    # A step's release ends a latch, so that the next right click presses again.
    x, y, width, _ = window.box("nkk.1")
    rim = (x, y - width // 8, width, width // 8)
    for _ in range(2):
        wait_for(lambda: not has_colour(window, LATCH_RING, rim), "the latch to go")
        window.click("nkk.1", button=3)
        assert port.read(1) == b"\x81"
        wait_for(lambda: has_colour(window, LATCH_RING, rim), "the latch to show")
        window.simulator.do("release", key="nkk.1")
        assert port.read(1) == b"\xb1"


def test_two_latched_switches_turn_the_controller_off(show, folder):
    save(quarters(WIDE), folder / "design/a.png")
    window = show(rig({**NKK, "design": "design"}), "--speed", 20)
    window.wait_to_show("nkk.1", quarters(WIDE))
    window.click("nkk.1", button=3)
    window.click("nkk.2", button=3)
    wait_for(lambda: not window.simulator.do("state", screen="nkk.1")["on"], "the power to go")
    window.type("Escape")
    window.wait_to_show("nkk.1", Image.new("RGB", WIDE))
    window.click("nkk.power_cycle")
    window.wait_to_show("nkk.1", quarters(WIDE))


def test_buttons_copy_unplug_eject_and_work_the_clock(show, folder):
    window = show(rig(NKK), "--trace", folder / "trace")
    simulator, link = window.simulator, window.simulator.dir / "nkk"
    window.click("nkk.copy_port")
    wait_for(lambda: window.display.run("xclip", "-o", "-selection", "clipboard") == str(link),
             "the path to be copied")
    for plugged in False, True:
        window.point_at("nkk.plug")
        with window.changing(window.box("nkk.copy_port")):
            window.click("nkk.plug")
        wait_for(lambda: link.exists() == plugged, "the cable to move")
    window.click("nkk.card")

    window.type("space", "plus", "plus")
    wait_for(lambda: simulator.do("clock")["speed"] == 4, "the speed")
    assert simulator.do("clock")["paused"]
    window.click("pause")
    window.click("slower")
    wait_for(lambda: simulator.do("clock")["speed"] == 2, "the speed")
    assert not simulator.do("clock")["paused"]
    simulator.stop()
    assert " -- eject" in (folder / "trace").read_text()


def test_help_covers_the_keys_and_the_inspector_follows_traffic(show, folder):
    window = show(rig(BUS), "--trace", folder / "trace")
    with window.changing():
        window.type("F1")
    window.click("bus.1")
    window.type("F2")
    wait_for(lambda: window.layout["stage"][2] < window.layout["width"], "the inspector")
    settle(window)
    _, top, left, height = window.layout["stage"]
    with window.changing((left, top, window.layout["width"] - left, height)):
        window.simulator.do("send", bytes="1B 01 FE 'I'")
    window.simulator.stop()
    assert edges(folder / "trace") == []


def test_resizing_keeps_whole_pixels_and_a_large_rig_scrolls(show, folder):
    file = str(save(quarters(WIDE), folder / "picture.png"))
    devices = [{"id": f"bus{n}", "type": "cy7151"} for n in range(12)]
    window = show(rig(*devices, steps=[step("send_image", screen="bus11.1", file=file)]))
    window.wait_to_show("bus11.1", quarters(WIDE))
    window.display.xdotool("windowsize", window.id, 3, 2)
    wait_for(lambda: window.layout["width"] == 420, "the least size")
    window.display.xdotool("windowsize", window.id, 500, 400)
    wait_for(lambda: window.layout["width"] == 500, "the new size")
    assert window.box("bus11.1")[1] > 400
    window.point_at(None, "click", "--repeat", 20, "--delay", 1, 5)
    settle(window)
    window.wait_to_show("bus11.1", quarters(WIDE))
    window.point_at("bus11.1", "mousedown", 1)
    wait_until_down(window, "bus11.1")


def test_the_demo_opens_with_its_whole_frame_on_a_small_display(show, own_display, folder):
    screen = own_display("1366x768")
    screen.start_window_manager(folder)
    window = show(None, on=screen)
    _, _, above, below = window.window.get_full_property(window.atom("_NET_FRAME_EXTENTS"), 0).value
    wait_for(lambda: above <= window.corner[1] < 768 - below - window.layout["height"],
             "the whole frame to be in sight")


def test_full_screen_minimising_and_the_click_that_focuses(show, own_display, folder):
    screen = own_display("2560x1600")
    screen.start_window_manager(folder)
    window = show(rig(BUS), on=screen)
    assert window.box("help")[3] > 40, "controls grow on a dense display"
    small = window.layout["width"]
    window.type("F11")
    wait_for(lambda: window.layout["width"] == 2560, "full screen")
    window.type("Escape")
    wait_for(lambda: window.layout["width"] == small, "the old size")

    screen.xdotool("keydown", "1")
    wait_until_down(window, "bus.1")
    screen.xdotool("windowminimize", "--sync", window.id)
    wait_until_down(window, "bus.1", False)
    screen.xdotool("keyup", "1")
    window.simulator.do("send_image", screen="bus.1",
                        file=str(save(quarters(WIDE), folder / "picture.png")))
    screen.xdotool("windowactivate", "--sync", window.id)
    window.wait_to_show("bus.1", quarters(WIDE))

    other = window.connection.screen().root.create_window(0, 0, 20, 20, 0, 0)
    other.map()
    window.connection.sync()
    wait_for(lambda: screen.xdotool("windowactivate", other.id, "getactivewindow") == str(other.id),
             "another window to take the focus")
    window.point_at("bus.7", "mousedown", 1)
    wait_until_down(window, "bus.7")


def test_screenshot_and_gif_keys_never_overwrite(show, folder):
    taken = [folder / time.strftime("oledsim-%Y%m%d-%H%M%S.png", time.localtime(time.time() + n))
             for n in range(PATIENCE)]
    for path in taken:
        path.write_text("mine")
    window = show(rig(BUS))
    window.type("F9")
    wait_for(lambda: list(folder.glob("*.gif")), "the recording to start")
    window.simulator.do("send_image", screen="bus.1",
                        file=str(save(quarters(WIDE), folder / "picture.bmp")))
    window.wait_to_show("bus.1", quarters(WIDE))
    window.point_at(None)
    stage = window.grab(window.layout["stage"])
    window.type("F12")
    wait_for(lambda: "-2.png" in window.simulator.stderr, "the screenshot")
    x, y, width, height = window.box("bus.1")
    box = (x, y - window.layout["stage"][1], width, height)
    assert window.simulator.stop() == 0

    assert all(path.read_text() == "mine" for path in taken)
    with Image.open(*folder.glob("*-2.png")) as shot:
        assert shot.size == stage.size
        assert crop(shot, box).convert("RGB").tobytes() == crop(stage, box).tobytes()
    with Image.open(*folder.glob("*.gif")) as film:
        film.seek(film.n_frames - 1)
        assert not ImageChops.difference(crop(film.convert("RGB"), box), crop(stage, box)).getbbox()


def test_the_buzzer_follows_its_volume_and_needs_no_device(show, folder):
    def loudest(name, *keys):
        sound = folder / name
        window = show(rig(NKK), SDL_AUDIODRIVER="disk", SDL_DISKAUDIOFILE=str(sound))
        window.type(*keys, "1")
        settle(window)
        with window.changing(window.box("pause")):
            window.simulator.do("pause")
        if name != "muted":
            wait_for(lambda: sound.exists() and len(sound.read_bytes().lstrip(b"\0")) > 4096,
                     "the beep")
        window.simulator.stop()
        return max(array.array("h", sound.read_bytes())) if sound.exists() else 0

    assert 0 == loudest("muted", "F4") < loudest("soft", "Down") < loudest("loud", "F4", "Up")

    window = show(rig(NKK), SDL_AUDIODRIVER="alsa", AUDIODEV="no-such-card")
    window.type("1")
    settle(window)
    assert window.simulator.stop() == 0 and window.simulator.stderr == ""


def test_a_dropped_picture_shows_on_its_key(show, folder):
    window = show(rig(NKK, MINI))
    window.drop(save(quarters(WIDE), folder / "größe 100%.png"), on="nkk.2")
    window.wait_to_show("nkk.2", quarters(WIDE))
    window.drop(save(Image.new("RGB", (500, 250), "red"), folder / "wide.bmp"), on="mini.3")
    fitted = Image.new("RGB", SQUARE)
    fitted.paste("red", (0, 24, 96, 72))
    window.wait_to_show("mini.3", fitted)

    (folder / "bad\x1b\udcff.png").write_text("no picture")
    window.drop(folder / "bad\x1b\udcff.png", on="mini.3")
    wait_for(lambda: has_error_toast(window), "the error")
    assert "bad\\x1B\\xFF.png".lower() in window.simulator.stderr.lower()
    window.type("Escape")
    wait_for(lambda: not has_error_toast(window), "the error to go")
    window.wait_to_show("mini.3", fitted)
    window.drop(folder / "attributes.xlsx", on="nkk.1")
    wait_for(lambda: "the folder that holds it" in window.simulator.stderr, "the advice")


def test_a_dropped_design_loads_reloads_and_survives_a_broken_save(show, folder):
    window = show(rig(NKK, MINI))
    file = save(quarters(WIDE), folder / "design/a.png")
    window.drop(folder / "design", on="nkk.1")
    window.wait_to_show("nkk.1", quarters(WIDE))
    file.write_bytes(file.read_bytes()[:40])
    wait_for(lambda: has_error_toast(window), "the error")
    assert window.shows("nkk.1", quarters(WIDE))
    save(quarters(WIDE, 1), file)
    window.wait_to_show("nkk.1", quarters(WIDE, 1))
    assert not has_error_toast(window)


def test_what_was_dropped_is_not_replaced_by_an_output(show, folder):
    window = show(rig(NKK))
    simulator = window.simulator
    art, picture = folder / "design/a.png", folder / "b.png"
    art.parent.mkdir()
    for file, turn in (art, 0), (picture, 1):
        simulator.do("place_image", screen="nkk.2",
                     file=str(save(quarters(WIDE, turn), folder / f"{turn}.png")))
        simulator.do("screenshot", screen="nkk.2", file=str(folder / "shot.png"))
        file.write_bytes((folder / "shot.png").read_bytes())
    for dropped, file, turn in (art.parent, art, 0), (picture, picture, 1):
        window.drop(dropped, on="nkk.1")
        window.wait_to_show("nkk.1", quarters(WIDE, turn))
        reply = simulator.control.ask("screenshot", screen="nkk.2", file=str(file))
        assert not reply["ok"] and "the run reads this file" in reply["error"]


def test_a_design_goes_into_a_storage_file_only_when_dropped_twice(show, folder):
    window = show(rig({**NKK, "storage": "card.db"}))
    save(quarters(WIDE), folder / "design/a.png")
    window.drop(folder / "design", on="nkk.1")
    wait_for(lambda: "drop it again" in window.simulator.stderr, "the question")
    settle(window)
    assert window.shows("nkk.1", Image.new("RGB", WIDE))
    window.drop(folder / "design", on="nkk.1")
    window.wait_to_show("nkk.1", quarters(WIDE))


def test_a_dropped_scenario_takes_over_unless_it_is_bad(show, folder):
    window = show(rig(BUS))
    simulator = window.simulator
    window.drop(write_json(folder / "bad.json", {"devices": [{"type": "toaster"}]}), on=None)
    wait_for(lambda: has_error_toast(window), "the error")
    assert simulator.device("bus")

    save(quarters(SQUARE), folder / "picture.png")
    steps = [step("send_image", screen="mini.1", file="picture.png"),
             step("expect_state", screen="mini.1", pressed=True)]
    window.drop(write_json(folder / "new.json", rig(MINI, steps=steps, name="next")), on="bus.1")
    simulator.control.close()
    simulator.banner.clear()
    simulator.wait_until_ready()
    assert sorted(path.name for path in simulator.dir.glob("[bm]*")) == ["mini"]
    wait_for(lambda: window.layout["window"], "the new layout")
    window.wait_to_show("mini.1", quarters(SQUARE))
    wait_for(lambda: has_error_toast(window), "the failed step")
    assert window.display.xdotool("getwindowname", window.id) == "oledsim: next"


def test_a_dropped_rig_costs_no_file_unannounced(show, folder):
    window = show(rig(MINI), "--record", "run.json", "--trace", "run.vcd")
    lacking = rig(MINI, steps=[step("send_image", screen="mini.1", file="lost.png")])
    for path, words in [(folder / "run.json", "still being recorded"),
                        (write_json(folder / "lacking.json", lacking), "lost.png"),
                        (write_json(folder / "new.json", rig(BUS)), "over run.json and run.vcd")]:
        window.drop(path, on=None)
        wait_for(lambda: words in window.simulator.stderr, words)
    assert window.simulator.device("mini")


def test_a_missing_font_is_not_fatal(show):
    window = show(rig(BUS, name="\x1b[2J%s" + "é" * 5000), OLEDSIM_FONT="/nonexistent.ttf")
    window.type("F1", "F2", "Up")
    settle(window)
    assert "found no font" in window.simulator.stderr


@pytest.mark.parametrize("driver", [None, "dummy", "offscreen"])
def test_with_no_display_it_says_so_and_carries_on(start, driver):
    variables = {"SDL_VIDEODRIVER": driver} if driver else {}
    simulator = start("cy7151", headless=False, env={**os.environ, **variables})
    assert "no display" in simulator.stderr and "headless" in simulator.stderr
    assert not simulator.do("panel_layout")["window"]


def test_exec_ends_with_its_program(shared_display):
    result = oledsim("exec", "cy7151", "--", "sh", "-c", "sleep 0.2; exit 7",
                     env=shared_display.environment)
    assert result.returncode == 7 and "no display" not in result.stderr


def test_closing_the_window_lets_the_program_of_exec_tidy_up(shared_display, folder):
    script = "trap 'touch tidied; exit 0' TERM; touch started; while :; do sleep 0.05; done"
    with subprocess.Popen([OLEDSIM, "exec", "cy7151", "--", "sh", "-c", script], cwd=folder,
                          env=shared_display.environment) as process:
        try:
            wait_for((folder / "started").exists, "the program")
            window = shared_display.xdotool("search", "--sync", "--name", "^oledsim: ")
            shared_display.xdotool("windowfocus", "--sync", window, "key", "ctrl+q")
            assert process.wait(PATIENCE) == 0 and (folder / "tidied").exists()
        finally:
            process.kill()
