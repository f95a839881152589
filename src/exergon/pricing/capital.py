"""Reads what is bought, the investment that builds on it, and the yearly costs."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from functools import partial

from exergon.economics.budget import Budget, Charge, Lookup, settle
from exergon.errors import InputError, KeyPath, unknown
from exergon.measures import COST_RATE, MONEY, NUMBER, YEAR, Measure
from exergon.pricing import schema
from exergon.pricing.price_level import PriceLevel
from exergon.pricing.purchases import Purchase
from exergon.pricing.terms import YEARLY_RATE, Terms
from exergon.reading.expressions import Expression, Type, compile_expression
from exergon.reading.inputs import Values
from exergon.reading.series import Timeline

EQUIPMENT, TOTAL = "equipment", "total"


class Capital:
    """``names`` are those of all that can be charged. A reference plant shares the file's terms, but not its items."""

    def __init__(
        self, timeline: Timeline, entry: schema.Economics, names: Collection[str], is_reference: bool = False
    ) -> None:
        self._inputs = inputs = timeline.inputs
        self._entry, self._names = entry, list(names)
        self.terms = Terms(timeline, entry)
        self._level = PriceLevel(inputs, entry)
        self._formulas: dict[KeyPath, Purchase] = {}
        self._purchases: dict[str, tuple[Purchase, bool]] = {}
        self._shared = (
            [] if is_reference else [self._purchase(("economics", "equipment", n), {}) for n in entry.equipment]
        )
        self._known = {EQUIPMENT, TOTAL}
        for section in ("investment", "subtotals", "yearly"):
            for name in getattr(entry, section):
                if name in self._known or name in inputs.parameters:
                    raise InputError("this name is taken; choose another", ("economics", section, name))
                self._known.add(name)
        self._sums = {
            name: self._term(section, name)
            for section in ("investment", "subtotals")
            for name in getattr(entry, section)
        }
        self._sums[TOTAL] = lambda get: get(EQUIPMENT) + sum(map(get, entry.investment))
        self._sums |= {name: self._term("yearly", name) for name in entry.yearly}
        self._yearly = {}
        for name, item in entry.yearly.items():
            to = item.to if isinstance(item, schema.Item) else []
            for payer in (payer for payer in to if payer not in names and not is_reference):
                raise InputError(unknown("component", payer, names), ("economics", "yearly", name, "to"))
            own = inputs.optional(("economics", "yearly", name, "escalation"), NUMBER, YEARLY_RATE)
            if not to or any(payer in names for payer in to):
                self._yearly[name] = [payer for payer in to if payer in names], own

    def _purchase(self, path: KeyPath, quantities: Mapping[str, Measure]) -> Purchase:
        with self._inputs.document.locating(path):
            if path not in self._formulas:  # a default is compiled once for all the pipes that share it
                self._formulas[path] = Purchase(self._inputs, path, quantities, self._entry, self._level)
            self.terms.check("a purchase cost")
        if self._entry.maintenance_factor is None and not self._entry.yearly:
            reason = "no maintenance is charged on purchases unless this or economics.yearly is given"
            self._inputs.notes.assume("economics.maintenance_factor", "1", reason)
        return self._formulas[path]

    def _term(self, section: str, name: str) -> Callable[[Lookup], float]:
        inputs, path = self._inputs, ("economics", section, name)
        at = (*path, "cost") if isinstance(inputs.document.at(path), dict) else path

        def type_of(each: str) -> Type:
            if each not in self._known and each not in inputs.parameters:
                raise InputError(unknown("term or parameter", each, [*self._known, *inputs.parameters]))
            return Type.of(MONEY) if each in self._known else inputs.type_of(each)

        with inputs.document.locating(at):
            self.terms.check("this", recovery=section == "investment")
            found = compile_expression(inputs.tree(at), type_of, inputs.units)
            if section == "yearly" and found.type.dimension == COST_RATE.dimension:
                return lambda get: found.evaluate(get) * YEAR
            amount: Expression = compile_expression(inputs.tree(at), type_of, inputs.units, MONEY)
        return amount.evaluate

    def add(self, name: str, path: KeyPath, quantities: Mapping[str, Measure], counted: bool = False) -> None:
        """``path`` leads to the cost. If ``counted``, that is of one piece, and the equipment has a ``count``."""
        self._purchases[name] = self._purchase(path, quantities), counted

    def _cost(self, name: str, quantity: Lookup, values: Values) -> float:
        purchase, counted = self._purchases[name]
        count = quantity("count") if counted else 1.0
        return count * purchase.cost(quantity, values) if count else 0.0

    def _budget(self, purchases: Mapping[str, float], values: Values, warnings: tuple[str, ...] = ()) -> Budget:
        terms, entry = self.terms, self._entry
        if not (purchases or self._shared or entry.investment or entry.yearly):
            return Budget()
        equipment = sum(purchases.values()) + sum(each.cost(float, values) for each in self._shared)
        sums = {TOTAL: equipment}
        if len(self._sums) > 1:
            sums = settle(
                self._sums, lambda name: equipment if name == EQUIPMENT else values[self._inputs.parameters[name]]
            )
        everything = list(purchases) or self._names
        recovered, rise = sums[TOTAL] and sums[TOTAL] * terms.recovery(values), terms.escalation(values)
        charges = [Charge("capital recovery", recovered, everything)]
        if upkeep := recovered * (terms.upkeep(values) - 1):
            charges.append(Charge("maintenance factor", upkeep, everything, rise, terms.level(rise, values)))
        for name, (to, own) in self._yearly.items():
            escalation = rise if own is None else values[own]
            charges.append(Charge(name, sums[name], to or everything, escalation, terms.level(escalation, values)))
        parts = {EQUIPMENT: equipment, **{name: sums[name] for name in entry.investment}}
        return Budget(purchases, parts, charges, terms.operating_time(values), warnings)

    def budget(self, quantity: Callable[[str, str], float], values: Values) -> Budget:
        purchases = {name: self._cost(name, partial(quantity, name), values) for name in self._purchases}
        doubts = (
            f"The cost of {name} is extrapolated: {doubt}."
            for name, (purchase, _) in self._purchases.items()
            for doubt in (purchase.doubts(partial(quantity, name), values) if purchases[name] else ())
        )
        return self._budget(purchases, values, (*doubts, *self._level.doubts(values)))

    def marginal_rate(self, name: str, quantity: Lookup, values: Values) -> float:
        """What buying this one piece of equipment adds to the plant's cost per second."""
        if name not in self._purchases:
            return 0.0
        with_it, without = (self._budget({name: cost}, values) for cost in (self._cost(name, quantity, values), 0.0))
        return sum(with_it.rates().values()) - sum(without.rates().values())
