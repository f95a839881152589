"""A grate furnace with water walls, for waste, biomass and coal."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import ClassVar

from exergon.equations.algebra import Constant, Kind, Term, Unknown, call, total
from exergon.equations.relations import Equation, Guess, Limit
from exergon.errors import InputError
from exergon.flowsheet.component import Component, Port, PressureLink, Setting, quantity, register
from exergon.flowsheet.components.combustion import enough_oxygen
from exergon.flowsheet.components.passage import temperature_cross
from exergon.flowsheet.media import GasMedium
from exergon.flowsheet.solids import SolidMedium
from exergon.flowsheet.streams import Stream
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
        Port("in", "power", "power", optional=True),
    )
    settings: ClassVar[Mapping[str, Setting]] = {
        "heat_loss": Setting(NUMBER, FRACTION, 0.0, "The share of the fuel's lower heating value that is lost."),
        "chamber_share": Setting(NUMBER, FRACTION, 0.4, "The share of the walls' heat taken before burn-out ends."),
    }
    blends = burns = True
    saturates: ClassVar[Mapping[str, float]] = {"water": 1.0}
    essential = ("excess_air", "outlet_temperature")

    @property
    def _fuel(self) -> Stream:
        return self.inlets("fuel")[0]

    @property
    def _gas(self) -> Stream:
        return self.outlets("gas")[0]

    @property
    def _water(self) -> tuple[Stream, Stream]:
        return self.inlets("water")[0], self.outlets("water")[0]

    @cached_property
    def _ratios(self) -> dict[Stream, Term]:
        """The kg of each stream for one of fuel; the ash's is negative. States then do not depend on the size."""
        gases = {
            **dict.fromkeys(self.inlets("air"), 5.0 / len(self.inlets("air"))),
            **dict.fromkeys(self.inlets("recirculation"), 1.0),
        }
        ratios: dict[Stream, Term] = {self._fuel: Constant(1.0)}
        ratios |= {
            gas: Unknown(Kind.SHARE, f"{gas.name} per kg of fuel in {self.name}", each) for gas, each in gases.items()
        }
        fuel = self._fuel.medium
        for ash in self.outlets("ash"):
            if not (isinstance(fuel, SolidMedium) and isinstance(ash.medium, SolidMedium)):
                raise InputError("the fuel and its ash each need a fluid with an analysis", ("streams", ash.name))
            ratios[ash] = -fuel.analysis["ash"] / ash.medium.analysis["ash"]
        return ratios

    def _per_gas(self, amounts: Sequence[Term]) -> Term:
        """From an amount per kg of each stream to their sum per kg of flue gas."""
        ratios = list(self._ratios.values())
        return total([ratio * amount for ratio, amount in zip(ratios, amounts, strict=True)]) / total(ratios)

    @cached_property
    def _released(self) -> Term:
        """The flue gas's enthalpy before the walls take any."""
        lost = self.setting["heat_loss"] * self._fuel.medium.heating_value()
        return self._per_gas(
            [s.reacting_enthalpy - lost if s is self._fuel else s.reacting_enthalpy for s in self._ratios]
        )

    def _temperature_at(self, enthalpy: Term) -> Term:
        medium = self._gas.medium
        assert isinstance(medium, GasMedium)
        return call(lambda h, *fractions: medium.gas.temperature(h, fractions, 1200.0), enthalpy, *medium.constants)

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
        feed, steam = self._water
        return feed.mass_flow * (steam.enthalpy - feed.enthalpy)

    @quantity(NUMBER, NOT_NEGATIVE)
    def excess_air(self) -> Term:
        """The oxygen in the fresh air over that which the fuel needs, less one."""
        supplied = [self._ratios[air] * air.medium.burnt().get("O2", 0.0) for air in self.inlets("air")]
        return -total(supplied) / self._fuel.medium.burnt().get("O2", -1e-9) - 1

    @quantity(NUMBER, FRACTION)
    def primary_air_share(self) -> Term | None:
        """The share of the fresh air that the first of several air streams brings: the under-fire air."""
        airs = [self._ratios[air] for air in self.inlets("air")]
        return airs[0] / total(airs) if len(airs) > 1 else None

    @quantity(NUMBER, FRACTION)
    def recirculation(self) -> Term | None:
        """The share of the flue gas that comes back. Needs a stream to that port."""
        back = self.inlets("recirculation")
        return self._ratios[back[0]] / total(list(self._ratios.values())) if back else None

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
        return self._temperature_at(
            self._released - self.setting["chamber_share"] * (self._released - self._gas.enthalpy)
        )

    @quantity(PRESSURE_DIFFERENCE, NOT_NEGATIVE)
    def water_pressure_drop(self) -> Term:
        """Inlet less outlet pressure."""
        return self._water[0].pressure - self._water[1].pressure

    def equations(self) -> Iterable[Equation]:
        fuel, gas = self._fuel, self._gas
        if not isinstance(gas.medium, GasMedium):
            raise InputError("a furnace needs air that is given by its composition", ("components", self.name))
        for stream, ratio in self._ratios.items():
            if stream is not fuel:
                yield Equation(
                    "mass balance", stream.mass_flow, fuel.mass_flow * (-ratio if stream in self.outlets() else ratio)
                )
        for name, fraction in gas.medium.composition.items():
            formed = [stream.medium.burnt().get(name, Constant(0.0)) for stream in self._ratios]
            yield Equation(f"{name} balance", fraction, self._per_gas(formed))
        yield Equation("energy balance", self.heat(), gas.mass_flow * (self._released - gas.enthalpy))

    def pressure_links(self) -> Iterable[PressureLink]:
        first, *others = (stream for stream in self._ratios if stream in self.inlets() and stream is not self._fuel)
        yield PressureLink([first], self._gas)
        yield from (PressureLink([stream], self._gas, follower=True) for stream in others)
        yield from (PressureLink([self._gas], ash) for ash in self.outlets("ash"))
        yield PressureLink([self._fuel], self._gas, follower=True, checked=False)
        yield PressureLink([self._water[0]], self._water[1], "water_pressure_drop" in self.given)

    def heat_lost(self) -> Term:
        return self.setting["heat_loss"] * self.fuel_power() + total([stream.rate for stream in self.energy_in()])

    def guesses(self) -> Iterable[Guess]:
        yield from (Guess(ratio, ratio.typical) for ratio in self._ratios.values() if isinstance(ratio, Unknown))
        yield Guess(self._gas.temperature, 900.0, error=2)
        usual = {"N2": 0.69, "O2": 0.05, "CO2": 0.16, "H2O": 0.1}
        for name, fraction in (self._gas.medium.composition or {}).items():
            yield Guess(fraction, usual.get(name, 1e-4))

    def limits(self) -> Iterable[Limit]:
        def too_little(by: float) -> str:
            return f"the fuel cannot make the flue gas so hot: the walls would have to give it {POWER.show(by)}"

        fuel = self._fuel.medium
        if isinstance(fuel, SolidMedium) and not self.outlets("ash"):
            yield Limit(
                -fuel.analysis["ash"], 1.0, lambda _: f"the fuel has ash, so a stream must leave {self.name}.ash"
            )
        yield from enough_oxygen(self._gas)
        yield Limit(self.heat(), 1e6, too_little)
        yield temperature_cross(
            self._gas.temperature - self._water[1].temperature, "the steam is hotter than the flue gas"
        )
