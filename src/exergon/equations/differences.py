"""The slopes of a function that has none of its own, such as one that a user's component calls."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from exergon.rows import NUMERIC_FAULTS, Number, are_many, choose

_STEP = 1e-5
"""Relative. Functions that iterate are noisy in their ninth digit, which leaves the slopes four."""
_SMALL_ARGUMENT = 1e-2
"""Below this, a step in proportion to the argument may be too small to move the result."""
_UNMOVED = 1e-4
"""The relative change of a result, over that of its argument, below which rounding would spoil a slope."""


def finite_differences(
    function: Callable[..., Number], result: Number, at: Sequence[Number], wanted: Iterable[int]
) -> list[Number]:
    """The derivatives by the ``wanted`` arguments, and zero for the others."""

    def one_sided(position: int, step: Number) -> Number:
        moved = list(at)
        moved[position] = at[position] + step
        return (function(*moved) - result) / step

    def slope(position: int, step: Number) -> Number:
        """Backwards, at the very edge of the function's domain."""
        try:
            forwards = one_sided(position, step)
        except NUMERIC_FAULTS:
            return one_sided(position, -step)
        if are_many(forwards) and (np.isnan(forwards) & ~np.isnan(result)).any():
            return np.where(np.isnan(forwards), one_sided(position, -step), forwards)
        return forwards

    slopes: list[Number] = [0.0] * len(at)
    for position in wanted:
        size = abs(at[position])
        found = slope(position, _STEP * choose(size > 0, size, _SMALL_ARGUMENT))
        # An argument may be small by nature, or only happen to be near zero. Then the result hardly moved.
        unmoved = (size > 0) & (size < _SMALL_ARGUMENT) & (abs(found) * size <= _UNMOVED * abs(result))
        if unmoved is not False and np.any(unmoved):
            found = choose(unmoved, slope(position, _STEP * _SMALL_ARGUMENT), found)
        slopes[position] = found
    return slopes
