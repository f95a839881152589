"""Prices, purchase costs and waste rules, read the same way for every kind of model."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from exergon import measures
from exergon.costing.ledger import MONEY, Account, Array, Ledger, WasteRule
from exergon.costing.network import ratio
from exergon.costing.outcome import Basis, Outcome
from exergon.economics.levelising import capital_cost_rate, recovery_factor
from exergon.economics.purchase import PurchaseCost, purchase_cost
from exergon.errors import ExergonError, InputError, KeyPath, unknown
from exergon.files import schema
from exergon.files.inputs import Inputs
from exergon.measures import (
    COST_RATE,
    NOT_NEGATIVE,
    NUMBER,
    POSITIVE,
    POSITIVE_FRACTION,
    YEAR,
    Measure,
    Range,
)

Values = Sequence[float]


@dataclass(frozen=True)
class _Price:
    path: KeyPath
    index: int
    basis: Basis | None
    """None for a cost rate."""


class Pricing:
    """A reader adds each resource, component and waste; :meth:`ledger` then prices any outcome."""

    def __init__(self, inputs: Inputs, file: schema.ModelFile, components: Sequence[str]) -> None:
        """``components`` are those that a waste can be charged to."""
        self._inputs = inputs
        self._file = file
        self._components = components
        self._prices: dict[str, _Price] = {}
        self._purchases: dict[str, tuple[PurchaseCost, frozenset[str], int | None]] = {}
        self._cost_rates: dict[str, int] = {}
        self._wastes: dict[str, Callable[[Values], WasteRule]] = {}
        self._default_waste = self._waste_rule(("costing", "allocation"), file.costing.allocation)
        self._levelise = self._read_economics()

    def _read_economics(self) -> Callable[[float, Values], float] | None:
        def read(key: str, measure: Measure, allowed: Range) -> int | None:
            return self._inputs.optional(("economics", key), measure, allowed)

        given, interest = (
            read("recovery_factor", NUMBER, POSITIVE_FRACTION),
            read("interest", NUMBER, Range(-0.5, 1.0)),
        )
        lifetime = read("lifetime", measures.TIME, Range(YEAR / 12, 1000 * YEAR))
        maintenance = read("maintenance_factor", NUMBER, Range(1.0))
        if given is not None and (interest is not None or lifetime is not None):
            raise InputError("give either recovery_factor, or interest and lifetime", ("economics",))
        if self._file.economics.operating_hours is None:
            return None
        # 8000 h, or 8000 h/year, which is a plain number.
        path = ("economics", "operating_hours")
        per_year = "/" in self._file.economics.operating_hours
        hours = self._inputs.add(
            path, *((NUMBER, POSITIVE_FRACTION) if per_year else (measures.TIME, Range(0, 8784 * 3600, True)))
        )
        if given is None and (interest is None or lifetime is None):
            return None

        def levelise(cost: float, values: Values) -> float:
            if given is not None:
                recovery = values[given]
            else:
                assert interest is not None and lifetime is not None
                recovery = recovery_factor(values[interest], values[lifetime] / YEAR)
            upkeep = 1.0 if maintenance is None else values[maintenance]
            return capital_cost_rate(cost, recovery, upkeep, values[hours] * (YEAR if per_year else 1.0))

        return levelise

    def add_resource(self, name: str, path: KeyPath, energy: Basis, by_mass: bool) -> None:
        """``path`` leads to the price. ``energy`` is what a price per MWh refers to."""
        bases: dict[Measure, Basis | None] = {measures.UNIT_COST: energy, COST_RATE: None}
        if by_mass:
            bases[measures.COST_PER_MASS] = "mass"
        index, measure = self._inputs.add_any(path, list(bases))
        self._prices[name] = _Price(path, index, bases[measure])

    def add_component(self, name: str, entry: schema.Costed, quantities: Mapping[str, Measure]) -> None:
        path = ("components", name)
        if entry.cost_rate is not None:
            self._cost_rates[name] = self._inputs.add((*path, "cost_rate"), COST_RATE)
        if entry.allocation is not None:
            self.add_waste(name, (*path, "allocation"), entry.allocation)
        if entry.cost is None:
            return
        with self._inputs.document.locating((*path, "cost")):
            cost = purchase_cost(entry.cost, quantities, self._inputs.parameter_types, self._inputs.units)
            if self._levelise is None:
                raise InputError(
                    "a purchase cost needs an 'economics' section with operating_hours, and either recovery_factor "
                    "or interest and lifetime"
                )
            self._purchases[name] = cost, frozenset(quantities), self._exchange_rate(cost.currency)

    def _exchange_rate(self, currency: str) -> int | None:
        own = self._inputs.units.currency
        if currency == own:
            return None
        if currency not in self._file.economics.exchange_rates:
            raise InputError(
                f"this correlation is in {currency}; add 'exchange_rates: {{{currency}: ... {own}}}' to economics"
            )
        return self._inputs.add_any(("economics", "exchange_rates", currency), [measures.MONEY, NUMBER], POSITIVE)[0]

    def add_waste(self, name: str, path: KeyPath, allocation: schema.Allocation) -> None:
        self._wastes[name] = self._waste_rule(path, allocation)

    def _waste_rule(self, path: KeyPath, allocation: schema.Allocation) -> Callable[[Values], WasteRule]:
        if isinstance(allocation, str):
            return lambda _: WasteRule(allocation)
        for name in allocation:
            if name not in self._components:
                raise InputError(unknown("component", name, self._components), (*path, name))
        shares = {name: self._inputs.add((*path, name), NUMBER, NOT_NEGATIVE) for name in allocation}
        return lambda values: WasteRule({name: values[index] for name, index in shares.items()})

    def purchase_costs(self, outcome: Outcome, values: Values) -> dict[str, float]:
        costs = {}
        for name, (cost, quantities, rate) in self._purchases.items():

            def lookup(key: str, name: str = name, quantities: frozenset[str] = quantities) -> float:
                return outcome.quantity(name, key) if key in quantities else values[self._inputs.parameters[key]]

            try:
                costs[name] = cost(lookup) * (1.0 if rate is None else values[rate])
            except ExergonError as error:
                error.path = ("components", name)
                raise
        return costs

    def ledger(self, outcome: Outcome, values: Values, purchase_costs: Mapping[str, float]) -> Ledger:
        ledger = outcome.ledger
        accounts = dict(ledger.accounts)
        if self._prices or purchase_costs or self._cost_rates:
            rates = [(name, values[index]) for name, index in self._cost_rates.items()]
            rates += [(name, self._levelise(cost, values)) for name, cost in purchase_costs.items() if self._levelise]
            capital = np.zeros((1, len(ledger.structure.components)))
            for name, rate in rates:
                capital[0, ledger.structure.component_index[outcome.groups.get(name, name)]] += rate
            accounts[MONEY] = Account(self._resource_costs(outcome, values), capital)
        wastes = {name: rule(values) for name, rule in self._wastes.items()}
        return replace(ledger, accounts=accounts, wastes=wastes, default_waste=self._default_waste(values))

    def _resource_costs(self, outcome: Outcome, values: Values) -> Array:
        structure, exergy = outcome.ledger.structure, outcome.ledger.exergy
        costs = np.zeros(exergy.shape)
        for name, price in self._prices.items():
            parts = structure.parts[name]
            if structure.flows[parts[0]].type != "resource":
                raise InputError("only what brings exergy into the plant can have a price", price.path)
            rate = values[price.index] * (outcome.amount(name, price.basis)[:, None] if price.basis else 1.0)
            weights = abs(exergy[:, parts])
            costs[:, parts] = rate * ratio(weights, weights.sum(axis=1, keepdims=True), 1 / len(parts))
        return costs
