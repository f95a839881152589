"""A hub's plan as the outcome that every kind of model hands on."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from exergon import measures
from exergon.arrays import Array
from exergon.costing.engine import Costing
from exergon.costing.ledger import MONEY, Ledger
from exergon.costing.outcome import Basis, Findings, Outcome, shares_of
from exergon.errors import NoSolution
from exergon.hub import contract_tables, tables
from exergon.hub.bills import Comparison, CostedPlan, bills
from exergon.hub.description import Hub, Reference
from exergon.hub.ledger import exergy_ledger
from exergon.hub.rules import has_rules, rules
from exergon.kinds.planned_hours import PlannedMachine, with_planned_hours
from exergon.planning.plan import Plan
from exergon.result import Builders, Metric

_BALANCED_WITHIN = 1e-5
"""Of a carrier's peak: well above the solver's tolerance, and below what a table shows."""
_LEAST_COST = 1e-9
"""Stands in for a cost of nothing, of which a gap could be no share."""
_NO_GAP = 1e-10
"""A smaller gap is round-off."""
_EXERGY_MARGIN = 1.001
_EXERGY_NOISE = 1.0
"""A product may exceed its fuel by the first as a factor, and then by this in W, before that is worth a warning."""


def outcome(hub: Hub, plan: Plan, reference_plan: Plan | None) -> Outcome:
    factors = hub.exergy_factors
    ledger = exergy_ledger(plan, factors)
    if hub.has_own_waste_rule:
        ledger = replace(ledger, wastes={})
    imbalance, worst_carrier = tables.largest_imbalance(plan)
    if not imbalance <= _BALANCED_WITHIN:
        raise NoSolution(f"the solver's plan misses the balance of {worst_carrier} by {imbalance:.2%}")
    reference = None
    if hub.reference and reference_plan:
        reference = _costed_reference(hub.reference, reference_plan)
    budget = hub.budget(plan)
    carrier_of = {market.name: market.carrier for market in hub.site.markets}

    def amount(market: str, basis: Basis) -> Array:
        return plan.trades[market, "buy"] * (factors[carrier_of[market]] if basis == "exergy" else 1.0)

    def explain(costing: Costing, purchase_costs: Mapping[str, float]) -> Findings:
        capital = _capital_added(plan, ledger, costing)
        own = CostedPlan(plan, capital, purchase_costs, budget.investment, budget.lifetimes)
        builders = _builders(hub, own, reference, costing)
        return Findings(_headline(hub, own, reference), builders, tuple(_exergy_gains(costing)))

    of_reference = [f"In the reference plant: {text}" for text in reference_plan.warnings] if reference_plan else []
    planned = Outcome(
        ledger,
        amount,
        plan.quantity,
        partial(_product_energy, plan, ledger),
        builders={"carriers": partial(tables.carriers, hub.carriers)},
        imbalances={"energy": (imbalance, worst_carrier)},
        warnings=(*hub.notes.warnings, *of_reference, *plan.warnings, *_unbilled(plan), *_resold(plan)),
        assumptions=(*hub.notes.assumptions, *plan.assumptions),
        tolerance=math.inf,
        production=plan.production,
        explain=explain,
        prices_all=True,
    )
    return with_planned_hours(
        hub.inner_designs.added_to(planned), list(_planned_machines(hub, plan)), plan.site.weights
    )


def _planned_machines(hub: Hub, plan: Plan) -> Iterator[PlannedMachine]:
    """The machines of a unit that are on share its load equally. Each carrier is worth its marginal cost."""
    for unit in plan.site.units:
        if flowsheet := hub.flowsheets.get(unit.name):
            assert unit.input
            running = plan.units[unit.name]
            yield PlannedMachine(
                name=unit.name,
                flowsheet=flowsheet,
                copies=running.on * plan.sizes[unit.name].capacity / flowsheet.rated,
                taken=running.inputs[unit.input] / (1 + unit.auxiliary.get(unit.input, 0.0)),
                made=running.outputs,
                led_by=unit.outputs[0],
                input_price=plan.marginal_costs[unit.input],
                output_prices=plan.marginal_costs,
            )


def _product_energy(plan: Plan, ledger: Ledger) -> Array:
    """The products are the demands or, in a hub that has none, what is sold."""
    if plan.demands:
        return np.array(list(plan.demands.values()))
    return np.array([plan.traded_in_all(product.name, "sell") for product in ledger.structure.products])


def _capital_added(plan: Plan, ledger: Ledger, costing: Costing) -> dict[str, Array]:
    """What pricing has added to the plan's own ``ledger`` for each piece of equipment, per second in each period."""
    added = (costing.whole.accounts[MONEY].components - ledger.accounts[MONEY].components).T
    return {item.name: added[ledger.structure.component_index[item.name]] for item in plan.site.equipment}


