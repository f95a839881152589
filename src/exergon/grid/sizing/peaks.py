"""The most that each pipe has to carry, gathered a batch of periods at a time, and what that means in each size."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from exergon.arrays import Array, Indices, Mask, ratio
from exergon.grid import hydraulics
from exergon.grid.arrays import contents
from exergon.grid.description import Grid, Pipes
from exergon.grid.sizing.description import Sizing, picked
from exergon.grid.state import State
from exergon.thermo.water import water

WITHIN = 1e-6
"""The share by which a limit may be passed: ten times what the flows are settled to."""


def properties_at(temperature: Array) -> hydraulics.Properties:
    enthalpy = water().enthalpy(temperature)
    return hydraulics.Properties(water().volume(enthalpy), water().viscosity(enthalpy))


def drops_at(pipes: Pipes, flow: Array, temperature: Array) -> Array:
    return hydraulics.pressure_drop(pipes, flow, properties_at(temperature))[0]


@dataclass(frozen=True)
class Moment:
    """For each pipe, the side and the period in which something is at its ``highest``. Each array is one column."""

    highest: Array
    period: Indices
    flow: Array
    """As in the run, without simultaneity."""
    drop: Array
    temperature: Array
    consumers: Array
    factor: Array

    @classmethod
    def none(cls, pipes: int, temperature: float) -> Moment:
        highest, flow, drop, consumers = np.zeros((4, pipes, 1))
        period = np.zeros((pipes, 1), dtype=np.intp)
        return cls(highest, period, flow, drop, np.full((pipes, 1), temperature), consumers, np.ones((pipes, 1)))

    def or_higher(self, other: Moment) -> Moment:
        is_higher = other.highest > self.highest
        own = contents(self)
        return Moment(**{key: np.where(is_higher, values, own[key]) for key, values in contents(other).items()})


class Peaks:
    """Of a ``grid`` whose pipes have the sizes of one choice."""

    def __init__(self, grid: Grid, sizing: Sizing) -> None:
        self._grid = grid
        self._sizing = sizing
        self.fastest = self.steepest = Moment.none(len(grid.graph.pipes), float(grid.supply_temperature[0]))
        """Of the volume flow and of the pressure drop, with simultaneity."""
        self.max_head = sizing.max_pump_head
        self.heads = np.zeros(len(grid.horizon))
        """The highest of the running pumps', in the periods that have been added."""

    def add(self, periods: Indices, state: State) -> None:
        grid, graph = self._grid, self._grid.graph
        self.heads[periods] = np.where(state.fed > 0, state.head_at(grid.feeder_nodes), 0.0).max(axis=0)
        consumers, factor = self._simultaneity(state)

        def highest(measure: Array, flow: Array, drop: Array, temperature: Array) -> Moment:
            columns = measure.argmax(axis=1)
            at_ends = temperature[graph.starts, columns] + temperature[graph.ends, columns]
            return Moment(
                highest=picked(measure, columns),
                period=periods[columns, None],
                flow=abs(picked(flow, columns)),
                drop=abs(picked(drop, columns)),
                temperature=at_ends[:, None] / 2,
                consumers=picked(consumers, columns),
                factor=picked(factor, columns),
            )

        supply = state.flow, state.pressure_drop, state.temperature
        back = state.return_flow, state.return_pressure_drop, state.return_temperature
        for flow, drop, temperature in (supply, back):
            self.steepest = self.steepest.or_higher(highest(abs(drop) * factor**2, flow, drop, temperature))

        self.fastest = self.fastest.or_higher(highest(state.velocity * grid.pipes.area * factor, *supply))
        most_back = highest(abs(state.return_flow) * factor, *back)
        volume_flow = most_back.highest * properties_at(most_back.temperature).volume
        self.fastest = self.fastest.or_higher(replace(most_back, highest=volume_flow))

    def _simultaneity(self, state: State) -> tuple[Array, Array]:
        """How many consumers each pipe serves, and the factor for so many. A ring that a pump drives has none."""
        graph, curve = self._grid.graph, self._sizing.simultaneity
        if curve is None:
            return np.full((len(graph.pipes), 1), np.nan), np.ones((len(graph.pipes), 1))
        consumers = _served(self._grid, state)
        factor = curve.at(consumers)
        is_driven = np.asarray(abs(graph.forced_loops).sum(axis=0)) > 0
        factor[is_driven] = 1.0
        return consumers, factor

    # Once all periods are added. Arrays are pipes × sizes.

    @cached_property
    def velocities(self) -> Array:
        velocities: Array = self.fastest.highest / self._sizing.options.area
        return velocities

    @cached_property
    def gradients(self) -> Array:
        """With the fittings, as in the results. A valve has that of a straight pipe of its size."""
        options, moment = self._sizing.options, self.steepest
        # The run knows the water in each pipe better than the temperatures at its ends tell.
        correction = ratio(moment.drop, drops_at(self._grid.pipes, moment.flow, moment.temperature), 1.0)
        a_metre = replace(options, length=np.ones((1, 1)), fittings=ratio(options.fittings, options.length, 0.0))
        gradients: Array = correction * drops_at(a_metre, moment.flow * moment.factor, moment.temperature)
        return gradients

    @cached_property
    def too_fast(self) -> Mask:
        return self.velocities > self._sizing.max_velocity * (1 + WITHIN)

    @cached_property
    def too_steep(self) -> Mask:
        return self.gradients > self._sizing.max_pressure_gradient * (1 + WITHIN)

    @cached_property
    def too_narrow(self) -> Mask:
        return self._sizing.options.diameter < self._sizing.min_diameter * (1 - WITHIN)

    @cached_property
    def fits(self) -> Mask:
        """The sizes that keep each pipe's limits, if it goes on carrying what it does."""
        return ~(self.too_fast | self.too_steep | self.too_narrow)

    @cached_property
    def smallest(self) -> Indices:
        """The choice of the first size that fits, or else of the widest."""
        widest = len(self._sizing.names) - 1
        return np.where(self.fits.any(axis=1), self.fits.argmax(axis=1), widest) * self._sizing.is_free

    def misfits(self, choice: Indices) -> Mask:
        """The pipes that are sized, and break a limit."""
        misfits: Mask = ~picked(self.fits, choice)[:, 0] & self._sizing.is_free
        return misfits

    def are_kept_by(self, choice: Indices) -> bool:
        """Whether no limit is broken, but by pipes that are not sized."""
        return not (self.misfits(choice).any() or self.over_head().size)

    @property
    def periods(self) -> Indices:
        """In which any pipe has a peak."""
        return np.union1d(self.fastest.period, self.steepest.period)

    def over_head(self) -> Indices:
        """The periods in which a pump's head is too high, from the worst."""
        count = np.count_nonzero(self.heads > self.max_head * (1 + WITHIN))
        return np.argsort(-self.heads, kind="stable")[:count]


def _served(grid: Grid, state: State) -> Array:
    """The consumers that draw each pipe's water. One whose water comes by two ways counts on each by its share."""
    graph = grid.graph
    forwards, backwards = np.maximum(state.flow, 0.0), np.maximum(-state.flow, 0.0)
    forwards[graph.forced] = backwards[graph.forced] = 0.0  # water that has gone round a ring is not counted again
    fed = graph.gathering(grid.feeder_nodes) @ state.fed
    per_inflow = ratio(np.ones(1), fed + graph.into_ends @ forwards + graph.into_starts @ backwards, 0.0)
    share_at_end = forwards * per_inflow[graph.ends]
    share_at_start = backwards * per_inflow[graph.starts]

    drawing = graph.gathering(grid.consumers.nodes) @ ((state.drawn > 0) & (state.heat > 0)).astype(float)
    beyond = graph.network(share_at_end, share_at_start).reach(drawing[:, None])[:, 0]
    served: Array = share_at_end * beyond[graph.ends] + share_at_start * beyond[graph.starts]
    return served
