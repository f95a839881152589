"""A site's equipment, markets and demands as numbers: SI units, and an array by period for whatever can change."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from exergon.arrays import Array, Indices
from exergon.horizon import Horizon
from exergon.planning.comparisons import Comparison
from exergon.planning.intervals import Amount, ByInterval, Intervals
from exergon.planning.state import Level, Past
from exergon.planning.unit_rules import Production
from exergon.thermo.performance import Curve

DONE = {"buy": "bought", "sell": "sold", "dump": "dumped"}
"""What is traded in each way."""


@dataclass(frozen=True)
class Size:
    """So many pieces of one capacity, in W or J. Either can be left to the planner, between its two ends.

    The capital then costs ``per_piece`` plus ``per_capacity`` for each W or J, per second.
    """

    min_capacity: float = math.inf
    max_capacity: float = math.inf
    min_count: int = 1
    max_count: int = 1
    per_piece: float = 0.0
    per_capacity: float = 0.0
    was_open: bool = False
    """The planner has settled it, in an earlier plan."""

    @property
    def is_continuous(self) -> bool:
        """Whether the planner chooses the capacity."""
        return self.min_capacity < self.max_capacity

    @property
    def is_counted(self) -> bool:
        """Whether the planner chooses how many pieces there are."""
        return self.min_count < self.max_count

    @property
    def is_open(self) -> bool:
        return self.is_continuous or self.is_counted

    @property
    def is_chosen(self) -> bool:
        """By the planner, now or earlier."""
        return self.is_open or self.was_open

    @property
    def most(self) -> float:
        """The capacity of all the pieces that there can be."""
        return self.max_capacity * self.max_count if self.max_count else 0.0

    def with_none_apart(self) -> Size:
        """For a rule that tells building none from building one, however small."""
        return replace(self, min_count=0) if self.is_continuous and not self.min_capacity else self


@dataclass(frozen=True)
class Built:
    """A settled size: ``count`` pieces, each of this ``capacity`` in W or J."""

    capacity: float
    count: int
    power: float = math.nan
    """W of each piece, of a storage that has a ``power``."""

    @property
    def total(self) -> float:
        return self.capacity * self.count


@dataclass(frozen=True)
class Unit:
    """Converts one carrier into others. Capacity, loads, ramps and the running cost are of the first output."""

    name: str
    input: str | None
    """None for a source, such as solar panels."""
    efficiencies: Mapping[str, Array]
    """Each output per unit of input. A unit with a ``curve`` follows that instead."""
    size: Size
    availability: Array
    """The share of the capacity that can be used."""
    running_cost: Array
    """Per J."""
    auxiliary: Mapping[str, Array] = field(default_factory=dict)
    """Further inputs, per unit of input."""
    curve: Curve | None = None
    """Or an operating region, which is a kind of curve."""
    min_load: float = 0.0
    """A share of the capacity."""
    start_cost: float = 0.0
    min_up: float = 0.0
    """Seconds, as is ``min_down``."""
    min_down: float = 0.0
    ramp_up: float = math.inf
    """A share of the capacity per second, as is ``ramp_down``."""
    ramp_down: float = math.inf
    initially_on: bool = False
    past: Past = field(default_factory=Past)
    must_run: Array | None = None
    """One in the periods in which it is on."""
    production: Production | None = None
    has_named_starts: bool = False
    """Whether a comparison limits them."""

    @cached_property
    def outputs(self) -> list[str]:
        return list(self.curve.outputs if self.curve else self.efficiencies)

    @property
    def first_efficiency(self) -> Array:
        """Of a unit with no curve."""
        return self.efficiencies[self.outputs[0]]

    @property
    def lowest_load(self) -> Array:
        """While it is on, as a share of the rated capacity."""
        return self.curve.first[:, 0] if self.curve else np.full(len(self.availability), self.min_load)

    @property
    def full_load(self) -> Array:
        """As a share of the rated capacity."""
        return self.curve.first[:, -1] if self.curve else (self.first_efficiency > 0).astype(float)

    @property
    def is_committed(self) -> bool:
        """Whether it matters that it is on or off. With no minimum load, only an outage or its past stops it."""
        is_stopped = (self.availability < 1).any() or self.past.stops
        is_timed = (self.min_up or self.min_down) and is_stopped
        return bool(self.min_load or self.curve or self.start_cost or is_timed)

    @property
    def counts_starts(self) -> bool:
        return bool(self.start_cost or self.min_up or self.min_down or self.has_named_starts)

    @property
    def has_memory(self) -> bool:
        """Whether what it does in one period bears on the next."""
        return self.counts_starts or math.isfinite(self.ramp_up) or math.isfinite(self.ramp_down)

    @property
    def needs_capacity(self) -> bool:
        """Whether it has loads that are shares of its capacity."""
        return bool(self.input is None or self.min_load or self.curve or self.has_memory)

    @property
    def profiles(self) -> list[Array]:
        """All that can differ from day to day, by which typical days are chosen."""
        performance = [self.curve.input[:, -1]] if self.curve else self.efficiencies.values()
        must_run = [] if self.must_run is None else [self.must_run]
        return [self.availability, self.running_cost, *self.auxiliary.values(), *performance, *must_run]

    def without_rules(self) -> Unit:
        """Free to have any load at any time, at its full-load efficiencies."""
        efficiencies = self.efficiencies
        if self.curve:
            full_input = self.curve.input[:, -1]
            efficiencies = {carrier: flows[:, -1] / full_input for carrier, flows in self.curve.outputs.items()}
        return Unit(
            self.name, self.input, efficiencies, self.size, self.availability, self.running_cost, self.auxiliary
        )


@dataclass(frozen=True)
class Storage:
    name: str
    carrier: str
    size: Size
    charge_power: float = math.inf
    """W for each piece, as is ``discharge_power``."""
    discharge_power: float = math.inf
    power: Size | None = None
    """In W, where one converter charges and discharges. If the planner chooses it, the two above are its most."""
    duration: float = 0.0
    """Capacity over power in seconds, where the two are tied."""
    loss: float = 0.0
    """The share of the content lost in an hour."""
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    min_level: float = 0.0
    """A share of the capacity."""
    initial_level: Level | None = None
    """With none, it begins as full as it ends."""
    final_level: Level | None = None
    """The least that it ends with."""
    has_named_flows: bool = False
    """Whether a comparison names its charge or its discharge."""
    is_spared: bool = False
    """Whether, of plans that cost the same, the one that charges it least is wanted even if it loses nothing."""

    @property
    def open_power(self) -> Size | None:
        """Its ``power``, if the planner chooses that."""
        return self.power if self.power and self.power.is_open else None

    def with_power(self, power: float) -> Storage:
        """Settled, in W."""
        return replace(self, power=Size(power, power, was_open=True), charge_power=power, discharge_power=power)

    @property
    def wastes_by_cycling(self) -> bool:
        return self.charge_efficiency * self.discharge_efficiency < 1

    @property
    def has_two_flows(self) -> bool:
        """Otherwise only the difference between its charge and its discharge matters."""
        return self.wastes_by_cycling or self.has_named_flows or self.is_spared


Equipment = TypeVar("Equipment", Unit, Storage)


@dataclass(frozen=True)
class Trade:
    """Buying, selling or dumping: what the site pays per J, which is negative for a sale, and the most in W."""

    cost: Array
    limit: Array


@dataclass(frozen=True)
class PeakCharge(ByInterval):
    """``prices`` is per W of the highest purchase in each billing interval, among the periods that count in it."""

    prices: Array


@dataclass(frozen=True)
class Tier(ByInterval):
    """Each J that is bought in an interval beyond the J ``above`` costs ``rise`` more than the one before it."""

    above: Array
    rise: Array

    @property
    def is_cheaper(self) -> bool:
        return bool((self.rise < 0).any())

    @property
    def is_a_threshold(self) -> bool:
        """Whether a plan has to decide to reach it."""
        return self.is_cheaper and bool(self.above.any())


@dataclass(frozen=True)
class Market:
    name: str
    carrier: str
    trades: Mapping[str, Trade]
    """By way: ``buy``, ``sell`` or ``dump``."""
    co2: Array
    """kg per J bought."""
    peaks: tuple[PeakCharge, ...] = ()
    amounts: Mapping[str, Amount] = field(default_factory=dict)
    """By way, where the contract limits how much is traded."""
    tiers: tuple[Tier, ...] = ()
    separate: bool = False
    """Whether it has a meter of its own."""

    @property
    def largest_discount(self) -> float:
        """Per J: by how much the cheapest tier is below the market's own price."""
        added = np.cumsum([tier.rise for tier in self.tiers], axis=0)
        return -float(added.min(initial=0.0))

    def without_least_amounts(self) -> Market:
        amounts = {way: replace(each, least=np.zeros(len(each.least))) for way, each in self.amounts.items()}
        return replace(self, amounts=amounts)

    def buying(self, trade: Trade) -> Market:
        """The same, but for the terms of buying."""
        return replace(self, trades={**self.trades, "buy": trade})


