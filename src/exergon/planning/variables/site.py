"""All the variables of a site: those of its equipment, and what it trades."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from exergon.arrays import Indices
from exergon.planning.ceiling import Ceiling
from exergon.planning.description import Market, Site
from exergon.planning.program import KW, Linear, Writer
from exergon.planning.variables.contracts import ContractVariables, add_contract
from exergon.planning.variables.meters import Resale, add_resale, resale_helps_a_rule
from exergon.planning.variables.storages import StorageVariables, add_storage
from exergon.planning.variables.units import UnitVariables, add_unit

Form = Literal["exact", "elastic", "loose"]
"""An ``elastic`` program may miss its balances. A ``loose`` one has no binary for which way a carrier flows."""


@dataclass(frozen=True)
class Variables:
    units: Mapping[str, UnitVariables]
    storages: Mapping[str, StorageVariables]
    trades: Mapping[tuple[str, str], Linear]
    """By market and way."""
    contracts: Mapping[str, ContractVariables]
    shifted: Mapping[str, Linear]
    """What each shiftable demand takes."""
    misses: Mapping[tuple[str, str], Linear]
    """In an elastic program: by carrier, and ``shortfall`` or ``surplus``."""
    resales: tuple[Resale, ...]

    def traded(self, trades: list[tuple[Market, str]]) -> Linear:
        """On these markets, each in its way."""
        return sum((self.trades[market.name, way] for market, way in trades), Linear())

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
    trades, contracts = {}, {}
    for market in site.markets:
        for way, trade in market.trades.items():
            trades[market.name, way] = writer.variable(way, market.name, trade.limit / KW)
            if np.isfinite(trade.limit).any():
                writer.blame(f"{way}_limit", market.name, trades[market.name, way])
        contracts[market.name] = add_contract(writer, site, market, ceiling)
    shifted = {each.name: writer.variable("shifted", each.name, each.power / KW) for each in site.shiftables}
    for name, taken in shifted.items():
        writer.blame("power", name, taken)
    misses = _add_misses(writer, site) if form == "elastic" else {}
    return Variables(units, storages, trades, contracts, shifted, misses, _add_resales(writer, site, ceiling, form))


def _add_misses(writer: Writer, site: Site) -> dict[tuple[str, str], Linear]:
    misses = {}
    for carrier in site.carriers:
        for way in ("shortfall", "surplus"):
            misses[carrier, way] = writer.variable(way, carrier)
    return misses


def _add_resales(writer: Writer, site: Site, ceiling: Ceiling, form: Form) -> tuple[Resale, ...]:
    """An elastic program knows no prices, so only a rule can lead it to resell."""
    meters = [meter for meter in site.meters if form != "elastic" or resale_helps_a_rule(site, meter)]
    resales = (add_resale(writer, site, meter, ceiling, is_decided=form != "loose") for meter in meters)
    return tuple(resale for resale in resales if resale)
