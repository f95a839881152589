"""From the numbers of a flowsheet's file to its outcome: the design is solved, and then run off design if asked."""

from __future__ import annotations

from dataclasses import dataclass, replace

from exergon.costing.outcome import Outcome
from exergon.flowsheet.checks.fluids import FluidChecks
from exergon.flowsheet.description import Surroundings
from exergon.flowsheet.off_design import OffDesign
from exergon.flowsheet.plant import Plant
from exergon.kinds.influence import LastSolve
from exergon.reading.inputs import Values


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
        solution = self.plant.solver.solve(values, reference)
        design = self.plant.outcome(solution, self.surroundings.dead_state(values))
        if doubts := self.fluids.doubts(solution):
            design = replace(design, warnings=(*doubts, *design.warnings))
        return self.off_design.outcome(design, solution, values) if self.off_design else design
