"""Opens a file as cells, and picks a workbook's sheet."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from exergon.errors import InputError, unknown
from exergon.reading import bundle
from exergon.reading.tables import frames
from exergon.reading.tables.cells import Cells, is_workbook
from exergon.reading.tables.delimited import read_delimited
from exergon.reading.tables.headers import Expected
from exergon.reading.tables.workbooks import Workbook, open_workbook


def read_cells(path: Path, sheet: str | None = None, expected: Expected | None = None) -> Cells:
    """With no ``sheet``, the first visible one of those that have most of the ``expected`` columns."""
    expected = expected or Expected.of(())
    if (data := bundle.kept(path)) is not None and data.startswith(frames.MARK):
        return frames.read_frame(path, data)
    if not is_workbook(path):
        return read_delimited(path, expected)
    workbook = open_workbook(path)
    if sheet is None:
        return _best_sheet(path, workbook, expected)
    for name in workbook.sheet_names:
        if name.strip().lower() == sheet.strip().lower():
            return workbook.cells(name)
    raise InputError(unknown("sheet", sheet, workbook.sheet_names), file=str(path))


def sheet_names(path: Path) -> list[str]:
    return open_workbook(path).sheet_names


def _best_sheet(path: Path, workbook: Workbook, expected: Expected) -> Cells:
    best: Cells | None = None
    merits: dict[str, int] = {}
    for name in workbook.sheet_names:
        if name in workbook.hidden:
            continue
        cells = workbook.cells(name)
        if cells.rows:
            merits[name] = expected.best_merit(cells.rows).wanted if len(cells.rows) > 1 else -1
        if best is None or merits.get(name, -2) > merits.get(best.sheet, -2):
            best = cells
    if best is None:
        raise InputError("the workbook shows no sheet; to read a hidden one, name it under 'sheet'", file=str(path))
    others = [name for name in workbook.sheet_names if name != best.sheet and name in (*merits, *workbook.hidden)]
    rivals = [name for name in others if merits.get(name, -1) == merits.get(best.sheet, 0) > 0]
    return replace(best, other_sheets=tuple(others), rival_sheets=tuple(rivals))
