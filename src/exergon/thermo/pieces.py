"""A counter-flow exchanger, cut into pieces along which its temperature difference is smooth.

A cubic through the values and slopes at a piece's two ends tells much of what lies between them, at no cost in
properties. With arrays, one ``Piece`` holds a piece of each of many designs, and ``rows`` says of which.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from exergon.rows import Condition, Number, Rows, any_row, are_many, choose, negated, take
from exergon.thermo.profiles import Course, Point, Profile

_Record = TypeVar("_Record", bound=tuple[Any, ...])


class Place(NamedTuple):
    """Where a ``share`` of the heat has passed since the cold end."""

    share: Number
    difference: Number
    """K: the hot less the cold side's temperature."""
    slope: Number
    """Of the difference, by the share."""
    hot: Point
    cold: Point

    @classmethod
    def of(cls, share: Number, hot: Point, cold: Point) -> Place:
        return cls(share, hot.temperature - cold.temperature, hot.slope - cold.slope, hot, cold)


class Corner(NamedTuple):
    """A place, with its slopes just before and just after it. They differ where a side starts or ends boiling."""

    rows: Rows | None
    before: Place
    after: Place

    def level(self) -> Place:
        """The mean of the two in which the difference has no slope.

        If the difference is least here, it changes as at that place: it does not matter that the corner moves.
        """
        before, after = self.before, self.after
        if before is after:
            return before
        bend = after.slope - before.slope
        weight = -before.slope / choose(bend > 0, bend, np.inf)
        return Place.of(before.share, before.hot.towards(after.hot, weight), before.cold.towards(after.cold, weight))


class Piece(NamedTuple):
    rows: Rows | None
    """None for a single design. A row may occur many times."""
    left: Place
    right: Place
    weight: Number = 1.0
    """The share with which it counts, where coarser pieces lie over it."""

    def cut(self, place: Place) -> list[Piece]:
        """Its two parts."""
        rows, left, right, weight = self
        return together([Piece(rows, left, place, weight), Piece(rows, place, right, weight)])


class Sides:
    """The two profiles of an exchanger. ``count`` is the number of designs, or None if all is in floats."""

    def __init__(self, hot: Profile, cold: Profile, count: int | None) -> None:
        self._hot = hot.course
        self._cold = cold.course
        self.count = count
        self._all_rows = rows = None if count is None else np.arange(count)
        cold_end = Place.of(0.0, hot.cold_end, cold.cold_end)
        hot_end = Place.of(1.0, hot.hot_end, cold.hot_end)
        self.corners = [Corner(rows, cold_end, cold_end), Corner(rows, hot_end, hot_end)]
        """The ends, and the changes of phase."""
        self.stretches = [Piece(rows, cold_end, hot_end)]
        """The pieces between the corners."""
        for profile in (hot, cold):
            for change in profile.changes_of_phase:
                corner = self._corner(profile is hot, *change)
                self.stretches = together([part for stretch in self.stretches for part in _parted(stretch, corner)])

    def _corner(self, on_hot_side: bool, share: Number, before: Point, after: Point) -> Corner:
        """For all rows. Those in which the phase does not change have it at an end."""
        if on_hot_side:
            cold = self._cold.at(share)
            corner = Corner(self._all_rows, Place.of(share, before, cold), Place.of(share, after, cold))
        else:
            hot = self._hot.at(share)
            corner = Corner(self._all_rows, Place.of(share, hot, before), Place.of(share, hot, after))
        self.corners += where((share > 0) & (share < 1), corner)
        return corner

    def _courses(self, rows: Rows | None) -> tuple[Course, Course]:
        if rows is None or rows is self._all_rows:
            return self._hot, self._cold
        return self._hot.of_rows(rows), self._cold.of_rows(rows)

    def inside(self, piece: Piece, along: Number) -> Place:
        """The place that is some share of the way ``along`` a piece."""
        rows, left, right, _ = piece
        width = right.share - left.share
        share = left.share + along * width
        hot, cold = self._courses(rows)
        of_hot = hot.between(left.hot, right.hot, width, along, share)
        return Place.of(share, of_hot, cold.between(left.cold, right.cold, width, along, share))

    def slopes(self, places: Iterable[tuple[Rows | None, Place, Number]], wanted: Sequence[int]) -> list[Number]:
        """Of a sum of the differences at places, each with its rows and its factor.

        They are by the hot side's values and then the cold side's. Only those at ``wanted`` positions are worked out.
        """
        split = self._hot.value_count
        of_hot = [position for position in wanted if position < split]
        of_cold = [position - split for position in wanted if position >= split]
        sums: list[Number] = [0.0] * (split + self._cold.value_count)
        for rows, place, factor in places:
            if not any_row(factor != 0):
                continue
            hot, cold = self._courses(rows)
            if of_hot:
                slopes = hot.slopes(place.share, place.hot, of_hot)
                for position in of_hot:
                    sums[position] = sums[position] + self.summed(rows, factor * slopes[position])
            if of_cold:
                slopes = cold.slopes(place.share, place.cold, of_cold)
                for position in of_cold:
                    sums[split + position] = sums[split + position] - self.summed(rows, factor * slopes[position])
        return sums

    def summed(self, rows: Rows | None, number: Number) -> Number:
        """For each design, the sum over its rows."""
        if rows is None or self.count is None:
            return number
        return np.bincount(rows, np.broadcast_to(number, rows.shape), self.count)


def _parted(stretch: Piece, corner: Corner) -> Iterator[Piece]:
    """The stretch, in two parts wherever the corner lies inside it."""
    rows, left, right, _ = stretch
    _, before, after = corner if rows is None else _taken(corner, rows)
    holds = (left.share < before.share) & (before.share < right.share)
    yield from where(holds, Piece(rows, left, before))
    yield from where(holds, Piece(rows, after, right))
    yield from where(negated(holds), stretch)


def at_rows(number: Number, rows: Rows | None) -> Number:
    """From a number for each design, that for each row of a piece."""
    return number if rows is None else take(number, rows)


def where(condition: Condition, record: _Record) -> list[_Record]:
    """The rows of a named tuple for which the condition holds, in a list that is empty if there are none."""
    if type(condition) is not np.ndarray:
        return [record] if condition else []
    chosen = np.flatnonzero(condition)
    if len(chosen) == len(condition):
        return [record]
    return [_taken(record, chosen)] if len(chosen) else []


def _taken(record: Any, rows: Rows) -> Any:
    if isinstance(record, tuple):
        return type(record)(*[_taken(field, rows) for field in record])
    return record[rows] if type(record) is np.ndarray else record


def together(pieces: list[Piece]) -> list[Piece]:
    """With arrays they make one long piece, so that few calls serve all."""
    if len(pieces) < 2 or pieces[0].rows is None:
        return pieces
    return [_joined(pieces, [np.size(piece.rows) for piece in pieces])]  # type: ignore[arg-type]


def _joined(records: Sequence[Any], lengths: Sequence[int]) -> Any:
    """The rows of several named tuples, one after the other."""
    first = records[0]
    if isinstance(first, tuple):
        return type(first)(*[_joined(fields, lengths) for fields in zip(*records, strict=True)])
    if not are_many(*records) and len(set(records)) == 1:
        return first
    parts = zip(records, lengths, strict=True)
    return np.concatenate([part if type(part) is np.ndarray else np.full(length, part) for part, length in parts])
