"""Starts for Newton's method that are so close that one or two steps are enough.

The plane of the pressure and the given property is cut into cells. Each cell gets a Taylor series of the second order
when it is first needed. The cells are fixed, so no state depends on what was asked before.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from types import ModuleType
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from exergon.arrays import Array
from exergon.rows import NUMERIC_FAULTS, Number, floor
from exergon.thermo.isobars import Isobars, Property, newton_step
from exergon.thermo.states import PLACES, State

LIQUID, VAPOUR = 0, 1
"""The sides of the two-phase region. Where the fluid does not boil, all counts as vapour."""

_BAND = 0.125
"""The width of a coarse cell in ln p."""
_STEP = 0.04
"""Its height, as about the share by which the temperature changes."""
_FINENESSES = (1, 6, 36)
"""They are tried in turn. The finer cells are for the steep region around the critical point."""
_TRUSTED = 0.01
"""The most that a series' second order, or a step of Newton's from there, may add to ln T. In ln ρ it is twice that.
With more, the state that is found might be of the wrong phase."""
_CLEARANCE = 0.05 * _STEP
"""How far a saturation line may bulge out between the three pressures of a band at which it is looked at."""
_JUST_INSIDE = 1 - 1e-9
"""Times the pressure at which a band ends, since the critical pressure itself has no saturated state."""
_DIFFERENCE = 1e-5
"""The step for second derivatives."""
_SUPERCRITICAL = 1.05
"""Times the reducing temperature: the middle of the cells, where they are smallest."""
_THIN = 1e-6
"""Times the reducing density, a fluid is an ideal gas."""
_ANY_PRESSURE = 1e6
"""Pa, from which the bands count if there is no critical pressure."""
_MOST_KEPT = 20_000
"""Cells for each property and fineness, in about 10 MB."""
_KEY_SPAN = 2**20
"""Twice the highest number that a cell or a band of any finite state can have."""


class Fluid(Protocol):
    critical_pressure: float
    lowest_boiling_pressure: float

    def saturated(self, pressure: float, quality: float, /) -> State: ...

    def temperature_limits(self, pressure: float) -> tuple[float, float]: ...

    def nearest_of_one_phase(self, pressure: float, given: Property, value: float, side: int) -> State | None: ...


class Band(NamedTuple):
    """What holds at all pressures of a band, for the values of the given property and for the temperature."""

    liquid_below: Number
    vapour_above: Number
    coldest: Number
    hottest: Number


_NO_SERIES = (math.nan,) * 14


class Starts:
    """For one ``given`` property. The caller holds the fluid's lock.

    A state's place is x = ln(p / pc), and y, which is the given property from its middle and over its scale.
    """

    def __init__(self, fluid: Fluid, isobars: Isobars, given: Property) -> None:
        self._fluid = fluid
        self._isobars = isobars
        self._given = given
        self._unit_pressure = fluid.critical_pressure or _ANY_PRESSURE
        equation = isobars.equation
        temperature = _SUPERCRITICAL * equation.reducing_temperature
        _, enthalpy, entropy, *_ = equation.at(temperature, equation.reducing_density)
        _, _, _, ideal_cv, *_ = equation.at(temperature, _THIN * equation.reducing_density)
        ideal_cp = ideal_cv + equation.gas_constant
        self._middle, self._scale = {
            "temperature": (temperature, temperature),
            "enthalpy": (enthalpy, ideal_cp * temperature),
            "entropy": (entropy, ideal_cp),
        }[given]
        self._bands = _Table(self._find_band)
        self._cells = {fineness: _Table(self._find_series, fineness) for fineness in _FINENESSES}

    def band(self, pressure: Number) -> Band:
        if type(pressure) is np.ndarray:
            return Band(*self._bands.rows(floor(np.log(pressure / self._unit_pressure) / _BAND)))
        found: Band = self._bands.one(math.floor(math.log(pressure / self._unit_pressure) / _BAND))
        return found

    def state(self, pressure: float, value: float, side: int) -> State | None:
        """Of one phase. None if there is no start that can be trusted."""
        x, y, band, step = self._place(pressure, value, math)
        for fineness, cells in self._cells.items():
            series = cells.one(math.floor(band * fineness), math.floor(step * fineness), side)
            if series is _NO_SERIES:
                break
            log_temperature, log_density, is_trusted = _summed(series, x, y)
            if is_trusted:
                temperature = value if self._given == "temperature" else math.exp(log_temperature)
                density = math.exp(log_density)
                found = self._isobars.settle(pressure, self._given, value, temperature, density, _TRUSTED)
                if found:
                    return found
        return None

    def states(self, pressure: Array, value: Array, side: NDArray[np.intp], finenesses: int = 0) -> State:
        """As :meth:`state`, with NaN for None. The first ``finenesses`` have been tried."""
        fineness = _FINENESSES[finenesses]
        x, y, band, step = self._place(pressure, value, np)
        series = self._cells[fineness].rows(floor(band * fineness), floor(step * fineness), side)
        log_temperature, log_density, is_trusted = _summed(series, x, y)
        temperature = value if self._given == "temperature" else np.exp(log_temperature)
        density = np.where(is_trusted, np.exp(log_density), math.nan)
        found = self._isobars.settle_rows(pressure, self._given, value, temperature, density, _TRUSTED)
        again = np.flatnonzero(np.isnan(found.volume) & np.isfinite(log_density))
        if not len(again) or fineness == _FINENESSES[-1]:
            return found
        table = np.array(found)
        table[:, again] = self.states(pressure[again], value[again], side[again], finenesses + 1)
        return State(*table)

    def _place(self, pressure: Number, value: Number, functions: ModuleType) -> tuple[Number, Number, Number, Number]:
        """x and y, and the same counted in coarse cells. Those grow with y, for gases as far above critical as air."""
        x = functions.log(pressure / self._unit_pressure)
        y = (value - self._middle) / self._scale
        return x, y, x / _BAND, functions.asinh(y) / _STEP

    def _find_band(self, number: int) -> Band:
        fluid = self._fluid
        try:
            places = number, number + 0.5, number + 1
            pressures = [_JUST_INSIDE * self._unit_pressure * math.exp(_BAND * place) for place in places]
            coldest, hottest = zip(*map(fluid.temperature_limits, pressures), strict=True)
            limits = max(coldest), min(hottest)
            if pressures[1] > fluid.critical_pressure or pressures[-1] < _JUST_INSIDE * fluid.lowest_boiling_pressure:
                return Band(-math.inf, -math.inf, *limits)
        except NUMERIC_FAULTS:
            return Band(-math.inf, math.inf, math.inf, 0.0)
        try:
            place, clearance = PLACES[self._given], _CLEARANCE * self._scale
            of_liquid = min(fluid.saturated(pressure, LIQUID)[place] for pressure in pressures)
            of_vapour = max(fluid.saturated(pressure, VAPOUR)[place] for pressure in pressures)
            return Band(of_liquid - clearance, of_vapour + clearance, *limits)
        except NUMERIC_FAULTS:  # It boils in only a part of the band.
            return Band(-math.inf, math.inf, *limits)

    def _find_series(self, fineness: int, band: int, step: int, side: int) -> Sequence[float]:
        """The x and y around which it is, and then the coefficients of ln T and of ln ρ."""
        try:
            pressure = self._unit_pressure * math.exp(_BAND * (band + 0.5) / fineness)
            value = self._middle + self._scale * math.sinh(_STEP * (step + 0.5) / fineness)
            state = self._fluid.nearest_of_one_phase(pressure, self._given, value, side)
            return self._series_around(state) if state else _NO_SERIES
        except (*NUMERIC_FAULTS, RuntimeError):
            return _NO_SERIES

    def _series_around(self, state: State) -> Sequence[float]:
        """The second derivatives are differences of the first, a little way along each of the two tangents."""
        pressure, temperature, density = state.pressure, state.temperature, 1 / state.volume

        def slopes(further_x: float, tangent: Sequence[float]) -> tuple[Sequence[float], Sequence[float]]:
            """Of ln T and ln ρ, by x and by y."""
            at = temperature * math.exp(_DIFFERENCE * tangent[0]), density * math.exp(_DIFFERENCE * tangent[1])
            local = self._isobars.equation.at(*at)
            wishes = (0.0, 0.0), (pressure * math.exp(further_x), 0.0), (0.0, self._scale)
            # A step is linear in what it is to reach.
            plain, for_x, for_y = (newton_step(local, *at, p, self._given, y) for p, y in wishes)
            return (for_x[0] - plain[0], for_x[1] - plain[1]), (for_y[0] - plain[0], for_y[1] - plain[1])

        by_x, by_y = slopes(0.0, (0.0, 0.0))
        by_x_at_x, by_y_at_x = slopes(_DIFFERENCE, by_x)
        _, by_y_at_y = slopes(0.0, by_y)
        series = list(self._place(pressure, state[PLACES[self._given]], math)[:2])
        for i, value in enumerate((temperature, density)):
            of_xx = (by_x_at_x[i] - by_x[i]) / _DIFFERENCE / 2
            of_xy = (by_y_at_x[i] - by_y[i]) / _DIFFERENCE
            of_yy = (by_y_at_y[i] - by_y[i]) / _DIFFERENCE / 2
            series += math.log(value), by_x[i], by_y[i], of_xx, of_xy, of_yy
        return series


def _summed(series: Sequence[Number], x: Number, y: Number) -> tuple[Number, Number, Number]:
    """ln T and ln ρ, and whether they can be trusted."""
    x0, y0, t, t_x, t_y, t_xx, t_xy, t_yy, d, d_x, d_y, d_xx, d_xy, d_yy = series
    x, y = x - x0, y - y0
    xx, xy, yy = x * x, x * y, y * y
    t_bend = t_xx * xx + t_xy * xy + t_yy * yy
    d_bend = d_xx * xx + d_xy * xy + d_yy * yy
    is_trusted = (abs(t_bend) < _TRUSTED) & (abs(d_bend) < 2 * _TRUSTED)
    return t + t_x * x + t_y * y + t_bend, d + d_x * x + d_y * y + d_bend, is_trusted


class _Table:
    """What a function gives for its ``first`` arguments and up to three whole numbers, kept once it is found."""

    def __init__(self, find: Callable[..., Sequence[float]], *first: int) -> None:
        self.one: Callable[..., Number] = lru_cache(maxsize=_MOST_KEPT)(partial(find, *first))
        self._forget()

    def _forget(self) -> None:
        self._keys = np.array([np.iinfo(np.int64).max])  # It ends with one that no search can pass.
        self._values = np.empty((0, 0))

    def rows(self, *numbers: NDArray[np.intp]) -> Number:
        """Values × rows."""
        if len(self._keys) > _MOST_KEPT:
            self._forget()
        keys = numbers[0]
        for number in numbers[1:]:
            keys = keys * _KEY_SPAN + number
        places = self._keys.searchsorted(keys)
        missing = np.flatnonzero(self._keys[places] != keys)
        if len(missing):
            fresh, firsts = np.unique(keys[missing], return_index=True)
            arguments = zip(*[number[missing[firsts]].tolist() for number in numbers], strict=True)
            values = np.array([self.one(*each) for each in arguments]).T
            before = self._keys.searchsorted(fresh)
            self._keys = np.insert(self._keys, before, fresh)
            self._values = np.insert(self._values, before, values, axis=1) if self._values.size else values.copy()
            places = self._keys.searchsorted(keys)
        return self._values.take(places, axis=1)
