"""The constraints that join a site's parts: its carriers' balances, its markets and its CO2 cap."""

from __future__ import annotations

import math

import numpy as np

from exergon.measures import HOUR
from exergon.planning.bounds import most_power
from exergon.planning.constraints.contracts import constrain_contract
from exergon.planning.constraints.shared import only_while_inward, only_while_outward
from exergon.planning.constraints.storages import constrain_storage, turnover_within_capacity
from exergon.planning.constraints.units import constrain_unit
from exergon.planning.description import Site, Storage
from exergon.planning.program import BALANCE, KW, Linear, Writer
from exergon.planning.variables.site import Form, Variables

_TONNE = 1e3
"""kg. The cap's row is in tonnes, so that its numbers are of a size with the others."""


def add_constraints(writer: Writer, site: Site, variables: Variables, form: Form) -> None:
    for unit in site.units:
        constrain_unit(writer, site, unit, variables.units[unit.name])
    for storage in site.storages:
        constrain_storage(writer, site, storage, variables.storages[storage.name])
    for market in site.markets:
        constrain_contract(writer, site, market, variables)
    for carrier in site.carriers:
        carrier_balance(writer, site, carrier, variables)
    for carrier in variables.resales:
        buy_or_sell(writer, site, carrier, variables)
        sell_only_what_is_made(writer, site, carrier, variables)
    if form == "loose":
        for storage in site.storages:
            turnover_within_capacity(writer, site, storage, variables.storages[storage.name])
    co2_within_cap(writer, site, variables)


def carrier_balance(writer: Writer, site: Site, carrier: str, variables: Variables) -> None:
    """What is supplied, less what is used on the way, is the demand. Its duals are the marginal costs."""
    none = Linear()
    supplied = variables.misses.get((carrier, "shortfall"), none) - variables.misses.get((carrier, "surplus"), none)
    for unit in variables.units.values():
        supplied = supplied + unit.outputs.get(carrier, none) - unit.inputs.get(carrier, none)
    for storage in site.storages_of(carrier):
        stored = variables.storages[storage.name]
        supplied = supplied + stored.discharge - stored.charge
    supplied = supplied + variables.traded(site, carrier, "buy") - variables.traded(site, carrier, "sell", "dump")
    demand = site.demands.get(carrier, 0.0) / KW
    writer.require("balance", carrier, supplied, lower=demand, upper=demand, rule=BALANCE)


def buy_or_sell(writer: Writer, site: Site, carrier: str, variables: Variables) -> None:
    """A site has one connection for a carrier, which flows one way at a time."""
    if direction := variables.resales[carrier].direction:
        only_while_inward(writer, "may_buy", carrier, variables.traded(site, carrier, "buy"), direction)
        only_while_outward(writer, "may_sell", carrier, variables.traded(site, carrier, "sell", "dump"), direction)


def sell_only_what_is_made(writer: Writer, site: Site, carrier: str, variables: Variables) -> None:
    """This follows from buying or selling, and still holds where that binary is relaxed or left out."""
    made = sum((unit.outputs.get(carrier, Linear()) for unit in variables.units.values()), Linear())
    for storage in site.storages_of(carrier):
        made = made + _most_discharge(site, storage, variables.storages[storage.name].size.total)
    excess = variables.traded(site, carrier, "sell", "dump") - made
    periods = variables.resales[carrier].periods
    writer.require("sold_from_own", carrier, excess[periods], periods=periods)


def co2_within_cap(writer: Writer, site: Site, variables: Variables) -> None:
    if math.isfinite(site.co2_cap):
        emitted = variables.co2(site) * (1 / _TONNE)
        writer.require("co2_cap", "", emitted, upper=site.co2_cap / _TONNE, periods=writer.once, rule="co2.cap")


def _most_discharge(site: Site, storage: Storage, capacity: Linear) -> Linear:
    """At the ``capacity`` that is built."""
    if storage.size.is_open and math.isinf(storage.discharge_power):
        return capacity * (HOUR / np.maximum(site.steps, storage.duration))
    return Linear(constant=most_power(site, storage).outflow)
