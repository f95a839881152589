"""A site's one program: markets, carrier balances and the CO2 cap around its equipment (Lozano and others 2011)."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Literal

import numpy as np

from exergon.arrays import Array
from exergon.measures import HOUR
from exergon.planning.ceiling import Ceiling
from exergon.planning.constraints.sizes import KW, tie_break
from exergon.planning.constraints.storages import add_storage, can_give, most_power, turnover_within_capacity
from exergon.planning.constraints.units import add_unit, most_flows
from exergon.planning.description import Indices, Market, Site
from exergon.planning.program import Linear, Writer

_TONNE = 1e3
_ROUND_OFF = 1e-9

Form = Literal["exact", "elastic", "loose"]
"""An ``elastic`` program may miss its balances. A ``loose`` one has no binary for which way a carrier flows."""


class Formulation:
    """``guarded`` has the periods in which each storage is kept from cycling; all of them unless given."""

    def __init__(
        self,
        site: Site,
        guarded: Mapping[str, Indices] | None = None,
        ceiling: Ceiling | None = None,
        form: Form = "exact",
    ) -> None:
        self.site = site
        self.ceiling = ceiling = ceiling or Ceiling.above(site)
        self._writer = writer = Writer(len(site))
        if guarded is None:
            guarded = {each.name: writer.every[: 0 if form == "loose" else None] for each in site.storages}
        self.units = {unit.name: add_unit(writer, site, unit, ceiling) for unit in site.units}
        self.storages = {
            each.name: add_storage(writer, site, each, guarded[each.name], ceiling) for each in site.storages
        }
        self.trades = {(m.name, way): self._add_trade(m, way) for m in site.markets for way in m.trades}
        self.misses = {
            (carrier, way): writer.variable(way, carrier)
            for carrier in (site.carriers if form == "elastic" else ())
            for way in ("shortfall", "surplus")
        }
        self.balances = {carrier: self._carrier_balance(carrier) for carrier in site.carriers}
        for carrier in site.carriers:
            periods = self._resale_pays(carrier)
            if periods.size and form == "exact":
                self._buy_or_sell(carrier, periods)
            if periods.size and form != "elastic":
                self._sell_only_what_is_made(carrier, periods)
        for storage in site.storages if form == "loose" else ():
            turnover_within_capacity(writer, site, storage, self.storages[storage.name])
        bought = (self.trades[m.name, "buy"] * (m.co2 * KW * site.weights) for m in site.markets if "buy" in m.trades)
        self.co2 = sum(bought, Linear())
        """kg in each period."""
        self._co2_within_cap()
        self.program, self.layout = writer.finish()

    def _add_trade(self, market: Market, way: str) -> Linear:
        writer, site = self._writer, self.site
        flow = writer.variable(way, market.name, market.trades[way].limit / KW)
        writer.pay(flow * (site.cost_of(market, way) * KW * site.weights))
        if self.ceiling.is_thrifty:
            writer.pay(flow * (tie_break(site) * site.weights / HOUR))
        if way == "buy":
            self._purchase_below_peak(market, flow)
        return flow

    def _purchase_below_peak(self, market: Market, bought: Linear) -> None:
        writer, peak = self._writer, market.peak
        if peak is None:
            return
        peaks = writer.variable("peak", market.name, periods=writer.once.repeat(len(peak.prices)))
        writer.pay(peaks * (peak.prices * KW))
        # A typical day can stand in several intervals, and has rows in each.
        periods = writer.once.repeat(len(peak.periods)) if self.site.cycle else peak.periods
        writer.require("below_peak", market.name, bought[peak.periods] - peaks[peak.intervals], periods=periods)

    def _carrier_balance(self, carrier: str) -> Indices:
        site, none = self.site, Linear()
        supplied = self.misses.get((carrier, "shortfall"), none) - self.misses.get((carrier, "surplus"), none)
        for flows in self.units.values():
            supplied = supplied + flows.outputs.get(carrier, none) - flows.inputs.get(carrier, none)
        for storage in site.storages_of(carrier):
            supplied = supplied + self.storages[storage.name].discharge - self.storages[storage.name].charge
        supplied = supplied + self._traded(carrier, "buy") - self._traded(carrier, "sell", "dump")
        demand = site.demands.get(carrier, 0.0) / KW
        return self._writer.require("balance", carrier, supplied, demand, demand)

    def _co2_within_cap(self) -> None:
        writer, cap = self._writer, self.site.co2_cap
        if math.isfinite(cap):
            writer.require("co2_cap", "", self.co2 * (1 / _TONNE), upper=cap / _TONNE, periods=writer.once)

    def _ways(self, carrier: str, *ways: str) -> list[tuple[Market, str]]:
        markets = [market for market in self.site.markets if market.carrier == carrier]
        return [(market, way) for market in markets for way in ways if way in market.trades]

    def _traded(self, carrier: str, *ways: str) -> Linear:
        return sum((self.trades[market.name, way] for market, way in self._ways(carrier, *ways)), Linear())

    def _resale_pays(self, carrier: str) -> Indices:
        """The periods in which buying in order to sell or dump would pay, or would earn room under the CO2 cap."""
        site = self.site
        buying, shedding = self._ways(carrier, "buy"), self._ways(carrier, "sell", "dump")
        if not (buying and shedding):
            return np.array([], dtype=np.intp)
        to_buy = np.min([site.cost_of(*trade) for trade in buying], axis=0)
        to_shed = np.min([site.cost_of(*trade) for trade in shedding], axis=0)
        absorbs = np.any([market.co2 < 0 for market, _ in buying], axis=0) & math.isfinite(site.co2_cap)
        return np.flatnonzero((to_buy + to_shed < -_ROUND_OFF * abs(to_buy)) | absorbs)

    def _buy_or_sell(self, carrier: str, periods: Indices) -> None:
        writer = self._writer
        most_in, most_out = (self.ceiling.on_flow(carrier, m[periods] * KW) / KW for m in self._most_traded(carrier))
        bought, shed = self._traded(carrier, "buy")[periods], self._traded(carrier, "sell", "dump")[periods]
        buying = writer.variable("buying", carrier, 1.0, integer=True, periods=periods)
        writer.require("may_buy", carrier, bought - buying * most_in, periods=periods)
        writer.require("may_sell", carrier, shed + buying * most_out, upper=most_out, periods=periods)

    def _sell_only_what_is_made(self, carrier: str, periods: Indices) -> None:
        """This follows from buying or selling, and still holds where that binary is relaxed or left out."""
        site = self.site
        made = sum((flows.outputs.get(carrier, Linear()) for flows in self.units.values()), Linear())
        for storage in site.storages_of(carrier):
            made = made + can_give(site, storage, self.storages[storage.name].built)
        excess = self._traded(carrier, "sell", "dump") - made
        self._writer.require("sold_from_own", carrier, excess[periods], periods=periods)

    def _most_traded(self, carrier: str) -> tuple[Array, Array]:
        """The kW of a carrier that the site can buy and use, and those that it can spare and be rid of."""
        site = self.site
        demand = site.demands.get(carrier, np.zeros(len(site))) / KW
        flows = [most_flows(unit, carrier) for unit in site.units]
        flows += [most_power(site, storage) for storage in site.storages_of(carrier)]
        usable = sum((used for used, _ in flows), demand)
        spare = np.maximum(sum((made for _, made in flows), -demand), 0.0)

        def limit(*ways: str) -> Array:
            limits = [market.trades[way].limit / KW for market, way in self._ways(carrier, *ways)]
            return sum(limits, np.zeros(len(site)))

        return np.minimum(usable, limit("buy")), np.minimum(spare, limit("sell", "dump"))
