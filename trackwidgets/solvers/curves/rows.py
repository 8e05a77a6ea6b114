"""Observations as the numerics want them: sorted, without blanks, and free of units."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from trackwidgets.arrays import Bools, Floats, Ints
from trackwidgets.data.observations import Observations


@dataclass(frozen=True, eq=False)
class Rows:
    """Sorted times (n,) and their values (n, d)."""

    t: Floats
    y: Floats

    def __len__(self) -> int:
        return len(self.t)

    def __getitem__(self, chosen: slice | Ints | Bools) -> Rows:
        return Rows(self.t[chosen], self.y[chosen])

    @property
    def span(self) -> float:
        return float(self.t[-1] - self.t[0]) or 1.0

    @cached_property
    def time_edges(self) -> Ints:
        """Where each distinct time's rows start, and then n."""
        return np.flatnonzero(np.diff(self.t, prepend=-np.inf, append=np.inf))

    def spacing(self, k: int) -> float:
        """The usual time between two rows of one of k tracks."""
        return self.span / max(min(len(self) / k, len(self.time_edges) - 1), 1)

    def backwards(self) -> Rows:
        return Rows(-self.t[::-1], self.y[::-1].copy())


@dataclass(frozen=True, eq=False)
class Units:
    """The map that takes times to [0, 1] and each value to mean 0 and variance 1."""

    start: float
    duration: float
    centre: Floats
    spread: Floats

    def scale_times(self, t: Floats) -> Floats:
        return (t - self.start) / self.duration

    def restore_values(self, y: Floats) -> Floats:
        return y * self.spread + self.centre


def standardise(data: Observations) -> tuple[Rows, Units]:
    """The used rows in `data.time_order`, and the way back to the data's units."""
    y = data.y[data.time_order]
    # Taking off the first row leaves a constant column exactly zero, however large it is.
    shifted = y - y[0]
    spread = shifted.std(axis=0)
    offset = shifted.mean(axis=0)
    units = Units(data.time_range[0], data.duration, y[0] + offset, np.where(spread > 0, spread, 1))
    return Rows(
        units.scale_times(data.t[data.time_order]), (shifted - offset) / units.spread
    ), units
