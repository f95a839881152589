"""The columns and rows of a unit: its load, being on or off, its starts and its ramps."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array
from exergon.planning.ceiling import Ceiling
from exergon.planning.constraints.sizes import KW, Built, add_size, up_to
from exergon.planning.description import Site, Unit
from exergon.planning.program import Linear, Writer

_ROUND_OFF = 1e-9
SLIVER = 1e-4
"""So little of a machine is no machine: two thirds of three, written 0.66667, are two."""


@dataclass(frozen=True)
class UnitFlows:
    built: Built
    inputs: Mapping[str, Linear]
    outputs: Mapping[str, Linear]
    on: Linear | None


def add_unit(writer: Writer, site: Site, unit: Unit, ceiling: Ceiling) -> UnitFlows:
    built = add_size(writer, site, unit, ceiling)
    on, online = None, built.total
    if unit.is_committed:
        on = _add_on(writer, site, unit, built)
        online = _capacity_online(writer, unit, built, on)
    if unit.curve:
        assert on is not None
        fuel, outputs = _along_curve(writer, unit, built, on)
    else:
        fuel, outputs = _at_fixed_efficiency(writer, unit, on, online, ceiling)
    made = outputs[unit.outputs[0]]
    writer.pay(made * (unit.running_cost * KW * site.weights))
    if on is not None and (unit.curve or unit.size.count[1] > 1):
        _output_within_availability(writer, unit, built, on, made)
    _ramp_up(writer, site, unit, made, online)
    _ramp_down(writer, site, unit, made, online)
    inputs = {unit.input: fuel} if unit.input else {}
    for carrier, share in unit.auxiliary.items():
        inputs[carrier] = inputs.get(carrier, Linear()) + fuel * share
    return UnitFlows(built, inputs, outputs, on)


def most_flows(unit: Unit, carrier: str) -> tuple[Array, Array]:
    """The kW of a carrier that a unit can take in and give out. They are infinite for a unit with no capacity."""
    nothing = np.zeros(len(unit.availability))
    if unit.curve:
        fuel = unit.curve.input.max(axis=1)
        made = unit.curve.outputs[carrier].max(axis=1) if carrier in unit.outputs else nothing
    else:
        first = unit.efficiencies[unit.outputs[0]]
        fuel = unit.availability / np.where(first > 0, first, np.inf)
        made = fuel * unit.efficiencies.get(carrier, nothing)
    used = fuel * ((unit.input == carrier) + unit.auxiliary.get(carrier, nothing))
    size = unit.size.most / KW
    return used * np.where(used > 0, size, 0.0), made * np.where(made > 0, size, 0.0)


# The load


def _at_fixed_efficiency(
    writer: Writer, unit: Unit, on: Linear | None, online: Linear, ceiling: Ceiling
) -> tuple[Linear, dict[str, Linear]]:
    """The input and the outputs. The variable is what is made above the minimum load, which so needs no row."""
    efficiency = unit.efficiencies[unit.outputs[0]]
    # Of several machines, those that are available can run at full load.
    highest = 1.0 if on is not None and unit.size.count[1] > 1 else unit.availability
    span = np.maximum(highest * (efficiency > 0) - unit.min_load, 0.0)
    if on is not None and not unit.min_load and not unit.size.is_continuous:
        room = on * (ceiling.on_flow(unit.name, unit.size.capacity[1] * span) / KW)
    else:
        with np.errstate(invalid="ignore"):
            room = online * span
    if on is None:
        made = up_to(writer, "output", unit.name, room)
    else:
        made = up_to(writer, "output_above_minimum", unit.name, room) + online * unit.min_load
    fuel = made * (1 / np.where(efficiency > 0, efficiency, 1.0))
    return fuel, {carrier: fuel * each for carrier, each in unit.efficiencies.items()}


def _along_curve(writer: Writer, unit: Unit, built: Built, on: Linear) -> tuple[Linear, dict[str, Linear]]:
    """The input and the outputs. Each stretch of the curve is filled before the next is begun."""
    assert unit.curve
    stretches: list[Linear] = []
    reached = on
    for number in range(1, unit.curve.input.shape[1]):
        if stretches:
            reached = writer.variable(f"reached_{number}", unit.name, unit.size.count[1], integer=True)
            writer.require(f"in_order_{number}", unit.name, reached - stretches[-1])
        stretches.append(up_to(writer, f"stretch_{number}", unit.name, reached))

    def along(flows: Array) -> Linear:
        rises = (filled * rise for filled, rise in zip(stretches, np.diff(flows, axis=1).T, strict=True))
        return sum(rises, on * flows[:, 0]) * built.piece

    return along(unit.curve.input), {carrier: along(flows) for carrier, flows in unit.curve.outputs.items()}


def _lowest_load(unit: Unit) -> Array:
    """As a share of the rated capacity, in each period."""
    return unit.curve.first[:, 0] if unit.curve else np.full(len(unit.availability), unit.min_load)


def _full_load(unit: Unit) -> Array:
    return unit.curve.first[:, -1] if unit.curve else (unit.efficiencies[unit.outputs[0]] > 0).astype(float)


def _output_within_availability(writer: Writer, unit: Unit, built: Built, on: Linear, made: Linear) -> None:
    if (unit.availability < 1).any():
        # For a single machine both say the same, and the solver gets further with the first.
        capacity = on * built.piece if unit.size.count[1] == 1 else built.total
        writer.require("available", unit.name, made - capacity * (unit.availability * _full_load(unit)))


# On and off


def _add_on(writer: Writer, site: Site, unit: Unit, built: Built) -> Linear:
    """How many machines are on."""
    on = writer.variable("on", unit.name, _most_on(unit), integer=True)
    if built.count.terms:
        _on_only_if_built(writer, unit, on, built.count)
    if unit.start_cost or unit.min_up or unit.min_down:
        starts = writer.variable("start", unit.name, unit.size.count[1])
        writer.pay(starts * (unit.start_cost * site.weights / site.steps))
        stops = starts - on + on_before(site, unit, on, built.count)
        _every_start_counted(writer, unit, stops)
        _minimum_up_time(writer, site, unit, on, starts)
        _minimum_down_time(writer, site, unit, built.count - on, stops)
    return on


def _most_on(unit: Unit) -> Array:
    """Availability counts whole machines. What is left over is a machine that cannot reach its full load."""
    available = unit.availability * unit.size.count[1]
    machines = np.maximum(np.ceil(available - SLIVER), available > 0)
    lowest = _lowest_load(unit)
    above_minimum = np.floor(available * _full_load(unit) / np.where(lowest > 0, lowest, 1.0) + _ROUND_OFF)
    return np.where(lowest > 0, np.minimum(machines, above_minimum), machines)


def _on_only_if_built(writer: Writer, unit: Unit, on: Linear, count: Linear) -> None:
    writer.require("built_to_run", unit.name, on - count)
    partly = np.flatnonzero((unit.availability > SLIVER) & (unit.availability < 1))
    if unit.size.count[1] > 1 and partly.size:
        beyond = on - count * unit.availability
        writer.require("available_to_run", unit.name, beyond[partly], upper=1 - SLIVER, periods=partly)


def _capacity_online(writer: Writer, unit: Unit, built: Built, on: Linear) -> Linear:
    """The capacity of the machines that are on. If the planner chooses it, that is a product of two variables."""
    if not unit.size.is_continuous:
        return on * built.piece
    online = up_to(writer, "online", unit.name, built.total)
    writer.require("online_if_on", unit.name, online - on * built.piece)
    writer.require("all_online", unit.name, built.total - online + on * built.piece, upper=built.piece)
    return online


def on_before(site: Site, unit: Unit, on: Linear, count: Linear) -> Linear:
    """How many machines were on in the period before. ``count`` is how many are built."""
    return on[site.before] * site.has_past + count * ((1 - site.has_past) * unit.initially_on)


def _every_start_counted(writer: Writer, unit: Unit, stops: Linear) -> None:
    writer.require("starts", unit.name, stops * -1.0)


def _minimum_up_time(writer: Writer, site: Site, unit: Unit, on: Linear, starts: Linear) -> None:
    """What has started lately is still on, in the tight form of Rajan and Takriti (2005)."""
    if unit.min_up:
        writer.require("min_up", unit.name, _lately(site, starts, unit.min_up) - on)


def _minimum_down_time(writer: Writer, site: Site, unit: Unit, off: Linear, stops: Linear) -> None:
    if unit.min_down:
        writer.require("min_down", unit.name, _lately(site, stops, unit.min_down) - off)


def _lately(site: Site, series: Linear, span: float) -> Linear:
    """The sum over each period and those that began less than ``span`` seconds before it."""
    total, periods = series, np.arange(len(site))
    elapsed, counts = np.zeros(len(site)), np.ones(len(site))
    for _ in range((site.cycle or len(site)) - 1):
        counts, periods = counts * site.has_past[periods], site.before[periods]
        elapsed = elapsed + site.steps[periods]
        counts = counts * (elapsed < span * (1 - _ROUND_OFF))
        if not counts.any():
            break
        total = total + series[periods] * counts
    return total


# Ramps. However slow they are, a machine can start to its lowest load and stop from it.


def _ramp_up(writer: Writer, site: Site, unit: Unit, made: Linear, online: Linear) -> None:
    """A unit that is off before the horizon rises from nothing. One that is on may have had any load."""
    periods = np.flatnonzero(site.has_past) if unit.initially_on else writer.every
    if math.isinf(unit.ramp_up) or not periods.size:
        return
    step = unit.ramp_up * site.steps
    rise = made - made[site.before] * site.has_past
    started = online - online[site.before] * site.has_past
    excess = rise - online * step - started * _jump(site, unit, step)
    writer.require("ramp_up", unit.name, excess[periods], periods=periods)


def _ramp_down(writer: Writer, site: Site, unit: Unit, made: Linear, online: Linear) -> None:
    periods = np.flatnonzero(site.has_past)
    if math.isinf(unit.ramp_down) or not periods.size:
        return
    step = unit.ramp_down * site.steps
    fall = made[site.before] - made
    stopped = online[site.before] - online
    excess = fall - online[site.before] * step - stopped * _jump(site, unit, step, stopping=True)
    writer.require("ramp_down", unit.name, excess[periods], periods=periods)


def _jump(site: Site, unit: Unit, step: Array, stopping: bool = False) -> Array:
    """By how much the lowest load is more than one step of the ramp."""
    lowest = _lowest_load(unit)
    return np.maximum((lowest[site.before] if stopping else lowest) - step, 0.0)
