"""Where to draw the nodes of a graph that has no coordinates."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from exergon.arrays import Array

_MOST_FOR_SCALING = 1500


def _scaled(distances: Array) -> Array:
    """Classical multidimensional scaling."""
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    sizes, axes = np.linalg.eigh(-centred / 2)
    return np.asarray(axes[:, :-3:-1] * np.sqrt(abs(sizes[:-3:-1])), dtype=float)


def network(nodes: Sequence[str], starts: Sequence[str], ends: Sequence[str], lengths: Array, root: str) -> Array:
    """A tree grows to the right, by distance. A mesh is laid out so that distances on the page are like its own."""
    from scipy.sparse import csgraph, csr_array

    index = {name: row for row, name in enumerate(nodes)}
    links = csr_array((lengths, ([index[n] for n in starts], [index[n] for n in ends])), shape=(len(nodes),) * 2)
    if len(nodes) <= len(starts) and 2 < len(nodes) <= _MOST_FOR_SCALING:
        return _scaled(csgraph.shortest_path(links, directed=False))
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


def _spread_out(count: int, ends: NDArray[np.intp], weights: Array) -> Array:
    """Places whose distances are like those along the links, by stress majorisation."""
    from scipy.sparse import csgraph

    lengths = np.full((count, count), np.inf)
    np.minimum.at(lengths, tuple(ends.T), weights**-0.75)
    distances = csgraph.shortest_path(lengths, directed=False)
    distances[np.isinf(distances)] = distances[np.isfinite(distances)].max() + 1
    pull = 1 / (distances + np.eye(count)) ** 2 - np.eye(count)
    places = _scaled(distances) + np.random.default_rng(0).normal(0, 0.1, (count, 2))
    solve = np.linalg.pinv(np.diag(pull.sum(axis=1)) - pull)
    for _ in range(120):
        push = pull * distances / (np.linalg.norm(places[:, None] - places, axis=2) + 1e-9)
        places = solve @ (push.sum(axis=1)[:, None] * places - push @ places)
    turned: Array = places @ np.linalg.svd(places, full_matrices=False)[2].T
    return turned


def on_grid(count: int, ends: NDArray[np.intp], weights: Array) -> Array:
    """A cell of its own for each node, near those that it has links to, by the links' ``weights``."""
    from scipy.optimize import linear_sum_assignment

    places = _spread_out(count, ends, weights)
    widest = max(9, round(1.25 * count**0.5))
    places = places[:, ::-1] if np.ptp(places[:, 0]) > 1.6 * widest else places
    places -= places.min(axis=0)
    columns = min(round(places[:, 0].max() * 1.1) + 1, widest)
    rows = max(min(round(places[:, 1].max() * 1.1) + 1, 2 * widest), -(-2 * count // columns))
    places *= np.array([columns - 1, rows - 1]) / np.maximum(places.max(axis=0), 1.0)
    cells = np.indices((columns, rows)).reshape(2, -1).T.astype(float)
    places = cells[linear_sum_assignment(((places[:, None] - cells) ** 2).sum(axis=2))[1]]
    for _ in range(3):
        for node in range(count):
            _step_aside(places, node, cells, ends, weights)
    return np.column_stack([np.unique(axis, return_inverse=True)[1] for axis in places.T]).astype(float)


def _step_aside(places: Array, node: int, cells: Array, ends: NDArray[np.intp], weights: Array) -> None:
    """To the free cell nearby where its links are shortest, and where the fewest pass behind a box."""
    near = cells[abs(cells - places[node]).max(axis=1) <= 1]
    free = [cell for cell in near if not (places == cell).all(axis=1).any()]
    own, around = (ends == node).any(axis=1), abs(places - places[node]).max(axis=1) <= 6

    def hidden(links: NDArray[np.intp], boxes: Array) -> Array:
        start, along = places[links[:, 0], None], (places[links[:, 1]] - places[links[:, 0]])[:, None]
        share = ((boxes - start) * along).sum(axis=2) / (along**2).sum(axis=2)
        off = np.linalg.norm(boxes - start - share[..., None] * along, axis=2)
        return np.asarray(((share > 0.01) & (share < 0.99) & (off < 0.4)).sum(axis=1), dtype=float)

    def clutter(cell: Array) -> float:
        places[node] = cell
        lengths = np.linalg.norm(places[ends[own, 0]] - places[ends[own, 1]], axis=1)
        behind = weights[own] @ hidden(ends[own], places[around]) + weights @ hidden(ends, cell[None])
        return float(weights[own] @ lengths + 3 * behind)

    places[node] = min([places[node].copy(), *free], key=clutter)
