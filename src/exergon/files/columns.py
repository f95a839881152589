"""A table's column as SI numbers. The model, the header and the cells may each give its unit, and must agree."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from exergon.costing.ledger import Array
from exergon.errors import InputError
from exergon.expressions import Type, UnitReader
from exergon.expressions.syntax import parse_unit
from exergon.files.tables import Table
from exergon.measures import ANY, ENERGY, NUMBER, POWER, TIME, Measure, Range, Scale, Unit

_USUAL = "W kW MW GW Wh kWh MWh GWh J kJ MJ GJ mm cm m km kg t s min h Pa kPa MPa mbar bar barg K °C degC"
_SPELLINGS = {name.lower(): name for name in _USUAL.split()}


def unit_in_table(text: str | None, units: UnitReader) -> Unit | None:
    """Tables are looser than model files: ``KW``, ``eur/mwh`` and ``kW_th`` can only mean one thing."""

    def respelt(found: re.Match[str]) -> str:
        name = re.sub(r"(?<=[wh])_?(th|el|e)$", "", found[0].lower()) if "w" in found[0].lower() else found[0].lower()
        return units.currency if name == units.currency.lower() else _SPELLINGS.get(name, found[0])

    if text:
        for spelling in (text, re.sub(r"°?[A-Za-z_]+", respelt, unicodedata.normalize("NFKC", text))):
            with suppress(InputError):
                return parse_unit(spelling, units)
    return None


def read_column(
    table: Table,
    column: int,
    measures: Sequence[Measure],
    units: UnitReader,
    declared: Unit | None = None,
    usual: str | None = None,
) -> tuple[Array, Unit]:
    """NaN where a value is missing. The ``usual`` unit stands in where nothing gives one, if it fits."""

    parsed = partial(unit_in_table, units=units)
    numbers, own = table.quantities(column)
    found = [declared] if declared else []
    for text in dict.fromkeys(filter(None, own)):
        if (unit := parsed(text)) is None:
            raise table.fault(own.index(text), column, f"'{table.rows[own.index(text)][column]}' is not a number")
        found.append(unit)
    found += filter(None, [parsed(table.unit(column))])
    for word in re.findall(r"[A-Z]{3}|[€$£¥]", table.unit(column)):
        try:
            units.find(word)
        except InputError as error:  # another currency, which no unit in the model can make up for
            raise table.fault(None, column, error.message) from None
    for other in found[1:]:
        alike = (other.dimension, other.offset) == (found[0].dimension, found[0].offset)
        if not alike or not np.isclose(other.factor, found[0].factor, atol=0):
            raise table.fault(None, column, f"the unit is given both as {found[0].label} and as {other.label}")
    dimensions = [each.dimension for each in measures] + [ENERGY.dimension] * (POWER in measures)
    fallbacks = map(parsed, (table.name(column).partition("_")[2].rpartition("_")[2], usual))
    found += [unit for unit in fallbacks if unit and unit.dimension in dimensions and unit.dimension != TIME.dimension]
    if not found and NUMBER not in measures:
        example = measures[0].unit.label.replace("¤", units.currency)
        name, cause = table.name(column), ""
        if written := table.unit(column):
            cause = f"'{written}' is not a unit; "
        raise InputError(
            f"{cause}give the unit of column {name}, as in 'unit: {example}' or a header '{name} [{example}]'"
        )
    unit = found[0] if found else NUMBER.unit
    if any(each.dimension == unit.dimension and each.scale is Scale.STEP for each in measures):
        unit = replace(unit, offset=0.0)
    return numbers * unit.factor + unit.offset, unit


def column_of(
    table: Table, column: int, measure: Measure, units: UnitReader, allowed: Range = ANY, may_lack: bool = False
) -> Array:
    """A column of one measure, with every value in its range."""
    values, unit = read_column(table, column, [measure], units)
    if unit.dimension != measure.dimension:
        raise table.fault(None, column, f"expected {Type.of(measure)}, but {unit.label} is {Type(unit.dimension)}")
    for row, value in enumerate(values.tolist()):
        if np.isnan(value) and not may_lack:
            raise table.fault(row, column, "the value is missing")
        if not np.isnan(value) and value not in allowed:
            raise table.fault(row, column, f"this must be {allowed.describe(measure)}, but it is {measure.show(value)}")
    return values
