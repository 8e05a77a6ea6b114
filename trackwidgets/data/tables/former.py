"""Any source of rows, as a pandas table whose columns have distinct text names."""

from __future__ import annotations

import codecs
import csv
import io
import itertools
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import narwhals.stable.v1 as nw
import pandas as pd

from trackwidgets.data.columns import Column, positions_of
from trackwidgets.data.observations import unused_name

DELIMITERS = "\t;,"
BLANKS = ["", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NaT", "NULL", "null", "None"]
SAMPLE_CHARACTERS = 65_536


def as_table(source: Any, *, as_text: Sequence[Column]) -> pd.DataFrame:
    """The columns in `as_text`, where there are such, keep their exact spelling."""
    if isinstance(source, str | os.PathLike):
        return _parse_csv(_decode(_file_contents(source)), as_text)
    if isinstance(source, pd.DataFrame):
        return _from_pandas(source)
    frame = nw.from_native(source, pass_through=True)
    if isinstance(frame, nw.DataFrame | nw.LazyFrame):
        return _from_narwhals(frame.lazy().collect(), as_text)
    if callable(getattr(source, "read", None)):
        contents = source.read()
        return _parse_csv(contents if isinstance(contents, str) else _decode(contents), as_text)
    raise TypeError(
        f"Cannot read a {type(source).__name__}. Give a path, an open file, or a pandas, polars "
        "or Arrow table; for arrays, use Observations(t, y)."
    )


def _file_contents(source: str | os.PathLike[str]) -> bytes:
    name = os.fspath(source)
    if re.match(r"[a-zA-Z][\w+.-]+://", name):
        raise ValueError(f"{name!r} is a URL. Download the file, and give its path.")
    if "\n" in name:
        raise ValueError("A string is taken as a path. To read CSV text, wrap it in io.StringIO.")
    path = Path(name).expanduser()
    try:
        return path.read_bytes()
    except OSError as error:
        raise ValueError(
            f"Cannot read {path.absolute()}: {error.strerror}. Give the path of a CSV file."
        ) from None


def _decode(contents: bytes) -> str:
    wide = contents.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return contents.decode("utf-16" if wide else "utf-8")
    except UnicodeDecodeError:
        return contents.decode("cp1252", errors="replace")


def _parse_csv(text: str, as_text: Sequence[Column]) -> pd.DataFrame:
    text = text.removeprefix("\ufeff").lstrip("\r\n ")
    sample = text[:SAMPLE_CHARACTERS]
    if "\0" in sample:
        raise ValueError("This is not a text file. Save the table as CSV, and read that.")
    if not sample.strip():
        raise ValueError("The file is empty, or was already read to its end. Give one with rows.")
    delimiter = max(DELIMITERS, key=lambda mark: _width(_first_rows(sample, mark)))
    first, *others = _first_rows(sample, delimiter)
    headed = not _is_number_or_date(next((cell for cell in first if cell.strip()), ""))
    headings = first if headed else [f"column {place}" for place in range(len(first))]
    # A delimiter at the end of each row is harmless, but pandas would drop any cell after it.
    surplus = others[0][len(first) :] if others else []
    if any(surplus):
        raise ValueError("The second row has more cells than the first. Give every column a name.")
    names = _distinct([*headings, *surplus])
    texts = {names[place] for column in as_text for place in positions_of(column, names)}
    try:
        return pd.read_csv(
            io.BytesIO(text.encode()),
            sep=delimiter,
            decimal="," if delimiter == ";" and re.search(r"\d,\d", sample) else ".",
            header=None,
            skiprows=int(headed),
            names=names,
            index_col=False,
            dtype=dict.fromkeys(texts, object),
            na_values={name: [""] if name in texts else BLANKS for name in names},
            keep_default_na=False,
            skipinitialspace=True,
            low_memory=False,
        )
    except pd.errors.ParserError as error:
        cause = str(error).rpartition("error: ")[2].strip()
        raise ValueError(f"The file is not a regular table ({cause}). Correct that row.") from None


def _first_rows(sample: str, delimiter: str) -> list[list[str]]:
    rows = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter, skipinitialspace=True)
    return list(itertools.islice(filter(None, rows), 2))


def _width(rows: list[list[str]]) -> int:
    """Whether, and how far, a delimiter splits both rows. Decimal commas split only by chance."""
    return min(2, *map(len, rows))


def _is_number_or_date(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[.,]?\d[-+\d.,:eETZ ]*", cell.strip()))


def _distinct(names: Iterable[object]) -> list[str]:
    taken: list[str] = []
    for place, name in enumerate(names):
        taken.append(unused_name(str(name).strip() or f"Unnamed: {place}", taken))
    return taken


def _from_pandas(frame: pd.DataFrame) -> pd.DataFrame:
    """A named or dated index counts as further columns, after the others."""
    columns = list(frame.items())
    for level, name in enumerate(frame.index.names):
        index = frame.index.get_level_values(level)
        if name is not None or isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
            columns.append(("time" if name is None else name, index.to_series()))
    names = _distinct(name for name, _ in columns)
    return pd.DataFrame(dict(zip(names, (column.array for _, column in columns), strict=True)))


def _from_narwhals(frame: nw.DataFrame[Any], as_text: Sequence[Column]) -> pd.DataFrame:
    names = _distinct(frame.columns)
    texts = {place for column in as_text for place in positions_of(column, names)}
    columns = {}
    for place, name in enumerate(names):
        series = frame.get_column(frame.columns[place])
        # NumPy would turn long integers with blanks into inexact floats.
        exact = place in texts and series.null_count()
        columns[name] = pd.Series(series.to_list(), dtype=object) if exact else series.to_numpy()
    return pd.DataFrame(columns)
