"""A result as a workbook. Users' text is stored as text, so it never becomes a formula.

XlsxWriter makes the workbook with each sheet's headers. The rows are put into its XML here, since a call for each cell
would take ten seconds for a year.
"""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

from exergon.report import cells
from exergon.result import Result

MAX_SHEET_CELLS = 400_000
_MOST_COLUMNS = 16_000
"""Excel has 16,384."""
_LONGEST_NAME = 31
"""Excel's limit. A longer name is cut, with room for the sheet's number."""
_LONGEST_TEXT = 32_767
"""Excel's limit for a cell."""
_QUICKEST_COMPRESSION = 1
_SHEET_FILE = re.compile(r"xl/worksheets/sheet(\d+)\.xml")
_END_OF_ROWS = "</sheetData>"
_NOT_FOR_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
"""Characters that a sheet spells as _xHHHH_, and the start of a text that would be taken for such a spelling."""
_AROUND_NUMBER = ('"><v>', "</v></c>")


@dataclass(frozen=True)
class _Sheet:
    name: str
    columns: Mapping[str, Any]
    headers: Sequence[str]


def write_workbook(result: Result, file: Path) -> None:
    sheets = list(_sheets(result))
    with (
        zipfile.ZipFile(_with_headers_only(sheets)) as empty,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=_QUICKEST_COMPRESSION) as full,
    ):
        for name in empty.namelist():
            with full.open(name, "w") as part:
                if numbered := _SHEET_FILE.fullmatch(name):
                    texts = _filled(empty.read(name).decode(), sheets[int(numbered[1]) - 1])
                    part.writelines(text.encode() for text in texts)
                else:
                    part.write(empty.read(name))


def _sheets(result: Result) -> Iterator[_Sheet]:
    names = list(result.headline)
    metrics = {"name": names, "value": [result.metrics[name] for name in names]}
    metrics["unit"] = [result.unit_of(name) for name in names]
    yield _Sheet("metrics", metrics, list(metrics))
    if result.warnings:
        yield _Sheet("warnings", {"warning": result.warnings}, ["warning"])
    for name in result.builders:
        table = result.table(name)
        if sum(len(column.values) for column in table.values()) > MAX_SHEET_CELLS or len(table) > _MOST_COLUMNS:
            yield _Sheet(name, {}, [f"This table is too large for a sheet. It is in {name}.csv."])
            continue
        headers = [f"{key} [{unit}]" if (unit := result.unit_of(name, key)) else key for key in table]
        yield _Sheet(name, result.columns(name), headers)


def _with_headers_only(sheets: Sequence[_Sheet]) -> io.BytesIO:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True, "bottom": 1})
        for number, sheet in enumerate(sheets):
            shortened = f"{sheet.name[: _LONGEST_NAME - len(' 999')]} {number}"
            written = workbook.add_worksheet(sheet.name if len(sheet.name) <= _LONGEST_NAME else shortened)
            written.freeze_panes(1, 0)
            for column, header in enumerate(sheet.headers):
                written.set_column(column, column, max(len(header) + 2, 26 if header == "name" else 12))
                written.write_string(0, column, header, bold)
    return file


def _filled(xml: str, sheet: _Sheet) -> Iterator[str]:
    """The pieces of a sheet's XML, with its rows after the header."""
    from xlsxwriter.utility import xl_col_to_name

    if not sheet.columns:
        yield xml
        return
    letters = [xl_col_to_name(column) for column in range(len(sheet.columns))]
    last_row = 1 + len(next(iter(sheet.columns.values())))
    opening, closing = xml.split(_END_OF_ROWS)
    yield re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{letters[-1]}{last_row}"', opening)

    next_row = 2
    for columns in cells.pieces(sheet.columns):
        rows = [str(next_row + row) for row in range(len(columns[0]))]
        next_row += len(rows)
        parts: list[str | list[str]] = ['<row r="', rows, '">']
        for letter, values in zip(letters, columns, strict=True):
            parts += [f'<c r="{letter}', rows, cells.as_text(values, _after_address, _AROUND_NUMBER)]
        yield cells.joined([*parts, "</row>"])
    yield _END_OF_ROWS + closing


def _after_address(cell: Any) -> str:
    """The rest of a cell's element, which begins as ``<c r="B7``."""
    if cell is None:
        return '"/>'
    if isinstance(cell, bool):
        return f'" t="b"><v>{cell:d}</v></c>'
    if isinstance(cell, str):
        text = _NOT_FOR_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", cell[:_LONGEST_TEXT])
        spaces = "" if text == text.strip() else ' xml:space="preserve"'
        return f'" t="inlineStr"><is><t{spaces}>{escape(text, quote=False)}</t></is></c>'
    return repr(cell).join(_AROUND_NUMBER)
