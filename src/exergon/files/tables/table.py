"""A table's header, units and columns, found among its title rows and blank rows."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from exergon.errors import InputError, unknown
from exergon.files.tables import numbers, times
from exergon.files.tables.cells import Cell, read_cells

_TIME_HEADERS = {"time", "timestamp", "datetime", "date", "date time", "zeit", "datum", "uhrzeit", "fecha", "start"}
_TOTALS = {"total", "totals", "sum", "summe", "gesamt", "totale", "average", "mean", "mittelwert"}
_BRACKETED = re.compile(r"(.*?)\s*(?:\[(.*)\]|\((.*)\))", re.DOTALL)
_HEADER_WITHIN = 60


@dataclass(frozen=True)
class Layout:
    """What a file may leave open."""

    sheet: str | None = None
    decimal: numbers.Mark | None = None
    dates: times.Order | None = None


def fold(name: str) -> str:
    """A name as it is compared: in any case, with any spaces, dashes or underscores."""
    return re.sub(r"[\s_\-/\u200b\ufeff]+", " ", unicodedata.normalize("NFKC", name).casefold()).strip()


def as_text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def _without_unit(header: str) -> tuple[str, str]:
    found = _BRACKETED.fullmatch(header)
    return (found[1], (found[2] or found[3] or "").strip()) if found else (header, "")


class Table:
    """The header is the row that has most of the ``expected`` names."""

    def __init__(
        self, path: Path, expected: Collection[str], layout: Layout | None = None, may_be_empty: bool = False
    ) -> None:
        self._layout = layout = layout or Layout()
        cells = read_cells(path, layout.sheet)
        self.place, self._separator = cells.place, cells.separator
        self.rows: list[list[Cell]] = []
        if len(cells.rows) < 2:
            if may_be_empty:
                return
            raise InputError("a table needs a header and at least one row", file=self.place)
        top = self._header_row(cells.rows, {fold(name) for name in expected})
        self.headers = [as_text(cell) for cell in cells.rows[top]]
        self._units = [_without_unit(header)[1] for header in self.headers]
        first = top + 1
        if first < len(cells.rows) - 1 and self._is_units_row(cells.rows[first], cells.rows[first + 1]):
            below = (as_text(cell) for cell in cells.rows[first])
            self._units = [
                (_without_unit(b)[1] if b[:1] in "[(" else b).strip("-–") or u
                for u, b in zip(self._units, below, strict=True)
            ]
            first += 1
        kept = [i for i in range(first, len(cells.rows)) if cells.rows[i] != cells.rows[top]]
        while len(kept) > 2 and fold(as_text(cells.rows[kept[-1]][0])).rstrip(":") in _TOTALS:
            kept.pop()
        self.rows = [cells.rows[i] for i in kept]
        self.row_numbers = [cells.numbers[i] for i in kept]
        if not self.rows and not may_be_empty:
            raise InputError("the table has a header but no rows", file=self.place)
        self._check_width()

    @staticmethod
    def _header_row(rows: list[list[Cell]], expected: set[str]) -> int:
        def merit(number: int) -> tuple[int, int]:
            texts = [as_text(cell) for cell in rows[number] if cell != ""]
            names = {fold(name) for text in texts for name in (text, _without_unit(text)[0])}
            return len(names & expected) + bool(names & _TIME_HEADERS), len(texts)

        return max(range(min(len(rows), _HEADER_WITHIN)), key=merit)

    @staticmethod
    def _is_units_row(row: list[Cell], below: list[Cell]) -> bool:
        def is_data(cell: Cell) -> bool:
            return (
                not isinstance(cell, str)
                or bool(re.match(r"[-+−]?[.,]?\d(?!/[a-z])", cell))
                or times.looks_like_time(cell)
            )

        if row[0] in ("", "-", "–") and {"-", "–"} & set(row) and set(row) <= {"", "-", "–"}:
            return True
        named = (cell for cell, under in zip(row, below, strict=True) if is_data(under))
        return not any(map(is_data, row)) and any(as_text(cell).lower() not in numbers.MISSING for cell in named)

    def _check_width(self) -> None:
        last = max((i for i, header in enumerate(self.headers) if header), default=0)
        for row, cells in enumerate(self.rows if self._separator == "," and last + 1 < len(self.headers) else ()):
            if any(re.fullmatch(r"\d+", as_text(cell)) for cell in cells[last + 1 :]):
                raise self.fault(row, None, "there are more values than headers; is a comma a decimal mark here too?")

    def fault(self, row: int | None, column: int | None, message: str) -> InputError:
        where = [] if row is None else [f"row {self.row_numbers[row]}"]
        where += [] if column is None else [f"column {self.headers[column] or column + 1}"]
        return InputError(message, file=", ".join([self.place, *where]))

    def name(self, column: int) -> str:
        return _without_unit(self.headers[column])[0]

    def unit(self, column: int) -> str:
        """As written in brackets in the header, or in a row of units."""
        return self._units[column].strip("-–")

    @cached_property
    def _columns(self) -> list[dict[str, list[int]]]:
        """From the strictest comparison of names to the loosest."""
        indexes: list[dict[str, list[int]]] = [{}, {}, {}]
        for column, header in enumerate(self.headers):
            for index, key in zip(indexes, (header, fold(header), fold(self.name(column))), strict=True):
                index.setdefault(key, []).append(column)
        return indexes

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that there is."""
        for name in names:
            for index, key in zip(self._columns, (name, fold(name), fold(name)), strict=True):
                if len(found := index.get(key, [])) > 1:
                    raise self.fault(None, None, f"{len(found)} columns are called {name}")
                if found:
                    return found[0]
        return None

    def column(self, *names: str) -> int:
        found = self.find(*names)
        if found is None:
            raise self.fault(None, None, unknown("column", names[0], filter(None, self.headers)))
        return found

    def texts(self, column: int) -> list[str]:
        return [as_text(row[column]) for row in self.rows]

    @cached_property
    def _marks_shown(self) -> dict[str, str]:
        return numbers.marks_shown(cell for row in self.rows[:20_000] for cell in row if isinstance(cell, str))

    def _mark(self, column: int) -> str:
        """The decimal mark that the column shows, or else the rest of the table."""
        if self._layout.decimal:
            return self._layout.decimal
        texts = {row: cells[column] for row, cells in enumerate(self.rows)}
        marked = {row: text for row, text in texts.items() if isinstance(text, str) and ("," in text or "." in text)}
        if len(shown := numbers.marks_shown(marked.values())) > 1:
            raise self.fault(None, column, f"'{shown['point']}' has a decimal point, but '{shown['comma']}' a comma")
        if not marked or len(shown := shown or self._marks_shown) == 1:
            return next(iter(shown), "point")
        for row, text in marked.items():
            digits = numbers.split_unit(text)[0]
            if numbers.number(digits, "point") is not None and (self._separator != "," or "," in digits):
                message = f"'{text}' can have a decimal mark or a thousands separator; add decimal: point or comma"
                raise self.fault(row, column, message)
        return "point"

    def quantities(self, column: int) -> tuple[NDArray[np.float64], list[str]]:
        """The numbers, with NaN where one is missing, and the unit that each cell itself gives."""
        if (plain := numbers.plain([row[column] for row in self.rows], self._layout.decimal)) is not None:
            return plain, [""] * len(plain)
        mark = self._mark(column)
        values, units = np.full(len(self.rows), math.nan), [""] * len(self.rows)
        for row, cells in enumerate(self.rows):
            cell = cells[column]
            value = cell if isinstance(cell, float) else numbers.number(str(cell), mark)
            if value is None and str(cell).lower() not in numbers.MISSING:
                digits, units[row] = numbers.split_unit(str(cell))
                if (value := numbers.number(digits, mark)) is None:
                    raise self.fault(row, column, f"'{cell}' is not a number")
            values[row] = math.nan if value is None else value
        return values, units

    def numbers(self, column: int, blank: float | None = None) -> NDArray[np.float64]:
        """Bare numbers. A missing one is ``blank``, or else a fault."""
        values, units = self.quantities(column)
        for row in (row for row, unit in enumerate(units) if unit):
            if units[row] != "%":
                raise self.fault(row, column, f"'{self.rows[row][column]}' is not a number")
            values[row] /= 100
        if blank is None and np.isnan(values).any():
            raise self.fault(int(np.isnan(values).argmax()), column, "the value is missing")
        return values if blank is None else np.nan_to_num(values, nan=blank)

    def time_column(self) -> int | None:
        found = (c for c in range(len(self.headers)) if any(times.looks_like_time(row[c]) for row in self.rows[:3]))
        named = (c for c in range(len(self.headers)) if fold(self.name(c)) in _TIME_HEADERS and self._counted(c))
        return next(chain(found, named), None)

    def _counted(self, column: int) -> list[Cell] | None:
        """The column as dates, if it counts a spreadsheet's days or the seconds since 1970."""
        try:
            return times.from_counts(self.numbers(column))
        except InputError:
            return None

    def times(self, column: int) -> times.Times:
        cells = [row[column] for row in self.rows]
        cells = cells if times.looks_like_time(cells[0]) else self._counted(column) or cells
        if column + 1 < len(self.headers) and times.is_time_of_day(self.rows[0][column + 1]):
            cells = [times.with_time_of_day(row[column], row[column + 1]) for row in self.rows]
        try:
            return times.read_times(cells, self._layout.dates)
        except times.TimeFault as fault:
            raise self.fault(fault.row, column, fault.message) from None
