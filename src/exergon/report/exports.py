"""A result as JSON, CSV and a workbook, written a few thousand rows at a time. Users' text never becomes a formula."""

from __future__ import annotations

import csv
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, TextIO

from exergon.result import FORMAT, Result, plain_list

REPORT, JSON, WORKBOOK = "report.html", "results.json", "results.xlsx"
MAX_SHEET_CELLS = 400_000
_MOST_SHEET_COLUMNS = 16_000
"""Excel has 16,384."""
_LONGEST_SHEET_NAME = 31
"""Excel's limit. A longer name is cut, with room for the sheet's number."""
_ROWS_AT_ONCE = 4000


def _pieces(result: Result, table: str) -> Iterator[list[list[Any]]]:
    """The columns, as plain lists."""
    columns = list(result.columns(table).values())
    for start in range(0, len(columns[0]) if columns else 0, _ROWS_AT_ONCE):
        yield [plain_list(values[start : start + _ROWS_AT_ONCE]) for values in columns]


def _write_json_table(result: Result, table: str, file: TextIO) -> None:
    keys = list(result.table(table))
    file.write(f"{json.dumps(table)}: [")
    for number, columns in enumerate(_pieces(result, table)):
        rows = [dict(zip(keys, row, strict=True)) for row in zip(*columns, strict=True)]
        file.write(", " if number else "")
        file.write(json.dumps(rows, allow_nan=False)[1:-1])  # without the list's brackets
    file.write("]")


def write_json(result: Result, file: TextIO) -> None:
    """The text of :meth:`Result.to_dict`."""
    metrics = dict(zip(result.metrics, plain_list(list(result.metrics.values())), strict=True))
    file.write(f'{{"format": {FORMAT}, "metrics": {json.dumps(metrics, allow_nan=False)}, "tables": {{')
    for number, table in enumerate(result.builders):
        file.write(", " if number else "")
        _write_json_table(result, table, file)
    file.write(f'}}, "units": {json.dumps(result.units)}, "warnings": {json.dumps(result.warnings)}}}\n')


def inert(cell: Any) -> Any:
    """Spreadsheets run a CSV cell that starts like a formula, unless an apostrophe comes first."""
    return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@]|[\t\r]", cell) else cell


def write_csv(result: Result, table: str, file: TextIO) -> None:
    """Headers are the bare column names, for scripts; results.json has the units."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(inert, result.table(table)))
    texts = [i for i, column in enumerate(result.table(table).values()) if not column.measure]
    for columns in _pieces(result, table):
        for i in texts:
            safe = {cell: inert(cell) for cell in set(columns[i]) if isinstance(cell, str)}
            columns[i] = [safe.get(cell, cell) for cell in columns[i]]
        writer.writerows(zip(*columns, strict=True))


def _sheets(result: Result) -> Iterator[tuple[str, Sequence[str], Iterable[Sequence[Any]]]]:
    """The name, the headers and the rows of each."""
    values = plain_list([result.metrics[name] for name in result.headline])
    units = map(result.unit_of, result.headline)
    yield "metrics", ["name", "value", "unit"], zip(result.headline, values, units, strict=True)
    if result.warnings:
        yield "warnings", ["warning"], ([text] for text in result.warnings)
    for name in result.builders:
        table = result.table(name)
        if sum(len(column.values) for column in table.values()) > MAX_SHEET_CELLS or len(table) > _MOST_SHEET_COLUMNS:
            yield name, [f"This table is too large for a sheet. It is in {name}.csv."], ()
            continue
        headers = [f"{key} [{unit}]" if (unit := result.unit_of(name, key)) else key for key in table]
        yield name, headers, (row for columns in _pieces(result, name) for row in zip(*columns, strict=True))


def write_workbook(result: Result, file: Path) -> None:
    import xlsxwriter

    workbook = xlsxwriter.Workbook(file, {"in_memory": True})
    bold = workbook.add_format({"bold": True, "bottom": 1})
    for number, (name, headers, rows) in enumerate(_sheets(result)):
        shortened = f"{name[: _LONGEST_SHEET_NAME - len(' 999')]} {number}"
        sheet = workbook.add_worksheet(name if len(name) <= _LONGEST_SHEET_NAME else shortened)
        sheet.freeze_panes(1, 0)
        for column, header in enumerate(headers):
            sheet.set_column(column, column, max(len(header) + 2, 26 if header == "name" else 12))
            sheet.write_string(0, column, header, bold)
        writers = {str: sheet.write_string, bool: sheet.write_boolean}
        for position, row in enumerate(rows, 1):
            for column, cell in enumerate(row):
                if cell is not None:
                    writers.get(type(cell), sheet.write_number)(position, column, cell)
    try:
        workbook.close()
    except xlsxwriter.exceptions.FileCreateError as error:
        raise error.args[0] from None
