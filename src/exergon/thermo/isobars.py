"""States of one phase, from a Helmholtz equation of state in its own variables: density and temperature.

There the equation is explicit and, unlike a search by pressure, has no trouble at the critical point.
"""

from __future__ import annotations

import math
from typing import Any

from exergon.thermo.fluid import Property, State, state_of
from exergon.thermo.library import coolprop

_SETTLED = 3e-8
"""The relative size of the last step. What is left after it is its square: round-off."""
_ITERATIONS = 9
_LONGEST_TEMPERATURE_STEP = 0.25
_LONGEST_DENSITY_STEP = 0.5
"""Relative. A longer step may land on another branch of the equation, so the stride is shortened instead."""
_STRIDES = 120
_LENGTHENING = 1.5
"""Of the stride after a success. A failure halves it, so the two do not undo each other."""
_WRONG_WAY = 1e-3
"""J/kg, by which rounding may take the enthalpy backwards."""
_DENSER, _THINNER = 1.2, 0.9
"""The factors on a starting density that was too low or too high. Neither undoes the other."""
_ABOVE_CRITICAL = 2.0
"""Times the critical temperature, a fluid is a gas at any pressure."""


class Isobars:
    """``backend`` is an ``AbstractState`` that nothing else uses. The caller holds the fluid's lock.

    A state is sought at a pressure in Pa, where the property ``given`` has some ``value``. Densities are in kg/m³.
    """

    def __init__(self, backend: Any) -> None:
        self._library = library = coolprop()
        self._backend = backend
        # With any phase imposed, the equation is evaluated as it stands, with no search for a second phase.
        backend.specify_phase(library.iphase_gas)
        self._keys = {"temperature": library.iT, "enthalpy": library.iHmass, "entropy": library.iSmass}

    def at_density(self, pressure: float, density: float, temperature: float) -> State:
        """From a ``temperature`` nearby. Along an isochore, the pressure is all but linear in it."""
        library, backend = self._library, self._backend
        for _ in range(_ITERATIONS):
            backend.update(library.DmassT_INPUTS, density, temperature)
            slope = backend.first_partial_deriv(library.iP, library.iT, library.iDmass)
            temperature += (pressure - backend.p()) / slope
        return state_of(backend)._replace(pressure=pressure)

    def settle(
        self, pressure: float, given: Property, value: float, temperature: float, density: float
    ) -> State | None:
        """Newton's method from a temperature and density nearby; None if it does not settle.

        With y for the given property, each step solves p(T, ρ) = pressure and y(T, ρ) = value by Cramer's rule.
        """
        library, backend = self._library, self._backend
        slope = backend.first_partial_deriv  # slope(a, b, c) is ∂a/∂b at constant c
        p, t, rho, y = library.iP, library.iT, library.iDmass, self._keys[given]
        try:
            for _ in range(_ITERATIONS):
                backend.update(library.DmassT_INPUTS, density, temperature)
                excess_p = backend.p() - pressure
                excess_y = backend.keyed_output(y) - value
                dp_dt, dp_drho = slope(p, t, rho), slope(p, rho, t)
                dy_dt, dy_drho = slope(y, t, rho), slope(y, rho, t)
                determinant = dp_dt * dy_drho - dp_drho * dy_dt
                warmer = (dp_drho * excess_y - dy_drho * excess_p) / determinant / temperature
                denser = (dy_dt * excess_p - dp_dt * excess_y) / determinant / density
                if not (abs(warmer) < _LONGEST_TEMPERATURE_STEP and abs(denser) < _LONGEST_DENSITY_STEP):
                    return None
                temperature *= 1 + warmer
                density *= 1 + denser
                if abs(warmer) < _SETTLED and abs(denser) < _SETTLED:
                    backend.update(library.DmassT_INPUTS, density, temperature)
                    return State(pressure, temperature, backend.hmass(), backend.smass(), 1 / density)
        except (ValueError, RuntimeError, ZeroDivisionError):
            pass
        return None

    def march(self, start: State, given: Property, value: float, coldest: float, hottest: float) -> State | None:
        """From a state of the same pressure and phase, in strides. None beyond the two temperatures, in K."""
        if given == "temperature":
            return self._march_to_temperature(start, value) if coldest <= value <= hottest else None
        state = start
        stride = value - getattr(start, given)
        for _ in range(_STRIDES):
            remaining = value - getattr(state, given)
            arrives = abs(stride) >= abs(remaining)
            found = self._stride(state, given, value if arrives else value - remaining + stride)
            if found is None:
                stride = (remaining if arrives else stride) / 2
                continue
            ends_too_cold = found.temperature < coldest and remaining < 0
            ends_too_hot = found.temperature > hottest and remaining > 0
            if ends_too_cold or ends_too_hot:
                return None
            if arrives:
                return found
            state = found
            stride *= _LENGTHENING
        return None

    def _stride(self, state: State, given: Property, value: float) -> State | None:
        return self.settle(state.pressure, given, value, state.temperature, 1 / state.volume)

    def _march_to_temperature(self, state: State, temperature: float) -> State | None:
        """Near the critical point the temperature all but stands still, so there the strides are in enthalpy."""
        stride = math.copysign(self._gas_constant * state.temperature, temperature - state.temperature)
        for _ in range(_STRIDES):
            found = self._stride(state, "temperature", temperature)
            if found:
                # A root on the unstable branch, or on that of the other phase, has the enthalpy going the wrong way.
                goes_forwards = (found.enthalpy - state.enthalpy) * stride >= -_WRONG_WAY * abs(stride)
                if goes_forwards and self._is_stable():
                    return found
            nearer = self._stride(state, "enthalpy", state.enthalpy + stride)
            if nearer is None or (temperature - nearer.temperature) * stride < 0:  # It failed, or went too far.
                stride /= 2
            else:
                state = nearer
                stride *= _LENGTHENING
        return state if abs(state.temperature - temperature) < _SETTLED * temperature else None

    def _is_stable(self) -> bool:
        """Whether ∂p/∂ρ is positive in the state that was found last."""
        library = self._library
        return bool(self._backend.first_partial_deriv(library.iP, library.iDmass, library.iT) > 0)

    @property
    def _gas_constant(self) -> float:
        """J/(kg K)"""
        return float(self._backend.gas_constant() / self._backend.molar_mass())

    def hot_gas(self, pressure: float) -> State | None:
        """A state to start from, on an isobar that has no saturated one."""
        temperature = _ABOVE_CRITICAL * self._backend.T_reducing()
        ideal_density = pressure / (self._gas_constant * temperature)
        density = min(ideal_density, self._backend.rhomass_reducing())
        for _ in range(_STRIDES):
            if found := self.settle(pressure, "temperature", temperature, temperature, density):
                return found
            self._backend.update(self._library.DmassT_INPUTS, density, temperature)
            density *= _DENSER if self._backend.p() < pressure else _THINNER
        return None
