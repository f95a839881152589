"""Among many designs, solves the physics only once for those that differ in nothing but prices."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from exergon.costing.outcome import Outcome
from exergon.errors import ExergonError
from exergon.kinds.influence import physical
from exergon.kinds.kind import SolvedRows
from exergon.reading.inputs import Inputs, Values
from exergon.rows import are_many, of_rows
from exergon.threads import in_one_thread


@dataclass(frozen=True)
class WithoutRepeats:
    """It stands for a kind's ``physics_of_many``."""

    inputs: Inputs
    of_one: Callable[[Values, Values | None], Outcome]
    of_many: Callable[[Values, int, Values | None], SolvedRows]

    @in_one_thread()
    def __call__(self, values: Values, count: int, reference: Sequence[float] | None) -> SolvedRows:
        differing = [values[index] for index in physical(self.inputs) if are_many(values[index])]
        if any(len(np.unique(column)) == count for column in differing):
            return self.of_many(values, count, reference)
        table = np.array(differing or [np.zeros(count)])
        _, firsts, plant_of = np.unique(table, axis=1, return_index=True, return_inverse=True)
        plant_of = plant_of.ravel()
        if len(firsts) == 1:
            return self._all_alike(of_rows(values, firsts), count, reference)
        solved = self.of_many(of_rows(values, firsts), len(firsts), reference)
        refusals = {
            row: solved.refusals[plant] for row, plant in enumerate(plant_of.tolist()) if plant in solved.refusals
        }
        return SolvedRows(refusals, lambda rows: solved.outcome(plant_of[rows]))

    def _all_alike(self, values: Values, count: int, reference: Values | None) -> SolvedRows:
        """Its outcome has one state, for any rows."""
        refusals = {}
        try:
            outcome = self.of_one(values, reference)
        except ExergonError as error:
            refusals = dict.fromkeys(range(count), error)
        return SolvedRows(refusals, lambda _: outcome)
