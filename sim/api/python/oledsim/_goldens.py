"""Writes golden pictures, once every test that may share a file has its verdict."""
from collections.abc import Sequence
from contextlib import closing

from ._library import Goldens, Handle, lib


def write_goldens(runs: Sequence[tuple[bytes, bool]]) -> list[tuple[bool, str]]:
    """Takes each run's checks and whether it passed. Gives whether it still does, and a report."""
    array = (Goldens * len(runs))(*(Goldens(run[0], len(run[0]), run[1]) for run in runs))
    with closing(Handle()) as handle:
        handle.call(lib.oledsim_write_goldens, array, len(runs))
        return [(bool(run.passed), run.report.decode(errors="replace")) for run in array]
