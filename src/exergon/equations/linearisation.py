"""A block's equations as straight lines at one point, scaled so that pressures, enthalpies and flows compare."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from exergon.equations.algebra import Kind

Vector = NDArray[np.float64]

_SMALLEST_SCALE = {
    Kind.PRESSURE: 1.0,
    Kind.TEMPERATURE: 100.0,
    Kind.ENTHALPY: 4e5,
    Kind.SHARE: 1.0,
    Kind.MASS_FLOW: 1e-12,
    Kind.POWER: 1e-12,
}
"""In SI units. An unknown is measured against its own size, or against this where it is near zero."""
_SMALLEST_FLOW_SCALE = 0.03
"""Of the largest flow of its kind, so that a trickle does not decide whether a step is good."""
_LARGEST_STEP = {Kind.PRESSURE: 0.6, Kind.TEMPERATURE: 0.5, Kind.ENTHALPY: 0.5, Kind.SHARE: 0.5}
"""In units of the scale; below 1, so that no pressure or temperature passes zero. Flows have no such bound."""
_SINGULAR = 1e11
"""The size of a scaled inverse beyond which the equations count as dependent."""
_IGNORED_SINGULAR_VALUE = 10 / _SINGULAR
"""Of the largest. Dependent equations take no step in a direction that is flatter than this."""
_INVOLVED = 1e-7
"""Of its largest entry. A smaller one in a null vector is rounding, and no part of the dependency."""


class Dependent(Exception):
    """The equations at ``rows`` say the same thing, and leave the unknowns at ``columns`` free."""

    def __init__(self, rows: list[int], columns: list[int]) -> None:
        self.rows = rows
        self.columns = columns


class Scaling:
    """The size of a change that matters, for each unknown."""

    def __init__(self, kinds: Sequence[Kind]) -> None:
        self.largest_step = np.array([_LARGEST_STEP.get(kind, np.inf) for kind in kinds])
        self.flows = np.array([kind.extensive for kind in kinds])
        self._smallest = np.array([_SMALLEST_SCALE[kind] for kind in kinds])
        self._flows_by_kind = [np.array(kinds) == kind for kind in set(kinds) if kind.extensive]

    def at(self, x: Vector) -> Vector:
        scale: Vector = np.maximum(abs(x), self._smallest)
        for alike in self._flows_by_kind:
            flows = scale[alike]
            scale[alike] = np.maximum(flows, _SMALLEST_FLOW_SCALE * flows.max())
        return scale

    def excess(self, step: Vector) -> float:
        """How many times its bound a step is, in the unknown where that is most."""
        return float((abs(step) / self.largest_step).max())


@dataclass(frozen=True)
class Linearisation:
    """A Jacobian, scaled so that its rows and columns are of like size, and its inverse."""

    matrix: Vector
    scale: Vector
    """Of each unknown. All steps are in units of it."""
    row_scale: Vector
    """Of each equation."""
    inverse: NDArray[np.floating]
    """The pseudo-inverse, if the matrix is ``singular``."""
    singular: bool

    @classmethod
    def of(cls, jacobian: Vector, scale: Vector) -> Linearisation:
        matrix = jacobian * scale
        row_scale = abs(matrix).max(axis=1)
        row_scale[row_scale == 0] = 1.0
        matrix /= row_scale[:, None]
        with suppress(np.linalg.LinAlgError):
            inverse = np.linalg.inv(matrix)
            if abs(inverse).max() < _SINGULAR:
                return cls(matrix, scale, row_scale, inverse, singular=False)
        return cls(matrix, scale, row_scale, np.linalg.pinv(matrix, rcond=_IGNORED_SINGULAR_VALUE), singular=True)

    def step(self, residuals: Vector) -> Vector:
        """Newton's step, ``−J⁻¹ F``."""
        step: Vector = -self.inverse @ (residuals / self.row_scale)
        return step

    def bounded_step(self, residuals: Vector, bound: float) -> Vector:
        """Newton's step, cut short in each singular direction in which it would move an unknown by over ``bound``."""
        left, singular_values, directions = np.linalg.svd(self.matrix)
        misfits = left.T @ (residuals / self.row_scale)
        lengths = -misfits / np.maximum(singular_values, 1 / _SINGULAR)
        longest = bound / abs(directions).max(axis=1)
        step: Vector = directions.T @ np.clip(lengths, -longest, longest)
        return step

    def dependency(self) -> Dependent:
        """Of a singular matrix: the equations and the unknowns in its left and right null vectors."""
        left, _, right = np.linalg.svd(self.matrix)
        return Dependent(rows=_involved(left[:, -1]), columns=_involved(right[-1]))


def _involved(null_vector: NDArray[np.floating]) -> list[int]:
    sizes = abs(null_vector)
    places: list[int] = np.flatnonzero(sizes > _INVOLVED * sizes.max()).tolist()
    return places
