"""Reads part-load maps and heat pumps' temperatures, for hubs and grids."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, KeyPath, listing
from exergon.kinds.kind import kind_of
from exergon.kinds.machine_schema import Cop, PartLoad
from exergon.measures import NOT_NEGATIVE, NUMBER, POSITIVE, POSITIVE_FRACTION, POWER, TEMPERATURE, Range
from exergon.reading.columns import column_of, read_column
from exergon.reading.document import read_document
from exergon.reading.inputs import Inputs, Values
from exergon.reading.schema import TableFile
from exergon.reading.series import Series, Timeline
from exergon.reading.table_files import read_table, referenced
from exergon.thermo.performance import PerformanceMap, coefficient_of_performance

ISO_AMBIENT = 288.15
WEATHER = Range(173.15, 353.15)
_AMBIENT = ("ambient_temperature", "ambient", "temperature")
_EFFICIENCIES = Range(0.0, 15.0)
_MOST_OVERLOAD = 5.0


def read_cop(timeline: Timeline, path: KeyPath, entry: Cop, ambient: Series, supply: Series | None = None) -> Series:
    """The source is at the ambient temperature unless given, and the sink at that of the ``supply`` or the ambient."""
    inputs = timeline.inputs
    if entry.source is None and entry.sink is None and supply is None:
        raise InputError("give the temperature of the source, the sink or both", path)
    source, sink = (
        usual if getattr(entry, key) is None else timeline.series((*path, key), TEMPERATURE, POSITIVE)
        for key, usual in (("source", ambient), ("sink", supply or ambient))
    )
    quality = inputs.value_or((*path, "carnot_efficiency"), NUMBER, POSITIVE_FRACTION, 0.45)
    highest = inputs.value_or((*path, "max"), NUMBER, Range(1.0), 10.0)
    if entry.carnot_efficiency is None:
        inputs.notes.assume(".".join((*path, "carnot_efficiency")), "0.45", "a usual share of Carnot's COP")
    if entry.max is None:
        inputs.notes.assume(".".join((*path, "max")), "10", "real machines stay below it, however small the lift")

    def cop(values: Values) -> Array:
        cooling = entry.useful == "cooling"
        return coefficient_of_performance(source(values), sink(values), quality(values), highest(values), cooling)

    return cop


def read_map(
    inputs: Inputs, path: KeyPath, entry: PartLoad, outputs: Sequence[str]
) -> tuple[list[str], Callable[[Values], PerformanceMap]]:
    """The map's outputs, and the map. Only a table needs to be told the ``outputs``."""
    lists = entry.model_extra or {}
    if sum(map(bool, (entry.model, entry.file, lists))) != 1:
        raise InputError("give one of: a 'model'; a 'file'; a list 'load' and a list for each output", path)
    unused = [] if entry.model or not entry.set else ["set"]
    unused += [key for key in TableFile.model_fields if key in entry.model_fields_set and not entry.file]
    unused += [name for name in lists if outputs and name not in (*outputs, "load")]
    for key in unused:
        inputs.notes.warn(f"{'.'.join((*path, key))} has no effect: this map does not use it.")
    if lists:
        return _from_lists(inputs, path, lists, outputs)
    found = _from_model(inputs, path, entry, outputs) if entry.model else _from_table(inputs, path, entry, outputs)
    return list(found.efficiencies), lambda _: found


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
    if "load" not in lists or not names or {len(each) for each in lists.values()} != {len(lists["load"]) or -1}:
        raise InputError("give a list 'load', and for each output a list of as many efficiencies", path)
    indices = {
        name: [inputs.add((*path, name, str(i)), NUMBER, _EFFICIENCIES) for i in range(len(each))]
        for name, each in lists.items()
    }

    def performance(values: Values) -> PerformanceMap:
        loads, *columns = (np.array([values[i] for i in indices[name]]) for name in ("load", *names))
        return _gridded(path, np.full(len(loads), ISO_AMBIENT), loads, None, dict(zip(names, columns, strict=True)))

    return names, performance


