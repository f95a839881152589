"""Eurostat's symmetric, supply and use tables, from a workbook or from long form."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, listing
from exergon.notes import Notes
from exergon.pricing.national_tables import nace
from exergon.pricing.national_tables import sectors as shared
from exergon.pricing.national_tables.long_form import BUYERS, SUPPLIERS, currency_of
from exergon.pricing.national_tables.matrix import HEADER_WITHIN, Matrix, NationalTable, code_of
from exergon.pricing.national_tables.sheets import heading
from exergon.reading.tables import as_text, fold
from exergon.reading.tables.cells import Cells

_OUTPUT = re.compile(r"p1|output(?: at basic prices)?")
_IMPORTS = re.compile(r"p7|imports(?: of goods and services| cif)?")
_TOTAL = re.compile(r"(?:cpa )?total")
_NO_SECTOR = re.compile(r"total|(?:output|imports|exports|cif fob|direct purchases|taxes less|value added)\b")
_DIMENSION = re.compile(r"(\w+) \((codes|labels)\)", re.IGNORECASE)
_PURCHASERS_PRICES = re.compile(r"(?i)use table at purchasers|CP16\b")
_NOT_A_PAIR = "'table' must be the supply table with its imports, and 'use' the use table of the same products"
_TITLE_ROWS = 3
_LABEL_COLUMNS = 2
"""A sheet may have a column of codes and one of names."""


@dataclass(frozen=True)
class _Frame:
    """Where a table stands in its sheet."""

    header_row: int
    label_column: int
    first_row: int
    """Of the values."""
    buyers_go_down: bool


def from_workbook(cells: Cells, year: str) -> Matrix | None:
    """With products down the side. None if the sheet is not Eurostat's."""
    frame = _find_corner(cells) or _find_dimensions(cells)
    if frame is None:
        return None
    about = heading(cells)
    flow = fold(about.get("flow", "total"))
    if flow != "total":
        raise InputError(f"this table has the flow '{about['flow']}', and not the total", file=cells.place)
    values = slice(frame.label_column + 1, None)
    below_header = range(frame.first_row, len(cells.rows))
    body = [at for at in below_header if any(cell != "" for cell in cells.rows[at][values])]
    matrix = Matrix(
        cells.place,
        down=[code_of(as_text(cells.rows[at][frame.label_column])) for at in body],
        across=[code_of(as_text(cell)) for cell in cells.rows[frame.header_row][values]],
        rows=[cells.rows[at][values] for at in body],
        row_numbers=[cells.numbers[at] for at in body],
        separator=cells.separator,
        year=year,
        currency=currency_of(about.get("unit", "")),
        title=" ".join(as_text(cell) for row in cells.rows[:_TITLE_ROWS] for cell in row[:_LABEL_COLUMNS]),
    )
    return matrix.turned() if frame.buyers_go_down else matrix


def _find_corner(cells: Cells) -> _Frame | None:
    """By the cell that names both sides, such as ``PROD_NA/INDUSE``."""
    for at, row in enumerate(cells.rows[:HEADER_WITHIN]):
        for column, cell in enumerate(row[: _LABEL_COLUMNS + 1]):
            down, _, across = map(fold, as_text(cell).partition("/"))
            if (down in SUPPLIERS and across in BUYERS) or (down in BUYERS and across in SUPPLIERS):
                return _Frame(header_row=at, label_column=column, first_row=at + 1, buyers_go_down=down in BUYERS)
    return None


@dataclass(frozen=True)
class _DimensionCell:
    row: int
    column: int
    dimension: str


def _find_dimensions(cells: Cells) -> _Frame | None:
    """In the data browser's workbook, which names each dimension in a row of its own. Codes come first."""
    named = []
    for at, row in enumerate(cells.rows[:HEADER_WITHIN]):
        for column, cell in enumerate(row[:_LABEL_COLUMNS]):
            found = _DIMENSION.fullmatch(as_text(cell))
            if found and fold(found[1]) in (*SUPPLIERS, *BUYERS):
                named.append(_DimensionCell(at, column, fold(found[1])))
    if len({each.dimension for each in named}) != 2:
        return None
    across, down = named[0], named[-1]
    return _Frame(
        header_row=across.row,
        label_column=min(each.column for each in named if each.row == down.row),
        first_row=down.row + 1,
        buyers_go_down=down.dimension in BUYERS,
    )


