"""Tells a table's own rows from what else stands under its header: comments, repeated headers, and a legend."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from exergon.reading.tables import stamps
from exergon.reading.tables.cells import Cell, as_text, is_error
from exergon.reading.tables.headers import is_data
from exergon.reading.tables.numbers import MISSING

_SAMPLE = 30
"""So many rows show what each column holds."""
_LONGEST_LEGEND = 200
_SENTENCE = re.compile(r".*[^\W\d]: .*|\*.*|(\S+ ){3,}\S+")


@dataclass(frozen=True)
class Row:
    number: int
    """As an editor shows it."""
    cells: Sequence[Cell]

    @property
    def label(self) -> str:
        return next((as_text(cell) for cell in self.cells if cell != ""), "")


@dataclass(frozen=True)
class SetAside:
    """A row that is not read as data."""

    row: Row
    reason: str
    doubtful: bool = False
    """It has numbers that may have been meant as data."""


@dataclass
class Body:
    rows: list[Row]
    set_aside: list[SetAside] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    """About rows that are read, though they may not have been meant as data."""


def _mostly(rows: Sequence[Row], column: int, is_time: bool) -> bool:
    filled = [row.cells[column] for row in rows[:_SAMPLE] if as_text(row.cells[column]).lower() not in MISSING]
    found = list(map(stamps.is_stamp if is_time else is_data, filled))
    return bool(found) and (found[0] or 2 * sum(found) > len(found))


def data_columns(rows: Sequence[Row]) -> list[int]:
    return [column for column in range(len(rows[0].cells)) if _mostly(rows, column, is_time=False)] if rows else []


def time_column(rows: Sequence[Row]) -> int | None:
    columns = range(len(rows[0].cells) if rows else 0)
    return next((column for column in columns if _mostly(rows, column, is_time=True)), None)


def read_body(header: Sequence[Cell], rows: list[Row]) -> Body:
    if sum(cell != "" for cell in header) == 1:
        rows = _with_empty_cells(rows)
    body = Body([row for row in rows if row.cells != header])
    _set_aside_comments(body)
    _set_aside_legend(body, rows)
    return body


def _with_empty_cells(rows: list[Row]) -> list[Row]:
    """In a table of one column, a blank row between numbers is an empty cell, unless all rows are spaced so."""
    spacing = min((after.number - row.number for row, after in pairwise(rows)), default=1)
    if spacing > 1 and len(rows) > 2:
        return rows
    filled = rows[:1]
    for row, after in pairwise(rows):
        if after.number > row.number + 1 and any(map(is_data, row.cells)) and any(map(is_data, after.cells)):
            filled += [Row(number, [""] * len(row.cells)) for number in range(row.number + 1, after.number)]
        filled.append(after)
    return filled


def _set_aside_comments(body: Body) -> None:
    """A ``#`` starts a comment, unless it starts a name or a remark in a row that has its numbers."""
    marked = [row for row in body.rows if as_text(row.cells[0]).startswith("#") and not is_error(row.cells[0])]
    if not marked:
        return
    marked_numbers = {row.number for row in marked}
    columns = data_columns([row for row in body.rows if row.number not in marked_numbers] or marked)
    comments = set()
    for row in marked:
        has_values = any(is_data(row.cells[column]) for column in columns)
        if has_values and 0 not in columns:
            if len(marked) < len(body.rows):
                body.doubts.append(f"row {row.number} ({row.label}) starts with #, but has values, so it is read")
        else:
            comments.add(row.number)
            body.set_aside.append(SetAside(row, "a comment", has_values or is_data(row.label.lstrip("# "))))
    body.rows = [row for row in body.rows if row.number not in comments]


def _set_aside_legend(body: Body, all_rows: list[Row]) -> None:
    """What follows the data: a legend, a source, or the date of the export."""
    rows, columns, timed = body.rows, data_columns(body.rows), time_column(body.rows)
    present = {row.number for row in all_rows}

    def has_values(row: Row) -> bool:
        return any(is_data(row.cells[column]) for column in columns)

    def has_words_for_values(row: Row) -> bool:
        return any(as_text(row.cells[column]).lower() not in MISSING for column in columns)

    def belongs(row: Row) -> bool:
        return has_values(row) if timed is None else stamps.is_stamp(row.cells[timed])

    def starts_legend(row: Row, rest: list[Row]) -> bool:
        is_apart = row.number - 1 not in present
        if timed is not None:
            # Numbers directly under the last time are a total, or a row that has lost its time.
            return is_apart or not has_values(row)
        # A name alone may be an item that takes all its values from the defaults.
        is_a_sentence = sum(cell != "" for cell in row.cells) == 1 and bool(_SENTENCE.fullmatch(row.label))
        return is_a_sentence or (is_apart and any(map(has_words_for_values, rest)))

    end = len(rows)
    while end and not belongs(rows[end - 1]):
        end -= 1
    if not 0 < len(rows) - end <= _LONGEST_LEGEND or end == 0:
        return
    for start in range(end, len(rows)):
        if starts_legend(rows[start], rows[start:]):
            body.set_aside += [SetAside(row, "a note under the table", has_values(row)) for row in rows[start:]]
            body.rows = rows[:start]
            return
