"""Costs an outcome and gathers everything into a result."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import cache, partial

import numpy as np

from exergon import measures
from exergon.costing import tables
from exergon.costing.engine import Costing, cost
from exergon.costing.outcome import Outcome
from exergon.result import Builders, Column, Metric, Result, Table

_FROM_EQUIPMENT = ("power", "heat", "pinch")


def summarise(title: str, outcome: Outcome, purchase_costs: Mapping[str, float]) -> Result:
    costing = cost(outcome.ledger, outcome.tolerance)
    headline = tables.headline(costing)
    if purchase_costs:
        headline["purchase_cost"] = Metric(sum(purchase_costs.values()), measures.MONEY)
    builders: Builders = {
        **tables.builders(costing),
        **outcome.builders,
        "balances": partial(_balances, outcome, costing),
    }
    if "equipment" in builders:
        builders["equipment"] = cache(partial(_equipment, outcome, purchase_costs))
    builders["components"] = partial(_components, outcome, costing, purchase_costs, builders.get("equipment", dict))
    warnings = (*outcome.warnings, *tables.warnings(costing))
    return Result(title, {**headline, **outcome.headline}, builders, warnings=warnings, margins=outcome.margins)


def _equipment(outcome: Outcome, purchase_costs: Mapping[str, float]) -> Table:
    table = outcome.builders["equipment"]()
    costs = np.array([purchase_costs.get(name, math.nan) for name in table["name"].values])
    return {**table, "purchase_cost": Column(costs, measures.MONEY)}


def _components(
    outcome: Outcome,
    costing: Costing,
    purchase_costs: Mapping[str, float],
    build_equipment: Callable[[], Table],
) -> Table:
    """The costing's table, with the purchase costs and the few physical figures that are read beside it."""
    table = dict(tables.components(costing))
    names = table["name"].values
    bought: dict[str, float] = {}
    for name, amount in purchase_costs.items():
        owner = outcome.groups.get(name, name)
        bought[owner] = bought.get(owner, 0.0) + amount
    if bought:
        table["purchase_cost"] = Column(np.array([bought.get(name, math.nan) for name in names]), measures.MONEY)
    equipment = build_equipment()
    for key in _FROM_EQUIPMENT:
        if key in equipment:
            values = dict(zip(equipment["name"].values, equipment[key].values, strict=True))
            table[key] = Column(np.array([values.get(name, math.nan) for name in names]), equipment[key].measure)
    return table


def _balances(outcome: Outcome, costing: Costing) -> Table:
    """The largest relative imbalance of each conserved quantity, over all components and states."""
    found = dict(outcome.imbalances)
    found |= {f"{name} cost": (float(abs(each.imbalance).max()), "") for name, each in costing.costs.items()}
    return {
        "name": Column(list(found)),
        "imbalance": Column(np.array([value for value, _ in found.values()]), measures.NUMBER),
        "component": Column([where or None for _, where in found.values()]),
    }
