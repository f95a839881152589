"""A plant whose exergies are already known as a ledger, with what its prices and costs are reckoned on."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.balance import Balance
from exergon.costing.creation import energy_from_nothing
from exergon.costing.ledger import Ledger
from exergon.costing.outcome import Basis, Outcome
from exergon.measures import NUMBER, POWER
from exergon.rows import Number
from exergon.structure.description import Plant

QUANTITIES = {"fuel": POWER, "product": POWER, "destruction": POWER, "efficiency": NUMBER}
"""Of a component, which a formula of its cost can name."""
_ROUNDING = 1e-3
"""Exergies typed in from tables are rounded, so a product may exceed its fuel by this share."""


def outcome(plant: Plant) -> Outcome:
    structure, horizon = plant.structure, plant.horizon
    designs = len(plant.exergy) // len(horizon)
    ledger = Ledger(
        structure, plant.exergy, horizon.labels * designs, durations=horizon.durations, of_designs=designs > 1
    )

    @cache
    def balance() -> Balance:
        return Balance(ledger)

    def amount(flow: str, _: Basis) -> Array:
        """All prices are per unit of exergy."""
        exergy: Array = plant.exergy[:, structure.parts[flow]].sum(axis=1)
        return exergy

    def quantity(component: str, key: str) -> Number:
        """In the first of several alternative states. Over a horizon, at the component's highest load."""
        row = structure.component_index[component]
        found = ratio(balance().product, balance().fuel) if key == "efficiency" else getattr(balance(), key)
        if horizon.durations is None:
            return ledger.first(found[row])
        return float(found[row, balance().fuel[row].argmax()])

    return Outcome(
        ledger=ledger,
        amount=amount,
        quantity=quantity,
        product_energy=lambda: _product_energy(plant),
        warnings=energy_from_nothing(ledger, plant.energy),
        tolerance=_ROUNDING,
    )


def _product_energy(plant: Plant) -> Array:
    """NaN unless all of a product's flows have an energy. A flow that is taken off it counts as none without one."""
    whole_of = {flow.name: flow.part_of or flow.name for flow in plant.structure.flows}

    def total(flows: Sequence[str], if_unknown: float) -> Array:
        energy = np.zeros(len(plant.exergy))
        for whole in dict.fromkeys(whole_of[flow] for flow in flows):
            energy += plant.energy.get(whole, if_unknown)
        return energy

    groups = [product.group for product in plant.structure.products]
    return np.array([total(group.plus, np.nan) - total(group.minus, 0.0) for group in groups])
