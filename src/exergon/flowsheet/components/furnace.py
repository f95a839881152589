"""A grate furnace with water walls, for waste, biomass and coal."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import ClassVar

from exergon.equations.algebra import Constant, Kind, Term, Unknown, total
from exergon.equations.relations import Equation, Guess, Limit
from exergon.errors import InputError
from exergon.flowsheet.component import Component, Port, PressureLink, Setting, quantity, register
from exergon.flowsheet.components.combustion import enough_oxygen
from exergon.flowsheet.components.passage import temperature_cross
from exergon.flowsheet.components.sides import Side
from exergon.flowsheet.media import GasMedium, SolidMedium
from exergon.flowsheet.scales import LARGE_POWER, LARGE_SHARE, RIGHT_SIGN
from exergon.flowsheet.streams import Stream, total_rate
from exergon.measures import (
    FRACTION,
    MASS_FLOW,
    NOT_NEGATIVE,
    NUMBER,
    POSITIVE,
    POWER,
    PRESSURE_DIFFERENCE,
    TEMPERATURE,
)
from exergon.thermo.fluid import DEW

_NEXT_TO_NO_OXYGEN = -1e-9
"""kg per kg, for a fuel that needs none: its excess air is then huge, and no division by zero."""

# For starting values: those of municipal waste.
_USUAL_AIR = 5.0
_USUAL_RECIRCULATION = 1.0
"""kg per kg of fuel"""
_USUAL_OUTLET_TEMPERATURE = 900.0
"""K"""
_USUAL_FLUE_GAS = {"N2": 0.69, "O2": 0.05, "CO2": 0.16, "H2O": 0.1}
_TRACE = 1e-4
"""Mass fractions: of the main species, and of each other one."""


@register("furnace", "grate_furnace")
class Furnace(Component):
    """Burns a fuel completely, but for what its ash stream holds, and raises saturated steam in its walls."""

    ports = (
        Port("in", "air", many=True, passage="fire"),
        Port("in", "fuel", passage="fire"),
        Port("in", "recirculation", optional=True, passage="fire"),
        Port("out", "gas", passage="fire"),
        Port("out", "ash", optional=True, passage="fire"),
        Port("in", "water"),
        Port("out", "water"),
        Port("in", "power", carries="power", optional=True),
    )
    settings: ClassVar[Mapping[str, Setting]] = {
        "heat_loss": Setting(NUMBER, FRACTION, 0.0, "The share of the fuel's lower heating value that is lost."),
        "chamber_share": Setting(NUMBER, FRACTION, 0.4, "The share of the walls' heat taken before burn-out ends."),
    }
    blends = True
    burns = True
    saturates: ClassVar[Mapping[str, float]] = {"water": DEW}
    essential = ("excess_air", "outlet_temperature")

    @property
    def _fuel(self) -> Stream:
        return self.inlets("fuel")[0]

    @property
    def _gas(self) -> Stream:
        return self.outlets("gas")[0]

    @property
    def _water(self) -> Side:
        return Side(self.inlets("water")[0], self.outlets("water")[0])

    @cached_property
    def _ratios(self) -> dict[Stream, Term]:
        """The kg of each stream for one of fuel; the ash's is negative. States then do not depend on the size."""
        ratios: dict[Stream, Term] = {self._fuel: Constant(1.0)}
        airs = self.inlets("air")
        for air in airs:
            ratios[air] = self._unknown_ratio(air, _USUAL_AIR / len(airs))
        for gas in self.inlets("recirculation"):
            ratios[gas] = self._unknown_ratio(gas, _USUAL_RECIRCULATION)
        for ash in self.outlets("ash"):
            ratios[ash] = self._ash_ratio(ash)
        return ratios

    def _unknown_ratio(self, gas: Stream, typical: float) -> Unknown:
        return Unknown(Kind.SHARE, f"{gas.name} per kg of fuel in {self.name}", typical)

    def _ash_ratio(self, ash: Stream) -> Term:
        """All of the fuel's ash leaves with this stream, which may hold unburnt matter too."""
        fuel = self._fuel.medium
        if not (isinstance(fuel, SolidMedium) and isinstance(ash.medium, SolidMedium)):
            raise InputError("the fuel and its ash each need a fluid with an analysis", ("streams", ash.name))
        return -fuel.analysis["ash"] / ash.medium.analysis["ash"]

    @property
    def _gas_per_fuel(self) -> Term:
        """kg/kg"""
        return total(list(self._ratios.values()))

    def _per_gas(self, amount: Callable[[Stream], Term]) -> Term:
        """From an amount per kg of each stream to their sum per kg of flue gas."""
        per_fuel = total([ratio * amount(stream) for stream, ratio in self._ratios.items()])
        return per_fuel / self._gas_per_fuel

    def _formed(self, species: str) -> Term:
        """kg per kg of flue gas"""
        return self._per_gas(lambda stream: stream.medium.burnt().get(species, Constant(0.0)))

    @cached_property
    def _released(self) -> Term:
        """The flue gas's enthalpy before the walls take any, J/kg."""
        lost = self.setting["heat_loss"] * self._fuel.medium.heating_value()

        def brought(stream: Stream) -> Term:
            return stream.reacting_enthalpy - lost if stream is self._fuel else stream.reacting_enthalpy

        return self._per_gas(brought)

    @property
    def _to_the_walls(self) -> Term:
        """J per kg of flue gas"""
        return self._released - self._gas.enthalpy

    def _temperature_at(self, enthalpy: Term) -> Term:
        """Of the flue gas."""
        medium = self._gas.medium
        assert isinstance(medium, GasMedium)
        return medium.temperature_at(enthalpy)

    @quantity(MASS_FLOW, NOT_NEGATIVE)
    def fuel_mass_flow(self) -> Term:
        """The flow of fuel."""
        return self._fuel.mass_flow

    @quantity(POWER, NOT_NEGATIVE)
    def fuel_power(self) -> Term:
        """Fuel flow times lower heating value."""
        return self._fuel.mass_flow * self._fuel.medium.heating_value()

    @quantity(POWER, NOT_NEGATIVE)
    def heat(self) -> Term:
        """The heat that the walls take."""
        return self._water.taken_up

    @quantity(NUMBER, NOT_NEGATIVE)
    def excess_air(self) -> Term:
        """The oxygen in the fresh air over that which the fuel needs, less one."""
        supplied = [self._ratios[air] * air.medium.burnt().get("O2", 0.0) for air in self.inlets("air")]
        used_up = self._fuel.medium.burnt().get("O2", _NEXT_TO_NO_OXYGEN)  # negative
        return -total(supplied) / used_up - 1

    @quantity(NUMBER, FRACTION)
    def primary_air_share(self) -> Term | None:
        """The share of the fresh air that the first of several air streams brings: the under-fire air."""
        airs = [self._ratios[air] for air in self.inlets("air")]
        return airs[0] / total(airs) if len(airs) > 1 else None

    @quantity(NUMBER, FRACTION)
    def recirculation(self) -> Term | None:
        """The share of the flue gas that comes back. Needs a stream to that port."""
        back = self.inlets("recirculation")
        return self._ratios[back[0]] / self._gas_per_fuel if back else None

    @quantity(TEMPERATURE, POSITIVE)
    def outlet_temperature(self) -> Term:
        """That of the flue gas that leaves."""
        return self._gas.temperature

    @quantity(TEMPERATURE, POSITIVE)
    def adiabatic_temperature(self) -> Term:
        """That of the flue gas if the walls took no heat."""
        return self._temperature_at(self._released)

    @quantity(TEMPERATURE, POSITIVE)
    def furnace_temperature(self) -> Term:
        """That at the end of burn-out, when the walls have taken chamber_share of their heat."""
        return self._temperature_at(self._released - self.setting["chamber_share"] * self._to_the_walls)

    @quantity(PRESSURE_DIFFERENCE, NOT_NEGATIVE)
    def water_pressure_drop(self) -> Term:
        """Inlet less outlet pressure."""
        return self._water.pressure_drop

    def equations(self) -> Iterable[Equation]:
        fuel, gas = self._fuel, self._gas
        if not isinstance(gas.medium, GasMedium):
            raise InputError("a furnace needs air that is given by its composition", ("components", self.name))
        for stream, ratio in self._ratios.items():
            if stream is not fuel:
                per_fuel = -ratio if stream in self.outlets("ash") else ratio
                yield Equation("mass balance", stream.mass_flow, fuel.mass_flow * per_fuel)
        for name, fraction in gas.medium.composition.items():
            yield Equation(f"{name} balance", fraction, self._formed(name))
        yield Equation("energy balance", self.heat(), gas.mass_flow * self._to_the_walls)

    def pressure_links(self) -> Iterable[PressureLink]:
        """The first air stream sets the pressure of the fire."""
        first_air, *other_gases = self.inlets("air") + self.inlets("recirculation")
        yield PressureLink([first_air], self._gas)
        for gas in other_gases:
            yield PressureLink([gas], self._gas, follower=True)
        for ash in self.outlets("ash"):
            yield PressureLink([self._gas], ash)
        yield PressureLink([self._fuel], self._gas, follower=True, checked=False)
        yield PressureLink([self._water.inlet], self._water.outlet, specified="water_pressure_drop" in self.given)

    def heat_lost(self) -> Term:
        return self.setting["heat_loss"] * self.fuel_power() + total_rate(self.energy_in())

    def guesses(self) -> Iterable[Guess]:
        for ratio in self._ratios.values():
            if isinstance(ratio, Unknown):
                yield Guess(ratio, ratio.typical)
        yield Guess(self._gas.temperature, _USUAL_OUTLET_TEMPERATURE, error=RIGHT_SIGN)
        for name, fraction in (self._gas.medium.composition or {}).items():
            yield Guess(fraction, _USUAL_FLUE_GAS.get(name, _TRACE))

    def limits(self) -> Iterable[Limit]:
        def ash_stays(_: float) -> str:
            return f"the fuel has ash, so a stream must leave {self.name}.ash"

        def too_little(by: float) -> str:
            return f"the fuel cannot make the flue gas so hot: the walls would have to give it {POWER.show(by)}"

        fuel = self._fuel.medium
        if isinstance(fuel, SolidMedium) and not self.outlets("ash"):
            yield Limit(-fuel.analysis["ash"], LARGE_SHARE, ash_stays)
        yield from enough_oxygen(self._gas)
        yield Limit(self.heat(), LARGE_POWER, too_little)
        above_steam = self._gas.temperature - self._water.outlet.temperature
        yield temperature_cross(above_steam, "the steam is hotter than the flue gas")
