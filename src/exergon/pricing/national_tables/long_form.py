"""A table with a row for each cell: Eurostat's SDMX-CSV and TSV, and the OECD's CSV."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from exergon.errors import InputError, listing
from exergon.notes import Notes
from exergon.pricing.national_tables.matrix import (
    CELLS_THAT_SHOW_THE_MARK,
    HEADER_WITHIN,
    MAX_SECTORS,
    TOO_MANY_VALUES,
    Choice,
    Matrix,
    code_of,
    number,
)
from exergon.pricing.national_tables.sectors import ONLY_DOMESTIC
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
_TOTAL = ("total", "ttl")
_DOMESTIC = ("dom", "domestic", "domimp")
_IMPORTED = ("imp", "imports")
_EUROS = ("mio eur", "million euro")
_IMPORT_ROWS = ("P7", "Imports of goods and services")
_NOT_ADDED = ("P1", "Output", *_IMPORT_ROWS)
"""Rows that the domestic and the imported table may both repeat."""
_FLAGGED = re.compile(r"(.*?[\d:])\s+([a-z@C]{1,4})")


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
            records = _unpacked(cells, top, columns) if is_packed else _records(cells, top, columns)
            is_oecd = fold(headers[columns["supplier"]]) == "row"
            matrix = _matrix(cells, _chosen(list(records), cells, choice), choice)
            return "OECD" if is_oecd else "Eurostat", matrix
    return None


def _columns(headers: list[str]) -> dict[str, int]:
    names = [fold(header.partition(":")[0]) for header in headers]
    found = {key: [names.index(name) for name in known if name in names] for key, known in _DIMENSIONS.items()}
    return {key: places[0] for key, places in found.items() if places}


def _body(cells: Cells, top: int) -> Iterator[tuple[int, Sequence[Cell]]]:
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
            raise InputError(TOO_MANY_VALUES, file=f"{cells.place}, row {line}")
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
    """Those of one country, year and unit, and of the flows that make up the total."""
    if not records:
        raise InputError("the table has a header but no rows", file=cells.place)
    file = Path(cells.place).name
    for key, wanted in (("country", choice.country), ("year", choice.year)):
        there = {getattr(record, key) for record in records}
        if there != {""}:
            picked = pick(key, wanted, there, file)
            records = [record for record in records if getattr(record, key) == picked]
        elif wanted:
            choice.notes.warn(f"{file} names no {key}, so life_cycle.{key} is not used.")
    records = _in_one_unit(records, cells.place, choice.notes)
    return _of_all_origins(records, cells.place, choice.notes)


def _in_one_unit(records: list[_Record], place: str, notes: Notes) -> list[_Record]:
    units = {record.unit for record in records}
    if len(units) <= 1:
        return records
    euros = next((unit for unit in sorted(units) if fold(code_of(unit)) in _EUROS), None)
    if euros is None:
        raise InputError(f"the table is in {listing(sorted(units))}; keep one of them", file=place)
    notes.assume(f"{Path(place).name}: unit", euros, f"it also has {listing(sorted(units - {euros}))}")
    return [record for record in records if record.unit == euros]


def _of_all_origins(records: list[_Record], place: str, notes: Notes) -> list[_Record]:
    """The total flows, or else the domestic and the imported."""
    flows = {flow: fold(code_of(flow)) for flow in sorted({record.flow for record in records})}
    kept = [flow for flow, word in flows.items() if word in (*_TOTAL, "")]
    if not kept:
        domestic = [flow for flow, word in flows.items() if word.startswith(_DOMESTIC)]
        imported = [flow for flow, word in flows.items() if word in _IMPORTED]
        if not domestic:
            raise InputError(f"the table has only the flows {listing(flows)}, and not TOTAL", file=place)
        if not imported and "domimp" not in flows.values():
            notes.warn(ONLY_DOMESTIC)
            records = [record for record in records if code_of(record.supplier) not in _IMPORT_ROWS]
        kept = domestic + imported
    if len(flows) > 1:
        notes.assume(f"{Path(place).name}: flows", " + ".join(kept), "domestic and imported products together")
    return [record for record in records if record.flow in kept]


def _matrix(cells: Cells, records: list[_Record], choice: Choice) -> Matrix:
    texts = (record.value for record in records if isinstance(record.value, str))
    marks = numbers.marks_shown(islice(texts, CELLS_THAT_SHOW_THE_MARK))
    by_flow: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    names = {}
    withheld = []
    for record in records:
        supplier, buyer = code_of(record.supplier), code_of(record.buyer)
        try:
            value = number(record.value, marks, cells.separator)
            if not math.isnan(value) and by_flow[supplier, buyer].setdefault(record.flow, value) != value:
                raise InputError(f"an earlier row gives another value from {supplier} to {buyer}")
        except InputError as error:
            error.file = f"{cells.place}, row {record.line}"
            raise
        names[supplier] = record.supplier.partition(":")[2].strip()
        if math.isnan(value) and "c" in record.flag.lower():
            withheld.append(f"{supplier} to {buyer}")
    if withheld:
        choice.notes.warn(f"{Path(cells.place).name}: confidential, and counted as 0: {listing(withheld, most=5)}.")
    down = list(dict.fromkeys(supplier for supplier, _ in by_flow))
    across = list(dict.fromkeys(buyer for _, buyer in by_flow))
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
    if word in _EUROS:
        return "EUR"
    return "the national currency" if re.search(r"\bnac\b|national", word) else ""
