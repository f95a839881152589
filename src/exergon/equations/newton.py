"""Newton's method on one block, with bounded and damped steps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from exergon.equations.algebra import NUMERIC_FAULTS, Kind

Vector = NDArray[np.float64]

# The sizes of steps are in units of the scale.
_CONVERGED = 1e-9
_NOISE = 1e-6
"""Functions that iterate are noisy. A step this small that no longer shrinks has reached that noise."""
_SINGULAR = 1e11
"""The size of a scaled inverse beyond which the equations count as dependent."""
_FAST = 0.03
"""While each step is this share of the last or less, the derivatives are kept."""
_SHORTER = 3.0
"""What a step that fails is divided by."""
_CREEPING = 0.02
"""The share of a step that counts as no progress."""
_STALLED = 1
"""More steps than this in a row end the search, if they make no progress or run into the edge of a domain."""
_FLAT = 8.0
"""A step that is this many times its bound shows that the equations are nearly flat in some direction."""
_LEAP = 0.25
"""How far a leap goes in each direction, at most."""
_SMALLEST_SCALE = {Kind.PRESSURE: 1.0, Kind.TEMPERATURE: 100.0, Kind.ENTHALPY: 4e5, Kind.SHARE: 1.0}
_SMALLEST_FLOW_SCALE = 0.03
"""Of the largest flow of its kind, so that a trickle does not decide whether a step is good."""
_LARGEST_STEP = {Kind.PRESSURE: 0.6, Kind.TEMPERATURE: 0.5, Kind.ENTHALPY: 0.5, Kind.SHARE: 0.5}
_FLOW_KEPT = 0.2
"""A step leaves a flow this share of itself, at least, because balances have stray roots with negative flows."""
_TIMES_HELD = 2
"""After that the flow is let through zero: the design may well need that, and is then refused for it."""


class System(Protocol):
    def residuals(self, x: Vector) -> Vector: ...

    def jacobian(self) -> Vector:
        """At the point whose residuals were asked for last."""


@dataclass(frozen=True)
class Effort:
    iterations: int
    """That take new derivatives."""
    tries: int
    """For each step, every one shorter than the last."""
    shortened: int
    """The steps that may fall short of Newton's."""
    leaps: int
    """The steps that may be taken on trust, where the equations are too flat for Newton's to mean anything."""


FROM_AFAR = Effort(iterations=20, tries=5, shortened=10, leaps=4)
FROM_NEARBY = Effort(iterations=12, tries=2, shortened=2, leaps=0)
"""In a continuation, a shorter stride is the better remedy."""


class Diverged(Exception):
    """The search ended at ``point``. ``cause`` is the fault of a function that barred its last step, if one did."""

    def __init__(self, point: Vector, cause: Exception | None = None) -> None:
        self.point = point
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
        self.flows = np.array([kind.extensive for kind in kinds])
        self._alike = [mask for kind in Kind if kind.extensive and (mask := np.array(kinds) == kind).any()]

    def at(self, x: Vector) -> Vector:
        scale: Vector = np.maximum(abs(x), self._floor)
        for mask in self._alike:
            scale[mask] = np.maximum(scale[mask], _SMALLEST_FLOW_SCALE * scale[mask].max())
        return scale


@dataclass(frozen=True)
class Linearisation:
    """A Jacobian, scaled so that its rows and columns are of like size, and its inverse."""

    matrix: Vector
    scale: Vector
    row_scale: Vector
    inverse: NDArray[np.floating]
    singular: bool

    @classmethod
    def of(cls, jacobian: Vector, scale: Vector) -> Linearisation:
        matrix = jacobian * scale
        row_scale = abs(matrix).max(axis=1)
        row_scale[row_scale == 0] = 1.0
        matrix /= row_scale[:, None]
        try:
            inverse = np.linalg.inv(matrix)
            if abs(inverse).max() < _SINGULAR:
                return cls(matrix, scale, row_scale, inverse, False)
        except np.linalg.LinAlgError:
            pass
        return cls(matrix, scale, row_scale, np.linalg.pinv(matrix, rcond=10 / _SINGULAR), True)

    def step(self, residuals: Vector) -> Vector:
        """In units of the scale."""
        step: Vector = -self.inverse @ (residuals / self.row_scale)
        return step

    def bounded_step(self, residuals: Vector) -> Vector:
        """Newton's step, cut short only in the directions in which it is long. The others are taken in full."""
        left, values, right = np.linalg.svd(self.matrix)
        lengths = -(left.T @ (residuals / self.row_scale)) / np.maximum(values, 1 / _SINGULAR)
        longest = _LEAP / abs(right).max(axis=1)
        step: Vector = right.T @ np.clip(lengths, -longest, longest)
        return step

    def dependency(self) -> Dependent:
        left, _, right = np.linalg.svd(self.matrix)
        rows, columns = (np.flatnonzero(abs(v) > 1e-7 * abs(v).max()).tolist() for v in (left[:, -1], right[-1]))
        return Dependent(rows, columns)