def _find(labels: list[str], pattern: re.Pattern[str]) -> str | None:
    return next((label for label in labels if pattern.fullmatch(fold(label))), None)


def _is_a_code(label: str) -> bool:
    is_a_product = label.startswith("CPA_") and not _TOTAL.fullmatch(fold(label))
    return is_a_product or bool(nace.span(label))


def _candidates(matrix: Matrix, labels: list[str]) -> list[str]:
    """The labels along one side that may be sectors."""
    if coded := [label for label in labels if _is_a_code(label)]:
        return coded
    if matrix.row_numbers:
        total = _find(labels, _TOTAL)
        if total is None:
            raise matrix.fault("the products and the industries must each end with 'Total'")
        return [label for label in labels[: labels.index(total)] if label]
    return [label for label in labels if not _NO_SECTOR.match(fold(label))]


def _without_aggregates(matrix: Matrix, sizes: dict[str, float], notes: Notes) -> list[str]:
    """Where a code and its parts are both there, the parts stay if they add up to it, and otherwise the code does."""
    spans = {code: found for code in sizes if (found := nace.span(code))}
    dropped: dict[str, None] = {}
    for code in sorted(spans, key=lambda each: spans[each].last - spans[each].first):
        if code in dropped:
            continue
        parts = [x for x in spans if x != code and x not in dropped and spans[code].contains(spans[x])]
        if parts:
            complete = sum(sizes[part] for part in parts) >= (1 - shared.ROUNDING) * sizes[code]
            dropped |= dict.fromkeys([code] if complete else parts)
    shared.note_left_out(matrix, list(dropped), "codes that overlap others", notes)
    return [code for code in sizes if code not in dropped]


def _check_total(matrix: Matrix, rows: list[str], values: Array, notes: Notes) -> None:
    """The table's own total shows a sector that is counted twice, or not at all."""
    total = _find(matrix.across, _TOTAL)
    stated = matrix.column(total, rows, np.nan) if total else np.full(len(rows), np.nan)
    given = ~np.isnan(stated)
    whole, found = float(stated[given].sum()), float(values[given].sum())
    if found > whole * (1 + shared.ROUNDING):
        raise matrix.fault(
            f"the sectors add up to {found:,.0f}, but their total is {whole:,.0f}; is one a sum of others?"
        )
    if found < whole * (1 - shared.ROUNDING):
        notes.warn(f"{Path(matrix.place).name}: the sectors cover only {found / whole:.1%} of the table's own total.")


def _beside(matrix: Matrix, pattern: re.Pattern[str], sectors: list[str], blank: float) -> Array | None:
    """A further row of the table, or else a further column."""
    if row := _find(matrix.down, pattern):
        return matrix.row(row, sectors, blank)
    column = _find(matrix.across, pattern)
    return matrix.column(column, sectors, blank) if column else None


def symmetric(matrix: Matrix, notes: Notes) -> NationalTable:
    suppliers, buyers = _candidates(matrix, matrix.down), _candidates(matrix, matrix.across)
    sectors = [label for label in suppliers if label in buyers]
    sides_differ = len(sectors) <= len(suppliers) / 2
    if sides_differ and (matrix.row_numbers or len(sectors) < 2):
        raise matrix.fault(
            "this is a supply or use table; name the supply table under 'table' and the other under 'use'"
        )
    output = _beside(matrix, _OUTPUT, sectors, np.nan)
    if output is None:
        raise matrix.fault("the table has no output (P1); is it a supply or use table, which needs 'use'?")
    sectors = _without_aggregates(matrix, dict(zip(sectors, np.nan_to_num(output), strict=True)), notes)
    transactions = shared.transactions_of(matrix, sectors, sectors, notes)
    output = _beside(matrix, _OUTPUT, sectors, np.nan)
    assert output is not None
    _check_total(matrix, sectors, transactions, notes)
    if (imports := _beside(matrix, _IMPORTS, sectors, 0.0)) is None:
        imports = np.zeros(len(sectors))
        notes.assume("life_cycle.table: imports", "none", "the table has no P7, so both treatments of imports agree")
    codes = _codes(sectors)
    return _merged(matrix, sectors, codes, transactions, output, imports, notes)


