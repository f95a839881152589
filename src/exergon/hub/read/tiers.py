"""Reads a market's tiers: prices that change with the amount that is bought in an interval."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, KeyPath, OutOfRange
from exergon.hub import schema
from exergon.hub.read.intervals import IntervalsEntry
from exergon.measures import ENERGY, NOT_NEGATIVE, UNIT_COST
from exergon.planning.description import Tier
from exergon.planning.program import ROUND_OFF
from exergon.pricing.terms import Terms
from exergon.reading.inputs import Values
from exergon.reading.series import Series, Timeline

MOST_TIERS = 100
"""Of one market. Tariffs have up to about ten."""


@dataclass(frozen=True)
class _Written:
    """One tier. The ``key`` of its price is ``buy`` or ``plus``."""

    path: KeyPath
    above: int
    key: str
    price: Series


class TiersEntry:
    """``path`` is the market's."""

    def __init__(self, timeline: Timeline, path: KeyPath, entry: schema.Market, terms: Terms) -> None:
        tiers = entry.tiers or []
        if not 1 <= len(tiers) <= MOST_TIERS:
            raise InputError(f"give from 1 to {MOST_TIERS} tiers", (*path, "tiers"))
        self._billing = IntervalsEntry(timeline, (*path, "tier_interval"), entry.tier_interval, terms)
        self._billing.note_amounts(is_given="tier_interval" in entry.model_fields_set)
        self._tiers = []
        for number, tier in enumerate(tiers):
            at = (*path, "tiers", str(number))
            if (tier.buy is None) == (tier.plus is None):
                raise InputError("give either its price as 'buy', or what it adds to the market's as 'plus'", at)
            key = "plus" if tier.buy is None else "buy"
            above = timeline.inputs.add((*at, "above"), ENERGY, NOT_NEGATIVE)
            self._tiers.append(_Written(at, above, key, timeline.series((*at, key), UNIT_COST)))

    def describe(self, values: Values, own_price: Array) -> tuple[Tier, ...]:
        """``own_price`` is the market's, which holds below the first tier."""
        intervals, shares = self._billing.intervals, self._billing.shares(values)
        tiers = []
        amount_before, added_before = -np.inf, np.zeros(len(intervals))
        for tier in self._tiers:
            amount = values[tier.above]
            if amount <= amount_before:
                message = f"this must be more than the {ENERGY.show(amount_before)} of the tier before"
                raise OutOfRange(message, (*tier.path, "above"))
            noise = ROUND_OFF * max(abs(own_price).max(), abs(tier.price(values)).max())
            added = self._added(tier, values, own_price, noise)
            rise = np.where(abs(added - added_before) > noise, added - added_before, 0.0)
            if rise.min() < 0 < rise.max():
                message = "this must be dearer than the tier before in all the intervals, or cheaper in all"
                raise OutOfRange(message, (*tier.path, tier.key))
            tiers.append(Tier(intervals, amount * shares, rise))
            amount_before, added_before = amount, added
        return tuple(tiers)

    def _added(self, tier: _Written, values: Values, own_price: Array, noise: float) -> Array:
        """To the market's own price, in each interval. It cannot change within one: no hour's energy is the last."""
        intervals = self._billing.intervals
        by_period = tier.price(values) - (own_price if tier.key == "buy" else 0.0)
        added = intervals.totals(by_period) / self._billing.covered
        changes = np.flatnonzero(abs(by_period - added[intervals.numbers]) > noise)
        if changes.size:
            label = intervals.labels[intervals.numbers[changes[0]]]
            raise OutOfRange(
                f"what a tier adds to the market's price must stay the same within an interval, but it changes in "
                f"{label}; give one value as 'plus', such as plus: -10 EUR/MWh",
                (*tier.path, tier.key),
            )
        return added
