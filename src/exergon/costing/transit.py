"""Carries cost that is under way for several periods, as with the water in a pipe.

A store hands all its cost on to the next period. A stock with a transit hands on each period's to the periods in which
it arrives. A few such stocks are solved for as stores are, each with an account of its own. For many that takes too
long, and all nodes in all periods are instead one network, which is solved a batch of periods at a time.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from exergon.arrays import Array
from exergon.costing.ledger import Ledger
from exergon.costing.linear_systems import by_substitution
from exergon.costing.network import Network
from exergon.errors import NoSolution

LEAK = 1e-13
"""A store that is never touched has no unique cost; losing this share of it each period makes that zero."""
_FEW_STOCKS = 8
"""Up to which an account for each is the quicker way."""
_DIED_AWAY = 1e-100
"""A cost that goes round a loop for months shrinks to where floats have too few digits for the balances to hold."""
_SETTLED = 1e-11
"""A batch is solved again if the cost that reaches it has changed by more than this share of the largest."""
_MOST_LAPS = 200
"""Through the horizon. What is under way at its end arrives at its start, and seldom gets far from there."""

Part = Callable[[slice], tuple[Array, Network]]
"""For some periods: the cost that is injected, nodes × kinds × periods, and their network."""


def has_many_transits(ledger: Ledger) -> bool:
    return len(ledger.transits) > _FEW_STOCKS


def costs_after_transit(at_end: Array, ledger: Ledger) -> Array:
    """Stocks × kinds × periods, from :func:`~exergon.costing.stocks.costs_at_end`."""
    from scipy.sparse import csr_array

    stocks, _, periods = at_end.shape
    own, kept = at_end[:, :-stocks], at_end[:, -stocks:]
    stock, source, period = np.nonzero(kept)
    size = stocks * periods
    from_start = csr_array(
        (kept[stock, source, period], (period * stocks + stock, period * stocks + source)), (size, size)
    )
    handed_on = _handed_on(ledger)
    links = (from_start @ handed_on).tocoo()
    ends = by_substitution(links.col, links.row, links.data, own.transpose(2, 0, 1).reshape(size, -1))
    return _by_stock(handed_on @ ends, stocks)


def _by_stock(rates: Array, stocks: int) -> Array:
    """Stocks × kinds × periods, from rows that go period by period."""
    rates[abs(rates) < _DIED_AWAY] = 0.0
    return rates.reshape(-1, stocks, rates.shape[1]).transpose(1, 2, 0)


def costs_arriving(ledger: Ledger, batches: Sequence[slice], part: Part, kinds: int) -> Array:
    """The cost with which each stock starts each period, stocks × kinds × periods."""
    stocks, periods = len(ledger.stocks), len(ledger.states)
    handed_on = _handed_on(ledger)
    at_end = np.zeros((periods * stocks, kinds))
    solved_for: dict[int, Array] = {}
    for _ in range(_MOST_LAPS):
        is_settled = True
        for number, batch in enumerate(batches):
            first, last, _step = batch.indices(periods)
            rows = slice(first * stocks, last * stocks)
            own = at_end[rows].copy()
            at_end[rows] = 0.0
            arriving = handed_on[rows] @ at_end
            allowed = _SETTLED * abs(arriving).max(axis=0)
            if number not in solved_for or (abs(arriving - solved_for[number]) > allowed).any():
                is_settled = False
                solved_for[number] = arriving
                own = _at_end(ledger, *part(batch), handed_on[rows, rows].tocoo(), arriving)
            at_end[rows] = own
        if is_settled:
            return _by_stock(handed_on @ at_end, stocks)
    raise NoSolution("the cost that is stored or under way does not settle")


def _handed_on(ledger: Ledger) -> Any:
    """The matrix that turns the stocks' rates at the end into those at the start. Both go period by period."""
    from scipy.sparse import coo_array, csr_array

    durations, count = ledger.durations, len(ledger.stocks)
    assert durations is not None
    periods = np.arange(len(durations))
    to_the_next = coo_array((np.ones(len(periods)), (periods, np.roll(periods, 1))))
    rows, columns, shares = [], [], []
    for stock, name in enumerate(ledger.stocks):
        transit = ledger.transits.get(name, to_the_next)
        rows.append(transit.row * count + stock)
        columns.append(transit.col * count + stock)
        shares.append((1 - LEAK) * transit.data * durations[transit.col] / durations[transit.row])
    size = count * len(periods)
    return csr_array((np.concatenate(shares), (np.concatenate(rows), np.concatenate(columns))), (size, size))


def _at_end(ledger: Ledger, injected: Array, network: Network, within: Any, arriving: Array) -> Array:
    """The stocks' rates at the end of a batch's periods, which get cost from ``within`` it and ``arriving``."""
    nodes, kinds, periods = injected.shape
    first_of_period = np.arange(periods) * nodes
    starts = (first_of_period[:, None] + ledger.structure.indices_of(ledger.stocks.keys())).ravel()
    ends = (first_of_period[:, None] + ledger.structure.indices_of(ledger.stocks.values())).ravel()
    terms = injected.transpose(2, 0, 1).copy().reshape(-1, kinds)
    terms[starts] = arriving

    edge, period = np.nonzero(network.weights)
    sources = np.concatenate([network.sources[edge] + first_of_period[period], ends[within.col]])
    targets = np.concatenate([network.targets[edge] + first_of_period[period], starts[within.row]])
    weights = np.concatenate([network.weights[edge, period], within.data])
    at_end: Array = by_substitution(sources, targets, weights, terms)[ends]
    return at_end