def _costed_reference(reference: Reference, plan: Plan) -> CostedPlan:
    """Its capital is charged in step with production, as the hub's own is (eq. 10)."""
    budget = reference.budget(plan)
    rates = budget.rates()
    capital = {}
    for name, made in plan.production.items():
        capital[name] = rates.get(name, 0.0) * shares_of(made, plan.site.weights) + reference.cost_rates[name]
    return CostedPlan(plan, capital, budget.purchases, budget.investment, budget.lifetimes)


def _headline(hub: Hub, own: CostedPlan, reference: CostedPlan | None) -> dict[str, Metric]:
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
    figures["total_cost_rate"] = Metric(own.total / hub.site.weights.sum(), measures.COST_RATE)
    if reference:
        payback = _payback(amounts["extra_investment"], amounts["operating_saving"] / hub.years)
        figures["payback"] = Metric(payback, measures.YEARS)
    if any(market.co2.any() for market in hub.site.markets):
        figures["co2"] = Metric(plan.total(plan.co2), measures.MASS)
        if reference:
            figures["reference_co2"] = Metric(plan.total(reference.plan.co2), measures.MASS)
    if hub.settings.rolling:
        figures["plans"] = Metric(len(hub.settings.rolling.plans(hub.site.horizon)), measures.NUMBER)
    figures["gap"] = Metric(_gap(own), measures.NUMBER)
    return figures


def _payback(extra_investment: float, saving_a_year: float) -> float:
    """In seconds (eq. 6); NaN if nothing is saved."""
    return max(extra_investment, 0.0) / saving_a_year * measures.YEAR if saving_a_year > 0 else math.nan


def _gap(own: CostedPlan) -> float:
    """The share of the minimised cost that a better plan could at most save."""
    minimised = own.total if own.plan.site.has_open_sizes else own.operating_total
    return gap_of(own.plan.possible_saving, minimised)


def gap_of(possible_saving: float, cost: float) -> float:
    gap = possible_saving / max(abs(cost), _LEAST_COST)
    return 0.0 if gap < _NO_GAP else gap


def _builders(hub: Hub, own: CostedPlan, reference: CostedPlan | None, costing: Costing) -> Builders:
    plan = own.plan
    comparison = Comparison(own, reference, hub.exergy_factors) if reference else None
    builders: Builders = {}
    if hub.site.demands:
        builders["bills"] = partial(bills, plan, costing, comparison)
    builders |= _tables_of(own, hub.years, costing)
    builders |= contract_tables.builders(plan, costing)
    if reference:
        builders |= {f"reference_{name}": table for name, table in _tables_of(reference, hub.years).items()}
    if has_rules(plan):
        builders["rules"] = partial(rules, plan)
    builders["energy"] = partial(tables.energy, plan)
    builders["modes"] = partial(tables.hours_by_mode, plan)
    if plan.site.cycle:
        builders["days"] = partial(tables.days, plan)
    if comparison:
        builders["allocation"] = comparison.table
    return builders


def _tables_of(costed: CostedPlan, years: float, costing: Costing | None = None) -> Builders:
    """Those that the reference plant has too."""
    plan = costed.plan
    return {
        "periods": partial(tables.periods, plan, costed.capital_cost, costing),
        "equipment": partial(tables.equipment, plan, costed.capital, costed.purchase_costs, costed.lifetimes, years),
        "markets": partial(tables.markets, plan),
    }


def _unbilled(plan: Plan) -> Iterator[str]:
    demands = plan.demands
    if demands and not any(demand.any() for demand in demands.values()):
        yield "No demand takes anything, so their bills are equal shares. Leave 'demands' out to cost what is sold."


def _resold(plan: Plan) -> Iterator[str]:
    """A feed-in tariff is for what the site makes. Its meter knows no difference, unless the file gives it a limit."""
    for market in plan.site.markets:
        made = [each.outputs[market.carrier] for each in plan.units.values() if market.carrier in each.outputs]
        if market.separate and list(market.trades) == ["sell"] and made:
            sold = plan.traded(market, "sell")
            beyond = plan.total(np.maximum(sold - np.sum(made, axis=0), 0.0))
            if beyond > _BALANCED_WITHIN * plan.total(sold):
                yield (
                    f"{market.name} is sold {measures.ENERGY.show(beyond)} beyond what the units make at the time. "
                    "If its tariff is only for their output, give that as its sell_limit."
                )


def _exergy_gains(costing: Costing) -> Iterator[str]:
    components, balance = costing.ledger.structure.components, costing.balance
    for component, fuel, product in zip(components, balance.fuel, balance.product, strict=True):
        if (product > fuel * _EXERGY_MARGIN + _EXERGY_NOISE).any():
            yield (
                f"{component.name} gives more exergy than it takes. Check its efficiencies and the temperatures "
                "under 'carriers', which set the exergy-based costs."
            )
