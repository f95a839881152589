"""What all the array arithmetic shares."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

summed = np.add.reduce
"""Along the first axis. On the few numbers of one design, it takes half the time of an array's own method."""
some = np.count_nonzero
"""For an ``if``. It takes a quarter of the time of ``any``."""


def ratio(numerator: Array, denominator: Array, otherwise: float | Array = np.nan) -> Array:
    """The quotient, or ``otherwise`` where the denominator is zero."""
    if some(denominator) == getattr(denominator, "size", 1):
        return np.divide(numerator, denominator)
    undefined = denominator == 0
    return np.where(undefined, otherwise, numerator / (denominator + undefined))
