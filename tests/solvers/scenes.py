"""Scenes of any length and density, for tests and benchmarks."""

import numpy as np

from trackwidgets.data.observations import Observations


def braid(n, turns=1, k=3, noise=0.08, scans=False, seed=0):
    """k sines out of phase, and the accuracy of a classifier that knows them."""
    rng = np.random.default_rng(seed)
    if scans:
        t, truth = np.repeat(np.linspace(0, turns, n // k), k), np.tile(np.arange(k), n // k)
    else:
        t, truth = rng.uniform(0, turns, n), rng.integers(k, size=n)
    tracks = np.sin(2 * np.pi * (t + np.arange(k)[:, None] / k))
    y = tracks[truth, np.arange(len(t))] + noise * rng.normal(size=len(t))
    limit = np.mean(np.abs(tracks - y).argmin(axis=0) == truth)
    return Observations(t, y, truth=truth), limit


def found_crossing(fit):
    """Whether the upper of two tracks at the start is the lower at the end."""
    first, last = np.diff(fit.predict(fit.data.time_range)[..., 0], axis=0)[0]
    return first * last < 0
