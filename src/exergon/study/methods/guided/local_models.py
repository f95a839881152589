"""Models of a plant near one design, component by component, fitted to the designs solved so far.

The objective is taken apart into each component's capital cost and the cost of its destruction. Each of those is
positive and goes much like a power of the variables, so its logarithm is nearly linear. The sum of the parts then
has the curvature of the whole, which a model of the objective alone would need many more solves to learn.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from exergon.arrays import Array
from exergon.study.readings import Part
from exergon.study.trials import Trial

_NOTICEABLE = 1e-4
_OWN_CURVATURE = 4.0
"""The variance of a function's higher terms in one variable, beside that of its terms in several."""
_POWER_OF_MARGINS = 0.3
_MARGIN_KEPT = 0.4


def _nearness(steps: Array) -> Array:
    """The weight of each design in a fit."""
    weights: Array = 1 / np.maximum(np.linalg.norm(steps, axis=1), 0.02) ** 2
    return weights


class Fit:
    """Several functions of the step from the centre, each zero there, through the points seen: a Gaussian process.

    Its kernel is a polynomial whose higher terms are expected in the variables that move a function most.
    ``hints`` are further things, points × hints, that the functions may be linear in.
    """

    def __init__(self, steps: Array, changes: Array, hints: Array | None = None) -> None:
        self._steps, self._hints = steps, hints
        weights = _nearness(steps)[:, None]
        slopes = abs(np.linalg.lstsq(steps * weights, changes * weights, rcond=1e-6)[0].T)
        self._sizes = np.maximum(np.linalg.norm(slopes, axis=1), 1e-300)
        self._relevance = slopes / self._sizes[:, None] + 0.02
        covariance = self._kernel(steps, hints)
        beyond = (self._relevance @ steps.T**2) ** 2 + 1e-7
        covariance += beyond[:, :, None] ** 2 * np.eye(len(steps))
        self._weights = np.linalg.solve(covariance, changes.T[:, :, None])[:, :, 0]

    def _kernel(self, steps: Array, hints: Array | None) -> Array:
        """Functions × these steps × the points seen."""
        products = steps[:, None] * self._steps
        scaled = self._relevance[:, None, None] * products
        joint = scaled.sum(axis=3)
        kernel: Array = 100 * products.sum(axis=2) + joint**2 * (1 + joint)
        kernel += _OWN_CURVATURE * (scaled**2 * (1 + scaled * (1 + scaled))).sum(axis=3)
        if hints is not None and self._hints is not None:
            kernel += (hints @ self._hints.T) * (_POWER_OF_MARGINS / np.maximum(self._sizes, 0.05)[:, None, None]) ** 2
        return kernel

    def __call__(self, steps: Array, hints: Array | None = None) -> Array:
        """Steps × functions."""
        found: Array = np.einsum("fsp,fp->sf", self._kernel(steps, hints), self._weights)
        return found


