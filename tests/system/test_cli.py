"""Help, usage mistakes, and starting and stopping `run`."""
import re
import signal
import subprocess

import pytest
from harness import oledsim, rig, step, wait_for

COMMANDS = ["run", "test", "exec", "ctl", "card", "upload", "convert", "schema"]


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


def test_an_option_overrides_the_file(start):
    simulator = start(rig("optimus", timing="wire", steps=[step("pause")]), "--timing", "instant")
    simulator.do("send", bytes="00*197")
    simulator.do("expect", bytes="00 00", within="0s")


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
