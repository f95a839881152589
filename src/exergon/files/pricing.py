"""Prices, purchase costs and waste rules, read the same way for every kind of model."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace

from exergon import measures
from exergon.costing.ledger import MONEY, Ledger, Method, WasteRule
from exergon.costing.outcome import Basis, Outcome
from exergon.economics.levelising import capital_cost_rate, recovery_factor
from exergon.economics.purchase import PurchaseCost, purchase_cost
from exergon.errors import ExergonError, InputError, KeyPath, unknown
from exergon.files import schema
from exergon.files.accounts import AccountEntries, read_accounts
from exergon.files.series import Timeline
from exergon.measures import (
    COST_RATE,
    FRACTION,
    NOT_NEGATIVE,
    NUMBER,
    POSITIVE,
    POSITIVE_FRACTION,
    YEAR,
    Measure,
    Range,
)

Values = Sequence[float]


class Pricing:
    """A reader adds each resource, component and waste; :meth:`ledger` then prices any outcome."""

    def __init__(
        self,
        timeline: Timeline,
        file: schema.ModelFile,
        payers: Collection[str],
        equipment: Collection[str],
        resources: Mapping[str, bool],
    ) -> None:
        """``payers`` can be charged for waste. ``resources`` says of each whether it has a mass flow."""
        self._timeline = timeline
        self._inputs = timeline.inputs
        self._file = file
        self._components = payers
        self._resources = resources
        self._money = AccountEntries()
        self._accounts = read_accounts(timeline, file.accounts, resources, {*payers, *equipment})
        self._purchases: dict[str, tuple[PurchaseCost, frozenset[str], int | None]] = {}
        self._wastes: dict[str, Callable[[Values], WasteRule]] = {}
        self._default_waste = self._allocation(("costing", "allocation"), file.costing.allocation)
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

    def add_resource(self, name: str, path: KeyPath, energy: Basis) -> None:
        """``path`` leads to the price. ``energy`` is what a price per MWh refers to."""
        self._money.add_resource(self._timeline, name, path, energy, self._resources[name])

    def add_component(self, name: str, entry: schema.Costed, quantities: Mapping[str, Measure]) -> None:
        path = ("components", name)
        if entry.cost_rate is not None:
            self._money.add_component(self._timeline, name, (*path, "cost_rate"))
        self.add_waste(name, path, entry)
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

    def add_waste(self, name: str, path: KeyPath, entry: schema.Wasted) -> None:
        """``path`` leads to the entry, which may have an ``allocation`` and a share that is ``recycled``."""
        recycled = self._inputs.optional((*path, "recycled"), NUMBER, FRACTION)
        if entry.allocation is not None or recycled is not None:
            own = None if entry.allocation is None else self._allocation((*path, "allocation"), entry.allocation)
            rule = own or self._default_waste
            self._wastes[name] = lambda values: WasteRule(rule(values), 0.0 if recycled is None else values[recycled])

    def _allocation(self, path: KeyPath, given: schema.Allocation) -> Callable[[Values], Method | dict[str, float]]:
        if isinstance(given, str):
            return lambda _: given
        for name in given:
            if name not in self._components:
                raise InputError(unknown("component", name, self._components), (*path, name))
        shares = {name: self._inputs.add((*path, name), NUMBER, NOT_NEGATIVE) for name in given}
        return lambda values: {name: values[index] for name, index in shares.items()}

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
        if self._money.resources or self._money.components or purchase_costs:
            capital = {name: self._levelise(cost, values) for name, cost in purchase_costs.items() if self._levelise}
            accounts[MONEY] = self._money.account(outcome, values, capital)
        accounts |= {name: entries.account(outcome, values, {}) for name, entries in self._accounts.items()}
        if (main := self._file.costing.account) is not None:
            path = ("costing", "account")
            if main not in self._accounts:
                raise InputError(unknown("account", main, self._accounts), path)
            if MONEY in accounts or accounts[main].rate is not COST_RATE:
                raise InputError("this takes an account in money, in a file that has no other prices", path)
            accounts = {MONEY: accounts[main], **accounts}
        wastes = {**ledger.wastes, **{name: rule(values) for name, rule in self._wastes.items()}}
        return replace(ledger, accounts=accounts, wastes=wastes, default_waste=WasteRule(self._default_waste(values)))
