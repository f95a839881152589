"""What some equations miss by, and the derivatives of that by some of their unknowns."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from exergon.equations.algebra import Unknown
from exergon.equations.newton import Vector
from exergon.equations.relations import Equation
from exergon.equations.tape import Tape, Values


class Residuals:
    """The calls that lie between the unknowns and the residuals, in order."""

    def __init__(self, tape: Tape, equations: Sequence[Equation], unknowns: Sequence[Unknown]) -> None:
        self.tape = tape
        self.slots = [tape.slot(unknown) for unknown in unknowns]
        self.residual_slots = [tape.slot(equation.left - equation.right) for equation in equations]
        varying = set(self.slots)
        self.calls = []
        self.links: dict[int, list[tuple[int, int]]] = {}
        """For each call: the position and the slot of each argument that varies."""
        for slot in tape.below(self.residual_slots):
            entry = tape.calls[slot]
            if entry and not varying.isdisjoint(entry[1]):
                function, arguments = entry
                varying.add(slot)
                self.calls.append((slot, function, arguments))
                self.links[slot] = [(i, argument) for i, argument in enumerate(arguments) if argument in varying]
        self.fixed = sorted({argument for _, _, arguments in self.calls for argument in arguments} - varying)
        self.sweeps = [[s for s in reversed(tape.below([last])) if s in self.links] for last in self.residual_slots]
        """For each residual: its calls, last first."""
        self.column = {slot: i for i, slot in enumerate(self.slots)}

    def trial(self, values: Values) -> Trial:
        for slot in self.fixed:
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
        at = values.__getitem__
        for slot, function, arguments in layout.calls:
            values[slot] = function.value(*map(at, arguments))
        residuals = [values[slot] for slot in layout.residual_slots]
        if not math.isfinite(sum(residuals)):
            raise ArithmeticError("an equation has no finite value")
        return np.array(residuals)

    def jacobian(self) -> Vector:
        """By the chain rule, from each residual backwards."""
        layout, values, links = self.layout, self.values, self.layout.links
        slopes: dict[int, Sequence[float]] = {}
        for slot, function, arguments in layout.calls:
            at = tuple(map(values.__getitem__, arguments))
            if function.slopes:
                slopes[slot] = function.slopes(values[slot], *at)
            else:
                slopes[slot] = function.differences(values[slot], at, (i for i, _ in links[slot]))
        matrix = np.zeros((len(layout.residual_slots), len(layout.slots)))
        for row, sweep in enumerate(layout.sweeps):
            weights = {layout.residual_slots[row]: 1.0}
            for slot in sweep:
                weight, local = weights.pop(slot), slopes[slot]
                for i, argument in links[slot]:
                    weights[argument] = weights.get(argument, 0.0) + weight * local[i]
            for slot, weight in weights.items():
                matrix[row, layout.column[slot]] = weight
        return matrix
