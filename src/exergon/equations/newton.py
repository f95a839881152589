"""Newton's method on one block, with bounded and damped steps.

A step is kept if the Newton step that would follow it, with the same derivatives, is no longer. That does not depend
on how the equations are scaled (Deuflhard's natural monotonicity test). The size of a step is its largest entry, in
units of each unknown's scale.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from exergon.equations.linearisation import Linearisation, Scaling, Vector
from exergon.rows import NUMERIC_FAULTS

_CONVERGED = 1e-9
"""A step this small is the last."""
_NOISE = 1e-6
"""Functions that iterate are noisy. A step this small that no longer shrinks has reached that noise."""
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
    """What a search may spend before it gives up."""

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


@np.errstate(all="raise", under="ignore")
def newton(system: System, x: Vector, scaling: Scaling, effort: Effort, target: Vector | float = 0.0) -> Vector:
    """Solve ``residuals(x) = target``. Raises :class:`Diverged` or :class:`Dependent`."""
    search = _Search(system, x, scaling, effort, target)
    try:
        return search.run()
    except NUMERIC_FAULTS as fault:
        raise Diverged(search.x, fault) from None


@dataclass
class _Setbacks:
    """Counts the steps that went badly, to end a hopeless search early."""

    shortened: int = 0
    creeping_in_a_row: int = 0
    barred_in_a_row: int = 0

    def count(self, size: float, share_taken: float, barred: bool) -> None:
        if share_taken < 1:
            self.shortened += 1
        creeping = share_taken * size < _CREEPING * min(size, 1.0)
        self.creeping_in_a_row = self.creeping_in_a_row + 1 if creeping else 0
        self.barred_in_a_row = self.barred_in_a_row + 1 if barred else 0

    def exceed(self, effort: Effort) -> bool:
        stalled = max(self.creeping_in_a_row, self.barred_in_a_row) > _STALLED
        return stalled or self.shortened > effort.shortened


class _Search:
    """The point ``x`` that a search has come to, and the residuals there."""

    def __init__(self, system: System, x: Vector, scaling: Scaling, effort: Effort, target: Vector | float) -> None:
        self.x = x
        self._system = system
        self._scaling = scaling
        self._effort = effort
        self._target = target
        self._barrier: Exception | None = None
        """The fault of a function that the last step ran into."""
        self._times_held = 0

    def run(self) -> Vector:
        effort, setbacks = self._effort, _Setbacks()
        leaps_left = effort.leaps
        self._residuals = self._residuals_at(self.x)
        for _ in range(effort.iterations):
            linear = Linearisation.of(self._system.jacobian(), self._scaling.at(self.x))
            step = linear.step(self._residuals)
            size = abs(step).max()
            if size < _NOISE:
                return self._finish(linear, step, size)

            if leaps_left and self._scaling.excess(step) > _FLAT:
                leaps_left -= 1
                leap = linear.bounded_step(self._residuals, _LEAP)
                if not self._advance(linear, leap, effort.tries, on_trust=True):
                    break
                continue

            share_taken = self._advance(linear, step, effort.tries)
            if share_taken == 1 and not linear.singular and self._coast(linear, size):
                return self._polished(linear)
            setbacks.count(size, share_taken, barred=self._barrier is not None)
            if not share_taken or setbacks.exceed(effort):
                break
        raise Diverged(self.x, self._barrier)

    def _residuals_at(self, x: Vector) -> Vector:
        return self._system.residuals(x) - self._target

    def _finish(self, linear: Linearisation, step: Vector, size: float) -> Vector:
        """The steps have all but ended. That is the solution, unless the equations are dependent."""
        if linear.singular:
            if abs(self._residuals / linear.row_scale).max() < _NOISE:
                raise linear.dependency()  # this is one solution of many
            raise Diverged(self.x, self._barrier)
        if size >= _CONVERGED:
            self._advance(linear, step, tries=1)
        return self._polished(linear)

    def _polished(self, linear: Linearisation) -> Vector:
        """After one more step, which is too small to need a check."""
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
        self._barrier = None
        for _ in range(tries):
            trial = self.x + share * step * linear.scale
            try:
                residuals = self._residuals_at(trial)
                following = linear.step(residuals)
                if on_trust or _is_no_longer(following, step):
                    self.x = trial
                    self._residuals = residuals
                    return share
            except NUMERIC_FAULTS as fault:
                self._barrier = fault
            share /= _SHORTER
        return 0.0

    def _largest_share(self, step: Vector, scale: Vector) -> float:
        """That keeps the step within its bounds and, the first few times, the flows from turning round."""
        share = 1 / max(self._scaling.excess(step), 1.0)
        if self._times_held == _TIMES_HELD:
            return share
        change = step * scale
        noise = _NOISE * scale
        reversing = self._scaling.flows & (self.x > noise) & (self.x + share * change < -noise)
        if not reversing.any():
            return share
        self._times_held += 1
        share_to_zero = float((self.x[reversing] / -change[reversing]).min())
        return (1 - _FLOW_KEPT) * share_to_zero


def _is_no_longer(following: Vector, step: Vector) -> bool:
    return bool(following @ following <= (step @ step) * (1 + _NOISE))
