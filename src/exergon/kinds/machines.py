"""Reads part-load maps and heat pumps' temperatures, for hubs and grids."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, KeyPath, listing
from exergon.kinds.kind import kind_of
from exergon.kinds.machine_schema import Cop, PartLoad
from exergon.measures import NOT_NEGATIVE, NUMBER, POSITIVE, POSITIVE_FRACTION, POWER, TEMPERATURE, Range
from exergon.reading.changes import Changes
from exergon.reading.columns import column_of, read_column
from exergon.reading.document import read_document
from exergon.reading.inputs import Inputs, Values
from exergon.reading.schema import TableFile
from exergon.reading.series import Series, Timeline
from exergon.reading.table_files import read_table, referenced
from exergon.reading.tables import Table
from exergon.thermo.performance import PerformanceMap, coefficient_of_performance

ISO_AMBIENT = 288.15
"""K: the 15 °C at which machines are rated."""
WEATHER = Range(173.15, 353.15)
"""K: from −100 to 80 °C, which is wider than any climate."""

_AMBIENT_COLUMNS = ("ambient_temperature", "ambient", "temperature")
_EFFICIENCIES = Range(0.0, 15.0)
"""Up to the COP of a chiller at a small lift."""
_MOST_OVERLOAD = 5.0
"""Loads that go higher are in per cent."""
_MOST_CAPACITY_SHARE = 2.0
"""No cold makes a machine twice as large. A capacity above this is a power that lacks its unit."""
_LOAD_DIGITS = 6
"""Loads that agree to so many decimals are one load."""
_USUAL_CARNOT_EFFICIENCY = 0.45
_USUAL_MOST_COP = 10.0


@dataclass(frozen=True)
class _Points:
    """A map as it is given: the same number of values in each array, in any order."""

    temperatures: Array
    loads: Array
    efficiencies: Mapping[str, Array]
    capacities: Array | None = None
    """The full load at that temperature, as a share of the rated one."""
    rated: float | None = None
    """W"""


def read_cop(timeline: Timeline, path: KeyPath, entry: Cop, ambient: Series, supply: Series | None = None) -> Series:
    """The source is at the ambient temperature unless given, and the sink at that of the ``supply`` or the ambient."""
    inputs = timeline.inputs
    if entry.source is None and entry.sink is None and supply is None:
        raise InputError("give the temperature of the source, the sink or both", path)
    source, sink = ambient, supply or ambient
    if entry.source is not None:
        source = timeline.series((*path, "source"), TEMPERATURE, POSITIVE)
    if entry.sink is not None:
        sink = timeline.series((*path, "sink"), TEMPERATURE, POSITIVE)
    quality = inputs.value_or((*path, "carnot_efficiency"), NUMBER, POSITIVE_FRACTION, _USUAL_CARNOT_EFFICIENCY)
    highest = inputs.value_or((*path, "max"), NUMBER, Range(1.0), _USUAL_MOST_COP)
    key = ".".join(path)
    if entry.carnot_efficiency is None:
        inputs.notes.assume(
            f"{key}.carnot_efficiency", f"{_USUAL_CARNOT_EFFICIENCY:g}", "a usual share of Carnot's COP"
        )
    if entry.max is None:
        inputs.notes.assume(f"{key}.max", f"{_USUAL_MOST_COP:g}", "real machines stay below it, however small the lift")

    def cop(values: Values) -> Array:
        cooling = entry.useful == "cooling"
        return coefficient_of_performance(source(values), sink(values), quality(values), highest(values), cooling)

    return cop


def read_map(
    inputs: Inputs, path: KeyPath, entry: PartLoad, outputs: Sequence[str]
) -> tuple[list[str], Callable[[Values], PerformanceMap]]:
    """The map's outputs, and the map. Only a table needs to be told the ``outputs``."""
    lists = entry.model_extra or {}
    given = [source for source in (entry.model, entry.file, lists) if source]
    if len(given) != 1:
        raise InputError("give one of: a 'model'; a 'file'; a list 'load' and a list for each output", path)
    for key in _unused_keys(entry, outputs):
        inputs.notes.warn(f"{'.'.join((*path, key))} has no effect: this map does not use it.")
    if lists:
        return _from_lists(inputs, path, lists, outputs)
    points = _from_model(inputs, path, entry, outputs) if entry.model else _from_table(inputs, path, entry, outputs)
    performance = _gridded(path, points)
    return list(performance.efficiencies), lambda _: performance


def _unused_keys(entry: PartLoad, outputs: Sequence[str]) -> list[str]:
    unused = []
    if entry.set and not entry.model:
        unused.append("set")
    if not entry.file:
        unused += [key for key in TableFile.model_fields if key in entry.model_fields_set]
    if outputs:
        unused += [name for name in entry.model_extra or {} if name not in (*outputs, "load")]
    return unused


def _chosen(path: KeyPath, wanted: Sequence[str], offered: Sequence[str]) -> list[str]:
    if lacking := [name for name in wanted if name not in offered]:
        raise InputError(
            f"this has no efficiency for {listing(lacking)}, only for {listing(offered) or 'nothing'}", path
        )
    return list(wanted or offered)


