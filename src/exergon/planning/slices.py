"""The part of a program that one rolling plan sees, given what the plans before it have carried out.

A row of one period is in sight when that period is. A row that sums over a day, a month or the horizon is in sight
when any of its periods is. The past counts in it as it was, and of the time beyond sight nothing is known but bounds:

- In a limit, that time counts as helping as much as it can. So a most is used up as it comes, and a least is put off.
- In an account, such as that of a tariff's tiers, it counts as nothing. So the amount so far sets the price.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from exergon.arrays import Array, Indices
from exergon.errors import InputError
from exergon.planning.clashes import Rule
from exergon.planning.foresight import Sight
from exergon.planning.program import WHOLE, ByPeriod, Layout, Program, Solved
from exergon.planning.spans import spans

_NO_BOUND = 1e8
"""kW or kWh. A larger bound was meant as none, and would swamp the sums that it is taken out of."""
_TIGHTENINGS = 3
"""A bound passes one row each time: from a machine to its output, from a demand to a boiler, from that to its fuel."""


@dataclass(frozen=True)
class Slice:
    """The ``program`` has these ``columns`` and ``rows`` of the whole one."""

    program: Program
    columns: Indices
    rows: Indices


class Slices:
    """Ask for each plan's slice in turn, and carry it out before the next. ``x`` and ``duals`` gather the result."""

    def __init__(self, program: Program, layout: Layout) -> None:
        self._program = replace(program, lower=program.lower.copy(), upper=program.upper.copy())
        self._layout = layout
        self._columns = ByPeriod(layout.column_periods)
        self._rows = ByPeriod(layout.row_periods)
        self._check_looks_back()
        has_sums = (layout.row_periods == WHOLE).any() or (layout.column_periods == WHOLE).any()
        self._sums = _Sums(program, layout) if has_sums else None
        self.x = np.zeros(len(program.cost))
        self.duals = np.zeros(len(program.row_lower))

    def _check_looks_back(self) -> None:
        """A period's row must hold nothing that is settled later, but for one column such as a peak."""
        layout, entries = self._layout, self._program.matrix.tocoo()
        of_row, of_column = layout.row_periods[entries.row], layout.column_periods[entries.col]
        is_open = np.bincount(entries.row, of_column == WHOLE, len(layout.row_periods)) > 1
        is_open[entries.row[of_column > of_row]] = True
        is_open[layout.row_periods == WHOLE] = False
        for block in layout.rows:
            if is_open[block.indices].any():
                rule = Rule(block.rule or block.kind, block.owner)
                raise InputError(f"{rule} ties a period to later ones, so it cannot roll", ("rolling",))

    def in_sight(self, sight: Sight) -> Slice:
        columns = self._columns.between(sight.first, sight.end)
        rows = self._rows.between(sight.first, sight.end)
        if self._sums:
            self._sums.see(columns)
            columns = np.concatenate([columns, self._sums.columns_in(sight)])
        self.x[columns] = 0.0
        part = self._program.part(columns, rows)
        past = self._program.matrix[rows] @ self.x
        own = Slice(replace(part, row_lower=part.row_lower - past, row_upper=part.row_upper - past), columns, rows)
        return self._sums.added_to(own, sight) if self._sums else own

    def with_values(self, part: Slice, values: Array) -> Array:
        """All the columns. Those that are not carried out are set again by the next plan."""
        self.x[part.columns] = values
        return self.x

    def carry_out(self, part: Slice, solved: Solved, sight: Sight) -> None:
        self.with_values(part, solved.x)
        self.duals[part.rows] = solved.duals
        if self._sums:
            done = self._columns.between(sight.first, sight.next_first)
            self._sums.count(done, self.x[done])
            self._keep_peaks(self._rows.between(sight.first, sight.next_first))

    def _keep_peaks(self, rows: Indices) -> None:
        """These rows go out of sight. What they ask of a column of the whole horizon stays, as its bound."""
        program, matrix = self._program, self._program.matrix[rows]
        entries = matrix.tocoo()
        is_peak = self._layout.column_periods[entries.col] == WHOLE
        row, column, factor = entries.row[is_peak], entries.col[is_peak], entries.data[is_peak]
        rest = (matrix @ self.x)[row] - factor * self.x[column]
        ends = (program.row_lower[rows][row] - rest) / factor, (program.row_upper[rows][row] - rest) / factor
        np.maximum.at(program.lower, column, np.minimum(*ends))
        np.minimum.at(program.upper, column, np.maximum(*ends))


