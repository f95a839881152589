"""Finds the sizes with the least cost that keep the pumps' head. Only a choice that has been tried is returned."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from exergon.errors import ImpossibleDesign
from exergon.grid.arrays import Indices, Mask
from exergon.grid.sizing.objective import Objective
from exergon.grid.sizing.program import SizeProgram, in_loops
from exergon.grid.sizing.rule import by_rule
from exergon.grid.sizing.trials import Trial, Trials
from exergon.measures import PRESSURE_DIFFERENCE

_ROUNDS = 10
"""A tree settles in two or three. Further ones follow a ring's flows, or periods in which the head is too high."""
_PERIODS_ADDED = 3
"""In one round, of those in which the head is too high."""
_WORTHWHILE = 1e-5
"""A round that saves a smaller share of the pipes' cost is the last."""
_MOST_MOVES = 150
_MOST_CELLS = 20_000
"""Trials of single sizes in rings; and such trials times pipes times periods. Either takes a few seconds."""
_BINDING = 0.9
"""A head below this share of its limit has set no size."""


class Search:
    def __init__(self, trials: Trials, objective: Objective) -> None:
        self._trials = trials
        self._sizing = trials.sizing
        self._objective = objective
        self._kept = objective.periods
        """The periods of the program: the objective's, and then those in which the head has been too high."""
        self._best: Trial | None = None
        self._tried: set[bytes] = set()

    def run(self, start: Trial) -> Trial:
        """From sizes that keep each pipe's own limits."""
        self._keep(np.array([start.peaks.heads.argmax()]))
        self._descend(self._try(start.choice))
        if self._best is None:
            self._descend(self._widest())
        if self._trials.grid.graph.loop_count:
            self._move_in_rings()
        assert self._best
        return self._best

    def widened_for_head(self, trial: Trial) -> Mask:
        """The pipes that would be narrower if the pumps had no limit."""
        if trial.peaks.heads.max() < _BINDING * self._sizing.max_pump_head:
            return np.zeros(len(trial.choice), dtype=bool)
        unlimited = self._program(trial).best(math.inf)
        assert unlimited is not None
        return trial.choice > unlimited

    def _keep(self, periods: Indices) -> bool:
        """Says whether any is new."""
        new = periods[~np.isin(periods, self._kept)]
        self._kept = np.concatenate([self._kept, new])
        return bool(new.size)

    def _solve(self, choice: Indices) -> Trial:
        self._tried.add(choice.tobytes())
        return self._trials.solve(choice, self._kept)

    def _try(self, choice: Indices) -> Trial:
        """Pipes whose flows have moved are widened as far as they need."""
        trial = by_rule(self._solve, choice, free_rounds=0)
        value = self._objective.value
        if trial.keeps_limits and (self._best is None or value(trial) < value(self._best)):
            self._best = trial
        return trial

    def _program(self, trial: Trial) -> SizeProgram:
        return SizeProgram(self._sizing, trial, self._objective.slopes(trial))

    def _descend(self, trial: Trial) -> None:
        """Solves the program for the flows of one trial after another."""
        limit = head = self._sizing.max_pump_head
        for _ in range(_ROUNDS):
            choice = self._program(trial).best(head)
            if choice is None or (choice.tobytes() in self._tried and trial.keeps_limits):
                return
            before, trial = trial, self._try(choice)
            if self._keep(trial.peaks.over_head()[:_PERIODS_ADDED]):
                trial = self._solve(trial.choice)
            elif trial.peaks.over_head().size:
                head *= limit / trial.peaks.heads.max()  # the program has promised too much
            elif before.keeps_limits and not self._saves(before, trial):
                return

    def _saves(self, before: Trial, after: Trial) -> bool:
        saved = self._objective.value(before) - self._objective.value(after)
        return bool(saved > _WORTHWHILE * self._objective.slopes(after).of_sizes.min(axis=1).sum())

    def _widest(self) -> Trial:
        sizing = self._sizing
        trial = self._try(np.where(sizing.is_free, len(sizing.names) - 1, 0))
        if self._best is None:
            head = float(trial.peaks.heads.max())
            message = (
                f"no sizes keep this: with {sizing.names[-1]} for every pipe that is sized, the pumps still need "
                f"{PRESSURE_DIFFERENCE.show(head)}"
            )
            raise ImpossibleDesign(message, ("sizing", "max_pump_head"), max(head / sizing.max_pump_head - 1, 0.0))
        return trial

    def _move_in_rings(self) -> None:
        """The program cannot foresee that water takes another way. So single sizes are tried, while any saves."""
        cells = len(self._sizing.is_free) * len(np.union1d(self._trials.periods, self._kept))
        most_tried = len(self._tried) + min(_MOST_MOVES, _MOST_CELLS // cells)
        start = None
        while self._best is not start:
            start = self._best
            assert start
            for choice in self._moves(start):
                if len(self._tried) >= most_tried:
                    return
                if choice.tobytes() not in self._tried:
                    self._descend(self._try(choice))
                if self._best is not start:
                    break

    def _moves(self, trial: Trial) -> Iterator[Indices]:
        """A ring's pipe gets its smallest size, which nearly opens the ring there, or the next one either way."""
        movable = np.flatnonzero(in_loops(trial.grid.graph) & self._sizing.is_free)
        smallest = trial.peaks.too_narrow.argmin(axis=1)
        widest = len(self._sizing.names) - 1
        for sizes in (smallest, np.maximum(trial.choice - 1, smallest), np.minimum(trial.choice + 1, widest)):
            for pipe in movable.tolist():
                choice = trial.choice.copy()
                choice[pipe] = sizes[pipe]
                yield choice
