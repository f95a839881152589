"""Reads the places and the heights of a grid's nodes."""

from __future__ import annotations

import math

import numpy as np

from exergon.arrays import Array
from exergon.grid import schema
from exergon.grid.maps.geography import DRAWN
from exergon.grid.read.layout import Layout
from exergon.grid.read.roster import Roster
from exergon.grid.read.spelling import unconnected
from exergon.grid.wording import named
from exergon.measures import ANY, LENGTH
from exergon.notes import Notes
from exergon.reading.inputs import Inputs, Values
from exergon.reading.maps.opening import is_map

FROM_THE_SEA = 50.0
"""m. Beside a place with no elevation, a greater one is taken to count from the sea and not from that place."""


def node_roster(inputs: Inputs, entry: schema.Nodes) -> Roster:
    """Without the points of a map, which are read with the pipes."""
    source = None if is_map(inputs, entry) else entry
    keys = ["name", "node", "x", "y", "elevation"]
    return Roster(inputs, "nodes", source, list(entry.model_extra or ()), keys, named=True)


class Places:
    """``positions`` are the nodes' x and y, or NaN."""

    def __init__(self, inputs: Inputs, entry: schema.Nodes, layout: Layout) -> None:
        self._graph = graph = layout.graph
        roster = node_roster(inputs, entry)
        for item, name in enumerate(roster.names):
            if name not in layout.nodes:
                raise roster.fault(item, "name", unconnected(name, layout.nodes))
        self._listed = [layout.nodes[name] for name in roster.names]
        self._elevation = roster.numbers("elevation", LENGTH, ANY, math.nan)
        self._drawn_elevation = layout.drawn.elevations if layout.drawn else np.full(len(graph.nodes), np.nan)

        self.positions = np.full((len(graph.nodes), 2), np.nan)
        self.positions[self._listed] = np.column_stack([roster.coordinates("x"), roster.coordinates("y")])
        if layout.drawn:
            if not np.isnan(self.positions).all():
                inputs.notes.warn("The nodes' x and y are not used, since the pipes' map places them.")
            self.positions = layout.drawn.geography.nodes[:, DRAWN]
        is_missing = np.isnan(self.positions)
        if is_missing.any() and not is_missing.all():
            unplaced = named(graph.nodes, np.any(is_missing, axis=1))
            inputs.notes.warn(f"The map does not use the nodes' x and y, since {unplaced} lack them.")

    def elevations(self, values: Values, notes: Notes) -> Array:
        """A column. A node without one is level with the node before it."""
        graph = self._graph
        elevation = np.full(len(graph.nodes), np.nan)
        elevation[self._listed] = self._elevation(values)[:, 0]
        elevation = np.where(np.isnan(elevation), self._drawn_elevation, elevation)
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
        counts_from_sea = abs(elevation[nearest]) > FROM_THE_SEA
        guess = float(elevation[nearest]) if counts_from_sea else 0.0
        taken = f"{LENGTH.show(guess)}, like {graph.nodes[nearest]}" if counts_from_sea else LENGTH.show(guess)
        notes.warn(f"The pressure is held at {graph.nodes[graph.root]}, which has no elevation; it is put at {taken}.")
        return guess
