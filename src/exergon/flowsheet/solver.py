"""Solves a flowsheet, and refuses a design that no plant can have.

A result depends only on the numbers that the solve is given, never on what was solved before.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import chain

import numpy as np

from exergon.equations.algebra import Term
from exergon.equations.ordering import Incidence
from exergon.equations.sequence import BlockSequence, Solved, Stuck
from exergon.equations.tape import Solution
from exergon.errors import ExergonError
from exergon.flowsheet.assembly import Assembly
from exergon.flowsheet.assembly.limits import limits_of
from exergon.flowsheet.refusals.failure import Refusals
from exergon.rows import Number, in_row


class Solver:
    def __init__(self, assembly: Assembly, incidence: Incidence) -> None:
        guesses = [guess for component in assembly.components.values() for guess in component.guesses()]
        self.sequence = BlockSequence(incidence, guesses, limits_of(assembly))
        self.blocks = self.sequence.blocks
        self._tape = self.sequence.tape
        self._refusals = Refusals(assembly, self.sequence)
        self._steering = [check for check in chain.from_iterable(self.sequence.checks) if check.limit.steers]
        self._solved_reference = lru_cache(maxsize=1)(self._solve_reference)
        self.keep(quantity.term for quantity in assembly.quantities.values())

    def keep(self, terms: Iterable[Term]) -> None:
        """Have every solution work these out at most once."""
        for term in terms:
            self._tape.slot(term)

    def solve(self, givens: Sequence[float], reference: Sequence[float] | None = None) -> Solution:
        """If its own start leads to no solution, the givens are moved in steps from the ``reference`` design."""

        def neighbour() -> Solved | None:
            return None if reference is None or reference == givens else self._solved_reference(tuple(reference))

        try:
            return Solution(self._tape, self.sequence.solve(givens, neighbour), givens)
        except Stuck as stuck:
            raise self._refusals.explain(stuck, givens) from None

    def solve_many(
        self, givens: Sequence[Number], count: int, reference: Sequence[float] | None = None
    ) -> tuple[Solution, dict[int, ExergonError]]:
        """The rows that are refused have their reason, and are NaN in the solution."""
        slots = [slot for block in self.blocks for slot in block.slots]
        unknowns = np.full((len(slots), count), np.nan)
        refusals: dict[int, ExergonError] = {}
        for row in range(count):
            try:
                values = self.solve([in_row(given, row) for given in givens], reference).values
                unknowns[:, row] = [values[slot] for slot in slots]
            except ExergonError as error:
                refusals[row] = error
        values = self._tape.start(givens)
        for slot, found in zip(slots, unknowns, strict=True):
            values[slot] = found
        return Solution(self._tape, values, givens), refusals

    def _solve_reference(self, reference: Sequence[float]) -> Solved | None:
        try:
            return Solved(reference, self.sequence.solve(reference))
        except Stuck:
            return None

    def unknowns(self, solution: Solution) -> dict[str, float]:
        """By label, which the same plant has under other specifications too."""
        return {unknown.label: solution(unknown) for block in self.blocks for unknown in block.unknowns}

    def follow(self, known: Mapping[str, float], start: Sequence[float], givens: Sequence[float]) -> Solution:
        """From the values that the unknowns are ``known`` to have for the givens ``start``."""
        near = self._tape.start(start)
        for block in self.blocks:
            for unknown, slot in zip(block.unknowns, block.slots, strict=True):
                near[slot] = known[unknown.label]
        try:
            return Solution(self._tape, self.sequence.follow(Solved(start, near), givens), givens)
        except Stuck as stuck:
            raise self._refusals.explain(stuck, givens, start) from None

    def margins(self, solution: Solution) -> tuple[Number, ...]:
        """How far the design is from each limit that a search steers by, as a share of a large margin."""
        return tuple(solution(check.limit.margin) / check.limit.scale for check in self._steering)
