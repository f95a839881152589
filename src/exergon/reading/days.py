"""Representative days: a few days of equal periods, each of which stands for so many days of the year."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError
from exergon.horizon import DAY, Horizon
from exergon.measures import HOUR, NUMBER, POSITIVE, TIME
from exergon.reading import schema
from exergon.reading.inputs import Inputs
from exergon.reading.table_files import MAX_PERIODS, TimedTable
from exergon.reading.tables import Table, as_text
from exergon.reading.tables.headers import is_data
from exergon.reading.times.axis import Axis, usual_step

_PATH = ("periods", "days")
_DAYS_IN_A_YEAR = (364, 366)
"""From 52 weeks to a leap year."""


def listed_days(inputs: Inputs, entry: schema.Periods, step: float | None) -> Horizon:
    if not isinstance(entry.days, dict) or not entry.days:
        raise InputError("say how many days each stands for, as in {winter: 120, summer: 245}; or give a 'file'", _PATH)
    counts = np.array([_count(inputs, name) for name in entry.days])
    length = _periods_a_day(inputs, step)
    if len(counts) * length > MAX_PERIODS:
        raise InputError(f"a model can have at most {MAX_PERIODS:,} periods", _PATH)
    return _horizon(inputs, list(entry.days), counts, length, first=0)


def _count(inputs: Inputs, name: str) -> float:
    """It is a plain number, or a time such as ``120 days``."""
    _, measure = inputs.add_any((*_PATH, name), [NUMBER, TIME], POSITIVE)
    return inputs.fixed((*_PATH, name), measure, POSITIVE) / (DAY if measure is TIME else 1)


def days_of_table(
    inputs: Inputs, entry: schema.Periods, timed: TimedTable, step: float | None, expected: Collection[str]
) -> tuple[Horizon, Axis | None]:
    """Each 24 h of rows are one day. There is an axis if the rows have dates."""
    table, written = timed.table, timed.written
    if not isinstance(entry.days, str):
        raise InputError("beside a file, this is the name of a column", _PATH)
    if written and step is None:
        step = usual_step(written.stamps.wall)
    length = _periods_a_day(inputs, step)
    if len(table.rows) % length:
        message = f"{len(table.rows):,} rows are no whole days of {length} periods; check the 'step' under periods"
        raise table.fault(None, None, message)
    counts = _counts(table, table.column(entry.days), length)
    if written is None:
        return _horizon(inputs, _names(table, length, expected), counts, length, first=0), None

    times = written.stamps.times_of_day.reshape(-1, length)
    is_out_of_step = (times - times[0, 0] - np.arange(length) * DAY / length) % DAY != 0
    if is_out_of_step.any():
        message = f"each day needs the same {length} times, in order and {TIME.show(DAY / length)} apart"
        raise table.fault(int(is_out_of_step.argmax()), written.column, message)
    if written.cycle == "day":
        return _horizon(inputs, _names(table, length, expected), counts, length, int(times[0, 0])), None
    axis = timed.axis(inputs, "skip", DAY / length)
    axis = axis.take(np.argsort(axis.rows))
    horizon = _horizon(inputs, _names(table, length, expected), counts, length, first=0)
    return replace(horizon, labels=tuple(axis.labels()), starts=axis.wall), axis


def _periods_a_day(inputs: Inputs, step: float | None) -> int:
    if step is None:
        inputs.notes.assume("periods.step", "1 h", "the default")
    count = DAY / (step or HOUR)
    if not np.isclose(count, round(count), rtol=1e-9, atol=0):
        raise InputError("a day must be a whole number of steps", ("periods", "step"))
    return round(count)


def _counts(table: Table, column: int, length: int) -> Array:
    by_day = table.numbers(column).reshape(-1, length)
    if (by_day <= 0).any():
        raise table.fault(int((by_day <= 0).argmax()), column, "a day must stand for more than 0 days")
    differs = by_day != by_day[:, :1]
    if differs.any():
        message = f"the {length} rows of a day must have the same number here; check the 'step' under periods"
        raise table.fault(int(differs.argmax()), column, message)
    return by_day[:, 0]


def _names(table: Table, length: int, expected: Collection[str]) -> list[str]:
    """The words of the columns that change only from day to day, such as a season, if they tell the days apart."""
    taken = table.used | {table.find(name) for name in expected}
    columns = []
    for column in range(len(table.headings)):
        cells = table.peek(column)
        if column in taken or table.is_ignored(column, by_name=True) or any(map(is_data, cells[::length])):
            continue
        if all(cell == cells[row - row % length] != "" for row, cell in enumerate(cells)):
            columns.append(column)
    names = [" ".join(as_text(row[column]) for column in columns) for row in table.rows[::length]]
    if not columns or len(set(names)) < len(names):
        return [f"day {number + 1}" for number in range(len(names))]
    table.used.update(columns)
    return names


def _horizon(inputs: Inputs, names: Sequence[str], counts: Array, length: int, first: int) -> Horizon:
    """``first`` is the seconds after midnight at which each day begins."""
    fewest, most = _DAYS_IN_A_YEAR
    if not fewest <= round(counts.sum()) <= most:
        inputs.notes.warn(f"The representative days add up to {counts.sum():g} days, and not to a year.")
    moments = (first + np.arange(length) * DAY / length).round() % DAY
    unit = "s" if (moments % 60).any() else "m"
    times = [
        text.partition("T")[2] for text in moments.astype("datetime64[s]").astype(f"datetime64[{unit}]").astype(str)
    ]
    labels = tuple(f"{name} {time}" for name in names for time in times)
    return Horizon(labels, counts.repeat(length) * DAY / length, in_sequence=False, day_length=length)
