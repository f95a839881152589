"""Rules of thumb that give a heat exchanger its starting values. They steer a solve, and move no result."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

from exergon.equations.algebra import Constant, Term, call, on_arrays
from exergon.equations.relations import Guess
from exergon.flowsheet.components.sides import Side, most_per_kilogram
from exergon.flowsheet.media import RealMedium
from exergon.flowsheet.scales import CLOSE, LAST_RESORT, RIGHT_SIGN, TYPICAL
from exergon.rows import Number, any_row, are_many, choose, least
from exergon.thermo.fluid import BUBBLE, RealFluid

_USUAL_PINCH = 5.0
"""K"""
_USUAL_RANGE = 10.0
"""K. By this a stream warms in a condenser, or cools in an evaporator, if nothing else is known."""
_USUAL_SUPERHEAT = 0.12
"""Its share of the heat that a refrigerant gives up in a condenser. Steam comes in wet more often than not."""
_USUAL_EFFECTIVENESS = 0.5
_SOMEWHAT_COLDER, _SOMEWHAT_WARMER = 0.9, 1.1
"""An outlet's temperature over its inlet's, where nothing is known of the other side."""

# Two errors between the usual ones, which put a guess after all the typical ones and before the rough ones.
_LESS_THAN_TYPICAL = 1.2
_BETTER_THAN_RIGHT_SIGN = 1.8

_NEARLY_CRITICAL = 0.9
"""The share of the critical pressure from which the saturation line is continued."""
_STEEPNESS = 8
"""Roughly d ln p / d ln T, along the saturation line and the greatest heat capacities that follow it."""
_NEVER_DENSE = 0.3
"""A gas is never dense if it is hotter than at the nearly critical point by more than this share."""


@dataclass(frozen=True)
class RulesOfThumb:
    """For one exchanger. ``pinch`` and ``effectiveness`` are those that the file gives."""

    hot: Side
    cold: Side
    condenses: bool
    boils: bool
    pinch: Term | None
    effectiveness: Term | None

    def guesses(self) -> Iterable[Guess]:
        """Of two guesses with the same error, the earlier is used."""
        if self.condenses:
            yield from self._condenser()
        elif not self._recuperates:
            yield from self._gas_cooler()
        if self.boils:
            yield from self._evaporator()
        if self._recuperates:
            yield from self._recuperator()
        if self.pinch is not None:
            yield from self._pinch_at_an_end(self.pinch)
        yield from self._any_exchanger()

    @property
    def _recuperates(self) -> bool:
        """One fluid heats itself, most likely at one flow."""
        same_fluid = self.hot.inlet.medium is self.cold.inlet.medium
        return same_fluid and not self.condenses and not self.boils

    @property
    def _approach(self) -> Term:
        return Constant(_USUAL_PINCH) if self.pinch is None else self.pinch

    def _condenser(self) -> Iterable[Guess]:
        """The hot side condenses just above the cold side's temperature at the dew point."""
        condensing = self.hot.outlet.quantities["saturation_temperature"].term
        cold_in, cold_out = self.cold.inlet.temperature, self.cold.outlet.temperature
        if self.hot.inlet.medium.name != "Water" and not self.hot.inlet.saturation:
            at_dew_point = cold_out - _USUAL_SUPERHEAT * (cold_out - cold_in)
            yield Guess(condensing, at_dew_point + self._approach, error=CLOSE)
        yield Guess(condensing, cold_out + self._approach, error=CLOSE)
        yield Guess(cold_out, condensing - self._approach, error=TYPICAL if self.pinch is None else CLOSE)
        yield Guess(cold_out, cold_in + _USUAL_RANGE)

    def _gas_cooler(self) -> Iterable[Guess]:
        """A hot side that could condense is at a pressure at which it turns dense halfway along."""
        inlet = self.hot.inlet
        if isinstance(inlet.medium, RealMedium) and inlet.can_boil:
            halfway = 0.5 * (self.cold.inlet.temperature + self.cold.outlet.temperature) + self._approach
            dense = on_arrays(partial(_pressure_to_be_dense, inlet.medium.fluid))(halfway)
            yield Guess(inlet.pressure, dense, error=_BETTER_THAN_RIGHT_SIGN)

    def _evaporator(self) -> Iterable[Guess]:
        """The cold side boils just below the hot side's outlet temperature."""
        boiling = self.cold.outlet.quantities["saturation_temperature"].term
        hot_in, hot_out = self.hot.inlet.temperature, self.hot.outlet.temperature
        yield Guess(boiling, hot_out - self._approach, error=CLOSE)
        yield Guess(hot_out, boiling + self._approach, error=CLOSE)
        yield Guess(hot_out, hot_in - _USUAL_RANGE)

    def _recuperator(self) -> Iterable[Guess]:
        """Each kg of one side takes up what a kg of the other gives up."""
        given_up, taken_up = self.hot.enthalpy_drop, self.cold.enthalpy_rise
        yield Guess(given_up, taken_up, error=CLOSE)
        yield Guess(taken_up, given_up, error=CLOSE)

        gap = 0.0 if self.pinch is None else self.pinch
        most = call(min, *most_per_kilogram(self.hot, self.cold, gap))
        share = self.effectiveness
        if share is None:
            share = Constant(_USUAL_EFFECTIVENESS if self.pinch is None else 1.0)
        yield Guess(given_up, share * most, error=CLOSE)

    def _pinch_at_an_end(self, pinch: Term) -> Iterable[Guess]:
        """It is most often at the cold end, but in a condenser at the dew point."""
        hot, cold = self.hot, self.cold
        error = _LESS_THAN_TYPICAL if self.condenses else CLOSE
        yield Guess(hot.outlet.temperature, cold.inlet.temperature + pinch, error=error)
        yield Guess(cold.outlet.temperature, hot.inlet.temperature - pinch)

    def _any_exchanger(self) -> Iterable[Guess]:
        hot, cold = self.hot, self.cold
        between_the_inlets = 0.5 * hot.inlet.temperature + 0.5 * cold.inlet.temperature
        yield Guess(hot.outlet.temperature, between_the_inlets)
        yield Guess(cold.outlet.temperature, between_the_inlets)
        yield Guess(hot.outlet.temperature, _SOMEWHAT_COLDER * hot.inlet.temperature, error=RIGHT_SIGN)
        yield Guess(cold.outlet.temperature, _SOMEWHAT_WARMER * cold.inlet.temperature, error=RIGHT_SIGN)
        yield Guess(hot.outlet.state, hot.inlet.state, error=LAST_RESORT)
        yield Guess(cold.outlet.state, cold.inlet.state, error=LAST_RESORT)


def _pressure_to_be_dense(fluid: RealFluid, temperature: Number) -> Number:
    """Pa, from K: that of saturation, continued beyond the critical point."""
    nearly_critical = _NEARLY_CRITICAL * fluid.critical_pressure
    last_saturated = fluid.saturated(nearly_critical, BUBBLE).temperature
    excess = temperature / last_saturated - 1
    if not are_many(excess) and excess > _NEVER_DENSE:
        raise ValueError("so hot a gas is never dense")
    continued = choose(excess > _NEVER_DENSE, math.nan, nearly_critical * (1 + _STEEPNESS * excess))
    if not any_row(excess <= 0):
        return continued
    return choose(excess > 0, continued, fluid.saturation_pressure(least(temperature, last_saturated), BUBBLE))
