"""The best sizes for the flows of one trial, as a mixed-integer program.

It has a yes-or-no x for each pipe and size, and the pressure difference D between supply and return at each node in
each period. Along a pipe, D falls by the drops of both sides:

    D_start − D_end = Σ x·Δp(size)

D is at least what a substation needs, and at a feeder it is the pump's head. For a tree that is exact. In a ring the
flows would move, so there D only has to fall by at least the drop, and the next trial tells what the water does.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from exergon.arrays import Array, Indices, Mask, ratio
from exergon.errors import NoSolution
from exergon.grid.graph import Graph
from exergon.grid.sizing.description import Sizing, picked
from exergon.grid.sizing.objective import Slopes, lifted_volumes
from exergon.grid.sizing.peaks import drops_at, properties_at
from exergon.grid.sizing.trials import Trial
from exergon.planning import highs
from exergon.planning.program import WHOLE_WITHIN, Program

_BAR = 1e5
"""The program's unit of pressure."""
_TYPICAL_COST = 100.0
"""Of a pipe, in the program's unit."""
_LEAST_GRADIENT = 1.0
"""Pa/m. Beyond a size with so little friction, a wider one that costs more is not offered."""
_EXACT_UP_TO = 25
"""Pipes. An exact search grows much faster than the grid: it takes seconds for 80."""
_GAP = 1e-4
_GAP_OF_MANY = 1e-3
_NO_BRANCHING: dict[str, Any] = {"mip_max_nodes": 1, "mip_allow_restart": False}
"""HiGHS's cuts and heuristics alone find nearly all there is to save. Unlike a limit of time, this is repeatable."""


def in_loops(graph: Graph) -> Mask:
    is_in_loop: Mask = np.asarray(abs(graph.loops).sum(axis=0)) > 0
    return is_in_loop


