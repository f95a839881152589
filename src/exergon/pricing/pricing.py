"""Prices, purchase costs and waste rules, read the same way for every kind of model."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

from exergon.costing.ledger import LEVELISED, MONEY, Account, Ledger, Method, WasteRule
from exergon.costing.outcome import Basis, Outcome
from exergon.economics.budget import Budget
from exergon.errors import InputError, KeyPath, unknown
from exergon.measures import COST_RATE, FRACTION, NOT_NEGATIVE, NUMBER, Measure
from exergon.pricing import schema
from exergon.pricing.accounts import AccountEntries, read_accounts
from exergon.pricing.capital import Capital
from exergon.reading.inputs import Values
from exergon.reading.series import Timeline


def _levelised(money: Account, outcome: Outcome, budget: Budget, of_resources: float, of_others: float) -> Account:
    """The constant yearly costs that are worth as much as the rising ones."""
    paid, level = (AccountEntries().account(outcome, (), budget.rates(each)).components for each in (False, True))
    running = money.components - paid
    return replace(money, resources=money.resources * of_resources, components=level + running * of_others)


class Pricing:
    """A reader adds each resource, component and waste; :meth:`ledger` then prices any outcome."""

    def __init__(
        self,
        timeline: Timeline,
        file: schema.PricedFile,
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
        self._wastes: dict[str, Callable[[Values], WasteRule]] = {}
        self._default_waste = self._allocation(("costing", "allocation"), file.costing.allocation)
        self.capital = Capital(timeline, file.economics, equipment)

    def add_resource(self, name: str, path: KeyPath, energy: Basis, by_amount: bool = False) -> None:
        """``path`` leads to the price. ``energy`` is what a price per MWh refers to; ``by_amount`` allows Nm³."""
        self._money.add_resource(self._timeline, name, path, energy, self._resources[name], by_amount)

    def add_component(
        self,
        name: str,
        entry: schema.Costed,
        quantities: Mapping[str, Measure],
        path: KeyPath = (),
        counted: bool = False,
    ) -> None:
        path = path or ("components", name)
        if entry.cost_rate is not None:
            self._money.add_component(self._timeline, name, (*path, "cost_rate"))
        self.add_waste(name, path, entry)
        if entry.cost is not None:
            self.capital.add(name, (*path, "cost"), quantities, counted)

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

    def ledger(self, outcome: Outcome, values: Values, budget: Budget) -> Ledger:
        ledger = outcome.ledger
        accounts = dict(ledger.accounts)
        if self._money.resources or self._money.components or budget.charges:
            money = self._money.account(outcome, values, budget.rates())
            accounts[MONEY] = money.plus(accounts[MONEY]) if MONEY in accounts else money
        if MONEY in accounts and (factors := self.capital.terms.levelling(values)):
            accounts[LEVELISED] = _levelised(accounts[MONEY], outcome, budget, *factors)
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
