"""Many like items, such as pipes, that a file lists itself or takes from a table with a row for each."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, KeyPath, listing
from exergon.measures import ANY, LENGTH, NUMBER, Measure, Range
from exergon.reading import schema
from exergon.reading.columns import column_of
from exergon.reading.inputs import Inputs
from exergon.reading.table_files import read_table

_OTHER_HEADERS = {
    "name": ("id", "consumer", "building", "pipe"),
    "from": ("from node", "start", "source"),
    "to": ("to node", "end", "target"),
    "diameter": ("inner diameter",),
    "heat_loss": ("u", "u value"),
}


class Roster:
    """A value comes from the item's own entry, or else from the table, or else from the file's ``defaults``.

    ``listed`` has the entries' keys. If those are ``names``, an entry adds to the table's row of that name.
    """

    def __init__(
        self,
        inputs: Inputs,
        section: str,
        source: schema.TableFile | None,
        listed: Sequence[str],
        keys: Collection[str],
        named: bool,
    ) -> None:
        self._inputs, self._section = inputs, section
        expected = [name for key in keys for name in (key, *_OTHER_HEADERS.get(key, ()))]
        self._table = (
            read_table(inputs, (section,), source, expected, has_keys=True) if source and source.file else None
        )
        self._rows = len(self._table.rows) if self._table else 0
        self.names = self._table_names() if named and self._table else [""] * self._rows
        rows = {name: row for row, name in enumerate(self.names)} if named else {}
        self._paths: dict[int, KeyPath] = {}
        for key in listed:
            self._paths[rows.get(key, len(self.names))] = (section, key)
            self.names += [] if key in rows else [key]

    def __len__(self) -> int:
        return len(self.names)

    def _table_names(self) -> list[str]:
        assert self._table
        column = self._table.column("name", *_OTHER_HEADERS["name"], "node")
        names, seen = self._table.texts(column), set()
        for row, name in enumerate(names):
            if not name or name in seen:
                raise self._table.fault(row, column, f"{name} is listed twice" if name else "the name is missing")
            seen.add(name)
        return names

    def _column(self, key: str) -> int | None:
        return self._table.find(key, *_OTHER_HEADERS.get(key, ())) if self._table else None

    def has_column(self, key: str) -> bool:
        return self._column(key) is not None

    def own(self, item: int, key: str) -> KeyPath | None:
        path = (*self._paths[item], key) if item in self._paths else None
        return path if path and self._inputs.document.at(path) is not None else None

    def path(self, item: int, key: str) -> KeyPath | None:
        """Of the item's own entry for a key, or else of the default."""
        default = ("defaults", self._section, key)
        return self.own(item, key) or (None if self._inputs.document.at(default) is None else default)

    def fault(self, item: int, key: str, message: str) -> InputError:
        if self._table and item < self._rows and not self.own(item, key):
            return self._table.fault(item, self._column(key), message)
        return InputError(message, self.own(item, key) or self._paths[item])

    def texts(self, key: str) -> list[str]:
        """Empty where there is none."""
        column = self._column(key)
        found = ([] if column is None or not self._table else self._table.texts(column)) + [""] * len(self)
        own: Mapping[int, KeyPath | None] = {item: self.own(item, key) for item in self._paths}
        return [self._inputs.document.at(path) if (path := own.get(i)) else found[i] for i in range(len(self))]

    def tabled(self, key: str, measure: Measure, allowed: Range = ANY) -> Array:
        """The table's numbers; NaN where it has none."""
        found = np.full(len(self), np.nan)
        if self._table and (column := self._column(key)) is not None:
            with self._inputs.document.locating((self._section,)):
                found[: self._rows] = column_of(
                    self._table, column, measure, self._inputs.units, allowed, may_lack=True
                )
        return found

    def coordinates(self, key: str) -> Array:
        """Numbers that only place the items on a drawing, so any unit will do; NaN where there is none."""
        found = np.full(len(self), np.nan)
        if self._table and (column := self._column(key)) is not None:
            found[: self._rows] = self._table.quantities(column)[0]
        for item in self._paths:
            if path := self.own(item, key):
                found[item] = self._inputs.fixed(path, self._inputs.add_any(path, [NUMBER, LENGTH])[1])
        return found

    def _note_empty_cells(self, key: str, tabled: Array) -> None:
        if self._table and self.has_column(key):
            empty = [row for row in np.flatnonzero(np.isnan(tabled[: self._rows])).tolist() if not self.own(row, key)]
            if empty:
                rows = listing((str(self._table.row_numbers[row]) for row in empty), most=5)
                self._inputs.notes.assume(
                    f"{self._table.title}: {key}", "the default", f"it has no value in row {rows}"
                )

    def numbers(
        self, key: str, measure: Measure, allowed: Range = ANY, default: float | None = None
    ) -> Callable[[Sequence[float]], Array]:
        """A column with a row for each item. Without a ``default``, every item needs a value."""
        fixed, items, indices = self.tabled(key, measure, allowed), [], []
        self._note_empty_cells(key, fixed)
        for item in range(len(self)):
            if path := self.own(item, key) or (np.isnan(fixed[item]) and self.path(item, key)):
                items.append(item)
                indices.append(self._inputs.add(path, measure, allowed))
            elif np.isnan(fixed[item]):
                if default is None:
                    raise self.fault(item, key, f"'{key}' is missing")
                fixed[item] = default

        def column(values: Sequence[float]) -> Array:
            found = fixed.copy()
            found[items] = [values[index] for index in indices]
            return found[:, None]

        return column