class _Sums:
    """The rows and columns that belong to no one period, and running totals of those rows."""

    def __init__(self, program: Program, layout: Layout) -> None:
        self._rows = np.flatnonzero(layout.row_periods == WHOLE)
        self._columns = np.flatnonzero(layout.column_periods == WHOLE)
        self._lower, self._upper = program.row_lower[self._rows], program.row_upper[self._rows]
        matrix = program.matrix[self._rows]
        self._by_column = matrix.T.tocsr()
        self._firsts, self._lasts = spans(program, layout, self._rows, self._columns)
        self._is_account = np.diff(matrix[:, self._columns].indptr) > 0
        self._past = np.zeros(len(self._rows))
        self._is_seen = layout.column_periods == WHOLE
        self._lowest = program.lower
        self._highest = _tightened(program, layout) if len(self._rows) else program.upper
        self._to_come = self._reach(np.flatnonzero(~self._is_seen))

    def _reach(self, columns: Indices) -> Array:
        """The least and the most that these columns can add to each row, and how many of them have no such end."""
        entries = self._by_column[columns].tocoo()
        ends = np.array([self._lowest[columns][entries.row], self._highest[columns][entries.row]])
        ends = np.where(entries.data > 0, ends, ends[::-1])
        is_endless = abs(ends) > _NO_BOUND
        terms = (*(np.where(is_endless, 0.0, ends) * entries.data), *is_endless)
        return np.array([np.bincount(entries.col, each, len(self._rows)) for each in terms])

    def see(self, columns: Indices) -> None:
        self._to_come = self._to_come - self._reach(columns[~self._is_seen[columns]])
        self._is_seen[columns] = True

    def count(self, columns: Indices, values: Array) -> None:
        self._past += self._by_column[columns].T @ values

    def _are_in(self, sight: Sight) -> NDArray[np.bool_]:
        """For the rows, and then for the columns."""
        return (self._firsts < sight.end) & (self._lasts >= sight.first)

    def columns_in(self, sight: Sight) -> Indices:
        return self._columns[np.flatnonzero(self._are_in(sight)[len(self._rows) :])]

    def added_to(self, part: Slice, sight: Sight) -> Slice:
        from scipy.sparse import vstack

        rows = np.flatnonzero(self._are_in(sight)[: len(self._rows)])
        least, most, endless_below, endless_above = self._to_come[:, rows]
        goes_on = (self._lasts[rows] >= sight.end) & ~self._is_account[rows]
        least = np.where(goes_on, np.where(endless_below, -np.inf, least), 0.0)
        most = np.where(goes_on, np.where(endless_above, np.inf, most), 0.0)
        program = replace(
            part.program,
            matrix=vstack([part.program.matrix, self._by_column[part.columns][:, rows].T], format="csr"),
            row_lower=np.append(part.program.row_lower, self._lower[rows] - self._past[rows] - most),
            row_upper=np.append(part.program.row_upper, self._upper[rows] - self._past[rows] - least),
        )
        return Slice(program, part.columns, np.append(part.rows, self._rows[rows]))


def _tightened(program: Program, layout: Layout) -> Array:
    """The columns' upper bounds, lowered to what the periods' rows allow: no more fuel is bought than can be burnt."""
    from scipy.sparse import vstack

    rows = np.flatnonzero(layout.row_periods != WHOLE)
    entries = vstack([program.matrix[rows], -program.matrix[rows]], format="coo")  # so that each row is an "at most"
    limits = np.concatenate([program.row_upper[rows], -program.row_lower[rows]])
    rises = (entries.data > 0) & np.isfinite(program.lower)[entries.col]
    row, column, factor = entries.row[rises], entries.col[rises], entries.data[rises]
    upper = program.upper.copy()
    for _ in range(_TIGHTENINGS):
        smallest = entries.data * np.where(entries.data > 0, program.lower[entries.col], upper[entries.col])
        room = limits - np.bincount(entries.row, smallest, len(limits))
        np.minimum.at(upper, column, program.lower[column] + room[row] / factor)
    return upper
