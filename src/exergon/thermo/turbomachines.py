"""Rules for compressors, pumps and turbines."""

from __future__ import annotations

import math

from exergon.thermo.fluid import RealFluid

PARABOLA_ENDS = 0.5
"""The share of the design's efficiency below which the characteristic levels off."""
_LEAST_SHARE = 0.2
"""What it levels off at. A machine with no efficiency would need infinite power."""
_HIGHEST_BOILING = 0.9
"""Of the critical pressure. Above that pressure, liquid and vapour are told apart by their enthalpies at this one."""


def efficiency_share(loss: float) -> float:
    """The efficiency over the design's: 1 − loss, which far from the design point levels off with no corner."""
    beyond_the_parabola = loss - (1 - PARABOLA_ENDS)
    if beyond_the_parabola <= 0:
        return 1 - loss
    room = PARABOLA_ENDS - _LEAST_SHARE
    return _LEAST_SHARE + room * math.exp(-beyond_the_parabola / room)


def vapour_share(fluid: RealFluid, pressure: float, enthalpy: float) -> float:
    """As a machine meets it, from Pa and J/kg: 0 for a liquid, up to 1 for a gas.

    It is NaN for a supercritical fluid that is neither clearly.
    """
    if not fluid.critical_pressure:
        return 0.0
    if pressure < fluid.critical_pressure:
        return min(max(fluid.quality(pressure, enthalpy), 0.0), 1.0)
    quality = fluid.quality(_HIGHEST_BOILING * fluid.critical_pressure, enthalpy)
    if quality < 0:
        return 0.0
    return 1.0 if quality > 1 else math.nan