def _from_model(inputs: Inputs, path: KeyPath, entry: PartLoad, outputs: Sequence[str]) -> PerformanceMap:
    document = read_document(referenced(inputs, (*path, "model")))
    with document.locating():
        kind = kind_of(document)
    if kind != "flowsheet" or document.at(("off_design", "map")) is None:
        raise InputError("this must be a flowsheet whose off_design section has a map", (*path, "model"))
    assert inputs.evaluate_other
    table = {key: each.values for key, each in inputs.evaluate_other(document, entry.set).table("map").items()}
    for load, text in zip(table["load"], table.get("warning", ()), strict=False):
        if text:
            inputs.notes.warn(f"{'.'.join(path)}: at {100 * load:.0f} % load, {text}")
            break
    offered = [key.removesuffix("_efficiency") for key in table if key.endswith("_efficiency")]
    names = _chosen(path, outputs, offered)
    if names[0] != offered[0]:
        raise InputError(f"the map's first output is {offered[0]}, so that must come first here too", path)
    efficiencies = {name: table[f"{name}_efficiency"] for name in names}
    temperatures, rated = table["ambient_temperature"], float(table["rated"][0])
    return _gridded(path, temperatures, table["load"], table["capacity"] / rated, efficiencies, rated)


def _from_table(inputs: Inputs, path: KeyPath, entry: PartLoad, outputs: Sequence[str]) -> PerformanceMap:
    if not outputs:
        raise InputError("name the table's columns of efficiencies, as in 'outputs: [electricity, heat]'", path[:-1])
    spellings = {name: (name, f"{name} efficiency", *["cop", "efficiency"] * (len(outputs) == 1)) for name in outputs}
    table = read_table(
        inputs, path, entry, ["load", *_AMBIENT, *(each for names in spellings.values() for each in names)]
    )
    loads = column_of(table, table.column("load"), NUMBER, inputs.units, NOT_NEGATIVE)
    if loads.max() > _MOST_OVERLOAD:
        inputs.notes.assume(".".join((*path, "file")), "loads in %", "they are too large for shares of the full load")
        loads = loads / 100
    efficiencies = {
        name: column_of(table, table.column(*names), NUMBER, inputs.units, _EFFICIENCIES)
        for name, names in spellings.items()
    }
    temperatures, capacity, rated = np.full(len(loads), ISO_AMBIENT), None, None
    if (column := table.find(*_AMBIENT)) is not None:
        temperatures = column_of(table, column, TEMPERATURE, inputs.units, WEATHER)
    if (column := table.find("capacity")) is not None:
        is_power = read_column(table, column, [POWER, NUMBER], inputs.units)[1].dimension == POWER.dimension
        capacity = column_of(table, column, POWER if is_power else NUMBER, inputs.units, POSITIVE)
        if not is_power and capacity.max() > 2:
            raise table.fault(None, column, "give this a unit such as kW, or make it a share of the rated capacity")
        if is_power:
            order = np.argsort(temperatures)
            rated = float(np.interp(ISO_AMBIENT, temperatures[order], capacity[order]))
            capacity = capacity / rated
    return _gridded(path, temperatures, loads, capacity, efficiencies, rated)


def _gridded(
    path: KeyPath,
    temperatures: Array,
    loads: Array,
    capacity: Array | None,
    efficiencies: Mapping[str, Array],
    rated: float | None = None,
) -> PerformanceMap:
    """Rows in any order, on the loads that every temperature covers."""
    loads, levels = loads.round(6), np.unique(temperatures)
    groups = [np.flatnonzero(temperatures == level) for level in levels]
    groups = [rows[np.argsort(loads[rows])] for rows in groups]
    if any(len(set(loads[rows])) < len(rows) for rows in groups):
        raise InputError("a load is given twice for one temperature", path)
    if (
        any(loads[rows[-1]] < 1 for rows in groups)
        or (next(iter(efficiencies.values())) <= 0).any()
        or loads.min() <= 0
    ):
        raise InputError("the loads must run from above 0 up to 1, with the first output's efficiency above 0", path)
    shared = np.unique(loads)
    shared = shared[(shared >= max(loads[rows[0]] for rows in groups)) & (shared <= min(loads[r[-1]] for r in groups))]
    return PerformanceMap(
        shared,
        levels,
        np.array([1.0 if capacity is None else capacity[rows[-1]] for rows in groups]),
        {
            name: np.array([np.interp(shared, loads[rows], each[rows]) for rows in groups])
            for name, each in efficiencies.items()
        },
        rated,
    )
