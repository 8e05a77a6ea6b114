"""The lines under the plot: scores, notes, progress and errors."""

from __future__ import annotations

from collections.abc import Callable
from html import escape

import ipywidgets as ipw

from trackwidgets.analysis.scores import headline_scores
from trackwidgets.data.identities import UNKNOWN
from trackwidgets.widgets.parts import Row, as_html, button, make, set_visible
from trackwidgets.widgets.scheduler import Fitted, Waiting
from trackwidgets.widgets.wording import duration, figure, percent

_COMPILING = "Compiling the solver with numba. This happens once, and is then kept on disk."


class Status(Row):
    def __init__(
        self, cancel: Callable[[], None], retry: Callable[[], None], offer: Callable[[], None]
    ) -> None:
        self._text = make(ipw.HTML)
        self._cancel = button("Cancel", "Stop this fit, and keep the last one.", cancel)
        self._retry = button("Fit again", "Start the cancelled fit again.", retry)
        tooltip = "Replace the data with a scenario that suits this solver. Undo brings it back."
        self._offer = button("Try an example", tooltip, offer)
        self._headline = self._selection = self._notes = self._complaint = ""
        self._show_line("Fitting…")
        super().__init__([self._text, self._cancel, self._retry, self._offer], "tw-status")

    def show_fit(self, news: Fitted) -> None:
        self._notes = "".join(map(as_html, news.fit.notes))
        self._show_line("".join(_figures(news)))

    def show_table(self, table: str) -> None:
        """It stays through a wait, so that the page does not jump."""
        self._notes = table
        self._show_line("")

    def show_progress(self, news: Waiting) -> None:
        if news.compiling:
            line = f"<span>{_COMPILING} {news.seconds:.0f} s</span>"
        else:
            bar = f'<progress aria-label="Fit" value="{news.done:.2f}"></progress>'
            line = f"<span>Fitting…</span>{bar}<span>{news.seconds:.0f} s</span>"
        self._show_line(line, self._cancel)

    def show_cancelled(self) -> None:
        self._show_line("Cancelled: the picture is not the fit of these settings.", self._retry)

    def show_offer(self, error: Exception) -> None:
        self._notes = ""
        self._show_line("", self._offer)
        self.complain(error)

    def show_selection(self, text: str) -> None:
        self._selection = as_html(text, "tw-selection", "status")
        self._write()

    def show_plain(self, text: str) -> None:
        self._notes = ""
        self._show_line(escape(text))

    def complain(self, error: Exception | None) -> None:
        """Show an error until the next change of data or settings, which passes None."""
        expected = isinstance(error, ValueError | TypeError | OSError)
        text = "" if error is None else str(error) if expected else f"Unexpected {error!r}"
        self._complaint = as_html(text, "tw-error", "alert")
        self._write()

    def _show_line(self, line: str, offered: ipw.Button | None = None) -> None:
        self._headline = f'<div class="tw-figures">{line}</div>' if line else ""
        for control in (self._cancel, self._retry, self._offer):
            set_visible(control, control is offered)
        self._write()

    def _write(self) -> None:
        self._text.value = self._headline + self._complaint + self._selection + self._notes


def _figures(news: Fitted) -> list[str]:
    fit = news.fit
    figures = []
    if (fit.data.true_labels[fit.used] != UNKNOWN).any():
        accuracy, purity, track_error = headline_scores(fit)
        meaning = "Rows on their true track. Mistakes are ringed, and true tracks dashed."
        figures.append((f"<b>{percent(accuracy)}</b> right", meaning))
        meaning = "Rows from the commonest true track of their fitted track."
        figures.append((f"purity {percent(purity)}", meaning))
        if track_error is not None:
            meaning = "Root-mean-square distance from the fitted tracks to the true ones."
            figures.append((f"track error {track_error:.3g}", meaning))
    if fit.objective:
        name, value = fit.objective
        figures.append((f"{escape(name)} {figure(value)}", "What the solver optimises."))
    figures.append(
        (f"{len(fit.data):,} rows in {duration(news.seconds)}", "How long the solver took.")
    )
    return [f'<span title="{meaning}">{text}</span>' for text, meaning in figures]
