"""Warnings for exergy or energy that comes from nothing, where the cost engine lets it pass."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from exergon.arrays import Array
from exergon.costing.balance import Balance
from exergon.costing.structure import Structure
from exergon.errors import listing
from exergon.measures import POWER

_ROUNDING = 1e-3
"""The share by which figures typed in from a table may fail to balance."""
_CONDENSING = 1.19
"""Hydrogen's higher heating value over its lower: the most that a fuel can give beyond its stated energy."""


def exergy_from_nothing(balance: Balance, tolerance: float) -> list[str]:
    """What a ``tolerance`` wider than rounding has let through, and what a waste's negative exergy hides."""
    if not _ROUNDING <= tolerance < np.inf:  # physics of our own has stricter checks, and plans have their own
        return []
    ledger, warnings = balance.ledger, []
    noise = 1e-9 * abs(balance.flows).max(axis=0)
    making = -balance.destruction > _ROUNDING * np.maximum(abs(balance.fuel), abs(balance.product)) + noise
    if making.any():
        names = [c.name for c, makes in zip(ledger.structure.components, making.any(axis=1), strict=True) if makes]
        most = POWER.show(float(-balance.destruction[making].min()))
        return [f"The product exceeds the fuel in {listing(names)}, by up to {most}; costing.tolerance lets that pass."]
    delivered, spent = balance.final_products.sum(axis=0), balance.plant_fuel
    for state in np.flatnonzero(delivered - spent > 10 * _ROUNDING * abs(delivered) + noise)[:1]:
        warnings.append(
            f"The products have {POWER.show(delivered[state])} of exergy{ledger.at(state)}, but the plant's fuel only "
            f"{POWER.show(spent[state])}. Check the wastes with negative exergy, and the carriers."
        )
    return warnings


def energy_from_nothing(structure: Structure, energies: Mapping[str, Array]) -> tuple[str, ...]:
    """Judges each component, and the plant, where the energy of all that enters is given. ``energies`` is by stream."""
    if not energies:
        return ()
    stream_of = {flow.name: flow.part_of or flow.name for flow in structure.flows}
    sides = {component.name: (component.inputs, component.outputs) for component in structure.components}
    sides["The plant"] = (
        [name for name in stream_of if name not in structure.sources],
        [name for name in stream_of if name not in structure.targets],
    )
    warnings: list[str] = []
    for name, flows in sides.items():
        entering, leaving = ({stream_of[flow] for flow in side} for side in flows)
        if not entering or not entering <= energies.keys() or not leaving & energies.keys():
            continue
        taken = np.sum([energies[stream] for stream in sorted(entering)], axis=0)
        given = np.sum([energies[stream] for stream in sorted(leaving & energies.keys())], axis=0)
        excess = given - taken - _ROUNDING * abs(taken)
        if (excess > 0).any() and not (warnings and name == "The plant"):
            worst = int(excess.argmax())
            gives, takes = float(given[worst]), float(taken[worst])
            cause = "is a fuel at its lower heating value?" if gives < _CONDENSING * takes else "is a flow missing?"
            warnings.append(f"{name} gives {POWER.show(gives)} of energy but takes in {POWER.show(takes)}; {cause}")
    return tuple(warnings)
