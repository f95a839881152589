"""Reads one purchase cost, and brings it to the model's currency and year."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

from exergon.errors import ExergonError, InputError, KeyPath
from exergon.measures import NOT_NEGATIVE, NUMBER, Measure
from exergon.pricing import schema
from exergon.pricing.formulas import CostReader, Lookup
from exergon.pricing.price_level import PriceLevel
from exergon.pricing.schema import CostFormula
from exergon.reading.expressions.units import currency_code
from exergon.reading.inputs import Inputs, Values


class Purchase:
    def __init__(
        self,
        inputs: Inputs,
        path: KeyPath,
        quantities: Mapping[str, Measure],
        economics: schema.Economics,
        level: PriceLevel,
    ) -> None:
        self._inputs, self._path, self._quantities = inputs, path, quantities
        given = inputs.document.at(path)
        entry = CostFormula.model_validate(given if isinstance(given, dict) else {"formula": given})
        if (entry.correlation is None) == (entry.formula is None) or (entry.formula and entry.model_extra):
            raise InputError("give either a 'formula', or a 'correlation' with its arguments")
        units = replace(inputs.units, currency=currency_code(entry.currency or inputs.units.currency))
        reader = CostReader(quantities, inputs.parameter_types, units)
        cost = (
            reader.formula(entry.formula)
            if entry.formula
            else reader.correlation(entry.correlation or "", entry.model_extra or {})
        )
        self._cost = cost
        self._factors = [
            inputs.value_or((*at, "cost_factor"), NUMBER, NOT_NEGATIVE, 1.0) for at in (path[:-1], ("economics",))
        ]
        if entry.year and economics.year is None:
            raise InputError("a cost of one year needs the model's own, as in 'economics: {year: 2023}'")
        self._factors += level.factors(entry.year or cost.year, cost.currency)
        if cost.guess:
            inputs.notes.assume(".".join(path), cost.guess.value, cost.guess.reason)

    def _lookup(self, quantity: Lookup, values: Values) -> Lookup:
        return lambda key: quantity(key) if key in self._quantities else values[self._inputs.parameters[key]]

    def cost(self, quantity: Lookup, values: Values) -> float:
        try:
            cost = self._cost(self._lookup(quantity, values))
        except ExergonError as error:
            error.path = self._path[:-1] if self._path[-1] == "cost" else self._path
            raise
        for factor in self._factors:
            cost *= factor(values)
        return cost

    def doubts(self, quantity: Lookup, values: Values) -> Iterator[str]:
        return self._cost.extrapolated(self._lookup(quantity, values))
