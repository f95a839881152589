"""Reads the numbers of a grid's pipes."""

from __future__ import annotations

from collections.abc import Sequence

from exergon.grid import schema
from exergon.grid.arrays import Mask
from exergon.grid.description import Pipes
from exergon.grid.read.notes import assume_for
from exergon.grid.read.number import Number
from exergon.grid.read.roster import Roster
from exergon.measures import (
    ATMOSPHERE,
    LENGTH,
    LINEAR_CONDUCTANCE,
    MASS_FLOW,
    NOT_NEGATIVE,
    NUMBER,
    POSITIVE,
    PRESSURE,
    Range,
)
from exergon.notes import Notes
from exergon.reading.inputs import Inputs, Values

_USUAL_RATING = 25e5 + ATMOSPHERE
"""PN 25, the highest class that heat grids are commonly built in."""
_NUMBERS = {
    "length": Number(LENGTH, NOT_NEGATIVE),
    "diameter": Number(LENGTH, Range(0.003, 5.0)),
    "roughness": Number(LENGTH, Range(0.0, 0.01), 5e-5, "That of new steel pipe."),
    "heat_loss": Number(LINEAR_CONDUCTANCE, Range(0.0, 100.0), 0.0, "None is given, so no heat is lost."),
    "fittings": Number(NUMBER, NOT_NEGATIVE, 0.0, "Only straight pipe loses pressure."),
    "fixed_flow": Number(MASS_FLOW, NOT_NEGATIVE, 0.0),
    "recirculation": Number(NUMBER, Range(0.0, 100.0), 0.0),
    "pressure_rating": Number(PRESSURE, POSITIVE, _USUAL_RATING),
}


def pipe_roster(inputs: Inputs, file: schema.GridFile) -> Roster:
    keys = ["name", "from", "to", "booster", *_NUMBERS]
    if isinstance(file.pipes, list):
        return Roster(inputs, "pipes", None, [str(place) for place in range(len(file.pipes))], keys, named=False)
    return Roster(inputs, "pipes", file.pipes, [], keys, named=False)


def forced_pipes(roster: Roster) -> Mask:
    """Those whose flow a pump sets."""
    recirculates = roster.has_value("recirculation", _NUMBERS["recirculation"].measure)
    return recirculates | roster.has_value("fixed_flow", _NUMBERS["fixed_flow"].measure)


class PipeEntries:
    def __init__(self, roster: Roster, names: Sequence[str], notes: Notes) -> None:
        self._columns = {}
        for key, number in _NUMBERS.items():
            self._columns[key] = roster.numbers(key, number.measure, number.allowed, number.default)
            if number.reason:
                is_assumed = ~roster.has_value(key, number.measure)
                assume_for(notes, f"pipes.{key}", number.shown, number.reason, names, is_assumed)

    def describe(self, values: Values) -> Pipes:
        columns = {key: column(values) for key, column in self._columns.items()}
        conductance = columns.pop("heat_loss")  # the other keys have the names of their fields
        return Pipes(conductance=conductance, **columns)
