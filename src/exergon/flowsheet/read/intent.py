"""Reads what a flowsheet's file says of purposes: its products, its wastes, its groups, and fuels of its own."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from exergon.costing.structure import Component, Group
from exergon.errors import InputError, KeyPath, listing, unknown
from exergon.flowsheet.description import Definition, Description, Intent
from exergon.flowsheet.read.wiring import Wiring
from exergon.flowsheet.schema import FlowsheetFile
from exergon.flowsheet.topology import Topology
from exergon.notes import Notes
from exergon.pricing.products import read_groups


def read_intent(file: FlowsheetFile, wiring: Wiring, notes: Notes) -> Intent:
    groups = _groups(file, wiring, notes)
    has_costs = any(entry.cost is not None or entry.cost_rate is not None for entry in wiring.equipment.values())
    has_prices = any("price" in places for places in wiring.keys.values())
    types = {}
    for name, places in wiring.keys.items():
        if "type" in places and (written := file.streams[places["type"][1]].type):
            types[name] = written
    return Intent(
        products=_products(file, wiring, notes),
        types=types,
        groups=groups,
        definitions=_definitions(wiring, groups, notes),
        priced=has_costs or has_prices,
    )


def _read_groups(wiring: Wiring, path: KeyPath) -> tuple[Group, ...]:
    """In the names that the streams have in the plant, and without those that are gone."""
    if wiring.document.at(path) is None:
        return ()
    links, before = wiring.topology.links, wiring.document.local(path[1])
    names = [*links, *wiring.other_names, *wiring.off.streams]
    written = read_groups(wiring.document, path, [n.removeprefix(before) for n in names if n.startswith(before)])

    def in_plant(flows: Sequence[str]) -> tuple[str, ...]:
        called = (wiring.stream_called(before + name) for name in flows)
        return tuple(name for name in called if name in links)

    groups = [Group(in_plant(group.plus), in_plant(group.minus)) for group in written]
    return tuple(group for group in groups if group.flows)


def _products(file: FlowsheetFile, wiring: Wiring, notes: Notes) -> dict[str, Group]:
    """Those of the files further out come first."""
    products: dict[str, Group] = {}
    for name in file.products:
        groups = _read_groups(wiring, ("products", name))
        plus = tuple(flow for group in groups for flow in group.plus)
        minus = tuple(flow for group in groups for flow in group.minus)
        if not plus or wiring.is_in_what_is_off(name):
            notes.assume(f"products.{name}", "not made", "What makes it is not enabled.")
        elif reason := _why_it_gives_way(name, Group(plus, minus), products, wiring):
            notes.assume(f"products.{name}", "no product of the plant", reason)
        else:
            products[name] = Group(plus, minus)
    return products


def _why_it_gives_way(name: str, product: Group, earlier: Mapping[str, Group], wiring: Wiring) -> str:
    """Empty if it does not, as the plant's own never does."""
    document, links = wiring.document, wiring.topology.links
    level = len(document.holders(name))
    if not level:
        return ""
    if not any(links[stream].may_leave for stream in product.plus):
        return f"It is used inside the plant, as {listing(product.plus)}."
    for stream in product.plus:
        typed_at = wiring.keys.get(stream, {}).get("type")
        is_typed_outside = typed_at and len(document.holders(typed_at[1])) < level
        if is_typed_outside or any(stream in other.plus for other in earlier.values()):
            return f"A file further out says what stream {stream} is."
    inside = [stream for stream in product.plus if not links[stream].may_leave]
    inside += [stream for stream in product.minus if not links[stream].may_enter]
    if inside:
        leaving = listing(stream for stream in product.plus if links[stream].may_leave)
        message = f"{listing(inside)} is now inside the plant; say in the plant's own products what {leaving} is"
        raise InputError(message, ("products", name))
    return ""


def _groups(file: FlowsheetFile, wiring: Wiring, notes: Notes) -> dict[str, Sequence[str]]:
    """Those of the files further out come first, and take the place of a part's."""
    equipment, document = wiring.equipment, wiring.document
    groups: dict[str, Sequence[str]] = {}
    group_of: dict[str, str] = {}
    for name, entry in file.groups.items():
        written = entry if isinstance(entry, list) else entry.members
        if name in equipment or not written:
            raise InputError("a group needs members, and a name that no component has", ("groups", name))
        members = wiring.running(written)
        others = [group_of[member] for member in members if member in group_of]
        if further_out := [other for other in others if len(document.holders(other)) < len(document.holders(name))]:
            notes.assume(f"groups.{name}", "not used", f"The group {further_out[0]} has its members.")
            continue
        for member in members:
            if member not in equipment:
                raise InputError(unknown("component", member, equipment), ("groups", name))
            if member in group_of:
                raise InputError(f"{member} is already in the group {group_of[member]}", ("groups", name))
            group_of[member] = name
        if members:
            groups[name] = members
    return groups


def _definitions(wiring: Wiring, groups: Mapping[str, Sequence[str]], notes: Notes) -> dict[str, Definition]:
    paths = [("components", name) for name in wiring.equipment if name not in wiring.off.components]
    definitions = {}
    for path in [*paths, *(("groups", name) for name in groups)]:
        fuel, product = _read_groups(wiring, (*path, "fuel")), _read_groups(wiring, (*path, "product"))
        if not (fuel or product):
            continue
        if any(map(wiring.is_off, wiring.document.at((*path, "members")) or ())):
            notes.assume(".".join(path), "fuel and product by the rule", "The file's are for all of its members.")
        else:
            definitions[path[1]] = Definition(path, fuel, product)
    return definitions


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
