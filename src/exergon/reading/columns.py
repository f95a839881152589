"""A table's column as SI numbers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError
from exergon.measures import ANY, NUMBER, TIME, Dimension, Measure, Range, Scale, Unit
from exergon.reading.column_units import ColumnUnits
from exergon.reading.expressions import Type, UnitReader
from exergon.reading.tables import Table

_NO_READING = (-999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0)
"""What loggers and weather services write where they have no value."""


def as_amount(rate: Dimension) -> Dimension | None:
    """What a rate comes to over a period, as a power does to an energy. A sum of money is no such amount."""
    amount = rate.times(TIME.dimension)
    return None if rate.money or amount == TIME.dimension or rate.time >= 0 else amount


def read_column(
    table: Table,
    column: int,
    measures: Sequence[Measure],
    units: UnitReader,
    declared: Unit | None = None,
    usual: str | None = None,
    errors_are_missing: bool = False,
) -> tuple[Array, Unit]:
    """NaN where a value is missing. The ``usual`` unit stands in where nothing gives one, if it fits."""
    wanted = [each.dimension for each in measures]
    if NUMBER.dimension in wanted and (truths := table.truths(column)) is not None:
        return truths, NUMBER.unit
    numbers, of_cells = table.quantities(column, errors_are_missing)
    wanted += filter(None, [as_amount(each.dimension) for each in measures])
    unit = ColumnUnits(table, column, units, wanted, declared).settle(of_cells, usual)
    if unit is None and NUMBER.dimension not in wanted:
        example, name = measures[0].unit.label.replace("¤", units.currency), table.name(column)
        hint = f", as in 'unit: {example}' or a header '{name} [{example}]'" if example else ""
        raise InputError(f"give the unit of column {name}{hint}")
    unit = unit or NUMBER.unit
    scales = {each.scale for each in measures if each.dimension == unit.dimension}
    if unit.is_step and scales == {Scale.LEVEL}:
        raise table.fault(None, column, f"{unit.label} measures only differences, but this is an absolute value")
    if (suspect := np.isin(numbers, _NO_READING)).any():
        row = int(suspect.argmax())
        units.notes.warn(
            f"{table.title}: row {table.row_numbers[row]} has {numbers[row]:g} in the column {table.name(column)}, "
            "which is read as a value. If it means that there is none, empty the cell."
        )
    unit = replace(unit, offset=0.0) if Scale.STEP in scales else unit
    return numbers * unit.factor + unit.offset, unit


def column_of(
    table: Table,
    column: int,
    measure: Measure,
    units: UnitReader,
    allowed: Range = ANY,
    may_lack: bool = False,
    declared: Unit | None = None,
) -> Array:
    """A column of one measure, with every value in its range."""
    values, unit = read_column(table, column, [measure], units, declared)
    if unit.dimension != measure.dimension:
        raise table.fault(None, column, f"expected {Type.of(measure)}, but {unit.label} is {Type(unit.dimension)}")
    for row, value in enumerate(values.tolist()):
        if np.isnan(value) and not may_lack:
            raise table.fault(row, column, "the value is missing")
        if not np.isnan(value) and value not in allowed:
            raise table.fault(row, column, f"this must be {allowed.describe(measure)}, but it is {measure.show(value)}")
    return values
