"""Tables that explain how costs form (Torres and Valero 2021, §6–§11)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing import tables
from exergon.costing.engine import Costing
from exergon.costing.ledger import EXERGY, MONEY, WasteRule
from exergon.costing.processes import Processes
from exergon.costing.statement import Naming, Statement, namings, numbers
from exergon.measures import NUMBER, POWER, Measure
from exergon.result import Builders, Column, Table, rows_by_state, stacked, where

MOST_COMPONENTS = 150
"""A larger plant gets no square tables."""
_MOST_CELLS = 100_000
"""Of one matrix over all states; beyond it only the first state is explained."""
_RECYCLING_RATIOS = np.linspace(0.0, 1.0, 11)
_RECYCLING_CURVES = 4


def square(states: Sequence[str], rows: Sequence[str], columns: Sequence[str], cells: Array, measure: Measure) -> Table:
    """A states × rows × columns array as a table."""
    table = rows_by_state(states, rows)
    for index, name in enumerate(columns):
        while name in table or name == "matrix":
            name += "_"
        table[name] = Column(cells[:, :, index].ravel(), measure)
    return table


class Formation:
    """A horizon is explained by its mean state."""

    def __init__(self, whole: Costing) -> None:
        self._whole = whole
        self._structure = whole.ledger.structure
        self._products = [product.name for product in self._structure.products]
        self._components = list(self._structure.component_index)
        self._processes = cache(lambda: Processes(self._costing))

    @cached_property
    def _costing(self) -> Costing:
        ledger = self._whole.ledger
        if ledger.durations is not None:
            return Costing(ledger.mean(), np.inf)
        too_many = len(ledger.states) > 1 and len(ledger.states) * len(self._components) ** 2 > _MOST_CELLS
        return Costing(ledger.select([0]), np.inf) if too_many else self._whole

    @property
    def _states(self) -> tuple[str, ...]:
        return self._costing.ledger.states

    def builders(self) -> Builders:
        found: Builders = {"cost_split": self.cost_split}
        if self._whole.waste.names:
            found["waste_allocation"] = self.waste_allocation
        if len(self._components) > MOST_COMPONENTS:
            return found
        found |= {
            "irreversibility_costs": self.irreversibility_costs,
            "resource_shares": self.resource_shares,
            **({"recycling": self.recycling} if len(self._whole.balance.layout.waste_flows) else {}),
            "fuel_product": self.fuel_product,
        }
        for kind, naming in enumerate(namings(self._whole.ledger)):
            name = {EXERGY: "exergy_cost_table", MONEY: "cost_table"}.get(naming.account)
            found[name or f"cost_table_{naming.account}"] = partial(self.cost_table, kind, naming)
        return found | {"operators": self.operators}

    def _bordered(self, first_row: Array, first_corner: Array, inner: Array, whole: Array, measure: Measure) -> Table:
        """Resources as the first row, and what leaves the plant as the first column."""
        leaving = whole - inner.sum(axis=2)
        leaving[abs(leaving) < 1e-10 * abs(whole)] = 0.0
        top = np.concatenate([first_corner[:, None], first_row], axis=1)[:, None]
        cells = np.concatenate([top, np.concatenate([leaving[:, :, None], inner], axis=2)], axis=1)
        return square(self._states, ["resources", *self._components], ["outputs", *self._components], cells, measure)

    def fuel_product(self) -> Table:
        """Table 6: whose product is whose fuel."""
        processes = self._processes()
        fuel = processes.injected(0)[0].fuel
        unused = self._costing.injected[:, 0].sum(axis=0) - fuel.sum(axis=1)
        return self._bordered(fuel, _without_noise(unused, fuel), processes.table.fuel, processes.product, POWER)

    def cost_table(self, kind: int, naming: Naming) -> Table:
        """Eq. 56."""
        processes, costs = self._processes(), self._costing.costs[naming.account].product.T
        resources, added = processes.injected(kind)
        first, passed = resources.fuel + resources.waste + added, processes.of_products.times(costs)
        unused = self._costing.injected[:, kind].sum(axis=0) - first.sum(axis=1)
        return self._bordered(
            first, _without_noise(unused, first), passed.fuel + passed.waste, costs, naming.rate_measure
        )

    def operators(self) -> Table:
        names, matrices = self._components, self._processes().operators()
        parts = {name: square(self._states, names, names, cells, NUMBER) for name, cells in matrices.items()}
        return stacked("matrix", parts, len(self._states))

    def _made(self) -> tuple[dict[str, Column], Array]:
        """The rows for the final products and then each component's product, and their exergy."""
        balance, repeats = self._costing.balance, len(self._states)
        kinds = ["final product"] * len(self._products) + ["component"] * len(self._components)
        rows = {**rows_by_state(self._states, self._products + self._components), "of": Column(kinds * repeats)}
        return rows, np.concatenate([balance.final_products, balance.product])

    def cost_split(self) -> Table:
        """Eqs. 66–68: the unit cost that resources alone would give, what capital adds, and what waste adds."""
        costing, layout = self._costing, self._costing.balance.layout
        columns, exergy = self._made()
        for kind, naming in enumerate(namings(costing.ledger)):
            apart = np.zeros((layout.node_count, 2, len(self._states)))
            apart[: layout.flow_count, 0], apart[layout.flow_count :, 1] = np.split(
                costing.injected[:, kind], [layout.flow_count]
            )
            nodes, cost = costing.balance.network.spread(apart), costing.costs[naming.account]
            final = layout.final_plus - layout.final_minus * (naming.account == EXERGY)
            used, added = (
                np.concatenate([final @ nodes[: layout.flow_count, i], nodes[layout.flow_count :, i]]) for i in (0, 1)
            )
            whole = np.concatenate([cost.final_products, cost.product])
            parts = {"irreversibility_": used, "capital_": added, "waste_": whole - used - added, "": whole}
            for label, rates in parts.items():
                if label != "capital_" or naming.account != EXERGY:
                    unit_costs = ratio(np.where(abs(rates) > 1e-12 * abs(whole), rates, 0.0), exergy)
                    columns[label + naming.per_exergy] = numbers(unit_costs, naming.per_exergy_measure)
        return columns

    def irreversibility_costs(self) -> Table:
        """Eq. 79, as in Table 11: the least cost, what each component's destruction adds, and what waste adds."""
        processes, (rows, exergy), split = self._processes(), self._made(), self.cost_split()
        causes = ["least cost", *self._components, "waste"]
        operator = processes.cost_operator
        reaching = np.concatenate([operator @ processes.of_products.products, operator], axis=2)
        columns = {key: Column(np.repeat(np.array(column.values, object), len(causes))) for key, column in rows.items()}
        columns["cause"] = Column(causes * exergy.size)
        for kind, naming in enumerate(namings(self._costing.ledger)):
            destroyed = (processes.least_costs(kind) * processes.destruction)[:, :, None] * reaching
            added = ratio(destroyed, exergy.T[:, None]).transpose(0, 2, 1).reshape(exergy.size, -1)
            whole, waste = (split[label + naming.per_exergy].values for label in ("", "waste_"))
            cells = np.column_stack([whole - waste - added.sum(axis=1), added, waste])
            columns[naming.per_exergy] = Column(cells.ravel(), naming.per_exergy_measure)
        return where(
            columns, np.any([abs(c.values) > 1e-14 * _largest(c) for c in columns.values() if c.measure], axis=0)
        )

    def resource_shares(self) -> Table:
        """What each resource contributes to each final product."""
        costing, structure = self._costing, self._structure
        streams = {
            name: parts for name, parts in structure.parts.items() if structure.flows[parts[0]].type == "resource"
        }
        rows = rows_by_state(self._states, [name for name in self._products for _ in streams])
        columns = {**rows, "resource": Column(list(streams) * (len(self._products) * len(self._states)))}
        for kind, naming in enumerate(namings(costing.ledger)):
            apart = np.zeros((costing.balance.layout.node_count, len(streams), len(self._states)))
            for stream, parts in enumerate(streams.values()):
                apart[parts, stream] = costing.injected[parts, kind]
            nodes = costing.network.spread(apart)
            each = [
                costing.settle(apart[:, i], nodes[:, i], naming.account).final_products for i in range(len(streams))
            ]
            rates = np.array(each).reshape(len(streams), len(self._products), len(self._states))
            columns[naming.rate] = Column(rates.T.ravel(), naming.rate_measure)
            shares = ratio(rates, costing.costs[naming.account].final_products)
            columns[f"share_of_{naming.rate}"] = Column(shares.T.ravel(), NUMBER)
        return columns

    def waste_allocation(self) -> Table:
        """Table 12: who is charged for each waste."""
        costing, waste = self._costing, self._costing.waste
        methods = {
            n: r.allocation if isinstance(r.allocation, str) else "given"
            for n, r in zip(waste.names, waste.rules, strict=True)
        }
        payers = [*self._components, "the products"]
        rest = 1 - waste.recycled - costing.waste_shares.sum(axis=0)
        shares = np.concatenate([costing.waste_shares, np.where(rest > 1e-9, rest, 0.0)[None]])
        members = np.array([[name == member for member in waste.names] for name in methods], dtype=float)
        wasted = {name: np.concatenate([cost.flows, cost.product])[waste.nodes] for name, cost in costing.costs.items()}
        charged = {name: (members @ (shares * rates)).transpose(2, 1, 0) for name, rates in wasted.items()}
        whole = (members @ wasted[EXERGY]).T
        states, wastes, paying = np.nonzero(
            abs(charged[EXERGY]) > 1e-9 * abs(costing.balance.plant_fuel)[:, None, None]
        )
        names = list(methods)
        return {
            "state": Column([self._states[i] for i in states]),
            "name": Column([names[i] for i in wastes]),
            "method": Column([methods[names[i]] for i in wastes]),
            "charged_to": Column([payers[i] for i in paying]),
            "share": Column(charged[EXERGY][states, wastes, paying] / whole[states, wastes], NUMBER),
            **{
                naming.rate: Column(charged[naming.account][states, wastes, paying], naming.rate_measure)
                for naming in namings(costing.ledger)
            },
        }

    def _largest_wastes(self) -> Iterator[str]:
        exergy, flows = self._costing.balance.flows[:, 0], self._structure.flows
        sizes = {name: exergy[p].sum() for name, p in self._structure.parts.items() if flows[p[0]].type == "waste"}
        yield from sorted(sizes, key=lambda name: -sizes[name])[:_RECYCLING_CURVES]

    def recycling(self) -> Table:
        """Eq. 85 and Figure 9: the products' cost in the first state as more of a waste is put to use outside."""
        steps = len(_RECYCLING_RATIOS)
        ledger = self._costing.ledger.select([0] * steps)

        def curve(waste: str) -> Table:
            rule = WasteRule(ledger.waste_rule(waste).allocation, _RECYCLING_RATIOS)
            statement = Statement.of(Costing(replace(ledger, wastes={**ledger.wastes, waste: rule}), np.inf))

            def final(account: str) -> Array:
                return statement.cost(account).final_products

            return {
                **rows_by_state(ledger.states, self._products),
                "recycling_ratio": Column(np.repeat(_RECYCLING_RATIOS, len(self._products)), NUMBER),
                **tables.cost_columns(statement, statement.final_products, final),
                "exergy_saving": numbers(final(EXERGY)[:, :1] - final(EXERGY), POWER),
            }

        return stacked("waste", {waste: curve(waste) for waste in self._largest_wastes()}, 1)


def _without_noise(values: Array, beside: Array) -> Array:
    return np.where(abs(values) > 1e-10 * abs(beside).sum(axis=1), values, 0.0)


def _largest(column: Column) -> float:
    return float(np.nan_to_num(abs(column.values)).max())
