"""How a whole machine performs away from its design point: part-load maps and heat pump COPs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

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
class Conditions:
    """What a machine meets in each period, in K. ``supply`` is None where its map does not depend on that."""

    ambient: Array
    supply: Array | None = None


@dataclass(frozen=True)
class Sheet:
    """A map at one supply temperature: efficiencies by output, ambient temperatures × loads.

    ``capacity`` is the first output at full load at each ambient temperature, as a share of the rated one.
    """

    temperatures: Array
    capacity: Array
    efficiencies: Mapping[str, Array]

    def at(self, table: Array, ambient: Array) -> Array:
        """One of its tables, with a row for each period."""
        return np.column_stack([np.interp(ambient, self.temperatures, column) for column in table.T])


@dataclass(frozen=True)
class PerformanceMap:
    """A sheet for each supply temperature. A load is a share of what the machine can give in those conditions."""

    loads: Array
    supplies: Array
    sheets: Sequence[Sheet]
    rated: float | None
    """The first output in W, if the map says."""
    rated_supply: float
    """The supply temperature for which that holds."""

    @property
    def outputs(self) -> list[str]:
        return list(self.sheets[0].efficiencies)

    @property
    def follows_ambient(self) -> bool:
        return any(len(sheet.temperatures) > 1 for sheet in self.sheets)

    def _weights(self, conditions: Conditions) -> list[Array]:
        """Of each sheet, in each period."""
        if conditions.supply is None:
            return [np.ones(len(conditions.ambient))]
        return [np.interp(conditions.supply, self.supplies, only_one) for only_one in np.eye(len(self.sheets))]

    def curve(self, conditions: Conditions) -> Curve:
        """Linear between its temperatures of either kind, and held at the nearest beyond them."""
        weights = self._weights(conditions)

        def now(tables: Sequence[Array]) -> Array:
            found = np.zeros((len(conditions.ambient), tables[0].shape[1]))
            for sheet, table, weight in zip(self.sheets, tables, weights, strict=True):
                found += weight[:, None] * sheet.at(table, conditions.ambient)
            return found

        efficiencies = {name: now([sheet.efficiencies[name] for sheet in self.sheets]) for name in self.outputs}
        first_output = now([sheet.capacity[:, None] for sheet in self.sheets]) * self.loads
        fuel = first_output / efficiencies[self.outputs[0]]
        return Curve(fuel, {name: fuel * efficiency for name, efficiency in efficiencies.items()})

    def beyond_ambient(self, conditions: Conditions) -> int:
        """In how many periods a sheet that counts does not cover the ambient temperature."""
        outside = np.zeros(len(conditions.ambient), dtype=bool)
        for sheet, weight in zip(self.sheets, self._weights(conditions), strict=True):
            outside |= (weight > _ROUNDING) & _is_outside(conditions.ambient, sheet.temperatures)
        return int(outside.sum()) if self.follows_ambient else 0

    def beyond_supply(self, conditions: Conditions) -> int:
        """In how many periods it does not cover the supply temperature."""
        return 0 if conditions.supply is None else int(_is_outside(conditions.supply, self.supplies).sum())


def _is_outside(temperatures: Array, covered: Array) -> NDArray[np.bool_]:
    outside: NDArray[np.bool_] = (temperatures < covered[0] - _ROUNDING) | (temperatures > covered[-1] + _ROUNDING)
    return outside
