"""Which views go with which data."""

from __future__ import annotations

from collections.abc import Callable

from trackwidgets.data.pulses import Pulses
from trackwidgets.figures.curves import against_time, in_the_plane
from trackwidgets.figures.picture import Picture
from trackwidgets.figures.pulses import map_and_pulses
from trackwidgets.figures.scene import Panel, Scene
from trackwidgets.figures.workings import beside_workings

View = Callable[[Picture], list[Panel]]


def views_of(picture: Picture) -> dict[str, View]:
    """By name; the first is the usual one."""
    data, fit = picture.data, picture.fit
    if isinstance(data, Pulses):
        return {"map": map_and_pulses}
    views: dict[str, View] = {"time": against_time}
    if data.dimensions > 1:
        views = {"plane": in_the_plane} | views
    if fit and fit._workings_view:
        usual = next(iter(views.values()))
        views[fit._workings_view] = lambda shown: beside_workings(shown, usual(shown)[0])
    return views


def scene_of(picture: Picture, view: str) -> Scene:
    tracks = f" on {picture.fit.k} tracks" if picture.fit else ""
    return Scene(
        views_of(picture)[view](picture),
        sources=picture.sources,
        summary=f"{view.capitalize()} view of {len(picture.rows):,} points{tracks}",
    )
