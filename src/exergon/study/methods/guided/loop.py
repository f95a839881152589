"""The guided search: it finds a design to start from, descends from there in each layout, and notes each step."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from exergon.errors import InputError, unknown
from exergon.study.description import Design
from exergon.study.layouts import MOST_SEARCHED, Layouts, LayoutSearch
from exergon.study.methods.descent.barriers import measure_wall
from exergon.study.methods.descent.search import LocalSearch
from exergon.study.methods.descent.terrain import Aim, Solver, Spent, Terrain
from exergon.study.methods.guided.steps import Step, component_served, steps_table
from exergon.study.methods.guided.survey import Survey
from exergon.study.methods.method import Findings
from exergon.study.trials import Trial, Trials

_SOLVES_PER_VARIABLE = 40
"""The budget where the study gives none. The search usually stops well before it is spent."""
_TOLERANCE = 1e-6
"""A share of the objective that is not worth a solve."""
_MIDDLE = 0.5
_LOOK = "look for a possible design"
_PAST_THE_LIMIT = (1.3, 2.5)
"""Times the way that the slopes of a refusal give to the possible designs. Just at the limit, costs are often vast."""
_LEAST_WAY_IN = 0.02


class Guide:
    """It solves at most ``limit`` designs."""

    def __init__(self, trials: Trials, limit: int | None) -> None:
        self._trials = trials
        self._study = trials.study
        layouts = int(min(Layouts(self._study).count, MOST_SEARCHED))
        trials.planned = limit or _SOLVES_PER_VARIABLE * (len(self._study.variables) + 1) * layouts
        self._solver = Solver(trials, self._try, trials.planned)
        self._steps: list[Step] = []

    def run(self) -> Findings:
        with suppress(Spent):
            self._find_a_start()
        self._check_acts_on()
        search = LocalSearch(self._solver, _TOLERANCE, Survey(self._solver).run)
        layouts = LayoutSearch(
            self._trials, lambda design: self._try([design], "try another layout", self._best), self._solver.limit
        )
        findings = search.findings(layouts.run(search.run), limited_by="trials")
        return replace(findings, tables={"steps": partial(steps_table, self._steps)})

    @property
    def _best(self) -> Trial:
        assert self._trials.best
        return self._trials.best

    def _try(self, designs: Sequence[Design], move: str, origin: Trial) -> list[Trial]:
        new = [design for design in dict.fromkeys(designs) if design not in self._trials.all]
        solved_before = len(self._trials.record)
        found = self._trials.evaluate_all(designs, "guided")
        for number, design in enumerate(new, start=solved_before + 1):
            after = self._trials.all[design]
            self._steps.append(Step(number, move, component_served(self._study, origin, after), origin, after))
        return found

    def _find_a_start(self) -> None:
        """The model's own design; failing that the nearest in bounds, or the middle of the ranges.

        Then by turns: as many at random as there are variables, and a step out of the refusal that came closest.
        """
        study = self._study
        self._trials.evaluate(study.base, "base")
        self._trials.evaluate(study.nearest(study.base), "guided")
        random = np.random.default_rng(study.settings.seed)
        count = len(study.variables)
        shares = np.full(count, _MIDDLE)
        left_behind: set[Design] = set()
        for tried in range(1, int(self._solver.limit)):
            if self._best.can_be_started_from:
                return
            self._solver([study.at(shares)], _LOOK, self._best)
            shares = random.random(count)
            if tried % (count + 1) == 0 and not self._best.solved and self._best.design not in left_behind:
                left_behind.add(self._best.design)
                self._step_out_of(self._best)

    def _step_out_of(self, refused: Trial) -> None:
        terrain = Terrain(self._solver, refused, Aim())
        wall = measure_wall(terrain, refused) if terrain.size and self._study.allows(refused.design) else None
        for factor in _PAST_THE_LIMIT:
            if wall and not self._best.solved:
                terrain.solve(refused, [wall.normal * (factor * wall.depth + _LEAST_WAY_IN)], _LOOK)

    def _check_acts_on(self) -> None:
        """Only a solved design tells what the components are called."""
        components = self._best.reading.parts
        for variable in self._study.variables:
            strays = [name for name in variable.acts_on if name not in components and not self._is_left_out(name)]
            if components and variable.chosen_parts and strays:
                raise InputError(unknown("component", strays[0], components), ("variables", variable.name, "acts_on"))

    def _is_left_out(self, component: str) -> bool:
        """By the base design's layout."""
        base = self._trials.base_result
        return bool(base and base.stand_in(base, f"components.{component}.destruction"))
