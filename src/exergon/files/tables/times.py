"""Timestamps in the spellings that loggers and spreadsheets use, and how long each row lasts."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from exergon.files.tables.cells import Cell

Order = Literal["day_first", "month_first"]
Gaps = Literal["refuse", "skip", "hold"]

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_STAMP = re.compile(
    r"(?:[a-z]{3,9}\.?,? +(?=\S+[-/. ]\S+[-/., ]+\d{4}|\d{4}-))??"
    r"(?:(?P<a>\d{1,4}|[a-z]{3,9})(?P<mark>[-/. ]) ?(?P<b>\d{1,2}|[a-z]{3,9})[-/., ]+(?P<c>\d{1,4})"
    r"|(?P<y>(?:19|20)\d\d)(?P<m>\d\d)(?P<d>\d\d))"
    r"(?:[t, ]+(?P<hour>\d{1,2})(?::?(?P<minute>\d\d))?(?::?(?P<second>\d\d)(?:[.,]\d+)?)? ?(?P<half>[ap]m)?"
    r" ?(?P<zone>z|utc|gmt|cet|cest)? ?(?:(?P<sign>[-+])(?P<hours>\d\d):?(?P<minutes>\d\d)?)?)?",
)
_ZONES = {"cet": 3600, "cest": 7200}
_EPOCH = datetime(1970, 1, 1)
_HOUR, _DAY = 3600, 86400


class TimeFault(Exception):
    def __init__(self, row: int, message: str) -> None:
        self.row = row
        self.message = message


@dataclass(frozen=True)
class Times:
    """Seconds since 1970 on the wall clock, and what to take off them for UTC where the file says."""

    local: NDArray[np.int64]
    offsets: NDArray[np.int64] | None

    @property
    def absolute(self) -> NDArray[np.int64]:
        return self.local if self.offsets is None else self.local - self.offsets

    def take(self, rows: NDArray[np.intp]) -> Times:
        return Times(self.local[rows], None if self.offsets is None else self.offsets[rows])

    def labels(self) -> list[str]:
        """ISO text. The hour that a clock change repeats is marked, so that no two are the same."""
        stamps = np.datetime_as_string(self.local.astype("datetime64[s]"), "s" if (self.local % 60).any() else "m")
        seen: set[str] = set()
        labels = []
        for stamp in stamps.tolist():
            labels.append(stamp.replace("T", " ") + " (again)" * (stamp in seen))
            seen.add(stamp)
        return labels


def looks_like_time(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, datetime)
    found = _STAMP.fullmatch(cell.lower())
    return bool(found and (found["a"] or found["hour"]) and (_read(found, "day_first") or _read(found, "month_first")))


def from_counts(counts: NDArray[np.float64]) -> list[Cell] | None:
    """Dates from 1980 to 2100 that are given as a spreadsheet's days, or as seconds or milliseconds since 1970."""
    for seconds in ((counts - 25569) * _DAY, counts, counts / 1000):
        if seconds.min() > 3.15e8 and seconds.max() < 4.1e9:
            # Days saved with five decimals are off by up to a second.
            whole = np.round(seconds / 60) * 60
            seconds = whole if abs(whole - seconds).max() < 5 else np.round(seconds)
            return [_EPOCH + timedelta(seconds=each) for each in seconds.tolist()]
    return None


def with_time_of_day(date: Cell, clock: Cell) -> Cell:
    """A date and a time from two columns, as one cell."""
    day = date.date().isoformat() if isinstance(date, datetime) else date
    return f"{day} {clock.time() if isinstance(clock, datetime) else clock}"


def is_time_of_day(cell: Cell) -> bool:
    return isinstance(cell, time) or (
        isinstance(cell, str) and bool(re.fullmatch(r"\d\d?:\d\d(:\d\d)? ?([AaPp][Mm])?", cell))
    )


def _read(found: re.Match[str], order: str) -> datetime | None:
    a, b, c = (found[key] for key in ("abc" if found["a"] else "ymd"))
    if len(a) == 4 and a.isdigit():
        year, month, day = a, b, c
    elif not a.isdigit() or (b.isdigit() and order == "month_first"):
        month, day, year = a, b, c
    else:
        day, month, year = a, b, c
    hour, minute, second = (int(found[key] or 0) for key in ("hour", "minute", "second"))
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "pm")
    try:
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
        midnight = datetime(int(year) + (2000 if int(year) < 70 else 1900) * (len(year) == 2), number, int(day))
    except ValueError:
        return None
    valid = len(year) in (2, 4) and minute < 60 and second < 61 and (hour < 24 or (hour, minute) == (24, 0))
    return midnight + timedelta(hours=hour, minutes=minute, seconds=second) if valid and midnight.year < 9999 else None


