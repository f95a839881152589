"""The headline figures and the tables of flows and components. Every kind of model reports its costs here."""

from __future__ import annotations

import typing
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from exergon.arrays import Array, ratio, some, summed
from exergon.costing.engine import Costing
from exergon.costing.indicators import Convention
from exergon.costing.ledger import EXERGY, MONEY
from exergon.costing.network import summation
from exergon.costing.notation import format_groups
from exergon.costing.statement import DIRECT, Naming, Statement, numbers
from exergon.costing.structure import Structure
from exergon.errors import listing
from exergon.measures import COST_RATE, NUMBER, POWER, UNIT_COST
from exergon.result import Column, Columns, LazyColumns, Metric, Table, rows_by_state, stacked
from exergon.rows import warns

_NOTABLE_RESOURCE = 0.02
"""The share of the plant's fuel above which a free resource is likely an oversight, and no mere air or water."""


def headline(statement: Statement) -> dict[str, Metric]:
    """The plant's figures in the first state."""
    figures: dict[str, Metric] = {}
    for naming in statement.priced:
        cost = statement.costs[naming.account]
        figures[f"total_{naming.rate}"] = statement.metric(cost.total, naming.rate_measure)
        if naming.account == MONEY:
            figures["resource_cost_rate"] = statement.metric(cost.resources, naming.rate_measure)
            figures["capital_cost_rate"] = statement.metric(summed(cost.added), naming.rate_measure)
        figures |= _unit_costs(statement, naming)
    figures |= _unit_costs(statement, DIRECT)

    # For the costs, what is sold lessens the fuel. For the efficiency it is a product.
    made = summed(statement.final_products) + summed(statement.recycled)
    spent = statement.plant_fuel
    if sales := statement.structure.of_type("sold"):
        sold = summed(statement.flows[sales])
        made, spent = made + sold, spent + sold
    return figures | {
        "exergy_efficiency": statement.metric(ratio(made, spent), NUMBER),
        "fuel_exergy": statement.metric(spent, POWER),
        "product_exergy": statement.metric(made, POWER),
        "exergy_destruction": statement.metric(summed(statement.destruction), POWER),
        "exergy_loss": statement.metric(statement.loss, POWER),
    }


def _unit_costs(statement: Statement, naming: Naming) -> dict[str, Metric]:
    unit_costs = ratio(statement.costs[naming.account].final_products, statement.final_products)
    return {
        f"{naming.per_exergy}.{name}": statement.metric(unit_costs[row], naming.per_exergy_measure)
        for name, row in statement.structure.product_index.items()
    }


def unpriced(costing: Costing) -> list[str]:
    """A warning of resources that carry a noticeable share of the exergy, in a priced plant, at no price."""
    if MONEY not in costing.costs:
        return []
    balance, structure = costing.balance, costing.ledger.structure
    resources = balance.layout.resources
    is_notable = balance.flows.take(resources, 0) > _NOTABLE_RESOURCE * balance.plant_fuel
    is_priced = costing.costs[MONEY].flows.take(resources, 0) != 0
    if not some(is_notable > is_priced):
        return []
    if not costing.ledger.of_designs:
        is_notable, is_priced = is_notable.any(axis=1), is_priced.any(axis=1)
    free = zip(resources.tolist(), is_notable & ~is_priced, strict=True)
    # What a product came in as, and what a store holds, is not bought.
    not_bought = {name for product in structure.products for name in product.group.minus}
    not_bought.update(costing.ledger.stocks)
    flows = [
        structure.flows[at] for at, is_free in free if structure.flows[at].name not in not_bought and warns(is_free)
    ]
    names = list(dict.fromkeys(flow.stream for flow in flows))
    return [f"Counted as free of charge: {listing(names)}."] if names else []


def cost_columns(statement: Statement, exergy: Array, cost_of: Callable[[str], Array]) -> LazyColumns:
    """``exergy``, and its cost in each account as a rate and per unit."""

    def rates(naming: Naming) -> Column:
        return numbers(cost_of(naming.account), naming.rate_measure)

    def unit_costs(naming: Naming) -> Column:
        return numbers(ratio(cost_of(naming.account), exergy), naming.per_exergy_measure)

    columns: LazyColumns = {"exergy": partial(numbers, exergy, POWER)}
    for naming in statement.shown:
        columns[naming.rate] = partial(rates, naming)
        columns[naming.per_exergy] = partial(unit_costs, naming)
    return columns


def _in_each_state(statement: Statement, labels: list[str | None]) -> Column:
    return Column(labels * len(statement.states))


