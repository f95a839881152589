"""The structure of a set of equations: what it leaves free, what it fixes twice, and the order to solve it in.

This is the Dulmage–Mendelsohn decomposition of the graph that joins each equation (a row) to its unknowns (columns).
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter

from exergon.equations.algebra import Unknown
from exergon.equations.graphs import largest_matching, strong_components
from exergon.equations.relations import Equation


@dataclass(frozen=True)
class Subsystem:
    """Equations that must be solved together, and as many unknowns."""

    equations: list[Equation]
    unknowns: list[Unknown]


class Incidence:
    """Matches each equation with an unknown that it is to solve. ``missing`` and ``surplus`` count those left over."""

    def __init__(self, equations: Sequence[Equation], unknowns: Sequence[Unknown]) -> None:
        self.equations = equations
        self.unknowns = unknowns
        column_of = {unknown: column for column, unknown in enumerate(unknowns)}
        self._columns_in = [sorted(column_of[unknown] for unknown in equation.unknowns) for equation in equations]
        self._solves = largest_matching(self._columns_in)
        self._solved_by = {column: row for row, column in self._solves.items()}
        self.missing = len(unknowns) - len(self._solves)
        self.surplus = len(equations) - len(self._solves)

    def free(self) -> list[Unknown]:
        """The unknowns that the equations do not determine."""
        rows_with = defaultdict(list)
        for row, columns in enumerate(self._columns_in):
            for column in columns:
                rows_with[column].append(row)

        def worked_out_from(column: int) -> list[int]:
            return [self._solves[row] for row in rows_with[column]]

        unmatched = [column for column in range(len(self.unknowns)) if column not in self._solved_by]
        return [self.unknowns[column] for column in _reachable(unmatched, worked_out_from)]

    def conflicting(self) -> list[Equation]:
        """The equations that fix the same unknowns more than once. Removing any one of them removes a surplus."""
        unmatched = [row for row in range(len(self.equations)) if row not in self._solves]
        return [self.equations[row] for row in _reachable(unmatched, self._needs)]

    def blocks(self) -> list[Subsystem]:
        """The smallest sets that must be solved together, each after those that it needs.

        Of the blocks that are ready the smallest goes first, so that a large one can guess from more that is known.
        """
        needs = [self._needs(row) for row in range(len(self.equations))]
        block_of = strong_components(needs)
        rows_in: dict[int, list[int]] = defaultdict(list)
        sorter: TopologicalSorter[int] = TopologicalSorter()
        for row, block in enumerate(block_of):
            rows_in[block].append(row)
            earlier = {block_of[needed] for needed in needs[row]} - {block}
            sorter.add(block, *earlier)

        sorter.prepare()
        ready: list[tuple[int, list[int]]] = []  # a heap of each block's size and rows
        ordered = []
        while sorter.is_active():
            for block in sorter.get_ready():
                heapq.heappush(ready, (len(rows_in[block]), rows_in[block]))
            _, rows = heapq.heappop(ready)
            sorter.done(block_of[rows[0]])
            ordered.append(self._subsystem(rows))
        return ordered

    def _needs(self, row: int) -> list[int]:
        """The rows that solve the unknowns of this one."""
        return [self._solved_by[column] for column in self._columns_in[row]]

    def _subsystem(self, rows: Sequence[int]) -> Subsystem:
        columns = sorted(self._solves[row] for row in rows)
        return Subsystem([self.equations[row] for row in rows], [self.unknowns[column] for column in columns])


def _reachable(starts: Iterable[int], neighbours: Callable[[int], Iterable[int]]) -> list[int]:
    found = set(starts)
    waiting = list(found)
    while waiting:
        fresh = set(neighbours(waiting.pop())) - found
        found |= fresh
        waiting.extend(fresh)
    return sorted(found)
