"""How the unit of time relates to those of speed and distance, before any reading is linked."""

import numpy as np

from trackwidgets.solvers.gmlkm.refined.layout import Layout

_SAMPLE = 400
_FOLLOWERS = 96
_BIN = 0.02
_PEAK, _BACKGROUND = 1.5, 15.0
"""Widths in bins."""
_LEAST_PAIRS = 3.0


def time_factor(layout: Layout) -> float:
    """Distance over speed and travel time: 1 in matching units, 1/3.6 for km/h, metres, seconds.

    Pairs of like speed at neighbouring sensors each vote for a factor. Those of one vehicle agree,
    and stand out as a peak from the rest. Matching units get the benefit of any doubt.
    """
    trips = layout.trips
    direct = np.flatnonzero((trips.hops == 1) & (trips.length > 0))
    if not len(direct):
        return 1.0
    ends = np.cumsum(layout.counts[trips.source[direct]])
    picks = np.linspace(0, ends[-1] - 1, min(_SAMPLE, ends[-1])).astype(np.int64)
    which = np.searchsorted(ends, picks, side="right")
    trip = direct[which]
    earlier = layout.starts[trips.source[trip] + 1] - (ends[which] - picks)
    low, high = layout.starts[trips.target[trip]], layout.starts[trips.target[trip] + 1]
    for target in np.unique(trips.target[trip]):
        here = trips.target[trip] == target
        times = layout.t[layout.starts[target] : layout.starts[target + 1]]
        low[here] += np.searchsorted(times, layout.t[earlier[here]], side="right")
    pair, offset = np.nonzero(np.arange(_FOLLOWERS) < (high - low)[:, None])
    earlier, later = earlier[pair], low[pair] + offset
    mean = (layout.speed[earlier] + layout.speed[later]) / 2
    covered = mean * layout.typical_speed * (layout.t[later] - layout.t[earlier])
    moving = covered > 0
    if not moving.any():
        return 1.0
    votes = np.log(trips.length[trip[pair]][moving] / covered[moving])
    change = (layout.speed[later] - layout.speed[earlier])[moving] / mean[moving]
    weights = 1 / (1 + (change / 0.1) ** 2) ** 2
    reach = np.arange(-3 * int(_BACKGROUND), 3 * int(_BACKGROUND) + 1)
    origin = votes.min() - _BIN * len(reach)
    bins = np.rint((votes - origin) / _BIN).astype(np.int64)
    tally = np.bincount(bins, weights, bins.max() + len(reach))
    peak, background = (
        np.convolve(tally, np.exp(-0.5 * (reach / width) ** 2) * _PEAK / width, "same")
        for width in (_PEAK, _BACKGROUND)
    )
    excess = (peak - background) / np.sqrt(background + 1)
    best, matching = int(excess.argmax()), round(-origin / _BIN)
    nearby = excess[max(matching - 2, 0) : max(matching + 3, 0)]
    if peak[best] < _LEAST_PAIRS or nearby.max(initial=0) > 0.5 * excess[best]:
        return 1.0
    return float(np.exp(origin + _BIN * best))
