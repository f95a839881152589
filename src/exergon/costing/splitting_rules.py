"""The equations of exergy splitting (Erlach and others 2001): those that the file gives, and those of the plant.

The unknowns are shares by product: x of a component, and of a flow the share of its exergy that serves the product.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array
from exergon.costing.engine import Costing
from exergon.costing.structure import Role, Structure
from exergon.errors import InputError, KeyPath, unknown

PATH = ("costing", "splitting")
_SOLVE = "solve"
"""In place of a factor that is left for the equations to find."""
_TYPED_WITHIN = 1e-3
"""Shares that are typed with three decimals may miss their sum by this much."""


@dataclass(frozen=True)
class Equation:
    """Σ coefficient · factor = right side, once for each product."""

    coefficients: Mapping[int, float]
    """By node."""
    right_side: float | Array = 0.0
    """By product."""


def _has_shares(node: int, shares: Array) -> Equation:
    return Equation({node: 1.0}, shares)


def _tied(node: int, other: int) -> Equation:
    return Equation({node: 1.0, other: -1.0})


@dataclass(frozen=True)
class GivenFactor:
    name: str
    node: int
    equation: Equation


def given_factors(structure: Structure, entries: Mapping[str, str | Mapping[str, float]]) -> list[GivenFactor]:
    """An entry is the product that is served, shares by product, or the component or waste that it is tied to."""
    products = list(structure.product_index)
    nodes = _nodes_by_name(structure)
    given: list[GivenFactor] = []
    for name, entry in entries.items():
        path = (*PATH, name)
        if name not in nodes:
            raise InputError(unknown("component or waste", name, nodes), path)
        if not isinstance(entry, str) or entry in products:
            shares = _shares({entry: 1.0} if isinstance(entry, str) else entry, products, path)
            given += [GivenFactor(name, node, _has_shares(node, shares)) for node in nodes[name]]
        elif entry in nodes and entry != name:
            given += [GivenFactor(name, node, _tied(node, nodes[entry][0])) for node in nodes[name]]
        elif entry != _SOLVE:
            raise InputError(unknown("product or component", entry, [*products, *nodes, _SOLVE]), path)
    return given


def _nodes_by_name(structure: Structure) -> dict[str, list[int]]:
    """Of the wastes, which have a node for each part of their exergy, and of the components."""
    nodes: dict[str, list[int]] = {}
    for node, name in structure.wastes.items():
        nodes.setdefault(name, []).append(node)
    return nodes | {name: [structure.node_of(name)] for name in structure.component_index}


def _shares(given: Mapping[str, float], products: Sequence[str], path: KeyPath) -> Array:
    """One product that is left out takes the rest."""
    for name in given:
        if name not in products:
            raise InputError(unknown("product", name, products), path)
    rest = 1 - sum(given.values())
    one_takes_the_rest = len(given) == len(products) - 1
    if rest < -_TYPED_WITHIN or (rest > _TYPED_WITHIN and not one_takes_the_rest):
        raise InputError(f"the factors add up to {1 - rest:.4g}, not 1", path)
    if_left_out = max(rest, 0.0) if one_takes_the_rest else 0.0
    shares = np.array([given.get(name, if_left_out) for name in products])
    scaled: Array = shares / shares.sum()
    return scaled


def single_purposes(structure: Structure) -> list[Equation]:
    """A component from which only one product can be reached serves that one."""
    upstream = [structure.upstream_of(structure.indices_of(product.group.plus)) for product in structure.products]
    equations = []
    for node in map(structure.node_of, structure.component_index):
        reaches = np.array([node in nodes for nodes in upstream], dtype=float)
        if reaches.sum() == 1:
            equations.append(_has_shares(node, reaches))
    return equations


class PlantRules:
    """What the plant itself says of the factors in one state, beside those that are ``given`` at some nodes."""

    def __init__(self, costing: Costing, state: int, given: Collection[int]) -> None:
        self._structure = costing.ledger.structure
        self._exergy = costing.balance.flows[:, state]
        self._inflows = set(costing.balance.layout.inflows.tolist())
        self.binding = [*self._products(), *self._losses(costing, state, given)]
        """These must hold."""
        self.weak: list[Equation] = []
        """These only fix the level of a closed loop, which the others leave free."""
        for component in self._structure.components:
            node = self._structure.node_of(component.name)
            for role in component.roles():
                self._add_balance(node, role)
                self._add_inlets(node, role)

    def _products(self) -> Iterator[Equation]:
        """Eqs. 28–31: a product serves itself."""
        products = self._structure.products
        for product, only_itself in zip(products, np.eye(len(products)), strict=True):
            for flow in self._structure.indices_of(product.group.plus):
                yield _has_shares(flow, only_itself)

    @staticmethod
    def _losses(costing: Costing, state: int, given: Collection[int]) -> Iterator[Equation]:
        """Eqs. 32 and 33: what is lost or idle serves the products by their exergy."""
        layout = costing.balance.layout
        without_product = np.flatnonzero(costing.balance.product[:, state] == 0) + layout.flow_count
        for node in (*layout.waste_flows, *layout.returned, *without_product):
            if node not in given:
                yield _has_shares(int(node), costing.product_shares[:, state])

    def _add_balance(self, component: int, role: Role) -> None:
        """Eqs. 62 and 63: of the exergy that a group gives up or gains, each product has the component's share x."""
        coefficients = {flow: self._exergy[flow] for flow in self._structure.indices_of(role.group.plus)}
        coefficients |= {flow: -self._exergy[flow] for flow in self._structure.indices_of(role.group.minus)}
        net_exergy = sum(coefficients.values())
        self.binding.append(Equation({**coefficients, component: -net_exergy}))

    def _add_inlets(self, component: int, role: Role) -> None:
        """The flows that enter a group together are split alike; where nothing else says how, as the component is."""
        entering = self._structure.indices_of(role.entering)
        carrying = [flow for flow in entering if self._exergy[flow]]
        self.binding += [_tied(carrying[0], other) for other in carrying[1:]]
        for flow in entering:
            # What comes from outside only to be enriched serves what enriches it.
            comes_to_be_enriched = role.is_product and flow in self._inflows
            if comes_to_be_enriched or not self._exergy[flow]:
                self.binding.append(_tied(flow, component))
            else:
                self.weak.append(_tied(flow, component))
