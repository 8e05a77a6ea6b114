"""`python -m tests.benchmarks [NAME...]` runs the modules of this folder, and prints tables.

A module's `run()` yields `Row`s, and the first line of its docstring heads its table.
"""

import time
from typing import NamedTuple


class Row(NamedTuple):
    work: str
    ours: str
    peer: str = ""
    figure: str = ""
    target: str = ""


class Unavailable(Exception):  # noqa: N818
    """Raised by a benchmark that cannot run here, with the reason."""


def best_time(work, repeats=5):
    """The least seconds that `work()` takes, which leaves out compiling and other programs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def duration(seconds):
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1e3:.3g} ms"
