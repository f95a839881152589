"""Reads a hub's units and storages."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from exergon.errors import InputError, KeyPath, OutOfRange
from exergon.hub import schema
from exergon.kinds.machines import read_cop, read_map
from exergon.measures import (
    COST_RATE,
    ENERGY,
    FRACTION,
    HOUR,
    MONEY,
    NOT_NEGATIVE,
    NUMBER,
    POSITIVE,
    POSITIVE_FRACTION,
    POWER,
    RATE,
    TIME,
    UNIT_COST,
    Measure,
    Range,
)
from exergon.measures import Unit as UnitOfMeasure
from exergon.planning.description import Size, Storage, Unit
from exergon.pricing.capital import Capital
from exergon.reading.inputs import Inputs, Values
from exergon.reading.series import Series, Timeline

_RAMP = Measure("ramp", UnitOfMeasure("kW/h", POWER.dimension.times(RATE.dimension), 1e3 / HOUR))
_COUNTS = Range(0.0, 1e12)
"""Wide enough for a max that is meant as no limit."""
_SMALL = {POWER.name: 1e4, ENERGY.name: 1e4 * HOUR}
"""10 kW and 10 kWh: a size at which the fixed part of a cost is not lost in the round-off of the rest."""
_LINEAR_WITHIN = 1e-6


def _ends(
    inputs: Inputs, path: KeyPath, measure: Measure, allowed: Range, default: float
) -> Callable[[Values], tuple[float, float]]:
    if not isinstance(inputs.document.at(path), dict):
        value = inputs.value_or(path, measure, allowed, default)
        return lambda values: (value(values),) * 2
    low, high = (inputs.value_or((*path, key), measure, allowed, 0.0) for key in ("min", "max"))

    def ends(values: Values) -> tuple[float, float]:
        if low(values) > high(values):
            raise OutOfRange("min must not be above max", path)
        return low(values), high(values)

    return ends


def _read_size(
    inputs: Inputs, path: KeyPath, entry: schema.Sized, measure: Measure, capital: Capital
) -> Callable[[Values, float | None], Size]:
    """The function takes the capacity that stands in if the file gives none."""
    if isinstance(entry.capacity, schema.Open) and entry.count is not None:
        raise InputError("a count needs a fixed capacity for each piece", (*path, "count"))
    capacities = _ends(inputs, (*path, "capacity"), measure, NOT_NEGATIVE, math.inf)
    counts = _ends(inputs, (*path, "count"), NUMBER, _COUNTS, 1.0)

    def size(values: Values, rated: float | None) -> Size:
        (low, high), (fewest, most) = capacities(values), counts(values)
        if fewest % 1 or most % 1:
            raise OutOfRange("this must be a whole number", (*path, "count"))
        if rated and entry.capacity is None:
            low = high = rated
        if math.isinf(high) and entry.count is not None:
            raise InputError("a count needs a capacity for each piece", (*path, "count"))
        found = Size((low, high), (int(fewest), int(most)) if high else (0, 0))
        if not found.is_open:
            return found

        def rate(capacity: float) -> float:
            return capital.marginal_rate(path[-1], lambda key: capacity if key == "capacity" else 1.0, values)

        if not found.is_continuous:
            return replace(found, per_piece=rate(high))
        fixed, slope = _straight_line(rate, low, high, _SMALL[measure.name], (*path, "cost"))
        optional = low == 0 and fixed > 0
        return Size((low, high), (0 if optional else 1, 1), fixed, slope)

    return size


def _straight_line(
    rate: Callable[[float], float], low: float, high: float, small: float, path: KeyPath
) -> tuple[float, float]:
    """A cost's fixed part and slope. It is tried at every power of ten, since ``high`` may be far above any plant."""
    least = low or min(small, high / 100)
    slope = (rate(high) - rate(least)) / (high - least)
    fixed = rate(least) - slope * least
    between = np.geomspace(least, high, 4 + int(math.log10(high / least)))[1:-1]
    for capacity in between.tolist():
        if not math.isclose(rate(capacity), fixed + slope * capacity, rel_tol=_LINEAR_WITHIN):
            message = "the planner needs a cost that is linear in the capacity; give a count, or vary this in a study"
            raise InputError(message, path)
    return fixed if abs(fixed) > _LINEAR_WITHIN * abs(rate(least)) else 0.0, slope


