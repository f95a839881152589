"""Finds the columns that say when each row of a table is, and reads them as the table's clock showed it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from exergon.errors import InputError
from exergon.reading.tables import Cell, Table, as_text, stamps
from exergon.reading.tables.headers import TIME_NAMES
from exergon.reading.tables.stamps import ANY_YEAR, DAY, HOUR, Order, Stamps, TimeFault
from exergon.reading.times.clocks import Zone
from exergon.reading.times.counters import (
    HOUR_NAMES,
    counter_column,
    from_counter,
    starts_with_whole_numbers,
    whole_numbers,
)
from exergon.reading.times.ranges import (
    DATE_AND_RANGE,
    RANGE,
    are_dates_and_ranges,
    ends_on_the_clock,
    is_date_and_range,
    is_on_a_clock,
    times_of_day,
    with_ranges,
)
from exergon.reading.times.written import Marks, Written, hint_in_name, words_of

_PARTS = {
    "year": ("year", "yr", "yyyy", "jahr", "année", "año", "anno", "jaar"),
    "month": ("month", "mo", "mon", "monat", "mois", "mes", "mese", "maand"),
    "day": ("day", "dy", "dd", "tag", "jour", "día", "dia", "giorno", "dag"),
}
_FIRST_ROWS = 3


class TimeColumns:
    def __init__(self, table: Table, zone: Zone | None, marks: Marks | None) -> None:
        self._table, self._zone, self._marks = table, zone, marks
        self._all = range(len(table.headings))

    def read(self, named: int | None, months_count: bool) -> Written | None:
        """From the ``named`` column, or the first that has dates. Months' names are times only if they count."""
        table = self._table
        column = self.date_column() if named is None else named
        try:
            if column is not None:
                return self._from_dates(column)
            if parts := self._calendar_columns():
                column = parts["day"]
                return self._with_time_of_day(column, self._from_parts(parts), set(parts.values()))
            for column in self._all:
                if months_count and all(stamps.month_as_date(cell) for cell in self._first(column)):
                    return self._from_dates(column)
                if all(map(is_on_a_clock, self._first(column))) and self._is_called_time(column):
                    return self._from_times_of_day(column)
        except TimeFault as fault:
            raise table.fault(fault.row, column, fault.message) from None
        return None

    def _first(self, column: int) -> list[Cell]:
        return [row[column] for row in self._table.rows[:_FIRST_ROWS]]

    def _is_called_time(self, column: int) -> bool:
        return column == 0 or words_of(self._table, column) in (*TIME_NAMES, *HOUR_NAMES, "hours")

    def date_column(self) -> int | None:
        ends_last = sorted(self._all, key=lambda column: hint_in_name(self._table, column) is not None)
        for column in ends_last:
            if any(stamps.is_stamp(cell) or is_date_and_range(cell) for cell in self._first(column)):
                return column
        for column in self._all:
            is_called_so = not TIME_NAMES.isdisjoint(words_of(self._table, column).split())
            if is_called_so and (stamps.is_date(self._first(column)[0]) or self._counted(column)):
                return column
        return None

    def _counted(self, column: int) -> Stamps | None:
        """The column as dates, if it counts a spreadsheet's days or the seconds since 1970."""
        was_used = column in self._table.used
        with suppress(InputError):
            if counted := stamps.from_counts(self._table.numbers(column)):
                return counted
        if not was_used:
            self._table.used.discard(column)
        return None

    def _order(self, column: int) -> Order | None:
        """As the model says, or a header such as ``Date (MM/DD/YYYY)``."""
        pattern = re.search(r"\b(?:(dd|tt|jj)[-/.]mm|mm[-/.]dd)[-/.](?:yy|jj|aa)", self._table.headers[column].lower())
        if self._table.layout.dates or pattern is None:
            return self._table.layout.dates
        return "day_first" if pattern[1] else "month_first"

    def dates(self, column: int, cells: Sequence[Cell]) -> Stamps:
        if stamps.month_as_date(cells[0]):
            cells = [stamps.month_as_date(cell) or cell for cell in cells]
        elif not stamps.is_date(cells[0]) and (counted := self._counted(column)):
            return counted
        return stamps.read_stamps(cells, self._order(column))

    def _from_dates(self, column: int) -> Written:
        cells = self._table.cells(column)
        if are_dates_and_ranges(cells):
            found = [DATE_AND_RANGE.fullmatch(as_text(cell)) for cell in cells]
            days = self.dates(column, [each[1] if each else "" for each in found])
            return with_ranges(column, days, [each[2] if each else "" for each in found])
        if stamps.split_span(cells[0])[1] != "":
            starts, ends = zip(*map(stamps.split_span, cells), strict=True)
            first = self.dates(column, starts)
            if stamps.is_date(ends[0]):
                return Written(column, first, self._same_order(first, column, ends), marks_start=True)
            return Written(column, first, ends_on_the_clock(first, times_of_day(ends)), marks_start=True)
        if isinstance(cells[0], str) and " - " in cells[0]:
            cells = [stamps.split_span(cell)[0] for cell in cells]
        if "" in cells and self._clock_column({column}) is not None:
            cells = _filled_down(cells)  # the date stands only in each day's first row
        found_dates = self.dates(column, cells)
        if (end_column := self._end_column(column)) is not None and not self._has_clock(found_dates, {column}):
            ends_found = self._same_order(found_dates, column, self._table.cells(end_column))
            return Written(column, found_dates, ends_found, marks_start=True)
        return self._with_time_of_day(column, found_dates, {column})

    def _same_order(self, starts: Stamps, column: int, cells: Sequence[Cell]) -> Stamps:
        return stamps.read_stamps(cells, self._order(column) or starts.order)

    def _end_column(self, start: int) -> int | None:
        for column in self._all:
            if column != start and hint_in_name(self._table, column) and stamps.is_stamp(self._first(column)[0]):
                return column
        return None

    def _calendar_columns(self) -> dict[str, int]:
        found = {part: self._table.find(*names) for part, names in _PARTS.items()}
        parts = {part: column for part, column in found.items() if column is not None}
        if not {"month", "day"} <= parts.keys():
            return {}
        return parts if all(starts_with_whole_numbers(self._table, column) for column in parts.values()) else {}

    def _from_parts(self, parts: dict[str, int]) -> Stamps:
        months, days = (whole_numbers(self._table, parts[part]).tolist() for part in ("month", "day"))
        years = whole_numbers(self._table, parts["year"]).tolist() if "year" in parts else [ANY_YEAR] * len(days)
        dates = [f"{day}.{month}.{year:02}" for year, month, day in zip(years, months, days, strict=True)]
        return replace(stamps.read_stamps(dates, "day_first"), yearless="year" not in parts)

    def _clock_column(self, taken: set[int]) -> int | None:
        """The first with times of day or ranges of them, beside the date or under a name that says so."""
        for column in self._all:
            first = self._first(column)
            is_beside = column - 1 in taken or self._is_called_time(column)
            if column not in taken and is_beside and all(map(is_on_a_clock, first)):
                return column
        return None

    def _has_clock(self, dates: Stamps, taken: set[int]) -> bool:
        return not dates.times_of_day.any() and self._clock_column(taken) is not None

    def _with_time_of_day(self, column: int, dates: Stamps, taken: set[int]) -> Written:
        written = Written(
            column, dates, hint=hint_in_name(self._table, column), cycle="year" if dates.yearless else None
        )
        if dates.times_of_day.any():
            return written
        if (clock := self._clock_column(taken)) is not None:
            return replace(self._from_clock(written, clock), cycle=written.cycle)
        if (counter := counter_column(self._table, dates, taken)) is not None:
            return from_counter(self._table, counter, written, self._zone, self._marks)
        return replace(written, whole_days=True)

    def _from_clock(self, days: Written, clock: int) -> Written:
        cells = self._table.cells(clock)
        try:
            if RANGE.fullmatch(as_text(cells[0])):
                return with_ranges(days.column, days.stamps, cells)
            starts = replace(days.stamps, times_of_day=times_of_day(cells))
            following = clock + 1
            has_end = following in self._all and hint_in_name(self._table, following)
            if has_end and all(map(stamps.is_time_of_day, self._first(following))):
                ends = ends_on_the_clock(starts, times_of_day(self._table.cells(following)))
                return Written(days.column, starts, ends, marks_start=True)
        except TimeFault as fault:
            raise self._table.fault(fault.row, clock, fault.message) from None
        return Written(days.column, starts, hint=hint_in_name(self._table, clock))

    def _from_times_of_day(self, column: int) -> Written:
        """With no date, a new day starts where the clock goes back."""
        cells = self._table.cells(column)
        days = Written(column, Stamps.at(np.zeros(len(cells), dtype=np.int64)))
        written = self._from_clock(days, column)
        midnights = DAY * np.cumsum(np.diff(written.stamps.times_of_day, prepend=0) < -HOUR)
        ends = written.ends and replace(written.ends, midnights=written.ends.midnights + midnights)
        return replace(written, stamps=replace(written.stamps, midnights=midnights), ends=ends, cycle="day")


def _filled_down(cells: Sequence[Cell]) -> list[Cell]:
    filled = list(cells)
    for row in range(1, len(filled)):
        filled[row] = filled[row - 1] if filled[row] == "" else filled[row]
    return filled
