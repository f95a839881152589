"""The exergy of a solved plant's heat and sunlight, which simulators give only as energy or not at all."""

from __future__ import annotations

import math
from dataclasses import replace

from exergon.errors import InputError
from exergon.measures import POWER
from exergon.structure.importers.solved import BUS, COLLECTOR, HEATERS, HELIOSTATS, Passage, Solved, Stream, heat
from exergon.thermo.exergy import carnot_factor

SUN_TEMPERATURE = 5778.0
"""K"""
_NO_HEAT = 1e-6
"""A share of the change in exergy below which a change in enthalpy is round-off."""


def sunlight_factor(ambient_temperature: float) -> float:
    """Exergy per unit of solar radiation, 1 − 4/3 · T0 / T_sun, as in ExerPy."""
    return 1 - 4 / 3 * ambient_temperature / SUN_TEMPERATURE


def add_heat(plant: Solved) -> None:
    """Give all heat its exergy, and draw it the way that the exergy flows: below ambient, against the heat."""
    for unit in plant.of_type(HELIOSTATS, COLLECTOR):
        _add_sunlight(plant, unit)
    for unit in plant.of_type(*HEATERS):
        _connect_heater(plant, unit)
    for stream in _unvalued(plant):
        _value_at_a_heater(plant, stream)
    while unvalued := _unvalued(plant):
        if not any(_value_at_a_bus(plant, stream) for stream in unvalued):
            _value_as_lost(plant, unvalued[0])
    for name, stream in plant.streams.items():
        if stream.kind == "heat" and (stream.total or stream.energy) < 0:
            plant.streams[name] = stream.reversed()


def _unvalued(plant: Solved) -> list[Stream]:
    return [stream for stream in plant.streams.values() if stream.kind == "heat" and math.isnan(stream.total)]


def _value(plant: Solved, stream: Stream, exergy: float, reason: str) -> None:
    plant.streams[stream.name] = stream.worth(exergy)
    plant.notes.assume(f"flows.{stream.name}.exergy", POWER.show(abs(exergy)), reason)


def _add_sunlight(plant: Solved, unit: str) -> None:
    factor = sunlight_factor(plant.ambient_temperature)
    reason = f"sunlight, at {factor:.4f} of its energy: 1 − 4/3 · T0 / {SUN_TEMPERATURE:.0f} K"
    incoming = plant.entering(unit, "heat")
    if unit in plant.sunlight and not incoming:
        incoming = [plant.add(heat(f"{unit} heat", None, unit, plant.sunlight[unit]))]
    if not incoming:
        raise InputError("the sunlight on this solar field is not given", ("components", unit))
    reflected = plant.leaving(unit, "heat") if plant.units[unit] == HELIOSTATS else []
    for stream in incoming + reflected:
        if not math.isnan(stream.total):
            continue
        on_aperture = stream in incoming and len(incoming) == 1 and unit in plant.sunlight
        energy = plant.sunlight[unit] if on_aperture else abs(stream.energy)
        if math.isnan(energy):
            raise InputError("this sunlight has neither an energy nor an exergy", ("connections", stream.name))
        # From a bus, the stream keeps the energy that the simulator balanced there: what the fluid takes up.
        _value(plant, stream if stream.source else replace(stream, energy=energy), factor * energy, reason)


def _exergy_with_heat(matter: Passage, ambient_temperature: float) -> float:
    """The exergy that heat brings to a fluid; negative where it takes exergy away.

    That is what the fluid gains, as in ExerPy, but never less than the heat is worth at the fluid's own
    temperatures. Friction would otherwise pass for heat.
    """
    temperatures = [stream.temperature for stream in matter.streams if stream.temperature > 0]
    at_each = [matter.enthalpy_gain * carnot_factor(each, ambient_temperature) for each in temperatures]
    least = min(at_each, default=math.nan)
    return least if least > matter.exergy_gain else matter.exergy_gain


def _connect_heater(plant: Solved, unit: str) -> None:
    matter, connected = plant.matter(unit), plant.attached(unit, "heat")
    if not (matter.inlets and matter.outlets):
        return
    taken_up = matter.enthalpy_gain
    if not connected and not plant.attached(unit, "power"):
        if not abs(taken_up) <= _NO_HEAT * abs(matter.exergy_gain):
            plant.add(heat(f"{unit} heat", None, unit, taken_up))
        return
    if len(connected) != 1:
        return
    # Exports draw heat either way and with either sign, so the fluid says where it goes.
    (stream,) = connected
    outer = stream.source if stream.target == unit else stream.target
    energy = math.copysign(stream.energy, taken_up)
    exergy = math.copysign(stream.total, _exergy_with_heat(matter, plant.ambient_temperature))
    inwards = heat(stream.name, outer, unit, taken_up if math.isnan(energy) else energy).worth(exergy)
    plant.streams[stream.name] = inwards.reversed() if taken_up < 0 else inwards


def _value_at_a_heater(plant: Solved, stream: Stream) -> None:
    """Between two heaters, the one that takes the heat up answers for the fall in temperature."""
    for unit, sign in ((stream.source, -1), (stream.target, 1)):
        if unit is None or plant.units[unit] not in HEATERS or len(plant.attached(unit, "heat")) > 1:
            continue
        exergy = _exergy_with_heat(plant.matter(unit), plant.ambient_temperature)
        if unit in plant.dissipative and exergy < 0 and None in (stream.source, stream.target):
            _value(plant, stream, 0.0, f"{unit} is marked dissipative")
        else:
            _value(plant, stream, sign * exergy, f"heat at the temperature of the fluid in {unit}")
        return


def _value_at_a_bus(plant: Solved, stream: Stream) -> bool:
    """Heat that only a bus knows of. It is valued so that the bus makes no exergy."""
    for bus in (stream.source, stream.target):
        if not bus or plant.units[bus] != BUS:
            continue
        others = [each for each in plant.attached(bus, "heat") if each.name != stream.name]
        if any(math.isnan(each.total) and each.source and each.target for each in others):
            continue  # heat within the plant is valued first
        inflows = [each if each.target == bus else each.reversed() for each in others]
        known = [each for each in inflows if each.energy and not math.isnan(each.total)]
        if known:
            brings_heat = (stream.target == bus) == (stream.energy > 0)
            exergy = _exergy_per_heat(known, brings_heat) * stream.energy
            _value(plant, stream, exergy, f"at the temperature of the other heat on {bus}")
            return True
    return False


def _exergy_per_heat(inflows: list[Stream], brings_heat: bool) -> float:
    """Further heat on a bus comes as hot as the hottest that is taken, or goes as cool as the coolest given."""
    given = [each.total / each.energy for each in inflows if each.energy > 0]
    taken = [each.total / each.energy for each in inflows if each.energy < 0]
    if given and taken:
        return max(taken) if brings_heat else min(given)
    return sum(each.total for each in inflows) / sum(each.energy for each in inflows)


def _value_as_lost(plant: Solved, stream: Stream) -> None:
    if stream.energy == 0:
        plant.streams[stream.name] = stream.worth(0.0)
    elif stream.target is None and stream.source and plant.units[stream.source] != BUS:
        _value(plant, stream, 0.0, "heat of no stated temperature is taken as lost to the surroundings")
        plant.leaky.add(stream.source)
    else:
        raise InputError(
            "nothing gives this heat a temperature, so its exergy is unknown", ("connections", stream.name)
        )
