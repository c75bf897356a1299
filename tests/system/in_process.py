"""The Python package, as a checkout has it."""
import re
import sys

from harness import ROOT

PACKAGE = ROOT / "build/python"
sys.path.append(str(PACKAGE))

import oledsim  # noqa: E402, F401

BUS = {"devices": [{"id": "bus", "type": "cy7151"}]}
ASK, UP, DOWN, OK = b"\x1b\x01\xfeT", b"\x1b\x00\xff0", b"\x1b\x00\xff1", b"\x1b\x00\xffOK"
DIM = b"\x1b\x01\xfeB03"
RED = b"\x1b\x01\xfeG3000S" + b"\xf8\x00" * 96 * 64


def codes(sim):
    return [entry["code"] for entry in sim.diagnostics()["diagnostics"]]


def guide_examples():
    """Each example of the guide, by a name that pytest collects."""
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)
    return {f"test_guide_{number}.py": block for number, block in enumerate(blocks)}
