"""What the final products cost, by each of the methods that share a plant's cost among them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing import tables
from exergon.costing.choices import Choices
from exergon.costing.engine import Costing
from exergon.costing.ledger import MONEY
from exergon.costing.network import summation
from exergon.costing.splitting import Split, split
from exergon.costing.statement import Statement, numbers
from exergon.errors import InputError, listing, unknown
from exergon.measures import NUMBER, POWER, UNIT_COST
from exergon.result import Builders, Column, Metric, Table, rows_by_state, stacked

Averaging = Callable[[Array], Array]


@dataclass(frozen=True)
class ProductCosts:
    """``energy`` gives the products' energy in W, products × states, with NaN where it is not known."""

    costing: Costing
    choices: Choices
    energy: Callable[[], Array] | None

    @cached_property
    def _split(self) -> Split:
        return split(self.costing, self.choices)

    @cached_property
    def _names(self) -> list[str]:
        return [product.name for product in self.costing.ledger.structure.products]

    @cached_property
    def _energy(self) -> Array:
        return self.energy() if self.energy else np.full_like(self.costing.balance.final_products, np.nan)

    @cached_property
    def _by_method(self) -> dict[str, Mapping[str, Array]]:
        """Each account's cost of the products, products × states."""
        costs = self.costing.costs
        found: dict[str, Mapping[str, Array]] = {}
        for method in self.choices.methods:
            if method == "exergy":
                found[method] = {name: cost.final_products for name, cost in costs.items()}
            elif method == "splitting":
                parts = self._split.parts.costs.items()
                found[method] = {
                    name: c.final_products.sum(axis=0).reshape(-1, len(self._names)).T for name, c in parts
                }
            else:
                worth = self._worth(method)
                shares = ratio(worth, worth.sum(axis=0), 1 / len(worth))
                found[method] = {name: shares * cost.final_products.sum(axis=0) for name, cost in costs.items()}
        return found

    def _worth(self, method: str) -> Array:
        if lacking := [name for name, energy in zip(self._names, self._energy, strict=True) if np.isnan(energy).any()]:
            message = f"the method {method} needs the energy of {listing(lacking)}; give their flows an 'energy'"
            raise InputError(message, ("costing", "methods"))
        if method == "energy":
            return self._energy
        prices, path = self.choices.reference_prices, ("costing", "reference_prices")
        for name in prices:
            if name not in self._names:
                raise InputError(unknown("product", name, self._names), (*path, name))
        if lacking := [name for name in self._names if name not in prices]:
            raise InputError(f"give a price for {listing(lacking)}", path)
        return np.multiply(self._energy, [[prices[name]] for name in self._names])

    def headline(self, statement: Statement, average: Averaging) -> dict[str, Metric]:
        """The unit costs by the methods other than exergy."""
        naming = next((each for each in statement.namings if each.account == MONEY), statement.namings[0])
        return {
            f"{naming.per_exergy}_by_{method}.{name}": Metric(float(value[0]), naming.per_exergy_measure)
            for method, costs in self._by_method.items()
            if method != "exergy"
            for name, value in zip(
                self._names, ratio(average(costs[naming.account]), statement.final_products), strict=True
            )
        }

    def table(self, statement: Statement, average: Averaging) -> Table:
        """With a row for each waste that is recycled, so that the rows add up to what the plant spends."""
        wastes = zip(statement.wastes, self.costing.waste.recycled, strict=True)
        recycled = list(dict.fromkeys(name for name, share in wastes if share.any()))
        members = [(recycled.index(name), i) for i, name in enumerate(statement.wastes) if name in recycled]
        total = summation([row for row, _ in members], [i for _, i in members], (len(recycled), len(statement.wastes)))
        rows = rows_by_state(statement.states, [*self._names, *(f"{name} recycled" for name in recycled)])
        exergy = np.concatenate([statement.final_products, total @ statement.recycled])
        energy = np.concatenate([average(self._energy), np.full((len(recycled), exergy.shape[1]), np.nan)])

        def part(costs: Mapping[str, Array]) -> Table:
            def cost_of(account: str) -> Array:
                own = average(costs[account]) if account in costs else statement.cost(account).final_products
                return np.concatenate([own, total @ statement.cost(account).recycled])

            columns = {**rows, **tables.cost_columns(statement, exergy, cost_of)}
            if not np.isnan(energy).all():
                columns["energy"] = numbers(energy, POWER)
                columns["cost_per_energy"] = numbers(ratio(cost_of(MONEY), energy), UNIT_COST)
            return columns

        parts = {method: part(costs) for method, costs in self._by_method.items()}
        return parts["exergy"] if len(parts) == 1 else stacked("method", parts, len(statement.states))

    def splitting_tables(self) -> Builders:
        def of_parts(table: Table, names: int) -> dict[str, Column]:
            serves = [name for name in self._names for _ in range(names)] * len(self.costing.ledger.states)
            return {"state": table["state"], "name": table["name"], "serves": Column(serves), **table}

        def flows() -> Table:
            return of_parts(tables.flows(Statement.of(self._split.parts)), len(self.costing.ledger.structure.parts))

        def components() -> Table:
            factors = self._split.factors[self.costing.balance.layout.flow_count :]
            table = of_parts(tables.components(Statement.of(self._split.parts), self.choices.convention), len(factors))
            return {**dict(list(table.items())[:3]), "factor": numbers(factors, NUMBER), **table}

        wanted = "splitting" in self.choices.methods and self.costing.ledger.durations is None
        return {"splitting_components": components, "splitting_flows": flows} if wanted else {}
