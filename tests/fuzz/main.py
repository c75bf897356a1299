"""./dev fuzz: runs libFuzzer targets under ASan and UBSan.

With no --seconds it is the short seeded pass that CI runs, which also replays the inputs that once
found a fault, kept in findings/TARGET/. A longer run keeps its corpus, logs and any new finding in
build/fuzz/.
"""
import argparse
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from seeds import ROOT, SEEDS

PROGRAM = ROOT / "build/sanitize/tests/fuzz/fuzz"
LONGEST = {"scenario": 8192, "workbook": 32768}


def fuzz(target, seconds, home):
    corpus = home / target
    corpus.mkdir(parents=True, exist_ok=True)
    seeds = SEEDS[target]()
    if not any(len(seed) > 1 for seed in seeds):
        print(f"{target}: it has no seeds, so a short pass would reach nothing", flush=True)
        return False
    for number, seed in enumerate(seeds):
        (corpus / f"seed-{number}").write_bytes(seed)
    for finding in (ROOT / "tests/fuzz/findings" / target).glob("*"):
        (corpus / finding.name).write_bytes(finding.read_bytes())
    length = [f"-max_total_time={seconds}"] if seconds else ["-seed=1", "-runs=500"]
    log = home / f"{target}.log"
    with open(log, "wb") as output:
        status = subprocess.call(
            [PROGRAM, corpus, *length, f"-max_len={LONGEST.get(target, 2048)}", "-timeout=120",
             "-close_fd_mask=2", f"-artifact_prefix={home}/{target}-"],
            stdout=output, stderr=output, cwd=home, env={**os.environ, "FUZZ_TARGET": target})
    text = log.read_text(errors="replace")
    print(f"{target}: {re.search(r'Done .*', text)[0] if status == 0 else text[-6000:]}",
          flush=True)
    return status == 0


def main():
    parser = argparse.ArgumentParser(prog="./dev fuzz", description=__doc__)
    parser.add_argument("targets", nargs="*", help=", ".join(SEEDS))
    parser.add_argument("--seconds", type=int, help="for each target")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options = parser.parse_args()
    if not set(options.targets) <= set(SEEDS):
        parser.error("the targets are " + ", ".join(SEEDS))
    for stray in {path.name for path in (ROOT / "tests/fuzz/findings").iterdir()} - set(SEEDS):
        parser.error(f"findings/{stray} names no target, so it would never be replayed")
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(options.jobs) as pool:
        home = ROOT / "build/fuzz" if options.seconds else Path(scratch)
        results = list(pool.map(lambda target: fuzz(target, options.seconds, home),
                                options.targets or SEEDS))
    print(f"{results.count(True)} passed, {results.count(False)} failed")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
