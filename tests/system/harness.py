"""Drives the built program as a user does."""
import json
import os
import select
import signal
import socket
import subprocess
import time
from pathlib import Path

import pytest
import serial

ROOT = Path(__file__).resolve().parents[2]
OLEDSIM = os.environ.get("OLEDSIM", str(ROOT / "build/oledsim"))
SANITIZED = Path(OLEDSIM).parent.name == "sanitize"
SHARED = ROOT.parent / "shared"

# Only ever reached when something is wrong, so a busy machine cannot fail a test.
PATIENCE = 60

CRASHES = {signal.SIGILL, signal.SIGABRT, signal.SIGBUS, signal.SIGFPE, signal.SIGSEGV}

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="needs the vendors' samples")
plain_build_only = pytest.mark.skipif(SANITIZED, reason="runs on the plain build")


def wait_for(condition, what="the condition"):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.005)
    return value


def assert_no_sanitizer_report(text):
    assert "Sanitizer" not in text and "runtime error:" not in text, text


def oledsim(*arguments, **options):
    """Runs one command to its end."""
    options.setdefault("timeout", PATIENCE)
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    result = subprocess.run([OLEDSIM, *map(str, arguments)], capture_output=True, text=True,
                            errors="replace", **options)
    assert_no_sanitizer_report(result.stderr)
    assert -result.returncode not in CRASHES, f"it crashed:\n{result.stderr}"
    return result


def rig(*devices, steps=(), **settings):
    """A scenario in instant timing. A device is an entry, or a type that is also its id."""
    entries = [{"id": d, "type": d} if isinstance(d, str) else d for d in devices]
    return {"version": 1, "timing": "instant", **settings, "devices": entries, "steps": list(steps)}


def step(do, **fields):
    """A step. `for_` stands for "for"."""
    return {"do": do, **{name.rstrip("_"): value for name, value in fields.items()}}


def write_json(path, value):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(value, indent=1))
    return path


class Control:
    """One client of a control socket."""

    def __init__(self, folder):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.settimeout(PATIENCE)
        self.socket.connect(str(folder / "control.sock"))
        self.lines = self.socket.makefile("rb")

    def send(self, request):
        self.socket.sendall(json.dumps(request).encode() + b"\n")

    def receive(self):
        return json.loads(self.lines.readline())

    def ask(self, do, **fields):
        self.send(step(do, **fields))
        return self.receive()

    def close(self):
        self.lines.close()
        self.socket.close()


class Simulator:
    """A running `oledsim run`, ready for hosts."""

    def __init__(self, arguments, folder, log, **options):
        self.dir = folder
        self.log = log
        self.ports = []
        self.control = None
        with open(log, "wb") as errors:
            self.process = subprocess.Popen(
                [OLEDSIM, "run", "--dir", str(folder), *map(str, arguments)],
                stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=errors, bufsize=0,
                **options)
        self.banner = []

    def wait_until_ready(self):
        while "ready" not in self.banner:
            assert select.select([self.process.stdout], [], [], PATIENCE)[0], self.stderr
            line = self.process.stdout.readline()
            assert line, f"it ended before it was ready:\n{self.stderr}"
            self.banner.append(line.decode().rstrip("\n"))
        self.control = Control(self.dir)

    @property
    def stderr(self):
        return self.log.read_text(errors="replace")

    def do(self, do, **fields):
        """Runs a step that must succeed, and returns the reply."""
        reply = self.control.ask(do, **fields)
        assert reply["ok"], reply["error"]
        return reply

    def device(self, id):
        return next(d for d in self.do("devices")["devices"] if d["id"] == id)

    def codes(self):
        return [d["code"] for d in self.do("diagnostics")["diagnostics"]]

    def open(self, id, **settings):
        """Opens a device's port with pyserial, and waits until the simulator knows."""
        settings = {"baudrate": self.device(id)["baud"], "timeout": PATIENCE, **settings}
        self.ports.append(serial.Serial(str(self.dir / id), **settings))
        wait_for(lambda: self.device(id)["connected"], "the host to be seen")
        return self.ports[-1]

    def stop(self, how=signal.SIGTERM):
        """Returns the exit status."""
        if self.process.poll() is None:
            # In this order, since a SIGCONT during its exit can hang LeakSanitizer.
            self.process.send_signal(signal.SIGCONT)
            self.process.send_signal(how)
        try:
            self.process.wait(PATIENCE)
        finally:
            self.process.kill()
            self.process.stdout.close()
            for opened in [*self.ports, self.control]:
                if opened:
                    opened.close()
        assert_no_sanitizer_report(self.stderr)
        return self.process.returncode