@lru_cache(maxsize=32)
def _streams(structure: Structure) -> tuple[typing.Any, dict[str, list[str | None]]]:
    """The matrix that adds up each stream's parts, and the columns that describe the streams."""
    shown = [structure.flows[parts[0]] for parts in structure.parts.values()]
    row_of = {stream: row for row, stream in enumerate(structure.parts)}
    rows = [row_of[flow.stream] for flow in structure.flows]
    total = summation(rows, range(len(rows)), (len(shown), len(rows)))
    product_of = {name: product.name for product in structure.products for name in product.group.flows}
    return total, {
        "type": [flow.type for flow in shown],
        "from": [structure.sources.get(flow.name) for flow in shown],
        "to": [structure.targets.get(flow.name) for flow in shown],
        "product": [product_of.get(flow.name) for flow in shown],
    }


def flows(statement: Statement) -> Table:
    total, described = _streams(statement.structure)
    return Columns(
        {
            **rows_by_state(statement.states, list(statement.structure.parts)),
            **{key: partial(_in_each_state, statement, labels) for key, labels in described.items()},
            **cost_columns(statement, total @ statement.flows, lambda account: total @ statement.cost(account).flows),
        }
    )


def _indicator_columns(statement: Statement, convention: Convention) -> dict[str, Column]:
    direct = statement.indicators(EXERGY, convention)
    priced = statement.indicators(MONEY, convention)
    # The thesis values destruction at the product's exergy cost (eq. 2.88).
    destroyed = direct.destruction_cost if convention == "fuel" else direct.product_unit_cost * statement.destruction
    return {
        "fuel_unit_exergy_cost": numbers(direct.fuel_unit_cost, NUMBER),
        "product_unit_exergy_cost": numbers(direct.product_unit_cost, NUMBER),
        "destruction_exergy_cost": numbers(destroyed, POWER),
        "relative_exergy_cost_increase": numbers(direct.relative_cost_increase, NUMBER),
        "fuel_unit_cost": numbers(priced.fuel_unit_cost, UNIT_COST),
        "product_unit_cost": numbers(priced.product_unit_cost, UNIT_COST),
        "destruction_cost_rate": numbers(priced.destruction_cost, COST_RATE),
        "cost_increase": numbers(priced.cost_increase, COST_RATE),
        "relative_cost_increase": numbers(priced.relative_cost_increase, NUMBER),
        "exergoeconomic_factor": numbers(priced.exergoeconomic_factor, NUMBER),
    }


def conventions(statement: Statement) -> Table:
    """The indicators in both conventions."""
    rows = rows_by_state(statement.states, list(statement.structure.component_index))
    parts = {name: {**rows, **_indicator_columns(statement, name)} for name in typing.get_args(Convention)}
    return stacked("convention", parts, len(statement.states))


def components(statement: Statement, convention: Convention) -> Table:
    members, repeats = statement.structure.components, len(statement.states)
    direct, money = statement.costs[EXERGY], statement.cost(MONEY)
    fuel, product = statement.fuel, statement.product
    others = {}
    for naming in statement.priced:
        if naming.account != MONEY:
            unit_costs = ratio(statement.costs[naming.account].product, product)
            others[f"product_{naming.per_exergy}"] = numbers(unit_costs, naming.per_exergy_measure)
    is_productive = np.array(statement.structure.productive)
    dissipates = ~is_productive[:, None] & (fuel != 0)
    return {
        **rows_by_state(statement.states, [component.name for component in members]),
        "fuel": numbers(fuel, POWER),
        "product": numbers(product, POWER),
        "destruction": numbers(statement.destruction, POWER),
        "efficiency": numbers(ratio(product, fuel), NUMBER),
        "unit_consumption": numbers(ratio(fuel, product), NUMBER),
        "fuel_exergy_cost": numbers(direct.fuel, POWER),
        "waste_exergy_cost": numbers(direct.waste, POWER),
        "product_exergy_cost": numbers(direct.product, POWER),
        "capital_cost_rate": numbers(money.added, COST_RATE),
        "fuel_cost_rate": numbers(money.fuel, COST_RATE),
        "waste_cost_rate": numbers(money.waste, COST_RATE),
        "product_cost_rate": numbers(money.product, COST_RATE),
        **_indicator_columns(statement, convention),
        "capital_share": numbers(ratio(money.added, money.product), NUMBER),  # f_Z, Catrini and others 2022, eq. 12
        **others,
        "dissipative": Column(dissipates.T.ravel()),
        "fuel_flows": Column([format_groups(component.fuel) for component in members] * repeats),
        "product_flows": Column([format_groups(component.product) or None for component in members] * repeats),
    }
