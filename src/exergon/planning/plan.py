"""How a site runs: its flows in W, its sizes, and what they cost in each period."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from exergon.arrays import Array
from exergon.notes import Assumption
from exergon.planning import costs
from exergon.planning.description import Built, Market, Site, Storage


@dataclass(frozen=True)
class Running:
    """``on`` and ``starts`` count machines."""

    inputs: Mapping[str, Array]
    outputs: Mapping[str, Array]
    on: Array
    starts: Array

    @property
    def made(self) -> Array:
        """The first output."""
        return next(iter(self.outputs.values()))

    @property
    def all_made(self) -> Array:
        """Of all outputs. In an operating region, a unit can run and make none of its first."""
        return np.asarray(np.sum(list(self.outputs.values()), axis=0))


@dataclass(frozen=True)
class Storing:
    """``level`` is the content in J at the end of each period."""

    charge: Array
    discharge: Array
    level: Array


@dataclass(frozen=True)
class Plan:
    site: Site
    units: Mapping[str, Running]
    storages: Mapping[str, Storing]
    trades: Mapping[tuple[str, str], Array]
    """By market, and ``buy``, ``sell`` or ``dump``."""
    sizes: Mapping[str, Built]
    """A unit without a limit has the capacity of its peak."""
    marginal_costs: Mapping[str, Array]
    """Per J of each carrier."""
    objective: float
    """What the planner minimised: the operating cost, and the capital of the sizes that it chose."""
    shifted: Mapping[str, Array] = field(default_factory=dict)
    """What each shiftable demand takes."""
    added: Mapping[str, Built] = field(default_factory=dict)
    """In a stage: what the planner buys at its start."""
    possible_saving: float = 0.0
    """By how much a better plan could at most be cheaper."""
    warnings: tuple[str, ...] = ()
    assumptions: tuple[Assumption, ...] = ()

    @cached_property
    def demands(self) -> dict[str, Array]:
        """The site's, with what the shiftable ones take."""
        demands = dict(self.site.demands)
        for each in self.site.shiftables:
            demands[each.carrier] = demands[each.carrier] + self.shifted[each.name]
        return demands

    def traded(self, market: Market, way: str) -> Array:
        return self.trades.get((market.name, way), np.zeros(len(self.site)))

    def traded_in_all(self, carrier: str, *ways: str) -> Array:
        """On all the carrier's markets."""
        flows = (self.traded(market, way) for market, way in self.site.trades_of(carrier, *ways))
        return sum(flows, np.zeros(len(self.site)))

    def level_before(self, storage: Storage) -> Array:
        """Its content in J at the start of each period."""
        before = self.storages[storage.name].level[self.site.before]
        if storage.initial_level is None:
            return before
        return np.where(self.site.has_past, before, storage.initial_level.of(self.sizes[storage.name].total))

    def content_in_use(self, storage: Storage) -> tuple[Array, Array]:
        """What carries its cost at the start and at the end of each period, as the W that would move it in one."""
        site, storing, before = self.site, self.storages[storage.name], self.level_before(storage)

        def lowest(values: Array) -> Array:
            """In the horizon, or in each representative day."""
            length = site.cycle or len(site)
            return np.repeat(values.reshape(-1, length).min(axis=1), length)

        # What is never drawn and never lost would otherwise thin out the cost of what is.
        idle = 0.0 if storage.loss else lowest(np.minimum(before, storing.level))
        is_drawn_on = lowest(-storing.discharge) < 0  # on any other day, its cost would go round and round
        return (before - idle) * is_drawn_on / site.steps, (storing.level - idle) * is_drawn_on / site.steps

    @cached_property
    def payments(self) -> dict[tuple[str, str], Array]:
        """What each trade costs per second; a sale, less than nothing."""
        payments = {}
        for market in self.site.markets:
            for way in market.trades:
                payments[market.name, way] = costs.trade_costs(self.site, market, way, self.traded(market, way))
        return payments

    @cached_property
    def running_costs(self) -> dict[str, Array]:
        """Of each unit, per second."""
        rates = {}
        for unit in self.site.units:
            running = self.units[unit.name]
            rates[unit.name] = costs.running_costs(self.site, unit, running.made, running.starts)
        return rates

    @cached_property
    def operating_cost(self) -> Array:
        """Per second, in each period."""
        return sum((*self.payments.values(), *self.running_costs.values()), np.zeros(len(self.site)))

    def emitted(self, market: Market) -> Array:
        """kg/s of CO2, for what is bought there."""
        return self.traded(market, "buy") * market.co2

    @cached_property
    def co2(self) -> Array:
        """kg/s"""
        return sum((self.emitted(market) for market in self.site.markets), np.zeros(len(self.site)))

    @property
    def production(self) -> dict[str, Array]:
        """Each unit's first output, and each storage's discharge."""
        made = {name: running.made for name, running in self.units.items()}
        discharged = {name: storing.discharge for name, storing in self.storages.items()}
        return made | discharged

    def total(self, rates: Array) -> float:
        """Over the horizon, of something per second."""
        return float(rates @ self.site.weights)

    def quantity(self, name: str, key: str) -> float:
        """What a cost formula can name: the ``count``, or the ``capacity`` or ``power`` of one piece."""
        return float(getattr(self.sizes[name], key))
