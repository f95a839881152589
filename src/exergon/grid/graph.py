"""A grid's nodes and pipes as a spanning tree, and the loops that the other pipes close."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exergon.arrays import Array
from exergon.costing.network import Network, summation
from exergon.errors import InputError, listing

Indices = NDArray[np.intp]
MAX_LOOPS = 2000


class Graph:
    """A ``forced`` pipe has a pump that sets its flow. Flows are positive from ``starts`` to ``ends``."""

    def __init__(
        self,
        nodes: Sequence[str],
        pipes: Sequence[str],
        starts: Indices,
        ends: Indices,
        forced: NDArray[np.bool_],
        root: int,
    ) -> None:
        self.nodes, self.pipes = nodes, pipes
        self.starts, self.ends, self.root = starts, ends, root
        self.branches = self._span(~forced)
        """Every node but the root, outwards: with its parent, its pipe, and +1 if that points away from the root."""
        if len(self.branches) + 1 < len(nodes):
            self._refuse(forced)
        chords = np.setdiff1d(np.flatnonzero(~forced), [pipe for _, _, pipe, _ in self.branches])
        if len(chords) > MAX_LOOPS:
            raise InputError(f"a grid can have at most {MAX_LOOPS:,} loops", ("pipes",))
        self.forced = np.flatnonzero(forced)
        self.loops, self.forced_loops = self._loops(chords), self._loops(self.forced)
        """Loops × pipes: +1 or −1 by the pipe's direction in the loop."""
        directed = np.concatenate([starts * len(nodes) + ends, ends * len(nodes) + starts])
        pairs, which = np.unique(directed, return_inverse=True)
        self._edges = divmod(pairs, len(nodes))
        self._by_edge = summation(which, np.arange(len(which)), (len(pairs), len(which)))
        self.into_ends, self.into_starts = self.gathering(ends), self.gathering(starts)

    def _span(self, usable: NDArray[np.bool_]) -> list[tuple[int, int, int, float]]:
        beside: list[list[tuple[int, int, float]]] = [[] for _ in self.nodes]
        for pipe in np.flatnonzero(usable).tolist():
            start, end = int(self.starts[pipe]), int(self.ends[pipe])
            beside[start].append((end, pipe, 1.0))
            beside[end].append((start, pipe, -1.0))
        order, seen, branches = [self.root], {self.root}, []
        for parent in order:
            for node, pipe, sign in beside[parent]:
                if node not in seen:
                    seen.add(node)
                    order.append(node)
                    branches.append((node, parent, pipe, sign))
        return branches

    def _refuse(self, forced: NDArray[np.bool_]) -> None:
        reached = {self.root, *(node for node, *_ in self._span(np.ones(len(forced), dtype=bool)))}
        if lost := [name for node, name in enumerate(self.nodes) if node not in reached]:
            raise InputError(f"no pipes lead from {self.nodes[self.root]} to {listing(lost)}", ("pipes",))
        names = listing(self.pipes[pipe] for pipe in np.flatnonzero(forced).tolist())
        raise InputError(
            f"recirculation belongs on one pipe of a ring, but without {names} the grid is cut", ("pipes",)
        )

    def _loops(self, chords: Indices) -> Any:
        if not len(chords):
            return np.zeros((0, len(self.pipes)))
        from scipy.sparse import csr_array

        injected = np.zeros((len(self.nodes), len(chords)))
        injected[self.ends[chords], np.arange(len(chords))] = 1.0
        injected[self.starts[chords], np.arange(len(chords))] = -1.0
        flows = self.tree_flows(injected)
        flows[chords, np.arange(len(chords))] = 1.0
        return csr_array(flows.T)

    @cached_property
    def loop_products(self) -> Any:
        """Turns a number for each pipe into the flattened matrix of loops · diag(numbers) · loopsᵀ."""
        from scipy.sparse import csr_array

        by_pipe, count = self.loops.tocsc(), self.loops.shape[0]
        entries = []
        for pipe in range(len(self.pipes)):
            span = slice(*by_pipe.indptr[pipe : pipe + 2])
            loops, signs = by_pipe.indices[span].astype(np.intp), by_pipe.data[span]
            cells = np.add.outer(loops * count, loops).ravel()
            entries.append((np.outer(signs, signs).ravel(), cells, np.full(len(cells), pipe)))
        values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        return csr_array((values, (rows, columns)), shape=(count * count, len(self.pipes)))

    def gathering(self, nodes: Indices) -> Any:
        """The matrix that adds up items at their ``nodes``."""
        return summation(nodes, np.arange(len(nodes)), (len(self.nodes), len(nodes)))

    def tree_flows(self, injected: Array) -> Array:
        """The flows that carry what is ``injected`` at the nodes, with none in the pipes that close loops."""
        surplus, flows = injected.copy(), np.zeros((len(self.pipes), injected.shape[1]))
        for node, parent, pipe, sign in reversed(self.branches):
            flows[pipe] = -sign * surplus[node]
            surplus[parent] += surplus[node]
        return flows

    def levels(self, drops: Array) -> Array:
        """Each node's level above the root's, given each pipe's drop from its start to its end."""
        levels = np.zeros((len(self.nodes), drops.shape[1]))
        for node, parent, pipe, sign in self.branches:
            levels[node] = levels[parent] - sign * drops[pipe]
        return levels

    def network(self, forwards: Array, backwards: Array) -> Network:
        """With a weight for each pipe in each direction."""
        weights = self._by_edge @ np.concatenate([forwards, backwards])
        return Network(len(self.nodes), self._edges[0], self._edges[1], weights).only(weights.any(axis=1))
