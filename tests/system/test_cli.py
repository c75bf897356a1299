"""Help, usage mistakes, and starting and stopping `run`."""
import os
import re
import signal
import subprocess

import pytest
from harness import OLEDSIM, PATIENCE, Control, oledsim, rig, step, wait_for, write_json

COMMANDS = ["run", "test", "exec", "ctl", "card", "upload", "convert", "assumptions", "schema"]


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help_with_examples(command):
    assert f"  {command} " in oledsim("--help").stdout
    result = oledsim(command, "--help")
    assert result.returncode == 0
    assert f"oledsim {command}" in result.stdout.split("Examples:")[1]
    assert oledsim("help", command).stdout == result.stdout


def test_version():
    assert re.fullmatch(r"oledsim \d+\.\d+\.\d+\n", oledsim("--version").stdout)


@pytest.mark.parametrize("arguments, words", [
    (["rnu"], 'did you mean "run"'),
    (["run", "--hedless"], 'did you mean "headless"'),
    (["run", "--dir"], "--dir takes DIR"),
    (["run", "optimsu"], 'did you mean "optimus"'),
    (["run", "missing.json"], "missing.json: cannot open"),
    (["run", "optimus", "cl04fl"], "one RIG"),
    (["run", "optimus", "--timing", "fast"], "wire or instant"),
    (["run", "optimus", "--speed", "0"], "--speed 0"),
    (["run", "optimus", "--speed", "nan"], "--speed nan"),
    (["run", "optimus", "--listen", "mini=0"], 'no device "mini"'),
    (["ctl", "clock"], "no simulator is running"),
])
def test_a_usage_mistake_is_explained_with_status_2(arguments, words):
    result = oledsim(*arguments)
    assert (result.returncode, result.stdout) == (2, "")
    assert words in result.stderr


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_run_names_its_ports_and_leaves_nothing_behind(start, how):
    simulator = start(rig("cy7151", "optimus"))
    home = simulator.dir
    assert simulator.banner == [f"cy7151 {home}/cy7151", f"optimus {home}/optimus",
                                f"control {home}/control.sock", "ready"]
    assert simulator.stop(how) == 0
    assert not home.exists() or list(home.iterdir()) == []


def test_a_signal_while_the_rig_loads_is_a_clean_exit(folder):
    os.mkfifo(folder / "rig.json")
    process = subprocess.Popen([OLEDSIM, "run", folder / "rig.json", "--headless"])
    with open(folder / "rig.json", "w"):
        process.terminate()
        assert process.wait(PATIENCE) == 0


def test_signals_during_the_clean_up_do_not_cut_it_short(start):
    simulator = start(rig(*({"id": f"d{n}", "type": "optimus"} for n in range(20))))
    while simulator.process.poll() is None:
        simulator.process.terminate()
    assert (simulator.stop(), os.listdir(simulator.dir)) == (0, [])


def test_messages_that_nobody_reads_hold_nothing_up(folder):
    flood = [step("spawn", command=["sh", "-c", "yes | head -c 200000; touch done"])]
    path = write_json(folder / "rig.json", rig("optimus", steps=flood))
    with subprocess.Popen([OLEDSIM, "run", path, "--headless"], stdout=subprocess.DEVNULL,
                          stderr=subprocess.PIPE) as process:
        try:
            wait_for((folder / "done").exists)
            control = Control(folder / "default")
            assert control.ask("clock")["ok"]
            process.stderr.read1(1 << 20)
            control.ask("send", bytes="03 00*196")
            control.close()
        finally:
            process.terminate()
        rest = process.stderr.read()
    assert b"bytes were left out" in rest and b"bad-checksum" in rest


def test_a_closed_standard_stream_is_not_given_to_a_port(start):
    simulator = start(rig("optimus"), preexec_fn=lambda: (os.close(0), os.close(2)))
    assert {os.readlink(f"/proc/{simulator.process.pid}/fd/{n}") for n in (0, 2)} == {"/dev/null"}


def test_an_option_overrides_the_file(start):
    simulator = start(rig("optimus", timing="wire", steps=[step("pause")]), "--timing", "instant")
    simulator.do("send", bytes="00*197")
    simulator.do("expect", bytes="00 00", within="0s")


def test_a_missing_picture_is_refused_before_anything_starts(folder):
    steps = [step("send_image", screen="optimus.1", file="gone.png")]
    result = oledsim("run", write_json(folder / "rig.json", rig("optimus", steps=steps)))
    assert (result.returncode, result.stdout) == (2, "") and "gone.png" in result.stderr


def test_a_failed_step_is_reported_and_the_simulator_keeps_running(start):
    simulator = start(rig("optimus", steps=[step("expect", bytes="01", within="1ms")]))
    wait_for(lambda: "step 1 (expect)" in simulator.stderr)
    assert simulator.do("state", screen="optimus.1")["width"] == 96
    assert simulator.stop() == 1


@pytest.mark.parametrize("options, status", [([], 0), (["--strict"], 1)])
def test_a_repeated_diagnostic_is_printed_once_and_counted(start, options, status):
    simulator = start(rig("optimus"), *options)
    for wrong_sum in range(0xA0, 0xB0):
        simulator.do("send", bytes=f"03 00*195 {wrong_sum:02X}")
    [found] = simulator.do("diagnostics")["diagnostics"]
    assert (found["code"], found["device"], found["count"]) == ("bad-checksum", "optimus", 16)
    assert simulator.stderr.count("bad-checksum") == 1
    assert simulator.stop() == status
    assert "16 times" in simulator.stderr


@pytest.mark.parametrize("words, offered", [
    ("oledsim ru", ["run"]),
    ("oledsim run --head", ["--headless"]),
    ("oledsim run --timing ''", ["wire", "instant"]),
    ("oledsim run opt", ["optimus"]),
    ("oledsim ctl power", ["power_cycle"]),
])
def test_bash_completion(words, offered):
    script = (oledsim("manual", "bash").stdout + f"COMP_WORDS=({words})\n"
              'COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _oledsim; echo "${COMPREPLY[@]}"')
    assert subprocess.check_output(["bash", "-c", script], text=True).split() == offered


def test_a_sheet_given_for_its_folder_gets_that_advice(folder):
    (folder / "menu.xlsx").write_bytes(b"PK\x03\x04\xff")
    result = oledsim("run", folder / "menu.xlsx")
    assert result.returncode == 2 and "use the folder" in result.stderr
