"""Sizes a grid's pipes in the periods that are likely to decide, and then checks them by running all periods."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from exergon.grid.arrays import Indices, Mask
from exergon.grid.description import Grid
from exergon.grid.least_cost.passes import run_as_dispatched
from exergon.grid.running import Running
from exergon.grid.sizing import verdicts
from exergon.grid.sizing.description import Sizing
from exergon.grid.sizing.objective import LeastPipe, YearlyCost
from exergon.grid.sizing.peaks import Peaks
from exergon.grid.sizing.rule import FREE_ROUNDS, by_rule, first_choice
from exergon.grid.sizing.search import Search
from exergon.grid.sizing.trials import Trials, likely_peaks

_RUNS = 4
"""Of the whole horizon. One is enough unless a pipe's peak is in a period that nothing pointed to."""
_LATER_FREE_ROUNDS = 2
"""With more periods, nearly all sizes stay or grow."""
_HEADS_ADDED = 24
"""Of the periods in which a run's head is too high."""


def run_sized(grid: Grid, sizing: Sizing) -> Running:
    """Its grid has the sizes, and what set them."""
    choice = first_choice(sizing)
    few, periods = likely_peaks(grid)
    if sizing.is_free.any():
        choice = by_rule(Trials(grid, sizing, few).solve, choice, FREE_ROUNDS).choice
    for _ in range(_RUNS):
        running = None  # a large one must not be held while the next is made
        trials = Trials(grid, sizing, periods)
        sized, chosen, for_head = _choose(trials, choice)
        peaks = Peaks(sized, sizing)
        running = run_as_dispatched(sized, peaks.add)
        missed = np.setdiff1d(_periods_beyond_limits(peaks, chosen), periods)
        if not missed.size or not sizing.is_free.any():
            break
        periods = np.union1d(periods, missed)
    assert running
    verdicts.refuse_misfits(sized, sizing, peaks, chosen)
    return replace(running, grid=replace(sized, sizes=verdicts.sizes(sized, sizing, peaks, chosen, for_head)))


def _choose(trials: Trials, start: Indices) -> tuple[Grid, Indices, Mask]:
    """The grid with its sizes, the choice, and the pipes that the pumps' head has widened."""
    sizing = trials.sizing
    trial = by_rule(trials.solve, start, _LATER_FREE_ROUNDS)
    verdicts.refuse_misfits(trial.grid, sizing, trial.peaks, trial.choice)
    if not sizing.is_free.any() or (sizing.capital is None and trial.keeps_limits):
        return trial.grid, trial.choice, np.zeros(len(start), dtype=bool)
    if sizing.capital is None:
        best = Search(trials, LeastPipe(sizing)).run(trial)
        return best.grid, best.choice, best.choice > best.peaks.smallest
    search = Search(trials, YearlyCost(trials.grid, sizing, sizing.capital))
    best = search.run(trial)
    return best.grid, best.choice, search.widened_for_head(best)


def _periods_beyond_limits(peaks: Peaks, choice: Indices) -> Indices:
    """If a pipe breaks its limits, the peaks of all are taken, as its neighbours' flows may follow its size."""
    periods = peaks.over_head()[:_HEADS_ADDED]
    if peaks.misfits(choice).any():
        periods = np.union1d(periods, np.union1d(peaks.fastest.period, peaks.steepest.period))
    return periods.astype(np.intp)
