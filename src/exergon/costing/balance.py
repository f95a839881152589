"""Exergy balances, and the shares in which the cost rules pass cost on (Torres and Valero 2021, §4).

Arrays here have the state as their last axis.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from exergon.arrays import Array, Mask, ratio, some, summed
from exergon.costing.layout import layout_of
from exergon.costing.ledger import Ledger
from exergon.costing.network import Network
from exergon.errors import ImpossibleDesign
from exergon.measures import POWER
from exergon.rows import Number, fails

_GROUP_ROUND_OFF = 1e-10
"""A difference below this share of its terms is zero. Unit costs divide by it, and would be huge and meaningless."""
_DESTRUCTION_ROUND_OFF = 1e-12
"""Destruction below this share of the fuel is zero, so that a splitter shows none."""
_PLANT_ROUND_OFF = 1e-9
"""Exergy below this share of the plant's largest flow is what a solver leaves over, and proves no fault."""


class Balance:
    """The exergy of every flow, group, component and final product of a ledger, in W."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.layout = layout = layout_of(ledger.structure)
        self.flows: Array = np.ascontiguousarray(ledger.exergy.T, dtype=float)
        """B of each flow."""

        plus = layout.plus @ self.flows
        minus = layout.minus @ self.flows
        noise = _GROUP_ROUND_OFF * (abs(plus) + abs(minus))
        self._gross = without_noise(plus, noise)
        """E of each group: all that passes through it."""
        self._minus: Array = minus
        self.groups = without_noise(plus - minus, noise)
        """What each fuel group gives up, or each product group gains."""

        self.fuel: Array = layout.fuel_of @ self.groups
        self.product: Array = layout.product_of @ self.groups
        self.destruction = without_noise(self.fuel - self.product, _DESTRUCTION_ROUND_OFF * abs(self.fuel))
        self._inside_products: Array = layout.final_minus @ self.flows
        self.final_products: Array = layout.final_plus @ self.flows - self._inside_products

    @property
    def states(self) -> int:
        return int(self.flows.shape[1])

    @property
    def productive(self) -> Mask:
        """Whether each component's product reaches a final product: in each state, or in one column for all."""
        variants = self.ledger.variants
        return variants.productive_by_state() if variants else self.layout.productive[:, None]

    @cached_property
    def plant_fuel(self) -> Array:
        """The resources, less what is sold or goes back unspent, and what is counted inside a product."""
        layout = self.layout
        returned = summed(self.flows.take(layout.returned, 0))
        total: Array = summed(self.flows.take(layout.resources, 0)) - (returned + summed(self._inside_products))
        return total

    @cached_property
    def loss(self) -> Array:
        """What leaves as waste, less what its carriers came in with."""
        layout = self.layout
        lost: Array = summed(self.flows.take(layout.waste_flows, 0)) - summed(self.flows.take(layout.carriers, 0))
        return lost

    @cached_property
    def noise(self) -> Array:
        """In each state, an exergy that is too small to judge a balance by."""
        noise: Array = _PLANT_ROUND_OFF * abs(self.flows).max(axis=0)
        return noise

    def handled(self) -> Array:
        """The larger of each component's fuel and product, which its imbalance is measured against."""
        return np.maximum(abs(self.fuel), abs(self.product))

    @cached_property
    def network(self) -> Network:
        """How cost passes from node to node before any waste is charged back (eqs. 10–13).

        Every flow that leaves a group takes the group's cost by its share of the exergy. What a fuel group does
        not pass on goes to its component, which shares it over its product groups by their exergy.
        """
        layout = self.layout
        weights = np.empty((len(layout.sources), self.states))

        # Edges that end at a component. The unspent fuel rule (eq. 11) leaves it the cost of what it spends.
        groups = layout.fuel_groups
        weights[layout.to_components] = 1 - ratio(self._minus.take(groups, 0), self._gross.take(groups, 0), 0.0)

        # Edges that end at a flow. It takes its bifurcation ratio y = B / E of the group's cost (eqs. 11 and 13).
        bifurcation = ratio(self.flows, self._gross.take(layout.leaves, 0), layout.even_share)
        weights[layout.to_flows] = bifurcation.take(layout.targets[layout.to_flows], 0)

        # Those of them that start at a component carry only the part of its cost that goes to that group.
        if layout.has_co_products or some(self.product) < self.product.size:
            weights[layout.from_components] *= self._shares_of_product_groups().take(layout.product_groups, 0)
        return Network(layout.node_count, layout.sources, layout.targets, weights)

    def _shares_of_product_groups(self) -> Array:
        """The co-production rule (eq. 12): a component's product groups share its cost by their exergy."""
        layout = self.layout
        # A dissipative component can destroy all that it gets, and still has to pass the cost to its waste.
        disposes = ~self.productive & (self.fuel != 0)
        even_share = layout.even_group_share
        if self.ledger.variants:
            in_force = 1.0 * (layout.plus @ self.ledger.variants.flows_in_force() > 0)
            even_share = ratio(in_force, (layout.product_of @ in_force)[layout.owner], 0.0)
        without_product = even_share * disposes[layout.owner]
        return ratio(self.groups, self.product[layout.owner], without_product)

    def resource_terms(self) -> Array:
        """The exergy that enters at each node from outside (eq. 9), nodes × states."""
        terms = np.zeros((self.layout.node_count, self.states))
        terms[self.layout.resources] = self.flows[self.layout.resources]
        return terms

    def check(self, tolerance: Number) -> None:
        """Refuse a component that makes exergy from nothing, by more than ``tolerance`` of what it handles."""
        if isinstance(tolerance, float) and tolerance == np.inf:
            return
        least = np.minimum(np.minimum(self.fuel, self.product), self.destruction)
        if not some(least < 0):
            return
        lowest = -(tolerance * self.handled() + self.noise)
        if not fails(self.ledger.in_any((least < lowest).any(axis=0))):
            return
        self._check_above(lowest, self.fuel, "its fuel is negative")
        self._check_above(lowest, self.product, "its product is negative")
        self._check_above(lowest, self.destruction, "negative exergy destruction")

    def _check_above(self, lowest: Array, values: Array, fault: str) -> None:
        too_low = values < lowest
        if not too_low.any():
            return
        state, component = np.argwhere(too_low.T)[0]
        fuel = POWER.show(self.fuel[component, state])
        product = POWER.show(self.product[component, state])
        raise ImpossibleDesign(
            f"{fault}{self.ledger.at(state)}: the fuel is {fuel} and the product {product}",
            ("components", self.ledger.structure.components[component].name),
            violation=float(-values[component, state] / self.handled()[component, state]),
        )


def without_noise(values: Array, noise: float | Array) -> Array:
    """With zero in place of each value that is no larger than the ``noise``."""
    return np.where(abs(values) > noise, values, 0.0)
