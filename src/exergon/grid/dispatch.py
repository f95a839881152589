"""Shares a period's load among the feeders: the producers in their merit order, then the prosumers.

Arrays are feeders × periods.
"""

from __future__ import annotations

import numpy as np

from exergon.arrays import Array, ratio

_ROUND_OFF = 1e-12
_PASSES = 4
"""For the mean rise of the producers without a share, which hardly depends on how much they get."""


def dispatch(total: Array, rise: Array, room: Array, floor: Array, share: Array) -> Array:
    """The kg/s of each feeder: its ``floor`` first, then prosumers, then stated shares, then the merit order.

    ``rise`` is what each adds to the enthalpy. ``share`` has a row for each producer, with its share of their heat
    or NaN. What none has ``room`` for is left out.
    """
    producers = len(share)
    fed = _up_to(np.minimum(floor, room), total)
    fed[producers:] += _up_to(room[producers:] - fed[producers:], _left(total, fed))
    is_stated = ~np.isnan(share[:, 0])
    stated, others = np.flatnonzero(is_stated), np.flatnonzero(~is_stated)
    if not stated.size:
        return _in_order(total, fed, room, others)

    of_producers = total - fed[producers:].sum(axis=0)
    unstated = np.maximum(1 - share[stated].sum(axis=0), 0.0)
    rise_of_others = rise[others[0] if others.size else stated[0]]
    for _ in range(_PASSES if len(others) > 1 else 1):
        flows = share[stated] / rise[stated]
        wanted = of_producers * ratio(flows, flows.sum(axis=0) + unstated / rise_of_others, 0.0)
        shared = fed.copy()
        shared[stated] += _up_to(np.clip(wanted, fed[stated], room[stated]) - fed[stated], _left(total, fed))
        shared = _in_order(total, shared, room, np.concatenate([others, stated]))
        rise_of_others = ratio((shared * rise)[others].sum(axis=0), shared[others].sum(axis=0), rise_of_others)
    return shared


def _left(total: Array, fed: Array) -> Array:
    left = total - fed.sum(axis=0)
    return np.where(left > _ROUND_OFF * total, left, 0.0)


def _up_to(wanted: Array, most: Array) -> Array:
    """All are cut alike if together they want more than ``most``."""
    kept: Array = wanted * np.minimum(ratio(most, wanted.sum(axis=0), 0.0), 1.0)
    return kept


def _in_order(total: Array, fed: Array, room: Array, order: np.ndarray) -> Array:
    left = _left(total, fed)
    for producer in order:
        more = np.clip(room[producer] - fed[producer], 0.0, left)
        fed[producer] += more
        left = left - more
    return fed
