"""A table with labels down its side and across its top, whichever layout it came in."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from exergon.arrays import Array
from exergon.costing.life_cycle import Economy
from exergon.errors import InputError
from exergon.notes import Notes
from exergon.reading.tables import Cell, as_text, fold, numbers
from exergon.reading.tables.cells import Cells, Unknown

MAX_SECTORS = 5000
"""The OECD's largest inter-country table has about 4,300."""
HEADER_WITHIN = 60
"""The rows in which a header is sought, below titles and remarks."""
CELLS_THAT_SHOW_THE_MARK = 20_000
"""Enough to tell a table's decimal mark, without reading millions twice."""
TOO_MANY_VALUES = "there are more values than headers; is a comma a decimal mark here too?"

_BLANKS = {"", "-", "–", "—", ":", ".", "..", "...", "…", "--", "---", "......"}
"""What statistical offices print for nothing. Words such as n/a say that a value is unknown, and are refused."""
_USUAL_HEADERS = {"sector", "output", "imports", "final demand", "hfce", "impo", "out"}


@dataclass(frozen=True)
class Choice:
    """Which of a file's tables is meant, and where to say what was assumed."""

    year: str | None
    country: str | None
    notes: Notes


@dataclass(frozen=True)
class NationalTable:
    economy: Economy
    currency: str = ""
    """The table is in millions of this, where its layout says."""


@dataclass(frozen=True)
class Matrix:
    place: str
    down: list[str]
    across: list[str]
    rows: Sequence[Sequence[Cell]]
    row_numbers: Sequence[int] = ()
    """As an editor shows them. A table that had a row for each cell has none, and no order either."""
    separator: str = ""
    names: dict[str, str] | None = None
    """What each code stands for."""
    year: str = ""
    currency: str = ""
    title: str = ""
    is_turned: bool = False
    """``down`` labels the file's columns."""

    def turned(self) -> Matrix:
        return replace(self, down=self.across, across=self.down, is_turned=not self.is_turned)

    def fault(self, message: str) -> InputError:
        return InputError(message, file=self.place)

    def name(self, code: str) -> str:
        return (self.names or {}).get(code) or code

    def check_sectors(self, sectors: Sequence[str]) -> None:
        if len(sectors) > MAX_SECTORS:
            raise self.fault(f"a table can have at most {MAX_SECTORS:,} sectors")
        if len(sectors) < 2:
            raise self.fault("the first column must name each sector once, and each must have a column too")

    @cached_property
    def _rows_by_label(self) -> dict[str, int]:
        return _positions_of_unique(self.down)

    @cached_property
    def _columns_by_label(self) -> dict[str, int]:
        return _positions_of_unique(self.across)

    def block(self, down: Sequence[str], across: Sequence[str], blank: float = 0.0) -> Array:
        """The numbers under these labels, with ``blank`` for an empty cell."""
        down_in_file, across_in_file = ("column", "row") if self.is_turned else ("row", "column")
        for label in down:
            if label not in self._rows_by_label:
                raise self._not_once(label, self.down.count(label), down_in_file)
        for label in across:
            if label not in self._columns_by_label:
                raise self._not_once(label, self.across.count(label), across_in_file)
        rows = [self._rows_by_label[label] for label in down]
        columns = [self._columns_by_label[label] for label in across]
        return self.at(rows, columns, blank)

    def _not_once(self, label: str, count: int, what: str) -> InputError:
        return self.fault(f"{count} {what}s are called {label}" if count else f"there is no {what} {label}")

    def at(self, down: Sequence[int], across: Sequence[int], blank: float = 0.0) -> Array:
        rows, columns = (across, down) if self.is_turned else (down, across)
        values = np.array([self._numbers(row, columns) for row in rows]).reshape(len(rows), len(columns))
        values[np.isnan(values)] = blank
        return values.T if self.is_turned else values

    def row(self, label: str, across: Sequence[str], blank: float = 0.0) -> Array:
        return np.asarray(self.block([label], across, blank)[0])

    def column(self, label: str, down: Sequence[str], blank: float = 0.0) -> Array:
        return self.block(down, [label], blank)[:, 0]

    @cached_property
    def _marks(self) -> dict[str, str]:
        texts = (cell for row in self.rows for cell in row if isinstance(cell, str) and ("." in cell or "," in cell))
        return numbers.marks_shown(islice(texts, CELLS_THAT_SHOW_THE_MARK))

    def _numbers(self, row: int, columns: Sequence[int]) -> Array:
        cells = [self.rows[row][column] for column in columns]
        if "comma" not in self._marks and (plain := numbers.plain(cells, None)) is not None:
            return plain
        values = np.empty(len(cells))
        for at, cell in enumerate(cells):
            try:
                values[at] = number(cell, self._marks, self.separator)
            except InputError as error:
                header = (self.down if self.is_turned else self.across)[columns[at]]
                error.file = f"{self.place}, row {self.row_numbers[row]}, column {header}"
                raise
        return values


