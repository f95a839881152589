"""Two searches of a graph, which is given as the list of each vertex's neighbours.

SciPy has both, but its import takes longer than all the rest of a small plant's run. Neither recurses, so a chain of
equations can be of any length.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

Neighbours = Sequence[Sequence[int]]


def largest_matching(columns_in: Neighbours) -> dict[int, int]:
    """A column of its own for as many rows as possible, by row (Pothen and Fan 1990).

    Each round looks for a way to a free column from every row that has none, and passes no row twice.
    """
    row_of: dict[int, int] = {}
    waiting = list(range(len(columns_in)))
    while True:
        passed: set[int] = set()
        still_waiting = [row for row in waiting if not _make_room(row, columns_in, row_of, passed)]
        if len(still_waiting) == len(waiting):
            return {row: column for column, row in row_of.items()}
        waiting = still_waiting


def _make_room(start: int, columns_in: Neighbours, row_of: dict[int, int], passed: set[int]) -> bool:
    """Gives the row a column, if need be that of another row, which then takes a third's, and so on."""
    rows = [start]
    wanted: list[int] = []  # the column that each of the rows would take from the next
    untried = [iter(columns_in[start])]
    while rows:
        is_new = rows[-1] not in passed
        passed.add(rows[-1])
        free = [column for column in columns_in[rows[-1]] if column not in row_of] if is_new else []
        if free:
            row_of.update(zip([*wanted, free[0]], rows, strict=True))
            return True
        column = next((column for column in untried[-1] if row_of[column] not in passed), None)
        if column is None:
            del rows[-1], untried[-1], wanted[-1:]
        else:
            wanted.append(column)
            rows.append(row_of[column])
            untried.append(iter(columns_in[row_of[column]]))
    return False


def strong_components(successors: Neighbours) -> list[int]:
    """For each vertex, a label that it shares with just those that it reaches and is reached from (Kosaraju)."""
    predecessors: list[list[int]] = [[] for _ in successors]
    for vertex, following in enumerate(successors):
        for successor in following:
            predecessors[successor].append(vertex)

    seen: set[int] = set()
    finished: list[int] = []
    for vertex in range(len(successors)):
        finished += _depth_first(vertex, successors, seen)

    seen.clear()
    labels = [0] * len(successors)
    for first in reversed(finished):
        for vertex in _depth_first(first, predecessors, seen):
            labels[vertex] = first
    return labels


def _depth_first(start: int, neighbours: Neighbours, seen: set[int]) -> Iterator[int]:
    """The vertices that are reached and were not ``seen`` before, each after all that were found through it."""
    if start in seen:
        return
    seen.add(start)
    path = [(start, iter(neighbours[start]))]
    while path:
        vertex, untried = path[-1]
        following = next((each for each in untried if each not in seen), None)
        if following is None:
            path.pop()
            yield vertex
        else:
            seen.add(following)
            path.append((following, iter(neighbours[following])))
