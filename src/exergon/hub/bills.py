"""What the consumers are charged, beside the reference plant (Lozano, Serra and Carvalho 2011, §2 and §3)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.engine import Costing
from exergon.costing.ledger import CO2, MONEY
from exergon.hub.discount import Allocation, Cogeneration
from exergon.hub.ledger import pool
from exergon.hub.tables import idle_price, prices
from exergon.measures import ENERGY, MASS, NUMBER, POWER, UNIT_COST, Measure
from exergon.measures import MONEY as AMOUNT
from exergon.planning.plan import Plan
from exergon.result import Column, Table, columns_of, rows_by_state


@dataclass(frozen=True)
class CostedPlan:
    """``capital`` is what each piece of equipment adds per second in each period, but for the cost of running it."""

    plan: Plan
    capital: Mapping[str, Array]
    purchase_costs: Mapping[str, float]
    investment: float

    @cached_property
    def capital_cost(self) -> Array:
        return sum(self.capital.values(), np.zeros(len(self.plan.site)))

    @property
    def operating_total(self) -> float:
        return self.plan.total(self.plan.operating_cost)

    @property
    def total(self) -> float:
        return self.operating_total + self.plan.total(self.capital_cost)

    def allocation(self, cogeneration: Cogeneration, references: Mapping[str, Array], capital: bool) -> Allocation:
        running = self.plan.running_costs
        added = {name: rate * capital + running.get(name, 0.0) for name, rate in self.capital.items()}
        return Allocation(cogeneration, references, added)


class Comparison:
    """A plan against the reference plant's. Each of the two allocations is with capital, or without."""

    def __init__(self, own: CostedPlan, reference: CostedPlan) -> None:
        self.own, self.reference = own, reference
        self._cogeneration = Cogeneration(own.plan)

    @cached_property
    def of_reference(self) -> dict[bool, Allocation]:
        cogeneration, factors = Cogeneration(self.reference.plan), self.reference.plan.site.exergy_factors
        return {capital: self.reference.allocation(cogeneration, factors, capital) for capital in (True, False)}

    @cached_property
    def of_own(self) -> dict[bool, Allocation]:
        return {
            capital: self.own.allocation(self._cogeneration, self._reference_costs(allocation), capital)
            for capital, allocation in self.of_reference.items()
        }

    def _reference_costs(self, allocation: Allocation) -> dict[str, Array]:
        """Eqs. 11–13. Where the reference plant makes none of a carrier, its mean; where never, by its exergy."""
        site, plan = self.own.plan.site, self.reference.plan
        spent = sum(map(plan.total, allocation.charges.values()))
        per_exergy = spent / (sum(plan.total(d * site.exergy_factors[c]) for c, d in site.demands.items()) or 1.0)
        costs = {carrier: per_exergy * factor for carrier, factor in site.exergy_factors.items()}
        for carrier in plan.site.carriers:
            cost = allocation.separate_cost(pool(carrier), carrier)
            if carrier in site.demands:
                cost = np.where(
                    site.demands[carrier] > 0, ratio(allocation.charges[carrier], site.demands[carrier]), cost
                )
            if (known := np.isfinite(cost)).any():
                costs[carrier] = np.where(known, cost, np.median(cost[known]))
        return costs

    def table(self) -> Table:
        """Tables 11 and 12: a row for each demand, and one for each unit that has a single output.

        A demand's ``unit_cost`` includes its ``idle_cost``, which is from the periods in which it takes nothing.
        """
        cogeneration, plan = self._cogeneration, self.own.plan
        site = plan.site
        units = [unit for unit in site.units if len(unit.outputs) == 1]
        carriers = [*site.demands, *(unit.outputs[0] for unit in units)]
        power = [*site.demands.values(), *(plan.units[unit.name].made for unit in units)]
        shares = [*(cogeneration.shares[c] for c in site.demands), *(cogeneration.of(unit) for unit in units)]
        to_demand = [ratio(demand, cogeneration.used[carrier]) for carrier, demand in site.demands.items()]

        def column(rows: list[Array], measure: Measure) -> Column:
            return Column(np.where(np.array(power) > 0, rows, np.nan).T.ravel(), measure)

        table = {
            **rows_by_state(site.horizon.labels, [*site.demands, *(unit.name for unit in units)]),
            "of": Column((["demand"] * len(site.demands) + ["unit"] * len(units)) * len(site)),
            "power": Column(np.array(power).T.ravel(), POWER),
            "cogenerated_share": column(shares, NUMBER),
            "demand_share": column(to_demand + [np.full(len(site), np.nan)] * len(units), NUMBER),
        }
        for capital, allocation in self.of_own.items():
            joint = [allocation.cogenerated_cost(carrier) for carrier in carriers]
            apart = [np.full(len(site), np.nan)] * len(site.demands)
            apart += [allocation.separate_cost(unit.name, unit.outputs[0]) for unit in units]
            mixed = np.array(shares) * np.nan_to_num(joint) + (1 - np.array(shares)) * np.nan_to_num(apart)
            whole = [prices(plan, demand, allocation.charges[c]) for c, demand in site.demands.items()]
            idle = [np.full(len(site), idle_price(plan, d, allocation.charges[c])) for c, d in site.demands.items()]
            columns = {
                "reference_cost": column([allocation.references[carrier] for carrier in carriers], UNIT_COST),
                "discount": column([allocation.discount] * len(carriers), NUMBER),
                "cogenerated_cost": column(list(np.where(np.array(shares) > 0, joint, np.nan)), UNIT_COST),
                "separate_cost": column(apart, UNIT_COST),
                "unit_cost": column([*whole, *mixed[len(whole) :]], UNIT_COST),
                "idle_cost": column(idle + [np.full(len(site), np.nan)] * len(units), UNIT_COST),
            }
            table |= {name + "_without_capital" * (not capital): each for name, each in columns.items()}
        return table


def bills(plan: Plan, costing: Costing, comparison: Comparison | None) -> Table:
    """Each demand's bill over the horizon: by exergy, and by equal discount where there is a reference plant."""
    demands = plan.site.demands
    energy = np.array([plan.total(demand) for demand in demands.values()])
    charged = {"exergy": costing.charges(MONEY) @ plan.site.weights}
    if comparison:
        for name, allocations in (("equal_discount", comparison.of_own), ("reference", comparison.of_reference)):
            charged[name] = np.array(list(map(plan.total, allocations[True].charges.values())))
    table = dict(columns_of(zip(demands, energy, strict=True), name=None, energy=ENERGY))
    table |= {f"{name}_bill": Column(bill, AMOUNT) for name, bill in charged.items()}
    if comparison:
        table["saving"] = Column(charged["reference"] - charged["equal_discount"], AMOUNT)
    table |= {f"{name}_price": Column(ratio(bill, energy), UNIT_COST) for name, bill in charged.items()}
    if CO2 in costing.costs:
        table["co2"] = Column(costing.charges(CO2) @ plan.site.weights, MASS)
    return table
