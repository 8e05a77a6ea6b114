"""Which views go with which data."""

from __future__ import annotations

from collections.abc import Callable

from trackwidgets.arrays import Floats
from trackwidgets.data.pulses import Pulses
from trackwidgets.data.readings import Readings
from trackwidgets.figures import roads
from trackwidgets.figures.curves import against_time, in_the_plane
from trackwidgets.figures.individuals import individuals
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
    if isinstance(data, Readings):
        return {"map": roads.map_and_diagram, "segments": roads.diagrams, "speeds": roads.speeds}
    views: dict[str, View] = {"time": against_time}
    if data.dimensions > 1:
        views = {"plane": in_the_plane} | views
    if data.id is not None or (fit and fit._online):
        views = {"individuals": individuals} | views
    if fit and fit._workings_view:
        usual = views.get("plane", against_time)
        views[fit._workings_view] = lambda shown: beside_workings(shown, usual(shown)[0])
    return views


def focus_at(picture: Picture, panel: str, place: Floats, pixel: Floats) -> str:
    """What a click at this place of a panel asks to see, if anything. See `Picture.focus`."""
    if isinstance(picture.data, Readings) and panel == roads.MAP:
        return roads.road_at(picture.data, place, pixel)
    return ""


def scene_of(picture: Picture, view: str) -> Scene:
    """The named view, or the usual one if the picture has no such."""
    views = views_of(picture)
    view = view if view in views else next(iter(views))
    tracks = f" on {picture.fit.k} tracks" if picture.fit else ""
    order, (first, last) = picture.data.time_order, picture.data.time_range
    return Scene(
        views[view](picture),
        sources=picture.sources,
        period=(first, last) if last > first else None,
        moment=float(picture.data.t[order[len(order) // 2]]) if len(order) else 0.0,
        dated=picture.data.dated,
        summary=f"{view.capitalize()} view of {len(picture.rows):,} points{tracks}",
    )
