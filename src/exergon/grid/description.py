"""A heat grid as numbers, in SI units. Arrays have a row for each item, and a column for each period or one for all."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from exergon.arrays import Array, Indices, Mask
from exergon.grid.graph import Graph
from exergon.grid.maps.geography import Geography
from exergon.grid.service import Service
from exergon.horizon import Horizon
from exergon.kinds.planned_hours import MappedFlowsheet
from exergon.thermo.performance import Curve

if TYPE_CHECKING:
    from exergon.planning.description import Storage
    from exergon.planning.planner import Settings

Role = Literal["producer", "prosumer", "backup", "store"]


@dataclass(frozen=True)
class Pipes:
    """Each stands for a supply pipe and the return pipe beside it. One of no length is a valve or a joint."""

    length: Array
    diameter: Array
    roughness: Array
    conductance: Array
    """U of one of the two pipes, in W/(m·K)."""
    fittings: Array
    """The sum of the loss coefficients K in one of the two."""
    fixed_flow: Array
    recirculation: Array
    """Through a forced pipe, a pump drives ``fixed_flow`` plus this share of all that is fed in."""
    pressure_rating: Array
    list_price: Array
    """Of a metre, in the catalogue; NaN for a pipe that is not from one."""

    @cached_property
    def area(self) -> Array:
        return math.pi / 4 * self.diameter**2


@dataclass(frozen=True)
class Boosters:
    """Pumps at the starts of supply pipes."""

    pipes: Indices
    lift: Array
    """The Pa that each adds."""
    meshes: Array
    """Boosters × pipes: 1 for the pipes of the rings that each stands in, and of all that share a pipe with those."""

    @cached_property
    def in_a_ring(self) -> Mask:
        """A column. Such a one runs while water passes through its mesh, and any other while its own flows forwards."""
        return np.asarray(self.meshes.any(axis=1, keepdims=True))


@dataclass(frozen=True)
class Sizes:
    """What sizing has found, for each pipe. The flow is that of its steepest drop, with simultaneity."""

    names: Sequence[str]
    """In the catalogue; empty for a pipe with a diameter of its own."""
    reasons: Sequence[str]
    periods: Indices
    flow: Array
    consumers: Array
    """How many it then serves; NaN without simultaneity."""
    factor: Array
    velocity: Array
    gradient: Array
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Consumers:
    names: Sequence[str]
    substations: Sequence[str]
    """The names of their components in the ledger."""
    nodes: Indices
    demand: Array
    temperature_drop: Array
    """By which a substation cools the water; infinite for one that only has a return temperature."""
    lowest_return: Array
    """The temperature below which it never cools the water."""
    lowest_supply: Array
    """The temperature that the water must be above."""
    building_temperature: Array
    """The thermodynamic mean of the building's own circuit, or NaN."""
    pressure_difference: Array
    min_flow: Array
    """What a bypass lets it draw at the least."""
    kept_temperature: Array
    """At which a thermostatic bypass keeps the water that arrives, or NaN."""

    @cached_property
    def has_bypass(self) -> Mask:
        """A column."""
        has_bypass: Mask = (self.min_flow > 0) | ~np.isnan(self.kept_temperature)
        return has_bypass


