"""The periods of a model: their names, times and durations, from a table or from the file itself."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, listing
from exergon.horizon import Horizon
from exergon.measures import HOUR, POSITIVE, TIME
from exergon.reading import schema, weights
from exergon.reading.days import days_of_table, listed_days
from exergon.reading.inputs import Inputs
from exergon.reading.table_files import MAX_PERIODS, TimedTable, read_table, read_zone, with_times
from exergon.reading.tables import Table, as_text
from exergon.reading.tables.stamps import DAY, TimeFault, read_stamps
from exergon.reading.times.axis import Axis, Positions, axis_from, shown

_PATH = ("periods",)
_LONGEST_HORIZON = 200 * 366 * DAY
_LABELS = ("name", "state", "period", "case")


@dataclass(frozen=True)
class Periods:
    horizon: Horizon
    axis: Axis | None = None
    """The span of time that each takes its values from, where they have times."""
    table: Table | None = None
    rows: Positions | None = None
    """The table's row for each."""


def read_periods(inputs: Inputs, entry: schema.Periods, expected: Collection[str]) -> Periods:
    """``expected`` are the columns that the model may take from the table."""
    step = None if entry.step is None else inputs.fixed((*_PATH, "step"), TIME, POSITIVE)
    if entry.days is not None:
        return _on_days(inputs, entry, step, expected)
    if entry.file is None:
        return _listed(inputs, entry, step)
    if entry.hours is not None and not isinstance(entry.hours, str):
        raise InputError("beside a file, this is the name of a column", (*_PATH, "hours"))
    if entry.start is not None:
        raise InputError("this goes with 'count' and 'step'; a table gives its own times", (*_PATH, "start"))
    table = read_table(inputs, _PATH, entry, expected, usual=[*_LABELS, *weights.NAMES])
    timed = with_times(inputs, _PATH, entry, table, months_count=False)
    periods = _from_table(inputs, entry, timed, step, expected)
    return periods if entry.count is None else _first(inputs, periods, entry.count)


def _on_days(inputs: Inputs, entry: schema.Periods, step: float | None, expected: Collection[str]) -> Periods:
    for key in ("hours", "count", "start"):
        if getattr(entry, key) is not None:
            raise InputError("this does not go with 'days', which give the periods and their weights", (*_PATH, key))
    if entry.file is None:
        _warn_of_keys_beside(inputs, entry, {"days", "step"})
        return Periods(listed_days(inputs, entry, step))
    weighing = [entry.days] if isinstance(entry.days, str) else []
    table = read_table(inputs, _PATH, entry, [*expected, *weighing], usual=_LABELS)
    timed = with_times(inputs, _PATH, entry, table, months_count=False)
    horizon, axis = days_of_table(inputs, entry, timed, step, expected)
    return Periods(horizon, axis, timed.table, np.arange(len(horizon)))


def _from_table(
    inputs: Inputs, entry: schema.Periods, timed: TimedTable, step: float | None, expected: Collection[str]
) -> Periods:
    table = timed.table
    if entry.hours is not None:
        return _weighted(inputs, timed, table.column(str(entry.hours)), expected)
    column = weights.candidate(table, {found for name in expected if (found := table.find(name)) is not None})
    if timed.written is None and step is None and column is not None:
        has_names = _labels(table, expected)[0] != "1"
        if has_names or not weights.counts_rows(table, column):
            return _weighted(inputs, timed, column, expected, is_guess=True)
        inputs.notes.assume("periods.step", "1 h", f"the column {table.name(column)} numbers the rows")
        step, column = HOUR, None

    try:
        periods = _in_sequence(inputs, timed, step, expected)
    except InputError:
        if column is None:
            raise
        return _weighted(inputs, timed, column, expected, is_guess=True)  # such as a few typical days
    durations = periods.horizon.durations
    if column is None or durations is None or periods.rows is None:
        return periods
    in_the_files_order = durations[np.argsort(periods.rows)]
    if weights.weighs_timed_rows(inputs, table, column, in_the_files_order):
        return _weighted(inputs, timed, column, expected, is_guess=True)
    return periods


def _in_sequence(inputs: Inputs, timed: TimedTable, step: float | None, expected: Collection[str]) -> Periods:
    table = timed.table
    if timed.written is None:
        count = len(table.rows)
        if not timed.entry.where:
            _warn_of_blank_rows(inputs, table)
        horizon = Horizon(_labels(table, expected), None if step is None else np.full(count, step))
        return Periods(horizon, None, table, np.arange(count))
    axis = timed.axis(inputs, timed.entry.gaps, step)
    _warn_of_gaps(inputs, timed, axis)
    durations = axis.durations.astype(float)
    if axis.cycle == "day":
        return Periods(Horizon(tuple(str(row + 1) for row in range(len(axis))), durations), axis, table, axis.rows)
    return Periods(Horizon(tuple(axis.labels()), durations, axis.wall), axis, table, axis.rows)


def _warn_of_blank_rows(inputs: Inputs, table: Table) -> None:
    """With no times to go by, a blank row among the others may be a period whose values are lost."""
    present = np.array(table.source.numbers)
    present = present[(present >= table.row_numbers[0]) & (present <= table.row_numbers[-1])]
    steps = np.diff(present)
    if steps.max(initial=1) == 1:
        return
    blank = np.setdiff1d(present[:-1][steps > steps.min(initial=2)] + 1, table.row_numbers)
    if len(blank) and len(set(steps.tolist())) > 1:
        rows = listing(map(str, blank.tolist()), most=5)
        inputs.notes.warn(f"{table.title}: blank rows are passed over, and do not count as periods: {rows}.")


