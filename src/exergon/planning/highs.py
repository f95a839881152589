"""Hands a program to HiGHS."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exergon.arrays import Array
from exergon.planning.program import Program, Solved

Statuses = NDArray[np.int8]
_AT_LOWER, _BASIC, _AT_UPPER, _AT_ZERO = range(4)
"""HiGHS's numbers for where a column or a row stands."""
_DEVEX = {"simplex_dual_edge_weight_strategy": 1}
"""HiGHS's usual weights, of the steepest edge, are dear to set up for a basis that is nearly the best."""
_PLAIN_SIMPLEX = {"presolve": "off", **_DEVEX, "simplex_scale_strategy": 0}
_LEAN: dict[str, Any] = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
}
"""A few days are so small a program that HiGHS's search for good starts takes longer than their whole tree."""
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


@dataclass(frozen=True)
class Basis:
    """A corner of a linear program: which columns and rows are free to move, and at which bound the others are."""

    columns: Statuses
    rows: Statuses

    @classmethod
    def of_slacks(cls, program: Program) -> Basis:
        """Every column is at a bound, and no row binds."""
        columns = _nearest_bounds(np.zeros(len(program.cost)), program.lower, program.upper)
        return cls(columns, np.full(len(program.row_lower), _BASIC, dtype=np.int8))


@cache
def _ready_for_forks() -> None:
    """A forked worker would wait for ever on HiGHS's threads, which it does not inherit."""
    import highspy

    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=lambda: highspy.Highs.resetGlobalScheduler(True))


def _loaded(program: Program, options: Mapping[str, Any]) -> Any:
    import highspy

    _ready_for_forks()
    solver = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        solver.setOptionValue(name, value)
    _pass_model(solver, program)
    return solver


def _check_defined(program: Program) -> None:
    numbers = (program.cost, program.lower, program.upper, program.row_lower, program.row_upper, program.matrix.data)
    if any(np.isnan(each).any() for each in numbers):  # HiGHS would hang, or call nonsense optimal
        raise Unsolved("a number of the program is undefined")


def _pass_model(solver: Any, program: Program) -> None:
    import highspy

    _check_defined(program)
    matrix = program.matrix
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


def solve(program: Program, effort: Effort, start: Array | None = None, **options: Any) -> Solved:
    solver = _loaded(program, {"mip_rel_gap": effort.gap, "time_limit": effort.seconds_left, **options})
    if start is not None:
        solver.setSolution(len(start), np.arange(len(start)), start)
    return _run(solver, program)


def solve_from(program: Program, basis: Basis) -> Solved:
    """A linear program, from a basis that is nearly the best."""
    import highspy

    statuses = np.array([highspy.HighsBasisStatus(number) for number in range(_AT_ZERO + 1)], dtype=object)
    given = highspy.HighsBasis()
    given.col_status = statuses[basis.columns].tolist()
    given.row_status = statuses[basis.rows].tolist()
    given.valid = True
    given.alien = False  # so HiGHS takes it as it is, without factoring it to check
    solver = _loaded(program, _DEVEX)
    solver.setBasis(given)
    return _run(solver, program)


class KeptModel:
    """Solves one stretch of a horizon after another. HiGHS keeps its model and its basis, and gets new numbers.

    One day or week is much like the last, so that takes a quarter of the steps of a fresh start.
    """

    def __init__(self) -> None:
        self._solver: Any = None
        self._program: Program | None = None

    def relaxation(self, program: Program) -> Solved:
        """With no integers."""
        program = program.relaxed()
        self._load(program)
        with suppress(Unsolved):
            return _run(self._solver, program)
        return solve(program, Effort())  # only a start with HiGHS's own scaling is trusted to find that there is none

    def solve(self, program: Program, effort: Effort, **options: Any) -> Solved:
        """Most stretches have a relaxation in whole numbers, and need no search."""
        relaxed = self.relaxation(program)
        if program.is_whole(relaxed.x):
            return relaxed
        return solve(program, effort, **_LEAN, **options)

    def basis(self, program: Program) -> Basis | None:
        """That at which the simplex method ends, with a solution or without."""
        import highspy

        self._load(program)
        self._solver.run()
        if self._solver.getInfo().basis_validity != highspy.kBasisValidityValid or not program.matrix.nnz:
            return None
        x = np.array(self._solver.getSolution().col_value)
        columns = _nearest_bounds(x, program.lower, program.upper)
        rows = _nearest_bounds(program.matrix @ x, program.row_lower, program.row_upper)
        _, basic = self._solver.getBasicVariables()  # row number i is written −1 − i
        columns[basic[basic >= 0]] = _BASIC
        rows[-1 - basic[basic < 0]] = _BASIC
        return Basis(columns, rows)

    def _load(self, program: Program) -> None:
        last, self._program = self._program, program
        if last is None or last.matrix.shape != program.matrix.shape:
            self._solver = _loaded(program, _PLAIN_SIMPLEX)
        elif _is_same(last.matrix, program.matrix):
            self._change_numbers(program)
        else:  # such as a heat pump's efficiency, which follows the weather
            basis = self._solver.getBasis()
            _pass_model(self._solver, program)
            if basis.valid:
                self._solver.setBasis(basis)

    def _change_numbers(self, program: Program) -> None:
        _check_defined(program)
        rows, columns = (np.arange(count, dtype=np.int32) for count in program.matrix.shape)
        self._solver.changeColsCost(len(columns), columns, program.cost)
        self._solver.changeColsBounds(len(columns), columns, program.lower, program.upper)
        self._solver.changeRowsBounds(len(rows), rows, program.row_lower, program.row_upper)


def _is_same(matrix: Any, other: Any) -> bool:
    return all(np.array_equal(getattr(matrix, part), getattr(other, part)) for part in ("indptr", "indices", "data"))


def _nearest_bounds(values: Array, lower: Array, upper: Array) -> Statuses:
    statuses = np.where(upper - values < values - lower, _AT_UPPER, _AT_LOWER).astype(np.int8)
    statuses[np.isinf(lower) & np.isinf(upper)] = _AT_ZERO
    return statuses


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
