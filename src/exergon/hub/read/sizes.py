"""Reads the capacity, count and power of a unit or a storage, and what they cost where the planner chooses them."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from exergon.errors import InputError, KeyPath, OutOfRange
from exergon.hub import schema
from exergon.measures import ENERGY, HOUR, NOT_NEGATIVE, NUMBER, POWER, Measure, Range
from exergon.planning.description import Size
from exergon.pricing.capital import Capital
from exergon.reading.inputs import Inputs, Values

_COUNTS = Range(0.0, 1e12)
"""Wide enough for a max that is meant as no limit."""
_SMALL = {POWER.name: 1e4, ENERGY.name: 1e4 * HOUR}
"""10 kW and 10 kWh: a size at which the fixed part of a cost is not lost in the round-off of the rest."""
_LEAST_SPAN = 100
"""A cost's slope is taken between two sizes that differ by at least this factor, where the file has no min."""
_LINEAR_WITHIN = 1e-6
"""The share of a cost by which round-off may bend it."""


class _Ends:
    """A value, which is both of its ends, or a ``min`` and a ``max``."""

    def __init__(self, inputs: Inputs, path: KeyPath, measure: Measure, allowed: Range, default: float) -> None:
        self._path = path
        if isinstance(inputs.document.at(path), dict):
            self._low = inputs.value_or((*path, "min"), measure, allowed, 0.0)
            self._high = inputs.value_or((*path, "max"), measure, allowed, 0.0)
        else:
            self._low = self._high = inputs.value_or(path, measure, allowed, default)

    def at(self, values: Values) -> tuple[float, float]:
        low, high = self._low(values), self._high(values)
        if low > high:
            raise OutOfRange("min must not be above max", self._path)
        return low, high


def cost_quantities(entry: schema.Storage, parameters: Collection[str]) -> dict[str, Measure]:
    """What a storage's cost can name. A parameter ``power`` keeps its meaning, unless the planner chooses the power."""
    names_power = isinstance(entry.power, schema.Open) or (entry.power is not None and "power" not in parameters)
    return {"capacity": ENERGY, "power": POWER} if names_power else {"capacity": ENERGY}


@dataclass(frozen=True)
class _Span:
    """Two values of a quantity, between which the slope of a cost is taken. They are the same if it is given."""

    low: float
    high: float

    @classmethod
    def between(cls, smallest: float, largest: float, measure: Measure) -> _Span:
        return cls(smallest or min(_SMALL[measure.name], largest / _LEAST_SPAN), largest)

    @property
    def trials(self) -> list[float]:
        """Both ends, and every power of ten between them, since the max may be far above any plant."""
        if self.low == self.high:
            return [self.low]
        count = int(math.log10(self.high / self.low)) + 4  # so that even a narrow range has two inside it
        return list(np.geomspace(self.low, self.high, count).tolist())


@dataclass(frozen=True)
class _Line:
    """A cost per second, with a slope for each quantity that the planner chooses."""

    fixed: float
    per_capacity: float
    per_power: float


