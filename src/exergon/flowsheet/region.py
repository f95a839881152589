"""The operating region of a plant that is built: its physics on a grid of loads and settings, and the corners."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from typing import TYPE_CHECKING

import numpy as np

from exergon.equations.tape import Solution
from exergon.kinds.hull import Hull
from exergon.measures import NUMBER, POWER
from exergon.reading.inputs import Inputs, Values
from exergon.result import Column, Table

if TYPE_CHECKING:
    from exergon.flowsheet.off_design import BuiltPlant

Solve = Callable[[Values, float, str], Solution]
"""From the file's values, a load, and how a refusal is to name that point."""


@dataclass(frozen=True)
class RegionGrid:
    """Its numbers are indices into the file's values, and its texts are the names of quantities."""

    loads: Sequence[int]
    settings: Mapping[str, Sequence[int]]
    """By the name of the parameter that takes each of them."""
    input: str
    outputs: Mapping[str, str]
    """By carrier."""

    def table(self, inputs: Inputs, values: Values, plant: BuiltPlant, solve: Solve) -> Table:
        """The middle of each cell of the grid is solved too. It is never a corner, and so tests the region."""
        axes = [sorted({values[index] for index in axis}) for axis in (self.loads, *self.settings.values())]
        grid = list(product(*axes))
        middles = product(*([(low + high) / 2 for low, high in pairwise(axis)] or axis for axis in axes))
        points = list(dict.fromkeys([*grid, *middles]))
        solutions = [self._solved(inputs, values, point, solve) for point in points]
        quantities = (self.input, *self.outputs.values())
        flows = np.array([[plant.value(solution, name) for name in quantities] for solution in solutions])
        hull = Hull.around(flows, candidates=len(grid))

        loads, *settings = np.array(points).T
        table = {"load": Column(loads, NUMBER)}
        for name, column in zip(self.settings, settings, strict=True):
            table[f"at_{name}"] = Column(column, inputs.type_of(name).measure)
        for name, column in zip(["input", *(f"{each}_output" for each in self.outputs)], flows.T, strict=True):
            table[name] = Column(column, POWER)
        numbers = range(len(points))
        table["corner"] = Column([number in hull.corners for number in numbers])
        table["promised"] = Column(np.array([hull.promised(number) for number in numbers]), NUMBER)
        table["missed"] = Column(np.array([hull.missed(number) for number in numbers]), NUMBER)
        warnings = [" ".join(plant.plant.component_warnings(solution)) for solution in solutions]
        return {**table, "warning": Column(warnings)} if any(warnings) else table

    def _solved(self, inputs: Inputs, values: Values, point: Sequence[float], solve: Solve) -> Solution:
        load, *numbers = point
        settings = dict(zip(self.settings, numbers, strict=True))
        where = ", ".join(f"{name} = {inputs.type_of(name).measure.show(each)}" for name, each in settings.items())
        moved = inputs.moved(values, {inputs.parameters[name]: each for name, each in settings.items()})
        return solve(moved, load, f"at {where} and ")
