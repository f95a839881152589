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


def of_costs(grid: Grid, costing: Costing) -> dict[str, Metric]:
    """Of the heat of all consumers together."""
    seconds = grid.seconds
    is_heat = [product.name != ELECTRICITY for product in costing.ledger.structure.products]
    heat = grid.consumers.demand.sum(axis=0) @ seconds
    exergy = costing.balance.final_products[is_heat].sum(axis=0) @ costing.ledger.weights * seconds.sum()
    total = {account: costing.charges(account)[is_heat].sum(axis=0) @ seconds for account in costing.costs}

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
    grid, state = running.grid, running.state
    lost = _mean(grid, state.total_heat_loss[None])
    fed = _mean(grid, state.fed_heat)
    return {
        "heat_demand": Metric(_mean(grid, grid.consumers.demand), POWER),
        "heat_loss": Metric(lost, POWER),
        "supply_heat_loss": Metric(_mean(grid, state.heat_loss), POWER),
        "standing_heat_loss": Metric(_mean(grid, running.standing.heat), POWER),
        "heat_loss_share": Metric(lost / fed if fed else np.nan, NUMBER),
    }


def of_hydraulics(running: Running) -> dict[str, Metric]:
    """Drops and gradients are those of the supply side."""
    grid, state, graph = running.grid, running.state, running.grid.graph
    highest_to_lowest = np.ptp(graph.levels(state.pressure_drop), axis=0).max()
    round_a_ring = (graph.forced_loops @ state.pressure_drop).max(initial=0.0)

    lengths = grid.pipes.length[:, 0]
    drops = abs(state.pressure_drop)
    drops[lengths == 0] = 0.0  # a valve has no gradient
    mean_gradient = ratio(drops.sum(axis=0).max(), lengths.sum(), 0.0)
    max_gradient = ratio(drops.max(axis=1), lengths, 0.0).max()
    return {
        "pump_power": Metric(_mean(grid, state.pumping) / grid.pump_efficiency, POWER),
        "pump_head": Metric(float(state.head_at(graph.root).max()), PRESSURE_DIFFERENCE),
        "pressure_drop": Metric(float(max(highest_to_lowest, round_a_ring)), PRESSURE_DIFFERENCE),
        "mean_pressure_gradient": Metric(float(mean_gradient), PRESSURE_GRADIENT),
        "max_pressure_gradient": Metric(float(max_gradient), PRESSURE_GRADIENT),
        "max_velocity": Metric(float(state.velocity.max()), VELOCITY),
        "max_pressure": Metric(float(max(state.pressure.max(), state.return_pressure.max())), PRESSURE),
        "min_pressure": Metric(float(min(state.pressure.min(), state.return_pressure.min())), PRESSURE),
    }
