"""Counter-flow heat exchangers, evaporators and condensers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, lru_cache, partial
from typing import ClassVar, Self

from exergon import measures
from exergon.equations.algebra import Constant, Function, Kind, Term, Unknown, call
from exergon.equations.relations import Equation, Guess, Limit
from exergon.equations.tape import Solution
from exergon.flowsheet.component import Component, Port, PressureLink, Setting, quantity, register
from exergon.flowsheet.components.passage import PRESSURE_LOSSES, friction, temperature_cross
from exergon.flowsheet.media import Medium, RealMedium
from exergon.flowsheet.streams import Saturation, Stream
from exergon.measures import (
    FRACTION,
    MASS_FLOW,
    NOT_NEGATIVE,
    NUMBER,
    POSITIVE,
    POSITIVE_FRACTION,
    POWER,
    PRESSURE_DIFFERENCE,
    TEMPERATURE_DIFFERENCE,
)
from exergon.thermo.heat_transfer import Differences, Profile
from exergon.thermo.real_fluid import RealFluid

_STATES_REMEMBERED = 16
"""Enough to keep an exchanger's profiles while each of its ends is moved in turn for a derivative."""
_USUAL_PINCH = 5.0
_USUAL_RANGE = 10.0
"""K. By this a stream warms in a condenser, or cools in an evaporator, if nothing else is known."""
_TIE = 1e-9
"""K, by which one of two equal differences is preferred."""
_PINCH_SCALE = 1e3
"""K. So large that an end which is itself the pinch is not refused for rounding."""
_NARROW, _WIDE = 5.0, 40.0
"""K. A profile pulls on its pinch while its mean difference is between about these."""


def _pulled(excess: float, mean_excess: float) -> float:
    """A pinch's excess over its specification, times a positive factor that falls as the whole profile closes.

    The pinch may sit at an end that the unknowns do not move, and would then give a solver no direction.
    """
    width = max(mean_excess - min(excess, 0.0), 0.0)
    return excess * (width + _NARROW) / (width + _WIDE)


def _pressure_to_be_dense(fluid: RealFluid, temperature: float) -> float:
    """That of saturation, continued beyond the critical point roughly along the greatest heat capacities."""
    pressure = 0.9 * fluid.critical_pressure
    excess = temperature / fluid.saturated(pressure, 0.0).temperature - 1
    if excess > 0.3:
        raise ValueError("so hot a gas is never dense")
    return pressure * (1 + 8 * excess) if excess > 0 else fluid.saturation_pressure(temperature, 0.0)


def _room_for_pinch(margin: Term, end: str) -> Limit:
    def fault(by: float) -> str:
        return f"the temperature difference at its {end} end would be {TEMPERATURE_DIFFERENCE.show(by)} below its pinch"

    return Limit(margin, _PINCH_SCALE, fault)


