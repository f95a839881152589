"""The curvature of the cost along the limits that bind, from how the slopes changed over the steps taken."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from exergon.arrays import Array
from exergon.study.methods.descent.terrain import Point

_STEPS_PER_VARIABLE, _STEPS_BESIDES = 2, 4
"""How many steps are remembered. Older ones were taken where the curvature was another."""
_LEAST_KEPT = 0.2
"""One step takes away no more of the curvature along it than leaves this share (Powell 1978)."""
_MOST_EASING = 0.5
"""A step that finds less curvature than expected eases it in all directions, by up to this factor (Oren 1974).
Too much curvature makes for short steps, from which the formula alone learns slowly."""
_WIDEST_SPREAD = 1e8
"""Between the greatest curvature and the least, so that steps can still be worked out exactly."""


def curvature_from(steps: Sequence[tuple[Point, Point]], weights: Array, least: float, first: Array | None) -> Array:
    """Of the figures' sum under these ``weights``, by the BFGS formula. It is at least ``least`` in each direction.

    The steps correct what was believed at ``first``, for as long as all of them are remembered.
    """
    size = len(steps[0][0].shares)
    recent = steps[-(_STEPS_PER_VARIABLE * size + _STEPS_BESIDES) :]
    moves = np.array([end.shares - start.shares for start, end in recent])
    changes = np.array([weights @ (end.slopes - start.slopes) for start, end in recent])
    along_moves = abs((moves * changes).sum(axis=1)) / (moves**2).sum(axis=1)

    curvature = np.eye(size) * max(float(np.median(along_moves)), least)
    if first is not None and len(recent) == len(steps):
        curvature = first
    for move, change in zip(moves, changes, strict=True):
        curvature = _updated(curvature, move, change)
    return positive(curvature, least)


def positive(curvature: Array, least: float) -> Array:
    """With at least ``least`` in each direction, so that there is one best step."""
    sizes, directions = np.linalg.eigh(curvature)
    floor = max(least, sizes.max(initial=0.0) / _WIDEST_SPREAD)
    return np.asarray(directions * np.maximum(abs(sizes), floor) @ directions.T)


def _updated(curvature: Array, move: Array, change: Array) -> Array:
    expected = curvature @ move
    expected_bend, bend = float(move @ expected), float(move @ change)
    if expected_bend <= 0:  # by rounding
        return curvature
    if 0 < bend < expected_bend:
        easing = max(bend / expected_bend, _MOST_EASING)
        curvature, expected, expected_bend = easing * curvature, easing * expected, easing * expected_bend
    if bend < _LEAST_KEPT * expected_bend:
        believed = (1 - _LEAST_KEPT) * expected_bend / (expected_bend - bend)
        change = believed * change + (1 - believed) * expected
    return curvature - np.outer(expected, expected) / expected_bend + np.outer(change, change) / float(move @ change)
