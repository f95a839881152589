"""The least temperature difference along an exchanger.

It is at an end, at a change of phase, or in a dip between them. A piece is cut wherever its cubic promises a smaller
difference than the least so far, or is too unsure to rule one out. Most need no cut, and so no more properties.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from exergon.rows import Number, Rows, any_row, choose, least, most, sqrt
from exergon.thermo.pieces import Corner, Piece, Place, Sides, at_rows, where
from exergon.thermo.profiles import Point

_SETTLED = 1e-9
"""K. A dip is followed until it promises no more than this, so that the pinch has no jumps that a solver could feel."""
_OVERLOOKED = 2e-4
"""K. No search is made for a dip that is merely possible, if it cannot be deeper than this."""
_FOR_BENDS, _FOR_SWELLING = 2.0, 12.0
"""The factors in :func:`_doubt`. On 20,000 pieces of eight fluids' isobars, from 0.3 to 3.3 times the critical
pressure, 2 and 9 were enough."""
_UNSURE = 0.5
"""A cubic whose doubt is this many times its bend cannot tell where its dip is."""
_OVERSHOOT = 4.0
"""Of the factors from 2 to 5, the higher took the fewest rounds."""
_MOST_ROUNDS = 40
"""Of cuts. A smooth dip takes about five; a corner that nobody declared takes more."""
_NEVER_ZERO = 1e-300


class _Cut(NamedTuple):
    piece: Piece
    along: Number


class Pinch:
    """``difference`` is in K."""

    def __init__(self, sides: Sides) -> None:
        self._sides = sides
        self._candidates: list[Corner] = []
        self.difference: Number = math.inf if sides.count is None else np.full(sides.count, math.inf)
        for corner in sides.corners:
            self._consider(corner)
        pieces = sides.stretches
        for _ in range(_MOST_ROUNDS):
            cuts = [cut for piece in pieces for cut in _cuts(piece, at_rows(self.difference, piece.rows))]
            if not cuts:
                break
            pieces = []
            for piece, along in cuts:
                place = sides.inside(piece, along)
                self._consider(Corner(piece.rows, place, place))
                pieces += piece.cut(place)

    def _consider(self, corner: Corner) -> None:
        self._candidates.append(corner)
        if corner.rows is None:
            self.difference = min(self.difference, corner.before.difference)
        else:
            np.minimum.at(self.difference, corner.rows, corner.before.difference)

    def places(self, factor: Number) -> Iterator[tuple[Rows | None, Place, Number]]:
        """Where it is, for :meth:`Sides.slopes`. That a minimum moves does not change it, to the first order.

        Of places with equal differences, each design has the first.
        """
        left = self.difference
        for candidate in self._candidates:
            for corner in where(candidate.before.difference == at_rows(left, candidate.rows), candidate):
                found = self._sides.summed(corner.rows, 1.0)
                left = choose(found > 0, math.nan, left)
                yield corner.rows, corner.level(), at_rows(factor / most(found, 1.0), corner.rows)


def _cuts(piece: Piece, lowest: Number) -> list[_Cut]:
    """Where to cut a piece, in the rows in which it may hold a difference below the ``lowest``."""
    _, left, right, _ = piece
    width = right.share - left.share
    first, last = left.difference - lowest, right.difference - lowest
    first_rise, last_rise = width * left.slope, width * right.slope
    doubt = _doubt(left.hot, right.hot, width) + _doubt(left.cold, right.cold, width)

    # A cubic stays above the least of its Bézier points.
    may_dip = (3 * first + first_rise < doubt) | (3 * last - last_rise < doubt)
    if not any_row(may_dip):
        return []
    along, depth = _dip(first, last, first_rise, last_rise)
    promises = depth < -_SETTLED
    # A cubic's error vanishes with its slope at both ends. It is enough to know that of the lower one.
    starts_lower = first < last
    lowered_first, lowered_last = choose(starts_lower, 0.0, doubt), choose(starts_lower, doubt, 0.0)
    _, worst_depth = _dip(first, last, first_rise - lowered_first, last_rise + lowered_last)
    is_unsure = doubt > _UNSURE * abs(last_rise - first_rise)
    along = choose(promises, choose(is_unsure, _further_in(along), along), 0.5)
    return where(promises | (worst_depth < -_OVERLOOKED), _Cut(piece, along))


def _further_in(along: Number) -> Number:
    """A poor cubic falls short of a dip near its end time after time. A cut beyond it leaves a short, sure piece."""
    from_end = least(_OVERSHOOT * least(along, 1 - along), 0.5)
    return choose(along < 0.5, from_end, 1 - from_end)


def _doubt(left: Point, right: Point, width: Number) -> Number:
    """K: an estimate of a side's term in x²·(1 − x)², which its cubic lacks.

    The terms fall off, so it is below the cubic one. Should that be zero by chance, the square's size tells it.
    Only the volume shows that a fluid has passed the peak of its heat capacity between two ends that look alike.
    """
    rise = right.temperature - left.temperature
    square = abs(width * (right.slope - left.slope)) / 2
    cube = abs(width * (right.slope + left.slope) - 2 * rise)
    bends = cube + square * square / (abs(rise) + square + _NEVER_ZERO)
    swelling = (right.volume - left.volume) / (right.volume + left.volume)
    return _FOR_BENDS * bends + _FOR_SWELLING * abs(rise) * swelling * swelling


def _dip(first: Number, last: Number, first_rise: Number, last_rise: Number) -> tuple[Number, Number]:
    """How far along a cubic has its local minimum, and its value there. With none inside, it is that at the start.

    The cubic goes from 0 to 1, and has these values and slopes at its ends.
    """
    cube = first_rise + last_rise - 2 * (last - first)
    square = last - first - first_rise - cube
    discriminant = square * square - 3 * first_rise * cube
    root = sqrt(abs(discriminant))
    # Of the two forms of a quadratic's root, the one that does not cancel.
    above = choose(square > 0, -first_rise, root - square)
    below = choose(square > 0, root + square, 3 * cube)
    along = choose((discriminant > 0) & (above > 0) & (above < below), above / most(below, _NEVER_ZERO), 0.0)
    return along, first + along * (first_rise + along * (square + along * cube))
