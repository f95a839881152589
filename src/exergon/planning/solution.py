"""Reads the solver's numbers as a plan."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import product

import numpy as np

from exergon.arrays import Array
from exergon.planning.description import Built, Site, Storage, Unit
from exergon.planning.formulation import Formulation
from exergon.planning.plan import Plan, Running, Storing
from exergon.planning.program import KW, KWH, Linear, Solved
from exergon.planning.variables.shared import SizeVariables, capacity_unit
from exergon.planning.variables.site import Variables
from exergon.planning.variables.storages import StorageVariables
from exergon.planning.variables.units import UnitVariables, on_before

_NOISE = 1e-6
"""kW: the solver's tolerance, with room to spare."""


def read_plan(formulation: Formulation, solved: Solved) -> Plan:
    site, variables, x = formulation.site, formulation.variables, solved.x
    units, storages, sizes = {}, {}, {}
    for unit in site.units:
        units[unit.name] = running = _running(site, unit, variables.units[unit.name], x)
        sizes[unit.name] = _built(site, unit, variables.units[unit.name].size, x, peak=running.made.max())
    for storage in site.storages:
        storages[storage.name] = _storing(site, variables.storages[storage.name], x)
        sizes[storage.name] = _built_storage(site, storage, variables.storages[storage.name], x)
    objective = formulation.program.objective(x)
    return Plan(
        site,
        units,
        storages,
        _net_trades(site, variables, x),
        sizes,
        _marginal_costs(formulation, solved),
        objective,
        shifted={name: _by_period(site, flow, x) for name, flow in variables.shifted.items()},
        possible_saving=max(objective - solved.bound, 0),
    )


def _by_period(site: Site, expression: Linear, x: Array, scale: float = KW) -> Array:
    """In SI units, and zero where it is negative or only noise."""
    values = np.broadcast_to(expression.value(x), len(site))
    return np.where(values > _NOISE, values * scale, 0.0)


def _running(site: Site, unit: Unit, variables: UnitVariables, x: Array) -> Running:
    inputs = {carrier: _by_period(site, flow, x) for carrier, flow in variables.inputs.items()}
    outputs = {carrier: _by_period(site, flow, x) for carrier, flow in variables.outputs.items()}
    if variables.on is None:
        on = (outputs[unit.outputs[0]] > 0).astype(float)
    else:
        on = _by_period(site, variables.on, x, scale=1.0).round()
    # The program's own starts can be too many where they cost nothing.
    count = variables.size.count.value(x).round()
    before = on_before(site, unit, Linear(constant=on), Linear(constant=count)).constant
    return Running(inputs, outputs, on, starts=np.maximum(on - before, 0.0))


def _storing(site: Site, variables: StorageVariables, x: Array) -> Storing:
    discharge = variables.discharge if variables.discharge.terms else -variables.charge
    return Storing(
        charge=_by_period(site, variables.charge, x),
        discharge=_by_period(site, discharge, x),
        level=_by_period(site, variables.level, x, KWH),
    )


def _built(site: Site, item: Unit | Storage, variables: SizeVariables, x: Array, peak: float) -> Built:
    """The ``peak`` stands for a capacity that has no limit."""
    if item.size.is_continuous:
        capacity = float(_by_period(site, variables.total, x, capacity_unit(item))[0])
        return Built(capacity, count=1 if capacity > 0 else 0)
    capacity = peak if math.isinf(item.size.max_capacity) else item.size.max_capacity
    return Built(capacity, count=round(variables.count.value(x)[0]))


def _built_storage(site: Site, storage: Storage, variables: StorageVariables, x: Array) -> Built:
    built = _built(site, storage, variables.size, x, peak=0.0)
    if variables.power is not None:
        return replace(built, power=float(_by_period(site, variables.power, x)[0]) * built.count)
    return replace(built, power=storage.power.max_capacity) if storage.power else built


def _net_trades(site: Site, variables: Variables, x: Array) -> dict[tuple[str, str], Array]:
    """Where buying and selling at once neither costs nor gains anything, the solver may have done both."""
    trades = {key: _by_period(site, flow, x) for key, flow in variables.trades.items()}
    for meter in site.meters:
        buying = [(market.name, way) for market, way in meter.trades("buy")]
        shedding = [(market.name, way) for market, way in meter.trades("sell", "dump")]
        for bought, shed in product(buying, shedding):
            both = np.minimum(trades[bought], trades[shed])
            trades[bought] = trades[bought] - both
            trades[shed] = trades[shed] - both
    return trades


def _marginal_costs(formulation: Formulation, solved: Solved) -> dict[str, Array]:
    """Per J; NaN where the solver gave no duals."""
    site = formulation.site
    duals = np.full(len(formulation.program.row_lower), np.nan) if solved.duals is None else solved.duals
    costs = {}
    for block in formulation.layout.rows:
        if block.kind == "balance":
            costs[block.owner] = duals[block.indices] / (KW * site.weights) + 0.0  # adding zero turns −0 into 0
    return costs
