"""One step of a solve: an explicit assignment, a linear system, or a nonlinear one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exergon.equations.algebra import Kind, Term, Unknown, is_linear
from exergon.equations.continuation import homotopy
from exergon.equations.linearisation import Dependent, Linearisation, Scaling
from exergon.equations.newton import FROM_AFAR, FROM_NEARBY, newton
from exergon.equations.ordering import Subsystem
from exergon.equations.relations import Equation, Guess
from exergon.equations.residuals import Residuals
from exergon.equations.starting import Starter
from exergon.equations.tape import Tape, Values


@dataclass(frozen=True)
class Approach:
    """How a nonlinear block is solved: from a solution that is ``near``, or else from a ``variation`` of its start."""

    near: Values | None = None
    variation: int = 0
    gradually: bool = False
    """By a homotopy, in place of Newton's method."""


class Block:
    may_have_other_roots = False
    """Another start might lead to another solution."""

    def __init__(self, tape: Tape, equations: Sequence[Equation], unknowns: Sequence[Unknown]) -> None:
        self.tape = tape
        self.equations = equations
        self.unknowns = unknowns
        self.slots = [tape.slot(unknown) for unknown in unknowns]

    def solve(self, values: Values, approach: Approach) -> None:
        """Fill in the unknowns."""
        raise NotImplementedError


class Assignment(Block):
    def __init__(self, tape: Tape, equation: Equation, unknown: Unknown, solution: Term) -> None:
        super().__init__(tape, [equation], [unknown])
        self.solution = tape.slot(solution)

    def solve(self, values: Values, approach: Approach) -> None:
        values[self.slots[0]] = self.tape.value(values, self.solution)


class Simultaneous(Block):
    def __init__(self, tape: Tape, equations: Sequence[Equation], unknowns: Sequence[Unknown]) -> None:
        super().__init__(tape, equations, unknowns)
        self.residuals = Residuals(tape, equations, unknowns)

    @cached_property
    def scaling(self) -> Scaling:
        return Scaling([unknown.kind for unknown in self.unknowns])


class Linear(Simultaneous):
    def __init__(self, tape: Tape, equations: Sequence[Equation], unknowns: Sequence[Unknown]) -> None:
        super().__init__(tape, equations, unknowns)
        self._scale = np.array([unknown.typical for unknown in unknowns])
        self._of_pressures = all(unknown.kind is Kind.PRESSURE for unknown in unknowns)

    def solve(self, values: Values, approach: Approach) -> None:
        trial = self.residuals.trial(values)
        residuals = trial.residuals(np.zeros(len(self.slots)))
        linear = Linearisation.of(trial.jacobian(), self._scale)
        if linear.singular:
            raise linear.dependency()
        if self._of_pressures and not residuals.any():  # only ratios round a loop, and no level
            everything = list(range(len(self.slots)))
            raise Dependent(rows=everything, columns=everything)
        self.residuals.store(values, linear.step(residuals) * self._scale)


class Nonlinear(Simultaneous):
    def __init__(
        self,
        tape: Tape,
        equations: Sequence[Equation],
        unknowns: Sequence[Unknown],
        known: set[Unknown],
        guesses: Sequence[Guess],
    ) -> None:
        super().__init__(tape, equations, unknowns)
        self._starter = Starter(tape, equations, unknowns, known, guesses)
        self.may_have_other_roots = any(each.kind is Kind.PRESSURE or each.kind.extensive for each in unknowns)

    def solve(self, values: Values, approach: Approach) -> None:
        trial = self.residuals.trial(values)
        if approach.near is not None:
            start = np.array([approach.near[slot] for slot in self.slots])
            found = newton(trial, start, self.scaling, FROM_NEARBY)
        elif approach.gradually:
            found = homotopy(trial, self._starter.start(values, approach.variation), self.scaling)
        else:
            found = newton(trial, self._starter.start(values, approach.variation), self.scaling, FROM_AFAR)
        self.residuals.store(values, found)


def make_block(tape: Tape, subsystem: Subsystem, known: set[Unknown], guesses: Sequence[Guess]) -> Block:
    """The cheapest kind of block that can solve it. ``known`` are the unknowns of earlier blocks."""
    equations, unknowns = subsystem.equations, subsystem.unknowns
    if len(unknowns) == 1 and (solution := equations[0].solved_for(unknowns[0])) is not None:
        return Assignment(tape, equations[0], unknowns[0], solution)
    if all(is_linear(equation.residual, frozenset(unknowns)) for equation in equations):
        return Linear(tape, equations, unknowns)
    return Nonlinear(tape, equations, unknowns, known, guesses)
