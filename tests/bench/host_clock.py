"""Hosts on the virtual clock: how fast their time passes, and whether each run is the same."""
import contextlib
import hashlib
import os
import subprocess
from collections import Counter

from clocks import DIMMERS, spawn, virtual
from harness import oledsim, step, write_json
from measuring import Row, cost_of_test

HOSTS = [("plain", "a Python host", 1000), ("threads", "a Python host with threads", 300),
         ("node", "a Node host", 300)]
RUNS = int(os.environ.get("BENCH_RUNS", 200))


def ten_minutes(folder, kind):
    """Its last check shows that the host was still polling, and had counted the time."""
    return write_json(folder / f"{kind}.json", virtual(
        spawn([*DIMMERS[kind], 598]), step("wait", for_="10m"),
        step("expect_command", name="set-display", args={"on": 0}, within="0s")))


def host_clock(folder):
    for kind, host, target in HOSTS:
        seconds = cost_of_test(folder, ten_minutes(folder, kind))[0]
        yield Row(f"Ten virtual minutes of {host} that polls once a second",
                  f"{600 / seconds:,.0f} times real time", "the wall clock: 1",
                  f"at least {target:,}", 600 / seconds >= target)


@contextlib.contextmanager
def busy_processes(count):
    """They end by themselves if this process does."""
    loop = f"while kill -0 {os.getpid()}; do :; done"
    processes = [subprocess.Popen(["sh", "-c", loop]) for _ in range(count)]
    try:
        yield
    finally:
        for process in processes:
            process.kill()
            process.wait()


def trace_digest(folder, scenario):
    trace = folder / "trace.jsonl"
    result = oledsim("test", scenario, "--trace", trace, timeout=600)
    return hashlib.sha256(trace.read_bytes()).digest() if result.returncode == 0 else None


def equal_traces(folder):
    for kind, host, _ in HOSTS:
        scenario = ten_minutes(folder, kind)
        idle = trace_digest(folder, scenario)
        with busy_processes(4):
            digests = Counter(trace_digest(folder, scenario) for _ in range(RUNS))
        equal = digests[idle] if idle else 0
        yield Row(f"Traces of {host} that equal an idle machine's, beside four busy processes",
                  f"{equal} of {RUNS}", "", f"{RUNS} of {RUNS}", equal == RUNS)


BENCHMARKS = [host_clock, equal_traces]
