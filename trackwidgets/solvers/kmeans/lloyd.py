"""The k-means loop, whatever its centres are."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import numpy as np

from trackwidgets.arrays import Floats, Ints
from trackwidgets.solvers.job import Checkpoint, portion

Centres = TypeVar("Centres")

# The energy never rises, so only ties that rounding breaks both ways could go on for ever.
_MOST_STEPS = 1000


@dataclass(frozen=True, eq=False)
class Step(Generic[Centres]):
    """A partition, its centres, and the scores (k, n) by which rows choose among them."""

    labels: Ints
    centres: Centres
    scores: Floats
    energy: float


class Problem(Protocol[Centres]):
    """The two halves of an iteration."""

    def fit(self, labels: Ints) -> Step[Centres]:
        """The best centres for this partition."""

    def assign(self, scores: Floats) -> Ints:
        """The best partition for these scores."""


def steps(problem: Problem[Centres], labels: Ints, slack: int = 0) -> Iterator[Step[Centres]]:
    """Fit and assign in turn, until no more than `slack` rows want to move."""
    while True:
        step = problem.fit(labels)
        yield step
        labels = problem.assign(step.scores)
        if np.count_nonzero(labels != step.labels) <= slack:
            return


def converge(
    problem: Problem[Centres],
    labels: Ints,
    checkpoint: Checkpoint,
    most_steps: int = _MOST_STEPS,
    slack: int = 0,
) -> Step[Centres]:
    """The last of the steps."""
    for taken, step in enumerate(steps(problem, labels, slack), start=1):  # noqa: B007
        checkpoint(taken / (taken + 10))
        if taken == most_steps:
            break
    return step


def best_of_random_starts(
    problem: Problem[Centres],
    shape: tuple[int, int],
    restarts: int,
    rng: np.random.Generator,
    checkpoint: Checkpoint,
) -> Step[Centres]:
    """The lowest energy reached from random partitions of n rows into k; `shape` is (k, n)."""
    k, n = shape

    def run(index: int) -> Step[Centres]:
        report = portion(checkpoint, index / restarts, (index + 1) / restarts)
        return converge(problem, rng.permutation(n) % k, report)

    return min(map(run, range(restarts)), key=lambda step: step.energy)
