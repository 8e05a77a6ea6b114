"""What an explorer shows, as files and as code."""

from __future__ import annotations

from pathlib import PurePath

from trackwidgets.exports.files import render
from trackwidgets.exports.saved import Saved, dumps
from trackwidgets.exports.script import script
from trackwidgets.solvers.solver import Solver
from trackwidgets.widgets.history import Edit
from trackwidgets.widgets.live import LiveFit

_ENDINGS = {
    "rows": "-rows.csv",
    "tracks": "-tracks.csv",
    "png": ".png",
    "html": ".html",
    "saved": "-explorer.json",
    "code": ".py",
}


def file_name(kind: str, edit: Edit) -> str:
    origin = edit.scenario.name if edit.scenario else edit.opened.file if edit.opened else ""
    return (PurePath(origin).stem or "trackwidgets") + _ENDINGS[kind]


def content(kind: str, edit: Edit, solver: Solver, live: LiveFit) -> bytes:
    """All kinds but code wait for the fit."""
    if kind == "code":
        opened = edit.opened
        file, options = (opened.file, opened.options) if opened and opened.file else ("", None)
        return script(
            edit.data, solver, scenario=edit.scenario, file=file, options=options
        ).encode()
    if kind == "saved":
        return dumps(_saved(edit, solver, live))
    fit, view = live.scheduler.result(), live.viewpoint
    return render(fit, kind, view=view.name, slots=view.slots, ranges=view.ranges)


def _saved(edit: Edit, solver: Solver, live: LiveFit) -> Saved:
    try:
        fit = live.scheduler.result()
    except (ValueError, TypeError):
        # Data that cannot be fitted yet is worth keeping too.
        fit = None
    labels, confidence = (fit.labels, fit.confidence) if fit else (None, None)
    return Saved(edit.data, solver, labels, confidence, live.viewpoint._asdict(), edit.scenario)
