"""Reads what pipes lose: a U that is given, or the insulation and the depth that it follows from."""

from __future__ import annotations

import numpy as np

from exergon.arrays import Array, Mask
from exergon.errors import OutOfRange
from exergon.grid import insulation
from exergon.grid.read.notes import assume_for
from exergon.grid.read.pipe_columns import Origin, PipeColumns
from exergon.grid.read.pipe_keys import DEPTH, HEAT_LOSS, INSULATION, SOIL_CONDUCTIVITY
from exergon.measures import LENGTH
from exergon.reading.inputs import Inputs, Values

_THICKNESS = "insulation_thickness"
_SOIL = ("soil_conductivity",)


class HeatLosses:
    """Of ``heat_loss`` and ``insulation_thickness``, that with the earlier origin counts, and else the former."""

    def __init__(self, inputs: Inputs, columns: PipeColumns) -> None:
        self._columns = columns
        of_thickness = columns.origins_of_number(_THICKNESS, INSULATION[_THICKNESS])
        self._by_insulation = of_thickness < columns.origins_of_number("heat_loss", HEAT_LOSS)
        self._given = columns.read("heat_loss", HEAT_LOSS, matters=~self._by_insulation)

        is_overruled = (of_thickness != Origin.NOWHERE) & ~self._by_insulation
        reason = "A heat_loss comes before the insulation and the depth."
        assume_for(inputs.notes, f"pipes.{_THICKNESS}", "not used", reason, columns.names, is_overruled)
        if self._by_insulation.any():
            self._read_insulation(inputs)

    def _read_insulation(self, inputs: Inputs) -> None:
        columns, notes, soil = self._columns, inputs.notes, SOIL_CONDUCTIVITY
        self._layers = {key: columns.read(key, number, self._by_insulation) for key, number in INSULATION.items()}
        self._depth = columns.read("depth", DEPTH)
        is_buried = self._by_insulation & columns.roster.has_value("depth", LENGTH)
        reason = "Only the insulation holds the heat back."
        assume_for(notes, "pipes.depth", "none", reason, columns.names, self._by_insulation & ~is_buried)

        self._soil = inputs.optional(_SOIL, soil.measure, soil.allowed) if is_buried.any() else None
        if is_buried.any() and self._soil is None:
            notes.assume(_SOIL[0], soil.shown, soil.reason)

    def conductance(self, values: Values, diameter: Array) -> Array:
        given = self._given(values)
        if not self._by_insulation.any():
            return given
        by_insulation = self._by_insulation[:, None]
        inner = diameter + 2 * self._layers["wall_thickness"](values)
        outer = inner + 2 * self._layers[_THICKNESS](values)
        depth = self._depth(values)
        self._check_cover(by_insulation & (depth <= outer / 2), outer)

        soil = SOIL_CONDUCTIVITY.default if self._soil is None else values[self._soil]
        assert soil is not None
        conductivity = self._layers["insulation_conductivity"](values)
        # Of a pipe that is still to be sized, the sizes that are too wide for its depth lie just under the surface.
        found = insulation.conductance(inner, outer, conductivity, np.maximum(depth, outer / 2), soil)
        return np.where(by_insulation, found, given)

    def _check_cover(self, sticks_out: Mask, outer: Array) -> None:
        if (in_every_size := sticks_out.all(axis=1)).any():
            item = int(in_every_size.argmax())
            radius = LENGTH.show(outer[item].min() / 2)
            message = f"the depth is that of the axis, so it must be more than the outer radius, {radius}"
            fault = self._columns.roster.fault(item, "depth", message)
            raise OutOfRange(fault.message, fault.path, file=fault.file)
