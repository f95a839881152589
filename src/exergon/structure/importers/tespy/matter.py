"""The specific exergy of the matter in a TESPy connection."""

from __future__ import annotations

import re
from contextlib import suppress
from functools import partial

from exergon.errors import InputError
from exergon.structure.importers.tespy.gases import gas_exergy
from exergon.structure.importers.tespy.snapshot import Fluid, Link
from exergon.thermo.dead_state import DeadState
from exergon.thermo.exergy import Exergy, exergy_difference
from exergon.thermo.library import coolprop, new_state
from exergon.thermo.limits import PropertyError
from exergon.thermo.real_fluid import RealFluid, real_fluid
from exergon.thermo.species import find_species

_TRACE = 1e-12
_SAME_TEMPERATURE = 0.1
"""K. A property model that is this close to TESPy's at the stream's enthalpy is taken for the same."""
_BLEND = re.compile(r"([^\[\]&]+)\[([0-9.]+)\]")


def present(link: Link) -> list[Fluid]:
    return [fluid for fluid in link.fluids if fluid.share > _TRACE]


def has_chemistry(link: Link) -> bool:
    """Whether all its fluids have a chemical exergy."""
    return all(fluid.is_air or find_species(fluid.name) for fluid in present(link))


def mass_flow(link: Link) -> float:
    """TESPy counts humid air by its dry part."""
    dry = sum(fluid.share for fluid in link.fluids if fluid.is_air) if link.type == "HAConnection" else 1.0
    return link.values["m"] / (dry or 1.0)


def specific_exergy(link: Link, dead_state: DeadState, chemical: bool) -> Exergy:
    fluids = present(link)
    if not fluids:
        raise InputError("it has no fluid")
    if len(fluids) == 1 and link.type != "HAConnection" and not (chemical and fluids[0].is_air):
        return _of_one_fluid(fluids[0], link, dead_state, chemical)
    if link.mixing_rule == "incompressible":
        return _of_liquids(fluids, link, dead_state)
    exergy = gas_exergy(fluids, link, dead_state)
    return exergy if chemical else exergy._replace(chemical=0.0)


def _split(states: list[tuple[float, float]], dead_state: DeadState) -> Exergy:
    """From the enthalpy and entropy of the stream, of it at the ambient temperature, and of it at the dead state."""
    stream, cooled, dead = (exergy_difference(h, s, dead_state.temperature) for h, s in states)
    return Exergy(stream - cooled, cooled - dead)


def models(fluid: Fluid) -> list[RealFluid]:
    """Those of ours that it may be. A saved network does not say whether a name is one of CoolProp's liquids."""
    liquid = f"INCOMP::{fluid.name.partition('|')[0]}"
    names_by_back_end = {"INCOMP": [liquid], "": [fluid.name, liquid]}
    found = []
    for name in names_by_back_end.get(fluid.back_end, [fluid.name]):
        with suppress(InputError):
            found.append(real_fluid(name))
    return found


def own_model(fluid: Fluid, link: Link) -> RealFluid | None:
    """The model of ours that has TESPy's temperature at the stream's pressure and enthalpy."""
    for model in models(fluid):
        with suppress(PropertyError):
            state = model.at_enthalpy(link.values["p"], link.values["h"])
            if abs(state.temperature - link.values["T"]) < _SAME_TEMPERATURE:
                return model
    return None


def _of_one_fluid(fluid: Fluid, link: Link, dead_state: DeadState, chemical: bool) -> Exergy:
    pressure, enthalpy = link.values["p"], link.values["h"]
    of_substance = 0.0
    if chemical:
        substance = real_fluid(fluid.name)
        of_substance = substance.chemical_exergy(dead_state) if substance.species else 0.0
    if model := own_model(fluid, link):
        return model.exergy(pressure, enthalpy, dead_state)._replace(chemical=of_substance)
    at_temperature = fluid.at_temperature or (partial(of_blend, fluid.name) if "&" in fluid.name else None)
    if at_temperature is None or "s" not in link.values:
        raise InputError(f"no model of {fluid.name} here gives TESPy's temperature; use exergon.from_tespy(network)")
    try:
        ambient = [at_temperature(each, dead_state.temperature) for each in (pressure, dead_state.pressure)]
    except (ValueError, NotImplementedError):
        raise InputError(f"the data of {fluid.name} do not reach the dead state") from None
    return _split([(enthalpy, link.values["s"]), *ambient], dead_state)._replace(chemical=of_substance)


def of_blend(name: str, pressure: float, temperature: float) -> tuple[float, float]:
    """``name`` is as TESPy writes it: ``R32[0.5]&R125[0.5]|mass``."""
    if not (members := _BLEND.findall(name)):
        raise ValueError(name)
    state = new_state("HEOS", "&".join(member for member, _ in members))
    shares = [float(share) for _, share in members]
    if name.endswith("|mass"):
        state.set_mass_fractions(shares)
    else:
        state.set_mole_fractions(shares)
    state.update(coolprop().PT_INPUTS, pressure, temperature)
    return state.hmass(), state.smass()


def _of_liquids(fluids: list[Fluid], link: Link, dead_state: DeadState) -> Exergy:
    """Liquids that mix with no change in enthalpy or entropy."""
    pressure = link.values["p"]
    thermal = mechanical = 0.0
    for fluid in fluids:
        if not (known := models(fluid)):
            raise InputError(f"CoolProp has no fluid {fluid.name}")
        enthalpy = known[0].at_temperature(pressure, link.values["T"]).enthalpy
        exergy = known[0].exergy(pressure, enthalpy, dead_state)
        thermal += fluid.share * exergy.thermal
        mechanical += fluid.share * exergy.mechanical
    return Exergy(thermal, mechanical)
