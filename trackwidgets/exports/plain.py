"""Arrays as plain JSON values and back, with checks that say what is wrong where."""

from __future__ import annotations

import math
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Kind = TypeVar("Kind")
_IN_WORDS = {
    dict: "names and values in braces",
    list: "a list",
    str: "text",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
}
_TYPES: dict[str, type] = {"float": float, "int": int, "text": str}
_INFINITIES = ("inf", "-inf")


def entry(parent: dict[str, Any], key: str, kind: type[Kind]) -> Kind:
    if key not in parent:
        raise ValueError(f'"{key}" is missing')
    if type(value := parent[key]) is not kind:
        raise ValueError(f'"{key}" must be {_IN_WORDS[kind]}, not {brief(value)}')
    return value


def optional(parent: dict[str, Any], key: str, kind: type[Kind]) -> Kind | None:
    return None if key in parent and parent[key] is None else entry(parent, key, kind)


def brief(value: Any) -> str:
    return _IN_WORDS[type(value)] if type(value) in (dict, list) else repr(value)[:40]


def check_items(items: list[Any], kind: type, what: str, blanks: bool = False) -> list[Any]:
    """Numbers may be whole, as other programs write 1.0, or infinite, which JSON has as text."""
    allowed = {kind, *[int] * (kind is float), *[type(None)] * blanks}
    if not set(map(type, items)) <= allowed:
        for item in items:
            if type(item) not in allowed and not (kind is float and item in _INFINITIES):
                raise ValueError(f"{what} holds {brief(item)} where {_IN_WORDS[kind]} belongs")
    return items


def plain_floats(values: NDArray[Any]) -> list[Any]:
    """Python writes the shortest digits that give the same float back."""
    items = values.tolist()
    for place in np.flatnonzero(~np.isfinite(values)):
        items[place] = None if math.isnan(items[place]) else str(items[place])
    return items


def plain_array(array: NDArray[Any]) -> dict[str, Any]:
    """Flat, row after row, with the `width` of a row where the array has columns."""
    kind = {"f": "float", "i": "int"}.get(array.dtype.kind, "text")
    values = plain_floats(array.ravel()) if kind == "float" else array.ravel().tolist()
    width = {"width": array.shape[1]} if array.ndim == 2 else {}
    return {"type": kind, **width, "values": values}


def array_of(plain: dict[str, Any], what: str, rows: int) -> NDArray[Any]:
    name, values = entry(plain, "type", str), entry(plain, "values", list)
    if name not in _TYPES:
        raise ValueError(f"{what} has the unknown type {brief(name)}")
    shape = (rows, entry(plain, "width", int)) if "width" in plain else (rows,)
    if len(values) != math.prod(shape):
        raise ValueError(f"{what} has {len(values):,} values, not {math.prod(shape):,}")
    check_items(values, _TYPES[name], what, blanks=name != "int")
    dtype = {"float": np.float64, "int": np.int64, "text": object}[name]
    return np.array(values, dtype).reshape(shape)
