"""A built plant's capacity and efficiencies, over loads and ambient temperatures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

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

    @property
    def main_output(self) -> str:
        return next(iter(self.outputs.values()))

    def table(self, operation: Operation, design: SolvedDesign) -> Table:
        """All its points are solved at once. Each temperature has one more, at full load, for its capacity."""
        own_temperatures = [design.values[index] for index in self.temperatures] or [ISO_AMBIENT]
        own_loads = [*(design.values[index] for index in self.loads), 1.0]
        temperatures = np.repeat(own_temperatures, len(own_loads))
        loads = np.tile(own_loads, len(own_temperatures))

        points = Points(len(loads), loads, {} if self.ambient is None else {self.ambient: temperatures})
        solved = operation.at_all(design, points, lambda row: f"at {TEMPERATURE.show(temperatures[row])} and ")

        def at_each_point(name: str) -> Array:
            return np.broadcast_to(operation.running.value(solved, name), len(loads))

        listed = np.flatnonzero(np.arange(len(loads)) % len(own_loads) < len(self.loads))
        made, taken = at_each_point(self.main_output), at_each_point(self.input)[listed]
        capacities = np.repeat(np.delete(made, listed), len(self.loads))
        table = {
            "ambient_temperature": Column(temperatures[listed], TEMPERATURE),
            "load": Column(made[listed] / capacities, NUMBER),
            "capacity": Column(capacities, POWER),
            "rated": Column(np.full(len(listed), design.value(self.main_output)), POWER),
            "input": Column(taken, POWER),
        }
        for carrier, name in self.outputs.items():
            table[f"{carrier}_efficiency"] = Column(at_each_point(name)[listed] / taken, NUMBER)
        warnings = operation.running.warnings(solved, listed)
        return {**table, "warning": Column(warnings)} if any(warnings) else table
