"""Charges the cost of waste back to the components that formed it (Torres and Valero 2021, §10 and §11).

In the paper's symbols, r is a waste and j a component. Each method gives every component a weight, and ψ_rj is its
share of the weights. Arrays here have the state as their last axis.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from exergon.arrays import Array, Indices, ratio, some, summed
from exergon.costing.balance import Balance, without_noise
from exergon.costing.ledger import Method
from exergon.costing.network import Network
from exergon.errors import InputError, NoSolution, unknown

_MOST_ROUNDS = 500
"""Of the allocation by cost. Enough for a change that shrinks by only 6 % a round."""
_ROUND_OFF = 1e-13
"""Of a share. It must count as zero: were it the only weight, its component would pay for the whole waste."""


class WasteAllocation:
    """The shares ψ in which each waste's cost goes to the productive components.

    A waste that no productive component formed keeps shares of zero. Its cost, like that of a waste with the
    method ``products``, then falls on the final products by their exergy.
    """

    def __init__(self, balance: Balance) -> None:
        self.balance = balance
        self.layout = balance.layout
        wastes = balance.ledger.structure.wastes
        self.nodes: Indices = np.array(list(wastes), dtype=np.intp)
        self.names = list(wastes.values())
        self.rules = [balance.ledger.waste_rule(name) for name in self.names]
        self.recycled: Array = np.zeros((len(wastes), balance.states))
        """σ, wastes × states."""
        for waste, rule in enumerate(self.rules):
            self.recycled[waste] = rule.recycled

    def shares(self) -> Array:
        """ψ, components × wastes × states. What is recycled is charged to no component."""
        shares = self._shares(product_costs=self.balance.product)
        if any(rule.allocation == "cost" for rule in self.rules):
            return self._settled_by_cost(shares)
        return shares

    def network(self, shares: Array) -> Network:
        """The cost network with the wastes' cost flowing back by ``shares``."""
        if not some(shares):
            return self.balance.network
        payers, wastes = np.nonzero(shares.any(axis=2))
        return self.balance.network.with_edges(
            sources=self.nodes[wastes], targets=payers + self.layout.flow_count, weights=shares[payers, wastes]
        )

    def _settled_by_cost(self, shares: Array) -> Array:
        """Method B weights by costs that the allocation itself changes, so repeat it until it stays (Table 12)."""
        resources = self.balance.resource_terms()[:, None]
        for _ in range(_MOST_ROUNDS):
            exergy_costs = self.network(shares).spread(resources)[:, 0]
            before = shares
            shares = self._shares(product_costs=exergy_costs[self.layout.component_nodes])
            if abs(shares - before).max() < _ROUND_OFF:
                return shares
        raise NoSolution("the allocation of waste by cost does not settle; choose another method")

    def _shares(self, product_costs: Array) -> Array:
        weights = np.zeros((self.layout.component_count, len(self.nodes), self.balance.states))
        for waste, rule in enumerate(self.rules):
            if not isinstance(rule.allocation, str):
                weights[:, waste] = self._given(rule.allocation, self.names[waste])
            elif rule.allocation != "products" and not self._is_costless(waste):
                by_method = self._weights(rule.allocation, waste, product_costs)
                weights[:, waste] = by_method * self.balance.productive
        if not some(weights):
            return weights
        # Only a component that makes something can pass a charge on.
        is_running = self.balance.product > 0
        weights = np.maximum(weights, 0.0) * is_running[:, None]
        shares: Array = weights * ratio(1 - self.recycled, summed(weights), 0.0)
        return shares

    def _is_costless(self, waste: int) -> bool:
        """A component that neither destroys nor costs anything, as a splitter, has nothing to charge back."""
        component = self.nodes[waste] - self.layout.flow_count
        is_a_flow = component < 0
        if is_a_flow or some(self.balance.fuel[component]):
            return False
        accounts = self.balance.ledger.accounts.values()
        return not any(account.components[:, component].any() for account in accounts)

    def _given(self, shares: Mapping[str, float | Array], waste: str) -> Array:
        index = self.balance.ledger.structure.component_index
        weights = np.zeros((len(index), self.balance.states))
        for name, share in shares.items():
            if name not in index:
                raise InputError(f"the allocation of {waste}: {unknown('component', name, index)}")
            weights[index[name]] = share
        return weights

    def _weights(self, method: Method, waste: int, product_costs: Array) -> Array:
        """Components × states."""
        if method == "exergy":  # A, eq. 81
            return self._exergy_disposed(waste)
        if method == "cost":  # B, eq. 82: c_P,j · E_jr
            return product_costs * self._unused[:, waste]
        if method == "hybrid":  # C, eq. 83
            return self._exergy_disposed(waste) + self._destroyed_on_the_way(waste)
        if method == "resources":  # D, eq. 84: E_0j · π*_jr
            return self._resources_used * self._cost_in_waste[:, waste]
        return self._destroyed_on_the_way(waste)  # "irreversibility": C without its first term

    def _exergy_disposed(self, waste: int) -> Array:
        """E_jr: the exergy of each component's product that becomes this waste."""
        return self.balance.product * self._unused[:, waste]

    def _destroyed_on_the_way(self, waste: int) -> Array:
        """I_j · π*_jr: the part of each component's destruction that went into making this waste."""
        return self.balance.destruction * self._cost_in_waste[:, waste]

    @cached_property
    def _cost_in_waste(self) -> Array:
        """π*_jr: the share of each component's cost that ends in each waste."""
        return self._reaching_the_wastes(self.balance.network)

    @cached_property
    def _unused(self) -> Array:
        """E_jr / P_j: the share of each component's product that ends in each waste without being used on the way."""
        network, of_components = self.balance.network, self.balance.productive
        is_productive = np.zeros((self.layout.node_count, of_components.shape[1]), dtype=bool)
        is_productive[self.layout.component_nodes] = of_components
        # A productive component's fuel is used up, so that nothing is traced through it.
        traced = ~is_productive[network.targets]
        in_any_state = np.asarray(traced.any(axis=1))
        return self._reaching_the_wastes(replace(network, weights=network.weights * traced).only(in_any_state))

    def _reaching_the_wastes(self, network: Network) -> Array:
        """Components × wastes × states."""
        wastes = len(self.nodes)
        marks = np.zeros((self.layout.node_count, wastes, 1))
        marks[self.nodes, np.arange(wastes)] = 1.0
        shares = network.reach(marks)[self.layout.component_nodes]
        return without_noise(shares, _ROUND_OFF)

    @cached_property
    def _resources_used(self) -> Array:
        """E_0j: the exergy from outside that is each component's fuel."""
        until_first_use = self.balance.network.only(~self.layout.produced)
        arrived = until_first_use.spread(self.balance.resource_terms()[:, None])
        return arrived[self.layout.component_nodes, 0]
