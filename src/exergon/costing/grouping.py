"""Merges components into one for costing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from exergon.costing.structure import Component, Group


def merge(name: str, members: Sequence[Component], exergy: Mapping[str, float]) -> Component:
    """One component with the members' fuels and products, less what they only pass among themselves.

    A flow that is one member's product and another's fuel drops out. The groups that it joined become one, which
    is a product if it gains exergy and a fuel otherwise.
    """
    # Every group as (entering, leaving, is a product).
    groups = [(group.plus, group.minus, False) for member in members for group in member.fuel]
    groups += [(group.minus, group.plus, True) for member in members for group in member.product]
    while pair := _next_pair(groups):
        first, second = (groups[i] for i in pair)
        entering, leaving = first[0] + second[0], first[1] + second[1]
        inner = set(entering) & set(leaving)
        entering, leaving = (tuple(flow for flow in side if flow not in inner) for side in (entering, leaving))
        groups = [group for i, group in enumerate(groups) if i not in pair]
        if entering or leaving:
            gains = sum(exergy[flow] for flow in leaving) > sum(exergy[flow] for flow in entering)
            groups.append((entering, leaving, bool(leaving) and (gains or not entering)))
    fuel = tuple(Group(entering, leaving) for entering, leaving, is_product in groups if not is_product)
    product = tuple(Group(leaving, entering) for entering, leaving, is_product in groups if is_product)
    return Component(name, fuel, product, dissipative=any(member.dissipative for member in members))


def _next_pair(groups: Sequence[tuple[tuple[str, ...], tuple[str, ...], bool]]) -> tuple[int, int] | None:
    entered = {flow: i for i, (entering, _, _) in enumerate(groups) for flow in entering}
    links = ((i, entered[flow]) for i, (_, leaving, _) in enumerate(groups) for flow in leaving if flow in entered)
    return next(((i, j) for i, j in links if groups[i][2] != groups[j][2]), None)
