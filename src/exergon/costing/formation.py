"""Tables that explain how costs form (Torres and Valero 2021, §6–§11). Those on waste are in ``waste_tables``."""

from __future__ import annotations

from functools import cached_property, partial

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing import waste_tables
from exergon.costing.balance import without_noise
from exergon.costing.engine import Costing
from exergon.costing.ledger import EXERGY, MONEY
from exergon.costing.processes import MOST_COMPONENTS, Processes
from exergon.costing.statement import Naming, namings, numbers, square
from exergon.measures import NUMBER, POWER, Measure
from exergon.result import Builders, Column, Table, rows_by_state, stacked, where

_MOST_CELLS = 100_000
"""Of one matrix over all states; beyond it only the first state is explained."""
_REST_ROUND_OFF = 1e-10
"""What is left of a row's total after all its cells are taken off is shown as zero below this share."""
_PART_ROUND_OFF = 1e-12
"""The same for one of the three parts of a cost."""
_CAUSE_ROUND_OFF = 1e-14
"""A cause below this share of the largest, in every account, gets no row."""
_COST_TABLE_NAMES = {EXERGY: "exergy_cost_table", MONEY: "cost_table"}


class Formation:
    """A horizon is explained by its mean state."""

    def __init__(self, whole: Costing) -> None:
        self._whole = whole
        self._structure = whole.ledger.structure
        self._products = list(self._structure.product_index)
        self._components = list(self._structure.component_index)

    @cached_property
    def _costing(self) -> Costing:
        """Of the states that are explained. Their balances have been checked already."""
        ledger = self._whole.ledger
        if ledger.durations is not None:
            return Costing(ledger.mean(), tolerance=np.inf)
        states = len(ledger.states)
        if states > 1 and states * len(self._components) ** 2 > _MOST_CELLS:
            return Costing(ledger.select([0]), tolerance=np.inf)
        return self._whole

    @cached_property
    def _processes(self) -> Processes:
        return Processes(self._costing)

    @property
    def _states(self) -> tuple[str, ...]:
        return self._costing.ledger.states

    def builders(self) -> Builders:
        builders: Builders = {"cost_split": self.cost_split}
        if self._whole.waste.names:
            builders["waste_allocation"] = lambda: waste_tables.allocation(self._costing)
        if len(self._components) > MOST_COMPONENTS:
            return builders
        builders["irreversibility_costs"] = self.irreversibility_costs
        builders["resource_shares"] = self.resource_shares
        if self._whole.balance.layout.waste_flows.size:
            builders["recycling"] = lambda: waste_tables.recycling(self._costing)
        builders["fuel_product"] = self.fuel_product
        for naming in namings(self._whole.ledger):
            name = _COST_TABLE_NAMES.get(naming.account, f"cost_table_{naming.account}")
            builders[name] = partial(self.cost_table, naming)
        builders["operators"] = self.operators
        return builders

    def fuel_product(self) -> Table:
        """Table 6: whose product is whose fuel."""
        processes = self._processes
        from_outside = processes.resources(EXERGY).fuel
        return self._bordered(EXERGY, from_outside, processes.table.fuel, processes.product, POWER)

    def cost_table(self, naming: Naming) -> Table:
        """Eq. 56: the same in cost, with the waste that each component is charged."""
        processes, account = self._processes, naming.account
        resources = processes.resources(account)
        from_outside = resources.fuel + resources.waste + processes.added(account)
        product_costs = self._costing.costs[account].product.T
        passed = processes.of_products.times(product_costs)
        return self._bordered(account, from_outside, passed.fuel + passed.waste, product_costs, naming.rate_measure)

    def _bordered(self, account: str, from_outside: Array, between: Array, made: Array, measure: Measure) -> Table:
        """What passes ``between`` the components, with resources as the first row and outputs as the first column.

        The outputs are the rest of each row: of what a component ``made``, or of all that the account brings in.
        """
        unused = self._costing.injected_in(account).sum(axis=0) - from_outside.sum(axis=1)
        outputs = made - between.sum(axis=2)
        size = 1 + len(self._components)
        cells = np.empty((len(self._states), size, size))
        cells[:, 0, 0] = without_noise(unused, _REST_ROUND_OFF * abs(from_outside).sum(axis=1))
        cells[:, 0, 1:] = from_outside
        cells[:, 1:, 0] = np.where(abs(outputs) < _REST_ROUND_OFF * abs(made), 0.0, outputs)
        cells[:, 1:, 1:] = between
        return square(self._states, ["resources", *self._components], ["outputs", *self._components], cells, measure)

    def operators(self) -> Table:
        names = self._components
        matrices = self._processes.operators()
        parts = {title: square(self._states, names, names, cells, NUMBER) for title, cells in matrices.items()}
        return stacked("matrix", parts, len(self._states))

    def _rows_of_all_products(self) -> dict[str, Column]:
        """The final products, and then each component's product."""
        kinds = ["final product"] * len(self._products) + ["component"] * len(self._components)
        rows = rows_by_state(self._states, self._products + self._components)
        return {**rows, "of": Column(kinds * len(self._states))}

    @cached_property
    def _exergy_of_all_products(self) -> Array:
        balance = self._costing.balance
        return np.concatenate([balance.final_products, balance.product])

    def cost_split(self) -> Table:
        """Eqs. 66–68: the unit cost that resources alone would give, what capital adds, and what waste adds."""
        columns = self._rows_of_all_products()
        for naming in namings(self._costing.ledger):
            cost = self._costing.costs[naming.account]
            whole = np.concatenate([cost.final_products, cost.product])
            of_resources, of_capital = self._costs_without_waste(naming.account)
            parts = {"irreversibility_": of_resources}
            if naming.account != EXERGY:
                parts["capital_"] = of_capital
            parts["waste_"] = whole - of_resources - of_capital
            parts[""] = whole
            for prefix, rates in parts.items():
                unit_costs = ratio(without_noise(rates, _PART_ROUND_OFF * abs(whole)), self._exergy_of_all_products)
                columns[prefix + naming.per_exergy] = numbers(unit_costs, naming.per_exergy_measure)
        return columns

    def _costs_without_waste(self, account: str) -> tuple[Array, Array]:
        """C^e of all the products (eq. 67): the part that the resources bring, and the part that components add."""
        balance, layout = self._costing.balance, self._costing.balance.layout
        injected = self._costing.injected_in(account)
        by_origin = np.zeros((layout.node_count, 2, len(self._states)))
        by_origin[layout.flow_nodes, 0] = injected[layout.flow_nodes]
        by_origin[layout.component_nodes, 1] = injected[layout.component_nodes]
        spread = balance.network.spread(by_origin)
        # As in the engine, the exergy that a product came in with is no cost of it.
        final = layout.final_plus - layout.final_minus if account == EXERGY else layout.final_plus

        def of_all_products(nodes: Array) -> Array:
            return np.concatenate([final @ nodes[layout.flow_nodes], nodes[layout.component_nodes]])

        return of_all_products(spread[:, 0]), of_all_products(spread[:, 1])

    def irreversibility_costs(self) -> Table:
        """Eq. 79, as in Table 11: the least cost, what each component's destruction adds, and what waste adds."""
        causes = ["least cost", *self._components, "waste"]
        columns = {
            key: Column(np.repeat(np.array(column.values, object), len(causes)))
            for key, column in self._rows_of_all_products().items()
        }
        columns["cause"] = Column(causes * self._exergy_of_all_products.size)
        split = self.cost_split()
        is_notable = []
        for naming in namings(self._costing.ledger):
            of_destruction = self._unit_costs_of_destruction(naming.account)
            of_waste = split[f"waste_{naming.per_exergy}"].values
            least = split[naming.per_exergy].values - of_waste - of_destruction.sum(axis=1)
            cells = np.column_stack([least, of_destruction, of_waste]).ravel()
            columns[naming.per_exergy] = Column(cells, naming.per_exergy_measure)
            is_notable.append(abs(cells) > _CAUSE_ROUND_OFF * np.nan_to_num(abs(cells)).max())
        return where(columns, np.any(is_notable, axis=0))

    def _unit_costs_of_destruction(self, account: str) -> Array:
        """With a row for each state and product, and a column for each component that destroys."""
        processes, exergy = self._processes, self._exergy_of_all_products
        to_components = processes.cost_operator
        to_final_products = to_components @ processes.of_products.products
        reaching = np.concatenate([to_final_products, to_components], axis=2)
        destroyed = processes.least_costs(account) * processes.destruction
        unit_costs = ratio(destroyed[:, :, None] * reaching, exergy.T[:, None])  # states × components × products
        return unit_costs.transpose(0, 2, 1).reshape(exergy.size, -1)

    def resource_shares(self) -> Table:
        """What each resource contributes to each final product."""
        costing = self._costing
        resources = self._structure.streams_of_type("resource")
        columns = rows_by_state(self._states, [product for product in self._products for _ in resources])
        columns["resource"] = Column(list(resources) * (len(self._products) * len(self._states)))
        for naming in namings(costing.ledger):
            injected = costing.injected_in(naming.account)
            by_resource = np.zeros((len(injected), len(resources), len(self._states)))
            for resource, parts in enumerate(resources.values()):
                by_resource[parts, resource] = injected[parts]
            rates = costing.trace(by_resource, naming.account)
            shares = ratio(rates, costing.costs[naming.account].final_products)
            columns[naming.rate] = numbers(rates, naming.rate_measure)
            columns[f"share_of_{naming.rate}"] = numbers(shares, NUMBER)
        return columns
