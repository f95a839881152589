"""Warnings for exergy or energy that comes from nothing, where the cost engine lets it pass."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np

from exergon.arrays import Array
from exergon.costing.balance import Balance
from exergon.costing.ledger import Ledger
from exergon.errors import listing
from exergon.measures import POWER
from exergon.rows import Number, agreed, warns

_ROUNDING = 1e-3
"""The share by which figures typed in from a table may fail to balance."""
_PLANT_ROUNDING = 10 * _ROUNDING
"""The same for a whole plant, whose components' errors add up."""
_CONDENSING = 1.19
"""Hydrogen's higher heating value over its lower: the most that a fuel can give beyond its stated energy."""


def exergy_from_nothing(balance: Balance, tolerance: Number) -> list[str]:
    """What a ``tolerance`` wider than rounding has let through, and what a waste's negative exergy hides."""
    # Physics of our own has stricter checks, and plans have their own.
    if not agreed((tolerance >= _ROUNDING) & (tolerance < np.inf)):
        return []
    warning = _made_by_components(balance) or _made_by_the_plant(balance)
    return [warning] if warning else []


def _made_by_components(balance: Balance) -> str | None:
    made = -balance.destruction
    is_making = made > _ROUNDING * balance.handled() + balance.noise
    if not warns(balance.ledger.in_any(is_making.any(axis=0))):
        return None
    names = [name for name, row in balance.ledger.structure.component_index.items() if is_making[row].any()]
    most = POWER.show(float(made[is_making].max()))
    return f"The product exceeds the fuel in {listing(names)}, by up to {most}; costing.tolerance lets that pass."


def _made_by_the_plant(balance: Balance) -> str | None:
    delivered = balance.final_products.sum(axis=0)
    spent = balance.plant_fuel
    is_making = delivered - spent > _PLANT_ROUNDING * abs(delivered) + balance.noise
    if not warns(balance.ledger.in_any(is_making)):
        return None
    state = int(is_making.argmax())
    return (
        f"The products have {POWER.show(delivered[state])} of exergy{balance.ledger.at(state)}, but the plant's fuel "
        f"only {POWER.show(spent[state])}. Check the wastes with negative exergy, and the carriers."
    )


def energy_from_nothing(ledger: Ledger, energies: Mapping[str, Array]) -> tuple[str, ...]:
    """Judges each component, and the plant, where the energy of all that enters is given. ``energies`` is by stream."""
    if not energies:
        return ()
    structure = ledger.structure

    def streams(flows: Iterable[str]) -> set[str]:
        return {structure.flow(name).stream for name in flows}

    warnings = []
    for component in structure.components:
        if excess := _excess(ledger, streams(component.inputs), streams(component.outputs), energies):
            warnings.append(f"{component.name} {excess}")
    if warnings:
        return tuple(warnings)
    entering = streams(structure.flow_index.keys() - structure.sources.keys())
    leaving = streams(structure.flow_index.keys() - structure.targets.keys())
    excess = _excess(ledger, entering, leaving, energies)
    return (f"The plant {excess}",) if excess else ()


def _excess(ledger: Ledger, entering: set[str], leaving: set[str], energies: Mapping[str, Array]) -> str | None:
    """In words, for the worst state, if the streams that are known to leave have more energy than all that enter."""
    known_leaving = leaving & energies.keys()
    if not entering or not entering <= energies.keys() or not known_leaving:
        return None
    taken = np.sum([energies[stream] for stream in sorted(entering)], axis=0)
    given = np.sum([energies[stream] for stream in sorted(known_leaving)], axis=0)
    excess = given - taken - _ROUNDING * abs(taken)
    if not warns(ledger.in_any(excess > 0)):
        return None
    worst = int(excess.argmax())
    gives, takes = float(given[worst]), float(taken[worst])
    cause = "is a fuel at its lower heating value?" if gives < _CONDENSING * takes else "is a flow missing?"
    return f"gives {POWER.show(gives)} of energy but takes in {POWER.show(takes)}; {cause}"
