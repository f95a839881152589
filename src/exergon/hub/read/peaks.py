"""Reads a market's charge on its highest purchase: the billing intervals, and how many charges each one pays."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, KeyPath
from exergon.horizon import Horizon
from exergon.hub import schema
from exergon.measures import COST_PER_POWER, HOUR, NOT_NEGATIVE, UNIT_COST, YEAR
from exergon.planning.description import Indices, PeakCharge
from exergon.pricing.terms import Terms
from exergon.reading.inputs import Values
from exergon.reading.series import Timeline

_DAY = 24 * HOUR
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


def read_peak_charge(
    timeline: Timeline, path: KeyPath, entry: schema.Market, terms: Terms
) -> Callable[[Values], PeakCharge]:
    inputs, horizon, kind = timeline.inputs, timeline.horizon, entry.peak_interval
    key = ".".join((*path, "peak_interval"))
    intervals = _intervals(horizon, kind, (*path, "peak_interval"))
    price, measure = inputs.add_any((*path, "peak_charge"), [COST_PER_POWER, UNIT_COST], NOT_NEGATIVE)
    is_per_time = measure is UNIT_COST
    if "peak_interval" not in entry.model_fields_set:
        once = "" if is_per_time else ", and charged once however long that is"
        inputs.notes.assume(key, "horizon", f"one peak is taken over all the periods{once}")
    charges = np.ones(len(intervals.covered))
    if kind == "year" and (reason := _years_note(horizon, intervals)):
        inputs.notes.assume(key, "years from the first period", reason)
    if kind in ("month", "day") and not is_per_time:
        charges = _whole_charges(horizon, intervals)
        if parts := int((intervals.covered < _least_of_whole(horizon, intervals)).sum()):
            inputs.notes.warn(
                f"The peak charge of {path[-1]} is paid in full for {parts:,} {kind}{'s' * (parts > 1)} of which the "
                f"periods cover only a part. To pay for that part alone, give it per kW and time."
            )

    def peak_charge(values: Values) -> PeakCharge:
        a_year = terms.operating_time(values)
        if is_per_time:
            # Where fewer hours stand for a year, they pay for all of it, as they do for its capital.
            stretch = YEAR / a_year if kind in ("horizon", "year") and a_year < YEAR - _DAY else 1.0
            paid = intervals.covered * stretch
        elif kind == "year":
            paid = _share_of_years(intervals, a_year)
        else:
            paid = charges
        return PeakCharge(values[price] * paid, np.arange(len(horizon)), intervals.of_periods)

    return peak_charge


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
    first, last = (np.datetime64(int(moment), "s") for moment in (starts.min(), starts.max()))
    step = "datetime64[D]" if kind == "day" else "datetime64[M]"
    begin, end = first.astype(step), last.astype(step)
    if kind == "year":
        edges = np.arange(begin, end + 25, 12).astype("datetime64[s]") + (first - begin)
    else:
        edges = np.arange(begin, end + 2).astype("datetime64[s]")
    return np.asarray(edges.astype(np.int64), dtype=float)


def _least_of_whole(horizon: Horizon, intervals: _Intervals) -> Array:
    return intervals.lengths - (_CLOCK_CHANGE if horizon.in_sequence else _NEARLY_WHOLE * intervals.lengths)


def _whole_charges(horizon: Horizon, intervals: _Intervals) -> Array:
    """One for each month or day, or as many as its periods stand for."""
    count = intervals.covered / intervals.lengths
    near = _CLOCK_CHANGE / intervals.lengths if horizon.in_sequence else _NEARLY_WHOLE * count.round()
    return np.maximum(np.where(abs(count - count.round()) <= near * (1 + 1e-9), count.round(), count), 1.0)


def _share_of_years(intervals: _Intervals, a_year: float) -> Array:
    """``a_year`` is the seconds of operation that stand for a year, as for capital."""
    shares = intervals.covered / intervals.lengths
    within_a_year = intervals.covered <= intervals.lengths + _DAY
    return np.where(within_a_year, np.minimum(np.maximum(shares, intervals.covered / a_year), 1.0), shares)


def _years_note(horizon: Horizon, intervals: _Intervals) -> str:
    """Empty for whole calendar years, which leave nothing open."""
    if (intervals.covered < intervals.lengths - _CLOCK_CHANGE).any():
        return "a part of a year pays its share of the yearly peak charge, as it does of the capital"
    if horizon.starts is not None:
        first = np.datetime64(int(horizon.starts.min()), "s")
        if first != first.astype("datetime64[Y]"):
            return "each twelve months have one peak and pay one charge, whatever the calendar year"
    return ""
