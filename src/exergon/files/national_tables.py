"""Reads a national input–output table: a plain one, the OECD's layout, or Eurostat's supply and use workbooks."""

from __future__ import annotations

import csv
import io
import re
from pathlib import Path
from typing import Any

import numpy as np

from exergon.costing.ledger import Array
from exergon.costing.life_cycle import Economy
from exergon.costing.network import ratio
from exergon.errors import InputError, unknown
from exergon.files.tables import Layout, Table, read_cells, sheet_names
from exergon.files.tables.table import as_text, fold

_NACE = """A01 A02 A03 B C10-12 C13-15 C16 C17 C18 C19 C20 C21 C22 C23 C24 C25 C26 C27 C28 C29 C30 C31-32 C33 D E36
E37-39 F G45 G46 G47 H49 H50 H51 H52 H53 I J58 J59-60 J61 J62-63 K64 K65 K66 L L M69-70 M71 M72 M73 M74-75 N77 N78 N79
N80-82 O P Q86 Q87-88 R90-92 R93 S94 S95 S96 T U""".split()  # noqa: SIM905
"""Eurostat's 65 products in its order. Imputed rents are merged with the rest of real estate."""
_CORNERS = ("INDUSE/PROD_NA", "PROD_NA/INDUSE")


def _block(table: Table, rows: list[int], columns: list[int], blank: float | None = 0.0) -> Array:
    return np.column_stack([table.numbers(column, blank)[rows] for column in columns])


def read_table(file: Path) -> tuple[Economy, bool]:
    """And whether it has the OECD's layout, which is in dollars."""
    table = Table(file, ["sector", "output", "imports", "final_demand", "HFCE", "IMPO", *_CORNERS])
    if table.find(*_CORNERS) is not None:
        raise InputError("this is a supply or use table; name the supply table under 'table' and the other under 'use'")
    codes = table.texts(0)
    if any(code.startswith("TTL_") for code in codes):
        return _oecd(table, codes), True
    rows = [row for row, code in enumerate(codes) if code and table.find(code) not in (None, 0)]
    if len(rows) < 2 or len({codes[row] for row in rows}) < len(rows):
        raise table.fault(None, None, "the first column must name each sector once, and each must have a column too")
    columns, named = [table.column(codes[row]) for row in rows], table.find("name")
    if strays := [code for row, code in enumerate(codes[: rows[-1]]) if code and row not in rows]:
        raise table.fault(codes.index(strays[0]), 0, f"the sector {strays[0]} has no column")
    transactions, imported = _block(table, rows, columns), table.find("imports")
    imports = np.zeros(len(rows)) if imported is None else abs(table.numbers(imported, 0.0)[rows])
    if (column := table.find("output", "total output")) is not None:
        output = table.numbers(column, 0.0)[rows]
    else:
        output = transactions.sum(axis=1) + table.numbers(table.column("final_demand"), 0.0)[rows] - imports
    names = codes if named is None else table.texts(named)
    return Economy(tuple(codes[r] for r in rows), tuple(names[r] for r in rows), transactions, output, imports), False


def _oecd(table: Table, codes: list[str]) -> Economy:
    sectors = {f"D{code[4:]}": row for row, code in enumerate(codes) if code.startswith("TTL_")}
    sectors = {name: row for name, row in sectors.items() if table.find(name) is not None}
    if "OUTPUT" not in codes or not sectors:
        raise table.fault(None, None, "a table in the OECD's layout needs columns such as D01, and a row OUTPUT")
    rows, columns = list(sectors.values()), list(map(table.column, sectors))
    output, imports = _block(table, [codes.index("OUTPUT")], columns)[0], table.numbers(table.column("IMPO"), 0.0)[rows]
    return Economy(tuple(sectors), tuple(sectors), _block(table, rows, columns), output, abs(imports))


def _sheet_of(file: Path, year: str | None) -> str:
    years: dict[str, str] = {}
    for sheet in sheet_names(file):
        heading = {fold(as_text(row[0])): as_text(row[1]) for row in read_cells(file, sheet).rows[:15] if len(row) > 1}
        if heading.get("stk flow", "total").lower() == "total":
            years.setdefault(heading.get("time", sheet), sheet)
        if year in years:
            return years[year]
    if year is None and len(years) == 1:
        return next(iter(years.values()))
    fault = unknown("year", year, years) if year else f"say which year, from {min(years)} to {max(years)}"
    raise InputError(f"{file.name}: {fault}", ("life_cycle", "year"))


def _by_product(file: Path, year: str | None) -> tuple[list[str], Array, dict[str, Array]]:
    """The products, the products × industries block, and the further columns by their label."""
    table = Table(file, _CORNERS, Layout(_sheet_of(file, year)))
    corner = table.headers[table.column(*_CORNERS)]
    down, across = table.texts(0), table.headers[1:]
    cells = _block(table, list(range(len(down))), list(range(1, len(table.headers))))
    if corner.upper() == _CORNERS[0]:
        down, across, cells = across, down, cells.T
    if "Total" not in down or "Total" not in across:
        raise table.fault(None, None, "the products and the industries must each end with 'Total'")
    products, industries = down.index("Total"), across.index("Total")
    if not cells[:products, :industries].any():
        raise table.fault(None, None, "this year's table is empty")
    return down[:products], cells[:products, :industries], dict(zip(map(fold, across), cells[:products].T, strict=True))


def read_supply_and_use(supply_file: Path, use_file: Path, year: str | None) -> Economy:
    """Product by product, with each industry making all its products in one way."""
    names, supply, further = _by_product(supply_file, year)
    used_names, use, _ = _by_product(use_file, year)
    imports = next((column for label, column in further.items() if label.startswith("imports of goods")), None)
    if names != used_names or supply.shape != use.shape or imports is None:
        raise InputError(
            "'table' must be the supply table with its imports, and 'use' the use table of the same products"
        )
    transactions = use @ ratio(supply, supply.sum(axis=0), 0.0).T
    standard = len(names) == len(_NACE) and re.search("agricult|A01", names[0]) and re.search("(?i)mining|_B", names[3])
    codes = _NACE if standard else names
    kept = [code for code in dict.fromkeys(codes) if supply[[each == code for each in codes]].any()]
    merge = np.array([[each == code for each in codes] for code in kept], dtype=float)
    labels = tuple(names[codes.index(code)] for code in kept)
    return Economy(tuple(kept), labels, merge @ transactions @ merge.T, merge @ supply.sum(axis=1), merge @ imports)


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
