"""A market's contract: its peak charges, its tiers and its limits on amounts."""

from __future__ import annotations

from exergon.planning.constraints.amounts import amount_within_limits, total_at_most
from exergon.planning.description import DONE, Market, Site
from exergon.planning.program import KWH, Writer
from exergon.planning.variables.contracts import numbered
from exergon.planning.variables.site import Variables


def constrain_contract(writer: Writer, site: Site, market: Market, variables: Variables) -> None:
    for constraint in (
        purchase_below_peak,
        dearer_tier_paid_in_full,
        cheaper_tier_only_once_reached,
        trade_within_amounts,
    ):
        constraint(writer, site, market, variables)


def purchase_below_peak(writer: Writer, site: Site, market: Market, variables: Variables) -> None:
    for number, charge in enumerate(market.peaks):
        counted = charge.intervals.periods
        bought = variables.trades[market.name, "buy"][counted]
        peak = variables.contracts[market.name].peaks[number][charge.intervals.numbers]
        # A typical day can stand in several intervals, and has rows in each.
        periods = writer.once.repeat(len(counted)) if site.days else counted
        if counted.size:
            writer.require("below_peak", numbered(market, number), bought - peak, periods=periods)


def dearer_tier_paid_in_full(writer: Writer, site: Site, market: Market, variables: Variables) -> None:
    """All that is bought beyond its amount pays the rise. That cost keeps it from being any more."""
    for number, tier in enumerate(market.tiers):
        if not tier.is_cheaper:
            bought = variables.trades[market.name, "buy"]
            most = variables.contracts[market.name].tiers[number].beyond + tier.above / KWH
            total_at_most(writer, "dearer_tier", numbered(market, number), bought, tier.intervals, most)


def cheaper_tier_only_once_reached(writer: Writer, site: Site, market: Market, variables: Variables) -> None:
    """Nothing has the lower price until the tier's amount is bought, and then only what is bought beyond it."""
    for number, tier in enumerate(market.tiers):
        if not tier.is_cheaper:
            continue
        name, own = numbered(market, number), variables.contracts[market.name].tiers[number]
        needed = own.beyond
        if threshold := own.threshold:
            needed = needed + threshold.is_reached * (tier.above / KWH)
            unearned = own.beyond - threshold.is_reached * threshold.most
            writer.require("only_if_reached", name, unearned, periods=writer.once.repeat(len(tier.intervals)))
        total_at_most(writer, "cheaper_tier", name, -variables.trades[market.name, "buy"], tier.intervals, -needed)


def trade_within_amounts(writer: Writer, site: Site, market: Market, variables: Variables) -> None:
    for way, amount in market.amounts.items():
        amount_within_limits(writer, DONE[way], market.name, variables.trades[market.name, way], amount)
