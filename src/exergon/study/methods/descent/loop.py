"""Steps downhill from one design, until no step is left that is worth a solve."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from exergon.arrays import Array
from exergon.study.methods.descent.barriers import MARGIN_KEPT, Barriers, shortfall_of
from exergon.study.methods.descent.curvature import curvature_from, positive
from exergon.study.methods.descent.forecast import FLAT, Forecast, Proposal, planes_of
from exergon.study.methods.descent.prices import prices_at
from exergon.study.methods.descent.terrain import DIFFERENCE, Aim, Point, Solver, Spent, Terrain
from exergon.study.readings import UNSOLVED
from exergon.study.trials import Trial

_FIRST_RADIUS, _WIDEST_RADIUS, _NARROWEST_RADIUS = 0.2, 0.5, 1e-7
"""Of the trusted region. A search whose region has shrunk to the narrowest has stalled."""
_RADIUS_OF_A_CHECK = 0.02
"""For the step that tries whether a limit that was met elsewhere is also here."""
_POOR, _GOOD = 0.1, 0.5
"""Shares of the promised gain. After a poor step the region shrinks, and after a good one it may grow."""
_WIDENING, _NARROWING = 2.0, 0.5
"""The radius then is so many times that step."""

_LEAST_CURVATURE = 1e-4
"""Of the cost, over whole ranges. With so little, a step goes to the edge of the region."""
_LEAST_MENDING = 1e-4
"""Of what the constraints lack, over whole ranges. Where steps mend less, no feasible design is in sight."""
_BOLDER = 10.0
"""Divides the curvature each time that it allows no gain, though the slopes show one."""
_LEAST_SCALE = 1e-2
"""Of the cost, for one that the variables hardly move."""
_ABOUT_ZERO = 1e-3
"""Of the costs seen. Gains on a cost that is less than this are measured by this."""

_SAFETY = 2e-7
"""A step aims this far inside a constraint, so that it ends up feasible."""
_BEND_ALLOWED = 1.5
"""A step stands off a margin by so many times what that last bent away from its slopes."""
_PENALTY = 2.0
"""Missing a constraint counts so many times what it saves. Above 1, the least sum is at the best feasible design."""
_LEAST_PENALTY = 0.1
"""Of the cost's own slope, for a constraint that did not hold the step back."""
_BUNDLE_BESIDES = 4
"""So many designs more than there are variables lend their planes."""
_HOPE = 4.0
"""A rival is given up when so many times the gain in sight would not make it the best."""
_STEPS_PER_VARIABLE = 40
"""Ten times what a search takes. One that takes more is creeping."""


@dataclass(frozen=True)
class Precision:
    """When to stop. All are shares of the cost."""

    worth_a_step: float
    """By the curvature that was learnt. That can be wrong, so there is a second test, which does not use it."""
    sure_to: float = 1e-4
    """What may be left to gain, if the curvature is only slight. This is a tenth of the aim, 0.1 %."""
    slight_curvature: float = 3e-3
    """Over whole ranges. Plants have about 1 in the variables that matter."""


_GOOD_ENOUGH = Precision(worth_a_step=3e-5, sure_to=2e-4, slight_curvature=0.1)
"""For a search that cannot go on, and with slopes from beside a crease, which are too coarse for more."""


class End(Enum):
    """Why a descent stopped. Each value goes on from "The search has not converged: "."""

    CONVERGED = ""
    SPENT = "it reached its limit of solves"
    STALLED = "no step gave the gain that the slopes promised, as happens where the objective jumps or is rough"
    AT_AN_EDGE = "it ended beside designs that have no solution, and could not tell which way their edge runs"
    INFEASIBLE = "it found no design that keeps all constraints"
    OUTDONE = "another design is better"


@dataclass(frozen=True)
class Arrival:
    trial: Trial
    end: End
    prices: tuple[float, ...] = ()
    """If it converged: by how much the cost falls for each SI unit of slack given to a constraint. NaN if undefined."""
    curvature: Array | None = None
    scale: float = 0.0
    """What gains were measured by."""


