"""Reads a market's charges on its highest purchase: which periods count, and how many charges each interval pays."""

from __future__ import annotations

from exergon.arrays import Array
from exergon.errors import InputError, KeyPath
from exergon.horizon import DAY
from exergon.hub import schema
from exergon.hub.read.intervals import IntervalsEntry
from exergon.measures import COST_PER_POWER, NOT_NEGATIVE, UNIT_COST, YEAR
from exergon.notes import Notes
from exergon.planning.description import PeakCharge
from exergon.pricing.terms import Terms
from exergon.reading.inputs import Values
from exergon.reading.series import Timeline

MOST_PEAK_CHARGES = 100
"""Of one market. A tariff with three times of day in each month has 36."""


def read_peak_charges(timeline: Timeline, path: KeyPath, entry: schema.Market, terms: Terms) -> list[PeakChargeEntry]:
    """``path`` is the market's."""
    given, at = entry.peak_charge, (*path, "peak_charge")
    if given is None:
        return []
    if isinstance(given, list) and not 1 <= len(given) <= MOST_PEAK_CHARGES:
        raise InputError(f"give from 1 to {MOST_PEAK_CHARGES} charges", at)

    def charge(price: KeyPath, during: KeyPath | None, own_interval: str | None) -> PeakChargeEntry:
        key = (*price[:-1], "per") if own_interval else (*path, "peak_interval")
        billing = IntervalsEntry(timeline, key, own_interval or entry.peak_interval, terms)
        read = PeakChargeEntry(timeline, price, during, billing, terms)
        is_given = bool(own_interval) or "peak_interval" in entry.model_fields_set
        read.note(timeline.inputs.notes, path[-1], is_given)
        return read

    if not isinstance(given, list):
        return [charge(at, None, None)]
    charges = []
    for number, each in enumerate(given):
        during = None if each.during is None else (*at, str(number), "during")
        charges.append(charge((*at, str(number), "price"), during, each.per))
    return charges


class PeakChargeEntry:
    """``price`` and ``during`` are the paths of those keys."""

    def __init__(
        self, timeline: Timeline, price: KeyPath, during: KeyPath | None, billing: IntervalsEntry, terms: Terms
    ) -> None:
        self._terms = terms
        self._billing = billing
        self._price, measure = timeline.inputs.add_any(price, [COST_PER_POWER, UNIT_COST], NOT_NEGATIVE)
        self._is_per_time = measure is UNIT_COST
        self._during = timeline.yes_or_no(during) if during else None

    def note(self, notes: Notes, market: str, has_interval: bool) -> None:
        billing = self._billing
        if not has_interval:
            once = "" if self._is_per_time else ", and charged once however long that is"
            notes.assume(billing.key, "horizon", f"one peak is taken over all the periods{once}")
        billing.note_years(
            of_a_part="a part of a year pays its share of the yearly peak charge, as it does of the capital",
            of_twelve_months="each twelve months have one peak and pay one charge, whatever the calendar year",
        )
        if billing.parts and not self._is_per_time:
            notes.warn(
                f"The peak charge of {market} is paid in full for {billing.parts} of which the "
                "periods cover only a part. To pay for that part alone, give it per kW and time."
            )

    def describe(self, values: Values) -> PeakCharge:
        intervals = self._billing.intervals
        if self._during:
            intervals = intervals.only(self._during(values) > 0)
        return PeakCharge(intervals, values[self._price] * self._times_paid(values))

    def _times_paid(self, values: Values) -> Array:
        """How often each interval pays the price; if that is per time, for how many seconds."""
        billing = self._billing
        is_short = billing.kind in ("month", "day")
        if self._is_per_time:
            # Where fewer hours stand for a year, they pay for all of it, as they do for its capital.
            a_year = self._terms.operating_time(values)
            return billing.covered * (YEAR / a_year if not is_short and a_year < YEAR - DAY else 1.0)
        return billing.begun(values) if is_short else billing.shares(values)
