"""Costs an outcome and gathers everything into a result."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial

import numpy as np

from exergon import measures
from exergon.arrays import Array
from exergon.costing import diagnosis, tables
from exergon.costing.batches import MeanCosting, is_large
from exergon.costing.choices import MOST_ROWS, Choices
from exergon.costing.creation import exergy_from_nothing
from exergon.costing.engine import Costing
from exergon.costing.formation import Formation
from exergon.costing.ledger import MONEY
from exergon.costing.outcome import Outcome
from exergon.costing.products import ProductCosts
from exergon.costing.statement import Statement
from exergon.result import Builders, Column, Metric, Result, Table


def summarise(title: str, outcome: Outcome, purchase_costs: Mapping[str, float], choices: Choices) -> Result:
    tolerance, energy = outcome.tolerance if choices.tolerance is None else choices.tolerance, outcome.product_energy
    if outcome.explain and not choices.every_period and is_large(outcome.ledger):
        costing: Costing = MeanCosting(outcome.ledger, tolerance)
        energy = energy and partial(lambda each, weights: each() @ weights[:, None], energy, outcome.ledger.weights)
    else:
        costing = Costing(outcome.ledger, tolerance)
    ledger, statement, products = costing.ledger, Statement.of(costing), ProductCosts(costing, choices, energy)
    if outcome.explain:
        found = outcome.explain(costing, purchase_costs)
        outcome = replace(
            outcome,
            headline={**outcome.headline, **found.headline},
            builders={**outcome.builders, **found.builders},
            warnings=outcome.warnings + found.warnings,
            assumptions=outcome.assumptions + found.assumptions,
        )
    equipment = cache(partial(_equipment, outcome, purchase_costs))

    def main_tables(prefix: str, shown: Statement, average: Callable[[Array], Array]) -> Builders:
        return {
            f"{prefix}products": partial(products.table, shown, average),
            f"{prefix}components": partial(_components, outcome, shown, choices, purchase_costs, equipment),
            f"{prefix}flows": partial(tables.flows, shown),
        }

    def average(values: Array) -> Array:
        return values if ledger.durations is None else values @ ledger.weights[:, None]

    builders = main_tables("", statement, lambda values: values)
    totals: dict[str, Metric] = {}
    if ledger.durations is not None:
        statement = statement.mean(ledger.weights)
        means = main_tables("mean_", statement, average)
        if outcome.explain and not choices.every_period and ledger.exergy.size > MOST_ROWS:
            builders |= {name: means[f"mean_{name}"] for name in ("components", "flows")}
        builders = means | builders
        totals = _totals(statement, float(ledger.durations.sum()))
    headline = totals | tables.headline(statement) | products.headline(statement, average)
    if purchase_costs:
        headline["purchase_cost"] = Metric(sum(purchase_costs.values()), measures.MONEY)
    builders |= outcome.builders
    builders |= {"equipment": equipment} if "equipment" in builders else {}
    builders |= {"conventions": partial(tables.conventions, statement), **products.splitting_tables()}
    builders |= {**Formation(costing).builders(), "balances": partial(_balances, outcome, costing)}
    unpriced = [] if outcome.prices_all else tables.unpriced(costing)
    warnings = (*outcome.warnings, *exergy_from_nothing(costing.balance, tolerance), *unpriced)
    headline = {**(outcome.headline if outcome.explain else {}), **headline, **outcome.headline}
    return Result(
        title,
        headline,
        builders,
        warnings=warnings,
        assumptions=outcome.assumptions,
        margins=outcome.margins,
        costing=costing,
    )


def with_diagnosis(result: Result, reference: Costing) -> Result:
    """The result with the tables that compare it with ``reference``."""
    costing: Costing = result.costing
    weights = None if costing.ledger.durations is None else costing.ledger.weights
    found = diagnosis.Diagnosis(costing, reference)
    return replace(
        result,
        headline={**result.headline, **found.headline(weights)},
        builders={**result.builders, **found.builders(weights)},
    )


def _totals(mean: Statement, duration: float) -> dict[str, Metric]:
    totals = {"duration": Metric(duration, measures.TIME)}
    if money := mean.costs.get(MONEY):
        totals["total_cost"] = Metric(float(money.total[0]) * duration, measures.MONEY)
        totals["operating_cost"] = Metric(float(money.resources[0]) * duration, measures.MONEY)
    return totals


def _equipment(outcome: Outcome, purchase_costs: Mapping[str, float]) -> Table:
    if "equipment" not in outcome.builders:
        return {}
    table = outcome.builders["equipment"]()
    costs = np.array([purchase_costs.get(name, math.nan) for name in table["name"].values])
    return {**table, "purchase_cost": Column(costs, measures.MONEY)}


def _components(
    outcome: Outcome,
    statement: Statement,
    choices: Choices,
    purchase_costs: Mapping[str, float],
    build_equipment: Callable[[], Table],
) -> Table:
    """The costing's table, with the purchase costs and the few physical figures that are read beside it."""
    table = dict(tables.components(statement, choices.convention))

    def by_name(values: Mapping[str, float]) -> Array:
        return np.tile(
            [values.get(name, math.nan) for name in statement.structure.component_index], len(statement.states)
        )

    bought: dict[str, float] = {}
    for name, amount in purchase_costs.items():
        owner = outcome.groups.get(name, name)
        bought[owner] = bought.get(owner, 0.0) + amount
    if bought:
        table["purchase_cost"] = Column(by_name(bought), measures.MONEY)
    equipment = build_equipment()
    for key in outcome.beside_costs:
        if key in equipment:
            values = dict(zip(equipment["name"].values, equipment[key].values, strict=True))
            table[key] = Column(by_name(values), equipment[key].measure)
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
