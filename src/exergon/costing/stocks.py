"""Carries cost through storage, from the period that fills a store to the periods that draw on it."""

from __future__ import annotations

import numpy as np

from exergon.arrays import Array
from exergon.costing.ledger import Ledger
from exergon.costing.network import Network

_LEAK = 1e-13
"""A store that is never touched has no unique cost; losing this share of it each period makes that zero."""


def with_stocks(injected: Array, network: Network, ledger: Ledger) -> Array:
    """``injected``, nodes × accounts × states, with the cost that each store's content starts each period with.

    What a store holds at the end of a period is linear in what all stores held at its start. That gives one
    sparse system over the whole horizon, closed from the last period to the first.
    """
    if not ledger.stocks or ledger.durations is None:
        return injected
    starts = ledger.structure.indices_of(ledger.stocks.keys())
    ends = ledger.structure.indices_of(ledger.stocks.values())
    nodes, accounts, periods = injected.shape
    stores = len(starts)

    # Each store gets a further account, with one unit in its content at the start, which shows where that goes.
    terms = np.concatenate([injected, np.zeros((nodes, stores, periods))], axis=1)
    terms[starts] = 0.0
    terms[starts, accounts + np.arange(stores)] = 1.0
    at_end = network.spread(terms)[ends]
    # The next period takes it over as an amount, so that the rate changes with the period's length.
    handed_on = np.roll(at_end * ledger.durations, 1, axis=2) / ledger.durations

    terms[starts, :accounts] = _costs_at_start(fresh=handed_on[:, :accounts], kept=handed_on[:, accounts:])
    return terms[:, :accounts]


def _costs_at_start(fresh: Array, kept: Array) -> Array:
    """Solves start[store, t] = fresh[store, t] + Σ kept[store, source, t] · start[source, t − 1] for each account.

    ``fresh``, like the result, is stores × accounts × periods. The period before the first is the last.
    """
    from scipy.sparse import csc_array, eye_array
    from scipy.sparse.linalg import splu

    stores, accounts, periods = fresh.shape
    size = stores * periods
    # The unknowns go period by period, which makes the matrix nearly triangular as it stands.
    store, source, period = np.indices(kept.shape).reshape(3, -1)
    period_before = (period - 1) % periods
    rows = period * stores + store
    columns = period_before * stores + source
    coupling = csc_array(((1 - _LEAK) * kept.ravel(), (rows, columns)), (size, size))
    factors = splu(eye_array(size, format="csc") - coupling, permc_spec="NATURAL", diag_pivot_thresh=0.0)
    by_period: Array = factors.solve(fresh.transpose(2, 0, 1).reshape(size, accounts))
    return by_period.reshape(periods, stores, accounts).transpose(1, 2, 0)
