#!/usr/bin/python3
"""Shows that the conformance suite can fail, by breaking each model in one way at a time.

DEVICE.json, beside this file, lists the breaks as {"what", "file", "find", "replace"}. Each must
make a scenario in scenarios/conformance/DEVICE fail. The work is done on a copy of the tree in
build/mutation, which is kept so that the next run rebuilds only what changed.

Examples:
  tests/mutation/run.py
  tests/mutation/run.py optimus --match checksum
"""
import argparse
import fcntl
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

LISTS = Path(__file__).resolve().parent
ROOT = LISTS.parents[1]
FIELDS = {"what", "file", "find", "replace"}
SUITE_TIME_LIMIT = 120


class Problem(Exception):
    """Something that stops the run from proving anything."""


def devices():
    return sorted(path.stem for path in LISTS.glob("*.json"))


def load(device):
    """A device's mutants, each checked against today's source."""
    path = LISTS / f"{device}.json"
    try:
        mutants = json.loads(path.read_text())
    except ValueError as error:
        raise Problem(f"{path}: {error}") from None
    for number, mutant in enumerate(mutants, 1):
        place = f"{path}: mutant {number}"
        if not isinstance(mutant, dict) or set(mutant) != FIELDS:
            raise Problem(f"{place}: give exactly {', '.join(sorted(FIELDS))}")
        if not (ROOT / mutant["file"]).is_file():
            raise Problem(f"{place}: there is no file {mutant['file']}")
        count = (ROOT / mutant["file"]).read_text().count(mutant["find"])
        if count != 1:
            raise Problem(f"{place} ({mutant['what']}): \"find\" occurs {count} times in "
                          f"{mutant['file']}; make it occur once")
        if mutant["find"] == mutant["replace"]:
            raise Problem(f"{place}: it changes nothing")
    return mutants


def source_files(tree):
    found = set()
    for folder, subfolders, names in os.walk(tree):
        subfolders[:] = [name for name in subfolders
                         if name[0] != "." and name not in ("build", "__pycache__")]
        found |= {Path(folder, name).relative_to(tree) for name in names if name[0] != "."}
    return found


class Scratch:
    """A copy of the tree, and its build."""

    def __init__(self, folder):
        self.tree = folder / "tree"
        self.build_folder = self.tree / "build"
        self.tree.mkdir(parents=True, exist_ok=True)
        self.lock = open(folder / "lock", "w")
        fcntl.flock(self.lock, fcntl.LOCK_EX)

    def update(self):
        """Touches only the files that differ, which also undoes an interrupted run's mutant."""
        wanted = source_files(ROOT)
        for name in source_files(self.tree) - wanted:
            (self.tree / name).unlink()
        for name in wanted:
            copy = self.tree / name
            if not copy.exists() or copy.read_bytes() != (ROOT / name).read_bytes():
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(ROOT / name, copy)

    def build(self, *targets):
        commands = [["ninja", "-C", self.build_folder, "--quiet", *targets]]
        if not (self.build_folder / "build.ninja").exists():
            commands.insert(0, ["meson", "setup", "--buildtype=plain", self.build_folder])
        for command in commands:
            result = subprocess.run(command, cwd=self.tree, capture_output=True, text=True)
            if result.returncode != 0:
                raise Problem(f"the build failed:\n{result.stdout}{result.stderr}")

    def test(self, device):
        """Returns how the device's suite ended, and what it printed."""
        command = [self.build_folder / "oledsim", "test", f"scenarios/conformance/{device}",
                   "--artifacts", self.build_folder / "failures"]
        try:
            result = subprocess.run(command, cwd=self.tree, stdin=subprocess.DEVNULL, text=True,
                                    capture_output=True, errors="replace", timeout=SUITE_TIME_LIMIT)
        except subprocess.TimeoutExpired:
            return "hung", ""
        verdicts = {0: "passed", 1: "failed", 2: "refused"}
        return verdicts.get(result.returncode, "crashed"), result.stdout + result.stderr

    def test_mutant(self, device, mutant):
        path = self.tree / mutant["file"]
        original = path.read_text()
        path.write_text(original.replace(mutant["find"], mutant["replace"]))
        try:
            self.build("oledsim")
            return self.test(device)[0]
        except Problem as problem:
            raise Problem(f"{device}: {mutant['what']}: {problem}") from None
        finally:
            path.write_text(original)


def count_survivors(scratch, device, mutants):
    scratch.build()
    verdict, output = scratch.test(device)
    if verdict != "passed":
        raise Problem(f"the {device} suite must pass unbroken, and it {verdict}:\n{output}")
    survivors = 0
    for mutant in mutants:
        verdict = scratch.test_mutant(device, mutant)
        survivors += verdict == "passed"
        note = "" if verdict in ("passed", "failed") else f" ({verdict})"
        outcome = "SURVIVED" if verdict == "passed" else "caught"
        print(f"{outcome:8} {device}: {mutant['what']}{note}", flush=True)
    return survivors


def main():
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("devices", nargs="*", metavar="DEVICE", help="by default, all")
    parser.add_argument("--match", default="", metavar="TEXT",
                        help='only the mutants whose "what" holds this')
    options = parser.parse_args()
    for unknown in set(options.devices) - set(devices()):
        parser.error(f"{unknown} has no mutants; use one of: {', '.join(devices())}")

    chosen = {device: [mutant for mutant in load(device) if options.match in mutant["what"]]
              for device in options.devices or devices()}
    total = sum(map(len, chosen.values()))
    if total == 0:
        raise Problem("no mutant matches")
    scratch = Scratch(ROOT / "build/mutation")
    scratch.update()
    survivors = sum(count_survivors(scratch, device, mutants)
                    for device, mutants in chosen.items() if mutants)
    print(f"{total - survivors} of {total} mutants caught")
    return 1 if survivors else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except Problem as problem:
        print(problem, file=sys.stderr)
        sys.exit(2)
