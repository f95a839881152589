"""Finds the columns that say when each row of a table is, and reads them as the table's clock showed it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from exergon.errors import InputError
from exergon.reading.tables import Cell, Table, as_text, fold, stamps
from exergon.reading.tables.headers import TIME_NAMES
from exergon.reading.tables.stamps import ANY_YEAR, DAY, HOUR, MINUTE, Order, Seconds, Stamps, TimeFault
from exergon.reading.times.clocks import Zone, times_through_a_day

Marks = Literal["start", "end"]
Cycle = Literal["day", "year"]

_PARTS = {
    "year": ("year", "yr", "yyyy", "jahr", "année", "año", "anno", "jaar"),
    "month": ("month", "mo", "mon", "monat", "mois", "mes", "mese", "maand"),
    "day": ("day", "dy", "dd", "tag", "jour", "día", "dia", "giorno", "dag"),
}
_HOUR_NAMES = (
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
_NAMES_AN_END = re.compile(r"\b(?:end|ending|ended|hourending|he|to|until|bis|ende|fin|fine|stop)\b")
_RANGE = re.compile(r"(\d\d?(?::\d\d){0,2})\s*[-–]\s*(\d\d?(?::\d\d){0,2})")
_DATE_AND_RANGE = re.compile(rf"(.*\S)\s+({_RANGE.pattern})")
_STEPS_IN_A_DAY = (24, 48, 96, 144, 288)
_FIRST_ROWS = 3


@dataclass(frozen=True)
class Hint:
    """What the table itself suggests that its times mark."""

    marks: Marks
    reason: str
    doubtful: bool = False


@dataclass(frozen=True)
class Written:
    """The time of each row, in the file's order."""

    column: int
    stamps: Stamps
    ends: Stamps | None = None
    """Where the table gives both ends of each row."""
    marks_start: bool = False
    """The table's layout leaves no doubt of that."""
    hint: Hint | None = None
    cycle: Cycle | None = None
    """The times name no year, or no day."""
    whole_days: bool = False

    def as_starts(self) -> Written:
        return replace(self, marks_start=True, hint=None)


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
                if all(map(_is_on_a_clock, self._first(column))) and self._is_called_time(column):
                    return self._from_times_of_day(column)
        except TimeFault as fault:
            raise table.fault(fault.row, column, fault.message) from None
        return None

    def _first(self, column: int) -> list[Cell]:
        return [row[column] for row in self._table.rows[:_FIRST_ROWS]]

    def _name(self, column: int) -> str:
        return fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self._table.name(column)))

    def _is_called_time(self, column: int) -> bool:
        return column == 0 or self._name(column) in (*TIME_NAMES, *_HOUR_NAMES, "hours")

    def date_column(self) -> int | None:
        ends_last = sorted(self._all, key=lambda column: self._hint(column) is not None)
        for column in ends_last:
            if any(stamps.is_stamp(cell) or _is_date_and_range(cell) for cell in self._first(column)):
                return column
        for column in self._all:
            is_called_so = not TIME_NAMES.isdisjoint(self._name(column).split())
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
        return self._table.layout.dates or (pattern and ("day_first" if pattern[1] else "month_first"))

    def dates(self, column: int, cells: Sequence[Cell]) -> Stamps:
        if stamps.month_as_date(cells[0]):
            cells = [stamps.month_as_date(cell) or cell for cell in cells]
        elif not stamps.is_date(cells[0]) and (counted := self._counted(column)):
            return counted
        return stamps.read_stamps(cells, self._order(column))

    def _from_dates(self, column: int) -> Written:
        cells = self._table.cells(column)
        if _are_dates_and_ranges(cells):
            found = [_DATE_AND_RANGE.fullmatch(as_text(cell)) for cell in cells]
            days = self.dates(column, [each[1] if each else "" for each in found])
            return _with_ranges(column, days, [each[2] if each else "" for each in found])
        if stamps.split_span(cells[0])[1] != "":
            starts, ends = zip(*map(stamps.split_span, cells), strict=True)
            first = self.dates(column, starts)
            if stamps.is_date(ends[0]):
                return Written(column, first, self._same_order(first, column, ends), marks_start=True)
            return Written(column, first, _ends_on_the_clock(first, _times_of_day(ends)), marks_start=True)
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
            if column != start and _NAMES_AN_END.search(self._name(column)) and stamps.is_stamp(self._first(column)[0]):
                return column
        return None

    def _calendar_columns(self) -> dict[str, int]:
        found = {part: self._table.find(*names) for part, names in _PARTS.items()}
        parts = {part: column for part, column in found.items() if column is not None}
        is_whole = all(_is_whole(cell) for column in parts.values() for cell in self._first(column))
        return parts if is_whole and {"month", "day"} <= parts.keys() else {}

    def _from_parts(self, parts: dict[str, int]) -> Stamps:
        months, days = (self._whole_numbers(parts[part]).tolist() for part in ("month", "day"))
        years = self._whole_numbers(parts["year"]).tolist() if "year" in parts else [ANY_YEAR] * len(days)
        dates = [f"{day}.{month}.{year:02}" for year, month, day in zip(years, months, days, strict=True)]
        return replace(stamps.read_stamps(dates, "day_first"), yearless="year" not in parts)

    def _whole_numbers(self, column: int) -> Seconds:
        cells = self._table.cells(column)
        for row, cell in enumerate(cells):
            if not _is_whole(cell):
                raise self._table.fault(row, column, f"'{cell}' is not a whole number")
        return np.array([int(float(as_text(cell))) for cell in cells], dtype=np.int64)

    def _clock_column(self, taken: set[int]) -> int | None:
        """The first with times of day or ranges of them, beside the date or under a name that says so."""
        for column in self._all:
            first = self._first(column)
            is_beside = column - 1 in taken or self._is_called_time(column)
            if column not in taken and is_beside and all(map(_is_on_a_clock, first)):
                return column
        return None

    def _has_clock(self, dates: Stamps, taken: set[int]) -> bool:
        return not dates.times_of_day.any() and self._clock_column(taken) is not None

    def _with_time_of_day(self, column: int, dates: Stamps, taken: set[int]) -> Written:
        written = Written(column, dates, hint=self._hint(column), cycle="year" if dates.yearless else None)
        if dates.times_of_day.any():
            return written
        if (clock := self._clock_column(taken)) is not None:
            return replace(self._from_clock(written, clock), cycle=written.cycle)
        if (counter := self._counter_column(dates, taken)) is not None:
            return self._from_counter(written, counter)
        return replace(written, whole_days=True)

    def _hint(self, column: int) -> Hint | None:
        is_an_end = _NAMES_AN_END.search(self._name(column))
        return Hint("end", f"the column is called {self._table.headers[column]}") if is_an_end else None

    def _from_clock(self, days: Written, clock: int) -> Written:
        cells = self._table.cells(clock)
        try:
            if _RANGE.fullmatch(as_text(cells[0])):
                return _with_ranges(days.column, days.stamps, cells)
            starts = replace(days.stamps, times_of_day=_times_of_day(cells))
            following = clock + 1
            has_end = following in self._all and _NAMES_AN_END.search(self._name(following))
            if has_end and all(map(stamps.is_time_of_day, self._first(following))):
                ends = _ends_on_the_clock(starts, _times_of_day(self._table.cells(following)))
                return Written(days.column, starts, ends, marks_start=True)
        except TimeFault as fault:
            raise self._table.fault(fault.row, clock, fault.message) from None
        return Written(days.column, starts, hint=self._hint(clock))

    def _from_times_of_day(self, column: int) -> Written:
        """With no date, a new day starts where the clock goes back."""
        cells = self._table.cells(column)
        days = Written(column, Stamps.at(np.zeros(len(cells), dtype=np.int64)))
        written = self._from_clock(days, column)
        midnights = DAY * np.cumsum(np.diff(written.stamps.times_of_day, prepend=0) < -HOUR)
        ends = written.ends and replace(written.ends, midnights=written.ends.midnights + midnights)
        return replace(written, stamps=replace(written.stamps, midnights=midnights), ends=ends, cycle="day")

    def _counter_column(self, dates: Stamps, taken: set[int]) -> int | None:
        """One that numbers the hours, or the half or quarter hours, of each day."""
        days_repeat = len(np.unique(dates.midnights)) < len(dates.midnights)
        numbered = [c for c in self._all if c not in taken and all(map(_is_whole, self._first(c)))]
        for column in numbered:
            if self._name(column) in _HOUR_NAMES or (days_repeat and self._name(column) in ("hours", "time")):
                return column
        for column in numbered if days_repeat else ():
            cells = self._table.peek(column)
            if all(map(_is_whole, cells)) and _steps_in_a_day(np.array(cells, dtype=float), dates.midnights):
                return column
        return None

    def _from_counter(self, days: Written, counter: int) -> Written:
        midnights, counts = days.stamps.midnights, self._whole_numbers(counter)
        in_a_day = 24 if self._name(counter) in _HOUR_NAMES else _steps_in_a_day(counts, midnights) or 24
        if (counts > in_a_day * 25 // 24).any():
            row = int((counts > in_a_day * 25 // 24).argmax())
            raise self._table.fault(row, counter, f"a day has no hour {counts[row]}")
        if (minute := self._table.find(*_MINUTE_NAMES)) is not None and in_a_day == 24:
            times = counts * HOUR + self._whole_numbers(minute) * MINUTE
            return replace(days, stamps=replace(days.stamps, times_of_day=times))

        hint = self._numbering(counter, counts, in_a_day)
        step = DAY // in_a_day
        from_zero = counts - (hint.marks == "end")
        times = from_zero * step
        for rows in _days_in_turn(midnights):
            is_counted_through = np.array_equal(from_zero[rows], np.arange(len(rows)))
            is_cut_off = len(rows) < in_a_day and rows[-1] == len(counts) - 1
            if len(rows) != in_a_day and is_counted_through and not is_cut_off:
                found = times_through_a_day(int(midnights[rows[0]]), len(rows), step, self._zone)
                times[rows] = times[rows] if found is None else found
        starts = replace(days.stamps, times_of_day=times)
        return replace(days, stamps=starts, marks_start=True, hint=hint)

    def _numbering(self, counter: int, counts: Seconds, in_a_day: int) -> Hint:
        """Whether the number 1 is the first hour of the day, as its end, or the second, as its start."""
        if counts.min() > 0 and counts.max() >= in_a_day:
            return Hint("end", f"they are numbered up to {in_a_day}, so 1 is the first of the day")
        if self._marks:
            return Hint(self._marks, "")
        if counts.min() == 0:
            return Hint("start", "they are numbered from 0")
        if hint := self._hint(counter):
            return hint
        if counts.min() == 1:
            return Hint("end", "they are numbered from 1, which is taken as the first of the day", doubtful=True)
        return Hint("start", f"{counts[0]} is taken as the hour on the clock", doubtful=True)


def _is_whole(cell: Cell) -> bool:
    return bool(re.fullmatch(r"\d{1,4}(\.0+)?", as_text(cell)))


def _is_on_a_clock(cell: Cell) -> bool:
    return stamps.is_time_of_day(cell) or (isinstance(cell, str) and bool(_RANGE.fullmatch(cell)))


def _is_date_and_range(cell: Cell) -> bool:
    found = _DATE_AND_RANGE.fullmatch(cell) if isinstance(cell, str) and len(cell) < 80 else None
    return found is not None and stamps.is_stamp(found[1])


def _are_dates_and_ranges(cells: Sequence[Cell]) -> bool:
    """``2024-01-01 00:00-01:00`` may end in a UTC offset, but that would be the same in the next row."""
    first = [as_text(cell) for cell in cells[:_FIRST_ROWS] if _is_date_and_range(cell)]
    ends = {re.split("[-–]", text)[-1] for text in first}
    is_an_offset = any(stamps.is_date(text) and not re.search(r"\s-\s", text) for text in first) and len(ends) < len(
        first
    )
    return len(first) > 1 and not is_an_offset


def _filled_down(cells: Sequence[Cell]) -> list[Cell]:
    filled = list(cells)
    for row in range(1, len(filled)):
        filled[row] = filled[row - 1] if filled[row] == "" else filled[row]
    return filled


def _times_of_day(cells: Sequence[Cell]) -> Seconds:
    seconds = []
    for row, cell in enumerate(cells):
        if (found := stamps.clock_time(cell)) is None:
            raise TimeFault(row, f"'{cell}' is not a time of day" if cell != "" else "the time is missing")
        seconds.append(found.seconds)
    return np.array(seconds, dtype=np.int64)


def _ends_on_the_clock(starts: Stamps, ends: Seconds) -> Stamps:
    """An end that is well before its start is on the next day. One just before it follows a clock change."""
    is_next_day = (ends < starts.times_of_day - HOUR) | ((ends == 0) & (starts.times_of_day == 0))
    return replace(starts, midnights=starts.midnights + DAY * is_next_day, times_of_day=ends)


def _with_ranges(column: int, days: Stamps, cells: Sequence[Cell]) -> Written:
    found = [_RANGE.fullmatch(as_text(cell)) for cell in cells]
    starts = _times_of_day([each[1] if each else cell for each, cell in zip(found, cells, strict=True)])
    ends = _times_of_day([each[2] if each else "" for each in found])
    first = replace(days, times_of_day=starts)
    return Written(column, first, _ends_on_the_clock(first, ends), marks_start=True)


def _days_in_turn(midnights: Seconds) -> list[Seconds]:
    """The rows of each run of one date."""
    return np.split(np.arange(len(midnights)), np.flatnonzero(np.diff(midnights)) + 1)


def _steps_in_a_day(counts: np.ndarray, midnights: Seconds) -> int | None:
    """If these numbers count up through the day, to 24, 48, 96 or so."""
    within_a_day = np.diff(midnights) == 0
    if (np.diff(counts)[within_a_day] == 1).mean() < 0.9:
        return None
    lasts = [int(counts[rows].max()) + (counts.min() == 0) for rows in _days_in_turn(midnights)]
    return next((each for each in _STEPS_IN_A_DAY[::-1] if each in lasts), None)
