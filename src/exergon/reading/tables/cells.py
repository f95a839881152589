"""A CSV file or a workbook's sheet as rows of cells, before anything is known of its header."""

from __future__ import annotations

import datetime
import re
from array import array
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate
from operator import itemgetter
from pathlib import Path
from typing import Any

from exergon.errors import InputError
from exergon.reading import bundle

Cell = str | float | datetime.datetime | datetime.time
"""An empty cell is empty text."""

MAX_CELLS = 30_000_000
_UNPACKED_CELLS = 100_000
"""At a time. More would be slow for one who asks for the columns out of order."""
ZIP_MARK, XLS_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

# As Excel and LibreOffice write them in several languages: #DIV/0!, #N/A, #NV, #¡VALOR!, Err:502, and the ##### of a
# column that was too narrow.
_ERROR = re.compile(r"#[¡¿]?[^\W\d_][\w/. ]{1,12}[!?]|#N/?[ADBV]|#I/T|#\u041d/\u0414|#{4,}|Err:\d{3}")


class Unknown(str):
    """A cell that shows something in a spreadsheet, though the file does not hold it. The text says why."""


class Percentage(float):
    """A number that the spreadsheet shows as a percentage: 0.35 where the user sees 35 %."""


class PackedRow(Sequence[Cell]):
    """A row of texts that is kept as one text. A number then takes about 10 bytes, where a list needs 70."""

    __slots__ = ("_starts", "_text")
    _BETWEEN = "\0"
    """No text file holds it."""

    def __init__(self, cells: Sequence[str]) -> None:
        self._text = self._BETWEEN.join(cells)
        self._starts = array("I", accumulate([len(cell) + 1 for cell in cells], initial=0))

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __iter__(self) -> Iterator[str]:
        return iter(self._text.split(self._BETWEEN))

    def __getitem__(self, column: Any) -> Any:
        if type(column) is slice or column < 0:
            return list(self)[column]
        return self._text[self._starts[column] : self._starts[column + 1] - 1]

    def __eq__(self, other: object) -> bool:
        if isinstance(other, PackedRow):
            return self._text == other._text
        return list(self) == other

    @classmethod
    def cells_of(cls, rows: Sequence[PackedRow], columns: range) -> list[str]:
        """Those in some columns that stand side by side, row after row."""
        start, stop = columns.start, columns.stop
        parts = [row._text[row._starts[start] : row._starts[stop] - 1] for row in rows]
        return cls._BETWEEN.join(parts).split(cls._BETWEEN)


class ByColumn:
    """The columns of some rows. Packed rows are slow to visit, so a column's neighbours are unpacked with it."""

    def __init__(self, rows: Sequence[Any]) -> None:
        self.rows = rows
        self._are_packed = set(map(type, rows)) == {PackedRow}
        self._unpacked = range(0)
        self._cells: list[str] = []

    def __getitem__(self, column: int) -> list[Cell]:
        if not (self._are_packed and 0 <= column < len(self.rows[0])):
            return list(map(itemgetter(column), self.rows))
        if column not in self._unpacked:
            count = max(_UNPACKED_CELLS // len(self.rows), 1)
            start = column - column % count
            self._unpacked = range(start, min(start + count, len(self.rows[0])))
            self._cells = PackedRow.cells_of(self.rows, self._unpacked)
        return list(self._cells[column - self._unpacked.start :: len(self._unpacked)])


@dataclass(frozen=True)
class Cells:
    """The rows that are not blank, all of one length, with the number of each as an editor shows it."""

    file: Path
    rows: Sequence[Sequence[Cell]]
    numbers: list[int]
    sheet: str = ""
    separator: str = ""
    warnings: tuple[str, ...] = ()
    other_sheets: tuple[str, ...] = ()
    """Those that were passed over, where the user named none."""
    rival_sheets: tuple[str, ...] = ()
    """Those of them that would have done as well."""
    is_plain: bool = False
    """The first row is the header and all the others are data, as in a DataFrame."""

    @property
    def place(self) -> str:
        return f"{self.file}, sheet {self.sheet}" if self.sheet else str(self.file)


def as_text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def is_error(cell: Cell) -> bool:
    """Whether a spreadsheet failed to work the cell out."""
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell))


def is_workbook(path: Path) -> bool:
    if (data := bundle.kept(path)) is not None:
        return data[:4] in (ZIP_MARK, XLS_MARK)
    with suppress(OSError, ValueError), path.open("rb") as file:
        return file.read(4) in (ZIP_MARK, XLS_MARK)
    return False


def check_size(cells: int, file: Path) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"a table can span at most {MAX_CELLS:,} cells", file=str(file))


def without_blank_rows(file: Path, numbered: Sequence[tuple[int, Sequence[Cell]]]) -> Cells:
    filled = [(number, row) for number, row in numbered if any(row) or any(cell != "" for cell in row)]
    width = max((len(row) for _, row in filled), default=0)
    check_size(width * len(filled), file)
    rows = [row if len(row) == width else _widened(row, width) for _, row in filled]
    return Cells(file, rows, [number for number, _ in filled])


def _widened(row: Sequence[Cell], width: int) -> Sequence[Cell]:
    empty = [""] * (width - len(row))
    return PackedRow([*row, *empty]) if isinstance(row, PackedRow) else [*row, *empty]
