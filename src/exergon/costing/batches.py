"""Costs a horizon that is too large to hold at once, a batch of periods at a time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from exergon.arrays import Array
from exergon.costing.engine import Cost, Costing, injected_and_network
from exergon.costing.ledger import MONEY, Ledger
from exergon.costing.stocks import costs_at_end, costs_at_start
from exergon.costing.transit import costs_arriving, has_many_transits

_MOST_CELLS = 3_000_000
"""Nodes times periods that are costed at once: 24 MB for each of the engine's arrays, which are about thirty."""
_SHARE_IN_A_BATCH = 1 / 6
"""Of that. A horizon that needs batches has taken much memory already."""
_FEWEST_PERIODS = 32
"""Of a batch. With fewer, the network's solver would lose more time than the memory is worth."""


def is_large(ledger: Ledger) -> bool:
    size = len(ledger.structure.node_names) * len(ledger.states)
    return size > _MOST_CELLS and ledger.durations is not None


def in_batches(ledger: Ledger, tolerance: float) -> Iterator[tuple[slice, Costing]]:
    """The periods of each batch, and their costs. Stores join the batches, so their contents are costed first."""
    if not is_large(ledger):
        yield slice(None), Costing(ledger, tolerance)
        return
    periods = range(len(ledger.states))
    length = max(int(_SHARE_IN_A_BATCH * _MOST_CELLS) // len(ledger.structure.node_names), _FEWEST_PERIODS)
    batches = [slice(start, start + length) for start in periods[::length]]

    def part(batch: slice) -> Ledger:
        return replace(ledger.select(periods[batch]), stocks=ledger.stocks)

    at_start = None
    if has_many_transits(ledger):
        accounts = len(ledger.account_names)
        at_start = costs_arriving(ledger, batches, lambda batch: injected_and_network(part(batch)), accounts)
    elif ledger.stocks:
        ends = [costs_at_end(*injected_and_network(part(batch)), ledger) for batch in batches]
        at_end = np.concatenate(ends, axis=2)
        at_start = costs_at_start(at_end, ledger)
    for batch in batches:
        yield batch, Costing(part(batch), tolerance, None if at_start is None else at_start[..., batch])


class MeanCosting(Costing):
    """One state, whose costs are the means of every period's. Only the final products' and stores' stay by period."""

    def __init__(self, ledger: Ledger, tolerance: float) -> None:
        assert ledger.durations is not None
        weights, count = ledger.weights, len(ledger.states)
        # The mean costs include those of the stores' contents, and so the mean exergies do too.
        mean = replace(ledger.mean(), exergy=weights[None] @ ledger.exergy)
        super().__init__(replace(mean, durations=ledger.durations.sum(keepdims=True)), tolerance=np.inf)
        self.whole = ledger
        self._tolerance_of_periods = tolerance
        # The charges of very many products are large, and those in other accounts than money are seldom asked for.
        are_many = len(ledger.structure.products) * count > _MOST_CELLS
        self._charges = {account: self._no_charges() for account in self.costs if account == MONEY or not are_many}
        self._stored = {account: np.zeros(count) for account in self.costs}
        means = {account: cost.map(np.zeros_like) for account, cost in self.costs.items()}
        for batch, costing in in_batches(ledger, tolerance):
            for account, charges in self._charges.items():
                charges[:, batch] = costing.charges(account)
            for account in self.costs:
                self._stored[account][batch] = costing.stored(account)
                means[account] = means[account].plus(_weighted_sum(costing.costs[account], weights[batch]))
            del costing  # it must not be held while the next is made
        self.costs = means

    def _no_charges(self) -> Array:
        return np.empty((len(self.whole.structure.products), len(self.whole.states)))

    def charges(self, account: str) -> Array:
        if account not in self._charges:
            charges = self._no_charges()
            for batch, costing in in_batches(self.whole, self._tolerance_of_periods):
                charges[:, batch] = costing.charges(account)
            self._charges[account] = charges
        return self._charges[account]

    def stored(self, account: str) -> Array:
        return self._stored[account]


def _weighted_sum(cost: Cost, weights: Array) -> Cost:
    return cost.map(lambda rates: rates @ weights[:, None])
