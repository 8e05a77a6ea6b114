"""The default G-MLKM against one k-means, and its time and memory as the rows grow tenfold."""

import tracemalloc
from functools import partial

import numpy as np

from tests.benchmarks import Row, Unavailable, best_time, duration
from tests.benchmarks._roads import shared_roads
from tests.shared_data import ABSENT, FOLDER
from trackwidgets import GMLKM, generate


def run():
    GMLKM().fit(generate("road"))
    yield from growth("road", 500, missed=0.1, clutter=0.05)
    yield from growth("grid", 400)
    yield against_kmeans()


def growth(name, vehicles, **settings):
    last = None
    for count in (vehicles, 10 * vehicles, 100 * vehicles):
        data = generate(name, vehicles=count, period=0.8 * count, **settings)
        fit = partial(GMLKM().fit, data)
        costs = best_time(fit, 3 if len(data) < 200_000 else 1), peak_bytes(fit)
        shown = duration(costs[0]), f"{costs[1] / 1e6:.3g} MB"
        for index, what in enumerate(("time", "peak memory")):
            against = ("a tenth", f"{costs[index] / last[index]:.1f}×", "≤ 12×") if last else ()
            yield Row(f"{name}, {len(data):,} rows, {what}", shown[index], *against)
        last = costs


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def against_kmeans():
    try:
        from sklearn.cluster import KMeans
    except ImportError:
        raise Unavailable("scikit-learn is not installed") from None
    if not FOLDER.exists():
        raise Unavailable(ABSENT)
    ours, peer = [], []
    for data in shared_roads("road50"):
        projected = np.column_stack([data.speed, data.t - data.position / data.speed])
        ours.append(best_time(partial(GMLKM().fit, data), 3))
        peer.append(best_time(partial(KMeans(50, n_init=10, random_state=0).fit, projected), 3))
    ours, peer = np.mean(ours), np.mean(peer)
    peer_text = f"KMeans(50, n_init=10): {duration(peer)}"
    return Row("road50", duration(ours), peer_text, f"{peer / ours:.1f}× faster", "> 1×")
