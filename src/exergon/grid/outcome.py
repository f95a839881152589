"""A running grid as the outcome that every kind of model hands on."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial

import numpy as np

from exergon import measures
from exergon.arrays import Array, ratio
from exergon.costing.engine import Costing
from exergon.costing.ledger import CO2, MONEY
from exergon.costing.outcome import Basis, Findings, Outcome
from exergon.errors import NoSolution
from exergon.grid import cautions
from exergon.grid.ledger import ELECTRICITY, PUMPS, Books
from exergon.grid.running import Running
from exergon.grid.tables import Tables
from exergon.measures import POWER, PRESSURE
from exergon.notes import Notes
from exergon.result import Builders, Metric

_BALANCED_WITHIN = 1e-6


def outcome(books: Books, seconds: Array, positions: Array, every_period: bool, notes: Notes) -> Outcome:
    """``notes`` are those on the values that were read."""
    running, ledger = books.running, books.ledger
    grid, state = running.grid, running.state
    imbalances = _imbalances(running)
    for kind, (imbalance, where) in imbalances.items():
        if not imbalance <= _BALANCED_WITHIN:
            raise NoSolution(f"the grid's {kind} balance is off by {imbalance:.2g} at {where}")
    pipes = {name: row for row, name in enumerate(grid.graph.pipes)}
    substations = {name: row for row, name in enumerate(books.substations)}
    sources = {source.name: source for source in grid.sources}
    fed = dict(zip((source.name for source in grid.feeders), state.fed_heat, strict=True))

    def quantity(name: str, key: str) -> float:
        """What has no stated capacity is bought for its peak."""
        if name in pipes:
            return float(getattr(grid.pipes, key)[pipes[name], 0])
        if name == PUMPS:
            return float(state.pumping.max(axis=1).sum() / grid.pump_efficiency)
        if name in substations:
            return float(grid.consumers.demand[substations[name]].max())
        source = sources[name]
        return (
            source.size if math.isfinite(source.size) else float(np.max(fed.get(name, 0) + running.local.get(name, 0)))
        )

    def amount(name: str, basis: Basis) -> Array:
        return ledger.exergy[:, ledger.structure.flow_index[name]] if basis == "exergy" else books.energy[name]

    def product_energy() -> Array:
        energy = {ELECTRICITY: books.delivered, **dict(zip(grid.consumers.names, grid.consumers.demand, strict=True))}
        return np.array([energy[product.name] for product in ledger.structure.products])

    def explain(costing: Costing, _: Mapping[str, float]) -> Findings:
        tables = Tables(books, costing, seconds, positions, every_period)
        builders: Builders = {
            name: getattr(tables, name) for name in ("bills", "producers", "periods", "consumers", "pipes", "nodes")
        }
        builders |= {"peak_pipes": partial(tables.pipes, True), "peak_nodes": partial(tables.nodes, True)}
        return Findings(_costs(running, costing, seconds) | _figures(running, seconds), builders)

    return Outcome(
        ledger,
        amount,
        quantity,
        product_energy,
        books.groups,
        imbalances=imbalances,
        warnings=(*notes.warnings, *cautions.warnings(running)),
        assumptions=(*notes.assumptions, *cautions.assumptions(running)),
        tolerance=math.inf,
        production=books.production,
        explain=explain,
    )


def _imbalances(running: Running) -> dict[str, tuple[float, str]]:
    grid, state = running.grid, running.state
    graph, feeders = grid.graph, np.array([source.node for source in grid.feeders])
    injected = graph.gathering(feeders) @ state.fed - graph.gathering(grid.consumers.nodes) @ state.drawn
    mass = abs(injected + (graph.into_ends - graph.into_starts) @ state.flow).max(axis=1) / max(state.fed.max(), 1e-9)
    used = state.heat.sum(axis=0) + state.heat_loss.sum(axis=0) + state.return_heat_loss.sum(axis=0)
    energy = abs(state.fed_heat.sum(axis=0) - used) / max(used.max(), 1.0)
    return {
        "mass": (float(mass.max()), f"node {graph.nodes[mass.argmax()]}"),
        "energy": (float(energy.max()), f"period {grid.horizon.labels[energy.argmax()]}"),
    }


def _costs(running: Running, costing: Costing, seconds: Array) -> dict[str, Metric]:
    """Of the heat of all consumers together."""
    is_heat = [p.name != ELECTRICITY for p in costing.ledger.structure.products]
    heat = running.grid.consumers.demand.sum(axis=0) @ seconds
    exergy = costing.balance.final_products[is_heat].sum(axis=0) @ costing.ledger.weights * seconds.sum()
    total = {name: costing.charges(name)[is_heat].sum(axis=0) @ seconds for name in costing.costs}
    figures = {"heat_unit_exergy_cost": Metric(float(ratio(total["exergy"], exergy)), measures.NUMBER)}
    if MONEY in total:
        figures = {
            "heat_cost": Metric(float(ratio(total[MONEY], heat)), measures.UNIT_COST),
            "total_heat_cost": Metric(float(total[MONEY]), measures.MONEY),
            "heat_unit_cost": Metric(float(ratio(total[MONEY], exergy)), measures.UNIT_COST),
            **figures,
        }
    return figures | (
        {"heat_co2": Metric(float(ratio(total[CO2], heat)), measures.EMISSION_FACTOR)} if CO2 in total else {}
    )


def _figures(running: Running, seconds: Array) -> dict[str, Metric]:
    """Powers are means over the horizon, and the others its extremes."""
    grid, state, weights = running.grid, running.state, seconds / seconds.sum()
    root, drops, lengths = grid.graph.root, abs(state.pressure_drop), grid.pipes.length[:, 0]
    drops[lengths == 0] = 0.0  # a valve has no gradient
    lost = (state.heat_loss.sum(axis=0) + state.return_heat_loss.sum(axis=0)) @ weights
    along = grid.graph.levels(state.pressure_drop)
    ring = (grid.graph.forced_loops @ state.pressure_drop).max(initial=0.0)
    figures = {
        "heat_demand": (grid.consumers.demand.sum(axis=0) @ weights, POWER),
        "heat_loss": (lost, POWER),
        "supply_heat_loss": (state.heat_loss.sum(axis=0) @ weights, POWER),
        "standing_heat_loss": (running.standing.heat.sum(axis=0) @ weights, POWER),
        "heat_loss_share": (ratio(lost, state.fed_heat.sum(axis=0) @ weights), measures.NUMBER),
        "pump_power": (state.pumping.sum(axis=0) @ weights / grid.pump_efficiency, POWER),
        "pump_head": ((state.pressure[root] - state.return_pressure[root]).max(), measures.PRESSURE_DIFFERENCE),
        "pressure_drop": (max(np.ptp(along, axis=0).max(), ring), measures.PRESSURE_DIFFERENCE),
        "mean_pressure_gradient": (ratio(drops.sum(axis=0).max(), lengths.sum(), 0.0), measures.PRESSURE_GRADIENT),
        "max_pressure_gradient": (ratio(drops.max(axis=1), lengths, 0.0).max(), measures.PRESSURE_GRADIENT),
        "max_velocity": (state.velocity.max(), measures.VELOCITY),
        "max_pressure": (max(state.pressure.max(), state.return_pressure.max()), PRESSURE),
        "min_pressure": (min(state.pressure.min(), state.return_pressure.min()), PRESSURE),
    }
    return {name: Metric(float(value), measure) for name, (value, measure) in figures.items()}
