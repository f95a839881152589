"""The exergy of a gas mixture as TESPy models it: real fluids at their partial pressures, with water that condenses.

It is that of our ideal-gas mixture, with a term for each difference: heat capacities, real gases and condensate.
Otherwise a machine's power and its streams' exergies would come from two models, and the gap would pass for
destruction.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress

from exergon.structure.importers.tespy.snapshot import Fluid, Link
from exergon.thermo.dead_state import GAS_CONSTANT, DeadState, water_vapour_pressure
from exergon.thermo.exergy import Exergy, exergy_difference
from exergon.thermo.gas import mixture
from exergon.thermo.library import coolprop, new_state
from exergon.thermo.species import DRY_AIR, species

_TRIPLE_POINT = 273.16
_SUBLIMATION = 6140.0
"""K: ice's enthalpy of sublimation, 51.05 kJ/mol, over the gas constant."""
_RAREFIED = 1e-6
"""mol/m³ at which any gas is ideal."""
_BELOW_SATURATION = 0.999
"""Keeps saturated vapour on the vapour's side."""
_STEP = 1e-3
"""K, over which the slope of the saturation pressure is taken."""


def _masses(fluids: list[Fluid]) -> dict[str, float]:
    """The mass fraction of each species, by its formula. Air is taken apart."""
    of_air = {name: moles * species(name).molar_mass for name, moles in DRY_AIR.items()}
    masses: dict[str, float] = {}
    for fluid in fluids:
        members = of_air if fluid.is_air else {fluid.name: 1.0}
        for member, mass in members.items():
            formula = species(member).name
            masses[formula] = masses.get(formula, 0.0) + fluid.share * mass / sum(members.values())
    return masses


def gas_exergy(fluids: list[Fluid], link: Link, dead_state: DeadState) -> Exergy:
    masses = _masses(fluids)
    pressure, temperature = link.values["p"], link.values["T"]
    exergy = mixture(tuple(masses)).exergy(temperature, pressure, list(masses.values()), dead_state)
    ambient = dead_state.temperature
    stream = _departure(fluids, temperature, pressure, ambient)
    cooled = _departure(fluids, ambient, pressure, ambient)
    dead = _departure(fluids, ambient, dead_state.pressure, ambient)
    thermal = exergy.thermal + stream - cooled + _other_heat_capacities(fluids, temperature, ambient)
    if link.mixing_rule not in ("ideal", "forced-gas") and "H2O" in masses:
        thermal -= _released_by_condensing(masses, temperature, pressure, dead_state, link.type == "HAConnection")
    return Exergy(thermal, exergy.mechanical + cooled - dead, exergy.chemical)


def _other_heat_capacities(fluids: list[Fluid], temperature: float, ambient: float) -> float:
    """J/kg by which the ideal gases' thermal exergy is greater by CoolProp's data than by NASA's."""
    excess = 0.0
    for fluid in fluids:
        if fluid.is_air:
            continue
        gas = mixture((species(fluid.name).name,))
        gaps = []
        with suppress(ValueError):
            state = new_state("HEOS", fluid.name)
            for each in (temperature, ambient):
                state.update(coolprop().DmolarT_INPUTS, _RAREFIED, each)
                enthalpy = state.hmass() - gas.enthalpy(each, [1.0])
                entropy = state.smass() - gas.entropy(each, state.p(), [1.0])
                gaps.append(exergy_difference(enthalpy, entropy, ambient))
            excess += fluid.share * (gaps[0] - gaps[1])
    return excess


def _departure(fluids: list[Fluid], temperature: float, pressure: float, ambient: float) -> float:
    """J/kg by which h − T0·s exceeds that of ideal gases. A fluid beyond CoolProp's data is taken as ideal."""
    states = {}
    for fluid in fluids:
        with suppress(ValueError):
            states[fluid] = new_state("HEOS", fluid.name)
    moles = {fluid: fluid.share / state.molar_mass() for fluid, state in states.items()}
    whole = sum(moles.values())
    departure = 0.0
    for fluid, state in states.items():
        partial = pressure * moles[fluid] / whole
        highest = _BELOW_SATURATION * water_vapour_pressure(temperature) if state.name() == "Water" else math.inf
        with suppress(ValueError):
            state.update(coolprop().PT_INPUTS, min(partial, highest), temperature)
            entropy = state.smolar_residual() + state.gas_constant() * math.log(state.compressibility_factor())
            departure += moles[fluid] * min(highest / partial, 1.0) * (state.hmolar_residual() - ambient * entropy)
    return departure


def _saturation_pressure(temperature: float, freezes: bool) -> float:
    if freezes and temperature < _TRIPLE_POINT:
        over_ice = math.exp(_SUBLIMATION * (1 / _TRIPLE_POINT - 1 / temperature))
        return float(water_vapour_pressure(_TRIPLE_POINT)) * over_ice
    return float(water_vapour_pressure(temperature))


def _released_by_condensing(
    masses: Mapping[str, float], temperature: float, pressure: float, dead_state: DeadState, freezes: bool
) -> float:
    """J/kg by which a gas below its dew point has less exergy than if all its water were vapour.

    The condensate is saturated vapour less its latent heat, which is R·T²·d ln p/dT (Clausius and Clapeyron).
    """
    saturated = _saturation_pressure(temperature, freezes)
    if saturated >= pressure:
        return 0.0
    water = species("H2O").molar_mass
    dry_moles = sum(mass / species(name).molar_mass for name, mass in masses.items() if name != "H2O")
    vapour = water * dry_moles * saturated / (pressure - saturated)
    condensate = masses["H2O"] - vapour
    if condensate <= 0:
        return 0.0

    def availability(parts: Mapping[str, float], at_pressure: float) -> float:
        gas, amounts = mixture(tuple(parts)), list(parts.values())
        enthalpy, entropy = gas.enthalpy(temperature, amounts), gas.entropy(temperature, at_pressure, amounts)
        return float(exergy_difference(enthalpy, entropy, dead_state.temperature))

    slope = math.log(_saturation_pressure(temperature + _STEP, freezes) / saturated) / _STEP
    latent = GAS_CONSTANT / water * temperature**2 * slope
    of_condensate = availability({"H2O": 1.0}, saturated) - latent * (1 - dead_state.temperature / temperature)
    return float(
        availability(masses, pressure) - availability({**masses, "H2O": vapour}, pressure) - condensate * of_condensate
    )
