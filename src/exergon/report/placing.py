"""Where to draw the nodes of a graph that has no coordinates. Places are nodes × (x, y)."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from exergon.arrays import Array

Ends = NDArray[np.intp]
"""Links × (start, end), by the nodes' numbers."""

_MOST_FOR_SCALING = 1500
"""It takes time by the cube of the nodes. A larger mesh is drawn as a tree."""
_POWER_OF_WEIGHT = -0.75
"""Gives a link's wanted length. A link of a sixth of the weight is about four times as long."""
_JITTER = 0.1
"""Parts the nodes that scaling puts in one place."""
_ROUNDS_OF_MAJORISATION = 120
_LEAST_DISTANCE = 1e-9
_COLUMNS_ON_A_PAGE = 9
_ASPECT = 1.25
"""Columns over the root of the nodes, for a plant too large for that."""
_TOO_WIDE = 1.6
"""A layout so many times wider than the page is turned upright."""
_CELLS_PER_LINK = 1.1
_CELLS_PER_NODE = 2
"""At least, so that there is room to step aside."""
_ROUNDS_OF_STEPPING_ASIDE = 3
_BOXES_LOOKED_AT = 6
"""Within so many cells of a node."""
_HALF_A_BOX = 0.4
"""In cells."""
_OWN_END = 0.01
"""The share of a link at each end where a box is its own."""
_COST_OF_HIDING = 3
"""A link that passes behind a box is as bad as one so many cells longer."""


def _scaled(distances: Array) -> Array:
    """Classical multidimensional scaling."""
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    sizes, axes = np.linalg.eigh(-centred / 2)
    largest_two = slice(None, -3, -1)
    return np.asarray(axes[:, largest_two] * np.sqrt(abs(sizes[largest_two])), dtype=float)


def _heights_in_tree(parents: Sequence[int], root: int) -> Array:
    """Each leaf has a row of its own, and a branch lies in that of its first leaf."""
    children: list[list[int]] = [[] for _ in parents]
    for node, parent in enumerate(parents):
        if parent >= 0:
            children[parent].append(node)
    heights = np.zeros(len(parents))
    waiting = [root]
    row = 0
    while waiting:
        node = waiting.pop()
        heights[node] = -row
        if not children[node]:
            row += 1
        waiting += children[node]
    return heights


def network(nodes: Sequence[str], starts: Sequence[str], ends: Sequence[str], lengths: Array, root: str) -> Array:
    """A tree grows to the right, by distance. A mesh is laid out so that distances on the page are like its own."""
    from scipy.sparse import csgraph, csr_array

    number = {name: row for row, name in enumerate(nodes)}
    rows = [number[name] for name in starts]
    columns = [number[name] for name in ends]
    links = csr_array((lengths, (rows, columns)), shape=(len(nodes), len(nodes)))
    has_loops = len(starts) >= len(nodes)
    if has_loops and 2 < len(nodes) <= _MOST_FOR_SCALING:
        return _scaled(csgraph.shortest_path(links, directed=False))
    distances, parents = csgraph.dijkstra(links, directed=False, indices=number[root], return_predecessors=True)
    return np.column_stack([distances, _heights_in_tree(parents.tolist(), number[root])])


def _spread_out(count: int, ends: Ends, weights: Array) -> Array:
    """Places whose distances are like those along the links, by stress majorisation. The longest way lies along x."""
    from scipy.sparse import csgraph

    lengths = np.full((count, count), np.inf)
    np.minimum.at(lengths, tuple(ends.T), weights**_POWER_OF_WEIGHT)
    wanted = csgraph.shortest_path(lengths, directed=False)
    wanted[np.isinf(wanted)] = wanted[np.isfinite(wanted)].max() + 1  # between parts that no link joins

    pull = 1 / (wanted + np.eye(count)) ** 2 - np.eye(count)  # 1/d², and none of a node on itself
    inverse_laplacian = np.linalg.pinv(np.diag(pull.sum(axis=1)) - pull)
    places = _scaled(wanted) + np.random.default_rng(0).normal(0, _JITTER, (count, 2))
    for _ in range(_ROUNDS_OF_MAJORISATION):
        distances = np.linalg.norm(places[:, None] - places, axis=2)
        push = pull * wanted / (distances + _LEAST_DISTANCE)
        places = inverse_laplacian @ (push.sum(axis=1)[:, None] * places - push @ places)

    _, _, principal_axes = np.linalg.svd(places, full_matrices=False)
    turned: Array = places @ principal_axes.T
    return turned


def on_grid(count: int, ends: Ends, weights: Array) -> Array:
    """A cell of its own for each node, near those that it has links to, by the links' ``weights``."""
    from scipy.optimize import linear_sum_assignment

    places = _spread_out(count, ends, weights)
    widest = max(_COLUMNS_ON_A_PAGE, round(_ASPECT * count**0.5))
    if np.ptp(places[:, 0]) > _TOO_WIDE * widest:
        places = places[:, ::-1]
    places -= places.min(axis=0)

    width, height = places.max(axis=0)
    columns = min(round(width * _CELLS_PER_LINK) + 1, widest)
    rows = min(round(height * _CELLS_PER_LINK) + 1, 2 * widest)
    rows = max(rows, math.ceil(_CELLS_PER_NODE * count / columns))
    places *= np.array([columns - 1, rows - 1]) / np.maximum([width, height], 1.0)

    cells = np.indices((columns, rows)).reshape(2, -1).T.astype(float)
    _, nearest_cells = linear_sum_assignment(((places[:, None] - cells) ** 2).sum(axis=2))
    places = cells[nearest_cells]
    for _ in range(_ROUNDS_OF_STEPPING_ASIDE):
        for node in range(count):
            _step_aside(places, node, cells, ends, weights)
    return _without_empty_lines(places)


def _without_empty_lines(places: Array) -> Array:
    ranks = [np.unique(along_axis, return_inverse=True)[1] for along_axis in places.T]
    return np.column_stack(ranks).astype(float)


def _boxes_crossed(places: Array, ends: Ends, boxes: Array) -> Array:
    """For each link, how many of the ``boxes`` it passes behind."""
    start = places[ends[:, 0], None]
    along = places[ends[:, 1], None] - start
    share = ((boxes - start) * along).sum(axis=2) / (along**2).sum(axis=2)  # of the link, where it is nearest
    distance = np.linalg.norm(boxes - start - share[..., None] * along, axis=2)
    is_crossed = (share > _OWN_END) & (share < 1 - _OWN_END) & (distance < _HALF_A_BOX)
    return np.asarray(is_crossed.sum(axis=1), dtype=float)


def _step_aside(places: Array, node: int, cells: Array, ends: Ends, weights: Array) -> None:
    """To the free cell nearby where its links are shortest, and where the fewest pass behind a box."""
    adjacent = cells[abs(cells - places[node]).max(axis=1) <= 1]
    free = [cell for cell in adjacent if not (places == cell).all(axis=1).any()]
    own = (ends == node).any(axis=1)
    around = abs(places - places[node]).max(axis=1) <= _BOXES_LOOKED_AT

    def clutter(cell: Array) -> float:
        places[node] = cell
        lengths = np.linalg.norm(places[ends[own, 0]] - places[ends[own, 1]], axis=1)
        own_links_hidden = weights[own] @ _boxes_crossed(places, ends[own], places[around])
        links_that_it_hides = weights @ _boxes_crossed(places, ends, cell[None])
        return float(weights[own] @ lengths + _COST_OF_HIDING * (own_links_hidden + links_that_it_hides))

    places[node] = min([places[node].copy(), *free], key=clutter)
