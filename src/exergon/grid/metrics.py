"""A running grid's headline figures. Powers are means over the horizon, and the others its extremes."""

from __future__ import annotations

import numpy as np

from exergon import measures
from exergon.arrays import Array, ratio
from exergon.costing.engine import Costing
from exergon.costing.ledger import CO2, MONEY
from exergon.grid.description import Grid
from exergon.grid.ledger import ELECTRICITY
from exergon.grid.running import Running
from exergon.measures import NUMBER, POWER, PRESSURE, PRESSURE_DIFFERENCE, PRESSURE_GRADIENT, UNIT_COST, VELOCITY
from exergon.result import Metric


def charged(grid: Grid, costing: Costing, account: str) -> Array:
    """What each final product is charged over the horizon."""
    is_a_mean = costing.ledger is not costing.whole
    seconds = grid.seconds.sum(keepdims=True) if is_a_mean else grid.seconds
    return costing.costs[account].final_products @ seconds


def of_costs(grid: Grid, costing: Costing) -> dict[str, Metric]:
    """Of the heat of all consumers together."""
    seconds = grid.seconds
    is_heat = [product.name != ELECTRICITY for product in costing.ledger.structure.products]
    heat = grid.consumers.demand.sum(axis=0) @ seconds
    exergy = costing.balance.final_products[is_heat].sum(axis=0) @ costing.ledger.weights * seconds.sum()
    total = {account: charged(grid, costing, account)[is_heat].sum() for account in costing.costs}

    found = {}
    if MONEY in total:
        found["heat_cost"] = Metric(float(ratio(total[MONEY], heat)), UNIT_COST)
        found["total_heat_cost"] = Metric(float(total[MONEY]), measures.MONEY)
        found["heat_unit_cost"] = Metric(float(ratio(total[MONEY], exergy)), UNIT_COST)
    found["heat_unit_exergy_cost"] = Metric(float(ratio(total["exergy"], exergy)), NUMBER)
    if CO2 in total:
        found["heat_co2"] = Metric(float(ratio(total[CO2], heat)), measures.EMISSION_FACTOR)
    return found


def _mean(grid: Grid, rates: Array) -> float:
    """Of all rows together, over the horizon."""
    return float(rates.sum(axis=0) @ (grid.seconds / grid.seconds.sum()))


def of_heat(running: Running) -> dict[str, Metric]:
    grid, record = running.grid, running.record
    lost = _mean(grid, record.total_heat_loss[None])
    fed = _mean(grid, record.fed_heat)
    return {
        "heat_demand": Metric(_mean(grid, grid.consumers.demand), POWER),
        "heat_loss": Metric(lost, POWER),
        "supply_heat_loss": Metric(_mean(grid, record.supply_heat_loss[None]), POWER),
        "standing_heat_loss": Metric(_mean(grid, running.standing_loss[None]), POWER),
        "heat_loss_share": Metric(lost / fed if fed else np.nan, NUMBER),
    }


def of_hydraulics(running: Running) -> dict[str, Metric]:
    """Drops and gradients are those of the supply side."""
    grid, record, extremes = running.grid, running.record, running.record.extremes
    lengths = grid.pipes.length[:, 0]
    mean_gradient = ratio(np.array(extremes.drop_along_pipes), lengths.sum(), 0.0)
    max_gradient = ratio(extremes.drops, lengths, 0.0).max()  # a valve has no gradient
    highest = extremes.highest_in_pipes()
    return {
        "pump_power": Metric(_mean(grid, record.pumping) / grid.pump_efficiency, POWER),
        "pump_head": Metric(float(record.pump_head.max()), PRESSURE_DIFFERENCE),
        "pressure_drop": Metric(extremes.pressure_drop, PRESSURE_DIFFERENCE),
        "mean_pressure_gradient": Metric(float(mean_gradient), PRESSURE_GRADIENT),
        "max_pressure_gradient": Metric(float(max_gradient), PRESSURE_GRADIENT),
        "max_velocity": Metric(float(extremes.velocities.max()), VELOCITY),
        "max_pressure": Metric(float(highest.max()), PRESSURE),
        "pressure_margin": Metric(float((grid.pipes.pressure_rating[:, 0] - highest).min()), PRESSURE_DIFFERENCE),
        "min_pressure": Metric(float(extremes.lowest_pressures.min()), PRESSURE),
    }
