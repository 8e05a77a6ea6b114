"""Columns that name things: true tracks and individuals."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from trackwidgets.arrays import Ints
from trackwidgets.data.times import as_array
from trackwidgets.parameters import suggest

CLUTTER = -1
UNKNOWN = -2


def as_identities(values: Any, name: str = "id") -> NDArray[Any]:
    """Whole numbers stay integers; anything else becomes text, with None for a blank."""
    array = as_array(values, name)
    if array.dtype.kind == "U":
        # Among text, NumPy would spell a NaN out as "nan".
        array = np.asarray(values, dtype=object)
    if array.dtype.kind in "ib":
        return array.astype(np.int64)
    codes, distinct = pd.factorize(array.ravel())
    names = [_name(value) for value in distinct]
    if (codes >= 0).all() and all(map(_is_plain_integer, names)):
        return np.array(names, dtype=np.int64)[codes].reshape(array.shape)
    return np.array([*names, None], dtype=object)[codes].reshape(array.shape)


def look_up(identities: NDArray[Any], known: Sequence[str], what: str) -> Ints:
    """Each identity's place among the `known` names, or -1 where it is blank."""
    codes, distinct = pd.factorize(identities)
    places = {name: place for place, name in enumerate(known)}
    for code, name in enumerate(map(str, distinct)):
        if name not in places:
            raise ValueError(
                f"Row {np.argmax(codes == code)}, counting from 0, has the unknown {what} "
                f"{name!r}.{suggest(name, known[:50])}"
            )
    return np.array([*(places[str(name)] for name in distinct), -1])[codes]


def number_identities(identities: NDArray[Any]) -> Ints:
    """Number the names 0, 1, ... in sorted order; -1 stays CLUTTER and a blank is UNKNOWN."""
    clutter = identities == (CLUTTER if identities.dtype.kind == "i" else str(CLUTTER))
    codes = pd.factorize(identities[~clutter], sort=True)[0]
    numbers = np.full(len(identities), CLUTTER, dtype=np.int64)
    numbers[~clutter] = np.where(codes < 0, UNKNOWN, codes)
    return numbers


def _name(value: Any) -> str:
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value)


def _is_plain_integer(name: str) -> bool:
    """True for "7" and "-1"; false for "007" and "4068e1", which a number would not give back."""
    return name.removeprefix("-").isdecimal() and len(name) < 19 and str(int(name)) == name
