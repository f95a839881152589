"""A blend's two-phase region as Chebyshev series, so that a state costs microseconds and is smooth in its inputs.

The region is cut into bands of pressure, and each band is worked out when it is first needed. The bands are fixed, so
no state depends on what was asked before.
"""

from __future__ import annotations

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from exergon import measures
from exergon.arrays import Array
from exergon.thermo import chebyshev
from exergon.thermo.fluid import BUBBLE, DEW, State
from exergon.thermo.limits import PropertyError
from exergon.thermo.phase_equilibrium import (
    PRESSURE,
    TEMPERATURE,
    VAPOUR_SHARE,
    Condition,
    Equilibrium,
    Point,
    Properties,
    at_pressure,
)

_COLUMNS = {name: column for column, name in enumerate(Properties._fields)}
_ROUNDING = 1e-12
"""In ln p."""
_BELOW_THE_END = 0.998
"""The bands stop at this share of the pressure at which the lines end."""
_BAND_WIDTH = 1.0
"""At most, in ln(p / (p_end − p)), which makes the bands narrow as the lines close."""
_PRESSURE_DEGREE = 7
_PROGRESS_DEGREES = (10, 20, 40, 80)
"""They are tried in turn."""
_TAIL = 1e-7
"""A series is long enough when its last terms are this share of the enthalpy of evaporation."""
_GLIDE_WEIGHT = 10.0
"""K. Progress from bubble to dew point is the rise in temperature plus this times the vapour's share. It is even
for an azeotrope, whose temperature stands still, and for a natural gas, whose last drops take most of its glide."""


class Boiling(NamedTuple):
    state: State
    quality: float


