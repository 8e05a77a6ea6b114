"""Values as Python source, wrapped to a notebook's width. Text gets here only through repr."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from trackwidgets.data.network import Network
from trackwidgets.data.pulses import Sensors

WIDTH = 88
_INDENT = "    "


class Code(NamedTuple):
    """Source of our own, which goes in as it is."""

    text: str


class Call(NamedTuple):
    function: str
    arguments: Sequence[Any] = ()
    keywords: Mapping[str, Any] = {}


def statement(name: str, value: Any) -> str:
    """Source that assigns the value to the name."""
    source = _source(value, 0, f"{name} = ")
    # A formatter would give each number of a long list a line of its own.
    return source + "  # fmt: skip" if "\n" in source else source


def _source(value: Any, depth: int, lead: str = "") -> str:
    """`lead`, then the value. Lines after the first are indented for `depth`."""
    if isinstance(value, Network | Sensors):
        value = value.to_dict()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Code):
        return lead + value.text
    if isinstance(value, Call):
        parts = [_source(item, depth + 1) for item in value.arguments]
        parts += [_source(item, depth + 1, f"{key}=") for key, item in value.keywords.items()]
        return _enclosed(f"{lead}{value.function}(", parts, ")", depth)
    if isinstance(value, Mapping):
        parts = [_source(item, depth + 1, f"{_literal(key)}: ") for key, item in value.items()]
        return _enclosed(lead + "{", parts, "}", depth)
    if isinstance(value, list | tuple):
        parts = [_source(item, depth + 1) for item in value]
        return _enclosed(lead + "[", parts, "]", depth, packed=True)
    return lead + _literal(value)


def _literal(value: Any) -> str:
    if isinstance(value, str | os.PathLike):
        quoted = repr(str(os.fspath(value)))
        return quoted if '"' in quoted else f'"{quoted[1:-1]}"'
    if isinstance(value, float):
        return "None" if math.isnan(value) else repr(value).replace("inf", 'float("inf")')
    if isinstance(value, int | None):
        return repr(value)
    raise TypeError(f"A {type(value).__name__} cannot be written as code; use plain values.")


def _enclosed(start: str, parts: list[str], end: str, depth: int, packed: bool = False) -> str:
    line = start + ", ".join(parts) + end
    if len(_INDENT * depth + line) < WIDTH and "\n" not in line:
        return line
    inner = _INDENT * (depth + 1)
    rows = _packed(parts, WIDTH - len(inner) - 1) if packed else parts
    return "\n".join([start, *(f"{inner}{row}," for row in rows), _INDENT * depth + end])


def _packed(parts: Iterable[str], width: int) -> list[str]:
    rows: list[str] = []
    for part in parts:
        if rows and len(rows[-1]) + 2 + len(part) <= width:
            rows[-1] += ", " + part
        else:
            rows.append(part)
    return rows
