"""What a descent sees of a study: at each design, the objective and the room to each limit, with their slopes."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from exergon.arrays import Array
from exergon.study.description import Design
from exergon.study.methods.neighbourhood import Shares
from exergon.study.trials import Trial, Trials

DIFFERENCE = 1e-5
"""For slopes that take solves: far above a solver's noise, and too short for curvature to matter."""
_BESIDE = 3e-4
"""Far beyond any difference, and so near that the slopes of a smooth figure are the same."""
_AT_THE_BOUND = 1e-8
_FIND_A_SLOPE, FEEL_FOR_A_LIMIT = ASIDES = "find a slope", "feel for a limit"
"""The moves that only look around a design, whether or not the search goes on from that."""


class Spent(Exception):
    """The budget of solves is."""


@dataclass(frozen=True)
class Solver:
    """How a method has designs solved, until the record has ``limit`` rows."""

    trials: Trials
    solve: Callable[[Sequence[Design], str, Trial], list[Trial]]
    """Takes the designs, what the move is called, and the design that it starts from."""
    limit: float

    def __call__(self, designs: Sequence[Design], move: str, origin: Trial) -> list[Trial]:
        """Raises :class:`Spent`."""
        new = {design for design in designs if design not in self.trials.all}
        if new and len(self.trials.record) + len(new) > self.limit:
            raise Spent
        return self.solve(designs, move, origin)


