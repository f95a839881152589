"""How a whole machine performs away from its design point: part-load maps and heat pump COPs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array

_LEAST_LIFT = 1e-6
"""K. With no lift the COP is the highest, and no division by zero."""
_ROUNDING = 1e-9
"""Of a load, or in K: closer values are the same."""


def coefficient_of_performance(
    source: Array, sink: Array, carnot_efficiency: float, highest: float, cooling: bool = False
) -> Array:
    """Heat given, or with ``cooling`` taken, per unit of work: a share of Carnot's between two temperatures in K.

    It stays below ``highest``, which real machines do not pass however small the lift, and in heating above 1.
    """
    lift = np.maximum(sink - source, _LEAST_LIFT)
    if cooling:
        return np.clip(carnot_efficiency * (source / lift), 0.0, highest)
    return np.clip(carnot_efficiency * (sink / lift), 1.0, highest)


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
        periods = np.arange(len(known))
        loads_below = (known < target[:, None]).sum(axis=1)
        upper = np.clip(loads_below, 1, known.shape[1] - 1)
        lower = upper - 1
        span = known[periods, upper] - known[periods, lower]
        beyond_lower = target - known[periods, lower]
        share = np.clip(beyond_lower / np.where(span > 0, span, 1.0), 0.0, 1.0)
        found: Array = flows[periods, lower] + share * (flows[periods, upper] - flows[periods, lower])
        return found

    def begins_above(self, load: float) -> bool:
        """Whether its lowest load is more than this share of full load."""
        return bool((self.first[:, 0] > load * self.first[:, -1] * (1 + _ROUNDING)).all())

    def above(self, load: float) -> Curve:
        """Without the part below this share of full load."""
        lowest = load * self.first[:, -1]
        if (lowest <= self.first[:, 0]).all():
            return self
        kept = self.first[0] > lowest[0] * (1 + _ROUNDING)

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
        first_output = now(self.capacity[:, None]) * self.loads
        first_efficiency = next(iter(efficiencies.values()))
        fuel = first_output / first_efficiency
        return Curve(fuel, {name: fuel * efficiency for name, efficiency in efficiencies.items()})

    def beyond(self, ambient: Array) -> int:
        """How many of these temperatures the map does not cover."""
        outside = (ambient < self.temperatures[0] - _ROUNDING) | (ambient > self.temperatures[-1] + _ROUNDING)
        return int(outside.sum()) if len(self.temperatures) > 1 else 0
