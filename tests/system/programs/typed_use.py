"""For mypy alone, which must accept the first half and refuse each line of the second."""
from datetime import timedelta
from pathlib import Path

import oledsim

with oledsim.Simulator({"devices": [{"id": "bus", "type": "cy7151"}]}) as sim:
    reply: bytes = sim.serial("bus", timeout=1).read(4)
    pressed: bool = sim.state("bus.1")["pressed"]
    sim.send(b"\x1b")
    sim.send("bus", "1B")
    sim.click("bus.1", for_=timedelta(seconds=1))
    sim.fault("drop", nth=2)
    sim.expect_screen("bus.1", Path("a.png"), view="lit", within=0.5)
    sim.spawn(["host", Path("a")], env={"A": "1"})
    sim.spawn("host", "a", name="first")

    sim.pres("bus.1")  # type: ignore[attr-defined]
    sim.press()  # type: ignore[call-arg]
    sim.expect_screen("bus.1", view="dim")  # type: ignore[arg-type]
