"""The base of all solvers, and the list of them."""

from __future__ import annotations

from typing import Any, ClassVar

from trackwidgets.data.observations import Observations
from trackwidgets.data.reading import read
from trackwidgets.parameters import Seed, Settings, Switch
from trackwidgets.solvers.fit import Fit
from trackwidgets.solvers.job import Job

SOLVERS: dict[str, type[Solver]] = {}
"""By title, in the picker's order. Giving a subclass a `title` registers it."""


class Solver(Settings):
    """An algorithm with its settings."""

    title: ClassVar[str] = ""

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

    def _run(self, data: Observations, job: Job) -> Fit:
        if not data.used.any():
            cause = "every row has a blank" if len(data) else "the data has no rows"
            raise ValueError(f"There are no points to fit: {cause}. Draw, generate or read some.")
        return self._solve(data.without_truth(), job)._about(data)

    def _solve(self, data: Observations, job: Job) -> Fit:
        """The algorithm. `data` has at least one used row, and no truth."""
        raise NotImplementedError
