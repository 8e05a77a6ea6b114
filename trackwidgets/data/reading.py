"""Files and tables, as observations."""

from collections.abc import Sequence
from typing import Any

from trackwidgets.data.columns import Column, choose_columns
from trackwidgets.data.observations import Observations
from trackwidgets.data.tables import as_table


def read(
    source: Any,
    *,
    time: Column | None = None,
    values: Column | Sequence[Column] | None = None,
    truth: Column | None = None,
    id: Column | None = None,
    network: Any = None,
    sensors: Any = None,
) -> Observations:
    """Read observations from a CSV file or a table.

    Columns are given by name, or by position from 0. Those named t, x, y, z, truth and id need no
    option; without them, the time and the values are guessed.

    Args:
        source: a path, an open file, or a pandas, polars or Arrow table. Observations come back
            as they are.
        time: the column of times, as numbers or ISO dates.
        values: the column or columns to fit.
        truth: the column that gives each row's true track, -1 for clutter.
        id: the column that gives each row's individual.
        network: for road readings, in the columns t, speed, segment and position: a JSON file or
            a dict with the segments and their links.
        sensors: for pulses, in the columns t, amplitude and sensor: a JSON file or a dict with
            the sensors' places and constants.
    """
    if isinstance(source, Observations):
        if any(option is not None for option in (time, values, truth, id, network, sensors)):
            raise TypeError(
                "Observations have their columns already. To choose again, read their .to_frame()."
            )
        return source
    identifiers = [
        "truth" if truth is None else truth,
        "id" if id is None else id,
        "sensor",
        "segment",
    ]
    table = as_table(source, as_text=identifiers)
    return choose_columns(
        table, time=time, values=values, truth=truth, id=id, network=network, sensors=sensors
    )
