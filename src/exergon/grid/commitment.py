"""Chooses which producers run, in periods where the merit order leaves one below its least heat.

Arrays are producers × periods, in W.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from exergon.arrays import Array, Indices, Mask
from exergon.grid.dispatch import dispatch

_ALL_CHOICES_UP_TO = 8
"""Producers with a cut-off. Each one more doubles the choices."""
_SAME = 1e-9
"""Heats that differ by less than this share of the load are equal."""
_TOO_COOL_FOR_ALL = 2.0
"""The share of the load that counts as unserved if no water is hot enough: worse than any lack of heat."""


@dataclass(frozen=True)
class Offers:
    capacity: Array
    least: Array
    share: Array
    is_hot: Mask
    """Hot enough for all the buildings that depend on the grid."""
    of_prosumers: Array
    """The capacity of all of them together, in each period."""
    prosumers_are_hot: Mask


@dataclass(frozen=True)
class Load:
    """A value a period. The load holds the pipes' losses, which depend on who runs, and so is known as a range."""

    lowest: Array
    highest: Array
    movable: Array
    """What the buildings' back-ups can take over; infinite if that is all."""

    def including(self, heat: Array) -> Load:
        """With the range widened to a load that a solve has found."""
        return Load(np.minimum(self.lowest, heat), np.maximum(self.highest, heat), self.movable)

    def during(self, periods: Indices) -> Load:
        return Load(self.lowest[periods], self.highest[periods], self.movable[periods])


@dataclass(frozen=True)
class _Heats:
    producers: Array
    prosumers: Array
    """Of all together, in each period."""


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
        running[:, better] = tried[:, better]
        best[:, better] = faults[:, better]
    return running


def _choices(count: int) -> Iterator[Mask]:
    """All of them for a few producers. For many: each alone, and the first so many with or without the very first."""
    if count <= _ALL_CHOICES_UP_TO:
        yield from (np.array(choice, dtype=bool) for choice in product((True, False), repeat=count))
        return
    places = np.arange(count)
    for last in range(-1, count):
        yield places <= last
        yield (places > 0) & (places <= last)
        yield places == last


def _heats(offers: Offers, load: Array, capacity: Array, least: Array) -> _Heats:
    """The dispatch, in heat: as if every feeder had the same rise."""
    room = np.vstack([capacity, offers.of_prosumers])
    floor = np.vstack([least, np.zeros(len(load))])
    heats = dispatch(load, np.ones(room.shape), room, floor, offers.share)
    return _Heats(producers=heats[:-1], prosumers=heats[-1])


def _faults(offers: Offers, load: Load, running: Mask, ideal: _Heats) -> Array:
    """What speaks against a choice, as shares of the load, with the weightiest in the first row.

    ``ideal`` is the dispatch if no producer had a cut-off.
    """
    running = running & (offers.capacity > 0)
    capacity = np.where(running, offers.capacity, 0.0)
    least = np.where(running, offers.least, 0.0)

    lacking = np.maximum(load.highest - capacity.sum(axis=0) - offers.of_prosumers, 0.0)
    is_hot_enough = (running & offers.is_hot).any(axis=0) | offers.prosumers_are_hot | np.isinf(load.movable)
    unserved = np.where(is_hot_enough, np.maximum(lacking - load.movable, 0.0), _TOO_COOL_FOR_ALL * load.highest)
    at_lowest = _heats(offers, load.lowest, capacity, least)
    dumped = np.maximum(least - at_lowest.producers, 0.0).sum(axis=0)
    has_share = ~np.isnan(offers.share[:, 0])
    beyond_shares = np.maximum(least - ideal.producers, 0.0)[has_share].sum(axis=0)

    # Among choices that are otherwise as good, more heat from those that come first is better.
    at_highest = _heats(offers, load.highest, capacity, least)
    within_shares = np.minimum(at_highest.producers, ideal.producers)[has_share]
    preferred = np.vstack([at_highest.prosumers, within_shares, at_highest.producers[~has_share]])
    faults: Array = np.vstack([unserved, dumped, lacking, beyond_shares, -preferred]) / load.highest
    return faults


def _comes_before(ours: Array, theirs: Array) -> Mask:
    """In each period, by the first row in which the two differ."""
    gain = theirs - ours
    first = (abs(gain) > _SAME).argmax(axis=0)
    better: Mask = gain[first, np.arange(len(first))] > _SAME
    return better
