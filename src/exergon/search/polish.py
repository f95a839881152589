"""A local search by SLSQP from the best design, on variables scaled to 0–1."""

from __future__ import annotations

import warnings

import numpy as np
from numpy.typing import NDArray

from exergon.search.trials import Trial, Trials

Vector = NDArray[np.float64]

_STEP = 1e-6
_KEEP_OFF = 1e-6
"""SLSQP closes in on a constraint from either side. Aiming this far inside makes its last designs feasible."""
_RESTARTS = 4


class _Local:
    """The objective, then every margin that must stay positive, as one vector function."""

    def __init__(self, trials: Trials, start: Trial) -> None:
        self.trials = trials
        self.low = np.array([variable.low for variable in trials.study.variables])
        self.high = np.array([variable.high for variable in trials.study.variables])
        self.origin = np.array(start.design)
        self.start = (self.origin - self.low) / (self.high - self.low)
        # The lower half of the spread, because costs grow without bound towards some limits.
        seen = np.array([(t.cost, *t.excesses) for t in trials.all.values() if t.solved])
        spread = np.median(abs(seen - (start.cost, *start.excesses)), axis=0)
        self.scale = np.maximum(spread, 1e-2 * abs(seen).min(axis=0))
        self.scale[self.scale == 0] = 1.0
        self.cost = start.cost
        self.floors = np.minimum(np.array(start.margins) - 1e-9, _KEEP_OFF)

    def values(self, x: Vector) -> Vector | None:
        design = np.clip(self.origin + (x - self.start) * (self.high - self.low), self.low, self.high)
        for bound in (self.low, self.high):
            design = np.where(abs(design - bound) < 1e-10 * (self.high - self.low), bound, design)
        trial = self.trials.evaluate(design.tolist(), "polish")
        if not trial.solved:
            return None
        cost, *excesses = np.array([trial.cost - self.cost, *trial.excesses]) / self.scale
        return np.concatenate([[cost], -np.array(excesses) - _KEEP_OFF, np.array(trial.margins) - self.floors])

    def penalised(self, x: Vector) -> Vector:
        """An impossible design looks far worse than any other, so the line search steps back from it."""
        found = self.values(x)
        return np.array([1e3] + [-1.0] * (len(self.scale) - 1 + len(self.floors))) if found is None else found

    def slopes(self, x: Vector) -> Vector:
        here = self.penalised(x)
        slopes = np.zeros((len(here), len(x)))
        for i, direction in enumerate(np.eye(len(x))):
            for step in (step for step in (_STEP, -_STEP) if 0 <= x[i] + step <= 1):
                if (there := self.values(x + step * direction)) is not None:
                    slopes[:, i] = (there - here) / step
                    break
        return slopes


def polish(trials: Trials) -> None:
    """Improve on ``trials.best``. SLSQP is started afresh for as long as that gains anything."""
    from scipy.optimize import minimize

    for _ in range(_RESTARTS):
        start = trials.best
        if start is None or not start.solved or start.violation == np.inf:
            return
        local = _Local(trials, start)
        limits = {
            "type": "ineq",
            "fun": lambda x, f=local: f.penalised(x)[1:],
            "jac": lambda x, f=local: f.slopes(x)[1:],
        }
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            minimize(
                lambda x, f=local: f.penalised(x)[0],
                local.start,
                jac=lambda x, f=local: f.slopes(x)[0],
                method="SLSQP",
                bounds=[(0.0, 1.0)] * len(local.start),
                constraints=[limits] if len(local.penalised(local.start)) > 1 else [],
                options={"maxiter": 60, "ftol": 1e-8},
            )
        best = trials.best
        assert best is not None
        if best.violation == start.violation and start.cost - best.cost < 1e-6 * local.scale[0]:
            return
