"""Water, steam and refrigerants of one substance, and the few blends that CoolProp treats as one."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property

import numpy as np

from exergon.arrays import Array
from exergon.measures import PRESSURE, TEMPERATURE
from exergon.rows import Number, are_many, choose, take
from exergon.thermo.dome import Along, Boiling, Dome, along, along_temperatures
from exergon.thermo.equation_of_state import fluid_data
from exergon.thermo.fluid import BUBBLE, DEW
from exergon.thermo.helmholtz_fluid import ON_THE_LINE, HelmholtzFluid
from exergon.thermo.isobars import Property
from exergon.thermo.library import new_state
from exergon.thermo.limits import PropertyError
from exergon.thermo.saturation import Ancillary, FittedLine, Superancillary
from exergon.thermo.species import DRY_AIR, by_mass
from exergon.thermo.starts import LIQUID, VAPOUR
from exergon.thermo.states import PLACES, State, each_row, in_parts, kept, put, replaced

_COLDEST_WATER = 238.15
"""K. IAPWS-95 follows supercooled water this far; ten kelvin lower its heat capacity is negative."""
_WATER_DENSITY = 1000.0
"""kg/m³, as a start."""
_NEAR_CRITICAL = 0.98
"""Above this share of the critical pressure, CoolProp can give a blend the wrong phase, or a wrong boiling point."""
_AT_THE_EDGE = 1e-12
"""A quality that is so close to 0 or 1 is that of the saturated state, but for rounding."""
_STEEPEST = 1 - 1e-4
"""Above this share of the critical pressure, the saturated states of arrays are taken one by one."""
_WORTH_ARRAYS = 25
"""Rows. Fewer are quicker one by one."""
_OUTSIDE = 1.25
"""Times a saturated liquid's density, or into a vapour's."""
_NO_DOME = (math.nan,) * (2 * len(State._fields) + 2 * len(Along._fields))


def pure_fluid(name: str) -> PureFluid:
    """By CoolProp's name for it."""
    is_pure = new_state("HEOS", name).fluid_param_string("pure") == "true"
    return PureFluid(name) if is_pure else PseudoPureFluid(name)


