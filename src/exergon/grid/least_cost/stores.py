"""A running grid's stores: their flows in the ledger, and their tables."""

from __future__ import annotations

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.draft import Draft
from exergon.grid.least_cost.site import Station, heat_cost, stations_of
from exergon.grid.running import Running
from exergon.measures import ENERGY, NUMBER, POWER, UNIT_COST
from exergon.result import Column, Table

HEADER_SUFFIX = " header"
"""Of the component in which the heat for a node's stores mixes."""


def add_stores(draft: Draft, running: Running) -> dict[str, Array]:
    """All their flows but those to the grid. Gives the exergy that each producer puts into them."""
    grid, schedule = running.grid, running.schedule
    stored: dict[str, Array] = {}
    if schedule is None:
        return stored
    storages = {store.storage.name: store.storage for store in grid.stores}
    for station in stations_of(grid):
        header = grid.graph.nodes[station.stores[0].node] + HEADER_SUFFIX
        factor = _exergy_per_heat(running, station)
        for source in station.feeders:
            stored[source.name] = schedule.charging[grid.feeder_rows[source.name]] * factor
            draft.add(f"{source.name} to {header}", source.name, header, stored[source.name])
        for source in station.stores:
            storing = schedule.plan.storages[source.name]
            draft.add(f"{source.name} charge", header, source.name, storing.charge * factor)
            if storing.discharge.any():
                at_start, at_end = schedule.plan.content_in_use(storages[source.name])
                draft.hold(source.name, at_start * factor, at_end * factor)
    return stored


def _exergy_per_heat(running: Running, station: Station) -> float:
    """Of the stores' content: the most that their heat ever has as they feed it in, so that they make none."""
    grid, record = running.grid, running.record
    rows = [grid.feeder_rows[source.name] for source in station.stores]
    exergy, heat = (values[rows].sum(axis=0) for values in (record.fed_exergy, record.fed_heat))
    if (most := ratio(exergy, heat, 0.0).max()) > 0:
        return float(most)
    return float(grid.service.exergy_per_heat(station.stores[0].temperature, grid.dead_state).mean())


def size_of(running: Running, name: str, key: str) -> float:
    """For its cost: its ``capacity``, or its ``power``, which is its peak unless given."""
    assert running.schedule
    plan = running.schedule.plan
    storage = next(each for each in plan.site.storages if each.name == name)
    if key == "capacity":
        return storage.size.max_capacity
    limits, storing = (storage.charge_power, storage.discharge_power), plan.storages[name]
    peaks = (storing.charge.max(), storing.discharge.max())
    return float(max(limit if np.isfinite(limit) else peak for limit, peak in zip(limits, peaks, strict=True)))


def table(running: Running) -> Table:
    assert running.schedule
    grid, plan = running.grid, running.schedule.plan
    storings = [plan.storages[store.source.name] for store in grid.stores]
    capacity = np.array([store.storage.size.max_capacity for store in grid.stores])
    charged = np.array([plan.total(storing.charge) for storing in storings])
    discharged = np.array([plan.total(storing.discharge) for storing in storings])
    return {
        "name": Column([store.source.name for store in grid.stores]),
        "node": Column([grid.graph.nodes[store.source.node] for store in grid.stores]),
        "capacity": Column(capacity, ENERGY),
        "charged": Column(charged, ENERGY),
        "discharged": Column(discharged, ENERGY),
        "loss": Column(np.maximum(charged - discharged, 0.0), ENERGY),
        "cycles": Column(ratio(discharged, capacity), NUMBER),
    }


def by_period(running: Running) -> dict[str, Column]:
    """The columns that a plan adds to the table of the periods."""
    grid, columns = running.grid, {}
    if running.schedule is None:
        return {}
    for store in grid.stores:
        storing = running.schedule.plan.storages[store.source.name]
        columns[f"{store.source.name}_charge"] = Column(storing.charge, POWER)
        columns[f"{store.source.name}_level"] = Column(storing.level, ENERGY)
    for source in grid.with_role("producer"):
        columns[f"{source.name}_heat_cost"] = Column(heat_cost(grid, source), UNIT_COST)
    return columns
