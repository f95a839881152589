"""∫ dq / ΔT along an exchanger, where q is the share of the heat. It is UA over the heat.

The difference is followed by quintics, each through the values and slopes at three places. They are halved until they
fit. Each is then read as a chain of parabolas, whose integrals are known however close the two sides come.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from exergon.arrays import Array
from exergon.rows import Number, Rows, least, most, sqrt
from exergon.thermo.pieces import Piece, Place, Sides, at_rows, where

_FIT = 1.5e-3
"""The roughness that a quintic may have, as a share of the temperature difference. Its error is far smaller."""
_FINE_FIT = 2e-4
"""That for precise slopes, which magnify the error."""
_CLOSEST_FIT = 0.3
"""K. A smaller difference is followed no more closely than this one."""
_MOST_HALVINGS = 6
"""So that a corner which nobody declared costs a bounded effort."""
_PARABOLAS = 16
"""Of each quintic. They cost no properties."""
_ALL_BUT_ONE = 1e-6
"""Where z² is this close to 1, the slope of its function is taken at 1."""
_NEVER_ZERO = 1e-300


class _Quintic(NamedTuple):
    piece: Piece
    middle: Place
    weight: Number


class _Parabolas(NamedTuple):
    """Each is A·(1 − x)² + 2·M·x·(1 − x) + B·x², from x = 0 to 1. They have a row for each quintic.

    The integral of its inverse is f(z) / g, with g = √(A·B) and z = M / g. f is acosh z / √(z² − 1), or the same with
    acos where z < 1.
    """

    a: Array
    b: Array
    g: Array
    z: Array
    f: Array

    def slopes(self) -> tuple[Array, Array, Array]:
        """Of each one's integral, by A, M and B, with the sign turned."""
        a, b, g, z, f = self
        beyond_one = z * z - 1
        falling = np.divide(z * f - 1, beyond_one, out=np.full_like(z, 1 / 3), where=abs(beyond_one) > _ALL_BUT_ONE)
        by_ends = (f - z * falling) / (2 * g)
        return by_ends / a, falling / (g * g), by_ends / b


class Conductance:
    """The shapes of an exchanger's two profiles, which can be moved to any positive ``pinch`` in K.

    Taken ``finely`` they cost several times as many states, and give slopes to 0.01 % even near a critical point.
    """

    def __init__(self, sides: Sides, own_pinch: Number, finely: bool) -> None:
        self._finely = finely
        self._sides = sides
        self._quintics = _quintics(sides, own_pinch, _FINE_FIT if finely else _FIT)
        self._rows: Rows | None = None
        tables = [_numbers(quintic, own_pinch) for quintic in self._quintics]
        table: Array
        if sides.count is None:
            table = np.array(tables)
        else:
            rows = [np.asarray(quintic.piece.rows) for quintic in self._quintics]
            self._rows = np.concatenate(rows)
            table = np.hstack([np.broadcast_arrays(*each, of)[:-1] for each, of in zip(tables, rows, strict=True)]).T
        self._shares = table[:, 0]
        # Above the pinch. No parabola may fall below it, as its small error could make it do.
        ends = np.maximum(table[:, 1:] @ _TO_ENDS, 0.0)
        self._a, self._b = ends[:, :-1].copy(), ends[:, 1:].copy()
        self._m = np.maximum(table[:, 1:] @ _TO_MIDDLES, -np.sqrt(self._a * self._b))

    def at(self, pinch: Number) -> _Parabolas:
        moved = pinch if type(pinch) is not np.ndarray else pinch[self._rows, None]
        a, b = self._a + moved, self._b + moved
        g = np.sqrt(a * b)
        z = (self._m + moved) / g
        root = np.sqrt(abs(z * z - 1) + _NEVER_ZERO)
        return _Parabolas(a, b, g, z, np.where(z > 1, np.arcsinh(root), np.arctan2(root, z)) / root)

    def integral(self, parabolas: _Parabolas) -> Number:
        """∫ dq / ΔT, in 1/K."""
        return self._summed(parabolas.f / parabolas.g)

    def integral_of_square(self, parabolas: _Parabolas) -> Number:
        """∫ dq / ΔT², by which the integral falls as the pinch grows."""
        by_a, by_m, by_b = parabolas.slopes()
        return self._summed(by_a + by_m + by_b)

    def _summed(self, of_parabolas: Array) -> Number:
        of_quintics = of_parabolas @ _EVENLY
        if self._rows is None:
            return float(self._shares @ of_quintics)
        return self._sides.summed(self._rows, self._shares * of_quintics)

    def places(self, parabolas: _Parabolas, factor: Number) -> Iterator[tuple[Rows | None, Place, Number]]:
        """For :meth:`Sides.slopes`: the places and weights of a quadrature for ``factor`` · ∫ y dq / ΔT².

        With y the slope of ΔT by anything, that is the integral's fall. A change of phase may move, since ΔT has no
        jump there. Along each quintic y is taken for a parabola, or finely for a quartic, at two more places.
        """
        by_a, by_m, by_b = parabolas.slopes()
        to_ends, to_middles = _FROM_FIVE if self._finely else _FROM_THREE
        weights = by_a @ to_ends[:, :-1].T + by_m @ to_middles.T + by_b @ to_ends[:, 1:].T
        weights *= self._shares[:, None] / _PARABOLAS
        start = 0
        for piece, middle, _ in self._quintics:
            rows, left, right, _ = piece
            own = weights[start].tolist() if rows is None else weights[start : start + len(rows)].T
            start += 1 if rows is None else len(rows)
            places = [left, middle, right]
            if self._finely:
                places = [left, self._sides.inside(piece, 0.25), middle, self._sides.inside(piece, 0.75), right]
            for place, weight in zip(places, own, strict=True):
                yield rows, place, weight * at_rows(factor, rows)


