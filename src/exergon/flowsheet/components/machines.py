"""Adiabatic machines: compressors, fans, pumps and turbines."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import ClassVar, Self

from exergon.flowsheet.algebra import Term, call, total
from exergon.flowsheet.component import Equation, Guess, Limit, Port, Setting, quantity, register
from exergon.flowsheet.components.passage import Passage, no_pressure_gain
from exergon.flowsheet.tape import Solution
from exergon.measures import (
    NOT_NEGATIVE,
    NUMBER,
    POSITIVE_FRACTION,
    POWER,
    PRESSURE_DIFFERENCE,
    SPECIFIC_ENERGY,
    VOLUME_FLOW,
    Range,
)


class _Machine(Passage):
    essential = design_only = ("isentropic_efficiency",)
    settings: ClassVar[Mapping[str, Setting]] = {
        "efficiency_falloff": Setting(NUMBER, NOT_NEGATIVE, 1.0, "Off design: scales the loss of efficiency.")
    }

    @property
    def ideal_change(self) -> Term:
        return self.inlet.isentropic_enthalpy(self.outlet.pressure) - self.inlet.enthalpy

    @property
    def change(self) -> Term:
        return self.outlet.enthalpy - self.inlet.enthalpy

    @quantity(POWER, NOT_NEGATIVE)
    def power(self) -> Term:
        """Shaft power."""
        return (self.energy_in() + self.energy_out())[0].rate

    def _efficiency_share(self, design: Self, at_design: Callable[[Term], Term], *ratios: Term) -> Term:
        """A parabola about the design point in the blade speed ratio, at constant speed, and in any other ratios."""
        speed = (at_design(design.ideal_change) / self.ideal_change) ** 0.5
        return 1 - self.setting["efficiency_falloff"] * total([(each - 1) * (each - 1) for each in (speed, *ratios)])

    def limits(self) -> Iterable[Limit]:
        def fault(by: float) -> str:
            excess = SPECIFIC_ENERGY.show(by)
            return f"negative exergy destruction: {self.outlet.name} would leave with {excess} less than is reversible"

        yield Limit(self.change - self.ideal_change, 1e6, fault)


@register("compressor", "fan")
class Compressor(_Machine):
    """Raises the pressure of a gas."""

    ports = (*Passage.ports, Port("in", "power", "power"))

    @quantity(NUMBER, POSITIVE_FRACTION)
    def isentropic_efficiency(self) -> Term:
        """Reversible over actual work."""
        return self.ideal_change / self.change

    @quantity(NUMBER, Range(1.0))
    def pressure_ratio(self) -> Term:
        """Outlet over inlet pressure."""
        return self.outlet.pressure / self.inlet.pressure

    @quantity(VOLUME_FLOW, NOT_NEGATIVE)
    def volume_flow(self) -> Term:
        """The mean of those at the inlet and the outlet."""
        return 0.5 * total([end.quantities["volume_flow"].term for end in (self.inlet, self.outlet)])

    @quantity(PRESSURE_DIFFERENCE, NOT_NEGATIVE)
    def pressure_rise(self) -> Term:
        """Outlet less inlet pressure."""
        return self.outlet.pressure - self.inlet.pressure

    def equations(self) -> Iterable[Equation]:
        yield Equation("energy balance", self.power(), self.enthalpy_gain)

    def off_design(self, design: Self, at_design: Callable[[Term], Term]) -> Iterable[Equation]:
        now, designed = (each.inlet.quantities["volume_flow"].term for each in (self, design))
        share = self._efficiency_share(design, at_design, now / at_design(designed))
        efficiency = at_design(design.isentropic_efficiency()) * share
        yield Equation("efficiency characteristic", self.ideal_change, efficiency * self.change)

    def guesses(self) -> Iterable[Guess]:
        yield Guess(self.outlet.pressure, 3 * self.inlet.pressure, error=2)
        yield Guess(self.change, 1.2 * self.ideal_change, error=0)
        yield from super().guesses()

    def limits(self) -> Iterable[Limit]:
        def fault(by: float) -> str:
            return f"the pressure would fall by {by:.2%} from {self.inlet.name} to {self.outlet.name}, and it must rise"

        yield Limit(self.pressure_ratio() - 1, 1.0, fault)
        yield from super().limits()

    def warnings(self, solution: Solution) -> Iterable[str]:
        if self.inlet.can_boil and solution.or_nan(self.inlet.quantities["quality"].term) < 0.95:
            yield f"{self.name} takes in liquid with stream {self.inlet.name}."


@register("pump")
class Pump(Compressor):
    """Raises the pressure of a liquid."""

    def warnings(self, solution: Solution) -> Iterable[str]:
        if self.inlet.can_boil and solution.or_nan(self.inlet.quantities["quality"].term) > 1e-4:
            yield f"{self.name} takes in vapour with stream {self.inlet.name}."


@register("turbine", "gas_turbine", "steam_turbine")
class Turbine(_Machine):
    """Expands a gas or vapour. For a bleed, put a splitter between two turbines."""

    ports = (*Passage.ports, Port("out", "power", "power"))
    design_only = ("isentropic_efficiency", "dry_efficiency")  # type: ignore[assignment]
    settings: ClassVar[Mapping[str, Setting]] = {
        **_Machine.settings,
        "wetness_penalty": Setting(NUMBER, Range(0.0, 3.0), 1.0, "Baumann's factor, which goes with dry_efficiency."),
    }

    @quantity(NUMBER, POSITIVE_FRACTION)
    def isentropic_efficiency(self) -> Term:
        """Actual over reversible work."""
        return self.change / self.ideal_change

    @quantity(NUMBER, Range(1.0))
    def expansion_ratio(self) -> Term:
        """Inlet over outlet pressure."""
        return self.inlet.pressure / self.outlet.pressure

    @quantity(NUMBER, POSITIVE_FRACTION)
    def dry_efficiency(self) -> Term | None:
        """The isentropic efficiency with no droplets. Baumann's rule takes off wetness_penalty × the mean wetness."""
        if not self.inlet.can_boil:
            return None
        wetness = [call(self.inlet.medium.wetness, end.pressure, end.enthalpy) for end in (self.inlet, self.outlet)]  # type: ignore[attr-defined]
        return self.change / (self.ideal_change * (1 - 0.5 * self.setting["wetness_penalty"] * total(wetness)))

    def equations(self) -> Iterable[Equation]:
        yield Equation("energy balance", -self.power(), self.enthalpy_gain)

    def _swallowing(self) -> Term:
        """Stodola's cone law keeps this constant: m · √(v / (p · (1 − (p_out / p)²)))."""
        inlet, back = self.inlet, self.outlet.pressure / self.inlet.pressure
        volume = inlet.medium.volume(inlet.pressure, inlet.state)
        return inlet.mass_flow * (volume / (inlet.pressure * (1 - back * back))) ** 0.5

    def off_design(self, design: Self, at_design: Callable[[Term], Term]) -> Iterable[Equation]:
        efficiency = at_design(design.isentropic_efficiency()) * self._efficiency_share(design, at_design)
        yield Equation("efficiency characteristic", self.change, efficiency * self.ideal_change)
        yield Equation("cone law", self._swallowing(), at_design(design._swallowing()))

    def guesses(self) -> Iterable[Guess]:
        yield Guess(3 * self.outlet.pressure, self.inlet.pressure, error=2)
        yield Guess(self.change, 0.85 * self.ideal_change, error=0)
        yield Guess(self.inlet.temperature, 1.3 * self.outlet.temperature, error=2)
        yield from super().guesses()

    def limits(self) -> Iterable[Limit]:
        yield no_pressure_gain(self.inlet, self.outlet)
        yield from super().limits()
