"""Reads ``kind: flowsheet``."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from exergon.costing.outcome import Basis, Outcome
from exergon.errors import InputError, KeyPath, unknown
from exergon.flowsheet import schema
from exergon.flowsheet.description import ComponentEntry, Description, StreamEntry
from exergon.flowsheet.plant import Plant
from exergon.flowsheet.purpose import Intent
from exergon.flowsheet.read.fluids import Fluids
from exergon.flowsheet.read.notes import FlowsheetNotes
from exergon.flowsheet.read.off_design import OffDesignReader
from exergon.flowsheet.read.specifications import FREE, Specifications, holds_an_amount
from exergon.flowsheet.streams import NORMAL_VOLUME
from exergon.flowsheet.topology import Topology
from exergon.kinds.influence import LastSolve
from exergon.kinds.kind import Compiled
from exergon.measures import PRESSURE, TEMPERATURE, Measure, Range
from exergon.pricing.pricing import Pricing
from exergon.pricing.products import read_groups, read_products
from exergon.reading.inputs import Inputs
from exergon.reading.series import Timeline
from exergon.thermo.dead_state import DeadState

BOUNDARIES = ("source", "sink")
"""Component types that only give a name to where a stream starts or ends. Their keys are the stream's."""

_Keys = dict[str, KeyPath]
_BASES: dict[str, Basis] = {"lhv": "energy", "hhv": "hhv", "exergy": "exergy"}
_NOT_QUANTITIES = ("fluid", "price", "price_basis", "allocation", "recycled", "type", "from", "to")


def compile_model(file: schema.FlowsheetFile, inputs: Inputs) -> Compiled:
    fluids = Fluids(file, inputs)
    boundaries = {name for name, entry in file.components.items() if entry.type.lower() in BOUNDARIES}
    equipment = {name: entry for name, entry in file.components.items() if name not in boundaries}
    keys = dict(_stream_keys(file, inputs, boundaries))
    streams = {
        name: StreamEntry(
            *(None if end in boundaries else end for end in (entry.source, entry.target)),  # type: ignore[arg-type]
            medium=fluids.at(keys[name]["fluid"]) if "fluid" in keys[name] else None,  # type: ignore[misc]
            keys={key: path for key, path in keys[name].items() if key not in _NOT_QUANTITIES},
        )
        for name, entry in file.streams.items()
    }
    components = {name: ComponentEntry(entry.type, list(entry.model_extra or ())) for name, entry in equipment.items()}
    description = Description(
        components, streams, Specifications(inputs, [("equations", str(i)) for i in range(len(file.equations))])
    )
    topology = Topology(description)
    description = _with_normal_volumes(description, topology, inputs)
    has_costs = any(entry.cost is not None or entry.cost_rate is not None for entry in equipment.values())
    priced = has_costs or any("price" in found for found in keys.values())
    intent = replace(_intent(file, inputs, equipment, topology), priced=priced)
    plant = Plant(description, topology, intent)
    pricing = _pricing(file, inputs, plant, intent, keys)
    surroundings = {
        key: index
        for key, measure, allowed in (
            ("temperature", TEMPERATURE, Range(200.0, 400.0)),
            ("pressure", PRESSURE, Range(1e3)),
        )
        if (index := inputs.optional(("dead_state", key), measure, allowed)) is not None
    }

    off_design = OffDesignReader(file.off_design, inputs, plant, intent) if file.off_design else None

    fluids.note_unused(plant.assembly.material, plant.chemical)
    FlowsheetNotes(file, inputs, plant, intent).add(keys)
    last = LastSolve[Outcome](inputs)

    def dead_state(values: Sequence[float]) -> DeadState:
        given = {key: values[index] for key, index in surroundings.items()}
        return DeadState(**given, environment=file.dead_state.environment)

    def physics(values: Sequence[float], reference: Sequence[float] | None) -> Outcome:
        return last.get(values, lambda: solved(values, reference))

    def solved(values: Sequence[float], reference: Sequence[float] | None) -> Outcome:
        fluids.check(values)
        solution = plant.solver.solve(values, reference)
        design = plant.outcome(solution, dead_state(values))
        if doubts := fluids.doubts(solution):
            design = replace(design, warnings=(*doubts, *design.warnings))
        return off_design.outcome(design, solution, values, dead_state) if off_design else design

    return Compiled(physics, pricing, f"{len(equipment)} components and {len(topology.links)} streams; {plant.size}")


