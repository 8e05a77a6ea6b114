"""The k-means++ choice of starting centres, in the plane."""

import numpy as np

from trackwidgets.arrays import Floats, Ints
from trackwidgets.numerics.compiling import compiled


@compiled
def add_centres(x: Floats, y: Floats, nearest: Floats, draws: Floats) -> Ints:
    """Choose a point as a centre for each row of `draws`, which are uniform on [0, 1).

    Each draw proposes a point in proportion to `nearest`, its squared distance from the centres
    so far, and the proposal that lowers their sum most wins. `nearest` is kept up to date.
    `x` must be sorted, so that a centre need only visit the points that it could win.
    """
    n = len(x)
    chosen = np.empty(len(draws), np.int64)
    running = np.empty(n)
    for centre in range(len(draws)):
        total = farthest = 0.0
        for i in range(n):
            total += nearest[i]
            running[i] = total
            farthest = max(farthest, nearest[i])
        reach = np.sqrt(farthest)
        best, most, first, last = 0, -1.0, 0, 0
        for draw in draws[centre]:
            point = min(_count_up_to(running, draw * total), n - 1)
            low, high = _count_up_to(x, x[point] - 2 * reach), _count_up_to(x, x[point] + reach)
            gain = 0.0
            for i in range(low, high):
                gain += max(nearest[i] - (x[i] - x[point]) ** 2 - (y[i] - y[point]) ** 2, 0.0)
            # Two lone neighbours gain alike; rounding must not choose between them.
            if gain > most * (1 + 1e-9):
                best, most, first, last = point, gain, low, high
        for i in range(first, last):
            nearest[i] = min(nearest[i], (x[i] - x[best]) ** 2 + (y[i] - y[best]) ** 2)
        chosen[centre] = best
    return chosen


@compiled
def _count_up_to(ascending: Floats, limit: float) -> int:
    low, high = 0, len(ascending)
    while low < high:
        middle = (low + high) // 2
        if ascending[middle] <= limit:
            low = middle + 1
        else:
            high = middle
    return low
