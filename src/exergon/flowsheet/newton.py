"""Damped Newton iteration on one block, with a homotopy and a bounded descent to fall back on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from exergon.flowsheet.algebra import Kind
from exergon.flowsheet.tape import NUMERIC_FAULTS

Vector = NDArray[np.float64]

_CONVERGED = 1e-9
_NOISE_OF_PROPERTIES = 1e-7
_SINGULAR = 1e11
_SMALLEST_SCALE = {Kind.PRESSURE: 1.0, Kind.TEMPERATURE: 100.0, Kind.ENTHALPY: 4e5, Kind.SHARE: 1.0}
_LARGEST_STEP = {Kind.PRESSURE: 0.7, Kind.TEMPERATURE: 0.5, Kind.ENTHALPY: 0.7}


class System(Protocol):
    def residuals(self, x: Vector) -> Vector: ...

    def jacobian(self) -> Vector:
        """At the point whose residuals were asked for last."""


class Diverged(Exception):
    """``worst`` is the equation furthest from holding; ``cause`` the last fault of a property or function."""

    def __init__(self, worst: int = 0, cause: Exception | None = None) -> None:
        self.worst = worst
        self.cause = cause


class Dependent(Exception):
    """The equations at ``rows`` say the same thing, and leave the unknowns at ``columns`` free."""

    def __init__(self, rows: list[int], columns: list[int]) -> None:
        self.rows = rows
        self.columns = columns


class Scaling:
    """The size of a change that matters, for each unknown."""

    def __init__(self, kinds: Sequence[Kind]) -> None:
        self._floor = np.array([_SMALLEST_SCALE.get(kind, 1e-12) for kind in kinds])
        self.largest_step = np.array([_LARGEST_STEP.get(kind, np.inf) for kind in kinds])
        self.positive = np.array([kind not in (Kind.ENTHALPY, Kind.SHARE) for kind in kinds])
        self._alike = [mask for kind in Kind if kind.extensive and (mask := np.array(kinds) == kind).any()]

    def at(self, x: Vector) -> Vector:
        scale: Vector = np.maximum(abs(x), self._floor)
        for mask in self._alike:
            scale[mask] = np.maximum(scale[mask], 1e-3 * scale[mask].max())
        return scale


@dataclass(frozen=True)
class Linearisation:
    """A Jacobian, scaled so that its rows and columns are of like size, and its inverse."""

    matrix: Vector
    row_scale: Vector
    inverse: NDArray[np.floating]
    singular: bool

    @classmethod
    def of(cls, jacobian: Vector, scale: Vector) -> Linearisation:
        matrix = jacobian * scale
        row_scale = np.maximum(abs(matrix).max(axis=1), 1e-300)
        matrix /= row_scale[:, None]
        try:
            inverse = np.linalg.inv(matrix)
            if abs(inverse).max() < _SINGULAR:
                return cls(matrix, row_scale, inverse, False)
        except np.linalg.LinAlgError:
            pass
        return cls(matrix, row_scale, np.linalg.pinv(matrix, rcond=10 / _SINGULAR), True)

    def step(self, residuals: Vector) -> Vector:
        """In units of the scale."""
        step: Vector = -self.inverse @ (residuals / self.row_scale)
        return step

    def dependency(self) -> Dependent:
        left, _, right = np.linalg.svd(self.matrix)
        rows, columns = (np.flatnonzero(abs(v) > 1e-7 * abs(v).max()).tolist() for v in (left[:, -1], right[-1]))
        return Dependent(rows, columns)


@np.errstate(all="raise", under="ignore")
def newton(system: System, x: Vector, scaling: Scaling, target: Vector | float = 0.0, iterations: int = 40) -> Vector:
    """Solve ``residuals(x) = target``.

    A step is kept if the Newton step that would follow it is no longer, which does not depend on how the
    equations are scaled (Deuflhard's natural monotonicity test).
    """
    cause: Exception | None = None
    worst = creeping = 0
    try:
        residuals = system.residuals(x) - target
        for _ in range(iterations):
            scale = scaling.at(x)
            linear = Linearisation.of(system.jacobian(), scale)
            step = linear.step(residuals)
            size, misfit = abs(step).max(), abs(residuals / linear.row_scale)
            if size < _CONVERGED:
                if not linear.singular:
                    return x + step * scale
                if misfit.max() < _NOISE_OF_PROPERTIES:
                    raise linear.dependency()
            worst = int(misfit.argmax())
            damping = 1 / max((abs(step) / scaling.largest_step).max(), 1.0)
            for _ in range(12 if size >= _CONVERGED else 0):
                trial = x + damping * step * scale
                try:
                    found = system.residuals(trial) - target
                    following = linear.step(found)
                    if following @ following <= (step @ step) * (1 + 1e-6) and (size > 1e-6 or damping == 1):
                        break
                except NUMERIC_FAULTS as fault:
                    cause = fault
                damping /= 2.5
            else:
                if size < _NOISE_OF_PROPERTIES and not linear.singular:
                    return x + step * scale
                break
            x, residuals = trial, found
            creeping = creeping + 1 if damping * size < 1e-2 * min(size, 1.0) else 0
            if creeping > 3:
                break
    except NUMERIC_FAULTS as fault:
        cause = fault
    raise Diverged(worst, cause)


def homotopy(system: System, x: Vector, scaling: Scaling) -> Vector:
    """Shrink the residuals of the start to nothing in stages, each solved from the last."""
    try:
        initial = system.residuals(x)
    except NUMERIC_FAULTS as fault:
        raise Diverged(cause=fault) from None
    left, stride = 1.0, 0.125
    for _ in range(30):
        try:
            x = newton(system, x, scaling, max(left - stride, 0.0) * initial, iterations=8)
        except (Diverged, Dependent):
            stride /= 4
            if stride < 2e-3:
                break
            continue
        left, stride = left - stride, stride * 2
        if left <= 0:
            return x
    raise Diverged


def descend(system: System, x: Vector, scaling: Scaling) -> Vector:
    """Approach a solution by least squares, with flows, pressures and temperatures kept positive.

    Slower than Newton's method, but it does not jump to the roots with negative flows that balances often have.
    """
    from scipy.optimize import least_squares

    scale = scaling.at(x)

    def residuals(point: Vector) -> Vector:
        try:
            return system.residuals(point * scale) / row_scale
        except NUMERIC_FAULTS:
            return np.full(len(x), np.nan)

    def jacobian(point: Vector) -> Vector:
        system.residuals(point * scale)
        matrix: Vector = system.jacobian() * scale / row_scale[:, None]
        return matrix

    try:
        system.residuals(x)
        row_scale = Linearisation.of(system.jacobian(), scale).row_scale
        with np.errstate(all="ignore"):
            bounds = (np.where(scaling.positive, 0.0, -np.inf), np.inf)
            found = least_squares(residuals, x / scale, jacobian, bounds, max_nfev=40, ftol=1e-4, xtol=1e-6)
    except NUMERIC_FAULTS as fault:
        raise Diverged(cause=fault) from None
    return newton(system, found.x * scale, scaling, iterations=12)
