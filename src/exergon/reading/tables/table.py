"""A table's columns by name, as numbers or text. It records which of them were read."""

from __future__ import annotations

import copy
import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from exergon.errors import InputError, unknown
from exergon.reading.tables import numbers, stamps, totals
from exergon.reading.tables.body import Body, Row, SetAside, read_body, time_column
from exergon.reading.tables.cells import ByColumn, Cell, Cells, Percentage, Unknown, as_text, is_error
from exergon.reading.tables.headers import Expected, Header, fold, is_data, is_units_row
from exergon.reading.tables.opening import read_cells
from exergon.reading.tables.weather import as_plain_table

_ROWS_THAT_SHOW_THE_MARK = 20_000


@dataclass(frozen=True)
class Layout:
    """What a file may leave open."""

    sheet: str | None = None
    decimal: numbers.Mark | None = None
    dates: stamps.Order | None = None
    lists_items: bool = False
    """Each row is a period or an item, so no row that sums up others is data."""
    has_keys: bool = False
    """Its headers are the model's own keys, so that even a column of text under another may be a misspelling."""
    ignore: Sequence[str] = ()
    """Columns that the user knows are not used. ``others`` stands for all such."""


class Table:
    """The header is the row that has most of the ``expected`` names, and then most of the ``usual`` ones."""

    row_word = "row"
    """What a message calls one."""

    def __init__(
        self,
        path: Path | Cells,
        expected: Collection[str],
        layout: Layout | None = None,
        may_be_empty: bool = False,
        usual: Collection[str] = (),
    ) -> None:
        self.layout = layout or Layout()
        names = Expected.of(expected, usual)
        cells = path if isinstance(path, Cells) else read_cells(path, self.layout.sheet, names)
        self.source, self.weather = as_plain_table(cells)
        self.place = self.source.place
        self.headings: list[Header] = []
        self.rows: list[Sequence[Cell]] = []
        self._by_column = ByColumn(self.rows)
        self.row_numbers: list[int] = []
        self.set_aside: list[SetAside] = []
        self.doubts: list[str] = []
        self.used: set[int] = set()
        """The columns that a reader has taken values from."""
        if len(self.source.rows) > 1:
            self._read(0 if self.weather or self.source.is_plain else names.header_row(self.source.rows))
        elif not may_be_empty:
            raise InputError("a table needs a header and at least one row", file=self.place)
        if not self.rows and not may_be_empty:
            raise InputError("the table has a header but no rows", file=self.place)

    def _read(self, top: int) -> None:
        rows = [Row(number, cells) for number, cells in zip(self.source.numbers, self.source.rows, strict=True)]
        header, below = rows[top].cells, rows[top + 1 :]
        self.headings = [Header.of(as_text(cell)) for cell in header]
        if self.weather:
            units = self.weather.units
            self.headings = [Header(h.text, units[h.text]) if h.text in units else h for h in self.headings]
        body = Body(below) if self.source.is_plain else read_body(header, below)
        if (
            not self.source.is_plain
            and len(body.rows) > 1
            and is_units_row(self.headings, body.rows[0].cells, body.rows[1].cells)
        ):
            units_row = body.rows[0].cells
            self.headings = [h.with_unit(as_text(unit)) for h, unit in zip(self.headings, units_row, strict=True)]
            body.rows = [row for row in body.rows if row.cells != units_row]
        if self.layout.lists_items and body.rows:
            totals.set_aside_totals(body)
        else:
            totals.set_aside_closing_total(body)
        self._take(body)
        self.set_aside += [SetAside(row, "a title above the header", _is_like(row, body)) for row in rows[:top]]
        self._check_width()

    def _take(self, body: Body) -> None:
        self.rows = [row.cells for row in body.rows]
        self.row_numbers = [row.number for row in body.rows]
        self.set_aside, self.doubts = body.set_aside, body.doubts

    def _check_width(self) -> None:
        named = max((column + 1 for column, header in enumerate(self.headers) if header), default=1)
        if self.source.separator != "," or named == len(self.headers):
            return
        for row, cells in enumerate(self.rows):
            if any(re.fullmatch(r"\d+", as_text(cell)) for cell in cells[named:]):
                raise self.fault(row, None, "there are more values than headers; is a comma a decimal mark here too?")

    def reshaped(self, headings: Sequence[Header], rows: Sequence[Row]) -> Table:
        """The same file's cells in another arrangement."""
        table = copy.copy(self)
        for worked_out in ("_columns", "_marks_shown", "_sure_mark"):
            vars(table).pop(worked_out, None)
        table.headings, table.used = list(headings), set()
        table._take(Body(list(rows), self.set_aside, self.doubts))
        return table

    def keep_rows(self, name: str, value: str) -> None:
        """Only those that have this value in that column."""
        column = self.column(name)
        texts = self.texts(column)
        kept = [row for row, text in enumerate(texts) if fold(text) == fold(value)]
        if not kept:
            raise self.fault(None, column, unknown("value", value, dict.fromkeys(texts)))
        self.pick_rows(kept)

    def pick_rows(self, rows: Sequence[int]) -> None:
        """Only these, in this order. One can come several times."""
        self.rows = [self.rows[row] for row in rows]
        self.row_numbers = [self.row_numbers[row] for row in rows]

    @property
    def headers(self) -> list[str]:
        return [heading.text for heading in self.headings]

    @property
    def title(self) -> str:
        """The file's name without its folder, and the sheet."""
        name, sheet = self.source.file.name, self.source.sheet
        return f"{name}, sheet {sheet}" if sheet else name

    def fault(self, row: int | None, column: int | None, message: str) -> InputError:
        where = [] if row is None else [f"{self.row_word} {self.row_numbers[row]}"]
        where += [] if column is None else [f"column {self.headings[column].text or column + 1}"]
        return InputError(message, file=", ".join([self.place, *where]))

    def name(self, column: int) -> str:
        return self.headings[column].name

    def unit(self, column: int) -> str:
        """As written in a row of units, or in the header's brackets."""
        heading = self.headings[column]
        return (heading.marked_unit or next(iter(heading.asides), "")).strip("-–")

    @cached_property
    def _columns(self) -> list[dict[str, list[int]]]:
        """From the strictest comparison of names to the loosest."""
        indexes: list[dict[str, list[int]]] = [{}, {}, {}, {}]
        for column, heading in enumerate(self.headings):
            spellings = ({heading.text}, {fold(heading.text)}, {fold(heading.name)}, heading.short_names)
            for index, keys in zip(indexes, spellings, strict=True):
                for key in keys:
                    index.setdefault(key, []).append(column)
        return indexes

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that there is."""
        for name in names:
            for index, key in zip(self._columns, (name, fold(name), fold(name), fold(name)), strict=True):
                found = index.get(key, [])
                if len(found) > 1:
                    raise self.fault(None, None, f"{len(found)} columns are called {name}")
                if found:
                    return found[0]
        return None

    def column(self, *names: str) -> int:
        found = self.find(*names)
        if found is None:
            message = unknown("column", names[0], filter(None, self.headers))
            if self.source.other_sheets:
                message += f" (to read another sheet, add sheet: {' or '.join(self.source.other_sheets[:5])})"
            raise self.fault(None, None, message)
        return found

    def is_ignored(self, column: int | None, by_name: bool = False) -> bool:
        is_named = any(self.find(name) == column for name in self.layout.ignore)
        return is_named or ("others" in self.layout.ignore and not by_name)

    @property
    def first_time_column(self) -> int | None:
        return time_column([Row(0, cells) for cells in self.rows[:3]])

    def peek(self, column: int) -> list[Cell]:
        """A column's cells, to see what it holds. That does not count as using it."""
        if self._by_column.rows is not self.rows:
            self._by_column = ByColumn(self.rows)
        return self._by_column[column]

    def cells(self, column: int) -> list[Cell]:
        self.used.add(column)
        return self.peek(column)

    def texts(self, column: int) -> list[str]:
        cells = self.cells(column)
        for row, cell in enumerate(cells):
            self._check_known(row, column, cell)
        return list(map(as_text, cells))

    def _check_known(self, row: int, column: int, cell: Cell) -> None:
        if isinstance(cell, Unknown):
            raise self.fault(row, column, cell)
        if is_error(cell):
            raise self.fault(row, column, f"the cell holds the error {cell}")

    @cached_property
    def _marks_shown(self) -> dict[str, str]:
        return numbers.marks_in(self.rows[:_ROWS_THAT_SHOW_THE_MARK])

    @cached_property
    def _sure_mark(self) -> str | None:
        """As given; or the point, where commas separate the cells and none has one among its digits."""
        if self.layout.decimal or self.source.separator != ",":
            return self.layout.decimal
        texts = ("\n".join(map(str, row)) for row in self.rows[:_ROWS_THAT_SHOW_THE_MARK])
        return None if any("," in text and re.search(r"\d,\d", text) for text in texts) else "point"

    def _mark(self, column: int) -> str:
        """The decimal mark that the column shows, or else the rest of the table."""
        if self.layout.decimal:
            return self.layout.decimal
        texts = {row: cell for row, cell in enumerate(self.peek(column)) if isinstance(cell, str)}
        marked = {row: text for row, text in texts.items() if "," in text or "." in text}
        shown = numbers.marks_shown(marked.values())
        if len(shown) > 1:
            raise self.fault(None, column, f"'{shown['point']}' has a decimal point, but '{shown['comma']}' a comma")
        if not marked:
            return "point"
        if len(shown or self._marks_shown) == 1:
            return next(iter(shown or self._marks_shown))
        for row, text in marked.items():
            digits = numbers.split_unit(text)[0]
            if numbers.number(digits, "point") is not None and (self.source.separator != "," or "," in digits):
                message = f"'{text}' can have a decimal mark or a thousands separator; add decimal: point or comma"
                raise self.fault(row, column, message)
        return "point"

    def quantities(self, column: int, errors_are_missing: bool = False) -> tuple[NDArray[np.float64], list[str]]:
        """The numbers, with NaN where one is missing, and the unit that each cell itself gives."""
        cells = self.cells(column)
        units = [""] * len(cells)
        if (plain := numbers.plain(cells, self._sure_mark)) is not None:
            return plain, units
        mark = self._mark(column)
        values = np.full(len(cells), math.nan)
        for row, cell in enumerate(cells):
            value = cell if isinstance(cell, float) else numbers.number(str(cell), mark)
            if isinstance(cell, Percentage):
                value, units[row] = 100 * cell, "%"
            elif value is None:
                if str(cell).lower() in numbers.MISSING or (errors_are_missing and is_error(cell)):
                    continue
                self._check_known(row, column, cell)
                digits, units[row] = numbers.split_unit(str(cell))
                if (value := numbers.number(digits, mark)) is None:
                    raise self.fault(row, column, f"'{cell}' is not a number")
            values[row] = value
        return values, units

    def truths(self, column: int) -> NDArray[np.float64] | None:
        """1 and 0, with NaN where one is missing. None unless the column has only words such as TRUE and no."""
        found = []
        for cell in self.cells(column):
            word = str(cell).lower()
            if word not in numbers.TRUTHS and word not in numbers.MISSING:
                return None
            found.append(numbers.TRUTHS.get(word, math.nan))
        return np.array(found)

    def numbers(self, column: int, blank: float | None = None) -> NDArray[np.float64]:
        """Bare numbers. A missing one is ``blank``, or else a fault."""
        values, units = self.quantities(column)
        for row, unit in enumerate(units):
            if unit == "%":
                values[row] /= 100
            elif unit:
                raise self.fault(row, column, f"'{self.rows[row][column]}' is not a number")
        if blank is None and np.isnan(values).any():
            raise self.fault(int(np.isnan(values).argmax()), column, "the value is missing")
        return values if blank is None else np.nan_to_num(values, nan=blank)


def _is_like(row: Row, body: Body) -> bool:
    """Whether a row has its numbers just where the table's first row has, and in more than one place."""
    pattern = list(map(is_data, row.cells))
    return bool(body.rows) and sum(pattern) > 1 and pattern == list(map(is_data, body.rows[0].cells))
