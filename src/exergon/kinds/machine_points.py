"""The points of a part-load map as they are given, and the map that they make. Reads those of a table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, KeyPath
from exergon.kinds.machine_schema import PartLoad
from exergon.kinds.machines import ISO_AMBIENT, WEATHER
from exergon.measures import NOT_NEGATIVE, NUMBER, POSITIVE, POWER, TEMPERATURE, Range
from exergon.reading.columns import column_of, read_column
from exergon.reading.inputs import Inputs
from exergon.reading.table_files import read_table
from exergon.reading.tables import Table
from exergon.rows import Rows
from exergon.thermo.performance import PerformanceMap, Sheet

EFFICIENCIES = Range(0.0, 15.0)
"""Up to the COP of a chiller at a small lift."""

_AMBIENT_COLUMNS = ("ambient_temperature", "ambient", "temperature")
_SUPPLY_COLUMNS = ("supply_temperature", "flow_temperature", "supply")
_MOST_SUPPLIES = 100
"""Each is a sheet that is looked up in every period. A maker's table has fewer than ten."""
_MOST_OVERLOAD = 5.0
"""Loads that go higher are in per cent."""
_MOST_CAPACITY_SHARE = 2.0
"""No cold makes a machine twice as large. A capacity above this is a power that lacks its unit."""
_LOAD_DIGITS = 6
"""Loads that agree to so many decimals are one load."""


@dataclass(frozen=True)
class MapPoints:
    """The same number of values in each array, in any order."""

    temperatures: Array
    loads: Array
    efficiencies: Mapping[str, Array]
    capacities: Array | None = None
    """The full load in those conditions, as a share of the rated one."""
    rated: float | None = None
    """W"""
    supplies: Array | None = None
    """Only if there are several supply temperatures."""
    rated_supply: float = 0.0


def points_of_table(inputs: Inputs, path: KeyPath, entry: PartLoad, outputs: Sequence[str]) -> MapPoints:
    if not outputs:
        raise InputError("name the table's columns of efficiencies, as in 'outputs: [electricity, heat]'", path[:-1])
    of_any_output = ["cop", "efficiency"] if len(outputs) == 1 else []
    spellings = {name: [name, f"{name} efficiency", *of_any_output] for name in outputs}
    expected = ["load", *_AMBIENT_COLUMNS, *_SUPPLY_COLUMNS]
    for names in spellings.values():
        expected += names
    table = read_table(inputs, path, entry, expected)
    loads = column_of(table, table.column("load"), NUMBER, inputs.units, NOT_NEGATIVE)
    if loads.max() > _MOST_OVERLOAD:
        inputs.notes.assume(".".join((*path, "file")), "loads in %", "they are too large for shares of the full load")
        loads = loads / 100
    efficiencies = {
        name: column_of(table, table.column(*names), NUMBER, inputs.units, EFFICIENCIES)
        for name, names in spellings.items()
    }
    temperatures = np.full(len(loads), ISO_AMBIENT)
    if (column := table.find(*_AMBIENT_COLUMNS)) is not None:
        temperatures = column_of(table, column, TEMPERATURE, inputs.units, WEATHER)
    points = _with_supplies(MapPoints(temperatures, loads, efficiencies), table, inputs, path)
    return _with_capacities(points, table, inputs)


def _with_supplies(points: MapPoints, table: Table, inputs: Inputs, path: KeyPath) -> MapPoints:
    """If the table has a point for more than one of them. Otherwise such a column says nothing that can be used."""
    repeats_a_point = len(set(zip(points.temperatures, points.loads, strict=True))) < len(points.loads)
    column = table.find(*_SUPPLY_COLUMNS) if repeats_a_point else None
    if column is None:
        return points
    supplies = column_of(table, column, TEMPERATURE, inputs.units, POSITIVE)
    if len(np.unique(supplies)) > _MOST_SUPPLIES:
        raise table.fault(None, column, f"a map can have at most {_MOST_SUPPLIES} supply temperatures")
    lowest = float(supplies.min())
    rating = f"rated at {TEMPERATURE.show(ISO_AMBIENT)} and a supply of {TEMPERATURE.show(lowest)}"
    inputs.notes.assume(".".join((*path, "file")), rating, "a capacity holds for the lowest supply of the table")
    return replace(points, supplies=supplies, rated_supply=lowest)


def _with_capacities(points: MapPoints, table: Table, inputs: Inputs) -> MapPoints:
    """From a column of shares, or of powers. The rated power is then that at the ISO ambient."""
    column = table.find("capacity")
    if column is None:
        return points
    _, unit = read_column(table, column, [POWER, NUMBER], inputs.units)
    if unit.dimension != POWER.dimension:
        shares = column_of(table, column, NUMBER, inputs.units, POSITIVE)
        if shares.max() > _MOST_CAPACITY_SHARE:
            raise table.fault(None, column, "give this a unit such as kW, or make it a share of the rated capacity")
        return replace(points, capacities=shares)
    powers = column_of(table, column, POWER, inputs.units, POSITIVE)
    rows = np.arange(len(powers)) if points.supplies is None else np.flatnonzero(points.supplies == points.rated_supply)
    order = rows[np.argsort(points.temperatures[rows])]
    rated = float(np.interp(ISO_AMBIENT, points.temperatures[order], powers[order]))
    return replace(points, capacities=powers / rated, rated=rated)


def gridded(path: KeyPath, points: MapPoints) -> PerformanceMap:
    """On the loads that all its conditions cover."""
    loads = points.loads.round(_LOAD_DIGITS)
    supplies = np.zeros(len(loads)) if points.supplies is None else points.supplies
    by_supply = [_curves(points, np.flatnonzero(supplies == supply)) for supply in np.unique(supplies)]
    curves = [rows for of_one_supply in by_supply for rows in of_one_supply]
    if any(len(set(loads[rows])) < len(rows) for rows in curves):
        raise InputError("a load is given twice for one temperature", path)

    lowest = max(loads[rows[0]] for rows in curves)
    highest = min(loads[rows[-1]] for rows in curves)
    first_output = next(iter(points.efficiencies.values()))
    if loads.min() <= 0 or highest < 1 or (first_output <= 0).any():
        raise InputError("the loads must run from above 0 up to 1, with the first output's efficiency above 0", path)
    shared = np.unique(loads[(loads >= lowest) & (loads <= highest)])
    sheets = [_sheet(points, each, shared) for each in by_supply]
    return PerformanceMap(shared, np.unique(supplies), sheets, points.rated, points.rated_supply)


def _curves(points: MapPoints, rows: Rows) -> list[Rows]:
    """For each ambient temperature among these rows, its points by rising load."""
    curves = []
    for temperature in np.unique(points.temperatures[rows]):
        own = rows[points.temperatures[rows] == temperature]
        curves.append(own[np.argsort(points.loads[own])])
    return curves


def _sheet(points: MapPoints, curves: Sequence[Rows], shared_loads: Array) -> Sheet:
    loads = points.loads.round(_LOAD_DIGITS)
    efficiencies = {}
    for name, given in points.efficiencies.items():
        efficiencies[name] = np.array([np.interp(shared_loads, loads[rows], given[rows]) for rows in curves])
    highest_loads = [rows[-1] for rows in curves]
    capacities = np.ones(len(curves)) if points.capacities is None else points.capacities[highest_loads]
    return Sheet(points.temperatures[highest_loads], capacities, efficiencies)
