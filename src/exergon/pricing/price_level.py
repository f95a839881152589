"""Brings a cost to the model's year and currency, and notes each figure that the file did not give."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from exergon.economics import indices
from exergon.errors import InputError, listing
from exergon.measures import MONEY, NUMBER, POSITIVE
from exergon.pricing import schema
from exergon.reading.expressions.units import currency_code
from exergon.reading.inputs import Inputs, Values
from exergon.rows import Number, warns

Factor = Callable[[Values], Number]

_INDEX, _RATES = ("economics", "cost_index"), ("economics", "exchange_rates")
_FRESH_YEARS = 1
"""A figure is published after its year, so the last one is the best there is for the next."""
_SAME_BASE = 2.0
"""An own index further than this factor from ours has another base year: ours took 30 years to double."""
_NEAR_RATE = 0.04
"""About as far as a rate strays from its yearly mean."""
_POSSIBLE_RATE = 3 * _NEAR_RATE
"""Near parity a rate is close to its inverse, so one within this of the mean is taken as it is."""


class PriceLevel:
    def __init__(self, inputs: Inputs, entry: schema.Economics) -> None:
        self._inputs = inputs
        self._notes = inputs.notes
        self.year = entry.year
        """The model's own, if it has one."""
        self._currency = inputs.units.currency
        for year in entry.cost_index:
            if not (year.isascii() and year.isdigit()):
                raise InputError("the cost index is given by year, such as 2024", (*_INDEX, year))
        self._own_years = {int(year): year for year in entry.cost_index}
        self._own_rates = {currency_code(name.upper()): name for name in entry.exchange_rates}
        self._checks: list[Callable[[Values], str | None]] = []

    def factors(self, year: int | None, currency: str) -> list[Factor]:
        """For a cost in that year's prices. It is indexed in its own currency, and then exchanged."""
        factors = []
        if year and self.year is None:
            reason = "correlations keep their own year's prices unless the model has a year"
            self._notes.assume("economics.year", f"prices of {year}", reason)
        elif year and self.year and year != self.year:
            factors.append(self._rise(year, self.year))
        if currency != self._currency:
            factors.append(self._exchange_rate(currency))
        return factors

    def doubts(self, values: Values) -> list[str]:
        return list(dict.fromkeys(doubt for check in self._checks if (doubt := check(values))))

    def _rise(self, first: int, last: int) -> Factor:
        first, last = self._known_year(first), self._known_year(last)
        then, now = self._index(first), self._index(last)
        # One index from the file beside one of ours must have the same base.
        if first in self._own_years and last not in self._own_years:
            self._checks.append(lambda values: self._other_base(first, then(values)))
        if last in self._own_years and first not in self._own_years:
            self._checks.append(lambda values: self._other_base(last, now(values)))
        return lambda values: now(values) / then(values)

    def _known_year(self, year: int) -> int:
        """The year whose index stands for this one's."""
        earlier = [each for each in (*indices.COST_INDEX, *self._own_years) if each <= year]
        mend = f"add 'cost_index: {{{year}: ...}}' to economics"
        if year < min(indices.COST_INDEX) and year not in earlier:
            raise InputError(f"the cost index of {year} is not known; {mend}")
        known = max(earlier)
        if known != year:
            self._notes.assume(f"economics.cost_index.{year}", f"that of {known}", "the last known, carried forward")
        if year - known > _FRESH_YEARS:
            self._notes.warn(f"The cost index of {year} is not known, so costs are in the prices of {known}; {mend}.")
        return known

    def _index(self, year: int) -> Factor:
        if year in self._own_years:
            position = self._inputs.add((*_INDEX, self._own_years[year]), NUMBER, POSITIVE)
            return lambda values: values[position]
        index = indices.COST_INDEX[year]
        self._notes.assume(f"economics.cost_index.{year}", f"{index:g}", "the Chemical Engineering plant cost index")
        return lambda _: index

    @staticmethod
    def _other_base(year: int, index: Number) -> str | None:
        nearest = min(indices.COST_INDEX, key=lambda each: abs(each - year))
        ours = indices.COST_INDEX[nearest]
        if year < nearest or not warns((index / ours <= 1 / _SAME_BASE) | (index / ours >= _SAME_BASE)):
            return None
        return (
            f"The cost index {index:g} of {year} is used beside the Chemical Engineering index, which is {ours:g} for "
            f"{nearest}. If yours is another index, give it for the year of each cost and for the model's year."
        )

    def _exchange_rate(self, currency: str) -> Factor:
        own, year = self._currency, self.year
        known = min(year or 0, max(indices.DOLLARS_PER_EURO))
        rate = indices.exchange_rate(currency, own, known)
        if currency in self._own_rates:
            position = self._inputs.add_any((*_RATES, self._own_rates[currency]), [MONEY, NUMBER], POSITIVE)[0]
            if rate:
                self._checks.append(lambda values: self._upside_down(currency, values[position], rate))
            return lambda values: values[position]
        mend = f"add 'exchange_rates: {{{currency}: ... {own}}}' to economics"
        if not (rate and year):
            raise InputError(f"this is in {currency}; {mend}")
        reason = f"the mean of the European Central Bank's rates of {known}"
        if known < indices.FIRST_YEAR_OF_THE_EURO:
            reason = f"the mean of the ECU's rates at the two ends of {known}"
        if known != year:
            reason += ", carried forward"
        self._notes.assume(f"economics.exchange_rates.{currency}", f"{rate:.4f} {own}", reason)
        if year - known > _FRESH_YEARS:
            self._notes.warn(f"The exchange rate of {year} is not known, so that of {known} is taken; {mend}.")
        return lambda _: rate

    def _upside_down(self, currency: str, given: Number, usual: Number) -> str | None:
        is_near_the_inverse = abs(given * usual - 1) <= _NEAR_RATE
        cannot_be_meant = abs(given / usual - 1) >= _POSSIBLE_RATE
        if not warns(is_near_the_inverse & cannot_be_meant):
            return None
        return (
            f"economics.exchange_rates says that 1 {currency} costs {given:.4g} {self._currency}, but it cost about "
            f"{usual:.4g} {self._currency}. Is the rate the wrong way round?"
        )


def unused_figures(inputs: Inputs, entry: schema.Economics) -> Iterator[str]:
    """To be asked once all costs have been read. A table of the index may well have more years than are needed."""
    if rates := [name for name in entry.exchange_rates if (*_RATES, name) not in inputs.index]:
        yield f"economics.exchange_rates is not used for {listing(rates)}: no purchase cost is in that currency."
    if entry.cost_index and not any((*_INDEX, year) in inputs.index for year in entry.cost_index):
        yield "economics.cost_index is not used: no purchase cost is brought from or to one of its years."
