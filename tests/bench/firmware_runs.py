"""Firmware in simavr, on the devices' clock: whether load can change a run."""
import shutil
from concurrent.futures import ThreadPoolExecutor

from firmware import SCENARIO, build, run
from host_clock import RUNS, busy_processes
from measuring import Row


def firmware_runs(folder):
    measure = "Runs of an Arduino sketch that pass with an idle machine's trace, under load"
    target = f"{RUNS} of {RUNS}"
    if not shutil.which("arduino-builder"):
        yield Row(measure, "no AVR tools; ./dev test interop installs them", "", target, False)
        return
    build(folder)

    def trace(_):
        result = run(folder, "lamps.elf", SCENARIO, "--trace")
        return result.stdout if result.returncode == 0 else None

    idle = trace(0)
    with busy_processes(2), ThreadPoolExecutor(6) as pool:
        equal = sum(idle is not None and other == idle for other in pool.map(trace, range(RUNS)))
    yield Row(measure, f"{equal} of {RUNS}", "", target, equal == RUNS)


BENCHMARKS = [firmware_runs]
