"""The rows and columns of units and storages. The program is in kW, kWh, hours and currency."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from exergon.costing.ledger import Array
from exergon.measures import HOUR
from exergon.operation.hub import Hub, Indices, Size, Storage, Unit
from exergon.operation.program import WHOLE, Linear, Writer

KW, KWH = 1e3, 1e3 * HOUR
_TIE_BREAK = 1e-6
"""Per kWh charged: where wasting energy in a storage would cost nothing, this keeps the solver from it."""


@dataclass(frozen=True)
class Built:
    total: Linear
    count: Linear


@dataclass(frozen=True)
class UnitFlows:
    built: Built
    inputs: Mapping[str, Linear]
    outputs: Mapping[str, Linear]
    on: Linear | None


@dataclass(frozen=True)
class StorageFlows:
    built: Built
    charge: Linear
    discharge: Linear
    level: Linear


def _built(writer: Writer, hub: Hub, name: str, size: Size, scale: float) -> Built:
    (low, high), seconds = (end / scale for end in size.capacity), float(hub.weights.sum())
    if not size.is_open:
        return Built(Linear((), size.most / scale), Linear((), size.count[1]))
    count = Linear((), 1.0)
    if size.count[0] < size.count[1]:
        count = writer.variable("count", name, size.count[1], size.count[0], integer=True, periods=writer.once)
    total = count * high
    if size.is_continuous:
        total = writer.variable("capacity", name, high, low * size.count[0], periods=writer.once)
        if count.terms:
            writer.require("built_at_most", name, total - count * high, periods=writer.once)
            writer.require("built_at_least", name, count * low - total, periods=writer.once)
    writer.pay((count * size.per_piece + total * (size.per_capacity * scale)) * seconds)
    return Built(total, count)


def _up_to(writer: Writer, kind: str, name: str, most: Linear, periods: Indices | None = None) -> Linear:
    """A variable below ``most``, which is only a bound if that is a number."""
    if not most.terms:
        return writer.variable(kind, name, np.nan_to_num(most.constant, nan=0.0, posinf=np.inf), periods=periods)
    variable = writer.variable(kind, name, periods=periods)
    writer.require(f"most_{kind}", name, variable - most)
    return variable


def add_unit(writer: Writer, hub: Hub, unit: Unit) -> UnitFlows:
    built = _built(writer, hub, unit.name, unit.size, KW)
    on, online = _commitment(writer, hub, unit, built) if unit.is_committed else (None, built.total)
    if unit.curve:
        assert on is not None
        fuel, outputs = _along_curve(writer, unit, on)
    else:
        efficiency = next(iter(unit.efficiencies.values()))
        # Above the minimum load, so that this needs no row of its own.
        with np.errstate(invalid="ignore"):
            room = online * np.maximum(unit.availability * (efficiency > 0) - unit.min_load, 0.0)
        made = _up_to(writer, "output_above_minimum" if on else "output", unit.name, room)
        made = made + online * unit.min_load if on else made
        fuel = made * (1 / np.where(efficiency > 0, efficiency, 1.0))
        outputs = {carrier: fuel * each for carrier, each in unit.efficiencies.items()}
    first = outputs[unit.outputs[0]]
    writer.pay(first * (unit.running_cost * KW * hub.weights))
    _ramps(writer, hub, unit, first, online)
    inputs = {unit.input: fuel} if unit.input else {}
    for carrier, share in unit.auxiliary.items():
        inputs[carrier] = inputs.get(carrier, Linear()) + fuel * share
    return UnitFlows(built, inputs, outputs, on)


def _lowest_load(unit: Unit) -> Array | float:
    return unit.curve.first[:, 0] if unit.curve else unit.min_load


def _commitment(writer: Writer, hub: Hub, unit: Unit, built: Built) -> tuple[Linear, Linear]:
    """How many pieces are on, and their capacity."""
    name, size, piece = unit.name, unit.size, unit.size.capacity[1] / KW
    if unit.curve:
        runs = unit.availability * unit.curve.first[:, -1] >= unit.curve.first[:, 0] * (1 - 1e-9)
    else:
        runs = (unit.availability >= unit.min_load) & (next(iter(unit.efficiencies.values())) > 0)
    on = writer.variable("on", name, np.where(runs, float(size.count[1]), 0.0), integer=True)
    if built.count.terms:
        writer.require("built_to_run", name, on - built.count)
    if unit.start_cost or unit.min_up or unit.min_down:
        _starts(writer, hub, unit, on, built.count)
    if not size.is_continuous:
        return on, on * piece
    online = _up_to(writer, "online", name, built.total)
    writer.require("online_if_on", name, online - on * piece)
    writer.require("all_online", name, built.total - online + on * piece, upper=piece)
    return on, online


def earlier(hub: Hub, unit: Unit, on: Linear) -> Linear:
    """How many pieces were on in the period before."""
    return on[hub.before] * hub.has_past + (1 - hub.has_past) * (unit.size.count[1] * unit.initially_on)


def _within(hub: Hub, series: Linear, span: float) -> Linear:
    """The sum over each period and those that began less than ``span`` seconds before it."""
    total, periods, elapsed, counts = series, np.arange(len(hub)), np.zeros(len(hub)), np.ones(len(hub))
    for _ in range((hub.cycle or len(hub)) - 1):
        counts, periods = counts * hub.has_past[periods], hub.before[periods]
        elapsed = elapsed + hub.steps[periods]
        counts = counts * (elapsed < span * (1 - 1e-9))
        if not counts.any():
            break
        total = total + series[periods] * counts
    return total


def _starts(writer: Writer, hub: Hub, unit: Unit, on: Linear, count: Linear) -> None:
    """Minimum up and down times in the tight form of Rajan and Takriti (2005)."""
    starts = writer.variable("start", unit.name, unit.size.count[1])
    stops = starts - on + earlier(hub, unit, on)
    writer.require("starts", unit.name, stops * -1.0)
    writer.pay(starts * (unit.start_cost * hub.weights / hub.steps))
    if unit.min_up:
        writer.require("min_up", unit.name, _within(hub, starts, unit.min_up) - on)
    if unit.min_down:
        writer.require("min_down", unit.name, _within(hub, stops, unit.min_down) + on - count)


def _along_curve(writer: Writer, unit: Unit, on: Linear) -> tuple[Linear, dict[str, Linear]]:
    """Each stretch of the curve is filled before the next is begun."""
    assert unit.curve
    curve, piece, pieces = unit.curve, unit.size.capacity[1] / KW, unit.size.count[1]
    stretches: list[Linear] = []
    reached = on
    for number in range(1, curve.input.shape[1]):
        if stretches:
            reached = writer.variable(f"reached_{number}", unit.name, pieces, integer=True)
            writer.require(f"in_order_{number}", unit.name, reached - stretches[-1])
        stretches.append(_up_to(writer, f"stretch_{number}", unit.name, reached))

    def along(flows: Array) -> Linear:
        rises = (filled * rise for filled, rise in zip(stretches, np.diff(flows, axis=1).T, strict=True))
        return sum(rises, on * flows[:, 0]) * piece

    if (unit.availability < 1).any():
        most = on * (piece * unit.availability * curve.first[:, -1])
        writer.require("available", unit.name, along(curve.first) - most)
    return along(curve.input), {carrier: along(flows) for carrier, flows in curve.outputs.items()}


def _ramps(writer: Writer, hub: Hub, unit: Unit, made: Linear, online: Linear) -> None:
    """However slow its ramp, a unit can start to its lowest load and stop from it."""
    periods = np.flatnonzero(hub.has_past)
    now, then = writer.every, hub.before
    for kind, ramp, high, low in (("ramp_up", unit.ramp_up, now, then), ("ramp_down", unit.ramp_down, then, now)):
        if math.isfinite(ramp) and periods.size:
            step = ramp * hub.steps
            jump = np.maximum(np.broadcast_to(_lowest_load(unit), len(hub))[high] - step, 0.0)
            excess = made[high] - made[low] - online[high] * step - (online[high] - online[low]) * jump
            writer.require(kind, unit.name, excess[periods], periods=periods)


def most_power(hub: Hub, storage: Storage) -> tuple[Array, Array]:
    """The kW that can be charged and discharged in each period."""
    most, pieces = storage.size.most / KW, max(storage.size.count[1], 1)
    tied = most / storage.duration if storage.duration else math.inf
    return (
        np.minimum(min(storage.charge_power / KW * pieces, tied), most / hub.steps / storage.charge_efficiency),
        np.minimum(min(storage.discharge_power / KW * pieces, tied), most / hub.steps),
    )


def add_storage(writer: Writer, hub: Hub, storage: Storage, guarded: Indices) -> StorageFlows:
    """In the ``guarded`` periods a binary keeps it from charging and discharging at once."""
    name, hours = storage.name, hub.steps / HOUR
    built = _built(writer, hub, name, storage.size, KWH)
    most_in, most_out = most_power(hub, storage)
    if storage.wastes_by_cycling:
        charge, discharge = writer.variable("charge", name, most_in), writer.variable("discharge", name, most_out)
        writer.pay(charge * (_TIE_BREAK * hub.weights / HOUR))
    else:
        charge, discharge = writer.variable("net_charge", name, most_in, -most_out), Linear()
    for way, flow, power in (
        ("charge", charge, storage.charge_power),
        ("discharge", discharge - charge, storage.discharge_power),
    ):
        if storage.duration and built.total.terms:
            writer.require(f"{way}_duration", name, flow - built.total * (HOUR / storage.duration))
        if math.isfinite(power) and built.count.terms:
            writer.require(f"{way}_power", name, flow - built.count * (power / KW))
    # The last level is also the first, and so belongs to no one stretch of the horizon.
    level = _up_to(writer, "level", name, built.total, np.append(writer.every[:-1], WHOLE))
    if storage.min_level:
        writer.require("min_level", name, built.total * storage.min_level - level)
    gained = (charge * storage.charge_efficiency - discharge * (1 / storage.discharge_efficiency)) * hours
    writer.require("content", name, level - level[hub.before] * (1 - storage.loss) ** hours - gained, lower=0.0)
    if storage.wastes_by_cycling and guarded.size:
        charging = writer.variable("charging", name, 1.0, integer=True, periods=guarded)
        writer.require("may_charge", name, charge[guarded] - charging * most_in[guarded], periods=guarded)
        excess = discharge[guarded] + charging * most_out[guarded]
        writer.require("may_discharge", name, excess, upper=most_out[guarded], periods=guarded)
    return StorageFlows(built, charge, discharge, level)