class Descent:
    """It can be told the cost's ``curvature`` to begin with. It gives up if it cannot reach the design ``to_beat``."""

    def __init__(
        self,
        solver: Solver,
        start: Trial,
        precision: Precision,
        aim: Aim | None = None,
        curvature: Array | None = None,
        to_beat: Trial | None = None,
    ) -> None:
        self._terrain = Terrain(solver, start, aim or Aim())
        self._barriers = Barriers(self._terrain)
        self._constraints = self._terrain.constraints
        self._start = start
        self._precision = precision
        self._first_curvature = curvature
        self._to_beat = to_beat
        self._points: list[Point] = []
        self._steps: list[tuple[Point, Point]] = []
        self._radius = _FIRST_RADIUS
        self._boldness = 1.0
        self._idle_steps = 0
        """In a row, that promised no gain worth having."""
        self._misses = 0
        """Steps in a row that were no better."""
        self._multipliers = np.zeros(0)
        self._bends: dict[int, float] = {}
        """By a limit's place: how far it fell below its slopes in the last step, over that step's length squared."""

    def run(self) -> Arrival:
        """Raises :class:`Spent`."""
        self._centre = self._terrain.point(self._start)
        self._points.append(self._centre)
        try:
            for _ in range(_STEPS_PER_VARIABLE * (self._terrain.size + 1)):
                if arrival := self._go_on():
                    return arrival
        except Spent:
            if arrival := self._good_enough():
                return arrival
            raise
        return self._given_up()

    def _good_enough(self) -> Arrival | None:
        scale = self._scale()
        return self._arrival(self._curvature(scale), scale, _GOOD_ENOUGH)

    def _given_up(self) -> Arrival:
        return self._good_enough() or Arrival(self._centre.trial, End.STALLED if self._is_feasible else End.INFEASIBLE)

    def _go_on(self) -> Arrival | None:
        centre = self._centre
        scale = self._scale()
        curvature = self._curvature(scale)
        if arrival := self._arrival(curvature, scale, self._precision):
            return arrival
        if self._radius < _NARROWEST_RADIUS or not self._terrain.size:
            return self._given_up()

        forecast = self._forecast(scale, self._radius, MARGIN_KEPT)
        if proposal := forecast.best_step(curvature / self._boldness):
            self._improve(forecast, proposal, curvature / self._boldness, scale)
        elif self._is_feasible:
            self._radius *= _NARROWING
        elif not self._mend(forecast):
            return Arrival(centre.trial, End.INFEASIBLE)
        return None

    # What is known

    @property
    def _is_feasible(self) -> bool:
        return bool((self._centre.figures[self._constraints] >= 0).all())

    def _scale(self) -> float:
        """What gains are shares of: the cost, or that part of it which the variables move."""
        size = abs(self._centre.cost)
        moved = max(float(abs(point.slopes[0]).sum()) for point in self._points)
        return max(min(size, moved), _LEAST_SCALE * size, self._about_zero()) or moved or 1.0

    def _about_zero(self) -> float:
        return _ABOUT_ZERO * float(np.quantile(abs(self._terrain.costs_seen()), 0.75))

    def _is_comparable(self, point: Point) -> bool:
        """A variable can change which margins there are."""
        return len(point.figures) == len(self._centre.figures)

    def _curvature(self, scale: float) -> Array:
        """In shares of the ``scale``."""
        steps = [step for step in self._steps if all(map(self._is_comparable, step))]
        first = None if self._first_curvature is None else positive(self._first_curvature / scale, _LEAST_CURVATURE)
        if steps:
            weights = np.zeros(len(self._centre.figures))
            known = min(len(weights), len(self._multipliers))
            weights[:known] = -self._multipliers[:known]
            weights[0] = 1.0
            return curvature_from(steps, weights / scale, _LEAST_CURVATURE, first)
        if first is not None:
            return first
        steepest = float(abs(self._centre.slopes[0]).max(initial=0.0)) / scale
        return np.eye(self._terrain.size) * max(steepest / _FIRST_RADIUS, _LEAST_CURVATURE)

    def _forecast(self, scale: float, radius: float, margin_kept: float) -> Forecast:
        centre, constraints = self._centre, self._constraints
        others = [point for point in self._points if point is not centre and self._is_comparable(point)]
        others.sort(key=lambda point: float(np.linalg.norm(point.shares - centre.shares)))
        others = others[: self._terrain.size + _BUNDLE_BESIDES]

        costs = planes_of(centre, others, np.array([0]), np.array([scale]), worse=1.0)
        costs = replace(costs, heights=(costs.heights - centre.cost) / scale, slopes=costs.slopes / scale)
        places = np.arange(constraints.start, constraints.stop)
        places = np.concatenate([places, self._barriers.margins_heeded(centre)])
        limits = planes_of(centre, others, places, centre.steepness[places], worse=-1.0)
        floors = np.minimum(margin_kept * centre.figures, centre.figures)
        slacks, safety = centre.figures[constraints], _SAFETY * centre.steepness[constraints]
        floors[constraints] = np.where(slacks >= 0, np.minimum(safety, slacks), safety)
        wall_floors = self._barriers.wall_floors(centre) * bool(margin_kept)
        low, high = np.maximum(-centre.shares, -radius), np.minimum(1 - centre.shares, radius)
        return Forecast(costs, limits + self._barriers.wall_planes(centre), np.append(floors, wall_floors), low, high)

    # When to stop

    def _arrival(self, curvature: Array, scale: float, precision: Precision) -> Arrival | None:
        centre = self._centre
        everywhere = self._forecast(scale, radius=1.0, margin_kept=0.0)
        likely = everywhere.best_step(curvature)
        if likely is None:
            return None
        if self._to_beat and self._to_beat.is_feasible:
            hope = max(_HOPE * likely.gain, likely.gain) * scale  # to mend a constraint is a loss
            if centre.cost - hope > self._to_beat.cost:
                return Arrival(centre.trial, End.OUTDONE)
        if any(point.has_borrowed_slopes for point in self._points[-_BUNDLE_BESIDES:]):
            precision = max(precision, _GOOD_ENOUGH, key=lambda each: each.worth_a_step)
        if not self._is_feasible or likely.gain > precision.worth_a_step:
            self._idle_steps = 0
            return None

        at_most = everywhere.best_step(np.eye(self._terrain.size) * precision.slight_curvature)
        is_at_zero = abs(centre.cost) < self._about_zero() and likely.length < DIFFERENCE
        if not (is_at_zero or (at_most and at_most.gain < precision.sure_to)):
            self._idle_steps += 1
            if self._idle_steps > 1 and not self._misses:
                self._boldness *= _BOLDER
            return None
        if self._barriers.rest_on_a_guess(centre, likely.multipliers):
            return Arrival(centre.trial, End.AT_AN_EDGE)
        if self._barriers.forget_the_far(centre, likely.multipliers):
            self._radius = _RADIUS_OF_A_CHECK
            return None
        prices = prices_at(centre, everywhere, curvature, self._constraints) * scale
        return Arrival(centre.trial, End.CONVERGED, tuple(prices.tolist()), curvature * scale, scale)

    # The steps

    def _improve(self, forecast: Forecast, proposal: Proposal, curvature: Array, scale: float) -> None:
        """Broken constraints count against a design, by what they would save."""
        centre, constraints = self._centre, self._constraints
        self._multipliers = proposal.multipliers * scale
        least_penalties = _LEAST_PENALTY * max(centre.steepness[0], _LEAST_SCALE * scale) / self._sizes()
        penalties = np.maximum(_PENALTY * self._multipliers[constraints], least_penalties)

        def penalty(figures: Array) -> float:
            return float(penalties @ np.maximum(-figures[constraints], 0.0))

        promised = proposal.gain * scale + penalty(centre.figures)
        step = (self._bent(forecast, proposal).best_step(curvature) or proposal).step
        move = "follow the slopes" if self._is_feasible else "mend a constraint"
        if trial := self._tried(step, move, proposal.multipliers):
            figures = self._terrain.figures_of(trial)
            gained = centre.cost + penalty(centre.figures) - figures[0] - penalty(figures)
            self._take_in(trial, step, gained, promised, proposal.ends_on_a_crease)

    def _sizes(self) -> Array:
        """Of each constraint: what it changes by over the ranges."""
        steepness = np.max([point.steepness[self._constraints] for point in self._points[-self._terrain.size - 1 :]], 0)
        return np.where(steepness > 0, steepness, abs(self._centre.figures[self._constraints]) + FLAT)

    def _bent(self, forecast: Forecast, proposal: Proposal) -> Forecast:
        """A straight step along a curved limit ends beyond it. This allows for the bend that was last seen."""
        floors = forecast.floors.copy()
        for place, bend in self._bends.items():
            if place < len(self._centre.figures):
                floors[place] += bend * float(proposal.step @ proposal.step)
        return replace(forecast, floors=floors)

    def _mend(self, forecast: Forecast) -> bool:
        """Where the region has no feasible design, the cost does not count. Returns whether a step could help."""
        centre, constraints, sizes = self._centre, self._constraints, self._sizes()

        def lack(figures: Array) -> float:
            return float(np.linalg.norm(np.minimum(figures[constraints], 0.0) / sizes))

        proposal = forecast.mending_step(constraints, sizes)
        if proposal is None:
            return False
        promised = lack(centre.figures) - lack(centre.figures + centre.slopes @ proposal.step)
        if promised <= _LEAST_MENDING * self._radius * lack(centre.figures):
            return False
        step = (self._bent(forecast, proposal).mending_step(constraints, sizes) or proposal).step
        if trial := self._tried(step, "mend a constraint", proposal.multipliers):
            self._take_in(trial, step, lack(centre.figures) - lack(self._terrain.figures_of(trial)), promised)
        return True

    def _tried(self, step: Array, move: str, multipliers: Array) -> Trial | None:
        """None if that gives no other design that solves."""
        centre = self._centre
        (trial,) = self._terrain.solve(centre.trial, [step], move)
        if trial.solved and trial is not centre.trial:
            return trial
        has_learnt = False
        if not trial.solved:
            heeded = self._barriers.margins_heeded(centre)
            place = self._barriers.blame(centre, trial, multipliers)
            if place is None:
                has_learnt = self._barriers.build_wall(centre, trial, multipliers)
            else:
                has_learnt = place not in heeded
                if trial.reading.distance < UNSOLVED:
                    self._note_bend(place, step, -shortfall_of(trial))
        self._boldness = 1.0
        if not has_learnt:
            self._radius = _NARROWING * min(float(abs(step).max()), self._radius)
        return None

    def _note_bend(self, place: int, step: Array, found: float) -> None:
        expected = self._centre.figures[place] + self._centre.slopes[place] @ step
        allowance = 1.0 if place < self._constraints.stop else _BEND_ALLOWED
        self._bends[place] = allowance * max(float(expected - found), 0.0) / float(step @ step)

    def _take_in(self, trial: Trial, step: Array, gained: float, promised: float, at_a_crease: bool = False) -> None:
        """Slopes that take solves are found for a worse design only if a shorter step was no better either."""
        centre = self._centre
        is_better = gained > 0
        self._misses = 0 if is_better else self._misses + 1
        figures = self._terrain.figures_of(trial)
        if is_better or self._misses > 1 or not self._terrain.solves_for_slopes(trial):
            point = self._terrain.point(trial, at_a_crease)
            self._points.append(point)
            self._steps.append((centre, point))
            figures = point.figures
        self._bends = {}
        places = [*range(self._constraints.start, self._constraints.stop), *self._barriers.margins_heeded(centre)]
        for place in places:
            if place < len(figures):
                self._note_bend(place, step, figures[place])

        length = float(abs(step).max())
        if is_better:
            self._centre = self._points[-1]
        if not is_better or gained < _POOR * promised:
            self._radius = _NARROWING * length
            self._boldness = 1.0
        elif gained > _GOOD * promised:
            self._radius = min(max(self._radius, _WIDENING * length), _WIDEST_RADIUS)
