"""A control for each kind of declared parameter."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from functools import singledispatch
from typing import Any

import ipywidgets as ipw

from trackwidgets.data.observations import Observations
from trackwidgets.parameters import AUTO, Integer, Parameter, Real, Scale, Seed, Span, Switch
from trackwidgets.widgets.parts import button, on_value

Changed = Callable[[Any], None]


class Control(ipw.HBox):
    """One row. `changed` hears what the user does, and never what `show` does."""

    def __init__(self, parameter: Parameter[Any], changed: Changed) -> None:
        self.parameter: Any = parameter
        self._changed = changed
        self._showing: set[int] = set()
        super().__init__(self._build(), _dom_classes=["tw-row", f"tw-{parameter.name}"])

    def show(self, value: Any, data: Observations, learned: Any = None) -> None:
        # By thread, so that a drag is still heard while a finished fit is being shown.
        self._showing.add(threading.get_ident())
        try:
            self._show(value, data, learned)
        finally:
            self._showing.discard(threading.get_ident())

    @property
    def _caption(self) -> dict[str, str]:
        label = f"{self.parameter.label} {self.parameter.symbol}".strip()
        return {"description": label, "tooltip": self.parameter.help}

    def _heard(self, widget: ipw.Widget, translate: Callable[[Any], Any] = lambda v: v) -> Any:
        def hear(value: Any) -> None:
            if threading.get_ident() not in self._showing:
                self._changed(translate(value))

        on_value(widget, hear)
        return widget

    def _build(self) -> list[ipw.Widget]:
        raise NotImplementedError

    def _show(self, value: Any, data: Observations, learned: Any) -> None:
        self.children[0].value = value


class SwitchControl(Control):
    def _build(self) -> list[ipw.Widget]:
        if self.parameter.captions is None:
            return [self._heard(ipw.Checkbox(indent=False, **self._caption))]
        options = list(zip(self.parameter.captions, (True, False), strict=True))
        tooltips = [self.parameter.help] * 2
        return [self._heard(ipw.ToggleButtons(options=options, tooltips=tooltips, **self._caption))]


class SeedControl(Control):
    def _build(self) -> list[ipw.Widget]:
        self._seed = 0
        box = self._heard(ipw.Text(continuous_update=False, **self._caption), _typed)
        return [box, button("Re-roll", self.parameter.help, lambda: self._changed(self._seed + 1))]

    def _show(self, value: Any, data: Observations, learned: Any) -> None:
        self._seed = value
        self.children[0].value = str(value)


class SliderControl(Control):
    """A slider over the useful range, a box that takes any allowed value, and perhaps "auto"."""

    def _build(self) -> list[ipw.Widget]:
        parameter = self.parameter
        self._whole = isinstance(parameter, Integer)
        self._log = isinstance(parameter, Scale) or getattr(parameter, "log", False)
        kind = (
            ipw.FloatLogSlider if self._log else ipw.IntSlider if self._whole else ipw.FloatSlider
        )
        self._slider = self._heard(kind(readout=False, **self._caption), self._tidy)
        tooltip = f"Type {parameter.allowed}."
        box = ipw.Text(continuous_update=False, tooltip=tooltip, _dom_classes=["tw-value"])
        self._box = self._heard(box, _typed)
        self._auto = None
        self._number = 1.0
        if not parameter.can_be_auto:
            return [self._slider, self._box]
        tooltip = "Learn this from the data. Moving the slider takes over."
        auto = ipw.ToggleButton(description=AUTO, tooltip=tooltip, _dom_classes=["tw-auto"])
        self._auto = self._heard(auto, lambda on: AUTO if on else self._tidy(self._number))
        return [self._slider, self._box, self._auto]

    def _show(self, value: Any, data: Observations, learned: Any) -> None:
        if self._auto is not None:
            self._auto.value = value == AUTO
        shown = learned if value == AUTO else value
        if shown is None:
            self._box.value = "…"
            self._place(self._span(data), None)
            return
        numbers = [float(item) for item in (shown if hasattr(shown, "__len__") else [shown])]
        self._number = sum(numbers) / len(numbers)
        self._box.value = ", ".join(map(self._format, numbers))
        self._place(self._span(data), self._number)

    def _span(self, data: Observations) -> Span:
        if isinstance(self.parameter, Scale):
            return self.parameter.slider(data)
        return self.parameter.slider or (self.parameter.low, self.parameter.high)

    def _place(self, span: Span, number: float | None) -> None:
        """Set the range, widened to hold the number. A slider already there is left alone."""
        slider = self._slider
        low, high = span
        if number is not None and self._tidy(slider.value) != number:
            low, high = min(low, number), max(high, number)
        elif number is not None:
            low, high, number = min(low, slider.value), max(high, slider.value), None
        if self._log:
            low, high = (round(math.log10(max(end, 1e-300)), 9) for end in (low, high))
            step = 0.02
        else:
            step = 1 if self._whole else 10 ** math.floor(math.log10((high - low) / 50))
        with slider.hold_trait_notifications():
            slider.min, slider.max, slider.step = low, high, step
            if number is not None:
                slider.value = number

    def _tidy(self, number: float) -> float:
        return round(number) if self._whole else float(f"{number:.3g}")

    def _format(self, number: float) -> str:
        text = f"{number:.0f}" if self._whole else f"{number:.3g}"
        return text.replace("e+0", "e").replace("e-0", "e-").replace("e+", "e")


@singledispatch
def control_for(parameter: Parameter[Any], changed: Changed) -> Control:
    return SliderControl(parameter, changed)


control_for.register(Switch, SwitchControl)
control_for.register(Seed, SeedControl)


def _typed(text: str) -> Any:
    """A number, or several, if it reads so. The parameter's own check refuses anything else."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return tuple(map(_typed, text.split(", "))) if ", " in text else text.strip()
