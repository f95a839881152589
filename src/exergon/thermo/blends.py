"""Mixtures that boil with a glide: refrigerant blends, and natural gas as a real gas."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from itertools import combinations
from typing import Any, get_args

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError
from exergon.rows import Condition, Number, any_row, are_many, choose, row_by_row, warns
from exergon.thermo.dome import Along, Boiling, along
from exergon.thermo.fluid import BUBBLE, DEW
from exergon.thermo.helmholtz_fluid import HelmholtzFluid
from exergon.thermo.isobars import Property
from exergon.thermo.library import coolprop, mix_linearly, new_state
from exergon.thermo.limits import PropertyError
from exergon.thermo.phase_equilibrium import PRESSURE, TEMPERATURE, Equilibrium, separation
from exergon.thermo.species import by_mass, find_species
from exergon.thermo.starts import LIQUID, VAPOUR
from exergon.thermo.states import PLACES, State, kept, replaced
from exergon.thermo.two_phase import TwoPhaseRegion

_LEAST_RISE = 1.0
"""In ln p. A true bubble line starts at least so far below the pressure at which it ends."""
_CLOSED = 0.5
"""A line that gets to this separation of its phases has all but reached the critical point."""
_MISSING_PAIR = re.compile(r"binary pair \[([^,\]]+),([^,\]]+)\]")
_estimated: set[frozenset[str]] = set()
"""The pairs, by CAS number, that CoolProp has no data for and was given a mixing rule for."""


def predefined(name: str) -> dict[str, float]:
    """The mole fractions of one of CoolProp's blends. Pairs that it has no data for get the linear mixing rule."""
    while True:
        try:
            backend = new_state("HEOS", f"{name}.mix")
            return dict(zip(backend.fluid_names(), backend.get_mole_fractions(), strict=True))
        except ValueError as error:
            pair = _MISSING_PAIR.search(str(error))
            if pair is None or frozenset(pair.groups()) in _estimated:
                raise InputError(f"CoolProp cannot model {name}: {error}") from None
            _estimated.add(frozenset(pair.groups()))
            mix_linearly(*pair.groups())


def pairs_without_data(components: list[str]) -> list[tuple[str, str]]:
    return [pair for pair in combinations(components, 2) if not _has_data(pair)]


def _has_data(pair: tuple[str, str]) -> bool:
    library = coolprop()
    try:
        new_state("HEOS", "&".join(pair))
        return frozenset(library.get_fluid_param_string(each, "CAS") for each in pair) not in _estimated
    except ValueError:
        return False


