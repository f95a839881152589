"""Typical years and days, which stand for any year or day."""

from __future__ import annotations

import calendar
from dataclasses import replace

import numpy as np

from exergon.reading.tables.stamps import DAY, HOUR, Seconds
from exergon.reading.times.axis import Axis

_PIECES_OF_A_TYPICAL_YEAR = 3
"""So many jumps between years, each at the turn of a month, are no slip of the pen."""


def years_of(wall: Seconds) -> Seconds:
    return wall.astype("datetime64[s]").astype("datetime64[Y]").astype(np.int64) + 1970


def _months(wall: Seconds) -> Seconds:
    """Since 1970."""
    return wall.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)


def _start_of(months: Seconds) -> Seconds:
    return months.astype("datetime64[M]").astype("datetime64[s]").astype(np.int64)


def moved(wall: Seconds, years: Seconds | int) -> Seconds:
    """The same month, day and time, so many years later. A 29 February that does not exist there is 1 March."""
    months = _months(wall)
    return _start_of(months + 12 * years) + wall - _start_of(months)


def is_on_february(wall: Seconds, day: int) -> np.ndarray:
    months = _months(wall)
    found: np.ndarray = (months % 12 == 1) & ((wall - _start_of(months)) // DAY == day - 1)
    return found


def is_pieced_together(midnights: Seconds, is_weather: bool) -> bool:
    """Whether the months follow one another, though each may be from another year."""
    steps = np.diff(_months(midnights))
    if not np.isin(steps % 12, (0, 1)).all() or (steps[steps % 12 == 0] != 0).any() or (steps % 12).sum() > 11:
        return False
    return int((~np.isin(steps, (0, 1))).sum()) >= (1 if is_weather else _PIECES_OF_A_TYPICAL_YEAR)


def lacks_leap_day(midnights: Seconds) -> bool:
    """As the NSRDB delivers a leap year unless asked otherwise."""
    return bool((is_on_february(midnights[:-1], 28) & (np.diff(midnights) == 2 * DAY)).any())


def in_one_year(midnights: Seconds) -> Seconds:
    """Moved to the first row's year, or to the next that has the same days in February."""
    turns_of_year = np.cumsum(np.diff(_months(midnights) % 12, prepend=0) < 0)
    years = years_of(midnights)
    year = int(years[0])
    if (february := _months(midnights) % 12 == 1).any():
        later = int(turns_of_year[february][0])
        while calendar.isleap(year + later) != is_on_february(midnights, 29).any():
            year += 1
    return moved(midnights, year + turns_of_year - years)


def repeated(axis: Axis, first: int, last: int) -> Axis:
    """An axis of one day or year with no clock changes, over all the wall times from ``first`` to ``last``."""
    if axis.cycle == "day":
        shifts = np.arange((first - axis.wall[0]) // DAY, (last - axis.wall[0]) // DAY + 1) * DAY
        copies = axis.take(np.tile(np.arange(len(axis)), len(shifts)))
        return replace(copies, wall=copies.wall + np.repeat(shifts, len(axis)))
    own, wanted_first, wanted_last = years_of(np.array([axis.wall[0], first, last])).tolist()
    pieces = [_in_year(axis, year - own) for year in range(wanted_first - 1, wanted_last + 1)]
    whole = replace(
        axis,
        rows=np.concatenate([piece.rows for piece in pieces]),
        wall=np.concatenate([piece.wall for piece in pieces]),
        offsets=np.concatenate([piece.offsets for piece in pieces]),
        durations=np.concatenate([piece.durations for piece in pieces]),
    )
    return whole.take(np.argsort(whole.wall, kind="stable"))


def _in_year(axis: Axis, later: int) -> Axis:
    """A leap day that the table lacks repeats 28 February, and one that the year lacks is left out."""
    wall = moved(axis.wall, later)
    if axis.durations.max() > DAY + HOUR:
        return replace(axis, wall=wall, durations=moved(axis.wall + axis.durations, later) - wall)
    has_leap_day = is_on_february(axis.wall, 29)
    kept = np.flatnonzero(~has_leap_day | is_on_february(wall, 29))
    doubled = np.flatnonzero(is_on_february(wall + DAY, 29) & ~has_leap_day.any())
    return replace(axis.take(np.append(kept, doubled)), wall=np.append(wall[kept], wall[doubled] + DAY))
