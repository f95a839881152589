"""Reads the terms of finance in the ``economics`` section: interest, lifetime, operating hours and escalation."""

from __future__ import annotations

import math

from exergon.economics.levelising import cost_of_capital, levelising_factor, recovery_factor
from exergon.errors import InputError, OutOfRange
from exergon.measures import FRACTION, HOUR, NUMBER, POSITIVE, POSITIVE_FRACTION, TIME, YEAR, Measure, Range
from exergon.pricing import schema
from exergon.reading.inputs import Values
from exergon.reading.series import Timeline

YEARLY_RATE = Range(-0.5, 1.0)
_LEAP_YEAR = 8784 * HOUR


class Terms:
    def __init__(self, timeline: Timeline, entry: schema.Economics) -> None:
        inputs, self._horizon = timeline.inputs, timeline.horizon
        self._notes = inputs.notes

        def read(measure: Measure, allowed: Range, *keys: str) -> int | None:
            return inputs.optional(("economics", *keys), measure, allowed)

        self._recovery = read(NUMBER, POSITIVE_FRACTION, "recovery_factor")
        self._interest = read(NUMBER, YEARLY_RATE, "interest")
        keys = {"debt_share": FRACTION, "debt_interest": YEARLY_RATE, "equity_return": YEARLY_RATE}
        self._financing = [
            inputs.add(("economics", "financing", k), NUMBER, r) for k, r in keys.items() if entry.financing
        ]
        self._lifetime = read(TIME, Range(YEAR / 12, 1000 * YEAR), "lifetime")
        if sum(each is not None for each in (entry.recovery_factor, entry.interest, entry.financing)) > 1:
            raise InputError("give only one of recovery_factor, interest and financing", ("economics",))
        self.discounts = self._lifetime is not None and (self._interest is not None or bool(self._financing))
        self.upkeep = inputs.value_or(("economics", "maintenance_factor"), NUMBER, Range(1.0), 1.0)
        self.escalation = inputs.value_or(("economics", "escalation"), NUMBER, YEARLY_RATE, 0.0)
        key = "escalation" if entry.resource_escalation is None else "resource_escalation"
        self.resource_escalation = inputs.value_or(("economics", key), NUMBER, YEARLY_RATE, 0.0)
        own = (item.escalation for item in entry.yearly.values() if isinstance(item, schema.Item))
        self._escalates = any((entry.escalation, entry.resource_escalation, *own))
        if (self._escalates or entry.sales) and not self.discounts:
            raise InputError("escalation and sales need a lifetime, and interest or financing", ("economics",))
        if entry.escalation and entry.resource_escalation is None:
            self._notes.assume("economics.resource_escalation", entry.escalation, "as economics.escalation")
        # 8000 h, or 8000 h/year, which is a plain number.
        self._hours: int | None = None
        if entry.operating_hours:
            self._hours, measure = inputs.add_any(("economics", "operating_hours"), [TIME, NUMBER], POSITIVE)
            self._per_year = measure is NUMBER

    def check(self, what: str, recovery: bool = True) -> None:
        timed = self._hours is not None or self._horizon.durations is not None
        needs = [
            *["operating_hours"] * (not timed),
            *["either recovery_factor or interest and lifetime"]
            * (recovery and self._recovery is None and not self.discounts),
        ]
        if needs:
            raise InputError(f"{what} needs an 'economics' section with {', and '.join(needs)}")
        if self._hours is None:
            seconds, reason = self._year_of_the_periods()
            self._notes.assume("economics.operating_hours", f"{seconds / HOUR:g} h", reason)

    @property
    def has_lifetime(self) -> bool:
        return self._lifetime is not None

    def years(self, values: Values) -> float:
        return math.nan if self._lifetime is None else values[self._lifetime] / YEAR

    def interest(self, values: Values) -> float:
        if self._financing:
            return cost_of_capital(*(values[index] for index in self._financing))
        return math.nan if self._interest is None else values[self._interest]

    def recovery(self, values: Values) -> float:
        return (
            recovery_factor(self.interest(values), self.years(values))
            if self._recovery is None
            else values[self._recovery]
        )

    def level(self, escalation: float, values: Values) -> float:
        return levelising_factor(escalation, self.interest(values), self.years(values)) if escalation else 1.0

    def levelling(self, values: Values) -> tuple[float, float] | None:
        """For resources, and for other running costs; None where no price rises."""
        if not self._escalates:
            return None
        return self.level(self.resource_escalation(values), values), self.level(self.escalation(values), values)

    def operating_time(self, values: Values) -> float:
        """The seconds of operation in a year; NaN if nothing says.

        Unless the file does, weighted periods stand for a year, and a series in time for its share of one.
        """
        if self._hours is not None:
            if (seconds := values[self._hours] * (YEAR if self._per_year else 1.0)) > _LEAP_YEAR:
                raise OutOfRange(
                    "this must be a time of at most 8784 h, with its unit", ("economics", "operating_hours")
                )
            return seconds
        return self._year_of_the_periods()[0]

    def _year_of_the_periods(self) -> tuple[float, str]:
        if self._horizon.durations is None:
            return math.nan, ""
        whole = float(self._horizon.durations.sum())
        shortest = 364 * 24 * HOUR if self._horizon.in_sequence else YEAR / 8
        if shortest <= whole <= _LEAP_YEAR:
            return whole, "the periods are taken for one year's operation"
        return YEAR, f"the periods' {whole / HOUR:g} h are taken to repeat all year"
