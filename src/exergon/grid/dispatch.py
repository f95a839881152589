"""Shares a period's load among the feeders: the producers in their merit order, then the prosumers.

Arrays are feeders × periods.
"""

from __future__ import annotations

import numpy as np

from exergon.arrays import Array, Indices, ratio

_ROUND_OFF = 1e-12
"""So small a share of the load that is left over starts no further feeder."""
_PASSES = 4
"""For the mean rise of the producers without a share, which hardly depends on how much they get."""


def dispatch(total: Array, rise: Array, room: Array, floor: Array, share: Array) -> Array:
    """The kg/s of each feeder: its ``floor`` first, then prosumers, then stated shares, then the merit order.

    ``rise`` is what each adds to the enthalpy. ``share`` has a row for each producer, with its share of their heat
    or NaN. What none has ``room`` for is left out.
    """
    prosumers = slice(len(share), None)
    fed = _up_to(np.minimum(floor, room), total)
    fed[prosumers] += _up_to(room[prosumers] - fed[prosumers], _left(total, fed))
    if np.isnan(share[:, 0]).all():
        return _in_order(total, fed, room, np.arange(len(share)))
    return _by_shares(total, fed, rise, room, share)


def dispatch_by_plan(total: Array, room: Array, floor: Array, planned: Array, order: Indices) -> Array:
    """The same for a plan: floors, prosumers, then each feeder up to its plan, and then beyond it, in their ``order``.

    The prosumers are those whose ``planned`` flow is infinite.
    """
    prosumers = np.isinf(planned[:, 0])
    periods = np.arange(len(total))
    fed = _up_to(np.minimum(floor, room), total)
    fed[prosumers] += _up_to(room[prosumers] - fed[prosumers], _left(total, fed))
    for most in (np.minimum(planned, room), room):
        for rows in order:
            fed[rows, periods] += np.clip(most[rows, periods] - fed[rows, periods], 0.0, _left(total, fed))
    return fed


def _by_shares(total: Array, fed: Array, rise: Array, room: Array, share: Array) -> Array:
    """Adds the producers' flows to ``fed``. Shares are of heat, so the flows are in proportion to share/rise."""
    has_share = ~np.isnan(share[:, 0])
    stated = np.flatnonzero(has_share)
    others = np.flatnonzero(~has_share)
    order = np.concatenate([others, stated])
    of_producers = total - fed[len(share) :].sum(axis=0)
    share_of_others = np.maximum(1 - share[stated].sum(axis=0), 0.0)
    proportions = share[stated] / rise[stated]
    rise_of_others = rise[order[0]]
    for _ in range(_PASSES if len(others) > 1 else 1):
        wanted = of_producers * ratio(proportions, proportions.sum(axis=0) + share_of_others / rise_of_others, 0.0)
        above_floor = np.clip(wanted, fed[stated], room[stated]) - fed[stated]
        shared = fed.copy()
        shared[stated] += _up_to(above_floor, _left(total, fed))
        shared = _in_order(total, shared, room, order)
        heat_of_others = (shared * rise)[others].sum(axis=0)
        rise_of_others = ratio(heat_of_others, shared[others].sum(axis=0), rise_of_others)
    return shared


def _left(total: Array, fed: Array) -> Array:
    left = total - fed.sum(axis=0)
    return np.where(left > _ROUND_OFF * total, left, 0.0)


def _up_to(wanted: Array, most: Array) -> Array:
    """All are cut alike if together they want more than ``most``."""
    kept: Array = wanted * np.minimum(ratio(most, wanted.sum(axis=0), 0.0), 1.0)
    return kept


def _in_order(total: Array, fed: Array, room: Array, order: Indices) -> Array:
    """Fills up one producer after the other, in ``fed`` itself."""
    left = _left(total, fed)
    for producer in order:
        more = np.clip(room[producer] - fed[producer], 0.0, left)
        fed[producer] += more
        left = left - more
    return fed