class PureFluid(HelmholtzFluid):
    """While it boils, every property is linear between those of its liquid and its vapour."""

    def __init__(self, name: str) -> None:
        backend = new_state("HEOS", name)
        super().__init__(name, backend, new_state("HEOS", name))
        self._melts = backend.has_melting_line()
        self._kept_dome = kept(lambda pressure, _: self._find_dome(pressure))
        self._boil_between(backend.trivial_keyed_output(self._library.iP_triple), backend.p_critical())

    # One phase

    def temperature_limits(self, pressure: float) -> tuple[float, float]:
        coldest, hottest = super().temperature_limits(pressure)
        if self._melts and pressure > self.lowest_boiling_pressure:
            with self._lock, suppress(ValueError, RuntimeError):
                return self._backend.melting_line(self._library.iT, self._library.iP, pressure), hottest
        return coldest, hottest

    def _surely(self, pressure: float, given: Property, value: float, side: int) -> State:
        if given == "temperature":
            is_near_critical = abs(pressure / self.critical_pressure - 1) <= 1 - _NEAR_CRITICAL
            freezing, hottest = self.temperature_limits(pressure)
            if not is_near_critical and value <= hottest and (found := self._by_coolprop(pressure, value)):
                return found
            if value < freezing and pressure > self.lowest_boiling_pressure:
                raise PropertyError(
                    f"{self.name} is frozen at {TEMPERATURE.show(value)}: it melts at {TEMPERATURE.show(freezing)}"
                )
        return super()._surely(pressure, given, value, side)

    def _by_coolprop(self, pressure: float, temperature: float, liquid: bool = False) -> State | None:
        """From CoolProp's own search. None if that fails."""
        backend = self._backend
        with self._lock:
            try:
                if liquid:
                    backend.specify_phase(self._library.iphase_liquid)
                backend.update(self._library.PT_INPUTS, pressure, temperature)
                return self._isobars.settle(pressure, "temperature", temperature, temperature, backend.rhomass())
            except (ValueError, RuntimeError):
                return None
            finally:
                # A flash that fails can leave the phase that it was trying imposed on the next one.
                backend.unspecify_phase()

    # Two phases

    def _inside(self, pressure: Number, given: Property, value: Number, liquid: State, vapour: State) -> State:
        of_liquid, of_vapour = liquid[PLACES[given]], vapour[PLACES[given]]
        if given == "temperature":
            is_in_glide = (of_liquid + ON_THE_LINE < value) & (value < of_vapour - ON_THE_LINE)
            if not (are_many(is_in_glide) or is_in_glide):
                return self._on_the_line(pressure, value, liquid, vapour)
            value = choose(is_in_glide, value, math.nan)
        return self._between(self._dome(pressure), (value - of_liquid) / (of_vapour - of_liquid))

    def _on_the_line(self, pressure: float, temperature: float, liquid: State, vapour: State) -> State:
        glide = vapour.temperature - liquid.temperature
        if glide < ON_THE_LINE:
            if found := self._by_coolprop(pressure, temperature):
                return found
            raise PropertyError(
                f"{self.name} boils at {PRESSURE.show(pressure)} and {TEMPERATURE.show(temperature)}, "
                "so these do not fix its state; give a quality in place of one"
            )
        quality = (temperature - liquid.temperature) / glide
        if 0 <= quality <= 1:
            return self._between(self._dome(pressure), quality)
        return self._surely(pressure, "temperature", temperature, LIQUID if quality < 0 else VAPOUR)

    def _between(self, dome: Dome, quality: Number) -> State:
        """At its two ends it is the saturated liquid and vapour themselves."""
        is_liquid, is_vapour = abs(quality) < _AT_THE_EDGE, abs(quality - 1) < _AT_THE_EDGE
        if type(quality) is not np.ndarray:
            return dome.liquid if is_liquid else dome.vapour if is_vapour else dome.inside(quality)
        return replaced(replaced(dome.inside(quality), is_liquid, dome.liquid), is_vapour, dome.vapour)

    def _edges(self, pressure: Number) -> tuple[State, State]:
        dome = self._dome(pressure)
        return dome.liquid, dome.vapour

    def _saturated(self, pressure: Number, quality: Number) -> State:
        return self._between(self._dome(pressure), quality)

    def _saturation_slopes(self, pressure: Number, quality: Number) -> Along:
        return self._dome(pressure).along(quality)

    def boiling(self, pressure: Number, quality: Number) -> Boiling:
        return self._dome(pressure).boiling(quality)

    def _dome(self, pressure: Number) -> Dome:
        return self._kept_dome(pressure, 0.0)

    def _find_dome(self, pressure: Number) -> Dome:
        with self._lock:
            if type(pressure) is np.ndarray:
                return self._dome_of_rows(pressure)
            try:
                if self.boils_at(pressure):
                    return self._dome_at(pressure)
            except (ValueError, RuntimeError, ZeroDivisionError):
                pass
        raise PropertyError(f"{self.name} has no saturated state at {PRESSURE.show(pressure)} in its data")

    def _dome_of_rows(self, pressure: Array) -> Dome:
        """Rows that the quick way does not reach are taken one by one."""
        boils = self.boils_at(pressure)
        is_ordinary = boils & (pressure < self._highest_ordinary_pressure)
        if np.count_nonzero(is_ordinary) >= _WORTH_ARRAYS:
            dome = self._dome_at(np.where(is_ordinary, pressure, math.nan))
            left = np.flatnonzero(boils & np.isnan(dome.liquid.volume + dome.vapour.volume))
            if not len(left):
                return dome
            table = np.array(dome.numbers)
        else:
            left = np.flatnonzero(boils)
            table = np.full((len(_NO_DOME), len(pressure)), math.nan)
        for row in left.tolist():
            with suppress(PropertyError):
                table[:, row] = self._dome(pressure.item(row)).numbers
        return Dome.of_numbers(table)

    @property
    def _highest_ordinary_pressure(self) -> float:
        return _STEEPEST * self.critical_pressure

    @cached_property
    def _superancillary(self) -> Superancillary | None:
        data = fluid_data(self.name)["EOS"][0].get("SUPERANCILLARY")
        return Superancillary(data, self._backend.molar_mass()) if data else None

    def _dome_at(self, pressure: Number) -> Dome:
        temperature, liquid_density, vapour_density = self._equilibrium(pressure)
        liquid = self._equation.state(pressure, temperature, liquid_density)
        vapour = self._equation.state(pressure, temperature, vapour_density)
        clapeyron = temperature * (vapour.volume - liquid.volume) / (vapour.enthalpy - liquid.enthalpy)
        return Dome(liquid, vapour, along_temperatures(liquid, clapeyron), along_temperatures(vapour, clapeyron))

    def _equilibrium(self, pressure: Number) -> tuple[Number, Number, Number]:
        """The temperature, and the densities of liquid and vapour."""
        if type(pressure) is np.ndarray:
            lines = self._superancillary
            return lines.at_pressure(pressure) if lines else (pressure * math.nan,) * 3
        backend, density = self._backend, self._library.iDmass
        try:
            backend.update(self._library.PQ_INPUTS, pressure, BUBBLE)
            liquid, vapour = backend.saturated_liquid_keyed_output, backend.saturated_vapor_keyed_output
            return backend.T(), liquid(density), vapour(density)
        finally:
            backend.unspecify_phase()

    def _saturation_pressure(self, temperature: Number, quality: Number) -> Number:
        if type(temperature) is np.ndarray:
            lines = self._superancillary
            found = lines.pressure(temperature) if lines else temperature * math.nan
            found[temperature < self.temperature_range[0]] = math.nan
            return self._with_the_rest(found, self.saturation_pressure, temperature, quality)
        if are_many(quality):
            return self._saturation_pressure(np.full(len(quality), temperature), quality)
        self._check_not_frozen(temperature)
        with self._lock:
            try:
                self._backend.update(self._library.QT_INPUTS, quality, temperature)
                return self._backend.p()
            except (ValueError, RuntimeError):
                self._backend.unspecify_phase()
        return self._search_saturation_pressure(temperature, quality)

    def _check_not_frozen(self, temperature: float) -> None:
        if temperature < self.temperature_range[0]:
            raise PropertyError(f"{self.name} is frozen at {TEMPERATURE.show(temperature)}")

    # Exergy

    @property
    def _coldest(self) -> float:
        return _COLDEST_WATER if self.name == "Water" else super()._coldest

    def _unfrozen(self, pressure: Number, temperature: Number) -> State:
        is_winter = self.name == "Water" and temperature < self.temperature_range[0]
        return in_parts(is_winter, self._supercooled_water, self._fluid_or_liquid, pressure, temperature)

    def _supercooled_water(self, pressure: Number, temperature: Number) -> State:
        with self._lock:
            if are_many(pressure, temperature):
                p, t, density = np.broadcast_arrays(pressure, temperature, _WATER_DENSITY)
                return self._isobars.settle_rows(p, "temperature", t, t, density)
            found = self._isobars.settle(pressure, "temperature", temperature, temperature, _WATER_DENSITY)
        return found or self._fluid_or_liquid(pressure, temperature)

    def _fluid_or_liquid(self, pressure: Number, temperature: Number) -> State:
        if are_many(pressure, temperature):
            table = np.array(self.at_temperature(pressure, temperature))
            left = np.isnan(table[PLACES["volume"]])
            if left.any():
                put(table, left, each_row(self._fluid_or_liquid, take(pressure, left), take(temperature, left)))
            return State(*table)
        try:
            return self.at_temperature(pressure, temperature)
        except PropertyError:
            # Supercooled; or on the saturation line, where liquid and vapour have the same exergy.
            if found := self._by_coolprop(pressure, temperature, liquid=True):
                return found
            raise


