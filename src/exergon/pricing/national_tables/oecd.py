"""The OECD's national tables, and inter-country tables such as its ICIO. They are in million US dollars.

A national table has the rows ``TTL_x``, or ``DOM_x`` and ``IMP_x``, and a column ``x`` or ``Dx`` for each. An
inter-country table has a row and a column such as ``DEU_C28``. Eurostat's FIGARO has that form too, in million euros.
"""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from exergon.errors import listing
from exergon.notes import Notes
from exergon.pricing.national_tables import sectors as shared
from exergon.pricing.national_tables.matrix import Matrix, NationalTable, code_of

_NATIONAL_ROW = re.compile(r"(TTL|DOM|IMP)_(?!INT|TOTAL|FNL)(\w+)")
_OF_A_COUNTRY = re.compile(r"[A-Z][A-Z0-9]{1,3}_(?!TOTAL|TAXSUB|VALU|OUT)[\w-]+")
_FINAL_USE = re.compile(r"[A-Z0-9]{2,4}_(?:HFCE|GFCF|NPISH|GGFC|INVNT|P3_S1[345]|P51G)")
_OUTPUT_ROWS, _OUTPUT_COLUMNS = ("OUTPUT", "OUT"), ("OUT", "OUTPUT", "TOTAL")


def _coded(matrix: Matrix) -> Matrix:
    """With codes alone for labels, in capitals."""
    names = {code_of(label).upper(): label.partition(":")[2].strip() for label in matrix.across}
    down, across = ([code_of(label).upper() for label in labels] for labels in (matrix.down, matrix.across))
    return replace(matrix, down=down, across=across, names=names | (matrix.names or {}))


def _is_national(coded: Matrix) -> bool:
    return any(map(_NATIONAL_ROW.fullmatch, set(coded.down) - set(coded.across)))


def is_theirs(matrix: Matrix) -> bool:
    coded = _coded(matrix)
    has_own_columns = not {"IMPORTS", "FINAL_DEMAND"}.isdisjoint(coded.across)
    return _is_national(coded) or (not has_own_columns and any(map(_FINAL_USE.fullmatch, coded.across)))


def read(matrix: Matrix, notes: Notes) -> NationalTable:
    coded = _coded(matrix)
    return _national(coded, notes) if _is_national(coded) else _inter_country(coded, notes)


def _rows_by_origin(matrix: Matrix) -> dict[str, dict[str, str]]:
    """For total, domestic and imported products, the label of the row that goes with each sector's column."""
    rows: dict[str, dict[str, str]] = {"TTL": {}, "DOM": {}, "IMP": {}}
    for label in matrix.down:
        if found := _NATIONAL_ROW.fullmatch(label):
            origin, code = found.groups()
            column = next((each for each in (f"D{code}", code) if each in matrix.across), None)
            if column is None:
                raise matrix.fault(f"the sector {label} has no column")
            rows[origin][column] = label
    return rows


def _national(matrix: Matrix, notes: Notes) -> NationalTable:
    rows = _rows_by_origin(matrix)
    parts = [rows["TTL"]] if rows["TTL"] else [part for part in (rows["DOM"], rows["IMP"]) if part]
    sectors = list(parts[0])
    matrix.check_sectors(sectors)
    if "OUTPUT" not in matrix.down:
        raise matrix.fault("a table in the OECD's layout needs a row OUTPUT")
    if any(part.keys() != parts[0].keys() for part in parts):
        raise matrix.fault("each sector needs both a row DOM_ and a row IMP_")
    if strays := [c for c in matrix.across if re.fullmatch(r"[A-U]\d\d\w*", c) and c not in parts[0]]:
        raise matrix.fault(f"there is no row for {listing(strays)}")
    by_origin = [[part[sector] for sector in sectors] for part in parts]
    transactions = np.sum([shared.transactions_of(matrix, labels, sectors, notes) for labels in by_origin], axis=0)
    if rows["TTL"]:
        imports = abs(matrix.column("IMPO", by_origin[0]))
    elif rows["IMP"]:
        uses = [label for label in matrix.across if label and label not in ("IMPO", "TOTAL")]
        imports = matrix.block(by_origin[-1], uses).sum(axis=1)
    else:
        imports = np.zeros(len(sectors))
        notes.warn(shared.ONLY_DOMESTIC)
    sums = shared.subtotals(transactions)
    shared.note_left_out(matrix, [sectors[at] for at in sums], "totals", notes)
    kept = [at for at in range(len(sectors)) if at not in sums]
    sectors = [sectors[at] for at in kept]
    transactions = transactions[np.ix_(kept, kept)]
    output = matrix.row("OUTPUT", sectors, np.nan)
    names = list(map(matrix.name, sectors))
    return NationalTable(shared.economy(matrix, sectors, names, transactions, output, imports[kept]), "USD")


def _inter_country(matrix: Matrix, notes: Notes) -> NationalTable:
    columns = set(matrix.across)
    sectors = [label for label in matrix.down if label in columns and _OF_A_COUNTRY.fullmatch(label)]
    matrix.check_sectors(sectors)
    known = set(sectors)
    industries = {sector.partition("_")[2] for sector in sectors}
    labels = (label for label in (*matrix.down, *matrix.across) if label not in known)
    if strays := [label for label in labels if label.partition("_")[2] in industries]:
        raise matrix.fault(f"a sector needs a row and a column, but there is only one for {listing(strays)}")
    if row := next((label for label in _OUTPUT_ROWS if label in matrix.down), None):
        output = matrix.row(row, sectors, np.nan)
    elif column := next((label for label in _OUTPUT_COLUMNS if label in columns), None):
        output = matrix.column(column, sectors, np.nan)
    else:
        output = matrix.block(sectors, [label for label in matrix.across if label]).sum(axis=1)
        notes.assume("life_cycle.table: output", "the sum of each row", "the table does not state it")
    notes.assume("life_cycle.table: imports", "none", "all countries are in the table, so both treatments agree")
    transactions = shared.transactions_of(matrix, sectors, sectors, notes)
    economy = shared.economy(matrix, sectors, sectors, transactions, output, np.zeros(len(sectors)))
    return NationalTable(economy, "EUR" if any(label.endswith("_P51G") for label in columns) else "USD")
