"""How large a site's flows can be in each period, from its description alone. All are in kW."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array
from exergon.planning.description import Market, Meter, Site, Storage, Unit
from exergon.planning.program import KW, ROUND_OFF

SLIVER = 1e-4
"""So little of a machine is no machine: two thirds of three, written 0.66667, are two."""


@dataclass(frozen=True)
class Most:
    """What can go into, and come out of, a unit, a storage or the site. Infinite where nothing limits it."""

    inflow: Array
    outflow: Array


def most_flows(unit: Unit, carrier: str) -> Most:
    nothing = np.zeros(len(unit.availability))
    # First per unit of capacity.
    if unit.curve:
        fuel = unit.curve.input.max(axis=1)
        made = unit.curve.outputs[carrier].max(axis=1) if carrier in unit.outputs else nothing
    else:
        efficiency = unit.first_efficiency
        fuel = unit.availability / np.where(efficiency > 0, efficiency, np.inf)
        made = fuel * unit.efficiencies.get(carrier, nothing)
    as_input = 1.0 if carrier == unit.input else 0.0
    used = fuel * (as_input + unit.auxiliary.get(carrier, nothing))

    def at_capacity(share: Array) -> Array:
        return share * np.where(share > 0, unit.size.most / KW, 0.0)  # none of an endless capacity is none

    return Most(at_capacity(used), at_capacity(made))


def most_on(unit: Unit) -> Array:
    """Machines. Availability counts whole ones, and what is left over is one that cannot reach its full load."""
    available = unit.availability * unit.size.max_count
    machines = np.maximum(np.ceil(available - SLIVER), available > 0)
    has_minimum = unit.lowest_load > 0
    minimum_loads = available * unit.full_load / np.where(has_minimum, unit.lowest_load, 1.0)
    reach_minimum = np.floor(minimum_loads + ROUND_OFF)
    return np.where(has_minimum, np.minimum(machines, reach_minimum), machines)


def most_power(site: Site, storage: Storage) -> Most:
    capacity = storage.size.most / KW  # kJ
    pieces = max(storage.size.max_count, 1)
    by_duration = capacity / storage.duration if storage.duration else math.inf
    charge = min(storage.charge_power / KW * pieces, by_duration)
    discharge = min(storage.discharge_power / KW * pieces, by_duration)
    all_in_one_period = capacity / site.steps
    return Most(
        inflow=np.minimum(charge, all_in_one_period / storage.charge_efficiency),
        outflow=np.minimum(discharge, all_in_one_period),
    )


def most_traded(site: Site, meter: Meter) -> Most:
    """What the site can buy on a meter and use, and what it can spare and be rid of there."""
    carrier = meter.carrier

    def limit(trades: list[tuple[Market, str]]) -> Array:
        return sum((market.trades[way].limit / KW for market, way in trades), np.zeros(len(site)))

    others = [most_flows(unit, carrier) for unit in site.units]
    others += [most_power(site, storage) for storage in site.storages_of(carrier)]
    others.append(Most(limit(site.trades_beside(meter, "sell", "dump")), limit(site.trades_beside(meter, "buy"))))
    least_demand = site.demands.get(carrier, np.zeros(len(site))) / KW
    usable = sum((most.inflow for most in others), site.most_demand(carrier) / KW)
    spare = np.maximum(sum((most.outflow for most in others), -least_demand), 0.0)
    return Most(np.minimum(usable, limit(meter.trades("buy"))), np.minimum(spare, limit(meter.trades("sell", "dump"))))
