"""The specific exergy of the matter in a TESPy connection."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import partial

from exergon.errors import InputError
from exergon.files.importers.tespy.snapshot import Fluid, Link
from exergon.thermo.dead_state import GAS_CONSTANT, DeadState, water_vapour_pressure
from exergon.thermo.exergy import Exergy, exergy_difference
from exergon.thermo.gas import mixture
from exergon.thermo.limits import PropertyError
from exergon.thermo.real_fluid import RealFluid, real_fluid
from exergon.thermo.species import DRY_AIR, find_species, species

_TRACE = 1e-12
_SAME_TEMPERATURE = 0.1
"""K. A property model that is this close to TESPy's at the stream's enthalpy is taken for the same."""
_TRIPLE_POINT = 273.16
_SUBLIMATION = 6140.0
"""K: ice's enthalpy of sublimation, 51.05 kJ/mol, over the gas constant."""
_BLEND = re.compile(r"([^\[\]&]+)\[([0-9.]+)\]")


def present(link: Link) -> list[Fluid]:
    return [fluid for fluid in link.fluids if fluid.share > _TRACE]


def has_chemistry(link: Link) -> bool:
    """Whether all its fluids have a chemical exergy."""
    return all(_is_air(fluid) or find_species(fluid.name) for fluid in present(link))


def mass_flow(link: Link) -> float:
    """TESPy counts humid air by its dry part."""
    dry = sum(fluid.share for fluid in link.fluids if _is_air(fluid)) if link.type == "HAConnection" else 1.0
    return link.values["m"] / (dry or 1.0)


def specific_exergy(link: Link, dead_state: DeadState, chemical: bool) -> Exergy:
    fluids = present(link)
    if not fluids:
        raise InputError("it has no fluid")
    if len(fluids) == 1 and link.type != "HAConnection" and not (chemical and _is_air(fluids[0])):
        return _of_one_fluid(fluids[0], link, dead_state, chemical)
    if link.mixing_rule == "incompressible":
        return _of_liquids(fluids, link, dead_state)
    exergy = _of_gas(fluids, link, dead_state)
    return exergy if chemical else exergy._replace(chemical=0.0)


def _is_air(fluid: Fluid) -> bool:
    return fluid.name.lower() == "air"


def _split(states: list[tuple[float, float]], dead_state: DeadState) -> Exergy:
    """From the enthalpy and entropy of the stream, of it at the ambient temperature, and of it at the dead state."""
    stream, cooled, dead = (exergy_difference(h, s, dead_state.temperature) for h, s in states)
    return Exergy(stream - cooled, cooled - dead)


def _models(fluid: Fluid) -> list[RealFluid]:
    """Those of ours that it may be. A saved network does not say whether a name is one of CoolProp's liquids."""
    liquid = f"INCOMP::{fluid.name.partition('|')[0]}"
    found = []
    for name in {"INCOMP": [liquid], "": [fluid.name, liquid]}.get(fluid.back_end, [fluid.name]):
        with suppress(InputError):
            found.append(real_fluid(name))
    return found


def _of_one_fluid(fluid: Fluid, link: Link, dead_state: DeadState, chemical: bool) -> Exergy:
    pressure, enthalpy, temperature = (link.values[key] for key in ("p", "h", "T"))
    models, of_substance = _models(fluid), 0.0
    if chemical:
        substance = real_fluid(fluid.name)
        of_substance = substance.chemical_exergy(dead_state) if substance.species else 0.0
    for model in models:
        try:
            same = abs(model.at_enthalpy(pressure, enthalpy).temperature - temperature) < _SAME_TEMPERATURE
        except PropertyError:
            continue
        if same:
            return model.exergy(pressure, enthalpy, dead_state)._replace(chemical=of_substance)
    at_temperature = fluid.at_temperature or (partial(_of_blend, fluid.name) if "&" in fluid.name else None)
    if at_temperature is None or "s" not in link.values:
        raise InputError(f"no model of {fluid.name} here gives TESPy's temperature; use exergon.from_tespy(network)")
    try:
        ambient = [at_temperature(each, dead_state.temperature) for each in (pressure, dead_state.pressure)]
    except (ValueError, NotImplementedError):
        raise InputError(f"the data of {fluid.name} do not reach the dead state") from None
    return _split([(enthalpy, link.values["s"]), *ambient], dead_state)._replace(chemical=of_substance)


def _of_blend(name: str, pressure: float, temperature: float) -> tuple[float, float]:
    """``name`` is as TESPy writes it: ``R32[0.5]&R125[0.5]|mass``."""
    from CoolProp import CoolProp

    members = _BLEND.findall(name)
    state = CoolProp.AbstractState("HEOS", "&".join(member for member, _ in members))
    shares = [float(share) for _, share in members]
    (state.set_mass_fractions if name.endswith("|mass") else state.set_mole_fractions)(shares)
    state.update(CoolProp.PT_INPUTS, pressure, temperature)
    return state.hmass(), state.smass()


def _of_liquids(fluids: list[Fluid], link: Link, dead_state: DeadState) -> Exergy:
    """Liquids that mix with no change in enthalpy or entropy."""
    pressure, thermal, mechanical = link.values["p"], 0.0, 0.0
    for fluid in fluids:
        if not (models := _models(fluid)):
            raise InputError(f"CoolProp has no fluid {fluid.name}")
        exergy = models[0].exergy(pressure, models[0].at_temperature(pressure, link.values["T"]).enthalpy, dead_state)
        thermal += fluid.share * exergy.thermal
        mechanical += fluid.share * exergy.mechanical
    return Exergy(thermal, mechanical)


def _of_gas(fluids: list[Fluid], link: Link, dead_state: DeadState) -> Exergy:
    masses: dict[str, float] = {}
    for fluid in fluids:
        members = {n: x * species(n).molar_mass for n, x in DRY_AIR.items()} if _is_air(fluid) else {fluid.name: 1.0}
        for member, mass in members.items():
            formula = species(member).name
            masses[formula] = masses.get(formula, 0.0) + fluid.share * mass / sum(members.values())
    pressure, temperature = link.values["p"], link.values["T"]
    exergy = mixture(tuple(masses)).exergy(temperature, pressure, list(masses.values()), dead_state)
    if link.mixing_rule in ("ideal", "forced-gas") or "H2O" not in masses:
        return exergy
    freezes = link.type == "HAConnection"
    released = _released_by_condensing(masses, temperature, pressure, dead_state, freezes)
    return exergy._replace(thermal=exergy.thermal - released)


def _saturation_pressure(temperature: float, freezes: bool) -> float:
    if freezes and temperature < _TRIPLE_POINT:
        return water_vapour_pressure(_TRIPLE_POINT) * math.exp(_SUBLIMATION * (1 / _TRIPLE_POINT - 1 / temperature))
    return water_vapour_pressure(temperature)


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
        return exergy_difference(enthalpy, entropy, dead_state.temperature)

    step = 1e-3
    slope = math.log(_saturation_pressure(temperature + step, freezes) / saturated) / step
    latent = GAS_CONSTANT / water * temperature**2 * slope
    of_condensate = availability({"H2O": 1.0}, saturated) - latent * (1 - dead_state.temperature / temperature)
    return (
        availability(masses, pressure) - availability({**masses, "H2O": vapour}, pressure) - condensate * of_condensate
    )
