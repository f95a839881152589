"""A heat grid as numbers, in SI units. Arrays have a row for each item, and a column for each period or one for all."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Literal, TypeVar

import numpy as np

from exergon.arrays import Array
from exergon.grid.graph import Graph, Indices
from exergon.horizon import Horizon
from exergon.thermo.performance import Curve

Role = Literal["producer", "prosumer", "backup"]
_Arrays = TypeVar("_Arrays")


def during(item: _Arrays, periods: Indices | slice) -> _Arrays:
    """A record of arrays, with those that have a column a period cut to these periods."""
    cut: dict[str, Any] = {}
    for each in fields(item):  # type: ignore[arg-type]
        values = getattr(item, each.name)
        if isinstance(values, np.ndarray) and values.ndim == 2 and values.shape[1] > 1:
            cut[each.name] = values[:, periods]
    return replace(item, **cut)  # type: ignore[type-var]


@dataclass(frozen=True)
class Pipes:
    """Each stands for a supply pipe and the return pipe beside it. ``conductance`` is one pipe's, per metre.

    A pump drives ``fixed_flow`` plus ``recirculation`` times all that is fed in through each forced pipe. A pipe
    of no length is a valve or a joint.
    """

    length: Array
    diameter: Array
    roughness: Array
    conductance: Array
    fittings: Array
    fixed_flow: Array
    recirculation: Array
    pressure_rating: Array


@dataclass(frozen=True)
class Consumers:
    """A substation cools the water by ``temperature_drop``, which can be infinite, but not below ``lowest_return``.

    Its supply must be above ``lowest_supply``. ``building_temperature`` is the mean of the building's own circuit,
    or NaN.
    """

    names: Sequence[str]
    nodes: Indices
    demand: Array
    temperature_drop: Array
    lowest_return: Array
    lowest_supply: Array
    building_temperature: Array
    pressure_difference: Array


@dataclass(frozen=True)
class Source:
    """A producer, or a building's own source of heat. Each array has a value a period; capacities are of heat.

    A ``curve`` gives fuel and electricity per unit of ``rated``; without one they follow from the efficiencies.
    """

    name: str
    role: Role
    node: int
    consumer: int | None
    size: float
    capacity: Array
    least: Array
    temperature: Array
    efficiency: Array
    electrical_efficiency: float
    curve: Curve | None
    rated: float
    fuel_exergy: float | None
    """Per unit of fuel energy; None where the source is heat itself."""
    price: Array | None
    co2: Array | None
    share: Array | None
    sink: Array | None
    """The temperature that a heat pump's COP is for, where the file gives one."""

    def running(self, heat: Array) -> tuple[Array, Array]:
        """The fuel used and the electricity made. Below its least heat it dumps the rest."""
        made = np.where(heat > 0, np.maximum(heat, self.least), 0.0)
        if self.curve is None:
            return made / self.efficiency, made / self.efficiency * self.electrical_efficiency
        curve, known = self.curve, self.curve.outputs["heat"]
        fuel = curve.at(curve.input, known, made / self.rated) * self.rated * (heat > 0)
        if "electricity" not in curve.outputs:
            return fuel, np.zeros(len(heat))
        return fuel, curve.at(curve.outputs["electricity"], known, made / self.rated) * self.rated * (heat > 0)


@dataclass(frozen=True)
class Electricity:
    """For the pumps. ``supplier`` is a CHP whose electricity they use first; ``sell`` is what the rest earns."""

    price: Array | None
    sell: Array | None
    co2: Array | None
    supplier: str | None


@dataclass(frozen=True)
class Grid:
    """The pressure at the graph's root is held at ``pressure``, on the supply side if ``holds_supply``."""

    horizon: Horizon
    graph: Graph
    pipes: Pipes
    consumers: Consumers
    sources: tuple[Source, ...]
    soil_temperature: Array
    dead_state: float
    elevation: Array
    pressure: float
    holds_supply: bool
    pump_efficiency: float
    electricity: Electricity
    supply_temperature: Array
    standstill: float | None
    """For how many seconds water stands at a time, where the periods do not follow each other."""

    @property
    def feeders(self) -> list[Source]:
        """The sources that can feed the grid: the producers in their merit order, then the prosumers."""
        return [source for role in ("producer", "prosumer") for source in self.sources if source.role == role]
