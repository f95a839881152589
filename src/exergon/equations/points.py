"""The points that a block's searches have come to, one for each row, and the arithmetic of their steps.

The methods that take ``rows`` and what each one ``asked`` are services, for ``in_lockstep``.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from exergon.arrays import Array
from exergon.equations.linearisation import Linearisations, Scaling
from exergon.equations.lockstep import Service
from exergon.equations.matrices import ALL, Chosen
from exergon.equations.residuals import Trial

NOISE = 1e-6
"""Functions that iterate are noisy. A step this small that no longer shrinks has reached that noise."""
_NO_STEP = 1e-10
"""A last step this small is left out. The fluids then still remember their states at the solution."""
_LEAP = 0.25
"""How far a leap goes in each direction, at most."""
_FLOW_KEPT = 0.2
"""A step leaves a flow this share of itself, at least, because balances have stray roots with negative flows."""


class Start(NamedTuple):
    point: Array
    target: Array
    """What the residuals are to become."""


class Slope(NamedTuple):
    """Of Newton's step with new derivatives. Its ``size`` is not finite if they could not be worked out."""

    size: float
    excess: float
    """How many times its bound it is."""
    singular: bool


class Try(NamedTuple):
    """A ``share`` of the step."""

    share: float
    holds_flows: bool
    """Take less, if a flow would turn round."""
    on_trust: bool
    """Keep it even if it does no good."""


class Tried(NamedTuple):
    share: float
    kept: bool
    following: float
    """The size of the step that would follow. It is not finite if a function had a fault."""


class Points:
    """They begin at the ``starts``, which have a row for each design and a column for each unknown."""

    def __init__(self, trial: Trial, scaling: Scaling, starts: Array) -> None:
        self._trial = trial
        self._scaling = scaling
        self._count = len(starts)
        self._points = np.array(starts, order="C")
        self._targets = np.zeros(starts.shape)
        self._residuals = np.empty(starts.shape)
        self._steps = np.empty(starts.shape)
        self._barriers = np.empty(starts.shape)
        self.linear = Linearisations(trial.layout.pattern, self._count)

    @property
    def services(self) -> list[Service]:
        """An attempt comes last, so that every row that is still searching takes part in it."""
        return [self.begin, self.linearise, self.leap, self.attempt]

    def _chosen(self, rows: list[int]) -> Chosen:
        return ALL if len(rows) == self._count else np.array(rows)

    def begin(self, rows: list[int], asked: list[Start | None]) -> list[bool]:
        """Whether the residuals can be worked out there."""
        for row, start in zip(rows, asked, strict=True):
            if start is not None:
                self._points[row], self._targets[row] = start
        chosen = self._chosen(rows)
        residuals = self._residuals[chosen] = self._trial.residuals(rows, self._points[chosen]) - self._targets[chosen]
        defined: list[bool] = np.isfinite(residuals.sum(axis=1)).tolist()
        return defined

    def linearise(self, rows: list[int], asked: list[None]) -> list[Slope]:
        chosen = self._chosen(rows)
        points = self._points[chosen]
        singular = self.linear.update(chosen, self._trial.jacobians(rows, points), self._scaling.at(points))
        steps = self._steps[chosen] = self.linear.steps(chosen, self._residuals[chosen])
        sizes = abs(steps).max(axis=1)
        return list(map(Slope, sizes.tolist(), self._scaling.excess(steps).tolist(), singular.tolist()))

    def leap(self, rows: list[int], asked: list[None]) -> list[float]:
        """Puts a leap in the place of each step, and gives how many times its bound that is."""
        chosen = self._chosen(rows)
        steps = self._steps[chosen] = self.linear.bounded_steps(chosen, self._residuals[chosen], _LEAP)
        excess: list[float] = self._scaling.excess(steps).tolist()
        return excess

    def attempt(self, rows: list[int], asked: list[Try]) -> list[Tried]:
        """A row whose step is kept moves on, and its next step is the one that follows."""
        chosen = self._chosen(rows)
        shares, holds_flows, on_trust = np.array(list(zip(*asked, strict=True)))
        points, steps, scale = self._points[chosen], self._steps[chosen], self.linear.scale[chosen]
        changes = steps * scale
        trials = points + shares[:, None] * changes
        reversing = (trials < 0) & self._scaling.flows
        if reversing.any():
            noise = NOISE * scale
            reversing &= (points > noise) & (trials < -noise) & (holds_flows[:, None] > 0)
            shares_to_zero = np.where(reversing, points / -changes, np.inf).min(axis=1)
            shares = np.minimum(shares, (1 - _FLOW_KEPT) * shares_to_zero)
            trials = points + shares[:, None] * changes

        residuals = self._trial.residuals(rows, trials) - self._targets[chosen]
        following = self.linear.steps(chosen, residuals)
        lengths = np.vecdot(following, following)
        kept = lengths < np.where(on_trust, np.inf, np.vecdot(steps, steps) * (1 + NOISE))
        if kept.all():
            self._move(chosen, trials, residuals, following)
        else:
            indices, barred = np.array(rows), ~np.isfinite(lengths)
            self._move(indices[kept], trials[kept], residuals[kept], following[kept])
            self._barriers[indices[barred]] = trials[barred]
        return list(map(Tried, shares.tolist(), kept.tolist(), abs(following).max(axis=1).tolist()))

    def _move(self, rows: Chosen, points: Array, residuals: Array, steps: Array) -> None:
        self._points[rows] = points
        self._residuals[rows] = residuals
        self._steps[rows] = steps

    def solutions(self, rows: Chosen | int = ALL) -> Array:
        """Of searches that have ended well: after one more step, which is too small to need a check."""
        steps = self._steps[rows]
        matters = abs(steps).max(axis=-1, keepdims=True) > _NO_STEP
        solutions: Array = self._points[rows] + matters * steps * self.linear.scale[rows]
        return solutions

    def point(self, row: int) -> Array:
        return np.array(self._points[row])

    def barrier(self, row: int) -> Array:
        """The last point that it tried at which a function had a fault."""
        return np.array(self._barriers[row])

    def residuals(self, row: int) -> Array:
        return np.array(self._residuals[row])

    def misfit(self, row: int) -> float:
        """The largest scaled residual."""
        return float(abs(self._residuals[row] / self.linear.row_scale[row]).max())
