"""Carries cost through storage, from the period that fills a store to the periods that draw on it."""

from __future__ import annotations

import numpy as np

from exergon.arrays import Array, Indices
from exergon.costing.ledger import Ledger
from exergon.costing.network import Network
from exergon.costing.transit import LEAK, costs_after_transit, costs_arriving, has_many_transits


def with_stocks(injected: Array, network: Network, ledger: Ledger, at_start: Array | None = None) -> Array:
    """``injected``, nodes × accounts × states, with the cost that each store's content starts each period with.

    What a store holds at the end of a period is linear in what all stores held at its start. That gives one
    sparse system over the whole horizon. A part of a horizon is given its share of the solution, ``at_start``.
    """
    if at_start is None:
        if not ledger.stocks or ledger.durations is None:
            return injected
        if has_many_transits(ledger):
            at_start = costs_arriving(ledger, [slice(None)], lambda _: (injected, network), injected.shape[1])
        else:
            at_start = costs_at_start(costs_at_end(injected, network, ledger), ledger)
    injected[ledger.structure.indices_of(ledger.stocks.keys())] = at_start
    return injected


def costs_at_end(injected: Array, network: Network, ledger: Ledger) -> Array:
    """Stores × (accounts + stores) × periods: each period's own costs, and then its shares of each content."""
    starts = ledger.structure.indices_of(ledger.stocks.keys())
    ends = ledger.structure.indices_of(ledger.stocks.values())
    nodes, accounts, periods = injected.shape
    # Each store gets a further account, with one unit in its content at the start, which shows where that goes.
    terms = np.concatenate([injected, np.zeros((nodes, len(starts), periods))], axis=1)
    terms[starts] = 0.0
    terms[starts, accounts + np.arange(len(starts))] = 1.0
    return network.spread(terms)[ends]


def costs_at_start(at_end: Array, ledger: Ledger) -> Array:
    """Stores × accounts × periods. The period before the first is the last, of the horizon or of its cycle."""
    if ledger.transits:
        return costs_after_transit(at_end, ledger)
    assert ledger.durations is not None
    stores, _, periods = at_end.shape
    before = np.roll(np.arange(periods).reshape(-1, ledger.cycle or periods), 1, axis=1).ravel()
    # The next period takes it over as an amount, so that the rate changes with the period's length.
    handed_on = (at_end * ledger.durations)[..., before] / ledger.durations
    return _solved(fresh=handed_on[:, :-stores], kept=handed_on[:, -stores:], before=before)


def _solved(fresh: Array, kept: Array, before: Indices) -> Array:
    """Solves start[store, t] = fresh[store, t] + Σ kept[store, source, t] · start[source, before t] for each account.

    ``fresh``, like the result, is stores × accounts × periods.
    """
    from scipy.sparse import csc_array, eye_array
    from scipy.sparse.linalg import splu

    stores, accounts, periods = fresh.shape
    size = stores * periods
    # The unknowns go period by period, which makes the matrix nearly triangular as it stands.
    store, source, period = np.indices(kept.shape).reshape(3, -1)
    rows = period * stores + store
    columns = before[period] * stores + source
    coupling = csc_array(((1 - LEAK) * kept.ravel(), (rows, columns)), (size, size))
    factors = splu(eye_array(size, format="csc") - coupling, permc_spec="NATURAL", diag_pivot_thresh=0.0)
    by_period: Array = factors.solve(fresh.transpose(2, 0, 1).reshape(size, accounts))
    return by_period.reshape(periods, stores, accounts).transpose(1, 2, 0)
