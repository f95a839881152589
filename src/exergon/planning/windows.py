"""A long mixed-integer program, a few days at a time.

The relaxation of the whole horizon prices what each window leaves to the others: a full store, a running unit, a
tonne of the CO2 cap. With those prices a rolling horizon gives a plan, and separate windows a Lagrangian bound.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from exergon.arrays import Array
from exergon.planning import highs
from exergon.planning.description import Indices
from exergon.planning.highs import Effort, Unsolved
from exergon.planning.program import WHOLE, ByPeriod, Layout, Program, Solved

_LEAN: dict[str, Any] = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
}
"""A window is small enough that HiGHS's search for good starts takes longer than the window's whole tree."""


class Windows:
    def __init__(self, program: Program, layout: Layout, relaxed: Solved, length: int, overlap: int) -> None:
        assert relaxed.duals is not None
        self._program = program
        self._relaxed = relaxed.x
        self._length, self._overlap = length, overlap
        self._periods = layout.column_periods
        self._count = int(layout.row_periods.max()) + 1
        # A dual can only be of the sign for which its row has a bound.
        sides = np.where(relaxed.duals > 0, program.row_lower, program.row_upper)
        self._duals = np.where(np.isfinite(sides), relaxed.duals, 0.0)
        self._reduced = program.cost - program.matrix.T @ self._duals
        self._columns, self._rows = ByPeriod(layout.column_periods), ByPeriod(layout.row_periods)
        self._growing = np.zeros(len(program.cost), dtype=bool)
        """Sizes and peaks, which a later window may have to raise."""
        for block in layout.columns:
            self._growing[block.indices] = block.kind in ("peak", "capacity")

    def _part(self, columns: Indices, rows: Indices, x: Array) -> Program:
        """These rows over these columns, with the other columns held at ``x`` and the other rows priced."""
        part = self._program.part(columns, rows)
        held = self._program.matrix[rows] @ x - part.matrix @ x[columns]
        cost = self._reduced[columns] + part.matrix.T @ self._duals[rows]
        return replace(part, cost=cost, row_lower=part.row_lower - held, row_upper=part.row_upper - held)

    def plan(self, effort: Effort, allowance: float) -> Array:
        """A value for every integer. The windows together may miss their optima by ``allowance``."""
        x, program = self._relaxed.copy(), self._program
        growing = np.flatnonzero(self._growing)
        start = back = 0
        while start < self._count:
            first, end = max(start - back, 0), start + self._length + self._overlap
            columns = np.concatenate([self._columns.between(first, end), growing])
            part = self._part(columns, self._rows.between(first, end), x)
            raised = self._growing[columns]
            part = replace(
                part,
                cost=np.where(raised, program.cost[columns], part.cost),
                lower=np.where(raised, np.minimum(x[columns], part.upper), part.lower),
            )
            try:
                # Past the time limit, any plan is better than none.
                hurried = Effort() if effort.seconds_left else highs.ANY_SOLUTION
                slack = allowance * self._length / self._count
                found = highs.solve(part, hurried, mip_abs_gap=slack, **_LEAN).x
            except Unsolved:
                if first == 0 or back >= 8 * self._length:
                    raise
                back = 2 * back or self._length
                continue
            x[columns] = np.where(part.integer, found.round(), found)
            start, back = start + self._length, 0
        return x

    def bound(self, effort: Effort, allowance: float) -> float:
        """No plan costs less: the rows that join windows, or hold a column of the whole horizon, are only priced."""
        program, matrix = self._program, self._program.matrix
        window = np.where(self._periods == WHOLE, WHOLE, self._periods // self._length)[matrix.indices]
        filled = np.diff(matrix.indptr) > 0
        inside = np.zeros(len(filled), dtype=bool)
        low, high = (ends.reduceat(window, matrix.indptr[:-1][filled]) for ends in (np.minimum, np.maximum))
        inside[filled] = (low == high) & (low != WHOLE)
        inside[self._rows.between(WHOLE, 0)] = False
        total = program.objective(self._relaxed)
        for start in range(0, self._count, self._length):
            columns, rows = (each.between(start, start + self._length) for each in (self._columns, self._rows))
            x = self._relaxed[columns]
            if not effort.seconds_left or abs(x - x.round())[program.integer[columns]].max(initial=0) < 1e-6:
                continue
            part = self._part(columns, rows[inside[rows]], self._relaxed)
            slack = allowance * self._length / self._count
            try:
                found = highs.solve(part, replace(effort, gap=0.0), mip_abs_gap=slack, **_LEAN)
            except Unsolved:
                continue
            total += max(found.bound - part.objective(x), 0.0)
        return total
