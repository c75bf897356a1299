import shutil
import tempfile
from pathlib import Path

import pytest

pytest.register_assert_rewrite("harness")

from harness import Simulator, oledsim, write_json  # noqa: E402
from hosting import mode, program, user  # noqa: E402, F401


@pytest.fixture
def folder():
    """A scratch folder with a short path, which other users may enter."""
    path = Path(tempfile.mkdtemp(prefix="oledsim-test-"))
    path.chmod(0o755)
    yield path
    shutil.rmtree(path, ignore_errors=True)


@pytest.fixture(autouse=True)
def isolated_environment(monkeypatch, folder):
    """Keeps every test away from the user's own simulator, display and sound."""
    monkeypatch.setenv("OLEDSIM_DIR", str(folder / "default"))
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setenv("SDL_AUDIODRIVER", "dummy")
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(folder))
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)


@pytest.fixture
def start(folder):
    """start(RIG, *options) gives a Simulator. RIG is a scenario, a path, a type or None."""
    started = []

    def start(rig, *arguments, dir=None, headless=True, **options):
        name = f"sim{len(started)}"
        if isinstance(rig, dict):
            rig = write_json(folder / f"{name}.json", rig)
        arguments = [*([rig] if rig else []), *(["--headless"] if headless else []), *arguments]
        started.append(Simulator(arguments, dir or folder / name, folder / f"{name}.log",
                                 **options))
        started[-1].wait_until_ready()
        return started[-1]

    yield start
    statuses = [simulator.stop() for simulator in reversed(started)]
    assert not {-4, -6, -7, -8, -11} & set(statuses), "a simulator crashed"


@pytest.fixture
def play(folder):
    """play(scenario, *options) runs `oledsim test` on it."""
    def play(scenario, *arguments, **options):
        return oledsim("test", write_json(folder / "scenario.json", scenario), *arguments,
                       **options)
    return play
