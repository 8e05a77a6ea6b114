"""A solver's account of its own run. While nobody listens, telling costs one look-up."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from trackwidgets.data.identities import CLUTTER

if TYPE_CHECKING:
    from trackwidgets.solvers.fit import Fit

Result = TypeVar("Result")

_MOST_STEPS, _FEWEST_STEPS, _MOST_ROWS_KEPT = 400, 8, 10_000_000
_SLICES = 8


@dataclass(frozen=True)
class Step:
    """One moment of a solver's run.

    Attributes:
        caption: what has just happened.
        fit: the labels and tracks at that moment. Rows not yet reached have -1.
        objective: the name and value of what the solver is optimising, if anything.
    """

    caption: str
    fit: Fit = field(repr=False)
    objective: tuple[str, float] | None


@dataclass
class Story:
    room: int
    told: list[tuple[str, Any]] = field(default_factory=list)

    @classmethod
    def for_rows(cls, rows: int) -> Story:
        return cls(min(max(_MOST_ROWS_KEPT // rows, _FEWEST_STEPS), _MOST_STEPS))

    def add(self, caption: str, state: Any) -> None:
        if len(self.told) >= self.room:
            del self.told[1::2]
        self.told.append((caption, state))


_story: ContextVar[Story | None] = ContextVar("story", default=None)


@contextmanager
def telling(story: Story | None) -> Iterator[None]:
    token = _story.set(story)
    try:
        yield
    finally:
        _story.reset(token)


def is_heard() -> bool:
    return _story.get() is not None


def tell(caption: str, state: Any) -> None:
    """`state` is anything that the solver's `retell` can make a fit of."""
    if story := _story.get():
        story.add(caption, state)


def retell(as_fit: Callable[[Any], Fit | None]) -> None:
    """Once the run is over, turn each state into a fit, or into None to leave it out."""
    if story := _story.get():
        with telling(None):
            fits = [(caption, as_fit(state)) for caption, state in story.told]
        story.told = [(caption, fit) for caption, fit in fits if fit is not None]


def best_run(runs: Iterable[Callable[[], Result]], cost: Callable[[Result], float]) -> Result:
    """The first result of least cost. Only its steps are told."""
    outer = _story.get()

    def attempt(run: Callable[[], Result]) -> tuple[Result, Story | None]:
        story = outer and Story(outer.room)
        with telling(story):
            return run(), story

    result, story = min(map(attempt, runs), key=lambda pair: cost(pair[0]))
    for step in story.told if story else ():
        tell(*step)
    return result


def tell_in_time(fit: Fit, start: int, what: str) -> None:
    """For a solver that goes once through time: its fit so far, at times after row `start`."""
    rows = fit.data.time_order
    for end in np.unique(np.linspace(start, len(rows), _SLICES + 1)[1:].astype(int)):
        if is_heard() and end > start:
            part = copy.copy(fit)
            part.labels, part.objective = fit.labels.copy(), None
            part.labels[rows[end:]] = CLUTTER
            tell(f"{what}: {end:,} of {len(rows):,} rows so far.", part)
