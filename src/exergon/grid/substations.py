"""How far a substation cools the water that reaches it, and so how much of it the substation draws.

For its heat Q it draws ṁ = Q/Δh. With water that arrives at h, the drop Δh is the least that three limits allow:

    Δh ≤ h − h(T − ΔT)              its design's temperature drop
    Δh ≤ h − h_return               its lowest return
    Δh ≤ STEEPNESS·(h − h_supply)   the supply that its building needs

A bypass lets it draw more than that, and mixes the rest into its return.

Enthalpies are in J/kg, counted from the soil's. Arrays are substations × periods.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array, ratio
from exergon.grid import bypasses
from exergon.grid.duty import LEAST_RISE, TRICKLE, Duty

STEEPNESS = 10.0
"""A substation can cool the water by so many K for each K that it is above the building's supply temperature."""
_SHUT = 1e-5
"""A bypass with a smaller share of the flow is shut: the flows are not settled much more closely."""


def design_drop(duty: Duty, arriving: Array) -> Array:
    """The first limit; infinite for a substation that only has a return temperature."""
    enthalpy = arriving + duty.soil
    water = duty.service.water
    cooled = water.temperature(enthalpy) - duty.service.sign * duty.temperature_drop
    return np.where(np.isfinite(cooled), enthalpy - water.enthalpy(np.maximum(cooled, 0.0)), np.inf)


def allowed_drop(duty: Duty, arriving: Array) -> Array:
    """Δh, by all three limits."""
    drop = np.minimum(arriving - duty.lowest_return, STEEPNESS * (arriving - duty.lowest_supply))
    drop = np.minimum(drop, design_drop(duty, np.broadcast_to(arriving, drop.shape)))
    return np.maximum(drop, LEAST_RISE)


def full_drop(duty: Duty) -> Array:
    """Δh of the hottest water on offer, had it lost nothing on its way."""
    return allowed_drop(duty, duty.hottest)


def coolest_allowing(duty: Duty, drop: Array) -> Array:
    """The lowest h at which the second and the third limit allow this Δh."""
    return np.maximum(duty.lowest_return + drop, duty.lowest_supply + drop / STEEPNESS)


def knee(duty: Duty) -> Array:
    """How far above h_supply the third limit takes over. Below that, cooler water makes the return warmer."""
    meets_return = (duty.lowest_supply - duty.lowest_return) / (STEEPNESS - 1)
    meets_design = design_drop(duty, duty.lowest_supply + meets_return) / STEEPNESS
    return np.minimum(meets_return, meets_design)


def first_draws(duty: Duty) -> Array:
    """The kg/s of each if the hottest water reached it, with a guess for the thermostats."""
    drawn = duty.heat / full_drop(duty)
    if duty.least_flow.size:
        drawn = np.maximum(drawn, duty.least_flow)
    if duty.kept_warm.size:
        drawn = np.maximum(drawn, bypasses.first_flows(duty))
    return drawn


def bypassed(duty: Duty, drawn: Array, arriving: Array) -> Array:
    """The kg/s that go through each bypass, beyond a thermostat's trickle. With no rows in a grid that has none."""
    if not duty.least_flow.size:
        return np.zeros((0, drawn.shape[1]))
    beyond_need = drawn - duty.heat / allowed_drop(duty, arriving)
    is_open = (duty.least_flow > 0) & (beyond_need > _SHUT * drawn + TRICKLE)
    return np.where(is_open, beyond_need, 0.0)


@dataclass(frozen=True)
class Correction:
    """What a flow that is not yet right needs, by whichever limit asks for most."""

    step: Array
    """δ ln ṁ, if the water goes on arriving as it does."""
    per_enthalpy: Array
    """By how much less, for each J/kg that the water arrives warmer."""
    without_thermostats: Array | None = None
    """In a grid that has any: the ``step`` if they were shut. ``per_enthalpy`` is that step's."""


def correction(duty: Duty, drawn: Array, arriving: Array) -> Correction:
    """For substations that draw ``drawn`` kg/s.

    The second and the third limit can be zero or negative while the water is still too cool, so their steps are
    1 − limit/Δh, which is ln(Δh/limit) to first order.
    """
    is_drawing = duty.heat > 0
    drop = ratio(duty.heat, drawn * is_drawing, 1.0)
    with np.errstate(divide="ignore"):
        by_design = np.log(drop / design_drop(duty, arriving))
    by_return = 1 + (duty.lowest_return - arriving) / drop
    by_supply = 1 + STEEPNESS * (duty.lowest_supply - arriving) / drop
    step = np.where(is_drawing, np.maximum(by_design, np.maximum(by_return, by_supply)), 0.0)
    slope_of_limit = np.where(step == by_design, 0.0, np.where(step == by_return, 1.0, STEEPNESS))
    per_enthalpy = is_drawing * slope_of_limit / drop
    if not duty.least_flow.size:
        return Correction(step, per_enthalpy)

    with np.errstate(divide="ignore"):
        by_flow = np.log(ratio(duty.least_flow, drawn, 1.0))
    is_bypassing = ~is_drawing | (by_flow > step)
    step = np.where(is_bypassing, by_flow, step)
    per_enthalpy = np.where(is_bypassing, 0.0, per_enthalpy)
    if not duty.kept_warm.size:
        return Correction(step, per_enthalpy)

    with np.errstate(divide="ignore"):
        by_warmth = np.log(bypasses.wanted_growth(duty, arriving))
    return Correction(np.maximum(step, by_warmth), per_enthalpy, without_thermostats=step)
