"""The result of a solver."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import csc_array

from trackwidgets.arrays import Bools, Floats, Ints, frozen
from trackwidgets.data.identities import CLUTTER
from trackwidgets.data.observations import Observations, unused_name
from trackwidgets.data.pins import FREE
from trackwidgets.data.times import as_seconds
from trackwidgets.solvers.geography import TracksOnGlobe
from trackwidgets.solvers.job import Job
from trackwidgets.solvers.pinning import track_pins
from trackwidgets.solvers.steps import Step, Story, telling
from trackwidgets.solvers.track_table import track_table
from trackwidgets.solvers.tracks import Period, Tracks, Working

if TYPE_CHECKING:
    import plotly.graph_objects as go

    from trackwidgets.solvers.solver import Solver


class Fit:
    """Which track each row came from, and the tracks. Rows are in the input's order.

    Attributes:
        data, solver: what was fitted, and by what.
        k: the number of tracks.
        labels: (n,) each row's track; -1 for clutter, and for rows that were not used.
        confidence: (n,) the probability of each row's own label; 0 where it was not used.
        learned: the values found for "auto" parameters, and others that the model estimates.
        objective: the name and value of what the solver optimised, if anything.
        notes: sentences on how the data was treated.
        criterion: with k="auto", the merit of each k that was tried. The highest was chosen.
    """

    criterion: pd.Series | None = None
    _workings_view: ClassVar[str] = ""
    """The name of the view that shows `_workings`, if there are any."""
    _online = False
    """Whether rows are labelled as they come, so that a running score means something."""
    _solved: Fit | None = None
    """The fit as its solver returned it, of the data that the solver saw."""
    _steps: tuple[Step, ...] | None = None

    def __init__(
        self,
        data: Observations,
        solver: Solver,
        tracks: Tracks,
        labels: Ints,
        weights: Any,
        *,
        learned: Mapping[str, Any] | None = None,
        objective: tuple[str, float] | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        """For solvers. `labels` (m,) and `weights` (k, m) follow `data.time_order`.

        `weights` holds probabilities, in a SciPy sparse array where there are many tracks.
        """
        self.data, self.solver, self.k = data, solver, int(weights.shape[0])
        self.learned = dict(learned or {})
        self.objective = objective
        self.notes = tuple(notes)
        if (pins := track_pins(data)) is not None:
            labels, weights = np.where(pins >= 0, pins, labels), _with_certainty(weights, pins)
        self._tracks, self._weights, self._fitted_rows = tracks, weights, data.time_order
        confidence = 1.0 - np.asarray(weights.sum(axis=0), dtype=np.float64)
        assigned = np.flatnonzero(labels != CLUTTER)
        if len(assigned):
            confidence[assigned] = weights[labels[assigned], assigned]
        self.labels: Ints = self._in_input_order(labels.astype(np.int64), CLUTTER)
        self.confidence: Floats = self._in_input_order(confidence.clip(0, 1), 0.0)

    @property
    def used(self) -> Bools:
        """(n,) False where a row had a blank. -1 on a used row means clutter."""
        return self.data.used

    @cached_property
    def probabilities(self) -> Floats:
        """(n, k) the probability of each track. What a used row lacks of 1 is clutter."""
        dense = self._weights if isinstance(self._weights, np.ndarray) else self._weights.toarray()
        return self._in_input_order(dense.T, 0.0)

    @property
    def steps(self) -> tuple[Step, ...]:
        """How the solver got here. The first look runs it again, and records it."""
        return self._record(Job())

    def predict(self, t: ArrayLike) -> Floats:
        """(k, len(t), d) the tracks at these times, which may be numbers or dates."""
        return self._evaluate(t, "mean")

    def predict_std(self, t: ArrayLike) -> Floats:
        """(k, len(t), d) the standard deviation of `predict`, without the noise of a new row."""
        return self._evaluate(t, "std")

    def to_frame(self) -> pd.DataFrame:
        """The data as a pandas table, with each row's `track` and its `probability`."""
        frame = self.data.to_frame()
        frame[unused_name("track", list(frame.columns))] = self.labels
        frame[unused_name("probability", list(frame.columns))] = np.where(
            self.used, self.confidence, np.nan
        )
        return frame

    def tracks_to_frame(self, t: ArrayLike | None = None) -> pd.DataFrame:
        """The tracks as a long table: each at the times of its own rows, or all of them at `t`."""
        return track_table(self, t)

    def to_figure(self, view: str | None = None) -> go.Figure:
        """A plotly figure of the rows and tracks; `view` is one of the explorer's, as "time"."""
        from trackwidgets.figures.plotly_figure import figure_of_fit

        return figure_of_fit(self, view)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Fit):
            return NotImplemented
        return (
            (self.solver, self.data) == (other.solver, other.data)
            and np.array_equal(self.labels, other.labels)
            and np.allclose(self.confidence, other.confidence)
        )

    def __hash__(self) -> int:
        return hash((self.solver, self.data))

    def __repr__(self) -> str:
        return f"<Fit of {self.solver!r}: {len(self.labels):,} rows on {self.k} tracks>"

    def _workings(self) -> list[Working]:
        return []

    def _describe(self, track: int) -> str:
        """A line about one track, for when the user selects it."""
        return f"Track {track}: {np.count_nonzero(self.labels == track):,} rows."

    def _periods(self) -> list[Period]:
        return []

    def _about(self, data: Observations) -> Self:
        """The same fit, of the rows as the user gave them."""
        fit = copy.copy(self)
        fit.data, fit._solved, fit.notes = data, self, (*_note_on_blanks(data), *self.notes)
        if data._chart is not None:
            fit._tracks = TracksOnGlobe(self._tracks, data._chart)
        if data.pins is not None:
            fit.confidence = frozen(np.where(data.used & (data.pins != FREE), 1.0, fit.confidence))
        return fit

    def _without_truth(self) -> Self:
        fit = copy.copy(self)
        fit.data = self.data.without_truth()
        return fit

    def _record(self, job: Job) -> tuple[Step, ...]:
        if self._steps is None:
            with telling(story := Story.for_rows(len(self.data))):
                self.solver._run(self.data, job)
            told = [(caption, fit) for caption, fit in story.told if isinstance(fit, Fit)]
            steps = [Step(caption, fit._about(self.data), fit.objective) for caption, fit in told]
            if steps and np.array_equal(steps[-1].fit.labels, self.labels):
                last = steps.pop()
            else:
                last = Step("The result.", self, None)
            # A copy, so that the fit does not keep itself alive.
            self._steps = (
                *steps,
                Step(last.caption, copy.copy(self), self.objective or last.objective),
            )
        return self._steps

    def _evaluate(self, t: ArrayLike, part: str) -> Floats:
        times = np.atleast_1d(as_seconds(t)[0])
        if times.ndim != 1 or np.isinf(times).any():
            raise ValueError("t must be one time or a flat list of times, none of them infinite.")
        known = ~np.isnan(times)
        values = [getattr(self._tracks.curve(i, times[known]), part) for i in range(self.k)]
        if any(value is None for value in values):
            raise ValueError(f"{self.solver.title} gives no uncertainty for its tracks.")
        width = values[0].shape[1] if values else self.data.dimensions
        result = np.full((self.k, len(times), width), np.nan)
        if values:
            result[:, known] = values
        return result

    def _in_input_order(self, ordered: Any, blank: float) -> Any:
        result = np.full((len(self.data), *ordered.shape[1:]), blank, dtype=ordered.dtype)
        result[self._fitted_rows] = ordered
        return frozen(result)


def _with_certainty(weights: Any, pins: Ints) -> Any:
    rows = np.flatnonzero(pins >= 0)
    certain = csc_array((np.ones(len(rows)), (pins[rows], rows)), shape=weights.shape)
    combined = weights * (pins < 0) + certain
    return combined if isinstance(weights, np.ndarray) else combined.tocsc()


def _note_on_blanks(data: Observations) -> list[str]:
    blanks = len(data) - len(data.time_order)
    if not blanks:
        return []
    return [f"{blanks:,} of {len(data):,} rows left out of the fit, for a blank time or value."]
