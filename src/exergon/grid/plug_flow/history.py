"""What is kept of the water's way through time, beside the record that every grid has. Arrays are in SI units."""

from __future__ import annotations

import numpy as np

from exergon.arrays import ratio
from exergon.grid.description import Grid
from exergon.grid.plug_flow.following import Followed


class History:
    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        periods, pipes, consumers = len(grid.horizon), len(grid.graph.pipes), len(grid.consumers.names)

        # The whole grid, in each period
        self.stored = np.empty(periods)
        """The W by which the heat in the pipes' water grows."""
        self.heat_held = np.empty(periods)
        """The J above the soil's temperature that it has at the end."""
        self.standing_loss = np.empty(periods)
        self.delay, self.arriving, self.returning = np.empty((3, periods))
        """Means by flow: the seconds to the substations, and the temperatures at them and back at the feeders."""
        self.sag = np.empty(periods)
        """The most J/kg by which a feeder's water falls short."""

        # Each consumer, over the periods in which it takes heat
        self.shortest_delay, self.coldest = np.full((2, consumers), np.inf)
        self.longest_delay = np.full(consumers, -np.inf)
        """The temperature has the sign of the grid's service."""
        self.drawn, self.delay_by_mass = np.zeros((2, consumers))
        """In kg, and kg·s."""

        self.hunting = np.zeros(consumers, dtype=bool)
        self.with_hunting = np.zeros(periods, dtype=bool)

        # What is costed: each pipe, or all as one
        rows = pipes if grid.costs_by_pipe else 1
        self.flow = np.empty((rows, periods))
        """On the supply side."""
        self.exergy_stored = np.empty((rows, periods))
        """On both sides."""
        self.masses = np.zeros(pipes)
        """Of each supply pipe whose water ever moves."""

    def add(self, span: slice, followed: Followed) -> None:
        grid, state, out, back = self._grid, followed.state, followed.out, followed.back
        self.stored[span] = (out.stored + back.stored).sum(axis=0)
        self.heat_held[span] = out.heat_held + back.heat_held
        standing = state.heat_loss * (state.flow == 0) + state.return_heat_loss * (state.return_flow == 0)
        self.standing_loss[span] = standing.sum(axis=0)
        self.sag[span] = followed.sag.max(axis=0)
        self.hunting |= followed.too_wide.any(axis=1)
        self.with_hunting[span] = followed.too_wide.any(axis=0)
        self._add_arrivals(span, followed)

        fluid = grid.service.water
        exergy = out.exergy_stored(fluid, grid.dead_state) + back.exergy_stored(fluid, grid.dead_state)
        self.exergy_stored[:, span] = exergy if grid.costs_by_pipe else exergy.sum(axis=0)
        self.flow[:, span] = state.flow if grid.costs_by_pipe else state.fed.sum(axis=0)
        self.masses = np.maximum(self.masses, out.masses * state.flow.any(axis=1))

    def _add_arrivals(self, span: slice, followed: Followed) -> None:
        grid, state = self._grid, followed.state
        delays = followed.delays[grid.consumers.nodes]
        temperatures = state.temperature[grid.consumers.nodes]
        shares = ratio(state.drawn, state.drawn.sum(axis=0))
        self.delay[span] = (shares * delays).sum(axis=0)
        self.arriving[span] = (shares * temperatures).sum(axis=0)
        returning = state.fed * state.return_temperature[grid.feeder_nodes]
        self.returning[span] = ratio(returning.sum(axis=0), state.fed.sum(axis=0))

        draws = state.heat > 0
        warmth = grid.service.sign * temperatures
        self.shortest_delay = np.minimum(self.shortest_delay, delays.min(axis=1, where=draws, initial=np.inf))
        self.longest_delay = np.maximum(self.longest_delay, delays.max(axis=1, where=draws, initial=-np.inf))
        self.coldest = np.minimum(self.coldest, warmth.min(axis=1, where=draws, initial=np.inf))
        self.drawn += (state.drawn * draws) @ grid.seconds[span]
        self.delay_by_mass += (state.drawn * draws * delays) @ grid.seconds[span]