@dataclass(frozen=True)
class Meter:
    """Markets of one carrier that together either buy it, or sell and dump it, in each period."""

    name: str
    carrier: str
    markets: tuple[Market, ...]

    def trades(self, *ways: str) -> list[tuple[Market, str]]:
        """Each market and way, of these ways."""
        return [(market, way) for market in self.markets for way in ways if way in market.trades]

    @property
    def has_a_least_amount(self) -> bool:
        return any(amount.least.any() for market in self.markets for amount in market.amounts.values())


@dataclass(frozen=True)
class Shiftable:
    """A demand for an ``energy`` in each interval, whenever it suits the plan, at no more than ``power`` in W."""

    name: str
    carrier: str
    energy: Amount
    power: Array


@dataclass(frozen=True)
class Site:
    """Equipment and markets that together meet the ``demands``, which are in W. Each carrier has one balance."""

    horizon: Horizon
    steps: Array
    """The seconds that each period lasts."""
    weights: Array
    """The seconds that each period stands for; on typical days, more than it lasts."""
    carriers: tuple[str, ...]
    demands: Mapping[str, Array]
    markets: tuple[Market, ...]
    units: tuple[Unit, ...]
    storages: tuple[Storage, ...]
    co2_price: Array
    """Per kg."""
    co2_cap: float = math.inf
    """kg in the whole horizon."""
    cycle: int = 0
    """On typical or representative days, the periods of one. The units then end each day as they began it."""
    days: tuple[int, ...] = ()
    """On typical days, the one that stands for each real day. Without these, the storages end each day so too."""
    shiftables: tuple[Shiftable, ...] = ()
    """They come on top of the ``demands``, which have each of their carriers too."""
    comparisons: tuple[Comparison, ...] = ()
    """The user's own constraints."""

    def __len__(self) -> int:
        return len(self.steps)

    @property
    def equipment(self) -> tuple[Unit | Storage, ...]:
        return (*self.units, *self.storages)

    @property
    def has_open_sizes(self) -> bool:
        return any(item.size.is_open for item in self.equipment) or any(each.open_power for each in self.storages)

    def storages_of(self, carrier: str) -> list[Storage]:
        return [storage for storage in self.storages if storage.carrier == carrier]

    def trades_of(self, carrier: str, *ways: str) -> list[tuple[Market, str]]:
        """Each market and way, of these ways, in which the carrier can be traded."""
        found = []
        for market in self.markets:
            if market.carrier == carrier:
                found += [(market, way) for way in ways if way in market.trades]
        return found

    @cached_property
    def meters(self) -> list[Meter]:
        """One for each separate market, and one for all the others of a carrier, which has that carrier's name."""
        meters = []
        for carrier in self.carriers:
            if shared := tuple(each for each in self.markets if each.carrier == carrier and not each.separate):
                meters.append(Meter(carrier, carrier, shared))
        return meters + [Meter(f"{each.name} meter", each.carrier, (each,)) for each in self.markets if each.separate]

    def meter_of(self, market: Market) -> Meter:
        return next(meter for meter in self.meters if any(each.name == market.name for each in meter.markets))

    def trades_beside(self, meter: Meter, *ways: str) -> list[tuple[Market, str]]:
        """Those of its carrier on the other meters."""
        own = {market.name for market in meter.markets}
        return [(market, way) for market, way in self.trades_of(meter.carrier, *ways) if market.name not in own]

    def shiftables_of(self, carrier: str) -> list[Shiftable]:
        return [each for each in self.shiftables if each.carrier == carrier]

    def most_demand(self, carrier: str) -> Array:
        """In W, if all that can be shifted were taken in each period."""
        fixed = self.demands.get(carrier, np.zeros(len(self)))
        return sum((each.power for each in self.shiftables_of(carrier)), fixed)

    @property
    def suppliers(self) -> list[Market]:
        """The markets that can be bought from."""
        return [market for market in self.markets if "buy" in market.trades]

    def cost_of(self, market: Market, way: str) -> Array:
        """Per J, with the CO2 of what is bought."""
        return market.trades[way].cost + (market.co2 * self.co2_price if way == "buy" else 0.0)

    @cached_property
    def before(self) -> Indices:
        """The period that each one follows, round the horizon or the typical day."""
        by_cycle = np.arange(len(self)).reshape(-1, self.cycle or len(self))
        return np.roll(by_cycle, 1, axis=1).ravel()

    @cached_property
    def has_past(self) -> Array:
        """Zero for the period that nothing ran before, and one for the others."""
        has_past = np.ones(len(self))
        if not self.cycle:
            has_past[0] = 0.0
        return has_past

    def of_periods(self, periods: Indices, stand_ins: Indices) -> Site:
        """With every series cut to these periods, of which number ``stand_ins[i]`` stands for period ``i``."""
        site: Site = _cut(self, periods, stand_ins)
        return site

    def sized(self, sizes: Mapping[str, Built]) -> Site:
        """With the capacity and count of all equipment settled."""

        def settled(item: Equipment) -> Equipment:
            if not item.size.is_open:
                return item
            built = sizes[item.name]
            return replace(item, size=Size(built.capacity, built.capacity, built.count, built.count, was_open=True))

        units = tuple(settled(unit) for unit in self.units)
        powered = (each.with_power(sizes[each.name].power) if each.open_power else each for each in self.storages)
        storages = tuple(settled(storage) for storage in powered)
        return replace(self, units=units, storages=storages)


def _cut(part: Any, periods: Indices, stand_ins: Indices) -> Any:
    """Any part of a site. Every array in it is taken to be by period, so a new series needs no line here."""

    def cut(inner: Any) -> Any:
        return _cut(inner, periods, stand_ins)

    if isinstance(part, ByInterval | Intervals):
        return part.on(stand_ins)
    if isinstance(part, np.ndarray):
        return part[periods]
    if isinstance(part, Horizon):
        return Horizon(tuple(part.labels[i] for i in periods), cut(part.durations), cut(part.starts))
    if isinstance(part, Mapping):
        return {key: cut(value) for key, value in part.items()}
    if isinstance(part, tuple):
        return tuple(cut(each) for each in part)
    if is_dataclass(part) and not isinstance(part, type):
        return replace(part, **{each.name: cut(getattr(part, each.name)) for each in fields(part)})
    return part
