"""Who may take which row: freely, or at most one row per track where rows share a time."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.special import gammaln

from trackwidgets.arrays import Floats, Ints
from trackwidgets.numerics.assignment import share_rows, share_scans
from trackwidgets.solvers.curves.rows import Rows

# Summing over matchings costs 2^k a scan; past this many tracks the best matching stands for all.
_MOST_TRACKS_SUMMED = 8


@dataclass(frozen=True, eq=False)
class Scans:
    """Ranges of rows (m, 2) within which each of k tracks takes at most one row.

    Scores are log densities (k, n); a further row, if there is one, is clutter.
    """

    k: int
    ranges: Ints

    @classmethod
    def none(cls, k: int) -> Scans:
        return cls(k, np.empty((0, 2), dtype=np.int64))

    @classmethod
    def find(cls, rows: Rows, k: int, clutter: bool = False) -> Scans:
        """The scans, if the data looks scanned: most rows share their time, with few others."""
        edges = rows.time_edges
        sizes = np.diff(edges)
        crowded = (sizes > k) & (not clutter)
        shared = (sizes > 1) & ~crowded
        if 2 * sizes[shared].sum() < len(rows) or crowded.mean() > 0.1:
            return cls.none(k)
        return cls(k, np.column_stack([edges[:-1], edges[1:]])[shared])

    def __bool__(self) -> bool:
        return len(self.ranges) > 0

    @property
    def log_prior_gain(self) -> float:
        """How much likelier a labelling that obeys the rule is, once the others are ruled out."""
        sizes = np.minimum(self.ranges[:, 1] - self.ranges[:, 0], self.k)
        arrangements = gammaln(self.k + 1) - gammaln(self.k - sizes + 1)
        return float(np.sum(sizes * math.log(self.k) - arrangements))

    def share(self, scores: Floats) -> tuple[Floats, float]:
        """Each row's probabilities, and the log of the sum over all allowed labellings."""
        weights, log_totals = share_rows(scores)
        log_total = float(log_totals.sum())
        if not self:
            return weights, log_total
        unsummed = self.ranges
        if self.k <= _MOST_TRACKS_SUMMED:
            log_held, failed = share_scans(weights, self.ranges, self.k)
            log_total += log_held
            unsummed = self.ranges[failed]
        for first, end in unsummed:
            chosen = self._match(scores[:, first:end]), np.arange(first, end)
            weights[:, first:end] = 0.0
            weights[chosen] = 1.0
            log_total += float(scores[chosen].sum() - log_totals[first:end].sum())
        return weights, log_total

    def probabilities(self, scores: Floats) -> Floats:
        """Each row's probabilities, to report: soft however many tracks there are."""
        if not self or self.k <= _MOST_TRACKS_SUMMED:
            return self.share(scores)[0]
        # A row may leave the best matching for any track, whose own row then takes its place.
        labels = self.choose(scores)
        rows, scan = self._members()
        holders = np.full((len(scores), len(self.ranges)), -1)
        holders[labels[rows], scan] = rows
        holders[self.k :] = -1
        ousted = holders[:, scan]
        gain = scores[labels[rows], ousted] - scores[labels[ousted], ousted]
        exchanged = scores.copy()
        exchanged[:, rows] += np.where(ousted >= 0, gain, 0.0)
        return share_rows(exchanged)[0]

    def choose(self, scores: Floats) -> Ints:
        """The allowed labels with the highest total score."""
        labels = scores.argmax(axis=0)
        for first, end in self._with_clashes(labels):
            labels[first:end] = self._match(scores[:, first:end])
        return labels

    def _with_clashes(self, labels: Ints) -> Ints:
        if not self:
            return self.ranges
        rows, scan = self._members()
        seats = (scan * self.k + labels[rows])[labels[rows] < self.k]
        return self.ranges[np.unique(np.flatnonzero(np.bincount(seats) > 1) // self.k)]

    def _members(self) -> tuple[Ints, Ints]:
        """The rows that are in scans, and the scan of each."""
        sizes = self.ranges[:, 1] - self.ranges[:, 0]
        scan = np.repeat(np.arange(len(sizes)), sizes)
        return np.arange(len(scan)) + (self.ranges[:, 1] - sizes.cumsum())[scan], scan

    def _match(self, scores: Floats) -> Ints:
        clutter_seats = np.repeat(scores[self.k :], scores.shape[1], axis=0)
        seats = np.vstack([scores[: self.k], clutter_seats])
        return np.minimum(linear_sum_assignment(seats.T, maximize=True)[1], self.k)
