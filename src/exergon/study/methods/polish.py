"""A local search from the best design that a global search has found, or along its Pareto front."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from exergon.study.layouts import Layouts, LayoutSearch
from exergon.study.methods.descent.loop import Descent, Precision
from exergon.study.methods.descent.search import LocalSearch
from exergon.study.methods.descent.terrain import Aim, Solver, Spent
from exergon.study.methods.method import Findings
from exergon.study.trials import Trial, Trials

_TOLERANCE = 1e-8
"""A share of the objective that is not worth a step."""
_ON_A_FRONT = Precision(worth_a_step=1e-5, sure_to=1e-3)
"""A front has many points, and none needs the last digits."""
_POINTS_ON_A_FRONT = 11
"""With both ends, so that they are a tenth of the front apart."""


def polish(trials: Trials, limit: float) -> Findings:
    """Improve on ``trials.best``, until the record has ``limit`` rows."""
    solver = Solver(trials, lambda designs, _move, _origin: trials.evaluate_all(designs, "polish"), limit)
    layouts = LayoutSearch(trials, lambda design: trials.evaluate(design, "polish"), limit)

    def polish_front() -> None:
        with suppress(Spent):
            _polish_front(solver)

    if len(trials.study.objectives) > 1:
        return Findings(warnings=layouts.run(polish_front))
    search = LocalSearch(solver, _TOLERANCE)
    warnings = layouts.run(search.run)
    return search.findings(warnings, limited_by="polish")


def _polish_front(solver: Solver) -> None:
    """Polish each end of the front; with two objectives, also points between, under a cap on the second.

    It is the front of the layout that ``trials.best`` has.
    """
    trials = solver.trials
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
        Descent(solver, best_in(objective), Precision(_TOLERANCE), Aim(objective)).run()
    if count != 2:
        return
    first, second = 0, 1
    highest = best_in(first).reading.costs[second]
    lowest = best_in(second).reading.costs[second]
    for cap in np.linspace(highest, lowest, _POINTS_ON_A_FRONT)[1:-1].tolist():
        under_cap = [trial for trial in feasible() if trial.reading.costs[second] <= cap]
        start = min(under_cap, key=lambda trial: trial.cost)
        Descent(solver, start, _ON_A_FRONT, Aim(first, {second: cap})).run()
