"""What a file asks of its plant once that is built: one operating point, a map, or a region."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from exergon.costing.outcome import Outcome
from exergon.equations.tape import Solution
from exergon.flowsheet.built_plant import Operation, Points, SolvedDesign, placed
from exergon.flowsheet.description import Surroundings
from exergon.flowsheet.machine import Machine
from exergon.flowsheet.part_load_map import Map
from exergon.flowsheet.region import RegionGrid
from exergon.flowsheet.solver import Solutions
from exergon.reading.inputs import Inputs, Values


@dataclass(frozen=True)
class OperatingPoint:
    """Its numbers are indices into the file's values."""

    load: int | None
    changes: Mapping[int, int]
    """For each parameter that moves, its new value."""

    def of(self, values: Values, count: int) -> Points:
        load = 1.0 if self.load is None else values[self.load]
        return Points(count, load, {parameter: values[new] for parameter, new in self.changes.items()})

    def in_operation(self, inputs: Inputs, values: Values) -> Values:
        return inputs.moved(values, self.of(values, 1).changes)


@dataclass(frozen=True)
class OffDesign:
    surroundings: Surroundings
    operation: Operation
    point: OperatingPoint | None
    map: Map | None
    region: RegionGrid | None
    led_by: Callable[[str], Operation]
    """The operation with any quantity as its output."""

    def solve_point(self, design: SolvedDesign, count: int) -> Solutions:
        """For each of ``count`` designs."""
        assert self.point
        solutions = self.operation.at(design, self.point.of(design.values, count))
        return placed(solutions, lambda _: "off design, at " if self.operation.output else "off design, ")

    def outcome(self, design: SolvedDesign, of_design: Outcome, at_point: Solution | None) -> Outcome:
        """That of the operating point if the file names one, and otherwise the design's."""
        outcome = of_design if at_point is None else self._at_point(design, of_design, at_point)
        builders = dict(outcome.builders)
        for name, points in {"map": self.map, "region": self.region}.items():
            if points:
                builders[name] = partial(points.table, self.operation, design)
        machine = self.map and Machine(self.map, self.led_by, self.surroundings, design, of_design.ledger)
        return replace(outcome, builders=builders, machine=machine)

    def _at_point(self, design: SolvedDesign, of_design: Outcome, solution: Solution) -> Outcome:
        outcome = self.operation.running.plant.outcome(solution, self.surroundings.dead_state(solution.givens))
        only_of_design = [f"In the design case: {text}" for text in of_design.warnings if text not in outcome.warnings]
        # Equipment is bought for the design.
        outcome = replace(outcome, quantity=of_design.quantity, warnings=(*outcome.warnings, *only_of_design))
        assert self.point
        return replace(outcome, in_operation=partial(self.point.in_operation, self.operation.inputs))
