"""k-means++ in the speed-time plane."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from trackwidgets.arrays import Floats, Ints
from trackwidgets.numerics.seeding import add_centres

_MOST_STEPS = 100
_WORK_PER_PAUSE = 5_000_000


def cluster(
    t: Floats, speed: Floats, k: int, rng: np.random.Generator, pause: Callable[[], None]
) -> Ints:
    """Labels from 0 up, with none unused. Distance is Euclidean in the data's units (equation 7)."""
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
    points = points[np.argsort(points[:, 0], kind="stable")]
    x, y = points.T.copy()
    first = rng.integers(len(points), size=1)
    nearest = np.square(points - points[first]).sum(axis=1)
    # Arthur and Vassilvitskii's greedy variant, with the usual number of proposals.
    draws = rng.random((k - 1, 2 + int(np.log(k))))
    chosen, batch = [first], 1 + _WORK_PER_PAUSE // len(points)
    for start in range(0, k - 1, batch):
        pause()
        chosen.append(add_centres(x, y, nearest, draws[start : start + batch]))
    return points[np.concatenate(chosen)]
