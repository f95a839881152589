"""Reads ``kind: structure``: a plant whose exergies are already known."""

from __future__ import annotations

import numpy as np

from exergon.costing.outcome import Outcome
from exergon.costing.structure import Component, Flow, Group, Product, Structure
from exergon.errors import InputError, KeyPath, unknown
from exergon.horizon import Horizon
from exergon.kinds.kind import Compiled, SolvedRows
from exergon.measures import POWER
from exergon.pricing.pricing import Pricing
from exergon.pricing.products import read_groups, read_products
from exergon.reading.document import Document
from exergon.reading.inputs import Inputs, Values
from exergon.reading.schema import Column
from exergon.reading.series import Series, Timeline
from exergon.rows import count_of, of_rows
from exergon.structure import schema
from exergon.structure.description import Plant
from exergon.structure.ledger import QUANTITIES, outcome

_CAN_HAVE_A_PRICE = ("resource", "carrier", "sold")


def compile_model(file: schema.StructureFile, inputs: Inputs) -> Compiled:
    structure = _read_structure(file, inputs.document)
    if file.states and file.periods:
        raise InputError("give either 'states' or 'periods'", ("states",))
    timeline = Timeline(inputs, Horizon(tuple(file.states)) if file.states else file.periods, structure.flow_index)
    pricing = _read_pricing(file, timeline)
    _check_states(file, structure)
    exergies = [_read_exergy(file, timeline, flow) for flow in structure.flows]
    energies = {
        name: timeline.series(("flows", name, "energy"), POWER) for name, flow in file.flows.items() if flow.energy
    }

    def physics(values: Values, _: Values | None) -> Outcome:
        states = (max(len(timeline.horizon), count_of(values)),)
        exergy = np.array([np.broadcast_to(series(values), states) for series in exergies]).T
        energy = {name: np.broadcast_to(series(values), states) for name, series in energies.items()}
        return outcome(Plant(structure, timeline.horizon, exergy, energy))

    def of_many(values: Values, count: int, reference: Values | None) -> SolvedRows:
        return SolvedRows({}, lambda rows: physics(of_rows(values, rows), reference))

    summary = f"{len(structure.components)} components and {len(file.flows)} flows"
    if len(timeline.horizon) > 1:
        summary += f", in {len(timeline.horizon)} states"
    is_one_state = len(timeline.horizon) == 1 and timeline.horizon.durations is None
    return Compiled(physics, pricing, summary, physics_of_many=of_many if is_one_state else None)


def _read_structure(file: schema.StructureFile, document: Document) -> Structure:
    """A flow with ``parts`` can be named whole, or part by part as ``flow.part``."""
    flows = []
    wholes = {}
    for name, entry in file.flows.items():
        parts = [Flow(f"{name}.{part}", entry.type, part_of=name) for part in entry.parts] or [Flow(name, entry.type)]
        flows += parts
        wholes[name] = [part.name for part in parts]
    stands_for = {flow.name: [flow.name] for flow in flows} | wholes

    def in_parts(group: Group) -> Group:
        plus = tuple(part for name in group.plus for part in stands_for[name])
        minus = tuple(part for name in group.minus for part in stands_for[name])
        return Group(plus, minus)

    components = []
    for name, process in file.components.items():
        fuel = tuple(map(in_parts, read_groups(document, ("components", name, "fuel"), stands_for)))
        product = tuple(map(in_parts, read_groups(document, ("components", name, "product"), stands_for)))
        components.append(Component(name, fuel, product, process.dissipative))
    products = [Product(name, in_parts(group)) for name, group in read_products(document, stands_for).items()]
    return Structure(tuple(flows), tuple(components), tuple(products))


def _check_states(file: schema.StructureFile, structure: Structure) -> None:
    for state, exergies in file.states.items():
        for name in exergies:
            if name not in structure.flow_index:
                raise InputError(unknown("flow", name, structure.flow_index), ("states", state, name))


def _read_exergy(file: schema.StructureFile, timeline: Timeline, flow: Flow) -> Series:
    """From the states, or else from the flow's own entry, or else from the periods' column of its name."""
    entry = ("flows", flow.part_of or flow.name)
    path = (*entry, "parts", flow.name.removeprefix(f"{flow.part_of}.")) if flow.part_of else (*entry, "exergy")
    if any(flow.name in exergies for exergies in file.states.values()):
        return _read_by_state(file, timeline.inputs, flow.name, path)
    if timeline.inputs.document.at(path) is not None:
        return timeline.series(path, POWER)
    if file.periods and file.periods.file:
        return timeline.from_column(path, Column(column=flow.name), [POWER])[0]
    raise InputError("'exergy' is missing", entry)


def _read_by_state(file: schema.StructureFile, inputs: Inputs, flow: str, own: KeyPath) -> Series:
    """A state that does not name the flow has the single value of the flow's ``own`` entry."""
    indices = []
    for state, exergies in file.states.items():
        if flow in exergies:
            indices.append(inputs.add(("states", state, flow), POWER))
        elif isinstance(inputs.document.at(own), str):
            indices.append(inputs.add(own, POWER))
        else:
            raise InputError(f"the exergy of {flow} is missing", ("states", state))
    return lambda values: np.array([values[index] for index in indices]).ravel()


def _read_pricing(file: schema.StructureFile, timeline: Timeline) -> Pricing:
    resources = {name: False for name, flow in file.flows.items() if flow.type in _CAN_HAVE_A_PRICE}
    pricing = Pricing(timeline, file, file.components, file.components, resources)
    for name, flow in file.flows.items():
        path = ("flows", name)
        _check_keys(flow, path)
        if flow.price is not None:
            pricing.add_resource(name, (*path, "price"), "exergy")
        pricing.add_waste(name, path, flow)
    for name, component in file.components.items():
        if component.allocation is not None and component.product is not None:
            raise InputError("put the allocation on the waste flow that this makes", ("components", name, "allocation"))
        pricing.add_component(name, component, QUANTITIES)
    return pricing


def _check_keys(flow: schema.Flow, path: KeyPath) -> None:
    if flow.price is not None and flow.type not in _CAN_HAVE_A_PRICE:
        raise InputError("only a flow of type resource can have this", (*path, "price"))
    for key in ("allocation", "recycled"):
        if getattr(flow, key) is not None and flow.type != "waste":
            raise InputError("only a flow of type waste can have this", (*path, key))
    if flow.parts and flow.exergy:
        raise InputError("give either 'exergy' or 'parts'", path)
