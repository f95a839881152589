"""A CSV file or a workbook's sheet as rows of cells, before anything is known of its header."""

from __future__ import annotations

import datetime
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from exergon.errors import InputError
from exergon.reading import bundle

Cell = str | float | datetime.datetime | datetime.time
"""An empty cell is empty text."""

MAX_CELLS = 30_000_000
ZIP_MARK, XLS_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

# As Excel and LibreOffice write them in several languages: #DIV/0!, #N/A, #NV, #¡VALOR!, Err:502, and the ##### of a
# column that was too narrow.
_ERROR = re.compile(r"#[¡¿]?[^\W\d_][\w/. ]{1,12}[!?]|#N/?[ADBV]|#I/T|#\u041d/\u0414|#{4,}|Err:\d{3}")


class Unknown(str):
    """A cell that shows something in a spreadsheet, though the file does not hold it. The text says why."""


class Percentage(float):
    """A number that the spreadsheet shows as a percentage: 0.35 where the user sees 35 %."""


@dataclass(frozen=True)
class Cells:
    """The rows that are not blank, all of one length, with the number of each as an editor shows it."""

    file: Path
    rows: list[list[Cell]]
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


def without_blank_rows(file: Path, numbered: list[tuple[int, list[Cell]]]) -> Cells:
    filled = [(number, row) for number, row in numbered if row.count("") < len(row)]
    width = max((len(row) for _, row in filled), default=0)
    check_size(width * len(filled), file)
    rows = [row + [""] * (width - len(row)) for _, row in filled]
    return Cells(file, rows, [number for number, _ in filled])
