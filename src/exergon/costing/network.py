"""Solves ``x[target] = source_term + Σ weight · x[source]`` on one graph, for many states at once.

Arrays here have the state as their last axis.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exergon.arrays import Array
from exergon.costing.structure import reachable

Indices = NDArray[np.intp]

_DENSE_UP_TO = 120
_FEW_STATES = 16
_NEGLIGIBLE = 1e-12


def summation(rows: Sequence[int] | Indices, columns: Sequence[int] | Indices, shape: tuple[int, int]) -> Any:
    """The matrix that adds item ``columns[k]`` into total ``rows[k]``; sparse if it is large."""
    if shape[0] * shape[1] > 20_000:
        from scipy.sparse import csr_array

        return csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)
    cells = np.asarray(rows, dtype=np.intp) * shape[1] + np.asarray(columns, dtype=np.intp)
    return np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape).astype(float)


@dataclass(frozen=True)
class Network:
    """``weights`` is edges × states. No two edges join the same pair of nodes."""

    size: int
    sources: Indices
    targets: Indices
    weights: Array

    def with_edges(self, sources: Indices, targets: Indices, weights: Array) -> Network:
        joined = zip((self.sources, self.targets, self.weights), (sources, targets, weights), strict=True)
        return Network(self.size, *(np.concatenate(pair) for pair in joined))

    def only(self, keep: NDArray[np.bool_]) -> Network:
        return Network(self.size, self.sources[keep], self.targets[keep], self.weights[keep])

    def passed_on(self) -> Array:
        """The share of each node's value that goes to other nodes, nodes × states."""
        edges = len(self.sources)
        total: Array = summation(self.sources, np.arange(edges), (self.size, edges)) @ self.weights
        return total

    def spread(self, injected: Array) -> Array:
        """What each node accumulates of ``injected``, which is nodes × kinds × states."""
        return self._solve(injected, self.sources, self.targets)

    def reach(self, ends: Array) -> Array:
        """The share of each node's value that arrives at the nodes marked in ``ends``, nodes × kinds × states."""
        return self._solve(ends, self.targets, self.sources)

    def trapped(self, state: int) -> list[int]:
        """The nodes from which nothing ever leaves the network."""
        weights = self.weights[:, state]
        upstream: dict[int, list[int]] = defaultdict(list)
        for edge in np.flatnonzero(abs(weights) > _NEGLIGIBLE):
            upstream[int(self.targets[edge])].append(int(self.sources[edge]))
        leaking = abs(1 - np.bincount(self.sources, weights, self.size)) > _NEGLIGIBLE
        return sorted(set(range(self.size)) - reachable(np.flatnonzero(leaking).tolist(), upstream))

    def _solve(self, terms: Array, sources: Indices, targets: Indices) -> Array:
        states = self.weights.shape[1]
        terms = terms if terms.shape[2] == states else np.broadcast_to(terms, (*terms.shape[:2], states))
        method = _by_elimination if states > _FEW_STATES else _dense if self.size <= _DENSE_UP_TO else _sparse
        with np.errstate(all="ignore"):
            solution = method(sources, targets, self.weights, terms)
            singular = np.flatnonzero(~np.isfinite(solution).all(axis=(0, 1)))
            if singular.size:
                # A loop that nothing leaves has no unique solution, even with nothing in it: open it.
                weights = self.weights[:, singular]
                for column, state in enumerate(singular):
                    weights[np.isin(self.sources, self.trapped(int(state))), column] = 0.0
                solution[..., singular] = method(sources, targets, weights, terms[..., singular])
        return solution


def _dense(sources: Indices, targets: Indices, weights: Array, terms: Array) -> Array:
    size, _, states = terms.shape
    matrices = np.zeros((states, size, size))
    matrices[:, targets, sources] = -weights.T
    matrices.reshape(states, -1)[:, :: size + 1] += 1.0
    try:
        return np.asarray(np.linalg.solve(matrices, terms.transpose(2, 0, 1)).transpose(1, 2, 0), dtype=float)
    except np.linalg.LinAlgError:
        return np.full(terms.shape, np.nan)


def _sparse(sources: Indices, targets: Indices, weights: Array, terms: Array) -> Array:
    from scipy.sparse import csc_array, eye_array
    from scipy.sparse.linalg import splu

    size = len(terms)
    solution = np.full(terms.shape, np.nan)
    for state in range(terms.shape[2]):
        matrix = eye_array(size, format="csc") - csc_array((weights[:, state], (targets, sources)), (size, size))
        try:
            # The columns sum to at most one, so the diagonal is a safe pivot and keeps the factors sparse.
            factors = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01)
        except RuntimeError:
            continue
        solution[..., state] = factors.solve(np.array(terms[..., state]))
    return solution


def _by_elimination(sources: Indices, targets: Indices, weights: Array, terms: Array) -> Array:
    """Gaussian elimination on the graph, with each step done for all states in one array operation.

    The matrix is as sparse as the plant, so this takes far less arithmetic than a stack of dense solves.
    """
    into: list[dict[int, Array]] = [{} for _ in terms]
    out_of: list[set[int]] = [set() for _ in terms]
    for source, target, weight in zip(sources.tolist(), targets.tolist(), weights, strict=True):
        into[target][source] = weight
        out_of[source].add(target)
    solution = np.array(terms)
    queue = [(len(into[node]) * len(out_of[node]), node) for node in range(len(terms))]
    heapq.heapify(queue)
    order = []
    while queue:
        expected_fill, node = heapq.heappop(queue)
        if (fill := len(into[node]) * len(out_of[node])) > expected_fill:
            heapq.heappush(queue, (fill, node))
            continue
        order.append(node)
        if node in into[node]:
            gain = 1 / (1 - into[node].pop(node))
            out_of[node].remove(node)
            into[node] = {source: weight * gain for source, weight in into[node].items()}
            solution[node] *= gain
        for source in into[node]:
            out_of[source].remove(node)
        for target in out_of[node]:
            onward = into[target].pop(node)
            solution[target] += onward * solution[node]
            for source, weight in into[node].items():
                bypass = weight * onward
                into[target][source] = bypass + into[target][source] if source in into[target] else bypass
                out_of[source].add(target)
    for node in reversed(order):
        for source, weight in into[node].items():
            solution[node] += weight * solution[source]
    return solution
