"""A network of one-way road segments."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from trackwidgets.data.descriptions import as_mapping, as_number, as_place, load_description
from trackwidgets.parameters import suggest

Place = tuple[float, float]


@dataclass(frozen=True)
class Segment:
    name: str
    length: float
    next: tuple[str, ...] = ()
    """The segments that a vehicle can take at its end."""
    sensors: tuple[float, ...] = ()
    """Distances from its start. Any position that has a reading is a sensor too."""
    start: Place | None = None
    end: Place | None = None
    """Where it is on a map, if that is known."""


@dataclass(frozen=True)
class Network:
    """From a segment's end to the start of the next is twice the `junction_radius`."""

    segments: tuple[Segment, ...]
    junction_radius: float = 0.0

    def __post_init__(self) -> None:
        if as_number(self.junction_radius, '"junction_radius"') < 0:
            raise ValueError(f'"junction_radius" must be 0 or more, not {self.junction_radius:g}.')
        for number, segment in enumerate(self.segments):
            if self.numbers[segment.name] != number:
                raise ValueError(f"Two segments are called {segment.name!r}. Rename one.")
            as_number(segment.length, f"Segment {segment.name!r}: its length", above=0)
            for name in segment.next:
                if name not in self.numbers:
                    raise ValueError(
                        f"Segment {segment.name!r} leads to {name!r}, which is not in the network."
                        f"{suggest(name, self.names[:50])}"
                    )
            for position in segment.sensors:
                if not 0 <= position <= segment.length:
                    raise ValueError(
                        f"Segment {segment.name!r} has a sensor at {position:.15g}, outside its "
                        f"length of {segment.length:.15g}. Correct the position or the length."
                    )

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(segment.name for segment in self.segments)

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Each segment's place in `segments`."""
        return {name: number for number, name in enumerate(self.names)}

    @cached_property
    def successors(self) -> tuple[tuple[int, ...], ...]:
        """Each segment's `next`, as numbers."""
        return tuple(tuple(self.numbers[name] for name in item.next) for item in self.segments)

    @classmethod
    def read(cls, source: Any) -> Network:
        if isinstance(source, Network):
            return source
        keys = ("segments", "junction_radius")
        entries = as_mapping(load_description(source, "network"), "The network file", keys)
        if "segments" not in entries:
            raise ValueError(f'The network has no "segments". Give them as in {_EXAMPLE}.')
        segments = as_mapping(entries["segments"], 'The network\'s "segments"')
        radius = as_number(entries.get("junction_radius", 0), '"junction_radius"')
        return cls(tuple(_segment(str(name), item) for name, item in segments.items()), radius)

    def to_dict(self) -> dict[str, Any]:
        """What the network file holds."""
        segments = {
            segment.name: {"length": segment.length, "next": list(segment.next)}
            | {key: list(item) for key in _OPTIONAL if (item := getattr(segment, key))}
            for segment in self.segments
        }
        return {"junction_radius": self.junction_radius, "segments": segments}


_EXAMPLE = '{"segments": {"R1": {"length": 500, "next": []}}}'
_OPTIONAL = ("sensors", "start", "end")


def _segment(name: str, description: Any) -> Segment:
    what = f"Segment {name!r}"
    entries = as_mapping(description, what, ("length", "next", *_OPTIONAL))
    start, end = (
        None if entries.get(key) is None else as_place(entries[key], f"{what}: its {key}")
        for key in ("start", "end")
    )
    sensors = (as_number(item, f"{what}: a sensor") for item in _listed(entries, "sensors", what))
    return Segment(
        name,
        as_number(entries.get("length"), f"{what}: its length", above=0),
        tuple(dict.fromkeys(map(str, _listed(entries, "next", what)))),
        tuple(sorted(set(sensors))),
        start,
        end,
    )


def _listed(entries: Mapping[str, Any], key: str, what: str) -> list[Any]:
    items = entries.get(key)
    if not isinstance(items, list | tuple | None):
        raise ValueError(f'{what}: "{key}" must be a list in square brackets, not {items!r}.')
    return list(items or ())
