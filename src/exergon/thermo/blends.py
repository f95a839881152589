"""Mixtures that boil with a glide: refrigerant blends, and natural gas as a real gas."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from exergon.errors import InputError
from exergon.thermo.fluid import Property, RealFluid, State, coolprop
from exergon.thermo.isobars import Isobars
from exergon.thermo.phase_equilibrium import PRESSURE, TEMPERATURE, Equilibrium, separation
from exergon.thermo.species import by_mass, find_species
from exergon.thermo.two_phase import TwoPhaseRegion

_EXTRAPOLATED_TO = 1.5
"""Times the highest temperature of the data, as for a pure fluid."""
_CLOSED = 0.5
"""A line that gets to this separation of its phases has all but reached the critical point."""
_MISSING_PAIR = re.compile(r"binary pair \[([^,\]]+),([^,\]]+)\]")
_estimated: set[frozenset[str]] = set()
"""The pairs, by CAS number, that CoolProp has no data for and was given a mixing rule for."""


def predefined(name: str) -> dict[str, float]:
    """The mole fractions of one of CoolProp's blends. Pairs that it has no data for get the linear mixing rule."""
    library = coolprop()
    while True:
        try:
            backend = library.AbstractState("HEOS", f"{name}.mix")
            return dict(zip(backend.fluid_names(), backend.get_mole_fractions(), strict=True))
        except ValueError as error:
            pair = _MISSING_PAIR.search(str(error))
            if pair is None or frozenset(pair.groups()) in _estimated:
                raise InputError(f"CoolProp cannot model {name}: {error}") from None
            _estimated.add(frozenset(pair.groups()))
            library.apply_simple_mixing_rule(*pair.groups(), "linear")


def pairs_without_data(components: list[str]) -> list[tuple[str, str]]:
    library, found = coolprop(), []
    for pair in combinations(components, 2):
        try:
            library.AbstractState("HEOS", "&".join(pair))
            known = frozenset(library.get_fluid_param_string(each, "CAS") for each in pair) not in _estimated
        except ValueError:
            known = False
        if not known:
            found.append(pair)
    return found


class Blend(RealFluid):
    """Its ``critical_pressure`` is the highest at which it is taken to boil, 0.3 % below the true one.

    A gas that has no bubble line, as with hydrogen or helium in it, is never taken to boil.
    """

    is_blend = True

    def __init__(self, name: str, mole_fractions: Mapping[str, float]) -> None:
        self.mole_fractions = mole_fractions
        super().__init__(name, self._new_backend())
        self.highest_pressure = self._backend.pmax()
        self._isobars = Isobars(self._new_backend())
        equilibrium = Equilibrium(list(mole_fractions), list(mole_fractions.values()))
        bubble_line, dew_line = (equilibrium.line(share, self.temperature_range[0]) for share in (0.0, 1.0))
        if not len(dew_line):
            raise InputError(f"CoolProp's model of {name} has no dew point, so its phases cannot be told apart")
        self._region = None
        if len(bubble_line) and max(separation(bubble_line[-1]), separation(dew_line[-1])) < _CLOSED:
            region = TwoPhaseRegion(name, equilibrium, bubble_line, dew_line) if _rises(bubble_line) else None
            if region:
                self._region = region
                self.lowest_boiling_pressure, self.critical_pressure = region.lowest_pressure, region.highest_pressure
        envelope = np.vstack([dew_line, bubble_line[::-1]]) if self._region else dew_line
        self._envelope = np.exp(envelope[:, [TEMPERATURE, PRESSURE]])

    def _new_backend(self) -> Any:
        backend = coolprop().AbstractState("HEOS", "&".join(self.mole_fractions))
        backend.set_mole_fractions(list(self.mole_fractions.values()))
        return backend

    def _at(self, pressure: float, given: Property, value: float) -> State:
        if not (0 < pressure < math.inf and math.isfinite(value)):
            raise self._no_state(pressure, given, value)
        with self._lock:
            if self._region and self.boils_at(pressure):
                start: State | None = self.saturated(pressure, 1.0)
                if value < getattr(start, given):
                    start = self.saturated(pressure, 0.0)
                    if value > getattr(start, given):
                        return self._region.inside(pressure, given, value)[0]
            else:
                start = self._isobars.hot_gas(pressure)
            reach = self.temperature_range[0], _EXTRAPOLATED_TO * self.temperature_range[1]
            found = self._isobars.march(start, given, value, reach) if start else None
        if found is None:
            raise self._no_state(pressure, given, value)
        return found

    def _saturated(self, pressure: float, quality: float) -> State:
        assert self._region
        with self._lock:
            if quality in (0.0, 1.0):
                return self._region.edge(pressure, int(quality))
            return self._region.inside(pressure, "quality", quality)[0]

    def quality(self, pressure: float, enthalpy: float) -> float:
        by_enthalpy = super().quality(pressure, enthalpy)
        if self._region and 0 < by_enthalpy < 1:
            with self._lock:
                return self._region.inside(pressure, "enthalpy", enthalpy)[1]
        return by_enthalpy

    def is_gas(self, state: State) -> bool:
        return self._region is None or super().is_gas(state)

    def _is_in_envelope(self, state: State) -> bool:
        """Whether the isobar crosses the phase envelope an odd number of times on the way to higher temperatures."""
        (temperatures, pressures), (next_temperatures, next_pressures) = self._envelope[:-1].T, self._envelope[1:].T
        crossed = (pressures > state.pressure) != (next_pressures > state.pressure)
        shares = np.log(state.pressure / pressures[crossed]) / np.log(next_pressures / pressures)[crossed]
        crossings = temperatures[crossed] + shares * (next_temperatures - temperatures)[crossed]
        return bool((crossings > state.temperature).sum() % 2)

    def doubts(self, state: State) -> Iterator[str]:
        yield from super().doubts(state)
        if not self.boils_at(state.pressure) and self._is_in_envelope(state):
            yield f"is where a part of {self.name} condenses, but it is taken as one phase, with no latent heat"

    @cached_property
    def species(self) -> None:
        return None

    @cached_property
    def composition(self) -> Mapping[str, float] | None:
        known = {each.name: share for name, share in self.mole_fractions.items() if (each := find_species(name))}
        return by_mass(known) if len(known) == len(self.mole_fractions) else None


def _rises(line: np.ndarray[Any, Any]) -> bool:
    """Whether a bubble line starts well below the pressure at which it ends."""
    return bool(line[0, PRESSURE] < line[-1, PRESSURE] - 1)
