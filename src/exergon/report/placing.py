"""Where to draw the nodes of a graph that has no coordinates."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from exergon.costing.ledger import Array

_MOST_FOR_SCALING = 1500


def network(nodes: Sequence[str], starts: Sequence[str], ends: Sequence[str], lengths: Array, root: str) -> Array:
    """A tree grows to the right, by distance. A mesh is laid out so that distances on the page are like its own."""
    from scipy.sparse import csgraph, csr_array

    index = {name: row for row, name in enumerate(nodes)}
    links = csr_array((lengths, ([index[n] for n in starts], [index[n] for n in ends])), shape=(len(nodes),) * 2)
    if len(nodes) <= len(starts) and 2 < len(nodes) <= _MOST_FOR_SCALING:
        squares = csgraph.shortest_path(links, directed=False) ** 2
        centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
        sizes, axes = np.linalg.eigh(-centred / 2)
        return np.asarray(axes[:, :-3:-1] * np.sqrt(abs(sizes[:-3:-1])), dtype=float)
    distances, parents = csgraph.dijkstra(links, directed=False, indices=index[root], return_predecessors=True)
    children: list[list[int]] = [[] for _ in nodes]
    for node in np.flatnonzero(parents >= 0).tolist():
        children[parents[node]].append(node)
    heights, waiting, row = np.zeros(len(nodes)), [index[root]], 0
    while waiting:
        node = waiting.pop()
        heights[node], row = -row, row + (not children[node])
        waiting += children[node]
    return np.column_stack([distances, heights])
