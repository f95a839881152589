"""Designs so near to a solved one that they follow from its exact slopes, with no search.

The chain rule takes the changes of the givens forwards through the calls. In a block, the unknowns change so that the
residuals stay zero: ``J Δx = −ΔF``. One Jacobian serves any number of designs.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from exergon.equations.algebra import ADD, DIVIDE, MULTIPLY, SUBTRACT
from exergon.equations.batches import columns_of, side_by_side
from exergon.equations.blocks import Assignment, Simultaneous
from exergon.equations.relations import Equation
from exergon.equations.residuals import Trial
from exergon.equations.sequence import BlockSequence
from exergon.equations.tape import Solution
from exergon.rows import NUMERIC_FAULTS, Number, Rows, are_many, count_of, of_rows

_SMOOTH = (ADD, SUBTRACT, MULTIPLY, DIVIDE)
_BEND = 1e-3
"""Of the changes that a call's arguments bring. If its value misses their sum by more, it has a kink within reach."""
_CLOSER_LOOK = 30
"""With a step this much shorter a curve looks straight, and a kink at the design does not."""
_NOISE = 1e-10
"""Of a call's value. Functions that iterate are no more exact than this."""
_CORRECTIONS = 4
"""With a Jacobian of rough slopes. Each leaves about a thousandth of what the precise slopes still miss."""


@dataclass(frozen=True)
class Kink:
    """The slopes do not hold on every side of the design. The ``equation`` is None if only a result has the kink."""

    equation: Equation | None


class Neighbourhood:
    """It keeps the changes of each set of equations that was solved in it, to look for kinks afterwards."""

    def __init__(self) -> None:
        self._changes: list[_Changes] = []

    def around(self, sequence: BlockSequence, solved: Solution, givens: Sequence[Number]) -> Solution:
        """For ``givens`` that have a row for each design. The ``solved`` one is of floats."""
        with np.errstate(all="ignore"):
            changes = _Changes(sequence, solved, givens)
        self._changes.append(changes)
        return _Nearby(changes, givens, np.arange(changes.count))

    def kink(self) -> Kink | None:
        """In what has been worked out so far. It costs two more evaluations of the equations."""
        return next(filter(None, (changes.kink() for changes in self._changes)), None)


class _Changes:
    """Of each slot, from the solved design to the others: an array, or the float 0 for one that stays."""

    def __init__(self, sequence: BlockSequence, solved: Solution, givens: Sequence[Number]) -> None:
        self.tape = tape = sequence.tape
        self.solved = solved
        self.count = count_of(givens)
        self._blocks = sequence.blocks
        self._slopes: dict[int, dict[int, float]] = {}
        """Of each call that changes, by the position of the argument."""
        self._singular: Kink | None = None
        self._found: dict[int, Number] = {}
        for index, slot in tape.given_slots.items():
            if are_many(givens[index]) and np.any(givens[index] != solved.givens[index]):
                self._found[slot] = givens[index] - solved.givens[index]
        for block in sequence.blocks:
            if isinstance(block, Assignment):
                self._found[block.slots[0]] = self.of(block.solution)
            elif isinstance(block, Simultaneous):
                self._through(block)

    def of(self, slot: int) -> Number:
        if slot not in self._found and slot in self.tape.calls:
            self._found[slot] = self._of_call(slot)
        return self._found.get(slot, 0.0)

    def _of_call(self, slot: int) -> Number:
        function, arguments = self.tape.calls[slot]
        changes = [self.of(argument) for argument in arguments]
        moving = [position for position, change in enumerate(changes) if type(change) is np.ndarray]
        if not moving:
            return 0.0
        if function is ADD or function is SUBTRACT:
            return function.value(*changes)
        slopes = self._slopes_of(slot, moving)
        change = slopes[moving[0]] * changes[moving[0]]
        for position in moving[1:]:
            change = change + slopes[position] * changes[position]
        return change

    def _slopes_of(self, slot: int, positions: Sequence[int]) -> dict[int, float]:
        slopes = self._slopes.setdefault(slot, {})
        if wanted := [position for position in positions if position not in slopes]:
            function, arguments = self.tape.calls[slot]
            result, *at = [self.solved.at(each) for each in (slot, *arguments)]
            try:
                found = (function.precise or function).derivatives(result, at, wanted)
            except NUMERIC_FAULTS:
                found = [math.nan] * len(at)
            slopes |= {position: found[position] for position in wanted}
        return slopes

    def _through(self, block: Simultaneous) -> None:
        layout = block.residuals
        if not are_many(*map(self.of, layout.fixed)):
            return
        trial = Trial(layout, layout.fixed_numbers(self.solved.values, many=False))
        linear, (singular,) = block.linearised(trial, np.array([[self.solved.at(slot) for slot in block.slots]]))
        if singular:
            self._singular = Kink(block.equations[0])

        is_rough = any(self.tape.calls[slot].function.precise for slot in layout.varying_calls)
        steps: Number = 0.0
        for _ in range(_CORRECTIONS if is_rough else 1):
            misses = side_by_side([self.of(slot) for slot in layout.residual_slots], self.count)
            for slot in layout.varying_calls:
                del self._found[slot]
            steps = steps + linear.steps(np.zeros(self.count, dtype=np.intp), misses) * linear.scale
            self._found |= zip(block.slots, columns_of(steps, many=True), strict=True)

    def kink(self) -> Kink | None:
        """Tries each call a step away, to both sides. The step mixes all the designs' in no regular way."""
        mix = 2 * np.sin(np.arange(self.count) ** 2)
        for slot in sorted(self._slopes):
            if self.tape.calls[slot].function in _SMOOTH or self._is_straight(slot, mix):
                continue
            if not self._is_straight(slot, mix / _CLOSER_LOOK):
                return Kink(self._equation_with(slot))
        return self._singular

    def _is_straight(self, slot: int, mix: Number) -> bool:
        function, arguments = self.tape.calls[slot]
        steps = [float(change @ mix) if are_many(change) else 0.0 for change in map(self.of, arguments)]
        brought = [
            slope * steps[position] for position, slope in self._slopes_of(slot, np.flatnonzero(steps).tolist()).items()
        ]
        value, *at = [self.solved.at(each) for each in (slot, *arguments)]
        allowed = _BEND * sum(map(abs, brought)) + _NOISE * abs(value)
        for side in (1, -1):
            try:
                found = function.value(*[own + side * step for own, step in zip(at, steps, strict=True)])
            except NUMERIC_FAULTS:
                return False
            if not abs(found - value - side * sum(brought)) <= allowed:
                return False
        return True

    def _equation_with(self, slot: int) -> Equation | None:
        for block in self._blocks:
            for equation in block.equations:
                written = block.solution if isinstance(block, Assignment) else self.tape.slot(equation.residual)
                if slot in self.tape.below([written]):
                    return equation
        return None


class _Nearby(Solution):
    def __init__(self, changes: _Changes, givens: Sequence[Number], rows: Rows) -> None:
        super().__init__(changes.tape, [None] * len(changes.solved.values), givens)
        self._changes = changes
        self._rows = rows

    def at(self, slot: int) -> Number:
        if self.values[slot] is None:
            solved, change = self._changes.solved.at(slot), self._changes.of(slot)
            if len(self._rows) < self._changes.count:
                (change,) = of_rows([change], self._rows)
            self.values[slot] = solved + change
        return self.values[slot]

    def of_rows(self, rows: Rows) -> Solution:
        return _Nearby(self._changes, of_rows(self.givens, rows), self._rows[rows])
