"""A small convex quadratic program, solved exactly (Lawson and Hanson 1974, ch. 23: least distance programming)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array

_NO_ROOM = 1e-13
"""A residual that is smaller than this is zero, and then the rows contradict each other."""
_MOST_MISS = 1e-7
"""Of a row of length 1. A solution that misses by more is one of rows that all but contradict each other."""
_ITERATIONS_PER_ROW = 30


@dataclass(frozen=True)
class Least:
    point: Array
    multipliers: Array
    """By how much the least value rises with each floor."""


def least_of_quadratic(curvature: Array, slopes: Array, rows: Array, floors: Array) -> Least | None:
    """Of ``slopes·x + ½ x·curvature·x``, where ``rows·x >= floors``. None if no point keeps all rows."""
    from scipy.optimize import nnls

    # In these coordinates the function is half the square of the distance from its free minimum.
    to_point = np.linalg.inv(np.linalg.cholesky(curvature)).T
    free_minimum = -to_point @ (to_point.T @ slopes)
    turned = rows @ to_point
    lengths = np.linalg.norm(turned, axis=1)
    lacking = (floors - rows @ free_minimum) / lengths
    reach = float(lacking.max())
    if reach <= 0:
        return Least(free_minimum, np.zeros(len(rows)))

    matrix = np.vstack([turned.T / lengths, lacking / reach])
    target = np.eye(len(matrix))[-1]
    try:
        weights, _ = nnls(matrix, target, maxiter=_ITERATIONS_PER_ROW * len(rows))
    except RuntimeError:
        return None
    residual = matrix @ weights - target
    if -residual[-1] < _NO_ROOM:
        return None
    factor = reach / -residual[-1]
    point = free_minimum + to_point @ residual[:-1] * factor
    if (floors - rows @ point > _MOST_MISS * np.linalg.norm(rows, axis=1)).any():
        return None
    return Least(point, weights * factor / lengths)
