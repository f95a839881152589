"""Reads a market's charge on its highest purchase: the billing intervals, and how many charges each one pays."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, KeyPath
from exergon.horizon import Horizon
from exergon.hub import schema
from exergon.measures import COST_PER_POWER, HOUR, NOT_NEGATIVE, UNIT_COST, YEAR
from exergon.notes import Notes
from exergon.planning.description import DAY, Indices, PeakCharge
from exergon.planning.program import ROUND_OFF
from exergon.pricing.terms import Terms
from exergon.reading.inputs import Values
from exergon.reading.series import Timeline

_MONTHS = 12
_CLOCK_CHANGE = HOUR
"""By so much a whole interval can be shorter or longer than its dates say."""
_NEARLY_WHOLE = 0.1
"""Weights that come this near to a whole number of months or days stand for that number, as months differ."""


@dataclass(frozen=True)
class _Intervals:
    of_periods: Indices
    covered: Array
    """The seconds of each that the horizon has."""
    lengths: Array
    """The seconds of each by the calendar."""


class PeakChargeEntry:
    """``path`` is the market's."""

    def __init__(self, timeline: Timeline, path: KeyPath, entry: schema.Market, terms: Terms) -> None:
        inputs = timeline.inputs
        self._horizon = timeline.horizon
        self._terms = terms
        self._kind = entry.peak_interval
        self._intervals = _intervals(self._horizon, self._kind, (*path, "peak_interval"))
        self._price, measure = inputs.add_any((*path, "peak_charge"), [COST_PER_POWER, UNIT_COST], NOT_NEGATIVE)
        self._is_per_time = measure is UNIT_COST
        self._note(inputs.notes, path, entry)

    def _note(self, notes: Notes, path: KeyPath, entry: schema.Market) -> None:
        key, kind = ".".join((*path, "peak_interval")), self._kind
        if "peak_interval" not in entry.model_fields_set:
            once = "" if self._is_per_time else ", and charged once however long that is"
            notes.assume(key, "horizon", f"one peak is taken over all the periods{once}")
        if kind == "year" and (reason := _years_note(self._horizon, self._intervals)):
            notes.assume(key, "years from the first period", reason)
        if kind in ("month", "day") and not self._is_per_time:
            is_part = self._intervals.covered < _least_of_whole(self._horizon, self._intervals)
            if count := int(is_part.sum()):
                parts = f"1 {kind}" if count == 1 else f"{count:,} {kind}s"
                notes.warn(
                    f"The peak charge of {path[-1]} is paid in full for {parts} of which the "
                    "periods cover only a part. To pay for that part alone, give it per kW and time."
                )

    def describe(self, values: Values) -> PeakCharge:
        prices = values[self._price] * self._times_paid(self._terms.operating_time(values))
        return PeakCharge(prices, np.arange(len(self._horizon)), self._intervals.of_periods)

    def _times_paid(self, a_year: float) -> Array:
        """How often each interval pays the price; if that is per time, for how many seconds."""
        intervals = self._intervals
        if self._is_per_time:
            # Where fewer hours stand for a year, they pay for all of it, as they do for its capital.
            stretch = YEAR / a_year if self._kind in ("horizon", "year") and a_year < YEAR - DAY else 1.0
            return intervals.covered * stretch
        if self._kind == "horizon":
            return np.ones(1)
        if self._kind == "year":
            return _share_of_years(intervals, a_year)
        return _whole_charges(self._horizon, intervals)


def _intervals(horizon: Horizon, kind: str, path: KeyPath) -> _Intervals:
    durations = horizon.durations
    assert durations is not None
    if kind == "horizon" or (kind == "year" and not horizon.in_sequence and horizon.starts is None):
        return _Intervals(np.zeros(len(horizon), dtype=np.intp), durations.sum(keepdims=True), np.array([YEAR]))
    if horizon.starts is not None:
        edges = _edges(horizon.starts, kind)
        numbers = np.searchsorted(edges, horizon.starts, side="right") - 1
    elif kind == "year":
        numbers = ((np.cumsum(durations) - durations) // YEAR).astype(np.intp)
        edges = np.arange(numbers[-1] + 2) * YEAR
    else:
        raise InputError(f"a charge by the {kind} needs periods with timestamps", path)
    used, of_periods = np.unique(numbers, return_inverse=True)
    return _Intervals(of_periods, np.bincount(of_periods, durations).astype(float), np.diff(edges)[used])


def _edges(starts: Indices, kind: str) -> Array:
    """The moments between the intervals. Months and days are the calendar's; years run from the first period."""
    first = np.datetime64(int(starts.min()), "s")
    last = np.datetime64(int(starts.max()), "s")
    step = "datetime64[D]" if kind == "day" else "datetime64[M]"
    begin, end = first.astype(step), last.astype(step)
    if kind == "year":
        # An edge too many does no harm, so they go on for two years beyond the last period.
        months = np.arange(begin, end + 2 * _MONTHS + 1, _MONTHS)
        edges = months.astype("datetime64[s]") + (first - begin)
    else:
        edges = np.arange(begin, end + 2).astype("datetime64[s]")  # up to the end of the last interval
    return np.asarray(edges.astype(np.int64), dtype=float)


def _least_of_whole(horizon: Horizon, intervals: _Intervals) -> Array:
    return intervals.lengths - (_CLOCK_CHANGE if horizon.in_sequence else _NEARLY_WHOLE * intervals.lengths)


def _whole_charges(horizon: Horizon, intervals: _Intervals) -> Array:
    """One for each month or day, or as many as its periods stand for."""
    count = intervals.covered / intervals.lengths
    near = _CLOCK_CHANGE / intervals.lengths if horizon.in_sequence else _NEARLY_WHOLE * count.round()
    is_whole = abs(count - count.round()) <= near * (1 + ROUND_OFF)
    return np.maximum(np.where(is_whole, count.round(), count), 1.0)


def _share_of_years(intervals: _Intervals, a_year: float) -> Array:
    """``a_year`` is the seconds of operation that stand for a year, as for capital."""
    shares = intervals.covered / intervals.lengths
    within_a_year = intervals.covered <= intervals.lengths + DAY
    by_operation = np.maximum(shares, intervals.covered / a_year)
    return np.where(within_a_year, np.minimum(by_operation, 1.0), shares)


def _years_note(horizon: Horizon, intervals: _Intervals) -> str:
    """Empty for whole calendar years, which leave nothing open."""
    if (intervals.covered < intervals.lengths - _CLOCK_CHANGE).any():
        return "a part of a year pays its share of the yearly peak charge, as it does of the capital"
    if horizon.starts is not None:
        first = np.datetime64(int(horizon.starts.min()), "s")
        if first != first.astype("datetime64[Y]"):
            return "each twelve months have one peak and pay one charge, whatever the calendar year"
    return ""
