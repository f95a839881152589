"""Finds how far one parameter should go, by solving designs along its way. Only a solved step is ever advised."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from exergon.measures import NUMBER, TEMPERATURE, Scale
from exergon.model.slopes import Parameter

_REACH = 0.25
"""Of a parameter's size. Further off, limits that the model does not know are likely to come first."""
_REACH_OF_A_TEMPERATURE = 0.1
_FIRST_SIZES = 1000
"""A size of nothing gives no scale, so its first step is up to so many of its units."""
_MOST_TRIES = 6
_NEAR_ENOUGH = 0.2
"""Of the step. With its best this near, a step has all but 4 % of what there is to gain."""
_MOST_SHORTENED = 0.1
"""A cost that soars towards a limit makes a parabola's best far too near."""
_DIGITS = 2
"""Of a step, so that the advised value can be typed."""


@dataclass(frozen=True)
class Tried:
    value: float
    gain: float = 0.0
    product_change: float = 0.0
    limit: str | None = None
    """Why there is no such design; or, of the best, why none further on."""
    goes_on: bool = False
    """The best is at the end of the way, where nothing stops it."""


@dataclass(frozen=True)
class Way:
    """Of one parameter, in its declared unit."""

    start: float
    sign: int
    slope: float
    """What is gained for each unit."""
    length: float
    bound: str | None
    """The limit at its end, if there is one."""

    def value_at(self, distance: float) -> float:
        if self.bound and distance == self.length:
            return float(f"{self.start + self.sign * distance:.12g}")
        decimals = _DIGITS - 1 - math.floor(math.log10(distance))
        rounded = round(self.start + self.sign * distance, decimals)
        is_too_far = self.bound and abs(rounded - self.start) > self.length
        return self.value_at(self.length) if is_too_far else rounded


def reach_of(parameter: Parameter, is_a_size: bool) -> float:
    kind, unit = parameter.entry.expression.type, parameter.entry.unit
    assert unit is not None
    if is_a_size and not parameter.value:
        return _FIRST_SIZES
    is_a_difference = kind.scale is Scale.STEP or parameter.size == abs(unit.to_si(parameter.value) / unit.factor)
    if kind.dimension == TEMPERATURE.dimension and not is_a_difference:
        return _REACH_OF_A_TEMPERATURE * parameter.size
    to_one = 1 / unit.factor - parameter.value
    if kind.dimension == NUMBER.dimension and 0 < to_one < parameter.size:  # of an efficiency, what is lost counts
        return _REACH * to_one
    return _REACH * parameter.size


def best_step(way: Way, least_gain: float, attempt: Callable[[float], Tried | None]) -> Tried | None:
    """The best that was solved, or the start if none gains enough. None if it is not known whether any does.

    ``attempt`` solves the design with a value, and gives None once there is no more time for that.
    """
    shortest = least_gain / way.slope
    if shortest >= way.length:
        return Tried(way.start, limit=way.bound)
    best, best_distance = Tried(way.start), 0.0
    too_far, limit = math.inf, way.bound
    distance = way.length
    for number in range(_MOST_TRIES):
        tried = attempt(way.value_at(distance))
        if tried is None:
            return best if best.gain >= least_gain else None
        if tried.limit:
            too_far, limit = distance, tried.limit
            if distance <= 2 * shortest:
                break
            # If even half the way is barred, the design may well stand at the limit.
            distance = 2 * shortest if number == 1 and not best_distance else (best_distance + too_far) / 2
            continue

        top = _top(way.slope, abs(tried.value - way.start), tried.gain)
        if tried.gain > best.gain:
            best, best_distance = tried, distance
        if top < distance:
            limit = None
        if abs(top - distance) <= _NEAR_ENOUGH * distance and best is tried:
            break
        if top < distance:
            too_far = distance
            distance = max(top, _MOST_SHORTENED * distance)
            if distance < shortest or abs(distance - best_distance) <= _NEAR_ENOUGH * best_distance:
                break
        elif math.isinf(too_far) or too_far - distance <= _NEAR_ENOUGH * distance:
            break
        else:
            distance = min(top, (distance + too_far) / 2)
    if best.gain < least_gain:
        return Tried(way.start, limit=limit)
    goes_on = limit is None and math.isinf(too_far) and top > (1 + _NEAR_ENOUGH) * best_distance
    return replace(best, limit=limit, goes_on=goes_on)


def _top(slope: float, distance: float, gain: float) -> float:
    """Where the parabola with this slope at the start, and this gain at that distance, gains most."""
    shortfall = slope * distance - gain
    return slope * distance**2 / (2 * shortfall) if shortfall > 0 else math.inf
