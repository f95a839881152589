"""A storage's constraints: its power, its content, and that content from one typical day to the next."""

from __future__ import annotations

import math

import numpy as np

from exergon.arrays import Array
from exergon.measures import HOUR
from exergon.planning.constraints.shared import capacity_only_if_bought, only_while_inward, only_while_outward
from exergon.planning.description import Site, Storage
from exergon.planning.program import KW, KWH, Linear, Writer
from exergon.planning.state import Level
from exergon.planning.variables.storages import StorageVariables


def constrain_storage(writer: Writer, site: Site, storage: Storage, variables: StorageVariables) -> None:
    capacity_only_if_bought(writer, storage, variables.size)
    for constraint in (
        power_within_size,
        flows_within_chosen_power,
        level_within_capacity,
        level_above_minimum,
        fullest_day_within_capacity,
        each_day_begins_as_the_last_ended,
        content_balance,
        initial_level_within_capacity,
        final_level_reached,
        charge_or_discharge,
    ):
        constraint(writer, site, storage, variables)


def power_within_size(writer: Writer, site: Site, storage: Storage, variables: StorageVariables) -> None:
    """Where the size is given, the variables' bounds see to this."""
    size = variables.size
    for way, flow, power in (
        ("charge", variables.charge, storage.charge_power),
        ("discharge", variables.discharge - variables.charge, storage.discharge_power),
    ):
        if storage.duration and storage.size.is_open:
            writer.require(f"{way}_duration", storage.name, flow - size.total * (HOUR / storage.duration))
        if math.isfinite(power) and storage.size.is_counted and not storage.open_power:
            writer.require(f"{way}_power", storage.name, flow - size.count * (power / KW))


def flows_within_chosen_power(writer: Writer, site: Site, storage: Storage, variables: StorageVariables) -> None:
    """The least power holds only if the storage is built."""
    if storage.open_power is None or variables.power is None:
        return
    writer.require("charge_within_power", storage.name, variables.charge - variables.power)
    discharge = variables.discharge if storage.has_two_flows else -variables.charge
    writer.require("discharge_within_power", storage.name, discharge - variables.power)
    if least := storage.open_power.min_capacity / KW:
        lacking = variables.size.count * least - variables.power
        writer.require("power_at_least", storage.name, lacking, periods=writer.once)


def level_within_capacity(writer: Writer, site: Site, storage: Storage, variables: StorageVariables) -> None:
    """Where the size is given, the variable's bound sees to this."""
    if storage.size.is_open:
        writer.require("most_level", storage.name, variables.level - variables.size.total)


def level_above_minimum(writer: Writer, site: Site, storage: Storage, variables: StorageVariables) -> None:
    if storage.min_level:
        lacking = variables.size.total * storage.min_level - variables.level
        writer.require("min_level", storage.name, lacking, rule="min_level")


def fullest_day_within_capacity(writer: Writer, site: Site, storage: Storage, variables: StorageVariables) -> None:
    """Of the real days that a typical one stands for."""
    carried = variables.carried
    if carried is None:
        return
    typical = np.array(site.days)
    each_real_day = writer.once.repeat(len(typical))
    beyond = carried.extra - carried.most_extra[typical]
    writer.require("extra_within_most", storage.name, beyond, periods=each_real_day)
    day_of_period = writer.every // site.cycle
    fullest = variables.level + carried.most_extra[day_of_period] * _kept_since_morning(site, storage).ravel()
    writer.require("fullest_day", storage.name, fullest - variables.size.total)


