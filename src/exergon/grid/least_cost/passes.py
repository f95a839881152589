"""Plans for the load, solves the pipes for the plan, and does so again while that moves the load.

The pipes' losses are a part of the load, and depend on who feeds where and how hot. So does what a cool producer can
give. With all producers in one place and at one temperature, the first plan stands.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from exergon.arrays import Array, ratio
from exergon.errors import ImpossibleDesign
from exergon.grid.description import Grid
from exergon.grid.least_cost.schedule import SLACK, Schedule, following, schedule_of
from exergon.grid.least_cost.site import Asked, site_of_stations, stations_of, whole_site
from exergon.grid.running import Running, Shortfall, Watch, run, shortfall

_PASSES = 4
"""Each moves the load by about a hundredth of what the one before did, unless two plans cost nearly the same."""
_SETTLED = 1e-3
"""The share of the peak by which a period's load may differ from its plan's. The next in merit makes that up."""
_ON_TOP_OF_A_LACK = 1.2
"""More heat from further away also loses more."""
_FAR_BEYOND = 10.0
"""No later pass finds so many times the load of the first, nor does any weather make a machine so much larger."""
_AS_PLANNED = 2 * SLACK
"""The share of the peak by which the heat of a station's feeder may differ from its plan's."""


def run_as_dispatched(grid: Grid, watch: Watch | None = None) -> Running:
    """In the listed order, or at least cost. Plans are made for steady states, and ``watch`` sees only the last."""
    if grid.least_cost is None:
        return run(grid, watch)
    schedule, running = _Passes(replace(grid, plug_flow=False)).settled()
    if not (watch or grid.plug_flow):
        return _with_schedule(running, grid, schedule)
    del running  # a large one must not be held while the next is made
    if grid.plug_flow and grid.stores:  # the stores make up what the delays add to the load, if they hold enough
        with suppress(ImpossibleDesign):
            return _with_schedule(run(following(grid, schedule, is_loose=True), watch), grid, schedule)
    return _with_schedule(run(following(grid, schedule), watch), grid, schedule)


def _with_schedule(running: Running, grid: Grid, schedule: Schedule) -> Running:
    running = replace(running, grid=grid, schedule=schedule)
    return running if _stations_keep_to(schedule, running) else _with_stations_planned_again(running)


class _Passes:
    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._producers = grid.with_role("producer")
        self._is_planned = np.array([source.role != "prosumer" for source in grid.feeders])
        first = run(_without_limits(grid))
        self._delivered = first.record.delivered
        """With no back-up called on for a lack of heat."""
        self._reheating = first.standing.total
        self._least_load = np.zeros(len(grid.horizon))
        """Raised in the periods in which a plan fell short."""
        load = self._load_of(first)
        limitless = _most_that_can_be_used(grid, load)
        usable = {each.name: np.minimum(each.capacity, limitless) for each in self._producers}
        self._asked = self._after(first, Asked(load, usable), np.zeros(first.too_cool.shape))

    def settled(self) -> tuple[Schedule, Running]:
        best = None
        for passes_left in reversed(range(_PASSES)):
            asked = self._asked
            schedule = schedule_of(self._grid, whole_site(self._grid, asked))
            try:
                running = run(following(self._grid, schedule))
            except Shortfall as short:
                if best:
                    break
                if not passes_left or schedule.lacking.any():
                    raise
                raised = np.where(short.lacking > 0, asked.load + _ON_TOP_OF_A_LACK * short.lacking, 0.0)
                self._least_load = np.maximum(self._least_load, raised)
                self._asked = replace(asked, load=np.maximum(asked.load, raised))
                continue
            best = schedule, running
            self._asked = self._after(running, asked, schedule.charging)
            if self._still_holds(schedule, asked):
                break
        assert best
        return best

    def _load_of(self, running: Running) -> Array:
        """With what the back-ups took over. Reheating waits for a producer with room, but is planned when it is due."""
        fed = running.record.fed_heat[self._is_planned].sum(axis=0) - running.standing.total
        handed_over = self._delivered - running.record.delivered
        load: Array = np.maximum(fed + self._reheating + handed_over, self._least_load)
        return load

    def _after(self, running: Running, before: Asked, charging: Array) -> Asked:
        usable = {}
        for row, source in enumerate(self._producers):
            given = np.where(running.too_cool[row], running.record.fed_heat[row] + charging[row], np.inf)
            most = np.clip(given, 0.0, before.usable[source.name])
            usable[source.name] = np.where(most >= source.least, most, 0.0)
        return Asked(self._load_of(running), usable)

    def _still_holds(self, schedule: Schedule, planned_for: Asked) -> bool:
        within = _SETTLED * self._asked.load.max()
        made = (schedule.fed + schedule.charging)[: len(self._producers)]
        beyond_usable = made - np.array(list(self._asked.usable.values()))
        return bool(abs(self._asked.load - planned_for.load).max() <= within and beyond_usable.max() <= within)


def _without_limits(grid: Grid) -> Grid:
    """Its producers can serve any load, so that the load can be told before there is a plan."""
    most, least = np.full(len(grid.horizon), np.inf), np.zeros(len(grid.horizon))
    sources = (replace(each, capacity=most, least=least) if each.role == "producer" else each for each in grid.sources)
    return replace(grid, sources=tuple(sources))


def _most_that_can_be_used(grid: Grid, load: Array) -> float:
    """The W that stand for no limit: far beyond the load, and enough to fill all stores in one period."""
    steps = grid.seconds if grid.horizon.steps is None else grid.horizon.steps
    storages = [store.storage for store in grid.stores]
    filling = sum(min(each.charge_power, each.size.most / each.charge_efficiency / steps.min()) for each in storages)
    largest = max((each.size for each in grid.with_role("producer") if np.isfinite(each.size)), default=0.0)
    return float(max(_FAR_BEYOND * load.max() + filling, _FAR_BEYOND * largest))


def _stations_keep_to(schedule: Schedule, running: Running) -> bool:
    grid, fed = running.grid, running.record.fed_heat
    rows = [grid.feeder_rows[source.name] for station in stations_of(grid) for source in station.feeders]
    return bool(abs(fed[rows] - schedule.fed[rows]).max(initial=0.0) <= _AS_PLANNED * fed.sum(axis=0).max())


def _with_stations_planned_again(running: Running) -> Running:
    """For just the heat that each has fed in, so that a store gives only what it holds. The pipes do not notice."""
    grid, record = running.grid, running.record
    rows_of = {each.carrier: [grid.feeder_rows[source.name] for source in each.feeders] for each in stations_of(grid)}
    fed = {carrier: np.maximum(record.fed_heat[rows].sum(axis=0), 0.0) for carrier, rows in rows_of.items()}
    schedule = schedule_of(grid, site_of_stations(grid, fed))
    lacking = schedule.lacking
    lacking = np.where(lacking > _AS_PLANNED * record.fed_heat.sum(axis=0).max(), lacking, 0.0)
    if lacking.any():
        raise shortfall(grid, lacking, "the producers and stores are", ("storages",))

    for rows in rows_of.values():
        planned = schedule.fed[rows].sum(axis=0)
        shares = ratio(schedule.fed[rows], planned, 0.0)
        for values in (record.fed, record.fed_heat, record.fed_exergy, record.pumping, running.standing.fed_exergy):
            values[rows] = np.where(planned > 0, shares * values[rows].sum(axis=0), values[rows])
    assert running.schedule
    earlier = running.schedule.plan
    plan = replace(
        schedule.plan,
        warnings=tuple(dict.fromkeys((*earlier.warnings, *schedule.plan.warnings))),
        assumptions=tuple(dict.fromkeys((*earlier.assumptions, *schedule.plan.assumptions))),
    )
    return replace(running, schedule=replace(schedule, plan=plan))
