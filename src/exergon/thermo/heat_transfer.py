"""Temperature differences along a counter-flow heat exchanger.

Between two changes of phase the difference is smooth. It is followed there by quartics through five points each,
which are halved until they fit. The pinch is then within 0.001 K and UA within 0.02 %, for a pinch of 0.5 K or more.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise

import numpy as np

from exergon.arrays import Array

_SMALLEST_DIFFERENCE = 1e-6
"""K. Property routines cannot tell closer temperatures apart."""
_SLICES = 512
"""Of each stretch. They are read off the quartics, and cost no properties."""
_NARROWEST = 8
"""The slices of a quartic that is not halved again, so that a corner which nobody declared costs a bounded effort."""
_FIT = 5e-4
"""The roughness that a quartic may have, as a share of the temperature difference. Its error is far smaller."""
_CLOSEST_FIT = 0.3
"""K. A smaller difference is followed no more closely than this one."""
_BESIDE = 1e-3
"""Of the heat. A change of phase that is so close to a place counts as at it."""
_NEVER_ZERO = 1e-300
"""Added to x in ln(1 + x) / x, which then comes to 1 and not to 0 / 0."""
_MOST_ITERATIONS = 30
_SETTLED = 1e-6
"""Newton's last step in the logarithm of the pinch. The next would be its square."""


def log_mean(one_end: float, other_end: float) -> float:
    """(a − b) / ln(a / b) of two positive temperature differences in K, written so that they may be equal."""
    excess = one_end / other_end - 1
    return other_end * (excess / math.log1p(excess) if excess else 1.0)


@dataclass(frozen=True)
class Profile:
    """One side's temperature in K along an exchanger, by the share of the heat passed since the cold end.

    ``kinks`` are the shares at which boiling or condensing starts or ends.
    """

    temperature: Callable[[float], float]
    kinks: Sequence[float] = ()


@dataclass(frozen=True)
class Place:
    """A point ``along`` the stretch from ``start`` to ``end``. It moves with the changes of phase that bound it."""

    start: float
    end: float
    along: float

    def difference(self, hot: Profile, cold: Profile) -> float:
        """For profiles close to those in which the place was found."""
        edges = _edges(hot, cold)
        start = min(edges, key=lambda edge: abs(edge - self.start))
        end = min(edges, key=lambda edge: abs(edge - self.end))
        share = (1 - self.along) * start + self.along * end
        # A saturated end that is moved leaves a change of phase just beside it, which may take over.
        shares = {share, *(edge for edge in edges if abs(edge - share) < _BESIDE)}
        return min(hot.temperature(each) - cold.temperature(each) for each in shares)


@dataclass(frozen=True)
class _Slices:
    """Each slice's share of the heat, and the K by which the difference exceeds the pinch at its two ends."""

    shares: Array
    left: Array
    right: Array

    def mean(self, pinch: float) -> float:
        """The mean difference if the two sides were moved to this pinch: 1 / ∫ dq / ΔT, with a log mean a slice."""
        at_left = self.left + pinch
        growth = (self.right - self.left) / at_left + _NEVER_ZERO
        return 1 / float((self.shares / at_left) @ (np.log1p(growth) / growth))

    def slope(self, pinch: float, mean: float) -> float:
        """d mean / d ln pinch = pinch · mean² · ∫ dq / ΔT²"""
        squares = (self.left + pinch) * (self.right + pinch)
        return pinch * mean**2 * float(self.shares @ (1 / squares))


