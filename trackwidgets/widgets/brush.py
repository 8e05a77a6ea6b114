"""From a stroke to new rows. As a stroke grows, the rows that it has made stay where they are."""

from __future__ import annotations

import itertools
import zlib
from typing import Any

import numpy as np

from trackwidgets.arrays import Floats
from trackwidgets.data.observations import Observations
from trackwidgets.figures.scene import Range
from trackwidgets.parameters import Integer, Real, Settings, Switch
from trackwidgets.widgets.strokes import Stroke


class Brush(Settings):
    scatter = Real(
        2.0,
        low=0,
        high=50,
        slider=(0, 10),
        label="Scatter",
        help="The noise of the next stroke: its standard deviation, in % of the plot's height.",
    )
    density = Integer(
        100,
        low=2,
        high=10_000,
        slider=(10, 1000),
        log=True,
        label="Density",
        help="How many points a stroke leaves over one width of the plot.",
    )
    snap = Switch(
        False,
        label="Snap to shared scan times",
        help="Sees all strokes at the same evenly spaced times, as a radar or a camera would.",
    )

    def curve(self, data: Observations, stroke: Stroke) -> Observations:
        """Add a track y(t)."""
        if self.snap:
            t, y = _first_crossings(stroke.path, self._scan_interval(np.ptp(stroke.ranges[0])))
        else:
            t, y = stroke.at(self._random_distances(stroke)).T
        return self._scattered(data, stroke, t, y[:, None], stroke.pixel[1:])

    def path(self, data: Observations, stroke: Stroke, clock: Range) -> Observations:
        """Add a track in the plane. It sets out as `clock` starts, and a width takes all of it."""
        start, end = clock
        pace = (end - start) / stroke.size[0]
        if self.snap:
            journey = np.array([[start, 0], [start + pace * stroke.travelled[-1], 0]])
            t = _first_crossings(journey, self._scan_interval(end - start))[0]
        else:
            t = start + pace * self._random_distances(stroke)
        return self._scattered(data, stroke, t, stroke.at((t - start) / pace), stroke.pixel)

    def dot(self, data: Observations, stroke: Stroke) -> Observations:
        """Add one row, of unknown truth. In the plane it borrows the nearest row's time."""
        place = stroke.path[-1:]
        if data.dimensions == 1:
            interval = self._scan_interval(np.ptp(stroke.ranges[0]))
            t = np.round(place[:, 0] / interval) * interval if self.snap else place[:, 0]
            return add_rows(data, t, place[:, 1:])
        rows = data.time_order
        gaps = np.linalg.norm((data.y[rows] - place) / stroke.pixel, axis=1)
        if data.true_track_count:
            return add_rows(data, data.t[rows[[gaps.argmin()]]], place)
        # With no track to join, clicks follow one another.
        step = data.duration / (len(np.unique(data.t[rows])) - 1 or 1) if len(rows) else 0
        return add_rows(data, np.array([data.time_range[1] + step]), place)

    def _scan_interval(self, duration: float) -> float:
        """A power of two, so that strokes share scans whatever the zoom and density."""
        return 2.0 ** round(np.log2(duration / self.density))

    def _random_distances(self, stroke: Stroke) -> Floats:
        spacing, length = stroke.size[0] / self.density, stroke.travelled[-1]
        count = int(length / spacing) + 1
        distances = spacing * (np.arange(count) + _random(stroke, 0).random(count))
        distances[0] = 0
        return distances[distances <= length]

    def _scattered(
        self, data: Observations, stroke: Stroke, t: Floats, true_y: Floats, pixel: Floats
    ) -> Observations:
        noise = self.scatter / 100 * stroke.size[1] * pixel
        y = true_y + noise * _random(stroke, 1).standard_normal(true_y.shape)
        return add_rows(data, t, y, true_y)


def add_rows(
    data: Observations, t: Floats, y: Floats, true_y: Floats | None = None
) -> Observations:
    """More rows: a new true track if `true_y` is given, and otherwise of unknown truth."""

    def joined(old: Any, new: Any, blank: Any, shape: tuple[int, ...] = ()) -> Any:
        if old is None and new is None:
            return None
        parts = [(len(data), old), (len(t), new)]
        kind = object if blank is None else float
        return np.concatenate(
            [np.full((n, *shape), blank if part is None else part, kind) for n, part in parts]
        )

    if not len(t):
        return data
    return Observations(
        data.as_times(np.concatenate([data.t, t])),
        np.concatenate([data.y, y]),
        truth=joined(data.truth, None if true_y is None else _new_name(data), None),
        id=joined(data.id, None, None),
        true_y=joined(data.true_y, true_y, np.nan, y.shape[1:]),
        names=data.names,
    )


def _new_name(data: Observations) -> int:
    taken = set() if data.truth is None else set(map(str, set(data.truth.tolist())))
    return next(name for name in itertools.count() if str(name) not in taken)


def _random(stroke: Stroke, stream: int) -> np.random.Generator:
    return np.random.default_rng([zlib.crc32(stroke.id.encode()), stream])


def _first_crossings(path: Floats, interval: float) -> tuple[Floats, Floats]:
    """Each multiple of `interval` that the path's x reaches, and its y the first time it does."""
    found: dict[int, float] = {}
    for (x0, y0), (x1, y1) in itertools.pairwise(path / [interval, 1]):
        scans = range(int(np.ceil(min(x0, x1))), int(np.floor(max(x0, x1))) + 1)
        for scan in scans if x1 >= x0 else reversed(scans):
            found.setdefault(scan, y0 + (y1 - y0) * (scan - x0) / (x1 - x0 or 1))
    return np.array(list(found), float) * interval, np.array(list(found.values()), float)
