"""What the benchmarks share: starting things, and reading their cost from the kernel."""
import contextlib
import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

from harness import OLEDSIM, PATIENCE, ROOT, Simulator, write_json

PROBES = ROOT / "build/tests/bench"
NKK = {"id": "cl04fl", "type": "cl04fl", "skip_boot": True}


@dataclass
class Row:
    measure: str
    result: str
    baseline: str
    target: str
    met: bool


@contextlib.contextmanager
def running(folder, rig, *options, display=None):
    """A live simulator: in a window if there is a display."""
    arguments = [write_json(folder / "rig.json", rig), *options]
    environment = {**os.environ, "SDL_AUDIODRIVER": "dummy", "DISPLAY": display or ""}
    simulator = Simulator([*arguments, *([] if display else ["--headless"])],
                          folder / "ports", folder / "log", env=environment)
    try:
        simulator.wait_until_ready()
        assert "headless" not in simulator.stderr, simulator.stderr
        yield simulator
        assert simulator.process.poll() is None, f"the simulator ended:\n{simulator.stderr}"
    finally:
        simulator.stop()


@contextlib.contextmanager
def announcing(*command):
    """A server, and the line with which it says where it is."""
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True,
                          stderr=subprocess.DEVNULL) as server:
        try:
            yield server.stdout.readline().strip()
        finally:
            server.terminate()


@contextlib.contextmanager
def x_server():
    with announcing("Xvfb", "-displayfd", 1, "-screen", 0, "1366x768x24", "-nolisten",
                    "tcp") as number:
        yield f":{number}"


def probe(*arguments):
    return float(subprocess.check_output([PROBES / "pty_probe", *map(str, arguments)],
                                         timeout=PATIENCE))


def scheduling(pid):
    """Seconds on a core, and times put on one, over all of a process's threads."""
    fields = [path.read_text().split() for path in Path(f"/proc/{pid}/task").glob("*/schedstat")]
    assert any(int(f[0]) for f in fields), "this kernel keeps no scheduler counts"
    return sum(int(f[0]) for f in fields) / 1e9, sum(int(f[2]) for f in fields)


def memory_mib(pid, kind="VmHWM"):
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(kind)) / 1024


def cost_of_test(folder, *arguments, rounds=3):
    """The least wall time of `oledsim test`, its peak memory in MiB, and its output."""
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        result = subprocess.run(["/usr/bin/time", "-f", "%M", "-o", folder / "peak", OLEDSIM,
                                 "test", *map(str, arguments)], capture_output=True, text=True)
        times.append(time.perf_counter() - start)
        assert result.returncode == 0, result.stdout + result.stderr
    return min(times), int((folder / "peak").read_text()) / 1024, result.stdout
