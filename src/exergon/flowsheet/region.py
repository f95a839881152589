"""The operating region of a plant that is built: its physics on a grid of loads and settings, and the corners."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from exergon.equations.batches import side_by_side
from exergon.flowsheet.built_plant import Operation, Points, SolvedDesign
from exergon.kinds.hull import Hull
from exergon.measures import NUMBER, POWER
from exergon.result import Column, Table


@dataclass(frozen=True)
class RegionGrid:
    """Its numbers are indices into the file's values, and its texts are the names of quantities."""

    loads: Sequence[int]
    settings: Mapping[str, Sequence[int]]
    """By the name of the parameter that takes each of them."""
    input: str
    outputs: Mapping[str, str]
    """By carrier."""

    def table(self, operation: Operation, design: SolvedDesign) -> Table:
        """The middle of each cell of the grid is solved too. It is never a corner, and so tests the region."""
        inputs, plant, values = operation.inputs, operation.running, design.values
        axes = [sorted({values[index] for index in axis}) for axis in (self.loads, *self.settings.values())]
        grid = list(product(*axes))
        middles = product(*([(low + high) / 2 for low, high in pairwise(axis)] or axis for axis in axes))
        points = list(dict.fromkeys([*grid, *middles]))
        loads, *columns = np.array(points).T
        settings = dict(zip(self.settings, columns, strict=True))

        def where(row: int) -> str:
            shown = [f"{name} = {inputs.type_of(name).measure.show(each[row])}" for name, each in settings.items()]
            return f"at {', '.join(shown)} and "

        changes = {inputs.parameters[name]: column for name, column in settings.items()}
        solved = operation.at_all(design, Points(len(points), loads, changes), where)
        quantities = (self.input, *self.outputs.values())
        flows = side_by_side([plant.value(solved, name) for name in quantities], len(points))
        hull = Hull.around(flows, candidates=len(grid))

        table = {"load": Column(loads, NUMBER)}
        for name, column in settings.items():
            table[f"at_{name}"] = Column(column, inputs.type_of(name).measure)
        for name, column in zip(["input", *(f"{each}_output" for each in self.outputs)], flows.T, strict=True):
            table[name] = Column(column, POWER)
        numbers = range(len(points))
        table["corner"] = Column([number in hull.corners for number in numbers])
        table["promised"] = Column(np.array([hull.promised(number) for number in numbers]), NUMBER)
        table["missed"] = Column(np.array([hull.missed(number) for number in numbers]), NUMBER)
        warnings = plant.warnings(solved, np.arange(len(points)))
        return {**table, "warning": Column(warnings)} if any(warnings) else table
