"""The Upload tab: files arrive in pieces, and replace the data only once read."""

from __future__ import annotations

import io
from collections.abc import Callable
from typing import Any

import anywidget
import ipywidgets as ipw

from trackwidgets.data.descriptions import load_description
from trackwidgets.data.network import Network
from trackwidgets.data.pulses import Sensors
from trackwidgets.data.reading import read
from trackwidgets.widgets.history import Edit, Leap
from trackwidgets.widgets.parts import Column, as_html, bundle, make

MOST_BYTES = 500 * 2**20
_NEEDS = {"network": b"segment", "sensors": b"sensor"}
_ADVICE = "A CSV file with a time column t and values x, y or z. A truth column scores the fit."


class DropZone(anywidget.AnyWidget):
    _esm = bundle("upload.js")

    def __init__(
        self, arrived: Callable[[str, bytes], None], complain: Callable[[Exception], None]
    ) -> None:
        super().__init__()
        self._arrived, self._complain = arrived, complain
        self._id, self._pieces = "", io.BytesIO()
        self.on_msg(self._receive)

    def _receive(self, _: object, message: dict[str, Any], buffers: list[Any]) -> None:
        more = False
        try:
            more = message["event"] == "chunk" and self._take(message, b"".join(buffers))
        except (ValueError, TypeError, OSError, MemoryError) as error:
            self._complain(error)
        finally:
            if not more:
                self._id, self._pieces = "", io.BytesIO()
            self.send({"id": message.get("id"), "more": more})

    def _take(self, message: dict[str, Any], piece: bytes) -> bool:
        """Whether more of the file is to come."""
        name, size = message["name"], message["size"]
        if size > MOST_BYTES:
            raise ValueError(
                f"{name} has {size / 2**20:,.0f} MB, and an upload may have "
                f"{MOST_BYTES // 2**20} MB at most. Keep only the rows and columns that you need."
            )
        if message["offset"] == 0:
            self._id, self._pieces = message["id"], io.BytesIO()
        if (message["id"], message["offset"]) != (self._id, self._pieces.tell()):
            raise ValueError(f"The upload of {name} was interrupted. Choose the file again.")
        self._pieces.write(piece)
        if piece and self._pieces.tell() < size:
            return True
        if self._pieces.tell() != size:
            raise ValueError(f"{name} changed during its upload. Choose the file again.")
        self._arrived(name, self._pieces.getvalue())
        return False


class UploadTab(Column):
    def __init__(self, edit: Callable[[Edit], None], complain: Callable[[Exception], None]) -> None:
        self._edit = edit
        self._table: tuple[str, bytes] | None = None
        self._companions: dict[str, Any] = {}
        self.zone = DropZone(self._load, complain)
        self._note = make(ipw.HTML, value=as_html(_ADVICE))
        super().__init__([self.zone, self._note], "tw-tab")

    def show(self, edit: Edit) -> None:
        data = edit.data
        truth = f"; {data.true_track_count} true tracks" if data.true_track_count else ""
        summary = (
            f"{edit.file}: {len(data):,} rows. "
            f"Time: {data.names[0]}. Values: {', '.join(data.names[1:])}{truth}."
        )
        self._note.value = as_html(summary if edit.file else _ADVICE)

    def _load(self, name: str, content: bytes) -> None:
        """A table and the file that describes its sensors may come in either order."""
        if name.lower().endswith(".json"):
            described = load_description(io.BytesIO(content), "uploaded")
            if "segments" in described:
                self._companions = {"network": Network.read(described)}
            else:
                self._companions = {"sensors": Sensors.read(described)}
        else:
            self._table = name, content
        if self._table is None:
            self._note.value = as_html(f"{name} has arrived. Now choose the file of observations.")
            return
        name, content = self._table
        header = content[:1000].lower()
        options = {key: item for key, item in self._companions.items() if _NEEDS[key] in header}
        self._edit(Edit(read(io.BytesIO(content), **options), Leap.NEW_UNITS, file=name))
