"""Rules for compressors, pumps and turbines."""

from __future__ import annotations

import math

from exergon.rows import Number, choose, exp, least, most
from exergon.thermo.fluid import RealFluid

PARABOLA_ENDS = 0.5
"""The share of the design's efficiency below which the characteristic levels off."""
_LEAST_SHARE = 0.2
"""What it levels off at. A machine with no efficiency would need infinite power."""
_HIGHEST_BOILING = 0.9
"""Of the critical pressure. Above that pressure, liquid and vapour are told apart by their enthalpies at this one."""


def efficiency_share(loss: Number) -> Number:
    """The efficiency over the design's: 1 − loss, which far from the design point levels off with no corner."""
    beyond_the_parabola = most(loss - (1 - PARABOLA_ENDS), 0.0)
    room = PARABOLA_ENDS - _LEAST_SHARE
    return choose(beyond_the_parabola > 0, _LEAST_SHARE + room * exp(-beyond_the_parabola / room), 1 - loss)


def efficiency_share_slope(share: Number) -> Number:
    """Of that share, by the loss."""
    return -least((share - _LEAST_SHARE) / (PARABOLA_ENDS - _LEAST_SHARE), 1.0)


def vapour_share(fluid: RealFluid, pressure: Number, enthalpy: Number) -> Number:
    """As a machine meets it, from Pa and J/kg: 0 for a liquid, up to 1 for a gas.

    It is NaN for a supercritical fluid that is neither clearly.
    """
    if not fluid.critical_pressure:
        return 0.0
    is_supercritical = pressure >= fluid.critical_pressure
    quality = fluid.quality(choose(is_supercritical, _HIGHEST_BOILING * fluid.critical_pressure, pressure), enthalpy)
    is_unclear = is_supercritical & (quality >= 0) & (quality <= 1)
    return choose(is_unclear, math.nan, least(most(quality, 0.0), 1.0))