@register("heat_exchanger")
class HeatExchanger(Component):
    """Passes heat from its ``hot`` side to its ``cold`` side in counter flow."""

    ports = (Port("in", "hot"), Port("out", "hot"), Port("in", "cold"), Port("out", "cold"))
    settings: ClassVar[Mapping[str, Setting]] = {
        "heat_transfer_coefficient": Setting(
            measures.HEAT_TRANSFER_COEFFICIENT, POSITIVE, doc="U, which turns ua into an area."
        ),
        "ua_exponent": Setting(NUMBER, FRACTION, 0.8, "Off design: each film coefficient goes with its flow to this."),
        "hot_resistance_share": Setting(NUMBER, FRACTION, 0.5, "Off design: the hot side's share of 1/UA at design."),
    }
    design_only = (
        *("pinch", "hot_end_difference", "cold_end_difference", "log_mean_difference", "effectiveness", "ua", "area"),
        *(f"{side}_{name}" for side in ("hot", "cold") for name in PRESSURE_LOSSES),
    )

    _built_ua: Term | None = None
    """Off design: what the design's UA becomes at the present flows."""

    @property
    def hot_in(self) -> Stream:
        return self.inlets("hot")[0]

    @property
    def hot_out(self) -> Stream:
        return self.outlets("hot")[0]

    @property
    def cold_in(self) -> Stream:
        return self.inlets("cold")[0]

    @property
    def cold_out(self) -> Stream:
        return self.outlets("cold")[0]

    @cached_property
    def _heat(self) -> Term:
        return Unknown(Kind.POWER, f"heat of {self.name}", 1e5)

    @property
    def _cold_end_state(self) -> Term:
        """The state in which the cold stream meets the heating surface."""
        return self.cold_in.state

    @cached_property
    def _cold_end_temperature(self) -> Term:
        return self.cold_in.temperature

    @cached_property
    def _ends(self) -> tuple[tuple[Term, ...], tuple[Term, ...]]:
        """What the hot and the cold side's temperature profiles are made from."""
        hot, cold = self.hot_in.medium, self.cold_in.medium
        of_hot = (
            *hot.profile_terms(self.hot_out.pressure, self.hot_out.state),
            *hot.profile_terms(self.hot_in.pressure, self.hot_in.state),
            *hot.constants,
        )
        of_cold = (
            *cold.profile_terms(self.cold_in.pressure, self._cold_end_state),
            *cold.profile_terms(self.cold_out.pressure, self.cold_out.state),
            *cold.constants,
        )
        return of_hot, of_cold

    @property
    def _profile_terms(self) -> tuple[Term, ...]:
        return (*self._ends[0], *self._ends[1])

    @cached_property
    def _profiles(self) -> Callable[..., tuple[Profile, Profile]]:
        """From the values of the profile terms."""
        hot, cold, count = self.hot_in.medium, self.cold_in.medium, len(self._ends[0])
        return lambda *values: (hot.profile(*values[:count]), cold.profile(*values[count:]))

    @cached_property
    def _differences(self) -> Callable[..., Differences]:
        return lru_cache(_STATES_REMEMBERED)(lambda *values: Differences(*self._profiles(*values)))

    def profiles(self, solution: Solution) -> tuple[Profile, Profile]:
        return self._profiles(*map(solution, self._profile_terms))

    @cached_property
    def _pinch(self) -> Term:
        def at_the_same_place(*values: float) -> Callable[..., float]:
            """That a minimum moves does not change it, to the first order."""
            place = self._differences(*values).pinch_place
            return lambda *moved: place.difference(*self._profiles(*moved))

        pinch = Function(lambda *values: self._differences(*values).pinch, nearby=at_the_same_place)
        along = pinch(*self._profile_terms)
        # The profile has a corner at a saturated end, which the stream's own temperature has not.
        ends = [self.hot_end_difference()] if self.hot_in.saturation or self.cold_out.saturation else []
        ends += [self.cold_end_difference()] if self.hot_out.saturation or self.cold_in.saturation else []
        return call(min, *ends, along + _TIE) if ends else along

    @cached_property
    def _middle_difference(self) -> Term:
        """Where half of the heat has passed. Each side is a term of its own, so that a slope moves only that side."""

        def middle(medium: Medium, terms: tuple[Term, ...]) -> Term:
            return call(lambda *values: medium.profile(*values).temperature(0.5), *terms)

        return middle(self.hot_in.medium, self._ends[0]) - middle(self.cold_in.medium, self._ends[1])

    @cached_property
    def _mean_difference(self) -> Term:
        return call(lambda *values: self._differences(*values).mean, *self._profile_terms)

    def _pinch_to_spare(self, mean_difference: Term) -> Term:
        """The K by which the pinch is wider than this mean difference needs."""

        def spare(mean: float, *values: float) -> float:
            differences = self._differences(*values)
            return differences.pinch - differences.pinch_for(mean)

        return call(spare, mean_difference, *self._profile_terms)

    @property
    def _known_ua(self) -> Term | None:
        """The UA of an exchanger of given size. The temperatures of a very large one no longer tell it."""
        area, coefficient = self.given.get("area"), self.setting.get("heat_transfer_coefficient")
        if area is not None and coefficient is not None:
            return area * coefficient
        return self.given.get("ua") if self._built_ua is None else self._built_ua

    @quantity(POWER, NOT_NEGATIVE)
    def heat(self) -> Term:
        """The heat passed."""
        return self._heat

    @quantity(TEMPERATURE_DIFFERENCE, NOT_NEGATIVE)
    def pinch(self) -> Term:
        """The smallest temperature difference anywhere along the exchanger."""
        return self._pinch

    @quantity(TEMPERATURE_DIFFERENCE, NOT_NEGATIVE)
    def hot_end_difference(self) -> Term:
        """Hot inlet less cold outlet temperature."""
        return self.hot_in.temperature - self.cold_out.temperature

    @quantity(TEMPERATURE_DIFFERENCE, NOT_NEGATIVE)
    def cold_end_difference(self) -> Term:
        """Hot outlet less cold inlet temperature."""
        return self.hot_out.temperature - self._cold_end_temperature

    @quantity(TEMPERATURE_DIFFERENCE, POSITIVE)
    def log_mean_difference(self) -> Term:
        """The heat over UA: the log mean of the two ends if both heat capacities are constant."""
        return self._mean_difference if self._known_ua is None else self._heat / self._known_ua

    @quantity(measures.CONDUCTANCE, POSITIVE)
    def ua(self) -> Term:
        """The integral, from end to end, of the heat over the local temperature difference."""
        return self._heat / self._mean_difference if self._known_ua is None else self._known_ua

    @quantity(measures.AREA, POSITIVE)
    def area(self) -> Term | None:
        """The heating surface. Needs heat_transfer_coefficient."""
        coefficient = self.setting.get("heat_transfer_coefficient")
        return None if coefficient is None else self.ua() / coefficient

    @quantity(NUMBER, POSITIVE_FRACTION)
    def effectiveness(self) -> Term:
        """The heat, over that which would bring one stream to the other's inlet temperature."""
        cooled, heated = self._most_per_kilogram(0.0)
        return self._heat / call(min, self.hot_in.mass_flow * cooled, self.cold_in.mass_flow * heated)

    def _most_per_kilogram(self, gap: Term | float) -> tuple[Term, Term]:
        """What the hot side gives up, and the cold side takes up, to come within ``gap`` of the other's inlet."""
        hot, cold = self.hot_in, self.cold_in
        cooled = hot.enthalpy - hot.medium.enthalpy_at(self.hot_out.pressure, cold.temperature + gap)
        heated = cold.medium.enthalpy_at(self.cold_out.pressure, hot.temperature - gap) - cold.enthalpy
        return cooled, heated

    @quantity(MASS_FLOW, NOT_NEGATIVE)
    def hot_mass_flow(self) -> Term:
        """The flow on the hot side."""
        return self.hot_in.mass_flow

    @quantity(MASS_FLOW, NOT_NEGATIVE)
    def cold_mass_flow(self) -> Term:
        """The flow on the cold side."""
        return self.cold_in.mass_flow

    @quantity(NUMBER, POSITIVE_FRACTION)
    def hot_pressure_ratio(self) -> Term:
        """Outlet over inlet pressure."""
        return self.hot_out.pressure / self.hot_in.pressure

    @quantity(NUMBER, POSITIVE_FRACTION)
    def cold_pressure_ratio(self) -> Term:
        """Outlet over inlet pressure."""
        return self.cold_out.pressure / self.cold_in.pressure

    @quantity(NUMBER, FRACTION)
    def hot_pressure_loss(self) -> Term:
        """The share of the inlet pressure that is lost."""
        return 1 - self.hot_pressure_ratio()

    @quantity(NUMBER, FRACTION)
    def cold_pressure_loss(self) -> Term:
        """The share of the inlet pressure that is lost."""
        return 1 - self.cold_pressure_ratio()

    @quantity(PRESSURE_DIFFERENCE, NOT_NEGATIVE)
    def hot_pressure_drop(self) -> Term:
        """Inlet less outlet pressure."""
        return self.hot_in.pressure - self.hot_out.pressure

    @quantity(PRESSURE_DIFFERENCE, NOT_NEGATIVE)
    def cold_pressure_drop(self) -> Term:
        """Inlet less outlet pressure."""
        return self.cold_in.pressure - self.cold_out.pressure

    def equations(self) -> Iterable[Equation]:
        given_up = self.hot_in.mass_flow * (self.hot_in.enthalpy - self.hot_out.enthalpy)
        taken_up = self.cold_in.mass_flow * (self.cold_out.enthalpy - self.cold_in.enthalpy)
        yield Equation("hot side's energy balance", self._heat, given_up)
        yield Equation("cold side's energy balance", self._heat, taken_up)

    def specification(self, name: str, value: Term) -> tuple[Term, Term] | None:
        if name == "ua":
            mean_difference = self._heat / value
        elif name == "area":
            mean_difference = self._heat / (value * self.setting["heat_transfer_coefficient"])
        elif name == "log_mean_difference":
            mean_difference = value
        elif name == "pinch":
            simpson_mean = (self.hot_end_difference() + 4 * self._middle_difference + self.cold_end_difference()) / 6
            return call(_pulled, self._pinch - value, simpson_mean - value), Constant(0.0)
        else:
            return None
        return self._pinch_to_spare(mean_difference), Constant(0.0)

    def pressure_links(self) -> Iterable[PressureLink]:
        for side in ("hot", "cold"):
            specified = any(f"{side}_{name}" in self.given for name in PRESSURE_LOSSES)
            yield PressureLink(self.inlets(side), self.outlets(side)[0], specified)

    def off_design(self, design: Self, at_design: Callable[[Term], Term]) -> Iterable[Equation]:
        share, resistances = self.setting["hot_resistance_share"], []
        for side, weight in (("hot", share), ("cold", 1 - share)):
            now, designed = ((each.inlets(side)[0], each.outlets(side)[0]) for each in (self, design))
            slowing = at_design(designed[0].mass_flow) / now[0].mass_flow
            resistances.append(weight * slowing ** self.setting["ua_exponent"])
            if any(design.given.get(f"{side}_{name}") is not None for name in PRESSURE_LOSSES):
                yield friction(now, designed, at_design)
        self._built_ua = at_design(design.ua()) / (resistances[0] + resistances[1])
        spare = self._pinch_to_spare(self._heat / self._built_ua)
        yield Equation("heat transfer", spare, 0.0, states="UA goes with the flows")

    def _changes_phase(self, side: str) -> bool:
        return bool(self.outlets(side)[0].saturation) or side in self.saturates

    def _phase_change_guesses(self) -> Iterable[Guess]:
        """A side that condenses or boils does so just beyond the other side's outlet temperature."""
        hot_in, hot_out = self.hot_in.temperature, self.hot_out.temperature
        cold_in, cold_out = self.cold_in.temperature, self.cold_out.temperature
        pinch = self.given.get("pinch")
        approach = Constant(_USUAL_PINCH) if pinch is None else pinch
        if self._changes_phase("hot"):
            condensing = self.hot_out.quantities["saturation_temperature"].term
            yield Guess(condensing, cold_out + approach, error=0)
            yield Guess(cold_out, condensing - approach, error=1 if pinch is None else 0)
            yield Guess(cold_out, cold_in + _USUAL_RANGE)
        elif isinstance(hot := self.hot_in.medium, RealMedium) and self.hot_in.can_boil and not self._recuperates:
            dense = call(partial(_pressure_to_be_dense, hot.fluid), 0.5 * (cold_in + cold_out) + approach)
            yield Guess(self.hot_in.pressure, dense, error=1.8)
        if self._changes_phase("cold"):
            boiling = self.cold_out.quantities["saturation_temperature"].term
            yield Guess(boiling, hot_out - approach, error=0)
            yield Guess(hot_out, boiling + approach, error=0)
            yield Guess(hot_out, hot_in - _USUAL_RANGE)

    @property
    def _recuperates(self) -> bool:
        """One fluid heats itself, most likely at one flow."""
        same = self.hot_in.medium is self.cold_in.medium
        return same and not self._changes_phase("hot") and not self._changes_phase("cold")

    def _recuperator_guesses(self) -> Iterable[Guess]:
        hot, cold = self.hot_in, self.cold_in
        given_up, taken_up = hot.enthalpy - self.hot_out.enthalpy, self.cold_out.enthalpy - cold.enthalpy
        yield Guess(given_up, taken_up, error=0)
        yield Guess(taken_up, given_up, error=0)
        pinch, share = self.given.get("pinch"), self.given.get("effectiveness")
        if share is None:
            share = Constant(0.5 if pinch is None else 1.0)
        yield Guess(given_up, share * call(min, *self._most_per_kilogram(0.0 if pinch is None else pinch)), error=0)

    def guesses(self) -> Iterable[Guess]:
        hot_in, hot_out = self.hot_in.temperature, self.hot_out.temperature
        cold_in, cold_out = self.cold_in.temperature, self.cold_out.temperature
        yield from self._phase_change_guesses()
        if self._recuperates:
            yield from self._recuperator_guesses()
        if (pinch := self.given.get("pinch")) is not None:
            yield Guess(hot_out, cold_in + pinch, error=1.2 if self._changes_phase("hot") else 0)
            yield Guess(cold_out, hot_in - pinch)
        yield Guess(hot_out, 0.5 * hot_in + 0.5 * cold_in)
        yield Guess(cold_out, 0.5 * hot_in + 0.5 * cold_in)
        yield Guess(hot_out, 0.9 * hot_in, error=2)
        yield Guess(cold_out, 1.1 * cold_in, error=2)
        yield Guess(self.hot_out.state, self.hot_in.state, error=3)
        yield Guess(self.cold_out.state, self.cold_in.state, error=3)

    def limits(self) -> Iterable[Limit]:
        def backwards(by: float) -> str:
            return (
                f"heat would flow backwards: {POWER.show(by)} from the cold side ({self.cold_in.name} to "
                f"{self.cold_out.name}) to the hot side"
            )

        yield Limit(self._heat, 1e6, backwards)
        for margin, where in (
            (
                self.hot_end_difference(),
                f"{self.cold_out.name} would leave hotter than {self.hot_in.name} enters",
            ),
            (self.cold_end_difference(), f"{self.hot_out.name} would leave colder than the cold side starts"),
            (self._pinch, "inside the exchanger the cold side would be hotter than the hot side"),
        ):
            yield temperature_cross(margin, f"{where},")
        if (pinch := self.given.get("pinch")) is not None:
            yield _room_for_pinch(self.hot_end_difference() - pinch, "hot")
            yield _room_for_pinch(self.cold_end_difference() - pinch, "cold")


@register("condenser")
class Condenser(HeatExchanger):
    """A heat exchanger whose hot side leaves as saturated liquid, unless its stream is given a subcooling."""

    saturates: ClassVar[Mapping[str, float]] = {"hot": 0.0}


@register("evaporator")
class Evaporator(HeatExchanger):
    """A heat exchanger whose cold side leaves as saturated vapour, unless its stream is given a superheat."""

    saturates: ClassVar[Mapping[str, float]] = {"cold": 1.0}


@register("drum_evaporator")
class DrumEvaporator(Evaporator):
    """An evaporator and its drum in one. The feed mixes into the drum, so the whole surface is at saturation."""

    @cached_property
    def _cold_end_state(self) -> Term:
        return self.cold_in.enthalpy_when(Saturation.specified_by("quality", Constant(0.0)))

    @cached_property
    def _cold_end_temperature(self) -> Term:
        return self.cold_in.quantities["saturation_temperature"].term
