"""Components that one stream passes through: valves, pipes, heaters and coolers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import ClassVar, Self

from exergon.equations.algebra import Term, call
from exergon.equations.relations import Equation, Guess, Limit
from exergon.flowsheet.component import Component, Port, PressureLink, quantity, register
from exergon.flowsheet.streams import EnergyStream, Stream
from exergon.measures import (
    FRACTION,
    MASS_FLOW,
    NOT_NEGATIVE,
    NUMBER,
    POSITIVE,
    POSITIVE_FRACTION,
    POWER,
    PRESSURE,
    PRESSURE_DIFFERENCE,
    TEMPERATURE,
    TEMPERATURE_DIFFERENCE,
)

PRESSURE_LOSSES = ("pressure_ratio", "pressure_loss", "pressure_drop")


def temperature_cross(margin: Term, where: str) -> Limit:
    def fault(by: float) -> str:
        return f"temperature cross: {where} by {TEMPERATURE_DIFFERENCE.show(by)}"

    return Limit(margin, 100.0, fault, steers=True)


def no_pressure_gain(inlet: Stream, outlet: Stream) -> Limit:
    def fault(by: float) -> str:
        return f"the pressure would rise by {by:.2%} from {inlet.name} to {outlet.name}, with no pump or compressor"

    return Limit(1 - outlet.pressure / inlet.pressure, 1.0, fault)


def volume_flow(stream: Stream) -> Term:
    """For a law. A saturated stream's is that on the line, where a trial state just inside would be many times it."""
    state = stream.enthalpy_when(stream.saturation) if stream.saturation and stream.can_boil else stream.state
    return stream.mass_flow * stream.medium.volume(stream.pressure, state)


def friction(now: tuple[Stream, Stream], design: tuple[Stream, Stream], at_design: Callable[[Term], Term]) -> Equation:
    """Between an inlet and an outlet: the pressure drop of turbulent flow, which goes with mass flow² / density."""

    def head(inlet: Stream) -> Term:
        return inlet.mass_flow * volume_flow(inlet)

    resistance = at_design((design[0].pressure - design[1].pressure) / head(design[0]))
    drop, states = now[0].pressure - now[1].pressure, "a pressure drop goes with mass flow² / density"
    return Equation(f"friction after {now[0].name}", drop, resistance * head(now[0]), states=states)


class Passage(Component):
    """A base for components with one inlet and one outlet."""

    ports: ClassVar[tuple[Port, ...]] = (Port("in"), Port("out"))

    @property
    def inlet(self) -> Stream:
        return self.inlets()[0]

    @property
    def outlet(self) -> Stream:
        return self.outlets()[0]

    @property
    def enthalpy_gain(self) -> Term:
        """The W that the stream takes up."""
        return self.inlet.mass_flow * (self.outlet.enthalpy - self.inlet.enthalpy)

    @quantity(MASS_FLOW, NOT_NEGATIVE)
    def mass_flow(self) -> Term:
        """The flow through the component."""
        return self.inlet.mass_flow

    @quantity(TEMPERATURE, POSITIVE)
    def inlet_temperature(self) -> Term:
        """The temperature of the stream that enters."""
        return self.inlet.temperature

    @quantity(TEMPERATURE, POSITIVE)
    def outlet_temperature(self) -> Term:
        """The temperature of the stream that leaves."""
        return self.outlet.temperature

    @quantity(PRESSURE, POSITIVE)
    def outlet_pressure(self) -> Term:
        """The pressure of the stream that leaves."""
        return self.outlet.pressure

    def guesses(self) -> Iterable[Guess]:
        yield Guess(self.outlet.pressure, self.inlet.pressure, error=3)
        yield Guess(self.outlet.state, self.inlet.state, error=3)


