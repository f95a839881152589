"""Hands a program to HiGHS."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from exergon.costing.ledger import Array
from exergon.operation.program import Program, Solved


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


def solve(program: Program, effort: Effort, start: Array | None = None, **options: Any) -> Solved:
    import highspy

    solver, matrix, mixed = highspy.Highs(), program.matrix, bool(program.integer.any())
    settings = {"output_flag": False, "mip_rel_gap": effort.gap, "time_limit": effort.seconds_left, **options}
    for name, value in settings.items():
        solver.setOptionValue(name, value)
    solver.passModel(
        *(matrix.shape[1], matrix.shape[0], matrix.nnz, int(highspy.MatrixFormat.kRowwise), 1, program.offset),
        *(program.cost, program.lower, program.upper, program.row_lower, program.row_upper),
        *(matrix.indptr, matrix.indices, matrix.data, program.integer),
    )
    if start is not None:
        solver.setSolution(len(start), np.arange(len(start)), start)
    solver.run()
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
