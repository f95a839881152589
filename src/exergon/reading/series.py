"""Values that can change from period to period: one number, a list, or a column of a table."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import ValidationError

from exergon.arrays import Array
from exergon.errors import InputError, KeyPath, OutOfRange, listing
from exergon.horizon import Horizon
from exergon.measures import ANY, FRACTION, NUMBER, Dimension, Measure, Range, Scale, Unit
from exergon.reading import schema
from exergon.reading.columns import as_amount, read_column
from exergon.reading.document import children
from exergon.reading.expressions import Type
from exergon.reading.expressions.syntax import parse_unit
from exergon.reading.inputs import Inputs
from exergon.reading.periods import Periods, read_periods
from exergon.reading.sources import Source, Sources
from exergon.reading.tables.cells import is_error
from exergon.reading.tables.numbers import TRUTHS
from exergon.rows import Number, in_row

Series = Callable[[Sequence[float]], Array]
"""From the values of the inputs to an SI value for each period. Of a single period, also to one for each design."""


def _columns_named(entry: Any, path: KeyPath = ()) -> Iterator[tuple[KeyPath, schema.Column]]:
    if isinstance(entry, dict) and isinstance(entry.get("column"), str):
        with suppress(ValidationError):  # such as a component that is called column
            yield path, schema.Column.model_validate(entry)
    for key, inner in children(entry):
        yield from _columns_named(inner, (*path, key))


class Timeline:
    """A model's horizon, and the reader of its series. ``names`` are columns that may be used without being named."""

    def __init__(self, inputs: Inputs, entry: schema.Periods | Horizon | None, names: Collection[str] = ()) -> None:
        self.inputs = inputs
        self._entry = entry if isinstance(entry, schema.Periods) else schema.Periods()
        named = dict(_columns_named(inputs.document.data))
        if isinstance(entry, schema.Periods):
            own = [each for each in named.values() if each.file in (None, entry.file) and not each.sheet]
            periods = read_periods(inputs, entry, [*(inputs.word(each.column) for each in own), *names])
        else:
            periods = Periods(entry or Horizon())
        self.horizon = periods.horizon
        self._sources = Sources(inputs, periods, self._entry, named)

    def has_column(self, name: str) -> bool:
        return self._sources.own is not None and self._sources.own.table.find(name) is not None

    def optional(self, path: KeyPath, measure: Measure, allowed: Range = ANY, default: float = 0.0) -> Series:
        if self.inputs.document.at(path) is None:
            return lambda _: np.full(len(self.horizon), default)
        return self.series(path, measure, allowed)

    def series(self, path: KeyPath, measure: Measure, allowed: Range = ANY) -> Series:
        return self.series_of_any(path, [measure], allowed)[0]

    def yes_or_no(self, path: KeyPath) -> Series:
        """A series of 1 and 0, which can be written ``true`` and ``false``."""
        written, count = self.inputs.document.at(path), len(self.horizon)
        words = [str(each).lower() for each in (written if isinstance(written, list) else [written])]
        meanings = TRUTHS | {"1": 1.0, "0": 0.0}
        if not TRUTHS.keys().isdisjoint(words) and meanings.keys() >= set(words):
            if isinstance(written, list) and len(words) != count:
                raise InputError(f"this has {len(words):,} values, but there are {count:,} periods", path)
            return lambda _: np.full(count, [meanings[word] for word in words])
        numbers = self.series(path, NUMBER, FRACTION)

        def checked(values: Sequence[float]) -> Array:
            found = numbers(values)
            if (between := np.flatnonzero(found % 1)).size:
                where = f"{found[between[0]]:g} in period {self.horizon.labels[between[0]]}"
                raise OutOfRange(f"this must be 0 or 1, but it is {where}", path)
            return found

        return checked

    def series_of_any(self, path: KeyPath, measures: Sequence[Measure], allowed: Range = ANY) -> tuple[Series, Measure]:
        """A series that may be of several measures, and which it is."""
        inputs, count = self.inputs, len(self.horizon)
        entry = inputs.document.at(path)
        if isinstance(entry, dict):
            return self.from_column(path, schema.Column.model_validate(entry), measures, allowed)
        if not isinstance(entry, list):
            index, measure = inputs.add_any(path, measures, allowed)
            return lambda values: _in_each_period(values[index], count), measure
        if len(entry) != count:
            raise InputError(f"this has {len(entry)} values for {count} periods", path)
        measure = inputs.add_any((*path, "0"), measures, allowed)[1]
        indices = [inputs.add((*path, str(i)), measure, allowed) for i in range(count)]
        if count == 1:
            return lambda values: _in_each_period(values[indices[0]], count), measure
        return lambda values: np.array([in_row(values[i], period) for period, i in enumerate(indices)]), measure

    def from_column(
        self, path: KeyPath, entry: schema.Column, measures: Sequence[Measure], allowed: Range = ANY
    ) -> tuple[Series, Measure]:
        inputs = self.inputs
        source = self._sources.of(path, entry)
        column = source.table.column(inputs.word(entry.column))
        times = inputs.add((*path, "times"), None) if entry.times else None
        factor = NUMBER.dimension if times is None else inputs.entries[times].expression.type.dimension
        data, measure = self._by_period(path, entry, source, column, measures, factor)
        plus = inputs.optional((*path, "plus"), replace(measure, scale=Scale.STEP)) if entry.plus else None

        def series(values: Sequence[float]) -> Array:
            found = data if times is None else data * values[times]
            found = found if plus is None else found + values[plus]
            for period in (int(found.argmin()), int(found.argmax())):
                if found[period] not in allowed:
                    message = f"this must be {allowed.describe(measure)}, but it is {measure.show(found[period])}"
                    if source.join is None:
                        raise OutOfRange(message, file=source.table.fault(int(source.rows[period]), column, "").file)
                    raise OutOfRange(f"{message} in period {self.horizon.labels[period]}", path)
            return found

        return series, measure

    def _by_period(
        self,
        path: KeyPath,
        entry: schema.Column,
        source: Source,
        column: int,
        measures: Sequence[Measure],
        factor: Dimension,
    ) -> tuple[Array, Measure]:
        """The column's SI values, which are of the measure once they are multiplied by something of ``factor``."""
        inputs, durations = self.inputs, self.horizon.durations
        before_factor = [_divided(each, factor) for each in measures]
        with inputs.document.locating((*path, "unit")):
            declared = None if entry.unit is None else parse_unit(entry.unit, inputs.units)
        with inputs.document.locating(path):
            numbers, unit = read_column(
                source.table, column, before_factor, inputs.units, declared, self._entry.unit, errors_are_missing=True
            )
        numbers = self._filled(numbers, source, column, entry, unit)
        for measure, wanted in zip(measures, before_factor, strict=True):
            if unit.dimension == wanted.dimension:
                return source.means(numbers), measure
        for measure, wanted in zip(measures, before_factor, strict=True):
            if unit.dimension == as_amount(wanted.dimension) and durations is not None:
                return self._as_rate(source, numbers), measure
        wanted_words = listing((str(Type.of(each)) for each in measures), "or")
        if factor != NUMBER.dimension:
            product = Type(unit.dimension.times(factor))
            raise InputError(
                f"expected {wanted_words}, but {unit.label or 'the column'} times {entry.times} is {product}", path
            )
        raise InputError(f"expected {wanted_words}, but {unit.label} is a unit of {Type(unit.dimension)}", path)

    def _as_rate(self, source: Source, amounts: Array) -> Array:
        """Such as a meter's energy in each row, as the mean power of each period."""
        steps = self.horizon.steps
        assert steps is not None
        if source.join is None or self.horizon.in_sequence:
            return source.sums(amounts) / steps
        return source.sums(amounts) / np.bincount(source.join.periods, source.join.seconds)

    def _filled(self, data: Array, source: Source, column: int, entry: schema.Column, unit: Unit) -> Array:
        """A value may be missing where no period needs it."""
        table, rule = source.table, entry.missing or self._entry.missing
        lacking = np.unique(source.needed[np.isnan(data[source.needed])])
        if not len(lacking):
            return data
        in_order = data[source.rows]
        known = np.flatnonzero(~np.isnan(in_order))
        has_none_before = len(known) == 0 or bool(np.isin(source.rows[: known[0]], lacking).any())
        if rule is None or len(known) == 0 or (rule == "previous" and has_none_before):
            cell = table.rows[lacking[0]][column]
            cause = f"the cell holds the error {cell}" if is_error(cell) else "the value is missing"
            if len(lacking) > 1:
                cause += f" (and {len(lacking) - 1} more have no value)"
            if rule is None:
                cause += "; to fill it, add missing: zero, previous or interpolate"
            raise table.fault(int(lacking[0]), column, cause)
        self.inputs.notes.warn(
            f"{len(lacking)} missing values of {table.name(column)} were filled by the rule '{rule}'."
        )
        position, filled = np.arange(len(in_order)), data.copy()
        if rule == "interpolate":
            filled[source.rows] = np.interp(position, known, in_order[known])
        elif rule == "previous":
            filled[source.rows] = in_order[np.maximum.accumulate(np.where(np.isnan(in_order), 0, position))]
        else:
            filled[np.isnan(data)] = unit.offset
        return filled


def _in_each_period(number: Number, count: int) -> Array:
    return number if isinstance(number, np.ndarray) else np.full(count, number)


def _divided(measure: Measure, factor: Dimension) -> Measure:
    if factor == NUMBER.dimension:
        return measure
    return Measure("column", Unit("", measure.dimension.times(factor, -1)), Scale.STEP)
