"""A storage's variables: its power, its content, and what it carries from one typical day to the next."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from exergon.arrays import Indices
from exergon.planning.bounds import most_power
from exergon.planning.ceiling import Ceiling
from exergon.planning.description import Site, Storage
from exergon.planning.program import KW, WHOLE, Linear, Writer
from exergon.planning.variables.shared import Direction, SizeVariables, add_direction, add_limited, add_size


@dataclass(frozen=True)
class Carried:
    """The content on typical days, which follow each other as the real days do.

    As in Kotzur, Markewitz, Robinius and Stolten (2018), it is the content within a typical day plus what is
    carried from day to day. Here the ``level`` is that on the emptiest of the days that a typical one stands for.
    Each real day begins with an ``extra`` on top of it, which only decays. The bounds then need checking on the
    emptiest and the fullest day alone, and are exact with losses too.
    """

    morning: Linear
    """The level before each typical day."""
    most_extra: Linear
    """By typical day."""
    extra: Linear
    """By real day."""


@dataclass(frozen=True)
class StorageVariables:
    """Unless a storage ``has_two_flows``, it has no ``discharge``, and a ``charge`` that can be negative."""

    size: SizeVariables
    charge: Linear
    discharge: Linear
    level: Linear
    """At the end of each period."""
    carried: Carried | None
    direction: Direction | None
    power: Linear | None
    """Where the planner chooses it."""


def add_storage(writer: Writer, site: Site, storage: Storage, guarded: Indices, ceiling: Ceiling) -> StorageVariables:
    """In the ``guarded`` periods a binary says whether it charges or discharges."""
    name = storage.name
    size = add_size(writer, site, storage, ceiling)
    most = most_power(site, storage)
    # A power that the planner chooses has rows of its own, so that a clash can name it.
    bounds = most_power(site, storage.with_power(math.inf)) if storage.open_power else most
    if storage.has_two_flows:
        charge = writer.variable("charge", name, bounds.inflow)
        discharge = writer.variable("discharge", name, bounds.outflow)
    else:
        charge = writer.variable("net_charge", name, bounds.inflow, lower=-bounds.outflow)
        discharge = Linear()
    # A last level that is also the first belongs to no one stretch of the horizon.
    periods = writer.every if storage.initial_level else np.append(writer.every[:-1], WHOLE)
    level = add_limited(writer, "level", name, size.total, periods=periods)
    carried = _add_carried(writer, site, name) if site.days else None
    direction = None
    if storage.has_two_flows and guarded.size:
        direction = add_direction(writer, "charging", name, guarded, most, ceiling)
    power = None
    if storage.open_power:
        power = writer.variable("storage_power", name, storage.open_power.max_capacity / KW, periods=writer.once)
        writer.blame("power.max", name, power)
    return StorageVariables(size, charge, discharge, level, carried, direction, power)


def _add_carried(writer: Writer, site: Site, name: str) -> Carried:
    each_typical_day = writer.once.repeat(len(site) // site.cycle)
    each_real_day = writer.once.repeat(len(site.days))
    return Carried(
        morning=writer.variable("morning_level", name, periods=each_typical_day),
        most_extra=writer.variable("most_extra_level", name, periods=each_typical_day),
        extra=writer.variable("extra_level", name, periods=each_real_day),
    )