def _from_lists(
    inputs: Inputs, path: KeyPath, lists: Mapping[str, Sequence[str]], outputs: Sequence[str]
) -> tuple[list[str], Callable[[Values], PerformanceMap]]:
    names = _chosen(path, outputs, [name for name in lists if name != "load"])
    count = len(lists.get("load", ()))
    if not count or not names or any(len(each) != count for each in lists.values()):
        raise InputError("give a list 'load', and for each output a list of as many efficiencies", path)
    indices = {name: [inputs.add((*path, name, str(i)), NUMBER, _EFFICIENCIES) for i in range(count)] for name in lists}

    def performance(values: Values) -> PerformanceMap:
        def listed(name: str) -> Array:
            return np.array([values[index] for index in indices[name]])

        efficiencies = {name: listed(name) for name in names}
        return _gridded(path, _Points(np.full(count, ISO_AMBIENT), listed("load"), efficiencies))

    return names, performance


def table_of_model(inputs: Inputs, path: KeyPath, changes: Changes, name: str) -> dict[str, Any]:
    """The columns of the ``map`` or the ``region`` of the flowsheet that the entry names as its ``model``."""
    document = read_document(referenced(inputs, (*path, "model")))
    with document.locating():
        kind = kind_of(document)
    if kind != "flowsheet" or document.at(("off_design", name)) is None:
        raise InputError(f"this must be a flowsheet whose off_design section has a {name}", (*path, "model"))
    assert inputs.evaluate_other
    solved = inputs.evaluate_other(document, changes)
    inputs.sources += [file for file in solved.sources if file not in inputs.sources]
    table = {key: each.values for key, each in solved.table(name).items()}
    for load, text in zip(table["load"], table.get("warning", ()), strict=False):
        if text:
            inputs.notes.warn(f"{'.'.join(path)}: at {100 * load:.0f} % load, {text}")
            break
    return table


def _from_model(inputs: Inputs, path: KeyPath, entry: PartLoad, outputs: Sequence[str]) -> _Points:
    table = table_of_model(inputs, path, entry.set, "map")
    offered = [key.removesuffix("_efficiency") for key in table if key.endswith("_efficiency")]
    names = _chosen(path, outputs, offered)
    if names[0] != offered[0]:
        raise InputError(f"the map's first output is {offered[0]}, so that must come first here too", path)
    efficiencies = {name: table[f"{name}_efficiency"] for name in names}
    rated = float(table["rated"][0])
    return _Points(table["ambient_temperature"], table["load"], efficiencies, table["capacity"] / rated, rated)


def _from_table(inputs: Inputs, path: KeyPath, entry: PartLoad, outputs: Sequence[str]) -> _Points:
    if not outputs:
        raise InputError("name the table's columns of efficiencies, as in 'outputs: [electricity, heat]'", path[:-1])
    of_any_output = ["cop", "efficiency"] if len(outputs) == 1 else []
    spellings = {name: [name, f"{name} efficiency", *of_any_output] for name in outputs}
    expected = ["load", *_AMBIENT_COLUMNS]
    for names in spellings.values():
        expected += names
    table = read_table(inputs, path, entry, expected)
    loads = column_of(table, table.column("load"), NUMBER, inputs.units, NOT_NEGATIVE)
    if loads.max() > _MOST_OVERLOAD:
        inputs.notes.assume(".".join((*path, "file")), "loads in %", "they are too large for shares of the full load")
        loads = loads / 100
    efficiencies = {
        name: column_of(table, table.column(*names), NUMBER, inputs.units, _EFFICIENCIES)
        for name, names in spellings.items()
    }
    temperatures = np.full(len(loads), ISO_AMBIENT)
    if (column := table.find(*_AMBIENT_COLUMNS)) is not None:
        temperatures = column_of(table, column, TEMPERATURE, inputs.units, WEATHER)
    return _with_capacities(_Points(temperatures, loads, efficiencies), table, inputs)


def _with_capacities(points: _Points, table: Table, inputs: Inputs) -> _Points:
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
    order = np.argsort(points.temperatures)
    rated = float(np.interp(ISO_AMBIENT, points.temperatures[order], powers[order]))
    return replace(points, capacities=powers / rated, rated=rated)


def _gridded(path: KeyPath, points: _Points) -> PerformanceMap:
    """On the loads that every temperature covers."""
    loads = points.loads.round(_LOAD_DIGITS)
    temperatures = np.unique(points.temperatures)
    curves = []  # for each temperature, its points by rising load
    for temperature in temperatures:
        rows = np.flatnonzero(points.temperatures == temperature)
        curves.append(rows[np.argsort(loads[rows])])
    if any(len(set(loads[rows])) < len(rows) for rows in curves):
        raise InputError("a load is given twice for one temperature", path)

    lowest = max(loads[rows[0]] for rows in curves)
    highest = min(loads[rows[-1]] for rows in curves)
    first_output = next(iter(points.efficiencies.values()))
    if loads.min() <= 0 or highest < 1 or (first_output <= 0).any():
        raise InputError("the loads must run from above 0 up to 1, with the first output's efficiency above 0", path)
    shared = np.unique(loads[(loads >= lowest) & (loads <= highest)])
    efficiencies = {}
    for name, given in points.efficiencies.items():
        efficiencies[name] = np.array([np.interp(shared, loads[rows], given[rows]) for rows in curves])
    capacities = np.array([1.0 if points.capacities is None else points.capacities[rows[-1]] for rows in curves])
    return PerformanceMap(shared, temperatures, capacities, efficiencies, points.rated)
