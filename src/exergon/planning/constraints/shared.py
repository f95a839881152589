"""Constraints that several parts of a site have."""

from __future__ import annotations

from exergon.planning.description import Storage, Unit
from exergon.planning.program import ONE_WAY, Linear, Writer
from exergon.planning.variables.shared import Direction, SizeVariables, capacity_unit


def capacity_only_if_bought(writer: Writer, item: Unit | Storage, size: SizeVariables) -> None:
    """A capacity that is optional, or has a fixed cost, is none, or lies between its two ends."""
    if item.size.is_continuous and item.size.is_counted:
        smallest = item.size.min_capacity / capacity_unit(item)
        writer.require("built_at_most", item.name, size.total - size.count * size.piece, periods=writer.once)
        lacking = size.count * smallest - size.total
        writer.require("built_at_least", item.name, lacking, periods=writer.once, rule="capacity.min")


def only_while_inward(writer: Writer, kind: str, name: str, flow: Linear, direction: Direction) -> None:
    periods, most = direction.periods, direction.most.inflow
    writer.require(kind, name, flow[periods] - direction.is_inward * most, periods=periods, rule=ONE_WAY)


def only_while_outward(writer: Writer, kind: str, name: str, flow: Linear, direction: Direction) -> None:
    periods, most = direction.periods, direction.most.outflow
    writer.require(kind, name, flow[periods] + direction.is_inward * most, upper=most, periods=periods, rule=ONE_WAY)
