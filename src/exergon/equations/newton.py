"""Newton's method on one block, with bounded and damped steps.

A step is kept if the Newton step that would follow it, with the same derivatives, is no longer. That does not depend
on how the equations are scaled (Deuflhard's natural monotonicity test). The size of a step is its largest entry, in
units of each unknown's scale.

This is the method as one row follows it. ``points`` does the arithmetic, for all the rows that ask for the same.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from exergon.arrays import Array
from exergon.equations.linearisation import Dependent
from exergon.equations.lockstep import Task
from exergon.equations.points import NOISE, Points, Slope, Start, Tried, Try

_CONVERGED = 1e-9
_NEARLY_CONVERGED, _NEGLIGIBLE = 1e-7, 1e-11
"""A step as small as the first is the last too, if they shrink so fast that the next would be below the second."""
_FAST = 0.005
"""While each step is this share of the last or less, the derivatives are kept."""
_FAST_AT_THE_END = 0.1
"""The same where so little is left that new ones could not save a step."""
_SHORTER = 3.0
"""What a step that fails is divided by."""
_CREEPING = 0.02
"""The share of a step that counts as no progress."""
_STALLED = 1
"""More steps than this in a row end the search, if they make no progress or run into the edge of a domain."""
_FLAT = 8.0
"""A step that is this many times its bound shows that the equations are nearly flat in some direction."""
_TIMES_HELD = 2
"""After that the flow is let through zero: the design may well need that, and is then refused for it."""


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
    enough: float = _CONVERGED
    """A step this small is the last."""


FROM_AFAR = Effort(iterations=20, tries=5, shortened=10, leaps=4)
FROM_NEARBY = Effort(iterations=12, tries=2, shortened=2, leaps=0)
"""In a continuation, a shorter stride is the better remedy."""
ON_THE_WAY = replace(FROM_NEARBY, enough=3e-4)
"""For a stride that ends short of the goal. Its solution is only the start of the next."""


class Diverged(Exception):
    """The search ended at ``point``. If the fault of a function barred its last step, that was at ``barrier``."""

    def __init__(self, point: Array, barrier: Array | None = None) -> None:
        self.point = point
        self.barrier = barrier


Failure = Diverged | Dependent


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


class Search:
    """That of one ``row``. Its methods are tasks, for ``in_lockstep``."""

    __slots__ = ("_barred", "_effort", "_points", "_row", "_size", "_times_held")

    def __init__(self, points: Points, row: int, effort: Effort) -> None:
        self._points = points
        self._row = row
        self._effort = effort
        self._size = math.inf
        """Of Newton's next step."""
        self._barred = False
        """The last step ran into the fault of a function."""
        self._times_held = 0

    def run(self, start: Start | None = None) -> Task[Failure | None]:
        """From where the row's point is, unless it has another ``start``. None means that it has the solution."""
        points, effort, setbacks = self._points, self._effort, _Setbacks()
        leaps_left = effort.leaps
        if not (yield points.begin, start):
            return Diverged(points.point(self._row), barrier=points.point(self._row))
        for _ in range(effort.iterations):
            slope: Slope = yield points.linearise, None
            size = self._size = slope.size
            if not math.isfinite(size):
                break
            if size < NOISE:
                return (yield from self._finish(slope))
            if size < effort.enough and not slope.singular:
                return None

            if leaps_left and slope.excess > _FLAT:
                leaps_left -= 1
                excess = yield points.leap, None
                if not (yield from self._advance(excess, effort.tries, on_trust=True)):
                    break
                continue

            share_taken = yield from self._advance(slope.excess, effort.tries)
            if share_taken == 1 and not slope.singular and (yield from self._coast(size)):
                return None
            setbacks.count(size, share_taken, self._barred)
            if not share_taken or setbacks.exceed(effort):
                break
        return self._diverged()

    def _diverged(self) -> Diverged:
        points, row = self._points, self._row
        return Diverged(points.point(row), points.barrier(row) if self._barred else None)

    def _finish(self, slope: Slope) -> Task[Failure | None]:
        """The steps have all but ended. That is the solution, unless the equations are dependent."""
        if slope.singular:
            is_one_solution_of_many = self._points.misfit(self._row) < NOISE
            return self._points.linear.dependency(self._row) if is_one_solution_of_many else self._diverged()
        if slope.size >= _CONVERGED:
            yield from self._advance(slope.excess, tries=1)
        return None

    def _coast(self, last_size: float) -> Task[bool]:
        """Step on with the same derivatives while they serve. True if that reaches the solution."""
        while True:
            size = self._size
            if size < self._effort.enough or (size < _NEARLY_CONVERGED and size * size < _NEGLIGIBLE * last_size):
                return True
            fast = _FAST if size > NOISE else _FAST_AT_THE_END
            if size > fast * min(last_size, 1.0) or not (yield from self._advance(excess=0.0, tries=1)):
                return False
            last_size = size

    def _advance(self, excess: float, tries: int, on_trust: bool = False) -> Task[float]:
        """Take as much of the step as does good, and return that share. It is ``excess`` times its bound."""
        share = 1 / max(excess, 1.0)
        holds_flows = self._times_held < _TIMES_HELD
        self._barred = False
        for _ in range(tries):
            tried: Tried = yield self._points.attempt, Try(share, holds_flows, on_trust)
            if tried.share < share:
                self._times_held += 1
            if tried.kept:
                self._size = tried.following
                return tried.share
            self._barred = self._barred or not math.isfinite(tried.following)
            share = tried.share / _SHORTER
            holds_flows = False
        return 0.0
