"""The virtual host clock, under the runtimes that are too heavy for the system tests."""
import subprocess
from pathlib import Path

from clocks import check_dimmer, spawn, virtual
from harness import step

DIMMERS = Path(__file__).parent / "programs/dimmers"


def build(*command, **options):
    return subprocess.run(list(map(str, command)), check=True, text=True, stdout=subprocess.PIPE,
                          **options).stdout


def test_qt(play, folder):
    flags = build("pkg-config", "--cflags", "--libs", "Qt5SerialPort").split()
    build("g++", "-fPIC", DIMMERS / "dimmer.cpp", *flags, "-o", folder / "dimmer")
    check_dimmer(play, [folder / "dimmer"])


def test_the_jvm(play, folder):
    build("javac", "-d", folder, DIMMERS / "Dimmer.java")
    check_dimmer(play, ["java", "-cp", folder, "Dimmer"])


def test_mono(play, folder):
    build("mcs", f"-out:{folder}/dimmer.exe", DIMMERS / "dimmer.cs")
    check_dimmer(play, ["mono", folder / "dimmer.exe"])


def test_rust(play, folder):
    build("rustc", DIMMERS / "dimmer.rs", "-o", folder / "dimmer")
    check_dimmer(play, [folder / "dimmer"])


def test_go_is_refused_even_if_it_loads_the_library(play, folder, monkeypatch):
    monkeypatch.setenv("GOCACHE", "/tmp/oledsim-go-cache")
    (folder / "nap.go").write_text('package main\nimport "C"\nimport "time"\n'
                                   'func main() { time.Sleep(time.Hour) }')
    build("go", "build", "-ldflags=-s", "nap.go", cwd=folder)
    for command in ["./nap"], ["sh", "-c", "./nap; true"]:
        result = play(virtual(spawn(command), step("wait", for_="1m")))
        assert result.returncode == 1 and "it is a Go program" in result.stdout
