"""Tries a choice of sizes with the grid's own hydraulics, in the few periods that decide them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from exergon.arrays import Array, Indices
from exergon.grid.arrays import joined
from exergon.grid.description import Grid
from exergon.grid.running import states
from exergon.grid.sizing.description import Sizing, pipes_of
from exergon.grid.sizing.peaks import Peaks
from exergon.grid.state import State

FEW_PERIODS = 12
"""So many are solved as quickly as one, and none is left out."""
_NO_PERIODS = np.zeros(0, dtype=np.intp)
_LEAST_DROP = 1.0
"""K, for an estimate of the flows."""
_LOAD_LEVELS = 24
"""With several sources, a pipe can carry most at any load."""
_CELLS_AT_A_TIME = 2_000_000


@dataclass(frozen=True)
class Trial:
    choice: Indices
    grid: Grid
    peaks: Peaks
    state: State | None
    """In the periods that were asked to be kept."""

    @property
    def keeps_limits(self) -> bool:
        return self.peaks.are_kept_by(self.choice)


def with_choice(grid: Grid, sizing: Sizing, choice: Indices) -> Grid:
    return replace(grid, pipes=pipes_of(sizing.options, choice))


@dataclass(frozen=True)
class Trials:
    grid: Grid
    sizing: Sizing
    periods: Indices

    def solve(self, choice: Indices, kept: Indices = _NO_PERIODS) -> Trial:
        grid = with_choice(self.grid, self.sizing, choice)
        peaks = Peaks(grid, self.sizing)
        kept_states = []
        for periods, state in states(grid, kept):
            peaks.add(periods, state)
            kept_states.append(state)
        for periods, state in states(grid, np.setdiff1d(self.periods, kept)):
            peaks.add(periods, state)
        return Trial(choice, grid, peaks, joined(kept_states) if kept_states else None)


def likely_peaks(grid: Grid) -> tuple[Indices, Indices]:
    """A few periods that nearly settle the sizes, and those in which any pipe is likely to carry most.

    The estimate lets no pipe lose heat, and all water come from the first producer by the shortest way.
    """
    graph, count = grid.graph, len(grid.horizon)
    if count <= FEW_PERIODS:
        return np.arange(count), np.arange(count)
    at_consumers = graph.gathering(grid.consumers.nodes)
    total = np.empty(count)
    most = np.zeros(len(graph.pipes))
    when = np.zeros(len(graph.pipes), dtype=np.intp)
    length = max(_CELLS_AT_A_TIME // len(graph.pipes), 1)
    for start in range(0, count, length):
        span = slice(start, start + length)
        drawn = _estimated_draws(grid, span)
        total[span] = drawn.sum(axis=0)
        flows = abs(graph.tree_flows(at_consumers @ drawn))
        highest = flows.max(axis=1)
        when = np.where(highest > most, start + flows.argmax(axis=1), when)
        most = np.maximum(most, highest)

    few = np.array([total.argmax()])
    if len(grid.feeders) > 1:
        levels = np.linspace(0, count - 1, _LOAD_LEVELS).round().astype(np.intp)
        few = np.union1d(few, np.argsort(total, kind="stable")[levels])
    return few, np.union1d(few, when)


def _estimated_draws(grid: Grid, span: slice) -> Array:
    """In W/K, which is in proportion to the kg/s."""
    consumers = grid.consumers
    to_lowest_return = abs(grid.supply_temperature[span] - consumers.lowest_return)
    drop = np.minimum(abs(consumers.temperature_drop), to_lowest_return)
    draws: Array = consumers.demand[:, span] / np.maximum(drop, _LEAST_DROP)
    return draws
