"""Reads the pumps that stand in a grid's supply pipes."""

from __future__ import annotations

import numpy as np

from exergon.errors import InputError
from exergon.grid.description import Boosters
from exergon.grid.graph import Graph
from exergon.grid.read.roster import Roster
from exergon.measures import PRESSURE_DIFFERENCE, Range
from exergon.reading.inputs import Values
from exergon.reading.series import Timeline

_LIFT = Range(0.0, 100e5)
"""Pa: four times what the strongest pipes of heat grids bear."""


class BoosterEntries:
    """A pipe's own entry can be a series. A table's cell is one value, and an empty one or 0 is no booster."""

    def __init__(self, timeline: Timeline, pipes: Roster, graph: Graph) -> None:
        default = ("defaults", "pipes", "booster")
        if timeline.inputs.document.at(default) is not None:
            raise InputError("this would put a pump into every pipe; give it to the pipes that have one", default)
        self._periods = len(timeline.horizon)
        tabled = np.nan_to_num(pipes.tabled("booster", PRESSURE_DIFFERENCE, _LIFT))
        paths = {item: path for item in range(len(pipes)) if (path := pipes.own(item, "booster"))}
        self._pipes = np.union1d(np.flatnonzero(tabled), list(paths)).astype(np.intp)
        self._tabled = tabled[self._pipes, None]
        self._series = {
            row: timeline.series(paths[pipe], PRESSURE_DIFFERENCE, _LIFT)
            for row, pipe in enumerate(self._pipes.tolist())
            if pipe in paths
        }
        self._meshes = graph.meshes_of(self._pipes)

    def describe(self, values: Values) -> Boosters:
        lift = self._tabled.repeat(self._periods, axis=1)
        for row, series in self._series.items():
            lift[row] = series(values)
        return Boosters(self._pipes, lift, self._meshes)
