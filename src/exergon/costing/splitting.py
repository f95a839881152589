"""Exergy splitting: every flow and component is divided among the products that it serves (Erlach and others 2001).

One linear system gives the part of each flow, and the factor x of each component, for all products at once. Its
equations are in :mod:`~exergon.costing.splitting_rules`. Each product's parts then make a plant of their own, which
the one engine costs.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.choices import Choices
from exergon.costing.engine import Costing
from exergon.costing.splitting_rules import PATH, Equation, GivenFactor, PlantRules, given_factors, single_purposes
from exergon.errors import InputError, listing
from exergon.rows import one_by_one

_MOST_NODES = 2000
"""The solve is dense, and its time grows with the cube of this."""
_WITHIN = 1e-6
"""By how much a factor may miss its equation, or fall below zero."""
_TO_BLAME = 1e-2 * _WITHIN
"""A contradiction is spread over all the equations in it, so a message names those that miss by far less."""
_ROUND_OFF = 1e-9
"""Of a factor, or of a singular value. Each equation is scaled to a largest coefficient of one."""
_MOVES = 1e-7
"""A factor with a larger part in a free direction, whose length is one, is not determined."""
_NEARLY_ZERO = 1e-300
"""What an equation with no coefficients, as that of an idle group, is divided by."""


@dataclass(frozen=True)
class Split:
    factors: Array
    """The flows' shares, then x of the components: nodes × products × states."""
    parts: Costing
    """Its states are each state's products in turn."""


def split(costing: Costing, choices: Choices) -> Split:
    structure = costing.ledger.structure
    if len(structure.node_names) > _MOST_NODES:
        raise InputError(f"splitting takes at most {_MOST_NODES} flows and components; group some", PATH)
    one_by_one(costing.tolerance)
    for entry in choices.splitting.values():
        one_by_one(*(() if isinstance(entry, str) else entry.values()))
    given = given_factors(structure, choices.splitting)
    purposes = single_purposes(structure)
    by_state = [_factors(costing, state, given, purposes) for state in range(len(costing.ledger.states))]
    factors = np.stack(by_state, axis=2)
    return Split(factors, _cost_of_parts(costing, factors))


def _cost_of_parts(costing: Costing, factors: Array) -> Costing:
    """Each product's part of the plant has its share of every exergy, price and capital cost (eq. 64)."""
    layout = costing.balance.layout
    nodes, products, states = factors.shape
    by_part = factors.transpose(2, 1, 0).reshape(states * products, nodes)
    of_flows = by_part[:, layout.flow_nodes]
    of_components = by_part[:, layout.component_nodes]
    whole = costing.ledger.select(np.repeat(np.arange(states), products).tolist())
    accounts = {
        name: replace(account, resources=account.resources * of_flows, components=account.components * of_components)
        for name, account in whole.accounts.items()
    }
    parts = replace(whole, exergy=whole.exergy * of_flows, accounts=accounts)
    return Costing(parts, max(costing.tolerance, _WITHIN))


def _factors(costing: Costing, state: int, given: Sequence[GivenFactor], purposes: Sequence[Equation]) -> Array:
    """Nodes × products. The binding rules come first; each set of weaker ones only settles what is still free."""
    rules = PlantRules(costing, state, {factor.node for factor in given})
    solution = _Solution(costing.balance.layout.node_count, len(costing.ledger.structure.products))

    binding = [factor.equation for factor in given] + rules.binding
    solution.narrow(binding)
    _check_consistent(solution.misfits(binding), given, costing.ledger.at(state))
    solution.narrow(purposes)
    _check_determined(solution.free, costing, state)
    solution.narrow(rules.weak)
    _check_range(solution.factors, costing, state)

    factors = np.where(abs(solution.factors) < _ROUND_OFF, 0.0, solution.factors)
    return ratio(factors, factors.sum(axis=1, keepdims=True), 0.0)


class _Solution:
    """All that fits the equations so far: the ``factors``, plus any multiples of the ``free`` directions."""

    def __init__(self, nodes: int, products: int) -> None:
        self.factors: Array = np.zeros((nodes, products))
        self.free: Array = np.eye(nodes)
        """Nodes × directions, which are orthonormal."""

    def narrow(self, equations: Sequence[Equation]) -> None:
        """Move along the free directions to the least-squares fit. Those that the equations feel are then fixed."""
        if not equations or not self.free.size:
            return
        matrix, right_sides = self._as_arrays(equations)
        responses, strengths, directions = np.linalg.svd(matrix @ self.free)
        felt = int((strengths > _ROUND_OFF).sum())
        residuals = right_sides - matrix @ self.factors
        steps = responses[:, :felt].T @ residuals / strengths[:felt, None]
        self.factors = self.factors + self.free @ directions[:felt].T @ steps
        self.free = self.free @ directions[felt:].T

    def misfits(self, equations: Sequence[Equation]) -> Array:
        """Of each equation, for the product that misses it most."""
        matrix, right_sides = self._as_arrays(equations)
        misfits: Array = abs(matrix @ self.factors - right_sides).max(axis=1)
        return misfits

    def _as_arrays(self, equations: Sequence[Equation]) -> tuple[Array, Array]:
        """The matrix and the right sides, with each row scaled to a largest coefficient of one."""
        nodes, products = self.factors.shape
        matrix = np.zeros((len(equations), nodes))
        right_sides = np.zeros((len(equations), products))
        for row, equation in enumerate(equations):
            matrix[row, list(equation.coefficients)] = list(equation.coefficients.values())
            right_sides[row] = equation.right_side
        scale = np.maximum(abs(matrix).max(axis=1, keepdims=True), _NEARLY_ZERO)
        return matrix / scale, right_sides / scale


def _check_consistent(misfits: Array, given: Sequence[GivenFactor], in_state: str) -> None:
    """The first ``misfits`` are those of the ``given`` factors."""
    if misfits.max() > _WITHIN:
        missed = [factor.name for factor, misfit in zip(given, misfits, strict=False) if misfit > _TO_BLAME]
        names = list(dict.fromkeys(missed))
        cause = f"those of {listing(names)} cannot all hold; remove one" if names else "the structure allows none"
        raise InputError(f"too many splitting factors{in_state}: {cause}", PATH)


def _check_determined(free: Array, costing: Costing, state: int) -> None:
    if not free.size:
        return
    of_components = free[costing.balance.layout.component_nodes]
    missing = int(np.linalg.matrix_rank(of_components, tol=_MOVES))
    if not missing:
        return
    structure = costing.ledger.structure
    is_open = abs(of_components).max(axis=1) > _MOVES
    names = [name for name, index in structure.component_index.items() if is_open[index]]
    raise InputError(
        f"too few splitting factors{costing.ledger.at(state)}: {missing} more needed among {listing(names)}; give each "
        f"the product that it serves ({listing(structure.product_index, 'or')}), shares, or a component to be tied to",
        PATH,
    )


def _check_range(factors: Array, costing: Costing, state: int) -> None:
    """No component, and no resource that brings exergy, may serve a product by less than nothing."""
    structure, balance = costing.ledger.structure, costing.balance
    components = map(structure.node_of, structure.component_index)
    resources = [node for node in balance.layout.resources if balance.flows[node, state] > 0]
    for node in (*components, *resources):
        lowest = factors[node].min()
        if lowest < -_WITHIN:
            name = structure.node_names[node]
            product = structure.products[int(factors[node].argmin())].name
            found = f"{lowest:.3g}{costing.ledger.at(state)}"
            raise InputError(f"the factors given make that of {name} for {product} {found}, outside 0–1", PATH)
