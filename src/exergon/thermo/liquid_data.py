"""The correlations of one of CoolProp's incompressible fluids, for floats and arrays.

Its density and heat capacity are polynomials in the temperature. CoolProp does not hand out their coefficients, so they
are recovered, to round-off, from its values.
"""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial.chebyshev import chebint

from exergon.rows import Number, any_row, choose, exp, least, log, most
from exergon.thermo import chebyshev
from exergon.thermo.chebyshev import clenshaw, horner
from exergon.thermo.isobars import Property
from exergon.thermo.library import coolprop
from exergon.thermo.states import PLACES, State, alike

_DEGREE = 32
"""Of the series. The polynomials have at most the eighth, but cp / T and the vapour pressure are none."""
_NOISE = 1e-13
"""In CoolProp's values, as a share of them."""
_POINTS = 50
"""Of the table from which a search starts."""
_HALVINGS = 50
_LAST_STRETCH = 1.0
"""K, of the data, from which the vapour pressure is carried on."""


class LiquidData:
    """Between ``low`` and ``high``, in K. Beyond them the heat capacity and the volume stay as they are there.

    With v for the volume and v' for its slope, h = ∫cp·dT + p·(v − T·v') and s = ∫cp/T·dT − p·v', as in CoolProp.
    """

    def __init__(self, backend: Any, low: float, high: float) -> None:
        self._backend = backend
        self._library = coolprop()
        self._low, self._high = low, high
        self._middle, self._half_width = (low + high) / 2, (high - low) / 2
        temperatures = (self._middle + self._half_width * chebyshev.nodes(_DEGREE)).clip(low, high)
        densities, capacities = np.array([self._sample(each)[:2] for each in temperatures.tolist()]).T
        density, capacity = (chebyshev.trimmed(chebyshev.fit(each), _NOISE) for each in (densities, capacities))
        over_temperature = chebyshev.trimmed(chebyshev.fit(capacities / temperatures))
        density_slope: Number = chebyshev.derivative(density) / self._half_width
        self._density, self._density_slope = _as_powers(density), _as_powers(density_slope)
        self._density_bend = _as_powers(chebyshev.derivative(density_slope) / self._half_width)
        self._capacity = _as_powers(capacity)
        self._enthalpy = _as_powers(self._half_width * chebint(capacity))
        self._entropy = _as_powers(self._half_width * chebint(over_temperature))

        _, _, enthalpy, entropy = self._sample(self._middle)
        own = self.state(self._pressure_sampled(self._middle), self._middle)
        self._enthalpy[0] += enthalpy - own.enthalpy
        self._entropy[0] += entropy - own.entropy
        self._table = self.state(0.0, np.linspace(low, high, _POINTS))

    def _pressure_sampled(self, temperature: float) -> float:
        return 2 * self._by_coolprop(temperature) + 1.0

    def _sample(self, temperature: float) -> tuple[float, float, float, float]:
        backend = self._backend
        backend.update(self._library.PT_INPUTS, self._pressure_sampled(temperature), temperature)
        return backend.rhomass(), backend.cpmass(), backend.hmass(), backend.smass()

    def guess(self, given: Property, value: Number) -> Number:
        """K, at which it has about this enthalpy or entropy."""
        found = np.interp(value, self._table[PLACES[given]], self._table.temperature)
        return found if type(value) is np.ndarray else float(found)

    def state(self, pressure: Number, temperature: Number) -> State:
        if type(temperature) is np.ndarray:
            nearest: Number = temperature.clip(self._low, self._high)
        else:
            nearest = min(max(temperature, self._low), self._high)
        place = (nearest - self._middle) / self._half_width
        capacity = horner(self._capacity, place)
        volume = 1 / horner(self._density, place)
        thinning = -horner(self._density_slope, place) * volume
        swelling = thinning * volume
        bend = volume * (2 * thinning * thinning - horner(self._density_bend, place) * volume)
        is_within = nearest == temperature

        enthalpy_by_pressure = volume - nearest * swelling
        by_enthalpy = 1 / (capacity - is_within * pressure * nearest * bend)
        by_pressure = -enthalpy_by_pressure * by_enthalpy
        return alike(
            pressure,
            temperature,
            horner(self._enthalpy, place) + pressure * enthalpy_by_pressure + capacity * (temperature - nearest),
            horner(self._entropy, place) - pressure * swelling + capacity * log(temperature / nearest),
            volume,
            by_pressure,
            by_enthalpy,
            -swelling - enthalpy_by_pressure / temperature,
            1 / temperature,
            is_within * swelling * by_pressure,
            is_within * swelling * by_enthalpy,
        )

    # Boiling

    def _by_coolprop(self, temperature: float) -> float:
        """The vapour pressure; zero where the data give none."""
        with suppress(ValueError):
            self._backend.update(self._library.QT_INPUTS, 0.0, temperature)
            return float(self._backend.p())
        return 0.0

    @cached_property
    def _vapour_line(self) -> tuple[float, list[float], list[float]] | None:
        """The temperature at which it starts, and the series of ln p and of its slope in 1 / T."""
        if not self._by_coolprop(self._high - _LAST_STRETCH):
            return None
        without, start = self._low, self._high - _LAST_STRETCH
        for _ in range(_HALVINGS):
            middle = (without + start) / 2
            without, start = (without, middle) if self._by_coolprop(middle) else (middle, start)
        temperatures = 1 / np.interp(chebyshev.nodes(_DEGREE), (-1, 1), (1 / start, 1 / self._high))
        pressures = [self._by_coolprop(each) for each in temperatures.clip(start, self._high).tolist()]
        series = chebyshev.trimmed(chebyshev.fit(np.log(pressures)), _NOISE)
        return start, series.tolist(), chebyshev.derivative(series).tolist()

    def vapour_pressure(self, temperature: Number) -> tuple[Number, Number]:
        """Pa, and its slope; zero where the data give none. Above the data, ln p goes on as a straight line in 1/T."""
        if self._vapour_line is None or not any_row(temperature >= self._vapour_line[0]):
            return 0.0 * temperature, 0.0
        start, series, slopes = self._vapour_line
        half_width = (1 / start - 1 / self._high) / 2

        def place_of(temperature: Number) -> Number:
            return (1 / start - 1 / temperature) / half_width - 1

        place = place_of(most(temperature, start))
        nearest = least(place, 1.0)
        logarithm, slope = clenshaw(series, nearest), clenshaw(slopes, nearest)
        if any_row(place > 1):
            before = place_of(self._high - _LAST_STRETCH)
            last_slope = (sum(series) - clenshaw(series, before)) / (1 - before)
            logarithm, slope = logarithm + last_slope * (place - nearest), choose(place > 1, last_slope, slope)
        pressure = exp(logarithm) * (temperature >= start)
        return pressure, pressure * slope / (half_width * temperature**2)


def _as_powers(series: Number) -> list[float]:
    return list(chebyshev.in_powers(chebyshev.trimmed(series, 0.0)).tolist())
