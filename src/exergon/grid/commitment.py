"""Chooses which producers run, in periods where the merit order leaves one below its least heat.

Arrays are producers × periods, in W.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from exergon.arrays import Array
from exergon.grid.dispatch import dispatch

Mask = NDArray[np.bool_]
_ALL_CHOICES_UP_TO = 8
"""Producers with a cut-off. Each one more doubles the choices."""
_SAME = 1e-9
"""Heats that differ by less than this share of the load are equal."""


@dataclass(frozen=True)
class Offers:
    capacity: Array
    least: Array
    share: Array
    is_hot: Mask
    """Hot enough for all the buildings that depend on the grid."""
    of_prosumers: Array
    prosumers_are_hot: Mask


@dataclass(frozen=True)
class Load:
    """A value a period. The load holds the pipes' losses, which depend on who runs, and so is known as a range."""

    lowest: Array
    highest: Array
    movable: Array
    """What the buildings' back-ups can take over; infinite if that is all."""


def commit(offers: Offers, load: Load) -> Mask:
    """The producers that may run. Those with a cut-off then make at least their least heat, and others give way.

    The choice serves the load, then dumps the least heat, then leaves the least to back-ups, then keeps best to the
    shares and the merit order.
    """
    has_cut_off = offers.least.any(axis=1)
    ideal = _heats(offers, load.highest, offers.capacity, np.zeros(offers.least.shape))
    running = np.ones(offers.least.shape, dtype=bool)
    best = _faults(offers, load, running, ideal)
    for choice in _choices(int(has_cut_off.sum())):
        tried = np.ones(running.shape, dtype=bool)
        tried[has_cut_off] = choice[:, None]
        faults = _faults(offers, load, tried, ideal)
        better = _comes_before(faults, best)
        running[:, better], best[:, better] = tried[:, better], faults[:, better]
    return running


def _choices(count: int) -> Iterator[Mask]:
    """All of them for a few producers. For many: each alone, and the first so many with or without the very first."""
    if count <= _ALL_CHOICES_UP_TO:
        yield from (np.array(choice, dtype=bool) for choice in product((True, False), repeat=count))
        return
    places = np.arange(count)
    for last in range(-1, count):
        yield from (places <= last, (places > 0) & (places <= last), places == last)


def _heats(offers: Offers, load: Array, capacity: Array, least: Array) -> Array:
    """Of the producers, and in a last row of all the prosumers."""
    room = np.vstack([capacity, offers.of_prosumers])
    floor = np.vstack([least, np.zeros(len(load))])
    return dispatch(load, np.ones(room.shape), room, floor, offers.share)


def _faults(offers: Offers, load: Load, running: Mask, ideal: Array) -> Array:
    """What speaks against a choice, as shares of the load, with the weightiest in the first row."""
    running = running & (offers.capacity > 0)
    capacity, least = np.where(running, offers.capacity, 0.0), np.where(running, offers.least, 0.0)
    lacking = np.maximum(load.highest - capacity.sum(axis=0) - offers.of_prosumers, 0.0)
    is_served = (running & offers.is_hot).any(axis=0) | offers.prosumers_are_hot | np.isinf(load.movable)
    unserved = np.where(is_served, np.maximum(lacking - load.movable, 0.0), 2 * load.highest)
    dumped = np.maximum(least - _heats(offers, load.lowest, capacity, least)[:-1], 0.0).sum(axis=0)

    heats = _heats(offers, load.highest, capacity, least)
    is_stated = ~np.isnan(offers.share[:, 0])
    beyond_shares = np.maximum(least - ideal[:-1], 0.0)[is_stated].sum(axis=0)
    within_shares = np.minimum(heats, ideal)[:-1][is_stated]
    preferred = [heats[-1], *within_shares, *heats[:-1][~is_stated]]
    faults: Array = np.vstack([unserved, dumped, lacking, beyond_shares, *np.negative(preferred)]) / load.highest
    return faults


def _comes_before(ours: Array, theirs: Array) -> Mask:
    """In each period, by the first row in which the two differ."""
    gain = theirs - ours
    first = (abs(gain) > _SAME).argmax(axis=0)
    better: Mask = gain[first, np.arange(len(first))] > _SAME
    return better
