"""Files and tables, as observations."""

from typing import Any

from trackwidgets.data.observations import Observations


def read(source: Any) -> Observations:
    """Observations as they are."""
    if not isinstance(source, Observations):
        raise TypeError(f"Cannot read a {type(source).__name__}.")
    return source
