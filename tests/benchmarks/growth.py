"""Time and memory for ten times the rows, from 10,000 to 100,000 and on to 1,000,000."""

import tracemalloc
from functools import partial

import numpy as np

import trackwidgets as tw
from tests.benchmarks import Row, best_time, duration
from tests.solvers.scenes import braid

SIZES = 10_000, 100_000, 1_000_000


def dense(n, **settings):
    return braid(n, **settings)[0]


def long(n):
    return braid(n, turns=n // 500)[0]


def road(n):
    return tw.generate("road", vehicles=n // 20, period=0.04 * n, missed=0.1, clutter=0.05)


CASES = {
    "k-means, denser": (tw.KMeans(k=3), dense),
    "k-means, longer": (tw.KMeans(k=3), long),
    "OMGP, denser": (tw.OMGP(k=3), dense),
    "OMGP, longer": (tw.OMGP(k=3), long),
    "OMGP with lifetimes": (tw.OMGP(lifetimes=True), lambda n: tw.generate("passers", n=n)),
    "SFM, scans": (tw.SFM(k=3), partial(dense, scans=True)),
    "SFM, random times": (tw.SFM(k=3), dense),
    "G-MLKM": (tw.GMLKM(), road),
    "TRACER": (tw.TRACER(k=3), lambda n: tw.generate("drift", n=n)),
}


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def run():
    for name, (solver, make) in CASES.items():
        solver.fit(make(1000))
        costs, fits = [], {}
        for n in SIZES:
            data = make(n)
            fit = lambda data=data, solver=solver, fits=fits: fits.update(last=solver.fit(data))  # noqa: E731
            costs.append((best_time(fit, 1 if n == SIZES[-1] else 2), peak_bytes(fit)))
        times, memories = (
            ", ".join(f"{r:.1f}×" for r in np.divide(c[1:], c[:-1]))
            for c in zip(*costs, strict=True)
        )
        right = tw.score(fits["last"]).accuracy
        ours = f"{duration(costs[-1][0])}, {costs[-1][1] / 1e9:.2f} GB, {right:.1%} right"
        yield Row(
            name, ours, "a tenth of the rows", f"time {times}; memory {memories}", "≤ 12×, 2 GB"
        )
