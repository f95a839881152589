"""A plant once it is built, solved at any number of operating points at once.

Its components follow their laws, which take their sizes from the design case. Each point is a row. The design may be
the same for all, or have a row for each too.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from exergon.arrays import Array
from exergon.equations.batches import Row, gathered
from exergon.equations.neighbourhood import Neighbourhood
from exergon.equations.tape import Solution
from exergon.errors import ExergonError, NoSolution
from exergon.flowsheet.assembly.built import AsBuilt
from exergon.flowsheet.description import Description
from exergon.flowsheet.plant import Plant
from exergon.flowsheet.solver import Solutions
from exergon.reading.inputs import Inputs, Values
from exergon.rows import Number, Rows, attempts, in_row, of_rows

SECTION = ("off_design",)


@dataclass(frozen=True)
class SolvedDesign:
    plant: Plant
    values: Values
    solution: Solution
    near: Neighbourhood | None = None
    """If its rows follow from the slopes of the first. Then so do their operating points."""
    runs_long: bool = False
    """It is one design, whose many operating points may be solved from between a few of them."""

    def value(self, name: str) -> Number:
        return self.solution(self.plant.assembly.quantity(name).term)

    def of_rows(self, rows: Rows) -> SolvedDesign:
        return replace(self, values=of_rows(self.values, rows), solution=self.solution.of_rows(rows))


class BuiltPlant:
    def __init__(self, description: Description, built: AsBuilt) -> None:
        self._built = built
        self.plant = Plant(description, built)

    def solve(self, design: SolvedDesign, values: Values, count: int, output: Number | None = None) -> Solutions:
        """At these ``values`` of the file's numbers; by steps from the design, which solves its equations too."""
        known = design.plant.solver.unknowns(design.solution)
        start = self._built.givens(design.values, design.solution)
        end = self._built.givens(values, design.solution, output)
        return self.plant.solver.follow(known, start, end, count, design.near, design.runs_long)

    def value(self, solution: Solution, name: str) -> Number:
        return solution(self.plant.assembly.quantity(name).term)

    def warnings(self, solution: Solution, rows: Rows) -> list[str]:
        """Those of its components, as one text for each of these rows."""
        return [" ".join(self.plant.component_warnings(solution.of_rows(row))) for row in rows[:, None]]


@dataclass(frozen=True)
class Points:
    """``count`` operating points. ``changes`` are by the index of the parameter that takes each."""

    count: int
    load: Number
    changes: Mapping[int, Number]
    full_output: Number | None = None
    """What the load is a share of, if that is known already."""

    def of_rows(self, rows: Rows) -> Points:
        load, full_output, *numbers = of_rows([self.load, self.full_output, *self.changes.values()], rows)
        return Points(len(rows), load, dict(zip(self.changes, numbers, strict=True)), full_output)


@dataclass(frozen=True)
class Operation:
    inputs: Inputs
    output: str | None
    """The quantity that a load is a share of."""
    running: BuiltPlant
    """With its output given, if it has one."""
    at_full_load: BuiltPlant | None
    """With the file's equation for full load in place of the output. Without one, full load is the design's."""

    def at(self, design: SolvedDesign, points: Points) -> Solutions:
        """A refusal begins with its load, as in "40% load, ", if the plant has an output."""
        if points.count == 1:
            points = points.of_rows(np.arange(1))
        values, out_of_range = self._moved(design.values, points)
        if points.full_output is not None:
            return self._at_load(design, values, points.full_output, points.load, points.count).without(out_of_range)
        return self._with_values(design, values, points.load, points.count).without(out_of_range)

    def full_outputs(self, design: SolvedDesign, points: Points) -> tuple[Array, Mapping[int, ExergonError]]:
        """What a load is a share of at each point. Where the plant has no full load it is NaN, with the reason."""
        assert self.output
        if self.at_full_load is None:
            return np.full(points.count, design.value(self.output)), {}
        values, out_of_range = self._moved(design.values, points.of_rows(np.arange(points.count)))
        full = placed(self.at_full_load.solve(design, values, points.count), lambda _: "full load, ")
        full = full.without(out_of_range)
        outputs = np.full(points.count, np.nan)
        if len(full.rows):
            outputs[full.rows] = self.at_full_load.value(full.solved, self.output)
        return outputs, full.refusals

    def at_all(self, design: SolvedDesign, points: Points, where: Callable[[int], str]) -> Solution:
        """For a table, which is built long after the file was read. It raises the first refusal."""
        with self.inputs.document.locating():
            return placed(self.at(design, points), where).of_all()

    def _moved(self, values: Values, points: Points) -> tuple[Values, dict[int, ExergonError]]:
        """The file's values at each point. One at which a value is out of range has its reason, and is not moved."""

        def move(rows: Rows) -> Values:
            return self.inputs.moved(of_rows(values, rows), points.of_rows(rows).changes)

        by_row = [Row(values, row) for row in range(points.count)]
        refusals = {}
        for rows, moved in attempts(move, np.arange(points.count)):
            if isinstance(moved, ExergonError):
                refusals[rows.item()] = moved
            elif len(rows) == points.count:
                return moved, {}
            else:
                for place, row in enumerate(rows.tolist()):
                    by_row[row] = Row(moved, place)
        return gathered(by_row), refusals

    def _with_values(self, design: SolvedDesign, values: Values, load: Number, count: int) -> Solutions:
        if self.output is None:
            return self.running.solve(design, values, count)
        if self.at_full_load is None:
            return self._at_load(design, values, design.value(self.output), load, count)

        full = placed(self.at_full_load.solve(design, values, count), lambda _: "full load, ")
        if not len(full.rows):
            return full
        if len(full.rows) < count:
            design, values, (load,) = design.of_rows(full.rows), of_rows(values, full.rows), of_rows([load], full.rows)
        full_output = self.at_full_load.value(full.solved, self.output)
        return full.followed_by(self._at_load(design, values, full_output, load, len(full.rows)))

    def _at_load(
        self, design: SolvedDesign, values: Values, full_output: Number, load: Number, count: int
    ) -> Solutions:
        solutions = self.running.solve(design, values, count, load * full_output)
        return placed(solutions, lambda row: f"{in_row(load, row):.0%} load, ")


def placed(solutions: Solutions, where: Callable[[int], str]) -> Solutions:
    """Puts the words for its row before each refusal."""
    for row, refusal in solutions.refusals.items():
        _say(where(row), refusal)
    return solutions


@contextmanager
def saying(where: str) -> Iterator[None]:
    try:
        yield
    except ExergonError as error:
        _say(where, error)
        raise


def _say(where: str, error: ExergonError) -> None:
    """Puts ``where`` before the message of a refusal, unless that is about one entry of the file."""
    if isinstance(error, NoSolution) or not error.path:
        error.message = where + error.message
        error.near = error.near or SECTION
