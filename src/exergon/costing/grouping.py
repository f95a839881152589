"""Merges components into one for costing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from exergon.costing.structure import Component, Group, Role
from exergon.rows import Number, agreed


def merge(name: str, members: Sequence[Component], exergy: Mapping[str, Number]) -> Component:
    """One component with the members' fuels and products, less what they only pass among themselves.

    A flow that is one member's product and another's fuel drops out. The groups that it joined become one, which
    is a product if it gains exergy and a fuel otherwise.
    """
    roles = [Role(group, is_product=False) for member in members for group in member.fuel]
    roles += [Role(group, is_product=True) for member in members for group in member.product]
    while pair := _next_pair(roles):
        first, second = pair
        joined = _joined(roles[first], roles[second], exergy)
        roles = [role for index, role in enumerate(roles) if index not in pair]
        if joined.group.flows:
            roles.append(joined)
    fuel = tuple(role.group for role in roles if not role.is_product)
    product = tuple(role.group for role in roles if role.is_product)
    return Component(name, fuel, product, dissipative=any(member.dissipative for member in members))


def _next_pair(roles: Sequence[Role]) -> tuple[int, int] | None:
    """The places of a fuel and a product, in either order, where a flow leaves the first and enters the second."""
    entered_by = {flow: index for index, role in enumerate(roles) for flow in role.entering}
    for first, role in enumerate(roles):
        for flow in role.leaving:
            second = entered_by.get(flow)
            if second is not None and roles[second].is_product != role.is_product:
                return first, second
    return None


def _joined(first: Role, second: Role, exergy: Mapping[str, Number]) -> Role:
    all_entering = first.entering + second.entering
    all_leaving = first.leaving + second.leaving
    entering = tuple(flow for flow in all_entering if flow not in all_leaving)
    leaving = tuple(flow for flow in all_leaving if flow not in all_entering)
    gains = sum(exergy[flow] for flow in leaving) > sum(exergy[flow] for flow in entering)
    if leaving and (not entering or agreed(gains)):
        return Role(Group(leaving, entering), is_product=True)
    return Role(Group(entering, leaving), is_product=False)
