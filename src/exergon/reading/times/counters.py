"""A column that numbers the hours of each day, or its half or quarter hours, from 0 or from 1."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from exergon.reading.tables import Cell, Table, as_text
from exergon.reading.tables.stamps import DAY, HOUR, MINUTE, Seconds, Stamps
from exergon.reading.times.clocks import Zone, times_through_a_day
from exergon.reading.times.written import Hint, Marks, Written, hint_in_name, words_of

HOUR_NAMES = (
    "hour",
    "hr",
    "hh",
    "he",
    "hour ending",
    "hourending",
    "hour of day",
    "stunde",
    "heure",
    "hora",
    "ora",
    "uur",
)
_MINUTE_NAMES = ("minute", "minutes", "min")
_HOURS = 24
_STEPS_IN_A_DAY = (288, 144, 96, 48, _HOURS)
"""Of 5, 10, 15, 30 and 60 minutes."""
_MOSTLY = 0.9
"""A few of a counter's steps are not 1, where rows are missing or the clocks change."""
_FIRST_ROWS = 3


def _is_whole(cell: Cell) -> bool:
    return bool(re.fullmatch(r"\d{1,4}(\.0+)?", as_text(cell)))


def starts_with_whole_numbers(table: Table, column: int) -> bool:
    return all(_is_whole(row[column]) for row in table.rows[:_FIRST_ROWS])


def whole_numbers(table: Table, column: int) -> Seconds:
    cells = table.cells(column)
    for row, cell in enumerate(cells):
        if not _is_whole(cell):
            raise table.fault(row, column, f"'{cell}' is not a whole number")
    return np.array([int(float(as_text(cell))) for cell in cells], dtype=np.int64)


def counter_column(table: Table, dates: Stamps, taken: set[int]) -> int | None:
    """Known by its name, or else by counting up through each day."""
    days_repeat = len(np.unique(dates.midnights)) < len(dates.midnights)
    free = [column for column in range(len(table.headings)) if column not in taken]
    numbered = [column for column in free if starts_with_whole_numbers(table, column)]
    names = (*HOUR_NAMES, "hours", "time") if days_repeat else HOUR_NAMES
    for column in numbered:
        if words_of(table, column) in names:
            return column
    if days_repeat:
        for column in numbered:
            cells = table.peek(column)
            if all(map(_is_whole, cells)) and _steps_in_a_day(np.array(cells, dtype=float), dates.midnights):
                return column
    return None


def from_counter(table: Table, counter: int, days: Written, zone: Zone | None, marks: Marks | None) -> Written:
    """``days`` has each row's date. ``marks`` is what the model says of the table's times."""
    midnights = days.stamps.midnights
    counts = whole_numbers(table, counter)
    in_a_day = _HOURS
    if words_of(table, counter) not in HOUR_NAMES:
        in_a_day = _steps_in_a_day(counts, midnights) or _HOURS
    step = DAY // in_a_day
    too_late = counts * step > DAY + HOUR
    if too_late.any():
        row = int(too_late.argmax())
        raise table.fault(row, counter, f"a day has no hour {counts[row]}")

    minutes = table.find(*_MINUTE_NAMES) if in_a_day == _HOURS else None
    if minutes is not None:  # so these are hours on the clock
        times = counts * HOUR + whole_numbers(table, minutes) * MINUTE
        return replace(days, stamps=replace(days.stamps, times_of_day=times))

    hint = _numbering(counts, in_a_day, marks, hint_in_name(table, counter))
    from_zero = counts - 1 if hint.marks == "end" else counts
    starts = replace(days.stamps, times_of_day=_times_on_the_clock(midnights, from_zero, step, zone))
    return replace(days, stamps=starts, marks_start=True, hint=hint)


def _numbering(counts: Seconds, in_a_day: int, marks: Marks | None, in_name: Hint | None) -> Hint:
    """Whether the number 1 is the first hour of the day, as its end, or the second, as its start."""
    if counts.min() > 0 and counts.max() >= in_a_day:
        return Hint("end", f"they are numbered up to {in_a_day}, so 1 is the first of the day")
    if marks:
        return Hint(marks, "")
    if counts.min() == 0:
        return Hint("start", "they are numbered from 0")
    if in_name:
        return in_name
    if counts.min() == 1:
        return Hint("end", "they are numbered from 1, which is taken as the first of the day", doubtful=True)
    return Hint("start", f"{counts[0]} is taken as the hour on the clock", doubtful=True)


def _times_on_the_clock(midnights: Seconds, from_zero: Seconds, step: int, zone: Zone | None) -> Seconds:
    """Markets count on through a clock change, so that a day has the hours 1 to 23, or 1 to 25."""
    times = from_zero * step
    for rows in _days_in_turn(midnights):
        is_counted_through = np.array_equal(from_zero[rows], np.arange(len(rows)))
        is_cut_off = len(rows) * step < DAY and rows[-1] == len(times) - 1
        if is_counted_through and not is_cut_off:
            through_the_day = times_through_a_day(int(midnights[rows[0]]), len(rows), step, zone)
            if through_the_day is not None:
                times[rows] = through_the_day
    return times


def _days_in_turn(midnights: Seconds) -> list[Seconds]:
    """The rows of each run of one date."""
    return np.split(np.arange(len(midnights)), np.flatnonzero(np.diff(midnights)) + 1)


def _steps_in_a_day(counts: np.ndarray, midnights: Seconds) -> int | None:
    """If these numbers count up through the day, to 24, 48, 96 or so."""
    within_a_day = np.diff(midnights) == 0
    if not within_a_day.any() or (np.diff(counts)[within_a_day] == 1).mean() < _MOSTLY:
        return None
    first = 0 if counts.min() == 0 else 1
    lengths = {int(counts[rows].max()) - first + 1 for rows in _days_in_turn(midnights)}
    return next((each for each in _STEPS_IN_A_DAY if each in lengths), None)