def _positions_of_unique(labels: Sequence[str]) -> dict[str, int]:
    counts = Counter(labels)
    return {label: at for at, label in enumerate(labels) if counts[label] == 1}


def number(cell: Cell, marks: dict[str, str], separator: str) -> float:
    """NaN for a blank. ``marks`` are the decimal marks that the table's other cells show."""
    if isinstance(cell, float):
        return cell
    if isinstance(cell, Unknown):
        raise InputError(cell)
    if cell in _BLANKS:
        return math.nan
    digits, unit = numbers.split_unit(as_text(cell))
    by_mark = {mark: numbers.number(digits, mark) for mark in ("point", "comma")}
    readings = {value for value in by_mark.values() if value is not None}
    if not readings or unit not in ("", "$", "€", "£"):
        raise InputError(f"'{cell}' is not a number")
    if len(marks) > 1 and re.search("[.,]", digits):
        raise InputError(f"'{marks['point']}' has a decimal point, but '{marks['comma']}' a comma")
    if len(readings) == 1:
        return readings.pop()
    if not marks and (separator != "," or "," in digits):
        raise InputError(f"'{cell}' can have a decimal mark or a thousands separator; save it without separators")
    return by_mark[next(iter(marks), "point")] or 0.0


def has_numbers(cells: Iterable[Cell]) -> bool:
    return any(isinstance(cell, float) or re.match(r"[-+−(]?[.,]?\d", str(cell)) for cell in cells)


def code_of(label: str) -> str:
    """Of a label such as ``TTL_01T02: Agriculture``."""
    found = re.match(r"([A-Z][\w-]*)\s*:\s*\S", label)
    return found[1] if found else label


def wide_matrix(cells: Cells) -> Matrix:
    """The header is the row that names most of the rows."""
    kept = [at for at, row in enumerate(cells.rows) if not _is_remark(row)]
    rows = [cells.rows[at] for at in kept]
    lines = [cells.numbers[at] for at in kept]
    if len(rows) < 2:
        raise InputError("a table needs a header and at least one row", file=cells.place)
    if stub := _column_of_labels(rows):
        rows = [[row[stub], *row[:stub], *row[stub + 1 :]] for row in rows]

    top = _row_of_headers(rows)
    across = [as_text(cell) for cell in rows[top][1:]]
    body = [at for at in range(top + 1, len(rows)) if rows[at] != rows[top]]  # a printout repeats its header
    values = [rows[at][1:] for at in body]
    row_numbers = [lines[at] for at in body]
    if cells.separator == ",":
        headed = max((at + 1 for at, header in enumerate(across) if header), default=0)
        for line, row in zip(row_numbers, values, strict=True):
            if has_numbers(row[headed:]):
                raise InputError(TOO_MANY_VALUES, file=f"{cells.place}, row {line}")
    down = [as_text(rows[at][0]) for at in body]
    return Matrix(cells.place, down, across, values, row_numbers, cells.separator)


def _row_of_headers(rows: Sequence[Sequence[Cell]]) -> int:
    """The one with most of the labels that go down the first column; of equals, the fullest."""
    labels = {fold(code_of(as_text(row[0]))) for row in rows} | _USUAL_HEADERS

    def merit(at: int) -> tuple[int, int]:
        texts = [fold(code_of(as_text(cell))) for cell in rows[at][1:] if cell != ""]
        return len(labels.intersection(texts)), len(texts)

    return max(range(min(len(rows), HEADER_WITHIN)), key=merit)


def _column_of_labels(rows: Sequence[Sequence[Cell]]) -> int:
    """The column of words that the top rows repeat most, or else the first that is mostly filled."""
    top = rows[:HEADER_WITHIN]
    words: list[set[str]] = []
    for column in zip(*top, strict=True):
        texts = (cell for cell in column if isinstance(cell, str) and re.search(r"^[^\W\d]", cell))
        words.append({fold(re.sub("^(?:TTL|DOM)_", "", code_of(text))) for text in texts})
    counts = Counter(word for each in words for word in each)
    repeated = [sum(counts[word] > 1 for word in each) for each in words]
    if max(repeated) > 1:
        return repeated.index(max(repeated))
    for at in range(len(words)):
        filled = sum(row[at] != "" for row in top)
        if filled > len(top) / 2:
            return at
    return 0


def _is_remark(row: Sequence[Cell]) -> bool:
    return str(row[0]).startswith("#") and not has_numbers(row[1:])
