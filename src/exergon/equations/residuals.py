"""What some equations miss by, and the derivatives of that by some of their unknowns."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from exergon.equations.algebra import Function, Unknown
from exergon.equations.linearisation import Vector
from exergon.equations.relations import Equation
from exergon.equations.tape import Tape, Values


@dataclass(frozen=True, slots=True)
class _VaryingCall:
    """A call whose result changes with the unknowns."""

    slot: int
    function: Function
    arguments: tuple[int, ...]
    varying: list[int]
    """The positions of the arguments that change too."""
    arguments_in: Callable[[Values], Sequence[float]]


def _picker(slots: tuple[int, ...]) -> Callable[[Values], Sequence[float]]:
    """What gets the values of these slots. A comprehension would take longer than most calls do."""
    if len(slots) == 1:  # of one index, itemgetter gives no sequence
        return itemgetter(slice(slots[0], slots[0] + 1))
    return itemgetter(*slots)


class Residuals:
    """The calls that lie between the unknowns and the residuals, in order."""

    def __init__(self, tape: Tape, equations: Sequence[Equation], unknowns: Sequence[Unknown]) -> None:
        self.tape = tape
        self.slots = [tape.slot(unknown) for unknown in unknowns]
        self.column_of = {slot: column for column, slot in enumerate(self.slots)}
        self.residual_slots = [tape.slot(equation.residual) for equation in equations]

        varying = set(self.slots)
        arguments: set[int] = set()
        calls: dict[int, _VaryingCall] = {}
        for slot in tape.below(self.residual_slots):
            call = tape.calls.get(slot)
            if call and not varying.isdisjoint(call.arguments):
                positions = [i for i, argument in enumerate(call.arguments) if argument in varying]
                calls[slot] = _VaryingCall(slot, call.function, call.arguments, positions, _picker(call.arguments))
                varying.add(slot)
                arguments.update(call.arguments)
        self.calls = list(calls.values())
        self.fixed = sorted(arguments - varying)
        """The slots that those calls need, and that stay as they are during a search."""
        self.chains: list[list[_VaryingCall]] = []
        """For each residual: its calls, last first."""
        for residual in self.residual_slots:
            self.chains.append([calls[slot] for slot in reversed(tape.below([residual])) if slot in calls])

    def trial(self, values: Values) -> Trial:
        for slot in self.fixed:
            if values[slot] is None:
                self.tape.value(values, slot)
        return Trial(self, values.copy())

    def store(self, values: Values, x: Vector) -> None:
        for slot, value in zip(self.slots, x.tolist(), strict=True):
            values[slot] = value


class Trial:
    """The equations on a private copy of the values."""

    def __init__(self, layout: Residuals, values: Values) -> None:
        self.layout = layout
        self.values = values

    def residuals(self, x: Vector) -> Vector:
        layout, values = self.layout, self.values
        layout.store(values, x)
        for call in layout.calls:
            values[call.slot] = call.function.value(*call.arguments_in(values))
        residuals = [values[slot] for slot in layout.residual_slots]
        if not math.isfinite(sum(residuals)):
            raise ArithmeticError("an equation has no finite value")
        return np.array(residuals)

    def jacobian(self) -> Vector:
        """By the chain rule, from each residual backwards. A slot's weight is the residual's derivative by it."""
        layout = self.layout
        slopes = self._slopes()
        matrix = np.zeros((len(layout.residual_slots), len(layout.slots)))
        for row, chain in enumerate(layout.chains):
            weights = {layout.residual_slots[row]: 1.0}
            for call in chain:
                weight = weights.pop(call.slot)
                own_slopes = slopes[call.slot]
                for position in call.varying:
                    argument = call.arguments[position]
                    weights[argument] = weights.get(argument, 0.0) + weight * own_slopes[position]
            for unknown, weight in weights.items():  # nothing else is left
                matrix[row, layout.column_of[unknown]] = weight
        return matrix

    def _slopes(self) -> dict[int, Sequence[float]]:
        """Of each call, by its own arguments."""
        values = self.values
        slopes = {}
        for call in self.layout.calls:
            slopes[call.slot] = call.function.derivatives(values[call.slot], call.arguments_in(values), call.varying)
        return slopes
