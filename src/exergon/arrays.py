"""What all the array arithmetic shares."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def ratio(numerator: Array, denominator: Array, otherwise: float | Array = np.nan) -> Array:
    """The quotient, or ``otherwise`` where the denominator is zero."""
    if np.count_nonzero(denominator) == np.size(denominator):
        return np.divide(numerator, denominator)
    defined = denominator != 0
    return np.where(defined, numerator / np.where(defined, denominator, 1.0), otherwise)