@dataclass(frozen=True)
class Aim:
    """One of the study's objectives, while others stay below their ``caps``."""

    objective: int = 0
    caps: Mapping[int, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Point:
    """A solved design. Its figures are the cost, the slack of each constraint and cap, and the physical margins."""

    trial: Trial
    shares: Array
    figures: Array
    slopes: Array
    """Figures × variables."""
    has_borrowed_slopes: bool = False

    @property
    def cost(self) -> float:
        return float(self.figures[0])

    @cached_property
    def steepness(self) -> Array:
        """The length of each figure's gradient."""
        lengths: Array = np.linalg.norm(self.slopes, axis=1)
        return lengths


class Terrain:
    """Along the continuous variables. The others stay as they are in ``start``."""

    def __init__(self, solver: Solver, start: Trial, aim: Aim) -> None:
        self._solver = solver
        self._trials = solver.trials
        self._aim = aim
        self._shares = Shares(self._trials.study, start.design)
        self._variables = [self._trials.study.variables[i] for i in self._shares.free]
        self.size = len(self._variables)
        self.constraints = slice(1, 1 + len(start.reading.excesses) + len(aim.caps))
        """Their places among the figures."""

    def solve(self, origin: Trial, steps: Sequence[Array], move: str) -> list[Trial]:
        """All at once, for the sake of workers."""
        shares = Shares(self._trials.study, origin.design)
        ends = [shares.start + step for step in steps]
        ends = [np.where(end < _AT_THE_BOUND, 0.0, np.where(end > 1 - _AT_THE_BOUND, 1.0, end)) for end in ends]
        return self._solver([shares.design(end) for end in ends], move, origin)

    def shares_of(self, trial: Trial) -> Array:
        return self._shares.of(trial.design)

    def costs_seen(self) -> Array:
        return np.array([each.reading.costs[self._aim.objective] for each in self._trials.all.values() if each.solved])

    def figures_of(self, trial: Trial) -> Array:
        """But for the other margins, which come with exact slopes."""
        reading = trial.reading
        return self._arranged(np.array([*reading.costs, *reading.excesses, *reading.margins]), with_caps=True)

    def _arranged(self, numbers: Array, with_caps: bool = False) -> Array:
        """From the order of a reading."""
        study = self._trials.study
        costs, excesses, margins = np.split(numbers, np.cumsum([len(study.objectives), len(study.constraints)]))
        below_caps = [with_caps * cap - costs[objective] for objective, cap in self._aim.caps.items()]
        return np.concatenate([[costs[self._aim.objective]], -excesses, below_caps, margins])

    def solves_for_slopes(self, trial: Trial) -> int:
        return self.size - len(self._exact_slopes(trial))

    def _exact_slopes(self, trial: Trial) -> dict[int, Array]:
        """By the variable's place, where the cost and all constraints have them."""
        by_variable = self._trials.slopes_of(trial.design).by_variable if self.size else {}
        columns = {}
        for place, (variable, index) in enumerate(zip(self._variables, self._shares.free, strict=True)):
            if variable.name in by_variable:
                column = self._arranged(np.array(by_variable[variable.name])) * variable.rate(trial.design[index])
                if np.isfinite(column[: self.constraints.stop]).all():
                    columns[place] = column
        return columns

    def point(self, trial: Trial, aimed_at_a_crease: bool = False) -> Point:
        """Differences that straddle a crease mix its sides. So there the slopes are those of a design just beside."""
        study = self._trials.study
        if self.solves_for_slopes(trial):
            is_on_a_crease = aimed_at_a_crease
        else:
            kinked = self._trials.slopes_of(trial.design).kinked if self.size else ()
            is_on_a_crease = any(place < len(study.objectives) + len(study.constraints) for place in kinked)
        if is_on_a_crease:
            # No two variables move alike, since creases often run along the diagonals.
            lengths = _BESIDE * (1 + np.sin(np.arange(self.size) ** 2 + 1) / 2)
            (beside,) = self.solve(trial, [np.where(self.shares_of(trial) > 1 / 2, -lengths, lengths)], _FIND_A_SLOPE)
            if beside.solved and len(beside.reading.margins) == len(trial.reading.margins):
                there = self._point_at(beside)
                figures = there.figures + there.slopes @ (self.shares_of(trial) - there.shares)
                figures[: self.constraints.stop] = self.figures_of(trial)[: self.constraints.stop]
                return Point(trial, self.shares_of(trial), figures, there.slopes, has_borrowed_slopes=True)
        return self._point_at(trial)

    def _point_at(self, trial: Trial) -> Point:
        figures = self.figures_of(trial)
        columns = self._exact_slopes(trial)
        if lacking := [place for place in range(self.size) if place not in columns]:
            columns = {place: column[: len(figures)] for place, column in columns.items()}
            columns |= self._differences(trial, lacking)
        elif columns:
            with_other_margins = self._arranged(np.array(self._trials.slopes_of(trial.design).figures))
            figures = np.concatenate([figures, with_other_margins[len(figures) :]])
        slopes = np.array([columns[place] for place in range(self.size)]).reshape(self.size, len(figures)).T
        is_known = np.isfinite(figures) & np.isfinite(slopes).all(axis=1)
        figures, slopes = np.where(is_known, figures, 1.0), np.where(is_known[:, None], slopes, 0.0)
        return Point(trial, self.shares_of(trial), figures, slopes)

    def probes(self, trial: Trial) -> Array:
        """A tiny step along each variable: forwards, but for one at its upper bound."""
        return np.diag(np.where(self.shares_of(trial) + DIFFERENCE <= 1, DIFFERENCE, -DIFFERENCE))

    def _differences(self, trial: Trial, places: Sequence[int]) -> dict[int, Array]:
        """Backwards, where the design ahead is impossible. A variable that can move neither way has no slope."""
        here = self.figures_of(trial)
        steps = list(self.probes(trial)[places])
        columns = {}
        for place, step, probe in zip(places, steps, self.solve(trial, steps, _FIND_A_SLOPE), strict=True):
            if not probe.solved:
                (probe,) = self.solve(trial, [-step], _FIND_A_SLOPE)
            columns[place] = np.zeros(len(here))
            if probe.solved and probe is not trial:
                there = self.figures_of(probe)
                shared = len(here) if len(there) == len(here) else self.constraints.stop
                length = (self.shares_of(probe) - self.shares_of(trial))[place]
                columns[place][:shared] = (there[:shared] - here[:shared]) / length
        return columns
