"""How a whole machine performs away from its design point: part-load maps and heat pump COPs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array


def coefficient_of_performance(
    source: Array, sink: Array, carnot_efficiency: float, highest: float, cooling: bool = False
) -> Array:
    """Heat given, or with ``cooling`` taken, per unit of work: a share of Carnot's between two temperatures in K.

    It stays below ``highest``, which real machines do not pass however small the lift, and in heating above 1.
    """
    ideal = (source if cooling else sink) / np.maximum(sink - source, 1e-6)
    return np.clip(carnot_efficiency * ideal, 0.0 if cooling else 1.0, highest)


@dataclass(frozen=True)
class Curve:
    """A machine's flows at a few loads in each period, per unit of its rated first output: periods × loads.

    Between two loads every flow is linear in the first output.
    """

    input: Array
    outputs: Mapping[str, Array]

    @property
    def first(self) -> Array:
        return next(iter(self.outputs.values()))

    def at(self, flows: Array, known: Array, target: Array) -> Array:
        """One of its arrays, at the load where the rising array ``known`` comes to ``target`` in each period."""
        if known.shape[1] == 1:
            return flows[:, 0]
        rows = np.arange(len(known))
        upper = np.clip((known < target[:, None]).sum(axis=1), 1, known.shape[1] - 1)
        low, span = known[rows, upper - 1], known[rows, upper] - known[rows, upper - 1]
        share = np.clip((target - low) / np.where(span > 0, span, 1.0), 0.0, 1.0)
        found: Array = flows[rows, upper - 1] + share * (flows[rows, upper] - flows[rows, upper - 1])
        return found

    def begins_above(self, load: float) -> bool:
        """Whether its lowest load is more than this share of full load."""
        return bool((self.first[:, 0] > load * self.first[:, -1] * (1 + 1e-9)).all())

    def above(self, load: float) -> Curve:
        """Without the part below this share of full load."""
        lowest = load * self.first[:, -1]
        if (lowest <= self.first[:, 0]).all():
            return self
        kept = self.first[0] > lowest[0] * (1 + 1e-9)

        def cut(flows: Array) -> Array:
            return np.column_stack([self.at(flows, self.first, lowest), flows[:, kept]])

        return Curve(cut(self.input), {name: cut(flows) for name, flows in self.outputs.items()})


@dataclass(frozen=True)
class PerformanceMap:
    """Efficiencies by output, temperatures × loads. A load is a share of what the machine can give at that ambient.

    ``capacity`` is that full-load first output at each temperature, as a share of the ``rated`` one in W.
    """

    loads: Array
    temperatures: Array
    capacity: Array
    efficiencies: Mapping[str, Array]
    rated: float | None = None

    def curve(self, ambient: Array) -> Curve:
        """Linear between its temperatures, and held at the nearest beyond them."""

        def now(table: Array) -> Array:
            return np.column_stack([np.interp(ambient, self.temperatures, column) for column in table.T])

        efficiencies = {name: now(table) for name, table in self.efficiencies.items()}
        fuel = now(self.capacity[:, None]) * self.loads / next(iter(efficiencies.values()))
        return Curve(fuel, {name: fuel * efficiency for name, efficiency in efficiencies.items()})

    def beyond(self, ambient: Array) -> int:
        """How many of these temperatures the map does not cover."""
        outside = (ambient < self.temperatures[0] - 1e-9) | (ambient > self.temperatures[-1] + 1e-9)
        return int(outside.sum()) if len(self.temperatures) > 1 else 0
