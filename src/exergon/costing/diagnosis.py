"""Thermoeconomic diagnosis: why a plant needs more fuel than in a reference state.

With the demand-driven model P = w + (⟨KP⟩ + ⟨KR⟩)·P and F = κ_e·P (Torres and Valero 2021, §8), the change in fuel
is exactly ΔF = (Δκ_e + k*·Δ⟨KP⟩ + k*·Δ⟨KR⟩)·P⁰ + k*·Δw, with the unit exergy costs k* of the state diagnosed.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.engine import Costing
from exergon.costing.ledger import EXERGY, MEAN
from exergon.costing.processes import MOST_COMPONENTS, Processes, inverse_of_rest
from exergon.costing.statement import square
from exergon.errors import InputError, listing
from exergon.measures import POWER
from exergon.result import Builders, Column, Metric, Table, rows_by_state

_MOST_CELLS = 200_000_000
"""Of a matrix between all nodes, over all states: 1.6 GB."""
_NO_POWER = 1e-6
"""In W. With a share of the largest figure beside it, this is what counts as round-off."""
_BYPASS_ROUND_OFF = 1e-12
_MALFUNCTION_ROUND_OFF = 1e-9


@dataclass(frozen=True)
class _Model:
    """One or more states in the demand-driven form, with the state as the first axis."""

    fuel: Array
    """Of the plant."""
    product: Array
    """P."""
    destruction: Array
    outputs: Array
    """w: what leaves the plant of each component's product."""
    external: Array
    """κ_e of the resources that are used as fuel."""
    external_waste: Array
    """The same of those that go straight to waste."""
    technical: Array
    """⟨KP⟩: the fuel from the row's component for a unit of the column's product."""
    residues: Array
    """⟨KR⟩: the same of the waste that is charged to it."""

    @classmethod
    def of(cls, costing: Costing, names: list[str]) -> _Model:
        """With the components in the order of ``names``."""
        processes = Processes(costing)
        order = [processes.names.index(name) for name in names]
        resources, table = processes.resources(EXERGY), processes.table
        outputs = processes.product - (table.fuel + table.waste).sum(axis=2)
        return cls(
            fuel=costing.balance.plant_fuel,
            product=processes.product[:, order],
            destruction=processes.destruction[:, order],
            outputs=outputs[:, order],
            external=processes.per_product(resources.fuel)[:, order],
            external_waste=processes.per_product(resources.waste)[:, order],
            technical=processes.per_product(table.fuel)[:, order][:, :, order],
            residues=processes.per_product(table.waste)[:, order][:, :, order],
        )

    def with_idle_as_in(self, reference: _Model) -> _Model:
        """A component that stands idle has no efficiency of its own, and so no malfunction."""
        idle = self.product == 0
        return replace(
            self,
            external=np.where(idle, reference.external, self.external),
            external_waste=np.where(idle, reference.external_waste, self.external_waste),
            technical=np.where(idle[:, None], reference.technical, self.technical),
            residues=np.where(idle[:, None], reference.residues, self.residues),
        )

    @property
    def bypass(self) -> Array:
        """The resources that leave the plant with no component having used or paid for them."""
        taken = (self.external + self.external_waste) * self.product
        bypass: Array = self.fuel - taken.sum(axis=1)
        return bypass


def fits(costing: Costing) -> bool:
    layout = costing.balance.layout
    cells = len(costing.ledger.states) * layout.node_count**2
    return layout.component_count <= MOST_COMPONENTS and cells <= _MOST_CELLS


def _check_comparable(costing: Costing, reference: Costing) -> None:
    differing = costing.ledger.structure.component_index.keys() ^ reference.ledger.structure.component_index.keys()
    if differing:
        raise InputError(
            f"a diagnosis needs the same components on both sides, but only one has {listing(sorted(differing))}"
        )
    if len(reference.ledger.states) not in (1, len(costing.ledger.states)):
        raise InputError("the reference needs one state, or as many as are diagnosed")
    if not fits(costing):
        raise InputError("this plant has too many components or states for a diagnosis; group some")


