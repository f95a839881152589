"""A local search from the best design: SLSQP on the continuous variables, and single moves of the others."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from exergon.study.description import Design, Study, Value, Variable
from exergon.study.trials import Trial, Trials

Vector = NDArray[np.float64]
_STEP = 1e-6
_KEEP_OFF = 1e-6
"""SLSQP closes in on a constraint from either side. Aiming this far inside makes its last designs feasible."""
_RESTARTS = 4


class _Spent(Exception):
    pass


class Shares:
    """The continuous variables as shares of their ranges, about one design whose other values stay."""

    def __init__(self, study: Study, design: Design) -> None:
        self._study, self._design = study, design
        self.free = [i for i, variable in enumerate(study.variables) if variable.is_continuous]
        self.start = self.of(design)

    def of(self, design: Design) -> Vector:
        return np.array([self._study.variables[i].share(design[i]) for i in self.free])

    def design(self, x: Vector) -> Design:
        values = list(self._design)
        for i, share, start in zip(self.free, x.tolist(), self.start.tolist(), strict=True):
            values[i] = values[i] if share == start else self._study.variables[i].at(share)
        return tuple(values)

    def matches(self, design: Design) -> bool:
        return all(i in self.free or value == design[i] for i, value in enumerate(self._design))


class _Local:
    """One objective, then every margin that must stay positive, as one vector function."""

    def __init__(self, trials: Trials, start: Trial, objective: int, caps: Mapping[int, float], limit: float) -> None:
        self._trials, self._objective, self._caps, self._limit = trials, objective, caps, limit
        self.shares = Shares(trials.study, start.design)
        # The lower half of the spread, because costs grow without bound towards some limits.
        seen = np.array([self._judged(trial) for trial in trials.all.values() if trial.solved])
        spread = np.median(abs(seen - self._judged(start)), axis=0)
        self.scale = np.maximum(spread, 1e-2 * abs(seen).min(axis=0))
        self.scale[self.scale == 0] = 1.0
        self._cost = start.reading.costs[objective]
        self._floors = np.minimum(np.array(start.reading.margins) - 1e-9, _KEEP_OFF)

    def _judged(self, trial: Trial) -> list[float]:
        costs = trial.reading.costs
        return [costs[self._objective], *trial.reading.excesses, *(costs[i] - cap for i, cap in self._caps.items())]

    def values(self, *points: Vector) -> list[Vector | None]:
        if len(self._trials.record) >= self._limit:
            raise _Spent
        found: list[Vector | None] = []
        for trial in self._trials.evaluate_all([self.shares.design(x) for x in points], "polish"):
            if not trial.solved:
                found.append(None)
                continue
            cost, *excesses = np.array(self._judged(trial)) / self.scale
            margins = np.array(trial.reading.margins) - self._floors
            found.append(
                np.concatenate([[cost - self._cost / self.scale[0]], -np.array(excesses) - _KEEP_OFF, margins])
            )
        return found

    def penalised(self, x: Vector) -> Vector:
        """An impossible design looks far worse than any other, so the line search steps back from it."""
        (found,) = self.values(x)
        return np.array([1e3] + [-1.0] * (len(self.scale) - 1 + len(self._floors))) if found is None else found

    def slopes(self, x: Vector) -> Vector:
        here, steps = self.penalised(x), np.diag(np.where(x + _STEP <= 1, _STEP, -_STEP))
        slopes = np.zeros((len(here), len(x)))
        for i, (step, there) in enumerate(zip(steps, self.values(*(x + steps)), strict=True)):
            if there is None and 0 <= x[i] - step[i] <= 1:
                step, (there,) = -step, self.values(x - step)
            if there is not None:
                slopes[:, i] = (there - here) / step[i]
        return slopes


def descend(
    trials: Trials, start: Trial, limit: float, objective: int = 0, caps: Mapping[int, float] | None = None
) -> float:
    """One run of SLSQP, with the other objectives below their ``caps``. Returns the size of a change that matters."""
    from scipy.optimize import minimize

    local = _Local(trials, start, objective, caps or {}, limit)
    limits = {"type": "ineq", "fun": lambda x: local.penalised(x)[1:], "jac": lambda x: local.slopes(x)[1:]}
    with warnings.catch_warnings(), suppress(_Spent):
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        if local.shares.free:
            minimize(
                lambda x: local.penalised(x)[0],
                local.shares.start,
                jac=lambda x: local.slopes(x)[0],
                method="SLSQP",
                bounds=[(0.0, 1.0)] * len(local.shares.free),
                constraints=[limits] if len(local.penalised(local.shares.start)) > 1 else [],
                options={"maxiter": 60, "ftol": 1e-5 if caps else 1e-8},
            )
    return float(local.scale[0])


def _beside(variable: Variable, value: Value) -> list[Value]:
    if not variable.is_numeric:
        return [other for other in variable.values if other != value]
    if variable.integer:
        return [other for other in (float(value) - 1, float(value) + 1) if variable.allows(other)]
    ranked = sorted(variable.values)
    return [other for other in ranked[max(ranked.index(value) - 1, 0) :][:3] if other != value] if ranked else []


def neighbours(study: Study, design: Design) -> Iterator[Design]:
    """The designs one step away in one variable that is not continuous."""
    for i, variable in enumerate(study.variables):
        yield from ((*design[:i], value, *design[i + 1 :]) for value in _beside(variable, design[i]))


def polish(trials: Trials, limit: float) -> None:
    """Improve on ``trials.best``, until the record has ``limit`` rows. It starts afresh while that gains anything."""
    restarts = 0
    while restarts < _RESTARTS and len(trials.record) < limit:
        start = trials.best
        if start is None or not start.solved or start.violation == math.inf:
            return
        scale = descend(trials, start, limit)
        assert trials.best
        reached = trials.best
        trials.evaluate_all(list(neighbours(trials.study, reached.design)), "polish")
        if trials.best.violation == start.violation and start.cost - trials.best.cost < 1e-6 * scale:
            return
        restarts += trials.best is reached
