"""Builds and installs oledsim in each documented way, once, and removes the source."""
import contextlib
import hashlib
import json
import os
import shutil
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest
from harness import PATIENCE, ROOT
from installing import AS_ROOT, NOBODY, call


@pytest.fixture(scope="session")
def scratch():
    with tempfile.TemporaryDirectory(prefix="oledsim-install-") as folder:
        os.chmod(folder, 0o755)
        yield Path(folder)


@pytest.fixture(scope="session")
def packages(scratch):
    """Each package's file, by its name."""
    files = call(ROOT / "debian/build-package", scratch / "package").splitlines()
    return {Path(file).name.split("_")[0]: file for file in files}


@contextlib.contextmanager
def install_packages(files, root):
    """Only CI, as root, installs into the system. Anyone else unpacks the same packages."""
    if not (AS_ROOT and os.environ.get("CI")) or Path("/usr/bin/oledsim").exists():
        for file in files:
            call("dpkg", "--extract", file, root)
        yield root / "usr"
        return
    try:
        # Slim images tell dpkg to leave manuals out.
        call("dpkg", "--path-include=/usr/share/*", "--install", *files)
        yield Path("/usr")
    finally:
        call("dpkg", "--purge", "oledsim", "oledsim-drawing", "oledsim-headless")


def contents(prefix):
    return {str(path.relative_to(prefix)): hashlib.sha256(path.read_bytes()).hexdigest()
            for path in prefix.rglob("*") if path.is_file() and path.suffix != ".pyc"}


@pytest.fixture(scope="session")
def clone(scratch):
    """One checkout, installed without the window and then with it. Each prefix is then moved."""
    source, first_place = scratch / "clone", scratch / "prefix"
    call("git", "clone", "--quiet", ROOT.as_uri(), source)

    def install(window):
        call("./dev", "install", first_place, f"-Dwindow={window}", "-Dtests=true",
             "-Doptimization=0", cwd=source)
        found = json.loads(call("meson", "introspect", "--dependencies", "build/release",
                                cwd=source))
        return SimpleNamespace(
            files=contents(first_place), prefix=first_place.rename(scratch / f"moved-{window}"),
            libraries={library["name"] for library in found},
            headers=call("ninja", "-C", "build/release", "-t", "deps", cwd=source))

    built = SimpleNamespace(headless=install("disabled"), whole=install("enabled"))
    shutil.rmtree(source)
    return built


@pytest.fixture(scope="module",
                params=["package", "package, headless", "clone", "clone, headless"])
def installed(request, scratch):
    draws = "headless" not in request.param
    if request.param.startswith("clone"):
        built = request.getfixturevalue("clone")
        yield SimpleNamespace(prefix=(built.whole if draws else built.headless).prefix, draws=draws)
        return
    files = request.getfixturevalue("packages")
    chosen = files.values() if draws else [files["oledsim-headless"]]
    with install_packages(chosen, scratch / f"root-{len(chosen)}") as place:
        yield SimpleNamespace(prefix=place, draws=draws)


@pytest.fixture
def prefix(installed):
    return installed.prefix


@pytest.fixture
def as_user(prefix):
    """Runs a shell script in an empty home, with nothing but the installed program to go on."""
    with tempfile.TemporaryDirectory(prefix="oledsim-home-") as home:
        os.chmod(home, 0o777)
        environment = {"PATH": f"{prefix}/bin:/usr/bin:/bin", "HOME": home, "PREFIX": str(prefix),
                       "XDG_RUNTIME_DIR": home, "TMPDIR": home}
        yield lambda script: call(*NOBODY, "bash", "-euc", script, env=environment, cwd=home,
                                  timeout=PATIENCE * 3)
