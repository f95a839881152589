"""Reads prices, and the other kinds of cost that a file declares, into the accounts of a ledger."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from exergon.arrays import ratio
from exergon.costing.ledger import EXERGY, LEVELISED, MONEY, Account
from exergon.costing.outcome import Basis, Outcome
from exergon.errors import InputError, KeyPath, unknown
from exergon.measures import COST_RATE, EMISSION_FACTOR, MASS_FLOW, MOLAR_FLOW, NUMBER, POWER, UNIT_COST, Measure, Unit
from exergon.pricing import schema
from exergon.reading.expressions.syntax import parse_unit
from exergon.reading.series import Series, Timeline


@dataclass(frozen=True)
class Charge:
    path: KeyPath
    amount: Series
    basis: Basis | None
    """What it is per; None for a rate."""


@dataclass
class AccountEntries:
    """What one kind of cost charges each resource and component."""

    rate: Measure = COST_RATE
    per_exergy: Measure = UNIT_COST
    resources: dict[str, Charge] = field(default_factory=dict)
    components: dict[str, Charge] = field(default_factory=dict)

    def add_resource(
        self, timeline: Timeline, name: str, path: KeyPath, energy: Basis, by_mass: bool, by_amount: bool = False
    ) -> None:
        """``energy`` is what an amount per MWh refers to."""
        bases: dict[Measure, Basis | None] = {self.per_exergy: energy, self.rate: None}
        if by_mass:
            per_mass = self.rate.dimension.times(MASS_FLOW.dimension, -1)
            bases[Measure("amount_per_mass", Unit("", per_mass))] = "mass"
        if by_amount:
            per_mole = self.rate.dimension.times(MOLAR_FLOW.dimension, -1)
            bases[Measure("amount_per_normal_volume", Unit("", per_mole))] = "amount"
        amount, measure = timeline.series_of_any(path, list(bases))
        self.resources[name] = Charge(path, amount, bases[measure])

    def add_component(self, timeline: Timeline, name: str, path: KeyPath) -> None:
        self.components[name] = Charge(path, timeline.series(path, self.rate), None)

    def account(self, outcome: Outcome, values: Sequence[float], capital: Mapping[str, float]) -> Account:
        structure, exergy = outcome.ledger.structure, outcome.ledger.exergy
        resources, components = np.zeros(exergy.shape[::-1]).T, np.zeros((len(structure.components), len(exergy)))
        for name, charge in self.resources.items():
            parts = structure.parts.get(name)
            if parts is None or structure.flows[parts[0]].type not in ("resource", "carrier", "sold"):
                raise InputError("only what brings exergy into the plant can have a price", charge.path)
            rate = charge.amount(values) * (outcome.amount(name, charge.basis) if charge.basis else 1.0)
            if len(parts) == 1:
                resources[:, parts[0]] = rate
                continue
            weights = abs(exergy[:, parts])
            resources[:, parts] = rate[:, None] * ratio(weights, weights.sum(axis=1, keepdims=True), 1 / len(parts))
        rates = ((outcome.groups.get(name, name), each.amount(values)) for name, each in self.components.items())
        for name, added in chain(rates, outcome.spread(capital)):
            components[structure.component_index[name]] += added
        return Account(resources, components.T, self.rate, self.per_exergy)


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
) -> dict[str, AccountEntries]:
    """``resources`` says of each whether it has a mass flow."""
    inputs = timeline.inputs
    accounts: dict[str, AccountEntries] = {}
    for name, entry in entries.items():
        path = ("accounts", name)
        if not re.fullmatch(r"(?!by_)\w{1,40}", name) or name.lower() in (
            EXERGY,
            MONEY,
            LEVELISED,
            *map(str.lower, accounts),
        ):
            raise InputError("an account's name is a word of letters, digits and _, other than exergy or money", path)
        with inputs.document.locating((*path, "unit")):
            accounts[name] = account = AccountEntries(*_measures(name, parse_unit(entry.unit, inputs.units)))
        for key in entry.resources:
            if key not in resources:
                raise InputError(unknown("resource", key, resources), (*path, "resources", key))
            basis: Basis = "exergy" if account.per_exergy is NUMBER else "energy"
            account.add_resource(timeline, key, (*path, "resources", key), basis, resources[key])
        for key in entry.components:
            if key not in components:
                raise InputError(unknown("component", key, components), (*path, "components", key))
            account.add_component(timeline, key, (*path, "components", key))
    return accounts
