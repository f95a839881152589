"""Takes a table's values to the periods of a model, by time: each period gets the mean over its span."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError
from exergon.reading.tables.stamps import DAY, HOUR, Seconds
from exergon.reading.times import calendars
from exergon.reading.times.axis import Axis, Positions, shown

MAX_ROWS_REPEATED = 30_000_000
"""A typical day or year is laid end to end over the periods, up to this many rows."""
_LONGEST_CYCLE = {"day": DAY, "year": 366 * DAY + HOUR}


@dataclass(frozen=True)
class Join:
    """How many seconds each period has in common with each of a table's rows. There is an entry for each pair."""

    periods: Positions
    rows: Positions
    seconds: Seconds
    row_durations: Seconds

    def means(self, values: Array) -> Array:
        """``values`` has one for each of the table's rows."""
        shares = self.seconds / np.bincount(self.periods, self.seconds)[self.periods]
        return np.bincount(self.periods, shares * values[self.rows]).astype(float)

    def sums(self, amounts: Array) -> Array:
        """For amounts such as energy, each of which is spread evenly over its row's time."""
        return np.bincount(self.periods, amounts[self.rows] * self.seconds / self.row_durations).astype(float)


class Uncovered(Exception):
    """A period that the table leaves out, wholly or in part."""

    def __init__(self, period: int, row_before: int | None) -> None:
        self.period = period
        self.row_before = row_before
        """The table's row before the gap, or None if the period is beyond the table's ends."""


def join(periods: Axis, table: Axis) -> Join:
    """In UTC where both clocks are known, and otherwise as the two clocks show it."""
    both_known = bool(periods.zone and table.zone)
    if table.cycle:
        table = _over(periods, table, both_known)
    starts, ends = (periods.starts, periods.ends) if both_known else _on_clock_of(table, periods)
    ends = np.maximum(ends, starts + 1)  # an hour that the table's clock skips has the value at that moment

    first = np.searchsorted(table.ends, starts, side="right")
    counts = np.maximum(np.searchsorted(table.starts, ends, side="left") - first, 0)
    of_period = np.repeat(np.arange(len(periods)), counts)
    of_table = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts - first, counts)
    seconds = np.minimum(ends[of_period], table.ends[of_table]) - np.maximum(starts[of_period], table.starts[of_table])

    short = np.bincount(of_period, seconds, minlength=len(periods)) < ends - starts
    if short.any():
        period = int(short.argmax())
        if starts[period] < table.starts[0] or ends[period] > table.ends[-1]:
            raise Uncovered(period, None)
        before_gaps = np.flatnonzero(table.ends[:-1] < table.starts[1:])
        raise Uncovered(period, int(table.rows[before_gaps[table.starts[before_gaps + 1] > starts[period]][0]]))
    return Join(of_period, table.rows[of_table], seconds, table.durations[of_table])


def _over(periods: Axis, table: Axis, both_known: bool) -> Axis:
    """A typical day or year, repeated so that it covers the periods."""
    assert table.cycle
    if table.ends[-1] - table.starts[0] > _LONGEST_CYCLE[table.cycle]:
        raise InputError(
            f"this table would have to stand for any {table.cycle}, but it covers more than one; "
            "to pair the rows in order, add align: rows"
        )
    first, last = int(periods.wall.min()) - DAY, int(periods.wall_ends.max()) + DAY
    if len(table) * ((last - first) // _LONGEST_CYCLE[table.cycle]) > MAX_ROWS_REPEATED:
        raise InputError(f"repeated over the periods, a table can come to at most {MAX_ROWS_REPEATED:,} rows")
    if both_known:
        winter = np.full(len(table), table.offsets.min())
        steady = replace(table, wall=table.starts + winter, offsets=winter)
    else:
        steady = _as_shown(table)
    return calendars.repeated(steady, first, last)


def _as_shown(table: Axis) -> Axis:
    """With no clock changes: a repeated hour counts once, and the row before a skipped hour lasts through it."""
    follows = np.append(table.ends[:-1] == table.starts[1:], False)
    once = ~table.second_pass
    kept = table.take(once)
    durations = np.where(follows[once], np.diff(kept.wall, append=kept.wall_ends[-1]), kept.durations)
    return replace(kept, offsets=np.zeros_like(kept.offsets), durations=durations)


def _on_clock_of(table: Axis, periods: Axis) -> tuple[Seconds, Seconds]:
    """The periods' starts and ends in the table's even time, taking the two clocks to show the same."""
    repeats = table.second_pass
    later = ~np.isin(table.wall, table.wall[repeats]) | repeats

    def even_time(wall: Seconds, side: str) -> Seconds:
        found = []
        for rows in (np.flatnonzero(~repeats), np.flatnonzero(later)):
            position = np.searchsorted(table.wall[rows], wall, side="right" if side == "start" else "left") - 1
            row = rows[np.maximum(position, 0)]
            moment = wall - table.offsets[row]
            # What the table's clock skips takes no time.
            is_before_a_skip = np.append(np.diff(table.offsets) > 0, False)[row]
            found.append(np.where(is_before_a_skip, np.minimum(moment, np.append(table.starts[1:], 0)[row]), moment))
        # A period of several hours that ends with the repeated one has both of its passes.
        second = periods.second_pass | ((side == "end") & (periods.durations > HOUR))
        return np.where(second, found[1], found[0])

    return even_time(periods.wall, "start"), even_time(periods.wall_ends, "end")


def unshared_clock_change(one: Axis, other: Axis) -> str | None:
    """The day on which one of two clocks changes, while the other runs on."""
    for changing, steady in ((one, other), (other, one)):
        if steady.durations.max() > HOUR or steady.cycle or changing.cycle:
            continue
        days = set((steady.wall[np.flatnonzero(np.diff(steady.offsets))] // DAY).tolist())
        for wall in changing.wall[np.flatnonzero(np.diff(changing.offsets))].tolist():
            if steady.wall[0] <= wall < steady.wall[-1] - HOUR and wall // DAY not in days:
                return shown(wall)[:10]
    return None
