"""From the times that a table's rows show to its axis. What has to be guessed on the way is noted."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from exergon.notes import Notes
from exergon.reading.tables import Table, as_text, numbers
from exergon.reading.tables.body import Row, SetAside, data_columns
from exergon.reading.tables.headers import is_data
from exergon.reading.tables.stamps import DAY, HOUR, MINUTE, Seconds, TimeFault
from exergon.reading.times import calendars
from exergon.reading.times.axis import (
    Axis,
    Gaps,
    Positions,
    durations_of,
    is_monthly,
    month_lengths,
    offsets_in_zone,
    offsets_of_changes,
    usual_step,
)
from exergon.reading.times.clocks import Zone, is_clock_change, zone_in_header
from exergon.reading.times.written import Hint, Marks, Written

_SAMPLE = 30
_LATEST_CHANGE = 4 * HOUR
"""No clock skips an hour later in the night."""
_JITTER = 5
"""Seconds. A logger's stamps are this late, and so are days that a spreadsheet saved with five decimals."""


@dataclass(frozen=True)
class Timing:
    """What the model says of a table's times."""

    zone: Zone | None = None
    marks: Marks | None = None
    gaps: Gaps = "refuse"
    step: int | None = None


@dataclass(frozen=True)
class _Times:
    """Rows in the file's order, or in its reverse."""

    rows: Positions
    wall: Seconds
    stated_offsets: np.ndarray
    lengths: Seconds
    """How long each is expected to last."""

    def take(self, kept: slice | np.ndarray) -> _Times:
        return _Times(self.rows[kept], self.wall[kept], self.stated_offsets[kept], self.lengths[kept])


def read_axis(table: Table, written: Written, timing: Timing, notes: Notes) -> Axis:
    return _AxisReader(table, written, timing, notes).axis()