def _stream_keys(file: schema.FlowsheetFile, inputs: Inputs, boundaries: set[str]) -> Iterator[tuple[str, _Keys]]:
    """Where each stream's keys are: on the stream, or on its source or sink."""
    unused = set(boundaries)
    for name, entry in file.streams.items():
        keys: _Keys = {
            key: ("streams", name, key)
            for key, value in (inputs.document.at(("streams", name)) or {}).items()
            if value is not None
        }
        for end, side, kind in ((entry.source, "from", "source"), (entry.target, "to", "sink")):
            if end is None or end not in boundaries:
                continue
            if file.components[end].type.lower() != kind:
                raise InputError(f"a stream cannot go {side} a {file.components[end].type}", ("streams", name, side))
            own = {key: ("components", end, key) for key in inputs.document.at(("components", end)) if key != "type"}
            if twice := own.keys() & keys.keys():
                raise InputError(f"this is also given on {end}", keys[twice.pop()])
            if own and end not in unused:
                raise InputError(
                    f"another stream already takes its values from {end}; add a splitter or mixer", keys[side]
                )
            keys |= own
            unused.discard(end)
        yield name, keys
    for name in sorted(unused):
        raise InputError("no stream starts or ends here", ("components", name))


def _with_normal_volumes(description: Description, topology: Topology, inputs: Inputs) -> Description:
    """A ``volume_flow`` in Nm3/h is an amount of gas. That of a machine goes to the stream that enters it."""
    streams, components = dict(description.streams), dict(description.components)

    def is_normal(path: KeyPath) -> bool:
        return inputs.document.at(path) != FREE and holds_an_amount(inputs.tree(path), inputs)

    def give(name: str, path: KeyPath) -> None:
        keys = {key: place for key, place in streams[name].keys.items() if place != path}
        if NORMAL_VOLUME in keys:
            raise InputError(f"the flow of stream {name} is also given at {'.'.join(keys[NORMAL_VOLUME])}", path)
        streams[name] = replace(streams[name], keys={**keys, NORMAL_VOLUME: path})

    for name, stream in description.streams.items():
        if topology.links[name].carries == "material" and (path := stream.keys.get("volume_flow")) and is_normal(path):
            give(name, path)
    for name, entry in description.components.items():
        path, inlets = ("components", name, "volume_flow"), [each for ins, _ in topology.passages(name) for each in ins]
        if "volume_flow" in entry.keys and len(inlets) == 1 and is_normal(path):
            components[name] = replace(entry, keys=[key for key in entry.keys if key != "volume_flow"])
            give(inlets[0], path)
    return replace(description, streams=streams, components=components)


def _intent(
    file: schema.FlowsheetFile, inputs: Inputs, equipment: Mapping[str, schema.Equipment], topology: Topology
) -> Intent:
    document = inputs.document
    groups = {name: entry if isinstance(entry, list) else entry.members for name, entry in file.groups.items()}
    grouped: dict[str, str] = {}
    for name, members in groups.items():
        if name in equipment or not members:
            raise InputError("a group needs members, and a name that no component has", ("groups", name))
        for member in members:
            if member not in equipment:
                raise InputError(unknown("component", member, equipment), ("groups", name))
            if member in grouped:
                raise InputError(f"{member} is already in the group {grouped[member]}", ("groups", name))
            grouped[member] = name
    definitions = {}
    for path in [("components", name) for name in equipment] + [("groups", name) for name in groups]:
        fuel, product = (read_groups(document, (*path, key), topology.links) for key in ("fuel", "product"))
        if fuel or product:
            definitions[path[1]] = path, fuel, product
    types = {name: entry.type for name, entry in file.streams.items() if entry.type}
    return Intent(read_products(document, topology.links), types, groups, definitions)


def _pricing(
    file: schema.FlowsheetFile, inputs: Inputs, plant: Plant, intent: Intent, keys: Mapping[str, _Keys]
) -> Pricing:
    assembly, document = plant.assembly, inputs.document
    grouped = {member for members in intent.groups.values() for member in members}
    payers = [*(name for name in assembly.components if name not in grouped), *intent.groups]
    links = assembly.topology.links.items()
    entering = {n: k.carries == "material" for n, k in links if not k.source or (not k.target and k.carries == "heat")}
    pricing = Pricing(Timeline(inputs, None), file, payers, assembly.components, entering)
    for name, found in keys.items():
        link = assembly.topology.links[name]
        if "price" in found:
            if name not in entering:
                raise InputError("only a stream that enters the plant can have a price", found["price"])
            basis = document.at(found["price_basis"]).lower() if "price_basis" in found else "lhv"
            if basis not in _BASES:
                raise InputError(unknown("value", basis, _BASES), found["price_basis"])
            pricing.add_resource(name, found["price"], _BASES[basis], by_amount=entering[name])
        if path := found.get("allocation") or found.get("recycled"):
            if link.target and (link.source or link.carries != "heat"):
                raise InputError("only a stream that leaves the plant can be a waste", path)
            pricing.add_waste(name, path[:2], file.streams[name] if path[0] == "streams" else file.components[path[1]])
    dotted = {name: quantity.measure for name, quantity in assembly.by_name.items()}
    own: dict[str, dict[str, Measure]] = {name: {} for name in assembly.components}
    for path, quantity in assembly.quantities.items():
        if path[0] == "components":
            own[path[1]][path[2]] = quantity.measure
    for name, quantities in own.items():
        pricing.add_component(name, file.components[name], ChainMap(quantities, dotted))
    return pricing
