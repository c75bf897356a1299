"""Programs written for the application note, linked with the built library."""
import os
import subprocess
from pathlib import Path

import pytest
from greys import LARGE, SMALL, Panel, random_greys, same, text_mask
from harness import OLEDSIM, PATIENCE, ROOT, oledsim, rig, step, wait_for
from PIL import Image

LIBRARY = Path(OLEDSIM).parent / "sim/an2356"
EXAMPLE = ROOT / "scenarios/examples/pictiva"
OLED = {"id": "my-oled", "type": "pictiva"}
HEAD = '#include <m8c.h>\n#include "PSoCAPI.h"\n#include "oled.h"\n#include <stdio.h>\n'


@pytest.fixture
def build(folder):
    def build(body, before="", sources=(), shared=False):
        (folder / "app.c").write_text(f"{HEAD}{before}\nvoid main(void)\n{{\n{body}\n}}\n")
        library = ([f"-L{LIBRARY}", "-lan2356", f"-Wl,-rpath,{LIBRARY}"] if shared
                   else [LIBRARY / "liban2356.a"])
        subprocess.run(["cc", "-Wall", "-Wextra", "-Werror", "-pedantic",
                        f"-I{ROOT}/sim/an2356/include", folder / "app.c", *sources, *library,
                        "-o", folder / "app"], check=True)
        return folder / "app"
    return build


def run(program, **variables):
    return subprocess.run([program], env={**os.environ, **variables}, capture_output=True,
                          text=True, timeout=PATIENCE)


@pytest.fixture
def draws(start, folder):
    """Runs a program against the simulator in the default folder, and returns its output."""
    simulator = start(rig("optimus", OLED), dir=folder / "default")

    def draws(program, panel, **variables):
        result = run(program, **variables)
        assert (result.returncode, result.stderr) == (0, "")
        panel.image.save(folder / "expected.png")
        simulator.do("expect_screen", screen="my-oled.1", file=str(folder / "expected.png"),
                     view="lit", within=f"{PATIENCE}s")
        assert simulator.codes() == []
        return result.stdout
    return draws


def test_low_level_functions(build, draws):
    program = build("""
        static const BYTE window[] = {0x00, 0x06, 0x15, 2, 3, 0x75, 4, 5};
        static const BYTE pixels[] = {0x80, 0x04, 0x12, 0x34, 0x56, 0x78};
        static const BYTE sprite[] = {0, 3, 0x15, 47, 47, 0, 3, 0x75, 46, 47, 0x80, 2, 0x9A, 0xBC};
        oledStart();
        oledWriteData(0xF1);
        oledSendByte(0xE2);
        oledWriteROMBuf(window);
        oledWriteROMBuf(pixels);
        oledReadMode();
        oledReadByte();
        for (WORD i = 0; i < 4; i++)
            printf("%02X", oledReadByte());
        oledWriteMode();
        oledWriteROMSprite(sprite);
        oledWriteCmd(0x15);
        oledSendByte(10);
        oledSendByte(10);
        oledWriteMode();
        oledSendByte(0xDD);
        SetWindow(20, 30, 20, 31);
        oledSendByte(0x33);
        oledSendByte(0x44);""", shared=True)
    panel = Panel()
    for x, y, levels in [(0, 0, "F1E2"), (2, 4, "1234"), (2, 5, "5678"), (47, 46, "9A"),
                         (47, 47, "BC"), (10, 46, "DD"), (20, 30, "33"), (20, 31, "44")]:
        row = bytes(17 * int(level, 16) for level in levels)
        panel.paste(x, y, Image.frombytes("L", (len(row), 1), row))
    assert draws(program, panel) == "12345678"


