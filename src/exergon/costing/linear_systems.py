"""Three ways to solve a network's equations (U − W)·x = terms, each the quickest for one size of job.

U is the unit matrix, and W[target, source] the weight of an edge. Each method takes the edges' ``sources`` and
``targets``, their ``weights`` (edges × states) and the ``terms`` (nodes × kinds × states). It returns x in the shape
of the terms, with values that are not finite where the equations have no unique solution.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator

import numpy as np

from exergon.arrays import Array, Indices

Method = Callable[[Indices, Indices, Array, Array], Array]

_FEW_STATES = 16
"""Elimination pays Python's overhead once an edge, however many states there are. More than these repay that."""
_MOST_DENSE_NODES = 120
"""A dense solve grows with the cube of the nodes. Beyond these, setting up sparse factors is worth its cost."""
_PIVOT_THRESHOLD = 0.01
"""The diagonal is the pivot unless it is below this share of its column's largest entry. No node passes on more than
it has, so the diagonal is safe, and it keeps the factors sparse."""


def method_for(nodes: int, states: int) -> Method:
    if states > _FEW_STATES:
        return by_elimination
    return by_dense_factors if nodes <= _MOST_DENSE_NODES else by_sparse_factors


def by_dense_factors(sources: Indices, targets: Indices, weights: Array, terms: Array) -> Array:
    """A stack of full matrices, one a state, in one call. If one is singular, no state is solved."""
    nodes, _, states = terms.shape
    matrices = np.zeros((states, nodes, nodes))
    matrices[:, targets, sources] = -weights.T
    diagonals = matrices.reshape(states, -1)[:, :: nodes + 1]
    diagonals += 1.0
    try:
        by_state = np.linalg.solve(matrices, terms.transpose(2, 0, 1))
    except np.linalg.LinAlgError:
        return np.full(terms.shape, np.nan)
    return np.asarray(by_state.transpose(1, 2, 0), dtype=float)


def by_sparse_factors(sources: Indices, targets: Indices, weights: Array, terms: Array) -> Array:
    """Sparse LU factors, one state after the other."""
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import splu

    nodes, _, states = terms.shape
    solution = np.full(terms.shape, np.nan)
    # The entries of U and of −W, column by column. SciPy takes longer to add two matrices than to factor the sum.
    diagonal = np.arange(nodes)
    rows, columns = np.concatenate([diagonal, targets]), np.concatenate([diagonal, sources])
    order = np.lexsort((rows, columns))
    column_starts = np.searchsorted(columns[order], np.arange(nodes + 1))
    for state in range(states):
        entries = np.concatenate([np.ones(nodes), -weights[:, state]])
        matrix = csc_array((entries[order], rows[order], column_starts.copy()), (nodes, nodes))
        matrix.eliminate_zeros()
        try:
            factors = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=_PIVOT_THRESHOLD)
        except RuntimeError:  # singular
            continue
        solution[..., state] = factors.solve(np.array(terms[..., state]))
    return solution


def by_substitution(sources: Indices, targets: Indices, weights: Array, terms: Array) -> Array:
    """For one very large network with few loops, such as one through time. ``weights`` has a number for each edge,
    and ``terms`` is nodes × kinds.

    With each node after its sources, the matrix is triangular. Where loops spoil that, the nodes of each keep their own
    order, which should therefore be that of time.
    """
    from scipy.sparse import csc_array, csr_array
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import splu, spsolve_triangular

    count = len(terms)
    nodes = np.arange(count)
    sources, targets = sources.astype(np.int32), targets.astype(np.int32)  # as SciPy would, after slower steps
    # SciPy numbers the loops, and the nodes that are in none, with the sources first. Only the speed rests on that.
    _, place = connected_components(csr_array((weights, (targets, sources)), (count, count)), connection="strong")
    is_triangular = np.bincount(place).max() == 1 and (place[sources] < place[targets]).all()
    if not is_triangular:
        place[place.argsort(kind="stable")] = nodes
    cells = np.concatenate([place, place[targets]]), np.concatenate([place, place[sources]])
    matrix = csc_array((np.concatenate([np.ones(count), -weights]), cells), (count, count))
    ordered = np.empty(terms.shape)
    ordered[place] = terms
    if is_triangular:
        solved = spsolve_triangular(matrix, ordered, unit_diagonal=True, overwrite_A=True, overwrite_b=True)
    else:
        solved = splu(matrix, permc_spec="NATURAL", diag_pivot_thresh=0.0, relax=1, panel_size=1).solve(ordered)
    return np.asarray(solved[place], dtype=float)


