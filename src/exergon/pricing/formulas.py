"""A component's purchase cost, from a named correlation or a formula in the file."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache

from exergon.economics.correlations import CORRELATIONS
from exergon.errors import ImpossibleDesign, InputError, OutOfRange, listing, unknown
from exergon.measures import MEASURES, MONEY, Dimension, Measure
from exergon.reading.expressions import Type, UnitReader, compile_expression, parse
from exergon.reading.expressions.syntax import Literal, Name, leaves

Lookup = Callable[[str], float]
Formula = Callable[[Lookup], float]
_SIZES = ("capacity", "length", "area", "power", "heat")
"""What a price such as 750 EUR/kW is per: the first of these that the component has, and that fits."""
_ARGUMENTS = {"mass_flow": "mass_flow", "volume_flow": "volume_flow", "temperature": "temperature", "ua": "conductance"}
_ARGUMENTS |= {"power": "power", "heat": "power", "efficiency": "number", "ratio": "number", "base_cost": "money"}
"""What a correlation's argument measures, by how its name ends."""


@dataclass(frozen=True)
class Guess:
    """How a formula was read, where it left that open."""

    value: str
    reason: str


_PUBLISHED_UNITS = Guess("in kg/s, K, bar, kW, kW/K, m² and MWh", "the formula has no units")


@dataclass(frozen=True)
class PurchaseCost:
    """``formula`` takes a lookup of SI values by name, and gives an amount of ``currency`` in that ``year``."""

    formula: Formula
    currency: str
    year: int | None = None
    correlation: str = ""
    arguments: Mapping[str, Formula] = field(default_factory=dict)
    guess: Guess | None = None

    def __call__(self, lookup: Lookup) -> float:
        try:
            cost = self.formula(lookup)
        except (OutOfRange, ArithmeticError, ValueError):
            cost = math.nan
        if not 0 <= cost < math.inf:
            found = f"{cost:.4g}" if math.isfinite(cost) else "no finite value"
            raise ImpossibleDesign(f"the purchase cost comes to {found}, so this design is outside the formula's range")
        return cost

    def extrapolated(self, lookup: Lookup) -> Iterator[str]:
        for name, (low, high) in CORRELATIONS[self.correlation].valid.items() if self.correlation else ():
            if not low <= (value := self.arguments[name](lookup)) <= high:
                yield f"{self.correlation} holds for a {name} of {low:g} to {high:g}, and is used at {value:.4g}"


@cache
def _published_factor(dimension: Dimension) -> float:
    """Formulas without units take kg/s, K, bar, kW, kW/K and m²: the results' default units, but for K."""
    return next((measure.unit.factor for measure in MEASURES.values() if measure.dimension == dimension), 1.0)


@dataclass(frozen=True)
class CostReader:
    """A name is one of the component's ``quantities`` if it can be, and otherwise a parameter."""

    quantities: Mapping[str, Measure]
    parameters: Mapping[str, Type]
    units: UnitReader

    def type_of(self, name: str) -> Type:
        if name in self.quantities:
            return Type.of(self.quantities[name])
        if name not in self.parameters:
            known = [
                *(each for each in self.quantities if ("." in each) == ("." in name)),
                *self.parameters,
                *CORRELATIONS,
            ]
            raise InputError(unknown("quantity, parameter or correlation", name, known))
        return self.parameters[name]

    def _argument(self, name: str, text: str) -> Formula:
        wanted = next((MEASURES[each] for ending, each in _ARGUMENTS.items() if name.endswith(ending)), None)
        expression = compile_expression(parse(text, self.units), self.type_of, self.units, wanted)
        factor = _published_factor(expression.type.dimension)
        return lambda get: expression.evaluate(get) / factor

    def correlation(self, name: str, given: Mapping[str, str]) -> PurchaseCost:
        """An argument that is not ``given`` is the component's quantity of that name."""
        if name not in CORRELATIONS:
            raise InputError(unknown("correlation", name, CORRELATIONS))
        chosen = CORRELATIONS[name]
        for key in (key for key in given if key not in chosen.arguments):
            raise InputError(unknown(f"argument of {name}", key, chosen.arguments))
        if missing := [key for key in chosen.arguments if key not in given and key not in self.quantities]:
            example = f"{{correlation: {name}, {missing[0]}: ...}}"
            raise InputError(f"{name} needs {listing(missing)}, which this component does not have; write {example}")
        arguments = {key: self._argument(key, given.get(key, key)) for key in chosen.arguments}

        def formula(get: Lookup) -> float:
            return chosen.function(*(argument(get) for argument in arguments.values()))

        return PurchaseCost(formula, chosen.currency or self.units.currency, chosen.year, name, arguments)

    def formula(self, text: str) -> PurchaseCost:
        if text in CORRELATIONS and text not in self.quantities and text not in self.parameters:
            return self.correlation(text, {})
        tree, units = parse(text, self.units), self.units
        has_units = any(
            (isinstance(leaf, Literal) and leaf.unit is not None and leaf.unit.dimension != Dimension())
            or (isinstance(leaf, Name) and leaf.text not in self.quantities and self.type_of(leaf.text).dimension.money)
            for leaf in leaves(tree)
        )
        if not has_units:
            plain = compile_expression(tree, lambda name: self.type_of(name) and Type(), units)
            factors = {name: _published_factor(self.type_of(name).dimension) for name in plain.names}
            is_sized = any(self.type_of(name).dimension != Dimension() for name in plain.names)
            return PurchaseCost(
                lambda get: plain.evaluate(lambda name: get(name) / factors[name]),
                units.currency,
                guess=_PUBLISHED_UNITS if is_sized else None,
            )
        price = compile_expression(tree, self.type_of, units)
        per = MONEY.dimension.times(price.type.dimension, -1)
        if fits := [size for size in _SIZES if size in self.quantities and self.quantities[size].dimension == per]:
            size, others = fits[0], fits[1:]
            guess = Guess(f"per unit of {size}", f"the price could also be per {listing(others, 'or')}")
            return PurchaseCost(
                lambda get: price.evaluate(get) * get(size), units.currency, guess=guess if others else None
            )
        return PurchaseCost(compile_expression(tree, self.type_of, units, MONEY).evaluate, units.currency)
