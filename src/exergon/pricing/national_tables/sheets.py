"""Picks the sheet of the year and country that the model names."""

from __future__ import annotations

import re
from collections.abc import Collection
from pathlib import Path

from exergon.errors import InputError, listing, unknown
from exergon.pricing.national_tables.matrix import Choice, has_numbers
from exergon.reading.tables import as_text, fold, is_workbook, read_cells, sheet_names
from exergon.reading.tables.cells import Cells

_YEAR = re.compile(r"(?:19|20)\d\d")
_HEADING_WITHIN = 15
_TITLE_WITHIN = 5
"""The rows in which a year that stands alone is taken for the table's."""
_KEYS = {
    "time": "year",
    "time period": "year",
    "geo": "country",
    "geopolitical entity (reporting)": "country",
    "stk flow": "flow",
    "stock or flow": "flow",
    "unit": "unit",
    "unit of measure": "unit",
}
_NO_TABLES = ("summary", "structure", "naics codes", "readme", "read me", "notes", "contents", "flags")


def heading(cells: Cells) -> dict[str, str]:
    """What the lines above one of Eurostat's tables say of its year, country, flow and unit."""
    found = {}
    for row in cells.rows[:_HEADING_WITHIN]:
        texts = [as_text(cell) for cell in row if cell != ""]
        if len(texts) == 2 and (key := _KEYS.get(fold(re.sub(r"\[.*", "", texts[0])))):
            found[key] = re.sub(r"\s*\[.*", "", texts[1])
    return found


def pick(key: str, wanted: str | None, there: Collection[str], place: str) -> str:
    """The ``year`` or ``country`` that is wanted, or the only one that there is."""
    matching = [label for label in there if wanted is None or _goes_by(label, wanted)]
    if len(matching) == 1:
        return matching[0]
    fault = unknown(key, wanted, sorted(there)) if wanted else f"say which {key}: {listing(sorted(there), 'or', 30)}"
    raise InputError(f"{place}: {fault}", ("life_cycle", key))


def _goes_by(label: str, wanted: str) -> bool:
    """A label such as ``AT: Austria`` goes by the whole, by its code, and by its name."""
    return fold(wanted) in map(fold, (label, *label.split(":", 1)))


def _year_of(sheet: str, cells: Cells) -> str:
    alone = ([as_text(cell) for cell in row if cell != ""] for row in cells.rows[:_TITLE_WITHIN])
    candidates = [heading(cells).get("year", ""), sheet.strip(), *(texts[0] for texts in alone if len(texts) == 1)]
    return next((each for each in candidates if _YEAR.fullmatch(each)), "")


def choose_sheet(file: Path, choice: Choice) -> tuple[Cells, str]:
    """And its year, if it names one."""
    names = sheet_names(file) if is_workbook(file) else [""]
    if choice.year in names:
        names = [choice.year]
    names = [name for name in names if fold(name) not in _NO_TABLES] or names
    sheets = {name: read_cells(file, name or None) for name in names}
    tables = [name for name, cells in sheets.items() if sum(has_numbers(row[1:]) for row in cells.rows) > 1]
    names = tables or names[:1]
    years = {name: _year_of(name, sheets[name]) for name in names}
    if any(years.values()):
        year = pick("year", choice.year, set(years.values()) - {""}, file.name)
        names = [name for name in names if years[name] == year]
    headings = {name: heading(sheets[name]) for name in names}
    if countries := {each["country"] for each in headings.values() if "country" in each}:
        country = pick("country", choice.country, countries, file.name)
        names = [name for name in names if headings[name].get("country") == country]
    for key, preferred in (("flow", "total"), ("unit", "million euro")):
        names = [name for name in names if fold(headings[name].get(key, "")) == preferred] or names
    if len(names) > 1:
        choice.notes.warn(f"{file.name}: the sheet {names[0]} is read, and not {listing(names[1:], 'or')}.")
    for text in sheets[names[0]].warnings:
        choice.notes.warn(f"{file.name}: {text}")
    return sheets[names[0]], years[names[0]]
