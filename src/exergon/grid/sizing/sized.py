"""Sizes a grid's pipes in the periods that are likely to decide, and then checks them by running all periods.

Sizes are for steady states. Where a plan says who makes the heat, trials follow that of the run before.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from exergon.arrays import Indices, Mask
from exergon.grid.description import Grid
from exergon.grid.least_cost.passes import run_as_dispatched
from exergon.grid.least_cost.schedule import following
from exergon.grid.running import Running
from exergon.grid.sizing import verdicts
from exergon.grid.sizing.description import Sizing, picked
from exergon.grid.sizing.objective import LeastPipe, YearlyCost
from exergon.grid.sizing.peaks import Peaks
from exergon.grid.sizing.rule import FREE_ROUNDS, by_rule, first_choice
from exergon.grid.sizing.search import Search
from exergon.grid.sizing.trials import Trials, likely_peaks, with_choice

_RUNS = 5
"""Of the whole horizon. One is enough unless it shows what the trials did not."""
_LATER_FREE_ROUNDS = 2
"""With more periods, nearly all sizes stay or grow."""
_HEADS_ADDED = 24
"""Of the periods in which a run's head is too high."""
_HEAD_IN_HAND = 0.99
"""Trials that have promised too low a head are held a little lower still, so that one more run is enough."""


def run_sized(grid: Grid, sizing: Sizing) -> Running:
    """Its grid has the sizes, and what set them."""
    choice = first_choice(sizing)
    for_head = np.zeros(len(choice), dtype=bool)
    if not sizing.is_free.any():
        running, peaks = _run(grid, sizing, choice)
        return _with_verdicts(running, sizing, peaks, choice, for_head)

    trials, start = _first_trials(grid, sizing)
    runs_left = _RUNS
    while True:
        runs_left -= 1
        choice, for_head = _choose(trials, start)
        running, peaks = _run(grid, sizing, choice)
        if not runs_left or peaks.are_kept_by(choice):
            return _with_verdicts(running, sizing, peaks, choice, for_head)
        trials = _learning_from(trials, running, peaks, choice)
        del running  # a large one must not be held while the next is made


def _run(grid: Grid, sizing: Sizing, choice: Indices) -> tuple[Running, Peaks]:
    sized = with_choice(grid, sizing, choice)
    peaks = Peaks(sized, sizing)
    return run_as_dispatched(sized, peaks.add), peaks


def _with_verdicts(running: Running, sizing: Sizing, peaks: Peaks, choice: Indices, for_head: Mask) -> Running:
    verdicts.refuse_misfits(running.grid, sizing, peaks, choice)
    sizes = verdicts.sizes(running, sizing, peaks, choice, for_head)
    return replace(running, grid=replace(running.grid, sizes=sizes))


def _for_trials(running: Running) -> Grid:
    steady = replace(running.grid, plug_flow=False)
    return steady if running.schedule is None else following(steady, running.schedule)


def _first_trials(grid: Grid, sizing: Sizing) -> tuple[Trials, Indices]:
    """With a choice that is nearly the rule's."""
    few, likely = likely_peaks(grid)
    trials = Trials(replace(grid, plug_flow=False), sizing, few)
    choice = by_rule(trials.solve, first_choice(sizing), FREE_ROUNDS).choice
    if grid.least_cost is None:
        return replace(trials, periods=likely), choice
    running, peaks = _run(trials.grid, sizing, choice)
    trials = Trials(_for_trials(running), sizing, np.union1d(likely, peaks.periods))
    return trials, by_rule(trials.solve, first_choice(sizing), FREE_ROUNDS).choice


def _choose(trials: Trials, start: Indices) -> tuple[Indices, Mask]:
    """The choice, and the pipes that the pumps' head has widened."""
    sizing = trials.sizing
    trial = by_rule(trials.solve, start, _LATER_FREE_ROUNDS)
    verdicts.refuse_misfits(trial.grid, sizing, trial.peaks, trial.choice)
    if sizing.capital is None:
        best = trial if trial.keeps_limits else Search(trials, LeastPipe(sizing)).run(trial)
        return best.choice, (best.choice > best.peaks.smallest) & (best is not trial)
    search = Search(trials, YearlyCost(trials, sizing.capital, trial.choice))
    best = search.run(trial)
    return best.choice, search.widened_for_head(best)


def _learning_from(trials: Trials, running: Running, peaks: Peaks, choice: Indices) -> Trials:
    """After a run that broke a limit, trials get its periods, or else limits that make up for what they cannot see."""
    sizing, misfits, too_high = trials.sizing, peaks.misfits(choice), peaks.over_head()
    verdicts.refuse_misfits(running.grid, sizing, peaks, choice)

    def were_tried(periods: Indices) -> Mask:
        return np.isin(periods, trials.periods)

    unseen = misfits[:, None] & were_tried(peaks.fastest.period) & were_tried(peaks.steepest.period)
    needed = picked(sizing.options.diameter, peaks.smallest)
    sizing = replace(sizing, min_diameter=np.maximum(sizing.min_diameter, needed * unseen))
    if too_high.size and were_tried(too_high[:1]).all():
        in_trials = replace(trials, periods=np.union1d(trials.periods, too_high[:1])).solve(choice).peaks.heads.max()
        share = _HEAD_IN_HAND * in_trials / peaks.heads.max()
        sizing = replace(sizing, max_pump_head=min(sizing.max_pump_head, share * peaks.max_head))

    periods = np.union1d(trials.periods, too_high[:_HEADS_ADDED])
    if misfits.any():  # the peaks of all are taken, as the neighbours' flows may follow a pipe's size
        periods = np.union1d(periods, peaks.periods)
    return Trials(trials.grid if running.schedule is None else _for_trials(running), sizing, periods)
