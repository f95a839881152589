"""Decides which specifications of a stream still hold when the component that it left is not enabled.

Most say what that component does, such as how far a heater heats, and drop out with it. But a stack's pressure is
the plant's. So one holds only if nothing else determines its quantity.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from exergon.equations.ordering import Incidence
from exergon.errors import KeyPath
from exergon.flowsheet.assembly import Assembly
from exergon.flowsheet.description import Description
from exergon.flowsheet.fluids import assign_media
from exergon.flowsheet.read.layout import quantities_among
from exergon.flowsheet.read.wiring import Wiring
from exergon.flowsheet.schema import FREE
from exergon.notes import Notes

_PRESSURES = ("pressure", "saturation_temperature")
_FLOWS = ("mass_flow", "volume_flow", "normal_volume_flow")
_FIRST = (*_PRESSURES, *_FLOWS)
"""The likeliest to be the plant's own, in that order."""


class _Spare(NamedTuple):
    stream: str
    key: str
    path: KeyPath


def with_needed_spares(
    wiring: Wiring, describe: Callable[[Wiring], Description], notes: Notes
) -> tuple[Wiring, Description]:
    description = describe(wiring)
    spares = sorted(_spares(wiring), key=lambda spare: _FIRST.index(spare.key) if spare.key in _FIRST else len(_FIRST))
    while spares and (needed := _first_needed(spares, description)):
        spares.remove(needed)
        wiring = wiring.with_key(needed.stream, needed.key, needed.path)
        description = describe(wiring)
        reason = "It is behind what is not enabled, but nothing else determines it."
        notes.assume(".".join(needed.path), f"holds for stream {needed.stream}", reason)
    for spare in spares:
        notes.assume(".".join(spare.path), "not used", f"Stream {spare.stream} passes unchanged to there.")
    return wiring, description


def _spares(wiring: Wiring) -> list[_Spare]:
    """Not those that lie inside a part which is off."""
    spares = []
    for name, wire in wiring.off.behind.items():
        stream = wiring.stream_called(name)
        is_the_last = wire.places.get("to") == wiring.streams[stream].places.get("to")
        if is_the_last or not wiring.is_in_what_is_off(name):
            for key, path in quantities_among(wire.places).items():
                if key != "share" and wiring.document.at(path) != FREE:
                    spares.append(_Spare(stream, key, path))
    return spares


def _first_needed(spares: list[_Spare], description: Description) -> _Spare | None:
    assembly = Assembly(description, assign_media(description.topology, description.streams))
    free = set(Incidence(assembly.equations, assembly.unknowns()).free())
    lacks_a_pressure = any(stream.pressure in free for stream in assembly.material.values())
    for spare in spares:
        path = ("streams", spare.stream, spare.key)
        given = description.specified.get(path)
        if path not in assembly.quantities or (given and given.value is not None):
            continue
        stream = assembly.material[spare.stream]
        if spare.key in _PRESSURES:
            is_needed = stream.pressure in free
        elif spare.key in _FLOWS:
            is_needed = stream.mass_flow in free
        else:  # a free pressure frees the states that follow from it, and a heater's temperature must not set it
            is_needed = stream.state in free and not lacks_a_pressure
        if is_needed:
            return spare
    return None
