"""Dates and times of day, in the spellings that loggers, markets and spreadsheets use."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exergon.reading.tables.cells import Cell

Order = Literal["day_first", "month_first"]
Seconds = NDArray[np.int64]

MINUTE, HOUR, DAY = 60, 3600, 86400
EPOCH = datetime(1970, 1, 1)
ANY_YEAR = 2000
"""For dates that name no year. It has a 29 February."""

_YEARS = range(1801, 2300)
"""Outside these, four digits are not a year."""
_MONTH_NAMES = (
    "jan ene gen",
    "feb fév fev",
    "mar mär mrz mrt",
    "apr avr abr",
    "may mai mei mag maj",
    "jun juin giu",
    "jul juil lug",
    "aug aoû aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez déc dic",
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_HOURS_AHEAD = {
    **dict.fromkeys(("z", "utc", "gmt", "wet"), 0),
    **dict.fromkeys(("cet", "mez", "west", "bst"), 1),
    **dict.fromkeys(("cest", "mesz", "eet"), 2),
    "eest": 3,
    "edt": -4,
    "est": -5,
    "cdt": -5,
    "cst": -6,
    "mdt": -6,
    "mst": -7,
    "pdt": -7,
    "pst": -8,
}

_WORD = r"[^\W\d_]{3,10}"
_DATE = (
    rf"(?:{_WORD}\.?,? +(?=\S+[-/. ]\S+[-/., ]+\d{{4}}|\d{{4}}-))??"  # a weekday
    rf"(?:(?P<first>\d{{1,4}}|{_WORD})(?P<mark>[-/. ]) ?(?P<middle>\d{{1,2}}|{_WORD})(?:[-/.,] ?|\.? )"
    r"(?P<last>\d{4}|\d\d?(?!:))\.?"
    r"|(?P<compact>(?:19|20)\d{6})"
    r"|(?P<yearless>\d\d/\d\d)(?= +\d\d:))"  # as EnergyPlus reports it, with the month first
)
_CLOCK = re.compile(
    r"(?P<hour>\d{1,2})(?:[:.h]?(?P<minute>\d\d))?(?:[:.]?(?P<second>\d\d(?:[.,]\d+)?))? ?(?P<half>[ap]m)?(?: ?uhr)?"
    rf" ?\(?(?P<zone>{'|'.join(_HOURS_AHEAD)})?\)? ?(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?"
)
_STAMP = re.compile(rf"{_DATE}(?:(?:[t,:_ ]+|(?<=\d{{8}}))(?P<clock>\d.*))?")
_MONTH = re.compile(rf"(?P<year>\d{{4}})(?:[-/]|m|-m)(?P<month>\d\d?)|(?P<name>{_WORD}|\d\d?)[-/. ]+(?P<of>\d{{4}})")
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m|uhr)?|\d\d? ?[ap]m", re.IGNORECASE)
_BETWEEN = re.compile(r"\s+(?:-|to|bis)\s+|\s*–\s*|(?<=[\dZ])/(?=\d{4}-\d\d-\d\dT)")
LONGEST_STAMP = 80
"""Characters, of a stamp or of two that make a span."""


class TimeFault(Exception):
    def __init__(self, row: int, message: str) -> None:
        self.row = row
        self.message = message


class ClockTime(NamedTuple):
    seconds: int
    """Since midnight. 24:00 is a whole day."""
    offset: int | None = None
    """Seconds ahead of UTC, if it says."""


class _Date(NamedTuple):
    """The three parts of a date in the order in which they are written."""

    first: str
    middle: str
    last: str
    dotted: bool = False

    @property
    def is_doubtful(self) -> bool:
        """Whether the day or the month may come first."""
        return self.first.isdigit() and len(self.first) < 3 and self.middle.isdigit()


@dataclass(frozen=True)
class Stamps:
    """A column of times as its clock showed them."""

    midnights: Seconds
    """Since 1970, of the day that each row names."""
    times_of_day: Seconds
    offsets: NDArray[np.float64]
    """Seconds ahead of UTC; NaN where the row does not say."""
    yearless: bool = False
    order: Order | None = None
    order_is_guessed: bool = False

    @property
    def wall(self) -> Seconds:
        return self.midnights + self.times_of_day

    @classmethod
    def at(cls, wall: Seconds) -> Stamps:
        return cls(wall - wall % DAY, wall % DAY, np.full(len(wall), np.nan))


def _tidy(text: str) -> str:
    return " ".join(text.lower().split()).removesuffix(".0")


@lru_cache(maxsize=4096)
def _clock_time(text: str) -> ClockTime | None:
    found = _CLOCK.fullmatch(text)
    if found is None:
        return None
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    second = round(float((found["second"] or "0").replace(",", ".")))
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "pm")
    seconds = hour * HOUR + minute * MINUTE + second
    if minute >= 60 or second > 60 or seconds > DAY:
        return None
    if not (found["zone"] or found["sign"]):
        return ClockTime(seconds)
    stated = int(found["hours"] or 0) * HOUR + int(found["minutes"] or 0) * MINUTE
    return ClockTime(seconds, _HOURS_AHEAD.get(found["zone"], 0) * HOUR + (-stated if found["sign"] == "-" else stated))


def clock_time(cell: Cell) -> ClockTime | None:
    """Of a cell such as ``06:30``, ``6 PM`` or ``24:00``."""
    if isinstance(cell, datetime | time):
        return ClockTime(cell.hour * HOUR + cell.minute * MINUTE + cell.second + round(cell.microsecond / 1e6))
    return _clock_time(_tidy(cell)) if isinstance(cell, str) else None


def is_time_of_day(cell: Cell) -> bool:
    return isinstance(cell, time) or (isinstance(cell, str) and bool(_TIME_OF_DAY.fullmatch(cell)))


def _month_number(month: str) -> int:
    """0 if it is none."""
    return int(month) if month.isdigit() else _MONTHS.get(month[:4]) or _MONTHS.get(month[:3], 0)


def _in_full(year: str) -> int:
    """Two digits stand for a year from 1970 to 2069."""
    return int(year) if len(year) == 4 else EPOCH.year + (int(year) - EPOCH.year) % 100


@lru_cache(maxsize=4096)
def _midnight(written: _Date, order: Order) -> int | None:
    if len(written.first) == 4 and written.first.isdigit():
        year, month, day = written.first, written.middle, written.last
    elif not written.first.isdigit() or (written.is_doubtful and order == "month_first"):
        month, day, year = written.first, written.middle, written.last
    else:
        day, month, year = written.first, written.middle, written.last
    try:
        found = date(_in_full(year), _month_number(month), int(day))
    except ValueError:
        return None
    return (found - EPOCH.date()).days * DAY if len(year) in (2, 4) and found.year in _YEARS else None


def _parts(cell: Cell) -> tuple[_Date, ClockTime] | None:
    if isinstance(cell, datetime):
        return _Date(f"{cell.year:04}", str(cell.month), str(cell.day)), clock_time(cell) or ClockTime(0)
    text = f"{cell:.0f}" if isinstance(cell, float) and cell.is_integer() else str(cell)
    found = _STAMP.fullmatch(_tidy(text)) if len(text) <= LONGEST_STAMP else None
    clock = found and (_clock_time(found["clock"]) if found["clock"] else ClockTime(0))
    if found is None or clock is None:
        return None
    if digits := found["compact"]:
        return _Date(digits[:4], digits[4:6], digits[6:]), clock
    if found["yearless"]:
        return _Date(str(ANY_YEAR), found["yearless"][:2], found["yearless"][3:]), clock
    return _Date(found["first"], found["middle"], found["last"], found["mark"] == "."), clock


def is_date(cell: Cell) -> bool:
    """In any spelling, also one such as 20240131 that may be a plain number."""
    parts = _parts(cell)
    return parts is not None and any(_midnight(parts[0], order) is not None for order in ("day_first", "month_first"))


def is_stamp(cell: Cell) -> bool:
    """Whether this is surely a date, with or without a time, or a span from one to another."""
    if not isinstance(cell, str):
        return isinstance(cell, datetime)
    return not cell.isdigit() and is_date(split_span(cell)[0])


def split_span(cell: Cell) -> tuple[Cell, Cell]:
    """The start and the end in a cell such as ``01.01.2024 00:00 - 01.01.2024 00:15``. The end may be empty."""
    ends = _BETWEEN.split(cell) if isinstance(cell, str) and len(cell) <= LONGEST_STAMP else []
    if len(ends) != 2:
        return cell, ""
    if is_time_of_day(ends[1]) and ":" not in ends[0] and is_date(ends[0]):  # 01.01.2024 - 06:00
        return " ".join(ends), ""
    return ends[0], ends[1]


def month_as_date(cell: Cell) -> str | None:
    """The first day of a month such as ``2024-03``, ``03/2024`` or ``March 2024``."""
    found = _MONTH.fullmatch(_tidy(cell)) if isinstance(cell, str) else None
    month = _month_number(found["month"] or found["name"]) if found else 0
    return f"{found['year'] or found['of']}-{month:02}-01" if found and 1 <= month <= 12 else None


def read_stamps(cells: Sequence[Cell], order: Order | None) -> Stamps:
    """Day-first or month-first is settled by the whole column, and a column that settles neither is refused."""
    dates: list[_Date] = []
    clocks: list[ClockTime] = []
    for row, cell in enumerate(cells):
        if (parts := _parts(cell)) is None:
            raise TimeFault(row, f"'{cell}' is not a date and time" if cell != "" else "the time is missing")
        dates.append(parts[0])
        clocks.append(parts[1])
    times_of_day = np.array([clock.seconds for clock in clocks], dtype=np.int64)
    offsets = np.array([np.nan if clock.offset is None else clock.offset for clock in clocks])
    yearless = isinstance(cells[0], str) and bool(re.match(r"\d\d/\d\d +\d\d:", cells[0]))

    is_open = order is None and any(each.is_doubtful and not each.dotted for each in set(dates))
    orders: list[Order] = ["day_first", "month_first"] if is_open else [order or "day_first"]
    readings: dict[Order, Stamps] = {}
    furthest = 0
    for each in orders:
        midnights = [_midnight(written, each) for written in dates]
        if None in midnights:
            furthest = max(furthest, midnights.index(None))
        else:
            readings[each] = Stamps(np.array(midnights, dtype=np.int64), times_of_day, offsets, yearless, each)
    if not readings:
        raise TimeFault(furthest, f"'{cells[furthest]}' is not a date and time, read like the other rows")
    return _settled(readings, cells)


def _settled(readings: dict[Order, Stamps], cells: Sequence[Cell]) -> Stamps:
    first, *others = readings.values()
    if not others or np.array_equal(first.midnights, others[0].midnights):
        return first
    # Hours that run on through midnight do so in one reading only.
    smooth = [order for order, each in readings.items() if abs(np.diff(each.wall)).max(initial=0) < DAY]
    if len(smooth) != 1:
        row = int(np.flatnonzero(first.midnights != others[0].midnights)[0])
        raise TimeFault(row, f"'{cells[row]}' can have the day or the month first; add dates: day_first or month_first")
    return replace(readings[smooth[0]], order_is_guessed=True)


def from_counts(counts: NDArray[np.float64]) -> Stamps | None:
    """Dates from 1980 to 2100 that are given as a spreadsheet's days, or as seconds or milliseconds since 1970."""
    spreadsheet_days_before_1970 = 25569
    earliest, latest = ((datetime(year, 1, 1) - EPOCH) / timedelta(seconds=1) for year in (1980, 2100))
    for seconds, offset in (((counts - spreadsheet_days_before_1970) * DAY, np.nan), (counts, 0), (counts / 1000, 0)):
        if seconds.min() > earliest and seconds.max() < latest:
            return replace(Stamps.at(np.round(seconds).astype(np.int64)), offsets=np.full(len(counts), float(offset)))
    return None
