"""Many like items, such as pipes, that a file lists itself or takes from a table with a row for each."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence

import numpy as np

from exergon.arrays import Array, Mask
from exergon.errors import InputError, KeyPath
from exergon.grid import schema
from exergon.grid.read.keyed import KeyedTable, keyed_table
from exergon.measures import ANY, LENGTH, NUMBER, Measure, Range
from exergon.reading.inputs import Inputs, Values


class Roster:
    """A value comes from the item's own entry, or else from the table, or else from the file's ``defaults``.

    The table's rows are the first items, and the entries whose keys are ``listed`` follow. If the items are ``named``,
    an entry with a row's name adds to that row.
    """

    def __init__(
        self,
        inputs: Inputs,
        section: str,
        source: schema.Items | KeyedTable | None,
        listed: Sequence[str],
        keys: Collection[str],
        named: bool,
    ) -> None:
        self._inputs = inputs
        self._section = section
        self._table = source if isinstance(source, KeyedTable) else None
        if isinstance(source, schema.Items) and source.file:
            self._table = keyed_table(inputs, section, source, keys)
        self._rows = 0 if self._table is None else len(self._table)
        self.names = self._table.names() if named and self._table else [""] * self._rows

        item_of = {name: row for row, name in enumerate(self.names)} if named else {}
        self._paths: dict[int, KeyPath] = {}
        """Of the items that have an entry."""
        for key in listed:
            if key not in item_of:
                item_of[key] = len(self.names)
                self.names.append(key)
            self._paths[item_of[key]] = (section, key)

    def __len__(self) -> int:
        return len(self.names)

    def _column(self, key: str) -> int | None:
        return self._table.column(key) if self._table else None

    def has_column(self, key: str) -> bool:
        return self._column(key) is not None

    def own(self, item: int, key: str) -> KeyPath | None:
        """The path of a key in the item's own entry, if it has that."""
        return self._if_given((*self._paths[item], key)) if item in self._paths else None

    def path(self, item: int, key: str) -> KeyPath | None:
        """Of the item's own entry for a key, or else of the default."""
        return self.own(item, key) or self._default(key)

    def _default(self, key: str) -> KeyPath | None:
        return self._if_given(("defaults", self._section, key))

    def _if_given(self, path: KeyPath) -> KeyPath | None:
        return None if self._inputs.document.at(path) is None else path

    def has_own_value(self, key: str, measure: Measure) -> Mask:
        """The items that have a number in their entry or in the table."""
        found = ~np.isnan(self.tabled(key, measure))
        found[[item for item in self._paths if self.own(item, key)]] = True
        return found

    def has_value(self, key: str, measure: Measure) -> Mask:
        """The same, or all items if the file's defaults have one."""
        return self.has_own_value(key, measure) | (self._default(key) is not None)

    def fault(self, item: int, key: str, message: str) -> InputError:
        if self._table and item < self._rows and not self.own(item, key):
            return self._table.fault(item, key, message)
        return InputError(message, self.own(item, key) or self._paths[item])

    def texts(self, key: str) -> list[str]:
        """Empty where there is none."""
        found = [""] * len(self)
        if self._table:
            found[: self._rows] = self._table.texts(key)
        for item in self._paths:
            if path := self.own(item, key):
                found[item] = self._inputs.document.at(path)
        return found

    def tabled(self, key: str, measure: Measure, allowed: Range = ANY) -> Array:
        """The table's numbers; NaN where it has none."""
        found = np.full(len(self), np.nan)
        if self._table:
            found[: self._rows] = self._table.numbers(key, measure, allowed)
        return found

    def coordinates(self, key: str) -> Array:
        """Numbers that only place the items on a drawing, so any unit will do; NaN where there is none."""
        found = np.full(len(self), np.nan)
        if self._table and (column := self._column(key)) is not None:
            found[: self._rows] = self._table.table.quantities(column)[0]
        for item in self._paths:
            if path := self.own(item, key):
                _, measure = self._inputs.add_any(path, [NUMBER, LENGTH])
                found[item] = self._inputs.fixed(path, measure)
        return found

    def _note_empty_cells(self, key: str, tabled: Array) -> None:
        if not self._table or not self.has_column(key):
            return
        empty = [row for row in np.flatnonzero(np.isnan(tabled[: self._rows])).tolist() if not self.own(row, key)]
        if empty:
            reason = f"it has no value in {self._table.rows_named(empty)}"
            self._inputs.notes.assume(f"{self._table.table.title}: {key}", "the default", reason)

    def numbers(
        self, key: str, measure: Measure, allowed: Range = ANY, default: float | None = None
    ) -> Callable[[Values], Array]:
        """A column with a row for each item. Without a ``default``, every item needs a value."""
        fixed = self.tabled(key, measure, allowed)
        self._note_empty_cells(key, fixed)
        input_of: dict[int, int] = {}  # for the items whose value is in the model's file, where a study can change it
        for item in range(len(self)):
            if not np.isnan(fixed[item]) and not self.own(item, key):
                continue
            if path := self.path(item, key):
                input_of[item] = self._inputs.add(path, measure, allowed)
            elif default is None:
                raise self.fault(item, key, f"'{key}' is missing")
            else:
                fixed[item] = default

        def column(values: Values) -> Array:
            found = fixed.copy()
            found[list(input_of)] = [values[index] for index in input_of.values()]
            return found[:, None]

        return column
