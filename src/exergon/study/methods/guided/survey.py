"""Where slopes cost a solve for each variable, models of the components' costs come near the optimum in fewer."""

from __future__ import annotations

import math

import numpy as np

from exergon.arrays import Array
from exergon.study.description import Design
from exergon.study.methods.descent.terrain import Solver
from exergon.study.methods.guided.best_step import best_step
from exergon.study.methods.guided.local_models import LocalModels, Refusal
from exergon.study.methods.guided.steps import cost_increase_behind
from exergon.study.methods.neighbourhood import Shares
from exergon.study.trials import Trial

_MIDDLE = 0.5
_PROBE = 0.08
"""Long enough to show curvature, and short enough to stay possible."""
_PROBE_TRIES = (1.0, -1.0, 0.25, -0.25)
"""Where the plant has no solution, a probe goes the other way, and then less far."""

_FIRST_RADIUS, _WIDEST_RADIUS, _NARROWEST_RADIUS = 0.2, 0.4, 0.02
"""Of the trusted region. The survey ends when that has shrunk to the narrowest."""
_NO_GAIN = 5e-5
"""A share of the objective that is not worth a solve."""
_GOOD_AGREEMENT = 0.3
"""A step that gives this share of the gain that it promised earns the models more trust."""
_WIDENING = 2.0
"""The radius then is at least so many times that step."""
_AFTER_A_MISS = 0.5
"""What is left of the radius."""
_NARROWING = 3.0
"""Divides the radius when the models see no gain inside it."""

_FITTED_PER_VARIABLE, _FITTED_BESIDES = 8, 4
"""How many of the nearest designs the models are fitted to. Further ones add more time than knowledge."""
_RADII_SEEN = 3
"""A design within so many radii tells fully of its direction, and one further off ever less."""
_BARELY_SEEN = 0.01
"""Of a direction, where one design straight along it counts 1."""
_SHORTEST_STEP = 1e-12
_RADII_OF_REFUSALS = 4
"""Impossible designs further off say little about the limits here."""
_NEAR_MISS = 1.0
"""The greatest distance of an impossible design that still tells where the limit lies."""


def _unseen_direction(steps: Array, radius: float) -> Array | None:
    """One in which no design near enough has been solved."""
    distances = np.maximum(np.linalg.norm(steps, axis=1), _SHORTEST_STEP)[:, None]
    weights = np.minimum(_RADII_SEEN * radius / distances, 1.0) ** 2
    weighted = steps / distances * weights
    coverage, directions = np.linalg.eigh(weighted.T @ weighted)  # the least first
    return np.asarray(directions[:, 0], dtype=float) if coverage[0] < _BARELY_SEEN else None


class Survey:
    """It moves ``trials.best`` along the continuous variables. It cannot tell whether that has reached the optimum."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._trials = solver.trials
        self._study = solver.trials.study

    def run(self) -> Array | None:
        """Gives the curvature of the cost where it ends, as the models have it. Raises :class:`Spent`."""
        self._probe_each(Shares(self._study, self._best.design))
        return self._follow_models()

    @property
    def _best(self) -> Trial:
        assert self._trials.best
        return self._trials.best

    def _is_new(self, design: Design) -> bool:
        return design not in self._trials.all

    def _try(self, design: Design, move: str) -> Trial:
        return self._solver([design], move, self._best)[0]

    def _probe_each(self, shares: Shares) -> None:
        """In the order of their components' Γ."""
        increases = [cost_increase_behind(self._study.variables[i], self._best) for i in shares.free]
        directions = np.eye(len(increases))
        for position in sorted(range(len(increases)), key=lambda position: -increases[position]):
            self._probe(directions[position], _PROBE, "probe")

    def _probe(self, direction: Array, length: float, move: str) -> None:
        """From the best design, towards the side with more room."""
        shares = Shares(self._study, self._best.design)
        if direction @ (_MIDDLE - shares.start) < 0:
            direction = -direction
        for factor in _PROBE_TRIES:
            design = shares.design(np.clip(shares.start + factor * length * direction, 0.0, 1.0))
            if self._is_new(design) and self._try(design, move).solved:
                return

    def _follow_models(self) -> Array | None:
        """A trust-region search. Where a step fails, a direction that the models know nothing of is probed."""
        radius = _FIRST_RADIUS
        while True:
            centre = self._best
            shares = Shares(self._study, centre.design)
            others, steps = self._solved_nearby(shares)
            if not others:
                return None
            models = LocalModels(centre, others, steps, self._refused_nearby(shares, radius))
            radius = self._take_a_step(models, shares, radius)
            if radius < _NARROWEST_RADIUS:
                return models.curvature(len(shares.free))
            if self._best is centre:
                direction = _unseen_direction(steps, radius)
                if direction is not None:
                    self._probe(direction, min(radius, _PROBE), "check the models")

    def _take_a_step(self, models: LocalModels, shares: Shares, radius: float) -> float:
        """Returns the radius that the models are trusted in after it."""
        centre = self._best
        low = np.maximum(-shares.start, -radius)
        high = np.minimum(1 - shares.start, radius)
        step = best_step(models, low, high)
        design = shares.design(shares.start + step)
        promised = models.gain(step)
        is_worth_a_solve = promised > _NO_GAIN or not centre.is_feasible
        if not (is_worth_a_solve and self._is_new(design)):
            return radius / _NARROWING

        trial = self._try(design, "follow the models")
        if trial is not self._best:
            return radius * _AFTER_A_MISS
        gained = (centre.cost - trial.cost) / models.scale
        if gained > _GOOD_AGREEMENT * promised or not centre.is_feasible:
            length = float(abs(step).max())
            return min(max(radius, _WIDENING * length), _WIDEST_RADIUS)
        return radius

    def _solved_nearby(self, shares: Shares) -> tuple[list[Trial], Array]:
        """The nearest first, with the steps that lead to them."""
        solved = [trial for trial in self._trials.all.values() if trial.solved and trial is not self._best]
        others = [trial for trial in solved if shares.matches(trial.design)]
        steps = np.array([shares.step_to(trial.design) for trial in others]).reshape(-1, len(shares.free))
        most = _FITTED_PER_VARIABLE * len(shares.free) + _FITTED_BESIDES
        nearest = np.argsort(np.linalg.norm(steps, axis=1), kind="stable")[:most]
        return [others[i] for i in nearest], steps[nearest]

    def _refused_nearby(self, shares: Shares, radius: float) -> list[Refusal]:
        refusals = []
        for trial in self._trials.all.values():
            is_near_miss = not trial.solved and trial.reading.distance < _NEAR_MISS
            if not (is_near_miss and shares.matches(trial.design)):
                continue
            step = shares.step_to(trial.design)
            if 0 < abs(step).max() < _RADII_OF_REFUSALS * radius:
                shortfall = math.expm1(trial.reading.distance)  # the distance is ln(1 + shortfall)
                refusals.append(Refusal(step, -shortfall))
        return refusals
