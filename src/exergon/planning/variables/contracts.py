"""The variables of a market's contract: its peaks, and the energy that is bought beyond each of its tiers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array
from exergon.planning.bounds import most_traded
from exergon.planning.ceiling import Ceiling
from exergon.planning.description import Market, Site, Tier
from exergon.planning.program import KW, KWH, Linear, Writer


@dataclass(frozen=True)
class Threshold:
    """Of a tier that lowers the price: whether it ``is_reached`` in each interval, and the ``most`` kWh beyond it."""

    is_reached: Linear
    most: Array


@dataclass(frozen=True)
class TierVariables:
    beyond: Linear
    """The kWh in each interval beyond the tier's amount."""
    threshold: Threshold | None


@dataclass(frozen=True)
class ContractVariables:
    peaks: tuple[Linear, ...]
    """For each peak charge, the highest purchase in each billing interval."""
    tiers: tuple[TierVariables, ...]


def numbered(market: Market, number: int) -> str:
    """The owner of a peak charge's or a tier's variables and rows. The first has the market's name."""
    return f"{market.name} {number + 1}" if number else market.name


def add_contract(writer: Writer, site: Site, market: Market, ceiling: Ceiling) -> ContractVariables:
    peaks = []
    for number, charge in enumerate(market.peaks):
        each_interval = writer.once.repeat(len(charge.intervals))
        peaks.append(writer.variable("peak", numbered(market, number), periods=each_interval))
    tiers = []
    for number, tier in enumerate(market.tiers):
        name, each_interval = numbered(market, number), writer.once.repeat(len(tier.intervals))
        beyond = writer.variable("beyond_tier", name, periods=each_interval)
        threshold = None
        if tier.is_a_threshold:
            is_reached = writer.variable("tier_reached", name, 1.0, integer=True, periods=each_interval)
            threshold = Threshold(is_reached, _most_beyond(site, market, tier, ceiling))
        tiers.append(TierVariables(beyond, threshold))
    return ContractVariables(tuple(peaks), tuple(tiers))


def _most_beyond(site: Site, market: Market, tier: Tier, ceiling: Ceiling) -> Array:
    usable = most_traded(site, site.meter_of(market)).inflow * KW
    bought = ceiling.on_flow(market.name, np.minimum(usable, market.trades["buy"].limit))
    return np.maximum(tier.intervals.totals(bought) - tier.above, 0.0) / KWH
