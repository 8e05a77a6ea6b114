"""Tables as CSV that a spreadsheet opens as they are meant."""

import re
from typing import Any

import pandas as pd

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
_SIGNED_NUMBER = re.compile(r" *[+-][0-9.,]*[0-9][.,]?([eE][+-]?[0-9]+)?")


def as_csv(table: pd.DataFrame) -> bytes:
    columns = {place: _defused_column(column) for place, (_, column) in enumerate(table.items())}
    headings = [_defused(str(name)) for name in table.columns]
    text = pd.DataFrame(columns).to_csv(index=False, header=headings, lineterminator="\r\n")
    # Without the byte-order mark, Excel takes UTF-8 for the local code page.
    return text.encode("utf-8-sig", errors="replace")


def _defused_column(column: pd.Series) -> pd.Series:
    if column.dtype.kind in "biufM":
        return column
    cells = column.astype(object).where(column.notna(), None)
    return pd.Series([_defused(cell) for cell in cells], column.index, dtype=object)


def _defused(cell: Any) -> str:
    """A leading apostrophe makes a spreadsheet take a cell as text."""
    text = "" if cell is None else str(cell)
    return f"'{text}" if _FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text) else text
