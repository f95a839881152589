"""The highest and lowest of a grid's pressures and flows over all periods, gathered a batch at a time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array, Indices, Mask, ratio
from exergon.grid.description import Grid
from exergon.grid.state import State
from exergon.measures import ZERO_CELSIUS
from exergon.thermo.dead_state import water_vapour_pressure

_FULL_DROP = 0.99
"""A substation with this share of its design's temperature drop has all of it."""
_NEVER_BOILING = ZERO_CELSIUS + 99
"""Cooler water boils only below the atmosphere's pressure, which is a fault of its own."""
_BOILING_POINTS = 200
"""Between which the vapour pressure is interpolated: at most 0.5 K apart."""


@dataclass(frozen=True)
class StillWater:
    """Where and when water stands at a pressure at which it may boil. That depends on how far it has cooled."""

    side: int
    """0 for the supply, and 1 for the return."""
    nodes: Indices
    periods: Indices
    pressures: Array


class Extremes:
    """Drops and velocities are those of the supply side. Pressures are of both."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        nodes, pipes = len(grid.graph.nodes), len(grid.graph.pipes)

        # The whole grid
        self.hottest = -np.inf
        self.pressure_drop = 0.0
        """From the node with the highest pressure to that with the lowest, or round a ring."""
        self.drop_along_pipes = 0.0
        """The sum of the drops of all that have a length."""

        # Each pipe
        self.drops, self.velocities = np.zeros((2, pipes))

        # Each booster
        boosters = len(grid.boosters.pipes)
        self.boosted_pressures = np.full(boosters, -np.inf)
        """The highest at its outlet."""
        self.has_boosted, self.is_overpowered = np.zeros((2, boosters), dtype=bool)
        """The second if the water ever runs backwards through it while it runs."""

        # Each node
        self.highest_pressures = np.full(nodes, -np.inf)
        self.lowest_pressures = np.full(nodes, np.inf)
        self.mass_imbalances = np.zeros(nodes)
        self.boils = np.zeros(nodes, dtype=bool)
        """While it flows."""
        self.still_water: list[StillWater] = []

        # Substations that get too little of their temperature drop
        self.opened_valves = np.zeros(len(grid.consumers.names), dtype=bool)
        self.with_opened_valves = np.zeros(len(grid.horizon), dtype=bool)
        """Each period."""

        hottest_feed = max(_NEVER_BOILING, *(float(source.temperature.max()) for source in grid.feeders))
        self._levels = np.linspace(
            _NEVER_BOILING, hottest_feed, _BOILING_POINTS if hottest_feed > _NEVER_BOILING else 1
        )
        self._vapour_pressures = [water_vapour_pressure(level) for level in self._levels.tolist()]

    def vapour_pressure(self, temperature: Array) -> Array:
        """Where that is above the atmosphere's."""
        return np.asarray(np.interp(temperature, self._levels, self._vapour_pressures))

    def add(self, span: slice, state: State, passed: Mask) -> None:
        """``passed`` marks the nodes that water passes."""
        self.hottest = max(self.hottest, float(state.temperature.max()))
        self.velocities = np.maximum(self.velocities, state.velocity.max(axis=1))
        self._add_drops(state)
        self._add_boosters(state)
        self._add_mass_imbalances(state)
        self._add_opened_valves(span, state)
        sides = (state.pressure, state.temperature), (state.return_pressure, state.return_temperature)
        for side, (pressure, temperature) in enumerate(sides):
            self.highest_pressures = np.maximum(self.highest_pressures, pressure.max(axis=1))
            self.lowest_pressures = np.minimum(self.lowest_pressures, pressure.min(axis=1))
            may_boil = (pressure < self._vapour_pressures[-1]) & (pressure > self._vapour_pressures[0])
            if may_boil.any():
                self.boils |= (may_boil & passed & (pressure < self.vapour_pressure(temperature))).any(axis=1)
                nodes, columns = np.nonzero(may_boil & ~passed)
                self.still_water.append(StillWater(side, nodes, span.start + columns, pressure[nodes, columns]))

    def highest_in_pipes(self) -> Array:
        """Each pipe's highest pressure, which is at one of its ends or just after its booster."""
        graph, boosted = self._grid.graph, self._grid.boosters.pipes
        highest: Array = np.maximum(self.highest_pressures[graph.starts], self.highest_pressures[graph.ends])
        highest[boosted] = np.maximum(highest[boosted], self.boosted_pressures)
        return highest

    def _add_boosters(self, state: State) -> None:
        boosted = self._grid.boosters.pipes
        at_outlets = state.pressure[self._grid.graph.starts[boosted]] + state.lift
        self.boosted_pressures = np.maximum(self.boosted_pressures, at_outlets.max(axis=1))
        self.has_boosted |= (state.lift > 0).any(axis=1)
        self.is_overpowered |= (state.lift * state.flow[boosted] < 0).any(axis=1)

    def _add_drops(self, state: State) -> None:
        graph = self._grid.graph
        highest_to_lowest = np.ptp(graph.levels(state.pressure_drop), axis=0).max()
        round_a_ring = (graph.forced_loops @ state.pressure_drop).max(initial=0.0)
        self.pressure_drop = max(self.pressure_drop, float(highest_to_lowest), float(round_a_ring))

        drops = abs(state.pressure_drop)
        self.drops = np.maximum(self.drops, drops.max(axis=1))
        drops[self._grid.pipes.length[:, 0] == 0] = 0.0
        self.drop_along_pipes = max(self.drop_along_pipes, float(drops.sum(axis=0).max()))

    def _add_mass_imbalances(self, state: State) -> None:
        grid, graph = self._grid, self._grid.graph
        injected = graph.gathering(grid.feeder_nodes) @ state.fed - graph.gathering(grid.consumers.nodes) @ state.drawn
        surplus = injected + (graph.into_ends - graph.into_starts) @ state.flow
        self.mass_imbalances = np.maximum(self.mass_imbalances, abs(surplus).max(axis=1))

    def _add_opened_valves(self, span: slice, state: State) -> None:
        consumers = self._grid.consumers
        drop = abs(state.temperature[consumers.nodes] - state.outlet_temperature)
        if state.bypassed.size:  # the drop of the water that is cooled
            drop *= ratio(state.drawn, state.drawn - state.bypassed, 1.0)
        has_design_drop = np.isfinite(consumers.temperature_drop)
        opened = has_design_drop & (state.heat > 0) & (drop < _FULL_DROP * consumers.temperature_drop)
        self.opened_valves |= opened.any(axis=1)
        self.with_opened_valves[span] = opened.any(axis=0)