class TwoPhaseRegion:
    """Between ``lowest_pressure`` and ``highest_pressure``, in Pa. The caller holds the fluid's lock.

    A ``side`` is ``BUBBLE`` or ``DEW``. The bands are equally wide in the *height*, ln(p / (p_end − p)).
    """

    def __init__(self, name: str, equilibrium: Equilibrium, bubble_line: Array, dew_line: Array) -> None:
        self._name = name
        self._equilibrium = equilibrium
        self._end = math.exp(min(bubble_line[-1, PRESSURE], dew_line[-1, PRESSURE]))
        self.highest_pressure = _BELOW_THE_END * self._end
        self.lowest_pressure = math.exp(max(bubble_line[0, PRESSURE], dew_line[0, PRESSURE]))
        self._lines = {BUBBLE: _rising(bubble_line, self._end), DEW: _rising(dew_line, self._end)}
        self._bottom = self._height(self.lowest_pressure)
        top = self._height(self.highest_pressure)
        self._bands = math.ceil((top - self._bottom) / _BAND_WIDTH)
        self._width = (top - self._bottom) / self._bands
        self._edge_points = cache(self._find_edge_points)
        self._edge = cache(self._fit_edge)
        self._inside = cache(self._fit_inside)
        self._isobar = lru_cache(maxsize=64)(self._fit_isobar)

    def _height(self, pressure: float) -> float:
        return math.log(pressure / (self._end - pressure))

    def _pressure(self, band: int, place: float) -> float:
        """The inverse of :meth:`_locate`."""
        height = self._bottom + self._width * (band + (place + 1) / 2)
        return self._end / (1 + math.exp(-height))

    def _locate(self, pressure: float) -> tuple[int, float]:
        """The band, and the place in it from −1 to 1."""
        position = (self._height(pressure) - self._bottom) / self._width
        band = min(max(int(position), 0), self._bands - 1)
        return band, 2 * (position - band) - 1

    def _found(self, point: Point | None, pressure: float) -> Point:
        if point is None:
            near = measures.PRESSURE.show(pressure)
            raise PropertyError(f"the model of {self._name} has no equilibrium of liquid and vapour near {near}")
        return point

    def _find_edge_points(self, band: int, side: float) -> list[Point]:
        """At the band's nodes."""
        return [self._edge_point(self._pressure(band, node), side) for node in chebyshev.nodes(_PRESSURE_DEGREE)]

    def _edge_point(self, pressure: float, side: float) -> Point:
        """Found from the traced line: first from between two of its points, and failing that from the one below."""
        line = self._lines[side]
        guess = np.array([np.interp(math.log(pressure), line[:, PRESSURE], column) for column in line.T])
        above = int(np.searchsorted(line[:, PRESSURE], math.log(pressure)))
        below = line[max(above - 1, 0)]
        point = self._equilibrium.follow(
            below, math.exp(below[PRESSURE]), pressure, lambda each: at_pressure(each, side), guess
        )
        return self._found(point, pressure)

    def _fit(self, points: list[Point]) -> Array:
        """The series of each property, from the points at the nodes."""
        return chebyshev.fit(np.array([self._equilibrium.properties(point) for point in points]))

    def _fit_edge(self, band: int, side: float) -> Array:
        """Coefficients by pressure and property."""
        return self._fit(self._edge_points(band, side))

    def _fit_inside(self, band: int) -> Array:
        """Coefficients by pressure, progress and property."""
        bubble_points, dew_points = self._edge_points(band, BUBBLE), self._edge_points(band, DEW)
        # The glide is widest at the lowest pressure, so that isobar sets the degree.
        for degree in _PROGRESS_DEGREES:
            lowest = self._across(bubble_points[0], dew_points[0], degree)
            if _is_long_enough(lowest[:, _COLUMNS["enthalpy"]]):
                break
        isobars = [lowest]
        for bubble, dew in zip(bubble_points[1:], dew_points[1:], strict=True):
            isobars.append(self._across(bubble, dew, degree))
        return chebyshev.fit(np.array(isobars))

    def _across(self, bubble: Point, dew: Point, degree: int) -> Array:
        """One isobar's series, by progress and property."""

        def progress(point: Point) -> float:
            return float(math.exp(point[TEMPERATURE]) / _GLIDE_WEIGHT + point[VAPOUR_SHARE])

        def at_progress(target: float) -> Condition:
            return lambda point: (point[PRESSURE] - bubble[PRESSURE], progress(point) - target)

        start, end = progress(bubble), progress(dew)
        points = [bubble]
        slope = (dew - bubble) / (end - start)
        for node in chebyshev.nodes(degree)[1:-1]:
            last = points[-1]
            target = start + (end - start) * (node + 1) / 2
            stride = target - progress(last)
            guess = last + slope * stride
            found = self._equilibrium.follow(last, progress(last), target, at_progress, guess)
            points.append(self._found(found, math.exp(bubble[PRESSURE])))
            slope = (points[-1] - last) / stride
        return self._fit([*points, dew])

    def _fit_isobar(self, pressure: float) -> Array:
        """Coefficients by progress and property."""
        band, place = self._locate(pressure)
        return chebyshev.evaluate(self._inside(band), place)

    def edge(self, pressure: float, side: float) -> State:
        """The bubble point or the dew point."""
        band, place = self._locate(pressure)
        return _boiling(pressure, chebyshev.evaluate(self._edge(band, side), place)).state

    def inside(self, pressure: float, given: str, value: float) -> Boiling:
        """Where the temperature, enthalpy, entropy or quality has this value."""
        isobar = self._isobar(pressure)
        place = chebyshev.place_of(isobar[:, _COLUMNS[given]], value)
        return _boiling(pressure, chebyshev.evaluate(isobar, place))


def _rising(line: Array, end: float) -> Array:
    """A line as far as its pressure first reaches ``end``. A dew line goes on to a higher one, and comes back."""
    has_reached = line[:, PRESSURE] >= math.log(end) - _ROUNDING
    first = int(np.argmax(has_reached))
    return line[: first + 1]


def _is_long_enough(enthalpy: Array) -> bool:
    """Of a series. Its linear coefficient is about half the enthalpy of evaporation."""
    return bool(abs(enthalpy[-2:]).max() < _TAIL * abs(enthalpy[1]))


def _boiling(pressure: float, properties: Array) -> Boiling:
    """From the values of :class:`Properties`."""
    temperature, enthalpy, entropy, flow_work, quality = properties.tolist()
    return Boiling(State(pressure, temperature, enthalpy, entropy, flow_work / pressure), quality)
