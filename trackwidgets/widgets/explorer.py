"""The explorer: data and a solver as traits, and everything else following them."""

from __future__ import annotations

import os
from functools import partial
from pathlib import Path
from typing import Any, Self

import ipywidgets as ipw
import traitlets

from trackwidgets.data.observations import Observations
from trackwidgets.exports.files import kind_of, write_atomically
from trackwidgets.exports.reopening import as_saved
from trackwidgets.exports.saved import Saved, loads
from trackwidgets.scenarios import SCENARIOS
from trackwidgets.solvers.fit import Fit
from trackwidgets.solvers.solver import SOLVERS, Solver
from trackwidgets.widgets import takeaway
from trackwidgets.widgets.history import Edit, History, Leap
from trackwidgets.widgets.live import LiveFit
from trackwidgets.widgets.method import MethodCard, suited
from trackwidgets.widgets.opened import Opened
from trackwidgets.widgets.outbox import Outbox
from trackwidgets.widgets.parts import Column, Row, close_tree
from trackwidgets.widgets.sources import SourceCard
from trackwidgets.widgets.viewpoint import Viewpoint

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
            first = _as_edit(data)
        solver = _first_solver(first.data) if solver is None else _checked(solver)
        self._history: History | None = History(first)
        self._pending: Edit | None = first
        self._assigned: Edit | None = None
        self._live = live = LiveFit(first.data, lambda _: self._show_method(), self._try_example)
        self._sources = SourceCard(live, first, self._edit, self._restore)
        self._method = MethodCard(solver, self._set_solver, live.status.complain)
        live.plot.on_action = self._act
        self._outbox = Outbox(self._download, live.status.complain)
        main = Column([live.plot, Row([live.status, self._outbox], "tw-foot")], "tw-main")
        side = Column([self._method, self._sources], "tw-side")
        strips = self._sources.generate.gallery, self._sources.upload.preview
        parts = [Column([main, side], "tw-body"), *strips]
        super().__init__(parts, _dom_classes=["tw-explorer"])
        self._followed: tuple[Any, Any] = (None, None)
        with self.hold_trait_notifications():
            self.data, self.solver = first.data, solver

    @property
    def result(self) -> Fit:
        """The fit of `solver` to `data`. Waits for it, and raises what the solver raised."""
        return self._live.scheduler.result()

    def export(self, path: str | os.PathLike[str], *, tracks: bool = False) -> None:
        """Write the result as `trackwidgets.export` does, with the view and colours on screen."""
        write_atomically(path, self._content(kind_of(path, tracks)))

    def to_code(self) -> str:
        """A script that gives exactly this result."""
        return self._content("code").decode()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the data, solver, labels and view to one JSON file, which `load` opens."""
        write_atomically(path, self._content("saved"))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """The explorer that `save` wrote."""
        try:
            saved = loads(Path(path).expanduser().read_bytes(), os.fspath(path))
            viewpoint = Viewpoint.read(saved.view, os.fspath(path))
        except OSError as error:
            raise ValueError(f"Cannot read {os.fspath(path)}: {error.strerror}.") from None
        app = cls(
            Edit(saved.data, Leap.REFRAME, scenario=saved.scenario, saved=saved), saved.solver
        )
        app._live.look_from(viewpoint)
        return app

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
        # A held assignment is checked again, as what it has become.
        if self._assigned is None or proposal["value"] is not self._assigned.data:
            self._assigned = _as_edit(proposal["value"])
        return self._assigned.data

    @traitlets.validate("solver")
    def _check_solver(self, proposal: Any) -> Solver:
        return _checked(proposal["value"])

    @traitlets.observe("data", "solver")
    def _follow(self, _: object = None) -> None:
        edit, self._pending = self._pending, None
        assigned, self._assigned = self._assigned, None
        if self._history is None or (not edit and self._followed == (self.data, self.solver)):
            return
        if not edit and self.data != self._followed[0]:
            edit = assigned or _as_edit(self.data)
            self._history.record(edit)
        self._followed = self.data, self.solver
        if edit:
            self._sources.show(edit)
            possible = self._history.can_undo, self._history.can_redo, len(self.data)
            names = zip(("undo", "redo", "clear"), possible, strict=True)
            self._live.plot.actions = [name for name, can in names if can]
        saved = self._history.current.saved
        finish = partial(as_saved, saved) if saved and saved.solver == self.solver else None
        self._live.update(self.solver, self.data, bool(edit and edit.leap), finish)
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
        count = edit.data.true_track_count
        if (
            edit.opened
            and count != self.data.true_track_count
            and 0 < count <= _MOST_TRACKS_GUESSED
        ):
            hints = {"k": count}
        self._apply(edit, hints | (self._count_hint(edit.data) if edit.drawn else {}))

    def _content(self, kind: str) -> bytes:
        if self._history is None:
            raise ValueError("This explorer is closed, and has no result.")
        return takeaway.content(kind, self._history.current, self.solver, self._live)

    def _download(self, kind: str) -> tuple[str, bytes] | None:
        if self._history is None or (kind != "code" and self._live.scheduler.busy):
            return None
        return takeaway.file_name(kind, self._history.current), self._content(kind)

    def _restore(self, saved: Saved, viewpoint: Viewpoint) -> None:
        if self._history is not None:
            edit = Edit(saved.data, Leap.NEW_UNITS, scenario=saved.scenario, saved=saved)
            self._history.record(edit)
            self._take(edit, saved.solver)
            self._live.look_from(viewpoint)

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
        self._take(edit, solver)

    def _take(self, edit: Edit, solver: Solver) -> None:
        self._pending = edit
        with self.hold_trait_notifications():
            self.data, self.solver = edit.data, solver
        # Equal data notifies nobody, but the tabs and the history have still moved.
        self._follow()


def _as_edit(data: Any) -> Edit:
    if isinstance(data, Edit | Observations):
        return data if isinstance(data, Edit) else Edit(data, Leap.REFRAME)
    opened = Opened.of(data)
    if opened.data is None:
        raise opened.error or ValueError()
    return Edit(opened.data, Leap.REFRAME, opened=opened)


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
