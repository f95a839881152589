"""Exergy splitting: every flow and component is divided among the products that it serves (Erlach and others 2001).

One linear system gives the part of each flow, and the factor x of each component, for all products at once.
Each product's parts then make a plant of their own, which the one engine costs.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.choices import Choices
from exergon.costing.engine import Costing
from exergon.costing.structure import Structure
from exergon.errors import InputError, listing, unknown

_PATH = ("costing", "splitting")
_MOST_NODES = 2000
_WITHIN = 1e-6

_Row = tuple[dict[int, float], Array]
"""Coefficients by node, and the right side for each product."""


@dataclass(frozen=True)
class Split:
    factors: Array
    """x of the components after y of the flows: nodes × products × states."""
    parts: Costing
    """Its states are each state's products in turn."""


def split(costing: Costing, choices: Choices) -> Split:
    ledger, layout = costing.ledger, costing.balance.layout
    if layout.node_count > _MOST_NODES:
        raise InputError(f"splitting takes at most {_MOST_NODES} flows and components; group some", _PATH)
    given, single = _given(costing, choices.splitting), _single_purpose(ledger.structure)
    factors = np.stack([_System(costing, given, single, state).solve() for state in range(len(ledger.states))], axis=2)
    by_row = factors.transpose(2, 1, 0).reshape(-1, layout.node_count)
    of_flows, of_components = by_row[:, : layout.flow_count], by_row[:, layout.flow_count :]
    whole = ledger.select(np.repeat(np.arange(len(ledger.states)), factors.shape[1]).tolist())
    accounts = {
        name: replace(each, resources=each.resources * of_flows, components=each.components * of_components)
        for name, each in whole.accounts.items()
    }
    parts = replace(whole, exergy=whole.exergy * of_flows, accounts=accounts)
    return Split(factors, Costing(parts, max(costing.tolerance, _WITHIN)))


def _single_purpose(structure: Structure) -> list[_Row]:
    """A component from which only one product can be reached serves that one."""
    reaching = [structure.upstream_of(structure.flow_index[f] for f in each.group.plus) for each in structure.products]
    serves = {node: np.array([float(node in each) for each in reaching]) for node in range(len(structure.node_names))}
    return [({node: 1.0}, own) for node, own in serves.items() if node >= len(structure.flows) and own.sum() == 1]


def _given(costing: Costing, entries: Mapping[str, str | Mapping[str, float]]) -> list[tuple[str, int, _Row]]:
    """For each factor in the file: its name, its node and its equation."""
    structure, flows = costing.ledger.structure, costing.balance.layout.flow_count
    products = [product.name for product in structure.products]
    nodes: dict[str, list[int]] = {}
    for node, name in structure.wastes.items():
        nodes.setdefault(name, []).append(node)
    nodes |= {name: [flows + index] for name, index in structure.component_index.items()}
    rows = []
    for name, entry in entries.items():
        path = (*_PATH, name)
        if name not in nodes:
            raise InputError(unknown("component or waste", name, nodes), path)
        for node in nodes[name]:
            if not isinstance(entry, str) or entry in products:
                shares = _shares({entry: 1.0} if isinstance(entry, str) else entry, products, path)
                rows.append((name, node, ({node: 1.0}, shares)))
            elif entry in nodes and entry != name:
                rows.append((name, node, ({node: 1.0, nodes[entry][0]: -1.0}, np.zeros(len(products)))))
            elif entry != "solve":
                raise InputError(unknown("product or component", entry, [*products, *nodes, "solve"]), path)
    return rows


def _shares(given: Mapping[str, float], products: list[str], path: tuple[str, ...]) -> Array:
    """One product that is left out takes the rest."""
    for name in given:
        if name not in products:
            raise InputError(unknown("product", name, products), path)
    rest, others = 1 - sum(given.values()), len(products) - len(given)
    if rest < -1e-3 or (rest > 1e-3 and others != 1):
        raise InputError(f"the factors add up to {1 - rest:.4g}, not 1", path)
    shares = np.array([given.get(name, max(rest, 0.0) * (others == 1)) for name in products])
    scaled: Array = shares / shares.sum()
    return scaled


