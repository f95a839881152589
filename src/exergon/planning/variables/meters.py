"""Which way each meter's carrier flows, where a plan would otherwise buy it only to sell or dump it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from exergon.arrays import Indices
from exergon.planning.bounds import most_traded
from exergon.planning.ceiling import Ceiling
from exergon.planning.comparisons import Quantity
from exergon.planning.description import Meter, Site
from exergon.planning.program import NO_PERIODS, ROUND_OFF, Writer
from exergon.planning.variables.shared import Direction, add_direction


@dataclass(frozen=True)
class Resale:
    """The ``periods`` in which a carrier would be bought only to be sold or dumped. A ``direction`` forbids that."""

    meter: Meter
    periods: Indices
    direction: Direction | None


def add_resale(writer: Writer, site: Site, meter: Meter, ceiling: Ceiling, is_decided: bool) -> Resale | None:
    """None where there is no resale to guard against. It has its binaries only if it ``is_decided``."""
    periods = _resale_pays(site, meter)
    if not periods.size:
        return None
    direction = None
    if is_decided:
        direction = add_direction(writer, "buying", meter.name, periods, most_traded(site, meter), ceiling)
    return Resale(meter, periods, direction)


def resale_helps_a_rule(site: Site, meter: Meter) -> bool:
    """To reach a least amount, or to keep one of the user's own constraints."""
    bought = [Quantity(way, market.name) for market, way in meter.trades("buy")]
    shed = [Quantity(way, market.name) for market, way in meter.trades("sell", "dump")]
    eases = (comparison.is_eased_by(*pair) for comparison in site.comparisons for pair in product(bought, shed))
    return meter.has_a_least_amount or any(eases)


def _resale_pays(site: Site, meter: Meter) -> Indices:
    """The periods in which it would earn money or room under the CO2 cap, or help to keep a rule."""
    buying = meter.trades("buy")
    shedding = meter.trades("sell", "dump")
    if not (buying and shedding):
        return NO_PERIODS
    if resale_helps_a_rule(site, meter):
        return np.arange(len(site))
    to_buy = np.min([site.cost_of(market, way) - market.largest_discount for market, way in buying], axis=0)
    to_shed = np.min([site.cost_of(market, way) for market, way in shedding], axis=0)
    earns_money = to_buy + to_shed < -ROUND_OFF * abs(to_buy)
    absorbs_co2 = np.any([market.co2 < 0 for market, _ in buying], axis=0)
    return np.flatnonzero(earns_money | (absorbs_co2 & math.isfinite(site.co2_cap)))
