"""A unit's constraints: being on or off, its load and its ramps."""

from __future__ import annotations

import math

import numpy as np

from exergon.planning.bounds import SLIVER
from exergon.planning.constraints.shared import capacity_only_if_bought
from exergon.planning.constraints.unit_rules import a_mix_of_the_corners, on_when_it_must_run, production_within_limits
from exergon.planning.description import Site, Unit
from exergon.planning.program import KW, ROUND_OFF, Linear, Writer
from exergon.planning.state import Switch
from exergon.planning.variables.units import UnitVariables, on_at_the_outset, on_before


def constrain_unit(writer: Writer, site: Site, unit: Unit, variables: UnitVariables) -> None:
    capacity_only_if_bought(writer, unit, variables.size)
    for constraint in (
        on_only_if_built,
        on_only_if_available,
        every_start_counted,
        minimum_up_time,
        minimum_down_time,
        all_online_or_none,
        load_within_capacity,
        stretches_filled_in_order,
        output_within_availability,
        ramp_up,
        ramp_down,
        on_when_it_must_run,
        production_within_limits,
        a_mix_of_the_corners,
    ):
        constraint(writer, site, unit, variables)


# On and off


def on_only_if_built(writer: Writer, site: Site, unit: Unit, variables: UnitVariables) -> None:
    if variables.on is not None and unit.size.is_counted:
        writer.require("built_to_run", unit.name, variables.on - variables.size.count)


def on_only_if_available(writer: Writer, site: Site, unit: Unit, variables: UnitVariables) -> None:
    """At most the available share of the machines, rounded up. Where their count is given, a bound sees to this."""
    if variables.on is None or not unit.size.is_counted or unit.size.max_count == 1:
        return
    partly = np.flatnonzero((unit.availability > SLIVER) & (unit.availability < 1))
    if partly.size:
        beyond = variables.on - variables.size.count * unit.availability
        writer.require(
            "available_to_run", unit.name, beyond[partly], upper=1 - SLIVER, periods=partly, rule="availability"
        )


def every_start_counted(writer: Writer, site: Site, unit: Unit, variables: UnitVariables) -> None:
    """With fewer starts than there are, the stops would be negative."""
    if variables.starts is not None:
        writer.require("starts", unit.name, -_stops(site, unit, variables))


def minimum_up_time(writer: Writer, site: Site, unit: Unit, variables: UnitVariables) -> None:
    """What has started lately is still on, in the tight form of Rajan and Takriti (2005)."""
    if unit.min_up and variables.on is not None and variables.starts is not None:
        started = _lately(site, variables.starts, unit.min_up)
        started = started + _lately_before(site, unit.past.starts, variables.size.count, unit.min_up)
        writer.require("min_up", unit.name, started - variables.on, rule="min_up")


def minimum_down_time(writer: Writer, site: Site, unit: Unit, variables: UnitVariables) -> None:
    """What has stopped lately is still off."""
    if unit.min_down and variables.on is not None:
        stopped = _lately(site, _stops(site, unit, variables), unit.min_down)
        stopped = stopped + _lately_before(site, unit.past.stops, variables.size.count, unit.min_down)
        off = variables.size.count - variables.on
        writer.require("min_down", unit.name, stopped - off, rule="min_down")


def all_online_or_none(writer: Writer, site: Site, unit: Unit, variables: UnitVariables) -> None:
    """Where the planner chooses the capacity: online = capacity · on, in linear form."""
    if variables.on is None or not unit.size.is_continuous:
        return
    online, capacity, largest = variables.online, variables.size.total, variables.size.piece
    writer.require("most_online", unit.name, online - capacity)
    writer.require("online_if_on", unit.name, online - variables.on * largest)
    writer.require("all_online", unit.name, capacity - online + variables.on * largest, upper=largest)


def _stops(site: Site, unit: Unit, variables: UnitVariables) -> Linear:
    on, starts = variables.on, variables.starts
    assert on is not None and starts is not None
    return starts - on + on_before(site, unit, on, variables.size.count)


def _lately(site: Site, series: Linear, span: float) -> Linear:
    """The sum over each period and those that began less than ``span`` seconds before it."""
    total = series
    earlier = np.arange(len(site))
    elapsed = np.zeros(len(site))
    is_recent = np.ones(len(site))
    for _ in range((site.cycle or len(site)) - 1):
        is_recent = is_recent * site.has_past[earlier]
        earlier = site.before[earlier]
        elapsed = elapsed + site.steps[earlier]
        is_recent = is_recent * (elapsed < span * (1 - ROUND_OFF))
        if not is_recent.any():
            break
        total = total + series[earlier] * is_recent
    return total


