"""Reads a hub's units."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from exergon.errors import InputError, KeyPath
from exergon.hub import schema
from exergon.hub.keys import MarkedKeys
from exergon.hub.read.regions import RegionEntry
from exergon.hub.read.sizes import SizeEntry
from exergon.hub.read.state import PastEntry
from exergon.hub.read.unit_rules import UnitRulesEntry
from exergon.kinds.inner_cost import has_own_cost, read_inner_cost
from exergon.kinds.machine_maps import MachineMap
from exergon.kinds.machines import read_cop
from exergon.kinds.planned_hours import MappedFlowsheet
from exergon.measures import COST_RATE, HOUR, NOT_NEGATIVE, NUMBER, POSITIVE, POWER, RATE, TEMPERATURE, Measure, Range
from exergon.measures import Unit as UnitOfMeasure
from exergon.notes import Notes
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
        ramp: float = values[self.index]
        return ramp / size.max_capacity if self.is_in_watts and size.max_capacity else ramp


class UnitEntry:
    def __init__(
        self, timeline: Timeline, path: KeyPath, entry: schema.Unit, ambient: Series, capital: Capital
    ) -> None:
        inputs = timeline.inputs
        self.name = path[-1]
        self.path = path
        self.entry = entry
        self.has_cost = False
        self._ambient = ambient
        self.outputs = list(entry.outputs)
        self.map = self.inner = None
        self._region = None if entry.region is None else RegionEntry(timeline, path, entry)
        if self._region:
            self.outputs = self._region.outputs
            self.inner = self._region.of_model.inner if self._region.of_model else None
        elif entry.part_load:
            if entry.cop or entry.input is None:
                raise InputError("this needs a unit with an input, and without 'cop'", (*path, "part_load"))
            supply_of = partial(self._supply_of_carrier, timeline)
            self.map = MachineMap(timeline, (*path, "part_load"), entry.part_load, self.outputs, ambient, supply_of)
            self.outputs, self.inner = self.map.outputs, self.map.inner
        self._efficiencies = {} if self.map or self._region else self._read_efficiencies(timeline)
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
        self._has_own_cost = has_own_cost(inputs, entry.cost)
        self._inner_cost = read_inner_cost(inputs, path, self.inner, lambda values: self._curve(values, 0.0)[1] or 0.0)

    def add_cost_to(self, capital: Capital) -> None:
        """Its own, or that of its flowsheet."""
        if self._has_own_cost:
            capital.add(self.name, (*self.path, "cost"), {"capacity": POWER}, counted=True)
        elif not (self._inner_cost and self._inner_cost.add_to(capital, self.name, counted=True)):
            return
        self.has_cost = True
        if self.entry.lifetime is not None:
            capital.lifetimes.add(self.name, (*self.path, "lifetime"))

    def flowsheet(self, values: Values) -> MappedFlowsheet | None:
        """If its map comes from one."""
        return MappedFlowsheet(self.map, values, self._inner_cost is not None) if self.map and self.inner else None

    def _supply_of_carrier(self, timeline: Timeline, outputs: Sequence[str]) -> Series | None:
        """That of the first output that has one."""
        for carrier in outputs:
            path = ("carriers", carrier, "temperature")
            if timeline.inputs.document.at(path) is not None:
                key = ".".join((*self.path, "part_load", "supply_temperature"))
                timeline.inputs.notes.assume(key, ".".join(path), "the map depends on the supply temperature")
                return timeline.series(path, TEMPERATURE, POSITIVE)
        return None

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
        return self.map is not None and self.map.performance(values).follows_ambient

    def periods_beyond_map(self, values: Values) -> int:
        return self.map.periods_beyond_ambient(values) if self.map else 0

    def note(self, values: Values, notes: Notes) -> None:
        """What its map or its flowsheet has to say at these values."""
        if self.map:
            self.map.note(values, notes)
        elif self._region and self._region.of_model:
            self._region.of_model.note(values, notes)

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
        if self.map is None:
            return None, None
        return self.map.curve(values).above(min_load), self.map.performance(values).rated

    def _check_size(self, unit: Unit) -> None:
        if unit.needs_capacity and math.isinf(unit.size.max_capacity):
            raise InputError("this needs a capacity, which its loads are shares of", self.path)
        has_ramp_in_watts = any(ramp.is_in_watts for ramp in self._ramps.values())
        if unit.size.is_continuous and (unit.curve or has_ramp_in_watts):
            what = "a region" if self._region else "a part-load curve" if unit.curve else "a ramp in kW"
            raise InputError(f"{what} needs a fixed capacity; let the planner choose a count", (*self.path, "capacity"))
