"""The Upload tab: a file replaces the data only once it has been read."""

from __future__ import annotations

import io
import json
from collections.abc import Callable
from typing import Any

import ipywidgets as ipw

from trackwidgets.data.network import Network
from trackwidgets.data.pulses import Sensors
from trackwidgets.exports.saved import Saved, loads, looks_saved
from trackwidgets.widgets.dropzone import DropZone
from trackwidgets.widgets.history import Edit, Leap
from trackwidgets.widgets.opened import Opened
from trackwidgets.widgets.parts import Column, as_html, make
from trackwidgets.widgets.preview import Preview
from trackwidgets.widgets.viewpoint import Viewpoint

_ADVICE = "CSV or other text, Excel, JSON, NumPy or Parquet, with a time and one or more values."
_LARGEST_COMPANION = 20 * 2**20


class UploadTab(Column):
    def __init__(
        self,
        edit: Callable[[Edit], None],
        restore: Callable[[Saved, Viewpoint], None],
        complain: Callable[[Exception], None],
    ) -> None:
        self._edit, self._restore, self._complain = edit, restore, complain
        self._companions: dict[str, Any] = {}
        self.on_arrival: Callable[[], None] = lambda: None
        self.zone = DropZone(self._load, complain)
        self.preview = Preview(self._use)
        self._note = make(ipw.HTML, value=as_html(_ADVICE))
        super().__init__([self.zone, self._note], "tw-tab")

    def show(self, edit: Edit) -> None:
        self.preview.show(edit.opened)
        notes = edit.data.notes if edit.opened else ()
        self._note.value = "".join(map(as_html, notes or [_ADVICE]))

    def _load(self, name: str, content: bytes) -> None:
        """A table and the file that describes its sensors may come in either order."""
        waiting = self.preview.opened
        if looks_saved(content):
            saved = loads(content, name)
            self._restore(saved, Viewpoint.read(saved.view, name))
        elif companion := _as_companion(content):
            self._companions |= companion
            if waiting and waiting.needs(*companion):
                self._use(waiting.with_answers(**companion))
            else:
                self._note.value = as_html(f"{name} has arrived. Now choose the observations.")
        else:
            opened = Opened.of(content, name, **self._companions)
            if opened.error and not (opened.table or opened.questions):
                raise opened.error
            self._use(opened)

    def _use(self, opened: Opened) -> None:
        self.on_arrival()
        if opened.data is not None:
            self._edit(Edit(opened.data, Leap.NEW_UNITS, opened=opened))
        elif opened.error:
            self.preview.show(opened)
            self._note.value = as_html("The plot keeps its data until this table can be read.")
            self._complain(opened.error)


def _as_companion(content: bytes) -> dict[str, Any]:
    """A road network or a set of sensors, under the name of its option."""
    try:
        described = json.loads(content) if len(content) < _LARGEST_COMPANION else None
    except (ValueError, RecursionError):
        return {}
    if isinstance(described, dict) and isinstance(described.get("segments"), dict):
        return {"network": Network.read(io.BytesIO(content))}
    if isinstance(described, dict) and isinstance(described.get("sensors"), dict):
        return {"sensors": Sensors.read(io.BytesIO(content))}
    return {}
