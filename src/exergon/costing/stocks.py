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
    from scipy.sparse import csc_array, eye_array
    from scipy.sparse.linalg import splu

    index = ledger.structure.flow_index
    starts, ends = ([index[name] for name in names] for names in (ledger.stocks, ledger.stocks.values()))
    nodes, accounts, periods = injected.shape
    stores = len(starts)
    terms = np.concatenate([injected, np.zeros((nodes, stores, periods))], axis=1)
    terms[starts] = 0.0
    terms[starts, accounts + np.arange(stores)] = 1.0
    handed_on = np.roll(network.spread(terms)[ends] * ledger.durations, 1, axis=2) / ledger.durations
    store, source, period = np.indices((stores, stores, periods)).reshape(3, -1)
    weights = (1 - _LEAK) * handed_on[:, accounts:].ravel()
    size = stores * periods
    coupling = csc_array((weights, (period * stores + store, (period - 1) % periods * stores + source)), (size, size))
    factors = splu(eye_array(size, format="csc") - coupling, permc_spec="NATURAL", diag_pivot_thresh=0.0)
    found = factors.solve(handed_on[:, :accounts].transpose(2, 0, 1).reshape(size, accounts))
    terms[starts, :accounts] = found.reshape(periods, stores, accounts).transpose(1, 2, 0)
    return terms[:, :accounts]