def _lately_before(site: Site, switches: tuple[Switch, ...], count: Linear, span: float) -> Linear:
    """The machines that switched before the horizon, and less than ``span`` seconds before each period."""
    total = Linear()
    if site.cycle:  # a typical day follows only itself
        return total
    for switch in switches:
        elapsed = switch.ago + np.cumsum(site.steps) - site.steps
        machines = count if switch.machines is None else Linear(constant=float(switch.machines))
        total = total + machines * (elapsed < span * (1 - ROUND_OFF)).astype(float)
    return total


# The load


def load_within_capacity(writer: Writer, site: Site, unit: Unit, variables: UnitVariables) -> None:
    """Where the room is a number, the variable's bound sees to this."""
    load = variables.load
    if load and load.room.terms:
        writer.require(f"most_{load.kind}", unit.name, load.above_minimum - load.room)


def stretches_filled_in_order(writer: Writer, site: Site, unit: Unit, variables: UnitVariables) -> None:
    """Each stretch of a curve is filled before the next is begun."""
    previous = None
    for number, stretch in enumerate(variables.stretches, start=1):
        if previous is not None:
            writer.require(f"in_order_{number}", unit.name, stretch.reached - previous.filled)
        writer.require(f"most_stretch_{number}", unit.name, stretch.filled - stretch.reached)
        previous = stretch


def output_within_availability(writer: Writer, site: Site, unit: Unit, variables: UnitVariables) -> None:
    """For a curve, and for several machines that are on or off. Other units have it in the room for their load."""
    on, size = variables.on, variables.size
    if on is None or not (unit.curve or unit.size.max_count > 1) or (unit.availability >= 1).all():
        return
    # For a single machine both say the same, and the solver gets further with the first.
    capacity = on * size.piece if unit.size.max_count == 1 else size.total
    beyond = variables.made - capacity * (unit.availability * unit.full_load)
    writer.require("available", unit.name, beyond, rule="availability")


# Ramps. However slow they are, a machine can start to its lowest load and stop from it: that is the jump.


def ramp_up(writer: Writer, site: Site, unit: Unit, variables: UnitVariables) -> None:
    """A unit that is off before the horizon rises from nothing. One that is on may have had any load, unless told."""
    is_free_at_first = unit.initially_on and unit.past.output is None
    periods = np.flatnonzero(site.has_past) if is_free_at_first else writer.every
    if math.isinf(unit.ramp_up) or not periods.size:
        return
    made_before, online_before = _before(site, unit, variables)
    step = unit.ramp_up * site.steps
    jump = np.maximum(unit.lowest_load - step, 0.0)
    rise = variables.made - made_before
    started = variables.online - online_before
    excess = rise - variables.online * step - started * jump
    writer.require("ramp_up", unit.name, excess[periods], periods=periods, rule="ramp_up")


def ramp_down(writer: Writer, site: Site, unit: Unit, variables: UnitVariables) -> None:
    periods = np.flatnonzero(site.has_past) if unit.past.output is None else writer.every
    if math.isinf(unit.ramp_down) or not periods.size:
        return
    made_before, online_before = _before(site, unit, variables)
    step = unit.ramp_down * site.steps
    lowest_before = np.where(site.has_past, unit.lowest_load[site.before], unit.lowest_load)
    jump = np.maximum(lowest_before - step, 0.0)
    fall = made_before - variables.made
    stopped = online_before - variables.online
    excess = fall - online_before * step - stopped * jump
    writer.require("ramp_down", unit.name, excess[periods], periods=periods, rule="ramp_down")


def _before(site: Site, unit: Unit, variables: UnitVariables) -> tuple[Linear, Linear]:
    """What was made in the period before, and the capacity that was online."""
    made = variables.made[site.before] * site.has_past
    online = variables.online[site.before] * site.has_past
    if unit.past.output is None:
        return made, online
    size, is_first = variables.size, 1 - site.has_past
    if variables.on is None:
        online_at_first = size.total
    elif unit.size.is_continuous:
        online_at_first = size.total * float(unit.initially_on)
    else:
        online_at_first = on_at_the_outset(unit, size.count) * size.piece
    return made + is_first * (unit.past.output / KW), online + online_at_first * is_first
