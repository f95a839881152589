"""The investment's terms as tables, and what it is worth: net present value, internal rate and payback."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import accumulate

import numpy as np

from exergon.costing.ledger import MONEY as ACCOUNT
from exergon.costing.outcome import Findings, Outcome
from exergon.economics import levelising
from exergon.economics.budget import Budget
from exergon.errors import InputError, KeyPath, unknown
from exergon.measures import FRACTION, MONEY, NUMBER, UNIT_COST, YEAR, YEARS
from exergon.notes import Assumption
from exergon.pricing import schema
from exergon.pricing.price_level import unused_figures
from exergon.pricing.terms import Terms
from exergon.reading.inputs import Inputs, Values
from exergon.result import Builders, Metric, Result, columns_of

_DEFAULTS = {
    "tax": Assumption("economics.tax", "0 %", "the cash flows are before tax"),
    "escalation": Assumption("economics.escalation", "0 %", "sales and yearly costs stay at today's prices"),
}
"""Of the cash flows."""
_UNUSED_TAX = "economics.tax is not used: it needs a lifetime, and sales or a reference plant."


def mean_value(result: Result, outcome: Outcome, prices: Mapping[str, float], path: KeyPath) -> float:
    """Of the products per second, at prices per unit of their energy; of their exergy where that is not known."""
    names = [product.name for product in outcome.ledger.structure.products]
    for name in (name for name in prices if name not in names):
        raise InputError(unknown("product", name, names), (*path, name))
    exergy = result.costing.balance.final_products @ state_weights(result)
    energy = outcome.product_energy() if outcome.product_energy else np.full((len(names), 1), np.nan)
    mean = energy[:, 0] if outcome.ledger.durations is None else energy @ outcome.ledger.weights
    amounts = dict(zip(names, np.where(np.isnan(mean), exergy, mean), strict=True))
    return float(sum(price * amounts[name] for name, price in prices.items()))


def state_weights(result: Result) -> np.ndarray:
    """A horizon counts by its mean, and alternatives by the first."""
    ledger = result.costing.ledger
    return np.asarray(np.arange(len(ledger.states)) == 0 if ledger.durations is None else ledger.weights, dtype=float)


class Appraisal:
    def __init__(self, inputs: Inputs, entry: schema.Economics, terms: Terms) -> None:
        self._entry, self._terms = entry, terms
        self._prices = {name: inputs.add(("economics", "sales", name), UNIT_COST) for name in entry.sales}
        self._tax = inputs.value_or(("economics", "tax"), NUMBER, FRACTION, 0.0)
        if entry.sales:
            with inputs.document.locating(("economics", "sales")):
                terms.check("this")
        for warning in unused_figures(inputs, entry):
            inputs.notes.warn(warning)
        self._defaults = tuple(each for key, each in _DEFAULTS.items() if getattr(entry, key) is None)

    def __call__(self, result: Result, outcome: Outcome, budget: Budget, values: Values) -> Findings:
        entry, figures = self._entry, {}
        builders: Builders = {}
        warnings = budget.warnings
        assumptions: tuple[Assumption, ...] = ()
        if entry.investment or entry.equipment or entry.yearly:
            yearly = [
                (c.name, c.amount, "all" if c.to is budget.charges[0].to else ", ".join(c.to)) for c in budget.charges
            ]
            figures["investment"] = Metric(budget.investment, MONEY)
            builders["investment"] = partial(columns_of, list(budget.terms.items()), name=None, cost=MONEY)
            builders["yearly_costs"] = partial(columns_of, yearly, name=None, cost=MONEY, charged_to=None)
        if entry.financing:
            figures["cost_of_capital"] = Metric(self._terms.interest(values), NUMBER)
        if self._terms.discounts and (entry.sales or "total_saving" in result.headline):
            flows, interest = self._cash_flows(result, outcome, budget, values), self._terms.interest(values)
            figures["net_present_value"] = Metric(levelising.net_present_value(flows, interest), MONEY)
            figures["internal_rate_of_return"] = Metric(levelising.internal_rate(flows), NUMBER)
            if "payback" not in result.headline:
                figures["payback"] = Metric(levelising.payback_years(flows) * YEAR, YEARS)
            present = [flow / (1 + interest) ** year for year, flow in enumerate(flows)]
            rows = list(zip(range(len(flows)), flows, accumulate(flows), accumulate(present), strict=True))
            builders["cash_flow"] = partial(
                columns_of, rows, year=None, cash_flow=MONEY, sum=MONEY, present_value=MONEY
            )
            assumptions = (*self._defaults, *self._sold_by_exergy(outcome))
        elif entry.tax is not None:
            warnings += (_UNUSED_TAX,)
        return Findings(figures, builders, warnings, assumptions)

    def _sold_by_exergy(self, outcome: Outcome) -> Iterator[Assumption]:
        energy = outcome.product_energy() if outcome.product_energy and self._prices else None
        for row, product in enumerate(outcome.ledger.structure.products):
            if product.name in self._prices and (energy is None or np.isnan(energy[row]).any()):
                reason = "the product's energy is not known"
                yield Assumption(f"economics.sales.{product.name}", "per unit of exergy", reason)

    def _cash_flows(self, result: Result, outcome: Outcome, budget: Budget, values: Values) -> list[float]:
        """From the sales; without them, from what a hub saves against its reference plant."""
        terms, headline, seconds = self._terms, result.headline, self._terms.operating_time(values)
        invested, rise = budget.investment, terms.escalation(values)
        streams = [(-charge.amount, charge.escalation) for charge in budget.charges[1:]]
        if self._prices:
            prices = {name: values[index] for name, index in self._prices.items()}
            streams.append((mean_value(result, outcome, prices, ("economics", "sales")) * seconds, rise))
            if (money := result.costing.costs.get(ACCOUNT)) is not None:
                running = float(money.added.sum(axis=0) @ state_weights(result)) - sum(budget.rates().values())
                paid = float(money.resources @ state_weights(result))
                streams += [(-running * seconds, rise), (-paid * seconds, terms.resource_escalation(values))]
        else:
            invested, per_year = headline["extra_investment"].value, seconds / headline["duration"].value
            saved, in_all = (headline[name].value * per_year for name in ("operating_saving", "total_saving"))
            upkeep = in_all - saved + invested * terms.recovery(values)
            streams = [(saved, terms.resource_escalation(values)), (upkeep, rise)]
        years, tax, flows = terms.years(values), self._tax(values), [-invested]
        for year in range(1, math.ceil(years - 1e-9) + 1):
            earned = sum(amount * (1 + escalation) ** year for amount, escalation in streams)
            flows.append((earned - tax * max(earned - invested / years, 0.0)) * min(years - year + 1, 1.0))
        return flows