@pytest.mark.parametrize("assume, body, lit", [
    ({}, "oledReadByte(); oledWriteData(0xFF);", [0]),
    ({"write_after_read": "lost"}, "oledReadByte(); oledWriteData(0xFF);", []),
    ({"write_after_read": "lost"}, "oledReadByte(); oledWriteMode(); oledWriteData(0xFF);", [0]),
    ({}, "SetWindow(1, 0, 2, 0); oledCLSWindow(0, 0, 4, 1, 15);", [0, 1, 2, 3]),
    ({"fill_outside_window": "clipped"},
     "SetWindow(1, 0, 2, 0); oledCLSWindow(0, 0, 4, 1, 15);", [1, 2]),
    ({"fill_outside_window": "clipped"},
     "oledCLSWindow(0, 0, 1, 1, 15); oledCLSWindow(3, 0, 1, 1, 15);", [0, 3]),
])
def test_the_library_follows_the_device_s_readings(build, play, assume, body, lit):
    program = build(f"oledStart(); {body} oledReadByte();")
    checks = [step("expect_screen", screen="my-oled.1", region=[2 * x, 47, 2, 1],
                   color="#FFFFFF" if x in lit else "#000000") for x in range(4)]
    result = play(rig({**OLED, "assume": assume}, strict=True, steps=[
        step("spawn", command=[str(program)]), step("expect_exit", status=0), *checks]))
    assert result.returncode == 0, result.stdout


