"""Purchase costs, and what the ``economics`` section makes of them per second."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from exergon.economics.levelising import capital_cost_rate, recovery_factor
from exergon.economics.purchase import PurchaseCost, purchase_cost
from exergon.errors import ExergonError, InputError, KeyPath, OutOfRange
from exergon.files import schema
from exergon.files.series import Timeline
from exergon.measures import HOUR, MONEY, NUMBER, POSITIVE, POSITIVE_FRACTION, TIME, YEAR, Measure, Range

Values = Sequence[float]
_LEAP_YEAR = 8784 * HOUR


@dataclass(frozen=True)
class _Purchase:
    path: KeyPath
    cost: PurchaseCost
    quantities: frozenset[str]
    exchange_rate: int | None
    counted: bool


class Capital:
    def __init__(self, timeline: Timeline, entry: schema.Economics) -> None:
        self._inputs = timeline.inputs
        self._horizon = timeline.horizon
        self._entry = entry
        self._purchases: dict[str, _Purchase] = {}
        self._formulas: dict[KeyPath, PurchaseCost] = {}
        self._recovery = self._read("recovery_factor", NUMBER, POSITIVE_FRACTION)
        self._interest = self._read("interest", NUMBER, Range(-0.5, 1.0))
        self._lifetime = self._read("lifetime", TIME, Range(YEAR / 12, 1000 * YEAR))
        self._maintenance = self._read("maintenance_factor", NUMBER, Range(1.0))
        if self._recovery is not None and (self._interest is not None or self._lifetime is not None):
            raise InputError("give either recovery_factor, or interest and lifetime", ("economics",))
        # 8000 h, or 8000 h/year, which is a plain number.
        path = ("economics", "operating_hours")
        self._hours, measure = (
            self._inputs.add_any(path, [TIME, NUMBER], POSITIVE) if entry.operating_hours else (None, TIME)
        )
        self._per_year = measure is NUMBER

    def _read(self, key: str, measure: Measure, allowed: Range) -> int | None:
        return self._inputs.optional(("economics", key), measure, allowed)

    def add(self, name: str, path: KeyPath, quantities: Mapping[str, Measure], counted: bool = False) -> None:
        """``path`` leads to the cost: an amount, a price per unit of size, a formula or a correlation's name.

        If ``counted``, that is the cost of one piece, and the equipment has a ``count``.
        """
        inputs = self._inputs
        with inputs.document.locating(path):
            if path not in self._formulas:  # a default is compiled once for all the pipes that share it
                text = inputs.document.at(path)
                self._formulas[path] = purchase_cost(text, quantities, inputs.parameter_types, inputs.units)
            cost = self._formulas[path]
            timed = self._hours is not None or self._horizon.durations is not None
            if not timed or (self._recovery is None and None in (self._interest, self._lifetime)):
                raise InputError(
                    f"a purchase cost needs an 'economics' section with {'' if timed else 'operating_hours, and '}"
                    "either recovery_factor or interest and lifetime"
                )
            self._purchases[name] = _Purchase(
                path[:-1], cost, frozenset(quantities), self._exchange_rate(cost.currency), counted
            )

    def _exchange_rate(self, currency: str) -> int | None:
        own = self._inputs.units.currency
        if currency == own:
            return None
        if currency not in self._entry.exchange_rates:
            raise InputError(
                f"this correlation is in {currency}; add 'exchange_rates: {{{currency}: ... {own}}}' to economics"
            )
        return self._inputs.add_any(("economics", "exchange_rates", currency), [MONEY, NUMBER], POSITIVE)[0]

    def purchase_cost(self, name: str, quantity: Callable[[str], float], values: Values) -> float:
        """Zero for equipment that has none, or that is not built."""
        purchase = self._purchases.get(name)
        if purchase is None:
            return 0.0
        count = quantity("count") if purchase.counted else 1.0

        def lookup(key: str) -> float:
            return quantity(key) if key in purchase.quantities else values[self._inputs.parameters[key]]

        try:
            cost = count * purchase.cost(lookup) if count else 0.0
        except ExergonError as error:
            error.path = purchase.path
            raise
        return cost if purchase.exchange_rate is None else cost * values[purchase.exchange_rate]

    def purchase_costs(self, quantity: Callable[[str, str], float], values: Values) -> dict[str, float]:
        return {name: self.purchase_cost(name, partial(quantity, name), values) for name in self._purchases}

    def operating_time(self, values: Values) -> float:
        """The seconds of operation in a year; NaN if nothing says.

        Unless the file does, weighted periods stand for a year, and a series in time for its share of one.
        """
        if self._hours is not None:
            if (seconds := values[self._hours] * (YEAR if self._per_year else 1.0)) > _LEAP_YEAR:
                message = "this must be a time of at most 8784 h, with its unit"
                raise OutOfRange(message, ("economics", "operating_hours"))
            return seconds
        if self._horizon.durations is None:
            return math.nan
        whole = float(self._horizon.durations.sum())
        shortest = 364 * 24 * HOUR if self._horizon.in_sequence else YEAR / 8
        return whole if shortest <= whole <= _LEAP_YEAR else YEAR

    def rate(self, cost: float, values: Values) -> float:
        """The mean capital cost per second of operation."""
        if not cost:
            return 0.0
        if self._recovery is not None:
            recovery = values[self._recovery]
        else:
            assert self._interest is not None and self._lifetime is not None
            recovery = recovery_factor(values[self._interest], values[self._lifetime] / YEAR)
        upkeep = 1.0 if self._maintenance is None else values[self._maintenance]
        return capital_cost_rate(cost, recovery, upkeep, self.operating_time(values))

    def rates(self, purchase_costs: Mapping[str, float], values: Values) -> dict[str, float]:
        return {name: self.rate(cost, values) for name, cost in purchase_costs.items()}
