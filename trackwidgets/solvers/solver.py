"""The base of all solvers, and the list of them."""

from __future__ import annotations

from typing import Any, ClassVar, NamedTuple

from trackwidgets.data.observations import Observations
from trackwidgets.data.reading import read
from trackwidgets.parameters import AUTO, Seed, Settings, Switch
from trackwidgets.solvers.counting import with_best_k
from trackwidgets.solvers.fit import Fit
from trackwidgets.solvers.job import Checkpoint, Job
from trackwidgets.solvers.pinning import tracks_needed, without_pinned_clutter

SOLVERS: dict[str, type[Solver]] = {}
"""By title, in the picker's order. Giving a subclass a `title` registers it."""


class UnsuitableDataError(ValueError):
    """The data is sound, but not of the kind that this solver takes."""


class Suggestion(NamedTuple):
    """Settings that the explorer offers, at the press of a button, for data of a certain look."""

    reason: str
    label: str
    solver: Solver


class Solver(Settings):
    """An algorithm with its settings."""

    title: ClassVar[str] = ""
    _takes: ClassVar[tuple[type[Observations], ...]] = (Observations,)
    _example: ClassVar[str] = "crossing"
    """The scenario to offer when the data does not suit."""

    refine = Switch(
        True,
        label="Form",
        captions=("Refined", "As published"),
        help="The best that we can do with this model, or the algorithm as its paper gives it.",
    )
    seed = Seed(0, label="Seed", folded=True, help="Sets the random starts.")

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "title" in vars(cls):
            SOLVERS[cls.title] = cls

    def fit(self, data: Any) -> Fit:
        """Assign rows to tracks. `data` is anything that `read` takes, or what it returns."""
        return self._run(read(data), Job())

    def _lacks(self, data: Observations) -> str:
        """Why this solver cannot take this kind of data; empty if it can."""
        if type(data) in self._takes:
            return ""
        return f"{self.title} needs {self._takes[0]._kind}, and this data holds {data._kind}."

    def _prefers(self, data: Observations) -> bool:
        """Whether new data of this kind should bring this solver up, though others can take it."""
        return False

    def _set_in_vain(self, data: Observations) -> list[str]:
        """The parameters that were changed, but have no effect just now."""
        idle, declared = self._idle(data) - {"seed"}, self.parameters
        return [n for n, value in self.values.items() if n in idle and value != declared[n].default]

    @classmethod
    def _suggestion_for(cls, data: Observations) -> Suggestion | None:
        return None

    def _run(self, data: Observations, job: Job) -> Fit:
        if reason := self._lacks(data):
            raise UnsuitableDataError(reason)
        if not data.used.any():
            cause = "every row has a blank" if len(data) else "the data has no rows"
            raise ValueError(f"There are no points to fit: {cause}. Draw, generate or read some.")
        seen = without_pinned_clutter(data.without_truth()._flattened())
        if not seen.used.any():
            raise ValueError("There are no points to fit: every row is pinned as clutter.")
        k, needed = None if "k" in self._idle(data) else self.values.get("k"), tracks_needed(seen)
        if isinstance(k, int) and k < needed:
            raise ValueError(
                f"Rows are pinned to track {needed - 1}, counting from 0, but k is {k}. "
                f"Raise k to {needed}, or free those rows."
            )
        solved = with_best_k(self, seen, job) if k == AUTO else self._solve(seen, job)
        return solved._about(data)

    def _merit(self, data: Observations, checkpoint: Checkpoint) -> float:
        """The log evidence for this k, or a stand-in for it."""
        raise NotImplementedError

    def _solve(self, data: Observations, job: Job) -> Fit:
        """The algorithm. `data` has at least one used row, and no truth."""
        raise NotImplementedError
