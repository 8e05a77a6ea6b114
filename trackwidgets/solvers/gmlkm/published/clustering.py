"""k-means++ in the speed-time plane."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from trackwidgets.arrays import Floats, Ints

_MOST_STEPS = 100


def cluster(
    t: Floats, speed: Floats, k: int, rng: np.random.Generator, pause: Callable[[], None]
) -> Ints:
    """Labels from 0 up, none unused. Distance is Euclidean in the data's units (equation 7)."""
    if k >= len(t):
        return np.arange(len(t))
    points = np.column_stack([t, speed])
    centres = _starting_centres(points, k, rng, pause)
    labels = np.full(len(t), -1)
    for _ in range(_MOST_STEPS):
        pause()
        nearest = KDTree(centres).query(points)[1]
        if np.array_equal(nearest, labels):
            break
        labels, sizes = nearest, np.bincount(nearest)
        sums = np.column_stack([np.bincount(labels, column) for column in points.T])
        centres = sums[sizes > 0] / sizes[sizes > 0, None]
    return np.unique(labels, return_inverse=True)[1]


def _starting_centres(
    points: Floats, k: int, rng: np.random.Generator, pause: Callable[[], None]
) -> Floats:
    """Each is a point, drawn in proportion to its squared distance from the centres so far."""
    x, y = points.T.copy()
    chosen, nearest = [int(rng.integers(len(points)))], np.full(len(points), np.inf)
    for draw in rng.random(k - 1):
        pause()
        np.minimum(nearest, (x - x[chosen[-1]]) ** 2 + (y - y[chosen[-1]]) ** 2, out=nearest)
        running = nearest.cumsum()
        if not running[-1]:
            break
        chosen.append(int(running.searchsorted(draw * running[-1])))
    return points[chosen]
