"""The k-means paper's loop, on SciPy's splines. Times must be sorted and well spaced."""

import numpy as np
from scipy.interpolate import make_smoothing_spline


def spline_at(t, y, lam, times):
    """SciPy's smoothing spline, continued in straight lines as the true minimiser is."""
    spline = make_smoothing_spline(t, y, lam=lam)
    inside = np.clip(times, t[0], t[-1])
    return spline(inside) + spline(inside, nu=1) * (times - inside)


def kmeans(t, y, labels, k, lam):
    """The labels at which the loop stops, for values (n, d)."""
    while True:
        distances = np.zeros((k, len(t)))
        for track in range(k):
            own = labels == track
            for column in y.T:
                distances[track] += (column - spline_at(t[own], column[own], len(t) * lam, t)) ** 2
        if np.array_equal(distances.argmin(axis=0), labels):
            return labels
        labels = distances.argmin(axis=0)
