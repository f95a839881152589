"""What the slopes lead one to expect around a design, and the best step by that. It solves no plant.

Where a pinch moves, the cost has a crease, and the slopes of either side lead across it and uphill. So each figure is
taken as the worst of several planes: the design's own, and those of designs nearby (a bundle, after Kiwiel 1985).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from exergon.arrays import Array, Mask
from exergon.study.methods.descent.quadratic import least_of_quadratic
from exergon.study.methods.descent.terrain import Point

Places = NDArray[np.intp]
"""Among a design's figures."""

FLAT = 1e-9
"""A figure whose slopes are less than this share of it does not depend on the variables."""
_DOUBT = 0.05
"""Another design's plane is moved off by this much of its distance squared, so that only near ones stop a search."""
_COST_CURVATURE = 1e-3
"""The program needs some in the cost's own direction. It shortens a step by this share."""
_SHORT_STEPS = 1e-4
"""What a step's length weighs while constraints are mended: just enough to choose among equals."""


@dataclass(frozen=True)
class Planes:
    """Each is ``height + slopes·step``, and belongs to the figure at its place in ``owners``."""

    owners: Places
    heights: Array
    slopes: Array

    def __add__(self, other: Planes) -> Planes:
        return Planes(
            np.concatenate([self.owners, other.owners]),
            np.concatenate([self.heights, other.heights]),
            np.vstack([self.slopes, other.slopes]),
        )

    def where(self, keep: Mask) -> Planes:
        return Planes(self.owners[keep], self.heights[keep], self.slopes[keep])

    def at(self, step: Array) -> Array:
        return self.heights + self.slopes @ step


def planes_of(centre: Point, others: Sequence[Point], places: Places, sizes: Array, worse: float) -> Planes:
    """For the figures at ``places``, which are ``worse`` upwards (1) or downwards (-1), and of about these ``sizes``.

    No plane makes the centre worse than it is. One that would is mirrored, since the figure is not convex there.
    """
    here = centre.figures[places]
    planes = Planes(places, here, centre.slopes[places])
    for other in others:
        way = centre.shares - other.shares
        miss = abs(other.figures[places] + other.slopes[places] @ way - here)
        planes += Planes(places, here - worse * (miss + _DOUBT * sizes * (way @ way)), other.slopes[places])
    return planes


@dataclass(frozen=True)
class Proposal:
    step: Array
    gain: float
    """By how much the cost is expected to fall."""
    multipliers: Array
    """By figure: what one more of its floor would cost."""
    ends_on_a_crease: bool = False
    """Where two of the cost's planes meet."""

    @property
    def length(self) -> float:
        return float(abs(self.step).max(initial=0.0))


@dataclass(frozen=True)
class Forecast:
    """The ``costs`` are changes from the centre's. ``floors`` are by figure: what a step must leave of each limit."""

    costs: Planes
    limits: Planes
    floors: Array
    low: Array
    high: Array

    def _limits_in_reach(self) -> tuple[Planes, Array]:
        """With what each lacks of its floor."""
        limits = self.limits
        lacking = self.floors[limits.owners] - limits.heights
        greatest_fall = np.minimum(limits.slopes * self.low, limits.slopes * self.high).sum(axis=1)
        in_reach = (greatest_fall < lacking) & limits.slopes.any(axis=1)
        return limits.where(in_reach), lacking[in_reach]

    def best_step(self, curvature: Array) -> Proposal | None:
        """None if no step between ``low`` and ``high`` keeps all limits."""
        size = len(self.low)
        limits, lacking = self._limits_in_reach()
        if not size:
            return Proposal(self.low, 0.0, np.zeros(len(self.floors)))
        # The unknowns are the step, and the change of the cost, both in units that make them about 1.
        reach = float((self.high - self.low).max())
        cost_unit = max(float(abs(self.costs.slopes).sum(axis=1).max()) * reach, float(curvature.min()), FLAT)
        hessian = np.zeros((size + 1, size + 1))
        hessian[:size, :size] = curvature * reach**2 / cost_unit
        hessian[size, size] = _COST_CURVATURE
        above_costs = np.column_stack([-self.costs.slopes * reach / cost_unit, np.ones(len(self.costs.heights))])
        of_the_step = np.vstack([limits.slopes, np.eye(size), -np.eye(size)]) * reach
        rows = np.vstack([above_costs, np.column_stack([of_the_step, np.zeros(len(of_the_step))])])
        floors = np.concatenate([self.costs.heights / cost_unit, lacking, self.low, -self.high])
        least = least_of_quadratic(hessian, np.eye(size + 1)[size], rows, floors)
        if least is None:
            return None

        step = np.clip(least.point[:size] * reach, self.low, self.high)
        of_costs, of_limits, _ = np.split(least.multipliers, np.cumsum([len(above_costs), len(lacking)]))
        multipliers = np.bincount(limits.owners, of_limits * cost_unit / of_costs.sum(), len(self.floors))
        gain = -float(self.costs.at(step).max() + step @ curvature @ step / 2)
        return Proposal(step, gain, multipliers.astype(float), bool(np.count_nonzero(of_costs) > 1))

    def mending_step(self, constraints: slice, sizes: Array) -> Proposal | None:
        """That which leaves the least sum of squares of what the constraints lack, each in its own size."""
        size, count = len(self.low), constraints.stop - constraints.start
        limits, lacking = self._limits_in_reach()
        reach = float((self.high - self.low).max())
        excuses = (limits.owners[:, None] == np.arange(constraints.start, constraints.stop)) * sizes
        bounds = np.column_stack([np.vstack([np.eye(size), -np.eye(size)]), np.zeros((2 * size, count))])
        rows = np.vstack([np.column_stack([limits.slopes, excuses]), bounds]) * reach
        hessian = np.diag(np.concatenate([np.full(size, _SHORT_STEPS), np.ones(count)]))
        floors = np.concatenate([lacking, self.low, -self.high])
        least = least_of_quadratic(hessian, np.zeros(size + count), rows, floors)
        if least is None:
            return None
        multipliers = np.bincount(limits.owners, least.multipliers[: len(lacking)], len(self.floors))
        return Proposal(np.clip(least.point[:size] * reach, self.low, self.high), 0.0, multipliers.astype(float))
