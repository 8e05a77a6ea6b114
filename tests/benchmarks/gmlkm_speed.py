"""The default G-MLKM against one k-means of scikit-learn's."""

from functools import partial

import numpy as np

from tests.benchmarks import Row, Unavailable, best_time, duration
from tests.benchmarks._roads import shared_roads
from tests.shared_data import ABSENT, FOLDER
from trackwidgets import GMLKM


def run():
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
    yield Row("road50", duration(ours), peer_text, f"{peer / ours:.1f}× faster", "> 1×")