def supply_and_use(supply: Matrix, use: Matrix, notes: Notes) -> NationalTable:
    imported = _find(supply.across, _IMPORTS)
    products = [label for label in _candidates(supply, supply.down) if supply.row_numbers or label in use.down]
    industries = _candidates(supply, supply.across)
    users = _candidates(use, use.across)
    if imported is None or not products or (supply.row_numbers and products != _candidates(use, use.down)):
        raise InputError(_NOT_A_PAIR)
    if supply.currency != use.currency:
        raise InputError("'table' and 'use' are in different currencies")
    if _PURCHASERS_PRICES.search(use.title):
        notes.warn(
            "The use table is at purchasers' prices and the supply at basic prices; take the use at basic prices."
        )
    made = supply.block(products, industries)
    by_product, by_industry = made.sum(axis=1), made.sum(axis=0)
    products = _without_aggregates(supply, dict(zip(products, by_product, strict=True)), notes)
    active = dict(zip(industries, by_industry, strict=True))
    industries = _without_aggregates(supply, active, notes)
    if missing := [label for label in industries if label not in users and active[label]]:
        if supply.row_numbers:
            raise InputError(_NOT_A_PAIR)
        coded = [label for label in missing if nace.span(label)]
        if coded:
            notes.warn(f"The use table has no inputs of {listing(coded)}, whose products are left out.")
    industries = [label for label in industries if label in users]
    made, used = supply.block(products, industries), use.block(products, industries)
    _check_total(supply, products, made, notes)
    _check_total(use, products, used, notes)
    shared.note_technology(notes)
    transactions, imports = shared.product_by_product(made, used), supply.column(imported, products)
    output = np.where(made.any(axis=1), made.sum(axis=1), np.nan)
    return _merged(supply, products, _codes(products), transactions, output, imports, notes)


def _codes(labels: list[str]) -> list[str]:
    """Eurostat's 65 products get their codes, where a workbook has only their names."""
    if len(labels) == len(nace.STANDARD):
        names = dict(zip(nace.STANDARD, map(str.lower, labels), strict=True))
        if "agricult" in names["A01"] and "mining" in names["B"]:
            return nace.STANDARD
    return [label.removeprefix("CPA_") for label in labels]


def _merged(
    matrix: Matrix,
    labels: list[str],
    codes: list[str],
    transactions: Array,
    output: Array,
    imports: Array,
    notes: Notes,
) -> NationalTable:
    """Products of one code become one sector. Those that the country neither makes nor has inputs for are left out."""
    merge = {code: np.array([each == code for each in codes]) for code in codes}
    absent = [code for code, own in merge.items() if np.isnan(output[own]).all() and not transactions[:, own].any()]
    shared.note_left_out(matrix, absent, "products with no output", notes)
    kept = [code for code in merge if code not in absent]
    matrix.check_sectors(kept)
    weights = np.array([merge[code] for code in kept], dtype=float)
    known = np.array([not np.isnan(output[merge[code]]).all() for code in kept])
    merged_output = np.where(known, weights @ np.nan_to_num(output), np.nan)
    names = [matrix.name(labels[codes.index(code)]).removeprefix("CPA_") for code in kept]
    economy = shared.economy(matrix, kept, names, weights @ transactions @ weights.T, merged_output, weights @ imports)
    return NationalTable(economy, matrix.currency)
