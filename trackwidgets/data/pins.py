"""Rows whose track the user has decided."""

import numbers
from typing import Any

import numpy as np

from trackwidgets.arrays import Ints, frozen
from trackwidgets.data.identities import CLUTTER
from trackwidgets.data.times import as_numbers

FREE = -2
_MOST_TRACKS = 1_000_000


def as_pins(values: Any, rows: int) -> Ints | None:
    """None where no row is pinned. A blank is a free row."""
    if values is None:
        return None
    pins = as_numbers(values, "pins")
    pins[np.isnan(pins)] = FREE
    if (
        pins.shape != (rows,)
        or ((pins < FREE) | (pins > _MOST_TRACKS) | (pins != pins.round())).any()
    ):
        raise ValueError(
            f"pins must hold {rows} whole numbers: a row's track, -1 for clutter, or -2 if free."
        )
    return frozen(pins.astype(np.int64)) if (pins != FREE).any() else None


def with_pin(pins: Ints | None, count: int, rows: Any, track: int | None) -> Ints:
    """A copy of the pins of `count` rows, with these rows on that track."""
    advice = "track must be a track's number from 0, -1 for clutter, or None to free the rows"
    if isinstance(track, bool) or not isinstance(track, numbers.Integral | None):
        raise TypeError(f"{advice}, not {track!r}.")
    if track is not None and not CLUTTER <= track <= _MOST_TRACKS:
        raise ValueError(f"{advice}, not {track}.")
    changed = np.full(count, FREE) if pins is None else pins.copy()
    chosen = rows if isinstance(rows, slice) else np.asarray(rows)
    try:
        if isinstance(chosen, slice) or chosen.size:
            changed[chosen] = FREE if track is None else track
    except IndexError as error:
        raise ValueError(
            f"rows must be row numbers below {count}, or one True or False for each row ({error})."
        ) from None
    return changed
