#!/usr/bin/python3
"""Shows that the conformance suite can fail, by breaking each model in one way at a time.

DEVICE.json, beside this file, lists the breaks as {"what", "file", "find", "replace"}. Each must
make a check in scenarios/conformance/DEVICE fail. A hang, a crash or a refusal shows nothing about
the checks, so it does not count. The source and the build are never changed.

Examples:
  ./dev mutate
  ./dev mutate optimus --match checksum
"""
import argparse
import collections
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

LISTS = Path(__file__).resolve().parent
ROOT = LISTS.parents[1]
FIELDS = {"what", "file", "find", "replace"}
BUILD, PROGRAM = ROOT / "build", "oledsim"
SUITE_TIME_LIMIT = 30
CAUGHT, SURVIVED = "caught", "SURVIVED"
FAILED_CHECK = re.compile(r"\(expect\w*\)|: strict: ")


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


class Builder:
    """Links a mutant from the ordinary build, with only the files that see the change made anew."""

    def __init__(self):
        self.ninja()
        self.link = shlex.split(self.ninja("-t", "commands", PROGRAM).splitlines()[-1])
        inputs = set(self.ninja("-t", "inputs", PROGRAM).split())
        entries = json.loads((BUILD / "compile_commands.json").read_text())
        self.compiles = {entry["output"]: entry for entry in entries if entry["output"] in inputs}
        self.readers = collections.defaultdict(list)
        for block in self.ninja("-t", "deps", *self.compiles).strip().split("\n\n"):
            heading, *names = block.splitlines()
            for name in names:
                self.readers[Path(os.path.normpath(BUILD / name.strip()))].append(
                    self.compiles[heading.partition(":")[0]])

    @staticmethod
    def ninja(*arguments):
        return call("ninja", "--quiet", *arguments)

    def build(self, name, text, folder):
        """Returns the program in which the source file `name` reads `text`."""
        if ROOT / name not in self.readers:
            raise Problem(f"{name} is no part of {PROGRAM}")
        changed = folder / name
        changed.parent.mkdir(parents=True)
        changed.write_text(text)
        objects = []
        for entry in self.readers[ROOT / name]:
            words = shlex.split(entry["command"])
            compiler, *flags = words[Path(words[0]).name == "ccache":words.index("-MD")]
            source = changed if name.endswith(".c") else entry["file"]
            objects.append(folder / f"{len(objects)}.o")
            call(compiler, f"-I{folder}", *flags, "-O0", "-g0", "-w", "-c", source,
                 "-o", objects[-1])
        program = folder / "build" / PROGRAM
        program.parent.mkdir()
        for neighbour in set(os.listdir(BUILD)) - {PROGRAM}:  # its helpers are found beside it
            program.with_name(neighbour).symlink_to(BUILD / neighbour)
        # The linker keeps the first of two definitions.
        at = self.link.index("-o")
        call(*self.link[:at], "-o", program, *objects, *self.link[at + 2:],
             "-Wl,--allow-multiple-definition,--strip-all")
        return program


def call(*command):
    result = subprocess.run(command, cwd=BUILD, capture_output=True, text=True)
    if result.returncode != 0:
        raise Problem(f"the build failed:\n{result.stdout}{result.stderr}")
    return result.stdout


def judge(program, scenarios, folder, time_limit=SUITE_TIME_LIMIT):
    """How the scenarios ended. Only CAUGHT says that one of their checks failed."""
    report = folder / "report.xml"
    try:
        status = subprocess.run(
            [program, "test", scenarios, "--junit", report], stdin=subprocess.DEVNULL,
            capture_output=True, timeout=time_limit,
            env={**os.environ, "TMPDIR": str(folder)}).returncode
    except subprocess.TimeoutExpired:
        return "HUNG"
    if status != 1 or not report.exists():
        return {0: SURVIVED, 2: "REFUSED"}.get(status, "CRASHED")
    reasons = [failure.get("message") for failure in ElementTree.parse(report).iter("failure")]
    if any("its worker process" in reason for reason in reasons):
        return "CRASHED"
    return CAUGHT if any(map(FAILED_CHECK.search, reasons)) else "NO CHECK"


def try_mutant(builder, device, mutant):
    text = (ROOT / mutant["file"]).read_text().replace(mutant["find"], mutant["replace"])
    with tempfile.TemporaryDirectory(prefix="oledsim-mutant-") as folder:
        try:
            program = builder.build(mutant["file"], text, Path(folder))
        except Problem as problem:
            raise Problem(f"{device}: {mutant['what']}: {problem}") from None
        return judge(program, ROOT / "scenarios/conformance" / device, Path(folder))


def main():
    parser = argparse.ArgumentParser(prog="./dev mutate", description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("devices", nargs="*", metavar="DEVICE", help="by default, all")
    parser.add_argument("--match", default="", metavar="TEXT",
                        help='only the mutants whose "what" holds this')
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options = parser.parse_args()
    for unknown in set(options.devices) - set(devices()):
        parser.error(f"{unknown} has no mutants; use one of: {', '.join(devices())}")

    chosen = [(device, mutant) for device in options.devices or devices()
              for mutant in load(device) if options.match in mutant["what"]]
    if not chosen:
        raise Problem("no mutant matches")
    builder = Builder()
    for device, mutant in dict(chosen).items():
        verdict = try_mutant(builder, device, {**mutant, "replace": mutant["find"]})
        if verdict != SURVIVED:
            raise Problem(f"scenarios/conformance/{device} must pass unbroken, and does not")
    missed = 0
    with ThreadPoolExecutor(options.jobs) as pool:
        verdicts = pool.map(lambda pair: try_mutant(builder, *pair), chosen)
        for (device, mutant), verdict in zip(chosen, verdicts):
            missed += verdict != CAUGHT
            print(f"{verdict:8} {device}: {mutant['what']}", flush=True)
    print(f"{len(chosen) - missed} passed, {missed} failed")
    return 1 if missed else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except Problem as problem:
        print(problem, file=sys.stderr)
        sys.exit(2)
