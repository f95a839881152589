"""The few operating points of a machine whose mixes stand for all of them, and how far those mixes are from it.

A point is a row of the input, the first output and the other outputs. Each counts as a share of its largest value.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array

NEAR = 2e-3
"""A point that the others reach within this share is no corner. Each corner is a variable in every period of a plan."""
_INPUT, _FIRST_OUTPUT = 0, 1


@dataclass(frozen=True)
class Hull:
    """``corners`` are the numbers of some of the ``points``."""

    points: Array
    corners: tuple[int, ...]

    @classmethod
    def around(cls, flows: Array, candidates: int) -> Hull:
        """Of the first so many points, the one that is missed by most becomes a corner, until none is missed."""
        largest = abs(flows).max(axis=0)
        points = flows / np.where(largest > 0, largest, 1.0)
        hull = cls(points, (int(points[:candidates, _FIRST_OUTPUT].argmax()),))
        outside = list(range(candidates))
        while misses := {number: miss for number in outside if (miss := hull.missed(number)) > NEAR}:
            outside = sorted(misses, key=misses.__getitem__)
            hull = cls(points, (*hull.corners, outside.pop()))
        return hull

    def missed(self, number: int) -> float:
        """By how much the nearest mix misses one of this point's outputs, or needs more input."""
        sides, limits = self._sides(number)
        return max(self._least(-np.ones(len(limits)), sides, limits), 0.0)

    def promised(self, number: int) -> float:
        """How much more of the first output a mix gives than this point does, with its input and other outputs."""
        sides, limits = self._sides(number)
        first_at_most, first_at_least = _FIRST_OUTPUT, self.points.shape[1]
        is_first = np.arange(len(limits)) == first_at_least
        # The others may be missed by as much as they have to be.
        limits = limits + np.where(is_first, 0.0, self.missed(number))
        kept = np.arange(len(limits)) != first_at_most
        return max(-self._least(-is_first[kept].astype(float), sides[kept], limits[kept]), 0.0)

    def _sides(self, number: int) -> tuple[Array, Array]:
        """As sides · weights ≤ limits: a mix has at most this point's flows, and then at least its outputs."""
        corners, point = self.points[list(self.corners)].T, self.points[number]
        outputs = slice(_INPUT + 1, None)
        return np.vstack([corners, -corners[outputs]]), np.concatenate([point, -point[outputs]])

    def _least(self, slack: Array, sides: Array, limits: Array) -> float:
        """The least t for which some mix has sides · weights + slack · t ≤ limits."""
        from scipy.optimize import linprog

        count = len(self.corners)
        found = linprog(
            c=[*np.zeros(count), 1.0],
            A_ub=np.column_stack([sides, slack]),
            b_ub=limits,
            A_eq=[[*np.ones(count), 0.0]],
            b_eq=[1.0],
            bounds=[*[(0.0, None)] * count, (None, None)],
        )
        assert found.success, found.message
        return float(found.fun)
