"""Costs a horizon that is too large to hold at once, a batch of periods at a time."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from exergon.arrays import Array
from exergon.costing.engine import Cost, Costing
from exergon.costing.ledger import Ledger

_MOST_CELLS = 3_000_000
"""Nodes times periods."""


def is_large(ledger: Ledger) -> bool:
    size = len(ledger.structure.node_names) * len(ledger.states)
    return size > _MOST_CELLS and ledger.durations is not None and not ledger.stocks


class MeanCosting(Costing):
    """One state, whose costs are the means of every period's. Only the final products' are kept by period."""

    def __init__(self, ledger: Ledger, tolerance: float) -> None:
        assert ledger.durations is not None
        super().__init__(replace(ledger.mean(), durations=ledger.durations.sum(keepdims=True)), np.inf)
        self.whole = ledger
        periods, length = len(ledger.states), max(_MOST_CELLS // len(ledger.structure.node_names), 32)
        sums = {name: dict.fromkeys(vars(cost), 0.0) for name, cost in self.costs.items()}
        self._charges = {name: np.empty((len(ledger.structure.products), periods)) for name in self.costs}
        for start in range(0, periods, length):
            rows = slice(start, start + length)
            for name, cost in Costing(ledger.select(range(periods)[rows]), tolerance).costs.items():
                self._charges[name][:, rows] = cost.final_products
                for key, rates in vars(cost).items():
                    sums[name][key] += rates @ ledger.weights[rows, None]
        self.costs = {name: Cost(**each) for name, each in sums.items()}  # type: ignore[arg-type]

    def charges(self, account: str) -> Array:
        return self._charges[account]
