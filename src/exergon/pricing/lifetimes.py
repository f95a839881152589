"""Equipment that lasts longer or less long than the rest of the plant."""

from __future__ import annotations

from dataclasses import replace

from exergon.economics.budget import Budget, Charge
from exergon.economics.levelising import recovery_factor
from exergon.errors import InputError, KeyPath
from exergon.measures import TIME, YEAR
from exergon.pricing.terms import LIFETIME, Terms
from exergon.reading.inputs import Inputs, Values
from exergon.rows import Number, agreed


class Lifetimes:
    """A purchase is recovered over its own lifetime, as if it were bought again each time that ends.

    What that adds to its share of the plant's capital recovery is a charge of its own, so cash flows have it too.
    It is negative for equipment that outlasts the plant, and so is still worth something at the end.
    """

    def __init__(self, inputs: Inputs, terms: Terms) -> None:
        self._inputs = inputs
        self._terms = terms
        self._places: dict[str, int] = {}

    def add(self, name: str, path: KeyPath) -> None:
        if not self._terms.discounts:
            raise InputError("this needs an 'economics' section with the interest, and the plant's lifetime", path)
        self._places[name] = self._inputs.add(path, TIME, LIFETIME)

    def years(self, name: str, values: Values) -> Number:
        """Its own, or else the plant's; NaN if there is neither."""
        return values[self._places[name]] / YEAR if name in self._places else self._terms.years(values)

    def added_to(self, budget: Budget, values: Values) -> Budget:
        names = [name for name in self._places if name in budget.purchases]
        if not names:
            return budget
        terms, charges = self._terms, list(budget.charges)
        for name in names:
            own_recovery = recovery_factor(terms.interest(values), self.years(name, values))
            more = budget.purchases[name] * (own_recovery - terms.recovery(values))
            charges.append(Charge(f"lifetime of {name}", more, [name], to_all=False))
            upkeep, rise = more * (terms.upkeep(values) - 1), terms.escalation(values)
            if agreed(upkeep != 0):
                label = f"maintenance factor on the lifetime of {name}"
                charges.append(Charge(label, upkeep, [name], rise, terms.level(rise, values), to_all=False))
        lifetimes = {name: values[self._places[name]] for name in names}
        return replace(budget, charges=charges, lifetimes=lifetimes)
