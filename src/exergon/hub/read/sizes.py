"""Reads the capacity and count of a unit or a storage, and what they cost where the planner chooses them."""

from __future__ import annotations

import math
from dataclasses import replace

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


class SizeEntry:
    def __init__(self, inputs: Inputs, path: KeyPath, entry: schema.Sized, measure: Measure, capital: Capital) -> None:
        if isinstance(entry.capacity, schema.Open) and entry.count is not None:
            raise InputError("a count needs a fixed capacity for each piece", (*path, "count"))
        self._path = path
        self._entry = entry
        self._small = _SMALL[measure.name]
        self._capital = capital
        self._capacity = _Ends(inputs, (*path, "capacity"), measure, NOT_NEGATIVE, math.inf)
        self._count = _Ends(inputs, (*path, "count"), NUMBER, _COUNTS, 1.0)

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
        size = Size(smallest, largest, int(fewest), int(most))
        if size.is_continuous:
            return self._with_linear_cost(size, values)
        if size.is_counted:
            return replace(size, per_piece=self._rate(largest, values))
        return size

    def _rate(self, capacity: float, values: Values) -> float:
        """What one piece of this capacity adds to the hub's cost per second."""
        return self._capital.marginal_rate(self._path[-1], lambda key: capacity if key == "capacity" else 1.0, values)

    def _with_linear_cost(self, size: Size, values: Values) -> Size:
        """The line is tried at every power of ten, since the max may be far above any plant."""
        high = size.max_capacity
        low = size.min_capacity or min(self._small, high / _LEAST_SPAN)
        at_low = self._rate(low, values)
        slope = (self._rate(high, values) - at_low) / (high - low)
        fixed = at_low - slope * low
        trials = int(math.log10(high / low)) + 2  # so that even a narrow range has two
        for capacity in np.geomspace(low, high, trials + 2)[1:-1].tolist():
            if not math.isclose(self._rate(capacity, values), fixed + slope * capacity, rel_tol=_LINEAR_WITHIN):
                raise InputError(
                    "the planner needs a cost that is linear in the capacity; give a count, or vary this in a study",
                    (*self._path, "cost"),
                )
        if abs(fixed) <= _LINEAR_WITHIN * abs(at_low):
            fixed = 0.0
        # Only a fixed cost makes building none differ from building one of no capacity.
        is_optional = size.min_capacity == 0 and fixed > 0
        return replace(size, min_count=0 if is_optional else 1, per_piece=fixed, per_capacity=slope)
