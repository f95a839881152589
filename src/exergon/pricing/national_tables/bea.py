"""The make, supply and use tables of the US Bureau of Economic Analysis, at each level of detail, in million dollars.

Codes stand in the first column and names in the second. Across the top, either may come first.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from exergon.arrays import Array, ratio
from exergon.errors import InputError, listing
from exergon.notes import Notes
from exergon.pricing.national_tables import sectors as shared
from exergon.pricing.national_tables.matrix import Matrix, NationalTable, has_numbers
from exergon.reading.tables import Cell, as_text, fold
from exergon.reading.tables.cells import Cells

_HEADER_WITHIN = 15
_LABELS = 2
"""The columns before the values: the code and the name."""
_FEWEST_ROWS, _FEWEST_COLUMNS = 3, 4
"""Of a header and two sectors."""
_LONGEST_CODE = 12
"""The BEA's have about six characters. A longer label is a name."""
_MARKS = {"iocode", "bureau of economic analysis", "commodities industries", "industries commodities", "t007", "t001"}
_NO_SECTOR = re.compile(r"[TFV]\d\w*|VA(?:BAS|PRO)|MCIF|MADJ|MDTY|TRADE|TRANS|TOP|SUB|(?:IO)?CODE|", re.IGNORECASE)
"""Totals, final uses, value added, and the columns that lead from output to supply at purchasers' prices."""
_IMPORTS = re.compile(r"F050(?:00)?")
_MARGINS, _TAXES = ("TRADE", "TRANS"), ("MDTY", "TOP", "SUB")


def from_workbook(cells: Cells, year: str) -> Matrix | None:
    """None if the sheet is not the BEA's."""
    if not _is_theirs(cells):
        return None
    cells = _from_the_codes_on(cells)
    rows = cells.rows
    header = _row_of_codes(rows)
    body = [at for at in range(header + 1, len(rows)) if any(cell != "" for cell in rows[at][_LABELS:])]
    names_are_below = bool(body) and body[0] == header + 1 and _NO_SECTOR.fullmatch(as_text(rows[header + 1][0]))
    row_of_names = body.pop(0) if names_are_below else max(header - 1, 0)

    down = [as_text(rows[at][0]) for at in body]
    across = [as_text(cell) for cell in rows[header][_LABELS:]]
    names = dict(zip(across, map(as_text, rows[row_of_names][_LABELS:]), strict=True))
    names |= {code: as_text(rows[at][1]) for code, at in zip(down, body, strict=True)}
    return Matrix(
        cells.place,
        down,
        across=[code.upper() if _NO_SECTOR.fullmatch(code) else code for code in across],
        rows=[rows[at][_LABELS:] for at in body],
        row_numbers=[cells.numbers[at] for at in body],
        separator=cells.separator,
        names=names,
        year=year,
        title=" ".join(as_text(row[0]) for row in rows[:header]),
    )


def _is_theirs(cells: Cells) -> bool:
    if len(cells.rows) < _FEWEST_ROWS or len(cells.rows[0]) < _FEWEST_COLUMNS:
        return False
    return any(fold(as_text(cell)) in _MARKS for row in cells.rows[:_HEADER_WITHIN] for cell in row)


def _row_of_codes(rows: Sequence[Sequence[Cell]]) -> int:
    """The one that has most of the codes that go down the side."""
    codes = {as_text(row[0]) for row in rows} - {""}
    matches = [len(codes.intersection(map(as_text, row[_LABELS:]))) for row in rows[:_HEADER_WITHIN]]
    return matches.index(max(matches))


def _from_the_codes_on(cells: Cells) -> Cells:
    """With the codes in the first column and the names in the second, though a copy may have moved or lost them."""
    filled = [row for row in cells.rows if sum(cell != "" for cell in row) > _LABELS]
    first = min((next(at for at, cell in enumerate(row) if cell != "") for row in filled), default=0)
    numeric = sum(has_numbers(row[first + 1 : first + 2]) or row[first + 1] == "..." for row in filled)
    has_no_names = numeric > len(filled) / 2
    gap: list[Cell] = [""] if has_no_names else []
    return replace(cells, rows=[[row[first], *gap, *row[first + 1 :]] for row in cells.rows])


