"""Smooth functions through the designs solved so far: the mean of a Gaussian process with a polynomial kernel.

Steps are shares of the variables' ranges. The constants were chosen on the benchmark in docs/performance.md.
"""

from __future__ import annotations

import numpy as np

from exergon.arrays import Array

TINY = 1e-300
"""Stands for zero in a divisor."""

_NEAREST = 0.02
"""Designs nearer than this all weigh the same, so that none outweighs the rest."""
_RANK_CUTOFF = 1e-6
"""A direction that the steps span less than this, beside the best spanned one, gets no slope."""
_LEAST_RELEVANCE = 0.02
"""A variable that gives a function no slope may still curve it."""
_LINEAR_VARIANCE = 100.0
"""Beside that of the higher terms. A change is put down to a slope wherever a slope can explain it."""
_OWN_CURVATURE = 4.0
"""The variance of a function's higher terms in one variable, beside that of its terms in several."""
_LEAST_MISFIT = 1e-7
"""Keeps the covariance regular where designs nearly coincide."""
_POWER_OF_MARGINS = 0.3
"""The usual size of the exponent with which a cost follows a physical margin."""
_LEAST_STEEPNESS = 0.05
"""Hints weigh by one over a function's steepness. This keeps them from taking over a flat function."""


def nearness(steps: Array) -> Array:
    """The weight of each design in a fit."""
    distances = np.maximum(np.linalg.norm(steps, axis=1), _NEAREST)
    weights: Array = 1 / distances**2
    return weights


def _slopes(steps: Array, changes: Array) -> Array:
    """Functions × variables, of the planes that fit the near designs best."""
    weights = nearness(steps)[:, None]
    slopes = np.linalg.lstsq(steps * weights, changes * weights, rcond=_RANK_CUTOFF)[0]
    return np.asarray(slopes.T, dtype=float)


class Fit:
    """Several functions of the step from the centre, each zero there.

    ``steps`` are points × variables, and ``changes`` points × functions. ``hints`` are further things, points × hints,
    that the functions may be linear in. Higher terms are expected in the variables that move a function most.
    """

    def __init__(self, steps: Array, changes: Array, hints: Array | None = None) -> None:
        self._steps = steps
        self._hints = hints
        slopes = abs(_slopes(steps, changes))
        self._steepness = np.maximum(np.linalg.norm(slopes, axis=1), TINY)
        self._relevance = slopes / self._steepness[:, None] + _LEAST_RELEVANCE

        # What the polynomial leaves out grows with the fourth power of the distance, and is taken as noise.
        squared_distances = self._relevance @ steps.T**2
        misfit = squared_distances**2 + _LEAST_MISFIT
        covariance = self._kernel(steps, hints) + misfit[:, :, None] ** 2 * np.eye(len(steps))
        self._weights = np.linalg.solve(covariance, changes.T[:, :, None])[:, :, 0]

    def _kernel(self, steps: Array, hints: Array | None) -> Array:
        """Functions × these steps × the points seen."""
        products = steps[:, None] * self._steps
        linear = products.sum(axis=2)

        each = self._relevance[:, None, None] * products
        joint = each.sum(axis=3)
        in_several_variables = joint**2 * (1 + joint)  # of degrees 2 and 3
        in_one_variable = (each**2 * (1 + each * (1 + each))).sum(axis=3)  # of degrees 2 to 4

        kernel: Array = _LINEAR_VARIANCE * linear + in_several_variables + _OWN_CURVATURE * in_one_variable
        if hints is not None and self._hints is not None:
            steepness = np.maximum(self._steepness, _LEAST_STEEPNESS)[:, None, None]
            kernel += (hints @ self._hints.T) * (_POWER_OF_MARGINS / steepness) ** 2
        return kernel

    def __call__(self, steps: Array, hints: Array | None = None) -> Array:
        """Steps × functions."""
        changes: Array = np.einsum("fsp,fp->sf", self._kernel(steps, hints), self._weights)
        return changes
