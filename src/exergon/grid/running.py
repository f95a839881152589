"""Decides who makes the heat in each period: prosumers, the producers that can serve, then local back-up."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array
from exergon.errors import ImpossibleDesign, KeyPath, listing
from exergon.grid.arrays import Mask, contents, during, put
from exergon.grid.batch import Batch, Task
from exergon.grid.circuit import Circuit
from exergon.grid.description import Grid
from exergon.grid.standing import Standing, let_stand
from exergon.grid.state import State
from exergon.grid.wording import counted, some_of
from exergon.measures import POWER

_BATCH_CELLS = 600_000
"""Pipes times periods that are solved together. Each of a solve's many arrays then takes about 5 MB."""
_SHORTEST_BATCH = 32
"""Periods. With fewer, the time goes into the loops over the nodes."""
_ROUND_OFF = 1e-9


@dataclass(frozen=True)
class Running:
    grid: Grid
    state: State
    local: Mapping[str, Array]
    """The heat that each prosumer or back-up gives its own building."""
    too_cool: Mask
    """Feeders × periods: where one stands still or is held back because its water is too cool."""
    gave_way: Mask
    """The periods in which a cut-off changed who makes the heat."""
    standing: Standing

    def heat_made(self, name: str) -> Array:
        """By the source of this name, for the grid and for its own building."""
        own_use = self.local.get(name, np.zeros(len(self.grid.horizon)))
        row = self.grid.feeder_rows.get(name)
        return own_use if row is None else self.state.fed_heat[row] + own_use


def run(grid: Grid) -> Running:
    task, local = _after_own_use(grid)
    state, too_cool, gave_way = _solve_in_batches(grid, task)
    local |= _heat_of_backups(grid, task.needed, state)
    standing = let_stand(grid, state, task.capacity)
    return Running(grid, state, local, too_cool, gave_way, standing)


def _after_own_use(grid: Grid) -> tuple[Task, dict[str, Array]]:
    """What is left for the grid once each prosumer has served its own building, and the heat that it gave that."""
    needed = grid.consumers.demand.copy()
    own_use = {}
    for source in grid.with_role("prosumer"):
        own_use[source.name] = np.minimum(source.capacity, needed[source.consumer])
        needed[source.consumer] -= own_use[source.name]
    capacity = [source.capacity - own_use.get(source.name, 0.0) for source in grid.feeders]
    least = [np.maximum(source.least - own_use.get(source.name, 0.0), 0.0) for source in grid.feeders]
    return Task(needed, np.array(capacity), np.array(least)), own_use


def _solve_in_batches(grid: Grid, task: Task) -> tuple[State, Mask, Mask]:
    """The ``state``, ``too_cool`` and ``gave_way`` of all periods."""
    circuit = Circuit(grid)
    periods = np.arange(len(grid.horizon))
    length = max(_BATCH_CELLS // len(grid.graph.pipes), _SHORTEST_BATCH)
    lacking = np.zeros(len(periods))
    too_cool = np.zeros(task.capacity.shape, dtype=bool)
    gave_way = np.zeros(len(periods), dtype=bool)
    for start in range(0, len(periods), length):
        span = slice(start, start + length)
        batch = Batch(grid, circuit, periods[span], during(task, span))
        batch.decide()
        if start == 0:
            state = State(**{key: np.empty((len(rows), len(periods))) for key, rows in contents(batch.state).items()})
        put(state, span, batch.state)
        lacking[span] = batch.lacking()
        too_cool[:, span] = batch.too_cool
        gave_way[span] = batch.gave_way
        del batch  # a large one must not be held while the next is made

    if lacking.any():
        held = [source.name for source, row in zip(grid.feeders, too_cool, strict=True) if row[lacking > 0].any()]
        cause = f"; the water of {listing(held)} is too cool to give more" if held else ""
        raise _shortfall(grid, lacking, "the producers are", ("producers",), cause)
    return state, too_cool, gave_way


def _heat_of_backups(grid: Grid, needed: Array, state: State) -> dict[str, Array]:
    """Each makes what its building does not get from the grid."""
    heats = {}
    for source in grid.with_role("backup"):
        assert source.consumer is not None
        heat = np.maximum(needed[source.consumer] - state.heat[source.consumer], 0.0)
        excess = np.maximum(heat - source.capacity * (1 + _ROUND_OFF), 0.0)
        if excess.any():
            raise _shortfall(grid, excess, f"{source.name} is", ("consumers", grid.consumers.names[source.consumer]))
        heats[source.name] = heat
    return heats


def _shortfall(grid: Grid, lacking: Array, who: str, path: KeyPath, cause: str = "") -> ImpossibleDesign:
    """``lacking`` has the W of each period."""
    worst_first = np.argsort(-lacking)[: np.count_nonzero(lacking)]
    periods = some_of(f"{grid.horizon.labels[period]} ({POWER.show(lacking[period])})" for period in worst_first)
    message = f"{who} short of heat in {counted(len(worst_first), 'period')}: {periods}{cause}"
    peak = grid.consumers.demand.sum(axis=0).max()
    return ImpossibleDesign(message, path, float(lacking.max() / peak))
