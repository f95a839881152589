"""What the XML of an xlsx or ods file shows, and calamine does not pass on.

To calamine, an error and a formula that was never worked out are empty cells, and 35 % is 0.35. It also reads a sheet
as one rectangle, so a single stray cell far out would take all memory; that is refused here first.
"""

from __future__ import annotations

import html
import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from exergon.errors import InputError
from exergon.reading.tables.cells import Cell, Unknown, check_size

MAX_UNPACKED_BYTES = 2**30

Position = tuple[int, int]
"""A row and a column, from 0."""

_NOT_WORKED_OUT = Unknown(
    "this formula has no stored result; open the workbook in a spreadsheet, have it recalculate, and save it"
)
_PERCENT_FORMATS = {b"9", b"10"}
"""Excel's built-in 0% and 0.00%."""
_XLSX_CELL = re.compile(rb"<(?:\w+:)?c\s([^<>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_XLSX_REFERENCE = re.compile(rb"<(?:\w+:)?c\s(?:[^<>]*?\s)?r=[\"']([A-Z]{1,3})([0-9]{1,9})[\"'][^<>]*(?<!/)>")
_ODS_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell)?(?=[\s/>])([^<>]*)>(?:\s*<text:p>([^<]*))?")


class Span(NamedTuple):
    """Cells of one column that are merged."""

    top: int
    bottom: int
    column: int


@dataclass
class Marks:
    cells: dict[Position, Cell] = field(default_factory=dict)
    """Errors, and formulas with no result."""
    percentages: list[Position] = field(default_factory=list)
    merged: list[Span] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)


class Markup:
    def __init__(self, archive: zipfile.ZipFile, path: Path) -> None:
        self._archive = archive
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"a workbook can unpack to at most {MAX_UNPACKED_BYTES // 2**20} MB", file=str(path))
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                check_size(_xlsx_extent(archive.read(name)), path)
        self._ods_marks = _ods_marks(self._part("content.xml"), path)

    def _part(self, name: str) -> bytes:
        return self._archive.read(name) if name in self._archive.namelist() else b""

    def marks(self, sheet: str) -> Marks:
        if sheet in self._ods_marks:
            return self._ods_marks[sheet]
        wants_recalculation = re.search(rb"fullCalcOnLoad=[\"'](1|true)", self._part("xl/workbook.xml"))
        return _xlsx_marks(self._xlsx_sheet(sheet), self._percent_styles, bool(wants_recalculation))

    def _xlsx_sheet(self, sheet: str) -> bytes:
        links = _tags(b"Relationship", self._part("xl/_rels/workbook.xml.rels"))
        targets = {_attribute(b"Id", link): _attribute(b"Target", link).decode() for link in links}
        for tag in _tags(b"sheet", self._part("xl/workbook.xml")):
            if _text(_attribute(b"name", tag)) == sheet:
                target = targets.get(_attribute(rb"\w+:id", tag), "")
                return self._part(posixpath.normpath(posixpath.join("xl", target)).lstrip("/"))
        return b""

    @cached_property
    def _percent_styles(self) -> set[bytes]:
        styles = self._part("xl/styles.xml")
        formats = set(_PERCENT_FORMATS)
        for tag in _tags(b"numFmt", styles):
            if "%" in re.sub(r'"[^"]*"|\\.', "", _text(_attribute(b"formatCode", tag))):  # not as quoted text
                formats.add(_attribute(b"numFmtId", tag))
        of_cells = styles.partition(b"cellXfs")[2].partition(b"cellXfs")[0]
        used = [_attribute(b"numFmtId", tag) for tag in _tags(b"xf", of_cells)]
        return {b"%d" % style for style, number_format in enumerate(used) if number_format in formats}


def _tags(name: bytes, xml: bytes) -> list[bytes]:
    """The attributes of each tag of this name."""
    return re.findall(rb"<(?:\w+:)?" + name + rb"(\s[^<>]*)>", xml)


def _attribute(name: bytes, attributes: bytes) -> bytes:
    found = re.search(rb"(?:^|\s)" + name + rb"=([\"'])(.*?)\1", attributes)
    return found[2] if found else b""


def _text(xml: bytes) -> str:
    return html.unescape(xml.decode(errors="replace"))


def _position(reference: bytes) -> Position | None:
    """Of a reference such as B7."""
    found = re.fullmatch(rb"([A-Z]{1,3})([1-9][0-9]{0,8})", reference)
    if found is None:
        return None
    column = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(found[1])))
    return int(found[2]) - 1, column - 1


