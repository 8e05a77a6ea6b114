"""The TRACER solver."""

from __future__ import annotations

from itertools import pairwise
from typing import Any, cast

import numpy as np
import pandas as pd

from trackwidgets.arrays import Floats
from trackwidgets.data.observations import Observations
from trackwidgets.parameters import Choice, Integer, Real, Switch
from trackwidgets.solvers.curves.report import by_first_row, notes_on
from trackwidgets.solvers.curves.rows import Rows
from trackwidgets.solvers.job import Checkpoint, Job, portion
from trackwidgets.solvers.solver import Solver
from trackwidgets.solvers.tracer.centres import PolynomialCentres, TrackedCentres
from trackwidgets.solvers.tracer.regressions import SEARCH_ROWS, Form, Mixture, converge, search
from trackwidgets.solvers.tracer.result import ShiftLog, TracerFit, likeliest
from trackwidgets.solvers.tracer.trackers import PublishedTracker, RefinedTracker, Tracker
from trackwidgets.solvers.tracer.visits import Visits, identify, in_units, training_size, units_of

_POWERS = {"squared": 2.0, "linear": 1.0, "winner": 0.0}
_CHUNK, _KNOTS = 8192, 4000
_MOST_BATCHES = 10
# EM has settled on a sample, so many rows need only a few steps more.
_STEPS_ON_MANY_ROWS = 5


class TRACER(Solver):
    """Clusters of individuals, followed as they drift and shift.

    EM fits a mixture of polynomials to the earliest rows. A Kalman filter for each cluster then
    follows its centre, and labels each later row from the past alone.
    """

    title = "TRACER"
    positional = ("k",)
    _example = "drift"

    k = Integer(
        3,
        low=1,
        high=200,
        slider=(1, 12),
        label="Clusters",
        symbol="K",
        help="How many clusters share the individuals. Too few merge groups; too many split them.",
    )
    order = Integer(
        2,
        low=0,
        high=5,
        label="Order",
        symbol="P",
        help="Higher lets the centres bend more: 0 is a level, 1 adds speed, 2 acceleration.",
    )
    method = Choice(
        "kalman",
        options={"kalman": "Kalman", "em": "EM"},
        label="Method",
        help="Follow the centres row by row, or fit one polynomial to each cluster's whole past.",
    )
    training = Real(
        1 / 3,
        low=0,
        high=1,
        slider=(0.05, 1),
        label="Training",
        help="EM starts on this share of the time. More gives a surer start, and less to follow.",
    )
    weighting = Choice(
        "squared",
        options={"squared": "1/p²", "linear": "1/p", "winner": "Winner takes all"},
        label="Weighting",
        symbol="c",
        help="How much less a row moves a centre when its membership p is low.",
    )
    agility = Real(
        1.0,
        low=0.001,
        high=1000,
        slider=(0.1, 10),
        label="Agility",
        folded=True,
        help="Multiplies the process noise. Higher follows turns sooner; lower is steadier.",
    )
    meta_features = Switch(
        False,
        label="Derivatives",
        folded=True,
        help="Lets an individual's own speed and acceleration count towards its membership.",
    )
    incremental = Switch(
        False,
        label="Incremental",
        folded=True,
        help="Refits as each batch of rows arrives, and labels it then, instead of all at once.",
    )
    restarts = Integer(
        10,
        low=1,
        high=10_000,
        slider=(1, 50),
        label="Restarts",
        folded=True,
        help="How many starts EM tries. More take longer, and get stuck less.",
    )

    def fit(self, data: Any) -> TracerFit:
        """Assign rows to clusters. `data` is anything that `read` takes, or what it returns."""
        return cast(TracerFit, super().fit(data))

    def _prefers(self, data: Observations) -> bool:
        if type(data) is not Observations or data.id is None:
            return False
        codes, distinct = pd.factorize(data.id)
        return not len(data) or bool(np.count_nonzero(codes >= 0) > len(distinct))

    def _idle(self, data: Observations) -> set[str]:
        variants = {"weighting", "meta_features"}
        if self.method == "em":
            return variants | {"agility"} | (set() if self.incremental else {"training"})
        if self.refine:
            return variants | {"incremental"}
        return {"incremental"} if self.order else {"incremental", "meta_features"}

    def _solve(self, data: Observations, job: Job) -> TracerFit:
        places, who, ids = identify(data)
        rows = data.time_order[places]
        t, online = data.t[rows], self.method == "kalman"
        staged = online or self.incremental
        size = training_size(data, self.training if staged else 1, 3 * self.k * (self.order + 1))
        units = units_of(data, size)
        visits = in_units(units, t, data.y[rows], who)
        mixture, log = self._start(data, visits[:size], job), ShiftLog(self.k)
        report = portion(job.checkpoint, 0.5, 1.0)
        if online:
            tracker = self._tracker(mixture, visits[:size])
            membership, knots, trace = _follow(tracker, visits, size, t, log, report)
            spreads, objective = trace[-1, 2], None
        else:
            last, membership, likelihood = _refit(mixture, visits, size, report)
            spreads = np.sqrt(np.einsum("kii->ki", last.noise))
            # Densities in the data's units, so that fits with other training parts compare.
            likelihood -= len(t) * np.log(units.spread[units.spread > 0]).sum()
            objective = ("log likelihood", likelihood)

        labels = likeliest(membership)
        order = by_first_row(labels[:size], self.k)
        back = np.empty_like(places)
        back[places] = np.arange(len(places))
        fit = TracerFit(
            data,
            self,
            TrackedCentres(knots, trace, tracker.states, order, units)
            if online
            else PolynomialCentres(last, order, units),
            np.argsort(order)[labels[back]],
            membership.T[order].take(back, axis=1),
            learned={"noise": units.restore_deviations(spreads[order])},
            objective=objective,
            notes=[
                *notes_on(data, Rows(visits.t, visits.y), units, labels, self.k, spreads),
                *self._notes_on_ids(int(pd.isna(ids).sum()), len(ids), len(t)),
            ],
        )
        fit._ids, fit._final = ids, _latest(membership, visits)[:, order]
        fit._units, fit._order, fit._log = units, order, log
        fit._online, fit._tracker = online, tracker if online else None
        fit._training_end = float(t[size - 1]) if staged else None
        return fit

    def _start(self, data: Observations, training: Visits, job: Job) -> Mixture:
        # While a control moves, two starts stand in for all of them.
        restarts = 2 if self.restarts > 2 and job.warm_start(self, data) else self.restarts
        form, rng = Form(self.order, self.refine), np.random.default_rng(self.seed)
        return search(training, self.k, form, restarts, rng, portion(job.checkpoint, 0.0, 0.5))

    def _tracker(self, mixture: Mixture, training: Visits) -> Tracker:
        if self.refine:
            return RefinedTracker(mixture, self.agility)
        power = _POWERS[self.weighting]
        return PublishedTracker(mixture, training, self.agility, power, self.meta_features)

    def _notes_on_ids(self, nameless: int, people: int, rows: int) -> list[str]:
        notes = []
        if nameless == rows:
            notes.append("There are no ids, so each row is its own individual.")
        elif nameless:
            notes.append(f"{nameless:,} of {rows:,} rows have no id: each is its own individual.")
        if people == rows and self.method == "kalman" and not self.refine:
            notes.append(
                "As published, the centres learn only from individuals seen before, and there "
                "are none: use the refined form."
            )
        return notes


