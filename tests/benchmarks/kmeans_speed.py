"""The time and memory that k-means takes."""

import tracemalloc
from functools import partial

import numpy as np
from scipy.interpolate import make_smoothing_spline

from tests.benchmarks import Row, best_time, duration
from tests.shared_data import accuracy
from tests.solvers.scenes import braid
from trackwidgets.data.observations import Observations
from trackwidgets.solvers.job import Job
from trackwidgets.solvers.kmeans import KMeans


def run():
    yield from against_scipy()
    yield from growth("dense scene", [(10_000, 1), (100_000, 1), (1_000_000, 1)])
    yield from growth("long scene", [(10_000, 20), (100_000, 200)])
    yield from dragging()
    yield memory()


def against_scipy():
    t = np.linspace(0, 10, 10_000)
    y = np.sin(t) + np.random.default_rng(0).normal(size=len(t))
    solver, data = KMeans(1, lam=1e-3), Observations(t, y)
    peer = best_time(lambda: make_smoothing_spline(t, y, lam=len(t) * solver.lam))
    for work, fit in [
        ("from arrays", lambda: solver.fit(Observations(t, y))),
        ("same data again", lambda: solver.fit(data)),
    ]:
        ours = best_time(fit, 50)
        times = duration(ours), f"SciPy {duration(peer)}"
        yield Row(f"k=1, λ given, 10,000 rows, {work}", *times, f"{peer / ours:.0f}×", "≥ 50×")


def growth(name, sizes):
    last = None
    for n, turns in sizes:
        data, limit = braid(n, turns)
        gap = accuracy(KMeans(3).fit(data).labels, data.true_labels) - limit
        seconds = best_time(partial(KMeans(3).fit, data), 1)
        work = f"k=3, {name}, {n:,} rows (accuracy {gap:+.3f} on the limit)"
        against = (f"a tenth: {duration(last)}", f"{seconds / last:.1f}×", "≤ 12×") if last else ()
        yield Row(work, duration(seconds), *against)
        last = seconds


def dragging():
    for n in (1000, 10_000, 100_000):
        data, _ = braid(n)
        fit = KMeans(3).fit(data)
        refit = partial(KMeans(3, lam=2 * fit.learned["lam"])._run, data, Job(fit))
        yield Row(f"k=3, a refit while λ is dragged, {n:,} rows", duration(best_time(refit)))


def memory():
    data, _ = braid(1_000_000)
    tracemalloc.start()
    KMeans(3).fit(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return Row("k=3, 1,000,000 rows, peak allocation", f"{peak / 1e9:.2f} GB", target="< 2 GB")
