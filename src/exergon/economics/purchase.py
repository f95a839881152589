"""A component's purchase cost, from a named correlation or a formula in the file."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from exergon.economics.correlations import CORRELATIONS
from exergon.errors import ImpossibleDesign, InputError, OutOfRange, listing, unknown
from exergon.expressions import Type, UnitReader, compile_expression, parse
from exergon.expressions.syntax import Literal, Name, leaves
from exergon.measures import MEASURES, MONEY, Dimension, Measure

Lookup = Callable[[str], float]
_SIZES = ("capacity", "length", "area", "power", "heat")
"""What a price such as 750 EUR/kW is per: the first of these that the component has, and that fits."""


@dataclass(frozen=True)
class PurchaseCost:
    """``formula`` takes a lookup of SI values by name, and gives an amount of ``currency``."""

    formula: Callable[[Lookup], float]
    currency: str

    def __call__(self, lookup: Lookup) -> float:
        try:
            cost = self.formula(lookup)
        except (OutOfRange, ArithmeticError, ValueError):
            cost = math.nan
        if not 0 <= cost < math.inf:
            found = f"{cost:.4g}" if math.isfinite(cost) else "no finite value"
            raise ImpossibleDesign(f"the purchase cost comes to {found}, so this design is outside the formula's range")
        return cost


def _published_factor(dimension: Dimension) -> float:
    """Formulas without units take kg/s, K, bar, kW, kW/K and m²: the results' default units, but for K."""
    return next((measure.unit.factor for measure in MEASURES.values() if measure.dimension == dimension), 1.0)


def purchase_cost(
    text: str, quantities: Mapping[str, Measure], parameters: Mapping[str, Type], units: UnitReader
) -> PurchaseCost:
    """Compile ``text``. A name is one of the component's ``quantities`` if it can be, and otherwise a parameter."""
    types = {**parameters, **{name: Type.of(measure) for name, measure in quantities.items()}}
    factors = {name: _published_factor(found.dimension) for name, found in types.items()}
    if text in CORRELATIONS and text not in types:
        chosen = CORRELATIONS[text]
        if missing := [name for name in chosen.arguments if name not in quantities]:
            raise InputError(f"{text} needs {listing(missing)}, which this component does not have")
        return PurchaseCost(
            lambda get: chosen.function(*(get(a) / factors[a] for a in chosen.arguments)), chosen.currency
        )

    def type_of(name: str) -> Type:
        if name not in types:
            raise InputError(unknown("quantity, parameter or correlation", name, [*types, *CORRELATIONS]))
        return types[name]

    tree = parse(text, units)
    has_units = any(
        (isinstance(leaf, Literal) and leaf.unit is not None and leaf.unit.dimension != Dimension())
        or (isinstance(leaf, Name) and leaf.text not in quantities and type_of(leaf.text).dimension.money)
        for leaf in leaves(tree)
    )
    if has_units:
        price = compile_expression(tree, type_of, units)
        for size in (size for size in _SIZES if size in quantities):
            if price.type.dimension.times(quantities[size].dimension) == MONEY.dimension:
                return PurchaseCost(lambda get: price.evaluate(get) * get(size), units.currency)  # noqa: B023
        return PurchaseCost(compile_expression(tree, type_of, units, MONEY).evaluate, units.currency)
    plain = compile_expression(tree, lambda name: type_of(name) and Type(), units)
    return PurchaseCost(lambda get: plain.evaluate(lambda name: get(name) / factors[name]), units.currency)
