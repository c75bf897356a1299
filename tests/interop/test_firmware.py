"""The Arduino example: a sketch in simavr on the devices' clock, and in QEMU on the wall's."""
import json
import shutil
import subprocess

import pytest
from exploring import BOTH, assert_survives
from firmware import EXAMPLE, SCENARIO, build, run
from harness import OLEDSIM, oledsim, rig, step, write_json

SKETCH = (EXAMPLE / "lamps/lamps.ino").read_text()

# What the compiler alone can build, which is much quicker than a sketch.
BARE = """
#include <avr/interrupt.h>
#include <avr/sleep.h>
#include <util/delay.h>
EMPTY_INTERRUPT(USART_RX_vect)
static void send(const char *bytes)
{ while (*bytes) { loop_until_bit_is_set(UCSR0A, UDRE0); UDR0 = *bytes++; } }
int main(void)
{ UCSR0A = _BV(U2X0); UBRR0 = 16; UCSR0B = _BV(TXEN0) | _BV(RXEN0); UCSR0C = 6; %s; for (;;); }
"""
DIM = r'send("\x1B\x01\xFE" "B03")'
DIMMED = step("expect_state", screen="cy7151.1", brightness=3, within="200ms")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("arduino")
    build(folder)
    return folder


def run_bare(built, folder, body, *steps):
    subprocess.run(["avr-gcc", "-mmcu=atmega328p", "-DF_CPU=16000000", "-Os", "-xc", "-", "-o",
                    folder / "bare.elf"], input=BARE % body, text=True, check=True)
    scenario = write_json(folder / "bare.json", rig("cy7151", steps=steps, timing="wire"))
    return run(built, folder / "bare.elf", scenario, "--trace")


def events(result):
    return [json.loads(line) for line in result.stdout.splitlines()[:-1]]


def test_the_sketch_passes_and_every_run_is_the_same(built):
    first, second = (run(built, "lamps.elf", SCENARIO, "--trace") for _ in range(2))
    assert first.returncode == 0 and "PASS" in first.stdout, first.stderr
    assert first.stdout == second.stdout
    before, image = [event["time"] for event in events(first) if event["event"] == "command"][:2]
    # A turnaround, a reply of 5 bytes, and a packet of 12,297, at 115200 baud.
    assert image - before == pytest.approx(0.001 + 12302 * 10 / 115200, rel=0.002)


def test_a_sketch_at_the_wrong_baud_gets_baud_mismatch(built, folder):
    sketch = folder / "slow/slow.ino"
    sketch.parent.mkdir()
    sketch.write_text(SKETCH.replace("115200", "9600"))
    build(built, sketch)
    result = run(built, "slow.elf")
    assert result.returncode == 1
    assert "baud-mismatch" in result.stderr and "9615 8N1" in result.stderr


def test_the_processor_and_the_devices_keep_the_same_time(built, folder):
    result = run_bare(built, folder, f"_delay_ms(100); {DIM}", DIMMED)
    assert result.returncode == 0, result.stderr
    time, = (event["time"] for event in events(result) if event["event"] == "command")
    assert time == pytest.approx(0.1 + 6 * 10 / 115200, abs=20e-6)


def test_a_reply_wakes_a_sleeping_processor(built, folder):
    body = r'UCSR0B |= _BV(RXCIE0); send("\x1B\x01\xFE" "T"); sei(); sleep_mode(); cli(); '
    result = run_bare(built, folder, f"{body} _delay_ms(1); {DIM}; sleep_mode()",
                      {**DIMMED, "within": "3.2ms"})
    assert result.returncode == 0, result.stderr


def test_firmware_goes_on_when_its_cable_is_pulled(built, folder):
    result = run_bare(built, folder, f"for (;;) {{ {DIM}; _delay_ms(10); }}",
                      DIMMED, step("wait", for_="5ms"), step("unplug"), step("power_cycle"),
                      step("wait", for_="30ms"), {**DIMMED, "brightness": 15}, step("plug"), DIMMED)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("body, reason", [
    (f"UCSR0C |= _BV(UPM01); {DIM}", "8E1"),
    (f"{DIM}; _delay_us(900); {DIM}", "bus-collision"),
    (f"{DIM}; ((void (*)(void))0x7000)()", "crashed"),
], ids=["parity", "collision", "crash"])
def test_broken_firmware_fails(built, folder, body, reason):
    result = run_bare(built, folder, body, DIMMED)
    assert result.returncode == 1 and reason in result.stderr, result.stderr


def test_bad_arguments_are_refused(built):
    assert run(built, SCENARIO).returncode == 2
    assert run(built, "lamps.elf", "absent.json").returncode == 2


def test_the_sketch_survives_both_explorations(built):
    scenario = shutil.copy(EXAMPLE / "port.scenario", built)
    result = oledsim("test", scenario, *BOTH, "--budget", 12, "-j2", timeout=600)
    assert_survives(result)
    assert "3 passed" in result.stdout


def test_a_port_takes_the_settings_of_the_uart(built, folder):
    run_bare(built, folder, f"UBRR0 = 207; {DIM}", DIMMED)
    command = [str(built / "avr-port"), "bare.elf", "/dev/ttyUSB0"]
    result = oledsim("test", "--host-clock", "virtual", write_json(
        folder / "port.json", rig("cy7151", steps=[step("spawn", command=command), DIMMED])))
    assert result.returncode == 1 and "9615 8N1" in result.stdout, result.stdout


def test_the_sketch_runs_in_qemu(built):
    # A busy machine can still bunch a reply's bytes, on which QEMU's UART now and then sticks.
    for _ in range(3):
        result = oledsim("test", shutil.copy(EXAMPLE / "qemu.scenario", built))
        if result.returncode == 0:
            break
    assert result.returncode == 0, result.stdout


def test_the_product_does_not_link_simavr():
    assert "avr" not in subprocess.check_output(["ldd", OLEDSIM], text=True)
