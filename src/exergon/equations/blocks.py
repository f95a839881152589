"""One step of a solve: an explicit assignment, a linear system, or a nonlinear one."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from exergon.arrays import Array
from exergon.equations.algebra import Kind, Term, Unknown, is_linear
from exergon.equations.batches import Row, side_by_side
from exergon.equations.continuation import homotopy
from exergon.equations.guessing import Guesses
from exergon.equations.linearisation import Dependent, Linearisations, Scaling
from exergon.equations.lockstep import in_lockstep
from exergon.equations.matrices import ALL
from exergon.equations.newton import FROM_AFAR, FROM_NEARBY, ON_THE_WAY, Effort, Search
from exergon.equations.ordering import Subsystem
from exergon.equations.points import Points
from exergon.equations.program import Program, Values
from exergon.equations.relations import Equation
from exergon.equations.residuals import Residuals, Trial
from exergon.equations.starting import Starter
from exergon.equations.tape import Tape
from exergon.rows import Condition, Number, Rows, are_many, in_row, take

Faults = Mapping[int, Exception]
"""Why some rows have no solution."""
_NO_FAULTS: Faults = {}


class Undefined(ArithmeticError):
    """A number is not finite. In an array, that is all that is known of a function's fault."""


@dataclass(frozen=True)
class Approach:
    """How a nonlinear block is solved: from a solution that is ``near``, or else from a ``variation`` of its start."""

    near: Values | None = None
    variation: int = 0
    gradually: bool = False
    """By a homotopy, in place of Newton's method."""
    roughly: Condition = False
    """For each row: from ``near`` it need only come close, since it has further to go."""

    def of_rows(self, rows: Rows) -> Approach:
        """Their numbers stay arrays."""
        near = self.near and [take(number, rows) for number in self.near]
        return replace(self, near=near, roughly=take(self.roughly, rows))

    def of_row(self, row: int) -> Approach:
        return replace(self, near=self.near and Row(self.near, row).floats(), roughly=in_row(self.roughly, row))

    def effort(self, row: int) -> Effort:
        if self.near is None:
            return FROM_AFAR
        return ON_THE_WAY if in_row(self.roughly, row) else FROM_NEARBY


class Block:
    may_have_other_roots = False
    """Another start might lead to another solution."""

    def __init__(self, tape: Tape, equations: Sequence[Equation], unknowns: Sequence[Unknown]) -> None:
        self.tape = tape
        self.equations = equations
        self.unknowns = unknowns
        self.slots = [tape.slot(unknown) for unknown in unknowns]

    def solve(self, values: Values, approach: Approach, count: int, many: bool) -> Faults:
        """Fill in the unknowns of ``count`` rows. Without ``many`` all values are floats. It raises what all share."""
        raise NotImplementedError


class Assignment(Block):
    """``done`` are the slots that earlier blocks work out."""

    def __init__(self, tape: Tape, equation: Equation, unknown: Unknown, solution: Term, done: set[int]) -> None:
        super().__init__(tape, [equation], [unknown])
        self.solution = tape.slot(solution)
        self._program: Program = tape.program([self.solution], done)

    def solve(self, values: Values, approach: Approach, count: int, many: bool) -> Faults:
        self._program.run(values, many)
        found = values[self.slots[0]] = values[self.solution]
        if type(found) is np.ndarray:
            return _undefined_in(found)
        if not math.isfinite(found):
            raise Undefined
        return _NO_FAULTS


def _undefined_in(numbers: Array) -> Faults:
    return dict.fromkeys(np.flatnonzero(~np.isfinite(numbers)).tolist(), Undefined())


