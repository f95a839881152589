"""Plans of a site whose numbers differ a little from those of one that has been planned.

The yes-or-no decisions are held, which leaves a linear program, and HiGHS goes on from the plan's own corner of it.
Where the duals hold, that takes no step at all. Where they are degenerate it takes a few, and so finds the slope of
each side. No search is made, so the gap of one cannot pass for a change in cost.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from itertools import count
from threading import Lock

import numpy as np

from exergon.errors import NoSolution
from exergon.planning import highs, solving
from exergon.planning.formulation import Formulation
from exergon.planning.highs import Effort, Unsolved
from exergon.planning.planner import EXACT, Solver
from exergon.planning.program import Program, Solved


class NotHeld(NoSolution):
    """There may be a plan, but none with the decisions that were taken before."""

    def __init__(self) -> None:
        super().__init__("the plan's yes-or-no decisions would have to change")


@dataclass
class _Step:
    """One of the programs that the planner solved on its way to the plan."""

    shape: tuple[int, int]
    site: object
    found: Solved | Unsolved
    has_decisions: bool
    is_exact: bool
    is_superseded: bool = False
    """The next is of the same site, with more binaries or a higher ceiling."""
    program: Program | None = None
    """It is large, and so is made again when it is needed."""
    corner: highs.Corner | None = None
    lock: Lock = field(default_factory=Lock)

    def solve(self, program: Program) -> Solved:
        own, found = self.program, self.found
        if isinstance(found, Unsolved):
            raise Unsolved(found.reason)
        assert own is not None
        if program.matrix.shape != self.shape:
            raise NotHeld
        if self.is_superseded or program.is_same_as(own):
            return found
        if not _has_the_same_decisions(program, own):
            raise NotHeld
        with self.lock:
            self.corner = self.corner or highs.Corner(own.fixing(own.integer, found.x), found)
            solved = self.corner.solve(program.fixing(program.integer, found.x))
        possible_saving = own.objective(found.x) - found.bound
        return replace(solved, bound=solved.bound - possible_saving)


def _has_the_same_decisions(program: Program, other: Program) -> bool:
    """A unit that had no capacity could not be on, and now may."""
    whole = other.integer
    return (
        np.array_equal(program.integer, whole)
        and np.array_equal(program.lower[whole], other.lower[whole])
        and np.array_equal(program.upper[whole], other.upper[whole])
    )


class Decisions:
    """Gives the planner three solvers in turn: :meth:`recording`, :meth:`recalling`, and any number :meth:`holding`."""

    def __init__(self) -> None:
        self._steps: list[_Step] = []

    @property
    def are_any(self) -> bool:
        return any(step.has_decisions for step in self._steps)

    @property
    def are_exact(self) -> bool:
        """Whether a new search would differ by its numbers alone, and not by its gap."""
        return all(step.is_exact for step in self._steps)

    def recording(self, solver: Solver) -> Solver:
        def solve(formulation: Formulation, effort: Effort) -> Solved:
            try:
                solved = solver(formulation, effort)
            except Unsolved as failure:
                self._record(formulation, Unsolved(failure.reason), is_exact=True)
                raise
            self._record(formulation, solved, is_exact=effort.gap <= EXACT and not solved.timed_out)
            return solved

        return solve

    def _record(self, formulation: Formulation, found: Solved | Unsolved, is_exact: bool) -> None:
        if self._steps and self._steps[-1].site is formulation.site:
            self._steps[-1].is_superseded = True
        program = formulation.program
        has_decisions = bool(program.integer.any())
        step = _Step(program.matrix.shape, formulation.site, found, has_decisions, is_exact or not has_decisions)
        self._steps.append(step)

    def recalling(self) -> Solver:
        """For the same site once more. It solves nothing, and keeps the programs."""
        steps = iter(self._steps)

        def solve(formulation: Formulation, effort: Effort) -> Solved:
            step = next(steps)
            step.program = formulation.program
            return step.solve(formulation.program)

        return solve

    def holding(self) -> Solver:
        """For one plan with other numbers."""
        numbers = count()

        def solve(formulation: Formulation, effort: Effort) -> Solved:
            number = next(numbers)
            if number >= len(self._steps):
                raise NotHeld
            step = self._steps[number]
            try:
                return step.solve(formulation.program)
            except Unsolved:
                if isinstance(step.found, Unsolved):
                    raise
                if step.has_decisions:
                    raise NotHeld from None
                if formulation.layout.period_count > solving.LONG:  # to find the cause would take several solves
                    raise NoSolution("no plan meets the demands and the rules") from None
                raise

        return solve
