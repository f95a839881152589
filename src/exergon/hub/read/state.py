"""Reads the state in which a hub's equipment begins: a unit's earlier running, and a storage's levels."""

from __future__ import annotations

import math
from dataclasses import replace

from exergon.errors import InputError, KeyPath, OutOfRange
from exergon.hub import schema
from exergon.measures import ENERGY, NOT_NEGATIVE, NUMBER, POWER, TIME
from exergon.planning.description import Size, Unit
from exergon.planning.program import ROUND_OFF
from exergon.planning.state import Level, Past, Switch
from exergon.reading.inputs import Inputs, Values


class LevelEntry:
    """A share of the capacity, or an energy."""

    def __init__(self, inputs: Inputs, path: KeyPath) -> None:
        self._path = path
        self._index, measure = inputs.add_any(path, [NUMBER, ENERGY], NOT_NEGATIVE)
        self._is_share = measure is NUMBER

    def describe(self, values: Values, size: Size) -> Level:
        value = values[self._index]
        if self._is_share:
            if value > 1:
                raise OutOfRange(f"a share is at most 1, but this is {value:g}; give it a unit, % or kWh", self._path)
            return Level(share=value)
        if value > size.most * (1 + ROUND_OFF):
            message = f"this is {ENERGY.show(value)}, but the storage holds at most {ENERGY.show(size.most)}"
            raise OutOfRange(message, self._path)
        return Level(energy=min(value, size.most))


class PastEntry:
    """``path`` is the unit's."""

    def __init__(self, inputs: Inputs, path: KeyPath, entry: schema.Unit) -> None:
        self._path = path
        self._said_on = entry.initially_on or entry.initially_on_for is not None
        says_not_on = "initially_on" in entry.model_fields_set and not entry.initially_on
        self._said_off = says_not_on or entry.initially_off_for is not None
        if self._said_on and self._said_off:
            key = "initially_on_for" if entry.initially_off_for is None else "initially_off_for"
            raise InputError("the unit cannot be both on and off before the first period", (*path, key))
        self._output = inputs.optional((*path, "initial_output"), POWER, NOT_NEGATIVE)
        self._on_for = inputs.optional((*path, "initially_on_for"), TIME, NOT_NEGATIVE)
        self._off_for = inputs.optional((*path, "initially_off_for"), TIME, NOT_NEGATIVE)

    def added_to(self, unit: Unit, values: Values) -> Unit:
        output = None if self._output is None else values[self._output]
        is_on = self._said_on or bool(output)
        machines = self._machines_making(output, unit) if is_on and output is not None else None
        starts = () if self._on_for is None else (Switch(values[self._on_for], machines),)
        stops = () if self._off_for is None else (Switch(values[self._off_for]),)
        return replace(unit, initially_on=is_on, past=Past(machines, output, starts, stops))

    def _machines_making(self, output: float, unit: Unit) -> int | None:
        """As many as can share this output, of those that are sure to be there."""
        path, size = (*self._path, "initial_output"), unit.size
        if self._said_off:
            raise InputError("the unit is off before the first period, and so makes nothing", path)
        if size.is_continuous or not size.min_count:
            raise InputError("a unit that is already running needs a fixed capacity, and a count of at least 1", path)
        lowest = size.max_capacity * float(unit.lowest_load.min()) if unit.lowest_load.all() else 0.0
        highest = size.max_capacity * max(float(unit.full_load.max()), 1.0)
        machines = min(math.floor(output / lowest + ROUND_OFF), size.min_count) if lowest else size.min_count
        if not machines or output > machines * highest * (1 + ROUND_OFF):
            each = "each machine" if size.max_count > 1 else "the unit"
            loads = f"{POWER.show(lowest)} to {POWER.show(highest)}"
            raise OutOfRange(f"this is {POWER.show(output)}, but while it is on {each} makes {loads}", path)
        return machines
