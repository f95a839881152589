"""The columns and rows of a storage: its power, its content, and that content from one typical day to the next."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array
from exergon.measures import HOUR
from exergon.planning.ceiling import Ceiling
from exergon.planning.constraints.sizes import KW, Built, add_size, tie_break, up_to
from exergon.planning.description import Indices, Site, Storage
from exergon.planning.program import WHOLE, Linear, Writer


@dataclass(frozen=True)
class StorageFlows:
    """A storage that loses nothing by cycling has no ``discharge``, and a ``charge`` that can be negative."""

    built: Built
    charge: Linear
    discharge: Linear
    level: Linear


def add_storage(writer: Writer, site: Site, storage: Storage, guarded: Indices, ceiling: Ceiling) -> StorageFlows:
    """In the ``guarded`` periods a binary keeps it from charging and discharging at once."""
    name = storage.name
    built = add_size(writer, site, storage, ceiling)
    most_in, most_out = most_power(site, storage)
    if storage.wastes_by_cycling:
        charge, discharge = writer.variable("charge", name, most_in), writer.variable("discharge", name, most_out)
        writer.pay(charge * (tie_break(site) * site.weights / HOUR))  # or it could waste what is free to no purpose
    else:
        charge, discharge = writer.variable("net_charge", name, most_in, -most_out), Linear()
    _power_within_size(writer, storage, built, "charge", charge, storage.charge_power)
    _power_within_size(writer, storage, built, "discharge", discharge - charge, storage.discharge_power)
    # The last level is also the first, and so belongs to no one stretch of the horizon.
    level = up_to(writer, "level", name, built.total, np.append(writer.every[:-1], WHOLE))
    flows = StorageFlows(built, charge, discharge, level)
    _level_above_minimum(writer, storage, built, level)
    before = _level_across_days(writer, site, storage, flows) if site.cycle else level[site.before]
    _content_balance(writer, site, storage, flows, before)
    if storage.wastes_by_cycling and guarded.size:
        _charge_or_discharge(writer, site, storage, flows, guarded, ceiling)
    return flows


def most_power(site: Site, storage: Storage) -> tuple[Array, Array]:
    """The kW that can be charged and discharged in each period."""
    most, pieces = storage.size.most / KW, max(storage.size.count[1], 1)
    tied = most / storage.duration if storage.duration else math.inf
    return (
        np.minimum(min(storage.charge_power / KW * pieces, tied), most / site.steps / storage.charge_efficiency),
        np.minimum(min(storage.discharge_power / KW * pieces, tied), most / site.steps),
    )


def can_give(site: Site, storage: Storage, built: Built) -> Linear:
    """The most that it can discharge, at the size that is built."""
    if built.total.terms and math.isinf(storage.discharge_power):
        return built.total * (HOUR / np.maximum(site.steps, storage.duration))
    return Linear((), most_power(site, storage)[1])


def _power_within_size(writer: Writer, storage: Storage, built: Built, way: str, flow: Linear, power: float) -> None:
    """Where the size is given, the variables' bounds see to this."""
    if storage.duration and built.total.terms:
        writer.require(f"{way}_duration", storage.name, flow - built.total * (HOUR / storage.duration))
    if math.isfinite(power) and built.count.terms:
        writer.require(f"{way}_power", storage.name, flow - built.count * (power / KW))


def _level_above_minimum(writer: Writer, storage: Storage, built: Built, level: Linear) -> None:
    if storage.min_level:
        writer.require("min_level", storage.name, built.total * storage.min_level - level)


def _kept(site: Site, storage: Storage) -> Array:
    """The share of the content that outlasts each period."""
    return np.asarray((1 - storage.loss) ** (site.steps / HOUR))


def _content_balance(writer: Writer, site: Site, storage: Storage, flows: StorageFlows, before: Linear) -> None:
    net = flows.charge * storage.charge_efficiency - flows.discharge * (1 / storage.discharge_efficiency)
    expected = before * _kept(site, storage) + net * (site.steps / HOUR)
    writer.require("content", storage.name, flows.level - expected, lower=0.0)


def _level_across_days(writer: Writer, site: Site, storage: Storage, flows: StorageFlows) -> Linear:
    """The level before each period of the typical days, which follow each other as the real days do.

    As in Kotzur, Markewitz, Robinius and Stolten (2018), the content is that within a typical day plus what is
    carried from day to day. Here ``level`` is that on the emptiest of the days that a typical one stands for. Each
    real day begins with an ``extra`` on top of it, which only decays. The bounds then need checking on the
    emptiest and the fullest day alone, and are exact with losses too.
    """
    name, length, typical = storage.name, site.cycle, np.array(site.days)
    count = len(site) // length
    day_of = writer.every // length
    decay = _kept(site, storage).reshape(count, length).cumprod(axis=1)
    each_typical_day, each_day = writer.once.repeat(count), writer.once.repeat(len(typical))
    morning = writer.variable("morning_level", name, periods=each_typical_day)
    most_extra = writer.variable("most_extra_level", name, periods=each_typical_day)
    extra = writer.variable("extra_level", name, periods=each_day)

    writer.require("extra_within_most", name, extra - most_extra[typical], periods=each_day)
    writer.require("fullest_day", name, flows.level + most_extra[day_of] * decay.ravel() - flows.built.total)
    evening = flows.level[(typical + 1) * length - 1] + extra * decay[typical, -1]
    next_morning = (morning[typical] + extra)[np.roll(np.arange(len(typical)), -1)]
    writer.require("day_to_day", name, next_morning - evening, lower=0.0, periods=each_day)

    is_first = (writer.every % length == 0).astype(float)
    before: Linear = morning[day_of] * is_first + flows.level[site.before] * (1 - is_first)
    return before


def _charge_or_discharge(
    writer: Writer, site: Site, storage: Storage, flows: StorageFlows, periods: Indices, ceiling: Ceiling
) -> None:
    name = storage.name
    most_in, most_out = (ceiling.on_flow(name, most[periods] * KW) / KW for most in most_power(site, storage))
    charging = writer.variable("charging", name, 1.0, integer=True, periods=periods)
    writer.require("may_charge", name, flows.charge[periods] - charging * most_in, periods=periods)
    excess = flows.discharge[periods] + charging * most_out
    writer.require("may_discharge", name, excess, upper=most_out, periods=periods)


def turnover_within_capacity(writer: Writer, site: Site, storage: Storage, flows: StorageFlows) -> None:
    """What is left of charging or discharging without its binary: the two together move at most the capacity."""
    if storage.wastes_by_cycling:
        moved = flows.charge * storage.charge_efficiency + flows.discharge * (1 / storage.discharge_efficiency)
        writer.require("turnover", storage.name, moved * (site.steps / HOUR) - flows.built.total)
