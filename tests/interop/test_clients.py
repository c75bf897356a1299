"""The table of clients in docs/exec.md, as an ordinary user, with a namespace and without.

Each host in clients/ takes a CY-7151's port and a parity. It finds the port in its library's list,
sets DTR, reads CTS, and asks the device who it is.
"""
import os
import select
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from harness import PATIENCE, ROOT, oledsim, rig, wait_for, write_json
from hosting import PROBE_ANSWERS, build_probe, has_namespaces

CLIENTS = Path(__file__).parent / "clients"
JSSC = "/usr/share/java/jssc.jar"
NARROW_GCC = ["gcc", "-m32", "-idirafter", "/usr/include/x86_64-linux-gnu"]
IDENTITY = "CY-1021V1.0"

on_x86 = pytest.mark.skipif(os.uname().machine != "x86_64", reason="builds for i386")


def run(command, folder, **variables):
    subprocess.run(command, shell=True, check=True, cwd=folder, env={**os.environ, **variables})


def go(source, flags="", cgo="0"):
    return (f"GO111MODULE=off GOPATH=/usr/share/gocode GOCACHE={ROOT}/build/go-cache "
            f"CGO_ENABLED={cgo} go build {flags} -o host {source}")


# By name: how it is built, how it is run, and what it says of the port's place in its list.
TABLE = {
    "go": (go("host.go"), "./host", "listed 0403:6001"),
    "go, dynamic": (go("host.go", "-ldflags=-linkmode=external", "1"), "./host",
                    "listed 0403:6001"),
    "qt": ("g++ -std=c++17 -fPIC host.cpp -o host $(pkg-config --cflags --libs Qt5SerialPort)",
           "./host", "listed 0403:6001"),
    "node": (f"cp -r {ROOT}/build/interop/node_modules .", "node host.js", "listed 0403:6001"),
    "jssc": (f"javac -cp {JSSC} Host.java", f"java -XX:-UsePerfData -cp {JSSC}:. Host", "listed"),
    "mono": ("mcs Host.cs", "mono Host.exe", "listed"),
}


@pytest.fixture
def built(user):
    def built(command):
        shutil.copytree(CLIENTS, user.home, dirs_exist_ok=True)
        run(command + " && chmod -R a+rX .", user.home)
    return built


def host(start, *arguments):
    return ["sh", "-c", f'exec {start} "$OLEDSIM_PORT_CY7151" {shlex.join(arguments)}']


# Qt's lock file goes by the port's name, on the whole machine. So one test has both modes, and its
# port is one that no other test has.
@pytest.mark.parametrize("name", TABLE)
def test_a_library_lists_and_drives_the_port(user, built, monkeypatch, name):
    build, start, listed = TABLE[name]
    built(build)
    others = [{"id": f"other{n}", "type": "cy7151"} for n in range(5)]
    devices = write_json(user.home / "rig.json", rig(*others, "cy7151", timing="wire"))
    for refusal in ["", "1"] if has_namespaces() else ["1"]:
        monkeypatch.setenv("OLEDSIM_NO_NAMESPACE", refusal)
        assert user.output(host(start, "none"), "--strict", rig=devices) == [
            listed, "cts 1", IDENTITY], refusal
        wrong = user.exec(host(start, "even"), "--strict", rig=devices)
        assert wrong.returncode == 1 and "set to 115200 8E1" in wrong.stderr
        assert "port-unchecked" not in wrong.stderr


def test_a_go_program_is_held_back_and_its_close_waits(user, built, mode):
    built(go("pictures.go"))
    assert user.output(host("./host"), "--strict", rig="cy7151") == ["12297 <nil>", IDENTITY]


def test_tio_lists_and_drives_the_port(user, mode):
    assert any("cy7151" in line for line in user.output(["tio", "--list-devices"], rig="cy7151"))
    keyboard, terminal = os.openpty()
    process = user.start("exec", "cy7151", "--headless", "--strict", "--", *host("tio -b 115200"),
                         stdin=terminal, stdout=terminal)
    shown = bytearray()

    def shows(text):
        if select.select([keyboard], [], [], 0)[0]:
            shown.extend(os.read(keyboard, 4096))
        return text.encode() in shown

    wait_for(lambda: shows("Connected"))
    os.write(keyboard, b"\x1b\x01\xfeI")
    wait_for(lambda: shows(IDENTITY))
    os.write(keyboard, b"\x14q")
    assert process.wait(PATIENCE) == 0
    os.close(keyboard)
    os.close(terminal)


@on_x86
@pytest.mark.parametrize("compiler", [["musl-gcc"], ["musl-gcc", "-static"],
                                      [*NARROW_GCC, "-static"]])
def test_a_program_for_another_c_library_or_word_size_is_served(user, mode, folder, compiler):
    probe = build_probe(folder, *compiler)
    assert user.output(probe(), "--strict", rig="cy7151") == PROBE_ANSWERS


@pytest.fixture(scope="module")
def narrow_library(program):
    """The preloaded library as a 32-bit system builds it."""
    sources = [*ROOT.glob("sim/**/exec/preload/*.c"), *ROOT.glob("sim/**/exec/reach/*.c"),
               *ROOT.glob("sim/**/local_socket.c")]
    library = program.parent / "narrow.so"
    subprocess.run([*NARROW_GCC, "-std=c11", "-D_GNU_SOURCE", "-Wall", "-Wextra", "-Wconversion",
                    "-Wno-missing-field-initializers", "-Werror", "-shared", "-fPIC",
                    "-fvisibility=hidden", f"-I{ROOT}", *sources, "-o", library], check=True)
    return library


@on_x86
@pytest.mark.parametrize("flags", [[], ["-D_FILE_OFFSET_BITS=64"],
                                   ["-D_FILE_OFFSET_BITS=64", "-D_TIME_BITS=64"]])
def test_the_library_works_on_a_32_bit_system(user, folder, narrow_library, monkeypatch, flags):
    monkeypatch.setenv("OLEDSIM_NO_NAMESPACE", "1")
    monkeypatch.setenv("OLEDSIM_SECCOMP", "never")
    probe = build_probe(folder, *NARROW_GCC, *flags)
    shutil.copy(narrow_library, folder)
    assert user.output(probe("env", f"LD_PRELOAD={folder}/narrow.so"), "--strict",
                       rig="cy7151") == PROBE_ANSWERS


@pytest.mark.skipif(os.geteuid() != 0, reason="sudo would ask for a password")
def test_what_root_starts_through_sudo_is_served(folder, mode):
    probe = build_probe(folder, "gcc")
    command = ["exec", "cy7151", "--headless", "--strict", "--"]
    assert oledsim(*command, *probe("sudo")).stdout.splitlines() == PROBE_ANSWERS
    assert "set to 115200 8E1" in oledsim(*command, *probe("sudo", extra="even")).stderr


def test_an_ordinary_user_is_told_what_sudo_loses(user, monkeypatch):
    monkeypatch.setenv("OLEDSIM_NO_NAMESPACE", "1")
    result = user.exec(["sh", "-c", "sudo --version"])
    assert result.returncode == 0 and "cannot reach sudo" in result.stderr
