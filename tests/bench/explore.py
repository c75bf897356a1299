"""How fast variants of a host are run."""
from harness import ROOT
from measuring import Row, cost_of_test


def exploration(folder):
    seconds, _, output = cost_of_test(folder, ROOT / "scenarios/examples/faults/careful.json",
                                      "--explore", "faults", "--budget", 200, "-j", 2, rounds=2)
    assert "survives 200 faults" in output, output
    yield Row("200 variants of the Optimus painter, with -j 2", f"{seconds:.1f} s", "",
              "under 15 s", seconds < 15)


BENCHMARKS = [exploration]
