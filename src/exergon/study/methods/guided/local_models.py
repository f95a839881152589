"""Models of a plant near one design, component by component, fitted to the designs solved so far.

The objective is taken apart into each component's capital cost and the cost of its destruction. Each of those is
positive and goes much like a power of the variables, so its logarithm is nearly linear. The sum of the parts then
has the curvature of the whole, which a model of the objective alone would need many more solves to learn.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array
from exergon.study.methods.guided.fit import TINY, Fit, nearness
from exergon.study.trials import Trial

_NOTICEABLE = 1e-4
"""A smaller share of the plant's costs gets no model of its own."""
_SAME_MARGIN = 1e-3
"""Margins that are expected this close to the least one share the blame for a refusal."""
_MARGIN_DIGITS = 6
"""Margins that agree to so many decimals in every design are one, as in two exchangers that share an end."""
_LEAST_MARGIN = 1e-4
"""Keeps the logarithm of a margin finite."""
_MOST_LEVERAGE = 10.0
"""The most that the objective is believed to move, in shares, for each share that the components' costs move."""
_LARGEST_LOGARITHM = 20.0
"""Keeps a cost from overflowing far from the designs seen."""
_SPAN = 0.005
"""Of the differences that give the curvature."""


@dataclass(frozen=True)
class Refusal:
    """A step that broke a physical limit, and the margin that it had there, which is negative."""

    step: Array
    margin: float


def _limits_of(trial: Trial) -> list[float]:
    slacks = [-excess for excess in trial.reading.excesses]
    return [*slacks, *trial.reading.margins]


class LimitModels:
    """A row of limits has the slacks of the study's constraints, then the physical margins. Positive ones hold."""

    def __init__(self, centre: Trial, others: Sequence[Trial], steps: Array, refusals: Sequence[Refusal]) -> None:
        self.constraint_count = len(centre.reading.excesses)
        limits = np.array([_limits_of(trial) for trial in (centre, *others)])
        self.now: Array = limits[0]
        self.seen: Array = limits[1:]
        self._fit = Fit(steps, self.seen - self.now)
        self._refitted: dict[int, Fit] = {}
        if refusals and centre.reading.margins:
            self._learn_from(refusals, steps)
        rounded = self.margins(limits).round(_MARGIN_DIGITS)
        _, self._distinct_margins = np.unique(rounded, axis=1, return_index=True)

    def margins(self, limits: Array) -> Array:
        return limits[..., self.constraint_count :]

    def _learn_from(self, refusals: Sequence[Refusal], steps: Array) -> None:
        """A refusal does not say which margin it broke. The one that was expected to be least is fitted through it."""
        refused_steps = np.array([refusal.step for refusal in refusals])
        refused_margins = np.array([refusal.margin for refusal in refusals])
        expected = self.margins(self(refused_steps))
        is_blamed = expected < expected.min(axis=1, keepdims=True) + _SAME_MARGIN
        for margin in np.flatnonzero(is_blamed.any(axis=0)).tolist():
            column = self.constraint_count + margin
            own = is_blamed[:, margin]
            changes = np.concatenate([self.seen[:, column], refused_margins[own]]) - self.now[column]
            self._refitted[column] = Fit(np.vstack([steps, refused_steps[own]]), changes[:, None])

    def __call__(self, steps: Array) -> Array:
        """Steps × limits."""
        changes = self._fit(steps)
        for column, fit in self._refitted.items():
            changes[:, column] = fit(steps)[:, 0]
        return self.now + changes

    def hints(self, limits: Array) -> Array:
        """The logarithms of the margins' growth. As a margin closes, sizes and costs grow much like a power of it."""
        before = np.maximum(self.margins(self.now)[..., self._distinct_margins], _LEAST_MARGIN)
        after = np.maximum(self.margins(limits)[..., self._distinct_margins], _LEAST_MARGIN)
        return np.asarray(np.log(after / before), dtype=float)


def _cost_terms(trial: Trial, centre: Trial) -> list[float]:
    """Each component's capital cost, and its destruction at the price that its fuel has in the centre."""
    terms = []
    for name, at_centre in centre.reading.parts.items():
        part = trial.reading.part(name)
        terms += [part.capital, part.destruction * abs(at_centre.fuel_cost)]
    return terms


def _cost_shares(centre: Trial, others: Sequence[Trial]) -> Array:
    """Designs × terms, the centre first, as shares of the centre's sum. Only terms that have a logarithm are kept."""
    terms = np.array([_cost_terms(trial, centre) for trial in (centre, *others)])
    whole = np.nansum(terms[0]) or 1.0
    is_positive = (terms > 0).all(axis=0)
    is_noticeable = terms[0] > _NOTICEABLE * whole
    shares: Array = terms[:, is_positive & is_noticeable] / whole
    return shares


def _leverage(steps: Array, of_terms: Array, of_objective: Array) -> float:
    """The change in the objective for a change in the sum of the terms, by weighted least squares."""
    weights = nearness(steps)
    cause = weights * of_terms
    effect = weights * of_objective
    slope = float(effect @ cause) / max(float(cause @ cause), TINY)
    return float(np.clip(slope, 0.0, _MOST_LEVERAGE))


class LocalModels:
    """``others`` were solved at ``steps`` from the ``centre``. A change in the objective is a share of ``scale``."""

    def __init__(self, centre: Trial, others: Sequence[Trial], steps: Array, refusals: Sequence[Refusal]) -> None:
        self.scale = abs(centre.cost) or max(abs(trial.cost) for trial in others) or 1.0
        self.limits = LimitModels(centre, others, steps, refusals)

        shares = _cost_shares(centre, others)
        now, seen = shares[0], shares[1:]
        self._logarithms = Fit(steps, np.log(seen / now), self.limits.hints(self.limits.seen))

        objective_changes = np.array([trial.cost - centre.cost for trial in others]) / self.scale
        self._worth = _leverage(steps, (seen - now).sum(axis=1), objective_changes) * now
        unexplained = objective_changes - self._change_by_components(steps, self.limits.seen)
        self._rest = Fit(steps, unexplained[:, None])

    def _change_by_components(self, steps: Array, limits: Array) -> Array:
        logarithms = self._logarithms(steps, self.limits.hints(limits))
        growth = np.expm1(np.minimum(logarithms, _LARGEST_LOGARITHM))
        change: Array = growth @ self._worth
        return change

    def predicted(self, steps: Array) -> Array:
        """A row for each step: the change in the objective, then the limits."""
        limits = self.limits(steps)
        change = self._change_by_components(steps, limits) + self._rest(steps)[:, 0]
        return np.column_stack([change, limits])

    def curvature(self, size: int) -> Array:
        """Of the objective at the centre, in its own unit, by central differences in ``size`` variables."""
        steps = _SPAN * np.eye(size)

        def at_corners(one: float, other: float) -> Array:
            return np.array([self.predicted(one * step + other * steps)[:, 0] for step in steps])

        twist = at_corners(1, 1) - at_corners(1, -1) - at_corners(-1, 1) + at_corners(-1, -1)
        return self.scale * twist / (2 * _SPAN) ** 2

    def gain(self, step: Array) -> float:
        """By how much the objective is expected to fall."""
        return -float(self.predicted(step[None])[0, 0])
