"""Rough answers from the last fit, for while a control or a pen is moving."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from trackwidgets.arrays import Floats, Ints
from trackwidgets.data.observations import Observations
from trackwidgets.solvers.curves.mixture import learn, one_hot
from trackwidgets.solvers.curves.rows import LEAST_NOISE, Rows
from trackwidgets.solvers.curves.scans import Scans
from trackwidgets.solvers.curves.search import best_of, scout
from trackwidgets.solvers.curves.spline_model import SplineModel
from trackwidgets.solvers.curves.splines import Splines
from trackwidgets.solvers.fit import Fit
from trackwidgets.solvers.job import Checkpoint
from trackwidgets.solvers.kmeans.lloyd import Step, converge
from trackwidgets.solvers.kmeans.problem import SplineProblem

_STEPS = 2
_ROWS_REFITTED, _ROWS_SCOUTED = 20_000, 1000
# The last tracks still hold if the median row is within this many noise levels of one.
_NEAR = 3.0


def refit(
    problem: SplineProblem,
    data: Observations,
    last: Fit,
    q_is_given: bool,
    rng: np.random.Generator,
    checkpoint: Checkpoint,
) -> Step[Splines]:
    """A few steps from the `last` fit's labels, or from a quick search where they cannot serve."""
    rows, k = problem.rows, problem.scans.k
    kept = _thin(rows, _ROWS_REFITTED, k, rng)
    if last.k == k and has_same_rows(last, data):
        labels, doubtful = last.labels[data.time_order[kept]], False
    else:
        labels, still_hold = _carry(problem, data, last, kept)
        doubtful = len(rows) <= _ROWS_SCOUTED or not still_hold
    if doubtful and problem.refined:
        fewer = _thin(rows[kept], _ROWS_SCOUTED, k, rng)
        kept, labels = kept[fewer], labels[fewer]
        part, labels = _search_quickly(_restrict(problem, kept), labels, q_is_given, checkpoint)
    else:
        part = _restrict(problem, kept)
    step = converge(part, labels, checkpoint, most_steps=_STEPS)
    if len(kept) == len(rows):
        return replace(step, labels=part.assign(step.scores))
    scores, _ = problem.compare(step.centres)
    return replace(step, labels=problem.assign(scores), scores=scores)


def has_same_rows(fit: Fit, data: Observations) -> bool:
    pairs = (fit.data.t, data.t), (fit.data.y, data.y)
    return all(old is new or np.array_equal(old, new, equal_nan=True) for old, new in pairs)


def _thin(rows: Rows, count: int, k: int, rng: np.random.Generator) -> Ints:
    return np.arange(len(rows)) if len(rows) <= count else rows.thinning(count, k, rng)


def _restrict(problem: SplineProblem, kept: Ints) -> SplineProblem:
    """The problem on fewer rows, with the same λ."""
    if len(kept) == len(problem.rows):
        return problem
    rows, k = problem.rows[kept], problem.scans.k
    scans = Scans.find(rows, k) if problem.scans else Scans.none(k)
    return replace(problem, rows=rows, scans=scans, q=problem.q * len(problem.rows) / len(rows))


def _carry(problem: SplineProblem, data: Observations, last: Fit, kept: Ints) -> tuple[Ints, bool]:
    """The nearest of the last tracks to each row, and whether those tracks still fit."""
    k, units = problem.scans.k, problem.units
    means = units.scale_values(last.predict(data.t[data.time_order[kept]]))
    noise = np.maximum(units.scale_values(units.centre + last.learned["noise"]), LEAST_NOISE)
    misses: Floats = (np.clip((means - problem.rows.y[kept]) / noise, -1e9, 1e9) ** 2).mean(axis=2)
    nearest = misses[:k].argmin(axis=0)
    if last.k < k:
        # New tracks start from the rows that the old ones explain worst.
        worst = np.argsort(-misses.min(axis=0))[: len(kept) * (k - last.k) // k]
        nearest[worst] = last.k + np.arange(len(worst)) % (k - last.k)
    return nearest, last.k == k and bool(np.median(misses.min(axis=0)) < _NEAR**2)


def _search_quickly(
    problem: SplineProblem, labels: Ints, q_is_given: bool, checkpoint: Checkpoint
) -> tuple[SplineProblem, Ints]:
    """The better of these labels and a scout's, with the roughness that goes with it."""
    rows, k = problem.rows, problem.scans.k
    guesses = SplineModel.guesses(rows, k, problem.q if q_is_given else None)
    scans = Scans.find(rows, k)
    carried = learn(rows, guesses[0], scans, one_hot(labels, k), rounds=1)
    best = best_of([carried, scout(rows, guesses, scans, checkpoint)])
    return replace(problem, scans=scans, q=problem.q if q_is_given else best.model.q), best.labels