class _AxisReader:
    def __init__(self, table: Table, written: Written, timing: Timing, notes: Notes) -> None:
        self._table, self._written, self._timing, self._notes = table, written, timing, notes
        self._cycle = written.cycle

    def _assume(self, key: str, value: str, reason: str) -> None:
        self._notes.assume(f"{self._table.title}: {key}", value, reason)

    def _warn(self, text: str) -> None:
        self._notes.warn(f"{self._table.title}: {text}")

    def axis(self) -> Axis:
        if self._written.stamps.order_is_guessed:
            self._assume("dates", str(self._written.stamps.order), "only so do the hours run on through midnight")
        times = self._times()
        if 2 * (np.diff(times.wall) < 0).sum() > len(times.wall) - 1:
            times = times.take(slice(None, None, -1))
        times = replace(times, lengths=self._lengths(times))
        zone = self._zone()
        at_ends = self._marks(times) == "end"
        if zone and zone.may_be_standard_time:
            zone = self._with_or_without_summer_time(times, zone, at_ends)
        try:
            axis = self._ordered(times, zone, at_ends, self._timing.gaps)
        except TimeFault as fault:
            raise self._table.fault(fault.row, self._written.column, fault.message + self._to_pick(fault)) from None
        self._note_order(axis)
        self._set_aside(np.setdiff1d(times.rows, axis.rows))
        return axis

    def _to_pick(self, fault: TimeFault) -> str:
        """Where a time stands twice, the table may list several areas or meters."""
        table, wall = self._table, self._written.stamps.wall
        first, *others = (table.rows[row] for row in np.flatnonzero(wall == wall[fault.row])[:2])
        for column, cell in enumerate(first):
            if others and cell != others[0][column] and not is_data(cell):
                return f"; to keep one series, add where: {{{table.name(column)}: {cell}}}"
        return ""

    def _times(self) -> _Times:
        stamps, weather = self._written.stamps, self._table.weather
        midnights = stamps.midnights
        is_typical = self._cycle == "year" or calendars.is_pieced_together(midnights, weather is not None)
        if is_typical or (weather and (weather.typical or calendars.lacks_leap_day(midnights))):
            self._cycle, midnights = "year", calendars.in_one_year(midnights)
            if not np.array_equal(midnights, stamps.midnights):
                year = calendars.years_of(midnights)[0]
                self._assume("year", str(year), "a typical year, whose rows follow one another")
        wall = midnights + stamps.times_of_day
        on_the_minute = (wall + MINUTE // 2) // MINUTE * MINUTE
        if abs(on_the_minute - wall).max() <= _JITTER and (usual_step(wall) or HOUR) > 2 * _JITTER:
            wall = on_the_minute
        if weather and usual_step(wall) == HOUR and (past := int(wall[0] % HOUR)):
            self._assume("stamps", "within the hour", f"{weather.format} stamps an hour {past // MINUTE} min into it")
            wall = wall - wall % HOUR
        if self._written.whole_days and is_monthly(np.sort(wall) + DAY) and _are_last_days(wall):
            self._assume("stamps", "whole months", "each row has the last day of a month")
            self._written = self._written.as_starts()
            wall = wall + DAY - month_lengths(wall)
        return _Times(np.arange(len(wall)), wall, stamps.offsets, np.zeros(len(wall), dtype=np.int64))

    def _lengths(self, times: _Times) -> Seconds:
        if self._written.ends is not None:
            return self._stated_lengths(times.rows)
        if is_monthly(np.sort(times.wall)):
            return month_lengths(times.wall)
        even = times.wall - np.nan_to_num(times.stated_offsets).astype(np.int64)
        step = self._timing.step or usual_step(np.sort(even))
        if step is None:
            step = DAY if self._written.whole_days and len(times.wall) == 1 else HOUR
            self._assume("step", f"{step // HOUR} h", "the table has only one time")
        return np.full(len(times.wall), step)

    def _stated_lengths(self, rows: Positions) -> Seconds:
        assert self._written.ends
        starts = self._written.stamps.wall[rows]
        lengths = self._written.ends.wall[rows] - starts
        # An end may be the row's last second, minute or day: 00:00 to 00:59, or 1 to 31 January.
        shortfalls = np.diff(starts) - lengths[:-1]
        for unit in (1, MINUTE, DAY):
            if 2 * (shortfalls == unit).sum() > len(shortfalls):
                lengths = lengths + unit
        # Over a clock change, the two ends are on different clocks.
        is_an_hour_long = (lengths > HOUR) & (lengths <= 2 * HOUR)
        for position in np.flatnonzero((lengths <= 0) | is_an_hour_long).tolist():
            jump = HOUR if lengths[position] > 0 else -HOUR
            beside = lengths[position - 1 if position else min(1, len(lengths) - 1)]
            if lengths[position] != beside and is_clock_change(int(starts[position] + lengths[position]) - jump, jump):
                lengths[position] -= jump
        if (lengths <= 0).any():
            raise self._table.fault(
                int(rows[(lengths <= 0).argmax()]), self._written.column, "this ends before it starts"
            )
        if self._timing.step and (lengths != self._timing.step).any():
            row = int((lengths != self._timing.step).argmax())
            message = f"this lasts {lengths[row] / HOUR:g} h, but the step is {self._timing.step / HOUR:g} h"
            raise self._table.fault(int(rows[row]), self._written.column, message)
        return lengths

    def _zone(self) -> Zone | None:
        """What the table itself says of its clock comes before what the model says, unless it leaves a doubt."""
        table, given = self._table, self._timing.zone
        own = zone_in_header(table.headers[self._written.column])
        if table.weather and table.weather.offset is not None:
            own = Zone.fixed(table.weather.offset)
            self._assume("time_zone", own.name, f"{table.weather.format} keeps this clock all year")
        if not np.isnan(self._written.stamps.offsets).any():
            if given:
                self._warn("time_zone is not used, because each of its times says how it differs from UTC.")
            return None
        if own is None or (given and own.may_be_standard_time):
            return given
        wall = self._written.stamps.wall
        if given and not np.array_equal(given.offsets(wall), own.offsets(wall)):
            self._warn(f"time_zone: {given.name} is not used, because the table says that its times are in {own.name}.")
        return own

    def _with_or_without_summer_time(self, times: _Times, zone: Zone, at_ends: bool) -> Zone:
        winter = zone.in_winter(int(times.wall[0]))
        if np.array_equal(zone.offsets(times.wall), winter.offsets(times.wall)):
            return zone
        readings = ((zone, "with", "as energy markets mean it"), (winter, "without", "the table has no clock change"))
        for each, preposition, reason in readings:
            with suppress(TimeFault):
                self._ordered(times, each, at_ends, "refuse")
                self._assume("time_zone", f"{zone.name} {preposition} summer time", reason)
                return each
        return zone

    def _marks(self, times: _Times) -> Marks:
        """Which end of its period each row's time is."""
        written, given = self._written, self._timing.marks
        if written.marks_start:
            if written.hint and written.hint.reason:
                self._note_hint(written.hint)
            if given == "end" and not (written.hint and written.hint.marks == "end"):
                self._warn("stamps: end is not used, because the table says when each row starts.")
            return "start"
        if given:
            return given
        hint = written.hint or self._hint_from_times(times)
        self._note_hint(hint)
        return hint.marks

    def _note_hint(self, hint: Hint) -> None:
        self._assume("stamps", hint.marks, hint.reason)
        if hint.doubtful:
            self._warn(
                f"each time is read as the {hint.marks} of its period ({hint.reason}). "
                "Add stamps: start or stamps: end to say which is right."
            )

    def _hint_from_times(self, times: _Times) -> Hint:
        weather, times_of_day = self._table.weather, self._written.stamps.times_of_day[times.rows]
        if weather:
            return Hint("end" if weather.stamps_end else "start", f"as {weather.format} has it")
        step = int(times.lengths[0])
        starts_a_step_late = step < DAY and times_of_day[0] == step
        if (times_of_day == DAY).any():
            if starts_a_step_late and times_of_day.min() > 0:
                return Hint("end", "its days run up to 24:00")
            return Hint("start", "the default, though it has 24:00, as tables do that stamp the end", doubtful=True)
        if starts_a_step_late and times_of_day[-1] == 0:
            return Hint("start", "the default, though it runs from a step after midnight to midnight", doubtful=True)
        return Hint("start", "the default")

    def _ordered(self, times: _Times, zone: Zone | None, at_ends: bool, gaps: Gaps) -> Axis:
        if not at_ends:
            return self._from_starts(self._without_skipped_hour(times, zone), zone, gaps)
        # The end of the last period before a clock change may be on the new clock, or still on the old one.
        lengths = month_lengths(times.wall - DAY) if is_monthly(np.sort(times.wall)) else times.lengths
        times = replace(times, lengths=lengths)
        with suppress(TimeFault):
            return _moved_to_starts(self._from_starts(times, zone, "refuse", at_ends=True), lengths[0])
        if gaps != "hold":
            starts = replace(times, wall=times.wall - lengths)
            return self._from_starts(self._without_skipped_hour(starts, zone), zone, gaps)
        return _moved_to_starts(self._from_starts(times, zone, gaps), lengths[0])

    def _from_starts(self, times: _Times, zone: Zone | None, gaps: Gaps, at_ends: bool = False) -> Axis:
        stated, rows = times.stated_offsets, times.rows
        lengths = np.append(times.lengths[1:], times.lengths[-1]) if at_ends else times.lengths
        try:
            if zone:
                offsets, name = offsets_in_zone(times.wall, zone, stated), zone.name
            elif np.isnan(stated).all():
                offsets, name = offsets_of_changes(times.wall, lengths), ""
            elif np.isnan(stated).any():
                raise TimeFault(int(np.isnan(stated).argmax()), "this time has no UTC offset, but others have")
            else:
                offsets = stated.astype(np.int64)
                name = " and ".join(Zone.fixed(each).name for each in np.unique(offsets)[:2].tolist())
            order = np.argsort(times.wall - offsets, kind="stable")
            rows = rows[order]
            durations = durations_of((times.wall - offsets)[order], lengths[order], gaps)
        except TimeFault as fault:
            raise TimeFault(int(rows[fault.row]), fault.message) from None
        return Axis(rows, times.wall[order], offsets[order], durations, name, self._cycle)

    def _without_skipped_hour(self, times: _Times, zone: Zone | None) -> _Times:
        """ENTSO-E and Nord Pool list the hour that the clocks skip in spring, with no values."""
        table = self._table
        of_values = set(data_columns([Row(0, cells) for cells in table.rows[:_SAMPLE]]))
        columns = sorted(of_values - table.used)
        kept = np.ones(len(times.rows), dtype=bool)
        in_the_small_hours = (times.wall % DAY < _LATEST_CHANGE) & (times.lengths <= HOUR)
        candidates = np.flatnonzero(in_the_small_hours).tolist() if columns else []
        hours = times.wall - times.wall % HOUR
        for position in candidates:
            cells = table.rows[times.rows[position]]
            kept[position] = any(as_text(cells[column]).lower() not in numbers.MISSING for column in columns)
        for hour in np.unique(hours[~kept]).tolist():
            is_skipped = zone.offset(hour, True) > zone.offset(hour) if zone else is_clock_change(hour, HOUR)
            if not is_skipped or kept[hours == hour].any():
                kept[hours == hour] = True
        return times.take(kept) if kept.any() else times

    def _note_order(self, axis: Axis) -> None:
        table, column = self._table, self._written.column
        if not axis.zone and (changes := np.flatnonzero(np.diff(axis.offsets))).size:
            days = [label[:10] for label in axis.take(changes[:4]).labels()]
            self._assume("time_zone", "local time", f"an hour is skipped or repeated on {', '.join(days)}")
        steps = np.diff(axis.rows)
        if (steps > 0).all() or (steps < 0).all():
            return
        if len({isinstance(cell, datetime) for cell in table.peek(column)}) > 1 and not axis.second_pass.any():
            message = "some cells are dates and others text, and they are out of order: the spreadsheet may have "
            raise table.fault(None, column, message + "swapped days and months when it opened a CSV file")
        self._assume("order", "by time", "its rows are not in order")

    def _set_aside(self, rows: Positions) -> None:
        for row in rows.tolist():
            skipped = Row(self._table.row_numbers[row], self._table.rows[row])
            self._table.set_aside.append(SetAside(skipped, "an hour that the clocks skip"))


def _are_last_days(wall: Seconds) -> bool:
    following = (wall + DAY).astype("datetime64[s]")
    return bool((following == following.astype("datetime64[M]")).all())


def _moved_to_starts(ends: Axis, first_length: int) -> Axis:
    """Each row starts where the one before it ends."""
    wall = np.append(ends.wall[0] - first_length, ends.wall[:-1])
    offsets = np.append(ends.offsets[0], ends.offsets[:-1])
    return replace(ends, wall=wall, offsets=offsets, durations=np.append(first_length, ends.durations[:-1]))
