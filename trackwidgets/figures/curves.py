"""Views of smooth tracks: values against time, and the plane."""

from __future__ import annotations

import numpy as np

from trackwidgets.figures.picture import Picture
from trackwidgets.figures.scene import Band, Layer, Line, Panel, Shade, stacked

MOST_PANELS = 5
BAND_DEVIATIONS = 2
_MOST_BANDS = 30


def against_time(picture: Picture) -> list[Panel]:
    data = picture.data
    curves, truth = list(picture.curves()), picture.true_paths()
    count = min(data.dimensions, MOST_PANELS)
    periods = picture.fit._periods() if picture.fit else []
    panels = []
    for column in range(count):
        bands: list[Layer] = [
            Shade(period.starts, period.ends, "" if column else period.label, period.alarming)
            for period in periods
            if len(period.starts)
        ]
        lines: list[Layer] = []
        for track, t, curve in curves:
            mean = curve.mean[:, column]
            lines.append(Line(t, mean, track, label="" if column else str(track)))
            parts = [part[..., column] for part in (curve.std, curve.noise) if part is not None]
            if parts and (len(curves) <= _MOST_BANDS or track == picture.selected):
                reach = BAND_DEVIATIONS * np.sqrt(sum(part**2 for part in parts))
                bands.append(Band(t, mean - reach, mean + reach, track))
        points = picture.points(data.t, data.y[:, column])
        dashes = Line(truth[:, 0], truth[:, 1 + column], -1, "truth")
        panels.append(
            Panel(
                f"time {column}",
                picture.time_axis(labelled=column == count - 1),
                picture.value_axis(column),
                [*bands, points, dashes, *lines],
                stacked(count, column),
            )
        )
    return panels


def in_the_plane(picture: Picture) -> list[Panel]:
    y, truth = picture.data.y, picture.true_paths()
    layers: list[Layer] = [picture.points(y[:, 0], y[:, 1])]
    layers.append(Line(truth[:, 1], truth[:, 2], -1, "truth", t=truth[:, 0]))
    for track, t, curve in picture.curves():
        layers.append(Line(curve.mean[:, 0], curve.mean[:, 1], track, label=str(track), t=t))
    return [Panel("plane", picture.value_axis(0), picture.value_axis(1), layers, equal=True)]
