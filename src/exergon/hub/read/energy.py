"""Checks that a hub's units give no more energy than they take, unless they pump heat from their surroundings."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from exergon.arrays import Array, ratio
from exergon.hub import schema
from exergon.hub.description import Carrier, Form
from exergon.hub.read.carriers import words_of
from exergon.notes import Notes
from exergon.planning.description import Unit

_ROUNDING = 1.005
"""Efficiencies of two digits may add up to this much of what they should."""
_PUMPS = re.compile(r"pumps?\b|pumpe\b|\b([agw]s|ga)?hp\b|\babsorption\b")
_HEATS_DIRECTLY = re.compile(r"(boiler|heater|kessel|\brod|\belectrode|\bresistance)s?\b")


def check_energy(unit: Unit, entry: schema.Unit, carriers: Mapping[str, Carrier], notes: Notes) -> None:
    """Cooling is heat taken in. All is per unit of input, in an array of periods × loads."""
    if unit.input is None or entry.cop or entry.ambient_heat:
        return
    period_count = len(unit.availability)
    given: Array
    cooled: Array
    given = cooled = np.zeros((period_count, 1))
    for carrier, efficiency in _efficiencies(unit).items():
        if carriers[carrier].form == "cooling":
            cooled = cooled + efficiency
        else:
            given = given + efficiency
    taken = at_most = cooled
    for carrier, share in [(unit.input, np.ones(period_count)), *unit.auxiliary.items()]:
        taken = taken + share[:, None]
        at_most = at_most + share[:, None] * carriers[carrier].most_energy
    if (given <= at_most * _ROUNDING).all():
        return
    only_heat = all(carriers[carrier].form in ("heat", "cooling") for carrier in unit.outputs)
    if only_heat and entry.ambient_heat is None and _seems_to_pump(unit.name, carriers[unit.input].form):
        reason = "it gives more heat than it takes energy, and is taken for a heat pump"
        notes.assume(f"units.{unit.name}.ambient_heat", "true", reason)
        return
    notes.warn(
        f"{unit.name} gives {100 * (given / taken).max():.0f} % of the energy that it takes, which is more than "
        f"{unit.input} holds. Each output's efficiency is per unit of input, and counts that output alone. If it "
        "draws heat from its surroundings, give it 'ambient_heat: true'."
    )


def _efficiencies(unit: Unit) -> dict[str, Array]:
    if unit.curve:
        return {carrier: ratio(flows, unit.curve.input, 0.0) for carrier, flows in unit.curve.outputs.items()}
    return {carrier: efficiency[:, None] for carrier, efficiency in unit.efficiencies.items()}


def _seems_to_pump(name: str, driven_by: Form) -> bool:
    words = words_of(name)
    return bool(_PUMPS.search(words)) or (driven_by == "work" and not _HEATS_DIRECTLY.search(words))
