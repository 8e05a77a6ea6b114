"""The explorer: data and a solver as traits, and everything else following them."""

from __future__ import annotations

from typing import Any

import ipywidgets as ipw
import traitlets

from trackwidgets.data.observations import Observations
from trackwidgets.data.reading import read
from trackwidgets.scenarios import SCENARIOS
from trackwidgets.solvers.fit import Fit
from trackwidgets.solvers.solver import SOLVERS, Solver
from trackwidgets.widgets.history import Edit, History, Leap
from trackwidgets.widgets.live import LiveFit
from trackwidgets.widgets.method import MethodCard, suited
from trackwidgets.widgets.parts import Column, close_tree
from trackwidgets.widgets.sources import SourceCard

_MOST_TRACKS_GUESSED = 12


class Explorer(ipw.VBox):
    """Draw, generate or upload observations, and watch a solver refit them as you slide.

    Args:
        data: anything that a solver's `fit` takes. By default, two noisy crossing tracks.
        solver: by default k-means.

    `data` and `solver` are traits: assign them and the controls follow, or observe them.
    """

    data: Any = traitlets.Any()
    solver: Any = traitlets.Any()

    def __init__(self, data: Any = None, solver: Solver | None = None) -> None:
        if data is None:
            scenario = SCENARIOS[(Solver if solver is None else _checked(solver))._example]()
            first = Edit(scenario.generate(), Leap.REFRAME, scenario=scenario)
        else:
            first = Edit(read(data), Leap.REFRAME)
        solver = _first_solver(first.data) if solver is None else _checked(solver)
        self._history: History | None = History(first)
        self._pending: Edit | None = first
        self._live = live = LiveFit(first.data, lambda _: self._show_method(), self._try_example)
        self._sources = SourceCard(live, first, self._edit)
        self._method = MethodCard(solver, self._set_solver, live.status.complain)
        live.plot.on_action = self._act
        main = Column([live.plot, live.status], "tw-main")
        side = Column([self._method, self._sources], "tw-side")
        parts = [Column([main, side], "tw-body"), self._sources.generate.gallery]
        super().__init__(parts, _dom_classes=["tw-explorer"])
        self._followed: tuple[Any, Any] = (None, None)
        with self.hold_trait_notifications():
            self.data, self.solver = first.data, solver

    @property
    def result(self) -> Fit:
        """The fit of `solver` to `data`. Waits for it, and raises what the solver raised."""
        return self._live.scheduler.result()

    def close(self) -> None:
        """Remove the explorer, stop its fit and let go of its history."""
        if getattr(self, "comm", None) is not None:
            self._live.scheduler.close()
            self._history = None
            close_tree(self)

    def __repr__(self) -> str:
        return f"Explorer({self.data!r}, {self.solver!r})"

    @traitlets.validate("data")
    def _read_data(self, proposal: Any) -> Observations:
        return read(proposal["value"])

    @traitlets.validate("solver")
    def _check_solver(self, proposal: Any) -> Solver:
        return _checked(proposal["value"])

    @traitlets.observe("data", "solver")
    def _follow(self, _: object = None) -> None:
        edit, self._pending = self._pending, None
        if self._history is None or (not edit and self._followed == (self.data, self.solver)):
            return
        if not edit and self.data != self._followed[0]:
            edit = Edit(self.data, Leap.REFRAME)
            self._history.record(edit)
        self._followed = self.data, self.solver
        if edit:
            self._sources.show(edit)
            possible = self._history.can_undo, self._history.can_redo, len(self.data)
            names = zip(("undo", "redo", "clear"), possible, strict=True)
            self._live.plot.actions = [name for name, can in names if can]
        self._live.update(self.solver, self.data, reframe=bool(edit and edit.leap))
        self._show_method()

    def _show_method(self) -> None:
        with self._live.scheduler.lock:
            self._method.show(self.solver, self.data, self._live.fit)

    def _set_solver(self, solver: Solver) -> None:
        if solver == self.solver:
            self._show_method()
        self.solver = solver

    def _edit(self, edit: Edit) -> None:
        if self._history is None:
            return
        before = self._history.current.scenario
        self._history.record(edit)
        hints = edit.scenario.hints if edit.scenario else {}
        if before and edit.leap < Leap.NEW_UNITS:
            # A setting that the user has changed stays, until the scenario asks for another.
            hints = {
                name: value for name, value in hints.items() if value != before.hints.get(name)
            }
        self._apply(edit, hints | (self._count_hint(edit.data) if edit.drawn else {}))

    def _try_example(self) -> None:
        self._sources.tabs.value = "Generate"
        self._sources.generate.gallery.chosen = self.solver._example

    def _act(self, action: str) -> None:
        if self._history is None or action not in self._live.plot.actions:
            return
        if action == "clear":
            self._sources.draw.clear()
        else:
            edit = self._history.undo() if action == "undo" else self._history.redo()
            self._apply(edit, self._count_hint(edit.data))

    def _count_hint(self, data: Observations) -> dict[str, Any]:
        """k follows the true tracks as they are drawn, unless the user has set it otherwise."""
        agreed = getattr(self.solver, "k", None) == self.data.true_track_count or not len(self.data)
        return {"k": data.true_track_count} if agreed and data.true_track_count else {}

    def _apply(self, edit: Edit, hints: dict[str, Any]) -> None:
        solver = self._method.suited_to(edit.data, edit.leap is Leap.NEW_UNITS)._taking(hints)
        if edit.leap is Leap.NEW_UNITS:
            solver = solver._without_units()
            self._method.forget_units()
        self._pending = edit
        with self.hold_trait_notifications():
            self.data, self.solver = edit.data, solver
        # Equal data notifies nobody, but the tabs and the history have still moved.
        self._follow()


def _first_solver(data: Observations) -> Solver:
    count = data.true_track_count
    k = count if 0 < count <= _MOST_TRACKS_GUESSED else 2
    return suited(data, [kind() for kind in SOLVERS.values()])._taking({"k": k})


def _checked(solver: Any) -> Solver:
    if not isinstance(solver, Solver):
        raise TypeError(
            f"solver must be a solver with its settings, as KMeans(k=2), not {solver!r}."
        )
    return solver
