"""A table of pipes, consumers or nodes, whose columns are found by the model's keys."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, listing, unknown
from exergon.grid import schema
from exergon.measures import ANY, Measure, Range, Unit
from exergon.reading.columns import column_of
from exergon.reading.expressions.syntax import parse_unit
from exergon.reading.inputs import Inputs
from exergon.reading.table_files import read_table
from exergon.reading.tables import Table

_OTHER_HEADERS = {
    "name": ("id", "consumer", "building", "pipe"),
    "from": ("from node", "start", "source"),
    "to": ("to node", "end", "target"),
    "diameter": ("inner diameter",),
    "heat_loss": ("u", "u value"),
}
_MOST_ROWS_NAMED = 5
_NOT_IN_THE_FILE = -2
"""In place of a row's number. Those of a DataFrame start at 0, and its header's is −1."""


def _headers(key: str) -> tuple[str, ...]:
    """Those that a table's column of this key can have."""
    return key, *_OTHER_HEADERS.get(key, ())


def own_columns(inputs: Inputs, section: str, entry: schema.Items, keys: Collection[str]) -> dict[str, schema.Own]:
    """The section's ``columns``, each with the user's header."""
    found = {}
    for key, given in entry.columns.items():
        if key not in keys:
            raise InputError(unknown("key", key, keys), (section, "columns", key))
        own = schema.Own(column=given) if isinstance(given, str) else given
        found[key] = schema.Own(column=inputs.word(own.column), unit=own.unit)
    return found


def keyed_table(inputs: Inputs, section: str, entry: schema.Items, keys: Collection[str]) -> KeyedTable:
    """From a CSV file or a workbook."""
    own = own_columns(inputs, section, entry, keys)
    expected = [header for key in keys for header in ([own[key].column] if key in own else _headers(key))]
    return KeyedTable(inputs, section, read_table(inputs, (section,), entry, expected, has_keys=True), own)


class KeyedTable:
    """A column that is named among the ``own`` ones serves that key only, whatever its header says."""

    def __init__(self, inputs: Inputs, section: str, table: Table, own: Mapping[str, schema.Own]) -> None:
        self.table = table
        self.given_texts: dict[str, list[str]] = {}
        self.given_numbers: dict[str, Array] = {}
        """What a map has worked out for each row, in SI units. It stands in for the key's column."""
        self._inputs = inputs
        self._section = section
        self._own: dict[str, int] = {}
        self._units: dict[str, Unit] = {}
        for key, entry in own.items():
            path = (section, "columns", key)
            if (column := table.find(entry.column)) is None:
                raise InputError(f"{table.title}: {unknown('column', entry.column, filter(None, table.headers))}", path)
            self._own[key] = column
            if entry.unit is not None:
                with inputs.document.locating((*path, "unit")):
                    self._units[key] = parse_unit(entry.unit, inputs.units)

    def __len__(self) -> int:
        return len(self.table.rows)

    def column(self, key: str) -> int | None:
        if key in self._own:
            return self._own[key]
        found = (self.table.find(header) for header in _headers(key))
        return next((column for column in found if column is not None and column not in self._own.values()), None)

    def pick_rows(self, rows: Sequence[int]) -> None:
        self.table.pick_rows(rows)
        self.given_texts = {key: [texts[row] for row in rows] for key, texts in self.given_texts.items()}

    def add_empty_row(self) -> int:
        """For an item that the file does not have. Gives its row."""
        self.table.rows = [*self.table.rows, [""] * len(self.table.headings)]
        self.table.row_numbers = [*self.table.row_numbers, _NOT_IN_THE_FILE]
        return len(self) - 1

    def rows_named(self, rows: Iterable[int]) -> str:
        numbers = dict.fromkeys(self.table.row_numbers[row] for row in rows)
        words = ("those that were laid" if number == _NOT_IN_THE_FILE else str(number) for number in numbers)
        return f"{self.table.row_word} {listing(words, most=_MOST_ROWS_NAMED)}"

    def is_own(self, key: str) -> bool:
        return key in self._own

    def fault(self, row: int, key: str, message: str) -> InputError:
        if self.table.row_numbers[row] == _NOT_IN_THE_FILE:
            name = self.given_texts["name"][row]
            return InputError(f"for the pipe {name}, {message}; give it under 'defaults'", (self._section, "connect"))
        return self.table.fault(row, self.column(key), message)

    def names(self) -> list[str]:
        """Each row's, which may be that of its node."""
        key = "name" if "name" in self.given_texts or self.column("name") is not None else "node"
        if key == "node" and self.column(key) is None:
            self.table.column("name")  # raises, with the columns that there are
        names = self.texts(key)
        seen = set()
        for row, name in enumerate(names):
            if not name or name in seen:
                raise self.fault(row, key, f"{name} is listed twice" if name else "the name is missing")
            seen.add(name)
        return names

    def texts(self, key: str) -> list[str]:
        """Empty where there is none."""
        if key in self.given_texts:
            return list(self.given_texts[key])
        column = self.column(key)
        return [""] * len(self) if column is None else self.table.texts(column)

    def numbers(self, key: str, measure: Measure, allowed: Range = ANY) -> Array:
        """NaN where there is none."""
        if key in self.given_numbers:
            return self.given_numbers[key]
        if (column := self.column(key)) is None:
            return np.full(len(self), np.nan)
        if all(cell == "" for cell in self.table.cells(column)):
            return np.full(len(self), np.nan)
        units, declared = self._inputs.units, self._units.get(key)
        try:
            return column_of(self.table, column, measure, units, allowed, may_lack=True, declared=declared)
        except InputError as error:
            if not error.file:  # it has no unit
                error.path = (self._section,)
                error.message += f", with 'columns: {{{key}: {{column: {self.table.name(column)}, unit: ...}}}}'"
            raise
