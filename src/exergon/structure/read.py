"""Reads ``kind: structure``: a plant whose exergies are already known."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.balance import Balance
from exergon.costing.creation import energy_from_nothing
from exergon.costing.ledger import Ledger
from exergon.costing.outcome import Outcome
from exergon.costing.structure import Component, Flow, Group, Product, Structure
from exergon.errors import InputError, unknown
from exergon.horizon import Horizon
from exergon.kinds.kind import Compiled
from exergon.measures import NUMBER, POWER
from exergon.pricing.pricing import Pricing
from exergon.pricing.products import read_groups, read_products
from exergon.reading.inputs import Inputs
from exergon.reading.schema import Column
from exergon.reading.series import Series, Timeline
from exergon.structure import schema

_QUANTITIES = {"fuel": POWER, "product": POWER, "destruction": POWER, "efficiency": NUMBER}
_ROUNDING = 1e-3
"""Exergies typed in from tables are rounded, so a product may exceed its fuel by this share."""


def compile_model(file: schema.StructureFile, inputs: Inputs) -> Compiled:
    structure = _structure(file, inputs)
    if file.states and file.periods:
        raise InputError("give either 'states' or 'periods'", ("states",))
    timeline = Timeline(inputs, Horizon(tuple(file.states)) if file.states else file.periods, structure.flow_index)
    horizon, pricing = timeline.horizon, _pricing(file, timeline)
    for state, entries in file.states.items():
        for name in entries.keys() - structure.flow_index.keys():
            raise InputError(unknown("flow", name, structure.flow_index), ("states", state, name))
    exergies = [_exergy(file, timeline, flow) for flow in structure.flows]
    energies = {name: timeline.series(("flows", name, "energy"), POWER) for name, f in file.flows.items() if f.energy}
    stream_of = {flow.name: flow.part_of or flow.name for flow in structure.flows}

    def physics(values: Sequence[float], _: Sequence[float] | None) -> Outcome:
        exergy = np.array([series(values) for series in exergies]).T
        ledger = Ledger(structure, exergy, horizon.labels, durations=horizon.durations)
        balance = cache(lambda: Balance(ledger))

        def quantity(component: str, key: str) -> float:
            """Over a horizon, at the component's highest load."""
            found = ratio(balance().product, balance().fuel) if key == "efficiency" else getattr(balance(), key)
            row = structure.component_index[component]
            return float(found[row, 0 if horizon.durations is None else balance().fuel[row].argmax()])

        def energy(flows: Sequence[str], unknown: float) -> Array:
            streams = dict.fromkeys(map(stream_of.__getitem__, flows))
            each = [energies[name](values) if name in energies else np.full(len(horizon), unknown) for name in streams]
            return sum(each, np.zeros(len(horizon)))

        return Outcome(
            ledger,
            lambda name, _: exergy[:, structure.parts[name]].sum(axis=1),
            quantity,
            lambda: np.array([energy(p.group.plus, np.nan) - energy(p.group.minus, 0.0) for p in structure.products]),
            warnings=energy_from_nothing(structure, {name: each(values) for name, each in energies.items()}),
            tolerance=_ROUNDING,
        )

    states = f", in {len(horizon)} states" * (len(horizon) > 1)
    return Compiled(physics, pricing, f"{len(structure.components)} components and {len(file.flows)} flows{states}")


def _exergy(file: schema.StructureFile, timeline: Timeline, flow: Flow) -> Series:
    inputs = timeline.inputs
    own = ("parts", flow.name[len(flow.part_of) + 1 :]) if flow.part_of else ("exergy",)
    path = ("flows", flow.part_of or flow.name, *own)
    given = inputs.document.at(path) is not None
    if any(flow.name in entries for entries in file.states.values()):
        indices = []
        for state, entries in file.states.items():
            if flow.name not in entries and not isinstance(inputs.document.at(path), str):
                raise InputError(f"the exergy of {flow.name} is missing", ("states", state))
            indices.append(inputs.add(("states", state, flow.name) if flow.name in entries else path, POWER))
        return lambda values: np.array([values[index] for index in indices])
    if given:
        return timeline.series(path, POWER)
    if file.periods and file.periods.file:
        return timeline.from_column(path, Column(column=flow.name), [POWER])[0]
    raise InputError("'exergy' is missing", path[:2])


def _pricing(file: schema.StructureFile, timeline: Timeline) -> Pricing:
    resources = {name: False for name, flow in file.flows.items() if flow.type in ("resource", "carrier", "sold")}
    pricing = Pricing(timeline, file, file.components, file.components, resources)
    for name, flow in file.flows.items():
        path = ("flows", name)
        for key, needed in (("price", "resource"), ("allocation", "waste"), ("recycled", "waste")):
            if getattr(flow, key) is not None and (name not in resources if key == "price" else flow.type != needed):
                raise InputError(f"only a flow of type {needed} can have this", (*path, key))
        if flow.parts and flow.exergy:
            raise InputError("give either 'exergy' or 'parts'", path)
        if flow.price is not None:
            pricing.add_resource(name, (*path, "price"), "exergy")
        pricing.add_waste(name, path, flow)
    for name, component in file.components.items():
        if component.allocation is not None and component.product is not None:
            raise InputError("put the allocation on the waste flow that this makes", ("components", name, "allocation"))
        pricing.add_component(name, component, _QUANTITIES)
    return pricing


def _structure(file: schema.StructureFile, inputs: Inputs) -> Structure:
    """A flow with ``parts`` can be named whole, or part by part as ``flow.part``."""
    document = inputs.document
    parts = {name: [f"{name}.{part}" for part in flow.parts] or [name] for name, flow in file.flows.items()}
    flows = tuple(
        Flow(part, flow.type, name * (part != name)) for name, flow in file.flows.items() for part in parts[name]
    )
    names = {flow.name: [flow.name] for flow in flows} | parts

    def expanded(groups: Iterable[Group]) -> tuple[Group, ...]:
        return tuple(
            Group(*(tuple(p for name in side for p in names[name]) for side in (g.plus, g.minus))) for g in groups
        )

    components = tuple(
        Component(
            name,
            expanded(read_groups(document, ("components", name, "fuel"), names)),
            expanded(read_groups(document, ("components", name, "product"), names)),
            entry.dissipative,
        )
        for name, entry in file.components.items()
    )
    products = tuple(Product(name, *expanded([group])) for name, group in read_products(document, names).items())
    return Structure(flows, components, products)
