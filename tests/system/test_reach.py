"""Hosts that the preloaded library does not reach by itself."""
import os
import tempfile

import pytest

from harness import rig, write_json
from hosting import PROBE_ANSWERS, PYTHON, build_probe, needs_namespaces, python

SPAWN = [PYTHON, "-c", "import os, sys; "
         "sys.exit(os.waitpid(os.posix_spawn(sys.argv[1], sys.argv[1:], {}), 0)[1] != 0)"]

# Sets and writes as a program does that nobody can reach: through a C library of its own.
UNREACHED = """
    import ctypes
    c = ctypes.CDLL("libc.so.6")
    port = c.open((os.environ["OLEDSIM_DIR"] + "/optimus").encode(), os.O_RDWR | os.O_NOCTTY)
"""


@pytest.fixture
def static(folder):
    return build_probe(folder, "gcc", "-static")


@pytest.mark.parametrize("mode, flags, words", [
    pytest.param("namespace", [], [], marks=needs_namespaces),
    ("library", [], ["env", "-i"]),
    ("library", ["-static"], SPAWN),
], indirect=["mode"])
def test_every_kind_of_program_gets_the_same_answers(user, mode, folder, flags, words):
    probe = build_probe(folder, "gcc", *flags)
    assert user.output(probe(*words), "--strict", rig="cy7151") == PROBE_ANSWERS
    result = user.exec(probe(*words, extra="even"), "--strict", rig="cy7151")
    assert (result.returncode, result.stdout) == (1, "parity 1\n")
    assert "115200 8E1" in result.stderr and "port-unchecked" not in result.stderr


def test_a_static_program_is_served_when_spawned_itself(user, folder, static):
    port, = user.output(["printenv", "OLEDSIM_PORT_OPTIMUS"])
    scenario = write_json(folder / "s.json", rig("cy7151", timing="wire", strict=True, steps=[
        {"do": "spawn", "command": ["./probe", port]},
        {"do": "expect_output", "text": "\n".join(PROBE_ANSWERS), "within": "60s"}]))
    result = user.run("test", scenario)
    assert result.returncode == 0, result.stdout


def test_only_a_filtered_program_loses_the_right_to_gain_privileges(user, monkeypatch):
    command = ["sh", "-c", "grep -E '^(NoNewPrivs|Seccomp_filters)' /proc/self/status"]
    monkeypatch.setenv("OLEDSIM_NO_NAMESPACE", "1")
    with open("/proc/self/status") as status:
        ours = [line.rstrip() for line in status if line.startswith(("NoNew", "Seccomp_f"))]
    assert user.output(command) == ours
    monkeypatch.setenv("OLEDSIM_SECCOMP", "always")
    assert user.output(command)[0] == "NoNewPrivs:\t1"


@pytest.mark.parametrize("options, status", [([], 0), (["--strict"], 1)])
def test_strict_does_not_pass_a_program_that_was_not_served(user, folder, static, monkeypatch,
                                                            options, status):
    monkeypatch.setenv("OLEDSIM_SECCOMP", "never")
    result = user.exec(["sh", "-c", f"{folder}/probe $OLEDSIM_DIR/cy7151 even"], *options,
                       rig="cy7151")
    assert (result.returncode, result.stdout) == (status, "parity 0\n")
    assert "cannot reach probe" in result.stderr and "port-unchecked" in result.stderr


@pytest.mark.parametrize("policy, check, status", [
    ("", "drop", 1), ("always", "drop", 0), ("", "off", 0)])
def test_a_program_that_makes_its_own_system_calls_is_noticed(user, folder, monkeypatch, policy,
                                                              check, status):
    monkeypatch.setenv("OLEDSIM_SECCOMP", policy)
    devices = rig({"id": "optimus", "type": "optimus", "baud_check": check})
    result = user.exec(python(UNREACHED, "c.write(port, bytes(197), 197)"), "--strict",
                       rig=write_json(folder / "rig.json", devices))
    assert result.returncode == status, result.stderr
    assert ("OLEDSIM_SECCOMP=always" in result.stderr) == (status == 1)


def test_settings_that_were_made_in_the_open_can_be_checked(user):
    user.output(python(UNREACHED, """
        termios.tcsetattr(port, termios.TCSANOW, termios.tcgetattr(port))
        os.write(port, bytes(197))
    """), "--strict")


def test_programs_that_share_a_port_are_not_taken_for_strangers(user):
    script = """P=$OLEDSIM_PORT_OPTIMUS; exec 3<>$P
        for i in 1 2 3 4 5 6; do head -c 197 /dev/zero >$P & done; head -c 12 <$P | wc -c; wait"""
    assert user.output(["sh", "-c", script], "--strict") == ["12"]


def test_a_cleared_environment_gets_only_what_the_library_needs(user):
    names = {line.split("=")[0] for line in user.output(["env", "-i", "A=1", "env"])}
    assert {"A", "LD_PRELOAD", "OLEDSIM_ADAPTERS"} <= names and not {"PATH", "HOME"} & names


def test_a_temporary_folder_may_be_in_dev(user, static):
    with tempfile.TemporaryDirectory(dir="/dev/shm") as shared:
        os.chmod(shared, 0o777)
        assert user.output(static(), "--strict", rig="cy7151",
                           wrapper=["env", f"TMPDIR={shared}"]) == PROBE_ANSWERS
        assert os.listdir(shared) == []


def test_a_temporary_folder_may_have_a_long_path(user, mode):
    deep = user.temporary / ("x" * 150)
    user.output(["mkdir", deep])
    assert user.output(python("""
        import serial
        print(serial.Serial(PORT, 1000000).cts)
    """), wrapper=["env", f"TMPDIR={deep}"]) == ["True"]
