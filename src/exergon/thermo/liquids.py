"""Brines, thermal oils, molten salt and liquid metals: CoolProp's incompressible fluids."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress

from exergon.measures import TEMPERATURE
from exergon.rows import warns
from exergon.thermo.fluid import BUBBLE, Property, RealFluid, State, state_of
from exergon.thermo.library import coolprop, new_state

EXTRAPOLATED_BY = 30.0
"""K beyond its data that a stream may be, with a warning. Solar salt is stored 10 K below where its data start."""
_COLDEST_REACHED = 20.0
_HOTTEST_REACHED = 5000.0
"""K. A solver may pass through these temperatures."""
_ITERATIONS = 60
_SETTLED = 1e-10
"""K"""
_SHORTEST_SECANT = 1e-6
"""K. Over less, round-off would spoil the slope."""
_AT_THE_EDGE = 1e-6
"""K. A stream that is specified at the very end of the data is within them."""
_JUST_INSIDE = 1e-9
"""K. CoolProp may refuse the very end of its data."""


class Liquid(RealFluid):
    """Beyond its data it goes on with a constant heat capacity, and it neither freezes nor boils.

    So it has a dead state in any climate, and a solver can pass. The plant checks its streams.
    """

    def __init__(self, name: str, key: str, concentration: float | None) -> None:
        library = coolprop()
        backend = new_state("INCOMP", key)
        super().__init__(name, backend)
        self.key = key
        self.concentration = concentration
        self.by_volume = bool(backend.using_volu_fractions())
        self.freezing_point = 0.0
        """Zero where the data do not give one."""
        if concentration is not None:
            set_fractions = backend.set_volu_fractions if self.by_volume else backend.set_mass_fractions
            set_fractions([concentration])
            with suppress(ValueError):
                self.freezing_point = backend.trivial_keyed_output(library.iT_freeze)
        low, high = self.temperature_range
        if not self.freezing_point < high:  # not finite, or no true one
            self.freezing_point = 0.0
        self.temperature_range = (max(low, self.freezing_point), high)

    def _within_data(self, pressure: float, temperature: float) -> tuple[State, float]:
        """The state and its heat capacity."""
        backend, pair = self._backend, self._library.PT_INPUTS
        with self._lock:
            try:
                backend.update(pair, pressure, temperature)
                return state_of(backend), backend.cpmass()
            except ValueError:
                # CoolProp refuses a pressure at which it would boil, but the properties are linear in the pressure.
                enough = 2 * self.vapour_pressure(temperature)
                backend.update(pair, 2 * enough, temperature)
                far = state_of(backend)
                backend.update(pair, enough, temperature)
                near = state_of(backend)
                return near.towards(far, pressure / enough - 1), backend.cpmass()

    def _anywhere(self, pressure: float, temperature: float) -> tuple[State, float]:
        """The state and its heat capacity, also beyond the data."""
        low, high = self.temperature_range
        nearest = min(max(temperature, low + _JUST_INSIDE), high - _JUST_INSIDE)
        state, heat_capacity = self._within_data(pressure, nearest)
        if nearest != temperature:
            state = state.continued(temperature, heat_capacity)
        return state, heat_capacity

    def _at(self, pressure: float, given: Property, value: float) -> State:
        if given != "temperature":
            return self._search(pressure, given, value)
        if not _COLDEST_REACHED <= value <= _HOTTEST_REACHED:
            raise self._no_state(pressure, given, value)
        state, _ = self._anywhere(pressure, value)
        return state

    def _search(self, pressure: float, given: Property, value: float) -> State:
        """The secant method, since CoolProp's heat capacity is not quite the slope of its enthalpy."""
        state, heat_capacity = self._anywhere(pressure, sum(self.temperature_range) / 2)
        slope = heat_capacity if given == "enthalpy" else heat_capacity / state.temperature
        for _iteration in range(_ITERATIONS):
            step = (value - getattr(state, given)) / slope
            if abs(step) < _SETTLED:
                return state
            at_most_halved = max(state.temperature + step, state.temperature / 2, _COLDEST_REACHED)
            temperature = min(at_most_halved, _HOTTEST_REACHED)
            if temperature == state.temperature or math.isnan(temperature):
                break
            last = state
            state, _ = self._anywhere(pressure, temperature)
            if abs(step) > _SHORTEST_SECANT:
                slope = (getattr(state, given) - getattr(last, given)) / (state.temperature - last.temperature)
        raise self._no_state(pressure, given, value)

    def _at_ambient(self, pressure: float, temperature: float) -> State:
        return self.at_temperature(pressure, temperature)

    def vapour_pressure(self, temperature: float) -> float:
        """Pa; zero where the data give none. Above the data, ln p goes on as a straight line in 1/T."""
        high = self.temperature_range[1]
        if temperature > high:
            last = self.vapour_pressure(high)
            before = self.vapour_pressure(high - 1)
            steps = (1 / high - 1 / temperature) / (1 / (high - 1) - 1 / high)  # each as long as the last kelvin
            return last * math.pow(last / before, steps) if before else 0.0
        with self._lock, suppress(ValueError):
            self._backend.update(self._library.QT_INPUTS, BUBBLE, temperature)
            return float(self._backend.p())
        return 0.0

    def doubts(self, state: State) -> Iterator[str]:
        low, high = self.temperature_range
        extrapolated = f"so the properties of {self.name} are extrapolated"
        if warns(state.temperature < low - _AT_THE_EDGE):
            yield f"is below {TEMPERATURE.show(low)}, {extrapolated}; check that it does not freeze"
        if warns(state.temperature > high + _AT_THE_EDGE):
            yield f"is above {TEMPERATURE.show(high)}, {extrapolated}; check that it neither boils nor decomposes"

    @property
    def composition(self) -> None:
        return None
