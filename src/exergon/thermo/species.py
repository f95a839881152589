"""Ideal-gas species from Cantera's NASA data, and their chemical exergy."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache

from exergon.errors import InputError, unknown
from exergon.rows import Number
from exergon.thermo import nasa_data
from exergon.thermo import polynomials as nasa
from exergon.thermo.dead_state import GAS_CONSTANT, DeadState
from exergon.thermo.substances import SUBSTANCES

DRY_AIR = {"N2": 0.78084, "O2": 0.20946, "Ar": 0.00930, "CO2": 0.00040}
"""Mole fractions."""

_GROUP = re.compile(r"c[4-8](h\d+|\+|plus|=)?|(hex|hept|oct)ane(s|\+).*")
"""Names that stand for several isomers, or for all heavier gases."""


@dataclass(frozen=True)
class Species:
    name: str
    molar_mass: float
    """kg/kmol"""
    atoms: Mapping[str, float]
    polynomials: nasa.Polynomials
    """For properties per kmol."""

    @property
    def common_name(self) -> str:
        return SUBSTANCES[self.name].common_name if self.name in SUBSTANCES else self.name

    def enthalpy(self, temperature: Number) -> Number:
        """J/kmol, formation included."""
        return nasa.enthalpy(nasa.in_range(self.polynomials, temperature), temperature)

    def gibbs_energy(self, temperature: Number) -> Number:
        """J/kmol, at the data's reference pressure."""
        polynomial = nasa.in_range(self.polynomials, temperature)
        return nasa.enthalpy(polynomial, temperature) - temperature * nasa.entropy(polynomial, temperature)


@cache
def _read(name: str) -> Species:
    data = nasa_data.read(name)
    _, *coefficients = (GAS_CONSTANT * data.thermo.coeffs).tolist()
    high, low = coefficients[: nasa.COEFFICIENTS], coefficients[nasa.COEFFICIENTS :]
    return Species(data.name, data.molecular_weight, dict(data.composition), nasa.with_cold_range(low, high))


def _plain(name: str) -> str:
    """n-C₄H₁₀ is nC4H10, and Hydrogen Sulphide is hydrogensulfide."""
    return re.sub(r"[\s_-]", "", unicodedata.normalize("NFKC", name).lower()).replace("sulph", "sulf")


@cache
def _by_plain_name() -> dict[str, str]:
    """Where names clash, one of ``SUBSTANCES`` counts first, then the first in the NASA data, then half of one."""
    found = _by_half_name()
    found |= {_plain(name): name for name in reversed(nasa_data.names())}
    for name, substance in SUBSTANCES.items():
        found |= dict.fromkeys(map(_plain, substance.names.split()), name)
    return found


def _by_half_name() -> dict[str, str]:
    """The NASA data call an isomer "formula,name". Either half will do, where only one species has it."""
    owners = defaultdict(list)
    for name in nasa_data.names():
        if "," in name:
            for half in name.split(",", 1):
                owners[_plain(half)].append(name)
    return {half: found[0] for half, found in owners.items() if len(found) == 1}


@lru_cache(maxsize=1024)
def find_species(name: str) -> Species | None:
    """A species by formula, by common name, or as a gas analysis writes it; in any case."""
    found = _by_plain_name().get(_plain(name))
    return None if found is None else _read(found)


def is_group(name: str) -> bool:
    """Whether a name stands for several species, of which :func:`species` takes the lightest straight chain."""
    if not _GROUP.fullmatch(_plain(name)):
        return False
    _, _, isomer = species(name).name.partition(",")
    return isomer.startswith(("n-", "1-"))


def species(name: str) -> Species:
    found = find_species(name)
    if found is None:
        formulas = [each.split(",")[0] for each in SUBSTANCES]
        common_names = [each.common_name for each in SUBSTANCES.values()]
        raise InputError(unknown("species", name, formulas + common_names))
    return found


def by_mass(mole_fractions: Mapping[str, float]) -> dict[str, float]:
    """The mass fractions of a mixture of species."""
    masses = {name: share * species(name).molar_mass for name, share in mole_fractions.items()}
    return {name: mass / sum(masses.values()) for name, mass in masses.items()}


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


@lru_cache(maxsize=256)
def molar_chemical_exergy(name: str, dead_state: DeadState) -> Number:
    """Chemical exergy of a pure ideal gas, J/kmol: −ΔG of its oxidation, plus the exergy of what that forms.

    e = g + Σ n_k·(e_k − g_k), over the reference species k that :func:`complete_oxidation` gives, at T0.
    """
    reference = dead_state.reference_exergies
    temperature = dead_state.temperature
    of_products = sum(
        amount * (reference[product] - species(product).gibbs_energy(temperature))
        for product, amount in complete_oxidation(name).items()
    )
    return species(name).gibbs_energy(temperature) + of_products
