"""Finds the rows that only sum up others, by what they are called and by whether they add up."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from exergon.measures import HOURS_IN_A_YEAR
from exergon.reading.tables import numbers, stamps
from exergon.reading.tables.body import Body, Row, SetAside, data_columns, time_column
from exergon.reading.tables.cells import ByColumn, Cell, as_text
from exergon.reading.tables.headers import fold, is_data

_SUMS = (
    r"(?:sub|grand ?)?tota(?:l|ls|le|li|al|lt|ux)|\w*summ[ae]|sums?|som|somme|somma|suma|(?:ins)?gesamt\w*|razem|celkem"
    r"|yhteensä|i alt|toplam|összesen|итого|всего|合計|合计|总计|σ"
)
_STATISTICS = r"average|avg|mean|mittel(?:wert)?|durchschnitt|moyenne|media|gemiddelde?|m(?:in|ax)(?:imum)?"
_WHOLES = r"year(?:ly)?|annual|all|overall|whole|full|jahr|année|annuel|año|anual|anno|annuo|jaar|år|rok|(?:19|20)\d\d"
_ONLY_A_SUM = re.compile(rf"(?:(?:{_WHOLES}) )*(?:{_SUMS})(?: (?:{_WHOLES}))*")
_NAMES_A_SUM = re.compile(rf"\b(?:{_SUMS})\b")
_ONLY_A_MEAN = re.compile(r"average|mean|mittelwert")
_MAY_SUM_UP = re.compile(rf"\b(?:{_SUMS}|{_STATISTICS}|{_WHOLES}|q[1-4])\b")

_ROUNDING = 0.005
"""The share by which a total may differ from the sum of its rounded parts."""
_ROWS_THAT_SHOW_THE_MARK = 1000
_MOST_WEIGHTS = 3
"""So many summed columns are tried as the weights of a mean. The hours are among the first."""
_ENOUGH_PARTS = 3
"""One row is often the sum of two others by chance."""


def names_a_sum(text: str) -> bool:
    return bool(_NAMES_A_SUM.search(fold(text)))


def _label(cells: Iterable[Cell]) -> str:
    words = [cell for cell in cells if isinstance(cell, str) and cell and not is_data(cell)]
    return fold(words[0]).strip(":*.") if words else ""


def set_aside_closing_total(body: Body) -> None:
    """Only a last row that is called Total and nothing else: in a matrix, other sums are data."""
    while len(body.rows) > 2 and _ONLY_A_SUM.fullmatch(_label(body.rows[-1].cells)):
        body.set_aside.append(SetAside(body.rows.pop(), "a total"))


def set_aside_totals(body: Body) -> None:
    """For a table whose rows are periods or items, wherever in it the total stands."""
    timed = time_column(body.rows)
    found = _Sums(body).totals() if timed is None else _totals_among_times(body, timed)
    gone = {each.row.number for each in found}
    if len(gone) < len(body.rows):
        body.set_aside += found
        body.rows = [row for row in body.rows if row.number not in gone]


def _totals_among_times(body: Body, timed: int) -> list[SetAside]:
    """A row that has such a word in place of its time is no period, whatever its numbers."""
    found = []
    for row in body.rows:
        cell = row.cells[timed]
        starts_with_a_digit = not isinstance(cell, str) or (cell[:1].isdigit() and cell[-1:].isdigit())
        if not starts_with_a_digit and not stamps.is_stamp(cell) and _MAY_SUM_UP.search(_label(row.cells)):
            found.append(SetAside(row, "a total"))
    last = body.rows[-1]
    if not found and last.cells[timed] == "" and _Sums(body).of_all_others(len(body.rows) - 1).is_a_total:
        found.append(SetAside(last, "a total"))
    return found


@dataclass(frozen=True)
class _Match:
    """How one row's numbers follow from those of some others."""

    parts: int
    sums: int = 0
    """The number of columns in which it has their sum."""
    is_a_year: bool = False
    all_explained: bool = False
    """Every number is their sum, a mean of them, or their least or greatest."""

    @property
    def is_a_total(self) -> bool:
        return self.sums > 0 and self.parts > 1


