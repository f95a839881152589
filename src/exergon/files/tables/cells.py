"""A CSV file or a workbook's sheet as rows of cells."""

from __future__ import annotations

import csv
import datetime
import io
import re
import unicodedata
import zipfile
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from exergon.errors import InputError, unknown
from exergon.files import bundle
from exergon.files.tables.old_workbooks import old_workbook
from exergon.files.text import read_bytes, read_text

Cell = str | float | datetime.datetime | datetime.time
"""An empty cell is empty text."""

MAX_CELLS = 30_000_000
MAX_UNPACKED_BYTES = 2**30

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SEPARATORS = "\t;|,"


@dataclass(frozen=True)
class Cells:
    """The rows that are not blank, all of one length, with the number of each as an editor shows it."""

    place: str
    rows: list[list[Cell]]
    numbers: list[int]
    separator: str = ""


def is_workbook(path: Path) -> bool:
    if (data := bundle.kept(path)) is not None:
        return data[:4] in _WORKBOOK_MARKS
    with suppress(OSError, ValueError), path.open("rb") as file:
        return file.read(4) in _WORKBOOK_MARKS
    return False


def read_cells(path: Path, sheet: str | None = None) -> Cells:
    """With no ``sheet``, the first that holds a table."""
    return _from_workbook(path, sheet) if is_workbook(path) else _from_text(path)


def sheet_names(path: Path) -> list[str]:
    return list(_workbook(path).sheet_names)


def _workbook(path: Path) -> Any:
    from python_calamine import CalamineError, CalamineWorkbook

    data = io.BytesIO(read_bytes(path))
    try:
        if data.getvalue().startswith(_WORKBOOK_MARKS[0]):
            _check_packed(zipfile.ZipFile(data), path)
        data.seek(0)
        return CalamineWorkbook.from_filelike(data)
    except (CalamineError, zipfile.BadZipFile, OSError) as error:
        if data.getvalue().startswith(_WORKBOOK_MARKS[1]) and (lenient := old_workbook(data.getvalue())):
            return lenient
        raise InputError(f"cannot read the workbook: {error}", file=str(path)) from None


def _check_packed(archive: zipfile.ZipFile, path: Path) -> None:
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"a workbook can unpack to at most {MAX_UNPACKED_BYTES // 2**20} MB", file=str(path))
    # A sheet is read as one rectangle, so a single stray cell far out would take all memory.
    for name in (name for name in archive.namelist() if name.startswith("xl/worksheets/") and name.endswith(".xml")):
        filled = re.findall(rb'<c r="([A-Z]{1,3})([0-9]+)"[^>]*[^/>]?(?<!/)>', archive.read(name))
        letters = max((column for column, _ in filled), key=lambda text: (len(text), text), default=b"A")
        width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
        _check_size(width * max((int(row) for _, row in filled), default=0), str(path))
    if "content.xml" in archive.namelist():
        _check_size(_spanned(archive.read("content.xml")), str(path))


def _spanned(content: bytes) -> int:
    """The cells of an OpenDocument file's sheets, each up to its last value. One entry can stand for many."""
    earlier = row = column = height = width = 0
    for tag in re.finditer(rb"<table:(?:covered-)?table(-row|-cell)?(?=[\s/>])([^<>]*)>", content):
        repeated = re.search(rb"-repeated=[\"'](\d{1,18})", tag[2])
        count = int(repeated[1]) if repeated else 1
        if tag[1] is None:
            earlier, row, height, width = earlier + height * width, 0, 0, 0
        elif tag[1] == b"-row":
            row, column = row + count, 0
        else:
            column += count
            height, width = (row, max(width, column)) if b"value" in tag[2] else (height, width)
    return earlier + height * width


def _check_size(cells: int, place: str) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"a table can span at most {MAX_CELLS:,} cells", file=place)


def _from_workbook(path: Path, sheet: str | None) -> Cells:
    from python_calamine import CalamineError

    workbook = _workbook(path)
    names = [name for name in workbook.sheet_names if sheet is None or name.strip().lower() == sheet.strip().lower()]
    if not names:
        raise InputError(unknown("sheet", sheet or "", workbook.sheet_names), file=str(path))
    for name in names:
        try:
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        except CalamineError as error:
            raise InputError(f"cannot read the sheet {name}: {error}", file=str(path)) from None
        cells = _tidy(f"{path}, sheet {name}", [(i, list(map(_cell, row))) for i, row in enumerate(rows, 1)])
        if len(cells.rows) > 1:
            break
    return cells


def _cell(value: Any) -> Cell:
    if isinstance(value, str | bool):
        return unicodedata.normalize("NFC", str(value).strip())
    if isinstance(value, datetime.datetime | datetime.time):
        return value
    if isinstance(value, datetime.date):
        return datetime.datetime(value.year, value.month, value.day)
    return float(value) if isinstance(value, int | float) else str(value)


def _from_text(path: Path) -> Cells:
    text = read_text(path)
    if declared := re.match(r'"?sep=(.)"?[,;]*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != "\t")
    rows: list[tuple[int, list[Cell]]] = []
    count = 0
    try:
        for row in reader:
            _check_size(count := count + len(row), str(path))
            if row and not re.match(r"#(?![NRVD]\w*[/!?])", row[0].lstrip()):
                rows.append((reader.line_num, [cell.strip() for cell in row]))
    except csv.Error as error:
        raise InputError(f"cannot read the table: {error}", file=str(path), line=reader.line_num) from None
    return _tidy(str(path), rows, separator)


def _separator(text: str) -> str:
    """The first that cuts most lines alike. A comma that only ever stands between digits is a decimal mark."""
    lines = [line for line in text[:200_000].split("\n")[:300] if line.strip()]
    for separator in _SEPARATORS:
        with suppress(csv.Error):
            widths = Counter(len(row) for row in csv.reader(lines, delimiter=separator) if len(row) > 1)
            if 2 * widths.total() >= len(lines) and (separator != "," or re.search(r"\D,|,\D", "\n".join(lines))):
                return separator
            if separator == "," and widths.total() == len(lines):
                return separator
    return ";"


def _tidy(place: str, numbered: list[tuple[int, list[Cell]]], separator: str = "") -> Cells:
    filled = [(number, row) for number, row in numbered if any(cell != "" for cell in row)]
    width = max((len(row) for _, row in filled), default=0)
    _check_size(width * len(filled), place)
    rows = [row + [""] * (width - len(row)) for _, row in filled]
    return Cells(place, rows, [number for number, _ in filled], separator)
