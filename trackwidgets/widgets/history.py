"""Changes of the data, and the way back."""

from __future__ import annotations

from collections.abc import Hashable
from enum import IntEnum
from typing import Any, NamedTuple

from trackwidgets.data.observations import Observations
from trackwidgets.exports.saved import Saved
from trackwidgets.scenarios import Scenario
from trackwidgets.scenarios.scenario import origin_of
from trackwidgets.widgets.opened import Opened

MOST_STEPS = 200
MOST_ROWS = 5_000_000


class Leap(IntEnum):
    """How far new data is from the old."""

    NUDGE = 0
    """Axes hold still, and the last fit is a good start."""
    REFRAME = 1
    NEW_UNITS = 2
    """Settings in the old data's units mean nothing now, and go back to "auto"."""


class Edit(NamedTuple):
    data: Observations
    leap: Leap = Leap.NUDGE
    gesture: Hashable = None
    """Edits in a row that share a gesture are undone as one."""
    scenario: Scenario | None = None
    """What generated exactly these rows."""
    opened: Opened | None = None
    """The table that exactly these rows were read from."""
    saved: Saved | None = None
    """The saved explorer that exactly this data came in."""
    drawn: bool = False
    added_track: bool = False
    """Whether it pinned rows to a track that the fit did not have."""

    def repinned(self, data: Observations) -> Edit:
        """The same rows, from the same source, with other pins."""
        return Edit(data, scenario=self.scenario, opened=self.opened)


class History:
    def __init__(self, first: Edit) -> None:
        self._done = [first]
        self._undone: list[Edit] = []

    @property
    def current(self) -> Edit:
        return self._done[-1]

    @property
    def actions(self) -> list[str]:
        """Those of "undo", "redo" and "clear" that can be done now."""
        possible = {"undo": self._done[1:], "redo": self._undone, "clear": len(self.current.data)}
        return [name for name, can in possible.items() if can]

    def record(self, edit: Edit) -> None:
        if edit.gesture is not None and edit.gesture == self.current.gesture and not self._undone:
            edit = edit._replace(leap=max(edit.leap, self._done.pop().leap))
        self._done.append(edit)
        self._undone.clear()
        del self._done[:-MOST_STEPS]
        while len(self._done) > 2 and sum(len(step.data) for step in self._done) > MOST_ROWS:
            del self._done[0]

    def undo(self) -> Edit:
        self._undone.append(self._done.pop())
        return self.current._replace(leap=self._undone[-1].leap)

    def redo(self) -> Edit:
        self._done.append(self._undone.pop())
        return self.current


def as_edit(source: Any) -> Edit:
    """`source` is a scenario, or anything that `read` takes."""
    if isinstance(source, Edit):
        return source
    if isinstance(source, Observations):
        return Edit(source, Leap.REFRAME, scenario=origin_of(source))
    if isinstance(source, Scenario):
        return Edit(source.generate(), Leap.REFRAME, scenario=source)
    opened = Opened.of(source)
    if opened.data is None:
        raise opened.error or ValueError()
    return Edit(opened.data, Leap.REFRAME, opened=opened)
