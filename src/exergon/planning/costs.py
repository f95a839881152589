"""What a site pays (Lozano, Serra and Carvalho 2011, eq. 1).

An operating cost has two functions, side by side. ``pay_...`` puts it into the program's objective, as an amount for
the horizon. The other works it out for a finished plan, per second in each period, from flows in W.
"""

from __future__ import annotations

import numpy as np

from exergon.arrays import Array, ratio
from exergon.measures import HOUR
from exergon.planning.description import Market, Site, Storage, Unit
from exergon.planning.intervals import Intervals
from exergon.planning.program import KW, KWH, Linear, Writer
from exergon.planning.variables.shared import SizeVariables, capacity_unit
from exergon.planning.variables.site import Variables
from exergon.planning.variables.units import UnitVariables

_TIE_BREAK = 1e-5
"""Of the lowest price: too little to outweigh a real cost, and enough for the solver to see."""


def add_costs(writer: Writer, site: Site, variables: Variables, is_thrifty: bool) -> None:
    """If it ``is_thrifty``, ties go to the plan that trades least."""
    for unit in site.units:
        pay_for_size(writer, site, unit, variables.units[unit.name].size)
        pay_for_running(writer, site, unit, variables.units[unit.name])
    for storage in site.storages:
        pay_for_size(writer, site, storage, variables.storages[storage.name].size)
        pay_for_power(writer, site, storage, variables.storages[storage.name].power)
        if storage.has_two_flows:  # or it could waste what is free to no purpose
            _discourage(writer, site, variables.storages[storage.name].charge)
    for market in site.markets:
        pay_for_trades(writer, site, market, variables)
        pay_for_peaks(writer, market, variables)
        pay_for_tiers(writer, market, variables)
    if is_thrifty:
        for flow in variables.trades.values():
            _discourage(writer, site, flow)


def pay_for_size(writer: Writer, site: Site, item: Unit | Storage, size: SizeVariables) -> None:
    """The capital of what the planner chooses."""
    if not item.size.is_open:
        return
    if item.size.is_continuous and not item.size.per_capacity:
        writer.pay(size.total * tie_break(site))  # or the largest would do as well as the size that is needed
    per_second = size.count * item.size.per_piece + size.total * (item.size.per_capacity * capacity_unit(item))
    writer.pay(per_second * float(site.weights.sum()))


def pay_for_power(writer: Writer, site: Site, storage: Storage, power: Linear | None) -> None:
    """The capital of a storage's power, where the planner chooses it. If that is free, the least that will do."""
    if storage.open_power and power is not None:
        per_kw = storage.open_power.per_capacity * KW * float(site.weights.sum())
        writer.pay(power * (per_kw or tie_break(site)))


def pay_for_running(writer: Writer, site: Site, unit: Unit, variables: UnitVariables) -> None:
    if variables.starts is not None:
        writer.pay(variables.starts * (unit.start_cost * site.weights / site.steps))
    writer.pay(variables.made * (unit.running_cost * KW * site.weights))


def running_costs(site: Site, unit: Unit, made: Array, starts: Array) -> Array:
    return made * unit.running_cost + starts * unit.start_cost / site.steps


def pay_for_trades(writer: Writer, site: Site, market: Market, variables: Variables) -> None:
    for way in market.trades:
        writer.pay(variables.trades[market.name, way] * (site.cost_of(market, way) * KW * site.weights))


def trade_costs(site: Site, market: Market, way: str, flow: Array) -> Array:
    """With the peak charges and tiers. A sale costs less than nothing."""
    by_contract = peak_costs(site, market, flow) + tier_costs(site, market, flow) if way == "buy" else 0.0
    return flow * site.cost_of(market, way) + by_contract


def pay_for_peaks(writer: Writer, market: Market, variables: Variables) -> None:
    for charge, peaks in zip(market.peaks, variables.contracts[market.name].peaks, strict=True):
        writer.pay(peaks * (charge.prices * KW))


def peak_costs(site: Site, market: Market, bought: Array) -> Array:
    """Each interval's charge is spread over the energy bought in the periods that count for it."""
    costs = np.zeros(len(site))
    for charge in market.peaks:
        costs += _spread(site, charge.intervals, charge.intervals.highest(bought) * charge.prices, bought)
    return costs


def pay_for_tiers(writer: Writer, market: Market, variables: Variables) -> None:
    for tier, own in zip(market.tiers, variables.contracts[market.name].tiers, strict=True):
        writer.pay(own.beyond * (tier.rise * KWH))


def tier_costs(site: Site, market: Market, bought: Array) -> Array:
    """What they add to the market's own price is spread over all the energy of the interval, early or late."""
    costs = np.zeros(len(site))
    for tier in market.tiers:
        beyond = np.maximum(tier.intervals.totals(bought) - tier.above, 0.0)
        costs += _spread(site, tier.intervals, beyond * tier.rise, bought)
    return costs


def _spread(site: Site, intervals: Intervals, costs: Array, bought: Array) -> Array:
    """Per second in each period, from the ``costs`` of each interval, in step with what is bought in it."""
    per_energy = ratio(costs, intervals.totals(bought), 0.0)
    paid = bought[intervals.periods] * intervals.seconds * per_energy[intervals.numbers]
    return np.asarray(np.bincount(intervals.periods, paid, len(site)) / site.weights)


def tie_break(site: Site) -> float:
    """A cost per kWh that chooses between plans which would otherwise cost the same."""
    prices = []
    for market in site.markets:
        prices += [float(abs(trade.cost).mean()) * KWH for trade in market.trades.values()]
    return _TIE_BREAK * min((price for price in prices if price), default=1.0)


def _discourage(writer: Writer, site: Site, flow: Linear) -> None:
    writer.pay(flow * (tie_break(site) * site.weights / HOUR))
