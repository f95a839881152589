"""Which final products caused the cost that no flow carries to them.

That is the cost of equipment which stands idle, the gain or loss on a sale, and a waste that cannot be charged back.
It goes to the products of the equipment behind it: those of the same period, or else those of the whole horizon.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.balance import Balance
from exergon.costing.ledger import Ledger
from exergon.costing.network import Network
from exergon.costing.structure import Structure
from exergon.costing.traps import opened

_NOTHING = 1e-12
"""A share of a component's cost that is round-off."""


def with_bearers(ledger: Ledger) -> Ledger:
    """With the shares in which the final products bear each component's cost, over the whole horizon.

    They are those in which its product reaches them. A component whose product reaches none takes the shares of
    what it runs on; an idle one, of what it would supply, or else draw on. One that is apart from all the products
    is borne by all, by their exergy.
    """
    structure, mean = ledger.structure, ledger.mean()
    balance = Balance(mean)
    reached = _reached(opened(balance.network, mean), _marks(structure), structure)[:, :, 0]
    bearers = _shares(reached, 0.0)

    linked, carried = _links(structure, balance.flows[:, 0])
    serving_products = balance.product[:, 0] * reached.sum(axis=1)
    # In each, a row has the weights of that component's neighbours.
    neighbourhoods = (
        carried.T,  # those that it runs on, by what they give it
        linked * serving_products,  # those that it would supply, by what they make for the products
        linked,  # those that it would supply, alike
        linked.T,  # those that it would draw on, alike
    )
    while (unknown := ~bearers.any(axis=1)).any():
        for neighbours in neighbourhoods:
            of_neighbours = neighbours[unknown] @ bearers
            if of_neighbours.any():
                bearers[unknown] = _shares(of_neighbours, 0.0)
                break
        else:
            bearers[unknown] = _shares(balance.final_products.T, 1 / len(structure.products))
    return replace(ledger, bearers=bearers)


class Causes:
    """Charges the final products of a ledger that has ``bearers``. ``network`` has no closed loops."""

    def __init__(self, balance: Balance, network: Network) -> None:
        assert balance.ledger.bearers is not None
        self._balance = balance
        self._bearers = balance.ledger.bearers
        self._structure = balance.ledger.structure
        self._outlets = self._structure.of_type("sold", "waste")
        """The flows that leave as no product."""
        # Tracing is the dear part, and is only needed in the states where cost stays at an outlet.
        keeps_cost = 1 - network.passed_on()[self._outlets] > _NOTHING
        is_open = keeps_cost & (balance.flows[self._outlets] > 0)
        self._traced = np.flatnonzero(is_open.any(axis=0))
        self._payers: Mapping[int, Array] = {}
        """For each outlet, the products' shares in the traced states."""
        if self._traced.size:
            now = self._bearers_now(replace(network, weights=network.weights[:, self._traced]))
            self._payers = {outlet: self._of_suppliers(outlet, now) for outlet in self._outlets}

    def charge(self, left: Array) -> Array:
        """What each product pays, products × states, of the cost that is ``left`` at the nodes."""
        at_components = left[self._balance.layout.component_nodes].copy()
        charges = np.zeros(self._balance.final_products.shape)
        for outlet in self._outlets:
            untraced = left[outlet].copy()
            if outlet in self._payers:
                charges[:, self._traced] += self._payers[outlet] * untraced[self._traced]
                untraced[self._traced] = 0.0
            at_components[self._source(outlet)] += untraced
        return charges + self._bearers.T @ at_components

    def _source(self, flow: int) -> int:
        structure = self._structure
        return structure.component_index[structure.sources[structure.flows[flow].name]]

    def _bearers_now(self, network: Network) -> Array:
        """Components × products × states. What goes into a store counts for those who draw on it."""
        structure, marks = self._structure, _marks(self._structure)
        for end in self._balance.ledger.stocks.values():
            flow = structure.flow_index[end]
            marks[flow, :, 0] = self._bearers[self._source(flow)]
        return _shares(_reached(network, marks, structure), self._bearers[:, :, None])

    def _of_suppliers(self, outlet: int, now: Array) -> Array:
        """Products × states: those of all that supplies the component which this flow leaves, by how much it does."""
        structure, source = self._structure, self._source(outlet)
        weights = np.zeros(now.shape[1:])
        for name in structure.components[source].inputs:
            flow = structure.flow_index[name]
            supplier = self._source(flow) if name in structure.sources else source
            weights += now[supplier] * self._balance.flows[flow, self._traced]
        return ratio(weights, weights.sum(axis=0), now[source])


def _marks(structure: Structure) -> Array:
    """Nodes × products × 1, with a one at each product's flows."""
    marks = np.zeros((len(structure.node_names), len(structure.products), 1))
    for number, product in enumerate(structure.products):
        marks[structure.indices_of(product.group.plus), number] = 1.0
    return marks


def _reached(network: Network, marks: Array, structure: Structure) -> Array:
    """The share of each component's cost that arrives at each product's ``marks``: components × products × states."""
    reached = network.reach(marks)[len(structure.flows) :]
    return np.where(reached > _NOTHING, reached, 0.0)


def _links(structure: Structure, exergy: Array) -> tuple[Array, Array]:
    """Components × components, from the row to the column: whether a flow joins them, and the exergy that it does."""
    index = structure.component_index
    linked, carried = np.zeros((2, len(index), len(index)))
    for name, source in structure.sources.items():
        if name in structure.targets:
            pair = index[source], index[structure.targets[name]]
            linked[pair] = 1.0
            carried[pair] += exergy[structure.flow_index[name]]
    return linked, carried


def _shares(weights: Array, otherwise: float | Array) -> Array:
    """Along the second axis."""
    return ratio(weights, weights.sum(axis=1, keepdims=True), otherwise)
