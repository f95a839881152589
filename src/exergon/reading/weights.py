"""The column that says how many hours each row of a table stands for."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError
from exergon.measures import HOUR, HOURS_IN_A_YEAR, NUMBER, TIME
from exergon.reading.column_units import unit_in_table
from exergon.reading.inputs import Inputs
from exergon.reading.tables import Table

NAMES = ("hours", "duration", "weight")
_YEARS = [hours * HOUR for hours in HOURS_IN_A_YEAR]


def read_weights(inputs: Inputs, table: Table, column: int) -> Array:
    """Seconds."""
    durations = _as_seconds(inputs, table, column)
    if (durations <= 0).any():
        raise table.fault(int((durations <= 0).argmax()), column, "a period must last longer than 0 h")
    return durations


def _as_seconds(inputs: Inputs, table: Table, column: int) -> Array:
    unit = unit_in_table(table.unit(column), inputs.units)
    if unit is None or (unit.dimension == NUMBER.dimension and "/" in unit.label):
        # Hours a year are hours.
        unit = unit_in_table(table.unit(column).partition("/")[0], inputs.units) or TIME.unit
    if unit.dimension != TIME.dimension:
        raise table.fault(None, column, f"a period's weight is a time, but this is in {unit.label}")
    return table.numbers(column) * unit.factor


def candidate(table: Table, used_by_name: set[int]) -> int | None:
    """A column that is called like one of weights, and is neither a series of the model nor a part of the times."""
    column = table.find(*NAMES)
    return None if column in used_by_name | table.used or table.is_ignored(column, by_name=True) else column


def counts_rows(table: Table, column: int) -> bool:
    """Whether it goes 0, 1, 2 or 1, 2, 3, as a column that numbers the hours does."""
    with suppress(InputError):
        numbers = table.numbers(column)
        return len(numbers) > 2 and numbers[0] in (0, 1) and bool((np.diff(numbers) % 24 == 1).all())
    return False


def weighs_timed_rows(inputs: Inputs, table: Table, column: int, durations: Array) -> bool:
    """Whether the column is meant as weights, though the rows follow one another and have their own ``durations``."""
    try:
        seconds = _as_seconds(inputs, table, column)
    except InputError:
        seconds = np.zeros(1)
    if len(seconds) == len(durations) and np.allclose(seconds, durations, rtol=0, atol=1):
        return False  # it only repeats them
    table.used.discard(column)
    if seconds.max() <= durations.max() + HOUR * (durations.max() > HOUR):
        return False  # such as the hours of sunshine in a day
    if np.isclose(seconds.sum(), _YEARS, rtol=0, atol=HOUR).any():
        return True
    name = table.name(column)
    raise table.fault(
        None,
        column,
        f"each row lasts {durations[0] / HOUR:g} h, but this column may say how many hours it stands for; "
        f"under periods, add hours: {name} if it does, or else ignore: {name}",
    )
