"""Changes of the data, and the way back."""

from __future__ import annotations

from collections.abc import Hashable
from enum import IntEnum
from typing import NamedTuple

from trackwidgets.data.observations import Observations
from trackwidgets.exports.saved import Saved
from trackwidgets.scenarios import Scenario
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
    """What generated exactly this data."""
    opened: Opened | None = None
    """The table that exactly this data was read from."""
    saved: Saved | None = None
    """The saved explorer that exactly this data came in."""
    drawn: bool = False


class History:
    def __init__(self, first: Edit) -> None:
        self._done = [first]
        self._undone: list[Edit] = []

    @property
    def current(self) -> Edit:
        return self._done[-1]

    @property
    def can_undo(self) -> bool:
        return len(self._done) > 1

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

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