def _quintics(sides: Sides, pinch: Number, fit: float) -> list[_Quintic]:
    # Crossed profiles are followed as if they were as far apart.
    lifted_by = most(abs(pinch), _CLOSEST_FIT) - pinch
    found = []
    pieces = sides.stretches
    for halvings in range(_MOST_HALVINGS + 1):
        halves: list[Piece] = []
        for piece in pieces:
            middle = sides.inside(piece, 0.5)
            roughness = _roughness(piece, middle, at_rows(lifted_by, piece.rows))
            misfit = roughness / fit if halvings < _MOST_HALVINGS else 0.0
            # The halves take over gradually: a jump, however small, could leave an equation with no root.
            of_halves = least(most(misfit - 1, 0.0), 1.0)
            found += where(of_halves != 1, _Quintic(piece, middle, piece.weight * (1 - of_halves)))
            for rough in where(of_halves > 0, _Quintic(piece, middle, piece.weight * of_halves)):
                halves += rough.piece._replace(weight=rough.weight).cut(rough.middle)
        if not (pieces := halves):
            break
    return found


def _roughness(piece: Piece, middle: Place, lifted_by: Number) -> Number:
    """Of a quintic, as a share of the temperature difference."""
    _, left, right, _ = piece
    width = right.share - left.share
    first, last = left.difference, right.difference
    first_rise, middle_rise, last_rise = width * left.slope, width * middle.slope, width * right.slope
    # By so much the cubic from end to end misses the middle. Its own highest term guards against a hit by chance.
    fourth = middle.difference - (first + last) / 2 - (first_rise - last_rise) / 8
    third = first_rise + last_rise - 2 * (last - first)
    fifth = middle_rise - (last - first) + third / 2
    roughness = sqrt(fourth * fourth + fifth * fifth / 16 + third * third / 40000)
    # The error vanishes at the ends, so the difference that counts is that halfway to them.
    first_quarter = (first + middle.difference) / 2 + (first_rise - middle_rise) / 16
    last_quarter = (last + middle.difference) / 2 + (middle_rise - last_rise) / 16
    smallest = least(first_quarter, middle.difference, last_quarter) + lifted_by
    return roughness / most(smallest, _CLOSEST_FIT)


def _numbers(quintic: _Quintic, pinch: Number) -> tuple[Number, ...]:
    """The share of the heat that it counts for, its three values above the pinch, and its slopes over its width."""
    (rows, left, right, _), middle, weight = quintic
    width, floor = right.share - left.share, at_rows(pinch, rows)
    values = left.difference - floor, middle.difference - floor, right.difference - floor
    return weight * width, *values, width * left.slope, width * middle.slope, width * right.slope


def _powers(places: Array, terms: int) -> tuple[Array, Array]:
    """1, x, x², … and their slopes, with a column for each place."""
    exponents = np.arange(terms)[:, None]
    return places**exponents, exponents * places ** np.maximum(exponents - 1, 0)


def _to_parabolas(places: int, terms: int) -> tuple[Array, Array]:
    """The matrices from a polynomial's values at even ``places``, and its slopes there if it needs them, to a chain.

    One gives A and B, and the other M. Each pair of parabolas has the polynomial's value and slope at its two ends.
    """
    known = np.hstack(_powers(np.linspace(0, 1, places), terms))[:, :terms]
    values, slopes = np.linalg.inv(known) @ _powers(np.linspace(0, 1, _PARABOLAS // 2 + 1), terms)
    to_middle = slopes / (2 * _PARABOLAS)
    ends, middles = np.empty((terms, _PARABOLAS + 1)), np.empty((terms, _PARABOLAS))
    middles[:, 0::2] = (values + to_middle)[:, :-1]
    middles[:, 1::2] = (values - to_middle)[:, 1:]
    ends[:, 0::2] = values
    ends[:, 1::2] = (middles[:, 0::2] + middles[:, 1::2]) / 2
    return ends, middles


_TO_ENDS, _TO_MIDDLES = _to_parabolas(places=3, terms=6)
_FROM_THREE, _FROM_FIVE = _to_parabolas(places=3, terms=3), _to_parabolas(places=5, terms=5)
_EVENLY = np.full(_PARABOLAS, 1 / _PARABOLAS)
