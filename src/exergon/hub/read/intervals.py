"""Reads what is counted by the day, the month, the year or the whole horizon."""

from __future__ import annotations

import math

import numpy as np

from exergon.arrays import Array, Indices
from exergon.errors import InputError, KeyPath, OutOfRange
from exergon.horizon import CLOCK_CHANGE, DAY, Horizon
from exergon.hub import schema
from exergon.measures import ENERGY, NOT_NEGATIVE, YEAR
from exergon.planning.intervals import Amount, Intervals
from exergon.planning.program import ROUND_OFF
from exergon.pricing.terms import Terms
from exergon.reading.inputs import Values
from exergon.reading.series import Timeline

_MONTHS = 12
_NEARLY_WHOLE = 0.1
"""Weights that come this near to a whole number of months or days stand for that number, as months differ."""
_LENGTHS = {"year": YEAR, "day": DAY}
"""Of the intervals that can be counted off without a calendar."""
_LABEL_UNITS = {"year": "datetime64[D]", "month": "datetime64[M]", "day": "datetime64[D]"}


class IntervalsEntry:
    """The horizon cut into intervals of one ``kind``. ``path`` is the key that gives it."""

    def __init__(self, timeline: Timeline, path: KeyPath, kind: str, terms: Terms) -> None:
        self.kind = kind
        self.key = ".".join(path)
        self._horizon = horizon = timeline.horizon
        self._notes = timeline.inputs.notes
        self._terms = terms
        assert horizon.durations is not None
        labels, numbers, self._lengths = _cut_into(horizon, kind, path)
        self.intervals = Intervals(labels, np.arange(len(horizon)), numbers, horizon.durations)
        self.covered = self.intervals.totals(np.ones(len(horizon)))
        """The seconds of each that the horizon has."""
        self._clock_changes = self.intervals.highest(CLOCK_CHANGE * _at_a_clock_change(horizon))
        self._longest_periods = self.intervals.highest(horizon.durations)
        if kind == "day" and horizon.starts is None and horizon.in_sequence:
            self._notes.assume(self.key, "days from the first period", "the periods have no timestamps")

    def shares(self, values: Values) -> Array:
        """How many days, months or years each interval stands for: less than one if it is only a part."""
        if self.kind == "horizon":
            return np.ones(1)
        if self.kind == "year":
            return self._share_of_years(self._terms.operating_time(values))
        count = self.covered / self._lengths
        if self.kind == "day" and self._horizon.day_length:
            return count
        whole = np.maximum(count.round(), 1.0)
        near = self._clock_changes / self._lengths if self._horizon.in_sequence else _NEARLY_WHOLE * whole
        return np.where(abs(count - whole) <= near * (1 + ROUND_OFF), whole, count)

    def begun(self, values: Values) -> Array:
        """How many days or months each interval is billed as, if a part of one counts as a whole one."""
        shares = self.shares(values)
        if self.kind == "day" and self._horizon.day_length:
            return shares  # a representative day may stand for less than one
        # A week that runs on into the next month does not make its own month more than one.
        is_one = self._horizon.in_sequence & (self._longest_periods <= self._lengths)
        return np.where(is_one, 1.0, np.maximum(shares, 1.0))

    def _share_of_years(self, a_year: float) -> Array:
        """``a_year`` is the seconds of operation that stand for a year, as for capital."""
        shares = self.covered / self._lengths
        within_a_year = self.covered <= self._lengths + DAY
        by_operation = np.maximum(shares, self.covered / a_year)
        return np.where(within_a_year, np.minimum(by_operation, 1.0), shares)

    @property
    def parts(self) -> str:
        """Such as ``2 months``: those of which the periods cover only a part. Empty if there are none."""
        if self.kind not in ("month", "day") or (self.kind == "day" and self._horizon.day_length):
            return ""
        lacking = self._lengths * (1 - ROUND_OFF) - self.covered
        if self._horizon.in_sequence:
            is_part = lacking > self._clock_changes
            # Less than a period is not lacking in the middle of the horizon: it counts in the interval before.
            is_part[1:-1] &= (lacking > self._longest_periods * (1 - _NEARLY_WHOLE))[1:-1]
        else:
            is_part = lacking > _NEARLY_WHOLE * self._lengths
        count = int(is_part.sum())
        return {0: "", 1: f"1 {self.kind}"}.get(count, f"{count:,} {self.kind}s")

    def note_years(self, of_a_part: str, of_twelve_months: str) -> None:
        """With the reason that applies. Whole calendar years leave nothing open."""
        if self.kind != "year":
            return
        if (self.covered < self._lengths - CLOCK_CHANGE).any():
            self._notes.assume(self.key, "years from the first period", of_a_part)
        elif self._horizon.starts is not None:
            first = np.datetime64(int(self._horizon.starts.min()), "s")
            if first != first.astype("datetime64[Y]"):
                self._notes.assume(self.key, "years from the first period", of_twelve_months)

    def note_amounts(self, is_given: bool) -> None:
        """What is assumed of amounts of energy that are counted by these intervals."""
        if not is_given:
            self._notes.assume(self.key, "horizon", "the amounts are for all the periods, however long those are")
        self.note_years(
            of_a_part="a part of a year has its share of the yearly amounts, as it does of the capital",
            of_twelve_months="the amounts are for each twelve months, whatever the calendar year",
        )
        if self.parts:
            reason = f"the periods cover only a part of {self.parts}"
            self._notes.assume(self.key, f"a part of a {self.kind} has its share of the amounts", reason)