class LocalModels:
    """``others`` were solved at ``steps`` from the ``centre``. Costs are shares of the objective there.

    ``refused`` has the steps that broke a physical limit, each with the margin that it had.
    """

    def __init__(
        self, centre: Trial, others: Sequence[Trial], steps: Array, refused: Sequence[tuple[Array, float]]
    ) -> None:
        trials, own = [centre, *others], centre.reading.parts or {}
        self.scale = abs(centre.cost) or max(abs(trial.cost) for trial in trials) or 1.0
        self._constraints = len(centre.reading.excesses)
        limits = np.array([[*(-e for e in trial.reading.excesses), *trial.reading.margins] for trial in trials])
        self._limits_now: Array = limits[0]
        """The constraints, then the physical margins: positive where they hold."""
        self._limits = Fit(steps, limits[1:] - limits[0])
        self._mended: dict[int, Fit] = {}
        if refused and centre.reading.margins:
            beyond, margins = map(np.array, zip(*refused, strict=True))
            expected = self.limits(beyond)[:, self._constraints :]
            blamed = expected < expected.min(axis=1, keepdims=True) + 1e-3
            for j in np.flatnonzero(blamed.any(axis=0)).tolist():
                row, rows = self._constraints + j, blamed[:, j]
                values = np.concatenate([limits[1:, row], margins[rows]]) - limits[0, row]
                self._mended[row] = Fit(np.vstack([steps, beyond[rows]]), values[:, None])
        self._distinct = np.unique(limits[:, self._constraints :].round(6), axis=1, return_index=True)[1]
        terms = np.array([self._terms(trial, own) for trial in trials]).reshape(len(trials), -1)
        whole = np.nansum(terms[0]) or 1.0
        terms = terms[:, (terms > 0).all(axis=0) & (terms[0] > _NOTICEABLE * whole)] / whole
        self._logarithms = Fit(steps, np.log(terms[1:] / terms[0]), self._hints(limits[1:]))
        costs = np.array([trial.cost - centre.cost for trial in others]) / self.scale
        # The parts move the objective by some share of their sum, which the solves so far tell.
        changes = (terms[1:] - terms[0]).sum(axis=1)
        weights = _nearness(steps)
        agreement = (weights * costs) @ (weights * changes) / max((weights * changes) @ (weights * changes), 1e-300)
        self._worth = float(np.clip(agreement, 0.0, 10.0)) * terms[0]
        self._rest = Fit(steps, (costs - self._parts(steps, limits[1:]))[:, None])

    def _hints(self, limits: Array) -> Array:
        """Sizes and costs grow without bound as a physical margin closes, much like a power of it."""
        now, then = (
            np.maximum(each[..., self._constraints :][..., self._distinct], 1e-4) for each in (self._limits_now, limits)
        )
        return np.asarray(np.log(then / now), dtype=float)

    @staticmethod
    def _terms(trial: Trial, centre: dict[str, Sequence[float]]) -> list[tuple[float, float]]:
        """Capital, and destruction at the price that the centre's fuel has."""
        missing, parts = [np.nan] * len(Part._fields), trial.reading.parts or {}
        pairs = ((Part(*parts.get(name, missing)), Part(*there)) for name, there in centre.items())
        return [(part.capital, part.destruction * abs(there.fuel_cost)) for part, there in pairs]

    def limits(self, steps: Array) -> Array:
        changes = self._limits(steps)
        for row, fit in self._mended.items():
            changes[:, row] = fit(steps)[:, 0]
        return self._limits_now + changes

    def _parts(self, steps: Array, limits: Array) -> Array:
        found: Array = np.expm1(np.minimum(self._logarithms(steps, self._hints(limits)), 20.0)) @ self._worth
        return found

    def _predicted(self, steps: Array) -> Array:
        """The change in cost, then the limits."""
        limits = self.limits(steps)
        return np.column_stack([self._parts(steps, limits) + self._rest(steps)[:, 0], limits])

    def cost(self, step: Array) -> float:
        return float(self._predicted(step[None])[0, 0])

    def best_step(self, low: Array, high: Array) -> Array:
        """A constraint that is broken is mended first. No physical margin is used up in one step."""
        from scipy.optimize import minimize

        @lru_cache(maxsize=4)
        def around(*step: float) -> tuple[Array, Array]:
            values = self._predicted(step + 1e-6 * np.eye(len(step) + 1, len(step), -1))
            return values[0], (values[1:] - values[0]).T / 1e-6

        start, bounds, now = np.zeros(len(low)), list(zip(low, high, strict=True)), self._limits_now
        sizes = np.maximum(np.linalg.norm(around(*start)[1], axis=1), 1e-12 * abs(around(*start)[0]) + 1e-300)
        reach, size = float((high - low).max()), sizes[1:]
        floors = np.where(np.arange(len(size)) < self._constraints, size * (1e-6 + 0.01 * reach**2), _MARGIN_KEPT * now)
        floors = np.where(now > 0, np.minimum(floors, now), floors)

        def room(step: Array) -> Array:
            found: Array = (around(*step)[0][1:] - floors) / size
            return found

        if (room(start) < 0).any():
            start = minimize(lambda step: 1e4 * (np.minimum(room(step), 0) ** 2).sum(), start, bounds=bounds).x
            floors = floors + size * np.minimum(room(start), 0.0)
        unit = max(float(sizes[0]) * reach, 1e-12)
        kept = {"type": "ineq", "fun": room, "jac": lambda step: around(*step)[1][1:] / size[:, None]}
        found = minimize(
            lambda step: around(*step)[0][0] / unit,
            start,
            jac=lambda step: around(*step)[1][0] / unit,
            method="SLSQP",
            bounds=bounds,
            constraints=[kept] if len(size) else [],
            options={"maxiter": 60, "ftol": 1e-7},
        ).x
        return np.asarray(np.clip(found, low, high) if np.isfinite(found).all() else start, dtype=float)
