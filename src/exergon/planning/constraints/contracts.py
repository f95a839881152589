"""A market's contract: its peak charges, its tiers and its limits on amounts."""

from __future__ import annotations

from exergon.planning.constraints.amounts import amount_within_limits
from exergon.planning.description import DONE, Market, Site
from exergon.planning.program import Writer
from exergon.planning.variables.site import Variables


def constrain_contract(writer: Writer, site: Site, market: Market, variables: Variables) -> None:
    for constraint in (purchase_below_peak, trade_within_amounts):
        constraint(writer, site, market, variables)


def purchase_below_peak(writer: Writer, site: Site, market: Market, variables: Variables) -> None:
    for number, charge in enumerate(market.peaks):
        counted = charge.intervals.periods
        bought = variables.trades[market.name, "buy"][counted]
        peak = variables.peaks[market.name, number][charge.intervals.numbers]
        # A typical day can stand in several intervals, and has rows in each.
        periods = writer.once.repeat(len(counted)) if site.cycle else counted
        if counted.size:
            writer.require("below_peak", market.peak_name(number), bought - peak, periods=periods)


def trade_within_amounts(writer: Writer, site: Site, market: Market, variables: Variables) -> None:
    for way, amount in market.amounts.items():
        amount_within_limits(writer, DONE[way], market.name, variables.trades[market.name, way], amount)
