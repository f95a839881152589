"""A built plant's capacity and efficiencies, over loads, ambient and supply temperatures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from exergon.arrays import Array
from exergon.flowsheet.built_plant import Operation, Points, SolvedDesign
from exergon.kinds.machines import ISO_AMBIENT
from exergon.measures import NUMBER, POWER, TEMPERATURE
from exergon.result import Column, Table


@dataclass(frozen=True)
class Map:
    """Its numbers are indices into the file's values, and its texts are the names of quantities."""

    ambient: int | None
    """The parameter that takes each of the ``temperatures``."""
    temperatures: Sequence[int]
    loads: Sequence[int]
    input: str
    outputs: Mapping[str, str]
    """By carrier."""
    supply: int | None = None
    """The parameter that takes each of the ``supply_temperatures``."""
    supply_temperatures: Sequence[int] = ()

    @property
    def main_output(self) -> str:
        return next(iter(self.outputs.values()))

    def points(self, loads: Array, ambient: Array, supply: Array | None) -> Points:
        """A temperature that the map does not vary stays as in the design."""
        changes = {self.ambient: ambient, self.supply: supply}
        moved = {index: each for index, each in changes.items() if index is not None and each is not None}
        return Points(len(loads), loads, moved)

    def _supply_columns(self, design: SolvedDesign, supplies: Array) -> Table:
        if self.supply is None:
            return {}
        return {
            "supply_temperature": Column(supplies, TEMPERATURE),
            "rated_supply_temperature": Column(np.full(len(supplies), design.values[self.supply]), TEMPERATURE),
        }

    def table(self, operation: Operation, design: SolvedDesign) -> Table:
        """All its points are solved at once. Each pair of temperatures has one more, at full load, for its capacity."""
        own_supplies = [design.values[index] for index in self.supply_temperatures] or [np.nan]
        own_temperatures = [design.values[index] for index in self.temperatures] or [ISO_AMBIENT]
        own_loads = [*(design.values[index] for index in self.loads), 1.0]
        supplies, temperatures, loads = np.array(list(product(own_supplies, own_temperatures, own_loads))).T.copy()

        def where(row: int) -> str:
            supply = "" if self.supply is None else f", a supply of {TEMPERATURE.show(supplies[row])}"
            return f"at {TEMPERATURE.show(temperatures[row])}{supply} and "

        solved = operation.at_all(design, self.points(loads, temperatures, supplies), where)

        def at_each_point(name: str) -> Array:
            return np.broadcast_to(operation.running.value(solved, name), len(loads))

        listed = np.flatnonzero(np.arange(len(loads)) % len(own_loads) < len(self.loads))
        made, taken = at_each_point(self.main_output), at_each_point(self.input)[listed]
        capacities = np.repeat(np.delete(made, listed), len(self.loads))
        table = {
            "ambient_temperature": Column(temperatures[listed], TEMPERATURE),
            **self._supply_columns(design, supplies[listed]),
            "load": Column(made[listed] / capacities, NUMBER),
            "capacity": Column(capacities, POWER),
            "rated": Column(np.full(len(listed), design.value(self.main_output)), POWER),
            "input": Column(taken, POWER),
        }
        for carrier, name in self.outputs.items():
            table[f"{carrier}_efficiency"] = Column(at_each_point(name)[listed] / taken, NUMBER)
        warnings = operation.running.warnings(solved, listed)
        return {**table, "warning": Column(warnings)} if any(warnings) else table
