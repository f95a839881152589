"""Reads the plant that a hub is compared with: a list of some of its units, or units of its own."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from exergon.errors import InputError, unknown
from exergon.hub import schema
from exergon.hub.description import Reference
from exergon.hub.read.units import UnitEntry
from exergon.planning.description import Market, Site, Size, Unit
from exergon.pricing.capital import Capital
from exergon.reading.inputs import Values
from exergon.reading.series import Series, Timeline


class ReferenceEntry:
    def __init__(self, timeline: Timeline, file: schema.HubFile, of_hub: list[UnitEntry], ambient: Series) -> None:
        given = file.reference
        names = list(given.units if isinstance(given, schema.Reference) else given or ())
        self._capital = Capital(timeline, file.economics, names, is_reference=True)
        if not file.demanded:
            raise InputError("a reference plant needs demands to meet", ("reference",))
        self.is_listed = isinstance(given, list)
        self.units: list[UnitEntry] = []
        by_name = {unit.name: unit for unit in of_hub}
        for number, name in enumerate(names):
            if isinstance(given, schema.Reference):
                unit = UnitEntry(timeline, ("reference", "units", name), given.units[name], ambient, self._capital)
            elif name in by_name:
                unit = by_name[name]
                if unit.entry.region is not None:
                    message = f"{name} has a region, and so no one efficiency; give the reference 'units' of its own"
                    raise InputError(message, ("reference", str(number)))
            else:
                raise InputError(unknown("unit", name, by_name), ("reference", str(number)))
            unit.add_cost_to(self._capital)
            self.units.append(unit)

    def describe(self, values: Values, site: Site) -> Reference:
        """At the prices of the hub's ``site``, but with no storages, and no limits on buying or on CO2."""
        units = tuple(unit.describe(values) for unit in self.units)
        if self.is_listed:
            units = tuple(_as_large_as_needed(unit) for unit in units)
        markets = tuple(_without_limits(site, market) for market in site.markets)
        return Reference(
            site=replace(site, units=units, storages=(), markets=markets, co2_cap=math.inf, comparisons=()),
            budget=lambda plan: self._capital.budget(plan.quantity, values),
            cost_rates={unit.name: unit.cost_rate(values) for unit in self.units},
        )


def _as_large_as_needed(unit: Unit) -> Unit:
    """But for a source, which could then supply everything for nothing."""
    if unit.input is None:
        return unit
    return replace(unit.without_rules(), size=Size(), availability=np.ones(len(unit.availability)))


def _without_limits(site: Site, market: Market) -> Market:
    """It need trade no least amount, and can buy any; but not where another meter would then resell without end."""
    market = market.without_least_amounts()
    buy = market.trades.get("buy")
    outlets = [each.trades[way] for each, way in site.trades_beside(site.meter_of(market), "sell", "dump")]
    if buy is None or any(market.separate or np.isinf(outlet.limit).any() for outlet in outlets):
        return market
    amounts = {way: each for way, each in market.amounts.items() if way != "buy"}
    return replace(market, amounts=amounts).buying(replace(buy, limit=np.full(len(buy.limit), np.inf)))
