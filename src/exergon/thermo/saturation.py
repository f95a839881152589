"""The saturation lines of CoolProp's pure fluids, and of the blends that it treats as pure, from its own data."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exergon.arrays import Array
from exergon.rows import Number, any_row, exp, log, power
from exergon.thermo.chebyshev import horner, in_powers
from exergon.thermo.helmholtz import Data

_POINTS = 17
"""In each piece of a superancillary, of the table from which a search starts."""
_NEWTON_STEPS = 2
"""From that table. Each doubles the digits, and it has five."""
_LAST_STEP = 1e-6
"""In the place within a piece. A longer one would leave more than round-off."""
_ITERATIONS = 20
_SETTLED = 1e-9
"""The relative size of Newton's last step."""
_FIRST_GUESS = 7.0
"""ln(pc / p) over Tc / T − 1, for most fluids."""


class Superancillary:
    """Series in the temperature that give the equation of state's own equilibrium, to round-off (Bell and Alpert 2021).

    It is for arrays, and gives NaN beyond its ends. For floats, CoolProp sums the same series.
    """

    def __init__(self, data: Data, molar_mass: float) -> None:
        pieces = data["jexpansions_p"]
        self._starts = np.array([piece["xmin"] for piece in pieces])
        self._half_widths = np.array([piece["xmax"] - piece["xmin"] for piece in pieces]) / 2
        self._hottest = pieces[-1]["xmax"]
        self._pressures = _in_powers(pieces)
        self._densities = [molar_mass * _in_powers(data[key]) for key in ("jexpansions_rhoL", "jexpansions_rhoV")]
        places = np.linspace(0.0, 2.0, _POINTS)[:-1]
        temperatures = np.append(self._starts[:, None] + self._half_widths[:, None] * places, self._hottest)
        with np.errstate(all="ignore"):
            self._table = np.log(self.pressure(temperatures)), 1 / temperatures

    def _locate(self, temperature: Array) -> tuple[NDArray[np.intp], Array]:
        """The piece, and the place in it from −1 to 1."""
        piece = self._starts[1:].searchsorted(temperature, side="right")
        return piece, (temperature - self._starts[piece]) / self._half_widths[piece] - 1

    def pressure(self, temperature: Array) -> Array:
        piece, place = self._locate(temperature)
        is_within = (self._starts[0] <= temperature) & (temperature <= self._hottest)
        return np.where(is_within, horner(self._pressures.take(piece, axis=1), place), math.nan)

    def at_pressure(self, pressure: Array) -> tuple[Array, Array, Array]:
        """The temperature in K, and the densities of liquid and vapour in kg/m³."""
        piece, place = self._locate(1 / np.interp(np.log(pressure), *self._table, left=math.nan, right=math.nan))
        series = self._pressures.take(piece, axis=1)
        rises = series[1:] * np.arange(1.0, len(series))[:, None]
        for _ in range(_NEWTON_STEPS):
            step = (pressure - horner(series, place)) / horner(rises, place)
            place = place + step
        temperature = self._starts[piece] + self._half_widths[piece] * (place + 1)
        temperature[abs(step) > _LAST_STEP] = math.nan
        liquid, vapour = (horner(each.take(piece, axis=1), place) for each in self._densities)
        return temperature, liquid, vapour


def _in_powers(pieces: Sequence[Data]) -> Array:
    """Powers × pieces."""
    return in_powers(np.array([piece["coef"] for piece in pieces]).T)


class Ancillary:
    """A fitted curve of the temperature, made of S = Σ n·(1 − T / Tr)^t."""

    def __init__(self, data: Data) -> None:
        self._terms = list(zip(data["n"], data["t"], strict=True))
        self._reducing_temperature = data["T_r"]
        self._reducing_value = data["reducing_value"]
        self._is_linear = data["type"].endswith("noexp")
        self._is_over_temperature = data["using_tau_r"]

    def _sum(self, temperature: Number) -> tuple[Number, Number]:
        """S or S·Tr / T, and its derivative by ln T."""
        reduced = temperature / self._reducing_temperature
        below = 1 - reduced
        total = rise = 0.0
        for n, t in self._terms:
            term = n * power(below, t)
            total, rise = total + term, rise + t * term
        rise = -rise * reduced / below
        return (total / reduced, (rise - total) / reduced) if self._is_over_temperature else (total, rise)

    def at(self, temperature: Number) -> Number:
        total, _ = self._sum(temperature)
        return self._reducing_value * (1 + total if self._is_linear else exp(total))

    def temperature(self, value: Number) -> tuple[Number, Number]:
        """Where a curve of pressures has this value, and dT/dp there. By Newton's method in 1 / T."""
        target = log(value / self._reducing_value)
        temperature = self._reducing_temperature / (1 - target / _FIRST_GUESS)
        for _ in range(_ITERATIONS):
            total, rise = self._sum(temperature)
            step = (total - target) / rise
            temperature = temperature / (1 + step)
            if not any_row(abs(step) > _SETTLED):
                break
        return temperature, temperature / (rise * value)


class FittedLine(NamedTuple):
    """The bubble line or the dew line of a blend that is treated as pure. Its density, in mol/m³, is only a start."""

    pressure: Ancillary
    density: Ancillary
