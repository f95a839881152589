"""Reads what a flowsheet's resources and equipment cost, and who pays for its wastes."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Mapping

from exergon.costing.outcome import Basis
from exergon.errors import InputError, unknown
from exergon.flowsheet.assembly import Assembly
from exergon.flowsheet.read.layout import Places, boundaries_of
from exergon.flowsheet.read.leftovers import Narrowing
from exergon.flowsheet.read.wiring import Wiring
from exergon.flowsheet.schema import Equipment, FlowsheetFile
from exergon.measures import Measure
from exergon.pricing.pricing import Pricing
from exergon.reading.document import Document
from exergon.reading.series import Timeline

_BASES: dict[str, Basis] = {"lhv": "energy", "hhv": "hhv", "exergy": "exergy"}


def read_pricing(
    file: FlowsheetFile, timeline: Timeline, assembly: Assembly, wiring: Wiring, narrowing: Narrowing
) -> Pricing:
    intent, links = assembly.description.intent, assembly.topology.links
    ungrouped = [name for name in assembly.components if name not in intent.group_of]
    is_matter = {name: link.carries == "material" for name, link in links.items() if link.may_enter}
    pricing = Pricing(timeline, file, [*ungrouped, *intent.groups], assembly.components, is_matter, wiring.other_names)
    for name, places in wiring.keys.items():
        if price := places.get("price"):
            if not links[name].may_enter:
                raise InputError("only a stream that enters the plant can have a price", price)
            pricing.add_resource(name, price, _basis(timeline.inputs.document, places), by_amount=is_matter[name])
        if path := places.get("allocation") or places.get("recycled"):
            if not links[name].may_leave:
                raise InputError("only a stream that leaves the plant can be a waste", path)
            section, owner, _ = path
            entry = file.streams[owner] if section == "streams" else boundaries_of(file)[owner]
            pricing.add_waste(name, (section, owner), narrowing.waste(entry, (section, owner)))
    equipment = {name: narrowing.waste(entry, ("components", name)) for name, entry in wiring.equipment.items()}
    _add_equipment(pricing, equipment, assembly)
    return pricing


def _basis(document: Document, places: Places) -> Basis:
    path = places.get("price_basis")
    if path is None:
        return _BASES["lhv"]
    written = document.at(path).lower()
    if written not in _BASES:
        raise InputError(unknown("value", written, _BASES), path)
    return _BASES[written]


def _add_equipment(pricing: Pricing, equipment: Mapping[str, Equipment], assembly: Assembly) -> None:
    """A cost formula can name its component's own quantities, and any other by its dotted name."""
    dotted = {name: quantity.measure for name, quantity in assembly.by_name.items()}
    own: dict[str, dict[str, Measure]] = {name: {} for name in assembly.components}
    for path, quantity in assembly.quantities.items():
        if path[0] == "components":
            _, name, key = path
            own[name][key] = quantity.measure
    for name, measures in own.items():
        pricing.add_component(name, equipment[name], ChainMap(measures, dotted))
