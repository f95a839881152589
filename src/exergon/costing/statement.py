"""A costing's figures as plain arrays, which can be averaged over a horizon and still add up."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from exergon.arrays import Array
from exergon.costing.engine import Cost, Costing
from exergon.costing.indicators import Convention, Indicators, indicators
from exergon.costing.ledger import EXERGY, MEAN, MONEY, Ledger
from exergon.costing.structure import Structure
from exergon.measures import COST_RATE, NUMBER, POWER, UNIT_COST, Measure
from exergon.result import Column


class Naming(NamedTuple):
    """What an account's columns are called, and what they measure."""

    account: str
    rate: str
    per_exergy: str
    rate_measure: Measure
    per_exergy_measure: Measure


def namings(ledger: Ledger) -> Iterator[Naming]:
    """For the direct exergy cost and each account, in the engine's order."""
    yield Naming(EXERGY, "exergy_cost", "unit_exergy_cost", POWER, NUMBER)
    for name, account in ledger.accounts.items():
        ending = "" if name == MONEY else f"_{name}"
        yield Naming(name, f"cost_rate{ending}", f"unit_cost{ending}", account.rate, account.per_exergy)


def numbers(values: Array, measure: Measure) -> Column:
    """A names × states array as a column."""
    return Column(values.T.ravel(), measure)


@dataclass(frozen=True)
class Statement:
    """Every array is a rate, with the state as its last axis."""

    structure: Structure
    states: tuple[str, ...]
    namings: tuple[Naming, ...]
    wastes: tuple[str, ...]
    costs: Mapping[str, Cost]
    flows: Array
    fuel: Array
    product: Array
    destruction: Array
    final_products: Array
    recycled: Array
    plant_fuel: Array
    loss: Array

    @classmethod
    def of(cls, costing: Costing) -> Statement:
        balance, ledger, waste = costing.balance, costing.ledger, costing.waste
        recycled = np.concatenate([balance.flows, np.zeros_like(balance.fuel)])[waste.nodes] * waste.recycled
        return cls(
            ledger.structure,
            ledger.states,
            tuple(namings(ledger)),
            tuple(waste.names),
            costing.costs,
            *(balance.flows, balance.fuel, balance.product, balance.destruction, balance.final_products),
            recycled,
            balance.plant_fuel,
            balance.loss - recycled.sum(axis=0),
        )

    def mean(self, weights: Array) -> Statement:
        def means(of: object) -> dict[str, Array]:
            return {
                key: values @ weights[:, None] for key, values in vars(of).items() if isinstance(values, np.ndarray)
            }

        costs = {name: Cost(**means(cost)) for name, cost in self.costs.items()}
        return replace(self, states=(MEAN,), costs=costs, **means(self))  # type: ignore[arg-type]

    def cost(self, account: str) -> Cost:
        """An account; all NaN for the money of a plant without prices."""
        direct = self.costs[EXERGY]
        return self.costs.get(account) or Cost(*(np.full_like(values, np.nan) for values in vars(direct).values()))

    @property
    def shown(self) -> tuple[Naming, ...]:
        """The accounts that have columns: money has them with or without prices."""
        money = Naming(MONEY, "cost_rate", "unit_cost", COST_RATE, UNIT_COST)
        return self.namings if MONEY in self.costs else (self.namings[0], money, *self.namings[1:])

    def indicators(self, account: str, convention: Convention) -> Indicators:
        return indicators(self.fuel, self.product, self.destruction, self.cost(account), convention)
