"""Reads the places and the heights of a grid's nodes."""

from __future__ import annotations

import math

import numpy as np

from exergon.arrays import Array
from exergon.grid import schema
from exergon.grid.graph import Graph
from exergon.grid.read.roster import Roster
from exergon.grid.read.spelling import unconnected
from exergon.grid.wording import named
from exergon.measures import ANY, LENGTH
from exergon.notes import Notes
from exergon.reading.inputs import Inputs, Values

_HIGHEST_ABOVE_PLANT = 50.0
"""m. Beside a plant with no elevation, a greater one is taken to count from the sea and not from the plant."""


class Places:
    """``positions`` are the nodes' x and y, or NaN."""

    def __init__(self, inputs: Inputs, entry: schema.Nodes, graph: Graph) -> None:
        self._graph = graph
        nodes = {name: node for node, name in enumerate(graph.nodes)}
        keys = ["name", "node", "x", "y", "elevation"]
        roster = Roster(inputs, "nodes", entry, list(entry.model_extra or ()), keys, named=True)
        for item, name in enumerate(roster.names):
            if name not in nodes:
                raise roster.fault(item, "name", unconnected(name, nodes))
        self._listed = [nodes[name] for name in roster.names]
        self._elevation = roster.numbers("elevation", LENGTH, ANY, math.nan)

        self.positions = np.full((len(nodes), 2), np.nan)
        self.positions[self._listed] = np.column_stack([roster.coordinates("x"), roster.coordinates("y")])
        is_missing = np.isnan(self.positions)
        if is_missing.any() and not is_missing.all():
            unplaced = named(graph.nodes, np.any(is_missing, axis=1))
            inputs.notes.warn(f"The map does not use the nodes' x and y, since {unplaced} lack them.")

    def elevations(self, values: Values, notes: Notes) -> Array:
        """A column. A node without one is level with the node before it."""
        graph = self._graph
        elevation = np.full(len(graph.nodes), np.nan)
        elevation[self._listed] = self._elevation(values)[:, 0]
        if np.isnan(elevation).all():
            notes.assume("nodes.elevation", "all level", "No node has an elevation.")
            return np.zeros((len(elevation), 1))
        if np.isnan(elevation[graph.root]):
            elevation[graph.root] = self._guess_at_root(elevation, notes)
        is_missing = np.isnan(elevation)
        if is_missing.any():
            value = f"level with the node before at {named(graph.nodes, is_missing)}"
            notes.assume("nodes.elevation", value, "They have no elevation.")
        for branch in graph.branches:
            if is_missing[branch.node]:
                elevation[branch.node] = elevation[branch.parent]
        return elevation[:, None]

    def _guess_at_root(self, elevation: Array, notes: Notes) -> float:
        graph = self._graph
        nearest = next(branch.node for branch in graph.branches if not np.isnan(elevation[branch.node]))
        counts_from_sea = abs(elevation[nearest]) > _HIGHEST_ABOVE_PLANT
        guess = float(elevation[nearest]) if counts_from_sea else 0.0
        taken = f"{LENGTH.show(guess)}, like {graph.nodes[nearest]}" if counts_from_sea else LENGTH.show(guess)
        notes.warn(f"The pressure is held at {graph.nodes[graph.root]}, which has no elevation; it is put at {taken}.")
        return guess
