"""Solid and liquid fuels from their ultimate analysis: mass fractions as received, which add up to one."""

from __future__ import annotations

from exergon.thermo.combustion import LATENT_HEAT_OF_WATER

CONSTITUENTS = ("C", "H", "O", "N", "S", "ash", "water")
GASES = {"C": "C", "H": "H2", "O": "O2", "N": "N2", "S": "S", "water": "H2O"}
"""The species that burns to the same products as each constituent."""
_WATER_PER_HYDROGEN = 8.936


def _by_ash(ash: float, water: float) -> float:
    """The correlations' ash term is a fit to fuels, and would outweigh the carbon that is left in a residue."""
    return ash if ash < 0.72 * (1 - water) else 0.0


def higher_heating_value(c: float, h: float, o: float, n: float, s: float, ash: float, water: float) -> float:
    """J/kg (Channiwala and Parikh 2002)."""
    return max(34.91 * c + 117.83 * h - 10.34 * o - 1.51 * n + 10.05 * s - 2.11 * _by_ash(ash, water), 0.0) * 1e6


def latent_heat(h: float, water: float) -> float:
    """J/kg: what the higher heating value has over the lower."""
    return LATENT_HEAT_OF_WATER * (_WATER_PER_HYDROGEN * h + water)


def chemical_exergy(c: float, h: float, o: float, n: float, s: float, ash: float, water: float) -> float:
    """J/kg (Song and others 2012; Di Lucchio 2015, eq. A.3). The moisture counts for none."""
    of_elements = 36.3439 * c + 107.5633 * h - 8.6308 * o + 0.4147 * n + 19.0798 * s
    return max(of_elements - 2.11 * _by_ash(ash, water), 0.0) * 1e6
