"""Ideal-gas species from Cantera's NASA data, and their chemical exergy."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from exergon.errors import InputError, unknown
from exergon.thermo.dead_state import DeadState

DRY_AIR = {"N2": 0.78084, "O2": 0.20946, "Ar": 0.00930, "CO2": 0.00040}
"""Mole fractions."""

_COMMON_NAMES = {
    "nitrogen": "N2",
    "oxygen": "O2",
    "argon": "Ar",
    "helium": "He",
    "hydrogen": "H2",
    "water": "H2O",
    "carbondioxide": "CO2",
    "carbonmonoxide": "CO",
    "hydrogensulfide": "H2S",
    "sulfurdioxide": "SO2",
    "ammonia": "NH3",
    "methane": "CH4",
    "ethane": "C2H6",
    "ethylene": "C2H4",
    "propane": "C3H8",
    "npropane": "C3H8",
    "c3h6": "C3H6,propylene",
    "propylene": "C3H6,propylene",
    "c4h10": "C4H10,n-butane",
    "butane": "C4H10,n-butane",
    "nbutane": "C4H10,n-butane",
    "isobutane": "C4H10,isobutane",
    "c5h12": "C5H12,n-pentane",
    "pentane": "C5H12,n-pentane",
    "npentane": "C5H12,n-pentane",
    "isopentane": "C5H12,i-pentane",
    "methanol": "CH3OH",
    "ethanol": "C2H5OH",
}
_ELEMENTS = {"C", "H", "O", "N", "S", "Ar", "He"}


@dataclass(frozen=True)
class Species:
    name: str
    molar_mass: float
    """kg/kmol"""
    atoms: Mapping[str, float]
    data: Any
    """Cantera's own object."""

    def enthalpy(self, temperature: float) -> float:
        """J/kmol, formation included."""
        return float(self.data.thermo.h(temperature))

    def gibbs_energy(self, temperature: float) -> float:
        """J/kmol, at the data's reference pressure."""
        return self.enthalpy(temperature) - temperature * float(self.data.thermo.s(temperature))


@cache
def _catalogue() -> dict[str, Species]:
    import cantera

    return {
        data.name: Species(data.name, data.molecular_weight, dict(data.composition), data)
        for data in cantera.Species.list_from_file("nasa_gas.yaml")
        if set(data.composition) <= _ELEMENTS
    }


def find_species(name: str) -> Species | None:
    """A species by formula or common name, in any case."""
    catalogue = _catalogue()
    if name in catalogue:
        return catalogue[name]
    common = _COMMON_NAMES.get(name.lower().translate(str.maketrans("", "", " -_")))
    return catalogue[common] if common else next((s for n, s in catalogue.items() if n.lower() == name.lower()), None)


def species(name: str) -> Species:
    found = find_species(name)
    if found is None:
        raise InputError(unknown("species", name, [*_COMMON_NAMES.values(), *_COMMON_NAMES]))
    return found


def complete_oxidation(name: str) -> dict[str, float]:
    """The kmol of each reference species formed from one kmol of ``name``; oxygen used up is negative."""
    atoms = species(name).atoms
    carbon, hydrogen, oxygen, nitrogen, sulphur = (atoms.get(element, 0.0) for element in "CHONS")
    formed = {
        "CO2": carbon,
        "H2O": hydrogen / 2,
        "SO2": sulphur,
        "N2": nitrogen / 2,
        "O2": oxygen / 2 - carbon - hydrogen / 4 - sulphur,
        "Ar": atoms.get("Ar", 0.0),
        "He": atoms.get("He", 0.0),
    }
    return {product: amount for product, amount in formed.items() if amount}


@lru_cache(maxsize=1024)
def molar_chemical_exergy(name: str, dead_state: DeadState) -> float:
    """Chemical exergy of a pure ideal gas, J/kmol: −ΔG of its oxidation, plus the exergy of what that forms."""
    reference = dead_state.reference_exergies()
    temperature = dead_state.temperature
    return species(name).gibbs_energy(temperature) + sum(
        amount * (reference[product] - species(product).gibbs_energy(temperature))
        for product, amount in complete_oxidation(name).items()
    )
