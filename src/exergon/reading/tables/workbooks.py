"""A workbook's sheets as cells: xlsx and ods through calamine, and xls through xlrd."""

from __future__ import annotations

import datetime
import io
import unicodedata
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

from exergon.errors import InputError, listing
from exergon.reading.tables.cells import XLS_MARK, Cell, Cells, Percentage, Unknown, without_blank_rows
from exergon.reading.tables.headers import is_data
from exergon.reading.tables.markup import Marks, Markup, Span
from exergon.reading.text import read_bytes

_DAY_ZERO = datetime.datetime(1899, 12, 30)
"""Spreadsheets count days from here. A time of 24:00 or more is a date just after it."""
_LAST_DAY = 2_900_000
"""Near the end of the year 9999."""
_MERGED = "this is merged with the cell above; give each row its own value"


class Workbook(Protocol):
    sheet_names: list[str]
    hidden: set[str]

    def cells(self, sheet: str) -> Cells: ...


def open_workbook(path: Path) -> Workbook:
    data = read_bytes(path)
    return _OldWorkbook(path, data) if data.startswith(XLS_MARK) else _PackedWorkbook(path, data)


class _PackedWorkbook:
    def __init__(self, path: Path, data: bytes) -> None:
        from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._path = path
        try:
            self._markup = Markup(zipfile.ZipFile(io.BytesIO(data)), path)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        except (CalamineError, zipfile.BadZipFile, OSError) as error:
            raise InputError(f"cannot read the workbook: {error}", file=str(path)) from None
        sheets = [each for each in self._book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        self.sheet_names = [each.name for each in sheets]
        self.hidden = {each.name for each in sheets if each.visible != SheetVisibleEnum.Visible}

    def cells(self, sheet: str) -> Cells:
        from python_calamine import CalamineError

        try:
            values = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        except CalamineError as error:
            raise InputError(f"cannot read the sheet {sheet}: {error}", file=str(self._path)) from None
        return _sheet(self._path, sheet, [list(map(_cell, row)) for row in values], self._markup.marks(sheet))


class _OldWorkbook:
    """calamine loses an xls file's error cells, and refuses the containers that Eurostat's exports have."""

    def __init__(self, path: Path, data: bytes) -> None:
        import xlrd

        self._path = path
        try:
            self._book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), formatting_info=True)
        except Exception as error:  # a damaged file raises whatever xlrd's parser trips over
            message = f"cannot read the workbook, which is damaged or has a password: {error}"
            raise InputError(message, file=str(path)) from None
        self.sheet_names: list[str] = self._book.sheet_names()
        self.hidden = {each.name for each in self._book.sheets() if each.visibility}

    def cells(self, sheet: str) -> Cells:
        found = self._book.sheet_by_name(sheet)
        marks = Marks(
            merged=[Span(top, bottom - 1, left) for top, bottom, left, _ in found.merged_cells],
            hidden_rows=[row for row, info in found.rowinfo_map.items() if info.hidden],
        )
        return _sheet(self._path, sheet, [list(map(self._value, row)) for row in found.get_rows()], marks)

    def _value(self, cell: Any) -> Cell:
        import xlrd

        if cell.ctype == xlrd.XL_CELL_DATE and cell.value <= 1:
            return _cell(datetime.timedelta(days=cell.value))
        if cell.ctype == xlrd.XL_CELL_DATE and cell.value < _LAST_DAY:
            return _cell(xlrd.xldate_as_datetime(cell.value, self._book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            shown = self._book.format_map.get(self._book.xf_list[cell.xf_index].format_key)
            if shown and (shown.format_str or "").endswith(("0%", "0 %")):
                return Percentage(cell.value)
        return _cell(cell.value)


def _cell(value: Any) -> Cell:
    if isinstance(value, str | bool):
        return unicodedata.normalize("NFC", str(value).strip())
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime.datetime | datetime.time):
        moment = value
    else:
        moment = datetime.datetime(value.year, value.month, value.day)
    if isinstance(moment, datetime.datetime) and moment <= _DAY_ZERO + datetime.timedelta(days=2):
        # The libraries differ on which of those first days is day one, and each is midnight at a day's end.
        return "24:00:00" if moment.time() == datetime.time() else moment.time()
    return moment


def _sheet(path: Path, name: str, rows: list[list[Cell]], marks: Marks) -> Cells:
    """The values that a library read, with what only the file's own markup shows."""
    for (row, column), cell in marks.cells.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = cell
    for row, column in marks.percentages:
        if row < len(rows) and column < len(rows[row]) and isinstance(value := rows[row][column], float):
            rows[row][column] = Percentage(value)
    for span in marks.merged:
        _fill_merged(rows, span)
    cells = replace(without_blank_rows(path, list(enumerate(rows, 1))), sheet=name)
    hidden = sorted({row + 1 for row in marks.hidden_rows}.intersection(cells.numbers))
    if hidden:
        warning = f"hidden rows are read like the others: {listing(map(str, hidden), most=5)}."
        return replace(cells, warnings=(warning,))
    return cells


def _fill_merged(rows: list[list[Cell]], span: Span) -> None:
    """A date or name that spans rows holds for each. A number might be each row's, or their sum."""
    spanned = [row for row in rows[span.top : span.bottom + 1] if span.column < len(row)]
    if spanned and (value := spanned[0][span.column]) != "":
        for row in spanned[1:]:
            if isinstance(value, float) or any(map(is_data, row)):  # and so is no part of a header
                row[span.column] = Unknown(_MERGED) if isinstance(value, float) else value
