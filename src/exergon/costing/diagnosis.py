"""Thermoeconomic diagnosis: why a plant needs more fuel than in a reference state.

With the demand-driven model P = w + (⟨KP⟩ + ⟨KR⟩)·P and F = κ_e·P (Torres and Valero 2021, §8), the change in fuel
is exactly ΔF = (Δκ_e + k*·Δ⟨KP⟩ + k*·Δ⟨KR⟩)·P⁰ + k*·Δw, with the unit exergy costs k* of the state diagnosed.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.engine import Costing
from exergon.costing.formation import MOST_COMPONENTS, square
from exergon.costing.processes import Processes, inverse_of_rest
from exergon.errors import InputError, listing
from exergon.measures import POWER
from exergon.result import Builders, Column, Metric, Table, rows_by_state

_MOST_CELLS = 200_000_000


@dataclass(frozen=True)
class _Model:
    """One or more states in the demand-driven form, with the state as the first axis."""

    fuel: Array
    product: Array
    destruction: Array
    outputs: Array
    external: Array
    """κ_e of the resources that are used as fuel."""
    external_waste: Array
    """The same of those that go straight to waste."""
    technical: Array
    residues: Array

    @classmethod
    def of(cls, costing: Costing, order: list[str]) -> _Model:
        processes = Processes(costing)
        i = [processes.names.index(name) for name in order]
        resources, table = processes.injected(0)[0], processes.table
        outputs = processes.product - (table.fuel + table.waste).sum(axis=2)
        coefficients = map(processes.per_product, (resources.fuel, resources.waste))
        vectors = [each[:, i] for each in (processes.product, processes.destruction, outputs, *coefficients)]
        matrices = [processes.per_product(each)[:, i][:, :, i] for each in (table.fuel, table.waste)]
        return cls(costing.balance.plant_fuel, *vectors, *matrices)


def fits(costing: Costing) -> bool:
    size = costing.balance.layout
    return size.component_count <= MOST_COMPONENTS and len(costing.ledger.states) * size.node_count**2 <= _MOST_CELLS


class Diagnosis:
    """Every state of ``costing`` against the one state of ``reference``, or against its states in turn."""

    def __init__(self, costing: Costing, reference: Costing) -> None:
        self.names, self.states = list(costing.ledger.structure.component_index), costing.ledger.states
        if differing := set(self.names) ^ set(reference.ledger.structure.component_index):
            raise InputError(
                f"a diagnosis needs the same components on both sides, but only one has {listing(sorted(differing))}"
            )
        if len(reference.ledger.states) not in (1, len(self.states)):
            raise InputError("the reference needs one state, or as many as are diagnosed")
        if not fits(costing):
            raise InputError("this plant has too many components or states for a diagnosis; group some")
        now, before = _Model.of(costing, self.names), _Model.of(reference, self.names)
        # A component that stands idle has no efficiency of its own, and so no malfunction.
        idle = now.product == 0

        def current(key: str) -> Array:
            old, new = getattr(before, key), getattr(now, key)
            return np.asarray(np.where(idle[:, None] if new.ndim == 3 else idle, old, new), dtype=float)

        def extra(key: str) -> Array:
            """What each component draws beyond the reference, for the reference's product."""
            change: Array = current(key) - getattr(before, key)
            change *= before.product[:, None] if change.ndim == 3 else before.product
            return change

        production = inverse_of_rest(current("technical") + current("residues"))
        unit_costs = (current("external") + current("external_waste"))[:, None] @ production
        destroying = ratio(now.destruction, now.product, ratio(before.destruction, before.product, 0.0))

        self.malfunction = destroying * before.product - before.destruction
        self.dysfunction = destroying * (now.product - before.product)
        self.induced = destroying[:, :, None] * (production @ (extra("technical") + extra("residues")))
        self.malfunction_cost = extra("external") + (unit_costs @ extra("technical"))[:, 0]
        self.waste_cost = extra("external_waste") + (unit_costs @ extra("residues"))[:, 0]
        self.demand_cost = unit_costs[:, 0] * (now.outputs - before.outputs)
        self.fuel_change = now.fuel - before.fuel
        passing_now, passing_before = (
            each.fuel - ((each.external + each.external_waste) * each.product).sum(axis=1) for each in (now, before)
        )
        self.bypass = passing_now - passing_before
        """The change in the resources that leave the plant with no component having used or paid for them."""

    def headline(self, weights: Array | None) -> dict[str, Metric]:
        """Of the one state, or the horizon's mean; nothing for several alternatives."""
        if weights is None and len(self.states) > 1:
            return {}
        return {"fuel_impact": Metric(float(np.average(self.fuel_change, weights=weights)), POWER)}

    def builders(self, weights: Array | None) -> Builders:
        found: Builders = {"diagnosis": lambda: self._table(None), "fuel_impact": self._totals}
        if weights is not None:
            return found | {"mean_diagnosis": lambda: self._table(weights)}
        return found | {"dysfunctions": lambda: square(self.states, self.names, self.names, self.induced, POWER)}

    def _columns(self) -> dict[str, Array]:
        return {
            "malfunction": self.malfunction,
            "dysfunction": self.dysfunction,
            "destruction_change": self.malfunction + self.dysfunction,
            "malfunction_cost": self.malfunction_cost,
            "waste_cost": self.waste_cost,
            "demand_cost": self.demand_cost,
            "fuel_impact": self.malfunction_cost + self.waste_cost + self.demand_cost,
        }

    def _table(self, weights: Array | None) -> Table:
        columns, names = self._columns(), self.names
        if (abs(self.bypass) > 1e-12 * abs(columns["fuel_impact"]).max() + 1e-6).any():
            names = [*names, "unused resources"]
            own = {"demand_cost": self.bypass, "fuel_impact": self.bypass}
            columns = {key: np.column_stack([v, own.get(key, 0 * self.bypass)]) for key, v in columns.items()}
        return {
            **rows_by_state(self.states if weights is None else ["mean"], names),
            **{key: Column(v.ravel() if weights is None else weights @ v, POWER) for key, v in columns.items()},
        }

    def _totals(self) -> Table:
        costs = self.malfunction_cost
        notable = costs.max(axis=1) > 1e-9 * abs(costs).max() + 1e-6
        return {
            "state": Column(list(self.states)),
            "fuel_change": Column(self.fuel_change, POWER),
            "malfunction_cost": Column(costs.sum(axis=1), POWER),
            "waste_cost": Column(self.waste_cost.sum(axis=1), POWER),
            "demand_cost": Column(self.demand_cost.sum(axis=1) + self.bypass, POWER),
            "main_cause": Column(
                [self.names[i] if yes else None for i, yes in zip(costs.argmax(axis=1), notable, strict=True)]
            ),
        }
