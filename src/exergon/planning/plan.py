"""A solved formulation as SI flows, and what they cost in each period."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exergon.arrays import Array, ratio
from exergon.notes import Assumption
from exergon.planning.constraints.sizes import KW, KWH, Built
from exergon.planning.constraints.units import on_before
from exergon.planning.description import Market, Site, Size, Unit
from exergon.planning.formulation import Formulation
from exergon.planning.program import Linear, Solved

_NOISE = 1e-6
"""kW: the solver's tolerance, with room to spare."""


@dataclass(frozen=True)
class Running:
    inputs: Mapping[str, Array]
    outputs: Mapping[str, Array]
    on: Array
    starts: Array

    @property
    def made(self) -> Array:
        return next(iter(self.outputs.values()))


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
    sizes: Mapping[str, tuple[float, int]]
    """The capacity of one piece, and how many there are. A unit without a limit has that of its peak."""
    marginal_costs: Mapping[str, Array]
    objective: float
    """What the planner minimised: the operating cost, and the capital of the sizes that it chose."""
    shortfall: float = 0.0
    """By how much a better plan could at most be cheaper."""
    warnings: tuple[str, ...] = ()
    assumptions: tuple[Assumption, ...] = ()

    def traded(self, market: Market, way: str) -> Array:
        return self.trades.get((market.name, way), np.zeros(len(self.site)))

    def peak_costs(self, market: Market) -> Array:
        """Each interval's demand charge per second, spread over the energy bought in it."""
        bought, peak, weights = self.traded(market, "buy"), market.peak, self.site.weights
        if peak is None:
            return np.zeros(len(bought))
        highest = np.zeros(len(peak.prices))
        np.maximum.at(highest, peak.intervals, bought[peak.periods])
        energy = (bought * weights)[peak.periods]
        in_interval = np.bincount(peak.intervals, energy, len(highest)).astype(float)
        paid = energy * ratio(highest * peak.prices, in_interval, 0.0)[peak.intervals]
        costs: Array = np.bincount(peak.periods, paid, len(bought)) / weights
        return costs

    @cached_property
    def payments(self) -> dict[tuple[str, str], Array]:
        """What each trade costs per second; a sale, less than nothing."""
        return {
            (market.name, way): self.traded(market, way) * self.site.cost_of(market, way)
            + (self.peak_costs(market) if way == "buy" else 0.0)
            for market in self.site.markets
            for way in market.trades
        }

    @cached_property
    def running_costs(self) -> dict[str, Array]:
        return {
            unit.name: self.units[unit.name].made * unit.running_cost
            + self.units[unit.name].starts * unit.start_cost / self.site.steps
            for unit in self.site.units
        }

    @cached_property
    def operating_cost(self) -> Array:
        """Per second, in each period (eq. 1)."""
        return sum((*self.payments.values(), *self.running_costs.values()), np.zeros(len(self.site)))

    @cached_property
    def co2(self) -> Array:
        """kg/s"""
        return sum((self.traded(market, "buy") * market.co2 for market in self.site.markets), np.zeros(len(self.site)))

    @property
    def production(self) -> dict[str, Array]:
        return {name: each.made for name, each in self.units.items()} | {
            name: each.discharge for name, each in self.storages.items()
        }

    def total(self, rates: Array) -> float:
        return float(rates @ self.site.weights)

    def quantity(self, name: str, key: str) -> float:
        """What a cost formula can name."""
        return float(self.sizes[name][key == "count"])


def read_plan(formulation: Formulation, solved: Solved) -> Plan:
    site, x = formulation.site, solved.x

    def flow(expression: Linear, scale: float = KW) -> Array:
        values = np.broadcast_to(expression.value(x), len(site))
        return np.where(values > _NOISE, values * scale, 0.0)

    def running(unit: Unit) -> Running:
        flows = formulation.units[unit.name]
        inputs, outputs = ({c: flow(each) for c, each in side.items()} for side in (flows.inputs, flows.outputs))
        on = flow(flows.on, 1.0).round() if flows.on else (outputs[unit.outputs[0]] > 0).astype(float)
        count = Linear((), flows.built.count.value(x).round())
        before = on_before(site, unit, Linear((), on), count).constant
        return Running(inputs, outputs, on, np.maximum(on - before, 0.0))

    def size(given: Size, built: Built, scale: float, peak: float) -> tuple[float, int]:
        if not given.is_continuous:
            return peak if math.isinf(given.capacity[1]) else given.capacity[1], round(built.count.value(x)[0])
        capacity = float(flow(built.total, scale)[0])
        return capacity, int(capacity > 0)

    units = {unit.name: running(unit) for unit in site.units}
    storages = {}
    for name, each in formulation.storages.items():
        discharge = each.discharge if each.discharge.terms else each.charge * -1.0
        storages[name] = Storing(flow(each.charge), flow(discharge), flow(each.level, KWH))
    trades = {key: flow(each) for key, each in formulation.trades.items()}
    _net(site, trades)
    sizes = {u.name: size(u.size, formulation.units[u.name].built, KW, units[u.name].made.max()) for u in site.units}
    sizes |= {s.name: size(s.size, formulation.storages[s.name].built, KWH, 0.0) for s in site.storages}
    duals = np.full(len(formulation.program.row_lower), np.nan) if solved.duals is None else solved.duals
    marginal = {carrier: duals[rows] / (KW * site.weights) + 0.0 for carrier, rows in formulation.balances.items()}
    objective = formulation.program.objective(x)
    return Plan(site, units, storages, trades, sizes, marginal, objective, max(objective - solved.bound, 0))


def _net(site: Site, trades: dict[tuple[str, str], Array]) -> None:
    """Where buying and selling at once neither costs nor gains anything, the solver may have done both."""
    carrier = {market.name: market.carrier for market in site.markets}
    for bought in (key for key in trades if key[1] == "buy"):
        for shed in (key for key in trades if key[1] != "buy" and carrier[key[0]] == carrier[bought[0]]):
            both = np.minimum(trades[bought], trades[shed])
            trades[bought], trades[shed] = trades[bought] - both, trades[shed] - both
