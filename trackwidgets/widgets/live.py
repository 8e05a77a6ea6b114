"""A plot that follows a solver and its data."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from trackwidgets.data.observations import Observations
from trackwidgets.figures.colouring import inherit_slots
from trackwidgets.figures.picture import Picture
from trackwidgets.figures.scene import Scene
from trackwidgets.figures.views import focus_at, scene_of, views_of
from trackwidgets.solvers.fit import Fit
from trackwidgets.solvers.solver import Solver, UnsuitableDataError
from trackwidgets.widgets import wire
from trackwidgets.widgets.plot import Plot
from trackwidgets.widgets.scheduler import Failed, Finish, Fitted, Mode, News, Scheduler, Waiting
from trackwidgets.widgets.status import Status
from trackwidgets.widgets.strokes import Stroke
from trackwidgets.widgets.viewpoint import Viewpoint

# Shorter waits pass without a progress bar, which would only flicker.
_NOTICEABLE_SECONDS = 0.4


class LiveFit:
    """The picture always has the latest data, with the last good fit over it."""

    def __init__(
        self, data: Observations, on_fit: Callable[[Fit], None], on_offer: Callable[[], None]
    ) -> None:
        self.scheduler = Scheduler(self._hear)
        self.plot = Plot()
        self.status = Status(self.scheduler.cancel, self.scheduler.retry, on_offer)
        self.fit: Fit | None = None
        self._on_fit = on_fit
        self._data = self._painted = data
        self._slots: list[int] = []
        self._awaited: Viewpoint | None = None
        self._painting = False
        self._chosen_view = self._focus = ""
        self.plot.observe(self._on_view, ["view", "ranges", "selected"])
        self.plot.on_click = self._on_click

    @property
    def picture(self) -> Picture:
        return Picture(self._data, self.fit, self.plot.selected, self._focus)

    @property
    def viewpoint(self) -> Viewpoint:
        plot = self.plot
        return self._awaited or Viewpoint(plot.view, dict(plot.ranges), self._slots, plot.selected)

    def look_from(self, viewpoint: Viewpoint) -> None:
        with self.scheduler.lock, self._own_changes():
            self._chosen_view, self._awaited = viewpoint.name, viewpoint
            self.plot.ranges = self.plot.ranges | viewpoint.ranges
            self._dress()
            self._paint()

    def scene(self) -> Scene:
        """The latest data in the chosen view, which the plot may not be showing yet."""
        return scene_of(self.picture, self._chosen_view)

    def update(
        self,
        solver: Solver,
        data: Observations,
        reframe: bool = False,
        finish: Finish | None = None,
    ) -> None:
        with self.scheduler.lock:
            if not data.is_like(self._data):
                reframe, self._chosen_view = True, ""
            self._data, self._awaited = data, None
            self.status.complain(None)
            afresh = reframe or not len(data)
            if afresh:
                self.fit, self._slots = None, []
                self._select(None)
                self.status.show_plain("Fitting…" if len(data) else "No points yet.")
            # Otherwise the fit is about to paint, and painting first would make colours blink.
            if afresh or self.scheduler.mode is Mode.ON_DEMAND:
                self._paint(reframe)
            self.scheduler.submit(solver, data, afresh, finish)

    def _hear(self, news: News) -> None:
        if isinstance(news, Fitted):
            fit, earlier = news.fit, self.fit
            lit = self._slots[self.plot.selected :][:1] if self.plot.selected is not None else []
            self._slots = inherit_slots(fit, earlier, self._slots) if earlier else [*range(fit.k)]
            self.fit = fit
            self._select(next((self._slots.index(s) for s in lit if s in self._slots), None))
            self._dress()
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
        elif isinstance(news.error, UnsuitableDataError):
            self.status.show_offer(news.error)
        elif len(self._data):
            self.status.show_plain("The picture keeps the last good fit." if self.fit else "")
            self.status.complain(news.error)

    def _dress(self) -> None:
        """Colours and a selection that came from a file have to wait for the fit."""
        if self.fit and (viewpoint := self._awaited):
            self._awaited = None
            self._slots = viewpoint.slots if len(viewpoint.slots) == self.fit.k else self._slots
            self._select(viewpoint.selected)

    def _on_view(self, change: dict[str, object]) -> None:
        with self.scheduler.lock:
            if self._painting:
                return
            if change["name"] == "view":
                self._chosen_view = self.plot.view
            elif change["name"] == "selected":
                self._select(self.plot.selected)
            # A zoom brings in points that were thinned out.
            if change["name"] != "ranges" or wire.is_crowded(self.plot.shown):
                self._paint()

    def _on_click(self, click: Stroke) -> None:
        with self.scheduler.lock:
            if focus := focus_at(self.picture, click.panel, click.path[0], click.pixel):
                self._focus = focus
                self._paint()

    def _select(self, track: int | None) -> None:
        fit = self.fit
        with self._own_changes():
            self.plot.selected = track if fit and track in range(fit.k) else None
        lit = self.plot.selected
        self.status.show_selection(fit._describe(lit) if fit and lit is not None else "")

    def _paint(self, reframe: bool = False) -> None:
        plot, picture = self.plot, self.picture
        views = list(views_of(picture))
        hint = "" if len(self._data) else "Draw a track with the brush"
        self._painted = self._data
        with self._own_changes(), plot.hold_sync():
            plot.view = self._chosen_view if self._chosen_view in views else views[0]
            plot.views = views
            plot.show(replace(scene_of(picture, plot.view), slots=self._slots, hint=hint), reframe)

    @contextmanager
    def _own_changes(self) -> Iterator[None]:
        before, self._painting = self._painting, True
        try:
            yield
        finally:
            self._painting = before
