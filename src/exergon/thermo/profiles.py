"""A fluid's temperature along one side of a heat exchanger, between two known ends."""

from __future__ import annotations

import math
from collections.abc import Callable

from exergon.thermo.fluid import BUBBLE, DEW, RealFluid
from exergon.thermo.gas import Fractions, GasMixture
from exergon.thermo.heat_transfer import Profile

_AT_AN_END = 1e-9
"""Of the heat. A change of phase that is closer to an end is that end itself, rounded."""
_CROSSING_STEPS = 3
"""A saturated enthalpy is all but linear over an exchanger's pressure drop, so few steps are needed."""


def of_gas(gas: GasMixture, cold_temperature: float, hot_temperature: float, fractions: Fractions) -> Profile:
    """From the temperatures of its ends, in K."""
    cold_enthalpy = gas.enthalpy(cold_temperature, fractions)
    hot_enthalpy = gas.enthalpy(hot_temperature, fractions)

    def temperature(share: float) -> float:
        straight = (1 - share) * cold_temperature + share * hot_temperature
        if not 0 < share < 1:
            return straight
        enthalpy = cold_enthalpy + share * (hot_enthalpy - cold_enthalpy)
        return gas.temperature(enthalpy, fractions, straight)

    return Profile(temperature)


def of_real_fluid(
    fluid: RealFluid, cold_pressure: float, cold_enthalpy: float, hot_pressure: float, hot_enthalpy: float
) -> Profile:
    """From the states of its ends, in Pa and J/kg. The pressure is taken to change in step with the heat."""

    def pressure(share: float) -> float:
        if hot_pressure == cold_pressure:  # Not rounded, so that the fluid finds the saturated states that it keeps.
            return hot_pressure
        return (1 - share) * cold_pressure + share * hot_pressure

    def temperature(share: float) -> float:
        enthalpy = (1 - share) * cold_enthalpy + share * hot_enthalpy
        return fluid.at_enthalpy(pressure(share), enthalpy).temperature

    def where_saturated(quality: float) -> float:
        return _crossing(lambda share: fluid.saturated(pressure(share), quality).enthalpy, cold_enthalpy, hot_enthalpy)

    if not (fluid.boils_at(cold_pressure) and fluid.boils_at(hot_pressure)):
        return Profile(temperature)
    changes_of_phase = where_saturated(BUBBLE), where_saturated(DEW)
    return Profile(temperature, [share for share in changes_of_phase if _AT_AN_END < share < 1 - _AT_AN_END])


def _crossing(boundary: Callable[[float], float], start: float, end: float) -> float:
    """The share of the way from ``start`` to ``end`` at which a slowly moving ``boundary`` is met; or NaN.

    By regula falsi on the gap between the two.
    """
    low, gap_at_low = 0.0, start - boundary(0.0)
    high, gap_at_high = 1.0, end - boundary(1.0)
    share = math.nan
    for _ in range(_CROSSING_STEPS):
        if gap_at_low * gap_at_high >= 0:
            break
        share = low + (high - low) * gap_at_low / (gap_at_low - gap_at_high)
        gap = start + share * (end - start) - boundary(share)
        if gap * gap_at_low > 0:
            low, gap_at_low = share, gap
        else:
            high, gap_at_high = share, gap
    return share
