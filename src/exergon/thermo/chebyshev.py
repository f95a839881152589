"""Chebyshev series on −1 to 1. The first axis of an array runs over the nodes, or over the coefficients."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.polynomial import chebyshev

from exergon.arrays import Array
from exergon.rows import Number, any_row, choose, least, most, quotient

_ITERATIONS = 60
"""Enough to halve the way down to round-off."""
_SETTLED = 1e-9
"""Newton's last step. What is left after it is its square."""
_ROUND_OFF = 2e-15
"""The share of its largest coefficient below which the end of a series is noise."""


def nodes(degree: int) -> Array:
    """From −1 to 1, both included, so that neighbouring series meet."""
    return np.asarray(chebyshev.chebpts2(degree + 1), dtype=float)


def fit(values: Array) -> Array:
    """The series through these values at the nodes."""
    degree = len(values) - 1
    from_values = np.linalg.inv(chebyshev.chebvander(nodes(degree), degree))
    return np.tensordot(from_values, values, 1)


def trimmed(series: Array, share: float = _ROUND_OFF) -> Array:
    return np.asarray(chebyshev.chebtrim(series, share * abs(series).max()))


def derivative(series: Array, axis: int = 0) -> Array:
    """It has as many coefficients as the series."""
    zeros = np.zeros_like(series.take([0], axis))
    return np.asarray(chebyshev.chebder(np.concatenate([series, zeros], axis), axis=axis))


def in_powers(series: Array) -> Array:
    """As plain polynomials, for :func:`horner`. No digits are lost if the series fall off fast."""
    conversion = np.zeros((len(series), len(series)))
    for degree, unit in enumerate(np.eye(len(series))):
        conversion[: degree + 1, degree] = chebyshev.cheb2poly(unit)
    return np.asarray(conversion @ series)


def horner(powers: Sequence[Number] | Array, place: Number) -> Number:
    """Σ c_k·place^k"""
    total = 0.0
    for coefficient in powers[::-1]:
        total = total * place + coefficient
    return total


def polynomials(count: int, place: Number) -> Array:
    """The first T_k(place), by k and then by row. A place beyond an end is taken at that end."""
    if type(place) is not np.ndarray:
        found: Array = np.cos(np.arange(count) * math.acos(min(max(place, -1.0), 1.0)))
        return found
    return np.asarray(chebyshev.chebvander(place.clip(-1.0, 1.0), count - 1).T)


def clenshaw(series: Sequence[Number], place: Number) -> Number:
    """One series' sum. For so few terms, plain floats are five times as quick as NumPy."""
    last = before = 0.0
    twice = 2 * place
    for coefficient in reversed(series):
        last, before = coefficient + twice * last - before, last
    return last - place * before


def place_of(rising: Sequence[Number], slopes: Sequence[Number], value: Number) -> Number:
    """Where a rising series has this value, or else its nearer end. Newton's method, kept within a bracket."""
    first, last = sum(rising[::2]) - sum(rising[1::2]), sum(rising)
    value = least(most(value, first), last)
    low, high = -1.0, 1.0
    place = quotient(2 * value - first - last, last - first, 0.0)
    for _ in range(_ITERATIONS):
        lack = value - clenshaw(rising, place)
        low, high = choose(lack > 0, place, low), choose(lack < 0, place, high)
        trial = place + quotient(lack, clenshaw(slopes, place), 0.0)
        trial = choose((trial < low - _SETTLED) | (trial > high + _SETTLED), (low + high) / 2, trial)
        moves, place = abs(trial - place) > _SETTLED, trial
        if not any_row(moves):
            break
    return place
