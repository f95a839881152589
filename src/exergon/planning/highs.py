"""Hands a program to HiGHS."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from exergon.arrays import Array
from exergon.planning.program import WHOLE, ByPeriod, Layout, Program, Solved

_WEEK = 168
_PLAIN_SIMPLEX = {"presolve": "off", "simplex_dual_edge_weight_strategy": 1, "simplex_scale_strategy": 0}


class Unsolved(Exception):
    """``reason`` is ``infeasible``, ``unbounded``, ``time``, or the solver's own words."""

    def __init__(self, reason: str) -> None:
        self.reason = reason


@dataclass(frozen=True)
class Effort:
    """When to stop: at this relative ``gap``, or at this moment of the monotonic clock."""

    gap: float = 0.0
    deadline: float = math.inf

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)


ANY_SOLUTION = Effort(gap=1e9)


@cache
def _ready_for_forks() -> None:
    """A forked worker would wait for ever on HiGHS's threads, which it does not inherit."""
    import highspy

    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=lambda: highspy.Highs.resetGlobalScheduler(True))


def _loaded(program: Program, options: Mapping[str, Any]) -> Any:
    import highspy

    _ready_for_forks()
    numbers = (program.cost, program.lower, program.upper, program.row_lower, program.row_upper, program.matrix.data)
    if any(np.isnan(each).any() for each in numbers):  # HiGHS would hang, or call nonsense optimal
        raise Unsolved("a number of the program is undefined")
    solver, matrix = highspy.Highs(), program.matrix
    for name, value in {"output_flag": False, **options}.items():
        solver.setOptionValue(name, value)
    solver.passModel(
        *(matrix.shape[1], matrix.shape[0], matrix.nnz, int(highspy.MatrixFormat.kRowwise), 1, program.offset),
        *(program.cost, program.lower, program.upper, program.row_lower, program.row_upper),
        *(matrix.indptr, matrix.indices, matrix.data, program.integer),
    )
    return solver


def solve(program: Program, effort: Effort, start: Array | None = None, **options: Any) -> Solved:
    solver = _loaded(program, {"mip_rel_gap": effort.gap, "time_limit": effort.seconds_left, **options})
    if start is not None:
        solver.setSolution(len(start), np.arange(len(start)), start)
    return _run(solver, program)


def solve_linear(program: Program, layout: Layout) -> Solved:
    """Week by week first. The weeks' bases together leave the simplex method few steps on the whole horizon.

    A step costs more the longer the horizon is, so this keeps the time in proportion to it.
    """
    import highspy

    periods = int(layout.row_periods.max()) + 1
    whole = {block.kind for block in layout.columns if (layout.column_periods[block.indices] == WHOLE).any()}
    if periods < 4 * _WEEK or whole - {"level"}:
        return solve(program, Effort())
    columns = ByPeriod(np.where(layout.column_periods == WHOLE, periods - 1, layout.column_periods))
    rows, basis = ByPeriod(layout.row_periods), highspy.HighsBasis()
    of_columns = np.empty(len(program.cost), dtype=object)
    of_rows = np.full(len(program.row_lower), highspy.HighsBasisStatus.kBasic, dtype=object)
    for start in range(0, periods, _WEEK):
        own_columns, own_rows = columns.between(start, start + _WEEK), rows.between(start, start + _WEEK)
        week = _loaded(program.part(own_columns, own_rows), _PLAIN_SIMPLEX)
        week.run()
        if not (found := week.getBasis()).valid:
            return solve(program, Effort())
        of_columns[own_columns], of_rows[own_rows] = found.col_status, found.row_status
    basis.col_status, basis.row_status, basis.valid, basis.alien = of_columns.tolist(), of_rows.tolist(), True, False
    solver = _loaded(program, {"simplex_dual_edge_weight_strategy": 1})
    solver.setBasis(basis)
    return _run(solver, program)


def _run(solver: Any, program: Program) -> Solved:
    import highspy

    solver.run()
    mixed = bool(program.integer.any())
    status, known = solver.getModelStatus(), highspy.HighsModelStatus
    timed_out = status == known.kTimeLimit
    if status != known.kOptimal and not (timed_out and mixed and solver.getInfo().primal_solution_status == 2):
        reasons = {
            known.kInfeasible: "infeasible",
            known.kUnboundedOrInfeasible: "infeasible",
            known.kUnbounded: "unbounded",
            known.kTimeLimit: "time",
        }
        raise Unsolved(reasons.get(status) or solver.modelStatusToString(status))
    solution = solver.getSolution()
    x = np.array(solution.col_value)
    if mixed:
        return Solved(x, solver.getInfo().mip_dual_bound, timed_out=timed_out)
    return Solved(x, program.objective(x), np.array(solution.row_dual))
