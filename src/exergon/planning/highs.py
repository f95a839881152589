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
"""Periods: a week of hours, which the simplex method solves at once."""
_FEWEST_WEEKS = 4
"""A shorter horizon gains nothing by being solved week by week."""
_DEVEX = {"simplex_dual_edge_weight_strategy": 1}
"""HiGHS's usual weights, of the steepest edge, are dear to set up for a basis that is nearly the best."""
_PLAIN_SIMPLEX = {"presolve": "off", **_DEVEX, "simplex_scale_strategy": 0}
_REASONS = {
    "kInfeasible": "infeasible",
    "kUnboundedOrInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kTimeLimit": "time",
}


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
"""A gap so wide that the first solution is within it."""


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
    row_count, column_count = matrix.shape
    solver.passModel(
        column_count,
        row_count,
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        program.offset,
        program.cost,
        program.lower,
        program.upper,
        program.row_lower,
        program.row_upper,
        matrix.indptr,
        matrix.indices,
        matrix.data,
        program.integer,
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
    basis = _basis_by_weeks(program, layout) if _splits_into_weeks(layout) else None
    if basis is None:
        return solve(program, Effort())
    solver = _loaded(program, _DEVEX)
    solver.setBasis(basis)
    return _run(solver, program)


def _splits_into_weeks(layout: Layout) -> bool:
    """A size or a peak ties all the weeks together. A storage's last level only ties the last to the first."""
    if layout.period_count < _FEWEST_WEEKS * _WEEK:
        return False
    others = (block for block in layout.columns if block.kind != "level")
    return not any((layout.column_periods[block.indices] == WHOLE).any() for block in others)


def _basis_by_weeks(program: Program, layout: Layout) -> Any:
    """None if a week has none."""
    import highspy

    last = layout.period_count - 1
    columns = ByPeriod(np.where(layout.column_periods == WHOLE, last, layout.column_periods))
    rows = ByPeriod(layout.row_periods)
    column_status = np.empty(len(program.cost), dtype=object)
    row_status = np.full(len(program.row_lower), highspy.HighsBasisStatus.kBasic, dtype=object)
    for start in range(0, last + 1, _WEEK):
        own_columns = columns.between(start, start + _WEEK)
        own_rows = rows.between(start, start + _WEEK)
        week = _loaded(program.part(own_columns, own_rows), _PLAIN_SIMPLEX)
        week.run()
        found = week.getBasis()
        if not found.valid:
            return None
        column_status[own_columns] = found.col_status
        row_status[own_rows] = found.row_status
    basis = highspy.HighsBasis()
    basis.col_status = column_status.tolist()
    basis.row_status = row_status.tolist()
    basis.valid = True
    basis.alien = False  # so HiGHS takes it as it is, without factoring it to check
    return basis


def _run(solver: Any, program: Program) -> Solved:
    import highspy

    solver.run()
    status, info = solver.getModelStatus(), solver.getInfo()
    is_mixed = bool(program.integer.any())
    timed_out = status == highspy.HighsModelStatus.kTimeLimit
    is_feasible = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    if status != highspy.HighsModelStatus.kOptimal and not (timed_out and is_mixed and is_feasible):
        raise Unsolved(_REASONS.get(status.name) or solver.modelStatusToString(status))
    solution = solver.getSolution()
    x = np.array(solution.col_value)
    if is_mixed:
        return Solved(x, info.mip_dual_bound, timed_out=timed_out)
    return Solved(x, program.objective(x), np.array(solution.row_dual))
