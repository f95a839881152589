"""Costs a horizon that is too large to hold at once, a batch of periods at a time."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from exergon.arrays import Array
from exergon.costing.engine import Cost, Costing
from exergon.costing.ledger import Ledger

_MOST_CELLS = 3_000_000
"""Nodes times periods: 24 MB for each of the engine's arrays."""
_FEWEST_PERIODS = 32
"""Of a batch. With fewer, the network's solver would lose more time than the memory is worth."""


def is_large(ledger: Ledger) -> bool:
    """Stores join the periods, so a horizon that has any cannot be cut into batches."""
    size = len(ledger.structure.node_names) * len(ledger.states)
    return size > _MOST_CELLS and ledger.durations is not None and not ledger.stocks


class MeanCosting(Costing):
    """One state, whose costs are the means of every period's. Only the final products' are kept by period."""

    def __init__(self, ledger: Ledger, tolerance: float) -> None:
        assert ledger.durations is not None
        mean = replace(ledger.mean(), durations=ledger.durations.sum(keepdims=True))
        super().__init__(mean, tolerance=np.inf)
        self.whole = ledger
        periods = range(len(ledger.states))
        self._charges = {account: np.empty((len(ledger.structure.products), len(periods))) for account in self.costs}
        means = {account: cost.map(np.zeros_like) for account, cost in self.costs.items()}
        length = max(_MOST_CELLS // len(ledger.structure.node_names), _FEWEST_PERIODS)
        for start in periods[::length]:
            batch = slice(start, start + length)
            costs = Costing(ledger.select(periods[batch]), tolerance).costs
            for account, cost in costs.items():
                self._charges[account][:, batch] = cost.final_products
                means[account] = means[account].plus(_weighted_sum(cost, ledger.weights[batch]))
        self.costs = means

    def charges(self, account: str) -> Array:
        return self._charges[account]


def _weighted_sum(cost: Cost, weights: Array) -> Cost:
    return cost.map(lambda rates: rates @ weights[:, None])
