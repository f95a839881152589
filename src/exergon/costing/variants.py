"""One ledger for a horizon in which the productive structure changes from period to period.

As the weather changes, a stream may cross the ambient temperature, and what was a component's fuel becomes its product.
Each such variant gets flows of its own, which are parts of the same streams and join the same components. They are
empty in the other variants' periods, so every period is costed exactly as it would be alone.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from exergon.costing.ledger import Ledger, Variants
from exergon.costing.structure import Component, Flow, Group, Product, Structure
from exergon.rows import Rows


def joined(parts: Sequence[tuple[Rows, Ledger]], count: int) -> Ledger:
    """``count`` states, of which each part has those at its rows. In any other, nothing flows."""
    structures = list(dict.fromkeys(ledger.structure for _, ledger in parts))
    whole, firsts = _union(tuple(structures))
    exergy = np.zeros((count, len(whole.flows)), order="F")
    variant_of = np.zeros(count, dtype=np.intp)
    for rows, ledger in parts:
        variant = variant_of[rows] = structures.index(ledger.structure)
        exergy[rows, firsts[variant] : firsts[variant] + len(ledger.structure.flows)] = ledger.exergy
    states = ("",) * count
    if len(structures) == 1:
        return Ledger(whole, exergy, states)
    variants = Variants(
        shares=np.eye(len(structures))[variant_of],
        of_flows=np.repeat(np.arange(len(structures)), np.diff([*firsts, len(whole.flows)])),
        productive=np.array([structure.productive for structure in structures]),
    )
    return Ledger(whole, exergy, states, variants=variants)


@lru_cache(maxsize=16)
def _union(structures: tuple[Structure, ...]) -> tuple[Structure, list[int]]:
    """With the index of each variant's first flow."""
    if len(structures) == 1:
        return structures[0], [0]
    ever_producing = {each.name for structure in structures for each in structure.components if each.product}
    flows: list[Flow] = []
    firsts = []
    components = {each.name: replace(each, fuel=(), product=()) for each in structures[0].components}
    products = {each.name: Group(()) for each in structures[0].named_products}
    for number, structure in enumerate(structures, start=1):
        mark = f" #{number}" if number > 1 else ""
        firsts.append(len(flows))
        flows += [Flow(flow.name + mark, flow.type, flow.stream) for flow in structure.flows]
        for component in structure.components:
            made = [_marked(group, mark) for group in component.product]
            if not made and component.name in ever_producing:
                flows.append(_in_place_of_a_product(component, structure, mark))
                made = [Group((flows[-1].name,))]
            so_far = components[component.name]
            fuel = (*so_far.fuel, *(_marked(group, mark) for group in component.fuel))
            components[component.name] = replace(so_far, fuel=fuel, product=(*so_far.product, *made))
        for product in structure.named_products:
            before, own = products[product.name], _marked(product.group, mark)
            products[product.name] = Group(before.plus + own.plus, before.minus + own.minus)
    named = tuple(Product(name, group) for name, group in products.items())
    return Structure(tuple(flows), tuple(components.values()), named), firsts


def _marked(group: Group, mark: str) -> Group:
    return Group(tuple(name + mark for name in group.plus), tuple(name + mark for name in group.minus))


def _in_place_of_a_product(component: Component, structure: Structure, mark: str) -> Flow:
    """A component that makes nothing is a waste. If it does in other periods, a waste with no exergy stands in.

    That goes by the component's name, under which the file says who pays for it.
    """
    name = f"{component.name} [nothing]"
    return Flow(name + mark, "waste", name if component.name in structure.parts else component.name)
