"""The structure of a set of equations: what it leaves free, what it fixes twice, and the order to solve it in.

This is the Dulmage–Mendelsohn decomposition of the graph that joins each equation to its unknowns.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from graphlib import TopologicalSorter

from exergon.equations.algebra import Unknown
from exergon.equations.relations import Equation


def _graph(rows: Sequence[Sequence[int]], width: int) -> object:
    from scipy.sparse import csr_array

    pairs = [(row, column) for row, columns in enumerate(rows) for column in columns]
    coordinates = ([row for row, _ in pairs], [column for _, column in pairs])
    return csr_array(([1] * len(pairs), coordinates), shape=(len(rows), width))


def _spread(starts: Iterable[int], neighbours: Callable[[int], Iterable[int]]) -> list[int]:
    found = dict.fromkeys(starts)
    queue = list(found)
    for item in queue:
        fresh = [neighbour for neighbour in neighbours(item) if neighbour not in found]
        found |= dict.fromkeys(fresh)
        queue += fresh
    return queue


class Incidence:
    def __init__(self, equations: Sequence[Equation], unknowns: Sequence[Unknown]) -> None:
        from scipy.sparse.csgraph import maximum_bipartite_matching

        self.equations = equations
        self.unknowns = unknowns
        number = {unknown: i for i, unknown in enumerate(unknowns)}
        self._held = [sorted(number[u] for u in e.unknowns) for e in equations]
        matching = maximum_bipartite_matching(_graph(self._held, len(unknowns)), perm_type="column")
        self._solves: dict[int, int] = {row: column for row, column in enumerate(matching.tolist()) if column >= 0}
        self._solved_by = {column: row for row, column in self._solves.items()}
        self.missing = len(unknowns) - len(self._solves)
        self.surplus = len(equations) - len(self._solves)

    def free(self) -> list[Unknown]:
        """The unknowns that the equations do not determine."""
        holders = defaultdict(list)
        for row, columns in enumerate(self._held):
            for column in columns:
                holders[column].append(row)
        unmatched = (column for column in range(len(self.unknowns)) if column not in self._solved_by)
        free = _spread(unmatched, lambda column: (self._solves[row] for row in holders[column]))
        return [self.unknowns[column] for column in sorted(free)]

    def conflicting(self) -> list[Equation]:
        """The equations that fix the same unknowns more than once. Removing any one of them removes a surplus."""
        unmatched = (row for row in range(len(self.equations)) if row not in self._solves)
        rows = _spread(unmatched, lambda row: (self._solved_by[column] for column in self._held[row]))
        return [self.equations[row] for row in sorted(rows)]

    def blocks(self) -> list[tuple[list[Equation], list[Unknown]]]:
        """The smallest sets that must be solved together, each after those that it needs.

        Of the blocks that are ready the smallest goes first, so that a large one can guess from more that is known.
        """
        from scipy.sparse.csgraph import connected_components

        needs = [[self._solved_by[column] for column in columns] for columns in self._held]
        labels = connected_components(_graph(needs, len(needs)), connection="strong")[1].tolist()
        members: dict[int, list[int]] = defaultdict(list)
        sorter: TopologicalSorter[int] = TopologicalSorter()
        for row, label in enumerate(labels):
            members[label].append(row)
            sorter.add(label, *(labels[other] for other in needs[row] if labels[other] != label))
        sorter.prepare()
        ready: list[tuple[int, list[int], int]] = []
        ordered = []
        while sorter.is_active():
            for label in sorter.get_ready():
                heapq.heappush(ready, (len(members[label]), members[label], label))
            _, rows, label = heapq.heappop(ready)
            sorter.done(label)
            columns = sorted(self._solves[row] for row in rows)
            ordered.append(([self.equations[row] for row in rows], [self.unknowns[column] for column in columns]))
        return ordered