class AmountEntry:
    """A ``min`` and a ``max`` of energy ``per`` interval."""

    def __init__(self, timeline: Timeline, path: KeyPath, entry: schema.Amount, terms: Terms) -> None:
        if entry.min is None and entry.max is None:
            raise InputError("give a 'min' or a 'max', as in {max: 1000 MWh, per: year}", path)
        self._path = path
        self._least = timeline.inputs.value_or((*path, "min"), ENERGY, NOT_NEGATIVE, 0.0)
        self._most = timeline.inputs.value_or((*path, "max"), ENERGY, NOT_NEGATIVE, math.inf)
        self._per = IntervalsEntry(timeline, (*path, "per"), entry.per, terms)
        self._per.note_amounts(is_given="per" in entry.model_fields_set)

    def describe(self, values: Values) -> Amount:
        least, most = self._least(values), self._most(values)
        if least > most:
            raise OutOfRange("min must not be above max", self._path)
        shares = self._per.shares(values)
        return Amount(self._per.intervals, least * shares, most * shares)


def _at_a_clock_change(horizon: Horizon) -> Array:
    """One for the periods on either side of it, and zero for the others."""
    durations, found = horizon.durations, np.zeros(len(horizon))
    assert durations is not None
    if horizon.starts is None:
        return found
    before = np.flatnonzero(horizon.clock_changes)
    found[before] = found[before + 1] = 1.0
    # No later timestamp shows one in the last period; but it then lasts an hour more or less than whole days.
    days = round(durations[-1] / DAY)
    if days and abs(durations[-1] - days * DAY) == CLOCK_CHANGE:
        found[-1] = 1.0
    return found


def _cut_into(horizon: Horizon, kind: str, path: KeyPath) -> tuple[tuple[str, ...], Indices, Array]:
    """The intervals' labels, the interval of each period, and the seconds of each interval by the calendar."""
    durations = horizon.durations
    assert durations is not None
    if kind == "horizon" or (kind == "year" and not horizon.in_sequence and horizon.starts is None):
        return (f"the {kind}",), np.zeros(len(horizon), dtype=np.intp), np.array([YEAR])
    if kind == "day" and horizon.day_length:
        names = horizon.day_names
        return names, np.arange(len(horizon)) // horizon.day_length, np.full(len(names), DAY)
    if horizon.starts is not None:
        edges = _edges(horizon.starts, kind)
        used, numbers = np.unique(np.searchsorted(edges, horizon.starts, side="right") - 1, return_inverse=True)
        dates = edges[used].astype("datetime64[s]").astype(_LABEL_UNITS[kind]).astype(str).tolist()
        labels = tuple(f"the year from {date}" if kind == "year" else date for date in dates)
        return labels, numbers, np.diff(edges)[used].astype(float)
    if kind not in _LENGTHS or not horizon.in_sequence:
        raise InputError(f"counting by the {kind} needs periods with timestamps", path)
    elapsed = (np.cumsum(durations) - durations) / _LENGTHS[kind]
    used, numbers = np.unique(np.floor(elapsed + ROUND_OFF).astype(np.intp), return_inverse=True)
    return tuple(f"{kind} {number + 1}" for number in used.tolist()), numbers, np.full(len(used), _LENGTHS[kind])


def _edges(starts: Indices, kind: str) -> Indices:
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
    return np.asarray(edges.astype(np.int64))
