"""The starting values of a block's flows: a weighted least-squares fit of its balances, at guessed states."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from exergon.equations.algebra import Unknown, is_linear
from exergon.equations.matrices import least_squares
from exergon.equations.program import Values
from exergon.equations.relations import Equation
from exergon.equations.residuals import Residuals, Trial
from exergon.equations.tape import Tape
from exergon.rows import Condition, are_many

# How firmly the flows are held to an equation. Where the equations disagree, the lightest takes the misfit.
_EXACT = 1e4
"""It holds no guessed state, as a mass balance."""
_SETS_SIZE = 1e2
"""A balance that flows of zero would not meet, as one with a given power."""
_BALANCE = 1.0
_ROUGH = 1e-2
"""It would sooner correct a rough guess than set a flow."""
_NOT_LINEAR = 1e-4
"""Its tangent at the typical flows says little."""

_LEAST_FLOW = 1e-3
"""Of the largest. A flow of zero would hide its stream's state from the balances."""
_SMALLEST_ROW = 1e-9
"""An equation is divided by its largest coefficient, or by this if they all vanish."""
_NO_DEMAND = 1e-6
"""Of an equation's largest coefficient. A smaller right side is rounding."""


class FlowFit:
    """``balances`` are the equations that hold the ``flows``, and ``states`` the block's other unknowns.

    The ``rough`` balances are those that could be solved for a roughly guessed state.
    """

    def __init__(
        self,
        tape: Tape,
        balances: Sequence[Equation],
        flows: Sequence[Unknown],
        states: Collection[Unknown],
        rough: Collection[Equation],
    ) -> None:
        self._balances = Residuals(tape, balances, flows)
        self._typical = np.array([[flow.typical for flow in flows]])
        weights = []
        together = frozenset(flows)
        for balance in balances:
            if not is_linear(balance.residual, together):
                weights.append(_NOT_LINEAR)
            elif balance in rough:
                weights.append(_ROUGH)
            else:
                weights.append(_EXACT if balance.unknowns.isdisjoint(states) else _BALANCE)
        self._weights = np.array(weights)

    def store_typical(self, values: Values) -> None:
        self._balances.store(values, self._typical, many=False)

    def store_fitted(self, values: Values, count: int, many: bool) -> Condition:
        """The flows that fit the states in ``values`` best. A row that gives False keeps the typical ones."""
        if not self._typical.size:
            return True
        fixed = self._balances.fixed_numbers(values, many)
        differs_by_row = many and are_many(*fixed)
        rows = list(range(count if differs_by_row else 1))
        typical = self._typical.repeat(len(rows), axis=0)

        # The balances as matrix @ flows = demands, with each flow in units of its typical value.
        trial, pattern = Trial(self._balances, fixed), self._balances.pattern
        residuals = trial.residuals(rows, typical)
        entries = trial.jacobians(rows, typical) * self._typical.take(pattern.columns, axis=1)
        demands = pattern.sum_by_row(entries) - residuals
        defined = np.isfinite(demands.sum(axis=1))
        if not defined.all():
            entries[~defined] = demands[~defined] = 0.0

        row_size = np.maximum(pattern.largest_by_row(entries), _SMALLEST_ROW)
        sets_size = (abs(demands) > _NO_DEMAND * row_size) & (self._weights == _BALANCE)
        weights = np.where(sets_size, _SETS_SIZE, self._weights) / row_size
        flows = least_squares(pattern, entries * weights.take(pattern.rows, axis=1), demands * weights)

        # Where they are mostly negative, the states are on the wrong side of making a plant of this size.
        flows *= np.sign(flows.sum(axis=1, keepdims=True))
        least = _LEAST_FLOW * flows.max(axis=1, keepdims=True)
        least[least == 0] = 1.0  # if nothing flows at all, the typical flows
        self._balances.store(values, np.maximum(flows, least) * self._typical, differs_by_row)
        return defined if differs_by_row else bool(defined[0])
