"""How soon an edit to a large design.json shows."""
import time
from statistics import median

from harness import rig, write_json
from measuring import Row, running

FACES = 500
ICON = ('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">'
        '<circle cx="12" cy="12" r="10" fill="none" stroke="#000" stroke-width="2"/>'
        '<path d="M12 6l%d 12H7z"/></svg>')


def write_design(folder, edition):
    """Every face has a label, and one of 50 SVG icons."""
    names = [f"edition {edition}", *(f"face {n}" for n in range(1, FACES))]
    faces = {name: {"label": f"Channel {n} " + "left side"[:n % 10], "icon": f"{n % 50}.svg",
                    "background": f"#{n * 997:06X}", "press": names[(n + 1) % FACES]}
             for n, name in enumerate(names)}
    write_json(folder / "design.json", {"start": {"1": names[0]}, "faces": faces})


def large_design(folder):
    design = folder / "design"
    write_design(design, 0)
    for n in range(50):
        (design / f"{n}.svg").write_text(ICON % (n % 10))
    for device in ({"type": "optimus"}, {"type": "cl04fl", "skip_boot": True}):
        with running(folder, rig({**device, "id": "d", "design": "design"})) as simulator:
            times = []
            for edition in range(1, 6):
                write_design(design, f"{edition} {device['type']}")
                start = time.perf_counter()
                simulator.do("expect_state", screen="d.1", within="30s",
                             face=f"edition {edition} {device['type']}")
                times.append(time.perf_counter() - start)
        yield Row(f"Reload of {FACES} faces, {device['type']}", f"{median(times):.2f} s",
                  "waits 0.2 s for the editor", "at most 1 s", median(times) <= 1)


BENCHMARKS = [large_design]
