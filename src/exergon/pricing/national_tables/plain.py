"""A table of the user's own: a row and a column for each sector, then its output or final demand, and its imports."""

from __future__ import annotations

import csv
import io
import re
from pathlib import Path
from typing import Any

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, listing
from exergon.notes import Notes
from exergon.pricing.national_tables import sectors as shared
from exergon.pricing.national_tables.matrix import Matrix, NationalTable, has_numbers
from exergon.reading.tables import as_text, fold
from exergon.reading.tables.totals import names_a_sum

_OUTPUT = ("output", "total output", "gross output", "out")
_FINAL_DEMAND = ("final demand", "total final demand")
_IMPORTS = ("imports", "total imports")
_NAMES = ("name", "description")
_NEVER_SECTORS = (*_OUTPUT, *_FINAL_DEMAND, *_IMPORTS, "exports", "value added", "taxes", "intermediate demand", "all")
_ACCOUNTS = re.compile(
    r"value added|\b(?:g?va|tls|gfcf|hfce)\b|wages|salaries|compensation|labou?r|surplus|profit|\btax|subsid"
    r"|depreciation|households?$|consumption|government$|investment|capital|inventor|stocks|exports|imports"
    r"|final|intermediate"
)
"""Primary inputs and final uses, which a table has beside its sectors."""
_BALANCED_WITHIN = 0.02


def _key(label: str) -> str:
    """As it is compared: without a unit in brackets."""
    return fold(re.sub(r"\s*(?:\[.*\]|\(.*\))$", "", label)) or fold(label)


def _find(labels: list[str], names: tuple[str, ...]) -> str | None:
    return next((label for name in names for label in labels if _key(label) == name), None)


def _columns_of_rows(matrix: Matrix) -> dict[str, str]:
    """The column of each row that has one, by the strictest comparison that finds it."""
    exact = set(matrix.across)
    folded, keyed = ({compare(label): label for label in reversed(matrix.across)} for compare in (fold, _key))
    found = {row: row if row in exact else folded.get(fold(row)) or keyed.get(fold(row)) for row in matrix.down if row}
    return {row: column for row, column in found.items() if column}


def read(matrix: Matrix, notes: Notes) -> NationalTable:
    paired = _columns_of_rows(matrix)
    totals = [row for row in paired if names_a_sum(row) or _key(row) in _NEVER_SECTORS]
    rows = [row for row in paired if row not in totals]
    matrix.check_sectors(rows)
    transactions = shared.transactions_of(matrix, rows, [paired[row] for row in rows], notes)
    sums = shared.subtotals(transactions)
    totals += [rows[at] for at in sums]
    kept = [at for at in range(len(rows)) if at not in sums]
    rows, transactions = [rows[at] for at in kept], transactions[np.ix_(kept, kept)]
    columns = [paired[row] for row in rows]
    shared.note_left_out(matrix, totals, "totals", notes)

    imported, demanded = _find(matrix.across, _IMPORTS), _find(matrix.across, _FINAL_DEMAND)
    imports = abs(matrix.column(imported, rows)) if imported else np.zeros(len(rows))
    if not imported:
        notes.assume("life_cycle.table: imports", "none", "with no such column, both treatments of imports agree")
    uses = transactions.sum(axis=1) + matrix.column(demanded, rows) - imports if demanded else None
    output = _stated_output(matrix, rows, columns)
    if output is None and uses is None:
        raise matrix.fault("the table needs a column 'output' or 'final_demand'")
    others = _note_the_rest(matrix, rows, columns, output is not None, notes)
    if output is not None and uses is not None and not others:
        _check_balance(matrix, rows, output, uses, notes)
    output = uses if output is None else output
    assert output is not None
    economy = shared.economy(matrix, rows, _names(matrix, rows), transactions, output, imports)
    return NationalTable(economy)


def _stated_output(matrix: Matrix, rows: list[str], columns: list[str]) -> Array | None:
    if column := _find(matrix.across, _OUTPUT):
        return matrix.column(column, rows, np.nan)
    row = _find(matrix.down, _OUTPUT)
    return matrix.row(row, columns, np.nan) if row else None


def _names(matrix: Matrix, rows: list[str]) -> list[str]:
    if not (column := _find(matrix.across, _NAMES)):
        return rows
    at = matrix.across.index(column)
    names = {label: as_text(row[at]) for label, row in zip(matrix.down, matrix.rows, strict=True)}
    return [names[row] for row in rows]


def _note_the_rest(matrix: Matrix, rows: list[str], columns: list[str], has_output: bool, notes: Notes) -> list[str]:
    """Names the rows and columns with numbers that are not read, and returns those columns but for totals."""
    file, is_row, is_column = Path(matrix.place).name, set(rows), set(columns)
    last = max(at for at, label in enumerate(matrix.down) if label in is_row)
    strays, accounts = [], []
    for at, (label, cells) in enumerate(zip(matrix.down, matrix.rows, strict=True)):
        if label in is_row or not has_numbers(cells):
            continue
        if _is_an_account(label) or label in matrix.across:
            accounts.append(label)
        elif at < last:
            fault = f"the sector {label} has no column" if label else "this row has numbers, but no sector"
            raise InputError(fault, file=f"{matrix.place}, row {matrix.row_numbers[at]}")
        else:
            strays.append(f"row {matrix.row_numbers[at]} ({label or 'no name'})")
    others = []
    for at, label in enumerate(matrix.across):
        is_read = label in is_column or _key(label) in (*_OUTPUT, *_FINAL_DEMAND, *_IMPORTS, *_NAMES)
        if is_read or not has_numbers(row[at] for row in matrix.rows):
            continue
        is_total = names_a_sum(label) or (bool(label) and label in matrix.down)
        others += [] if is_total else [label]
        if is_total or (has_output and _is_an_account(label)):
            accounts.append(label)
        else:
            strays.append(f"the column {label or 'with no name'}")
    shared.note_left_out(matrix, accounts, "other accounts", notes)
    if strays:
        notes.warn(f"{file}: not used, since a sector needs a row and a column of one name: {listing(strays)}.")
    return others


def _is_an_account(label: str) -> bool:
    return names_a_sum(label) or _key(label) in _NEVER_SECTORS or bool(_ACCOUNTS.search(_key(label)))


def _check_balance(matrix: Matrix, rows: list[str], output: Array, uses: Array, notes: Notes) -> None:
    missed = abs(uses - output) > _BALANCED_WITHIN * np.maximum(abs(output), abs(uses - output).mean())
    if names := [row for row, misses in zip(rows, missed, strict=True) if misses]:
        notes.warn(
            f"{Path(matrix.place).name}: the sales and final demand of {listing(names)} are not their output and "
            "imports. The column of output is used; rows must supply, and columns buy."
        )


def pymrio_as_csv(system: Any) -> str:
    if getattr(system, "Z", None) is None or getattr(system, "Y", None) is None:
        raise InputError("this needs a pymrio system with Z and Y; its calc_all() makes them")
    several = len(system.get_regions()) > 1
    sectors = [f"{region}/{sector}" if several else sector for region, sector in system.Z.index]
    output = system.Z.sum(axis=1) + system.Y.sum(axis=1) if system.x is None else system.x.iloc[:, 0]
    text = io.StringIO()
    rows = zip(sectors, system.Z.to_numpy().tolist(), output.tolist(), strict=True)
    csv.writer(text, lineterminator="\n").writerows([["sector", *sectors, "output"], *([s, *z, x] for s, z, x in rows)])
    return text.getvalue()