class SizeEntry:
    def __init__(self, inputs: Inputs, path: KeyPath, entry: schema.Sized, measure: Measure, capital: Capital) -> None:
        if isinstance(entry.capacity, schema.Open) and entry.count is not None:
            raise InputError("a count needs a fixed capacity for each piece", (*path, "count"))
        self._path = path
        self._entry = entry
        self._measure = measure
        self._capital = capital
        self._capacity = _Ends(inputs, (*path, "capacity"), measure, NOT_NEGATIVE, math.inf)
        self._count = _Ends(inputs, (*path, "count"), NUMBER, _COUNTS, 1.0)
        self._is_optional = isinstance(entry.capacity, schema.OpenCapacity) and entry.capacity.optional
        self._power = None
        if isinstance(entry, schema.Storage) and entry.power is not None:
            self._power = _Ends(inputs, (*path, "power"), POWER, NOT_NEGATIVE, math.inf)
            if isinstance(entry.power, schema.Open):
                _check_open_power(path, entry)
        if isinstance(entry, schema.Storage) and entry.lifetime is not None and entry.cost is not None:
            capital.lifetimes.add(path[-1], (*path, "lifetime"))

    def describe(self, values: Values, rated: float | None = None) -> Size:
        """The ``rated`` capacity of a map stands in if the file gives none."""
        smallest, largest = self._capacity.at(values)
        fewest, most = self._count.at(values)
        if fewest % 1 or most % 1:
            raise OutOfRange("this must be a whole number", (*self._path, "count"))
        if rated and self._entry.capacity is None:
            smallest = largest = rated
        if math.isinf(largest) and self._entry.count is not None:
            raise InputError("a count needs a capacity for each piece", (*self._path, "count"))
        if largest == 0:
            fewest = most = 0
        if self._is_optional and smallest:
            fewest = 0
        size = Size(smallest, largest, int(fewest), int(most))
        if not size.is_open:
            return size
        line = self._line(smallest, largest, values)
        least_power = self._powers(values)[0]
        # Only what the smallest one costs makes building none differ from building one of no capacity.
        if smallest == 0 and (line.fixed > 0 or (line.per_power > 0 and least_power > 0)):
            size = replace(size, min_count=0)
        return replace(size, per_piece=line.fixed, per_capacity=line.per_capacity)

    def describe_power(self, values: Values) -> Size | None:
        """Of a storage that has a ``power``."""
        if self._power is None:
            return None
        power, (smallest, largest) = Size(*self._power.at(values)), self._capacity.at(values)
        if power.is_open and largest:
            return replace(power, per_capacity=self._line(smallest, largest, values).per_power)
        return power

    def _powers(self, values: Values) -> tuple[float, float]:
        return self._power.at(values) if self._power else (0.0, 0.0)

    def _line(self, smallest: float, largest: float, values: Values) -> _Line:
        """Of what one piece adds to the hub's cost per second, at a capacity between these two."""

        def rate(capacity: float, power: float) -> float:
            quantities = {"capacity": capacity, "power": power, "count": 1.0}
            return float(self._capital.marginal_rate(self._path[-1], quantities.__getitem__, values))

        capacities = _Span.between(smallest, largest, self._measure)
        powers = _Span.between(*self._powers(values), POWER)
        lowest = rate(capacities.low, powers.low)
        per_capacity = per_power = 0.0
        if capacities.low < capacities.high:
            per_capacity = (rate(capacities.high, powers.low) - lowest) / (capacities.high - capacities.low)
        if powers.low < powers.high:
            per_power = (rate(capacities.low, powers.high) - lowest) / (powers.high - powers.low)
        fixed = lowest - per_capacity * capacities.low - per_power * powers.low
        for capacity, power in product(capacities.trials, powers.trials):
            on_the_line = fixed + per_capacity * capacity + per_power * power
            if not math.isclose(rate(capacity, power), on_the_line, rel_tol=_LINEAR_WITHIN):
                raise InputError(self._why_not(is_of_power=powers.low < powers.high), (*self._path, "cost"))
        return _Line(fixed if abs(fixed) > _LINEAR_WITHIN * abs(lowest) else 0.0, per_capacity, per_power)

    @staticmethod
    def _why_not(is_of_power: bool) -> str:
        if is_of_power:
            return "the planner needs a cost that is linear, as in 200 EUR/kWh * capacity + 150 EUR/kW * power"
        return "the planner needs a cost that is linear in the capacity; give a count, or vary this in a study"


def _check_open_power(path: KeyPath, entry: schema.Storage) -> None:
    if entry.count is not None:
        raise InputError("a count needs a fixed power for each piece", (*path, "count"))
    for key in ("charge_power", "discharge_power"):
        if getattr(entry, key) is not None:
            raise InputError("the power that the planner chooses holds for both ways; leave this out", (*path, key))