class Diagnosis:
    """Every state of ``costing`` against the one state of ``reference``, or against its states in turn.

    Figures are in W, as states × components.
    """

    def __init__(self, costing: Costing, reference: Costing) -> None:
        _check_comparable(costing, reference)
        ledger = costing.ledger
        self.names = list(ledger.structure.component_index)
        self.states = ledger.states
        self._ledger = ledger
        self._weights = None if ledger.durations is None else ledger.weights
        before = _Model.of(reference, self.names)
        now = _Model.of(costing, self.names).with_idle_as_in(before)

        # What each component draws beyond the reference, for the reference's product: Δκ_e·P⁰, Δ⟨KP⟩·P⁰ and Δ⟨KR⟩·P⁰.
        extra_resources = (now.external - before.external) * before.product
        extra_wasted_resources = (now.external_waste - before.external_waste) * before.product
        extra_fuel = (now.technical - before.technical) * before.product[:, None]
        extra_waste = (now.residues - before.residues) * before.product[:, None]

        production = inverse_of_rest(now.technical + now.residues)
        unit_costs = (now.external + now.external_waste)[:, None] @ production  # k*, as a row for each state
        unit_destruction = ratio(now.destruction, now.product, ratio(before.destruction, before.product, 0.0))

        self.malfunction = unit_destruction * before.product - before.destruction
        """What a component destroys more because it works worse."""
        self.dysfunction = unit_destruction * (now.product - before.product)
        """What it destroys more because it has to make more."""
        self.induced = unit_destruction[:, :, None] * (production @ (extra_fuel + extra_waste))
        """The dysfunction of each row's component that the column's causes."""
        self.malfunction_cost = extra_resources + (unit_costs @ extra_fuel)[:, 0]
        self.waste_cost = extra_wasted_resources + (unit_costs @ extra_waste)[:, 0]
        self.demand_cost = unit_costs[:, 0] * (now.outputs - before.outputs)
        self.fuel_change = now.fuel - before.fuel
        self.bypass = now.bypass - before.bypass

    def headline(self) -> dict[str, Metric]:
        """Of the one state, or the horizon's mean; nothing for several alternatives."""
        if self._weights is None and len(self.states) > 1 and not self._ledger.of_designs:
            return {}
        return {"fuel_impact": Metric(self._ledger.overall(self.fuel_change), POWER)}

    def builders(self) -> Builders:
        builders: Builders = {"diagnosis": lambda: self._table(None), "fuel_impact": self._totals}
        if self._weights is None:
            builders["dysfunctions"] = lambda: square(self.states, self.names, self.names, self.induced, POWER)
        else:
            builders["mean_diagnosis"] = lambda: self._table(self._weights)
        return builders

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
        """Of each state, or of their mean by ``weights``."""
        columns, names = self._columns(), self.names
        noise = _BYPASS_ROUND_OFF * abs(columns["fuel_impact"]).max() + _NO_POWER
        if (abs(self.bypass) > noise).any():
            names = [*names, "unused resources"]
            for key, values in columns.items():
                of_bypass = self.bypass if key in ("demand_cost", "fuel_impact") else np.zeros_like(self.bypass)
                columns[key] = np.column_stack([values, of_bypass])
        table = rows_by_state(self.states if weights is None else [MEAN], names)
        for key, values in columns.items():
            table[key] = Column(values.ravel() if weights is None else weights @ values, POWER)
        return table

    def _totals(self) -> Table:
        return {
            "state": Column(list(self.states)),
            "fuel_change": Column(self.fuel_change, POWER),
            "malfunction_cost": Column(self.malfunction_cost.sum(axis=1), POWER),
            "waste_cost": Column(self.waste_cost.sum(axis=1), POWER),
            "demand_cost": Column(self.demand_cost.sum(axis=1) + self.bypass, POWER),
            "main_cause": Column(self._main_causes()),
        }

    def _main_causes(self) -> list[str | None]:
        """In each state, the component whose malfunction costs most, if any does."""
        costs = self.malfunction_cost
        is_notable = costs.max(axis=1) > _MALFUNCTION_ROUND_OFF * abs(costs).max() + _NO_POWER
        worst = costs.argmax(axis=1)
        return [self.names[each] if notable else None for each, notable in zip(worst, is_notable, strict=True)]