@dataclass(frozen=True)
class Source:
    """A producer, a building's own source of heat, or a store as it discharges. Each array has a value a period."""

    name: str
    role: Role
    node: int
    consumer: int | None
    """The row of the building that it belongs to."""
    size: float
    """The heat that it is bought for; infinite if none is given."""
    capacity: Array
    """The most heat that it can make."""
    least: Array
    """The heat at its cut-off."""
    temperature: Array
    efficiency: Array
    """Heat per unit of fuel, or a COP."""
    electrical_efficiency: float
    curve: Curve | None
    """In place of the efficiencies: fuel, heat and electricity per unit of ``rated``."""
    rated: float
    fuel_exergy: float | None
    """Per unit of fuel energy; None where the source is heat itself."""
    price: Array | None
    co2: Array | None
    share: Array | None
    sink: Array | None
    """The temperature that a heat pump's COP is for, where the file gives one."""
    flowsheet: MappedFlowsheet | None = None
    """If its curve comes from one."""

    @staticmethod
    def of_store(name: str, node: int, temperature: Array) -> Source:
        """It uses no fuel, and has nothing to give until a plan says so."""
        nothing = np.zeros(len(temperature))
        return Source(
            name=name,
            role="store",
            node=node,
            consumer=None,
            size=0.0,
            capacity=nothing,
            least=nothing,
            temperature=temperature,
            efficiency=nothing + 1,
            electrical_efficiency=0.0,
            curve=None,
            rated=1.0,
            fuel_exergy=None,
            price=None,
            co2=None,
            share=None,
            sink=None,
        )

    @property
    def generates(self) -> bool:
        return bool(self.electrical_efficiency) or (self.curve is not None and "electricity" in self.curve.outputs)

    def with_dumped(self, heat: Array) -> Array:
        """All the heat that it makes while it gives this. Below its cut-off it stays there, and dumps the rest."""
        return np.where(heat > 0, np.maximum(heat, self.least), 0.0)

    def fuel_and_electricity(self, heat: Array) -> tuple[Array, Array]:
        """The W used and made while it gives this heat."""
        is_on, made = heat > 0, self.with_dumped(heat)
        curve = self.curve
        if curve is None:
            fuel = made / self.efficiency
            return fuel, fuel * self.electrical_efficiency

        def along_curve(points: Array) -> Array:
            return curve.at(points, curve.outputs["heat"], made / self.rated) * self.rated * is_on

        if "electricity" not in curve.outputs:
            return along_curve(curve.input), np.zeros(len(heat))
        return along_curve(curve.input), along_curve(curve.outputs["electricity"])


@dataclass(frozen=True)
class Store:
    """A tank beside some producers. They charge it directly, so only its discharge passes through the pipes."""

    storage: Storage
    source: Source
    charged_by: tuple[str, ...]


@dataclass(frozen=True)
class Merit:
    """A plan for the feeders, in place of the listed order."""

    planned: Array
    """The heat of each; infinite for a prosumer, which feeds whatever it can."""
    order: Indices
    """The rows of the other feeders, from the first that takes the load to the last."""


@dataclass(frozen=True)
class Electricity:
    """For the pumps. ``supplier`` is a CHP whose electricity they use first; ``sell`` is what the rest earns."""

    price: Array | None
    sell: Array | None
    co2: Array | None
    supplier: str | None


@dataclass(frozen=True)
class Grid:
    service: Service
    horizon: Horizon
    seconds: Array
    """What each period counts for in totals."""
    graph: Graph
    positions: Array
    """Each node's x and y on the map, or NaN."""
    geography: Geography | None
    """If it was read from a map."""
    elevation: Array
    pipes: Pipes
    boosters: Boosters
    consumers: Consumers
    sources: tuple[Source, ...]
    supply_temperature: Array
    soil_temperature: Array
    dead_state: float
    """Its temperature."""
    pressure: float
    """Held at the graph's root, on the supply side if ``holds_supply`` and else on the return side."""
    holds_supply: bool
    pump_efficiency: float
    electricity: Electricity
    standstill: float | None
    """For how many seconds water stands at a time, where the periods do not follow each other."""
    plug_flow: bool
    """The water takes its time. Otherwise each period is a steady state."""
    costs_by_pipe: bool
    """Each pipe is a component of the ledger. Otherwise the network is one, which all share."""
    every_period: bool
    """Even large tables have them all."""
    sizes: Sizes | None = None
    """Once the pipes have been sized."""
    stores: tuple[Store, ...] = ()
    least_cost: Settings | None = None
    """The planner's, where it says who makes the heat."""
    merit: Merit | None = None
    """Once it has."""

    def with_role(self, role: Role) -> list[Source]:
        return [source for source in self.sources if source.role == role]

    @cached_property
    def feeders(self) -> list[Source]:
        """The sources that can feed the grid: the producers in their merit order, the prosumers, then the stores."""
        return self.with_role("producer") + self.with_role("prosumer") + [store.source for store in self.stores]

    @cached_property
    def feeder_rows(self) -> dict[str, int]:
        return {source.name: row for row, source in enumerate(self.feeders)}

    @property
    def feeder_nodes(self) -> Indices:
        return np.array([source.node for source in self.feeders])