def _xlsx_extent(xml: bytes) -> int:
    filled = _XLSX_REFERENCE.findall(xml)
    letters = max((column for column, _ in filled), key=lambda text: (len(text), text), default=b"A")
    row, column = _position(letters + b"%d" % max((int(row) for _, row in filled), default=1)) or (0, 0)
    return (row + 1) * (column + 1)


def _xlsx_marks(xml: bytes, percent_styles: set[bytes], wants_recalculation: bool) -> Marks:
    marks = Marks()
    for tag in _tags(b"mergeCell", xml):
        first, _, last = _attribute(b"ref", tag).partition(b":")
        if (start := _position(first)) and (end := _position(last)):
            marks.merged.append(Span(start[0], end[0], start[1]))
    for tag in re.findall(rb"<(?:\w+:)?row(\s[^<>]*hidden=[\"'](?:1|true)[^<>]*)>", xml):
        if (number := _attribute(b"r", tag)).isdigit():
            marks.hidden_rows.append(int(number) - 1)
    if not percent_styles and not re.search(rb"<(?:\w+:)?f[\s>/]|\st=[\"']e[\"']", xml):
        return marks

    results: dict[int, dict[Position, bytes]] = defaultdict(dict)
    for attributes, content in _XLSX_CELL.findall(xml):
        position, kind = _position(_attribute(b"r", attributes)), _attribute(b"t", attributes)
        stored = re.search(rb"<(?:\w+:)?v>([^<]+)", content)
        if position is None:
            continue
        if kind == b"e":
            marks.cells[position] = _text(stored[1]) if stored else "#N/A"
        elif kind != b"str" and re.search(rb"<(?:\w+:)?f[\s>/]", content):
            results[position[1]][position] = stored[1] if stored else b""
        if percent_styles and _attribute(b"s", attributes) in percent_styles:
            marks.percentages.append(position)
    for of_column in results.values():
        # XlsxWriter stores 0 for every formula, and asks whoever opens the file to work them out.
        placeholders = wants_recalculation and set(of_column.values()) <= {b"0", b""}
        marks.cells |= {at: _NOT_WORKED_OUT for at, result in of_column.items() if placeholders or not result}
    return marks


class _OdsEntry(NamedTuple):
    """One entry of an OpenDocument sheet, which can stand for a block of cells."""

    sheet: str
    rows: range
    columns: range
    attributes: bytes
    shown: bytes


def _ods_entries(content: bytes) -> Iterator[_OdsEntry]:
    sheet, rows, columns = "", range(0), range(0)
    for part, attributes, shown in _ODS_TAG.findall(content):
        repeated = re.search(rb"-repeated=[\"'](\d{1,18})", attributes)
        count = int(repeated[1]) if repeated else 1
        if not part:
            sheet, rows = _text(_attribute(b"table:name", attributes)), range(0)
        elif part == b"-row":
            rows, columns = range(rows.stop, rows.stop + count), range(0)
        else:
            columns = range(columns.stop, columns.stop + count)
            if b"value" in attributes or b"formula" in attributes:
                yield _OdsEntry(sheet, rows, columns, attributes, shown)


def _ods_marks(content: bytes, path: Path) -> dict[str, Marks]:
    sheets: dict[str, Marks] = defaultdict(Marks)
    widths: dict[str, int] = defaultdict(int)
    extents: dict[str, int] = defaultdict(int)
    total = 0
    for entry in _ods_entries(content):
        widths[entry.sheet] = max(widths[entry.sheet], entry.columns.stop)
        extent = widths[entry.sheet] * entry.rows.stop
        total, extents[entry.sheet] = total + extent - extents[entry.sheet], extent
        check_size(total, path)
        marks = sheets[entry.sheet]
        positions = ((row, column) for row in entry.rows for column in entry.columns)
        if b'value-type="error"' in entry.attributes:
            marks.cells |= dict.fromkeys(positions, _text(entry.shown) or "#N/A")
        elif b"value" not in entry.attributes and not entry.shown:
            marks.cells |= dict.fromkeys(positions, _NOT_WORKED_OUT)
        elif b'value-type="percentage"' in entry.attributes:
            marks.percentages += positions
        if (spanned := _attribute(b"table:number-rows-spanned", entry.attributes)).isdigit():
            marks.merged.append(Span(entry.rows.start, entry.rows.start + int(spanned) - 1, entry.columns.start))
    return dict(sheets)