class Differences:
    """The hot less the cold side's temperature, from end to end. ``pinch`` is its least, at ``pinch_place``."""

    def __init__(self, hot: Profile, cold: Profile) -> None:
        def difference(share: float) -> float:
            return hot.temperature(share) - cold.temperature(share)

        self._edges = _edges(hot, cold)
        at_edge = {edge: difference(edge) for edge in self._edges}
        self._stretches: list[Array] = []
        """The differences at the ends of the slices, between each two edges."""
        candidates: list[tuple[float, Place]] = []
        for start, end in pairwise(self._edges):
            known = at_edge[start], difference((start + end) / 2), at_edge[end]
            traced = _trace(difference, start, end, known, _SLICES)
            self._stretches.append(traced)
            candidates.append((at_edge[start], Place(start, end, along=0.0)))
            candidates.append((at_edge[end], Place(start, end, along=1.0)))
            if (along := _lowest_dip(traced)) is not None:
                candidates.append((difference(start + along * (end - start)), Place(start, end, along)))
        self.pinch, self.pinch_place = min(candidates, key=lambda candidate: candidate[0])

    @cached_property
    def _slices(self) -> _Slices:
        above_pinch = np.array(self._stretches)
        above_pinch -= above_pinch.min()
        shares = np.repeat(np.diff(self._edges) / _SLICES, _SLICES)
        return _Slices(shares, left=above_pinch[:, :-1].ravel(), right=above_pinch[:, 1:].ravel())

    @cached_property
    def mean(self) -> float:
        """The heat over UA, K. Where the temperatures cross it goes on falling, so that a solver finds its way back."""
        crossed = min(self.pinch - _SMALLEST_DIFFERENCE, 0.0)
        return self._slices.mean(max(self.pinch, _SMALLEST_DIFFERENCE)) + crossed

    def pinch_for(self, mean: float) -> float:
        """The pinch at which profiles of these shapes would have this mean difference, K.

        ``pinch = pinch_for(heat / UA)`` says the same as ``heat = UA · mean``. But it stays nearly linear as a large
        exchanger's pinch vanishes, and it cannot hold with a temperature cross unless the heat is negative.
        """
        if mean <= _SMALLEST_DIFFERENCE:
            return mean
        # Newton's method on the logarithm of the pinch. The exchanger's own is close once a solve has nearly ended.
        pinch = self.pinch if _SMALLEST_DIFFERENCE < self.pinch < mean else mean
        for _ in range(_MOST_ITERATIONS):
            found = self._slices.mean(pinch)
            newton_step = (mean - found) / self._slices.slope(pinch, found)
            step = min(newton_step, math.log(mean / pinch))  # No pinch is wider than the mean.
            if step < 0 and pinch == _SMALLEST_DIFFERENCE:
                break
            pinch = max(pinch * math.exp(step), _SMALLEST_DIFFERENCE)
            if abs(step) < _SETTLED:
                break
        return pinch


def _edges(hot: Profile, cold: Profile) -> list[float]:
    """The shares of the heat at both ends and at each change of phase."""
    return sorted({0.0, 1.0, *hot.kinks, *cold.kinks})


@cache
def _quartic(slices: int) -> Array:
    """The matrix that takes five evenly spaced values to the quartic through them, at the ends of each slice."""
    known = np.vander(np.linspace(-1, 1, 5), 5)
    wanted = np.vander(np.linspace(-1, 1, slices + 1), 5)
    return np.asarray(wanted @ np.linalg.inv(known), dtype=np.float64)


def _trace(
    function: Callable[[float], float], start: float, end: float, known: tuple[float, float, float], slices: int
) -> Array:
    """A smooth function at the ends of equal slices. It is ``known`` at the start, in the middle and at the end.

    Below, a to e are its values at five evenly spaced points.
    """
    quarter = (end - start) / 4
    a, c, e = known
    b = function(start + quarter)
    d = function(end - quarter)
    coarse: Array = _quartic(slices) @ np.array((a, b, c, d, e))
    # The fourth difference measures the highest term. The third guards against its being zero by chance.
    fourth_difference = a - 4 * b + 6 * c - 4 * d + e
    third_difference = a - 2 * b + 2 * d - e
    roughness = math.hypot(fourth_difference / 24, third_difference / 120)
    smallest = min(abs(a), abs(b), abs(c), abs(d), abs(e))
    misfit = roughness / (_FIT * max(smallest, _CLOSEST_FIT))
    if misfit <= 1 or slices <= _NARROWEST:
        return coarse
    middle = (start + end) / 2
    left = _trace(function, start, middle, (a, b, c), slices // 2)
    right = _trace(function, middle, end, (c, d, e), slices // 2)
    # The halves take over gradually: a jump, however small, could leave an equation with no root.
    weight = min(misfit - 1, 1.0)
    fine: Array = np.concatenate((left[:-1], right))
    return coarse + weight * (fine - coarse)


def _lowest_dip(values: Array) -> float | None:
    """How far along the lowest minimum between the ends lies, from 0 to 1; None if there is none."""
    rises = values[1:] - values[:-1]
    falling = rises < 0
    dips = (falling[:-1] > falling[1:]).nonzero()[0]  # each slice that falls, before one that does not
    if not len(dips):
        return None
    dip = int(dips[values[dips + 1].argmin()])
    # The vertex of the parabola through that slice and the next, counted in slices.
    vertex = dip + 0.5 + rises[dip] / (rises[dip] - rises[dip + 1])
    return float(vertex) / len(rises)