class _Sums:
    def __init__(self, body: Body) -> None:
        self._body, self._rows = body, body.rows
        self._by_column = ByColumn([row.cells for row in body.rows])
        self._columns = data_columns(body.rows)
        self._is_part = np.ones(len(self._rows), dtype=bool)
        self._only_numbers: set[int] = set()
        self._values = np.array([self._numbers(column) for column in self._columns]).reshape(-1, len(self._rows)).T

    def _numbers(self, column: int) -> NDArray[np.float64]:
        cells = self._by_column[column]
        if (plain := numbers.plain(cells, None)) is not None:
            self._only_numbers.add(column)
            return plain
        marks = numbers.marks_in(self._by_column.rows[:_ROWS_THAT_SHOW_THE_MARK])
        return np.array([_number(cell, next(iter(marks), "point")) for cell in cells])

    def of_all_others(self, position: int) -> _Match:
        others = self._is_part.copy()
        others[position] = False
        return _match(self._values[position], self._values[others])

    def _labels(self) -> list[str]:
        """Of each row. Most cells of a long table are in columns that have none."""
        others = [column for column in range(len(self._rows[0].cells)) if column not in self._only_numbers]
        if not others:
            return [""] * len(self._rows)
        return list(map(_label, zip(*(self._by_column[column] for column in others), strict=True)))

    def totals(self) -> list[SetAside]:
        labels = self._labels()
        is_labelled = 2 * sum(map(bool, labels)) > len(labels)
        suspects = [at for at, label in enumerate(labels) if (_MAY_SUM_UP.search(label) if label else is_labelled)]
        if 2 * len(suspects) > len(labels):  # all the rows are called so, as Q1 2024 is
            suspects = [at for at in suspects if not re.search(r"q[1-4]|\d{4}", labels[at]) or names_a_sum(labels[at])]
        self._is_part[[at for at in suspects if _ONLY_A_SUM.fullmatch(labels[at])]] = False
        found, block_start = [], 0
        for position in sorted({*suspects, len(labels) - 1}):
            block = self._values[block_start:position][self._is_part[block_start:position]]
            match = _match(self._values[position], block)
            if not match.is_a_total and position in (0, len(labels) - 1):
                match = self.of_all_others(position)
            if verdict := self._judged(self._rows[position], labels[position], match, position in suspects):
                found.append(verdict)
                self._is_part[position], block_start = False, position + 1
        return found

    def _judged(self, row: Row, label: str, match: _Match, is_suspect: bool) -> SetAside | None:
        if _ONLY_A_SUM.fullmatch(label):
            return SetAside(row, "a total", doubtful=not (match.is_a_total or match.all_explained))
        if match.is_a_total and (match.is_a_year or (is_suspect and (match.all_explained or names_a_sum(label)))):
            return SetAside(row, "a total")
        if _ONLY_A_MEAN.fullmatch(label) and match.all_explained and row is self._rows[-1]:
            return SetAside(row, "a mean of the other rows", doubtful=True)
        adds_up = match.is_a_total and match.all_explained and match.parts >= _ENOUGH_PARTS
        if adds_up and match.sums > 1:
            return SetAside(row, "the sum of the other rows", doubtful=True)
        if adds_up or names_a_sum(label) or (is_suspect and match.all_explained and match.parts >= _ENOUGH_PARTS):
            self._body.doubts.append(f"row {row.number} ({row.label}) may sum up the others, but is read as data")
        return None


def _number(cell: Cell, mark: str) -> float:
    value = cell if isinstance(cell, float) else numbers.number(numbers.split_unit(as_text(cell))[0], mark)
    return math.nan if value is None else value


def _match(row: NDArray[np.float64], parts: NDArray[np.float64]) -> _Match:
    given = ~np.isnan(row)
    if len(parts) < 2 or not given.any():
        return _Match(len(parts))
    row, parts = row[given], np.nan_to_num(parts[:, given])

    def equals(values: NDArray[np.float64]) -> NDArray[np.bool_]:
        return np.isclose(row, values, rtol=_ROUNDING, atol=0)

    is_sum = equals(parts.sum(axis=0)) & (np.count_nonzero(parts, axis=0) > 1) & (row != 0)
    explained = is_sum | equals(parts.mean(axis=0)) | equals(parts.min(axis=0)) | equals(parts.max(axis=0))
    for weights in parts.T[is_sum][:_MOST_WEIGHTS]:  # a mean over the hours, say
        explained |= equals(weights @ parts / weights.sum())
    is_a_year = bool(np.isin(row[is_sum], HOURS_IN_A_YEAR).any())
    return _Match(len(parts), int(is_sum.sum()), is_a_year, bool(explained.all()))
