"""States of one phase, from a Helmholtz equation of state in its own variables: density and temperature.

There the equation is explicit and, unlike a search by pressure, has no trouble at the critical point.
"""

from __future__ import annotations

import math
from typing import Literal

import numpy as np

from exergon.arrays import Array
from exergon.rows import Number, quotient
from exergon.thermo.equation_of_state import EquationOfState, Local, state_from
from exergon.thermo.states import State, no_states, put

Property = Literal["temperature", "enthalpy", "entropy"]
"""What fixes a state beside its pressure. Each rises along an isobar."""

_SETTLED = 3e-7
"""The relative size of the last step. What is left after it is its square: round-off."""
_ON_THE_WAY = 1e-2
"""The same, for a state from which a march only goes on."""
_ITERATIONS = 9
_LONGEST_STEP = 0.25
"""Relative, in the temperature. The density may change twice as much. A longer step may land on another branch of the
equation, so the stride is shortened instead."""
_AS_GOOD_AS_THERE = 3e-8
"""The share of the temperature within which a march ends at the critical point, where Newton's method cannot."""
_STRIDES = 120
_LENGTHENING = 1.5
"""Of the stride after a success. A failure halves it, so the two do not undo each other."""
_WRONG_WAY = 1e-3
"""J/kg, by which rounding may take the enthalpy backwards."""
_DENSER, _THINNER = 1.2, 0.9
"""The factors on a starting density that was too low or too high. Neither undoes the other."""
_ABOVE_CRITICAL = 2.0
"""Times the critical temperature, a fluid is a gas at any pressure."""


def newton_step(
    local: Local, temperature: Number, density: Number, pressure: Number, given: Property, value: Number
) -> tuple[Number, Number]:
    """By what shares it must get warmer and denser, to have this pressure and this value of the given property.

    With y for that property, these are two linear equations in ln T and ln ρ, solved by Cramer's rule.
    """
    now, enthalpy, entropy, cv, dp_dt, dp_drho = local
    p_by_t, p_by_rho = dp_dt * temperature, dp_drho * density
    more_p = pressure - now
    if given == "enthalpy":
        more_y, y_by_t, y_by_rho = value - enthalpy, cv * temperature + p_by_t / density, dp_drho - p_by_t / density
    elif given == "entropy":
        more_y, y_by_t, y_by_rho = value - entropy, cv, -dp_dt / density
    else:
        more_y, y_by_t, y_by_rho = value - temperature, temperature, 0.0
    determinant = p_by_t * y_by_rho - p_by_rho * y_by_t
    return (y_by_rho * more_p - p_by_rho * more_y) / determinant, (p_by_t * more_y - y_by_t * more_p) / determinant


