"""What a cost chain, and the check of a map against its flowsheet, need to know of a grid's equipment."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from exergon.costing.outcome import Outcome
from exergon.grid.description import Grid, Source
from exergon.grid.least_cost.stores import HEADER_SUFFIX
from exergon.grid.ledger import CIRCULATORS, NODE_PREFIX, PUMPS, booster_of, feed_of, pump_of
from exergon.grid.running import Running
from exergon.kinds.planned_hours import PlannedMachine, with_planned_hours
from exergon.notes import Assumption

_MOST_PIPES = 30
_MOST_IN_BUILDINGS = 10
"""More pipes, or more of the buildings' own sources, are taken together. Each takes as long as costing the grid."""


def _in_buildings(grid: Grid) -> list[Source]:
    return [source for source in grid.sources if source.consumer is not None]


def _named_sources(grid: Grid) -> list[Source]:
    return grid.with_role("producer") if len(_in_buildings(grid)) > _MOST_IN_BUILDINGS else list(grid.sources)


def families(grid: Grid) -> dict[str, str]:
    """A building pays only for its own substation, so nothing is lost by taking those together."""
    names = dict.fromkeys(grid.consumers.substations, "substation")
    names |= {NODE_PREFIX + node: "nodes" for node in grid.graph.nodes}
    names |= {grid.graph.nodes[store.source.node] + HEADER_SUFFIX: "nodes" for store in grid.stores}
    boosters = [booster_of(grid.graph.pipes[pipe]) for pipe in grid.boosters.pipes.tolist()]
    names |= dict.fromkeys([*map(pump_of, grid.feeders), *CIRCULATORS, *boosters], PUMPS)
    if len(grid.graph.pipes) > _MOST_PIPES:
        names |= dict.fromkeys(grid.graph.pipes, "pipes")
    named = {source.name for source in _named_sources(grid)}
    for source in _in_buildings(grid):
        names[source.name] = names[feed_of(source)] = source.name if source.name in named else f"{source.role}s"
    return names


def with_flowsheets(outcome: Outcome, running: Running) -> Outcome:
    grid = running.grid
    checked = [source for source in _named_sources(grid) if source.flowsheet]
    if len(checked) < sum(source.flowsheet is not None for source in grid.sources):
        reason = f"Beyond {_MOST_IN_BUILDINGS} of the buildings' own sources, their maps are taken as they are."
        unchecked = Assumption("map_error", "of the producers only", reason)
        outcome = replace(outcome, assumptions=(*outcome.assumptions, unchecked))
    return with_planned_hours(outcome, [_planned(running, source) for source in checked], grid.seconds)


def _planned(running: Running, source: Source) -> PlannedMachine:
    """It must give the grid its heat. Its electricity is worth what it sells for, or else what the pumps' costs."""
    assert source.flowsheet
    count, terms = len(running.grid.horizon), running.grid.electricity
    heat = running.heat_made(source.name)
    fuel, electricity = source.fuel_and_electricity(heat)
    useful = running.grid.service.heat
    made = {useful: source.with_dumped(heat), **({"electricity": electricity} if source.generates else {})}
    worth = next((price for price in (terms.sell, terms.price) if price is not None), np.zeros(count))
    return PlannedMachine(
        name=source.name,
        flowsheet=source.flowsheet,
        copies=np.full(count, source.rated / source.flowsheet.rated),
        taken=fuel,
        made=made,
        led_by=useful,
        input_price=np.full(count, math.nan) if source.price is None else source.price,
        output_prices={"electricity": worth},
    )
