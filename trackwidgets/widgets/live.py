"""A plot that follows a solver and its data."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from trackwidgets.data.observations import Observations
from trackwidgets.figures.colouring import inherit_slots
from trackwidgets.figures.picture import Picture
from trackwidgets.figures.views import scene_of, views_of
from trackwidgets.solvers.fit import Fit
from trackwidgets.solvers.solver import Solver
from trackwidgets.widgets import wire
from trackwidgets.widgets.plot import Plot
from trackwidgets.widgets.scheduler import Failed, Fitted, Mode, News, Scheduler, Waiting
from trackwidgets.widgets.status import Status

# Shorter waits pass without a progress bar, which would only flicker.
_NOTICEABLE_SECONDS = 0.4


class LiveFit:
    """The picture always has the latest data, with the last good fit over it."""

    def __init__(self, data: Observations, on_fit: Callable[[Fit], None]) -> None:
        self.scheduler = Scheduler(self._hear)
        self.plot = Plot()
        self.status = Status(self.scheduler.cancel, self.scheduler.retry)
        self.fit: Fit | None = None
        self._on_fit = on_fit
        self._data = self._painted = data
        self._slots: list[int] = []
        self._painting = False
        self._chosen_view = ""
        self.plot.observe(self._on_view, ["view", "ranges"])

    def update(self, solver: Solver, data: Observations, reframe: bool = False) -> None:
        with self.scheduler.lock:
            if not data.is_like(self._data):
                reframe, self._chosen_view = True, ""
            self._data = data
            self.status.complain(None)
            afresh = reframe or not len(data)
            if afresh:
                self.fit, self._slots = None, []
                self.status.show_plain("Fitting…" if len(data) else "No points yet.")
            # Otherwise the fit is about to paint, and painting first would make colours blink.
            if afresh or self.scheduler.mode is Mode.ON_DEMAND:
                self._paint(reframe)
            self.scheduler.submit(solver, data, afresh)

    def _hear(self, news: News) -> None:
        if isinstance(news, Fitted):
            fit, earlier = news.fit, self.fit
            self._slots = inherit_slots(fit, earlier, self._slots) if earlier else [*range(fit.k)]
            self.fit = fit
            self._paint()
            self.status.show_fit(news)
            self._on_fit(fit)
            return
        if self._painted is not self._data:
            self._paint()
        if isinstance(news, Waiting):
            if news.seconds > _NOTICEABLE_SECONDS:
                self.status.show_progress(news)
        elif not isinstance(news, Failed):
            self.status.show_cancelled()
        elif len(self._data):
            self.status.show_plain("The picture keeps the last good fit." if self.fit else "")
            self.status.complain(news.error)

    def _on_view(self, change: dict[str, object]) -> None:
        with self.scheduler.lock:
            if self._painting:
                return
            if change["name"] == "view":
                self._chosen_view = self.plot.view
            # A zoom brings in points that were thinned out.
            if change["name"] == "view" or wire.is_crowded(self.plot.shown):
                self._paint()

    def _paint(self, reframe: bool = False) -> None:
        plot, picture = self.plot, Picture(self._data, self.fit)
        views = list(views_of(picture))
        hint = "" if len(self._data) else "Draw a track with the brush"
        self._painted, self._painting = self._data, True
        try:
            with plot.hold_sync():
                plot.view = self._chosen_view if self._chosen_view in views else views[0]
                plot.views = views
                scene = scene_of(picture, plot.view)
                plot.show(replace(scene, slots=self._slots, hint=hint), reframe)
        finally:
            self._painting = False
