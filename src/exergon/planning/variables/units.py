"""A unit's variables: how many machines are on, their starts, and their load."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array
from exergon.planning.bounds import most_on
from exergon.planning.ceiling import Ceiling
from exergon.planning.description import Site, Unit
from exergon.planning.program import KW, Linear, Writer
from exergon.planning.unit_rules import Region
from exergon.planning.variables.shared import SizeVariables, add_limited, add_size
from exergon.thermo.performance import Curve


@dataclass(frozen=True)
class Load:
    """Of a unit with fixed efficiencies: what it makes above its minimum load, and the ``room`` for that."""

    kind: str
    above_minimum: Linear
    room: Linear


@dataclass(frozen=True)
class Stretch:
    """Between two loads of a curve: how many machines have ``reached`` it, and how many times it is ``filled``."""

    reached: Linear
    filled: Linear


@dataclass(frozen=True)
class UnitVariables:
    size: SizeVariables
    on: Linear | None
    """How many machines are on; None where that does not matter."""
    starts: Linear | None
    online: Linear
    """The capacity of the machines that are on."""
    load: Load | None
    stretches: tuple[Stretch, ...]
    """In place of the ``load``, for a unit on a curve."""
    inputs: Mapping[str, Linear]
    outputs: Mapping[str, Linear]
    corners: tuple[Linear, ...] = ()
    """In place of the ``load``, for a unit with a region: the weight of each corner, in machines."""

    @property
    def made(self) -> Linear:
        """The first output."""
        return next(iter(self.outputs.values()))


def add_unit(writer: Writer, site: Site, unit: Unit, ceiling: Ceiling) -> UnitVariables:
    size = add_size(writer, site, unit, ceiling)
    on, starts = None, None
    if unit.is_committed:
        on = _add_on(writer, unit)
        if unit.counts_starts:
            starts = writer.variable("start", unit.name, unit.size.max_count)
    online = _add_online(writer, unit, size, on)

    load = None
    stretches: tuple[Stretch, ...] = ()
    corners: tuple[Linear, ...] = ()
    if isinstance(unit.curve, Region):
        count = unit.curve.input.shape[1]
        corners = tuple(writer.variable(f"corner_{number + 1}", unit.name) for number in range(count))
        fuel = _mixed(unit.curve.input, corners) * size.piece
        outputs = {carrier: _mixed(flows, corners) * size.piece for carrier, flows in unit.curve.outputs.items()}
    elif unit.curve:
        assert on is not None
        stretches = _add_stretches(writer, unit, unit.curve, on)
        fuel = _along_curve(unit.curve.input, on, stretches) * size.piece
        outputs = {c: _along_curve(flows, on, stretches) * size.piece for c, flows in unit.curve.outputs.items()}
    else:
        load = _add_load(writer, unit, on, online, ceiling)
        made = load.above_minimum if on is None else load.above_minimum + online * unit.min_load
        fuel = made * (1 / np.where(unit.first_efficiency > 0, unit.first_efficiency, 1.0))
        outputs = {carrier: fuel * efficiency for carrier, efficiency in unit.efficiencies.items()}
    return UnitVariables(size, on, starts, online, load, stretches, _inputs(unit, fuel), outputs, corners)


def on_before(site: Site, unit: Unit, on: Linear, count: Linear) -> Linear:
    """How many machines were on in the period before. ``count`` is how many are built."""
    return on[site.before] * site.has_past + on_at_the_outset(unit, count) * (1 - site.has_past)


def on_at_the_outset(unit: Unit, count: Linear) -> Linear:
    """How many machines were on before the first period."""
    machines = count if unit.past.machines is None else Linear(constant=float(unit.past.machines))
    return machines * float(unit.initially_on)


def _add_on(writer: Writer, unit: Unit) -> Linear:
    on = writer.variable("on", unit.name, most_on(unit), integer=True)
    if (unit.availability < 1).any():
        writer.blame("availability", unit.name, on, upper=unit.size.max_count)
    if unit.min_load or unit.curve:  # a part of a machine could run at any load
        lowest_load = "region" if isinstance(unit.curve, Region) else "min_load" if unit.min_load else "part_load"
        writer.blame(lowest_load, unit.name, on, upper=None)
    return on


def _add_online(writer: Writer, unit: Unit, size: SizeVariables, on: Linear | None) -> Linear:
    if on is None:
        return size.total
    if unit.size.is_continuous:  # a product of two variables, which needs a third
        return writer.variable("online", unit.name)
    return on * size.piece


def _add_load(writer: Writer, unit: Unit, on: Linear | None, online: Linear, ceiling: Ceiling) -> Load:
    """The variable is what is made above the minimum load, which so needs no constraint."""
    # Of several machines, those that are available can run at full load.
    highest = 1.0 if on is not None and unit.size.max_count > 1 else unit.availability
    span = np.maximum(highest * unit.full_load - unit.min_load, 0.0)
    if on is not None and not unit.min_load and not unit.size.is_continuous:
        # With no minimum load, the capacity may be one that is meant as no limit.
        room = on * (ceiling.on_flow(unit.name, unit.size.max_capacity * span) / KW)
    else:
        with np.errstate(invalid="ignore"):
            room = online * span
    kind = "output" if on is None else "output_above_minimum"
    above_minimum = add_limited(writer, kind, unit.name, room)
    if not room.terms and (unit.availability < 1).any():
        writer.blame("availability", unit.name, above_minimum, upper=unit.size.most / KW)
    return Load(kind, above_minimum, room)


def _add_stretches(writer: Writer, unit: Unit, curve: Curve, on: Linear) -> tuple[Stretch, ...]:
    stretches = []
    reached = on
    for number in range(1, curve.input.shape[1]):
        if number > 1:
            reached = writer.variable(f"reached_{number}", unit.name, unit.size.max_count, integer=True)
        filled = writer.variable(f"stretch_{number}", unit.name)
        stretches.append(Stretch(reached, filled))
    return tuple(stretches)


def _along_curve(flows: Array, on: Linear, stretches: tuple[Stretch, ...]) -> Linear:
    """One of a curve's flows, per unit of a machine's capacity: that at the lowest load, and each stretch's rise."""
    flow = on * flows[:, 0]
    for stretch, rise in zip(stretches, np.diff(flows, axis=1).T, strict=True):
        flow = flow + stretch.filled * rise
    return flow


def _mixed(flows: Array, corners: tuple[Linear, ...]) -> Linear:
    """One of a region's flows, per unit of a machine's capacity."""
    return sum((weight * flow for weight, flow in zip(corners, flows.T, strict=True)), Linear())


def _inputs(unit: Unit, fuel: Linear) -> dict[str, Linear]:
    inputs = {unit.input: fuel} if unit.input else {}
    for carrier, share in unit.auxiliary.items():
        inputs[carrier] = inputs.get(carrier, Linear()) + fuel * share
    return inputs
