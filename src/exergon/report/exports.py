"""A result as JSON, CSV and a workbook. Users' text never becomes a formula."""

from __future__ import annotations

import csv
import io
import json
import math
import re
from typing import Any

from exergon.result import Result

MAX_SHEET_CELLS = 600_000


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
    columns = result.lists(table)
    for key in (key for key, column in result.table(table).items() if not column.measure):
        inert = {cell: _inert(cell) for cell in set(columns[key]) if isinstance(cell, str)}
        columns[key] = [inert.get(cell, cell) for cell in columns[key]]
    writer.writerows(zip(*columns.values(), strict=True))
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
        if len(units) * len(next(iter(result.table(table).values())).values) > MAX_SHEET_CELLS or len(units) > 16_000:
            sheets[table] = [f"This table is too large for a sheet. It is in {table}.csv."], []
            continue
        headers = [f"{key} [{unit}]" if unit else key for key, unit in units.items()]
        sheets[table] = headers, list(zip(*result.lists(table).values(), strict=True))

    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True, "bottom": 1})
        for number, (name, (headers, rows)) in enumerate(sheets.items()):
            sheet = workbook.add_worksheet(name if len(name) < 32 else f"{name[:27]} {number}")
            sheet.add_write_handler(str, lambda sheet, *arguments: sheet.write_string(*arguments))
            for position, row in enumerate([headers, *rows]):
                sheet.write_row(position, 0, row, None if position else bold)
            sheet.freeze_panes(1, 0)
            for column, header in enumerate(headers):
                sheet.set_column(column, column, max(len(header) + 2, 26 if header == "name" else 12))
    return data.getvalue()
