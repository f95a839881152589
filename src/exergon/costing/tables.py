"""The headline figures and the tables of flows and components. Every kind of model reports its costs here."""

from __future__ import annotations

import typing
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.engine import Costing
from exergon.costing.indicators import Convention
from exergon.costing.ledger import EXERGY, MONEY
from exergon.costing.network import summation
from exergon.costing.notation import format_groups
from exergon.costing.statement import Statement, numbers
from exergon.costing.structure import Structure
from exergon.errors import listing
from exergon.measures import COST_RATE, NUMBER, POWER, UNIT_COST, Measure
from exergon.result import Column, Metric, Table, rows_by_state, stacked


def headline(statement: Statement) -> dict[str, Metric]:
    """The plant's figures in the first state."""
    sold = statement.flows[statement.structure.of_type("sold")].sum(axis=0)
    made = statement.final_products.sum(axis=0) + statement.recycled.sum(axis=0) + sold
    spent = statement.plant_fuel + sold
    figures: dict[str, tuple[Array, Measure]] = {}
    for naming in (*statement.namings[1:], statement.namings[0]):
        cost = statement.costs[naming.account]
        if naming.account != EXERGY:
            figures[f"total_{naming.rate}"] = cost.total, naming.rate_measure
        if naming.account == MONEY:
            figures["resource_cost_rate"] = cost.resources, naming.rate_measure
            figures["capital_cost_rate"] = cost.added.sum(axis=0), naming.rate_measure
        unit_costs = zip(
            statement.structure.products, ratio(cost.final_products, statement.final_products), strict=True
        )
        figures |= {f"{naming.per_exergy}.{p.name}": (value, naming.per_exergy_measure) for p, value in unit_costs}
    figures |= {
        "exergy_efficiency": (ratio(made, spent), NUMBER),
        "fuel_exergy": (spent, POWER),
        "product_exergy": (made, POWER),
        "exergy_destruction": (statement.destruction.sum(axis=0), POWER),
        "exergy_loss": (statement.loss, POWER),
    }
    return {name: Metric(float(values[0]), measure) for name, (values, measure) in figures.items()}


def unpriced(costing: Costing) -> list[str]:
    """A warning of resources that carry a noticeable share of the exergy, in a priced plant, at no price."""
    if MONEY not in costing.costs:
        return []
    balance, structure = costing.balance, costing.ledger.structure
    inside_products = {name for product in structure.products for name in product.group.minus}
    inside_products.update(costing.ledger.stocks)
    resources = balance.layout.resources
    notable = (balance.flows[resources] > 0.02 * balance.plant_fuel).any(axis=1)
    free = ~costing.costs[MONEY].flows[resources].any(axis=1)
    found = [structure.flows[i] for i in resources[notable & free] if structure.flows[i].name not in inside_products]
    names = list(dict.fromkeys(flow.part_of or flow.name for flow in found))
    return [f"Counted as free of charge: {listing(names)}."] if names else []


def cost_columns(statement: Statement, exergy: Array, cost_of: Callable[[str], Array]) -> dict[str, Column]:
    """``exergy``, and its cost in each account as a rate and per unit."""
    columns = {"exergy": numbers(exergy, POWER)}
    for naming in statement.shown:
        rates = cost_of(naming.account)
        columns[naming.rate] = numbers(rates, naming.rate_measure)
        columns[naming.per_exergy] = numbers(ratio(rates, exergy), naming.per_exergy_measure)
    return columns


@lru_cache(maxsize=32)
def _streams(structure: Structure) -> tuple[typing.Any, dict[str, list[str | None]]]:
    """The matrix that adds up each stream's parts, and the columns that describe the streams."""
    shown = [structure.flows[parts[0]] for parts in structure.parts.values()]
    pairs = ((row, part) for row, parts in enumerate(structure.parts.values()) for part in parts)
    rows, columns = zip(*pairs, strict=True)
    product_of = {name: product.name for product in structure.products for name in product.group.flows}
    return summation(rows, columns, (len(shown), len(structure.flows))), {
        "type": [flow.type for flow in shown],
        "from": [structure.sources.get(flow.name) for flow in shown],
        "to": [structure.targets.get(flow.name) for flow in shown],
        "product": [product_of.get(flow.name) for flow in shown],
    }


def flows(statement: Statement) -> Table:
    total, described = _streams(statement.structure)
    return {
        **rows_by_state(statement.states, list(statement.structure.parts)),
        **{key: Column(values * len(statement.states)) for key, values in described.items()},
        **cost_columns(statement, total @ statement.flows, lambda account: total @ statement.cost(account).flows),
    }


def _indicator_columns(statement: Statement, convention: Convention) -> dict[str, Column]:
    direct, priced = (statement.indicators(account, convention) for account in (EXERGY, MONEY))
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
    others = {
        f"product_{each.per_exergy}": numbers(ratio(statement.costs[each.account].product, product), each[-1])
        for each in statement.shown
        if each.account not in (EXERGY, MONEY)
    }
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
        "dissipative": Column((~np.array(statement.structure.productive)[:, None] & (fuel != 0)).T.ravel()),
        "fuel_flows": Column([format_groups(component.fuel) for component in members] * repeats),
        "product_flows": Column([format_groups(component.product) or None for component in members] * repeats),
    }
