"""A hub's one program: markets, carrier balances and the CO2 cap around its equipment (Lozano and others 2011)."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from exergon.costing.ledger import Array
from exergon.measures import HOUR
from exergon.operation.equipment import KW, add_storage, add_unit, most_power
from exergon.operation.hub import Hub, Indices, Market, Unit
from exergon.operation.program import Linear, Writer

_TONNE = 1e3


class Formulation:
    """``guarded`` has the periods in which each storage is kept from cycling; all of them unless given.

    An ``elastic`` program may miss its balances, and minimises by how much.
    """

    def __init__(self, hub: Hub, guarded: Mapping[str, Indices] | None = None, elastic: bool = False) -> None:
        self.hub = hub
        self._writer = writer = Writer(len(hub))
        self.units = {unit.name: add_unit(writer, hub, unit) for unit in hub.units}
        self.storages = {
            each.name: add_storage(writer, hub, each, writer.every if guarded is None else guarded[each.name])
            for each in hub.storages
        }
        self.trades = {(m.name, way): self._trade(m, way) for m in hub.markets for way in m.trades}
        self.misses = {
            (carrier, way): writer.variable(way, carrier)
            for carrier in (hub.carriers if elastic else ())
            for way in ("shortfall", "surplus")
        }
        self.balances = {carrier: self._balance(carrier) for carrier in hub.carriers}
        for carrier in hub.carriers:
            self._one_way(carrier)
        bought = (self.trades[m.name, "buy"] * (m.co2 * KW * hub.weights) for m in hub.markets if "buy" in m.trades)
        self.co2 = sum(bought, Linear())
        """kg in each period."""
        if math.isfinite(hub.co2_cap):
            writer.require("co2_cap", "", self.co2 * (1 / _TONNE), upper=hub.co2_cap / _TONNE, periods=writer.once)
        self.program, self.layout = writer.finish()

    def _trade(self, market: Market, way: str) -> Linear:
        writer, hub = self._writer, self.hub
        flow = writer.variable(way, market.name, market.trades[way].limit / KW)
        writer.pay(flow * (hub.cost_of(market, way) * KW * hub.weights))
        if way == "buy" and market.peak_intervals is not None:
            peaks = writer.variable("peak", market.name, periods=writer.once.repeat(len(market.peak_charges)))
            writer.pay(peaks * (np.array(market.peak_charges) * KW))
            writer.require("below_peak", market.name, flow - peaks[market.peak_intervals])
        return flow

    def _balance(self, carrier: str) -> Indices:
        hub, none = self.hub, Linear()
        supplied = self.misses.get((carrier, "shortfall"), none) - self.misses.get((carrier, "surplus"), none)
        for flows in self.units.values():
            supplied = supplied + flows.outputs.get(carrier, none) - flows.inputs.get(carrier, none)
        for storage in (each for each in hub.storages if each.carrier == carrier):
            supplied = supplied + self.storages[storage.name].discharge - self.storages[storage.name].charge
        for market in (each for each in hub.markets if each.carrier == carrier):
            for way in market.trades:
                supplied = supplied + self.trades[market.name, way] * (1.0 if way == "buy" else -1.0)
        demand = hub.demands.get(carrier, 0.0) / KW
        return self._writer.require("balance", carrier, supplied, demand, demand)

    def _one_way(self, carrier: str) -> None:
        """Where buying in order to sell or dump would pay, a binary chooses between the two."""
        hub, writer = self.hub, self._writer
        trades = [(m, way) for m in hub.markets if m.carrier == carrier for way in m.trades]
        sides = [[(m, way) for m, way in trades if (way == "buy") == buys] for buys in (True, False)]
        if not all(sides):
            return
        cheapest = [np.min([hub.cost_of(*trade) for trade in side], axis=0) for side in sides]
        periods = np.flatnonzero(cheapest[0] + cheapest[1] < -1e-9 * abs(cheapest[0]))
        if not periods.size:
            return
        bought, shed = (sum((self.trades[m.name, way] for m, way in side), Linear())[periods] for side in sides)
        most_in, most_out = (
            np.minimum(most, sum(m.trades[way].limit for m, way in side) / KW)[periods]
            for most, side in zip(self._most_traded(carrier), sides, strict=True)
        )
        buying = writer.variable("buying", carrier, 1.0, integer=True, periods=periods)
        writer.require("may_buy", carrier, bought - buying * most_in, periods=periods)
        writer.require("may_sell", carrier, shed + buying * most_out, upper=most_out, periods=periods)

    @cached_property
    def _ample(self) -> float:
        """The kW that stand in for the capacity of a unit that has no limit."""
        hub = self.hub
        sizes = [unit.size.most for unit in hub.units] + [demand.max() for demand in hub.demands.values()]
        sizes += [trade.limit.max() for market in hub.markets for trade in market.trades.values()]
        sizes += [storage.size.most / HOUR for storage in hub.storages]
        return 20 * float(sum(size for size in sizes if math.isfinite(size))) / KW

    def _most_flows(self, unit: Unit, carrier: str) -> tuple[Array, Array]:
        """The kW of a carrier that a unit can take in and give out."""
        size, nothing = min(unit.size.most / KW, self._ample), np.zeros(len(self.hub))
        if unit.curve:
            fuel = size * unit.curve.input.max(axis=1)
            made = size * unit.curve.outputs[carrier].max(axis=1) if carrier in unit.outputs else nothing
        else:
            first = unit.efficiencies[unit.outputs[0]]
            fuel = size * unit.availability / np.where(first > 0, first, np.inf)
            made = fuel * unit.efficiencies.get(carrier, nothing)
        return fuel * ((unit.input == carrier) + unit.auxiliary.get(carrier, nothing)), made

    def _most_traded(self, carrier: str) -> tuple[Array, Array]:
        """The kW that the hub can use of a carrier, and those that it can spare."""
        hub = self.hub
        demand = hub.demands.get(carrier, np.zeros(len(hub))) / KW
        flows = [self._most_flows(unit, carrier) for unit in hub.units]
        flows += [most_power(hub, storage) for storage in hub.storages if storage.carrier == carrier]
        return sum((used for used, _ in flows), demand), np.maximum(sum((made for _, made in flows), -demand), 0.0)
