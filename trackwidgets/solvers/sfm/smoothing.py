"""Kernel smoothing in time that is linear in the rows, whatever the bandwidth."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polymul

from trackwidgets.arrays import Floats, Ints
from trackwidgets.numerics.window_sums import window_sums
from trackwidgets.solvers.sfm.polynomials import Numbers

# Rows are pooled in bins of at most these shares of the bandwidth and of the whole span.
_BINS_PER_BANDWIDTH, _LEAST_BINS = 10, 128
NARROWEST = 1e-11
# A widened window reaches this much past the last bin it needs, which so gets some weight.
_OVERREACH = 1.1
_RIDGE = 1e-10


class Kernel(NamedTuple):
    """On [-1, 1], bump(u) × correction(u). Both are in rising powers of u², up to a factor."""

    caption: str
    bump: tuple[float, ...]
    correction: tuple[float, ...] = (1.0,)

    @property
    def degree(self) -> int:
        """Of the local polynomials that stand for it: its order.

        One less would do for the ends, but near a crossing the squared gap is a parabola, and a
        local line would hold the roots apart.
        """
        return 2 * len(self.correction)


KERNELS = {
    "epanechnikov": Kernel("Epanechnikov", (1.0, -1.0)),
    "triweight": Kernel("Triweight", (1.0, -3.0, 3.0, -1.0)),
    "uniform": Kernel("Uniform", (1.0,)),
    "order4": Kernel("Fourth order", (1.0, -1.0), (1.0, -7 / 3)),
    "order6": Kernel("Sixth order", (1.0, -1.0), (1.0, -6.0, 33 / 5)),
}


class Smoother:
    """Smooths values given at the sorted times `t`, which lie in [0, 1].

    Results are at the `nodes`, one for each bin that holds rows. A window is widened where it
    would hold too few bins for its `degree`, or fewer than about `least_rows` rows.
    """

    def __init__(
        self, t: Floats, bandwidth: float, kernel: Kernel, degree: int, least_rows: int = 0
    ) -> None:
        self.t, self.bandwidth, self.kernel = t, bandwidth, kernel
        bins = np.floor(t / min(bandwidth / _BINS_PER_BANDWIDTH, 1 / _LEAST_BINS))
        self._starts = np.flatnonzero(np.diff(bins, prepend=-1))
        self._counts = np.diff(self._starts, append=len(t))
        means = np.add.reduceat(t, self._starts) / self._counts
        self.nodes: Floats = means.clip(t[self._starts], t[self._starts + self._counts - 1])
        self.degree = min(degree, len(self.nodes) - 1)
        self.reach = self._reach(max(degree + 2, math.ceil(least_rows / self._counts.mean())))

    def smooth(self, values: Numbers, weights: Floats | None = None) -> Numbers:
        """(nodes, c) from (n, c): a local polynomial, or for degree 0 the kernel's own average."""
        weights = np.ones(len(values)) if weights is None else weights
        columns = np.column_stack([weights, values * weights[:, None]])
        if self.degree == 0:
            return self._average(columns)
        sums = self._sums(columns, self.kernel.bump, 2 * self.degree + 1)
        terms = np.arange(self.degree + 1)
        gram = sums[:, terms[:, None] + terms, 0].real
        return _solve(gram, sums[:, terms, 1:], sums[:, 0, 0].real, free=1)[:, 0]

    def regress(self, features: Numbers, target: Numbers, weights: Floats) -> Numbers:
        """(nodes, c) the local polynomials b(t) that bring features (n, c) · b nearest `target`.

        The last feature is the constant 1.
        """
        count, terms = features.shape[1], np.arange(self.degree + 1)
        both = np.column_stack([features, target])
        sums = np.stack(
            [
                self._sums(both * (weights * one.conj())[:, None], self.kernel.bump, 2 * terms.size)
                for one in features.T
            ],
            axis=2,
        )
        size = count * len(terms)
        gram = sums[:, terms[:, None] + terms, :, :-1].swapaxes(2, 3).reshape(-1, size, size)
        right = sums[:, : len(terms), :, -1].reshape(-1, size, 1)
        return _solve(gram, right, sums[:, 0, -1, -2].real, free=0)[:, :count, 0]

    def nearest_nodes(self) -> Ints:
        """(n,) the node of each row's bin."""
        return np.repeat(np.arange(len(self.nodes)), self._counts)

    def rows_in_reach(self) -> Floats:
        """(nodes,) about how many rows each estimate averages."""
        return self._sums(np.ones((len(self.t), 1)), self.kernel.bump, 1)[:, 0, 0]

    def spread(self, values: Numbers, t: Floats) -> Numbers:
        """(len(t), c) values at the nodes, joined by straight lines."""
        return np.column_stack([np.interp(t, self.nodes, column) for column in values.T])

    def _average(self, columns: Numbers) -> Numbers:
        plain = self._sums(columns, self.kernel.bump, 1)[:, 0]
        kernel = tuple(map(float, polymul(self.kernel.bump, self.kernel.correction)))
        whole = self._sums(columns, kernel, 1)[:, 0]
        # At uneven times the weights of a higher-order kernel can cancel.
        sums = np.where(whole[:, :1].real > 0.1 * plain[:, :1].real, whole, plain)
        return sums[:, 1:] / sums[:, :1]

    def _sums(self, values: Numbers, kernel: tuple[float, ...], powers: int) -> Numbers:
        pooled = np.ascontiguousarray(np.add.reduceat(values, self._starts))
        parts = pooled.view(np.float64)
        sums = window_sums(self.nodes, parts, self.nodes, self.reach, np.array(kernel), powers)
        return sums.view(pooled.dtype)

    def _reach(self, least_bins: int) -> Floats:
        nodes, count = self.nodes, min(least_bins, len(self.nodes))
        # A node's nearest bins are the run of `count` whose middle is nearest to it.
        middles = (nodes[:-count] + nodes[count:]) / 2
        first = np.searchsorted(middles, nodes)
        farthest = np.maximum(nodes - nodes[first], nodes[first + count - 1] - nodes)
        return np.maximum(_OVERREACH * farthest, self.bandwidth)


def _solve(gram: Numbers, right: Numbers, weight: Floats, free: int) -> Numbers:
    """Normal equations, with a ridge on all but the first `free` unknowns: never singular."""
    place = np.arange(free, gram.shape[1])
    diagonal = gram[:, place, place].real
    gram[:, place, place] += _RIDGE * (diagonal + 1e-4 * weight[:, None])
    return np.linalg.solve(gram, right)
