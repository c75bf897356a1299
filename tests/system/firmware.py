"""Builds and runs the Arduino example, for its tests and its benchmark."""
import os
import subprocess
from pathlib import Path

from harness import OLEDSIM, PATIENCE, ROOT

EXAMPLE = ROOT / "scenarios/examples/arduino"
SCENARIO = EXAMPLE / "lamps.scenario"


def build(folder, *sketch):
    library = Path(OLEDSIM).parent
    flags = f"-I{ROOT}/sim/api/include -L{library} -Wl,-rpath,{library} -loledsim"
    result = subprocess.run([EXAMPLE / "build", folder, *sketch], capture_output=True, text=True,
                            env={**os.environ, "OLEDSIM_FLAGS": flags}, timeout=5 * PATIENCE)
    assert result.returncode == 0, result.stdout + result.stderr


def run(folder, firmware, scenario=SCENARIO, *options):
    return subprocess.run([folder / "avr-host", folder / firmware, scenario, *options],
                          capture_output=True, text=True, timeout=PATIENCE)
