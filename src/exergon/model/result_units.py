"""Reads the units that a file chooses for its results."""

from __future__ import annotations

from dataclasses import replace

from exergon.errors import InputError, unknown
from exergon.kinds.schema import ModelFile, ShownUnit
from exergon.measures import MEASURES, NUMBER, ResultUnits, Scale, Unit
from exergon.reading.expressions import UnitReader
from exergon.reading.expressions.syntax import parse_unit
from exergon.reading.inputs import Inputs


def read_result_units(file: ModelFile, inputs: Inputs) -> ResultUnits:
    chosen = {}
    for name, entry in file.result_units.items():
        shown = ShownUnit(unit=entry, label=entry) if isinstance(entry, str) else entry
        with inputs.document.locating(("result_units", name)):
            chosen[name] = _unit_of(name, shown, inputs.units)
    return ResultUnits(inputs.units.currency, chosen)


def _unit_of(name: str, shown: ShownUnit, units: UnitReader) -> Unit:
    with_units = [known for known in MEASURES if known != NUMBER.name]
    if name not in with_units:
        raise InputError(unknown("measure", name, with_units))
    measure = MEASURES[name]
    unit = replace(parse_unit(shown.unit, units), label=shown.label)
    if unit.dimension != measure.dimension:
        raise InputError(f"{shown.unit} is not a unit of {measure.words}")
    return replace(unit, offset=0.0) if measure.scale is Scale.STEP else unit
