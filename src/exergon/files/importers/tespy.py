"""Reads a solved TESPy network. Exergies come from Exergon's own property models."""

from __future__ import annotations

import math
from typing import Any

from exergon.errors import InputError
from exergon.files.importers.solved import Solved, Stream
from exergon.flowsheet.topology import Partition
from exergon.thermo.dead_state import DeadState
from exergon.thermo.exergy import Exergy
from exergon.thermo.gas import mixture
from exergon.thermo.limits import PropertyError
from exergon.thermo.real_fluid import real_fluid
from exergon.thermo.species import DRY_AIR, species

_TYPES = {
    "Merge": "Mixer",
    "DropletSeparator": "Drum",
    "Condenser": "HeatExchanger",
    "TurboCompressor": "Compressor",
    "PolynomialCompressor": "Compressor",
    **{name: name for name in ("HeatExchanger", "SimpleHeatExchanger", "CombustionChamber", "Valve", "Drum")},
    **{name: name for name in ("Compressor", "Pump", "Turbine", "Generator", "Motor", "PowerBus")},
    **{name: name for name in ("Splitter", "CycleCloser")},
}
_BOUNDARIES = ("Source", "Sink", "PowerSource", "PowerSink", "HeatSource", "HeatSink")


def _type(component: Any) -> str:
    ancestry = [base.__name__ for base in type(component).__mro__]
    return next((_TYPES[name] for name in ancestry if name in _TYPES), ancestry[0])


def _specific_exergy(connection: Any, dead_state: DeadState, reacts: bool) -> Exergy:
    shares = {name: share for name, share in connection.fluid.val.items() if share > 1e-12}
    pressure = connection.p.val_SI
    if len(shares) == 1:
        (name,) = shares
        wrapper = connection.fluid.wrapper[name]
        if getattr(wrapper, "back_end", "") == "INCOMP":
            name = f"INCOMP::{name}" + "".join(f"[{share}]" for share in getattr(wrapper, "_fractions", None) or ())
        if not (reacts and name.lower() == "air"):
            fluid = real_fluid(name)
            exergy = fluid.exergy(pressure, connection.h.val_SI, dead_state)
            return exergy._replace(chemical=fluid.chemical_exergy(dead_state)) if reacts and fluid.species else exergy
    masses: dict[str, float] = {}
    for name, share in shares.items():
        members = {n: x * species(n).molar_mass for n, x in DRY_AIR.items()} if name.lower() == "air" else {name: 1.0}
        for member, mass in members.items():
            formula = species(member).name
            masses[formula] = masses.get(formula, 0.0) + share * mass / sum(members.values())
    exergy = mixture(tuple(masses)).exergy(connection.T.val_SI, pressure, list(masses.values()), dead_state)
    return exergy if reacts else exergy._replace(chemical=0.0)


def read_solved(network: Any, dead_state: DeadState) -> Solved:
    if not hasattr(network, "conns"):
        raise InputError("expected a TESPy network")
    if getattr(network, "status", None) not in (0, 1):
        raise InputError("the TESPy network is not solved")
    units = {c.label: _type(c) for c in network.comps["object"] if type(c).__name__ not in _BOUNDARIES}
    connections = {connection.label: connection for connection in network.conns["object"]}
    material = {label: connection for label, connection in connections.items() if hasattr(connection, "fluid")}
    circuits: Partition[object] = Partition()
    for label, connection in material.items():
        for end, port in ((connection.source, connection.source_id), (connection.target, connection.target_id)):
            circuits.join([label, (end.label, port[-1] if units.get(end.label) == "HeatExchanger" else "")])
    reacting = {circuits.group((name, "")) for name, kind in units.items() if kind == "CombustionChamber"}
    cold = any(connection.T.val_SI < dead_state.temperature - 1 for connection in material.values())
    streams = {}
    for label, connection in connections.items():
        ends = connection.source.label, connection.target.label
        if label not in material:
            is_heat = "SimpleHeatExchanger" in map(units.get, ends)
            rate = math.nan if is_heat else connection.E.val_SI
            streams[label] = Stream(label, "heat" if is_heat else "power", *ends, {"physical": rate})
            continue
        flow = connection.m.val_SI
        try:
            specific = _specific_exergy(connection, dead_state, circuits.group(label) in reacting)
        except (InputError, PropertyError) as error:
            raise InputError(f"its exergy cannot be worked out: {error}", ("connections", label)) from None
        thermal, mechanical, chemical = (flow * part for part in specific)
        exergy = {"thermal": thermal, "mechanical": mechanical} if cold else {"physical": thermal + mechanical}
        exergy |= {"chemical": chemical} if reacting else {}
        ports = int(connection.source_id[3:]), int(connection.target_id[2:])
        streams[label] = Stream(
            label, "material", *ends, exergy, *ports, flow, connection.T.val_SI, connection.h.val_SI
        )
    return Solved(units, streams, dead_state.temperature)
