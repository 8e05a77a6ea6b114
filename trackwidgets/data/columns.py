"""Which of a table's columns are the time, the values, the truth and the identity."""

from __future__ import annotations

import numbers
import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from trackwidgets.arrays import Floats
from trackwidgets.data.observations import Observations
from trackwidgets.data.pulses import Pulses
from trackwidgets.data.readings import Readings
from trackwidgets.parameters import suggest

Column = str | int
"""A name, or a position from 0."""

# The likeliest first.
TIME_WORDS = ("t", "time", "timestamp", "datetime", "date", "seconds", "frame", "day", "year")
SAMPLE_ROWS = 200


def choose_columns(
    table: pd.DataFrame,
    *,
    time: Column | None,
    values: Column | Sequence[Column] | None,
    truth: Column | None,
    id: Column | None,
    sensors: Any = None,
    network: Any = None,
) -> Observations:
    """Take the columns that the options name, and guess the rest from those left."""
    names = list(table.columns)
    time_name, truth_name, id_name = (
        None if column is None else _find(column, option, names)
        for option, column in (("time", time), ("truth", truth), ("id", id))
    )
    value_names = None if values is None else [_find(c, "values", names) for c in _listed(values)]

    taken = {time_name, truth_name, id_name, *(value_names or [])}
    # "Unnamed" is what pandas calls the row numbers that it saved without a heading.
    free = [name for name in names if name not in taken and not name.startswith("Unnamed: ")]
    truth_name = truth_name or _claim("truth", free)
    id_name = id_name or _claim("id", free)
    kind: Callable[..., Observations] = Observations
    looks_like_pulses = all(positions_of(name, free) for name in ("amplitude", "sensor"))
    looks_like_roads = all(positions_of(name, free) for name in ("speed", "segment", "position"))
    if sensors is not None or (looks_like_pulses and values is None):
        if sensors is None:
            raise ValueError(
                "These are pulses, which need a JSON file of their sensors' places and constants: "
                "give it as sensors=, or upload it too. To fit amplitudes as curves, use values=."
            )
        value_names = value_names or [_require("amplitude", free, table)]
        heard_by = _identities(table[_require("sensor", free, table)])
        kind = partial(Pulses, sensor=heard_by, sensors=sensors)
    elif network is not None or (looks_like_roads and values is None):
        value_names = value_names or [_require(name, free, table) for name in ("speed", "position")]
        segment = _identities(table[_require("segment", free, table)])
        kind = partial(Readings, segment=segment, network=network)
    time_name = time_name or _claim_time(table, free)
    if value_names is None:
        value_names = _guess_values(table, free)

    chosen = [time_name, *value_names]
    if len(set(chosen)) < len(chosen):
        raise ValueError(f"time= and values= must name different columns, not {chosen}.")
    return kind(
        _times(table[time_name]),
        np.column_stack([_numbers(table[name]) for name in value_names]),
        truth=None if truth_name is None else _identities(table[truth_name]),
        id=None if id_name is None else _identities(table[id_name]),
        names=chosen,
    )


def positions_of(column: object, names: Sequence[str]) -> list[int]:
    """Where a column is, if anywhere. A name in another case will do, if none is exact."""
    if isinstance(column, str):
        exact = [place for place, name in enumerate(names) if name == column]
        return exact or [i for i, name in enumerate(names) if name.lower() == column.lower()]
    if isinstance(column, numbers.Integral) and -len(names) <= int(column) < len(names):
        return [int(column) % len(names)]
    return []


def _listed(values: Column | Sequence[Column]) -> list[Column]:
    listed = [values] if isinstance(values, str) or not isinstance(values, Iterable) else [*values]
    if not listed:
        raise ValueError("values= must name at least one column.")
    return listed


def _find(column: object, option: str, names: Sequence[str]) -> str:
    if isinstance(column, bool) or not isinstance(column, str | numbers.Integral):
        raise TypeError(f"{option}= takes a column's name or its position from 0, not {column!r}.")
    places = positions_of(column, names)
    if not places:
        raise ValueError(f"There is no column {column!r} for {option}=.{suggest(column, names)}")
    return names[places[0]]


def _claim(name: str, free: list[str]) -> str | None:
    places = positions_of(name, free)
    return free.pop(places[0]) if places else None


def _require(name: str, free: list[str], table: pd.DataFrame) -> str:
    if (found := _claim(name, free)) is None:
        raise ValueError(f"This kind of data needs a column named {name}. {_listing(table)}")
    return found


def _claim_time(table: pd.DataFrame, free: list[str]) -> str:
    named = (free[place] for word in TIME_WORDS for place in positions_of(word, free))
    worded = (
        name for word in TIME_WORDS for name in free if word in re.split(r"[\W_]+", name.lower())
    )
    dated = (name for name in free if table[name].dtype.kind in "Mm")
    name = next(iter([*named, *worded, *dated, *free]), None)
    if name is None:
        raise ValueError(f"No column is left for the time. Name one with time=. {_listing(table)}")
    free.remove(name)
    return name


def _guess_values(table: pd.DataFrame, free: list[str]) -> list[str]:
    named = [name for axis in "xyz" if (name := _claim(axis, free))]
    guessed = named or [name for name in free if _is_mostly_numbers(table[name])]
    if not guessed:
        raise ValueError(
            "No column of numbers is left to fit, besides the time. Name the columns with time= "
            f"and values=, and separate a file's by commas, semicolons or tabs. {_listing(table)}"
        )
    return guessed


def _listing(table: pd.DataFrame) -> str:
    return f"The columns are: {', '.join(map(repr, table.columns)) or 'none'}."


def _is_mostly_numbers(column: pd.Series[Any]) -> bool:
    """A few stray words do not hide a column: they get an error that says where they are."""
    if column.dtype.kind in "bcMm":
        return False
    sample = column.dropna().head(SAMPLE_ROWS).astype(object)
    return column.empty or 2 * pd.to_numeric(sample, errors="coerce").count() > len(sample)


def _times(column: pd.Series[Any]) -> NDArray[Any]:
    if column.dtype.kind == "m":
        return column.to_numpy()
    if column.dtype.kind in "biufc" or _is_mostly_numbers(column):
        return _numbers(column, "time")
    dates = pd.to_datetime(column, format="ISO8601", utc=True, errors="coerce")
    _refuse_unread(column, dates, "a number or an ISO date such as 2024-05-31 14:00", "time")
    return dates.dt.tz_localize(None).to_numpy()


def _numbers(column: pd.Series[Any], option: str = "values") -> Floats:
    if column.dtype.kind in "cMm":
        raise TypeError(
            f"Column {column.name!r} holds {column.dtype}, not real numbers. "
            f"Choose another with {option}=."
        )
    plain = column if column.dtype.kind in "biuf" else column.astype(object)
    parsed = pd.to_numeric(plain, errors="coerce")
    _refuse_unread(column, parsed, "a number", option)
    return parsed.to_numpy(dtype=np.float64, na_value=np.nan)


def _identities(column: pd.Series[Any]) -> NDArray[Any]:
    return column.to_numpy(dtype=object if column.hasnans else None)


def _refuse_unread(
    column: pd.Series[Any], parsed: pd.Series[Any], expected: str, option: str
) -> None:
    for row in np.flatnonzero(parsed.isna() & column.notna()):
        cell = str(column.iloc[row])
        if cell.strip():
            raise ValueError(
                f"Column {column.name!r} has {cell[:40]!r} in row {row}, counting from 0, which is "
                f"not {expected}. Correct it, make it blank, or choose another column with "
                f"{option}=."
            )
