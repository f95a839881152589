"""A running grid as the outcome that every kind of model hands on."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

import numpy as np

from exergon.arrays import Array
from exergon.costing.engine import Costing
from exergon.costing.outcome import Basis, Findings, Outcome
from exergon.errors import NoSolution
from exergon.grid import cautions, machines, metrics
from exergon.grid.least_cost import stores
from exergon.grid.ledger import ELECTRICITY, PUMPS, books_of
from exergon.grid.plug_flow import findings
from exergon.grid.running import Running
from exergon.grid.tables import Tables
from exergon.notes import Notes

_BALANCED_WITHIN = 1e-6
_LEAST_FLOW = 1e-9
_LEAST_HEAT = 1.0
"""In kg/s and W: what the imbalances of a grid that never runs are shares of."""


def outcome(running: Running, notes: Notes) -> Outcome:
    """``notes`` are those on the values that were read."""
    imbalances = {"mass": _mass_imbalance(running), "energy": _energy_imbalance(running)}
    for kind, (imbalance, where) in imbalances.items():
        if not imbalance <= _BALANCED_WITHIN:
            raise NoSolution(f"the grid's {kind} balance is off by {imbalance:.2g} at {where}")
    books = books_of(running)
    ledger, consumers, sizes = books.ledger, running.grid.consumers, running.grid.sizes

    def amount(name: str, basis: Basis) -> Array:
        return ledger.exergy[:, ledger.structure.flow_index[name]] if basis == "exergy" else books.energy[name]

    def product_energy() -> Array:
        if len(ledger.structure.products) == len(consumers.names):
            return consumers.demand
        energy = {ELECTRICITY: books.delivered, **dict(zip(consumers.names, consumers.demand, strict=True))}
        return np.array([energy[product.name] for product in ledger.structure.products])

    def explain(costing: Costing, _: Mapping[str, float]) -> Findings:
        headline = metrics.of_costs(running.grid, costing) | metrics.of_heat(running) | metrics.of_hydraulics(running)
        found = Findings(headline, Tables(running, books, costing).builders())
        return findings.added_to(found, running.grid, running.history) if running.history else found

    planned = Outcome(
        ledger=ledger,
        amount=amount,
        quantity=_sizes(running),
        product_energy=product_energy,
        groups=books.groups,
        imbalances=imbalances,
        warnings=(*notes.warnings, *cautions.warnings(running), *(sizes.warnings if sizes else ())),
        assumptions=(*notes.assumptions, *cautions.assumptions(running)),
        tolerance=math.inf,
        production=books.production,
        explain=explain,
        subject=running,
        families=machines.families(running.grid),
    )
    return machines.with_flowsheets(planned, running)


def _sizes(running: Running) -> Callable[[str, str], float]:
    """What the formulas of purchase costs ask for. Equipment that has no stated capacity is bought for its peak."""
    grid = running.grid
    pipes = {name: row for row, name in enumerate(grid.graph.pipes)}
    substations = {name: row for row, name in enumerate(grid.consumers.substations)}
    sources = {source.name: source for source in grid.sources}

    def size(name: str, key: str) -> float:
        if name in pipes:
            return float(getattr(grid.pipes, key)[pipes[name], 0])
        if name == PUMPS:
            return float(running.record.pumping.max(axis=1).sum() / grid.pump_efficiency)
        if name in substations:
            return float(grid.consumers.demand[substations[name]].max())
        if name not in sources:
            return stores.size_of(running, name, key)
        if math.isfinite(sources[name].size):
            return sources[name].size
        return float(running.heat_made(name).max())

    return size


def _mass_imbalance(running: Running) -> tuple[float, str]:
    """The largest on the supply side, as a share of the largest feed, and where it is."""
    record = running.record
    by_node = record.extremes.mass_imbalances / max(record.fed.max(), _LEAST_FLOW)
    return float(by_node.max()), f"node {running.grid.graph.nodes[int(by_node.argmax())]}"


def _energy_imbalance(running: Running) -> tuple[float, str]:
    """The largest of the whole grid, as a share of the largest load, and when it is."""
    record = running.record
    used = record.delivered + record.total_heat_loss
    if running.history:
        used = used + running.history.stored
    largest = max(used.max(), record.delivered.max(), record.total_heat_loss.max(), _LEAST_HEAT)
    by_period = abs(record.fed_heat.sum(axis=0) - used) / largest
    return float(by_period.max()), f"period {running.grid.horizon.labels[by_period.argmax()]}"
