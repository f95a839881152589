"""Variables that several parts of a site have: a size, a flow with a limit, and the way that a flow goes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array, Indices
from exergon.planning.bounds import Most
from exergon.planning.ceiling import Ceiling
from exergon.planning.description import Site, Storage, Unit
from exergon.planning.program import KW, KWH, Linear, Writer


@dataclass(frozen=True)
class SizeVariables:
    """They are constants where the size is given."""

    total: Linear
    """The capacity of all the pieces."""
    count: Linear
    piece: float
    """The most that one piece can be."""


@dataclass(frozen=True)
class Direction:
    """A binary in each of the ``periods``: one while the flow may go in, and zero while it may go out."""

    periods: Indices
    is_inward: Linear
    most: Most


def capacity_unit(item: Unit | Storage) -> float:
    """The W or J in one kW or kWh."""
    return KW if isinstance(item, Unit) else KWH


def add_size(writer: Writer, site: Site, item: Unit | Storage, ceiling: Ceiling) -> SizeVariables:
    name, size, scale = item.name, item.size, capacity_unit(item)
    piece = size.max_capacity / scale
    if not size.is_open:
        return SizeVariables(Linear(constant=size.most / scale), Linear(constant=size.max_count), piece)
    count = Linear(constant=1.0)
    if size.is_counted:
        count = writer.variable("count", name, size.max_count, size.min_count, integer=True, periods=writer.once)
    if not size.is_continuous:
        return SizeVariables(count * piece, count, piece)
    multiplies_a_binary = size.is_counted or (isinstance(item, Unit) and item.is_committed)
    if multiplies_a_binary:
        piece = ceiling.on_capacity(site, item) / scale
    least = size.min_capacity / scale * size.min_count
    total = writer.variable("capacity", name, piece, least, periods=writer.once)
    return SizeVariables(total, count, piece)


def add_limited(writer: Writer, kind: str, name: str, limit: Linear, periods: Indices | None = None) -> Linear:
    """A variable whose bound is the ``limit``, if that is a number. Otherwise a constraint has to see to it."""
    if limit.terms:
        return writer.variable(kind, name, periods=periods)
    most = np.nan_to_num(limit.constant, nan=0.0, posinf=np.inf)  # none of an endless capacity is none
    return writer.variable(kind, name, most, periods=periods)


def add_direction(writer: Writer, kind: str, name: str, periods: Indices, most: Most, ceiling: Ceiling) -> Direction:
    def finite(flow: Array) -> Array:
        return ceiling.on_flow(name, flow[periods] * KW) / KW

    is_inward = writer.variable(kind, name, 1.0, integer=True, periods=periods)
    return Direction(periods, is_inward, Most(finite(most.inflow), finite(most.outflow)))
