"""Reads prices, and the other kinds of cost that a file declares, into the accounts of a ledger."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.ledger import EXERGY, LEVELISED, MONEY, Account, Ledger, rates_of_components
from exergon.costing.outcome import Basis, Outcome
from exergon.errors import InputError, KeyPath, unknown
from exergon.measures import COST_RATE, EMISSION_FACTOR, MASS_FLOW, MOLAR_FLOW, NUMBER, POWER, UNIT_COST, Measure, Unit
from exergon.pricing import schema
from exergon.reading.expressions.syntax import parse_unit
from exergon.reading.inputs import Values
from exergon.reading.series import Series, Timeline

_NAME = re.compile(r"(?!by_)\w{1,40}")
"""Of an account. It ends the names of metrics, where ``unit_cost_by_…`` is taken by the methods."""


@dataclass(frozen=True)
class _Price:
    path: KeyPath
    amount: Series
    basis: Basis | None
    """What it is per; None for a rate."""


@dataclass
class AccountEntries:
    """What one kind of cost charges each resource and component."""

    timeline: Timeline
    rate: Measure = COST_RATE
    per_exergy: Measure = UNIT_COST
    resources: dict[str, _Price] = field(default_factory=dict)
    components: dict[str, Series] = field(default_factory=dict)

    def add_resource(self, name: str, path: KeyPath, energy: Basis, by_mass: bool, by_amount: bool = False) -> None:
        """The price's unit says what it is per. ``energy`` is what an amount per MWh refers to."""
        bases: dict[Measure, Basis | None] = {self.per_exergy: energy, self.rate: None}
        if by_mass:
            bases[self._per(MASS_FLOW, "amount_per_mass")] = "mass"
        if by_amount:
            bases[self._per(MOLAR_FLOW, "amount_per_normal_volume")] = "amount"
        amount, measure = self.timeline.series_of_any(path, list(bases))
        self.resources[name] = _Price(path, amount, bases[measure])

    def _per(self, flow: Measure, name: str) -> Measure:
        return Measure(name, Unit("", self.rate.dimension.times(flow.dimension, -1)))

    def add_component(self, name: str, path: KeyPath) -> None:
        self.components[name] = self.timeline.series(path, self.rate)

    def account(self, outcome: Outcome, values: Values, capital: Mapping[str, float]) -> Account:
        """``capital`` is the mean rate that each piece of equipment adds, beside the entries."""
        values = outcome.in_operation(values)
        resources = self._rates_of_flows(outcome, values)
        running = [(outcome.component_of(name), rate(values)) for name, rate in self.components.items()]
        added = rates_of_components(outcome.ledger, [*running, *outcome.spread(capital)])
        return Account(resources, added, self.rate, self.per_exergy)

    def _rates_of_flows(self, outcome: Outcome, values: Values) -> Array:
        """States × flows. The parts of a stream share its cost by their exergy."""
        structure, exergy = outcome.ledger.structure, outcome.ledger.exergy
        rates = np.zeros(exergy.shape, order="F")  # each flow's states together, as the engine reads them
        for name, price in self.resources.items():
            parts = structure.parts.get(name)
            if parts is None or structure.flows[parts[0]].type not in ("resource", "carrier", "sold"):
                raise InputError("only what brings exergy into the plant can have a price", price.path)
            rate = price.amount(values)
            if price.basis:
                rate = rate * outcome.amount(name, price.basis)
            if len(parts) == 1:
                rates[:, parts[0]] = rate
            else:
                sizes = abs(exergy[:, parts])
                shares = ratio(sizes, sizes.sum(axis=1, keepdims=True), _even_shares(outcome.ledger, parts))
                rates[:, parts] = rate[:, None] * shares
        return rates


def _even_shares(ledger: Ledger, parts: list[int]) -> float | Array:
    """For the parts of a stream that has no exergy."""
    if ledger.variants is None:
        return 1 / len(parts)
    in_force = ledger.variants.flows_in_force()[parts].T.astype(np.float64)
    return ratio(in_force, in_force.sum(axis=1, keepdims=True), 1 / len(parts))


def _measures(name: str, unit: Unit) -> tuple[Measure, Measure]:
    """Of the account's rates, and of its costs per unit of exergy."""
    if unit.dimension == COST_RATE.dimension:
        return COST_RATE, UNIT_COST
    if unit.dimension == POWER.dimension:
        return Measure(f"{name}_rate", unit), NUMBER
    if unit.dimension != MASS_FLOW.dimension:
        raise InputError("an account is kept in a power, a mass flow or a cost rate, such as kW, kg/h or EUR/h")
    return Measure(f"{name}_rate", unit), EMISSION_FACTOR


def read_accounts(
    timeline: Timeline,
    entries: Mapping[str, schema.Account],
    resources: Mapping[str, bool],
    components: Collection[str],
    other_names: Mapping[str, str],
) -> dict[str, AccountEntries]:
    """``resources`` says of each whether it has a mass flow."""
    accounts: dict[str, AccountEntries] = {}
    taken = {EXERGY, MONEY, LEVELISED}
    for name, entry in entries.items():
        path = ("accounts", name)
        if not _NAME.fullmatch(name) or name.lower() in taken:
            raise InputError("an account's name is a word of letters, digits and _, other than exergy or money", path)
        taken.add(name.lower())
        with timeline.inputs.document.locating((*path, "unit")):
            rate, per_exergy = _measures(name, parse_unit(entry.unit, timeline.inputs.units))
        account = accounts[name] = AccountEntries(timeline, rate, per_exergy)
        # In an account of exergy, a plain number is a unit exergy cost.
        basis: Basis = "exergy" if per_exergy is NUMBER else "energy"
        for key in entry.resources:
            resource = other_names.get(key, key)
            if resource not in resources:
                raise InputError(unknown("resource", key, resources), (*path, "resources", key))
            account.add_resource(resource, (*path, "resources", key), basis, by_mass=resources[resource])
        for key in entry.components:
            if key not in components:
                raise InputError(unknown("component", key, components), (*path, "components", key))
            account.add_component(key, (*path, "components", key))
    return accounts
