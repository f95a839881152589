"""Reads the numbers of a grid's pipes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from exergon.arrays import Mask
from exergon.grid import schema
from exergon.grid.description import Pipes
from exergon.grid.read import pipe_keys
from exergon.grid.read.catalogue import read_catalogue
from exergon.grid.read.heat_losses import HeatLosses
from exergon.grid.read.keyed import KeyedTable
from exergon.grid.read.number import Number
from exergon.grid.read.pipe_columns import PipeColumns
from exergon.grid.read.roster import Roster
from exergon.grid.sizing.description import pipes_of
from exergon.measures import (
    ATMOSPHERE,
    LENGTH,
    MASS_FLOW,
    NOT_NEGATIVE,
    NUMBER,
    POSITIVE,
    PRESSURE,
    Range,
)
from exergon.reading.inputs import Inputs, Values

_USUAL_RATING = 25e5 + ATMOSPHERE
"""PN 25, the highest class that heat grids are commonly built in."""
_NUMBERS = {
    "length": Number(LENGTH, NOT_NEGATIVE),
    "diameter": pipe_keys.DIAMETER,
    "roughness": pipe_keys.ROUGHNESS,
    "fittings": Number(NUMBER, NOT_NEGATIVE, 0.0, "Only straight pipe loses pressure."),
    "fixed_flow": Number(MASS_FLOW, NOT_NEGATIVE, 0.0),
    "recirculation": Number(NUMBER, Range(0.0, 100.0), 0.0),
    "pressure_rating": Number(PRESSURE, POSITIVE, _USUAL_RATING),
}
PIPE_KEYS = (
    *("name", "from", "to", "booster", *_NUMBERS),
    *("heat_loss", *pipe_keys.INSULATION, "depth", "size", "min_diameter"),
)


def pipe_roster(inputs: Inputs, file: schema.GridFile, of_a_map: KeyedTable | None = None) -> Roster:
    if isinstance(file.pipes, list):
        listed = [str(place) for place in range(len(file.pipes))]
        return Roster(inputs, "pipes", None, listed, PIPE_KEYS, named=False)
    return Roster(inputs, "pipes", of_a_map or file.pipes, [], PIPE_KEYS, named=False)


def forced_pipes(roster: Roster) -> Mask:
    """Those whose flow a pump sets."""
    recirculates = roster.has_value("recirculation", _NUMBERS["recirculation"].measure)
    return recirculates | roster.has_value("fixed_flow", _NUMBERS["fixed_flow"].measure)


class PipeEntries:
    def __init__(self, inputs: Inputs, file: schema.GridFile, roster: Roster, names: Sequence[str]) -> None:
        catalogue = read_catalogue(inputs, file.sizing) if file.sizing else None
        self.columns = PipeColumns(inputs, roster, names, catalogue)
        self._numbers = {key: self.columns.read(key, number) for key, number in _NUMBERS.items()}
        self._losses = HeatLosses(inputs, self.columns)
        self._list_price = self.columns.listed("cost")

    def options(self, values: Values) -> Pipes:
        """With a column for each size of the catalogue."""
        numbers = {key: column(values) for key, column in self._numbers.items()}
        conductance = self._losses.conductance(values, numbers["diameter"])
        return Pipes(conductance=conductance, list_price=self._list_price, **numbers)

    def describe(self, values: Values) -> Pipes:
        """Those that are still to be sized have the narrowest size."""
        return pipes_of(self.options(values), np.zeros(len(self.columns.names), dtype=np.intp))
