"""States of one phase, from a Helmholtz equation of state in its own variables: density and temperature.

There the equation is explicit and, unlike a search by pressure, has no trouble at the critical point.
"""

from __future__ import annotations

import math
from typing import Any

from exergon.thermo.fluid import Property, State, coolprop, state_of

_SETTLED = 3e-8
"""The relative size of the last step. What is left after it is its square: round-off."""
_ITERATIONS = 9
_LONGEST_STEPS = (0.25, 0.5)
"""In ln T and ln ρ. A longer one may land on another branch of the equation, so the stride is shortened instead."""
_STRIDES = 120
_ABOVE_CRITICAL = 2.0
"""Times the critical temperature, a fluid is a gas at any pressure."""


class Isobars:
    """``backend`` is an ``AbstractState`` that nothing else uses. The caller holds the fluid's lock."""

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
            temperature += (pressure - backend.p()) / backend.first_partial_deriv(
                library.iP, library.iT, library.iDmass
            )
        return state_of(backend)._replace(pressure=pressure)

    def settle(
        self, pressure: float, given: Property, value: float, temperature: float, density: float
    ) -> State | None:
        """Newton's method from a temperature and density nearby; None if it does not settle."""
        library, backend, key = self._library, self._backend, self._keys[given]
        slope, by_temperature, by_density = backend.first_partial_deriv, library.iT, library.iDmass
        try:
            for _ in range(_ITERATIONS):
                backend.update(library.DmassT_INPUTS, density, temperature)
                excess, surplus = backend.p() - pressure, backend.keyed_output(key) - value
                a, b = slope(library.iP, by_temperature, by_density), slope(library.iP, by_density, by_temperature)
                c, d = slope(key, by_temperature, by_density), slope(key, by_density, by_temperature)
                warmer = (b * surplus - d * excess) / (a * d - b * c) / temperature
                denser = (c * excess - a * surplus) / (a * d - b * c) / density
                if not (abs(warmer) < _LONGEST_STEPS[0] and abs(denser) < _LONGEST_STEPS[1]):
                    return None
                temperature, density = temperature * (1 + warmer), density * (1 + denser)
                if abs(warmer) < _SETTLED and abs(denser) < _SETTLED:
                    backend.update(library.DmassT_INPUTS, density, temperature)
                    return State(pressure, temperature, backend.hmass(), backend.smass(), 1 / density)
        except (ValueError, RuntimeError, ZeroDivisionError):
            pass
        return None

    def march(self, start: State, given: Property, value: float, reach: tuple[float, float]) -> State | None:
        """From a state of the same pressure and phase, in strides. None beyond the temperatures in ``reach``."""
        if given == "temperature":
            return self._march_to_temperature(start, value) if reach[0] <= value <= reach[1] else None
        state, stride = start, value - getattr(start, given)
        for _ in range(_STRIDES):
            left = value - getattr(state, given)
            arrives = abs(stride) >= abs(left)
            found = self._stride(state, given, value if arrives else value - left + stride)
            if found is None:
                stride = (left if arrives else stride) / 2
            elif (found.temperature < reach[0] and left < 0) or (found.temperature > reach[1] and left > 0):
                return None
            elif arrives:
                return found
            else:
                state, stride = found, 1.5 * stride
        return None

    def _stride(self, state: State, given: Property, value: float) -> State | None:
        return self.settle(state.pressure, given, value, state.temperature, 1 / state.volume)

    def _march_to_temperature(self, state: State, temperature: float) -> State | None:
        """Near the critical point the temperature all but stands still, so there the strides are in enthalpy."""
        stride = math.copysign(self._gas_constant * state.temperature, temperature - state.temperature)
        for _ in range(_STRIDES):
            found = self._stride(state, "temperature", temperature)
            # A root on the unstable branch, or on that of the other phase, has the enthalpy going the wrong way.
            if found and (found.enthalpy - state.enthalpy) * stride >= -1e-3 * abs(stride) and self._is_stable():
                return found
            nearer = self._stride(state, "enthalpy", state.enthalpy + stride)
            if nearer is None or (temperature - nearer.temperature) * stride < 0:
                stride /= 2
            else:
                state, stride = nearer, 1.5 * stride
        return state if abs(state.temperature - temperature) < _SETTLED * temperature else None

    def _is_stable(self) -> bool:
        library = self._library
        return bool(self._backend.first_partial_deriv(library.iP, library.iDmass, library.iT) > 0)

    @property
    def _gas_constant(self) -> float:
        return float(self._backend.gas_constant() / self._backend.molar_mass())

    def hot_gas(self, pressure: float) -> State | None:
        """A state to start from, on an isobar that has no saturated one."""
        temperature = _ABOVE_CRITICAL * self._backend.T_reducing()
        density = min(pressure / (self._gas_constant * temperature), self._backend.rhomass_reducing())
        for _ in range(_STRIDES):
            if found := self.settle(pressure, "temperature", temperature, temperature, density):
                return found
            self._backend.update(self._library.DmassT_INPUTS, density, temperature)
            density *= 1.2 if self._backend.p() < pressure else 0.9
        return None
