"""The time and memory that a default OMGP fit takes, search included."""

import tracemalloc
from functools import partial

import numpy as np

from tests.benchmarks import Row, best_time, duration
from tests.benchmarks._stonesoup import families, gnn
from tests.shared_data import accuracy
from tests.solvers.omgp.test_accuracy import default_solver
from tests.solvers.scenes import braid
from trackwidgets.solvers.job import Job
from trackwidgets.solvers.omgp import OMGP


def run():
    OMGP(3).fit(braid(300)[0])
    yield from growth("dense scene", OMGP(3), [(10_000, 1), (100_000, 1), (1_000_000, 1)])
    yield from growth("long scene", OMGP(3), [(10_000, 20), (100_000, 200)])
    yield from growth("online", OMGP(3, online=True), [(1000, 2), (10_000, 20)])
    yield from dragging()
    yield from memory()
    yield from against_stone_soup()


def against_stone_soup():
    ratios = []
    for name, noise, problems in families(5):
        tables = [data for data, _ in problems]
        ours = np.mean([best_time(partial(default_solver(d).fit, d), 2) for d in tables])
        peer = np.mean([min(gnn(data, noise)[1] for _ in range(2)) for data in tables])
        ratios.append(peer / ours)
        yield Row(name, duration(ours), f"Stone Soup GNN {duration(peer)}", f"{peer / ours:.1f}×")
    yield Row("geometric mean", "", "", f"{np.exp(np.log(ratios).mean()):.1f}×", "≥ 10×")


def growth(name, solver, sizes):
    last = None
    for n, turns in sizes:
        data, limit = braid(n, turns)
        fits = []
        seconds = best_time(lambda: fits.append(solver.fit(data)), 1)  # noqa: B023
        gap = accuracy(fits[0].labels, data.true_labels) - limit
        work = f"k=3, {name}, {n:,} rows (accuracy {gap:+.3f} on the limit)"
        against = (f"a tenth: {duration(last)}", f"{seconds / last:.1f}×", "≤ 12×") if last else ()
        yield Row(work, duration(seconds), *against)
        last = seconds


def dragging():
    for n in (1000, 10_000, 100_000):
        data, _ = braid(n)
        fit = OMGP(3).fit(data)
        refit = partial(OMGP(3, lengthscale=0.8 * fit.learned["lengthscale"])._run, data, Job(fit))
        yield Row(f"k=3, a refit while ℓ is dragged, {n:,} rows", duration(best_time(refit)))


def memory():
    for n in (100_000, 1_000_000):
        data, _ = braid(n)
        tracemalloc.start()
        OMGP(3).fit(data)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield Row(f"k=3, {n:,} rows, peak allocation", f"{peak / 1e9:.2f} GB")
