"""A solved plant as a structure file."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from exergon.costing.notation import format_groups
from exergon.costing.structure import Group
from exergon.errors import InputError, listing, unknown
from exergon.structure.importers import conservation
from exergon.structure.importers.boundary import Boundary, read_boundary
from exergon.structure.importers.completion import complete
from exergon.structure.importers.purposes import KNOWN_TYPES, Change, Part, Purposes
from exergon.structure.importers.solved import Solved
from exergon.structure.importers.stated import stated_notes

_WATTS_PER_KILOWATT = 1e3


def structure_file(plant: Solved, given_boundary: Mapping[str, str], productive: Collection[str]) -> dict[str, Any]:
    """``productive`` are the units that the user says have a product, such as a condenser that heats a town."""
    complete(plant)
    conservation.check(plant)
    for name in productive:
        if name not in plant.units:
            raise InputError(unknown("component", name, plant.units), ("productive",))
    if others := [f"{name} ({kind})" for name, kind in plant.units.items() if kind not in KNOWN_TYPES]:
        plant.notes.warn(f"What enters is taken as the fuel and what leaves as the product of {listing(others)}.")
    purposes = Purposes(plant, productive)
    boundary = read_boundary(plant, given_boundary, productive)

    components = {}
    divided: set[str] = set()  # a stream is divided only where some unit treats its parts differently
    for unit in plant.units:
        changes = purposes.changes(unit)
        if changes:
            components[unit] = _component(unit, changes, purposes)
        for change in changes:
            divided |= purposes.incomplete(change.entering) | purposes.incomplete(change.leaving)
    return {
        "flows": _flows(plant, purposes, boundary, divided),
        "components": components,
        "products": boundary.products(),
        **stated_notes(plant.notes),
    }


def _component(unit: str, changes: Sequence[Change], purposes: Purposes) -> dict[str, str]:
    fuel = []
    product = []
    for change in changes:
        entering = _names(change.entering, purposes)
        leaving = _names(change.leaving, purposes)
        if change.is_product:
            product.append(Group(plus=leaving, minus=entering))
        else:
            fuel.append(Group(plus=entering, minus=leaving))
    if not fuel:
        raise InputError("it makes exergy from nothing; is a power or heat connection missing?", ("components", unit))
    if not product:
        return {"fuel": format_groups(fuel)}
    return {"fuel": format_groups(fuel), "product": format_groups(product), "dissipative": "true"}


def _names(parts: Sequence[Part], purposes: Purposes) -> tuple[str, ...]:
    """A stream that is there with all its parts is named once, as a whole."""
    incomplete = purposes.incomplete(parts)
    names = [f"{part.stream}.{part.label}" if part.stream in incomplete else part.stream for part in parts]
    return tuple(dict.fromkeys(names))


def _flows(plant: Solved, purposes: Purposes, boundary: Boundary, divided: Collection[str]) -> dict[str, Any]:
    flows = {}
    for name, stream in plant.streams.items():
        entry: dict[str, Any] = {}
        if (kind := boundary.type_of(stream)) != "internal":
            entry["type"] = kind
        if name in divided:
            entry["parts"] = {part.label: _kilowatts(part.exergy) for part in purposes.parts[name]}
        else:
            entry["exergy"] = _kilowatts(stream.total)
        flows[name] = entry
    return flows


def _kilowatts(exergy: float) -> str:
    return f"{exergy / _WATTS_PER_KILOWATT:.14g} kW"
