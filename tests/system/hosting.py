"""What the tests of exec and spawn share."""
import os
import shutil
import subprocess
import tempfile
import textwrap
from pathlib import Path

import pytest

from harness import OLEDSIM, PATIENCE, ROOT, assert_no_sanitizer_report

PYTHON = "/usr/bin/python3"
NOBODY = 65534
AS_USER = (["setpriv", f"--reuid={NOBODY}", f"--regid={NOBODY}", "--clear-groups"]
           if os.geteuid() == 0 else [])

PRELUDE = """\
import errno, fcntl, os, signal, struct, subprocess, sys, termios, time
PORT = os.environ.get("OLEDSIM_PORT_OPTIMUS")
def until(condition):
    while not condition():
        time.sleep(0.005)
"""

# Starts a grandchild in a session of its own, prints both process IDs, and goes on.
LEAVE_A_DAEMON = """\
daemon = subprocess.run(["sh", "-c", "setsid sleep 1000 >/dev/null 2>&1 & echo $!"],
                        capture_output=True, text=True).stdout.strip()
print("pids", os.getpid(), daemon, flush=True)
"""


def python(*parts):
    """A command that runs these pieces of Python after PRELUDE."""
    return [PYTHON, "-c", PRELUDE + "\n".join(map(textwrap.dedent, parts))]


def is_gone(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].startswith("Z")
    except (FileNotFoundError, ProcessLookupError):
        return True


def has_namespaces():
    probe = [*AS_USER, "unshare", "--map-root-user", "--mount", "mount", "-t", "tmpfs", "x", "/dev"]
    return subprocess.run(probe, capture_output=True).returncode == 0


needs_namespaces = pytest.mark.skipif(not has_namespaces(), reason="user namespaces are forbidden")


def copy_program(folder):
    """Copies the built program to where any user can run it, and returns its path."""
    (folder / "sim/system/exec").mkdir(parents=True)
    for name in ("oledsim", "sim/system/exec/launcher", "sim/system/exec/liboledsim-preload.so",
                 "sim/system/exec/liboledsim-clock.so"):
        shutil.copy(Path(OLEDSIM).parent / name, folder / name)
    for path in (folder, *folder.rglob("*")):
        path.chmod(0o755)
    return folder / "oledsim"


class User:
    """Runs oledsim as someone other than root, for whom the kernel makes no exceptions."""

    def __init__(self, program, home):
        self.program = program
        self.home = home
        self.temporary = home / "tmp"
        self.temporary.mkdir(parents=True)
        self.uid = NOBODY if AS_USER else os.geteuid()
        for path in (home, self.temporary):
            os.chown(path, self.uid, -1)
        self.started = []

    def start(self, *arguments, wrapper=(), **options):
        environment = {**os.environ, "TMPDIR": str(self.temporary), "HOME": str(self.home),
                       "PATH": "/usr/bin:/bin"}
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        self.started.append(subprocess.Popen(
            [*AS_USER, *wrapper, self.program, *map(str, arguments)], cwd=self.home,
            env=environment, text=True, **{**pipes, **options}))
        return self.started[-1]

    def run(self, *arguments, input="", **options):
        process = self.start(*arguments, **options)
        output, errors = process.communicate(input, timeout=PATIENCE)
        assert_no_sanitizer_report(errors)
        return subprocess.CompletedProcess(arguments, process.returncode, output, errors)

    def exec(self, command, *arguments, rig="optimus", **options):
        return self.run("exec", rig, "--headless", *arguments, "--", *command, **options)

    def output(self, command, *arguments, **options):
        """The lines printed under exec by a command that must succeed."""
        result = self.exec(command, *arguments, **options)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout.splitlines()

    def end_all(self):
        for process in self.started:
            process.kill()
            with process:
                pass


@pytest.fixture(scope="session")
def program():
    # LD_PRELOAD cannot quote the space.
    with tempfile.TemporaryDirectory(prefix="oledsim copy ", dir="/tmp") as folder:
        yield copy_program(Path(folder))


@pytest.fixture
def user(program, folder):
    user = User(program, folder / "home")
    yield user
    user.end_all()


@pytest.fixture(params=[pytest.param("namespace", marks=needs_namespaces), "library"])
def mode(request, monkeypatch):
    monkeypatch.setenv("OLEDSIM_NO_NAMESPACE", "1" if request.param == "library" else "")
    return request.param


# What programs/adapter_probe.c prints, going by the sources of usb-serial and ftdi_sio.
PROBE_ANSWERS = [
    "linked 1, listed 1, scanned 1, device 1, major 188, access 0",
    "lines 164, set 0, flags 2000, base 24000000, wait 3000",
    "no pointer 1",
    "interrupted 1",
    "wrote 12297, held back 1",
    "queue 0, empty 1, sent 12297",
    "reply OK",
]


def build_probe(folder, *compiler):
    """Returns a command that runs the probe on a CY-7151's port, after these words."""
    source = ROOT / "tests/system/programs/adapter_probe.c"
    subprocess.run([*compiler, source, "-o", folder / "probe"], check=True)
    (folder / "probe").chmod(0o755)
    return lambda *words, extra="": [
        "sh", "-c", f'exec "$@" "$OLEDSIM_PORT_CY7151" {extra}', "sh", *words, folder / "probe"]
