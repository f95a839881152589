"""Reads ``kind: structure``: a plant whose exergies are already known."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from exergon.costing.balance import Balance
from exergon.costing.ledger import Ledger
from exergon.costing.network import ratio
from exergon.costing.outcome import Outcome
from exergon.costing.structure import Component, Flow, Product, Structure
from exergon.errors import InputError
from exergon.files import schema
from exergon.files.inputs import Inputs
from exergon.files.kind import Compiled
from exergon.files.pricing import Pricing
from exergon.files.products import read_groups, read_products
from exergon.measures import NUMBER, POWER

_QUANTITIES = {"fuel": POWER, "product": POWER, "destruction": POWER, "efficiency": NUMBER}
_ROUNDING = 1e-3
"""Exergies typed in from tables are rounded, so a product may exceed its fuel by this share."""


def compile_structure(file: schema.StructureFile, inputs: Inputs) -> Compiled:
    structure = _structure(file, inputs)
    pricing = Pricing(inputs, file, list(file.components))
    indices = []
    for name, flow in file.flows.items():
        path = ("flows", name)
        if flow.exergy is None:
            raise InputError("'exergy' is missing", path)
        indices.append(inputs.add((*path, "exergy"), POWER))
        for key, needed in (("price", "resource"), ("allocation", "waste")):
            if getattr(flow, key) is not None and flow.type != needed:
                raise InputError(f"only a flow of type {needed} can have this", (*path, key))
        if flow.price is not None:
            pricing.add_resource(name, (*path, "price"), "exergy", by_mass=False)
        if flow.allocation is not None:
            pricing.add_waste(name, (*path, "allocation"), flow.allocation)
    for name, component in file.components.items():
        if component.allocation is not None and component.product is not None:
            raise InputError("put the allocation on the waste flow that this makes", ("components", name, "allocation"))
        pricing.add_component(name, component, _QUANTITIES)

    def physics(values: Sequence[float], _: Sequence[float] | None) -> Outcome:
        ledger = Ledger(structure, np.array([[values[index] for index in indices]]))
        balance = cache(lambda: Balance(ledger))

        def quantity(component: str, key: str) -> float:
            found = ratio(balance().product, balance().fuel) if key == "efficiency" else getattr(balance(), key)
            return float(found[structure.component_index[component], 0])

        return Outcome(
            ledger,
            lambda name, _: ledger.exergy[:, structure.flow_index[name]],
            quantity,
            tolerance=_ROUNDING,
        )

    return Compiled(physics, pricing, f"{len(structure.components)} components and {len(structure.flows)} flows")


def _structure(file: schema.StructureFile, inputs: Inputs) -> Structure:
    document = inputs.document
    components = tuple(
        Component(
            name,
            read_groups(document, ("components", name, "fuel"), file.flows),
            read_groups(document, ("components", name, "product"), file.flows),
            entry.dissipative,
        )
        for name, entry in file.components.items()
    )
    products = tuple(Product(name, group) for name, group in read_products(document, file.flows).items())
    return Structure(tuple(Flow(name, flow.type) for name, flow in file.flows.items()), components, products)
