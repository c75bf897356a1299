"""Simulated OLED push-button hardware inside your own process, in virtual time.

    with oledsim.Simulator("cy7151") as sim:
        port = sim.serial(timeout=1)
        sim.press("cy7151.1")
"""
from ._built import VERSION as __version__
from ._library import CheckFailed
from ._simulator import Picture, Simulator

__all__ = ["CheckFailed", "Picture", "Simulator", "__version__"]
