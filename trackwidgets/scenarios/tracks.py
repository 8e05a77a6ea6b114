"""The base of scenarios that observe smooth tracks through noise, clutter and misses."""

from __future__ import annotations

from enum import IntEnum
from typing import Any, ClassVar

import numpy as np

from trackwidgets.arrays import Floats, Ints
from trackwidgets.data.identities import CLUTTER
from trackwidgets.data.observations import Observations
from trackwidgets.parameters import Integer, Real
from trackwidgets.scenarios.scenario import Scenario

# Clutter spreads this share of the tracks' extent beyond them, on either side.
SCENE_MARGIN = 0.1


class Stream(IntEnum):
    """Each track has its own random numbers for each purpose, so settings act independently."""

    SHAPE = 0
    TIME = 1
    NOISE = 2
    MISS = 3
    ORDER = 4
    CLUTTER = 5


class Noise(Real):
    """A standard deviation: one number, or one per column."""

    @property
    def allowed(self) -> str:
        return f"{super().allowed}, or one per column"

    def check(self, value: Any) -> Any:
        check_one = super().check
        plain = value.tolist() if isinstance(value, np.ndarray) else value
        return tuple(map(check_one, plain)) if isinstance(plain, list | tuple) else check_one(plain)


def row_count(default: int) -> Integer:
    """Declare `n`."""
    return Integer(
        default,
        low=1,
        high=10_000_000,
        slider=(10, 10_000),
        log=True,
        label="Points",
        symbol="n",
        help="More points trace the same tracks more densely.",
    )


def noise_level(default: float, *, slider_end: float) -> Noise:
    """Declare `noise`."""
    return Noise(
        default,
        low=0,
        high=1e6,
        slider=(0, slider_end),
        label="Noise",
        symbol="σ",
        help="A larger standard deviation scatters the points further from their tracks.",
    )


def track_count(default: int) -> Integer:
    """Declare `tracks`."""
    return Integer(
        default,
        low=1,
        high=10_000,
        slider=(1, 12),
        label="Tracks",
        help="Adds or removes true tracks, which share the points evenly.",
    )


def clutter_share(default: float) -> Real:
    """Declare `clutter`."""
    return Real(
        default,
        low=0,
        high=0.95,
        slider=(0, 0.6),
        label="Clutter",
        help="Makes this share of the points false alarms, spread evenly over the scene.",
    )


def missed_share(default: float) -> Real:
    """Declare `missed`."""
    return Real(
        default,
        low=0,
        high=0.95,
        slider=(0, 0.8),
        label="Missed",
        help="Drops this share of the true detections, which leaves gaps in the tracks.",
    )


class TrackScenario(Scenario):
    """Smooth tracks, observed with noise. A subclass declares its defaults and gives `position`."""

    duration: ClassVar[float] = 10.0
    dimensions: ClassVar[int] = 1
    columns: ClassVar[tuple[str, ...] | None] = None
    """Names for the time and each value."""
    scanned: ClassVar[bool] = False
    """Whether all tracks are seen together at even intervals, or each at its own random times."""
    unlike_tracks: ClassVar[bool] = False
    """Whether the tracks differ so much in smoothness or noise that each needs its own."""

    n = row_count(300)
    noise = noise_level(0.1, slider_end=1)
    tracks = track_count(2)
    clutter = clutter_share(0.0)
    missed = missed_share(0.0)

    def __init__(self, **values: Any) -> None:
        super().__init__(**values)
        if np.shape(self.noise) not in ((), (self.dimensions,)):
            raise ValueError(
                f"noise must be one number, or one per column ({self.dimensions} here), "
                f"not {self.noise!r}."
            )

    def position(self, track: int, t: Floats) -> Floats:
        """(len(t), dimensions) a track without noise; (len(t),) will do for one dimension."""
        raise NotImplementedError

    def times(self, track: int, count: int) -> Floats:
        """When a track is seen, unless in scans."""
        return self.duration * self.random(Stream.TIME, track).random(count)

    def spread(self, track: int) -> Floats:
        """The standard deviation of a track's errors: one, or one per column."""
        return np.asarray(self.noise)

    def random(self, stream: Stream, track: int = 0) -> np.random.Generator:
        """The same numbers at every call, whatever the settings other than the seed."""
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(stream, track)))

    @property
    def hints(self) -> dict[str, Any]:
        own = {"k": self.tracks, "clutter": self.clutter > 0, "per_track": self.unlike_tracks}
        return super().hints | own

    def generate(self) -> Observations:
        false_alarms = min(round(self.clutter * self.n), self.n - 1)
        detections = self.n - false_alarms
        counts = detections // self.tracks + (np.arange(self.tracks) < detections % self.tracks)
        scans = np.linspace(0, self.duration, counts[0])

        parts = [self._detect(track, scans[:count]) for track, count in enumerate(counts)]
        if false_alarms:
            parts.append(self._scatter(false_alarms, scans))
        t, y, true_y, tiebreak = map(np.concatenate, zip(*parts, strict=True))
        truth = np.repeat([*range(self.tracks), CLUTTER], [*counts, false_alarms])

        rows = np.delete(np.arange(self.n), self._misses(counts))
        rows = rows[np.lexsort((tiebreak[rows], t[rows]))]
        return Observations(
            t[rows], y[rows], truth=truth[rows], true_y=true_y[rows], names=self.columns
        )

    def _detect(self, track: int, scans: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """A track's times, values, noise-free values, and keys that shuffle each scan."""
        count = len(scans)
        t = scans if self.scanned else self.times(track, count)
        true_y = self._position(track, t)
        errors = self.random(Stream.NOISE, track).standard_normal(true_y.shape)
        y = true_y + errors * self.spread(track)
        return t, y, true_y, self.random(Stream.ORDER, track).random(count)

    def _scatter(self, count: int, scans: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The same for clutter."""
        draws = self.random(Stream.CLUTTER).random((count, 2 + self.dimensions))
        when, tiebreak, where = draws[:, 0], draws[:, 1], draws[:, 2:]
        t = scans[(when * len(scans)).astype(np.int64)] if self.scanned else when * self.duration
        grid = np.linspace(0, self.duration, 256)
        scene = np.concatenate([self._position(track, grid) for track in range(self.tracks)])
        share = where * (1 + 2 * SCENE_MARGIN) - SCENE_MARGIN
        y = scene.min(axis=0) + share * np.ptp(scene, axis=0)
        return t, y, np.full_like(y, np.nan), tiebreak

    def _misses(self, counts: Ints) -> Ints:
        """The detections to drop. A larger share drops the same ones, and more."""
        dropped = min(round(self.missed * counts.sum()), counts.sum() - 1)
        if not dropped:
            return np.empty(0, dtype=np.int64)
        luck = [self.random(Stream.MISS, track).random(count) for track, count in enumerate(counts)]
        return np.argpartition(np.concatenate(luck), dropped)[:dropped]

    def _position(self, track: int, t: Floats) -> Floats:
        return self.position(track, t).reshape(len(t), self.dimensions)
