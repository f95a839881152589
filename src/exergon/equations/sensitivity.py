"""Which givens a failed solve depends on, by one pass of the chain rule backwards through its blocks."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from exergon.equations.algebra import Unknown
from exergon.equations.blocks import Assignment, Simultaneous
from exergon.equations.linearisation import Linearisation, Vector
from exergon.equations.relations import Equation
from exergon.equations.sequence import BlockSequence
from exergon.equations.tape import Tape, Values

_FLOWS_COUNT = 1e-3
"""Of a state's step. Flows follow the states, so a state that runs away is the better explanation."""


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
    step = linear.step(residuals)
    misfits = residuals / linear.row_scale
    runaway = int(abs(np.where(block.scaling.flows, _FLOWS_COUNT * step, step)).argmax())

    # How much each equation's misfit pulls on that unknown.
    if linear.singular:  # noqa: SIM108
        influence = misfits + linear.matrix @ step  # what is left after the step, which no unknown can reach
    else:
        influence = -np.sign(step[runaway]) * linear.inverse[runaway]
    blamed = int((influence * misfits).argmax())
    relief = _by_residual(block, -influence / linear.row_scale)
    return Impasse(block.equations[blamed], block.unknowns[runaway], trial.values, relief)


def slopes_by_given(
    sequence: BlockSequence, values: Values, weights: Mapping[int, float], solved: int
) -> dict[int, float]:
    """The derivatives of a weighted sum of slots, by each given's index, while the first ``solved`` blocks hold."""
    tape = sequence.tape
    leaves: dict[int, float] = defaultdict(float)  # the derivatives by unknowns and givens so far, by slot
    _hand_down(tape, values, weights, leaves)
    for block in reversed(sequence.blocks[:solved]):
        by_unknown = [leaves.pop(slot, 0.0) for slot in block.slots]
        if not any(by_unknown):
            continue
        if isinstance(block, Assignment):
            _hand_down(tape, values, {block.solution: by_unknown[0]}, leaves)
        elif isinstance(block, Simultaneous):
            _through_block(block, values, by_unknown, leaves)
    return {index: leaves[slot] for index, slot in tape.given_slots.items() if leaves.get(slot)}


def _through_block(block: Simultaneous, values: Values, by_unknown: list[float], leaves: dict[int, float]) -> None:
    """The adjoint method: weights ``w`` on the unknowns act as weights ``−w J⁻¹`` on the residuals."""
    point = np.array([values[slot] for slot in block.slots])
    trial = block.residuals.trial(values)
    trial.residuals(point)
    linear = Linearisation.of(trial.jacobian(), block.scaling.at(point))
    multipliers = -((by_unknown * linear.scale) @ linear.inverse) / linear.row_scale
    _hand_down(block.tape, trial.values, _by_residual(block, multipliers), leaves)


def _by_residual(block: Simultaneous, weights: Vector) -> dict[int, float]:
    return dict(zip(block.residuals.residual_slots, weights.tolist(), strict=True))


def _hand_down(tape: Tape, values: Values, weights: Mapping[int, float], leaves: dict[int, float]) -> None:
    """Hand the weights of calls down to their arguments, until only unknowns and givens have any."""
    waiting = dict(weights)
    # A call's slot is higher than its arguments', so the highest slot that waits has all of its weight.
    highest_first = [-slot for slot in waiting]
    heapq.heapify(highest_first)
    while highest_first:
        slot = -heapq.heappop(highest_first)
        weight = waiting.pop(slot)
        if slot not in tape.calls:
            leaves[slot] += weight
        elif weight:
            for argument, slope in _slopes(tape, values, slot):
                if argument not in waiting:
                    heapq.heappush(highest_first, -argument)
                waiting[argument] = waiting.get(argument, 0.0) + weight * slope


def _slopes(tape: Tape, values: Values, slot: int) -> list[tuple[int, float]]:
    """The slot of each argument of a call that is no constant, and the call's derivative by it."""
    function, arguments = tape.calls[slot]
    result = tape.value(values, slot)
    at = [tape.value(values, argument) for argument in arguments]
    varying = [i for i, argument in enumerate(arguments) if not tape.is_constant(argument)]
    slopes = function.derivatives(result, at, varying)
    return [(arguments[i], slopes[i]) for i in varying]
