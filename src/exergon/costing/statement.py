"""A costing's figures as plain arrays, which can be averaged over a horizon and still add up."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from exergon.arrays import Array, some, summed
from exergon.costing.engine import Cost, Costing
from exergon.costing.indicators import Convention, Indicators, indicators
from exergon.costing.ledger import EXERGY, MEAN, MONEY, Ledger
from exergon.costing.structure import Structure
from exergon.measures import COST_RATE, NUMBER, POWER, UNIT_COST, Measure
from exergon.result import Column, Metric, Table, rows_by_state


@dataclass(frozen=True)
class Naming:
    """What an account's columns are called, and what they measure."""

    account: str
    rate: str
    per_exergy: str
    rate_measure: Measure
    per_exergy_measure: Measure


DIRECT = Naming(EXERGY, "exergy_cost", "unit_exergy_cost", POWER, NUMBER)
_UNPRICED = Naming(MONEY, "cost_rate", "unit_cost", COST_RATE, UNIT_COST)


def namings(ledger: Ledger) -> Iterator[Naming]:
    """For the direct exergy cost and each account, in the engine's order."""
    yield DIRECT
    for name, account in ledger.accounts.items():
        ending = "" if name == MONEY else f"_{name}"
        yield Naming(name, f"cost_rate{ending}", f"unit_cost{ending}", account.rate, account.per_exergy)


def numbers(values: Array, measure: Measure) -> Column:
    """A names × states array as a column."""
    return Column(values.T.ravel(), measure)


def square(states: Sequence[str], rows: Sequence[str], columns: Sequence[str], cells: Array, measure: Measure) -> Table:
    """A states × rows × columns array as a table."""
    table = rows_by_state(states, rows)
    for index, name in enumerate(columns):
        while name in table or name == "matrix":  # a component may be called like a column of labels
            name += "_"
        table[name] = Column(cells[:, :, index].ravel(), measure)
    return table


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
    """The exergy of each waste that is put to use outside."""
    plant_fuel: Array
    loss: Array
    weights: Array | None = None
    """In a horizon's mean, each period's share of it."""
    of_designs: bool = False
    """As a ledger's."""

    @classmethod
    def of(cls, costing: Costing) -> Statement:
        balance, ledger, waste = costing.balance, costing.ledger, costing.waste
        recycled, loss = waste.recycled, balance.loss
        if some(recycled):
            # A waste that is a component has no exergy left to recycle.
            exergy_of_nodes = np.concatenate([balance.flows, np.zeros_like(balance.fuel)])
            recycled = exergy_of_nodes[waste.nodes] * recycled
            loss = loss - summed(recycled)
        return cls(
            structure=ledger.structure,
            states=ledger.states,
            namings=tuple(namings(ledger)),
            wastes=tuple(waste.names),
            costs=costing.costs,
            flows=balance.flows,
            fuel=balance.fuel,
            product=balance.product,
            destruction=balance.destruction,
            final_products=balance.final_products,
            recycled=recycled,
            plant_fuel=balance.plant_fuel,
            loss=loss,
            of_designs=ledger.of_designs,
        )

    def mean(self, weights: Array) -> Statement:
        def mean(values: Array) -> Array:
            return values @ weights[:, None]

        return replace(
            self,
            states=(MEAN,),
            costs={name: cost.map(mean) for name, cost in self.costs.items()},
            flows=mean(self.flows),
            fuel=mean(self.fuel),
            product=mean(self.product),
            destruction=mean(self.destruction),
            final_products=mean(self.final_products),
            recycled=mean(self.recycled),
            plant_fuel=mean(self.plant_fuel),
            loss=mean(self.loss),
            weights=weights,
        )

    def metric(self, by_state: Array, measure: Measure) -> Metric:
        """Of the first state; or of each design."""
        return Metric(by_state if self.of_designs else by_state.item(0), measure)

    def in_its_states(self, values: Array) -> Array:
        """Further rates of the costing that it was made of, averaged if it is."""
        return values if self.weights is None else values @ self.weights[:, None]

    def cost(self, account: str) -> Cost:
        """An account; all NaN for the money of a plant without prices."""
        if account in self.costs:
            return self.costs[account]
        return self.costs[EXERGY].map(lambda values: np.full_like(values, np.nan))

    @property
    def priced(self) -> tuple[Naming, ...]:
        """The accounts other than the direct exergy cost."""
        return self.namings[1:]

    @property
    def shown(self) -> tuple[Naming, ...]:
        """The accounts that have columns: money has them with or without prices."""
        return self.namings if MONEY in self.costs else (DIRECT, _UNPRICED, *self.priced)

    def indicators(self, account: str, convention: Convention) -> Indicators:
        return indicators(self.fuel, self.product, self.destruction, self.cost(account), convention)
