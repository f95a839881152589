"""Values that can change from period to period: one number, a list, or a column of a table."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from exergon.costing.ledger import Array
from exergon.errors import InputError, KeyPath, OutOfRange, listing
from exergon.expressions import Type
from exergon.expressions.syntax import parse_unit
from exergon.files import schema
from exergon.files.columns import read_column
from exergon.files.inputs import Inputs
from exergon.files.periods import Rows, read_periods, read_rows, read_table
from exergon.horizon import Horizon
from exergon.measures import ANY, ENERGY, NUMBER, POWER, Measure, Range, Scale, Unit

Series = Callable[[Sequence[float]], Array]
"""From the values of the inputs to an SI value for each period."""


def _columns_named(entry: Any) -> Iterator[str]:
    if isinstance(entry, dict) and isinstance(entry.get("column"), str):
        yield entry["column"]
    for inner in entry.values() if isinstance(entry, dict) else entry if isinstance(entry, list) else ():
        yield from _columns_named(inner)


class Timeline:
    """A model's horizon, and the reader of its series. ``names`` are columns that may be used without being named."""

    def __init__(self, inputs: Inputs, entry: schema.Periods | Horizon | None, names: Collection[str] = ()) -> None:
        self.inputs = inputs
        self._rows: Rows | None = None
        self._others: dict[tuple[object, ...], Rows] = {}
        self._entry = entry if isinstance(entry, schema.Periods) else schema.Periods()
        self.horizon = entry if isinstance(entry, Horizon) else Horizon()
        if isinstance(entry, schema.Periods):
            self._expected = [*map(inputs.word, _columns_named(inputs.document.data)), *names]
            self.horizon, self._rows = read_periods(inputs, entry, self._expected)
        else:
            self._expected = list(_columns_named(inputs.document.data))

    def has_column(self, name: str) -> bool:
        return self._rows is not None and self._rows.table.find(name) is not None

    def optional(self, path: KeyPath, measure: Measure, allowed: Range = ANY, default: float = 0.0) -> Series:
        if self.inputs.document.at(path) is None:
            return lambda _: np.full(len(self.horizon), default)
        return self.series(path, measure, allowed)

    def series(self, path: KeyPath, measure: Measure, allowed: Range = ANY) -> Series:
        return self.series_of_any(path, [measure], allowed)[0]

    def series_of_any(self, path: KeyPath, measures: Sequence[Measure], allowed: Range = ANY) -> tuple[Series, Measure]:
        """A series that may be of several measures, and which it is."""
        inputs, count = self.inputs, len(self.horizon)
        entry = inputs.document.at(path)
        if isinstance(entry, dict):
            return self.from_column(path, schema.Column.model_validate(entry), measures, allowed)
        if not isinstance(entry, list):
            index, measure = inputs.add_any(path, measures, allowed)
            return lambda values: np.full(count, values[index]), measure
        if len(entry) != count:
            raise InputError(f"this has {len(entry)} values for {count} periods", path)
        measure = inputs.add_any((*path, "0"), measures, allowed)[1]
        indices = [inputs.add((*path, str(i)), measure, allowed) for i in range(count)]
        return lambda values: np.array([values[i] for i in indices]), measure

    def from_column(
        self, path: KeyPath, entry: schema.Column, measures: Sequence[Measure], allowed: Range = ANY
    ) -> tuple[Series, Measure]:
        rows = self._rows_of(path, entry)
        table = rows.table
        column = table.column(self.inputs.word(entry.column))
        with self.inputs.document.locating((*path, "unit")):
            declared = None if entry.unit is None else parse_unit(entry.unit, self.inputs.units)
        with self.inputs.document.locating(path):
            numbers, unit = read_column(table, column, measures, self.inputs.units, declared, self._entry.unit)
        measure = next((each for each in measures if each.dimension == unit.dimension), None)
        data = self._filled(numbers[rows.order], rows, column, entry, unit)
        if measure is None and unit.dimension == ENERGY.dimension and POWER in measures and rows.durations is not None:
            data, measure = data / rows.durations, POWER
        if measure is None:
            wanted = listing((str(Type.of(each)) for each in measures), "or")
            raise InputError(f"expected {wanted}, but {unit.label} is a unit of {Type(unit.dimension)}", path)
        data = data if rows is self._rows else self._aligned(data, rows, entry, path)
        times = self.inputs.optional((*path, "times"), NUMBER) if entry.times else None
        plus = self.inputs.optional((*path, "plus"), replace(measure, scale=Scale.STEP)) if entry.plus else None

        def series(values: Sequence[float]) -> Array:
            found = data if times is None else data * values[times]
            found = found if plus is None else found + values[plus]
            for period in (int(found.argmin()), int(found.argmax())):
                if found[period] not in allowed:
                    message = f"this must be {allowed.describe(measure)}, but it is {measure.show(found[period])}"
                    if rows is self._rows:
                        raise OutOfRange(message, file=table.fault(int(rows.order[period]), column, "").file)
                    raise OutOfRange(f"{message} in period {self.horizon.labels[period]}", path)
            return found

        return series, measure

    def _rows_of(self, path: KeyPath, entry: schema.Column) -> Rows:
        if entry.file is None:
            if self._rows is None:
                raise InputError("a column needs a table: give 'periods' a 'file'", path)
            return self._rows
        key = (entry.file, entry.sheet, entry.decimal, entry.dates, entry.time, entry.gaps, entry.align)
        if key not in self._others:
            table = read_table(self.inputs, path, entry, self._expected)
            by_rows = Rows(table, np.arange(len(table.rows)), None, self.horizon.durations)
            self._others[key] = by_rows if entry.align == "rows" else read_rows(table, entry)
        return self._others[key]

    def _filled(self, data: Array, rows: Rows, column: int, entry: schema.Column, unit: Unit) -> Array:
        missing, rule = np.isnan(data), entry.missing or self._entry.missing
        if not missing.any():
            return data
        if rule is None or missing.all() or (rule == "previous" and missing[0]):
            count = f" (as are {missing.sum() - 1} more)" * bool(missing.sum() > 1)
            mend = "; to fill it, add missing: zero, previous or interpolate" * (rule is None)
            raise rows.table.fault(int(rows.order[missing.argmax()]), column, f"the value is missing{count}{mend}")
        self.inputs.notes.warn(
            f"{missing.sum()} missing values of {rows.table.name(column)} were filled by the rule '{rule}'."
        )
        position = np.arange(len(data))
        if rule == "interpolate":
            return np.asarray(np.interp(position, position[~missing], data[~missing]), dtype=float)
        return (
            np.where(missing, unit.offset, data) if rule == "zero" else data[np.maximum.accumulate(position * ~missing)]
        )

    def _aligned(self, data: Array, rows: Rows, entry: schema.Column, path: KeyPath) -> Array:
        """By time where both tables have it: each period gets the mean over its span. Otherwise row by row."""
        own, durations = self._rows.times if self._rows else None, self.horizon.durations
        if own is None or durations is None or rows.times is None or rows.durations is None:
            if len(data) != len(self.horizon) and not (self._entry.count and len(data) > self._entry.count):
                raise InputError(f"{entry.file} has {len(data)} rows, but there are {len(self.horizon)} periods", path)
            return data[: len(self.horizon)]
        zoned = own.offsets is not None and rows.times.offsets is not None
        starts, theirs = (times.absolute if zoned else times.local for times in (own, rows.times))
        if np.array_equal(starts, theirs[: len(starts)]) and np.array_equal(durations, rows.durations[: len(starts)]):
            return data[: len(starts)]
        # Where a clock change skips an hour, the row before holds; where it repeats one, the first counts.
        edges, first = np.unique(theirs, return_index=True)
        edges = np.append(edges, edges[-1] + rows.durations[-1])
        if (outside := (starts < edges[0]) | (starts + durations > edges[-1])).any():
            labels = rows.times.labels()
            raise InputError(
                f"{entry.file} runs from {labels[0]} to {labels[-1]}, which leaves out the period "
                f"{self.horizon.labels[int(outside.argmax())]}; to pair the rows in order, add align: rows",
                path,
            )
        integral = np.concatenate([[0.0], np.cumsum(data[first] * np.diff(edges))])
        means: Array = (np.interp(starts + durations, edges, integral) - np.interp(starts, edges, integral)) / durations
        return np.clip(means, data.min(), data.max())
