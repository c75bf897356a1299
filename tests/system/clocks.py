"""What the tests and benchmarks of the virtual host clock share.

A dimmer is one host in many languages. It prints "ready" and the Unix time, and polls a CY-7151
once a second. It turns the display off after as many idle seconds as its last argument says, and
on again at a press.
"""
import subprocess
from pathlib import Path

from harness import step
from hosting import PYTHON

PROGRAMS = Path(__file__).parent / "programs"
DATE, DATE_SECONDS = "2031-05-06T07:08:09Z", 1935817689

DIMMERS = {
    **{style: [PYTHON, str(PROGRAMS / "dimmers/dimmer.py"), style]
       for style in ("plain", "threads", "asyncio")},
    "node": ["node", str(PROGRAMS / "dimmers/dimmer.js")],
    "shell": ["bash", str(PROGRAMS / "dimmers/dimmer.sh")],
}

OPEN_PORT = """\
import serial
port = serial.Serial(os.environ["OLEDSIM_PORT_BUS"], 115200, timeout=2)
POLL = b"\\x1b\\x01\\xfeT"
start = time.monotonic()
def took():
    return round(time.monotonic() - start, 3)
"""


def virtual(*steps, **settings):
    """A strict scenario on the virtual clock, with one CY-7151."""
    return {"version": 2, "host_clock": "virtual", "strict": True, **settings,
            "devices": [{"id": "bus", "type": "cy7151"}], "steps": list(steps)}


def spawn(command, **fields):
    return step("spawn", command=list(map(str, command)), **fields)


def passes(result):
    assert result.returncode == 0, result.stdout + result.stderr


def fails(result, *texts):
    assert result.returncode == 1, result.stdout + result.stderr
    for text in texts:
        assert text in result.stdout, result.stdout


def prints(command, text, within="1h", **settings):
    return virtual(spawn(command), step("expect_output", text=text + "\n", within=within),
                   **settings)


def compile_c(output, *arguments):
    subprocess.run(["gcc", "-D_GNU_SOURCE", "-o", output, *arguments], check=True)
    return output


def dimming(command, idle_seconds):
    """A scenario that only a dimmer set to 6 s passes."""
    return virtual(
        spawn([*command, idle_seconds]),
        step("expect_output", text=f"ready {DATE_SECONDS}\n"),
        step("expect_no_command", name="set-display", for_="5900ms"),
        step("expect_command", name="set-display", args={"on": 0}, within="1200ms"),
        step("wait", for_="1s"),
        step("press", key="bus.1"),
        step("expect_command", name="set-display", args={"on": 1}, within="1100ms"),
        date=DATE)


def check_dimmer(play, command):
    """It passes twice with one trace, and fails if it dims early or late."""
    runs = [play(dimming(command, 6), "--trace", "-") for _ in range(2)]
    assert runs[0].returncode == 0, runs[0].stdout[-3000:] + runs[0].stderr
    traces = [[line for line in run.stdout.splitlines() if " bus " in line] for run in runs]
    assert len(traces[0]) > 16 and traces[0] == traces[1]
    for idle_seconds, failing in (4, "(expect_no_command)"), (8, "(expect_command)"):
        result = play(dimming(command, idle_seconds))
        assert result.returncode == 1 and failing in result.stdout + result.stderr
