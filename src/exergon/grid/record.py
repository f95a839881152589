"""What is kept of a grid's states, which are solved a batch of periods at a time.

A state has eighteen numbers for a pipe with its node and consumer. Only those that are costed are kept for every
period, and of the others their sums and extremes. Arrays are items × periods, in SI units.
"""

from __future__ import annotations

import numpy as np

from exergon.arrays import Array
from exergon.grid.description import Grid
from exergon.grid.extremes import Extremes
from exergon.grid.state import State
from exergon.grid.stops import Stops


class Record:
    """What has the name of a field of :class:`~exergon.grid.state.State` is that field."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        periods, pipes = len(grid.horizon), len(grid.graph.pipes)
        self.extremes = Extremes(grid)

        # The whole grid
        self.delivered = np.empty(periods)
        """The heat that all substations take."""
        self.supply_heat_loss = np.empty(periods)
        self.return_heat_loss = np.empty(periods)
        self.pump_head = np.empty(periods)

        # Feeders
        self.fed, self.fed_heat, self.fed_exergy, self.returning = np.empty((4, len(grid.feeders), periods))
        """``returning`` is the temperature of the return at each."""
        self.pumping = np.empty((len(grid.feeders) + 2 + len(grid.boosters.pipes), periods))

        # Consumers
        self.exergy = np.empty(grid.consumers.demand.shape)
        with_sources = {source.consumer for source in grid.sources if source.consumer is not None}
        self._heat = {consumer: np.empty(periods) for consumer in with_sources}

        # Only where each pipe is costed
        costed = periods if grid.costs_by_pipe else 0
        self.valve_exergy = np.empty((len(grid.consumers.names), costed))
        self.exergy_at_start, self.exergy_at_end = np.empty((2, pipes, costed))
        self.direction = np.empty((pipes, costed), dtype=np.int8)
        """The sign of each pipe's flow."""

        # For standing water
        self.pipe_stops = Stops(pipes, periods)
        """With the W that both sides lost."""
        self.node_stops = Stops(len(grid.graph.nodes), periods)
        """With the supply's and the return's temperature."""
        self.lost_in_supply, self.lost_while_moving = np.zeros((2, pipes))
        """The J of each pipe: on the supply side, and on both."""

    @property
    def total_heat_loss(self) -> Array:
        """Of all pipes on both sides, in each period."""
        return self.supply_heat_loss + self.return_heat_loss

    def heat_to(self, consumer: int) -> Array:
        """From the grid. That is all its demand, unless the building has a source of its own."""
        return self._heat.get(consumer, self._grid.consumers.demand[consumer])

    def add(self, span: slice, state: State) -> None:
        grid = self._grid
        self.delivered[span] = state.heat.sum(axis=0)
        self.supply_heat_loss[span] = state.heat_loss.sum(axis=0)
        self.return_heat_loss[span] = state.return_heat_loss.sum(axis=0)
        self.pump_head[span] = state.head_at(grid.graph.root)

        self.fed[:, span] = state.fed
        self.fed_heat[:, span] = state.fed_heat
        self.fed_exergy[:, span] = state.fed_exergy
        self.returning[:, span] = state.return_temperature[grid.feeder_nodes]
        self.pumping[:, span] = state.pumping

        self.exergy[:, span] = state.exergy
        for consumer, heat in self._heat.items():
            heat[span] = state.heat[consumer]

        if grid.costs_by_pipe:
            self.valve_exergy[:, span] = state.valve_exergy
            self.exergy_at_start[:, span] = state.exergy_at_start
            self.exergy_at_end[:, span] = state.exergy_at_end
            self.direction[:, span] = np.sign(state.flow)

        if grid.plug_flow:  # which knows the temperature of still water as well
            self.extremes.add(span, state, np.ones(state.temperature.shape, dtype=bool))
            return
        self._note_stops(span, state)
        self.extremes.add(span, state, self.node_stops.moving[:, span])

    def _note_stops(self, span: slice, state: State) -> None:
        grid, graph = self._grid, self._grid.graph
        moving = (state.flow != 0) & state.fed.any(axis=0)  # water that only circulates, unheated, cools just the same
        losses = np.maximum(state.heat_loss + state.return_heat_loss, 0.0) * moving
        self.pipe_stops.note(span, moving, losses)
        if grid.horizon.durations is not None:
            self.lost_in_supply += state.heat_loss @ grid.horizon.durations[span]
            self.lost_while_moving += losses @ grid.horizon.durations[span]

        passed = np.zeros(state.temperature.shape, dtype=bool)
        for nodes, flows in ((graph.starts, moving), (graph.ends, moving), (grid.consumers.nodes, state.drawn > 0)):
            for node, flowing in zip(nodes.tolist(), flows, strict=True):
                passed[node] |= flowing
        self.node_stops.note(span, passed, state.temperature, state.return_temperature)