class Resistance(Passage):
    """A passage in which the pressure can only fall. It loses none unless the specifications say so."""

    design_only: ClassVar[tuple[str, ...]] = PRESSURE_LOSSES

    @quantity(NUMBER, POSITIVE_FRACTION)
    def pressure_ratio(self) -> Term:
        """Outlet over inlet pressure."""
        return self.outlet.pressure / self.inlet.pressure

    @quantity(NUMBER, FRACTION)
    def pressure_loss(self) -> Term:
        """The share of the inlet pressure that is lost."""
        return 1 - self.outlet.pressure / self.inlet.pressure

    @quantity(PRESSURE_DIFFERENCE, NOT_NEGATIVE)
    def pressure_drop(self) -> Term:
        """Inlet less outlet pressure."""
        return self.inlet.pressure - self.outlet.pressure

    def pressure_links(self) -> Iterable[PressureLink]:
        yield PressureLink([self.inlet], self.outlet, any(name in self.given for name in PRESSURE_LOSSES))

    def off_design(self, design: Self, at_design: Callable[[Term], Term]) -> Iterable[Equation]:
        if any(design.given.get(name) is not None for name in self.design_only):
            yield friction((self.inlet, self.outlet), (design.inlet, design.outlet), at_design)


@register("valve")
class Valve(Resistance):
    """Throttles at constant enthalpy."""

    design_only = ()

    def equations(self) -> Iterable[Equation]:
        yield Equation("energy balance", self.outlet.enthalpy, self.inlet.enthalpy)

    def pressure_links(self) -> Iterable[PressureLink]:
        yield PressureLink([self.inlet], self.outlet, specified=True)

    def guesses(self) -> Iterable[Guess]:
        yield Guess(self.outlet.pressure, 0.4 * self.inlet.pressure, error=2)
        yield from super().guesses()


@register("pipe")
class Pipe(Resistance):
    """Loses pressure, and heat to the surroundings. It loses neither unless the specifications say so."""

    @quantity(POWER)
    def heat_loss(self) -> Term:
        """Heat lost to the surroundings."""
        return -self.enthalpy_gain

    @quantity(TEMPERATURE_DIFFERENCE)
    def temperature_drop(self) -> Term:
        """Inlet less outlet temperature."""
        return self.inlet.temperature - self.outlet.temperature

    def equations(self) -> Iterable[Equation]:
        if not {"heat_loss", "temperature_drop"} & self.given.keys():
            unless = "give it a heat_loss or temperature_drop, or heat_loss: free"
            yield Equation("no heat loss", self.outlet.enthalpy, self.inlet.enthalpy, unless)

    def heat_lost(self) -> Term:
        return self.heat_loss()

    def guesses(self) -> Iterable[Guess]:
        yield Guess(self.outlet.state, self.inlet.state, error=0)
        yield from super().guesses()


def _mean_temperature(enthalpy_change: float, entropy_change: float, inlet_temperature: float) -> float:
    return enthalpy_change / entropy_change if abs(entropy_change) > 1e-4 else inlet_temperature


class _OneSided(Resistance):
    """Exchanges heat with something outside the model."""

    sign: ClassVar[float]

    @property
    def heat_stream(self) -> EnergyStream:
        return (self.energy_in() + self.energy_out())[0]

    @quantity(POWER, NOT_NEGATIVE)
    def heat(self) -> Term:
        """The heat passed."""
        return self.heat_stream.rate

    def equations(self) -> Iterable[Equation]:
        yield Equation("energy balance", self.sign * self.heat(), self.enthalpy_gain)

    def heat_temperature(self) -> Term:
        """The stream's thermodynamic mean temperature, Δh/Δs, with the entropy of friction left out."""
        inlet, outlet = self.inlet, self.outlet
        entropy_change = inlet.medium.entropy(inlet.pressure, outlet.state) - inlet.entropy
        return call(_mean_temperature, outlet.enthalpy - inlet.enthalpy, entropy_change, inlet.temperature)

    def guesses(self) -> Iterable[Guess]:
        yield Guess(self.outlet.temperature, self.inlet.temperature + self.sign * 20.0, error=2)
        yield from super().guesses()

    def limits(self) -> Iterable[Limit]:
        if (outside := self.heat_stream.temperature) is not None:
            where = f"{self.outlet.name} is {'hotter than the source' if self.sign > 0 else 'colder than the sink'}"
            yield temperature_cross(self.sign * (outside - self.outlet.temperature), f"{where} of the heat")


@register("heater")
class Heater(_OneSided):
    """Heats a stream from a source outside the model."""

    ports = (*Passage.ports, Port("in", "heat", "heat"))
    sign = 1.0


@register("cooler")
class Cooler(_OneSided):
    """Gives a stream's heat to a consumer or to the surroundings."""

    ports = (*Passage.ports, Port("out", "heat", "heat"))
    sign = -1.0