@np.errstate(all="raise", under="ignore")
def newton(system: System, x: Vector, scaling: Scaling, effort: Effort, target: Vector | float = 0.0) -> Vector:
    """Solve ``residuals(x) = target``."""
    search = _Search(system, x, scaling, target)
    try:
        return search.run(effort)
    except NUMERIC_FAULTS as fault:
        raise Diverged(search.x, fault) from None


class _Search:
    """A step is kept if the Newton step that would follow it is no longer.

    That does not depend on how the equations are scaled (Deuflhard's natural monotonicity test).
    """

    def __init__(self, system: System, x: Vector, scaling: Scaling, target: Vector | float) -> None:
        self.x = x
        self._system = system
        self._scaling = scaling
        self._target = target
        self._cause: Exception | None = None
        self._times_held = 0

    def run(self, effort: Effort) -> Vector:
        self._residuals = self._system.residuals(self.x) - self._target
        creeping = barred = shortened = leaps = 0
        for _ in range(effort.iterations):
            linear = Linearisation.of(self._system.jacobian(), self._scaling.at(self.x))
            step = linear.step(self._residuals)
            size = abs(step).max()
            if size < _NOISE and linear.singular:
                if abs(self._residuals / linear.row_scale).max() < _NOISE:
                    raise linear.dependency()
                break
            if leaps < effort.leaps and (abs(step) / self._scaling.largest_step).max() > _FLAT:
                leaps += 1
                if self._advance(linear, linear.bounded_step(self._residuals), effort.tries, on_trust=True):
                    continue
                break
            taken = self._advance(linear, step, 1 if size < _NOISE else effort.tries) if size >= _CONVERGED else 0.0
            if size < _NOISE:
                return self._polished(linear)
            if taken == 1 and not linear.singular and self._coast(linear, size):
                return self._polished(linear)
            creeping = creeping + 1 if taken * size < _CREEPING * min(size, 1.0) else 0
            shortened += taken < 1
            barred = barred + 1 if self._cause else 0
            if not taken or max(creeping, barred) > _STALLED or shortened > effort.shortened:
                break
        raise Diverged(self.x, self._cause)

    def _polished(self, linear: Linearisation) -> Vector:
        return self.x + linear.step(self._residuals) * linear.scale

    def _coast(self, linear: Linearisation, last_size: float) -> bool:
        """Step on with the same derivatives while they serve. True if that reaches the solution."""
        while True:
            step = linear.step(self._residuals)
            size = abs(step).max()
            if size < _CONVERGED:
                return True
            if size > _FAST * last_size:
                return False
            if not self._advance(linear, step, tries=1):
                self._system.residuals(self.x)  # the next derivatives are to be taken here
                return False
            last_size = size

    def _advance(self, linear: Linearisation, step: Vector, tries: int, on_trust: bool = False) -> float:
        """Take as much of the step as does good, and return that share."""
        share = self._largest_share(step, linear.scale)
        self._cause = None
        for _ in range(tries):
            trial = self.x + share * step * linear.scale
            try:
                residuals = self._system.residuals(trial) - self._target
                following = linear.step(residuals)
                if on_trust or following @ following <= (step @ step) * (1 + _NOISE):
                    self.x, self._residuals = trial, residuals
                    return share
            except NUMERIC_FAULTS as fault:
                self._cause = fault
            share /= _SHORTER
        return 0.0

    def _largest_share(self, step: Vector, scale: Vector) -> float:
        share = 1 / max(float((abs(step) / self._scaling.largest_step).max()), 1.0)
        change = step * scale
        reversing = self._scaling.flows & (self.x > _NOISE * scale) & (self.x + share * change < -_NOISE * scale)
        if self._times_held < _TIMES_HELD and reversing.any():
            self._times_held += 1
            return (1 - _FLOW_KEPT) * float((self.x[reversing] / -change[reversing]).min())
        return share
