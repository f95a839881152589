"""Reads the terms of finance in the ``economics`` section: interest, lifetime, operating hours and escalation."""

from __future__ import annotations

import math
from dataclasses import dataclass

from exergon.economics.levelising import cost_of_capital, levelising_factor, recovery_factor
from exergon.errors import InputError, OutOfRange
from exergon.horizon import Horizon
from exergon.measures import FRACTION, HOUR, NUMBER, POSITIVE, POSITIVE_FRACTION, TIME, YEAR, Range
from exergon.pricing import schema
from exergon.reading.inputs import Inputs, Values
from exergon.reading.series import Timeline
from exergon.rows import Number, agreed, fails

YEARLY_RATE = Range(-0.5, 1.0)
LIFETIME = Range(YEAR / 12, 1000 * YEAR)
ALL_YEAR = "With no periods, the load lasts all year."
_LEAP_YEAR = 8784 * HOUR
_SHORTEST_YEAR_IN_SEQUENCE = 364 * 24 * HOUR
"""52 weeks. A shorter series is only a part of a year."""
_SHORTEST_YEAR_OF_WEIGHTS = YEAR / 8
"""Weighted periods that add up to more are all the hours that the plant runs, as in a heating season."""


@dataclass(frozen=True)
class _Financing:
    """Places among the values."""

    debt_share: int
    debt_interest: int
    equity_return: int

    @classmethod
    def read(cls, inputs: Inputs) -> _Financing:
        path = ("economics", "financing")
        return cls(
            debt_share=inputs.add((*path, "debt_share"), NUMBER, FRACTION),
            debt_interest=inputs.add((*path, "debt_interest"), NUMBER, YEARLY_RATE),
            equity_return=inputs.add((*path, "equity_return"), NUMBER, YEARLY_RATE),
        )

    def interest(self, values: Values) -> Number:
        return cost_of_capital(values[self.debt_share], values[self.debt_interest], values[self.equity_return])


def is_a_calendar_year(horizon: Horizon) -> bool:
    """Whether the periods have all of a year's hours."""
    return horizon.durations is not None and _SHORTEST_YEAR_IN_SEQUENCE <= horizon.durations.sum() <= _LEAP_YEAR


class Terms:
    """Each figure is a function of the model's values. Rates are yearly."""

    def __init__(self, timeline: Timeline, entry: schema.Economics) -> None:
        self._horizon = timeline.horizon
        self.runs_all_year = False
        """Where neither the file nor the periods' lengths give the operating hours."""
        self._notes = timeline.inputs.notes
        self._read_finance(timeline.inputs, entry)
        self._read_escalation(timeline.inputs, entry)
        self._read_hours(timeline.inputs, entry)

    def _read_finance(self, inputs: Inputs, entry: schema.Economics) -> None:
        self._recovery = inputs.optional(("economics", "recovery_factor"), NUMBER, POSITIVE_FRACTION)
        self._interest = inputs.optional(("economics", "interest"), NUMBER, YEARLY_RATE)
        self._financing = _Financing.read(inputs) if entry.financing else None
        self._lifetime = inputs.optional(("economics", "lifetime"), TIME, LIFETIME)
        if sum(each is not None for each in (entry.recovery_factor, entry.interest, entry.financing)) > 1:
            raise InputError("give only one of recovery_factor, interest and financing", ("economics",))
        has_interest = self._interest is not None or self._financing is not None
        self.discounts = self.has_lifetime and has_interest
        """Whether money of later years can be brought to today's worth."""
        self.upkeep = inputs.value_or(("economics", "maintenance_factor"), NUMBER, Range(1.0), 1.0)

    def _read_escalation(self, inputs: Inputs, entry: schema.Economics) -> None:
        self.escalation = inputs.value_or(("economics", "escalation"), NUMBER, YEARLY_RATE, 0.0)
        self.resource_escalation = self.escalation
        if entry.resource_escalation is not None:
            self.resource_escalation = inputs.value_or(("economics", "resource_escalation"), NUMBER, YEARLY_RATE, 0.0)
        of_items = any(item.escalation for item in entry.yearly.values() if isinstance(item, schema.Item))
        self.escalates = bool(entry.escalation or entry.resource_escalation or of_items)
        """Whether any price rises."""
        if (self.escalates or entry.sales) and not self.discounts:
            raise InputError("escalation and sales need a lifetime, and interest or financing", ("economics",))
        if entry.escalation and entry.resource_escalation is None:
            self._notes.assume("economics.resource_escalation", entry.escalation, "as economics.escalation")

    def _read_hours(self, inputs: Inputs, entry: schema.Economics) -> None:
        """They are a time, as 8000 h, or a plain number, as 8000 h/year."""
        self._hours: int | None = None
        self._hours_are_a_share = False
        if entry.operating_hours:
            self._hours, measure = inputs.add_any(("economics", "operating_hours"), [TIME, NUMBER], POSITIVE)
            self._hours_are_a_share = measure is NUMBER

    def check(self, what: str, recovery: bool = True) -> None:
        """Refuse ``what`` unless a yearly cost can be made a rate and, for ``recovery``, an investment yearly."""
        needs = []
        if self._hours is None and self._horizon.durations is None and not self.runs_all_year:
            needs.append("operating_hours")
        if recovery and self._recovery is None and not self.discounts:
            needs.append("either recovery_factor or interest and lifetime")
        if needs:
            raise InputError(f"{what} needs an 'economics' section with {', and '.join(needs)}")
        if self._hours is None:
            seconds, reason = self._year_of_the_periods()
            self._notes.assume("economics.operating_hours", f"{seconds / HOUR:g} h", reason)

    @property
    def has_lifetime(self) -> bool:
        return self._lifetime is not None

    def years(self, values: Values) -> Number:
        return math.nan if self._lifetime is None else values[self._lifetime] / YEAR

    def interest(self, values: Values) -> Number:
        if self._financing:
            return self._financing.interest(values)
        return math.nan if self._interest is None else values[self._interest]

    def recovery(self, values: Values) -> Number:
        """The share of the investment that is charged each year."""
        if self._recovery is not None:
            return values[self._recovery]
        return recovery_factor(self.interest(values), self.years(values))

    def level(self, escalation: Number, values: Values) -> Number:
        """What turns today's cost, which rises by ``escalation``, into the constant one that is worth as much."""
        return (
            levelising_factor(escalation, self.interest(values), self.years(values)) if agreed(escalation != 0) else 1.0
        )

    def operating_time(self, values: Values) -> Number:
        """The seconds of operation in a year; NaN if nothing says.

        Unless the file does, weighted periods stand for a year, and a series in time for its share of one.
        """
        if self._hours is None:
            seconds, _ = self._year_of_the_periods()
            return seconds
        seconds = values[self._hours] * YEAR if self._hours_are_a_share else values[self._hours]
        if fails(seconds > _LEAP_YEAR):
            raise OutOfRange("this must be a time of at most 8784 h, with its unit", ("economics", "operating_hours"))
        return seconds

    def _year_of_the_periods(self) -> tuple[Number, str]:
        """In seconds, and the reason for it."""
        if self._horizon.durations is None:
            return (YEAR, ALL_YEAR) if self.runs_all_year else (math.nan, "")
        whole = float(self._horizon.durations.sum())
        shortest = _SHORTEST_YEAR_IN_SEQUENCE if self._horizon.in_sequence else _SHORTEST_YEAR_OF_WEIGHTS
        if shortest <= whole <= _LEAP_YEAR:
            return whole, "the periods are taken for one year's operation"
        return YEAR, f"the periods' {whole / HOUR:g} h are taken to repeat all year"
