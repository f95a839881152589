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
"""By how much a sector's uses may miss its output, for rounding and statistical discrepancy."""


def _key(label: str) -> str:
    """As it is compared: without a unit in brackets."""
    return fold(re.sub(r"\s*(?:\[.*\]|\(.*\))$", "", label)) or fold(label)


def _find(labels: list[str], names: tuple[str, ...]) -> str | None:
    return next((label for name in names for label in labels if _key(label) == name), None)


def _columns_of_rows(matrix: Matrix) -> dict[str, str]:
    """The column of each row that has one, by the strictest comparison that finds it."""
    exact = set(matrix.across)
    # Backwards, so that the first of several that compare alike stays.
    folded = {fold(label): label for label in reversed(matrix.across)}
    keyed = {_key(label): label for label in reversed(matrix.across)}
    columns = {}
    for row in filter(None, matrix.down):
        if column := row if row in exact else folded.get(fold(row)) or keyed.get(fold(row)):
            columns[row] = column
    return columns


def read(matrix: Matrix, notes: Notes) -> NationalTable:
    paired = _columns_of_rows(matrix)
    totals = [row for row in paired if names_a_sum(row) or _key(row) in _NEVER_SECTORS]
    rows = [row for row in paired if row not in totals]
    matrix.check_sectors(rows)
    transactions = shared.transactions_of(matrix, rows, [paired[row] for row in rows], notes)
    sums = shared.subtotals(transactions)
    totals += [rows[at] for at in sums]
    kept = [at for at in range(len(rows)) if at not in sums]
    rows = [rows[at] for at in kept]
    transactions = transactions[np.ix_(kept, kept)]
    columns = [paired[row] for row in rows]
    shared.note_left_out(matrix, totals, "totals", notes)

    imported = _find(matrix.across, _IMPORTS)
    demanded = _find(matrix.across, _FINAL_DEMAND)
    imports = abs(matrix.column(imported, rows)) if imported else np.zeros(len(rows))
    if not imported:
        notes.assume("life_cycle.table: imports", "none", "with no such column, both treatments of imports agree")
    uses = transactions.sum(axis=1) + matrix.column(demanded, rows) - imports if demanded else None
    output = _stated_output(matrix, rows, columns)
    if output is None and uses is None:
        raise matrix.fault("the table needs a column 'output' or 'final_demand'")
    unread = _Unread(matrix, rows, columns, has_output=output is not None)
    unread.note(notes)
    if output is not None and uses is not None and not unread.has_further_uses:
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


class _Unread:
    """The rows and columns with numbers that are neither sectors, nor their output, final demand or imports."""

    def __init__(self, matrix: Matrix, rows: list[str], columns: list[str], has_output: bool) -> None:
        self._matrix = matrix
        self._accounts: list[str] = []
        """Those that a table is expected to have."""
        self._strays: list[str] = []
        self.has_further_uses = False
        """A column that is no total may be a use, without which the rows need not add up to the output."""
        self._sort_rows(set(rows))
        self._sort_columns(set(columns), has_output)

    def _sort_rows(self, sectors: set[str]) -> None:
        matrix = self._matrix
        last_sector = max(at for at, label in enumerate(matrix.down) if label in sectors)
        for at, (label, cells) in enumerate(zip(matrix.down, matrix.rows, strict=True)):
            if label in sectors or not has_numbers(cells):
                continue
            if _is_an_account(label) or label in matrix.across:
                self._accounts.append(label)
            elif at < last_sector:
                fault = f"the sector {label} has no column" if label else "this row has numbers, but no sector"
                raise InputError(fault, file=f"{matrix.place}, row {matrix.row_numbers[at]}")
            else:
                self._strays.append(f"row {matrix.row_numbers[at]} ({label or 'no name'})")

    def _sort_columns(self, sectors: set[str], has_output: bool) -> None:
        matrix = self._matrix
        for at, label in enumerate(matrix.across):
            is_read = label in sectors or _key(label) in (*_OUTPUT, *_FINAL_DEMAND, *_IMPORTS, *_NAMES)
            if is_read or not has_numbers(row[at] for row in matrix.rows):
                continue
            is_total = names_a_sum(label) or (bool(label) and label in matrix.down)
            if not is_total:
                self.has_further_uses = True
            if is_total or (has_output and _is_an_account(label)):
                self._accounts.append(label)
            else:
                self._strays.append(f"the column {label or 'with no name'}")

    def note(self, notes: Notes) -> None:
        shared.note_left_out(self._matrix, self._accounts, "other accounts", notes)
        if self._strays:
            file = Path(self._matrix.place).name
            notes.warn(
                f"{file}: not used, since a sector needs a row and a column of one name: {listing(self._strays)}."
            )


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
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["sector", *sectors, "output"])
    for sector, sales, made in zip(sectors, system.Z.to_numpy().tolist(), output.tolist(), strict=True):
        writer.writerow([sector, *sales, made])
    return text.getvalue()
