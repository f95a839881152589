"""``method: guided``: the exergoeconomic design loop (Di Lucchio 2015, §2.3.4 and §5.4), with no hand in it.

It first moves each variable once, beginning with those of the component that adds most cost, and keeps what
helps. From then on, models of the components propose each step, inside a region that they have earned trust for.
"""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, unknown
from exergon.study.description import Design, Variable
from exergon.study.methods.guided.local_models import LocalModels
from exergon.study.methods.polish import Shares, neighbours
from exergon.study.readings import Part
from exergon.study.trials import Trial, Trials

_PROBE, _FIRST_RADIUS, _WIDEST, _NARROWEST = 0.08, 0.2, 0.4, 2e-3
"""Shares of each variable's range."""
_NO_GAIN = 2e-6
_SOLVES_PER_VARIABLE = 40


@dataclass(frozen=True)
class Step:
    """``before`` was the best design when ``after`` was tried, for the sake of ``component``."""

    evaluation: int
    kind: str
    component: str | None
    before: Trial
    after: Trial


def _parts(trial: Trial) -> dict[str, Part]:
    return {name: Part(*np.nan_to_num(each, nan=0.0)) for name, each in (trial.reading.parts or {}).items()}


class Guide:
    def __init__(self, trials: Trials, limit: int | None) -> None:
        self._trials, self._study = trials, trials.study
        trials.planned = self._limit = limit or _SOLVES_PER_VARIABLE * (len(self._study.variables) + 1)
        self.steps: list[Step] = []

    @property
    def _best(self) -> Trial:
        assert self._trials.best
        return self._trials.best

    @property
    def _may_go_on(self) -> bool:
        return len(self._trials.record) < self._limit

    def _owner(self, variable: Variable, trial: Trial) -> str | None:
        """Of the components that a variable acts on, the first by Γ and then by γ."""
        parts = _parts(trial)
        names = [name for name in variable.acts_on if name in parts]
        return max(names, key=lambda name: (parts[name].increase, parts[name].relative_increase), default=None)

    def _try(self, design: Design, kind: str) -> Trial:
        before, known = self._best, design in self._trials.all
        after = self._trials.evaluate(design, "guided")
        if not known:
            moved = [v for v, old, new in zip(self._study.variables, before.design, design, strict=True) if old != new]
            old, new = _parts(before), _parts(after)
            owners = [name for name in dict.fromkeys(n for v in moved for n in v.acts_on) if name in old] or list(old)
            # With several, the one whose Γ moved most is what the step was for.
            component = max(
                owners, key=lambda name: abs(new.get(name, old[name]).increase - old[name].increase), default=None
            )
            component = self._owner(moved[0], before) or component if len(moved) == 1 else component
            self.steps.append(Step(len(self._trials.record), kind, component, before, after))
        return after

    def _find_a_start(self) -> None:
        """Where the model's own design is out of bounds or impossible."""
        study, random = self._study, np.random.default_rng(self._study.settings.seed)
        self._trials.evaluate(study.base, "base")
        self._trials.evaluate(tuple(v.nearest(x) for v, x in zip(study.variables, study.base, strict=True)), "guided")
        shares = np.full(len(study.variables), 0.5)
        while not (self._best.solved and self._best.violation < math.inf) and self._may_go_on:
            if study.at(shares) in self._trials.all and not any(v.is_continuous for v in study.variables):
                self._limit -= 1
            self._try(study.at(shares), "look for a possible design")
            shares = random.random(len(shares))
        parts = _parts(self._best)
        for variable in study.variables:
            if parts and variable.acts_on and variable.chosen_parts and not set(variable.acts_on) <= parts.keys():
                stray = next(name for name in variable.acts_on if name not in parts)
                raise InputError(unknown("component", stray, parts), ("variables", variable.name, "acts_on"))

    def _probe(self, direction: Array, length: float, kind: str) -> None:
        """Towards the side with more room; the other way if the plant has no solution there."""
        shares = Shares(self._study, self._best.design)
        direction = direction if direction @ (0.5 - shares.start) >= 0 else -direction
        for step in (length, -length, length / 4, -length / 4):
            design = shares.design(np.clip(shares.start + step * direction, 0.0, 1.0))
            if self._may_go_on and design not in self._trials.all and self._try(design, kind).solved:
                return

    def _survey(self, shares: Shares) -> None:
        parts = _parts(self._best)

        def urgency(position: int) -> float:
            owner = self._owner(self._study.variables[shares.free[position]], self._best)
            return -parts[owner].increase if owner else math.inf

        for position in sorted(range(len(shares.free)), key=urgency):
            self._probe(np.eye(len(shares.free))[position], _PROBE, "probe")

    def _nearby(self, shares: Shares) -> tuple[list[Trial], Array]:
        others = [t for t in self._trials.all.values() if t.solved and t is not self._best and shares.matches(t.design)]
        steps = np.array([shares.of(trial.design) - shares.start for trial in others]).reshape(-1, len(shares.free))
        nearest = np.argsort(np.linalg.norm(steps, axis=1), kind="stable")[: 8 * len(shares.free) + 4]
        return [others[i] for i in nearest], steps[nearest]

    @staticmethod
    def _unseen(steps: Array, radius: float) -> Array | None:
        """A direction in which no design near enough has been solved."""
        distances = np.maximum(np.linalg.norm(steps, axis=1), 1e-12)[:, None]
        weighted = steps / distances * np.minimum(3 * radius / distances, 1.0) ** 2
        sizes, directions = np.linalg.eigh(weighted.T @ weighted)
        return np.asarray(directions[:, 0], dtype=float) if sizes[0] < 0.01 else None

    def _refused(self, shares: Shares, radius: float) -> list[tuple[Array, float]]:
        """The distance of an impossible design is the logarithm of one plus its shortfall."""
        found = [
            (shares.of(trial.design) - shares.start, -math.expm1(trial.reading.distance))
            for trial in self._trials.all.values()
            if not trial.solved and trial.reading.distance < 1 and shares.matches(trial.design)
        ]
        return [(step, margin) for step, margin in found if 0 < abs(step).max() < 4 * radius]

    def _follow_models(self) -> None:
        radius = _FIRST_RADIUS
        while self._may_go_on and radius >= _NARROWEST:
            centre, shares = self._best, Shares(self._study, self._best.design)
            others, steps = self._nearby(shares)
            if not others:
                return
            models, here = LocalModels(centre, others, steps, self._refused(shares, radius)), shares.start
            step = models.best_step(np.maximum(-here, -radius), np.minimum(1 - here, radius))
            hoped, length, design = -models.cost(step), float(abs(step).max()), shares.design(here + step)
            if (hoped > _NO_GAIN or centre.violation) and design not in self._trials.all:
                trial = self._try(design, "follow the models")
                if trial is not self._best:
                    radius *= 0.7
                elif centre.violation or (centre.cost - trial.cost) / models.scale > 0.3 * hoped:
                    radius = min(max(radius, 2 * length), _WIDEST)
                if trial is self._best or (direction := self._unseen(steps, radius)) is None:
                    continue
            else:
                radius /= 3
                direction = self._unseen(steps, radius)
            if direction is not None:
                self._probe(direction, min(radius, _PROBE), "check the models")

    def run(self) -> list[Step]:
        self._find_a_start()
        while self._best.solved and self._may_go_on:
            shares = Shares(self._study, self._best.design)
            if shares.free:
                self._survey(shares)
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "Values in x were outside bounds")
                    self._follow_models()
            settled = reached = self._best
            while True:
                for design in neighbours(self._study, reached.design):
                    if self._may_go_on:
                        self._try(design, "try another value")
                if self._best is reached:
                    break
                reached = self._best
            if reached is settled:
                break
        return self.steps
