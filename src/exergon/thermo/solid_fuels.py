"""Solid and liquid fuels from their ultimate analysis.

The arguments ``c``, ``h``, ``o``, ``n``, ``s``, ``ash`` and ``water`` are mass fractions as received, which add up to
one.
"""

from __future__ import annotations

from exergon.thermo.combustion import LATENT_HEAT_OF_WATER

CONSTITUENTS = ("C", "H", "O", "N", "S", "ash", "water")
"""In the order of the correlations' arguments."""
CHLORINE = "Cl"
"""An analysis may list it, but it is no constituent: there is no chlorine chemistry."""
GASES = {"C": "C", "H": "H2", "O": "O2", "N": "N2", "S": "S", "water": "H2O"}
"""The species that burns to the same products as each constituent."""

_WATER_PER_HYDROGEN = 8.936
"""kg/kg: the molar mass of H2O over that of H2."""
_MOST_ASH = 0.72
"""Of the dry matter. What has more is a residue, and no fuel."""
_MEGAJOULE = 1e6
_HEAT_CAPACITIES = {"water": 4180.0, "ash": 900.0}
_HEAT_CAPACITY_OF_DRY_MATTER = 1400.0


def heat_capacity(constituent: str) -> float:
    """A typical value, J/(kg K)."""
    return _HEAT_CAPACITIES.get(constituent, _HEAT_CAPACITY_OF_DRY_MATTER)


def higher_heating_value(c: float, h: float, o: float, n: float, s: float, ash: float, water: float) -> float:
    """J/kg (Channiwala and Parikh 2002)."""
    of_elements = 34.91 * c + 117.83 * h - 10.34 * o - 1.51 * n + 10.05 * s
    return max(of_elements - _ash_term(ash, water), 0.0) * _MEGAJOULE


def latent_heat(h: float, water: float) -> float:
    """J/kg: what the higher heating value has over the lower."""
    return LATENT_HEAT_OF_WATER * (_WATER_PER_HYDROGEN * h + water)


def chemical_exergy(c: float, h: float, o: float, n: float, s: float, ash: float, water: float) -> float:
    """J/kg (Song and others 2012; Di Lucchio 2015, eq. A.3). The moisture counts for none."""
    of_elements = 36.3439 * c + 107.5633 * h - 8.6308 * o + 0.4147 * n + 19.0798 * s
    return max(of_elements - _ash_term(ash, water), 0.0) * _MEGAJOULE


def _ash_term(ash: float, water: float) -> float:
    """MJ/kg, in both correlations. It is a fit to fuels, and would outweigh the carbon that is left in a residue."""
    is_fuel = ash < _MOST_ASH * (1 - water)
    return 2.11 * ash if is_fuel else 0.0
