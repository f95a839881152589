"""Puts into a solved plant what its simulator leaves implicit: junctions, shafts, and what a store takes or gives."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace

from exergon.errors import InputError, listing
from exergon.measures import POWER
from exergon.structure.importers.heat import add_heat
from exergon.structure.importers.solved import BUS, DRIVEN, DRIVING, SPLITTER, STORAGE, Solved, Stream, heat, power

_SAME_POWER = 1e-4
"""Two streams this close are one figure, printed twice."""
_HALF = 0.5
"""A repeat is all of a machine's supply and a through shaft all of its spare power, so a half tells them apart."""


def complete(plant: Solved) -> None:
    _add_junctions(plant)
    _find_the_boundary(plant)
    _turn_drives_round(plant)
    _turn_negative_power_round(plant)
    _add_power(plant)
    add_heat(plant)
    _add_stored_matter(plant)


def _add_junctions(plant: Solved) -> None:
    """Shafts, buses and splitters may be there only as the ends of streams."""
    sides_of: dict[str, dict[str, str]] = defaultdict(dict)  # for each end that is no unit, the kinds of its streams
    for stream in plant.streams.values():
        for side, end in (("out", stream.source), ("in", stream.target)):
            if end is not None and end not in plant.units:
                sides_of[end][side] = stream.kind
    for name, sides in sides_of.items():
        if "in" not in sides or "out" not in sides:
            continue
        if sides["in"] != "material":
            plant.units[name] = BUS
        else:
            plant.units[name] = SPLITTER if len(plant.entering(name, "material")) == 1 else "Mixer"
        what = "bus" if plant.units[name] == BUS else plant.units[name].lower()
        plant.notes.assume(f"components.{name}", f"a {what}", "streams end and start here, and the file gives no type")


def _find_the_boundary(plant: Solved) -> None:
    apart = []
    for name, stream in list(plant.streams.items()):
        source, target = (end if end in plant.units else None for end in (stream.source, stream.target))
        plant.streams[name] = replace(stream, source=source, target=target)
        if source is None and target is None:
            apart.append(plant.streams.pop(name).name)
    if apart:
        plant.notes.warn(f"Left out the connections that touch no component: {listing(apart)}.")
    ends = {end for stream in plant.streams.values() for end in (stream.source, stream.target)}
    if idle := [unit for unit in plant.units if unit not in ends]:
        plant.notes.warn(f"Left out the components that no stream touches: {listing(idle)}.")
        plant.units = {unit: kind for unit, kind in plant.units.items() if unit in ends}


def _turn_drives_round(plant: Solved) -> None:
    """Aspen Plus draws work as leaving a compressor or pump, and on through its motor."""
    for unit in plant.of_type("Compressor", "Pump"):
        backwards = plant.leaving(unit, "power")
        if plant.entering(unit, "power"):
            for stream in backwards:
                _merge_repeated_supply(plant, unit, stream)
            continue
        for stream in backwards:
            drive = [stream]
            if stream.target and plant.units[stream.target] == "Motor":
                drive += plant.leaving(stream.target, "power")
            for each in drive:
                plant.streams[each.name] = power(each.name, each.target, each.source, abs(each.total))


def _merge_repeated_supply(plant: Solved, unit: str, stream: Stream) -> None:
    """A stream may leave a machine only to say what its drive takes, and from which bus. A through shaft stays."""
    supplies = plant.entering(unit, "power")
    rate = abs(stream.total)
    supplied = sum(each.total for each in supplies)
    spare = supplied - plant.matter(unit).enthalpy_gain
    may_be_a_repeat = spare < _HALF * rate and rate > _HALF * supplied
    if not may_be_a_repeat:
        return
    motors = [each.source for each in supplies if each.source and plant.units[each.source] == "Motor"]
    upstream = [each for motor in motors for each in plant.entering(motor, "power")] + supplies
    same = [each for each in upstream if each.source is None and math.isclose(each.total, rate, rel_tol=_SAME_POWER)]
    if stream.target is not None and not same:
        return
    del plant.streams[stream.name]
    note = f"Left out {stream.name}, which repeats the power of {unit}"
    if same:
        plant.aliases[stream.name] = same[0].name
        plant.streams[same[0].name] = replace(same[0], source=stream.target)
        note += f"; {same[0].name} is drawn from {stream.target}" if stream.target else ""
    plant.notes.warn(f"{note}.")


def _turn_negative_power_round(plant: Solved) -> None:
    for name, stream in plant.streams.items():
        if stream.kind == "power" and stream.total < 0:
            plant.streams[name] = stream.reversed()
            plant.notes.assume(f"flows.{name}", "flows from its target to its source", "its power is negative")


def _add_power(plant: Solved) -> None:
    """Machines with no power connection share one shaft."""
    needs = {}
    for unit in plant.of_type(*DRIVEN, *DRIVING):
        if not plant.attached(unit, "power"):
            needs[unit] = plant.stated_power.get(unit, plant.matter(unit).enthalpy_gain)
            if math.isnan(needs[unit]):
                raise InputError("it has no power connection, and its streams no enthalpy", ("components", unit))
    shaft = "common shaft" if len(needs) > 1 else None
    while shaft and shaft in plant.units:
        shaft += "'"
    for unit, need in needs.items():
        gives = need < 0 or (need == 0 and plant.units[unit] in DRIVING)
        source, target = (unit, shaft) if gives else (shaft, unit)
        added = plant.add(power(f"{unit} power", source, target, abs(need)))
        other_end = "a common shaft" if shaft else "outside"
        way = f"to {other_end}" if gives else f"from {other_end}"
        plant.notes.assume(f"flows.{added.name}", f"{POWER.show(abs(need))} {way}", f"{unit} has no power connection")
    if shaft:
        plant.units[shaft] = BUS
        net = power("net power", None, shaft, sum(needs.values()))
        plant.add(net.reversed() if net.total < 0 else net)


def _add_stored_matter(plant: Solved) -> None:
    """What a store keeps or gives up is in the state of its outlet, as in ExerPy."""
    for unit in plant.of_type(STORAGE):
        matter = plant.matter(unit)
        if len(matter.inlets) != 1 or len(matter.outlets) != 1:
            raise InputError("a Storage needs one inlet and one outlet", ("components", unit))
        (inlet,), (outlet,) = matter.inlets, matter.outlets
        if inlet.mass_flow == outlet.mass_flow:
            continue
        state = outlet if outlet.mass_flow else inlet
        share = (inlet.mass_flow - outlet.mass_flow) / state.mass_flow
        kept = heat(f"{unit} stored", unit, None, share * state.energy).worth(share * state.total)
        kept = plant.add(kept if share > 0 else kept.reversed())
        reason = f"what {unit} {'keeps' if share > 0 else 'gives up'}, in the state of {state.name}"
        plant.notes.assume(f"flows.{kept.name}", POWER.show(kept.total), reason)
