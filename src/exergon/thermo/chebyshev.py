"""Chebyshev series on −1 to 1. The first axis of an array runs over the nodes, or over the coefficients."""

from __future__ import annotations

import math

import numpy as np
from numpy.polynomial import chebyshev

from exergon.arrays import Array


def nodes(degree: int) -> Array:
    """From −1 to 1, both included, so that neighbouring series meet."""
    return np.asarray(chebyshev.chebpts2(degree + 1), dtype=float)


def fit(values: Array) -> Array:
    """The series through these values at the nodes."""
    degree = len(values) - 1
    from_values = np.linalg.inv(chebyshev.chebvander(nodes(degree), degree))
    return np.tensordot(from_values, values, 1)


def evaluate(series: Array, place: float) -> Array:
    """Σ c_k·T_k(place), with T_k(cos θ) = cos(k·θ). A place beyond an end is taken at that end."""
    angle = math.acos(min(max(place, -1.0), 1.0))
    polynomials = np.cos(np.arange(len(series)) * angle)
    sums = polynomials @ series.reshape(len(series), -1)
    return np.asarray(sums).reshape(series.shape[1:])


def place_of(rising: Array, value: float) -> float:
    """Where one rising series has this value, or else its nearer end."""
    from scipy.optimize import brentq

    series = rising.tolist()

    def excess(place: float) -> float:
        return _clenshaw(series, place) - value

    if excess(-1.0) >= 0:
        return -1.0
    if excess(1.0) <= 0:
        return 1.0
    return float(brentq(excess, -1.0, 1.0, xtol=1e-14))


def _clenshaw(series: list[float], place: float) -> float:
    """One series' sum, by Clenshaw's recurrence. For so few terms, plain floats are five times as quick as NumPy."""
    last = before = 0.0
    for coefficient in reversed(series):
        last, before = coefficient + 2 * place * last - before, last
    return last - place * before
