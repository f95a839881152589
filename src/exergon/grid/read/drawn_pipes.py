"""The lines of a map as a table of pipes, with a row for each piece that they are cut into."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from exergon.arrays import Array, ratio
from exergon.grid import schema
from exergon.grid.maps.joining import Piece
from exergon.grid.read.keyed import KeyedTable, own_columns
from exergon.grid.read.pipes import PIPE_KEYS
from exergon.grid.read.sites import Ground, feature_names, feature_table
from exergon.grid.wording import some_of
from exergon.measures import LENGTH, MASS_FLOW, NOT_NEGATIVE, NUMBER, PRESSURE_DIFFERENCE
from exergon.reading.inputs import Inputs
from exergon.reading.maps.features import Layer

_AT_THE_START = {"booster": PRESSURE_DIFFERENCE, "fixed_flow": MASS_FLOW, "recirculation": NUMBER}
"""The pumps of a line, which only its first piece has."""
_NOTABLY_OTHER = 0.2
"""The share by which a stated length may differ from the drawn one: more than slopes and expansion loops add."""


class Lines:
    """A feature can have several lines, and they share its properties."""

    def __init__(self, inputs: Inputs, entry: schema.PipeFile, layer: Layer, ground: Ground) -> None:
        self._notes = inputs.notes
        self._layer = layer
        self._features = ground.placed(layer, layer.with_lines)
        own = own_columns(inputs, "pipes", entry, [key for key in PIPE_KEYS if key not in ("from", "to")])
        self._table = feature_table(inputs, "pipes", entry, layer, self._features, own)
        self._row_of = [row for row, feature in enumerate(self._features) for _ in feature.lines]
        """For each line."""
        names = feature_names(self._table)
        self.names = [names[row] or f"line {self._features[row].number}" for row in self._row_of]
        self.routes = [line for feature in self._features for line in feature.lines]
        if empty := [str(feature.number) for feature in layer.features if not feature.shapes]:
            self._notes.warn(f"{layer.title}: these features have no shape, and are no pipes: {some_of(empty)}.")

    def number_of(self, line: int) -> int | None:
        """Of its feature. A service pipe that was laid has none."""
        return self._features[self._row_of[line]].number if line < len(self._row_of) else None

    def table_of(
        self, pieces: Sequence[Piece], loose: Sequence[Piece], lines: Sequence[str], nodes: Mapping[int, str]
    ) -> KeyedTable:
        """``lines`` and ``nodes`` are names. The pieces of a feature share its length and its fittings."""
        table = self._table
        stated = self._stated_lengths()
        laid = table.add_empty_row()
        row_of = np.array([*self._row_of, *[laid] * (len(lines) - len(self._row_of))])
        rows = row_of[[piece.line for piece in pieces]]
        lengths = np.array([piece.length for piece in pieces])
        whole = np.zeros(len(table))
        for piece in (*pieces, *loose):
            whole[row_of[piece.line]] += piece.length
        self._note_stated_lengths(stated, whole[:laid])
        stated = np.append(stated, np.nan)[rows]
        shares = ratio(lengths, whole[rows])

        table.pick_rows(rows.tolist())
        is_first = np.append(True, rows[1:] != rows[:-1])
        given = {key: np.where(is_first, table.numbers(key, unit), np.nan) for key, unit in _AT_THE_START.items()}
        given["fittings"] = table.numbers("fittings", NUMBER, NOT_NEGATIVE) * shares
        given["length"] = np.where(np.isnan(stated), lengths, stated * shares)
        table.given_numbers = given
        table.given_texts = {
            "name": _numbered([lines[piece.line] for piece in pieces]),
            "from": [nodes[piece.start] for piece in pieces],
            "to": [nodes[piece.end] for piece in pieces],
        }
        return table

    def _stated_lengths(self) -> Array:
        """A GIS often adds a ``length`` in the map's units, right or not. So it counts only if it has a unit."""
        keyed, table = self._table, self._table.table
        column = keyed.column("length")
        if column is None or table.is_ignored(column, by_name=True):
            return np.full(len(keyed), np.nan)
        if keyed.is_own("length") or table.unit(column) or any(table.quantities(column)[1]):
            self._notes.assume("pipes.length", f"the column {table.name(column)}", "It comes before the drawn length.")
            return keyed.numbers("length", LENGTH, NOT_NEGATIVE)
        self._notes.assume("pipes.length", "as drawn", f"The column {table.name(column)} has no unit, and is not used.")
        return np.full(len(keyed), np.nan)

    def _note_stated_lengths(self, stated: Array, drawn: Array) -> None:
        name_of = dict(zip(self._row_of, self.names, strict=True))
        rows = np.flatnonzero(abs(stated - drawn) > _NOTABLY_OTHER * drawn).tolist()
        if odd := [f"{name_of[row]} ({stated[row]:.4g} m, drawn {drawn[row]:.4g} m)" for row in rows]:
            self._notes.warn(f"{self._layer.title}: stated lengths are used, though unlike the map's: {some_of(odd)}.")


def _numbered(names: Sequence[str]) -> list[str]:
    """All pieces of one name get a number, so that none passes for the whole."""
    counts, seen = Counter(names), Counter[str]()
    found = []
    for name in names:
        seen[name] += 1
        found.append(name if counts[name] == 1 else f"{name} ({seen[name]})")
    return found
