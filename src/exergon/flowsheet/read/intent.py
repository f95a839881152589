"""Reads what a flowsheet's file says of purposes: its products, its wastes, its groups, and fuels of its own."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from exergon.costing.structure import Component
from exergon.errors import InputError, listing, unknown
from exergon.flowsheet.description import Definition, Description, Intent
from exergon.flowsheet.read.layout import StreamKeys, equipment_of
from exergon.flowsheet.schema import FlowsheetFile
from exergon.flowsheet.topology import Topology
from exergon.pricing.products import read_groups, read_products
from exergon.reading.document import Document


def read_intent(file: FlowsheetFile, document: Document, topology: Topology, keys: StreamKeys) -> Intent:
    equipment = equipment_of(file)
    groups = _groups(file, equipment)
    definitions = {}
    for section, names in (("components", equipment.keys()), ("groups", groups.keys())):
        for name in names:
            fuel = read_groups(document, (section, name, "fuel"), topology.links)
            product = read_groups(document, (section, name, "product"), topology.links)
            if fuel or product:
                definitions[name] = Definition((section, name), fuel, product)
    has_costs = any(entry.cost is not None or entry.cost_rate is not None for entry in equipment.values())
    has_prices = any("price" in places for places in keys.values())
    return Intent(
        products=read_products(document, topology.links),
        types={name: entry.type for name, entry in file.streams.items() if entry.type},
        groups=groups,
        definitions=definitions,
        priced=has_costs or has_prices,
    )


def _groups(file: FlowsheetFile, equipment: Collection[str]) -> dict[str, Sequence[str]]:
    groups: dict[str, Sequence[str]] = {}
    group_of: dict[str, str] = {}
    for name, entry in file.groups.items():
        members = entry if isinstance(entry, list) else entry.members
        if name in equipment or not members:
            raise InputError("a group needs members, and a name that no component has", ("groups", name))
        for member in members:
            if member not in equipment:
                raise InputError(unknown("component", member, equipment), ("groups", name))
            if member in group_of:
                raise InputError(f"{member} is already in the group {group_of[member]}", ("groups", name))
            group_of[member] = name
        groups[name] = members
    return groups


def check_intent(description: Description) -> None:
    """Raise :class:`InputError` unless the purposes fit the way that the streams run."""
    intent, links = description.intent, description.topology.links
    for title, product in intent.products.items():
        for name in product.flows:
            if name in product.plus:
                if not links[name].may_leave:
                    raise InputError(f"stream {name} must leave the plant (no 'to') to be added", ("products", title))
            elif not links[name].may_enter:
                message = f"stream {name} must enter the plant (no 'from') to be subtracted"
                raise InputError(message, ("products", title))
    for name, kind in intent.types.items():
        if not links[name].may_leave:
            raise InputError(f"only a stream that leaves the plant can be of type {kind}", ("streams", name, "type"))
    if not description.delivered:
        message = "the plant has no product; name one, as in 'products: {heat: supply - return}'"
        raise InputError(message, near=("streams",))
    for name, definition in intent.definitions.items():
        _check_definition(name, definition, intent.groups.get(name, [name]), description.topology)


def _check_definition(name: str, definition: Definition, members: Sequence[str], topology: Topology) -> None:
    entering, leaving = [], []
    for stream, link in topology.links.items():
        if link.target in members and link.source not in members:
            entering.append(stream)
        elif link.source in members and link.target not in members:
            leaving.append(stream)
    defined = Component(name, definition.fuel, definition.product)
    names_each_once = sorted(defined.inputs + defined.outputs) == sorted(entering + leaving)
    # Only the exergy of heat can enter with a stream that leaves.
    directions_fit = all(stream in entering or topology.links[stream].carries == "heat" for stream in defined.inputs)
    if not (names_each_once and directions_fit):
        raise InputError(
            f"fuel and product must name each stream once: {listing(entering)} (in) with a plus in the fuel or "
            f"a minus in the product, and {listing(leaving)} (out) the other way round",
            definition.path,
        )
