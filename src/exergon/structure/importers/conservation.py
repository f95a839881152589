"""Checks a solved plant against the conservation of mass and energy. The cost engine checks the second law."""

from __future__ import annotations

import math

from exergon.measures import POWER
from exergon.structure.importers.solved import (
    COLLECTOR,
    EXCHANGERS,
    HELIOSTATS,
    REACTORS,
    SEPARATOR,
    STORAGE,
    Solved,
    Stream,
)

_ROUNDING = 1e-3
"""The share of what a unit handles by which its printed figures may fail to balance."""
_NOISE = 1e-7
"""The share of an enthalpy flow that a solver leaves unconverged. The enthalpy's zero may lie far away."""
_NO_FLOW = 1e-9
"""kg/s that a solver leaves in a closed branch."""
_CROSSING = 0.05
"""K by which an exchanger's cold side may be the warmer one."""
_LOSE_BY_DESIGN = ("Motor", "Generator", COLLECTOR, HELIOSTATS, STORAGE)


def check(plant: Solved) -> None:
    for unit, kind in plant.units.items():
        if kind != STORAGE:
            _check_mass(plant, unit)
        if kind in EXCHANGERS:
            _check_temperatures(plant, unit)
        # Simulators count a fuel's enthalpy from zeros of their own, and TESPy's separator has no energy balance.
        if kind not in (*REACTORS, SEPARATOR):
            note_energy_made(plant, unit, energy_made(plant, unit))


def energy_made(plant: Solved, unit: str) -> float:
    """W that leave a unit and never entered it; negative for a loss, and 0 within rounding or where not known."""
    entering = sum(stream.energy for stream in plant.entering(unit, "power", "heat"))
    leaving = sum(stream.energy for stream in plant.leaving(unit, "power", "heat"))
    if plant.units[unit] == COLLECTOR:
        entering = plant.sunlight.get(unit, entering)
    made = plant.matter(unit).enthalpy_gain + leaving - entering
    return made if abs(made) > _slack(plant, unit) else 0.0


def _slack(plant: Solved, unit: str) -> float:
    """The W by which a unit's energies may fail to balance."""
    matter, passages = plant.matter(unit), plant.passages(unit)
    handled = [abs(stream.energy) for stream in plant.attached(unit, "power", "heat")]
    handled += [_redistributed(passage.streams) for passage in passages]
    handled += [abs(passage.enthalpy_gain) for passage in passages]
    handled += [abs(stream.physical) for stream in matter.inlets]
    return _ROUNDING * max(handled, default=0.0) + _NOISE * sum(abs(stream.energy) for stream in matter.streams)


def _redistributed(streams: list[Stream]) -> float:
    """The enthalpy that moves between streams as they mix or part, which is free of the enthalpy's zero."""
    mass = sum(stream.mass_flow for stream in streams)
    mean = sum(stream.energy for stream in streams) / mass if mass else 0.0
    return sum(abs(stream.energy - mean * stream.mass_flow) for stream in streams)


def note_energy_made(plant: Solved, unit: str, made: float) -> None:
    if made > 0:
        plant.notes.warn(
            f"{unit} gives {POWER.show(made)} more energy than it takes in. Check it in the simulator: its costs, and "
            "those after it, are too low."
        )
        # A converted model keeps its assumptions, but its warnings only as comments.
        plant.notes.assume(
            f"components.{unit}.energy_from_nothing", POWER.show(made), "the simulator's figures have it"
        )
    elif made < 0 and plant.units[unit] not in _LOSE_BY_DESIGN:
        reason = "no stream carries it, so its exergy counts as destroyed"
        plant.notes.assume(f"components.{unit}.heat_loss", POWER.show(-made), reason)


def _check_mass(plant: Solved, unit: str) -> None:
    for passage in plant.passages(unit):
        entering = sum(stream.mass_flow for stream in passage.inlets)
        leaving = sum(stream.mass_flow for stream in passage.outlets)
        if abs(entering - leaving) > _ROUNDING * max(entering, leaving) + _NO_FLOW:
            plant.notes.warn(f"{entering:.6g} kg/s enter {unit}, but {leaving:.6g} kg/s leave it. Is a stream missing?")


def _check_temperatures(plant: Solved, unit: str) -> None:
    passages = plant.passages(unit)
    if len(passages) != 2:
        return
    hot, cold = passages
    if not cold.enthalpy_gain > 0 or not cold.inlets[0].mass_flow:
        return
    hot_in, hot_out = (stream.temperature for stream in hot.streams)
    cold_in, cold_out = (stream.temperature for stream in cold.streams)
    crossing = max(cold_out - hot_in, cold_in - hot_out)
    if math.isfinite(crossing) and crossing > _CROSSING:
        plant.notes.warn(f"In {unit}, heat flows to the warmer side, by {crossing:.3g} K at one end.")
