"""A grid's nodes and pipes as a spanning tree, and the loops that the other pipes close.

Any flows that conserve mass are the tree's flows plus one flow round each loop. The pipes that close loops are called
chords. Flows are positive from a pipe's start to its end.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from exergon.arrays import Array, Indices, Mask
from exergon.costing.network import Network, summation
from exergon.errors import InputError, listing

MAX_LOOPS = 2000
"""Each step of the hydraulics solves a dense matrix of loops × loops."""


@dataclass(frozen=True, slots=True)
class Branch:
    """The tree's pipe that leads to a node from its parent, which is nearer to the root."""

    node: int
    parent: int
    pipe: int
    sign: float
    """+1 if the pipe starts at the parent, and −1 if it ends there."""


class Graph:
    """A ``forced`` pipe has a pump that sets its flow, so it closes a loop whose flow is known."""

    def __init__(
        self, nodes: Sequence[str], pipes: Sequence[str], starts: Indices, ends: Indices, forced: Mask, root: int
    ) -> None:
        self.nodes = nodes
        self.pipes = pipes
        self.starts = starts
        self.ends = ends
        self.root = root
        self.forced = np.flatnonzero(forced)

        self.branches = self._span(~forced)
        """To every node but the root, outwards."""
        if len(self.branches) + 1 < len(nodes):
            raise self._why_cut()
        chords = np.setdiff1d(np.flatnonzero(~forced), [branch.pipe for branch in self.branches])
        if len(chords) > MAX_LOOPS:
            raise InputError(f"a grid can have at most {MAX_LOOPS:,} loops", ("pipes",))

        self.loop_count = len(chords)
        """Of those whose flow is free."""
        self.loops = self._loops(chords)
        """B, loops × pipes: +1 or −1 by the pipe's direction in the loop. B·Δp adds up each loop's drops."""
        self.forced_loops = self._loops(self.forced)
        self.along_loops = self.loops.T
        """Bᵀ, which turns flows round the loops into flows in the pipes. Transposing anew costs more than using it."""
        self.along_forced_loops = self.forced_loops.T
        self.into_ends = self.gathering(ends)
        self.into_starts = self.gathering(starts)

        # An edge joins two nodes in one direction. Pipes that lie side by side share theirs.
        directed = np.concatenate([starts * len(nodes) + ends, ends * len(nodes) + starts])
        edges, edge_of = np.unique(directed, return_inverse=True)
        self._edge_sources, self._edge_targets = divmod(edges, len(nodes))
        self._by_edge = summation(edge_of, np.arange(len(directed)), (len(edges), len(directed)))

    def _span(self, usable: Mask) -> list[Branch]:
        """Breadth first from the root, which keeps the loops short."""
        leading_from: list[list[Branch]] = [[] for _ in self.nodes]
        for pipe in np.flatnonzero(usable).tolist():
            start, end = int(self.starts[pipe]), int(self.ends[pipe])
            leading_from[start].append(Branch(end, start, pipe, 1.0))
            leading_from[end].append(Branch(start, end, pipe, -1.0))
        queue = [self.root]
        seen = {self.root}
        branches = []
        for parent in queue:
            for branch in leading_from[parent]:
                if branch.node not in seen:
                    seen.add(branch.node)
                    queue.append(branch.node)
                    branches.append(branch)
        return branches

    def _why_cut(self) -> InputError:
        """The error for a tree that does not reach every node."""
        with_forced = self._span(np.ones(len(self.pipes), dtype=bool))
        reached = {self.root, *(branch.node for branch in with_forced)}
        if lost := [name for node, name in enumerate(self.nodes) if node not in reached]:
            return InputError(f"no pipes lead from {self.nodes[self.root]} to {listing(lost)}", ("pipes",))
        names = listing(self.pipes[pipe] for pipe in self.forced.tolist())
        return InputError(
            f"recirculation belongs on one pipe of a ring, but without {names} the grid is cut", ("pipes",)
        )

    def _loops(self, chords: Indices) -> Any:
        """Each loop is the way of a unit flow through its chord, and back to the chord's start through the tree."""
        if not len(chords):
            return np.zeros((0, len(self.pipes)))
        from scipy.sparse import csr_array

        loops = np.arange(len(chords))
        injected = np.zeros((len(self.nodes), len(chords)))
        injected[self.ends[chords], loops] = 1.0
        injected[self.starts[chords], loops] = -1.0
        flows = self.tree_flows(injected)
        flows[chords, loops] = 1.0
        return csr_array(flows.T)

    @cached_property
    def loop_products(self) -> Any:
        """The matrix that turns a number for each pipe into B·diag(numbers)·Bᵀ, flattened."""
        from scipy.sparse import csr_array

        by_pipe = self.loops.tocsc()
        signs, cells, pipes = [], [], []
        for pipe in range(len(self.pipes)):
            entries = slice(by_pipe.indptr[pipe], by_pipe.indptr[pipe + 1])
            its_loops = by_pipe.indices[entries].astype(np.intp)
            its_signs = by_pipe.data[entries]
            signs.append(np.outer(its_signs, its_signs).ravel())
            cells.append(np.add.outer(its_loops * self.loop_count, its_loops).ravel())
            pipes.append(np.full(len(its_loops) ** 2, pipe))
        places = np.concatenate(cells), np.concatenate(pipes)
        return csr_array((np.concatenate(signs), places), shape=(self.loop_count**2, len(self.pipes)))

    def meshes_of(self, pipes: Indices) -> Array:
        """For each of these a row, with 1 for all pipes that it shares a ring with, itself or by way of others."""
        if not (self.loop_count and pipes.size):
            return np.zeros((len(pipes), len(self.pipes)))
        from scipy.sparse.csgraph import connected_components

        members = abs(self.loops)
        _, mesh_of_loop = connected_components(members @ members.T, directed=False)
        mesh_of_pipe = np.full(len(self.pipes), -1)
        loops, their_pipes = members.nonzero()
        mesh_of_pipe[their_pipes] = mesh_of_loop[loops]
        return np.where(mesh_of_pipe >= 0, mesh_of_pipe[pipes, None] == mesh_of_pipe, 0.0)

    def gathering(self, nodes: Indices) -> Any:
        """The matrix that adds up items at their ``nodes``."""
        return summation(nodes, np.arange(len(nodes)), (len(self.nodes), len(nodes)))

    def tree_flows(self, injected: Array) -> Array:
        """The flows that carry what is ``injected`` at the nodes, with none in the chords."""
        surplus = injected.copy()
        flows = np.zeros((len(self.pipes), injected.shape[1]))
        for branch in reversed(self.branches):
            flows[branch.pipe] = -branch.sign * surplus[branch.node]
            surplus[branch.parent] += surplus[branch.node]
        return flows

    def levels(self, drops: Array) -> Array:
        """Each node's pressure above the root's, given each pipe's drop from its start to its end."""
        levels = np.zeros((len(self.nodes), drops.shape[1]))
        for branch in self.branches:
            levels[branch.node] = levels[branch.parent] - branch.sign * drops[branch.pipe]
        return levels

    def network(self, forwards: Array, backwards: Array) -> Network:
        """With a weight for each pipe in each direction."""
        weights = self._by_edge @ np.concatenate([forwards, backwards])
        return Network(len(self.nodes), self._edge_sources, self._edge_targets, weights).only(weights.any(axis=1))
