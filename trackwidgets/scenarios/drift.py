"""The TRACER paper's generator: individuals in clusters that drift, and then shift suddenly."""

from __future__ import annotations

from typing import Any

import numpy as np

from trackwidgets.arrays import Floats
from trackwidgets.data.observations import Observations
from trackwidgets.parameters import Choice, Integer, Real
from trackwidgets.scenarios.scenario import Scenario
from trackwidgets.scenarios.tracks import row_count, track_count

DURATION, SHIFT_TIME = 3.0, 2.0
# The paper's dimensions D and state-transition noise e_w.
_SETTINGS = {"A": (1, 25), "B": (1, 5), "C": (1, 1), "D": (2, 5), "E": (2, 1)}
# It gives no scales. Ours: the deviations of the first acceleration, speed and place, and the
# variance that a unit of e_w adds to each in a unit of time.
_START_DEVIATIONS, _WANDER = (1.0, 2.0, 3.0), 0.01
_GRID = np.linspace(0, DURATION, 601)


class Drift(Scenario):
    """Individuals, each seen a few times, from Gaussian clusters whose centres move."""

    name = "drift"
    title = "Drift"
    summary = "Individuals are seen about twice each, while their clusters drift and then jump."

    setting = Choice(
        "B",
        options={name: f"{name}: {d}-D, wander {e}" for name, (d, e) in _SETTINGS.items()},
        label="Setting",
        help="The paper's five: one value or two, and how much the centres wander at random.",
    )
    n = row_count(3000)
    tracks = track_count(3)
    drift = Real(
        1.0,
        low=0,
        high=1e6,
        slider=(0, 3),
        label="Drift",
        help="Higher moves the centres faster; at 0 they stand still until the shift.",
    )
    noise = Real(
        1.0,
        low=0,
        high=1e6,
        slider=(0, 4),
        label="Noise",
        symbol="σ",
        help="A larger standard deviation scatters the points further from their centres.",
    )
    shift = Real(
        4.0,
        low=0,
        high=1e6,
        slider=(0, 12),
        label="Shift",
        help="Higher makes the centres jump further, two thirds of the way through.",
    )
    visits = Integer(
        2,
        low=1,
        high=1000,
        slider=(1, 20),
        label="Visits",
        folded=True,
        help="More rows for each individual, on average, make its cluster surer.",
    )

    @property
    def hints(self) -> dict[str, Any]:
        return super().hints | {"k": self.tracks}

    def generate(self) -> Observations:
        when, whose = self._random(0).random((self.n, 2)).T
        order = np.argsort(when)
        t = DURATION * when[order]
        who = (whose[order] * max(self.n // self.visits, 1)).astype(np.int64)
        truth = who % self.tracks
        true_y = np.empty((self.n, _SETTINGS[self.setting][0]))
        for track in np.unique(truth):
            true_y[truth == track] = self.centre(track, t[truth == track])
        y = true_y + self.noise * self._random(1).standard_normal(true_y.shape)[order]
        return Observations(t, y, id=who, truth=truth, true_y=true_y)

    def centre(self, track: int, t: Floats) -> Floats:
        """(len(t), d) a cluster's true centre."""
        dimensions, wander = _SETTINGS[self.setting]
        step = np.sqrt(_WANDER * wander * _GRID[1])
        columns = []
        for column in range(dimensions):
            rng, path = self._random(2, track, column), np.zeros(len(_GRID))
            for deviation in _START_DEVIATIONS:
                start, walk = rng.normal(0, deviation), rng.normal(0, step, len(_GRID)).cumsum()
                areas = np.diff(_GRID) * (path[1:] + path[:-1]) / 2
                path = start + walk + np.append(0, areas.cumsum())
            moved = start + self.drift * (np.interp(t, _GRID, path) - start)
            columns.append(moved + self.shift * rng.standard_normal() * (t >= SHIFT_TIME))
        return np.column_stack(columns)

    def _random(self, *purpose: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=purpose))