class Simultaneous(Block):
    def __init__(self, tape: Tape, equations: Sequence[Equation], unknowns: Sequence[Unknown]) -> None:
        super().__init__(tape, equations, unknowns)
        self.residuals = Residuals(tape, equations, unknowns)

    @cached_property
    def scaling(self) -> Scaling:
        return Scaling([unknown.kind for unknown in self.unknowns])

    def solve(self, values: Values, approach: Approach, count: int, many: bool) -> Faults:
        fixed = self.residuals.fixed_numbers(values, many)
        starts = self._starts(values, approach, count, many)
        differs_by_row = many and are_many(*fixed, *starts, approach.roughly)
        rows = count if differs_by_row else 1  # what no row changes is solved once
        solutions, faults = self._search(Trial(self.residuals, fixed), side_by_side(starts, rows), approach)
        if faults and not differs_by_row:
            return dict.fromkeys(range(count), faults[0])
        self.residuals.store(values, solutions, differs_by_row)
        return faults

    def _starts(self, values: Values, approach: Approach, count: int, many: bool) -> Sequence[Number]:
        raise NotImplementedError

    def _search(self, trial: Trial, starts: Array, approach: Approach) -> tuple[Array, Faults]:
        raise NotImplementedError

    def linearised(self, trial: Trial, points: Array) -> tuple[Linearisations, list[bool]]:
        """At a point for each row; and whether each is singular."""
        linear = Linearisations(self.residuals.pattern, len(points))
        singular = linear.update(ALL, trial.jacobians(list(range(len(points))), points), self._scale(points))
        return linear, singular.tolist()

    def _scale(self, points: Array) -> Array:
        return self.scaling.at(points)


class Linear(Simultaneous):
    def __init__(self, tape: Tape, equations: Sequence[Equation], unknowns: Sequence[Unknown]) -> None:
        super().__init__(tape, equations, unknowns)
        self._typical = np.array([[unknown.typical for unknown in unknowns]])
        self._of_pressures = all(unknown.kind is Kind.PRESSURE for unknown in unknowns)

    def _starts(self, values: Values, approach: Approach, count: int, many: bool) -> Sequence[Number]:
        return [0.0] * len(self.slots)

    def _scale(self, points: Array) -> Array:
        return self._typical

    def _search(self, trial: Trial, starts: Array, approach: Approach) -> tuple[Array, Faults]:
        residuals = trial.residuals(list(range(len(starts))), starts)
        linear, singular = self.linearised(trial, starts)
        solutions = linear.steps(ALL, residuals) * self._typical
        faults: dict[int, Exception] = {}
        for row, total in enumerate(solutions.sum(axis=1).tolist()):
            if not math.isfinite(total):
                faults[row] = Undefined()
            elif singular[row]:
                faults[row] = linear.dependency(row)
            elif self._of_pressures and not residuals[row].any():  # only ratios round a loop, and no level
                everything = list(range(len(self.slots)))
                faults[row] = Dependent(rows=everything, columns=everything)
        return solutions, faults


class Nonlinear(Simultaneous):
    def __init__(
        self, tape: Tape, equations: Sequence[Equation], unknowns: Sequence[Unknown], starter: Starter
    ) -> None:
        super().__init__(tape, equations, unknowns)
        self._starter = starter
        self.may_have_other_roots = any(each.kind is Kind.PRESSURE or each.kind.extensive for each in unknowns)

    def _starts(self, values: Values, approach: Approach, count: int, many: bool) -> Sequence[Number]:
        if approach.near is None:
            return self._starter.start(values, approach.variation, count, many)
        return [approach.near[slot] for slot in self.slots]

    def _search(self, trial: Trial, starts: Array, approach: Approach) -> tuple[Array, Faults]:
        points = Points(trial, self.scaling, starts)
        if approach.gradually:
            tasks = {row: homotopy(points, row) for row in range(len(starts))}
        else:
            tasks = {row: Search(points, row, approach.effort(row)).run() for row in range(len(starts))}
        ends = in_lockstep(tasks, points.services)
        return points.solutions(), {row: failure for row, failure in ends.items() if failure is not None}


def make_block(tape: Tape, subsystem: Subsystem, known: set[Unknown], guesses: Guesses, done: set[int]) -> Block:
    """The cheapest kind that can solve it. Earlier blocks give the ``known`` unknowns and the slots ``done``."""
    equations, unknowns = subsystem.equations, subsystem.unknowns
    if len(unknowns) == 1 and (solution := equations[0].solved_for(unknowns[0])) is not None:
        return Assignment(tape, equations[0], unknowns[0], solution, done)
    together = frozenset(unknowns)
    if all(is_linear(equation.residual, together) for equation in equations):
        return Linear(tape, equations, unknowns)
    return Nonlinear(tape, equations, unknowns, Starter(tape, equations, unknowns, known, guesses))
