"""A TESPy network as a solved plant. Exergies come from Exergon's own property models."""

from __future__ import annotations

import math
import re
from dataclasses import replace

from exergon.errors import InputError
from exergon.measures import POWER, PRESSURE, TEMPERATURE
from exergon.partition import Partition
from exergon.structure.importers import conservation
from exergon.structure.importers.solved import (
    BUS,
    COLLECTOR,
    DRIVEN,
    DRIVING,
    HEATER,
    REACTORS,
    SEPARATOR,
    Solved,
    Stream,
    heat,
    power,
)
from exergon.structure.importers.tespy import matter
from exergon.structure.importers.tespy.snapshot import (
    ABSTRACT,
    BOUNDARY,
    COMPONENTS,
    CONNECTIONS,
    MACHINE,
    End,
    Link,
    Snapshot,
)
from exergon.thermo.dead_state import DeadState
from exergon.thermo.limits import PropertyError

_NO_FLOW = 1e-9
"""kg/s that TESPy's solver leaves in a closed branch."""
_COLD = 1.0
"""K below ambient from which thermal and mechanical exergy are kept apart."""
_SAME_SHARE = 1e-7
"""Mass fractions that differ by less are the solver's round-off."""
_NO_HEAT = 1.0
"""W"""
_MOST_DIGITS = 9
"""Of a port's number, however long a file's name for the port is."""


def solved_plant(network: Snapshot, dead_state: DeadState) -> Solved:
    units = {label: COMPONENTS.get(part.type, part.type) for label, part in network.parts.items()}
    units = {label: kind for label, kind in units.items() if kind != BOUNDARY}
    streams = {label: _stream(label, link) for label, link in network.links.items()}
    plant = Solved(units, streams, dead_state.temperature, network.notes)
    for unit in units:
        _read_part(plant, network, unit)
    _tell_heat_from_power(plant)
    _add_exergies(plant, network, dead_state)
    for unit in units:
        _check_unknown_type(plant, network, unit)
    for unit in plant.of_type(SEPARATOR):
        _add_work_of_separation(plant, unit)
    return plant


def _stream(label: str, link: Link) -> Stream:
    """As yet without the exergy of matter."""
    path = ("connections", label)
    source = link.source.label or None
    target = link.target.label or None
    if link.type not in CONNECTIONS:
        raise InputError(f"a TESPy connection of type {link.type} cannot be costed", path)
    kind = CONNECTIONS[link.type]
    for key in ("m", "p", "h", "T") if kind == "material" else ("E",):
        if key not in link.values:
            raise InputError(f"it has no value for {key}; solve the network first", path)
    if kind != "material":
        return (power if kind == "power" else heat)(label, source, target, link.values["E"])
    if link.values["m"] < -_NO_FLOW:
        raise InputError(f"its mass flow is {link.values['m']:.4g} kg/s; connect it the way that it flows", path)
    flow = matter.mass_flow(link) if link.values["m"] > _NO_FLOW else 0.0
    return Stream(
        name=label,
        kind=kind,
        source=source,
        target=target,
        exergy={},
        source_port=_port(link.source),
        target_port=_port(link.target),
        mass_flow=flow,
        temperature=link.values["T"],
        energy=link.values["m"] * link.values["h"] if flow else 0.0,
    )


def _port(end: End) -> int:
    """The 2 of ``in2``."""
    return int(re.sub(r"\D", "", end.port)[:_MOST_DIGITS] or 0)


def _read_part(plant: Solved, network: Snapshot, unit: str) -> None:
    part, kind = network.parts[unit], plant.units[unit]
    if part.type in ABSTRACT:
        raise InputError(f"TESPy's {part.type} has no equations, and cannot be costed", ("components", unit))
    if kind == MACHINE:
        plant.units[unit] = "Compressor" if plant.matter(unit).enthalpy_gain > 0 else "Turbine"
    elif kind in (*DRIVEN, *DRIVING) and "P" in part.values:
        plant.stated_power[unit] = part.values["P"]
    elif kind in REACTORS and kind != "CombustionChamber":
        raise InputError(f"the power P of this {part.type} is missing", ("components", unit))
    if kind in REACTORS and abs(gained := part.values.get("Qloss", 0.0)) > _NO_HEAT:
        conservation.note_energy_made(plant, unit, gained)
    if part.type == "Pipe":
        plant.leaky.add(unit)
    if part.dissipative:
        plant.dissipative.add(unit)
    if kind == COLLECTOR and "Q_loss" in part.values:
        plant.sunlight[unit] = max(plant.matter(unit).enthalpy_gain - part.values["Q_loss"], 0.0)
    elif kind == COLLECTOR:
        plant.units[unit] = HEATER
        plant.notes.warn(
            f"{unit} ({part.type}) has no irradiance E and area A, so its fuel is the heat that its fluid takes up, "
            "not the sunlight, and it shows no loss."
        )