def _sectors(matrix: Matrix, codes: list[str]) -> list[str]:
    def is_total(code: str) -> bool:
        return fold(matrix.name(code)).startswith(("total", "sum of"))

    return [code for code in codes if not _NO_SECTOR.fullmatch(code) and not is_total(code)]


def _has_final_uses(matrix: Matrix) -> bool:
    return any(re.fullmatch(r"F\d\w*", code) for code in matrix.across)


def supply_and_use(supply: Matrix, use: Matrix, notes: Notes) -> NationalTable:
    if _has_final_uses(supply) or not _has_final_uses(use):
        raise InputError("'table' must be the make or supply table, and 'use' the use table with its final uses")
    is_supply = "MCIF" in supply.across
    for matrix in (supply, use):
        for code, row, line in zip(matrix.down, matrix.rows, matrix.row_numbers, strict=True):
            if len(code) > _LONGEST_CODE and has_numbers(row):
                raise InputError("expected a code in the first column", file=f"{matrix.place}, row {line}")
    make = supply if is_supply else supply.turned()
    products, industries = _sectors(make, make.down), _sectors(make, make.across)
    supply.check_sectors(products)
    for ours, theirs in ((products, _sectors(use, use.down)), (industries, _sectors(use, use.across))):
        if different := sorted(set(ours) ^ set(theirs)):
            raise InputError(f"only one of the two tables has {listing(different)}; are they of one level and edition?")
    made, used = make.block(products, industries), use.block(products, industries)
    imported = next((code for code in use.across if _IMPORTS.fullmatch(code)), None)
    if is_supply == (imported is not None):
        raise InputError(
            "a make table goes with the use table that has imports (F050), and a supply table with the other"
        )
    if imported:
        imports = use.column(imported, products)
        imports = -imports if imports.sum() < 0 else imports
        if re.search("(?i)purchaser", use.title):
            notes.warn(
                "The use table is at purchasers' prices; take the one at producers' prices, as the make table is."
            )
    else:
        imports = _added(supply, products, ("MCIF", "MADJ"))
        used = _at_basic_prices(supply, products, made.sum(axis=1) + imports, used, notes)
    shared.note_technology(notes)
    transactions, names = shared.product_by_product(made, used), list(map(use.name, products))
    return NationalTable(shared.economy(supply, products, names, transactions, made.sum(axis=1), imports), "USD")


def _added(supply: Matrix, products: list[str], columns: tuple[str, ...]) -> Array:
    return np.asarray(supply.block(products, [code for code in columns if code in supply.across]).sum(axis=1))


def _at_basic_prices(supply: Matrix, products: list[str], basic: Array, used: Array, notes: Notes) -> Array:
    """Takes taxes out of each purchase, and moves its margins to the trades that earn them, which are negative."""
    margins = [_added(supply, products, (code,)) for code in _MARGINS]
    taxes, all_margins = _added(supply, products, _TAXES), np.sum(margins, axis=0)
    if not taxes.any() and not all_margins.any():
        return used
    purchasers = basic + all_margins + taxes
    paid = [np.maximum(margin, 0.0) for margin in margins]
    converted = used * (1 - ratio(np.sum(paid, axis=0) + taxes, purchasers, 0.0))[:, None]
    for margin, each_paid in zip(margins, paid, strict=True):
        earned = np.maximum(-margin, 0.0)
        if earned.any():
            converted += np.outer(earned / earned.sum(), ratio(each_paid, purchasers, 0.0) @ used)
    notes.assume("life_cycle.use: prices", "basic", "all buyers of a product pay the same rates of margins and taxes")
    return np.asarray(converted)
