"""A productive structure as index arrays and summation matrices, so that its balances are array arithmetic."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from exergon.arrays import Indices
from exergon.costing.network import summation
from exergon.costing.structure import FlowType, Group, Role, Structure

_OUTSIDE = -1
"""In place of a group, for the end of a flow that is beyond the plant's boundary."""


class Layout:
    """The nodes of the cost network are the flows, then the components. Groups are numbered component by component.

    A summation matrix is dense or sparse by its size, so use it only as ``matrix @ array``.
    """

    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        self.flow_count = len(structure.flows)
        self.component_count = len(structure.components)
        self.node_count = self.flow_count + self.component_count
        self.flow_nodes = slice(0, self.flow_count)
        self.component_nodes = slice(self.flow_count, self.node_count)
        self.productive = np.array(structure.productive)
        """For each component, whether its product reaches a final product."""

        roles = [role for component in structure.components for role in component.roles()]
        self._lay_out_groups(roles)
        self._lay_out_ends(roles)
        self._lay_out_edges()
        self._lay_out_boundary()

    def _lay_out_groups(self, roles: Sequence[Role]) -> None:
        components = self._structure.components
        self.owner = np.array([number for number, each in enumerate(components) for _ in (*each.fuel, *each.product)])
        """The component of each group."""
        self.plus, self.minus = self._sums([role.group for role in roles])
        """Groups × flows: they add up the flows on each side of a group."""

        is_product = np.array([role.is_product for role in roles], dtype=bool)
        shape = (self.component_count, len(roles))
        self.fuel_of = summation(self.owner[~is_product], np.flatnonzero(~is_product), shape)
        """Components × groups: adds up each component's fuel."""
        self.product_of = summation(self.owner[is_product], np.flatnonzero(is_product), shape)
        """The same for its product."""

        product_groups = np.maximum(self.product_of.sum(axis=1), 1)
        self.has_co_products = bool(product_groups.max(initial=1) > 1)
        """Whether any component has several product groups."""
        self.even_group_share = 1 / product_groups[self.owner, None]
        """Each product group's share of its component's cost, where no exergy tells the groups apart."""

    def _lay_out_ends(self, roles: Sequence[Role]) -> None:
        self.leaves = np.full(self.flow_count, _OUTSIDE)
        """The group that each flow leaves."""
        self.enters = np.full(self.flow_count, _OUTSIDE)
        """The group that each flow enters."""
        self.even_share = np.zeros((self.flow_count, 1))
        """Each flow's share of the cost of the group that it leaves, if that has no exergy; zero for unspent fuel."""
        index = self._structure.flow_index
        for number, role in enumerate(roles):
            for name in role.entering:
                self.enters[index[name]] = number
            for name in role.leaving:
                self.leaves[index[name]] = number
                if role.is_product:
                    self.even_share[index[name]] = 1 / len(role.leaving)

    def _lay_out_edges(self) -> None:
        self.sources, self.targets = np.array(self._structure.links).T
        self.produced = self.sources >= self.flow_count
        """Marks the edges from a component to a flow of its product."""
        self.consumed = self.targets >= self.flow_count
        """Marks the edges from a flow of its fuel to a component. All others lead from a flow to a flow."""
        self.to_components = np.flatnonzero(self.consumed)
        self.to_flows = np.flatnonzero(~self.consumed)
        self.from_components = np.flatnonzero(self.produced)
        """The same three, as the numbers of the edges."""
        self.fuel_groups = self.enters[self.sources[self.to_components]]
        """The group that each edge to a component goes through."""
        self.product_groups = self.leaves[self.targets[self.from_components]]
        """The same for each edge from a component."""

    def _lay_out_boundary(self) -> None:
        self.final_plus, self.final_minus = self._sums([product.group for product in self._structure.products])
        """Final products × flows."""
        self.products_have_inflows = any(product.group.minus for product in self._structure.products)
        self.resources = self._of_type("resource")
        self.carriers = self._of_type("carrier")
        self.inflows = self._of_type("resource", "carrier")
        self.sold = self._of_type("sold")
        self.returned = self._of_type("returned", "sold")
        self.waste_flows = self._of_type("waste")
        self.exits = self._of_type("product", "returned", "sold")
        """The flows that take their cost out of the plant."""

    def _of_type(self, *types: FlowType) -> Indices:
        return np.array(self._structure.of_type(*types), dtype=np.intp)

    def _sums(self, groups: Sequence[Group]) -> tuple[Any, Any]:
        """The matrices that add up the plus flows, and the minus flows, of each group."""
        return self._sum_of([group.plus for group in groups]), self._sum_of([group.minus for group in groups])

    def _sum_of(self, sides: Sequence[tuple[str, ...]]) -> Any:
        rows = [row for row, names in enumerate(sides) for _ in names]
        columns = self._structure.indices_of(name for names in sides for name in names)
        return summation(rows, columns, (len(sides), self.flow_count))


layout_of = lru_cache(maxsize=32)(Layout)
"""The designs of a study share their structure, which is so laid out once."""
