"""A result as JSON, CSV and a workbook. Users' text never becomes a formula."""

from __future__ import annotations

import csv
import io
import json
import math
import re
from typing import Any

from exergon.result import Result

_SHEET_ROWS = 1_048_575
_SHEET_COLUMNS = 16_384


def to_json(result: Result) -> str:
    return json.dumps(result.to_dict(), allow_nan=False)


def _inert(cell: Any) -> Any:
    """Spreadsheets run a CSV cell that starts like a formula, unless an apostrophe comes first."""
    return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@]|[\t\r]", cell) else cell


def to_csv(result: Result, table: str) -> str:
    """Headers are the bare column names, for scripts; results.json has the units."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_inert, result.table(table)))
    writer.writerows(map(_inert, row.values()) for row in result.rows(table))
    return text.getvalue()


def to_workbook(result: Result) -> bytes:
    import xlsxwriter

    sheets: dict[str, tuple[list[str], list[Any]]] = {}
    figures = {name: value if math.isfinite(value := result.metrics[name]) else None for name in result.headline}
    sheets["metrics"] = (
        ["name", "value", "unit"],
        [(name, value, result.unit_of(name)) for name, value in figures.items()],
    )
    for table in result.builders:
        units = {key: result.unit_of(table, key) for key in result.table(table)}
        headers = [f"{key} [{unit}]" if unit else key for key, unit in units.items()]
        sheets[table] = headers, [list(row.values()) for row in result.rows(table)]

    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True, "bottom": 1})
        for name, (headers, rows) in sheets.items():
            # What one sheet cannot hold goes on in the next.
            for part, first in enumerate(range(0, max(len(rows), 1), _SHEET_ROWS), 1):
                sheet = workbook.add_worksheet(name[:31] if part == 1 else f"{name[:27]} {part}")
                sheet.add_write_handler(str, lambda sheet, *arguments: sheet.write_string(*arguments))
                sheet.write_row(0, 0, headers[:_SHEET_COLUMNS], bold)
                for number, row in enumerate(rows[first : first + _SHEET_ROWS], 1):
                    sheet.write_row(number, 0, row[:_SHEET_COLUMNS])
                sheet.freeze_panes(1, 0)
                for column, header in enumerate(headers[:_SHEET_COLUMNS]):
                    sheet.set_column(column, column, max(len(header) + 2, 26 if header == "name" else 12))
    return data.getvalue()
