"""Brings the rows of a table to a model's periods: by time where both have times, and otherwise in order."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, KeyPath, listing
from exergon.measures import HOUR
from exergon.reading import bundle, schema
from exergon.reading.inputs import Inputs
from exergon.reading.periods import Periods
from exergon.reading.table_files import read_table, referenced, with_times
from exergon.reading.tables import Table, is_workbook
from exergon.reading.tables.frames import columns_as_file
from exergon.reading.tables.stamps import DAY
from exergon.reading.times.axis import Axis, Positions, shown, usual_step
from exergon.reading.times.joining import Join, Uncovered, join, unshared_clock_change

_OF_THE_TABLE = (*schema.TimedFile.model_fields.keys() - {"missing", "ignore"}, "align")


@dataclass(frozen=True)
class Source:
    """A table, and how its rows meet the periods."""

    table: Table
    rows: Positions
    """In the order of time. Without a ``join``, there is one for each period."""
    join: Join | None = None

    @property
    def needed(self) -> Positions:
        """The rows whose values reach a period."""
        return self.rows if self.join is None else self.join.rows

    def means(self, values: Array) -> Array:
        return values[self.rows] if self.join is None else self.join.means(values)

    def sums(self, amounts: Array) -> Array:
        return amounts[self.rows] if self.join is None else self.join.sums(amounts)


@dataclass(frozen=True)
class _Opened:
    table: Table
    axis: Axis | None


class Sources:
    """``named`` are all the model's columns, by where they stand in its file."""

    def __init__(
        self, inputs: Inputs, periods: Periods, entry: schema.Periods, named: Mapping[KeyPath, schema.Column]
    ) -> None:
        self._inputs, self._periods, self._entry, self._named = inputs, periods, entry, named
        self._axis = periods.axis
        self._opened: dict[tuple[object, ...], _Opened] = {}
        self._aligned: dict[Table, Source] = {}
        self.own = None if periods.table is None or periods.rows is None else Source(periods.table, periods.rows)

    def of(self, path: KeyPath, entry: schema.Column) -> Source:
        opened = self._open(path, entry)
        if opened is None:
            if self.own is None:
                raise InputError("a column needs a table: give 'periods' a 'file'", path)
            return self.own
        if opened.table not in self._aligned:
            with self._inputs.document.locating(path):
                self._aligned[opened.table] = self._align(entry, opened)
        return self._aligned[opened.table]

    def _open(self, path: KeyPath, entry: schema.Column) -> _Opened | None:
        """None for a column of the periods' own table."""
        inputs = self._inputs
        if entry.values is not None:
            return _Opened(_table_of(path, entry.values), None)
        given = sorted(entry.model_fields_set.intersection(_OF_THE_TABLE) - {"file"})
        if entry.file is None and (entry.sheet is None or self.own is None):
            if given:
                inputs.notes.warn(f"{'.'.join(path)} does not use {listing(given)}, which go with a 'file'.")
            return None
        file = referenced(inputs, (*(path if entry.file else ("periods",)), "file"))
        says_the_same = all(getattr(entry, key) == getattr(self._entry, key, None) for key in given)
        if self.own and file == self.own.table.source.file and says_the_same:
            return None
        # In a workbook, the name of the column picks the sheet.
        column = entry.column if entry.sheet is None and is_workbook(file) else None
        key = (file, column, *(str(getattr(entry, name)) for name in sorted(_OF_THE_TABLE)), *entry.ignore)
        if key not in self._opened:
            others = [inputs.word(each.column) for each in self._named.values()]
            table = read_table(inputs, path, entry, [inputs.word(entry.column)], usual=others, file=file)
            self._opened[key] = self._with_axis(path, entry, table)
        return self._opened[key]

    def _with_axis(self, path: KeyPath, entry: schema.Column, table: Table) -> _Opened:
        if entry.align == "rows" and entry.layout == "period_per_row":
            if table.first_time_column is not None:
                table.used.add(table.first_time_column)  # the model says not to go by it
            return _Opened(table, None)
        timed = with_times(self._inputs, path, entry, table, months_count=self._periods.axis is not None)
        if timed.written is None or entry.align == "rows":
            return _Opened(timed.table, None)
        # A gap matters only where a period falls into it.
        axis = timed.axis(self._inputs, "hold" if entry.gaps == "hold" else "skip")
        return _Opened(timed.table, replace(axis, cycle=axis.cycle or "year") if entry.align == "calendar" else axis)

    def _align(self, entry: schema.Column, opened: _Opened) -> Source:
        table, horizon = opened.table, self._periods.horizon
        if opened.axis is None:
            if entry.align != "rows" and entry.values is None:
                self._assume(table, "align", "rows", "it has no times, so its rows are paired with the periods in turn")
            return self._in_order(table, np.arange(len(table.rows)))
        if self._axis is None and (horizon.durations is None or not horizon.in_sequence):
            # Such periods take the first table's rows in turn. A second table must have the same times.
            source = self._in_order(table, opened.axis.rows)
            self._assume(table, "align", "rows", "the periods have no times, so its rows are paired with them in turn")
            self._axis = opened.axis.take(slice(len(horizon)))
            return source
        self._axis = self._axis or self._axis_from_tables()
        return self._by_time(table, self._axis, opened.axis)

    def _assume(self, table: Table, key: str, value: str, reason: str) -> None:
        self._inputs.notes.assume(f"{table.title}: {key}", value, reason)

    def _in_order(self, table: Table, rows: Positions) -> Source:
        count = len(self._periods.horizon)
        if len(rows) != count and not (self._entry.count and len(rows) > count):
            raise InputError(f"{table.title} has {len(rows)} rows, but there are {count} periods")
        if len(rows) > count:
            self._assume(table, "rows", f"the first {count:,} of {len(rows):,}", "one for each period")
        return Source(table, rows[:count])

    def _axis_from_tables(self) -> Axis:
        """Periods with no times of their own start where a table does that is just as long, or else the latest."""
        durations, notes = self._periods.horizon.durations, self._inputs.notes
        assert durations is not None
        ends = np.round(np.cumsum(durations)).astype(np.int64)
        opened = [self._open(path, entry) for path, entry in self._named.items()]
        axes = {each.table: each.axis for each in opened if each and each.axis}
        axes = {table: axis for table, axis in axes.items() if axis.cycle is None} or axes
        fitting = {table: axis for table, axis in axes.items() if axis.ends[-1] - axis.starts[0] == ends[-1]}
        table, axis = max((fitting or axes).items(), key=lambda each: each[1].wall[0])
        if not (fitting or axis.cycle or self._entry.count):
            raise InputError(
                f"{table.title} covers {(axis.ends[-1] - axis.starts[0]) / HOUR:g} h, but the periods last "
                f"{ends[-1] / HOUR:g} h and have no timestamps; to pair the rows in order, add align: rows"
            )
        notes.assume("periods.start", shown(axis.wall[0]), f"where {table.title} starts")
        if not fitting and len({int(each.wall[0]) for each in axes.values()}) > 1:
            notes.warn(
                f"The tables start at different times, and the periods with {table.title}. Give periods a start."
            )
        starts = axis.starts[0] + np.append(0, ends[:-1])
        offsets = axis.offsets[np.searchsorted(axis.starts, starts, side="right") - 1]
        return Axis(np.arange(len(starts)), starts + offsets, offsets, np.diff(ends, prepend=0), axis.zone, axis.cycle)

    def _by_time(self, table: Table, periods: Axis, axis: Axis) -> Source:
        labels = self._periods.horizon.labels
        if periods.cycle == "day" and axis.cycle != "day":
            periods = self._on_first_day(table, periods, axis)
        if periods.cycle == "year" and axis.cycle is None and not _overlap(periods, axis):
            axis = replace(axis, cycle="year")
        try:
            joined = join(periods, axis)
        except Uncovered as gap:
            if gap.row_before is not None:
                message = f"the rows after this one are missing, which leaves out the period {labels[gap.period]}; "
                raise table.fault(gap.row_before, None, message + "add gaps: hold to fill them with this row") from None
            raise InputError(
                f"{table.title} runs from {shown(axis.wall[0])} to {shown(axis.wall_ends[-1])}, which leaves out the "
                f"period {labels[gap.period]}; to take the same days of its year, add align: calendar, or to pair the "
                "rows in order, add align: rows"
            ) from None
        self._note_clocks(table, periods, axis)
        self._note_join(table, periods, axis, joined)
        return Source(table, axis.rows, joined)

    def _on_first_day(self, table: Table, periods: Axis, axis: Axis) -> Axis:
        day = int(axis.wall[0] - axis.wall[0] % DAY)
        self._assume(table, "day", shown(day)[:10], "the periods have times of day but no date, so its first is taken")
        return replace(periods, wall=periods.wall + day, cycle=None)

    def _note_clocks(self, table: Table, periods: Axis, axis: Axis) -> None:
        notes = self._inputs.notes
        if bool(periods.zone) != bool(axis.zone) and "day" not in (periods.cycle, axis.cycle):
            known, unknown = (table.title, "the periods") if axis.zone else ("the periods", table.title)
            self._assume(table, "time_zone", "the clock of the periods", "one of the two names no zone")
            notes.warn(
                f"The times of {known} are in {axis.zone or periods.zone}, but those of {unknown} name no time zone. "
                f"They are taken to show the same clock. Give {unknown} a time_zone, such as Europe/Berlin or UTC."
            )
        elif not axis.zone and (day := unshared_clock_change(periods, axis)):
            notes.warn(
                f"Of {table.title} and the periods, only one has a clock change on {day}, so for a part of the year "
                "they may be an hour apart. Give each its time_zone, such as Europe/Berlin or UTC+1."
            )

    def _note_join(self, table: Table, periods: Axis, axis: Axis, joined: Join) -> None:
        if axis.cycle:
            self._assume(table, "align", f"any {axis.cycle}", f"its rows are matched by their time in the {axis.cycle}")
        own, theirs = usual_step(periods.starts) or int(periods.durations[0]), int(np.median(axis.durations))
        if abs(own - theirs) > 0.2 * min(own, theirs):
            how = "each period takes their mean" if theirs < own else "each is taken as steady through its time"
            self._assume(table, "step", f"{theirs / HOUR:g} h", f"the periods last {own / HOUR:g} h, so {how}")
        if (used := len(np.unique(joined.rows))) < len(axis):
            self._assume(table, "rows", f"{used:,} of {len(axis):,}", "the others are outside the periods")


def _table_of(path: KeyPath, values: Sequence[str | None]) -> Table:
    def cell(text: str | None) -> float | str | None:
        with suppress(ValueError, TypeError):
            return float(text or "nan")
        return text

    name = ".".join(path).replace("/", " ") + bundle.IN_MEMORY
    with bundle.given({name: columns_as_file(["values"], [list(map(cell, values))])}):
        return Table(Path(name), ["values"])


def _overlap(one: Axis, other: Axis) -> bool:
    """Whether the other covers the one, but for the hours by which their clocks may differ."""
    return bool(other.wall[0] - DAY <= one.wall.min() and one.wall.max() < other.wall_ends[-1] + DAY)
