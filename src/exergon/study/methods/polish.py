"""A local search from the best design: SLSQP on the continuous variables, and single moves of the others."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from exergon.arrays import Array
from exergon.study.layouts import Layouts
from exergon.study.methods.neighbourhood import Shares, neighbours
from exergon.study.methods.slsqp import Function, slsqp
from exergon.study.trials import Trial, Trials

_DIFFERENCE = 1e-6
"""For slopes, as a share of a variable's range."""
_KEEP_OFF = 1e-6
"""SLSQP closes in on a constraint from either side. Aiming this far inside makes its last designs feasible."""
_ROUNDING = 1e-9
"""Lets a start that is already closer to a physical limit count as inside it."""
_LEAST_SCALE = 1e-2
"""As a share of a function's own size, for one that hardly differs among the designs seen."""
_IMPOSSIBLE_COST, _IMPOSSIBLE_LIMIT = 1e3, -1.0
"""In scales. An impossible design looks far worse than any other, so the line search steps back from it."""
_TOLERANCE, _TOLERANCE_ON_A_FRONT = 1e-8, 1e-5
"""In scales. A front has many points, and none needs the last digits."""
_NO_GAIN = 1e-6
"""In scales. A round that gains less is the last."""
_RESTARTS = 4
"""Rounds in which only continuous variables moved. SLSQP can stall, and a fresh start clears its curvature."""
_POINTS_ON_A_FRONT = 11
"""With both ends, so that they are a tenth of the front apart."""


class _Spent(Exception):
    """The budget of solves is."""


class _Problem:
    """What SLSQP sees, as one vector function of the shares: the objective, then each limit that must stay positive.

    The objective, the constraints and the caps are each divided by a ``scale``: the size of a change that matters.
    """

    def __init__(self, trials: Trials, start: Trial, objective: int, caps: Mapping[int, float], limit: float) -> None:
        self._trials = trials
        self._objective = objective
        self._caps = caps
        self._limit = limit
        self.shares = Shares(trials.study, start.design)
        self.scale = self._scales_about(start)
        self._start_cost = start.reading.costs[objective] / self.scale[0]
        self._margin_floors = np.minimum(np.array(start.reading.margins) - _ROUNDING, _KEEP_OFF)
        self.limit_count = len(start.reading.excesses) + len(caps) + len(start.reading.margins)

    def _cost_and_excesses(self, trial: Trial) -> list[float]:
        costs = trial.reading.costs
        over_caps = [costs[objective] - cap for objective, cap in self._caps.items()]
        return [costs[self._objective], *trial.reading.excesses, *over_caps]

    def _scales_about(self, start: Trial) -> Array:
        """By the median of the designs seen, because costs grow without bound towards some limits."""
        seen = np.array([self._cost_and_excesses(trial) for trial in self._trials.all.values() if trial.solved])
        spread = np.median(abs(seen - self._cost_and_excesses(start)), axis=0)
        scales: Array = np.maximum(spread, _LEAST_SCALE * abs(seen).min(axis=0))
        scales[scales == 0] = 1.0
        return scales

    def _values_of(self, trial: Trial) -> Array:
        scaled = np.array(self._cost_and_excesses(trial)) / self.scale
        cost = scaled[0] - self._start_cost
        slacks = -scaled[1:] - _KEEP_OFF
        margins = np.array(trial.reading.margins) - self._margin_floors
        return np.concatenate([[cost], slacks, margins])

    def _solve(self, *points: Array) -> list[Array | None]:
        """All at once, for the sake of workers. None where the plant has no solution."""
        if len(self._trials.record) >= self._limit:
            raise _Spent
        trials = self._trials.evaluate_all([self.shares.design(point) for point in points], "polish")
        return [self._values_of(trial) if trial.solved else None for trial in trials]

    def values(self, point: Array) -> Array:
        (values,) = self._solve(point)
        if values is None:
            return np.array([_IMPOSSIBLE_COST] + [_IMPOSSIBLE_LIMIT] * self.limit_count)
        return values

    def slopes(self, point: Array) -> Array:
        """By forward differences; backward at an upper bound, or where the design ahead is impossible."""
        here = self.values(point)
        steps = np.diag(np.where(point + _DIFFERENCE <= 1, _DIFFERENCE, -_DIFFERENCE))
        ahead = self._solve(*(point + steps))
        slopes = np.zeros((len(here), len(point)))
        for i, (step, there) in enumerate(zip(steps, ahead, strict=True)):
            if there is None and 0 <= point[i] - step[i] <= 1:
                step = -step
                (there,) = self._solve(point + step)
            if there is not None:
                slopes[:, i] = (there - here) / step[i]
        return slopes


def _descend(
    trials: Trials, start: Trial, limit: float, objective: int = 0, caps: Mapping[int, float] | None = None
) -> float:
    """One run of SLSQP, with the other objectives below their ``caps``. Returns the objective's scale."""
    problem = _Problem(trials, start, objective, caps or {}, limit)
    if problem.shares.free:
        cost = Function(lambda point: problem.values(point)[0], lambda point: problem.slopes(point)[0])
        limits = Function(lambda point: problem.values(point)[1:], lambda point: problem.slopes(point)[1:])
        bounds = [(0.0, 1.0)] * len(problem.shares.free)
        tolerance = _TOLERANCE_ON_A_FRONT if caps else _TOLERANCE
        with suppress(_Spent):
            slsqp(cost, limits if problem.limit_count else None, problem.shares.start, bounds, tolerance)
    return float(problem.scale[0])


def polish(trials: Trials, limit: float) -> None:
    """Improve on ``trials.best``, until the record has ``limit`` rows. It starts afresh while that gains anything."""
    restarts = 0
    while restarts < _RESTARTS and len(trials.record) < limit:
        start = trials.best
        if start is None or not start.can_be_started_from:
            return
        scale = _descend(trials, start, limit)
        assert trials.best
        descended = trials.best
        trials.evaluate_all(list(neighbours(trials.study, descended.design)), "polish")
        gain = start.cost - trials.best.cost
        if trials.best.violation == start.violation and gain < _NO_GAIN * scale:
            return
        if trials.best is descended:
            restarts += 1


def polish_front(trials: Trials, limit: float) -> None:
    """Polish each end of the front; with two objectives, also points between, under a cap on the second.

    It is the front of the layout that ``trials.best`` has.
    """
    assert trials.best
    layouts = Layouts(trials.study)
    layout = layouts.of(trials.best.design)

    def feasible() -> list[Trial]:
        return [trial for trial in trials.all.values() if trial.is_feasible and layouts.of(trial.design) == layout]

    def best_in(objective: int) -> Trial:
        return min(feasible(), key=lambda trial: trial.reading.costs[objective])

    if not feasible():
        return
    count = len(trials.study.objectives)
    for objective in range(count):
        _descend(trials, best_in(objective), limit, objective)
    if count != 2:
        return
    first, second = 0, 1
    highest = best_in(first).reading.costs[second]
    lowest = best_in(second).reading.costs[second]
    for cap in np.linspace(highest, lowest, _POINTS_ON_A_FRONT)[1:-1].tolist():
        under_cap = [trial for trial in feasible() if trial.reading.costs[second] <= cap]
        start = min(under_cap, key=lambda trial: trial.cost)
        _descend(trials, start, limit, first, {second: cap})
