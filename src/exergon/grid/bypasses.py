"""Thermostatic bypasses, which let past a substation the flow that keeps its water at a given temperature.

Water that left the plant at h_feed and arrives at h has passed N = ln(h_feed/h) transfer units. N falls in inverse
proportion to the flow, so N/N_kept is the factor by which all flows on its way would have to grow. A thermostat is
either ``held`` at N = N_kept, or it is shut and leaves the flow to the substation. Arrays are substations × periods.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from exergon.arrays import Array
from exergon.grid.duty import Duty

_STIFFNESS = 1e4
"""The share by which a held flow grows for each share that N stays too large. It sets the pace, and not the answer.
Were it infinite, two thermostats at one node would have no one step."""
_FAR = 4.0
"""With more times N_kept, so little warmth arrives that its slope says nothing. The flow then grows by this factor."""
_COLDEST = 1.0
"""J/kg, which keeps N finite in water at the soil's temperature."""
_FEWEST_UNITS = 1e-9
"""They stand for none, in water that has lost nothing."""
_CHOOSINGS = 5
"""Of the thermostats that are held, in one step. The next step goes on from there."""
_LEAST_SHARE_KEPT = 1e-3
"""Of a flow, in one step."""

Response = Callable[[Array, Array], Array]
"""The δh at each substation, if each draws the first share more, less the second for each J/kg of its own δh."""


def _transfer_units(duty: Duty, enthalpy: Array) -> Array:
    units = np.log(np.maximum(duty.hottest, _COLDEST) / np.maximum(enthalpy, _COLDEST))
    return np.maximum(units, _FEWEST_UNITS)


def first_flows(duty: Duty) -> Array:
    """As if each substation had to keep an equal part of all pipes warm."""
    cooling = duty.cooling.sum(axis=0) / len(duty.heat)
    return np.where(duty.has_thermostat, cooling / _transfer_units(duty, duty.kept_warm), 0.0)


def wanted_growth(duty: Duty, arriving: Array) -> Array:
    """N/N_kept; zero where there is no thermostat."""
    growth = _transfer_units(duty, arriving) / _transfer_units(duty, duty.kept_warm)
    return np.where(duty.has_thermostat, growth, 0.0)


def newton_steps(duty: Duty, arriving: Array, step: Array, per_enthalpy: Array, respond: Response) -> Array:
    """Each substation's δ ln ṁ. ``step`` and ``per_enthalpy`` are its correction without a thermostat.

    A thermostat shuts if the others' flows would keep it warm with less than its substation draws anyway.
    """
    growth = wanted_growth(duty, arriving)
    is_far = growth > _FAR
    more_if_held = np.where(is_far, _FAR - 1, _STIFFNESS * (growth - 1))
    gain = _transfer_units(duty, arriving) * np.maximum(arriving, _COLDEST)  # δh for each share more of all flows
    slope_if_held = np.where(is_far, 0.0, _STIFFNESS / gain)
    more_if_shut = np.minimum(step, 0.0)
    more_if_shut = np.expm1(more_if_shut) + (step - more_if_shut)  # no flow falls by more than all of it

    is_held = duty.has_thermostat & (growth > 1 + more_if_shut)
    for _ in range(_CHOOSINGS):
        warmer = respond(np.where(is_held, more_if_held, more_if_shut), np.where(is_held, slope_if_held, per_enthalpy))
        held = more_if_held - slope_if_held * warmer
        shuts = is_held & (held < np.maximum(more_if_shut - per_enthalpy * warmer, -1.0))
        is_held = is_held & ~shuts
        if not shuts.any():
            break
    return np.where(is_held, np.log(np.maximum(1 + held, _LEAST_SHARE_KEPT)), step - per_enthalpy * warmer)
