"""The starting values of a block's flows: a weighted least-squares fit of its balances, at guessed states."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from exergon.equations.algebra import Unknown, is_linear
from exergon.equations.relations import Equation
from exergon.equations.residuals import Residuals
from exergon.equations.tape import Tape, Values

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
        self._typical = np.array([flow.typical for flow in flows])
        weights = []
        for balance in balances:
            if not is_linear(balance.residual, frozenset(flows)):
                weights.append(_NOT_LINEAR)
            elif balance in rough:
                weights.append(_ROUGH)
            else:
                weights.append(_EXACT if balance.unknowns.isdisjoint(states) else _BALANCE)
        self._weights = np.array(weights)

    def store_typical(self, values: Values) -> None:
        self._balances.store(values, self._typical)

    def store_fitted(self, values: Values) -> None:
        """The flows that fit the states in ``values`` best."""
        if not len(self._typical):
            return
        # The balances as matrix @ flows = demands, with each flow in units of its typical value.
        trial = self._balances.trial(values)
        residuals = trial.residuals(self._typical)
        matrix = trial.jacobian() * self._typical
        demands = matrix.sum(axis=1) - residuals

        row_size = np.maximum(abs(matrix).max(axis=1), _SMALLEST_ROW)
        sets_size = (abs(demands) > _NO_DEMAND * row_size) & (self._weights == _BALANCE)
        weights = np.where(sets_size, _SETS_SIZE, self._weights) / row_size
        flows = np.linalg.lstsq(matrix * weights[:, None], demands * weights)[0]

        if flows.sum() < 0:  # the states are on the wrong side of making a plant of this size
            flows = -flows
        least = _LEAST_FLOW * flows.max() or 1.0  # if nothing flows at all, the typical flows
        self._balances.store(values, np.maximum(flows, least) * self._typical)
