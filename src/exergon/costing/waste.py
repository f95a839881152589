"""Charges the cost of waste back to the components that formed it (Torres and Valero 2021, §10 and §11)."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.balance import Balance
from exergon.costing.ledger import Method
from exergon.costing.network import Indices, Network
from exergon.errors import InputError, NoSolution, unknown

_ROUNDS = 500


class WasteAllocation:
    """The shares ψ in which each waste's cost goes to the productive components.

    A waste that no productive component formed keeps shares of zero. Its cost, like that of a waste with the
    method ``products``, then falls on the final products by their exergy.
    """

    def __init__(self, balance: Balance) -> None:
        self.balance = balance
        self.layout = balance.layout
        ledger = balance.ledger
        self.nodes: Indices = np.array(list(ledger.structure.wastes), dtype=np.intp)
        self.names = list(ledger.structure.wastes.values())
        self.rules = [ledger.waste_rule(name) for name in self.names]
        self.recycled: Array = np.zeros((len(self.nodes), balance.flows.shape[1]))
        """σ, wastes × states."""
        for waste, rule in enumerate(self.rules):
            self.recycled[waste] = rule.recycled

    def shares(self) -> Array:
        """Components × wastes × states. What is recycled is charged to no component."""
        shares = self._shares(self.balance.product)
        if all(rule.allocation != "cost" for rule in self.rules):
            return shares
        # Method B weights by costs that the allocation itself changes (Table 12).
        for _ in range(_ROUNDS):
            costs = self.network(shares).spread(self.balance.resource_terms()[:, None])
            shares, before = self._shares(costs[self.layout.flows :, 0]), shares
            if abs(shares - before).max() < 1e-13:
                return shares
        raise NoSolution("the allocation of waste by cost does not settle; choose another method")

    def _shares(self, product_costs: Array) -> Array:
        weights = np.zeros((self.layout.components, *self.recycled.shape))
        for waste, rule in enumerate(self.rules):
            if not isinstance(rule.allocation, str):
                weights[:, waste] = self._given(rule.allocation, self.names[waste])
            elif not self._is_costless(waste):
                weights[:, waste] = self._weights(rule.allocation, waste, product_costs)
                weights[:, waste] *= self.layout.productive[:, None]
        weights = np.maximum(weights, 0.0) * (self.balance.product > 0)[:, None]
        shares: Array = weights * ratio(1 - self.recycled, weights.sum(axis=0), 0.0)
        return shares

    def _is_costless(self, waste: int) -> bool:
        """A component that neither destroys nor costs anything, as a splitter, has nothing to charge back."""
        component, accounts = self.nodes[waste] - self.layout.flows, self.balance.ledger.accounts.values()
        if component < 0 or self.balance.fuel[component].any():
            return False
        return not any(account.components[:, component].any() for account in accounts)

    def network(self, shares: Array) -> Network:
        """The cost network with the wastes' cost flowing back by ``shares``."""
        components, wastes = np.nonzero(shares.any(axis=2))
        targets = components + self.layout.flows
        return self.balance.network.with_edges(self.nodes[wastes], targets, shares[components, wastes])

    def _given(self, shares: Mapping[str, float | Array], waste: str) -> Array:
        index = self.balance.ledger.structure.component_index
        weights = np.zeros((len(index), self.recycled.shape[1]))
        for name, share in shares.items():
            if name not in index:
                raise InputError(f"the allocation of {waste}: {unknown('component', name, index)}")
            weights[index[name]] = share
        return weights

    def _weights(self, method: Method, waste: int, product_costs: Array) -> Array:
        balance = self.balance
        if method == "exergy":  # A, eq. 81
            return balance.product * self._unused[:, waste]
        if method == "cost":  # B, eq. 82
            return product_costs * self._unused[:, waste]
        if method == "hybrid":  # C, eq. 83
            return balance.product * self._unused[:, waste] + balance.destruction * self._cost_in_waste[:, waste]
        if method == "resources":  # D, eq. 84
            return self._resources_used * self._cost_in_waste[:, waste]
        if method == "irreversibility":
            return balance.destruction * self._cost_in_waste[:, waste]
        return np.zeros_like(balance.fuel)

    @cached_property
    def _marks(self) -> Array:
        marks = np.zeros((self.layout.nodes, len(self.nodes), 1))
        marks[self.nodes, np.arange(len(self.nodes))] = 1.0
        return marks

    @cached_property
    def _cost_in_waste(self) -> Array:
        """π*: the share of each component's cost that ends in each waste."""
        return _without_noise(self.balance.network.reach(self._marks)[self.layout.flows :])

    @cached_property
    def _resources_used(self) -> Array:
        """E_0j: the exergy from outside that is each component's fuel."""
        carried = self.balance.network.only(~self.layout.produced)
        return carried.spread(self.balance.resource_terms()[:, None])[self.layout.flows :, 0]

    @cached_property
    def _unused(self) -> Array:
        """E_jr / P_j: the share of each component's product that ends in each waste without being used on the way."""
        network, layout = self.balance.network, self.layout
        is_productive = np.concatenate([np.zeros(layout.flows, dtype=bool), layout.productive])
        # A productive component's fuel is used up, so that nothing is traced through it.
        return _without_noise(network.only(~is_productive[network.targets]).reach(self._marks)[layout.flows :])


def _without_noise(shares: Array) -> Array:
    return np.where(abs(shares) > 1e-13, shares, 0.0)
