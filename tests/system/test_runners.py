"""The scripts that add up results fail when a part of them runs nothing."""
import shutil
import subprocess

import pytest
from harness import PATIENCE, ROOT, plain_build_only

pytestmark = plain_build_only
GOOD = "echo 3 passed, 0 failed"


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


def status_of(tree, runner, *arguments):
    (tree / runner).parent.mkdir(parents=True, exist_ok=True)
    return subprocess.run([shutil.copy(ROOT / runner, tree / runner), *arguments],
                          capture_output=True, timeout=PATIENCE).returncode


@pytest.mark.parametrize("part, status", [
    (GOOD, 0), ("true", 1), ("echo 0 passed, 0 failed", 1), (f"{GOOD}; exit 1", 1),
    ("echo 3 passed, 1 failed", 1)])
def test_ci_needs_each_part_to_pass_something(folder, part, status):
    script(folder / "tree/dev", f'if [ "$1" = mutate ]; then {part}; else {GOOD}; fi')
    assert status_of(folder / "tree", ".ci/run") == status


@pytest.mark.parametrize("program, status", [
    ("echo '100%: Checks: 2, Failures: 0, Errors: 0'", 0), ("true", 1), ("kill -KILL $$", 1),
    ("echo '100%: Checks: 0, Failures: 0, Errors: 0'", 1)])
def test_each_unit_test_program_must_check_something(folder, program, status):
    for name, text in ("a", "echo '100%: Checks: 2, Failures: 0, Errors: 0'"), ("b", program):
        script(folder / f"tests/unit/{name}_test.c", "")
        for build in "build", "build/sanitize":
            script(folder / build / f"tests/unit/{name}_test", text)
    assert status_of(folder, "tests/run", "unit") == status


def test_lint_refuses_a_file_that_is_not_there(folder):
    assert status_of(folder, "tests/lint", "tests/lint", "absent.c") == 2


def test_ci_fails_on_lint(folder):
    script(folder / "tree/dev", f'{GOOD}; [ "$1" != lint ]')
    assert status_of(folder / "tree", ".ci/run") == 1