def by_elimination(sources: Indices, targets: Indices, weights: Array, terms: Array) -> Array:
    """Gaussian elimination on the graph, with each step done for all states in one array operation.

    The matrix is as sparse as the plant, so this takes far less arithmetic than a stack of dense solves.
    """
    graph = _ShrinkingGraph(sources, targets, weights, terms)
    eliminated = []
    for node in graph.cheapest_first():
        graph.eliminate(node)
        eliminated.append(node)
    # A node's equation names only nodes that were eliminated after it, so backwards each is known in its turn.
    for node in reversed(eliminated):
        graph.substitute(node)
    return graph.values


class _ShrinkingGraph:
    """The equations x[node] = values[node] + Σ weight · x[source], from which one node after another is taken out."""

    def __init__(self, sources: Indices, targets: Indices, weights: Array, terms: Array) -> None:
        self.values: Array = np.array(terms)
        """Each equation's constant term, which :meth:`substitute` turns into its solution."""
        self._weights_into: list[dict[int, Array]] = [{} for _ in terms]
        """For each node, the weight of the edge from each source."""
        self._targets_of: list[set[int]] = [set() for _ in terms]
        for source, target, weight in zip(sources.tolist(), targets.tolist(), weights, strict=True):
            self._weights_into[target][source] = weight
            self._targets_of[source].add(target)

    def _fill(self, node: int) -> int:
        """The number of edges that it takes to bypass the node."""
        return len(self._weights_into[node]) * len(self._targets_of[node])

    def cheapest_first(self) -> Iterator[int]:
        """Every node once, in an order that adds few edges (Markowitz's rule). Eliminate each before the next."""
        queue = [(self._fill(node), node) for node in range(len(self.values))]
        heapq.heapify(queue)
        while queue:
            fill_when_queued, node = heapq.heappop(queue)
            fill = self._fill(node)
            if fill > fill_when_queued:
                heapq.heappush(queue, (fill, node))
            else:
                yield node

    def eliminate(self, node: int) -> None:
        """Put the node's equation into those of its targets, so that its sources feed them directly."""
        if node in self._weights_into[node]:
            self._remove_own_loop(node)
        feeding = self._weights_into[node]
        for source in feeding:
            self._targets_of[source].remove(node)
        for target in self._targets_of[node]:
            into_target = self._weights_into[target]
            onward = into_target.pop(node)
            self.values[target] += onward * self.values[node]
            for source, weight in feeding.items():
                bypass = weight * onward
                into_target[source] = bypass + into_target[source] if source in into_target else bypass
                self._targets_of[source].add(target)

    def _remove_own_loop(self, node: int) -> None:
        """x = b + w·x is x = b / (1 − w): what comes back to a node multiplies all that enters it."""
        returning = self._weights_into[node].pop(node)
        self._targets_of[node].remove(node)
        gain = 1 / (1 - returning)
        self._weights_into[node] = {source: weight * gain for source, weight in self._weights_into[node].items()}
        self.values[node] *= gain

    def substitute(self, node: int) -> None:
        """Solve an eliminated node, whose sources are solved."""
        for source, weight in self._weights_into[node].items():
            self.values[node] += weight * self.values[source]
