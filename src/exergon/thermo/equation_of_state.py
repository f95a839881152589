"""A Helmholtz equation of state in its own variables, temperature and density, in which it is explicit.

CoolProp evaluates it for floats. For arrays NumPy does, if it is that of one fluid.
"""

from __future__ import annotations

import json
import math
from functools import cache, cached_property
from typing import Any, TypeAlias

import numpy as np

from exergon.arrays import Array
from exergon.rows import Number
from exergon.thermo.helmholtz import Data, Helmholtz
from exergon.thermo.library import coolprop
from exergon.thermo.states import State, state_of

Local: TypeAlias = tuple[Number, Number, Number, Number, Number, Number]
"""p, h, s, cv, ∂p/∂T and ∂p/∂ρ, in SI units and by mass. A plain tuple, since millions are made."""

_WORTH_NUMPY = 40
"""Rows. CoolProp is quicker with fewer."""
_PROBES = (1.3, 0.01), (1.02, 0.8), (1.05, 1.4), (0.8, 2.6)
"""Reduced temperatures and densities at which NumPy's results are held against CoolProp's."""
_AGREEMENT = 1e-9
_NO_LOCAL = (math.nan,) * 6


@cache
def fluid_data(name: str) -> Data:
    """All that CoolProp has on one fluid."""
    data: Data = json.loads(coolprop().get_fluid_param_string(name, "JSON"))[0]
    return data


class EquationOfState:
    """``backend`` is an ``AbstractState`` that nothing else uses. The caller holds the fluid's lock.

    Temperatures are in K, and densities in kg/m³.
    """

    def __init__(self, backend: Any) -> None:
        library = coolprop()
        self._backend = backend
        # With any phase imposed, the equation is evaluated as it stands, with no search for a second phase.
        backend.specify_phase(library.iphase_gas)
        self._keys = library.DmassT_INPUTS, library.iP, library.iT, library.iDmass
        self.gas_constant: float = backend.gas_constant() / backend.molar_mass()
        """J/(kg K)"""
        self.reducing_temperature: float = backend.T_reducing()
        self.reducing_density: float = backend.rhomass_reducing()

    def at(self, temperature: Number, density: Number) -> Local:
        """Both are floats, or both are arrays."""
        if type(temperature) is np.ndarray:
            in_numpy = self._in_numpy if len(temperature) >= _WORTH_NUMPY else None
            return in_numpy.at(temperature, density) if in_numpy else self._row_by_row(temperature, density)
        backend = self._backend
        inputs, p, t, rho = self._keys
        backend.update(inputs, density, temperature)
        slope = backend.first_partial_deriv  # slope(a, b, c) is ∂a/∂b at constant c
        return backend.p(), backend.hmass(), backend.smass(), backend.cvmass(), slope(p, t, rho), slope(p, rho, t)

    def state(self, pressure: Number, temperature: Number, density: Number) -> State:
        """From a temperature and a density that are known to give this pressure."""
        return state_from(self.at(temperature, density), pressure, temperature, density)

    def _row_by_row(self, temperatures: Array, densities: Array) -> Local:
        found: list[float] = []
        for temperature, density in zip(temperatures.tolist(), densities.tolist(), strict=True):
            try:
                found += self.at(temperature, density) if temperature > 0 and density > 0 else _NO_LOCAL
            except (ValueError, RuntimeError):
                found += _NO_LOCAL
        pressure, enthalpy, entropy, cv, dp_dt, dp_drho = np.array(found).reshape(-1, len(_NO_LOCAL)).T
        return pressure, enthalpy, entropy, cv, dp_dt, dp_drho

    @cached_property
    def _in_numpy(self) -> _InNumpy | None:
        """None for a mixture, and for an equation of a form that is not known here."""
        name, *others = self._backend.fluid_names()
        if others:
            return None
        try:
            found = _InNumpy(self, Helmholtz(fluid_data(name)["EOS"][0]))
        except NotImplementedError:
            return None
        temperatures, densities = (np.array(_PROBES) * (self.reducing_temperature, self.reducing_density)).T
        expected = np.array(self._row_by_row(temperatures, densities))
        errors = abs(np.array(found.at(temperatures, densities)) - expected)
        return found if (errors.max(axis=1) < _AGREEMENT * abs(expected).max(axis=1)).all() else None


class _InNumpy:
    """It takes the zeros of enthalpy and entropy from CoolProp, where a user may have moved them."""

    def __init__(self, equation: EquationOfState, helmholtz: Helmholtz) -> None:
        self._equation = equation
        self._helmholtz = helmholtz
        self._enthalpy_offset = self._entropy_offset = 0.0
        reduced_temperature, reduced_density = _PROBES[0]
        temperature = reduced_temperature * equation.reducing_temperature
        density = reduced_density * equation.reducing_density
        _, enthalpy, entropy, *_ = equation.at(temperature, density)
        _, own_enthalpy, own_entropy, *_ = self.at(np.array([temperature]), np.array([density]))
        self._enthalpy_offset = enthalpy - own_enthalpy.item()
        self._entropy_offset = entropy - own_entropy.item()

    def at(self, temperature: Array, density: Array) -> Local:
        equation = self._equation
        r = equation.gas_constant
        delta = density / equation.reducing_density
        alpha = self._helmholtz.at(delta, equation.reducing_temperature / temperature)
        compressibility = 1 + alpha.by_delta
        rt = r * temperature
        return (
            density * rt * compressibility,
            rt * (compressibility + alpha.by_tau) + self._enthalpy_offset,
            r * (alpha.by_tau - alpha.value - np.log(delta)) + self._entropy_offset,
            r * (alpha.by_tau - alpha.by_tau_twice),
            r * density * (compressibility - alpha.by_both),
            rt * (compressibility + alpha.by_delta_twice),
        )


def state_from(
    local: Local, pressure: Number, temperature: Number, density: Number, warmer: Number = 0.0, denser: Number = 0.0
) -> State:
    """The state a little ``warmer`` and ``denser``, by these shares, than the one at which ``local`` was taken."""
    _, enthalpy, entropy, cv, dp_dt, dp_drho = local
    volume = 1.0 / density
    expansion = dp_dt * volume
    dh_dt = cv + expansion
    dh_drho = (dp_drho - temperature * expansion) * volume
    inverse = 1.0 / (dp_dt * dh_drho - dp_drho * dh_dt)
    shrinking = volume * volume * inverse
    enthalpy = enthalpy + dh_dt * temperature * warmer + dh_drho * density * denser
    entropy = entropy + cv * warmer - expansion * denser
    temperature = temperature * (1.0 + warmer)
    volume = volume / (1.0 + denser)
    coldness = 1.0 / temperature
    return state_of(
        (
            pressure,
            temperature,
            enthalpy,
            entropy,
            volume,
            dh_drho * inverse,
            -dp_drho * inverse,
            -volume * coldness,
            coldness,
            dh_dt * shrinking,
            -dp_dt * shrinking,
        )
    )
