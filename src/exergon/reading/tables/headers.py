"""Finds a table's header among its title rows, and the names and units in it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from exergon.reading.tables import numbers, stamps
from exergon.reading.tables.cells import Cell, Unknown, as_text, is_error

HEADER_WITHIN = 100
"""So many rows are searched for the header."""
TIME_NAMES = {"time", "timestamp", "datetime", "date", "date time", "zeit", "datum", "uhrzeit", "fecha", "start"}

_DAY_NAMES = ("day", "tag", "jour", "día", "data", "dato")
_BRACKETS = re.compile(r"\s*(?:\[(?P<square>[^\[\]]*)\]|\((?P<round>(?:[^()]|\([^()]*\))*)\))")
_OF_NAMES = {"name", "key", "id", "node", "from", "to", "consumer", "building"}
"""Columns in which a number is only a name."""
_DASHES = {"", "-", "–"}


def fold(name: str) -> str:
    """A name as it is compared: in any case, with any spaces, dashes or underscores."""
    return re.sub(r"[\s_\-/\u200b\ufeff]+", " ", unicodedata.normalize("NFKC", name).casefold()).strip()


def is_data(cell: Cell) -> bool:
    """Whether a cell holds a number or a time, or would if the spreadsheet had worked it out."""
    if not isinstance(cell, str) or isinstance(cell, Unknown):
        return True
    return numbers.is_number(cell) or stamps.is_stamp(cell) or stamps.is_time_of_day(cell) or is_error(cell)


@dataclass(frozen=True)
class Header:
    """One column's heading, such as ``Load (MW) actual``."""

    text: str
    marked_unit: str = ""
    """What stands where only a unit does: in square brackets, or in a row of units."""
    asides: tuple[str, ...] = ()
    """What stands in other brackets, from the last to the first. Any of it may be a unit."""

    @classmethod
    def of(cls, text: str) -> Header:
        text = text.removeprefix("#").strip() or text  # as NumPy writes a header
        brackets = list(_BRACKETS.finditer(text))[::-1]
        square = [found["square"].strip() for found in brackets if found["square"]]
        others = [found["round"].strip() for found in brackets if found["round"]]
        return cls(text, square[0] if square else "", (*square[1:], *others))

    def with_unit(self, unit: str) -> Header:
        """With the text of its cell in a row of units."""
        bracketed = _BRACKETS.fullmatch(unit)
        unit = (bracketed["square"] or bracketed["round"] or "").strip() if bracketed else unit
        if unit in _DASHES:
            return self
        return Header(self.text, unit, (*filter(None, [self.marked_unit]), *self.asides))

    @property
    def name(self) -> str:
        """Without a closing bracket."""
        brackets = list(_BRACKETS.finditer(self.text))
        closes = brackets and brackets[-1].end() == len(self.text)
        return self.text[: brackets[-1].start()] if closes else self.text

    @property
    def short_names(self) -> set[str]:
        """The other ways to call it: without one of its brackets, without all, or up to the first."""
        brackets = list(_BRACKETS.finditer(self.text))
        names = {self.text[: found.start()] + self.text[found.end() :] for found in brackets}
        names.add(_BRACKETS.sub("", self.text))
        if not re.search(r"[])]\s*[,;|\t]", self.text):  # or it is several headers, cut at the wrong separator
            names.add(_BRACKETS.split(self.text)[0])
        return {fold(name) for name in names} - {""}


class Merit(NamedTuple):
    """How much a row looks like the header. Merits compare in the order of these fields."""

    wanted: int
    usual: int
    words: int


@dataclass(frozen=True)
class Expected:
    """The names of the columns that a reader asks for, and of those that such a table often has."""

    wanted: frozenset[str]
    usual: frozenset[str]

    @classmethod
    def of(cls, wanted: Collection[str], usual: Collection[str] = ()) -> Expected:
        return cls(frozenset(map(fold, wanted)), frozenset(map(fold, [*usual, *TIME_NAMES, *_DAY_NAMES])))

    def merit(self, row: Sequence[Cell]) -> Merit:
        texts = [as_text(cell) for cell in row if cell != ""]
        names = {fold(text) for text in texts}
        for text in texts:
            if "(" in text or "[" in text or text.startswith("#"):
                names |= Header.of(text).short_names
        is_comment = as_text(row[0]).startswith("#") if row else False
        words = 0 if is_comment else sum(not is_data(cell) for cell in row if cell != "")
        return Merit(len(names & self.wanted), len(names & self.usual), words)

    def header_row(self, rows: Sequence[Sequence[Cell]]) -> int:
        """The first of the best."""
        return max(range(min(len(rows), HEADER_WITHIN)), key=lambda row: self.merit(rows[row]))

    def best_merit(self, rows: Sequence[Sequence[Cell]]) -> Merit:
        return self.merit(rows[self.header_row(rows)]) if rows else Merit(0, 0, 0)


def is_units_row(headings: Sequence[Header], row: Sequence[Cell], below: Sequence[Cell]) -> bool:
    """Whether the row under the header has words, and only words, above the numbers of the next."""
    if set(row) <= _DASHES:
        return row[0] in _DASHES and len(row) > 1
    if any(is_data(cell) or re.fullmatch(r"[\W\d]*\d[.,]\d[\W\d]*", as_text(cell)) for cell in row):
        return False
    for heading, cell, under in zip(headings, row, below, strict=True):
        if is_data(under) and fold(heading.name) not in _OF_NAMES and as_text(cell).lower() not in numbers.MISSING:
            return True
    return False