class Blend(HelmholtzFluid):
    """Its ``critical_pressure`` is the highest at which it is taken to boil, 0.3 % below the true one.

    A gas that has no bubble line, as with hydrogen or helium in it, is never taken to boil.
    """

    is_blend = True

    def __init__(self, name: str, mole_fractions: Mapping[str, float]) -> None:
        self.mole_fractions = mole_fractions
        super().__init__(name, self._new_backend(), self._new_backend())
        equilibrium = Equilibrium(list(mole_fractions), list(mole_fractions.values()))
        coldest = self.temperature_range[0]
        bubble_line = equilibrium.line(BUBBLE, coldest)
        dew_line = equilibrium.line(DEW, coldest)
        if not len(dew_line):
            raise InputError(f"CoolProp's model of {name} has no dew point, so its phases cannot be told apart")
        self._region: TwoPhaseRegion | None = None
        envelope = dew_line
        boils_between = 0.0, 0.0
        if _enclose_a_region(bubble_line, dew_line):
            self._region = TwoPhaseRegion(name, self._equation, equilibrium, bubble_line, dew_line)
            boils_between = self._region.lowest_pressure, self._region.highest_pressure
            envelope = np.vstack([dew_line, bubble_line[::-1]])
        self._boil_between(*boils_between)
        self._edge = kept(self._find_edge)
        self._boiling_at = {
            given: kept(partial(self._find_boiling, given)) for given in (*get_args(Property), "quality")
        }
        self._envelope_temperatures = np.exp(envelope[:, TEMPERATURE])
        self._envelope_pressures = np.exp(envelope[:, PRESSURE])

    def _new_backend(self) -> Any:
        backend = new_state("HEOS", "&".join(self.mole_fractions))
        backend.set_mole_fractions(list(self.mole_fractions.values()))
        return backend

    def _find_edge(self, pressure: Number, side: float) -> tuple[State, Along]:
        with self._lock:
            return self._boiling_region().edge(pressure, side)

    def _find_boiling(self, given: str, pressure: Number, value: Number) -> Boiling:
        with self._lock:
            return self._boiling_region().inside(pressure, given, value)

    def _boiling_region(self) -> TwoPhaseRegion:
        if self._region is None:
            raise PropertyError(f"{self.name} boils at no pressure in its data")
        return self._region

    def _inside(self, pressure: Number, given: Property, value: Number, liquid: State, vapour: State) -> State:
        of_liquid, of_vapour = liquid[PLACES[given]], vapour[PLACES[given]]
        is_between = (of_liquid < value) & (value < of_vapour)
        if are_many(is_between):
            state = self._boiling_at[given](pressure, np.where(is_between, value, np.nan)).state
            return replaced(replaced(state, value == of_liquid, liquid), value == of_vapour, vapour)
        if is_between:
            return self._boiling_at[given](pressure, value).state
        if value in (of_liquid, of_vapour):
            return vapour if value == of_vapour else liquid
        return self._surely(pressure, given, value, VAPOUR if value > of_vapour else LIQUID)

    def _saturated(self, pressure: Number, quality: Number) -> State:
        is_edge = (quality == BUBBLE) | (quality == DEW)
        if not are_many(quality):
            return self._edge(pressure, quality)[0] if is_edge else self.boiling(pressure, quality).state
        state = self.boiling(pressure, quality).state
        for side in (BUBBLE, DEW):
            if (quality == side).any():
                state = replaced(state, quality == side, self._edge(pressure, side)[0])
        return state

    def _saturation_slopes(self, pressure: Number, quality: Number) -> Along:
        if not are_many(quality) and quality in (BUBBLE, DEW):
            return self._edge(pressure, quality)[1]
        boiling = self.boiling(pressure, quality)
        return along(boiling.state, boiling.enthalpy_by_pressure)

    def boiling(self, pressure: Number, quality: Number) -> Boiling:
        return self._boiling_at["quality"](pressure, quality)

    def _while_boiling(self, pressure: Number, enthalpy: Number, is_boiling: Condition) -> Boiling:
        """For the rows that are, so that no series are worked out for the others."""
        if are_many(is_boiling):
            pressure = np.where(is_boiling, pressure, np.nan)
        return self._boiling_at["enthalpy"](pressure, enthalpy)

    def quality(self, pressure: Number, enthalpy: Number) -> Number:
        """The phases' compositions change as it boils, so the quality is not linear in the enthalpy."""
        linear = super().quality(pressure, enthalpy)
        is_boiling = (linear > 0) & (linear < 1)
        if not any_row(is_boiling):
            return linear
        return choose(is_boiling, self._while_boiling(pressure, enthalpy, is_boiling).quality, linear)

    def quality_slopes(self, quality: Number, pressure: Number, enthalpy: Number) -> tuple[Number, Number]:
        by_pressure, by_enthalpy = super().quality_slopes(quality, pressure, enthalpy)
        is_boiling = (quality > 0) & (quality < 1)
        if not any_row(is_boiling):
            return by_pressure, by_enthalpy
        _, _, latent_heat, enthalpy_by_pressure = self._while_boiling(pressure, enthalpy, is_boiling)
        by_pressure = choose(is_boiling, -enthalpy_by_pressure / latent_heat, by_pressure)
        return by_pressure, choose(is_boiling, 1 / latent_heat, by_enthalpy)

    def is_gas(self, state: State) -> Condition:
        return self._region is None or super().is_gas(state)

    def _is_taken_as_one_phase(self, pressure: Number, temperature: Number) -> Condition:
        """Whether it is in the phase envelope, at a pressure at which it is not taken to boil."""
        if not are_many(pressure):
            return not self.boils_at(pressure) and self._is_in_envelope(pressure, temperature)
        is_inside = ~self.boils_at(pressure) & (temperature < self._envelope_temperatures.max())
        is_inside[is_inside] = row_by_row(self._is_in_envelope, pressure[is_inside], temperature[is_inside]) == 1
        return is_inside

    def _is_in_envelope(self, pressure: float, temperature: float) -> bool:
        """Whether the isobar crosses the phase envelope an odd number of times on the way to higher temperatures."""
        temperatures, pressures = self._envelope_temperatures, self._envelope_pressures
        is_above = pressures > pressure
        before = np.flatnonzero(is_above[:-1] != is_above[1:])  # the point before each crossing
        after = before + 1
        shares = np.log(pressure / pressures[before]) / np.log(pressures[after] / pressures[before])
        crossings = temperatures[before] + shares * (temperatures[after] - temperatures[before])
        return bool((crossings > temperature).sum() % 2)

    def doubts(self, state: State) -> Iterator[str]:
        yield from super().doubts(state)
        if warns(self._is_taken_as_one_phase(state.pressure, state.temperature)):
            yield f"is where a part of {self.name} condenses, but it is taken as one phase, with no latent heat"

    @cached_property
    def species(self) -> None:
        return None

    @cached_property
    def composition(self) -> Mapping[str, float] | None:
        known = {each.name: share for name, share in self.mole_fractions.items() if (each := find_species(name))}
        return by_mass(known) if len(known) == len(self.mole_fractions) else None


def _enclose_a_region(bubble_line: Array, dew_line: Array) -> bool:
    """Whether both lines rise to the critical point."""
    if not len(bubble_line):
        return False
    closes = max(separation(bubble_line[-1]), separation(dew_line[-1])) < _CLOSED
    rises = bubble_line[0, PRESSURE] < bubble_line[-1, PRESSURE] - _LEAST_RISE
    return bool(closes and rises)
