"""A plan as the outcome that every kind of model hands on."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from exergon import measures
from exergon.arrays import Array
from exergon.costing.engine import Costing
from exergon.costing.ledger import MONEY
from exergon.costing.outcome import Basis, Findings, Outcome
from exergon.errors import NoSolution
from exergon.hub import tables
from exergon.hub.bills import Comparison, CostedPlan, bills
from exergon.hub.ledger import exergy_ledger
from exergon.planning.plan import Plan
from exergon.result import Builders, Metric

_BALANCED_WITHIN = 1e-5


def outcome(plan: Plan, years: float, investment: float, reference: CostedPlan | None) -> Outcome:
    """``years`` is how many the horizon stands for."""
    site, ledger, imbalance = plan.site, exergy_ledger(plan), tables.largest_imbalance(plan)
    if not imbalance[0] <= _BALANCED_WITHIN:
        raise NoSolution(f"the solver's plan misses the balance of {imbalance[1]} by {imbalance[0]:.2%}")
    carriers = {market.name: market.carrier for market in site.markets}

    def amount(market: str, basis: Basis) -> Array:
        return plan.trades[market, "buy"] * (site.exergy_factors[carriers[market]] if basis == "exergy" else 1.0)

    def product_energy() -> Array:
        products = [product.name for product in ledger.structure.products]
        sold = [[plan.traded(m, "sell") for m in site.markets if m.carrier == carrier] for carrier in products]
        return np.array(list(site.demands.values()) or [np.sum(flows, axis=0) for flows in sold])

    def explain(costing: Costing, purchase_costs: Mapping[str, float]) -> Findings:
        added = (costing.whole.accounts[MONEY].components - ledger.accounts[MONEY].components).T
        capital = {item.name: added[ledger.structure.component_index[item.name]] for item in site.equipment}
        own = CostedPlan(plan, capital, purchase_costs, investment)
        return Findings(
            _headline(own, reference, years), _builders(own, reference, costing, years), (*_doubts(costing),)
        )

    return Outcome(
        ledger,
        amount,
        plan.quantity,
        product_energy,
        imbalances={"energy": imbalance},
        warnings=(*plan.warnings, *_unbilled(plan)),
        assumptions=plan.assumptions,
        tolerance=math.inf,
        production=plan.production,
        explain=explain,
        prices_all=True,
    )


def _headline(own: CostedPlan, reference: CostedPlan | None, years: float) -> dict[str, Metric]:
    plan = own.plan
    amounts = {
        "total_cost": own.total,
        "operating_cost": own.operating_total,
        "capital_cost": plan.total(own.capital_cost),
    }
    if reference:
        amounts |= {
            "reference_total_cost": reference.total,
            "reference_operating_cost": reference.operating_total,
            "operating_saving": reference.operating_total - own.operating_total,
            "total_saving": reference.total - own.total,
            "extra_investment": own.investment - reference.investment,
        }
    figures = {name: Metric(amount, measures.MONEY) for name, amount in amounts.items()}
    figures["total_cost_rate"] = Metric(own.total / plan.site.weights.sum(), measures.COST_RATE)
    if reference:  # eq. 6
        saved, invested = amounts["operating_saving"] / years, max(amounts["extra_investment"], 0.0)
        figures["payback"] = Metric(invested / saved * measures.YEAR if saved > 0 else math.nan, measures.YEARS)
    if any(market.co2.any() for market in plan.site.markets):
        for name, each in (("co2", own), *([("reference_co2", reference)] if reference else [])):
            figures[name] = Metric(plan.total(each.plan.co2), measures.MASS)
    minimised = own.total if any(item.size.is_open for item in plan.site.equipment) else own.operating_total
    gap = plan.shortfall / max(abs(minimised), 1e-9)
    return figures | {"gap": Metric(0.0 if gap < 1e-10 else gap, measures.NUMBER)}


def _builders(own: CostedPlan, reference: CostedPlan | None, costing: Costing, years: float) -> Builders:
    plan, comparison = own.plan, Comparison(own, reference) if reference else None
    found: Builders = {"bills": partial(bills, plan, costing, comparison)} if plan.site.demands else {}
    for prefix, each in (("", own), *([("reference_", reference)] if reference else [])):
        found[f"{prefix}periods"] = partial(tables.periods, each.plan, each.capital_cost, None if prefix else costing)
        found[f"{prefix}equipment"] = partial(tables.equipment, each.plan, each.capital, each.purchase_costs, years)
        found[f"{prefix}markets"] = partial(tables.markets, each.plan)
    found |= {"energy": partial(tables.energy, plan), "modes": partial(tables.hours_by_mode, plan)}
    return found | ({"allocation": comparison.table} if comparison else {})


def _unbilled(plan: Plan) -> Iterator[str]:
    demands = plan.site.demands
    if demands and not any(demand.any() for demand in demands.values()):
        yield "No demand takes anything, so their bills are equal shares. Leave 'demands' out to cost what is sold."


def _doubts(costing: Costing) -> Iterator[str]:
    balance = costing.balance
    for component, fuel, product in zip(
        costing.ledger.structure.components, balance.fuel, balance.product, strict=True
    ):
        if (product > fuel * 1.001 + 1.0).any():
            yield (
                f"{component.name} gives more exergy than it takes. Check its efficiencies and the temperatures "
                "under 'carriers', which set the exergy-based costs."
            )