class UnitEntry:
    """Call it with the values of the inputs to get the unit."""

    def __init__(
        self, timeline: Timeline, path: KeyPath, entry: schema.Unit, ambient: Series, capital: Capital
    ) -> None:
        inputs = timeline.inputs
        self.path, self.entry, self._ambient = path, entry, ambient
        self.outputs = list(entry.outputs)
        self._map = None
        if entry.part_load:
            if entry.cop or entry.input is None:
                raise InputError("this needs a unit with an input, and without 'cop'", (*path, "part_load"))
            self.outputs, self._map = read_map(inputs, (*path, "part_load"), entry.part_load, self.outputs)
        self._efficiencies = {} if entry.part_load else self._read_efficiencies(timeline)
        if entry.input in self.outputs:
            raise InputError(f"{entry.input} cannot be both the input and an output", (*path, "outputs"))
        self._auxiliary = {c: timeline.series((*path, "auxiliary", c), NUMBER, NOT_NEGATIVE) for c in entry.auxiliary}
        self._size = _read_size(inputs, path, entry, POWER, capital)
        self._availability = timeline.optional((*path, "availability"), NUMBER, FRACTION, 1.0)
        self._running_cost = timeline.optional((*path, "running_cost"), UNIT_COST)
        self.cost_rate = timeline.optional((*path, "cost_rate"), COST_RATE)
        self._min_load = inputs.value_or((*path, "min_load"), NUMBER, FRACTION, 0.0)
        self._switching = {
            key: inputs.value_or((*path, key), measure, NOT_NEGATIVE, 0.0)
            for key, measure in (("start_cost", MONEY), ("min_up", TIME), ("min_down", TIME))
        }
        self._ramps = {
            key: inputs.add_any((*path, given), [RATE, _RAMP], POSITIVE)
            for key in ("ramp_up", "ramp_down")
            if (given := next((each for each in (key, "ramp") if getattr(entry, each) is not None), None))
        }

    def _read_efficiencies(self, timeline: Timeline) -> dict[str, Series]:
        entry, path, count = self.entry, self.path, len(timeline.horizon)
        if isinstance(entry.outputs, dict) and entry.outputs and not entry.cop:
            return {c: timeline.series((*path, "outputs", c), NUMBER, Range(0.0, 100.0)) for c in entry.outputs}
        if len(self.outputs) != 1 or isinstance(entry.outputs, dict) or not (entry.cop or entry.input is None):
            example = "'outputs: heat' beside a cop" if entry.cop else "'outputs: {heat: 0.9}'"
            raise InputError(f"say what this makes, as in {example}", (*path, "outputs") if entry.outputs else path)
        if entry.cop:
            return {self.outputs[0]: read_cop(timeline, (*path, "cop"), entry.cop, self._ambient)}
        return {self.outputs[0]: lambda _: np.ones(count)}

    @property
    def inputs(self) -> list[str]:
        return [*filter(None, [self.entry.input]), *self.entry.auxiliary]

    def follows_ambient(self, values: Values) -> bool:
        cop = self.entry.cop
        if cop:
            return cop.source is None or cop.sink is None
        return self._map is not None and len(self._map(values).temperatures) > 1

    def beyond_map(self, values: Values) -> int:
        return self._map(values).beyond(self._ambient(values)) if self._map else 0

    def __call__(self, values: Values) -> Unit:
        performance = self._map(values) if self._map else None
        size = self._size(values, performance.rated if performance else None)
        switching = {key: value(values) for key, value in self._switching.items()}
        min_load = self._min_load(values)
        piece = size.capacity[1]
        if math.isinf(piece) and (
            min_load or any(switching.values()) or performance or self._ramps or self.entry.input is None
        ):
            raise InputError("this needs a capacity, which its loads are shares of", self.path)
        if size.is_continuous and (performance or _RAMP in (measure for _, measure in self._ramps.values())):
            what = "a part-load curve" if performance else "a ramp in kW"
            raise InputError(f"{what} needs a fixed capacity; let the planner choose a count", (*self.path, "capacity"))
        ramps = {k: values[i] / (piece or 1.0 if measure is _RAMP else 1.0) for k, (i, measure) in self._ramps.items()}
        return Unit(
            self.path[-1],
            self.entry.input,
            {carrier: series(values) for carrier, series in self._efficiencies.items()},
            size,
            self._availability(values),
            self._running_cost(values),
            {carrier: series(values) for carrier, series in self._auxiliary.items()},
            performance.curve(self._ambient(values)).above(min_load) if performance else None,
            min_load,
            initially_on=self.entry.initially_on,
            **switching,
            **ramps,
        )


def read_storage(inputs: Inputs, name: str, entry: schema.Storage, capital: Capital) -> Callable[[Values], Storage]:
    path = ("storages", name)
    size = _read_size(inputs, path, entry, ENERGY, capital)
    settings = {
        key: inputs.value_or((*path, key if getattr(entry, key) else "power"), POWER, NOT_NEGATIVE, math.inf)
        for key in ("charge_power", "discharge_power")
    }
    for key, measure, allowed, default in (
        ("duration", TIME, POSITIVE, 0.0),
        ("charge_efficiency", NUMBER, POSITIVE_FRACTION, 1.0),
        ("discharge_efficiency", NUMBER, POSITIVE_FRACTION, 1.0),
        ("min_level", NUMBER, FRACTION, 0.0),
    ):
        settings[key] = inputs.value_or((*path, key), measure, allowed, default)
    loss = inputs.value_or((*path, "loss"), RATE, Range(0.0, 1 / HOUR), 0.0)

    def storage(values: Values) -> Storage:
        given = {key: value(values) for key, value in settings.items()}
        return Storage(name, entry.carrier, size(values, None), loss=loss(values) * HOUR, **given)

    return storage
