"""Heat carried through one side of a grid: lost to the soil along pipes, and mixed at nodes.

Enthalpies here are counted from that of water at the soil's temperature.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.network import Network
from exergon.grid.graph import Graph


class Transport:
    """``cooling`` is each pipe's U·L/cp in kg/s. ``fed`` kg/s enter at each node, with ``fed_heat`` W."""

    def __init__(self, graph: Graph, flows: Array, cooling: Array, fed: Array, fed_heat: Array) -> None:
        self._graph, self.flows = graph, flows
        forwards, backwards = np.maximum(flows, 0.0), np.maximum(-flows, 0.0)
        self.inflow: Array = fed + graph.into_ends @ forwards + graph.into_starts @ backwards
        self._per_inflow = per_inflow = ratio(np.ones(1), self.inflow, 0.0)
        self._shares = forwards * per_inflow[graph.ends], backwards * per_inflow[graph.starts]
        self._units = cooling / np.maximum(abs(flows), 1e-30)
        self._kept = np.exp(-self._units) * (flows != 0)
        self._network = graph.network(*(share * self._kept for share in self._shares))
        self.nodes: Array = self._network.spread((fed_heat * per_inflow)[:, None])[:, 0]

    @cached_property
    def entering(self) -> Array:
        """Into each pipe. Still water is at the soil's temperature."""
        graph = self._graph
        return np.where(self.flows > 0, self.nodes[graph.starts], self.nodes[graph.ends] * (self.flows < 0))

    @cached_property
    def leaving(self) -> Array:
        leaving: Array = self.entering * self._kept
        return leaving

    @property
    def mean(self) -> Array:
        return self.entering * ratio(-np.expm1(-self._units), self._units, 1.0)

    @property
    def ends(self) -> tuple[Array, Array]:
        """At each pipe's start and at its end."""
        forwards = self.flows > 0
        return np.where(forwards, self.entering, self.leaving), np.where(forwards, self.leaving, self.entering)

    def response(self, drawn: Array, per_enthalpy: Array, free: tuple[Array, Array] | None = None) -> Array:
        """How the nodes' enthalpies change if each draws ``drawn`` more kg/s, less ``per_enthalpy`` times its change.

        More flow comes from upstream in the present proportions. For a tree that makes this Newton's method. Where
        some feeders cannot give more, ``free`` has the kg/s and the W that the others feed in at each node.
        """
        graph, count, heat = self._graph, len(self.nodes), self._network
        shares, warming = self._shares, self.leaving * self._units * (self.flows != 0)
        gains = np.zeros(self.nodes.shape)
        if free is not None:
            # Only the free feeders' water grows, so the blend at each node moves towards it.
            part = graph.network(*shares).spread((free[0] * self._per_inflow)[:, None])[:, 0]
            per_part = ratio(np.ones(1), part, 0.0)
            shares = (
                shares[0] * part[graph.starts] * per_part[graph.ends],
                shares[1] * part[graph.ends] * per_part[graph.starts],
            )
            warming = warming + self.leaving
            gains = free[1] * self._per_inflow * per_part - self.nodes * (part > 0)
        gains += graph.into_ends @ (shares[0] * warming) + graph.into_starts @ (shares[1] * warming)
        mass, own = graph.network(*shares), np.arange(count)
        both = Network(
            2 * count,
            np.concatenate([heat.sources, count + mass.targets, count + own, own]),
            np.concatenate([heat.targets, count + mass.sources, own, count + own]),
            np.concatenate([heat.weights, mass.weights, gains * self._per_inflow, -per_enthalpy]),
        )
        return both.spread(np.concatenate([np.zeros_like(drawn), drawn])[:, None])[:count, 0]
