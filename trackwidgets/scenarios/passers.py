"""Targets that come and go."""

from __future__ import annotations

from typing import Any

import numpy as np

from trackwidgets.arrays import Floats
from trackwidgets.data.identities import CLUTTER
from trackwidgets.data.observations import Observations
from trackwidgets.parameters import Integer, Real, Switch
from trackwidgets.scenarios.scenario import Scenario
from trackwidgets.scenarios.tracks import clutter_share, missed_share, row_count

_SIDE, _SPEEDS, _LIVES = 100.0, (0.5, 2.0), (15, 60)
_WAVES, _SWERVE = 3, 0.3


class Passers(Scenario):
    """Targets appear anywhere in a square, wander for 15 to 60 scans, and vanish."""

    name = "passers"
    title = "Passers-by"
    summary = "Targets come and go among misses and false alarms, and nobody says how many."

    n = row_count(1200)
    noise = Real(
        0.3,
        low=0,
        high=1e6,
        slider=(0, 3),
        label="Noise",
        symbol="σ",
        help="A larger standard deviation scatters the points further from their tracks.",
    )
    alive = Integer(
        8,
        low=1,
        high=10_000,
        slider=(1, 50),
        label="At once",
        help="About how many targets are there at any time.",
    )
    clutter = clutter_share(0.1)
    missed = missed_share(0.1)
    dimensions = Integer(
        2, low=1, high=3, label="Values", folded=True, help="On a line, in a plane, or in space."
    )
    scans = Switch(
        True,
        label="Common scans",
        folded=True,
        help="Sees all targets at the same times. Otherwise each reports at its own.",
    )

    @property
    def hints(self) -> dict[str, Any]:
        return super().hints | {"k": self.alive, "lifetimes": True}

    def generate(self) -> Observations:
        false_alarms = min(round(self.clutter * self.n), self.n - 1)
        t, true_y, truth = self._detections(self.n - false_alarms)
        y = true_y + self.noise * self._random(1).standard_normal(true_y.shape)
        seen = self._random(2).random(len(t)) >= self.missed
        seen[0] = True
        draws = self._random(3).random((false_alarms, 1 + self.dimensions))
        when, where = draws[:, 0] * t.max(), _SIDE * draws[:, 1:]
        t = np.append(t[seen], when.round() if self.scans else when)
        y, true_y = np.vstack([y[seen], where]), np.vstack([true_y[seen], np.nan * where])
        truth = np.append(truth[seen], np.full(false_alarms, CLUTTER))
        rows = np.lexsort((self._random(4).random(len(t)), t))
        return Observations(t[rows], y[rows], truth=truth[rows], true_y=true_y[rows])

    def _detections(self, count: int) -> tuple[Floats, Floats, np.ndarray]:
        """Each target takes one line of random numbers, so that a longer scene starts alike."""
        d, targets = self.dimensions, count // _LIVES[0] + 1
        draws = self._random(0).random((targets, 3 + d * (2 + 2 * _WAVES)))
        lives = np.interp(draws[:, 0], (0, 1), _LIVES).round().astype(int)
        births = ((np.arange(targets) + draws[:, 1]) * np.mean(_LIVES) / self.alive).round()
        truth = np.repeat(np.arange(targets), lives)[:count]
        age = np.arange(count) - (np.cumsum(lives) - lives)[truth]
        age = age + (0 if self.scans else self._random(5).uniform(0, 0.9, count))
        start, heading, *waves = draws[:, 3:].reshape(targets, -1, d).swapaxes(0, 1)
        heading = (heading - 0.5) / np.linalg.norm(heading - 0.5, axis=1, keepdims=True)
        speed = np.interp(draws[:, 2], (0, 1), _SPEEDS)[:, None]
        from_middle = (age - lives[truth] / 2)[:, None]
        path = heading[truth] * from_middle
        for period, phase in zip(waves[::2], waves[1::2], strict=True):
            rate = np.interp(period, (0, 1), (0.05, 0.2))[truth]
            path += _SWERVE / rate * np.sin(rate * from_middle + 2 * np.pi * phase[truth])
        places = _SIDE * (0.2 + 0.6 * start[truth]) + speed[truth] * path
        return births[truth] + age, places, truth

    def _random(self, stream: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, stream])
