"""A costing as headline metrics and tables. Every kind of model reports its costs through here."""

from __future__ import annotations

from functools import partial

import numpy as np

from exergon.costing.engine import Cost, Costing
from exergon.costing.indicators import indicators
from exergon.costing.ledger import EXERGY, MONEY, Array
from exergon.costing.network import ratio, summation
from exergon.costing.notation import format_groups
from exergon.errors import listing
from exergon.measures import COST_RATE, NUMBER, POWER, UNIT_COST, Measure
from exergon.result import Builders, Column, Metric, Table, rows_by_state


def builders(costing: Costing) -> Builders:
    return {table.__name__: partial(table, costing) for table in (products, components, flows)}


def headline(costing: Costing) -> dict[str, Metric]:
    """The plant's figures in the first state."""
    balance, products = costing.balance, costing.ledger.structure.products
    made = balance.final_products.sum(axis=0)
    figures: dict[str, tuple[Array, Measure]] = {}
    if money := costing.costs.get(MONEY):
        figures["total_cost_rate"] = money.total, COST_RATE
        figures["resource_cost_rate"] = money.resources, COST_RATE
        figures["capital_cost_rate"] = money.added.sum(axis=0), COST_RATE
    for account, name, measure in ((MONEY, "unit_cost", UNIT_COST), (EXERGY, "unit_exergy_cost", NUMBER)):
        if account in costing.costs:
            unit_costs = ratio(costing.costs[account].final_products, balance.final_products)
            figures |= {f"{name}.{p.name}": (value, measure) for p, value in zip(products, unit_costs, strict=True)}
    figures |= {
        "exergy_efficiency": (ratio(made, balance.plant_fuel), NUMBER),
        "fuel_exergy": (balance.plant_fuel, POWER),
        "product_exergy": (made, POWER),
        "exergy_destruction": (balance.destruction.sum(axis=0), POWER),
        "exergy_loss": (balance.flows[balance.layout.waste_flows].sum(axis=0), POWER),
    }
    return {name: Metric(float(values[0]), measure) for name, (values, measure) in figures.items()}


def warnings(costing: Costing) -> list[str]:
    """Resources that carry a noticeable share of the exergy, in a priced plant, at no price."""
    if MONEY not in costing.costs:
        return []
    balance, structure = costing.balance, costing.ledger.structure
    inside_products = {name for product in structure.products for name in product.group.minus}
    resources = balance.layout.resources
    notable = (balance.flows[resources] > 0.02 * balance.plant_fuel).any(axis=1)
    free = ~costing.costs[MONEY].flows[resources].any(axis=1)
    unpriced = [structure.flows[i] for i in resources[notable & free] if structure.flows[i].name not in inside_products]
    names = list(dict.fromkeys(flow.part_of or flow.name for flow in unpriced))
    return [f"Counted as free of charge: {listing(names)}."] if names else []


def numbers(values: Array, measure: Measure) -> Column:
    """A names × states array as a column."""
    return Column(values.T.ravel(), measure)


def _money(costing: Costing) -> Cost:
    """The money account, or one of NaN for a plant without prices."""
    direct = costing.costs[EXERGY]
    return costing.costs.get(MONEY) or Cost(*(np.full_like(values, np.nan) for values in vars(direct).values()))


def _cost_columns(exergy: Array, exergy_cost: Array, money: Array) -> dict[str, Column]:
    return {
        "exergy": numbers(exergy, POWER),
        "exergy_cost": numbers(exergy_cost, POWER),
        "unit_exergy_cost": numbers(ratio(exergy_cost, exergy), NUMBER),
        "cost_rate": numbers(money, COST_RATE),
        "unit_cost": numbers(ratio(money, exergy), UNIT_COST),
    }


def products(costing: Costing) -> Table:
    ledger = costing.ledger
    costs = (costing.costs[EXERGY].final_products, _money(costing).final_products)
    return {
        **rows_by_state(ledger.states, [product.name for product in ledger.structure.products]),
        **_cost_columns(costing.balance.final_products, *costs),
    }


def flows(costing: Costing) -> Table:
    ledger, structure = costing.ledger, costing.ledger.structure
    shown = {name: structure.flows[parts[0]] for name, parts in structure.parts.items()}
    rows, columns = zip(
        *((row, part) for row, parts in enumerate(structure.parts.values()) for part in parts), strict=True
    )
    total = summation(rows, columns, (len(shown), len(structure.flows)))
    parts = (costing.balance.flows, costing.costs[EXERGY].flows, _money(costing).flows)
    product_of = {name: product.name for product in structure.products for name in product.group.flows}
    repeats = len(ledger.states)
    return {
        **rows_by_state(ledger.states, list(shown)),
        "type": Column([flow.type for flow in shown.values()] * repeats),
        "from": Column([structure.sources.get(flow.name) for flow in shown.values()] * repeats),
        "to": Column([structure.targets.get(flow.name) for flow in shown.values()] * repeats),
        "product": Column([product_of.get(flow.name) for flow in shown.values()] * repeats),
        **_cost_columns(*(total @ values for values in parts)),
    }


def components(costing: Costing) -> Table:
    balance, ledger = costing.balance, costing.ledger
    members, repeats = ledger.structure.components, len(ledger.states)
    money = _money(costing)
    direct, priced = indicators(balance, costing.costs[EXERGY]), indicators(balance, money)
    return {
        **rows_by_state(ledger.states, [component.name for component in members]),
        "fuel": numbers(balance.fuel, POWER),
        "product": numbers(balance.product, POWER),
        "destruction": numbers(balance.destruction, POWER),
        "efficiency": numbers(ratio(balance.product, balance.fuel), NUMBER),
        "unit_consumption": numbers(ratio(balance.fuel, balance.product), NUMBER),
        "fuel_unit_exergy_cost": numbers(direct.fuel_unit_cost, NUMBER),
        "product_unit_exergy_cost": numbers(direct.product_unit_cost, NUMBER),
        "waste_exergy_cost": numbers(costing.costs[EXERGY].waste, POWER),
        "destruction_exergy_cost": numbers(direct.destruction_cost, POWER),
        "capital_cost_rate": numbers(money.added, COST_RATE),
        "fuel_cost_rate": numbers(money.fuel, COST_RATE),
        "waste_cost_rate": numbers(money.waste, COST_RATE),
        "product_cost_rate": numbers(money.product, COST_RATE),
        "fuel_unit_cost": numbers(priced.fuel_unit_cost, UNIT_COST),
        "product_unit_cost": numbers(priced.product_unit_cost, UNIT_COST),
        "destruction_cost_rate": numbers(priced.destruction_cost, COST_RATE),
        "cost_increase": numbers(priced.cost_increase, COST_RATE),
        "relative_cost_increase": numbers(priced.relative_cost_increase, NUMBER),
        "exergoeconomic_factor": numbers(priced.exergoeconomic_factor, NUMBER),
        "dissipative": Column((~balance.layout.productive[:, None] & (balance.fuel != 0)).T.ravel()),
        "fuel_flows": Column([format_groups(component.fuel) for component in members] * repeats),
        "product_flows": Column([format_groups(component.product) or None for component in members] * repeats),
    }
