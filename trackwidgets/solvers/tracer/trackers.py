"""The two Kalman trackers: their start from a mixture, and what they remember between rows."""

from __future__ import annotations

import copy
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import factorial

from trackwidgets.arrays import Floats, Ints
from trackwidgets.numerics import cluster_filters as filters
from trackwidgets.solvers.tracer.regressions import SEARCH_ROWS, Mixture, expect, powers
from trackwidgets.solvers.tracer.visits import Visits

# Time counts in training parts, and process noise in the clusters' variance per training part.
_PROCESS_NOISES = (0.01, 0.1, 1.0, 10.0, 100.0)
_LEAST_PROCESS_NOISE = 0.03
# A longer pause counts as this long: by then the past says nothing of where a centre is.
_LONGEST_STEP = 10.0


class Followed(NamedTuple):
    """What a tracker says of n rows."""

    membership: Floats
    """(n, k)"""
    trace: Floats
    """(n, 3, k, d) the centres, their uncertainty, and the clusters' spread."""
    shift_ages: Ints
    """(n,) where a shift was found, the rows since it began; otherwise 0."""
    evidence: float = 0.0


class Tracker:
    """Follows rows in time order, at a constant cost for each."""

    def __init__(self, mixture: Mixture) -> None:
        self.time = 0.0
        self.k, self.m, self.d = mixture.coefficients.shape
        self._shares = mixture.shares
        self._beliefs = np.empty((0, self.k))

    @property
    def states(self) -> Floats:
        """(k, m, d) the centres and their derivatives now."""
        raise NotImplementedError

    def follow(self, visits: Visits) -> Followed:
        raise NotImplementedError

    def _pin(self, visits: Visits, certain: float, excluded: float) -> None:
        if visits.pins is not None:
            people = np.unique(visits.who[visits.pins[visits.who] >= 0])
            self._beliefs[people] = excluded
            self._beliefs[people, visits.pins[people]] = certain

    def _begin(self, visits: Visits) -> tuple[Floats, Followed]:
        n = len(visits)
        steps = np.minimum(visits.t - np.append(self.time, visits.t[:-1]), _LONGEST_STEP)
        self.time = float(visits.t[-1])
        trace = np.empty((n, 3, self.k, self.d))
        return steps, Followed(np.empty((n, self.k)), trace, np.zeros(n, np.int64))


class RefinedTracker(Tracker):
    """Learns from every row, sets outliers aside, and watches for shifts."""

    def __init__(self, mixture: Mixture, agility: float) -> None:
        super().__init__(mixture)
        scale = factorial(np.arange(self.m))
        # The filter goes over the training rows again, so it starts less sure than EM ended.
        unsure = np.linalg.inv(mixture.information / 4 + 1e-4 * np.eye(self.m))
        count, self._least_q = filters.FILTERS, _LEAST_PROCESS_NOISE * agility
        self.bank = filters.Bank(
            np.tile(mixture.coefficients * scale[:, None], (count, 1, 1, 1)),
            np.tile(unsure * np.outer(scale, scale), (count, 1, 1, 1)),
            np.full(count, self._least_q),
            np.append(0.0, np.full(count - 1, -np.inf)),
            np.array(filters.PATIENCE, np.int64),
            mixture.noise.copy(),
            np.ones((self.k, self.k)) if mixture.form.alike else self.k * np.eye(self.k),
        )

    @property
    def states(self) -> Floats:
        return self.bank.means[0]

    def follow(self, visits: Visits) -> Followed:
        steps, out = self._begin(visits)
        self._beliefs = _with_room(self._beliefs, visits.people, self._shares)
        self._pin(visits, 1.0, 0.0)
        evidence = filters.follow_refined(
            steps, visits.y, visits.who, self._beliefs, self.bank, self._least_q, *out[:3]
        )
        return out._replace(evidence=evidence)


class PublishedTracker(Tracker):
    """Measures derivatives too, and learns only from individuals that it has seen before."""

    def __init__(
        self, mixture: Mixture, training: Visits, agility: float, power: float, compare_all: bool
    ) -> None:
        super().__init__(mixture)
        size = self.m * self.d
        self._latest, self._times = np.empty((0, size)), np.empty(0)
        self._visits = np.empty(0, np.int64)
        self._untrained = len(training)
        guess = expect(mixture, training)
        self._beliefs = np.log(guess.membership.T.copy())

        z, _ = copy.deepcopy(self).measure(training)
        noise = np.empty((self.k, size, size))
        for j, weights in enumerate(guess.weights):
            errors = z - _derivatives(mixture.coefficients[j], training.t)
            noise[j] = (errors.T * weights) @ errors / (weights.sum() + 1e-12)
        noise += np.eye(size) * (filters.LEAST_VARIANCE + 1e-9 * noise)
        variance = float(mixture.shares @ np.einsum("kii->k", mixture.noise)) / self.d
        self.filters = filters.Filters(
            np.concatenate([_derivatives(each, np.zeros(1)) for each in mixture.coefficients]),
            np.tile(variance * np.eye(size), (self.k, 1, 1)),
            noise,
            variance,
            2.0,
            self.d,
        )
        # All variants share the process noise that suits K-1, so that they differ in one thing.
        trial = training[: 10 * SEARCH_ROWS]
        q = max((variance * q for q in _PROCESS_NOISES), key=lambda q: self._evidence(q, trial))
        compared = size if compare_all else self.d
        self.filters = self.filters._replace(q=q * agility, power=power, compared=compared)

    @property
    def states(self) -> Floats:
        return self.filters.means.reshape(self.k, self.m, self.d)

    def measure(self, visits: Visits) -> tuple[Floats, Ints]:
        memory = self._latest, self._times, self._visits
        self._latest, self._times, self._visits = (_with_room(a, visits.people, 0) for a in memory)
        return filters.meta_features(
            visits.t, visits.y, visits.who, self._latest, self._times, self._visits
        )

    def follow(self, visits: Visits) -> Followed:
        """The training rows must come apart from later ones: EM has already counted them."""
        steps, out = self._begin(visits)
        self._beliefs = _with_room(self._beliefs, visits.people, np.log(self._shares))
        self._pin(visits, 0.0, -1e9)
        z, earlier = self.measure(visits)
        learning = self._untrained <= 0
        self._untrained -= len(visits)
        evidence = filters.follow_published(
            steps, z, earlier, visits.who, self._beliefs, self.filters, learning, *out[:2]
        )
        if not learning:
            out.membership[:] = np.exp(self._beliefs[visits.who])
        return out._replace(evidence=evidence)

    def _evidence(self, q: float, visits: Visits) -> float:
        trial = copy.deepcopy(self)
        trial.filters = trial.filters._replace(q=q)
        return round(trial.follow(visits).evidence, 5)


def _derivatives(coefficients: Floats, t: Floats) -> Floats:
    """(len(t), m d) a polynomial's values, then its speeds, and so on."""
    parts = (np.polynomial.polynomial.polyder(coefficients, n) for n in range(len(coefficients)))
    return np.hstack([powers(t, len(part) - 1).T @ part for part in parts])


def _with_room(array: NDArray[Any], people: int, blank: Floats | int) -> NDArray[Any]:
    """Doubling keeps the cost of a new individual constant, on average."""
    if people <= len(array):
        return array
    added = np.full((max(people - len(array), len(array)), *array.shape[1:]), blank, array.dtype)
    return np.concatenate([array, added])
