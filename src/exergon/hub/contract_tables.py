"""The tables of a plan's contracts and shiftable demands. A hub has only those that it has a use for."""

from __future__ import annotations

from functools import partial

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.engine import Costing
from exergon.costing.ledger import MONEY as MONEY_ACCOUNT
from exergon.hub.tables import prices
from exergon.measures import ENERGY, MONEY, NUMBER, POWER, UNIT_COST
from exergon.planning.description import DONE, Market
from exergon.planning.intervals import Amount
from exergon.planning.plan import Plan
from exergon.result import Builders, Table, columns_of

Row = tuple[object, ...]


def builders(plan: Plan, costing: Costing) -> Builders:
    found: Builders = {}
    if any(market.peaks for market in plan.site.markets):
        found["peaks"] = partial(peaks, plan)
    if any(market.tiers for market in plan.site.markets):
        found["tiers"] = partial(tiers, plan)
    if _limited_flows(plan):
        found["amounts"] = partial(amounts, plan)
    if plan.site.shiftables:
        found["shiftable"] = partial(shiftable, plan, costing)
    return found


def peaks(plan: Plan) -> Table:
    """A row for each peak charge and billing interval."""
    rows: list[Row] = []
    for market in plan.site.markets:
        for number, charge in enumerate(market.peaks, start=1):
            highest = charge.intervals.highest(plan.traded(market, "buy"))
            for label, peak, price in zip(charge.intervals.labels, highest, charge.prices, strict=True):
                rows.append((market.name, number, label, peak, peak * price))
    return columns_of(rows, market=None, charge=NUMBER, interval=None, peak=POWER, cost=MONEY)


def tiers(plan: Plan) -> Table:
    """A row for each interval and tier, beginning with the market's own price."""
    rows = [row for market in plan.site.markets if market.tiers for row in _tiers_of(plan, market)]
    return columns_of(rows, market=None, interval=None, above=ENERGY, energy=ENERGY, price=UNIT_COST, cost=MONEY)


def _tiers_of(plan: Plan, market: Market) -> list[Row]:
    """Where the market's own price changes within an interval, that of the mean purchase counts."""
    intervals, bought = market.tiers[0].intervals, plan.traded(market, "buy")
    own_price, nothing = market.trades["buy"].cost, np.zeros(len(intervals))
    total = intervals.totals(bought)
    over_time = intervals.totals(own_price) / intervals.totals(np.ones(len(bought)))
    first_price = ratio(intervals.totals(bought * own_price), total, over_time)
    # Each of these is tiers × intervals.
    above = np.array([nothing, *(tier.above for tier in market.tiers)])
    price = np.cumsum([first_price, *(tier.rise for tier in market.tiers)], axis=0)
    beyond = np.maximum(total - above, 0.0)
    energy = beyond - np.array([*beyond[1:], nothing])
    rows: list[Row] = []
    for number, label in enumerate(intervals.labels):
        for start, amount, each in zip(above[:, number], energy[:, number], price[:, number], strict=True):
            rows.append((market.name, label, start, amount, each, amount * each))
    return rows


def _limited_flows(plan: Plan) -> list[tuple[str, str, Amount, Array]]:
    """Each with its owner, and the key of its limits."""
    found = []
    for market in plan.site.markets:
        found += [(market.name, DONE[way], each, plan.traded(market, way)) for way, each in market.amounts.items()]
    for unit in plan.site.units:
        if limits := unit.production:
            capacity = plan.sizes[unit.name].total
            least = limits.least * capacity if limits.least_in_time else limits.least
            most = limits.most * capacity if limits.most_in_time else limits.most
            found.append((unit.name, "production", Amount(limits.intervals, least, most), plan.units[unit.name].made))
    return found


def amounts(plan: Plan) -> Table:
    """A row for each limit on an amount, and each of its intervals."""
    rows: list[Row] = []
    for owner, key, amount, flow in _limited_flows(plan):
        least = np.where(amount.least > 0, amount.least, np.nan)
        most = np.where(np.isfinite(amount.most), amount.most, np.nan)
        by_interval = zip(amount.intervals.labels, least, amount.intervals.totals(flow), most, strict=True)
        rows += [(owner, key, *cells) for cells in by_interval]
    return columns_of(rows, of=None, rule=None, interval=None, min=ENERGY, energy=ENERGY, max=ENERGY)


def shiftable(plan: Plan, costing: Costing) -> Table:
    """Each has its part of its carrier's bill, at the prices of the periods in which it runs."""
    charges = dict(zip(plan.demands, costing.charges(MONEY_ACCOUNT), strict=True))
    rows = []
    for each in plan.site.shiftables:
        taken = plan.shifted[each.name]
        price = np.nan_to_num(prices(plan, plan.demands[each.carrier], charges[each.carrier]))
        energy, bill = plan.total(taken), plan.total(taken * price)
        rows.append((each.name, each.carrier, energy, taken.max(), bill, bill / energy if energy else np.nan))
    return columns_of(
        rows, name=None, carrier=None, energy=ENERGY, peak=POWER, exergy_bill=MONEY, exergy_price=UNIT_COST
    )