class Isobars:
    """A state is sought at a pressure in Pa, where the property ``given`` has some ``value``.

    Densities are in kg/m³. The caller holds the fluid's lock.
    """

    def __init__(self, equation: EquationOfState) -> None:
        self.equation = equation

    def at_density(self, pressure: float, density: float, temperature: float) -> State:
        """From a ``temperature`` nearby. Along an isochore, the pressure is all but linear in it."""
        for _ in range(_ITERATIONS):
            now, _, _, _, dp_dt, _ = self.equation.at(temperature, density)
            temperature += (pressure - now) / dp_dt
        return self.equation.state(pressure, temperature, density)

    def settle(
        self,
        pressure: float,
        given: Property,
        value: float,
        temperature: float,
        density: float,
        longest: float = _LONGEST_STEP,
        settled: float = _SETTLED,
    ) -> State | None:
        """Newton's method from a temperature and density nearby. None if it does not settle, or a step is too long."""
        try:
            for _ in range(_ITERATIONS):
                local = self.equation.at(temperature, density)
                warmer, denser = newton_step(local, temperature, density, pressure, given, value)
                if abs(warmer) < settled and abs(denser) < settled:
                    return state_from(local, pressure, temperature, density, warmer, denser)
                if not (abs(warmer) < longest and abs(denser) < 2 * longest):
                    return None
                temperature *= 1 + warmer
                density *= 1 + denser
        except (ValueError, RuntimeError, ZeroDivisionError):
            pass
        return None

    def settle_rows(
        self,
        pressure: Array,
        given: Property,
        value: Array,
        temperature: Array,
        density: Array,
        longest: float = _LONGEST_STEP,
    ) -> State:
        """As :meth:`settle`, and each row takes the same steps as it would there. NaN stands for None."""
        table = no_states(len(pressure))
        rows = np.arange(len(pressure))
        for _ in range(_ITERATIONS):
            local = self.equation.at(temperature, density)
            warmer, denser = newton_step(local, temperature, density, pressure, given, value)
            warming, compression = abs(warmer), abs(denser)
            settled = np.maximum(warming, compression) < _SETTLED
            if settled.any():
                found = state_from(local, pressure, temperature, density, warmer, denser)
                if len(rows) == table.shape[1] and settled.all():
                    return found
                put(table, rows, found)
            going = ~settled & (warming < longest) & (compression < 2 * longest)
            table[:, rows[~settled & ~going]] = math.nan
            rows, pressure, value = rows[going], pressure[going], value[going]
            if not len(rows):
                break
            temperature, density = (temperature * (1 + warmer))[going], (density * (1 + denser))[going]
        table[:, rows] = math.nan
        return State(*table)

    def march(self, start: State, given: Property, value: float, coldest: float, hottest: float) -> State | None:
        """From a state of the same pressure and phase, in strides. None beyond the two temperatures, in K."""
        if given == "temperature":
            return self._march_to_temperature(start, value) if coldest <= value <= hottest else None
        state = start
        stride = value - getattr(start, given)
        for _ in range(_STRIDES):
            remaining = value - getattr(state, given)
            arrives = abs(stride) >= abs(remaining)
            if arrives:
                found = self._stride(state, given, value)
            else:
                found = self._stride(state, given, value - remaining + stride, _ON_THE_WAY)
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

    def _stride(self, state: State, given: Property, value: float, settled: float = _SETTLED) -> State | None:
        """Newton's first step follows from the state's own slopes."""
        slopes = {"temperature": state.temperature_by_enthalpy, "enthalpy": 1.0, "entropy": state.entropy_by_enthalpy}
        heat = quotient(value - getattr(state, given), slopes[given])
        warmer = heat * state.temperature_by_enthalpy / state.temperature
        denser = -heat * state.volume_by_enthalpy / state.volume
        if not (abs(warmer) < _LONGEST_STEP and abs(denser) < 2 * _LONGEST_STEP):
            return None
        temperature, density = state.temperature * (1 + warmer), (1 + denser) / state.volume
        return self.settle(state.pressure, given, value, temperature, density, settled=settled)

    def _march_to_temperature(self, state: State, temperature: float) -> State | None:
        """Near the critical point the temperature all but stands still, so there the strides are in enthalpy."""
        stride = math.copysign(self.equation.gas_constant * state.temperature, temperature - state.temperature)
        for _ in range(_STRIDES):
            found = self._stride(state, "temperature", temperature)
            if found:
                # A root on the unstable branch, or on that of the other phase, has the enthalpy going the wrong way.
                goes_forwards = (found.enthalpy - state.enthalpy) * stride >= -_WRONG_WAY * abs(stride)
                if goes_forwards and self._is_stable(found):
                    return found
            nearer = self._stride(state, "enthalpy", state.enthalpy + stride)
            if nearer is None or (temperature - nearer.temperature) * stride < 0:  # It failed, or went too far.
                stride /= 2
            else:
                state = nearer
                stride *= _LENGTHENING
        return state if abs(state.temperature - temperature) < _AS_GOOD_AS_THERE * temperature else None

    def _is_stable(self, state: State) -> bool:
        *_, dp_drho = self.equation.at(state.temperature, 1 / state.volume)
        return bool(dp_drho > 0)

    def hot_gas(self, pressure: float) -> State | None:
        """A state to start from, on an isobar that has no saturated one."""
        equation = self.equation
        temperature = _ABOVE_CRITICAL * equation.reducing_temperature
        ideal_density = pressure / (equation.gas_constant * temperature)
        density = min(ideal_density, equation.reducing_density)
        for _ in range(_STRIDES):
            if found := self.settle(pressure, "temperature", temperature, temperature, density):
                return found
            now, *_ = equation.at(temperature, density)
            density *= _DENSER if now < pressure else _THINNER
        return None
