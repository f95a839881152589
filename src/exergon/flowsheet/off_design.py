"""A plant once it is built, at one operating point or over a map of loads and ambient temperatures.

Its components follow their laws, which take their sizes from the design case.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

from exergon.costing.outcome import Outcome
from exergon.equations.tape import Solution
from exergon.errors import ExergonError, NoSolution
from exergon.flowsheet.assembly.built import AsBuilt
from exergon.flowsheet.description import Description, Surroundings
from exergon.flowsheet.plant import Plant
from exergon.flowsheet.region import RegionGrid
from exergon.kinds.machines import ISO_AMBIENT
from exergon.measures import NUMBER, POWER, TEMPERATURE
from exergon.reading.inputs import Inputs, Values
from exergon.result import Column, Table, columns_of

SECTION = ("off_design",)


@dataclass(frozen=True)
class SolvedDesign:
    plant: Plant
    values: Values
    solution: Solution

    def value(self, name: str) -> float:
        return self.solution(self.plant.assembly.quantity(name).term)


class BuiltPlant:
    def __init__(self, description: Description, built: AsBuilt) -> None:
        self._built = built
        self.plant = Plant(description, built)

    def solve(self, design: SolvedDesign, values: Values, output: float | None = None) -> Solution:
        """At these ``values`` of the file's numbers; by steps from the design, which solves its equations too."""
        known = design.plant.solver.unknowns(design.solution)
        start = self._built.givens(design.values, design.solution)
        end = self._built.givens(values, design.solution, output)
        return self.plant.solver.follow(known, start, end)

    def value(self, solution: Solution, name: str) -> float:
        return solution(self.plant.assembly.quantity(name).term)


@dataclass(frozen=True)
class OperatingPoint:
    """Its numbers are indices into the file's values."""

    load: int | None
    changes: Mapping[int, int]
    """For each parameter that moves, its new value."""


@dataclass(frozen=True)
class Map:
    """Its numbers are indices into the file's values, and its texts are the names of quantities."""

    ambient: int | None
    """The parameter that takes each of the ``temperatures``."""
    temperatures: Sequence[int]
    loads: Sequence[int]
    input: str
    outputs: Mapping[str, str]
    """By carrier."""

    @property
    def main_output(self) -> str:
        return next(iter(self.outputs.values()))


@dataclass(frozen=True)
class OffDesign:
    design: Plant
    inputs: Inputs
    surroundings: Surroundings
    output: str | None
    """The quantity that a load is a share of."""
    running: BuiltPlant
    """With its output given, if it has one."""
    at_full_load: BuiltPlant | None
    """With the file's equation for full load in place of the output. Without one, full load is the design's."""
    point: OperatingPoint | None
    map: Map | None
    region: RegionGrid | None = None

    def outcome(self, of_design: Outcome, solution: Solution, values: Values) -> Outcome:
        """That of the operating point if the file names one, and otherwise the design's."""
        design = SolvedDesign(self.design, values, solution)
        outcome = self._at_point(self.point, design, of_design) if self.point else of_design
        if self.map:
            outcome = replace(outcome, builders={**outcome.builders, "map": partial(self._table, self.map, design)})
        if self.region:
            table = partial(self._region_table, self.region, design)
            outcome = replace(outcome, builders={**outcome.builders, "region": table})
        return outcome

    def _at_point(self, point: OperatingPoint, design: SolvedDesign, of_design: Outcome) -> Outcome:
        changed = {parameter: design.values[new] for parameter, new in point.changes.items()}
        values = self.inputs.moved(design.values, changed)
        if self.output:
            load = 1.0 if point.load is None else design.values[point.load]
            with saying("off design, at "):
                solution = self._at_load(design, values, self._full_output(design, values), load)
        else:
            with saying("off design, "):
                solution = self.running.solve(design, values)
        outcome = self.running.plant.outcome(solution, self.surroundings.dead_state(values))
        only_of_design = [f"In the design case: {text}" for text in of_design.warnings if text not in outcome.warnings]
        # Equipment is bought for the design.
        return replace(outcome, quantity=of_design.quantity, warnings=(*outcome.warnings, *only_of_design))

    def _full_output(self, design: SolvedDesign, values: Values) -> float:
        assert self.output
        if self.at_full_load is None:
            return design.value(self.output)
        with saying("full load, "):
            return self.at_full_load.value(self.at_full_load.solve(design, values), self.output)

    def _at_load(self, design: SolvedDesign, values: Values, full_output: float, load: float) -> Solution:
        with saying(f"{load:.0%} load, "):
            return self.running.solve(design, values, load * full_output)

    def _region_table(self, region: RegionGrid, design: SolvedDesign) -> Table:
        def solve(values: Values, load: float, where: str) -> Solution:
            with self.inputs.document.locating(), saying(where):
                return self._at_load(design, values, self._full_output(design, values), load)

        return region.table(self.inputs, design.values, self.running, solve)

    def _table(self, map_: Map, design: SolvedDesign) -> Table:
        running, rated = self.running, design.value(map_.main_output)
        rows, warnings = [], []
        for temperature in [design.values[index] for index in map_.temperatures] or [ISO_AMBIENT]:
            values = design.values
            if map_.ambient is not None:
                values = self.inputs.moved(values, {map_.ambient: temperature})
            # A table is built when it is first asked for, long after the file was read.
            with self.inputs.document.locating(), saying(f"at {TEMPERATURE.show(temperature)} and "):
                full_output = self._full_output(design, values)
                points = [self._at_load(design, values, full_output, design.values[load]) for load in map_.loads]
                capacity = running.value(self._at_load(design, values, full_output, 1.0), map_.main_output)
            for point in points:
                taken = running.value(point, map_.input)
                load = running.value(point, map_.main_output) / capacity
                efficiencies = [running.value(point, name) / taken for name in map_.outputs.values()]
                rows.append((temperature, load, capacity, rated, taken, *efficiencies))
                warnings.append(" ".join(running.plant.component_warnings(point)))

        measures = {
            "ambient_temperature": TEMPERATURE,
            "load": NUMBER,
            "capacity": POWER,
            "rated": POWER,
            "input": POWER,
        }
        measures |= {f"{carrier}_efficiency": NUMBER for carrier in map_.outputs}
        table = columns_of(rows, **measures)
        return {**table, "warning": Column(warnings)} if any(warnings) else table


@contextmanager
def saying(where: str) -> Iterator[None]:
    """Puts ``where`` before the message of a refusal, unless that is about one entry of the file."""
    try:
        yield
    except ExergonError as error:
        if isinstance(error, NoSolution) or not error.path:
            error.message = where + error.message
            error.near = error.near or SECTION
        raise
