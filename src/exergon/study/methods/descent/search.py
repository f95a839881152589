"""A descent, and then the neighbouring values of the variables that are not continuous, for as long as that helps."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from exergon.arrays import Array
from exergon.study.description import Design, with_value
from exergon.study.methods.descent.loop import Arrival, Descent, End, Precision
from exergon.study.methods.descent.terrain import Aim, Solver, Spent, Terrain
from exergon.study.methods.method import Findings
from exergon.study.methods.neighbourhood import Shares, neighbours
from exergon.study.shadow_prices import why_undefined
from exergon.study.trials import Trial

_MOVE = "try another value"
_SAME_COST = 1e-4
"""A design that is better by less than this share of the cost lies at the same optimum."""
_WHERE_SLOPES_ARE_DEAR = Precision(worth_a_step=5e-5, sure_to=5e-4, slight_curvature=0.3)
"""Each further digit would take several solves for each variable."""


class LocalSearch:
    """Improves on ``trials.best``, within its layout. It keeps where each descent ended.

    Where most slopes take solves, a ``survey`` comes first. It gives the curvature where it ends, if it knows that.
    """

    def __init__(self, solver: Solver, tolerance: float, survey: Callable[[], Array | None] | None = None) -> None:
        self._survey = survey
        self._solver = solver
        self._trials = solver.trials
        self._tolerance = tolerance
        self._arrivals: list[Arrival] = []

    @property
    def _best(self) -> Trial:
        assert self._trials.best
        return self._trials.best

    def run(self) -> None:
        try:
            while self._best.can_be_started_from:
                arrival = self._descend()
                self._try_other_values(arrival)
                if Shares(self._trials.study, arrival.trial.design).matches(self._best.design):
                    return
        except Spent:
            self._arrivals.append(Arrival(self._best, End.SPENT))

    def findings(self, warnings: Sequence[str], limited_by: str) -> Findings:
        """With the ``warnings`` of others. ``limited_by`` is the study's key that caps the solves."""
        study, arrival = self._trials.study, self._arrival_at_best()
        if arrival.end is End.CONVERGED:
            return Findings(warnings=[*warnings, *why_undefined(study, arrival.prices)], savings=arrival.prices)
        mend = f" Raise '{limited_by}' to let it go on." if arrival.end is End.SPENT else ""
        no_prices = ", and there are no shadow prices" if study.constraints else ""
        warning = f"The search has not converged: {arrival.end.value}. A better design may exist{no_prices}.{mend}"
        return Findings(warnings=[*warnings, warning], savings=[math.nan] * len(study.constraints))

    def _arrival_at_best(self) -> Arrival:
        best = self._best
        for arrival in reversed(self._arrivals):
            if Shares(self._trials.study, arrival.trial.design).matches(best.design):
                is_elsewhere = arrival.trial.cost - best.cost > _SAME_COST * max(abs(best.cost), arrival.scale)
                return Arrival(best, End.STALLED) if is_elsewhere and arrival.end is End.CONVERGED else arrival
        return Arrival(best, End.SPENT)

    def _descend(self) -> Arrival:
        known = self._arrival_at_best()
        if known.end is End.CONVERGED:
            return known
        precision = self._precision_at(self._best)
        curvature = self._survey() if self._survey and precision is _WHERE_SLOPES_ARE_DEAR else None
        return self._ended(Descent(self._solver, self._best, precision, curvature=curvature))

    def _precision_at(self, start: Trial) -> Precision:
        terrain = Terrain(self._solver, start, Aim())
        are_dear = 2 * terrain.solves_for_slopes(start) > terrain.size
        return _WHERE_SLOPES_ARE_DEAR if self._survey and are_dear else Precision(self._tolerance)

    def _ended(self, descent: Descent) -> Arrival:
        self._arrivals.append(descent.run())
        return self._arrivals[-1]

    def _try_other_values(self, arrival: Arrival) -> None:
        """A value that loses at these numbers may win at its own, so a descent starts from each."""
        origin = self._best
        designs = list(neighbours(self._trials.study, origin.design))
        rivals = self._solver(designs, _MOVE, origin) if designs else []
        if self._best is not origin:
            self._stride_on(origin.design)
            return
        for rival in sorted(rivals, key=lambda trial: trial.rank):
            if not rival.solved or self._was_searched(rival):
                continue
            if Shares(self._trials.study, rival.design).free:
                precision = self._precision_at(rival)
                self._ended(Descent(self._solver, rival, precision, curvature=arrival.curvature, to_beat=origin))
                if self._best is not origin:
                    return

    def _was_searched(self, trial: Trial) -> bool:
        shares = Shares(self._trials.study, trial.design)
        return any(shares.matches(arrival.trial.design) for arrival in self._arrivals)

    def _stride_on(self, origin: Design) -> None:
        """Along a whole number that has just gained, in steps that double, so that a long range is soon crossed."""
        for place, variable in enumerate(self._trials.study.variables):
            if not variable.integer or variable.is_layout:
                continue
            stride = float(self._best.design[place]) - float(origin[place])
            before = None
            while stride and self._best is not before:
                before, stride = self._best, 2 * stride
                value = variable.nearest(float(before.design[place]) + stride)
                self._solver([with_value(before.design, place, value)], _MOVE, before)
