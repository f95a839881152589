"""Reads the series that several parts of a grid have: those that may be left out, and supply temperatures."""

from __future__ import annotations

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, KeyPath
from exergon.grid import schema
from exergon.kinds.machines import WEATHER
from exergon.measures import ANY, TEMPERATURE, Measure, Range
from exergon.reading.inputs import Values
from exergon.reading.series import Series, Timeline
from exergon.thermo.water import TEMPERATURES

LIQUID = Range(*TEMPERATURES)


def optional_series(timeline: Timeline, path: KeyPath, measure: Measure, allowed: Range = ANY) -> Series | None:
    return None if timeline.inputs.document.at(path) is None else timeline.series(path, measure, allowed)


def value_of(series: Series | None, values: Values) -> Array | None:
    return None if series is None else series(values)


def read_supply_temperature(timeline: Timeline, path: KeyPath, entry: object, ambient: Series) -> Series:
    """A series, or a heating curve, which is level beyond its ends."""
    if not isinstance(entry, schema.HeatingCurve):
        return timeline.series(path, TEMPERATURE, LIQUID)
    inputs = timeline.inputs
    if len(entry.ambient) != len(entry.supply) or not entry.ambient:
        raise InputError("a heating curve needs as many supply temperatures as ambient ones", path)
    if inputs.document.at(("ambient_temperature",)) is None:
        raise InputError("a heating curve needs the grid's ambient_temperature", path)
    places = [str(place) for place in range(len(entry.ambient))]
    ambient_inputs = [inputs.add((*path, "ambient", place), TEMPERATURE, WEATHER) for place in places]
    supply_inputs = [inputs.add((*path, "supply", place), TEMPERATURE, LIQUID) for place in places]

    def along_curve(values: Values) -> Array:
        points = sorted((values[x], values[y]) for x, y in zip(ambient_inputs, supply_inputs, strict=True))
        outside, supply = np.array(points).T
        return np.asarray(np.interp(ambient(values), outside, supply), dtype=float)

    return along_curve
