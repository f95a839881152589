"""The step that the local models promise most from. Finding it solves no plant."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from exergon.arrays import Array
from exergon.study.methods.guided.fit import TINY
from exergon.study.methods.guided.local_models import LimitModels, LocalModels
from exergon.study.methods.slsqp import Function, quiet_about_bounds, slsqp

_DIFFERENCE = 1e-6
"""For slopes by forward differences, as a share of a variable's range."""
_ROUNDING = 1e-12
"""A slope that is smaller than this, beside its function, is noise."""
_SAFETY = 1e-6
"""A step aims this far inside a constraint, as a share of the variables' ranges, so that it ends up feasible."""
_CURVATURE_ALLOWANCE = 0.01
"""And further inside by this much of the square of its reach, which is how the models' error grows."""
_MARGIN_KEPT = 0.4
"""No physical margin is used up in one step, since a design beyond it has no solution to learn from."""
_SHORTFALL_WEIGHT = 1e4
"""Lifts the squares of small shortfalls above the optimiser's tolerance."""
_TOLERANCE = 1e-7
"""Of the gain, beside the most that the region could give."""

_OBJECTIVE, _LIMITS = 0, slice(1, None)
"""Their places in what the models predict."""


@dataclass(frozen=True)
class _Forecast:
    """What the models expect at one step, with the slopes there."""

    values: Array
    slopes: Array

    @property
    def steepness(self) -> Array:
        """The length of each function's gradient."""
        lengths: Array = np.maximum(np.linalg.norm(self.slopes, axis=1), _ROUNDING * abs(self.values) + TINY)
        return lengths


def _forecasts(models: LocalModels) -> Callable[[Array], _Forecast]:
    """SLSQP asks for values and slopes one by one, at the same step."""

    @lru_cache(maxsize=4)
    def forecast(step: tuple[float, ...]) -> _Forecast:
        here_and_beside = np.array(step) + _DIFFERENCE * np.eye(len(step) + 1, len(step), -1)
        predicted = models.predicted(here_and_beside)
        here, beside = predicted[0], predicted[1:]
        return _Forecast(here, (beside - here).T / _DIFFERENCE)

    return lambda step: forecast(tuple(step))


def _floors(limits: LimitModels, steepness: Array, reach: float) -> Array:
    """What a step must leave of each limit. Of one that holds, no more is asked than there is now."""
    constraint_floors = steepness[: limits.constraint_count] * (_SAFETY + _CURVATURE_ALLOWANCE * reach**2)
    margin_floors = _MARGIN_KEPT * limits.margins(limits.now)
    floors = np.concatenate([constraint_floors, margin_floors])
    return np.where(limits.now > 0, np.minimum(floors, limits.now), floors)


def best_step(models: LocalModels, low: Array, high: Array) -> Array:
    """Between ``low`` and ``high``. A constraint that is broken is first mended, as far as the region allows."""
    from scipy.optimize import minimize

    forecast = _forecasts(models)
    bounds = list(zip(low, high, strict=True))
    reach = float((high - low).max())
    start = np.zeros(len(low))
    at_centre = forecast(start)
    steepness = at_centre.steepness[_LIMITS]
    floors = _floors(models.limits, steepness, reach)

    def room(step: Array) -> Array:
        """About how far the step is from each floor, in shares of the variables' ranges."""
        return (forecast(step).values[_LIMITS] - floors) / steepness

    def shortfall(step: Array) -> Array:
        return np.minimum(room(step), 0.0)

    if (room(start) < 0).any():
        with quiet_about_bounds():
            start = minimize(lambda step: _SHORTFALL_WEIGHT * (shortfall(step) ** 2).sum(), start, bounds=bounds).x
        floors = floors + steepness * shortfall(start)

    most_gain = max(float(at_centre.steepness[_OBJECTIVE]) * reach, _ROUNDING)
    objective = Function(
        value=lambda step: forecast(step).values[_OBJECTIVE] / most_gain,
        slopes=lambda step: forecast(step).slopes[_OBJECTIVE] / most_gain,
    )
    limits = Function(value=room, slopes=lambda step: forecast(step).slopes[_LIMITS] / steepness[:, None])
    step = slsqp(objective, limits if len(floors) else None, start, bounds, _TOLERANCE)
    return np.clip(step, low, high) if np.isfinite(step).all() else start
