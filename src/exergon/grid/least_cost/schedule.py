"""A plan in a grid's terms: what each feeder gives to the pipes, and what to the stores beside it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from exergon.arrays import Array, ratio
from exergon.errors import ExergonError
from exergon.grid.description import Grid, Merit, Source
from exergon.grid.least_cost.site import heat_cost, lacking_market, stations_of
from exergon.notes import Assumption
from exergon.planning.description import Site

if TYPE_CHECKING:
    from exergon.planning.plan import Plan

SLACK = 2e-6
"""The share of the load by which a station may pass its plan. The flows are settled only to a tenth of that, and what
is left over must not start a further producer."""
_SOLVERS_KEYS = ("gap", "time_limit")

# The ranks in which feeders take the load. Within one, the cheapest comes first.
_DISCHARGING, _RUNNING, _READY, _IDLE_STORE, _BELOW_CUT_OFF = range(5)


@dataclass(frozen=True)
class Schedule:
    """Arrays are feeders × periods, in W. A prosumer's rows are zero."""

    plan: Plan
    fed: Array
    charging: Array

    @property
    def lacking(self) -> Array:
        """The heat that even the best plan lacks, in each period."""
        site = self.plan.site
        return np.asarray(sum(self.plan.trades[lacking_market(carrier), "buy"] for carrier in site.demands))

    @property
    def assumptions(self) -> list[Assumption]:
        return [replace(each, name=f"solver.{each.name}") for each in self.plan.assumptions]


def schedule_of(grid: Grid, site: Site) -> Schedule:
    """All that is made or drawn in a station mixes, and goes to the pipes and to its stores alike."""
    plan = _plan(grid, site)
    given = np.zeros((len(grid.feeders), len(site)))
    for name, heat in plan.production.items():
        if name in grid.feeder_rows:
            given[grid.feeder_rows[name]] = heat

    charging = np.zeros(given.shape)
    fed = given.copy()
    for station in stations_of(grid):
        rows = [grid.feeder_rows[source.name] for source in station.feeders]
        total = given[rows].sum(axis=0)
        charge = np.sum([plan.storages[store.name].charge for store in station.stores], axis=0)
        left = np.maximum(total - charge - plan.traded_in_all(station.carrier, "dump"), 0.0)
        shares = ratio(given[rows], total, 0.0)
        charging[rows] = shares * charge
        fed[rows] = shares * left
    return Schedule(plan, fed, charging)


def _plan(grid: Grid, site: Site) -> Plan:
    from exergon.planning import planner  # which a grid that is not planned need not wait for

    assert grid.least_cost
    try:
        return planner.plan(site, grid.least_cost)
    except ExergonError as error:
        is_of_solver = bool(error.path) and error.path[0] in _SOLVERS_KEYS
        error.path = ("solver", *error.path) if is_of_solver else ("storages",) if grid.stores else ("dispatch",)
        raise


def following(grid: Grid, schedule: Schedule, is_loose: bool = False) -> Grid:
    """The grid as its pipes see it: a producer has only what it does not store, and a store what it is to give.

    If it ``is_loose``, both may leave the plan where the load asks for that.
    """
    slack = SLACK * schedule.fed.sum(axis=0)
    powers = {store.source.name: store.storage.discharge_power for store in grid.stores}

    def as_scheduled(source: Source) -> Source:
        row = grid.feeder_rows[source.name]
        fed, charging = schedule.fed[row], schedule.charging[row]
        if source.role == "store":
            most = np.full(len(fed), powers[source.name]) if is_loose else fed + slack * (fed > 0)
            return replace(source, capacity=most)
        capacity = source.capacity
        if not is_loose:
            capacity = np.maximum(capacity - charging, 0.0) + slack * (charging > 0)
        return replace(source, capacity=capacity, least=np.maximum(source.least - charging, 0.0))

    sources = tuple(as_scheduled(source) if source.role == "producer" else source for source in grid.sources)
    stores = tuple(replace(store, source=as_scheduled(store.source)) for store in grid.stores)
    costs = {source.name: heat_cost(grid, source) for source in grid.with_role("producer")}
    seen = replace(grid, sources=sources, stores=stores)
    return replace(seen, merit=_merit(seen, schedule, costs))


def _merit(grid: Grid, schedule: Schedule, costs: Mapping[str, Array]) -> Merit:
    """Where the load is not just as planned, the dearest that runs gives way, or the cheapest with room helps out."""
    rows = np.array([row for row, source in enumerate(grid.feeders) if source.role != "prosumer"])
    ranks, prices = np.zeros((2, len(rows), len(grid.horizon)))
    for place, row in enumerate(rows.tolist()):
        source = grid.feeders[row]
        if source.role == "store":
            ranks[place] = np.where(schedule.fed[row] > 0, _DISCHARGING, _IDLE_STORE)
            continue
        is_on = schedule.fed[row] + schedule.charging[row] > 0
        ranks[place] = np.where(is_on, _RUNNING, np.where(source.least > 0, _BELOW_CUT_OFF, _READY))
        prices[place] = costs[source.name]
    planned = np.full(schedule.fed.shape, np.inf)
    planned[rows] = schedule.fed[rows]
    return Merit(planned, rows[np.lexsort((prices, ranks), axis=0)])