class SizeProgram:
    def __init__(self, sizing: Sizing, trial: Trial, slopes: Slopes) -> None:
        assert trial.state
        self._sizing = sizing
        self._trial = trial
        self._state = trial.state
        self._period_count = self._state.flow.shape[1]
        self._per_work = np.pad(slopes.of_work, (0, self._period_count - len(slopes.of_work)))
        self._drops = self._drops_by_size()
        of_sizes = slopes.of_sizes + self._cost_of_circulating()
        self._pipes, self._sizes = np.nonzero(self._offered(of_sizes))
        """Of each x."""
        self._of_sizes = of_sizes[self._pipes, self._sizes]

    def best(self, head: float, is_quick: bool) -> Indices | None:
        """None if no sizes keep the pumps to this head."""
        program = self._program(head)
        try:
            x = self._solved(program, is_quick)[: len(self._pipes)]
        except highs.Unsolved as error:
            if error.reason == "infeasible":
                return None
            raise NoSolution(f"the sizes cannot be chosen: {error.reason}", ("sizing",)) from None
        choice = np.zeros(len(self._trial.choice), dtype=np.intp)
        is_chosen = x.round() == 1
        choice[self._pipes[is_chosen]] = self._sizes[is_chosen]
        return choice

    def _solved(self, program: Program, is_quick: bool) -> Array:
        """First a pipe may be partly of each size, and the quick way then chooses among only the sizes that it has.

        The other way goes on from there: with all sizes, or in a large grid with the next ones on either side.
        """
        relaxed = highs.solve(program.relaxed(), highs.Effort()).x
        is_used = relaxed[: len(self._pipes)] > WHOLE_WITHIN
        try:
            quick = highs.solve(self._with_only(program, is_used), highs.Effort(_GAP_OF_MANY)).x
        except highs.Unsolved:  # with several feeders, the sizes that are left may not do
            return highs.solve(program, highs.Effort(_GAP_OF_MANY)).x
        if is_quick:
            return quick
        if self._sizing.is_free.sum() <= _EXACT_UP_TO:
            return highs.solve(program, highs.Effort(_GAP), quick).x

        is_same_pipe = self._pipes[1:] == self._pipes[:-1]
        is_near = is_used.copy()
        is_near[1:] |= is_used[:-1] & is_same_pipe
        is_near[:-1] |= is_used[1:] & is_same_pipe
        return highs.solve(self._with_only(program, is_near), highs.Effort(_GAP_OF_MANY), quick, **_NO_BRANCHING).x

    @staticmethod
    def _with_only(program: Program, is_left: Mask) -> Program:
        upper = program.upper.copy()
        upper[: len(is_left)] = is_left
        return replace(program, upper=upper)

    def _drops_by_size(self) -> Array:
        """Periods × pipes × sizes, of both sides together: the trial's own, scaled to each size."""
        graph, state, options = self._trial.grid.graph, self._state, self._sizing.options
        drops = np.zeros((self._period_count, *self._sizing.rows.shape))
        supply = state.flow, state.pressure_drop, state.temperature
        back = state.return_flow, state.return_pressure_drop, state.return_temperature
        for flow, drop, temperature in (supply, back):
            mean_temperature = (temperature[graph.starts] + temperature[graph.ends]) / 2
            for period in range(self._period_count):
                by_size = drops_at(options, flow[:, [period]], mean_temperature[:, [period]])
                drops[period] += drop[:, [period]] * ratio(by_size, picked(by_size, self._trial.choice), 0.0)
        return drops

    def _cost_of_circulating(self) -> Array:
        """Pipes × sizes. The pump of a one-way ring drives its flow against the drops all round it."""
        graph, state = self._trial.grid.graph, self._state
        volume = properties_at(state.temperature[graph.starts[graph.forced]]).volume
        driven = graph.along_forced_loops @ (state.flow[graph.forced] * volume)
        cost: Array = np.einsum("pt,tps->ps", driven * self._per_work, self._drops)
        return cost

    def _offered(self, of_sizes: Array) -> Mask:
        """Pipes × sizes. One that is not sized has only its first column."""
        peaks, is_free = self._trial.peaks, self._sizing.is_free
        is_ample = peaks.fits & (peaks.gradients < _LEAST_GRADIENT)
        cheapest_ample = np.where(is_ample, of_sizes, np.inf).min(axis=1, keepdims=True)
        offered: Mask = peaks.fits & (of_sizes <= cheapest_ample) & is_free[:, None]
        has_none = ~offered.any(axis=1)
        offered[has_none, peaks.smallest[has_none]] = True
        return offered

    def _program(self, head: float) -> Program:
        """The columns are the x, and then each period's D. The rows are one for each pipe, and then each period's."""
        from scipy.sparse import block_array, csr_array, eye_array, kron, vstack

        graph, count = self._trial.grid.graph, len(self._pipes)
        shape = len(graph.pipes), count

        def by_pipe(values: Array) -> csr_array:
            return csr_array((values, (self._pipes, np.arange(count))), shape=shape)

        drops = vstack([by_pipe(each[self._pipes, self._sizes] / _BAR) for each in self._drops])
        falls = kron(eye_array(self._period_count), csr_array((graph.into_starts - graph.into_ends).T))
        least_fall, most_fall = self._bounds_of_falls()
        least_difference, most_difference = self._bounds_of_differences(head)

        grid = self._trial.grid
        of_heads = graph.gathering(grid.feeder_nodes) @ lifted_volumes(grid, self._state) * self._per_work * _BAR
        cost = np.concatenate([self._of_sizes, of_heads.T.ravel()])
        one_each = np.ones(len(graph.pipes))
        return Program(
            cost=cost * _TYPICAL_COST / (abs(self._of_sizes).mean() or 1.0),
            lower=np.concatenate([np.zeros(count), least_difference.T.ravel() / _BAR]),
            upper=np.concatenate([np.ones(count), most_difference.T.ravel() / _BAR]),
            integer=np.arange(len(cost)) < count,
            matrix=block_array([[by_pipe(np.ones(count)), None], [-drops, falls]], format="csr"),
            row_lower=np.concatenate([one_each, least_fall.T.ravel() / _BAR]),
            row_upper=np.concatenate([one_each, most_fall.T.ravel() / _BAR]),
        )

    def _bounds_of_falls(self) -> tuple[Array, Array]:
        """Of D's fall along each pipe beyond its friction, which is nothing but for a booster."""
        graph, state = self._trial.grid.graph, self._state
        fall = state.head_at(graph.starts) - state.head_at(graph.ends)
        other = fall - state.pressure_drop - state.return_pressure_drop
        is_in_loop = in_loops(graph)[:, None]
        least = np.where(is_in_loop & (state.flow <= 0), -np.inf, other)
        most = np.where(is_in_loop & (state.flow >= 0), np.inf, other)
        least[graph.forced], most[graph.forced] = -np.inf, np.inf
        return least, most

    def _bounds_of_differences(self, head: float) -> tuple[Array, Array]:
        grid, state = self._trial.grid, self._state
        least = np.full(state.pressure.shape, -np.inf)
        needed = np.where(state.drawn > 0, grid.consumers.pressure_difference, -np.inf)
        np.maximum.at(least, grid.consumers.nodes, needed)
        np.maximum.at(least, grid.feeder_nodes, np.where(state.fed > 0, 0.0, -np.inf))
        most = np.full(state.pressure.shape, np.inf)
        np.minimum.at(most, grid.feeder_nodes, np.where(state.fed > 0, head, np.inf))
        return least, most
