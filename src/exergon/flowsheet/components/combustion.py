"""The combustor."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import ClassVar

from exergon.equations.algebra import Term
from exergon.equations.relations import Equation, Guess, Limit
from exergon.errors import InputError
from exergon.flowsheet.component import Port, PressureLink, Setting, quantity, register
from exergon.flowsheet.components.junctions import Blending
from exergon.flowsheet.components.passage import Resistance
from exergon.flowsheet.media import SolidMedium
from exergon.flowsheet.scales import LARGE_TEMPERATURE_DIFFERENCE, RIGHT_SIGN
from exergon.flowsheet.streams import Stream
from exergon.measures import FRACTION, MASS_FLOW, NOT_NEGATIVE, NUMBER, POWER, TEMPERATURE_DIFFERENCE, Range

_MUCH_OXYGEN = 0.2
"""kg per kg of flue gas, which is about that of air."""
_USUAL_WARMING = 700.0
_USUAL_OUTLET_TEMPERATURE = 1400.0
"""K, for starting values: those of a gas turbine."""


def enough_oxygen(flue_gas: Stream) -> Iterable[Limit]:
    def too_rich(by: float) -> str:
        return f"there is too little air to burn the fuel: {by:.3g} kg of oxygen are lacking per kg of flue gas"

    if (oxygen := (flue_gas.medium.composition or {}).get("O2")) is not None:
        yield Limit(oxygen, _MUCH_OXYGEN, too_rich, steers=True)


@register("combustor")
class Combustor(Blending, Resistance):
    """Burns a gaseous fuel completely, without dissociation. Also a duct burner, with exhaust gas as its air."""

    ports = (Port("in", "air"), Port("in", "fuel"), Port("out"))
    settings: ClassVar[Mapping[str, Setting]] = {
        "heat_loss": Setting(NUMBER, FRACTION, 0.0, "The share of the fuel's lower heating value that is lost.")
    }
    blends = True
    burns = True
    essential = ("outlet_temperature", "air_ratio")
    typical_share = 0.02

    @property
    def _fuel_share(self) -> Term:
        """kg per kg of flue gas. The rest is air, which as the first port is the ``inlet``."""
        return self.shares[0]

    @property
    def fuel(self) -> Stream:
        return self.inlets("fuel")[0]

    @quantity(MASS_FLOW, NOT_NEGATIVE)
    def mass_flow(self) -> Term:
        """The flow of flue gas."""
        return self.outlet.mass_flow

    @quantity(MASS_FLOW, NOT_NEGATIVE)
    def air_mass_flow(self) -> Term:
        """The flow of air."""
        return self.inlet.mass_flow

    @quantity(POWER, NOT_NEGATIVE)
    def fuel_power(self) -> Term:
        """Fuel flow times lower heating value."""
        return self.fuel.mass_flow * self.fuel.medium.heating_value()

    @quantity(NUMBER, Range(1.0))
    def air_ratio(self) -> Term | None:
        """λ: the oxygen supplied over that needed. Not defined for gases of constant cp."""
        in_air = self.inlet.medium.burnt().get("O2")
        in_fuel = self.fuel.medium.burnt().get("O2")
        if in_air is None or in_fuel is None:
            return None
        # Per kg of flue gas. Both are negative: the first by its factor, the second as all oxygen that is used up.
        supplied = (self._fuel_share - 1) * in_air
        needed = self._fuel_share * in_fuel
        return supplied / needed

    def equations(self) -> Iterable[Equation]:
        if any(isinstance(stream.medium, SolidMedium) for stream in self.inlets()):
            raise InputError("a fuel given by its analysis needs type: furnace", ("components", self.name, "type"))
        yield from self.share_equations()
        yield from self.species_equations([self.inlet.medium.burnt(), self.fuel.medium.burnt()])
        lost = self.setting["heat_loss"] * self.fuel.medium.heating_value()
        entering = self.mean([self.inlet.reacting_enthalpy, self.fuel.reacting_enthalpy - lost])
        yield Equation("energy balance", self.outlet.reacting_enthalpy, entering)

    def pressure_links(self) -> Iterable[PressureLink]:
        yield from super().pressure_links()
        yield PressureLink([self.fuel], self.outlet, follower=True)

    def heat_lost(self) -> Term:
        return self.setting["heat_loss"] * self.fuel_power()

    def guesses(self) -> Iterable[Guess]:
        yield Guess(self._fuel_share, self.typical_share)
        yield Guess(self.outlet.pressure, self.inlet.pressure)
        yield Guess(self.outlet.temperature, self.inlet.temperature + _USUAL_WARMING, error=RIGHT_SIGN)
        yield Guess(self.outlet.temperature, _USUAL_OUTLET_TEMPERATURE, error=RIGHT_SIGN)

    def limits(self) -> Iterable[Limit]:
        def too_cold(by: float) -> str:
            return f"the flue gas would be {TEMPERATURE_DIFFERENCE.show(by)} colder than the air"

        yield Limit(self.outlet.temperature - self.inlet.temperature, LARGE_TEMPERATURE_DIFFERENCE, too_cold)
        yield from enough_oxygen(self.outlet)
