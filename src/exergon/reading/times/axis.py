"""A table's rows in the order of time, and how long each lasts."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from exergon.reading.tables.stamps import DAY, HOUR, Seconds, TimeFault
from exergon.reading.times.clocks import Flags, Zone, is_clock_change, second_passes

Gaps = Literal["refuse", "skip", "hold"]
Positions = NDArray[np.intp]

_MOST_CHANGES = 2000
"""A table with more jumps than this has gaps, whatever the rest of them are."""


@dataclass(frozen=True)
class Axis:
    """When each row starts and how long it lasts, in seconds."""

    rows: Positions
    """The table's row for each."""
    wall: Seconds
    offsets: Seconds
    """What to take off the wall time for a time that runs evenly."""
    durations: Seconds
    zone: str = ""
    """If the clock is known, so that the even time is UTC. Otherwise the offsets only undo its changes."""
    cycle: Literal["day", "year"] | None = None
    """It stands for any day, or any year."""

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def starts(self) -> Seconds:
        return self.wall - self.offsets

    @property
    def ends(self) -> Seconds:
        return self.starts + self.durations

    @property
    def wall_ends(self) -> Seconds:
        """A day that a clock change makes 23 hours long still ends at midnight."""
        changes = np.diff(self.offsets, append=self.offsets[-1])
        ends: Seconds = self.wall + self.durations + changes * (self.durations > HOUR)
        return ends

    @property
    def second_pass(self) -> Flags:
        """The rows of a repeated hour, after the clock was put back."""
        return np.append(False, self.wall[1:] <= np.maximum.accumulate(self.wall)[:-1])

    def take(self, kept: slice | Flags | Positions) -> Axis:
        parts = {name: getattr(self, name)[kept] for name in ("rows", "wall", "offsets", "durations")}
        return replace(self, **parts)

    def labels(self) -> list[str]:
        """ISO text. The hour that a clock change repeats is marked, so that no two are the same."""
        texts = np.datetime_as_string(self.wall.astype("datetime64[s]"), "s" if (self.wall % 60).any() else "m")
        seen: set[str] = set()
        labels = []
        for text in texts.tolist():
            label = text.replace("T", " ")
            labels.append(f"{label} (again)" if text in seen else label)
            seen.add(text)
        return labels


def axis_from(start: int, stated_offset: float, durations: Seconds, zone: Zone | None) -> Axis:
    """Periods that follow one another from the wall time ``start``. Its ``stated_offset`` may be NaN."""
    elapsed = np.cumsum(durations) - durations
    rows = np.arange(len(durations))
    if not np.isnan(stated_offset):
        first_offset = int(stated_offset)
        zone = zone or Zone.fixed(first_offset)
    elif zone is None:
        return Axis(rows, start + elapsed, np.zeros_like(elapsed), durations)
    else:
        first_offset = zone.offset(start)
    instants = start - first_offset + elapsed
    offsets = zone.offsets_at(instants)
    return Axis(rows, instants + offsets, offsets, durations, zone.name)


def shown(wall: int) -> str:
    return str(np.datetime64(int(wall), "s").astype("datetime64[m]")).replace("T", " ")


def usual_step(times: Seconds) -> int | None:
    """The commonest step forwards."""
    steps = np.diff(times)
    sizes, counts = np.unique(steps[steps > 0], return_counts=True)
    return int(sizes[counts.argmax()]) if len(sizes) else None


def is_monthly(wall: Seconds) -> bool:
    steps = np.diff(wall)
    return len(steps) > 0 and bool((abs(steps - month_lengths(wall[:-1])) <= HOUR).all())


def month_lengths(wall: Seconds) -> Seconds:
    months = wall.astype("datetime64[s]").astype("datetime64[M]")
    lengths: Seconds = ((months + 1).astype("datetime64[s]") - months.astype("datetime64[s]")).astype(np.int64)
    return lengths


def offsets_in_zone(wall: Seconds, zone: Zone, stated: NDArray[np.float64]) -> Seconds:
    """For rows in the file's order. An offset that a row has ``stated`` itself stands."""
    before, after = zone.offsets(wall), zone.offsets(wall, second_pass=True)
    if (skipped := (after > before) & np.isnan(stated) & (wall % DAY > 0)).any():
        row = int(skipped.argmax())
        winter = zone.in_winter(int(wall[row])).name
        raise TimeFault(
            row,
            f"there is no {shown(wall[row])} in {zone.name}, where the clocks skip it; "
            f"if this table keeps winter time all year, write time_zone: {winter}",
        )
    offsets = np.where(second_passes(wall, after < before), after, before)
    return np.where(np.isnan(stated), offsets, stated).astype(np.int64)


def offsets_of_changes(wall: Seconds, lengths: Seconds) -> Seconds:
    """For a clock of no known zone: what undoes each jump of an hour, at a time when clocks do change."""
    repeated = np.zeros(len(wall), dtype=bool)
    backwards = np.flatnonzero((np.diff(wall) <= 0) & (np.diff(wall) > -HOUR) & (lengths[:-1] <= HOUR))
    for hour in np.unique(wall[backwards + 1] // HOUR * HOUR)[:_MOST_CHANGES].tolist():
        if is_clock_change(hour + HOUR, -HOUR):
            repeated |= (wall >= hour) & (wall < hour + HOUR)
    second = second_passes(wall, repeated)
    # Within a repeated hour, the second pass comes after all of the first.
    order = np.lexsort((wall, second, wall // HOUR))
    ordered, ends = wall[order], (wall + lengths)[order]
    jumps = ordered[1:] - ends[:-1]
    changes = np.zeros(len(wall), dtype=np.int64)
    for position in np.flatnonzero((abs(jumps) == HOUR) & (lengths[order][:-1] <= HOUR))[:_MOST_CHANGES].tolist():
        if is_clock_change(int(ends[position] // HOUR * HOUR), int(jumps[position])):
            changes[position + 1] = jumps[position]
    offsets = np.empty(len(wall), dtype=np.int64)
    offsets[order] = np.cumsum(changes)
    return offsets


def durations_of(starts: Seconds, lengths: Seconds, gaps: Gaps) -> Seconds:
    """For rows in order, of which each is expected to last its length."""
    steps, expected = np.diff(starts), lengths[:-1]
    if (steps <= 0).any():
        raise TimeFault(int((steps <= 0).argmax()) + 1, "this time is the same as that of another row")
    # Over a clock change, a day or a month is an hour shorter or longer.
    fits = (steps == expected) | ((expected >= DAY) & (abs(steps - expected) == HOUR))
    if fits.all() or gaps == "hold":
        return np.append(steps, lengths[-1])
    if gaps == "skip":
        return np.append(np.where(fits, steps, np.minimum(steps, expected)), lengths[-1])
    row = int((~fits).argmax())
    raise TimeFault(
        row + 1,
        f"this comes {steps[row] / HOUR:g} h after the row before, but the usual step is {expected[row] / HOUR:g} h; "
        "add gaps: skip to leave missing time out, or gaps: hold to make each row last until the next",
    )
