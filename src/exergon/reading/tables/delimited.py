"""A CSV file's cells, whatever separates them."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

from exergon.errors import InputError
from exergon.reading.tables.cells import Cell, Cells, PackedRow, check_size, without_blank_rows
from exergon.reading.tables.headers import Expected, is_data
from exergon.reading.text import read_text

_SEPARATORS = "\t;|,"
"""Where two do equally well, the first counts: a comma is the likeliest to be something else."""
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 200, 200_000
_LARGE_TEXT, _WIDE_ROW = 4_000_000, 30
"""In characters and cells. A packed row is slower to read, which only a wide one in a large file repays."""
_LINE = re.compile(r".*\n|.+")


def read_delimited(path: Path, expected: Expected) -> Cells:
    text = re.sub(r"(?m)^```\w*$", "", read_text(path))  # the fence round a table that was pasted from Markdown
    if declared := re.match(r'"?sep=(.)"?[,;]*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text, expected)
    return replace(without_blank_rows(path, list(_numbered_rows(path, text, separator))), separator=separator)


def _reader(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=separator != "\t")


def _numbered_rows(path: Path, text: str, separator: str) -> Iterator[tuple[int, Sequence[Cell]]]:
    line, count, width = 1, 0, 1
    lines = (found[0] for found in _LINE.finditer(text))  # a StringIO would copy the text, at four times its size
    try:
        for row in _reader(lines, separator):
            count += len(row)
            check_size(count, path)
            further_lines = "".join(row).count("\n")
            if further_lines and _swallows_rows(row, separator, width):
                message = "a quotation mark opens here and takes in the rows that follow; close or remove it"
                raise InputError(message, file=str(path), line=line)
            cells = list(map(str.strip, row))
            yield line, PackedRow(cells) if len(text) > _LARGE_TEXT and len(cells) >= _WIDE_ROW else cells
            line, width = line + 1 + further_lines, len(row) or width
    except csv.Error as error:
        raise InputError(f"cannot read the table: {error}", file=str(path), line=line) from None


def _swallows_rows(row: list[str], separator: str, width: int) -> bool:
    """A quoted remark may run over several lines, but those do not look like the table's own rows."""
    for cell in row:
        for line in cell.split("\n")[1:]:
            cells = [each.strip() for each in line.split(separator)]
            if len(cells) >= width and any(map(is_data, cells)):
                return True
    return False


def _separator(text: str, expected: Expected) -> str:
    """The one that brings out most of the expected names, and then most numbers and times."""
    lines = [line for line in text[:_SAMPLE_CHARACTERS].split("\n")[:_SAMPLE_LINES] if line.strip()]

    def merit(separator: str) -> tuple[int, int, int]:
        try:
            rows = [[cell.strip() for cell in row] for row in _reader(lines, separator)]
        except csv.Error:
            return -1, 0, 0
        if separator == "," and _is_one_column_with_decimal_commas(rows):
            return -1, 0, 0
        data = sum(map(is_data, chain.from_iterable(rows)))
        return expected.best_merit(rows).wanted, data, sum(len(row) > 1 for row in rows)

    sample = "".join(lines)
    present = [each for each in _SEPARATORS if each in sample or each == ";"]  # which leaves one column whole
    return max(present, key=merit) if len(present) > 1 else present[0]


def _is_one_column_with_decimal_commas(rows: list[list[str]]) -> bool:
    """Cut at its commas, such a file has a header of one cell, and rows of digits."""
    first = next((number for number, row in enumerate(rows) if any(map(is_data, row))), 0)
    return first > 0 and len(rows[first - 1]) == 1 and all(len(row) <= 2 for row in rows[first:])