def _offset(found: re.Match[str] | datetime) -> int | None:
    if isinstance(found, datetime) or not (found["zone"] or found["sign"]):
        return None
    given = int(found["hours"] or 0) * _HOUR + int(found["minutes"] or 0) * 60
    return _ZONES.get(found["zone"], 0) + (-given if found["sign"] == "-" else given)


def read_times(cells: Sequence[Cell], order: Order | None) -> Times:
    """Day-first or month-first is settled by the whole column, and a column that settles neither is refused."""
    matches: list[re.Match[str] | datetime] = []
    for row, cell in enumerate(cells):
        found = cell if isinstance(cell, datetime) else _STAMP.fullmatch(str(cell).lower().removesuffix(".0"))
        if found is None:
            raise TimeFault(row, f"'{cell}' is not a date and time" if cell != "" else "the time is missing")
        matches.append(found)
    doubtful = [m for m in matches if not isinstance(m, datetime) and m["a"] and len(m["a"]) < 3 and m["b"].isdigit()]
    dotted = all(found["mark"] == "." for found in doubtful)
    readings = {
        each: [m if isinstance(m, datetime) else _read(m, each) for m in matches]
        for each in ([order] if order else ["day_first"] if dotted else ["day_first", "month_first"])
    }
    valid = [
        np.array([round((stamp - _EPOCH).total_seconds()) for stamp in stamps if stamp], dtype=np.int64)
        for stamps in readings.values()
        if None not in stamps
    ]
    if not valid:
        row = max(stamps.index(None) for stamps in readings.values())
        raise TimeFault(row, f"'{cells[row]}' is not a date and time, read like the other rows")
    if len(valid) == 2 and (valid[0] != valid[1]).any():
        # Hours that run on through midnight do so in one reading only.
        smooth = [each for each in valid if abs(np.diff(each)).max(initial=0) < _DAY]
        if len(smooth) != 1:
            row = int(np.flatnonzero(valid[0] != valid[1])[0])
            raise TimeFault(
                row, f"'{cells[row]}' can have the day or the month first; add dates: day_first or month_first"
            )
        valid = smooth
    offsets = list(map(_offset, matches))
    if None in offsets and any(offset is not None for offset in offsets):
        raise TimeFault(offsets.index(None), "this time has no UTC offset, but others have")
    return Times(valid[0], None if None in offsets else np.array(offsets, dtype=np.int64))


def _is_clock_change(before: int, jump: int) -> bool:
    """An hour skipped or repeated in the small hours of a weekend in spring or autumn."""
    then = _EPOCH + timedelta(seconds=before + _HOUR)
    return abs(jump) == _HOUR and then.month in (3, 4, 9, 10, 11) and then.weekday() >= 5 and then.hour <= 4


def read_durations(times: Times, gaps: Gaps, step: float | None) -> NDArray[np.float64]:
    """The seconds that each row lasts. The rows must be in order."""
    steps = np.diff(times.absolute)
    if not (steps > 0).any():
        if len(steps) and (times.offsets is not None or len(steps) > 1):
            raise TimeFault(1, "this time is the same as the one before")
        return np.full(len(times.local), step or float(_HOUR))
    sizes, counts = np.unique(steps[steps > 0], return_counts=True)
    usual = int(step or sizes[counts.argmax()])
    durations = np.append(steps, usual).astype(float)
    if steps.min() >= 28 * _DAY and steps.max() <= 31 * _DAY + _HOUR:
        month = times.local[-1].astype("datetime64[s]").astype("datetime64[M]")
        durations[-1] = ((month + 1).astype("datetime64[s]") - month.astype("datetime64[s]")).astype(float)
        return durations
    for row in np.flatnonzero(steps != usual).tolist():
        jump = int(steps[row]) - usual
        if times.offsets is None and _is_clock_change(int(times.local[row]), jump):
            durations[row] = usual
        elif steps[row] <= 0:
            raise TimeFault(
                row + 1, f"this time is {'the same as' if steps[row] == 0 else 'earlier than'} the one before"
            )
        elif usual == _DAY and abs(jump) == _HOUR:
            continue
        elif gaps == "refuse":
            raise TimeFault(
                row + 1,
                f"this comes {steps[row] / _HOUR:g} h after the row before, but the usual step is {usual / _HOUR:g} h; "
                "add gaps: skip to leave missing time out, or gaps: hold to make each row last until the next",
            )
        elif gaps == "skip":
            durations[row] = min(usual, steps[row])
    return durations
