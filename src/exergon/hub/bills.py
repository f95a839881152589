"""What the consumers are charged, beside the reference plant (Lozano, Serra and Carvalho 2011, §2 and §3)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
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
from exergon.planning.description import Unit
from exergon.planning.plan import Plan
from exergon.result import Column, Table, columns_of, rows_by_state


@dataclass(frozen=True)
class CostedPlan:
    """``capital`` is what each piece of equipment adds per second in each period, but for the cost of running it."""

    plan: Plan
    capital: Mapping[str, Array]
    purchase_costs: Mapping[str, float]
    investment: float
    lifetimes: Mapping[str, float]
    """In seconds, of the equipment that has its own."""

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
        """With the capital, or with the running costs alone."""
        added = {}
        for name, rate in self.capital.items():
            charged = rate if capital else np.zeros(len(rate))
            added[name] = charged + self.plan.running_costs.get(name, 0.0)
        return Allocation(cogeneration, references, added)


@dataclass(frozen=True)
class _Shares:
    """Of a demand, or of a unit that has a single output, in each period."""

    name: str
    of: str
    power: Array
    cogenerated_share: Array
    demand_share: Array


@dataclass(frozen=True)
class _Costs:
    """Of the same, per J. A demand's ``unit_cost`` includes its ``idle_cost``, from when it takes nothing."""

    reference_cost: Array
    discount: Array
    cogenerated_cost: Array
    separate_cost: Array
    unit_cost: Array
    idle_cost: Array


class Comparison:
    """A plan against the reference plant's. Each has two allocations: by whether they are with capital."""

    def __init__(self, own: CostedPlan, reference: CostedPlan, exergy_factors: Mapping[str, Array]) -> None:
        self._own = own
        self._reference = reference
        self._exergy_factors = exergy_factors
        self._cogeneration = Cogeneration(own.plan)
        self._unknown = np.full(len(own.plan.site), np.nan)

    @cached_property
    def of_reference(self) -> dict[bool, Allocation]:
        """It has no reference of its own, so what it cogenerates is shared by exergy."""
        cogeneration = Cogeneration(self._reference.plan)
        return {
            capital: self._reference.allocation(cogeneration, self._exergy_factors, capital)
            for capital in (True, False)
        }

    @cached_property
    def of_own(self) -> dict[bool, Allocation]:
        return {
            capital: self._own.allocation(self._cogeneration, self._reference_costs(allocation), capital)
            for capital, allocation in self.of_reference.items()
        }

    def _reference_costs(self, allocation: Allocation) -> dict[str, Array]:
        """Eqs. 11–13. Where the reference plant makes none of a carrier, its median; where never, by its exergy."""
        plan, factors = self._reference.plan, self._exergy_factors
        demands = plan.demands
        spent = sum(plan.total(charges) for charges in allocation.charges.values())
        exergy = sum(plan.total(demand * factors[carrier]) for carrier, demand in demands.items())
        per_exergy = spent / (exergy or 1.0)
        costs = {}
        for carrier in plan.site.carriers:
            cost = allocation.separate_cost(pool(carrier), carrier)
            if carrier in demands:
                cost = np.where(demands[carrier] > 0, ratio(allocation.charges[carrier], demands[carrier]), cost)
            is_known = np.isfinite(cost)
            if is_known.any():
                costs[carrier] = np.where(is_known, cost, np.median(cost[is_known]))
            else:
                costs[carrier] = per_exergy * factors[carrier]
        return costs

    def table(self) -> Table:
        """Tables 11 and 12: in each period, a row for each demand, and one for each unit that has a single output."""
        site = self._own.plan.site
        units = [unit for unit in site.units if len(unit.outputs) == 1]
        rows = [self._shares_of_demand(carrier) for carrier in site.demands]
        rows += [self._shares_of_unit(unit) for unit in units]
        power = np.array([row.power for row in rows])

        def column(by_row: list[Array], measure: Measure) -> Column:
            return Column(np.where(power > 0, by_row, np.nan).T.ravel(), measure)

        table = {
            **rows_by_state(site.horizon.labels, [row.name for row in rows]),
            "of": Column([row.of for row in rows] * len(site)),
            "power": Column(power.T.ravel(), POWER),
            "cogenerated_share": column([row.cogenerated_share for row in rows], NUMBER),
            "demand_share": column([row.demand_share for row in rows], NUMBER),
        }
        for capital, allocation in self.of_own.items():
            costs = [self._costs_of_demand(allocation, carrier) for carrier in site.demands]
            costs += [self._costs_of_unit(allocation, unit) for unit in units]
            for field in fields(_Costs):
                name = field.name if capital else f"{field.name}_without_capital"
                measure = NUMBER if field.name == "discount" else UNIT_COST
                table[name] = column([getattr(row, field.name) for row in costs], measure)
        return table

    def _shares_of_demand(self, carrier: str) -> _Shares:
        demand = self._own.plan.demands[carrier]
        of_all_use = ratio(demand, self._cogeneration.used[carrier])
        return _Shares(carrier, "demand", demand, self._cogeneration.shares[carrier], of_all_use)

    def _shares_of_unit(self, unit: Unit) -> _Shares:
        made = self._own.plan.units[unit.name].made
        return _Shares(unit.name, "unit", made, self._cogeneration.of(unit), self._unknown)

    def _costs_of_demand(self, allocation: Allocation, carrier: str) -> _Costs:
        plan = self._own.plan
        demand, charges = plan.demands[carrier], allocation.charges[carrier]
        return _Costs(
            reference_cost=allocation.references[carrier],
            discount=allocation.discount,
            cogenerated_cost=allocation.cogenerated_cost(carrier),
            separate_cost=self._unknown,
            unit_cost=prices(plan, demand, charges),
            idle_cost=np.full(len(demand), idle_price(plan, demand, charges)),
        )

    def _costs_of_unit(self, allocation: Allocation, unit: Unit) -> _Costs:
        carrier, share = unit.outputs[0], self._cogeneration.of(unit)
        cogenerated = allocation.cogenerated_cost(carrier)
        separate = allocation.separate_cost(unit.name, carrier)
        return _Costs(
            reference_cost=allocation.references[carrier],
            discount=allocation.discount,
            cogenerated_cost=np.where(share > 0, cogenerated, np.nan),
            separate_cost=separate,
            unit_cost=share * np.nan_to_num(cogenerated) + (1 - share) * np.nan_to_num(separate),
            idle_cost=self._unknown,
        )


def bills(plan: Plan, costing: Costing, comparison: Comparison | None) -> Table:
    """Each demand's bill over the horizon: by exergy, and by equal discount where there is a reference plant."""
    demands = plan.demands
    energy = np.array([plan.total(demand) for demand in demands.values()])
    charged = {"exergy": costing.charges(MONEY) @ plan.site.weights}
    if comparison:
        for name, allocations in (("equal_discount", comparison.of_own), ("reference", comparison.of_reference)):
            charged[name] = np.array([plan.total(charges) for charges in allocations[True].charges.values()])
    table = dict(columns_of(zip(demands, energy, strict=True), name=None, energy=ENERGY))
    table |= {f"{name}_bill": Column(bill, AMOUNT) for name, bill in charged.items()}
    if comparison:
        table["saving"] = Column(charged["reference"] - charged["equal_discount"], AMOUNT)
    table |= {f"{name}_price": Column(ratio(bill, energy), UNIT_COST) for name, bill in charged.items()}
    if CO2 in costing.costs:
        table["co2"] = Column(costing.charges(CO2) @ plan.site.weights, MASS)
    return table
