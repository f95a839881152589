"""The constraints that join a site's parts: its carriers' balances, its markets and its CO2 cap."""

from __future__ import annotations

import math

import numpy as np

from exergon.measures import HOUR
from exergon.planning.bounds import most_power
from exergon.planning.constraints.amounts import total_at_most
from exergon.planning.constraints.comparisons import own_constraint_holds
from exergon.planning.constraints.contracts import constrain_contract
from exergon.planning.constraints.shared import only_while_inward, only_while_outward
from exergon.planning.constraints.storages import constrain_storage, turnover_within_capacity
from exergon.planning.constraints.units import constrain_unit
from exergon.planning.description import Shiftable, Site, Storage
from exergon.planning.program import BALANCE, KW, KWH, ONE_WAY, Linear, Writer
from exergon.planning.variables.meters import Resale
from exergon.planning.variables.site import Form, Variables
from exergon.planning.variables.storages import StorageVariables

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
    for shiftable in site.shiftables:
        shiftable_demand_met(writer, shiftable, variables)
    for resale in variables.resales:
        buy_or_sell(writer, resale, variables)
        sell_only_what_is_made(writer, site, resale, variables)
    if form == "loose":
        for storage in site.storages:
            turnover_within_capacity(writer, site, storage, variables.storages[storage.name])
    co2_within_cap(writer, site, variables)
    for comparison in site.comparisons:
        own_constraint_holds(writer, site, comparison, variables)


def carrier_balance(writer: Writer, site: Site, carrier: str, variables: Variables) -> None:
    """What is supplied, less what is used on the way, is the demand. Its duals are the marginal costs."""
    none = Linear()
    supplied = variables.misses.get((carrier, "shortfall"), none) - variables.misses.get((carrier, "surplus"), none)
    for unit in variables.units.values():
        supplied = supplied + unit.outputs.get(carrier, none) - unit.inputs.get(carrier, none)
    for storage in site.storages_of(carrier):
        stored = variables.storages[storage.name]
        supplied = supplied + stored.discharge - stored.charge
    supplied = supplied + variables.traded(site.trades_of(carrier, "buy"))
    supplied = supplied - variables.traded(site.trades_of(carrier, "sell", "dump"))
    for shiftable in site.shiftables_of(carrier):
        supplied = supplied - variables.shifted[shiftable.name]
    demand = site.demands.get(carrier, 0.0) / KW
    writer.require("balance", carrier, supplied, lower=demand, upper=demand, rule=BALANCE)


def shiftable_demand_met(writer: Writer, shiftable: Shiftable, variables: Variables) -> None:
    """It takes its energy in each interval, and no more, however cheap that is."""
    name, taken = shiftable.name, variables.shifted[shiftable.name]
    intervals, energy = shiftable.energy.intervals, Linear(constant=shiftable.energy.least / KWH)
    total_at_most(writer, "least_shifted", name, -taken, intervals, -energy, rule="energy")
    total_at_most(writer, "most_shifted", name, taken, intervals, energy, rule="energy")


def buy_or_sell(writer: Writer, resale: Resale, variables: Variables) -> None:
    """Through one meter a carrier flows one way at a time."""
    meter = resale.meter
    if direction := resale.direction:
        only_while_inward(writer, "may_buy", meter.name, variables.traded(meter.trades("buy")), direction)
        only_while_outward(writer, "may_sell", meter.name, variables.traded(meter.trades("sell", "dump")), direction)


def sell_only_what_is_made(writer: Writer, site: Site, resale: Resale, variables: Variables) -> None:
    """Or bought on another meter. This follows from buying or selling, and still holds where that binary is relaxed."""
    meter, periods = resale.meter, resale.periods
    made = variables.traded(site.trades_beside(meter, "buy"))
    for unit in variables.units.values():
        made = made + unit.outputs.get(meter.carrier, Linear())
    for storage in site.storages_of(meter.carrier):
        made = made + _most_discharge(site, storage, variables.storages[storage.name])
    excess = variables.traded(meter.trades("sell", "dump")) - made
    writer.require("sold_from_own", meter.name, excess[periods], periods=periods, rule=ONE_WAY)


def co2_within_cap(writer: Writer, site: Site, variables: Variables) -> None:
    if math.isfinite(site.co2_cap):
        emitted = variables.co2(site) * (1 / _TONNE)
        writer.require("co2_cap", "", emitted, upper=site.co2_cap / _TONNE, periods=writer.once, rule="co2.cap")


def _most_discharge(site: Site, storage: Storage, variables: StorageVariables) -> Linear:
    """At the size that is built."""
    if variables.power is not None:
        return variables.power
    if storage.size.is_open and math.isinf(storage.discharge_power):
        return variables.size.total * (HOUR / np.maximum(site.steps, storage.duration))
    return Linear(constant=most_power(site, storage).outflow)
