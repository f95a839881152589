"""A blend's two-phase region as Chebyshev series, so that a state costs microseconds and is smooth in its inputs.

The region is cut into bands of pressure, and each band is worked out when it is first needed. The bands are fixed, so
no state depends on what was asked before.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import chebyshev

from exergon import measures
from exergon.arrays import Array
from exergon.thermo.fluid import State
from exergon.thermo.limits import PropertyError
from exergon.thermo.phase_equilibrium import (
    PRESSURE,
    TEMPERATURE,
    VAPOUR_SHARE,
    Condition,
    Equilibrium,
    Point,
    at_pressure,
)

_COLUMNS = {"temperature": 0, "enthalpy": 1, "entropy": 2, "quality": 4}
"""Of :meth:`Equilibrium.properties`."""
_BELOW_THE_END = 0.998
"""The bands stop at this share of the pressure at which the lines end."""
_BAND_WIDTH = 1.0
"""In ln(p / (p_end − p)), which makes the bands narrow as the lines close."""
_PRESSURE_DEGREE = 7
_PROGRESS_DEGREES = (10, 20, 40, 80)
_TAIL = 1e-7
"""A series is long enough when its last terms are this share of the enthalpy of evaporation."""
_GLIDE_WEIGHT = 10.0
"""K. Progress from bubble to dew point is the rise in temperature plus this times the vapour's share. It is even
for an azeotrope, whose temperature stands still, and for a natural gas, whose last drops take most of its glide."""


def _nodes(degree: int) -> Array:
    """From −1 to 1, both included, so that neighbouring series meet."""
    return np.asarray(chebyshev.chebpts2(degree + 1), dtype=float)


def _series(values: Array) -> Array:
    """The coefficients along the first axis, from the values at the nodes."""
    degree = len(values) - 1
    return np.tensordot(np.linalg.inv(chebyshev.chebvander(_nodes(degree), degree)), values, 1)


def _sum(series: Array, place: float) -> Array:
    terms = np.cos(np.arange(len(series)) * math.acos(min(max(place, -1.0), 1.0)))
    return np.asarray(terms @ series.reshape(len(series), -1)).reshape(series.shape[1:])


class TwoPhaseRegion:
    """Between ``lowest_pressure`` and ``highest_pressure``. The caller holds the fluid's lock."""

    def __init__(self, name: str, equilibrium: Equilibrium, bubble_line: Array, dew_line: Array) -> None:
        self._name = name
        self._equilibrium = equilibrium
        self._end = math.exp(min(bubble_line[-1, PRESSURE], dew_line[-1, PRESSURE]))
        self.highest_pressure = _BELOW_THE_END * self._end
        self.lowest_pressure = math.exp(max(bubble_line[0, PRESSURE], dew_line[0, PRESSURE]))
        self._lines = [_rising(line, self._end) for line in (bubble_line, dew_line)]
        self._bottom, top = self._height(self.lowest_pressure), self._height(self.highest_pressure)
        self._bands = math.ceil((top - self._bottom) / _BAND_WIDTH)
        self._width = (top - self._bottom) / self._bands
        self._edge_points = cache(self._find_edge_points)
        self._edge = cache(self._fit_edge)
        self._inside = cache(self._fit_inside)
        self._isobar = lru_cache(maxsize=64)(self._fit_isobar)

    def _height(self, pressure: float) -> float:
        return math.log(pressure / (self._end - pressure))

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

    def _find_edge_points(self, band: int, side: int) -> list[Point]:
        """The bubble points (side 0) or dew points (side 1) at the band's nodes."""
        line, points = self._lines[side], []
        for node in _nodes(_PRESSURE_DEGREE):
            height = self._bottom + self._width * (band + (node + 1) / 2)
            pressure = self._end / (1 + math.exp(-height))
            guess = np.array([np.interp(math.log(pressure), line[:, PRESSURE], column) for column in line.T])
            before = line[max(int(np.searchsorted(line[:, PRESSURE], math.log(pressure))) - 1, 0)]
            point = self._equilibrium.follow(
                before, math.exp(before[PRESSURE]), pressure, lambda each: at_pressure(each, side), guess
            )
            points.append(self._found(point, pressure))
        return points

    def _fit_edge(self, band: int, side: int) -> Array:
        return _series(np.array([self._equilibrium.properties(point) for point in self._edge_points(band, side)]))

    def _fit_inside(self, band: int) -> Array:
        """Coefficients by pressure, progress and property."""
        ends = list(zip(self._edge_points(band, 0), self._edge_points(band, 1), strict=True))
        # The glide is widest at the lowest pressure, so that isobar sets the degree.
        for degree in _PROGRESS_DEGREES:
            lowest = self._across(*ends[0], degree)
            enthalpy = lowest[:, _COLUMNS["enthalpy"]]
            if abs(enthalpy[-2:]).max() < _TAIL * abs(enthalpy[1]):
                break
        return _series(np.array([lowest, *(self._across(bubble, dew, degree) for bubble, dew in ends[1:])]))

    def _across(self, bubble: Point, dew: Point, degree: int) -> Array:
        """One isobar's series, by progress and property."""

        def progress(point: Point) -> float:
            return float(math.exp(point[TEMPERATURE]) / _GLIDE_WEIGHT + point[VAPOUR_SHARE])

        def at_progress(target: float) -> Condition:
            return lambda point: (point[PRESSURE] - bubble[PRESSURE], progress(point) - target)

        start, end = progress(bubble), progress(dew)
        points, slope = [bubble], (dew - bubble) / (end - start)
        for node in _nodes(degree)[1:-1]:
            last, target = points[-1], start + (end - start) * (node + 1) / 2
            stride = target - progress(last)
            found = self._equilibrium.follow(last, progress(last), target, at_progress, last + slope * stride)
            points.append(self._found(found, math.exp(bubble[PRESSURE])))
            slope = (points[-1] - last) / stride
        return _series(np.array([self._equilibrium.properties(point) for point in (*points, dew)]))

    def _fit_isobar(self, pressure: float) -> Array:
        band, place = self._locate(pressure)
        return _sum(self._inside(band), place)

    def edge(self, pressure: float, side: int) -> State:
        """The bubble point (side 0) or the dew point (side 1)."""
        band, place = self._locate(pressure)
        return _state(pressure, _sum(self._edge(band, side), place))

    def inside(self, pressure: float, given: str, value: float) -> tuple[State, float]:
        """The state with that temperature, enthalpy, entropy or quality; and its quality."""
        isobar = self._isobar(pressure)
        series = isobar[:, _COLUMNS[given]].tolist()
        properties = _sum(isobar, _root(lambda place: _clenshaw(series, place) - value))
        return _state(pressure, properties), float(properties[_COLUMNS["quality"]])


def _rising(line: Array, end: float) -> Array:
    """A line as far as its pressure first reaches ``end``. A dew line goes on to a higher one, and comes back."""
    return line[: int(np.argmax(line[:, PRESSURE] >= math.log(end) - 1e-12)) + 1]


def _clenshaw(series: list[float], place: float) -> float:
    """One series' sum. For so few terms, plain floats are five times as quick as NumPy."""
    one = other = 0.0
    for coefficient in reversed(series):
        one, other = coefficient + 2 * place * one - other, one
    return one - place * other


def _root(rising: Callable[[float], float]) -> float:
    from scipy.optimize import brentq

    if rising(-1.0) >= 0 or rising(1.0) <= 0:
        return -1.0 if rising(-1.0) >= 0 else 1.0
    return float(brentq(rising, -1.0, 1.0, xtol=1e-14))


def _state(pressure: float, properties: Array) -> State:
    temperature, enthalpy, entropy, flow_work, _ = properties.tolist()
    return State(pressure, temperature, enthalpy, entropy, flow_work / pressure)
