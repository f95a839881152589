"""Reads a hub's units."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from exergon.errors import InputError, KeyPath
from exergon.hub import schema
from exergon.hub.keys import MarkedKeys
from exergon.hub.read.regions import RegionEntry
from exergon.hub.read.sizes import SizeEntry
from exergon.hub.read.state import PastEntry
from exergon.hub.read.unit_rules import UnitRulesEntry
from exergon.kinds.machines import read_cop, read_map
from exergon.measures import COST_RATE, HOUR, NOT_NEGATIVE, NUMBER, POSITIVE, POWER, RATE, Measure, Range
from exergon.measures import Unit as UnitOfMeasure
from exergon.planning.description import Size, Unit
from exergon.pricing.capital import Capital
from exergon.reading.inputs import Inputs, Values
from exergon.reading.series import Series, Timeline
from exergon.thermo.performance import Curve

_POWER_PER_TIME = Measure("ramp", UnitOfMeasure("kW/h", POWER.dimension.times(RATE.dimension), 1e3 / HOUR))
_EFFICIENCIES = Range(0.0, 100.0)
"""Wide enough for free cooling, which takes only the power of its fans and pumps."""


@dataclass(frozen=True)
class _Ramp:
    index: int
    is_in_watts: bool

    def share_per_second(self, values: Values, size: Size) -> float:
        if self.is_in_watts and size.max_capacity:
            return values[self.index] / size.max_capacity
        return values[self.index]


class UnitEntry:
    def __init__(
        self, timeline: Timeline, path: KeyPath, entry: schema.Unit, ambient: Series, capital: Capital
    ) -> None:
        inputs = timeline.inputs
        self.name = path[-1]
        self.path = path
        self.entry = entry
        self._ambient = ambient
        self.outputs = list(entry.outputs)
        self._map = None
        self._region = None if entry.region is None else RegionEntry(timeline, path, entry)
        if self._region:
            self.outputs = self._region.outputs
        elif entry.part_load:
            if entry.cop or entry.input is None:
                raise InputError("this needs a unit with an input, and without 'cop'", (*path, "part_load"))
            self.outputs, self._map = read_map(inputs, (*path, "part_load"), entry.part_load, self.outputs)
        self._efficiencies = {} if self._map or self._region else self._read_efficiencies(timeline)
        if entry.input in self.outputs:
            raise InputError(f"{entry.input} cannot be both the input and an output", (*path, "outputs"))
        self._auxiliary = {
            carrier: timeline.series((*path, "auxiliary", carrier), NUMBER, NOT_NEGATIVE) for carrier in entry.auxiliary
        }
        self._size = SizeEntry(inputs, path, entry, POWER, capital)
        self._marked = MarkedKeys(timeline, path, entry)
        self._ramps = self._read_ramps(inputs)
        self._rules = UnitRulesEntry(timeline, path, entry, capital.terms)
        self._past = PastEntry(inputs, path, entry)
        self.cost_rate = timeline.optional((*path, "cost_rate"), COST_RATE)

    def _read_efficiencies(self, timeline: Timeline) -> dict[str, Series]:
        entry, path = self.entry, self.path
        has_numbers = isinstance(entry.outputs, dict)
        if has_numbers and self.outputs and not entry.cop:
            return {name: timeline.series((*path, "outputs", name), NUMBER, _EFFICIENCIES) for name in self.outputs}
        has_one_name = len(self.outputs) == 1 and not has_numbers
        if has_one_name and entry.cop:
            return {self.outputs[0]: read_cop(timeline, (*path, "cop"), entry.cop, self._ambient)}
        if has_one_name and entry.input is None:
            return {self.outputs[0]: lambda _: np.ones(len(timeline.horizon))}
        example = "'outputs: heat' beside a cop" if entry.cop else "'outputs: {heat: 0.9}'"
        raise InputError(f"say what this makes, as in {example}", (*path, "outputs") if entry.outputs else path)

    def _read_ramps(self, inputs: Inputs) -> dict[str, _Ramp]:
        ramps = {}
        for key in ("ramp_up", "ramp_down"):
            written = "ramp" if getattr(self.entry, key) is None else key
            if getattr(self.entry, written) is not None:
                index, measure = inputs.add_any((*self.path, written), [RATE, _POWER_PER_TIME], POSITIVE)
                ramps[key] = _Ramp(index, is_in_watts=measure is _POWER_PER_TIME)
        return ramps

    @property
    def inputs(self) -> list[str]:
        main = [self.entry.input] if self.entry.input else []
        return [*main, *self.entry.auxiliary]

    def follows_ambient(self, values: Values) -> bool:
        cop = self.entry.cop
        if cop:
            return cop.source is None or cop.sink is None
        return self._map is not None and len(self._map(values).temperatures) > 1

    def periods_beyond_map(self, values: Values) -> int:
        return self._map(values).beyond(self._ambient(values)) if self._map else 0

    def describe(self, values: Values) -> Unit:
        fields = self._marked.fields(values)
        curve, rated = self._curve(values, fields.get("min_load", 0.0))
        size = self._size.describe(values, rated)
        fields |= {key: ramp.share_per_second(values, size) for key, ramp in self._ramps.items()}
        unit = Unit(
            name=self.name,
            input=self.entry.input,
            efficiencies={carrier: series(values) for carrier, series in self._efficiencies.items()},
            size=size,
            auxiliary={carrier: series(values) for carrier, series in self._auxiliary.items()},
            curve=curve,
            **fields,
        )
        self._check_size(unit)
        return self._past.added_to(self._rules.added_to(unit, values), values)

    def _curve(self, values: Values, min_load: float) -> tuple[Curve | None, float | None]:
        """That of its map or its region, and the rated capacity if that gives one."""
        if self._region:
            return self._region.describe(values)
        if self._map is None:
            return None, None
        performance = self._map(values)
        return performance.curve(self._ambient(values)).above(min_load), performance.rated

    def _check_size(self, unit: Unit) -> None:
        if unit.needs_capacity and math.isinf(unit.size.max_capacity):
            raise InputError("this needs a capacity, which its loads are shares of", self.path)
        has_ramp_in_watts = any(ramp.is_in_watts for ramp in self._ramps.values())
        if unit.size.is_continuous and (unit.curve or has_ramp_in_watts):
            what = "a region" if self._region else "a part-load curve" if unit.curve else "a ramp in kW"
            raise InputError(f"{what} needs a fixed capacity; let the planner choose a count", (*self.path, "capacity"))
