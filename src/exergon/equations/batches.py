"""The values of a solve, for one design or for many, and the designs among them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from exergon.equations.program import Values
from exergon.rows import Number, in_row, stack

FEWEST_FOR_ARRAYS = 12
"""Rows. NumPy's cost for each call is such that fewer are quicker one by one, as floats."""


class Row(NamedTuple):
    """One design: its ``place`` in ``values``, which may be those of many."""

    values: Sequence[Number]
    place: int = 0

    def at(self, slot: int) -> float:
        number: float = in_row(self.values[slot], self.place)
        return number

    def floats(self) -> Values:
        if np.ndarray not in map(type, self.values):
            return list(self.values)
        place = self.place
        return [number.item(place) if type(number) is np.ndarray else number for number in self.values]


def gathered(rows: Sequence[Row], slots: Iterable[int] | None = None) -> Values:
    """The values of these designs, in their order. Only the ``slots`` are sure to be there, if any are named."""
    if len(rows) == 1:
        return rows[0].floats()
    positions: dict[int, list[int]] = {}
    for position, row in enumerate(rows):
        positions.setdefault(id(row.values), []).append(position)
    sources = []
    for own in positions.values():
        places = np.array([rows[position].place for position in own])
        sources.append(_Source(rows[own[0]].values, places, np.array(own)))

    values: Values = [None] * min(len(source.values) for source in sources)
    for slot in range(len(values)) if slots is None else slots:
        values[slot] = _joined(sources, slot, len(rows))
    return values


class _Source(NamedTuple):
    """The rows at ``places`` in ``values`` go to ``positions``."""

    values: Sequence[Number]
    places: np.ndarray
    positions: np.ndarray


def _joined(sources: Sequence[_Source], slot: int, count: int) -> Number:
    """None if any source lacks it, and a float if all have the same one."""
    numbers = [source.values[slot] for source in sources]
    types = set(map(type, numbers))
    if type(None) in types:
        return None
    if np.ndarray not in types and len(set(numbers)) == 1:
        return numbers[0]
    if len(sources) == 1:
        return numbers[0][sources[0].places]
    joined = np.empty(count)
    for source, number in zip(sources, numbers, strict=True):
        joined[source.positions] = number[source.places] if type(number) is np.ndarray else number
    return joined


def side_by_side(numbers: Sequence[Number], count: int) -> np.ndarray:
    """An array with ``count`` rows, and a column for each number."""
    return stack(numbers, count).T


def columns_of(points: np.ndarray, many: bool) -> list[Number]:
    """The other way round. Without ``many``, there is one row, and they are floats."""
    return list(np.array(points.T, order="C")) if many else points[0].tolist()
