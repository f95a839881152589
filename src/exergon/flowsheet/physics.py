"""From the numbers of a flowsheet's file to its outcome: the design is solved, and then run off design if asked."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from exergon.costing.outcome import Outcome
from exergon.equations.tape import Solution
from exergon.flowsheet.checks.fluids import FluidChecks
from exergon.flowsheet.description import Surroundings
from exergon.flowsheet.off_design import OffDesign
from exergon.flowsheet.plant import Plant
from exergon.kinds.influence import LastSolve
from exergon.kinds.kind import SolvedRows
from exergon.reading.inputs import Values
from exergon.rows import Rows, attempts, of_rows


@dataclass(frozen=True)
class Physics:
    plant: Plant
    surroundings: Surroundings
    fluids: FluidChecks
    off_design: OffDesign | None
    last: LastSolve[Outcome]

    def __call__(self, values: Values, reference: Values | None) -> Outcome:
        """``reference`` has the values of the file's own design, for the solver to fall back on."""
        return self.last.get(values, lambda: self._solve(values, reference))

    def _solve(self, values: Values, reference: Values | None) -> Outcome:
        self.fluids.check(values)
        return self._outcome(self.plant.solver.solve(values, reference), values)

    def _outcome(self, solution: Solution, values: Values) -> Outcome:
        design = self.plant.outcome(solution, self.surroundings.dead_state(values))
        if doubts := self.fluids.doubts(solution):
            design = replace(design, warnings=(*doubts, *design.warnings))
        return self.off_design.outcome(design, solution, values) if self.off_design else design

    def of_many(self, values: Values, count: int, reference: Values | None) -> SolvedRows:
        solution, refusals = self.plant.solver.solve_many(values, count, reference)
        for rows, fault in attempts(lambda rows: self.fluids.check(of_rows(values, rows)), np.arange(count)):
            if fault:
                refusals[int(rows[0])] = fault

        def outcome(rows: Rows) -> Outcome:
            return self._outcome(solution.of_rows(rows), of_rows(values, rows))

        return SolvedRows(refusals, outcome)
