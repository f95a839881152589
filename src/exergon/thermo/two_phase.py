"""A blend's two-phase region as Chebyshev series, so that a state costs microseconds and is smooth in its inputs.

The region is cut into bands of pressure, and each band is worked out when it is first needed. The bands are fixed, so
no state depends on what was asked before.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial

import numpy as np

from exergon import measures
from exergon.arrays import Array
from exergon.rows import Number, are_many, floor, least, log, most, take
from exergon.thermo import chebyshev
from exergon.thermo.dome import Along, Boiling
from exergon.thermo.equation_of_state import EquationOfState
from exergon.thermo.fluid import BUBBLE, DEW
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
from exergon.thermo.states import PLACES, State, alike

_COLUMNS = {name: column for column, name in enumerate(Properties._fields)}
_FIRST_SLOPE = PLACES["temperature_by_pressure"]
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


class TwoPhaseRegion:
    """Between ``lowest_pressure`` and ``highest_pressure``, in Pa. The caller holds the fluid's lock.

    A ``side`` is ``BUBBLE`` or ``DEW``. The bands are equally wide in the *height*, ln(p / (p_end − p)).
    """

    def __init__(
        self, name: str, equation: EquationOfState, equilibrium: Equilibrium, bubble_line: Array, dew_line: Array
    ) -> None:
        self._name = name
        self._equation = equation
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
        self._edge = _once(self._fit_edge)
        self._inside = _once(self._fit_inside)

    def _height(self, pressure: Number) -> Number:
        return log(pressure / (self._end - pressure))

    def _pressure(self, band: int, place: float) -> float:
        """At a place in a band, from −1 to 1."""
        height = self._bottom + self._width * (band + (place + 1) / 2)
        return self._end / (1 + math.exp(-height))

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
        """Coefficients by pressure and column: the properties, their slopes by the place, and a state's own slopes."""
        points = self._edge_points(band, side)
        series = self._fit(points)
        slopes = []
        for point in points:
            pressure, properties = math.exp(point[PRESSURE]), self._equilibrium.properties(point)
            state = self._equation.state(pressure, properties.temperature, pressure / properties.flow_work)
            slopes.append(state[_FIRST_SLOPE:])
        return np.hstack([series, chebyshev.derivative(series), chebyshev.fit(np.array(slopes))])

    def _fit_inside(self, band: int) -> Array:
        """Coefficients by pressure, progress and column: the properties, and their slopes by the two places."""
        bubble_points, dew_points = self._edge_points(band, BUBBLE), self._edge_points(band, DEW)
        # The glide is widest at the lowest pressure, so that isobar sets the degree.
        for degree in _PROGRESS_DEGREES:
            lowest = self._across(bubble_points[0], dew_points[0], degree)
            if _is_long_enough(lowest[:, _COLUMNS["enthalpy"]]):
                break
        isobars = [lowest]
        for bubble, dew in zip(bubble_points[1:], dew_points[1:], strict=True):
            isobars.append(self._across(bubble, dew, degree))
        series = chebyshev.fit(np.array(isobars))
        return np.concatenate([series, chebyshev.derivative(series, 0), chebyshev.derivative(series, 1)], axis=2)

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

    def _by_band(self, work: Callable[..., Array], columns: int, pressure: Number, *numbers: Number) -> list[Number]:
        """``work`` gets a band, Chebyshev's polynomials of the place in it, and its rows of the numbers."""
        if are_many(pressure, *numbers):
            spread = np.broadcast_arrays(pressure, *numbers)
            pressure, numbers = spread[0], spread[1:]
        position = (self._height(pressure) - self._bottom) / self._width
        band = least(most(floor(position), 0), self._bands - 1)
        polynomials = chebyshev.polynomials(_PRESSURE_DEGREE + 1, 2 * (position - band) - 1)
        if type(pressure) is not np.ndarray:
            return list(work(band, polynomials, *numbers).tolist())
        table = np.full((columns, len(pressure)), math.nan)
        is_within = (self.lowest_pressure <= pressure) & (pressure <= self.highest_pressure)
        for each in np.unique(band[is_within]).tolist():
            rows = np.flatnonzero(is_within & (band == each))
            with suppress(PropertyError):
                table[:, rows] = work(each, polynomials[:, rows], *[take(number, rows) for number in numbers])
        return list(table)

    def _by_pressure(self, pressure: Number, flow_work: Number, by_place: list[Number]) -> tuple[Along, Number]:
        """The slopes of the properties and of the quality by the pressure, from those by the place in the band."""
        place_by_pressure = 2 / self._width * (1 / pressure + 1 / (self._end - pressure))
        temperature, enthalpy, entropy, of_flow_work, quality = [each * place_by_pressure for each in by_place]
        return Along(temperature, enthalpy, entropy, (of_flow_work - flow_work / pressure) / pressure), quality

    def edge(self, pressure: Number, side: float) -> tuple[State, Along]:
        """The bubble point or the dew point."""
        count = len(_COLUMNS)
        columns = 2 * count + len(PLACES) - _FIRST_SLOPE
        found = self._by_band(lambda band, polynomials: self._edge(band, side).T @ polynomials, columns, pressure)
        temperature, enthalpy, entropy, flow_work, _ = found[:count]
        state = State(pressure, temperature, enthalpy, entropy, flow_work / pressure, *found[2 * count :])
        return state, self._by_pressure(pressure, flow_work, found[count : 2 * count])[0]

    def inside(self, pressure: Number, given: str, value: Number) -> Boiling:
        """Where the temperature, enthalpy, entropy or quality has this value."""
        count = len(_COLUMNS)
        found = self._by_band(partial(self._seek, _COLUMNS[given]), 3 * count, pressure, value)
        temperature, enthalpy, entropy, flow_work, quality = found[:count]
        along, quality_by_pressure = self._by_pressure(pressure, flow_work, found[count : 2 * count])
        by_progress = Properties(*found[2 * count :])
        temperature_by_enthalpy = by_progress.temperature / by_progress.enthalpy
        entropy_by_enthalpy = by_progress.entropy / by_progress.enthalpy
        volume_by_enthalpy = by_progress.flow_work / by_progress.enthalpy / pressure
        state = alike(
            pressure,
            temperature,
            enthalpy,
            entropy,
            flow_work / pressure,
            along.temperature - temperature_by_enthalpy * along.enthalpy,
            temperature_by_enthalpy,
            along.entropy - entropy_by_enthalpy * along.enthalpy,
            entropy_by_enthalpy,
            along.volume - volume_by_enthalpy * along.enthalpy,
            volume_by_enthalpy,
        )
        latent_heat = by_progress.enthalpy / by_progress.quality
        return Boiling(state, quality, latent_heat, along.enthalpy - latent_heat * quality_by_pressure)

    def _seek(self, column: int, band: int, of_pressure: Array, value: Number) -> Array:
        """All columns, at the progress at which one of them has this value."""
        series = self._inside(band)
        of_isobar = series[:, :, [column, column + 2 * len(_COLUMNS)]].T @ of_pressure
        rising, slopes = of_isobar.tolist() if of_pressure.ndim == 1 else map(list, of_isobar)
        of_progress = chebyshev.polynomials(series.shape[1], chebyshev.place_of(rising, slopes, value))
        products = of_pressure[:, None] * of_progress
        return np.asarray(series.reshape(-1, series.shape[2]).T @ products.reshape(-1, *of_pressure.shape[1:]))


def _once(fit: Callable[..., Array]) -> Callable[..., Array]:
    """As ``cache``, but a failure is kept too, since it takes as long."""

    @cache
    def attempt(*arguments: float) -> Array | str:
        try:
            return fit(*arguments)
        except PropertyError as error:
            return str(error)

    def fitted(*arguments: float) -> Array:
        found = attempt(*arguments)
        if isinstance(found, str):
            raise PropertyError(found)
        return found

    return fitted


def _rising(line: Array, end: float) -> Array:
    """A line as far as its pressure first reaches ``end``. A dew line goes on to a higher one, and comes back."""
    has_reached = line[:, PRESSURE] >= math.log(end) - _ROUNDING
    first = int(np.argmax(has_reached))
    return line[: first + 1]


def _is_long_enough(enthalpy: Array) -> bool:
    """Of a series. Its linear coefficient is about half the enthalpy of evaporation."""
    return bool(abs(enthalpy[-2:]).max() < _TAIL * abs(enthalpy[1]))
