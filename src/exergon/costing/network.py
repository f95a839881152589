"""The cost network: each node's value is what enters it from outside, plus shares of the values of other nodes.

    x[target] = injected[target] + Σ weight · x[source]

The sum is over the edges that end at the target. This is the cost system of Torres and Valero (2021, §4), kept as a
graph. One graph serves many states at once, each with weights of its own. Arrays have the state as their last axis.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from exergon.arrays import Array, Indices, Mask, some
from exergon.costing import linear_systems
from exergon.costing.structure import reachable

_NEGLIGIBLE = 1e-12
"""A share that is round-off."""
_MOST_DENSE_CELLS = 20_000
"""A summation matrix up to this size stays dense, which spares a small plant the import of SciPy."""


def summation(rows: Sequence[int] | Indices, columns: Sequence[int] | Indices, shape: tuple[int, int]) -> Any:
    """The matrix that adds item ``columns[k]`` into total ``rows[k]``; sparse if it is large."""
    totals, items = shape
    if totals * items > _MOST_DENSE_CELLS:
        from scipy.sparse import csr_array

        return csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)
    cells = np.asarray(rows, dtype=np.intp) * items + np.asarray(columns, dtype=np.intp)
    counts = np.bincount(cells, minlength=totals * items)
    return counts.reshape(shape).astype(float)


@dataclass(frozen=True)
class Network:
    """Nodes numbered from zero, and the edges between them. No two edges join the same pair of nodes."""

    size: int
    """The number of nodes."""
    sources: Indices
    """The node at which each edge starts."""
    targets: Indices
    """The node at which each edge ends."""
    weights: Array
    """The share of its source's value that each edge carries, edges × states."""

    @property
    def states(self) -> int:
        return int(self.weights.shape[1])

    def with_edges(self, sources: Indices, targets: Indices, weights: Array) -> Network:
        return Network(
            self.size,
            np.concatenate([self.sources, sources]),
            np.concatenate([self.targets, targets]),
            np.concatenate([self.weights, weights]),
        )

    def only(self, keep: Mask) -> Network:
        """With the edges that ``keep`` marks, and no others."""
        return Network(self.size, self.sources[keep], self.targets[keep], self.weights[keep])

    def passed_on(self) -> Array:
        """The share of each node's value that goes to other nodes, nodes × states."""
        if self.states == 1:  # which needs no matrix
            return np.bincount(self.sources, self.weights[:, 0], self.size)[:, None].astype(float, copy=False)
        edges = len(self.sources)
        by_source = summation(self.sources, np.arange(edges), (self.size, edges))
        total: Array = by_source @ self.weights
        return total

    def spread(self, injected: Array) -> Array:
        """What each node accumulates of ``injected``. Both are nodes × kinds × states."""
        return self._solve(injected, self.sources, self.targets)

    def reach(self, ends: Array) -> Array:
        """The share of each node's value that arrives at the nodes marked in ``ends``, nodes × kinds × states.

        This is :meth:`spread` with every edge turned round.
        """
        return self._solve(ends, self.targets, self.sources)

    def trapped(self, state: int) -> list[int]:
        """The nodes from which nothing ever leaves the network."""
        weights = self.weights[:, state]
        feeders: dict[int, list[int]] = defaultdict(list)
        for edge in np.flatnonzero(abs(weights) > _NEGLIGIBLE):
            feeders[int(self.targets[edge])].append(int(self.sources[edge]))
        passed_on = np.bincount(self.sources, weights, self.size)
        leaking = np.flatnonzero(abs(1 - passed_on) > _NEGLIGIBLE).tolist()
        with_a_way_out = reachable(leaking, feeders)
        return sorted(set(range(self.size)) - with_a_way_out)

    def _solve(self, terms: Array, sources: Indices, targets: Indices) -> Array:
        nodes, kinds, states = terms.shape
        if states != self.states:  # one column stands for all the states
            terms = np.broadcast_to(terms, (nodes, kinds, self.states))
        method = linear_systems.method_for(self.size, self.states)
        with np.errstate(all="ignore"):
            solution = method(sources, targets, self.weights, terms)
            is_finite = np.isfinite(solution)
            if some(is_finite) < is_finite.size:
                singular = np.flatnonzero(~is_finite.all(axis=(0, 1)))
                opened = self._weights_without_closed_loops(singular)
                solution[..., singular] = method(sources, targets, opened, terms[..., singular])
        return solution

    def _weights_without_closed_loops(self, states: Indices) -> Array:
        """Edges × these states. A loop that nothing leaves has no unique solution, even with nothing in it."""
        weights = self.weights[:, states]
        for column, state in enumerate(states):
            in_a_loop = np.isin(self.sources, self.trapped(int(state)))
            weights[in_a_loop, column] = 0.0
        return weights