def test_a_long_rom_buffer_fills_the_panel_from_the_bottom(build, draws):
    panel = Panel()
    panel.image = random_greys((96, 48))
    values = panel.image.transpose(Image.FLIP_TOP_BOTTOM).tobytes()
    cells = ",".join(str(a // 17 << 4 | b // 17) for a, b in zip(values[::2], values[1::2]))
    draws(build("oledStart(); oledWriteROMBuf(all);", f"const BYTE all[] = {{0x89, 0, {cells}}};"),
          panel)


def test_text_and_fills_with_their_edges(build, draws):
    program = build("""
        char in_ram[] = "Ram\\x01\\xE9gy";
        oledStart();
        oledCLSWindow(0, 0, 255, 255, 0x33);
        oledCLSWindow(40, 20, 3, 5, 9);
        oledCLSWindow(1, 1, 0, 5, 15);
        oledCLSWindow(200, 200, 5, 5, 15);
        oledString(1, 0, 15, in_ram);
        oledConstString(0x80 | 2, 10, 0xFF, "Big|j");
        oledConstString(3, 30, 0, "dark");
        oledConstString(0x80 | 38, 40, 7, "past the edges of the panel, and of the RAM");
        oledConstString(0x7F, 0, 15, "nowhere");
        oledConstString(0, 75, 15, "above");
        oledConstString(0, 0, 15, "");""")
    panel = Panel()
    panel.fill(0, 0, 48, 48, 3)
    panel.fill(40, 20, 3, 5, 9)
    panel.text(SMALL, 1, 0, 15, "Ram  gy")
    panel.text(LARGE, 2, 10, 15, "Big|j")
    panel.text(SMALL, 3, 30, 0, "dark")
    panel.text(LARGE, 38, 40, 7, "past")
    draws(program, panel)


@pytest.mark.parametrize("size, font, width", [("small", SMALL, 5), ("large", LARGE, 8)])
def test_every_built_in_glyph_is_the_x11_font_s(folder, size, font, width):
    header = ROOT / "sim/an2356/include" / ("small_font.h" if size == "small" else "big_font.h")
    assert oledsim("convert", header, f"{folder}/glyphs/", "--font", size).returncode == 0
    for code in range(0x20, 0x80):
        mask = text_mask(font, chr(code))
        assert same(Image.open(folder / f"glyphs/{code:02X}.png"),
                    mask.crop((0, 0, width, mask.height))), chr(code)


def test_converted_sprites_and_fonts_are_drawn(build, draws, folder):
    sprite, glyph = random_greys((13, 7)), random_greys((5, 8)).point(lambda v: 255 * (v > 127))
    sprite.save(folder / "icon.bmp")
    (folder / "glyphs").mkdir()
    glyph.save(folder / "glyphs/41.png")
    assert oledsim("convert", "icon.bmp", "icon.c", "--at", "5,30", cwd=folder).returncode == 0
    assert oledsim("convert", "glyphs", "mine.c", "--font", "small", cwd=folder).returncode == 0
    program = build("""
        oledStart();
        oledWriteROMSprite(icon);
        oledSetFonts(mine, 0);
        oledConstString(0, 0, 15, "BA");
        oledConstString(0x80 | 20, 0, 15, "A");""", "extern const BYTE icon[], mine[];",
                    [folder / "icon.c", folder / "mine.c"])
    panel = Panel()
    panel.paste(5, 30, sprite)
    panel.paste(3, 0, glyph)
    panel.text(LARGE, 20, 0, 15, "A")
    draws(program, panel)


def test_a_program_may_bring_its_own_high_level_function(build, draws):
    own = """void oledString(BYTE xs, BYTE ys, BYTE color, char *text)
             { oledCLSWindow(xs, ys, (BYTE)(*text - '0'), 1, color); }"""
    panel = Panel()
    panel.fill(1, 2, 4, 1, 5)
    draws(build('oledStart(); oledString(1, 2, 5, "4");', own), panel)


def test_each_way_of_naming_the_port(build, start, folder):
    simulator = start(rig({"id": "a", "type": "pictiva"}, OLED))
    program = build("oledStart();")
    port = str(simulator.dir / "my-oled")
    for variables in [
        {"AN2356_PORT": port},
        {"AN2356_PORT": "my-oled", "OLEDSIM_DIR": str(simulator.dir)},
        {"AN2356_PORT": "my-oled", "OLEDSIM_PORT_MY_OLED": port},
        {"OLEDSIM_TYPE_MY_OLED": "pictiva", "OLEDSIM_PORT_MY_OLED": port},
        {"OLEDSIM_PORT_PICTIVA": port},
    ]:
        assert run(program, **variables).returncode == 0
        simulator.do("expect_command", device="my-oled", name="display-on", within=f"{PATIENCE}s")
    assert not simulator.do("state", screen="a.1")["on"]


def test_spawn_passes_the_port_on(build, play):
    program = build("oledStart(); oledCLSWindow(0, 0, 48, 48, 2); oledReadByte();")
    result = play(rig("optimus", OLED, strict=True, steps=[
        step("spawn", command=[str(program)]),
        step("expect_exit", status=0, within=f"{PATIENCE}s"),
        step("expect_screen", screen="my-oled.1", color="#222222"),
    ]))
    assert result.returncode == 0, result.stdout + result.stderr


def test_no_panel_gives_a_clear_message(build, start, folder):
    program = build("oledStart();")
    (folder / "notes.txt").write_text("keep")
    without = start(rig("optimus"))
    for variables, words in [
        ({}, "no simulator is running"),
        ({"OLEDSIM_DIR": str(without.dir)}, "has no Pictiva"),
        ({"AN2356_PORT": str(folder / "absent")}, "No such file"),
        ({"AN2356_PORT": str(folder / "notes.txt")}, "not a serial port"),
    ]:
        result = run(program, **variables)
        assert result.returncode == 2
        assert words in result.stderr and "oledsim run pictiva" in result.stderr
    assert (folder / "notes.txt").read_text() == "keep"


def test_a_simulator_is_found_in_a_folder_too_long_for_an_address(build, start, folder):
    simulator = start(rig(OLED))
    deep = folder / ("deep" * 40)
    deep.symlink_to(simulator.dir)
    subprocess.run([build("oledStart();")], env={"OLEDSIM_DIR": str(deep)}, check=True, timeout=60)
    simulator.do("expect_state", screen="my-oled.1", on=True, within="60s")


def test_a_simulator_that_ends_ends_the_program(build, start, folder):
    simulator = start(rig(OLED), dir=folder / "default")
    with subprocess.Popen([build("oledStart(); for (;;) oledReadByte();")], text=True,
                          stderr=subprocess.PIPE) as program:
        try:
            wait_for(lambda: simulator.do("state", screen="my-oled.1")["on"])
            simulator.stop()
            assert "lost the Pictiva's port" in program.communicate(timeout=PATIENCE)[1]
        finally:
            program.kill()
    assert program.returncode == 2


def test_the_example_s_files_agree(folder):
    panel = Panel()
    panel.paste(1, 14, Image.open(EXAMPLE / "compass.png"))
    panel.text(SMALL, 20, 37, 8, "Heading")
    panel.text(LARGE, 20, 18, 15, "035")
    panel.text(LARGE, 35, 18, 10, "NE")
    panel.fill(0, 0, 48, 10, 6)
    panel.text(SMALL, 3, 1, 0, "AN2356 on a PC")
    assert same(Image.open(EXAMPLE / "expected.png"), panel.image)
    oledsim("convert", EXAMPLE / "compass.png", folder / "compass.c", "--at", "1,14")
    assert (folder / "compass.c").read_text() == (EXAMPLE / "compass.c").read_text()
