"""Which givens a failed solve depends on, by one pass of the chain rule backwards through its blocks.

``values`` are floats if ``count`` is 1, and otherwise have that many rows. What cannot be worked out in a row is NaN.
"""

from __future__ import annotations

import heapq
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array
from exergon.equations.batches import columns_of, side_by_side
from exergon.equations.blocks import Assignment, Simultaneous
from exergon.equations.matrices import ALL
from exergon.equations.program import Values
from exergon.equations.residuals import Trial
from exergon.equations.sequence import BlockSequence
from exergon.equations.tape import Tape
from exergon.rows import Number

_FLOWS_COUNT = 1e-3
"""Of a state's step. Flows follow the states, so a state that runs away is the better explanation."""

Weights = dict[int, Number]
"""By slot."""


@dataclass(frozen=True)
class Impasses:
    """Where searches ended. In each row, the equation that is most to blame pulls one unknown further."""

    equations: list[int | None]
    """Their places in the block; None where the equations have no value."""
    unknowns: list[int]
    values: Values
    relief: Weights
    """The larger their sum over the values, the less there is to pull."""


def impasses(block: Simultaneous, values: Values, points: Array) -> Impasses:
    """Read off the Newton steps that could not be taken from the ``points``."""
    count, many = len(points), len(points) > 1
    trial = Trial(block.residuals, block.residuals.fixed_numbers(values, many))
    residuals = trial.residuals(list(range(count)), points)
    linear, singular = block.linearised(trial, points)
    steps = linear.steps(ALL, residuals)
    runaways = abs(np.where(block.scaling.flows, _FLOWS_COUNT * steps, steps)).argmax(axis=1)

    # How much each equation's misfit pulls on that unknown.
    directions = np.where(np.arange(points.shape[1]) == runaways[:, None], np.sign(steps), 0.0)
    pulls = linear.multipliers(ALL, directions)
    if any(singular):
        pulls[singular] = (linear.left_over(ALL, residuals) / linear.row_scale)[singular]
    blames = pulls * residuals
    defined = np.isfinite(blames.sum(axis=1)).tolist()
    blamed = [place if is_defined else None for place, is_defined in zip(blames.argmax(axis=1), defined, strict=True)]

    at_the_points = values.copy()
    block.residuals.store(at_the_points, points, many)
    return Impasses(blamed, runaways.tolist(), at_the_points, _by_residual(block, -pulls))


def slopes_by_given(
    sequence: BlockSequence, values: Values, weights: Mapping[int, Number], solved: int, count: int = 1
) -> dict[int, Number]:
    """The derivatives of a weighted sum of slots, by each given's index, while the first ``solved`` blocks hold."""
    tape = sequence.tape
    leaves: Weights = {}  # the derivatives by unknowns and givens so far
    _hand_down(tape, values, weights, leaves)
    for block in reversed(sequence.blocks[:solved]):
        if leaves.keys().isdisjoint(block.slots):
            continue
        by_unknown = [leaves.pop(slot, 0.0) for slot in block.slots]
        if isinstance(block, Assignment):
            _hand_down(tape, values, {block.solution: by_unknown[0]}, leaves)
        elif isinstance(block, Simultaneous):
            _hand_down(tape, values, _through_block(block, values, side_by_side(by_unknown, count)), leaves)
    return {index: leaves[slot] for index, slot in tape.given_slots.items() if slot in leaves}


def _through_block(block: Simultaneous, values: Values, by_unknown: Array) -> Weights:
    """The weights on its residuals that act as those on its unknowns do."""
    count = len(by_unknown)
    trial = Trial(block.residuals, block.residuals.fixed_numbers(values, many=count > 1))
    linear, _ = block.linearised(trial, side_by_side([values[slot] for slot in block.slots], count))
    return _by_residual(block, linear.multipliers(ALL, by_unknown * linear.scale))


def _by_residual(block: Simultaneous, weights: Array) -> Weights:
    return dict(zip(block.residuals.residual_slots, columns_of(weights, many=len(weights) > 1), strict=True))


def _hand_down(tape: Tape, values: Values, weights: Mapping[int, Number], leaves: Weights) -> None:
    """Hand the weights of calls down to their arguments, until only unknowns and givens have any."""
    waiting = dict(weights)
    # A call's slot is higher than its arguments', so the highest slot that waits has all of its weight.
    highest_first = [-slot for slot in waiting]
    heapq.heapify(highest_first)
    while highest_first:
        slot = -heapq.heappop(highest_first)
        weight = waiting.pop(slot)
        if (weight == 0) is True:
            continue
        if slot not in tape.calls:
            leaves[slot] = leaves.get(slot, 0.0) + weight
            continue
        for argument, slope in tape.slopes(values, slot):
            if argument not in waiting:
                heapq.heappush(highest_first, -argument)
            waiting[argument] = waiting.get(argument, 0.0) + weight * slope