class _System:
    """The equations of one state. A flow's unknown is y, and its coefficient its exergy."""

    def __init__(
        self, costing: Costing, given: list[tuple[str, int, _Row]], single_purpose: list[_Row], state: int
    ) -> None:
        self.structure, self.layout = costing.ledger.structure, costing.balance.layout
        self.given, self.single_purpose, self.at = given, single_purpose, costing.ledger.at(state)
        self.exergy: Array = costing.balance.flows[:, state]
        self.fuel, self.product = costing.balance.fuel[:, state], costing.balance.product[:, state]
        self.by_exergy: Array = costing.product_shares[:, state]
        self.nothing = np.zeros_like(self.by_exergy)

    def _boundary(self) -> Iterator[_Row]:
        """Eqs. 28–33: a product serves itself, and what is lost or idle serves the products by their exergy."""
        index, named = self.structure.flow_index, {node for _, node, _ in self.given}
        for product, own in zip(self.structure.products, np.eye(len(self.by_exergy)), strict=True):
            yield from (({index[name]: 1.0}, own) for name in product.group.plus)
        unproductive = np.flatnonzero(self.product == 0) + self.layout.flow_count
        for node in (*self.layout.waste_flows, *self.layout.returned, *unproductive):
            if node not in named:
                yield {int(node): 1.0}, self.by_exergy

    def _groups(self) -> Iterator[tuple[bool, _Row]]:
        """Eqs. 62 and 63, and weaker rules that only fix the level of a closed loop; the first are marked True."""
        index, exergy = self.structure.flow_index, self.exergy
        inflows = set(self.layout.inflows.tolist())
        for node, component in enumerate(self.structure.components, self.layout.flow_count):
            for is_product, groups in enumerate((component.fuel, component.product)):
                for group in groups:
                    terms = {
                        index[name]: exergy[index[name]] * (1 if name in group.plus else -1) for name in group.flows
                    }
                    yield True, ({**terms, node: -sum(terms.values())}, self.nothing)
                    entering = [index[name] for name in (group.minus if is_product else group.plus)]
                    carrying = [flow for flow in entering if exergy[flow]]
                    yield from ((True, ({carrying[0]: 1.0, flow: -1.0}, self.nothing)) for flow in carrying[1:])
                    for flow in entering:
                        # What comes from outside only to be enriched serves what enriches it.
                        binding = not exergy[flow] or (is_product and flow in inflows)
                        yield bool(binding), ({flow: 1.0, node: -1.0}, self.nothing)

    def _matrix(self, rows: list[_Row]) -> tuple[Array, Array]:
        matrix = np.zeros((len(rows), self.layout.node_count))
        for row, (terms, _) in enumerate(rows):
            matrix[row, list(terms)] = list(terms.values())
        size = np.maximum(abs(matrix).max(axis=1, keepdims=True), 1e-300)
        return matrix / size, np.array([right for _, right in rows]).reshape(len(rows), len(self.nothing)) / size

    def solve(self) -> Array:
        """The binding rules first. Each set of weaker ones then only settles what those before it leave free."""
        groups = list(self._groups())
        rules = [*(row for _, _, row in self.given), *self._boundary(), *(row for binding, row in groups if binding)]
        start = np.zeros((self.layout.node_count, len(self.nothing)))
        factors, free, misfit = self._narrow(start, np.eye(self.layout.node_count), rules)
        self._check_consistent(misfit)
        factors, free, _ = self._narrow(factors, free, self.single_purpose)
        self._check_determined(free)
        factors = self._narrow(factors, free, [row for binding, row in groups if not binding])[0]
        self._check_range(factors)
        factors[abs(factors) < 1e-9] = 0.0
        return ratio(factors, factors.sum(axis=1, keepdims=True), 0.0)

    def _narrow(self, factors: Array, free: Array, rows: list[_Row]) -> tuple[Array, Array, Array]:
        """Move along the ``free`` directions to meet ``rows``: the factors, what is still free, and the misfits."""
        if not rows or not free.size:
            return factors, free, np.zeros(1)
        matrix, right = self._matrix(rows)
        u, singular, vt = np.linalg.svd(matrix @ free)
        rank = int((singular > 1e-9).sum())
        factors = factors + free @ vt[:rank].T @ (u[:, :rank].T @ (right - matrix @ factors) / singular[:rank, None])
        return factors, free @ vt[rank:].T, abs(matrix @ factors - right).max(axis=1)

    def _check_consistent(self, misfit: Array) -> None:
        if misfit.max() > _WITHIN:
            off = zip(self.given, misfit, strict=False)
            names = list(dict.fromkeys(name for (name, _, _), by in off if by > 1e-2 * _WITHIN))
            cause = f"those of {listing(names)} cannot all hold; remove one" if names else "the structure allows none"
            raise InputError(f"too many splitting factors{self.at}: {cause}", _PATH)

    def _check_determined(self, free: Array) -> None:
        of_components = free[self.layout.flow_count :]
        if free.size and (missing := int(np.linalg.matrix_rank(of_components, tol=1e-7))):
            moving = zip(self.structure.component_index, abs(of_components).max(axis=1), strict=True)
            names = listing(name for name, size in moving if size > 1e-7)
            products = listing((product.name for product in self.structure.products), "or")
            raise InputError(
                f"too few splitting factors{self.at}: {missing} more needed among {names}; give each the product that "
                f"it serves ({products}), shares, or a component to be tied to",
                _PATH,
            )

    def _check_range(self, factors: Array) -> None:
        resources = [node for node in self.layout.resources if self.exergy[node] > 0]
        for node in (*range(self.layout.flow_count, self.layout.node_count), *resources):
            if (lowest := factors[node].min()) < -_WITHIN:
                product = self.structure.products[int(factors[node].argmin())].name
                name = self.structure.node_names[node]
                message = f"the factors given make that of {name} for {product} {lowest:.3g}{self.at}, outside 0–1"
                raise InputError(message, _PATH)
