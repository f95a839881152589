"""A long program whose tiers fall anew each day or month, one such interval at a time.

The relaxation says little of a falling tier, so a search of the whole horizon has to try each interval's choice with
all the others'. But the intervals hardly depend on one another. What joins them, such as a store's level, is priced by
the duals. Each then makes its own choice, and together they give a Lagrangian bound, as the ``windows`` do.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from exergon.arrays import Array, Indices
from exergon.planning import highs
from exergon.planning.highs import Effort, Unsolved
from exergon.planning.linear import solve_linear
from exergon.planning.program import WHOLE, ByPeriod, Layout, Program, Solved
from exergon.planning.spans import spans

_MOST_ROUNDS = 3
"""The first has the prices of the relaxation, and each later one those of the plan before it."""
_APART = -1
"""The interval of a column or a row that lies in none, or joins several."""


@dataclass(frozen=True)
class _Interval:
    """Its ``rows`` hold no ``columns`` but its own."""

    columns: Indices
    rows: Indices


def solve(program: Program, layout: Layout, effort: Effort) -> Solved | None:
    """None unless the integers lie in several intervals, and their choices fit together. It may miss the gap."""
    intervals = _intervals(program, layout)
    if not intervals:
        return None
    best, bound = None, -np.inf
    with suppress(Unsolved):
        priced = solve_linear(program.relaxed(), layout)
        for _ in range(_MOST_ROUNDS):
            x, new_bound = _choose(program, intervals, priced, effort)
            bound = max(bound, new_bound)
            if best and np.array_equal(x[program.integer].round(), priced.x[program.integer].round()):
                break
            priced = solve_linear(program.fixing(program.integer, x), layout)
            if best is None or priced.bound < best.bound:
                best = priced
            if best.bound - bound <= effort.gap * abs(best.bound):
                break
    return replace(best, bound=min(bound, best.bound)) if best else None


def _choose(program: Program, intervals: list[_Interval], priced: Solved, effort: Effort) -> tuple[Array, float]:
    """Each interval's best columns at the duals of a linear program, and a cost that no plan can beat."""
    assert priced.duals is not None
    x, bound = priced.x.copy(), priced.bound
    reduced_costs = program.cost - program.matrix.T @ priced.duals
    model = highs.KeptModel()
    for interval in intervals:
        part = program.part(interval.columns, interval.rows)
        part = replace(part, cost=reduced_costs[interval.columns] + part.matrix.T @ priced.duals[interval.rows])
        found = model.solve(part, replace(effort, gap=0.0))
        bound += found.bound - part.objective(priced.x[interval.columns])
        x[interval.columns] = found.x
    return x, bound


def _intervals(program: Program, layout: Layout) -> list[_Interval]:
    """Empty if there is only one, or if an integer lies in none."""
    if not any(block.kind == "tier_reached" for block in layout.columns):
        return []
    of_column = _interval_of_each_column(program, layout)
    if of_column.max() < 1 or (of_column[program.integer] == _APART).any():
        return []
    entries = program.matrix.tocoo()
    of_row = np.full(len(program.row_lower), _APART)
    of_row[entries.row] = of_column[entries.col]
    of_row[entries.row[of_row[entries.row] != of_column[entries.col]]] = _APART
    columns, rows = ByPeriod(of_column), ByPeriod(of_row)
    return [_Interval(columns.between(n, n + 1), rows.between(n, n + 1)) for n in range(of_column.max() + 1)]


def _interval_of_each_column(program: Program, layout: Layout) -> Indices:
    """An interval is the periods that a whole-horizon integer bears on. Those that overlap are one."""
    rows, columns = np.flatnonzero(layout.row_periods == WHOLE), np.flatnonzero(layout.column_periods == WHOLE)
    firsts, lasts = layout.column_periods.copy(), layout.column_periods.copy()
    firsts[columns], lasts[columns] = (ends[len(rows) :] for ends in spans(program, layout, rows, columns))
    of_period = np.full(layout.period_count, _APART)
    choices = columns[program.integer[columns]]
    number, reached = _APART, -1
    for first, last in sorted(zip(firsts[choices].tolist(), lasts[choices].tolist(), strict=True)):
        if first > reached:
            number += 1
        of_period[first : last + 1] = number
        reached = max(reached, last)
    return np.where(of_period[firsts] == of_period[lasts], of_period[firsts], _APART)
