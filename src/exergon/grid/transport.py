"""Heat carried through one side of a grid: lost to the soil along pipes, and mixed at nodes.

Enthalpies h are in J/kg, counted from that of water at the soil's temperature. Along a pipe they decay:

    h_out = h_in · exp(−N),   with N = U·L / (cp·|ṁ|) transfer units

All that flows into a node mixes there, and enters the pipes that leave it:

    h_node = (Σ |ṁ|·h_out + Q_fed) / ṁ_node,   with ṁ_node = Σ |ṁ| + ṁ_fed

At given flows this is linear in the nodes' enthalpies, and is solved for all nodes and periods at once.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.network import Network
from exergon.grid.graph import Graph

HEAT_CAPACITY = 4186.0
"""cp of water in J/(kg·K), for where a per cent does not matter."""
_STILL = 1e-30
"""kg/s. It keeps N finite in a pipe without flow."""


@dataclass(frozen=True)
class Fed:
    """What enters one side of the grid from outside it. Nodes × periods."""

    flow: Array
    """ṁ_fed, in kg/s."""
    heat: Array
    """Q_fed, in W."""


def _solve(network: Network, terms: Array) -> Array:
    """The x of x[target] = terms[target] + Σ weight·x[source]."""
    return network.spread(terms[:, None])[:, 0]


class Transport:
    """``flows`` are the pipes' ṁ, and ``cooling`` their U·L/cp, both in kg/s."""

    def __init__(self, graph: Graph, flows: Array, cooling: Array, fed: Fed) -> None:
        self._graph = graph
        self.flows = flows
        forwards = np.maximum(flows, 0.0)
        backwards = np.maximum(-flows, 0.0)
        inflow = fed.flow + graph.into_ends @ forwards + graph.into_starts @ backwards
        self._per_inflow = ratio(np.ones(1), inflow, 0.0)

        # Each pipe's share of all that flows into its end, or into its start if it runs backwards.
        self._share_at_end = forwards * self._per_inflow[graph.ends]
        self._share_at_start = backwards * self._per_inflow[graph.starts]

        self._transfer_units = cooling / np.maximum(abs(flows), _STILL)
        self._kept = self._kept_within_period()
        self._heat_network = graph.network(self._share_at_end * self._kept, self._share_at_start * self._kept)
        self.nodes = self._mixed(fed)
        """Each node's h."""

    def _kept_within_period(self) -> Array:
        """The share of each pipe's h_in that is in its h_out."""
        kept: Array = np.exp(-self._transfer_units) * (self.flows != 0)
        return kept

    def _mixed(self, fed: Fed) -> Array:
        return _solve(self._heat_network, fed.heat * self._per_inflow)

    def _at_inlets(self, of_nodes: Array) -> Array:
        """For each pipe, the value at the node from which its water comes; zero if none does."""
        graph = self._graph
        return np.where(self.flows > 0, of_nodes[graph.starts], of_nodes[graph.ends] * (self.flows < 0))

    def _into_nodes(self, of_pipes: Array) -> Array:
        """For each node, the values of the pipes that lead to it, each by its share of all that flows in."""
        graph = self._graph
        at_ends, at_starts = self._share_at_end * of_pipes, self._share_at_start * of_pipes
        mixed: Array = graph.into_ends @ at_ends + graph.into_starts @ at_starts
        return mixed

    def summed_on_the_way(self, of_pipes: Array) -> Array:
        """For each node, the mean over its water of the sum of these values along the way that it came."""
        return _solve(self._graph.network(self._share_at_end, self._share_at_start), self._into_nodes(of_pipes))

    @cached_property
    def entering(self) -> Array:
        """Each pipe's h_in. Still water is at the soil's temperature."""
        return self._at_inlets(self.nodes)

    @cached_property
    def leaving(self) -> Array:
        """Each pipe's h_out."""
        leaving: Array = self.entering * self._kept
        return leaving

    @property
    def at_starts(self) -> Array:
        return np.where(self.flows > 0, self.entering, self.leaving)

    @property
    def at_ends(self) -> Array:
        return np.where(self.flows > 0, self.leaving, self.entering)

    @property
    def mean(self) -> Array:
        """Over each pipe's length: h_in·(1 − exp(−N))/N."""
        return self.entering * ratio(-np.expm1(-self._transfer_units), self._transfer_units, 1.0)

    @property
    def loss(self) -> Array:
        """The W that each pipe loses to the soil."""
        loss: Array = abs(self.flows) * (self.entering - self.leaving)
        return loss

    @property
    def _warming(self) -> Array:
        """Each pipe's d h_out / d ln ṁ."""
        warming: Array = self.leaving * self._transfer_units * (self.flows != 0)
        return warming

    def response(self, drawn: Array, per_enthalpy: Array, free: Fed | None = None) -> Array:
        """The change δh at each node, if each draws ``drawn`` more kg/s, less ``per_enthalpy`` times its own δh.

        More flow comes from upstream in the pipes' present shares w, and cools less on its way. To first order,

            δṁ_node = drawn − per_enthalpy·δh_node + Σ w·δṁ_downstream
            δh_node = Σ w·exp(−N)·δh_upstream + gain·δṁ_node/ṁ_node,   with gain = Σ w·N·h_out

        For a tree that makes this Newton's method. Where some feeders cannot give more, ``free`` is what the others
        feed in.
        """
        graph = self._graph
        at_end, at_start = self._share_at_end, self._share_at_start
        warming = self._warming
        gains = np.zeros(self.nodes.shape)
        if free is not None:
            # Only the free feeders' water grows, so w is each pipe's share of that, and the blend moves towards it.
            free_part = _solve(graph.network(at_end, at_start), free.flow * self._per_inflow)
            per_free_part = ratio(np.ones(1), free_part, 0.0)
            at_end = at_end * free_part[graph.starts] * per_free_part[graph.ends]
            at_start = at_start * free_part[graph.ends] * per_free_part[graph.starts]
            warming = warming + self.leaving
            gains = free.heat * self._per_inflow * per_free_part - self.nodes * (free_part > 0)
        gains += graph.into_ends @ (at_end * warming) + graph.into_starts @ (at_start * warming)

        # One network holds both equations: its first unknowns are the δh, and the others the δṁ.
        count = len(self.nodes)
        enthalpies = np.arange(count)
        flows = count + enthalpies
        heat, mass = self._heat_network, graph.network(at_end, at_start)
        both = Network(
            size=2 * count,
            sources=np.concatenate([heat.sources, flows[mass.targets], flows, enthalpies]),
            targets=np.concatenate([heat.targets, flows[mass.sources], enthalpies, flows]),
            weights=np.concatenate([heat.weights, mass.weights, gains * self._per_inflow, -per_enthalpy]),
        )
        return _solve(both, np.concatenate([np.zeros_like(drawn), drawn]))[:count]
