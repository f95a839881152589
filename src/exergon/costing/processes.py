"""The plant at the level of its components: the fuel–product table and the operators that follow from it.

Torres and Valero (2021), §6–§8, which is Di Lucchio's (2015) input–output form. Matrices here are dense, with the
state as their first axis.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.engine import Costing

MOST_COMPONENTS = 150
"""A larger plant gets no square tables, and no diagnosis."""


@dataclass(frozen=True)
class Destinations:
    """Where something goes before it is used: states × origins × destinations."""

    fuel: Array
    """Into each component's fuel: E_ij."""
    waste: Array
    """Into waste that is charged to each component: D_ij."""
    products: Array
    """Into each final product."""

    def map(self, change: Callable[[Array], Array]) -> Destinations:
        return Destinations(change(self.fuel), change(self.waste), change(self.products))

    def times(self, amounts: Array) -> Destinations:
        """From shares to amounts, given that of each origin as states × origins."""
        return self.map(lambda shares: shares * amounts[:, :, None])


def inverse_of_rest(matrix: Array) -> Array:
    """(U − matrix)⁻¹"""
    rest = np.eye(matrix.shape[-1]) - matrix
    try:
        return np.asarray(np.linalg.inv(rest), dtype=float)
    except np.linalg.LinAlgError:  # a loop that stands idle
        return np.asarray(np.linalg.pinv(rest), dtype=float)


class Processes:
    """A component that makes nothing counts here as making waste of all its fuel."""

    def __init__(self, costing: Costing) -> None:
        balance, layout = costing.balance, costing.balance.layout
        self.costing = costing
        self.names = list(costing.ledger.structure.component_index)
        self.fuel: Array = balance.fuel.T
        self.product: Array = np.where(balance.product != 0, balance.product, balance.fuel).T
        self.destruction: Array = self.fuel - self.product
        shares = self._destinations()
        self.of_products = shares.map(lambda each: each[:, : layout.component_count])
        """The shares of each component's product: ⟨FP⟩ and ⟨RP⟩."""
        self.of_resources = shares.map(lambda each: each[:, layout.component_count :])
        """The same of each flow that enters the plant."""
        self.table = self.of_products.times(self.product)

    def _destinations(self) -> Destinations:
        """Follows one unit from each origin to where it is first used. Origins are the components, then the inflows."""
        costing, layout = self.costing, self.costing.balance.layout
        network, produced = costing.balance.network, layout.produced
        origins = np.concatenate([np.arange(layout.flow_count, layout.node_count), layout.inflows])

        start = np.zeros((layout.node_count, len(origins), costing.balance.states))
        makers = network.sources[produced] - layout.flow_count
        start[network.targets[produced], makers] = network.weights[produced]
        start[layout.inflows, np.arange(layout.component_count, len(origins))] = 1.0
        arrived = network.only(~produced).spread(start).transpose(2, 1, 0)  # states × origins × nodes

        wasted = arrived[:, :, costing.waste.nodes]
        for waste, node in enumerate(costing.waste.nodes):
            if node >= layout.flow_count:  # a component without a product is the one origin of its waste
                wasted[:, :, waste] = origins == node
        final = layout.final_plus if isinstance(layout.final_plus, np.ndarray) else layout.final_plus.toarray()
        return Destinations(
            fuel=arrived[:, :, layout.component_nodes],
            waste=wasted @ costing.waste_shares.transpose(2, 1, 0),
            products=arrived[:, :, layout.flow_nodes] @ final.T,
        )

    def resources(self, account: str) -> Destinations:
        """Where the cost of all the resources together goes: states × destinations."""
        costs = self.costing.injected_in(account)[self.costing.balance.layout.inflows].T
        return self.of_resources.times(costs).map(lambda by_origin: by_origin.sum(axis=1))

    def added(self, account: str) -> Array:
        """Z, states × components."""
        return self.costing.injected_in(account)[self.costing.balance.layout.component_nodes].T

    def per_product(self, table: Array) -> Array:
        """Each component's entry, or its column, over its product."""
        is_matrix = table.ndim == 3
        return ratio(table, self.product[:, None] if is_matrix else self.product, 0.0)

    @cached_property
    def cost_operator(self) -> Array:
        """⟨P*|, which leaves waste out (§7.2)."""
        return inverse_of_rest(self.of_products.fuel)

    @cached_property
    def junction_ratios(self) -> Array:
        """⟨PF⟩"""
        return ratio(self.table.fuel, self.fuel[:, None], 0.0)

    def operators(self) -> dict[str, Array]:
        technical = self.per_product(self.table.fuel)
        residues = self.per_product(self.table.waste)
        production = inverse_of_rest(technical + residues)
        return {
            "distribution ratios": self.of_products.fuel,
            "waste ratios": self.of_products.waste,
            "cost operator": self.cost_operator,
            "cost operator with waste": inverse_of_rest(self.of_products.fuel + self.of_products.waste),
            "junction ratios": self.junction_ratios,
            "technical coefficients": technical,
            "residue coefficients": residues,
            "Leontief inverse": inverse_of_rest(technical),
            "Leontief inverse with residues": production,
            "irreversibility operator": self.per_product(self.destruction)[:, :, None] * production,
            "waste operator": residues @ production,
        }

    def least_costs(self, account: str) -> Array:
        """c_e*: each product's unit cost if nothing were destroyed or wasted (eq. 80)."""
        external = ratio(self.resources(account).fuel + self.added(account), self.fuel, 0.0)
        least: Array = (external[:, None] @ inverse_of_rest(self.junction_ratios))[:, 0]
        return least
