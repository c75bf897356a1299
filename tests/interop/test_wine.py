"""A Windows program as the host, under Wine."""
import os
import subprocess
from pathlib import Path

import pytest

from harness import PATIENCE, rig, step, write_json
from hosting import AS_USER, has_namespaces

ANSWERS = ["cts 1", "CY-1021V1.0", "OK"]
MODES = ["", "1"] if has_namespaces() else ["1"]


@pytest.fixture
def host(monkeypatch, user):
    """Makes a prefix, which takes most of the time, and returns a Windows host."""
    for name, value in (("WINEDEBUG", "-all"), ("WINEDLLOVERRIDES", "mscoree,mshtml="),
                        ("HOME", user.home), ("TMPDIR", user.temporary)):
        monkeypatch.setenv(name, str(value))
    subprocess.run(["x86_64-w64-mingw32-gcc", "-x", "c", "-include", "stdbool.h", "-o",
                    user.home / "host.exe", Path(__file__).parent / "clients/windows_host.cpp"],
                   check=True)
    return "host.exe"


def outside(*command):
    subprocess.run([*AS_USER, *command], check=True, stdout=subprocess.DEVNULL,
                   stderr=subprocess.DEVNULL, timeout=5 * PATIENCE)


def bad_names_are_refused(user, host, monkeypatch):
    for name, told in ("COM7", "there is no Wine prefix"), ("7", "from COM1 to COM256"):
        monkeypatch.setenv("OLEDSIM_COM_CY7151", name)
        result = user.exec(["wine", host], rig="cy7151")
        assert result.returncode == 2 and told in result.stderr


def runs_at_once_keep_apart(user, host, monkeypatch):
    """Each has its port open before any goes on. The last has the wrong parity."""
    monkeypatch.setenv("OLEDSIM_COM_CY7151", "com17")
    runs = []
    for refusal, parity in *((refusal, "none") for refusal in MODES), (MODES[-1], "even"):
        monkeypatch.setenv("OLEDSIM_NO_NAMESPACE", refusal)
        runs.append(user.start("exec", "cy7151", "--headless", "--strict", "--", "wine", host,
                               "COM17", parity, "wait"))
    for run in runs:
        assert run.stdout.readline() == "cts 1\n", run.communicate()
    *sound, wrong = [(*run.communicate("\n", timeout=PATIENCE), run.returncode) for run in runs]
    for output, errors, status in sound:
        assert (output.splitlines(), status) == (ANSWERS[1:], 0), errors
        assert "wineserver" not in errors
    assert wrong[2] == 1 and "set to 115200 8E1" in wrong[1]
    monkeypatch.delenv("OLEDSIM_COM_CY7151")


def a_scenario_spawns_it(user, host):
    result = user.run("test", write_json(user.home / "wine.json", rig("cy7151", strict=True, steps=[
        step("spawn", command=["sh", "-c", f"wine {host} COM5 none"],
             env={"OLEDSIM_COM_CY7151": "COM5"}),
        step("expect_output", text=ANSWERS[1], within="60s"), step("expect_exit", within="60s")])))
    assert result.returncode == 0, result.stdout


def an_outside_server_is_named(user, host):
    result = user.exec(["sh", "-c", f"wine {host} COM200 none"], rig="cy7151")
    assert result.returncode == 3 and "wineserver was started outside" in result.stderr


# One test, so that the prefix is made once.
def test_a_windows_program_is_a_host(user, host, monkeypatch):
    bad_names_are_refused(user, host, monkeypatch)
    outside("sh", "-c", "wineboot --init && wineserver -w")
    registry = (user.home / ".wine/system.reg").read_bytes()
    outside("wineserver", "-p")
    try:
        runs_at_once_keep_apart(user, host, monkeypatch)
        a_scenario_spawns_it(user, host)
        assert (user.home / ".wine/system.reg").read_bytes() == registry
        assert len(os.listdir(user.temporary)) <= 1  # Debian's folder for the outside server
        an_outside_server_is_named(user, host)
    finally:
        outside("wineserver", "-k")
