"""Finds the sizes with the least cost that keep the pumps' head. Only a choice that has been tried is returned."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from exergon.arrays import Indices, Mask
from exergon.errors import ImpossibleDesign
from exergon.grid.sizing.objective import Objective
from exergon.grid.sizing.program import SizeProgram, in_loops
from exergon.grid.sizing.rule import by_rule
from exergon.grid.sizing.trials import Trial, Trials
from exergon.measures import PRESSURE_DIFFERENCE

_ROUNDS = 10
"""A tree settles in two or three. Further ones follow a ring's flows, or periods in which the head is too high."""
_PERIODS_ADDED = 3
"""In one round, of those in which the head is too high."""
_MOST_MOVES = 200
_MOST_CELLS = 30_000
"""Trials that move the flows in rings; and such trials times pipes times periods. Either takes a few seconds."""
_BINDING = 0.9
"""A head below this share of its limit has set no size."""


class Search:
    def __init__(self, trials: Trials, objective: Objective) -> None:
        self._trials = trials
        self._sizing = trials.sizing
        self._objective = objective
        self._kept = objective.periods
        """The periods of the program: the objective's, and then those in which the head has been too high."""
        self._tried: dict[bytes, Trial] = {}
        """By their choice, since the last period was added to those."""
        self._trials_left = 0
        """For rings."""

    def run(self, start: Trial) -> Trial:
        """From sizes that keep each pipe's own limits."""
        self._keep(np.array([start.peaks.heads.argmax()]))
        best = self._descend(self._try(start.choice))
        if not best.keeps_limits:
            best = self._descend(self._widest())
        if self._trials.grid.graph.loop_count:
            best = self._move_in_rings(best)
        return self._descend(self._try(best.choice), is_quick=False)

    def widened_for_head(self, trial: Trial) -> Mask:
        """The pipes that would be narrower if the pumps had no limit."""
        if trial.peaks.heads.max() < _BINDING * self._sizing.max_pump_head:
            return np.zeros(len(trial.choice), dtype=bool)
        unlimited = self._best_for(trial, math.inf, is_quick=True)
        assert unlimited is not None
        return trial.choice > unlimited

    def _keep(self, periods: Indices) -> bool:
        """Says whether any is new."""
        new = periods[~np.isin(periods, self._kept)]
        if new.size:
            self._kept = np.concatenate([self._kept, new])
            self._tried.clear()
        return bool(new.size)

    def _solve(self, choice: Indices) -> Trial:
        key = choice.tobytes()
        if key not in self._tried:
            self._tried[key] = self._trials.solve(choice, self._kept)
            self._trials_left -= 1
        return self._tried[key]

    def _try(self, choice: Indices) -> Trial:
        """Pipes whose flows have moved are widened as far as they need."""
        return by_rule(self._solve, choice, free_rounds=0)

    def _value(self, trial: Trial) -> float:
        return self._objective.value(trial) if trial.keeps_limits else math.inf

    def _best_for(self, trial: Trial, head: float, is_quick: bool) -> Indices | None:
        return SizeProgram(self._sizing, trial, self._objective.slopes(trial)).best(head, is_quick)

    def _descend(self, trial: Trial, is_quick: bool = True) -> Trial:
        """Solves the program for the flows of one trial after another, and gives the best of them."""
        limit = head = self._sizing.max_pump_head
        best = trial
        for _ in range(_ROUNDS):
            choice = self._best_for(trial, head, is_quick)
            if choice is None:
                break
            trial = self._try(choice)
            is_better = self._value(trial) < self._value(best)
            if is_better:
                best = trial
            too_high = trial.peaks.over_head()
            if self._keep(too_high[:_PERIODS_ADDED]):
                trial = self._solve(trial.choice)
            elif too_high.size:
                head *= limit / trial.peaks.heads.max()  # the program has promised too much
            elif not (is_better and is_quick):
                break
        return best

    def _widest(self) -> Trial:
        sizing = self._sizing
        trial = self._try(np.where(sizing.is_free, len(sizing.names) - 1, 0))
        if not trial.keeps_limits:
            head = float(trial.peaks.heads.max())
            message = (
                f"no sizes keep this: with {sizing.names[-1]} for every pipe that is sized, the pumps still need "
                f"{PRESSURE_DIFFERENCE.show(head)}"
            )
            raise ImpossibleDesign(message, ("sizing", "max_pump_head"), max(head / sizing.max_pump_head - 1, 0.0))
        return trial

    # The program cannot foresee that water takes another way round a ring. Only trials show that.

    def _move_in_rings(self, start: Trial) -> Trial:
        """Each ring is nearly opened at one pipe after another. From the best so found, sizes are changed in steps."""
        cells = len(start.choice) * len(np.union1d(self._trials.periods, self._kept))
        allowed = min(_MOST_MOVES, _MOST_CELLS // cells)
        movable = np.flatnonzero(in_loops(start.grid.graph) & self._sizing.is_free).tolist()

        self._trials_left = allowed // 2
        found = [start]
        for pipe in movable:
            if self._trials_left > 0:
                opened = self._opened_at(min(found, key=self._value), pipe)
                found.append(self._descend(self._try(opened)))

        self._trials_left += allowed // 2
        for at_once in (1, 2):
            found = [self._stepped(trial, movable, at_once) for trial in sorted(found, key=self._value)]
        return min(found, key=self._value)

    def _opened_at(self, trial: Trial, pipe: int) -> Indices:
        """It gets its smallest size, and the others of its rings the widest that one of them has."""
        loops = abs(trial.grid.graph.loops)
        in_its_rings = (loops.T @ loops[:, [pipe]].toarray()[:, 0] > 0) & self._sizing.is_free
        choice = np.where(in_its_rings, trial.choice[in_its_rings].max(), trial.choice)
        choice[pipe] = trial.peaks.too_narrow[pipe].argmin()
        return choice

    def _stepped(self, trial: Trial, movable: Sequence[int], at_once: int) -> Trial:
        """Up to so many pipes at once take the next size either way, for as long as that saves."""
        before = None
        while trial is not before:
            before = trial
            for pipes, steps in _steps(movable, at_once):
                if self._trials_left <= 0:
                    return trial
                choice = trial.choice.copy()
                choice[list(pipes)] += steps
                trial = min(trial, self._try(choice.clip(0, len(self._sizing.names) - 1)), key=self._value)
        return trial


def _steps(movable: Sequence[int], at_once: int) -> Iterator[tuple[tuple[int, ...], tuple[int, ...]]]:
    """Some pipes, and for each −1 or +1."""
    for count in range(1, at_once + 1):
        for steps in itertools.product((-1, 1), repeat=count):
            for pipes in itertools.combinations(movable, count):
                yield pipes, steps
