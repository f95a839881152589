"""Reads a machine's part-load map, from lists, a table or a flowsheet, and gives its curve in every period."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, KeyPath, OutOfRange, listing
from exergon.kinds.inner import InnerFlowsheet
from exergon.kinds.machine_points import EFFICIENCIES, MapPoints, gridded, points_of_table
from exergon.kinds.machine_schema import PartLoad
from exergon.kinds.machines import ISO_AMBIENT
from exergon.measures import NUMBER, POSITIVE, TEMPERATURE
from exergon.notes import Notes
from exergon.reading.inputs import Inputs, Values
from exergon.reading.schema import TableFile
from exergon.reading.series import Series, Timeline
from exergon.thermo.performance import Conditions, Curve, PerformanceMap

SupplyOf = Callable[[Sequence[str]], Series | None]
"""The supply temperature that the hub or the grid has for a machine with these outputs, if any."""


class MachineMap:
    """Only a table needs to be told the ``outputs``. With ``any_order``, a flowsheet's map says which comes first."""

    def __init__(
        self,
        timeline: Timeline,
        path: KeyPath,
        entry: PartLoad,
        outputs: Sequence[str],
        ambient: Series,
        supply_of: SupplyOf,
        any_order: bool = False,
    ) -> None:
        inputs = timeline.inputs
        lists = entry.model_extra or {}
        if len([source for source in (entry.model, entry.file, lists) if source]) != 1:
            raise InputError("give one of: a 'model'; a 'file'; a list 'load' and a list for each output", path)
        self.path = path
        self._ambient = ambient
        self.inner: InnerFlowsheet | None = None
        self.performance: Callable[[Values], PerformanceMap]

        if lists:
            self.outputs = _chosen(path, outputs, [name for name in lists if name != "load"])
            self.performance = _from_lists(inputs, path, lists, self.outputs)
            follows_supply = False
        elif entry.model:
            self.inner = inner = InnerFlowsheet(inputs, path, entry.set, "map")
            self.outputs = _outputs_of_model(inner, outputs, any_order)
            self.performance = lambda values: _from_model(inner, values, self.outputs)
            follows_supply = len(inner.section.get("supply_temperatures") or ()) > 0
        else:
            fixed = gridded(path, points_of_table(inputs, path, entry, outputs))
            self.outputs = fixed.outputs
            self.performance = lambda _: fixed
            follows_supply = len(fixed.sheets) > 1

        self._supply = self._read_supply(timeline, entry, supply_of) if follows_supply else None
        for key in _unused_keys(entry, outputs, follows_supply):
            inputs.notes.warn(f"{'.'.join((*path, key))} has no effect: this map does not use it.")
            inputs.parsed.add((*path, key))

    def _read_supply(self, timeline: Timeline, entry: PartLoad, supply_of: SupplyOf) -> Series:
        if entry.supply_temperature is not None:
            return timeline.series((*self.path, "supply_temperature"), TEMPERATURE, POSITIVE)
        supply = supply_of(self.outputs)
        if supply is None:
            mend = "give it here as 'supply_temperature', or as the temperature of an output under 'carriers'"
            raise InputError(f"this map depends on the supply temperature; {mend}", self.path)
        return supply

    def conditions(self, values: Values) -> Conditions:
        return Conditions(self._ambient(values), self._supply(values) if self._supply else None)

    def parameters_by_period(self, values: Values) -> dict[str, Array]:
        """The same by the names of the flowsheet's parameters that its map varies."""
        assert self.inner
        conditions = self.conditions(values)
        axes = {"ambient": conditions.ambient, "supply": conditions.supply}
        section = self.inner.section
        return {section[key]: each for key, each in axes.items() if section.get(key) and each is not None}

    def curve(self, values: Values) -> Curve:
        """In each period, per unit of the rated first output."""
        return self.performance(values).curve(self.conditions(values))

    def rated_curve(self, values: Values) -> Curve:
        """Of one period, at the ISO ambient and the supply temperature that it is rated for."""
        performance = self.performance(values)
        supply = np.array([performance.rated_supply]) if self._supply else None
        return performance.curve(Conditions(np.array([ISO_AMBIENT]), supply))

    def periods_beyond_ambient(self, values: Values) -> int:
        return self.performance(values).beyond_ambient(self.conditions(values))

    def note(self, values: Values, notes: Notes) -> None:
        if self.inner:
            self.inner.note(values, notes)
        performance = self.performance(values)
        if count := performance.beyond_supply(self.conditions(values)):
            covered = " to ".join(TEMPERATURE.show(each) for each in performance.supplies[[0, -1]])
            notes.warn(
                f"{'.'.join(self.path)}: in {count:,} of the periods the supply temperature is beyond the map's "
                f"{covered}, whose edge is used."
            )


def _unused_keys(entry: PartLoad, outputs: Sequence[str], follows_supply: bool) -> list[str]:
    unused = []
    if entry.supply_temperature is not None and not follows_supply:
        unused.append("supply_temperature")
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
    inputs: Inputs, path: KeyPath, lists: Mapping[str, Sequence[str]], names: Sequence[str]
) -> Callable[[Values], PerformanceMap]:
    count = len(lists.get("load", ()))
    if not count or not names or any(len(each) != count for each in lists.values()):
        raise InputError("give a list 'load', and for each output a list of as many efficiencies", path)
    indices = {name: [inputs.add((*path, name, str(i)), NUMBER, EFFICIENCIES) for i in range(count)] for name in lists}

    def performance(values: Values) -> PerformanceMap:
        def listed(name: str) -> Array:
            return np.array([values[index] for index in indices[name]])

        efficiencies = {name: listed(name) for name in names}
        return gridded(path, MapPoints(np.full(count, ISO_AMBIENT), listed("load"), efficiencies))

    return performance


def _outputs_of_model(inner: InnerFlowsheet, outputs: Sequence[str], any_order: bool) -> list[str]:
    offered = list(inner.section["outputs"])
    names = _chosen(inner.path, outputs, offered)
    if any_order:
        names.sort(key=offered.index)
    if names[0] != offered[0]:
        raise InputError(f"the map's first output is {offered[0]}, so that must come first here too", inner.path)
    return names


def _from_model(inner: InnerFlowsheet, values: Values, names: Sequence[str]) -> PerformanceMap:
    table = inner.table(values)
    rated = float(table["rated"][0])
    points = MapPoints(
        temperatures=table["ambient_temperature"],
        loads=table["load"],
        efficiencies={name: table[f"{name}_efficiency"] for name in names},
        capacities=table["capacity"] / rated,
        rated=rated,
        supplies=table.get("supply_temperature"),
        rated_supply=float(table.get("rated_supply_temperature", [0.0])[0]),
    )
    try:
        return gridded(inner.path, points)
    except InputError as error:  # it depends on the design, so a study goes on
        raise OutOfRange(error.message, error.path) from None
