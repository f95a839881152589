"""A table with a row for each cell: Eurostat's SDMX-CSV and TSV, and the OECD's CSV."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from exergon.errors import InputError, listing
from exergon.pricing.national_tables.matrix import HEADER_WITHIN, MAX_SECTORS, Choice, Matrix, code_of, number
from exergon.pricing.national_tables.sheets import pick
from exergon.reading.tables import Cell, as_text, fold, numbers
from exergon.reading.tables.cells import Cells

SUPPLIERS = ("prod na", "prd ava", "prd amo", "ind ava", "row")
BUYERS = ("induse", "prd use", "ind use", "ind impv", "col")
_DIMENSIONS = {
    "supplier": SUPPLIERS,
    "buyer": BUYERS,
    "year": ("time period", "time"),
    "country": ("geo", "cou"),
    "unit": ("unit",),
    "flow": ("stk flow", "var"),
    "value": ("obs value", "value", "values"),
    "flag": ("obs flag", "conf status", "flag codes"),
    "title": ("dataflow", "structure id"),
}
_TOTAL, _DOMESTIC, _IMPORTED = ("total", "ttl"), ("dom", "domestic", "domimp"), ("imp", "imports")
_EUROS = ("mio eur", "million euro")
_NOT_ADDED = ("P1", "P7", "Output", "Imports of goods and services")
"""Rows that the domestic and the imported table may both repeat."""
_FLAGGED = re.compile(r"(.*?[\d:])\s+([a-z@C]{1,4})")
_CELLS_THAT_SHOW_THE_MARK = 20_000


@dataclass(frozen=True, slots=True)
class _Record:
    line: int
    supplier: str
    buyer: str
    value: Cell
    year: str = ""
    country: str = ""
    unit: str = ""
    flow: str = ""
    flag: str = ""
    title: str = ""


def read(cells: Cells, choice: Choice) -> tuple[str, Matrix] | None:
    """Whose layout it is, and the one table that is meant. None if the file is not in long form."""
    for top, row in enumerate(cells.rows[:HEADER_WITHIN]):
        is_packed = "\\" in as_text(row[0]) and "," in as_text(row[0])
        headers = re.split(r"[,\\]", as_text(row[0])) if is_packed else list(map(as_text, row))
        columns = _columns(headers)
        if {"supplier", "buyer"} <= columns.keys() and (is_packed or "value" in columns):
            records = (_unpacked if is_packed else _records)(cells, top, columns)
            is_oecd = fold(headers[columns["supplier"]]) == "row"
            matrix = _matrix(cells, _chosen(list(records), cells, choice), choice)
            return "OECD" if is_oecd else "Eurostat", matrix
    return None


def _columns(headers: list[str]) -> dict[str, int]:
    names = [fold(header.partition(":")[0]) for header in headers]
    found = {key: [names.index(name) for name in known if name in names] for key, known in _DIMENSIONS.items()}
    return {key: places[0] for key, places in found.items() if places}


def _body(cells: Cells, top: int) -> Iterator[tuple[int, list[Cell]]]:
    for line, row in islice(zip(cells.numbers, cells.rows, strict=True), top + 1, None):
        is_remark = row.count("") >= len(row) - 1 and as_text(row[0]).count(",") < 2
        if row != cells.rows[top] and not is_remark and not as_text(row[0]).startswith("#"):
            yield line, row


def _records(cells: Cells, top: int, columns: dict[str, int]) -> Iterator[_Record]:
    labels = {key: at for key, at in columns.items() if key != "value"}
    for line, row in _body(cells, top):
        record = _Record(line, value=row[columns["value"]], **{key: as_text(row[at]) for key, at in labels.items()})
        if not record.year.isdigit() and (year := numbers.number(record.year, "point")):
            record = replace(record, year=as_text(year))
        if record.flag.isdigit():
            message = "there are more values than headers; is a comma a decimal mark here too?"
            raise InputError(message, file=f"{cells.place}, row {line}")
        if record.supplier or record.buyer:
            yield record


def _unpacked(cells: Cells, top: int, columns: dict[str, int]) -> Iterator[_Record]:
    """In a TSV file the first cell has all dimensions but the last, which goes across. A flag follows its value."""
    header = [as_text(cell) for cell in cells.rows[top]]
    last = header[0].count(",") + 1
    for line, row in _body(cells, top):
        dimensions = [each.strip() for each in as_text(row[0]).split(",")]
        if len(dimensions) != last:
            raise InputError(f"expected {last} codes in the first cell", file=f"{cells.place}, row {line}")
        for across, cell in zip(header[1:], row[1:], strict=True):
            flagged = _FLAGGED.fullmatch(as_text(cell))
            if across and cell not in ("", ":"):
                labels = {key: dimensions[at] if at < last else across for key, at in columns.items()}
                labels["flag"] = flagged[2] if flagged else ""
                yield _Record(line, value=flagged[1] if flagged else cell, **labels)


def _chosen(records: list[_Record], cells: Cells, choice: Choice) -> list[_Record]:
    file, notes = Path(cells.place).name, choice.notes
    if not records:
        raise InputError("the table has a header but no rows", file=cells.place)
    for key, wanted in (("country", choice.country), ("year", choice.year)):
        if (there := {getattr(record, key) for record in records}) != {""}:
            picked = pick(key, wanted, there, file)
            records = [record for record in records if getattr(record, key) == picked]
        elif wanted:
            notes.warn(f"{file} names no {key}, so life_cycle.{key} is not used.")
    if len(units := {record.unit for record in records}) > 1:
        unit = next((each for each in sorted(units) if fold(code_of(each)) in _EUROS), None)
        if unit is None:
            raise InputError(f"the table is in {listing(sorted(units))}; keep one of them", file=cells.place)
        notes.assume(f"{file}: unit", unit, f"it also has {listing(sorted(units - {unit}))}")
        records = [record for record in records if record.unit == unit]
    flows = {flow: fold(code_of(flow)) for flow in sorted({record.flow for record in records})}
    kept = [flow for flow, word in flows.items() if word in (*_TOTAL, "")]
    if not kept:
        kept = [flow for flow, word in flows.items() if word.startswith(_DOMESTIC)]
        if not kept:
            raise InputError(f"the table has only the flows {listing(flows)}, and not TOTAL", file=cells.place)
        imported = [flow for flow, word in flows.items() if word in _IMPORTED]
        if not imported and "domimp" not in flows.values():
            notes.warn("The table has domestic flows alone, so imports bring no primary exergy under either treatment.")
            records = [record for record in records if code_of(record.supplier) not in _NOT_ADDED[1::2]]
        kept += imported
    if len(flows) > 1:
        notes.assume(f"{file}: flows", " + ".join(kept), "domestic and imported products together")
    return [record for record in records if record.flow in kept]


def _matrix(cells: Cells, records: list[_Record], choice: Choice) -> Matrix:
    texts = (record.value for record in records if isinstance(record.value, str))
    marks = numbers.marks_shown(islice(texts, _CELLS_THAT_SHOW_THE_MARK))
    by_flow: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    names, withheld = {}, []
    for record in records:
        key = code_of(record.supplier), code_of(record.buyer)
        try:
            value = number(record.value, marks, cells.separator)
            if not math.isnan(value) and by_flow[key].setdefault(record.flow, value) != value:
                raise InputError(f"an earlier row gives another value from {key[0]} to {key[1]}")
        except InputError as error:
            error.file = f"{cells.place}, row {record.line}"
            raise
        names[key[0]] = record.supplier.partition(":")[2].strip()
        if math.isnan(value) and "c" in record.flag.lower():
            withheld.append(f"{key[0]} to {key[1]}")
    if withheld:
        choice.notes.warn(f"{Path(cells.place).name}: confidential, and counted as 0: {listing(withheld, most=5)}.")
    down, across = (list(dict.fromkeys(key[side] for key in by_flow)) for side in (0, 1))
    first = records[0]
    matrix = Matrix(cells.place, down, across, [], names=names, year=first.year, title=first.title)
    if max(len(down), len(across)) > MAX_SECTORS:
        raise matrix.fault(f"a table can have at most {MAX_SECTORS:,} sectors")
    rows: list[list[Cell]] = []
    for supplier in down:
        join = max if supplier in _NOT_ADDED else sum
        found = (by_flow.get((supplier, buyer)) for buyer in across)
        rows.append([float(join(each.values())) if each else "" for each in found])
    return replace(matrix, rows=rows, currency=currency_of(first.unit))


def currency_of(unit: str) -> str:
    """Of Eurostat's unit, as a code or in words."""
    word = fold(code_of(unit))
    return "EUR" if word in _EUROS else "the national currency" if re.search(r"\bnac\b|national", word) else ""
