"""The plant at the level of its components: the fuel–product table and the operators that follow from it.

Torres and Valero (2021), §6–§8, which is Di Lucchio's (2015) input–output form. Matrices here are dense, with the
state as their first axis.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.engine import Costing
from exergon.costing.linear_systems import Indices


@dataclass(frozen=True)
class Destinations:
    """Where something goes before it is used: states × origins × destinations."""

    fuel: Array
    """Into each component's fuel: E_ij."""
    waste: Array
    """Into waste that is charged to each component: D_ij."""
    products: Array
    """Into each final product."""

    def times(self, amounts: Array) -> Destinations:
        return Destinations(*(shares * amounts[:, :, None] for shares in vars(self).values()))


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
        origins = np.concatenate([np.arange(layout.flow_count, layout.node_count), layout.inflows])
        shares = self._destinations(origins)
        self.of_products = Destinations(*(each[:, : layout.component_count] for each in vars(shares).values()))
        """The shares of each component's product: ⟨FP⟩ and ⟨RP⟩."""
        self.of_resources = Destinations(*(each[:, layout.component_count :] for each in vars(shares).values()))
        self.table = self.of_products.times(self.product)

    def _destinations(self, origins: Indices) -> Destinations:
        costing, layout = self.costing, self.costing.balance.layout
        network, made = costing.balance.network, layout.produced
        start = np.zeros((layout.node_count, len(origins), len(self.fuel)))
        start[network.targets[made], network.sources[made] - layout.flow_count] = network.weights[made]
        start[layout.inflows, np.arange(layout.component_count, len(origins))] = 1.0
        arrived = network.only(~made).spread(start).transpose(2, 1, 0)
        wasted = arrived[:, :, costing.waste.nodes]
        for waste, node in enumerate(costing.waste.nodes):
            if node >= layout.flow_count:
                wasted[:, :, waste] = origins == node
        final = layout.final_plus if isinstance(layout.final_plus, np.ndarray) else layout.final_plus.toarray()
        return Destinations(
            arrived[:, :, layout.flow_count :],
            wasted @ costing.waste_shares.transpose(2, 1, 0),
            arrived[:, :, : layout.flow_count] @ final.T,
        )

    def injected(self, kind: int) -> tuple[Destinations, Array]:
        """Where an account's resources go, summed over them, and what the components add."""
        layout, injected = self.costing.balance.layout, self.costing.injected[:, kind]
        spent = self.of_resources.times(injected[layout.inflows].T)
        return Destinations(*(each.sum(axis=1) for each in vars(spent).values())), injected[layout.flow_count :].T

    def per_product(self, table: Array) -> Array:
        return ratio(table, self.product[:, None] if table.ndim == 3 else self.product, 0.0)

    @cached_property
    def cost_operator(self) -> Array:
        """⟨P*|, which leaves waste out (§7.2)."""
        return inverse_of_rest(self.of_products.fuel)

    @cached_property
    def junction_ratios(self) -> Array:
        """⟨PF⟩"""
        return ratio(self.table.fuel, self.fuel[:, None], 0.0)

    def operators(self) -> dict[str, Array]:
        technical, residues = self.per_product(self.table.fuel), self.per_product(self.table.waste)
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

    def least_costs(self, kind: int) -> Array:
        """c_e*: each product's unit cost if nothing were destroyed or wasted (eq. 80)."""
        resources, added = self.injected(kind)
        external = ratio(resources.fuel + added, self.fuel, 0.0)
        least: Array = (external[:, None] @ inverse_of_rest(self.junction_ratios))[:, 0]
        return least
