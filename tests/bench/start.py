"""What it costs to start at all."""
import os
import statistics
import time

from harness import OLEDSIM, write_json
from measuring import NKK, PROBES, Row

ROUNDS = 200


def time_to_run(*command):
    """posix_spawn, since the cost of forking Python would flatter the ratio."""
    quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    began = time.perf_counter()
    _, status = os.waitpid(os.posix_spawn(command[0], command, {}, file_actions=quiet), 0)
    elapsed = time.perf_counter() - began
    assert status == 0, command
    return elapsed


def light_start(folder):
    scenario = write_json(folder / "empty.json", {"devices": [NKK], "steps": []})
    pairs = [(time_to_run(OLEDSIM, "test", scenario), time_to_run(PROBES / "empty"))
             for _ in range(ROUNDS)]
    ours, empty = (statistics.median(times) for times in zip(*pairs))
    yield Row("`oledsim test` on an empty scenario", f"{ours * 1e3:.2f} ms ({ours / empty:.1f}x)",
              f"empty C program {empty * 1e3:.2f} ms", "at most 6x", ours <= 6 * empty)


BENCHMARKS = [light_start]