def _warn_of_gaps(inputs: Inputs, timed: TimedTable, axis: Axis) -> None:
    left_out = axis.starts[1:] - axis.ends[:-1]
    if left_out.any():
        first = shown(axis.wall_ends[int((left_out > 0).argmax())])
        inputs.notes.assume("periods.gaps", "skip", f"{left_out.sum() / HOUR:g} h are left out, from {first} on")


def _weighted(
    inputs: Inputs, timed: TimedTable, column: int, expected: Collection[str], is_guess: bool = False
) -> Periods:
    table, written = timed.table, timed.written
    durations = weights.read_weights(inputs, table, column)
    if is_guess:
        inputs.notes.assume("periods.hours", table.name(column), "the hours that each row stands for, by its name")
    rows = np.arange(len(table.rows))
    if written is None or written.cycle == "day":
        return Periods(Horizon(_labels(table, expected), durations, in_sequence=False), None, table, rows)
    axis = _spans_of_weighted(timed.axis(inputs, "skip"), durations)
    return Periods(Horizon(tuple(axis.labels()), durations, axis.wall, in_sequence=False), axis, table, rows)


def _spans_of_weighted(axis: Axis, weights: Array) -> Axis:
    """A typical hour takes that hour's values, and a month its month's. A lone moment takes those of the moment."""
    axis = axis.take(np.argsort(axis.rows))
    is_a_span = (axis.durations <= DAY) | (abs(axis.durations - weights) <= HOUR)
    return replace(axis, durations=np.where(is_a_span, axis.durations, 1))


def _first(inputs: Inputs, periods: Periods, count: int) -> Periods:
    horizon, kept = periods.horizon, slice(count)
    if count > len(horizon):
        raise InputError(f"the table has only {len(horizon)} rows", (*_PATH, "count"))
    durations, starts = (None if each is None else each[kept] for each in (horizon.durations, horizon.starts))
    assert periods.rows is not None
    return Periods(
        replace(horizon, labels=horizon.labels[kept], durations=durations, starts=starts),  # type: ignore[arg-type]
        periods.axis and periods.axis.take(kept),
        periods.table,
        periods.rows[kept],
    )


def _labels(table: Table, expected: Collection[str]) -> tuple[str, ...]:
    column = table.find(*(label for label in _LABELS if label not in expected))
    if column is None and all(re.search(r"^\D*[^\W\d]", as_text(cell)) for cell in table.peek(0)):
        column = 0
    if column is not None and len(set(table.peek(column)) - {""}) == len(table.rows):
        return tuple(table.texts(column))
    return tuple(str(row + 1) for row in range(len(table.rows)))


def _listed(inputs: Inputs, entry: schema.Periods, step: float | None) -> Periods:
    if isinstance(entry.hours, dict | list) and entry.hours:
        _warn_of_keys_beside(inputs, entry, {"hours"})
        keys = list(entry.hours) if isinstance(entry.hours, dict) else list(map(str, range(len(entry.hours))))
        durations = np.array([inputs.fixed((*_PATH, "hours", key), TIME, POSITIVE) for key in keys])
        labels = keys if isinstance(entry.hours, dict) else [str(int(key) + 1) for key in keys]
        return Periods(Horizon(tuple(labels), durations, in_sequence=False))
    if entry.count is None:
        raise InputError("give a 'file', or 'hours' for each period, or a 'count' with a 'step'", _PATH)
    if entry.count > MAX_PERIODS:
        raise InputError(f"a model can have at most {MAX_PERIODS:,} periods", (*_PATH, "count"))
    if step is None:
        inputs.notes.assume("periods.step", "1 h", "the default")
    durations = np.full(entry.count, step or HOUR)
    if entry.start is None:
        _warn_of_keys_beside(inputs, entry, {"count", "step"})
        return Periods(Horizon(tuple(str(number + 1) for number in range(entry.count)), durations))
    _warn_of_keys_beside(inputs, entry, {"count", "step", "start", "time_zone", "dates"})
    axis = _from_start(inputs, entry, durations)
    return Periods(Horizon(tuple(axis.labels()), durations, axis.wall), axis)


def _from_start(inputs: Inputs, entry: schema.Periods, durations: Array) -> Axis:
    zone = read_zone(inputs, _PATH, entry)
    try:
        start = read_stamps([str(entry.start)], entry.dates)
    except TimeFault as fault:
        raise InputError(fault.message, (*_PATH, "start")) from None
    if durations.sum() > _LONGEST_HORIZON or durations[0] % 1:
        raise InputError("periods with a start last whole seconds, and at most 200 years in all", _PATH)
    return axis_from(int(start.wall[0]), float(start.offsets[0]), durations.astype(np.int64), zone)


def _warn_of_keys_beside(inputs: Inputs, entry: schema.Periods, used: set[str]) -> None:
    if unused := sorted(entry.model_fields_set - used - {"unit", "missing"}):
        inputs.notes.warn(
            f"periods does not use {listing(unused)}, beside {listing(sorted(used & entry.model_fields_set))}."
        )
