"""The time of each of a table's rows, as its own clock showed it."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Literal

from exergon.reading.tables import Table, fold
from exergon.reading.tables.stamps import Stamps

Marks = Literal["start", "end"]
Cycle = Literal["day", "year"]

_NAMES_AN_END = re.compile(r"\b(?:end|ending|ended|hourending|he|to|until|bis|ende|fin|fine|stop)\b")


@dataclass(frozen=True)
class Hint:
    """What the table itself suggests that its times mark."""

    marks: Marks
    reason: str
    doubtful: bool = False


@dataclass(frozen=True)
class Written:
    """The time of each row, in the file's order."""

    column: int
    stamps: Stamps
    ends: Stamps | None = None
    """Where the table gives both ends of each row."""
    marks_start: bool = False
    """The table's layout leaves no doubt of that."""
    hint: Hint | None = None
    cycle: Cycle | None = None
    """The times name no year, or no day."""
    whole_days: bool = False

    def as_starts(self) -> Written:
        return replace(self, marks_start=True, hint=None)


def words_of(table: Table, column: int) -> str:
    """A column's name in lower case, with ``HourEnding`` as two words."""
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", table.name(column)))


def hint_in_name(table: Table, column: int) -> Hint | None:
    if _NAMES_AN_END.search(words_of(table, column)):
        return Hint("end", f"the column is called {table.headers[column]}")
    return None
