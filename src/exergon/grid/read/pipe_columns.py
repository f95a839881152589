"""Where each number of a pipe comes from, when a catalogue has a say too."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import IntEnum

import numpy as np

from exergon.arrays import Array, Indices, Mask
from exergon.errors import InputError, unknown
from exergon.grid.read.catalogue import Catalogue
from exergon.grid.read.notes import assume_for
from exergon.grid.read.number import Number
from exergon.grid.read.pipe_keys import DIAMETER
from exergon.grid.read.roster import Roster
from exergon.reading.inputs import Inputs, Values

NOT_LISTED = -1
"""The row of a pipe that is not from the catalogue."""


class Origin(IntEnum):
    """The first that has a value gives it. So all that the user wrote comes before what is shipped."""

    OWN = 0
    CATALOGUE = 1
    DEFAULTS = 2
    SHIPPED = 3
    NOWHERE = 4


class PipeColumns:
    """Its arrays have a column for each size of the catalogue. A pipe that is not sized is the same in all."""

    def __init__(self, inputs: Inputs, roster: Roster, names: Sequence[str], catalogue: Catalogue | None) -> None:
        self.roster = roster
        self.names = names
        self.catalogue = catalogue
        self._inputs = inputs
        self.is_free = np.zeros(len(roster), dtype=bool)
        """The pipes that are to be sized."""
        self.rows = np.full((len(roster), len(catalogue.names) if catalogue else 1), NOT_LISTED)
        """Of the catalogue."""
        if catalogue:
            self._find_rows(catalogue)
        else:
            self._refuse_sizes()
        self.is_listed: Mask = self.rows[:, 0] != NOT_LISTED

    def _refuse_sizes(self) -> None:
        for item in range(len(self.roster)):
            if path := self.roster.path(item, "size"):
                raise InputError("a size needs a catalogue, as in 'sizing: {catalogue: steel}'", path)

    def _find_rows(self, catalogue: Catalogue) -> None:
        roster = self.roster
        has_own_diameter = roster.has_own_value("diameter", DIAMETER.measure)
        has_diameter = roster.has_value("diameter", DIAMETER.measure)
        for item, size in enumerate(roster.texts("size")):
            if not size and not has_own_diameter[item] and (default := roster.path(item, "size")):
                size = self._inputs.document.at(default)
            if size and has_own_diameter[item]:
                raise roster.fault(item, "size", "give either a size or a diameter")
            if size:
                row = catalogue.row_of(self._inputs.word(size))
                if row is None:
                    raise roster.fault(item, "size", unknown("size", self._inputs.word(size), catalogue.names))
                self.rows[item] = row
            elif not has_diameter[item]:
                self.rows[item] = np.arange(len(catalogue.names))
                self.is_free[item] = True

    def origins(self, key: str, has_own: Mask) -> Indices:
        """Each pipe's :class:`Origin` of a key."""
        has_default = self._inputs.document.at(("defaults", "pipes", key)) is not None
        found = np.full(len(self.roster), Origin.DEFAULTS if has_default else Origin.NOWHERE)
        if self.catalogue and key in self.catalogue.columns:
            is_yielding = self.catalogue.is_shipped and key != "diameter"  # a size is its diameter
            found[self.is_listed] = np.minimum(
                found[self.is_listed], Origin.SHIPPED if is_yielding else Origin.CATALOGUE
            )
        found[has_own] = Origin.OWN
        return found

    def origins_of_number(self, key: str, number: Number) -> Indices:
        return self.origins(key, self.roster.has_own_value(key, number.measure))

    def from_catalogue(self, key: str, origins: Indices) -> Mask:
        """Notes where the catalogue takes the place of the file's defaults."""
        if self._inputs.document.at(("defaults", "pipes", key)) is not None:
            reason = f"It comes before defaults.pipes.{key}."
            overruled = origins == Origin.CATALOGUE
            assume_for(self._inputs.notes, f"pipes.{key}", "the catalogue's", reason, self.names, overruled)
        return np.isin(origins, [Origin.CATALOGUE, Origin.SHIPPED])

    def listed(self, key: str) -> Array:
        """The catalogue's values; NaN where it has none."""
        if not self.catalogue or key not in self.catalogue.columns:
            return np.full((len(self.roster), 1), np.nan)
        return np.where(self.rows == NOT_LISTED, np.nan, self.catalogue.columns[key][self.rows])

    def read(self, key: str, number: Number, matters: Mask | bool = True) -> Callable[[Values], Array]:
        """A default is listed among the assumptions for the pipes to which the key ``matters``."""
        origins = self.origins_of_number(key, number)
        if number.reason:
            is_assumed = (origins == Origin.NOWHERE) & matters
            assume_for(self._inputs.notes, f"pipes.{key}", number.shown, number.reason, self.names, is_assumed)
        is_listed = self.from_catalogue(key, origins)
        if not is_listed.any():
            return self.roster.numbers(key, number.measure, number.allowed, number.default)
        default = np.nan if number.default is None else number.default
        written = self.roster.numbers(key, number.measure, number.allowed, default)
        listed = self.listed(key)
        return lambda values: np.where(is_listed[:, None], listed, written(values))
