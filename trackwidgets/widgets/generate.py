"""The Generate tab, and its gallery of scenarios."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import anywidget
import ipywidgets as ipw
import numpy as np
import traitlets

from trackwidgets.figures.palette import LIGHT
from trackwidgets.figures.picture import Picture
from trackwidgets.figures.scene import Points
from trackwidgets.figures.views import views_of
from trackwidgets.scenarios import SCENARIOS, Scenario
from trackwidgets.widgets.form import Form
from trackwidgets.widgets.history import Edit, Leap
from trackwidgets.widgets.parts import Column, as_html, bundle, make, on_value

_THUMBNAIL_DOTS = 160


class Gallery(anywidget.AnyWidget):
    _esm = bundle("gallery.js")

    items: traitlets.List[Any] = traitlets.List().tag(sync=True)
    chosen = traitlets.Unicode().tag(sync=True)


class GenerateTab(Column):
    def __init__(self, edit: Callable[[Edit], None], complain: Callable[[Exception], None]) -> None:
        self._edit = edit
        self._scenario = next(iter(SCENARIOS.values()))()
        self._in_use = False
        self.gallery = Gallery(items=[_card(name) for name in SCENARIOS])
        self.form = Form(self._adjust, complain)
        self._summary = make(ipw.HTML)
        on_value(self.gallery, self._choose, "chosen")
        super().__init__([self.form, self._summary], "tw-tab")

    def show(self, edit: Edit) -> None:
        self._in_use = edit.scenario is not None
        self._scenario = edit.scenario or self._scenario
        self.gallery.chosen = self._scenario.name if self._in_use else ""
        self._summary.value = as_html(self._scenario.summary)
        self.form.show(self._scenario, edit.data)

    def _choose(self, name: str) -> None:
        if name and not (self._in_use and name == self._scenario.name):
            self._generate(SCENARIOS[name](), Leap.NEW_UNITS)

    def _adjust(self, scenario: Scenario, name: str) -> None:
        if not self._in_use:
            self._generate(scenario, Leap.NEW_UNITS)
        elif name == "seed":
            self._generate(scenario, Leap.REFRAME)
        else:
            self._generate(scenario, Leap.NUDGE, gesture=name)

    def _generate(self, scenario: Scenario, leap: Leap, gesture: str | None = None) -> None:
        self._edit(Edit(scenario.generate(), leap, gesture, scenario))


@cache
def _card(name: str) -> dict[str, Any]:
    kind = SCENARIOS[name]
    picture = Picture(kind().generate())
    panel, points = next(
        (panel, layer)
        for panel in next(iter(views_of(picture).values()))(picture)
        for layer in panel.layers
        if isinstance(layer, Points)
    )
    x = np.interp(points.x, panel.x.extent, (0, 100))
    y = np.interp(points.y, panel.y.extent, (50, 0))
    dots: dict[str, str] = {}
    for i in np.random.default_rng(0).permutation(len(x))[:_THUMBNAIL_DOTS]:
        colour = LIGHT.of(picture.data.true_labels[points.rows[i]])
        dots[colour] = f"{dots.get(colour, '')}M{x[i]:.0f} {y[i]:.0f}h0"
    return {
        "name": kind.name,
        "title": kind.title,
        "summary": kind.summary,
        "dots": [*dots.items()],
    }