def each_day_begins_as_the_last_ended(
    writer: Writer, site: Site, storage: Storage, variables: StorageVariables
) -> None:
    """Of the real days, where typical ones stand for them. The first follows the last, or has its own level."""
    carried = variables.carried
    if carried is None:
        return
    typical = np.array(site.days)
    evening = _evenings(site, storage, variables)
    if storage.initial_level:
        is_last = (np.arange(len(typical)) == len(typical) - 1).astype(float)
        evening = evening * (1 - is_last) + _content(storage.initial_level, variables) * is_last
    morning = carried.morning[typical] + carried.extra
    next_day = np.roll(np.arange(len(typical)), -1)
    each_real_day = writer.once.repeat(len(typical))
    writer.require("day_to_day", storage.name, morning[next_day] - evening, lower=0.0, periods=each_real_day)


def content_balance(writer: Writer, site: Site, storage: Storage, variables: StorageVariables) -> None:
    before = variables.level[site.before]
    if variables.carried:
        day_of_period = writer.every // site.cycle
        is_first = (writer.every % site.cycle == 0).astype(float)
        before = variables.carried.morning[day_of_period] * is_first + before * (1 - is_first)
    elif storage.initial_level:
        before = before * site.has_past + _content(storage.initial_level, variables) * (1 - site.has_past)
    gain = _put_in(storage, variables) - _taken_out(storage, variables)
    expected = before * _kept(site, storage) + gain * (site.steps / HOUR)
    writer.require("content", storage.name, variables.level - expected, lower=0.0)


def initial_level_within_capacity(writer: Writer, site: Site, storage: Storage, variables: StorageVariables) -> None:
    """Where the planner chooses the size."""
    if storage.initial_level and storage.size.is_open:
        beyond = _content(storage.initial_level, variables) - variables.size.total
        writer.require("initial_level", storage.name, beyond, periods=writer.once, rule="initial_level")


def final_level_reached(writer: Writer, site: Site, storage: Storage, variables: StorageVariables) -> None:
    if storage.final_level is None:
        return
    if variables.carried:
        periods, level = writer.once, _evenings(site, storage, variables)[np.array([-1])]
    else:
        periods = writer.every[-1:]
        level = variables.level[periods]
    lacking = _content(storage.final_level, variables) - level
    writer.require("final_level", storage.name, lacking, periods=periods, rule="final_level")


def charge_or_discharge(writer: Writer, site: Site, storage: Storage, variables: StorageVariables) -> None:
    """Doing both at once would be a way to waste the carrier."""
    if variables.direction:
        only_while_inward(writer, "may_charge", storage.name, variables.charge, variables.direction)
        only_while_outward(writer, "may_discharge", storage.name, variables.discharge, variables.direction)


def turnover_within_capacity(writer: Writer, site: Site, storage: Storage, variables: StorageVariables) -> None:
    """What is left of charging or discharging without its binary: the two together move at most the capacity."""
    if storage.has_two_flows:
        moved = _put_in(storage, variables) + _taken_out(storage, variables)
        writer.require("turnover", storage.name, moved * (site.steps / HOUR) - variables.size.total)


def _content(level: Level, variables: StorageVariables) -> Linear:
    return variables.size.total * level.share + level.energy / KWH


def _evenings(site: Site, storage: Storage, variables: StorageVariables) -> Linear:
    """The level after each real day, where typical ones stand for them."""
    assert variables.carried is not None
    typical = np.array(site.days)
    last_period = (typical + 1) * site.cycle - 1
    kept: Array = _kept_since_morning(site, storage)[typical, -1]
    return variables.level[last_period] + variables.carried.extra * kept


def _put_in(storage: Storage, variables: StorageVariables) -> Linear:
    return variables.charge * storage.charge_efficiency


def _taken_out(storage: Storage, variables: StorageVariables) -> Linear:
    return variables.discharge * (1 / storage.discharge_efficiency)


def _kept(site: Site, storage: Storage) -> Array:
    """The share of the content that outlasts each period."""
    return np.asarray((1 - storage.loss) ** (site.steps / HOUR))


def _kept_since_morning(site: Site, storage: Storage) -> Array:
    """Typical days × their periods."""
    return _kept(site, storage).reshape(-1, site.cycle).cumprod(axis=1)
