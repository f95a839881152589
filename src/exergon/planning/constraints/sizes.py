"""What the rows of units and storages share: how much of each is built. The program is in kW, kWh and currency."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from exergon.measures import HOUR
from exergon.planning.ceiling import Ceiling
from exergon.planning.description import Indices, Site, Storage, Unit
from exergon.planning.program import Linear, Writer

KW, KWH = 1e3, 1e3 * HOUR
_TIE_BREAK = 1e-5
"""Of the lowest price: too little to outweigh a real cost, and enough for the solver to see."""


@dataclass(frozen=True)
class Built:
    total: Linear
    count: Linear
    piece: float
    """The most that one piece can be."""


def tie_break(site: Site) -> float:
    """A cost per kWh that chooses between plans which would otherwise cost the same."""
    prices = [float(abs(trade.cost).mean()) * KWH for market in site.markets for trade in market.trades.values()]
    return _TIE_BREAK * min(filter(None, prices), default=1.0)


def add_size(writer: Writer, site: Site, item: Unit | Storage, ceiling: Ceiling) -> Built:
    name, size = item.name, item.size
    scale = KW if isinstance(item, Unit) else KWH
    smallest, largest = size.capacity[0] / scale, size.capacity[1] / scale
    if not size.is_open:
        return Built(Linear((), size.most / scale), Linear((), size.count[1]), largest)
    count = Linear((), 1.0)
    if size.count[0] < size.count[1]:
        count = writer.variable("count", name, size.count[1], size.count[0], integer=True, periods=writer.once)
    total = count * largest
    if size.is_continuous:
        if count.terms or (isinstance(item, Unit) and item.is_committed):
            largest = ceiling.on_capacity(site, item) / scale
        total = writer.variable("capacity", name, largest, smallest * size.count[0], periods=writer.once)
        if count.terms:
            _capacity_only_if_bought(writer, name, total, count, smallest, largest)
        if not size.per_capacity:
            writer.pay(total * tie_break(site))  # or the largest would do as well as the size that is needed
    seconds = float(site.weights.sum())
    writer.pay((count * size.per_piece + total * (size.per_capacity * scale)) * seconds)
    return Built(total, count, largest)


def _capacity_only_if_bought(
    writer: Writer, name: str, total: Linear, bought: Linear, smallest: float, largest: float
) -> None:
    writer.require("built_at_most", name, total - bought * largest, periods=writer.once)
    writer.require("built_at_least", name, bought * smallest - total, periods=writer.once)


def up_to(writer: Writer, kind: str, name: str, most: Linear, periods: Indices | None = None) -> Linear:
    """A variable below ``most``, which is only a bound if that is a number."""
    if not most.terms:
        return writer.variable(kind, name, np.nan_to_num(most.constant, nan=0.0, posinf=np.inf), periods=periods)
    variable = writer.variable(kind, name, periods=periods)
    writer.require(f"most_{kind}", name, variable - most)
    return variable
