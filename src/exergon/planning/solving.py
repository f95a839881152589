"""The best solution of a formulation that the effort allows, with a valid bound and marginal costs."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from exergon.planning import highs, thresholds
from exergon.planning.description import Site
from exergon.planning.formulation import Formulation
from exergon.planning.highs import Effort, Unsolved
from exergon.planning.linear import solve_linear
from exergon.planning.program import ROUND_OFF, WHOLE, Program, Solved
from exergon.planning.windows import Windows

LONG = 200
"""A program with integers in more periods than this is solved in windows."""
_WINDOW = 24
"""Periods: a day of hours, in which most of what a store or a start is good for plays out."""
_OVERLAP = 6
"""Periods that a window looks beyond its end, so that it does not empty its stores or stop its units there."""
_LONGER = (1, 3, 7)
"""The windows are made so many times as long while they miss the gap, as they do with large stores and dear starts."""
_FEWEST_WINDOWS = 24
"""With fewer, longer ones would be little easier than the whole program."""
_PARTS_OF_GAP = 10
"""Choosing the counts may use up one such part of the allowed gap, and all the windows together another."""
_STRICT = {"mip_feasibility_tolerance": 1e-9}
"""A thousand times nearer to whole numbers than HiGHS asks by itself, which it takes longer over."""
_SLACK = 1e-5
"""The share of a cost, or the amount, by which round-off may widen a gap."""


def gap_of(cost: float, bound: float) -> float:
    return max(cost - bound, 0.0) / max(abs(cost), ROUND_OFF)


def misses_gap(cost: float, bound: float, gap: float) -> bool:
    return cost - bound > (gap + _SLACK) * max(abs(cost), abs(bound)) + _SLACK


def is_long(formulation: Formulation) -> bool:
    periods = formulation.layout.column_periods[formulation.program.integer]
    return len(np.unique(periods)) > LONG and not formulation.site.cycle


def has_many_thresholds(site: Site) -> bool:
    """Whether a long horizon has a tier that falls anew in each of several intervals."""
    tiers = (tier for market in site.markets for tier in market.tiers)
    return len(site) > LONG and any(tier.is_a_threshold and len(tier.intervals) > 1 for tier in tiers)


def with_duals(formulation: Formulation, solved: Solved) -> Solved:
    """The same integers, with the best flows for them and their marginal costs."""
    if solved.duals is not None:
        return solved
    program = formulation.program
    fixed = solve_linear(program.fixing(program.integer, solved.x), formulation.layout)
    return replace(solved, x=fixed.x, duals=fixed.duals, basic=fixed.basic)


def _at_least_one(program: Program, effort: Effort, **options: Any) -> Solved:
    """If the time runs out before there is any solution, the first that is found."""
    try:
        return highs.solve(program, effort, **options)
    except Unsolved as failure:
        if failure.reason != "time":
            raise
    return replace(highs.solve(program, highs.ANY_SOLUTION, **options), timed_out=True)


def _all_at_once(formulation: Formulation, effort: Effort) -> Solved:
    """If the solution lived on integers that were only nearly whole, again with a stricter tolerance."""
    program = formulation.program
    found = _at_least_one(program, effort)
    with suppress(Unsolved):
        whole = with_duals(formulation, found)
        if whole.timed_out or not misses_gap(program.objective(whole.x), whole.bound, effort.gap):
            return whole
    return with_duals(formulation, _at_least_one(program, effort, **_STRICT))


def solve(formulation: Formulation, effort: Effort) -> Solved:
    program = formulation.program
    if not program.integer.any():
        return solve_linear(program, formulation.layout)
    best = None
    if is_long(formulation):
        with suppress(_NoPlan):
            best = _in_windows(formulation, effort)
    elif has_many_thresholds(formulation.site):
        best = thresholds.solve(program, formulation.layout, effort)
    if best is None:
        return _all_at_once(formulation, effort)
    if gap_of(program.objective(best.x), best.bound) <= effort.gap:
        return best
    if effort.seconds_left:  # HiGHS goes on from that plan
        with suppress(Unsolved):
            found = highs.solve(program, effort, best.x)
            better = program.objective(found.x) < program.objective(best.x)
            kept = with_duals(formulation, found) if better else best
            return replace(kept, bound=max(best.bound, found.bound), timed_out=found.timed_out)
    return replace(best, timed_out=True)


class _NoPlan(Exception):
    """The windows ran into a dead end, though the whole program may have a solution."""


def _in_windows(formulation: Formulation, effort: Effort) -> Solved:
    """The counts of equipment first, then a plan window by window, and a better bound if the gap needs one."""
    program, layout = formulation.program, formulation.layout
    counts = program.integer & (layout.column_periods == WHOLE)
    sized = None
    if counts.any():
        only_counts, closer = program.relaxed(keep=counts), replace(effort, gap=effort.gap / _PARTS_OF_GAP)
        sized = thresholds.solve(only_counts, layout, closer) or _at_least_one(only_counts, closer)
    counted = program.fixing(counts, sized.x) if sized else program
    relaxed = solve_linear(counted.relaxed(), layout)
    bound = (sized or relaxed).bound

    overlap = max(_OVERLAP, _longest_minimum_time(formulation.site))
    allowance = effort.gap * abs(bound) / _PARTS_OF_GAP
    best = None
    for longer in _LONGER:
        windows = Windows(counted, layout, relaxed, longer * max(_WINDOW, 2 * overlap), longer * overlap)
        with suppress(Unsolved):
            found = with_duals(formulation, Solved(windows.plan(effort, allowance), bound))
            if best is None or program.objective(found.x) < program.objective(best.x):
                best = found
        if best is None:
            raise _NoPlan
        # The windows' bound would hold only for the counts that were chosen.
        if sized is None and gap_of(program.objective(best.x), bound) > effort.gap:
            bound = max(bound, windows.bound(effort, allowance))
        if gap_of(program.objective(best.x), bound) <= effort.gap or not effort.seconds_left:
            break
        if longer * _WINDOW * _FEWEST_WINDOWS > layout.period_count:
            break
    assert best is not None
    return replace(best, bound=bound)


def _longest_minimum_time(site: Site) -> int:
    """In periods."""
    seconds = max((max(unit.min_up, unit.min_down) for unit in site.units), default=0.0)
    return math.ceil(seconds / float(site.steps.min()))
