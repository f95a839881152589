"""A site as numbers: SI units, and an array by period for whatever can change."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exergon.arrays import Array
from exergon.horizon import Horizon
from exergon.thermo.performance import Curve

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Size:
    """So many pieces of one capacity. Either can be left to the planner, between its two ends.

    The capital then costs ``per_piece`` plus ``per_capacity`` for each W or J, per second.
    """

    capacity: tuple[float, float] = (math.inf, math.inf)
    count: tuple[int, int] = (1, 1)
    per_piece: float = 0.0
    per_capacity: float = 0.0

    @property
    def is_continuous(self) -> bool:
        return self.capacity[0] < self.capacity[1]

    @property
    def is_open(self) -> bool:
        return self.is_continuous or self.count[0] < self.count[1]

    @property
    def most(self) -> float:
        return self.capacity[1] * self.count[1] if self.count[1] else 0.0


@dataclass(frozen=True)
class Unit:
    """Capacity, loads, ramps and the running cost are of the first output.

    ``efficiencies`` and ``auxiliary`` are per unit of input. A unit with a ``curve`` follows that instead.
    """

    name: str
    input: str | None
    efficiencies: Mapping[str, Array]
    size: Size
    availability: Array
    running_cost: Array
    auxiliary: Mapping[str, Array] = field(default_factory=dict)
    curve: Curve | None = None
    min_load: float = 0.0
    start_cost: float = 0.0
    min_up: float = 0.0
    min_down: float = 0.0
    ramp_up: float = math.inf
    """A share of the capacity per second."""
    ramp_down: float = math.inf
    initially_on: bool = False

    @property
    def outputs(self) -> list[str]:
        return list(self.curve.outputs if self.curve else self.efficiencies)

    @property
    def is_committed(self) -> bool:
        """Whether it matters that it is on or off. With no minimum load, only an outage has to stop it."""
        is_timed = (self.min_up or self.min_down) and (self.availability < 1).any()
        return bool(self.min_load or self.curve or self.start_cost or is_timed)


@dataclass(frozen=True)
class Trade:
    """Buying, selling or dumping: what the site pays per J, which is negative for a sale, and the most in W."""

    cost: Array
    limit: Array


@dataclass(frozen=True)
class PeakCharge:
    """``prices`` is per W of the highest purchase in each billing interval.

    Period ``periods[i]`` counts in interval ``intervals[i]``. One of a typical day can count in several.
    """

    prices: Array
    periods: Indices
    intervals: Indices

    def on(self, stand_ins: Indices) -> PeakCharge:
        """Where period ``stand_ins[i]`` stands for period ``i``."""
        periods, intervals = np.unique([stand_ins[self.periods], self.intervals], axis=1)
        return PeakCharge(self.prices, periods, intervals)


@dataclass(frozen=True)
class Market:
    name: str
    carrier: str
    trades: Mapping[str, Trade]
    """By ``buy``, ``sell`` and ``dump``."""
    co2: Array
    peak: PeakCharge | None = None


@dataclass(frozen=True)
class Storage:
    """``loss`` is the share of the content lost in an hour. ``duration`` ties the power to the capacity."""

    name: str
    carrier: str
    size: Size
    charge_power: float = math.inf
    discharge_power: float = math.inf
    duration: float = 0.0
    loss: float = 0.0
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    min_level: float = 0.0

    @property
    def wastes_by_cycling(self) -> bool:
        return self.charge_efficiency * self.discharge_efficiency < 1


@dataclass(frozen=True)
class Site:
    """``weights`` are the seconds that each period stands for; on typical days, more than it lasts."""

    horizon: Horizon
    steps: Array
    weights: Array
    demands: Mapping[str, Array]
    markets: tuple[Market, ...]
    units: tuple[Unit, ...]
    storages: tuple[Storage, ...]
    exergy_factors: Mapping[str, Array]
    co2_price: Array
    co2_cap: float = math.inf
    cycle: int = 0
    """On typical days, the periods of one. The units then end each day as they began it."""
    days: tuple[int, ...] = ()
    """On typical days, the one that stands for each real day."""

    def __len__(self) -> int:
        return len(self.steps)

    @property
    def carriers(self) -> list[str]:
        return list(self.exergy_factors)

    @property
    def equipment(self) -> tuple[Unit | Storage, ...]:
        return (*self.units, *self.storages)

    def storages_of(self, carrier: str) -> list[Storage]:
        return [storage for storage in self.storages if storage.carrier == carrier]

    @cached_property
    def before(self) -> Indices:
        """The period that each one follows, round the horizon or the typical day."""
        return np.roll(np.arange(len(self)).reshape(-1, self.cycle or len(self)), 1, axis=1).ravel()

    @cached_property
    def has_past(self) -> Array:
        """Zero for the period that nothing ran before, and one for the others."""
        return ((np.arange(len(self)) > 0) | bool(self.cycle)).astype(float)

    def cost_of(self, market: Market, way: str) -> Array:
        """Per J, with the CO2 of what is bought."""
        return market.trades[way].cost + (market.co2 * self.co2_price if way == "buy" else 0.0)

    def of_periods(self, periods: Indices, stand_ins: Indices) -> Site:
        """With every series cut to these periods, of which number ``stand_ins[i]`` stands for period ``i``."""

        def cut(item: Any) -> Any:
            if isinstance(item, PeakCharge):
                return item.on(stand_ins)
            if isinstance(item, np.ndarray):
                return item[periods]
            if isinstance(item, Mapping):
                return {key: cut(value) for key, value in item.items()}
            if isinstance(item, Horizon):
                return Horizon(tuple(item.labels[i] for i in periods), cut(item.durations), cut(item.starts))
            if is_dataclass(item) and not isinstance(item, type):
                return replace(item, **{each.name: cut(getattr(item, each.name)) for each in fields(item)})
            return tuple(map(cut, item)) if isinstance(item, tuple) else item

        site: Site = cut(self)
        return site

    def sized(self, sizes: Mapping[str, tuple[float, int]]) -> Site:
        """With the capacity and count of all equipment settled."""

        def settled(item: Any) -> Any:
            capacity, count = sizes[item.name]
            return replace(item, size=Size((capacity, capacity), (count, count))) if item.size.is_open else item

        return replace(self, units=tuple(map(settled, self.units)), storages=tuple(map(settled, self.storages)))
