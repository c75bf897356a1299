"""./dev bench [NAME...]: prints each measure beside its baseline and target, as a table.

The status is 1 if a target was missed.
"""
import sys
import tempfile
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "system"))

import firmware_runs  # noqa: E402
import explore  # noqa: E402
import host_clock  # noqa: E402
import live  # noqa: E402
import page  # noqa: E402
import reload  # noqa: E402
import scale  # noqa: E402
import soak  # noqa: E402
import start  # noqa: E402


def processor_ticks():
    """All of them, and those for which a hypervisor kept a processor from this machine."""
    ticks = list(map(int, Path("/proc/stat").read_text().split()[1:9]))
    return sum(ticks), ticks[-1]


def main(names):
    groups = start, live, scale, reload, host_clock, explore, firmware_runs, page, soak
    benchmarks = {b.__name__: b for group in groups for b in group.BENCHMARKS}
    if not set(names) <= set(benchmarks):
        print("dev: the benchmarks are", ", ".join(benchmarks), file=sys.stderr)
        return 2
    print("| Measure | Result | Baseline | Target | Met |\n|---|---|---|---|---|")
    missed, before = 0, processor_ticks()
    for name in names or benchmarks:
        with tempfile.TemporaryDirectory(prefix="oledsim-bench-") as folder:
            for row in benchmarks[name](Path(folder)):
                missed += not row.met
                print(f"| {row.measure} | {row.result} | {row.baseline} | {row.target} | "
                      f"{'yes' if row.met else 'NO'} |", flush=True)
    total, stolen = (now - then for now, then in zip(processor_ticks(), before))
    print(f"\nProcessor time stolen by the hypervisor: {stolen / max(total, 1):.0%}")
    print(f"Targets missed: {missed}")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
