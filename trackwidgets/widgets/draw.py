"""The Draw tab: it turns strokes on the plot into edits of the data."""

from __future__ import annotations

from collections.abc import Callable

import ipywidgets as ipw
import numpy as np

from trackwidgets.data.observations import Observations
from trackwidgets.figures.picture import Picture
from trackwidgets.figures.scene import Scene
from trackwidgets.figures.views import scene_of
from trackwidgets.widgets.brush import Brush
from trackwidgets.widgets.form import Form
from trackwidgets.widgets.history import Edit, Leap
from trackwidgets.widgets.parts import Column, as_html, make, on_value
from trackwidgets.widgets.plot import Plot
from trackwidgets.widgets.strokes import BRUSH, ERASE, PAN, POINT, Stroke

_ADVICE = {
    1: "Drag on the plot. Each stroke is one true track, so the fit can be scored.",
    2: "Drag in the plane. All strokes set out together, and time runs along each.",
}


class DrawTab(Column):
    def __init__(
        self,
        plot: Plot,
        data: Observations,
        edit: Callable[[Edit], None],
        complain: Callable[[Exception], None],
    ) -> None:
        self._plot, self._data, self._edit, self._complain = plot, data, edit, complain
        self._brush = Brush()
        self._clock = (0.0, 10.0)
        self._begun: tuple[str, Observations, Scene | None] = ("", data, None)
        self.mode = make(
            ipw.ToggleButtons,
            options=[("Curves y(t)", 1), ("Paths in the plane", 2)],
            tooltips=["Start an empty sheet of this kind. Undo brings the data back."] * 2,
        )
        self.form = Form(self._set_brush, complain)
        self._advice = make(ipw.HTML)
        on_value(self.mode, self._start_sheet)
        plot.tools = [tool._asdict() for tool in (BRUSH, POINT, ERASE, PAN)]
        plot.on_stroke = self.apply
        super().__init__([self.mode, self.form, self._advice], "tw-tab")

    def show(self, edit: Edit) -> None:
        data = self._data = edit.data
        if not edit.drawn or edit.leap > Leap.NUDGE:
            first, last = data.time_range
            self._clock = (first, last if last > first else first + 10)
        self.mode.value = data.dimensions if data.dimensions in _ADVICE else None
        self._advice.value = as_html(_ADVICE.get(data.dimensions, ""))
        self.form.show(self._brush, data)

    def apply(self, stroke: Stroke) -> None:
        if self._begun[0] != stroke.id:
            erasing = stroke.tool == ERASE.name
            scene = scene_of(Picture(self._data), self._plot.view) if erasing else None
            self._begun = stroke.id, self._data, scene
        _, before, scene = self._begun
        try:
            after = self._erased(before, scene, stroke) if scene else self._drawn(before, stroke)
        except ValueError as error:
            self._complain(error)
            return
        if after != self._data:
            self._edit(Edit(after, gesture=stroke.id, drawn=True))

    def clear(self) -> None:
        data = self._data
        empty = Observations(data.as_times(data.t[:0]), data.y[:0], names=data.names)
        self._edit(Edit(empty, drawn=True))

    def _erased(self, data: Observations, scene: Scene, stroke: Stroke) -> Observations:
        return data.take(np.delete(np.arange(len(data)), stroke.touched(scene, ERASE.radius)))

    def _drawn(self, data: Observations, stroke: Stroke) -> Observations:
        if data.dimensions > 2:
            raise ValueError(
                f"A stroke gives two values at most, and these rows have {data.dimensions}. "
                "To draw, start an empty sheet: Curves or Paths."
            )
        if stroke.panel != ("time 0" if data.dimensions == 1 else "plane"):
            raise ValueError("A stroke here cannot give all of a row's values: change the view.")
        if stroke.tool == POINT.name:
            return self._brush.dot(data, stroke)
        if data.dimensions == 1:
            return self._brush.curve(data, stroke)
        return self._brush.path(data, stroke, self._clock)

    def _set_brush(self, brush: Brush, _: str) -> None:
        self._brush = brush
        self.form.show(brush, self._data)

    def _start_sheet(self, dimensions: int | None) -> None:
        if dimensions not in (None, self._data.dimensions):
            self._edit(
                Edit(Observations([], np.empty((0, dimensions))), Leap.NEW_UNITS, drawn=True)
            )
            self._plot.tool = BRUSH.name
