"""Which views go with which data."""

from __future__ import annotations

from collections.abc import Callable

from trackwidgets.figures.curves import against_time, in_the_plane
from trackwidgets.figures.picture import Picture
from trackwidgets.figures.scene import Panel, Scene

View = Callable[[Picture], list[Panel]]


def views_of(picture: Picture) -> dict[str, View]:
    """By name; the first is the usual one."""
    if picture.data.dimensions == 1:
        return {"time": against_time}
    return {"plane": in_the_plane, "time": against_time}


def scene_of(picture: Picture, view: str) -> Scene:
    tracks = f" on {picture.fit.k} tracks" if picture.fit else ""
    return Scene(
        views_of(picture)[view](picture),
        sources=picture.sources,
        summary=f"{view.capitalize()} view of {len(picture.rows):,} points{tracks}",
    )