def _follow(
    tracker: Tracker, visits: Visits, size: int, t: Floats, log: ShiftLog, checkpoint: Checkpoint
) -> tuple[Floats, Floats, Floats]:
    """Each row's membership, and the times and trace of enough rows to draw the centres."""
    n = len(visits)
    membership = np.empty((n, tracker.k))
    ends = np.flatnonzero(np.diff(visits.t, append=np.inf))
    kept = np.zeros(n, np.bool_)
    kept[ends[:: 1 + len(ends) // _KNOTS]] = kept[-1] = True
    traces = []
    for start, end in pairwise([*range(0, size, _CHUNK), *range(size, n, _CHUNK), n]):
        checkpoint(start / n)
        followed = tracker.follow(visits[start:end])
        membership[start:end] = followed.membership
        traces.append(followed.trace[kept[start:end]])
        log.add(t[start:end], followed.shift_ages)
    membership[:size] = _latest(membership[:size], visits[:size])[visits.who[:size]]
    return membership, visits.t[kept], np.concatenate(traces)


def _refit(
    mixture: Mixture, visits: Visits, size: int, checkpoint: Checkpoint
) -> tuple[Mixture, Floats, float]:
    """Algorithm 1: after each batch, EM goes on from the last mixture, over all rows so far."""
    n = len(visits)
    batches = min(round((n - size) / size) or int(size < n), _MOST_BATCHES)
    membership = np.empty((n, len(mixture.shares)))
    for start, end in pairwise([0, *np.linspace(size, n, batches + 1).round().astype(int)]):
        seen, report = visits[:end], portion(checkpoint, start / n, end / n)
        if end <= SEARCH_ROWS:
            mixture, guess = converge(mixture, seen, report)
        else:
            sample = seen.sample(SEARCH_ROWS, np.random.default_rng(0))
            mixture = converge(mixture, sample, portion(report, 0.0, 0.2))[0]
            mixture, guess = converge(mixture, seen, portion(report, 0.2, 1.0), _STEPS_ON_MANY_ROWS)
        membership[start:end] = guess.membership.T[visits.who[start:end]]
    return mixture, membership, float(guess.log_likelihood)


def _latest(membership: Floats, visits: Visits) -> Floats:
    """(people, k) the membership at each individual's last row."""
    last = np.zeros(visits.people, np.int64)
    np.maximum.at(last, visits.who, np.arange(len(visits)))
    return membership[last]