def _tell_heat_from_power(plant: Solved) -> None:
    """TESPy lets a power connection stand for heat. It is electricity only if it is joined to a machine."""
    wires = [stream for stream in plant.streams.values() if stream.kind == "power"]
    grids: Partition[str] = Partition()
    for bus in plant.of_type(BUS):
        grids.join(stream.name for stream in plant.attached(bus, "power"))

    def grids_at(*kinds: str) -> set[str]:
        return {grids.group(s.name) for unit in plant.of_type(*kinds) for s in plant.attached(unit, "power")}

    heated = grids_at(HEATER, COLLECTOR)
    electric = grids_at(*DRIVEN, *DRIVING, "Motor", "Generator")
    for stream in wires:
        if grids.group(stream.name) in heated - electric:
            plant.streams[stream.name] = heat(stream.name, stream.source, stream.target, stream.energy)
    for unit in plant.of_type(HEATER, COLLECTOR):
        for stream in plant.attached(unit, "power"):
            if plant.units[unit] == COLLECTOR or plant.matter(unit).enthalpy_gain < 0:
                message = f"{stream.name} joins its heat to machines, as if it were work; give it a HeatConnection"
                raise InputError(message, ("components", unit))
            reason = f"it joins {unit} to machines, so {unit} is an electric heater"
            plant.notes.assume(f"flows.{stream.name}", "electricity", reason)


def _with_chemical_exergy(plant: Solved, network: Snapshot) -> set[str]:
    """The streams of each circuit in which the composition changes."""
    circuits: Partition[str] = Partition()
    changing = []
    for unit, kind in plant.units.items():
        for passage in plant.passages(unit):
            circuits.join(stream.name for stream in passage.streams)
            links = [network.links[stream.name] for stream in passage.streams]
            reacts = kind in REACTORS and not passage.cools
            if _mix_or_part(links) or reacts:
                changing.append(passage.streams[0].name)
    roots = {circuits.group(name) for name in changing}
    return {name for name in plant.streams if circuits.group(name) in roots}


def _mix_or_part(links: list[Link]) -> bool:
    """Whether their compositions differ, and all are gases that have a chemical exergy."""
    first, *others = [{fluid.name.lower(): fluid.share for fluid in link.fluids} for link in links]
    gaps = [abs(share - first.get(name, 0.0)) for shares in others for name, share in shares.items()]
    if not any(gap > _SAME_SHARE for gap in gaps):
        return False
    return all(matter.has_chemistry(link) and link.mixing_rule != "incompressible" for link in links)


def _add_exergies(plant: Solved, network: Snapshot, dead_state: DeadState) -> None:
    streams = [stream for stream in plant.streams.values() if stream.kind == "material"]
    changing = _with_chemical_exergy(plant, network)
    cold = any(stream.temperature < dead_state.temperature - _COLD for stream in streams)
    for stream in streams:
        try:
            specific = matter.specific_exergy(network.links[stream.name], dead_state, stream.name in changing)
        except (InputError, PropertyError) as error:
            raise InputError(f"its exergy cannot be worked out: {error}", ("connections", stream.name)) from None
        thermal, mechanical, chemical = (stream.mass_flow * part for part in specific)
        exergy = {"thermal": thermal, "mechanical": mechanical} if cold else {"physical": thermal + mechanical}
        if changing:
            exergy["chemical"] = chemical
        plant.streams[stream.name] = replace(stream, exergy=exergy)
    reason = "a TESPy network has no dead state of its own"
    plant.notes.assume("dead_state.temperature", TEMPERATURE.show(dead_state.temperature), reason)
    plant.notes.assume("dead_state.pressure", PRESSURE.show(dead_state.pressure), reason)
    if changing:
        plant.notes.assume("dead_state.environment", dead_state.environment, reason)


def _check_unknown_type(plant: Solved, network: Snapshot, unit: str) -> None:
    """A class of the user's own is costed only if its connections hold all its energy flows."""
    part = network.parts[unit]
    if part.own_class:
        plant.notes.assume(f"components.{unit}", f"costed as a {part.type}", f"its class {part.own_class} is one")
    if part.type not in COMPONENTS and (made := conservation.energy_made(plant, unit)):
        raise InputError(
            f"the type {part.type} is not known here, and {POWER.show(abs(made))} "
            f"{'enter' if made > 0 else 'leave'} it by no connection, so it cannot be costed",
            ("components", unit),
        )


def _add_work_of_separation(plant: Solved, unit: str) -> None:
    """TESPy's separator parts a mixture for nothing. The least work that this takes is drawn from outside."""
    passage = plant.matter(unit)
    work = sum(stream.total for stream in passage.outlets) - sum(stream.total for stream in passage.inlets)
    if math.isfinite(work) and work > 0:
        added = plant.add(power(f"{unit} work", None, unit, work))
        plant.notes.warn(
            f"{unit} (Separator) makes {POWER.show(work)} of exergy from nothing. That least work of separation is "
            f"counted as the resource '{added.name}'; a real plant needs several times as much."
        )
