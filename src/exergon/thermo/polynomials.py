"""NASA's polynomials of seven coefficients (McBride, Gordon and Reno 1993), for floats and arrays.

Every property is linear in the coefficients, so a mixture has polynomials of its own: the weighted sums.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from exergon.rows import Number, log

POLYNOMIALS_FROM = 200.0
"""K. Below the NASA polynomials each species keeps its heat capacity, as the gases of air truly do."""
SEAM = 1000.0
"""K, where the polynomial for low temperatures ends and that for high ones begins."""
COEFFICIENTS = 7

Polynomial = Sequence[Number]
"""The coefficients a1 to a7, times a gas constant. That gives the properties their unit: per kg, or per kmol."""
Polynomials = Sequence[Polynomial]
"""One for each range of temperatures: below the data, up to the seam, and above it."""


def with_cold_range(low: Polynomial, high: Polynomial) -> Polynomials:
    capacity = heat_capacity(low, POLYNOMIALS_FROM)
    enthalpy_offset = enthalpy(low, POLYNOMIALS_FROM) - capacity * POLYNOMIALS_FROM
    entropy_offset = entropy(low, POLYNOMIALS_FROM) - capacity * math.log(POLYNOMIALS_FROM)
    return (capacity, 0.0, 0.0, 0.0, 0.0, enthalpy_offset, entropy_offset), low, high


def in_range(polynomials: Polynomials, temperature: Number) -> Polynomial:
    """The one that holds at a temperature in K."""
    cold, low, high = polynomials
    if type(temperature) is not np.ndarray:
        return high if temperature > SEAM else low if temperature >= POLYNOMIALS_FROM else cold
    return _either(temperature < POLYNOMIALS_FROM, cold, _either(temperature > SEAM, high, low))


def _either(condition: Number, if_so: Polynomial, otherwise: Polynomial) -> Polynomial:
    count = np.count_nonzero(condition)
    if count in (0, len(condition)):
        return if_so if count else otherwise
    return [np.where(condition, one, other) for one, other in zip(if_so, otherwise, strict=True)]


def heat_capacity(polynomial: Polynomial, t: Number) -> Number:
    """At constant pressure."""
    a1, a2, a3, a4, a5, _, _ = polynomial
    return a1 + t * (a2 + t * (a3 + t * (a4 + t * a5)))


def enthalpy(polynomial: Polynomial, t: Number) -> Number:
    """That of formation included."""
    a1, a2, a3, a4, a5, a6, _ = polynomial
    return a6 + t * (a1 + t * (a2 / 2.0 + t * (a3 / 3.0 + t * (a4 / 4.0 + t * (a5 / 5.0)))))


def entropy(polynomial: Polynomial, t: Number) -> Number:
    """Unmixed, at one atmosphere."""
    a1, a2, a3, a4, a5, _, a7 = polynomial
    return a7 + a1 * log(t) + t * (a2 + t * (a3 / 2.0 + t * (a4 / 3.0 + t * (a5 / 4.0))))
