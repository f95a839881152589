"""Cells with a time of day, such as ``06:00``, or with a range of them, such as ``06 - 07``."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from exergon.reading.tables import Cell, as_text, stamps
from exergon.reading.tables.stamps import DAY, HOUR, LONGEST_STAMP, Seconds, Stamps, TimeFault
from exergon.reading.times.written import Written

RANGE = re.compile(r"(\d\d?(?::\d\d){0,2})\s*[-–]\s*(\d\d?(?::\d\d){0,2})")
DATE_AND_RANGE = re.compile(rf"(.*\S)\s+({RANGE.pattern})")
_ROWS_COMPARED = 3


def is_on_a_clock(cell: Cell) -> bool:
    return stamps.is_time_of_day(cell) or (isinstance(cell, str) and bool(RANGE.fullmatch(cell)))


def is_date_and_range(cell: Cell) -> bool:
    found = DATE_AND_RANGE.fullmatch(cell) if isinstance(cell, str) and len(cell) <= LONGEST_STAMP else None
    return found is not None and stamps.is_stamp(found[1])


def are_dates_and_ranges(cells: Sequence[Cell]) -> bool:
    """``2024-01-01 00:00-01:00`` may end in a UTC offset, but that would be the same in the next row."""
    first = [as_text(cell) for cell in cells[:_ROWS_COMPARED] if is_date_and_range(cell)]
    ends = {re.split("[-–]", text)[-1] for text in first}
    may_be_offsets = any(stamps.is_date(text) and not re.search(r"\s-\s", text) for text in first)
    is_an_offset = may_be_offsets and len(ends) < len(first)
    return len(first) > 1 and not is_an_offset


def times_of_day(cells: Sequence[Cell]) -> Seconds:
    seconds = []
    for row, cell in enumerate(cells):
        if (found := stamps.clock_time(cell)) is None:
            raise TimeFault(row, f"'{cell}' is not a time of day" if cell != "" else "the time is missing")
        seconds.append(found.seconds)
    return np.array(seconds, dtype=np.int64)


def ends_on_the_clock(starts: Stamps, ends: Seconds) -> Stamps:
    """An end that is well before its start is on the next day. One just before it follows a clock change."""
    is_next_day = (ends < starts.times_of_day - HOUR) | ((ends == 0) & (starts.times_of_day == 0))
    return replace(starts, midnights=starts.midnights + DAY * is_next_day, times_of_day=ends)


def with_ranges(column: int, days: Stamps, cells: Sequence[Cell]) -> Written:
    found = [RANGE.fullmatch(as_text(cell)) for cell in cells]
    starts = times_of_day([each[1] if each else cell for each, cell in zip(found, cells, strict=True)])
    ends = times_of_day([each[2] if each else "" for each in found])
    first = replace(days, times_of_day=starts)
    return Written(column, first, ends_on_the_clock(first, ends), marks_start=True)