class PseudoPureFluid(PureFluid):
    """A blend with an equation of state of its own. Its bubble and dew lines are fitted curves beside that equation."""

    is_blend = True

    def __init__(self, name: str) -> None:
        super().__init__(name)
        data = fluid_data(name)["ANCILLARIES"]
        self._lines = [FittedLine(Ancillary(data[f"p{side}"]), Ancillary(data[f"rho{side}"])) for side in "LV"]
        self._molar_mass = self._backend.molar_mass()

    @property
    def _highest_ordinary_pressure(self) -> float:
        return _NEAR_CRITICAL * self.critical_pressure

    def _dome_at(self, pressure: Number) -> Dome:
        if not are_many(pressure) and pressure > self._highest_ordinary_pressure:
            last = self._dome(self._highest_ordinary_pressure)
            edges = [self._closing(pressure, edge) for edge in (last.liquid, last.vapour)]
        else:
            edges = [self._on_fitted_line(pressure, line) for line in self._lines]
        (liquid, along_liquid), (vapour, along_vapour) = edges
        return Dome(liquid, vapour, along_liquid, along_vapour)

    def _on_fitted_line(self, pressure: Number, line: FittedLine) -> tuple[State, Along]:
        temperature, slope = line.pressure.temperature(pressure)
        density = line.density.at(temperature) * self._molar_mass
        settle = self._isobars.settle_rows if are_many(pressure) else self._isobars.settle
        edge = settle(pressure, "temperature", temperature, temperature, density)
        if edge is None:  # Near the critical point the fitted density is poor, and it is safe to come from outside.
            outside = _OUTSIDE if density > self._equation.reducing_density else 1 / _OUTSIDE
            edge = self._isobars.settle(pressure, "temperature", temperature, temperature, density * outside)
        if edge is None:
            raise ValueError("the equation of state does not reach the fitted line")
        return edge, along_temperatures(edge, slope)

    def _closing(self, pressure: float, last: State) -> tuple[State, Along]:
        """The saturated liquid or vapour above the ``last`` at which the fitted lines and the equation agree.

        The density closes on the critical one with the root of the distance, as for any analytic equation of state.
        """
        distance = self.critical_pressure - pressure
        critical_density = self._backend.rhomass_critical()
        excess = (1 / last.volume - critical_density) * math.sqrt(distance / (self.critical_pressure - last.pressure))
        edge = self._isobars.at_density(pressure, critical_density + excess, last.temperature)
        swelling = edge.volume**2 * excess / (2 * distance)
        return edge, along(edge, (swelling - edge.volume_by_pressure) / edge.volume_by_enthalpy)

    def _saturation_pressure(self, temperature: Number, quality: Number) -> Number:
        if are_many(temperature):
            temperature = np.where(temperature < self.temperature_range[0], math.nan, temperature)
        else:
            self._check_not_frozen(temperature)
        if are_many(quality) or quality not in (BUBBLE, DEW):
            return HelmholtzFluid._saturation_pressure(self, temperature, quality)
        hottest = self.saturated(self._highest_ordinary_pressure, quality).temperature
        line = self._lines[int(quality)].pressure
        if are_many(temperature):
            found = line.at(np.where(temperature <= hottest, temperature, math.nan))
            return self._with_the_rest(found, self.saturation_pressure, temperature, quality)
        if temperature <= hottest:
            return line.at(temperature)
        return HelmholtzFluid._saturation_pressure(self, temperature, quality)

    @cached_property
    def composition(self) -> Mapping[str, float] | None:
        return by_mass(DRY_AIR) if self.name == "Air" else super().composition
