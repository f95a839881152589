"""Which givens a failed solve depends on, by one pass of the chain rule backwards through its blocks."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from exergon.equations.algebra import Unknown
from exergon.equations.blocks import Assignment, Simultaneous
from exergon.equations.newton import Linearisation, Vector
from exergon.equations.relations import Equation
from exergon.equations.sequence import BlockSequence
from exergon.equations.tape import Tape, Values


@dataclass(frozen=True)
class Impasse:
    """Where a search ended: the ``equation`` that is most to blame pulls the ``unknown`` further."""

    equation: Equation
    unknown: Unknown
    values: Values
    relief: dict[int, float]
    """Weights by slot. The larger their sum over the values, the less there is to pull."""


def impasse(block: Simultaneous, values: Values, point: Vector) -> Impasse:
    """Read off the Newton step that could not be taken from ``point``."""
    trial = block.residuals.trial(values)
    residuals = trial.residuals(point)
    linear = Linearisation.of(trial.jacobian(), block.scaling.at(point))
    step, misfits = linear.step(residuals), residuals / linear.row_scale
    # Flows follow the states, so a state that runs away is the better explanation.
    column = int(abs(np.where(block.scaling.flows, 1e-3 * step, step)).argmax())
    # With no inverse, what is left after the step is what the unknowns cannot reach.
    influence = misfits + linear.matrix @ step if linear.singular else -np.sign(step[column]) * linear.inverse[column]
    row = int((influence * misfits).argmax())
    relief = dict(zip(block.residuals.residual_slots, (-influence / linear.row_scale).tolist(), strict=True))
    return Impasse(block.equations[row], block.unknowns[column], trial.values, relief)


def slopes_by_given(
    sequence: BlockSequence, values: Values, weights: Mapping[int, float], solved: int
) -> dict[int, float]:
    """The derivatives of a weighted sum of slots, by each given's index, while the first ``solved`` blocks hold."""
    tape = sequence.tape
    leaves: dict[int, float] = defaultdict(float)
    _spread(tape, values, weights, leaves)
    for block in reversed(sequence.blocks[:solved]):
        own = [leaves.pop(slot, 0.0) for slot in block.slots]
        if not any(own):
            continue
        if isinstance(block, Assignment):
            _spread(tape, values, {block.solution: own[0]}, leaves)
        elif isinstance(block, Simultaneous):
            point = np.array([values[slot] for slot in block.slots])
            trial = block.residuals.trial(values)
            trial.residuals(point)
            linear = Linearisation.of(trial.jacobian(), block.scaling.at(point))
            multipliers = -((own * linear.scale) @ linear.inverse) / linear.row_scale
            rows = dict(zip(block.residuals.residual_slots, multipliers.tolist(), strict=True))
            _spread(tape, trial.values, rows, leaves)
    return {index: leaves[slot] for index, slot in tape.given_slots().items() if leaves.get(slot)}


def _spread(tape: Tape, values: Values, weights: Mapping[int, float], leaves: dict[int, float]) -> None:
    """Hand the weights of calls down to their arguments, until only unknowns and givens have any."""
    waiting = dict(weights)
    queue = [-slot for slot in waiting]  # a call's slot is higher than its arguments'
    heapq.heapify(queue)
    while queue:
        slot = -heapq.heappop(queue)
        weight, entry = waiting.pop(slot), tape.calls[slot]
        if entry is None:
            leaves[slot] += weight
            continue
        if not weight:
            continue
        function, arguments = entry
        result, at = tape.value(values, slot), [tape.value(values, argument) for argument in arguments]
        varying = [i for i, argument in enumerate(arguments) if not tape.is_constant(argument)]
        slopes = function.slopes(result, *at) if function.slopes else function.differences(result, at, varying)
        for i in varying:
            if arguments[i] not in waiting:
                heapq.heappush(queue, -arguments[i])
            waiting[arguments[i]] = waiting.get(arguments[i], 0.0) + weight * slopes[i]
