"""All the variables of a site: those of its equipment, and what it trades."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from exergon.planning.bounds import most_traded
from exergon.planning.ceiling import Ceiling
from exergon.planning.description import Indices, Site
from exergon.planning.program import KW, NO_PERIODS, ROUND_OFF, Linear, Writer
from exergon.planning.variables.shared import Direction, add_direction
from exergon.planning.variables.storages import StorageVariables, add_storage
from exergon.planning.variables.units import UnitVariables, add_unit

Form = Literal["exact", "elastic", "loose"]
"""An ``elastic`` program may miss its balances. A ``loose`` one has no binary for which way a carrier flows."""


@dataclass(frozen=True)
class Resale:
    """The ``periods`` in which a carrier would be bought only to be sold or dumped. A ``direction`` forbids that."""

    periods: Indices
    direction: Direction | None


@dataclass(frozen=True)
class Variables:
    units: Mapping[str, UnitVariables]
    storages: Mapping[str, StorageVariables]
    trades: Mapping[tuple[str, str], Linear]
    """By market and way."""
    peaks: Mapping[tuple[str, int], Linear]
    """By market, and the number of its peak charge: the highest purchase in each billing interval."""
    misses: Mapping[tuple[str, str], Linear]
    """In an elastic program: by carrier, and ``shortfall`` or ``surplus``."""
    resales: Mapping[str, Resale]
    """By carrier, where there is one to guard against."""

    def traded(self, site: Site, carrier: str, *ways: str) -> Linear:
        return sum((self.trades[market.name, way] for market, way in site.trades_of(carrier, *ways)), Linear())

    def co2(self, site: Site) -> Linear:
        """kg in each period."""
        emitted = (self.trades[market.name, "buy"] * (market.co2 * KW * site.weights) for market in site.suppliers)
        return sum(emitted, Linear())


def add_variables(
    writer: Writer, site: Site, guarded: Mapping[str, Indices], ceiling: Ceiling, form: Form
) -> Variables:
    """``guarded`` has the periods in which each storage is kept from charging and discharging at once."""
    units = {unit.name: add_unit(writer, site, unit, ceiling) for unit in site.units}
    storages = {each.name: add_storage(writer, site, each, guarded[each.name], ceiling) for each in site.storages}
    trades, peaks = {}, {}
    for market in site.markets:
        for way, trade in market.trades.items():
            trades[market.name, way] = writer.variable(way, market.name, trade.limit / KW)
            if np.isfinite(trade.limit).any():
                writer.blame(f"{way}_limit", market.name, trades[market.name, way])
        for number, charge in enumerate(market.peaks):
            each_interval = writer.once.repeat(len(charge.intervals))
            peaks[market.name, number] = writer.variable("peak", market.peak_name(number), periods=each_interval)
    if form == "elastic":
        return Variables(units, storages, trades, peaks, _add_misses(writer, site), resales={})
    return Variables(units, storages, trades, peaks, misses={}, resales=_add_resales(writer, site, ceiling, form))


def _add_misses(writer: Writer, site: Site) -> dict[tuple[str, str], Linear]:
    misses = {}
    for carrier in site.carriers:
        for way in ("shortfall", "surplus"):
            misses[carrier, way] = writer.variable(way, carrier)
    return misses


def _add_resales(writer: Writer, site: Site, ceiling: Ceiling, form: Form) -> dict[str, Resale]:
    resales = {}
    for carrier in site.carriers:
        periods = _resale_pays(site, carrier)
        if not periods.size:
            continue
        direction = None
        if form == "exact":
            direction = add_direction(writer, "buying", carrier, periods, most_traded(site, carrier), ceiling)
        resales[carrier] = Resale(periods, direction)
    return resales


def _resale_pays(site: Site, carrier: str) -> Indices:
    """The periods in which buying in order to sell or dump would pay, or would earn room under the CO2 cap."""
    buying = site.trades_of(carrier, "buy")
    shedding = site.trades_of(carrier, "sell", "dump")
    if not (buying and shedding):
        return NO_PERIODS
    if any(way in market.amounts and market.amounts[way].least.any() for market, way in (*buying, *shedding)):
        return np.arange(len(site))
    to_buy = np.min([site.cost_of(market, way) for market, way in buying], axis=0)
    to_shed = np.min([site.cost_of(market, way) for market, way in shedding], axis=0)
    earns_money = to_buy + to_shed < -ROUND_OFF * abs(to_buy)
    absorbs_co2 = np.any([market.co2 < 0 for market, _ in buying], axis=0)
    return np.flatnonzero(earns_money | (absorbs_co2 & math.isfinite(site.co2_cap)))
