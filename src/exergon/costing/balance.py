"""Exergy balances, and the shares in which the cost rules pass cost on (Torres and Valero 2021, §4).

Arrays here have the state as their last axis.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.ledger import Ledger
from exergon.costing.network import Network, summation
from exergon.costing.structure import Group, Structure
from exergon.errors import ImpossibleDesign
from exergon.measures import POWER

_ROUND_OFF = 1e-10


class Layout:
    """A structure as index arrays and summation matrices."""

    def __init__(self, structure: Structure) -> None:
        self.flows, self.components = len(structure.flows), len(structure.components)
        self.nodes = self.flows + self.components
        self._index = index = structure.flow_index
        owned = [
            (owner, group, is_product)
            for owner, component in enumerate(structure.components)
            for is_product, groups in enumerate((component.fuel, component.product))
            for group in groups
        ]
        self.plus, self.minus = self._sums([group for _, group, _ in owned])
        self.owner = np.array([owner for owner, _, _ in owned])
        self.is_product = np.array([is_product for _, _, is_product in owned], dtype=bool)
        self.fuel_of, self.product_of = (
            summation(self.owner[chosen], np.flatnonzero(chosen), (self.components, len(owned)))
            for chosen in (~self.is_product, self.is_product)
        )
        self.final_plus, self.final_minus = self._sums([product.group for product in structure.products])

        # The group that each flow leaves and the one that it enters; -1 at the boundary.
        self.leaves, self.enters = np.full((2, self.flows), -1)
        self.even_share = np.zeros((self.flows, 1))
        for number, (_, group, is_product) in enumerate(owned):
            entering, leaving = (group.minus, group.plus) if is_product else (group.plus, group.minus)
            self.enters[[index[name] for name in entering]] = number
            self.leaves[[index[name] for name in leaving]] = number
            self.even_share[[index[name] for name in leaving]] = is_product / len(group.plus)
        self.even_group_share = 1 / np.maximum(self.product_of.sum(axis=1), 1)[self.owner, None]

        self.sources, self.targets = np.array(list(structure.links())).T
        self.produced, self.consumed = self.sources >= self.flows, self.targets >= self.flows
        self.productive = np.array(structure.productive)
        self.resources = np.array(structure.of_type("resource"), dtype=np.intp)
        self.inflows = np.array(structure.of_type("resource", "carrier"), dtype=np.intp)
        self.carriers = np.array(structure.of_type("carrier"), dtype=np.intp)
        self.returned = np.array(structure.of_type("returned", "sold"), dtype=np.intp)
        self.sold = np.array(structure.of_type("sold"), dtype=np.intp)
        self.waste_flows = np.array(structure.of_type("waste"), dtype=np.intp)
        self.exits = np.array(structure.of_type("product", "returned", "sold"), dtype=np.intp)

    def _sums(self, groups: Sequence[Group]) -> list[Any]:
        matrices = []
        for side in ([group.plus for group in groups], [group.minus for group in groups]):
            rows = [row for row, names in enumerate(side) for _ in names]
            columns = [self._index[name] for names in side for name in names]
            matrices.append(summation(rows, columns, (len(groups), self.flows)))
        return matrices


layout_of = lru_cache(maxsize=32)(Layout)


class Balance:
    """The exergy of every flow, group, component and final product of a ledger, in W."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.layout = layout = layout_of(ledger.structure)
        self.flows: Array = np.ascontiguousarray(ledger.exergy.T, dtype=float)
        gross, less = layout.plus @ self.flows, layout.minus @ self.flows
        noise = _ROUND_OFF * (abs(gross) + abs(less))
        self._gross: Array = np.where(abs(gross) > noise, gross, 0.0)
        self._less: Array = less
        self.groups: Array = np.where(abs(gross - less) > noise, gross - less, 0.0)
        self.fuel: Array = layout.fuel_of @ self.groups
        self.product: Array = layout.product_of @ self.groups
        destroyed = self.fuel - self.product
        self.destruction: Array = np.where(abs(destroyed) > 1e-12 * abs(self.fuel), destroyed, 0.0)
        self.final_products: Array = layout.final_plus @ self.flows - layout.final_minus @ self.flows

    @cached_property
    def plant_fuel(self) -> Array:
        """The resources, less what is sold or goes back unspent, and what is counted inside a product."""
        layout = self.layout
        passing = self.flows[layout.returned].sum(axis=0) + (layout.final_minus @ self.flows).sum(axis=0)
        total: Array = self.flows[layout.resources].sum(axis=0) - passing
        return total

    @cached_property
    def loss(self) -> Array:
        lost: Array = self.flows[self.layout.waste_flows].sum(axis=0) - self.flows[self.layout.carriers].sum(axis=0)
        return lost

    @cached_property
    def network(self) -> Network:
        """How cost passes from node to node before any waste is charged back (eqs. 10–13).

        Every flow that leaves a group takes the group's cost by its share of the exergy. What a fuel group does
        not pass on goes to its component, which shares it over its product groups by their exergy.
        """
        layout = self.layout
        bifurcation = ratio(self.flows, self._gross[layout.leaves], layout.even_share)
        spent = 1 - ratio(self._less, self._gross, 0.0)
        # A dissipative component can destroy all that it gets, and still has to pass the cost to its waste.
        disposes = ~layout.productive[:, None] & (self.fuel != 0)
        group_share = ratio(self.groups, self.product[layout.owner], layout.even_group_share * disposes[layout.owner])

        weights = np.empty((len(layout.sources), self.flows.shape[1]))
        weights[layout.consumed] = spent[layout.enters[layout.sources[layout.consumed]]]
        weights[~layout.consumed] = bifurcation[layout.targets[~layout.consumed]]
        weights[layout.produced] *= group_share[layout.leaves[layout.targets[layout.produced]]]
        return Network(layout.nodes, layout.sources, layout.targets, weights)

    def resource_terms(self) -> Array:
        """The exergy that enters at each node from outside, nodes × states."""
        terms = np.zeros((self.layout.nodes, self.flows.shape[1]))
        terms[self.layout.resources] = self.flows[self.layout.resources]
        return terms

    def check(self, tolerance: float) -> None:
        """Refuse a component that makes exergy from nothing, by more than ``tolerance`` of what it handles."""
        if tolerance == np.inf:
            return
        slack = tolerance * np.maximum(abs(self.fuel), abs(self.product)) + 1e-9 * abs(self.flows).max(axis=0)
        for values, fault in (
            (self.fuel, "its fuel is negative"),
            (self.product, "its product is negative"),
            (self.destruction, "negative exergy destruction"),
        ):
            if (values < -slack).any():
                state, component = np.argwhere(values.T < -slack.T)[0]
                fuel, product = self.fuel[component, state], self.product[component, state]
                where = self.ledger.at(state)
                raise ImpossibleDesign(
                    f"{fault}{where}: the fuel is {POWER.show(fuel)} and the product {POWER.show(product)}",
                    ("components", self.ledger.structure.components[component].name),
                    violation=float(-values[component, state] / max(abs(fuel), abs(product))),
                )
