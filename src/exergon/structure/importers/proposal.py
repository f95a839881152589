"""Proposes a role for each stream that crosses a solved plant's boundary, from what its circuit gains."""

from __future__ import annotations

from collections.abc import Collection

from exergon.partition import Partition
from exergon.structure.importers.solved import STORAGE, Solved, Stream

Circuit = list[Stream]
"""Crossing streams that are the same matter; or one stream of power or heat. Those that have a source leave."""

_NOTABLE = 0.05
"""A circuit that gains this share of the plant's fuel does so on purpose."""
_SUPPLYING = 0.1
"""A circuit that loses this part of the notable share is a fuel. Less is only its friction."""
_WARM = 30.0
"""K above ambient. What leaves warmer was heated on purpose."""


def circuits(plant: Solved) -> list[Circuit]:
    joined: Partition[str] = Partition()
    for unit in plant.units:
        for passage in plant.passages(unit):
            joined.join(stream.name for stream in passage.streams)
    found: dict[str, Circuit] = {}
    for stream in plant.streams.values():
        if None in (stream.source, stream.target):
            found.setdefault(joined.group(stream.name), []).append(stream)
    return list(found.values())


def _gain(circuit: Circuit, form: str = "") -> float:
    """The exergy that leaves with a circuit less what enters with it: all, or of one form."""
    gain = 0.0
    for stream in circuit:
        exergy = stream.exergy.get(form, 0.0) if form else stream.total
        gain += exergy if stream.source else -exergy
    return gain


def propose(plant: Solved, productive: Collection[str]) -> dict[str, str]:
    crossing = circuits(plant)
    supplied = -sum(min(_gain(circuit), 0.0) for circuit in crossing)
    notable = _NOTABLE * supplied
    net_power = sum(_gain(circuit) for circuit in crossing if circuit[0].kind == "power")
    roles: dict[str, str] = {}
    for circuit in crossing:
        chemical_gain = _gain(circuit, "chemical")
        only_enters = not any(stream.source for stream in circuit)
        if only_enters or chemical_gain < -notable:
            # A fuel is burnt, and what leaves is its flue gas.
            for stream in circuit:
                roles[stream.name] = "loss" if stream.source else "fuel"
        elif chemical_gain > notable:
            # A fuel is made. What leaves beside it, such as an electrolyser's oxygen, is vented.
            for stream in circuit:
                roles[stream.name] = "loss" if stream.source and stream.total < notable else "product"
        else:
            role = _role(plant, circuit, productive, notable, makes_power=net_power > notable)
            roles |= {stream.name: role for stream in circuit}
    if "product" not in roles.values():
        roles |= {stream.name: "product" for stream in _last_resort(plant, crossing)}
    return roles


def _role(plant: Solved, circuit: Circuit, productive: Collection[str], notable: float, makes_power: bool) -> str:
    """Of a circuit that leaves the plant as the same substance."""
    gain = _gain(circuit)
    if gain < -_SUPPLYING * notable:
        return "fuel"
    leaving = [stream for stream in circuit if stream.source]
    sources = {stream.source or "" for stream in leaving}
    kind = leaving[0].kind
    if kind == "power" or not sources.isdisjoint(productive):
        return "product"
    if kind == "heat" and sources <= plant.leaky | plant.dissipative:
        return "loss"
    if kind == "heat" and sources <= set(plant.of_type(STORAGE)):
        return "product"
    passes_through = len(leaving) < len(circuit)
    if passes_through and any(plant.units[unit] == "Condenser" or unit in plant.dissipative for unit in sources):
        return "loss"  # cooling water

    matter = leaving if kind == "material" else _heat_givers(plant, leaving[0].source or "")
    above_ambient = [stream.temperature - plant.ambient_temperature for stream in matter]
    if any(kelvins > _WARM for kelvins in above_ambient):
        return "product"
    is_waste_heat = makes_power and kind == "heat" and all(kelvins > 0 for kelvins in above_ambient)
    return "product" if gain > notable and not is_waste_heat else "loss"


def _heat_givers(plant: Solved, unit: str) -> list[Stream]:
    """The fluids that have given a unit's heat, as they leave."""
    units = [unit, *(stream.source for stream in plant.entering(unit, "heat") if stream.source)]
    return [stream for each in units for stream in plant.leaving(each, "material")]


def _last_resort(plant: Solved, crossing: list[Circuit]) -> list[Stream]:
    """The product of a plant that shows none.

    That is the circuit that gains most, or else the stream that leaves with most, as from a burner or a pipe.
    """

    def is_leak(circuit: Circuit) -> bool:
        return circuit[0].kind == "heat" and circuit[0].source in plant.leaky

    if gaining := [circuit for circuit in crossing if _gain(circuit) > 0 and not is_leak(circuit)]:
        return max(gaining, key=_gain)
    streams = [stream for circuit in crossing for stream in circuit]
    leaving = [stream for stream in streams if stream.source]
    return [max(leaving, key=lambda stream: stream.total)] if leaving else []
