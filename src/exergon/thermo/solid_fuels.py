"""Solid and liquid fuels from their ultimate analysis.

An ``analysis`` has the mass fractions of the ``CONSTITUENTS`` as received, which add up to one.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from operator import mul

from exergon.rows import Number, choose, most
from exergon.thermo.combustion import LATENT_HEAT_OF_WATER

CONSTITUENTS = ("C", "H", "O", "N", "S", "ash", "water")
"""In the order of an analysis."""
CHLORINE = "Cl"
"""An analysis may list it, but it is no constituent: there is no chlorine chemistry."""
GASES = {"C": "C", "H": "H2", "O": "O2", "N": "N2", "S": "S", "water": "H2O"}
"""The species that burns to the same products as each constituent."""

_WATER_PER_HYDROGEN = 8.936
"""kg/kg: the molar mass of H2O over that of H2."""
_MOST_ASH = 0.72
"""Of the dry matter. What has more is a residue, and no fuel."""
_OF_ASH = -2.11
"""MJ/kg, in both correlations."""
_MEGAJOULE = 1e6
_HEAT_CAPACITIES = {"water": 4180.0, "ash": 900.0}
_HEAT_CAPACITY_OF_DRY_MATTER = 1400.0


def heat_capacity(constituent: str) -> float:
    """A typical value, J/(kg K)."""
    return _HEAT_CAPACITIES.get(constituent, _HEAT_CAPACITY_OF_DRY_MATTER)


@dataclass(frozen=True)
class Correlation:
    """A property in J/kg that is linear in the analysis, and not negative. Its factors are in MJ/kg."""

    of_elements: tuple[float, float, float, float, float]
    """Of C, H, O, N and S."""

    def value(self, *analysis: Number) -> Number:
        return most(sum(map(mul, self._factors(analysis), analysis)), 0.0)

    def slopes(self, value: Number, *analysis: Number) -> list[Number]:
        return [factor * (value > 0) for factor in self._factors(analysis)]

    def _factors(self, analysis: Sequence[Number]) -> list[Number]:
        """That of the ash is a fit to fuels, and would outweigh the carbon that is left in a residue."""
        *_, ash, water = analysis
        is_fuel = ash < _MOST_ASH * (1 - water)
        return [factor * _MEGAJOULE for factor in (*self.of_elements, choose(is_fuel, _OF_ASH, 0.0), 0.0)]


HIGHER_HEATING_VALUE = Correlation((34.91, 117.83, -10.34, -1.51, 10.05))
"""Channiwala and Parikh (2002)."""
CHEMICAL_EXERGY = Correlation((36.3439, 107.5633, -8.6308, 0.4147, 19.0798))
"""Song and others (2012); Di Lucchio (2015), eq. A.3. The moisture counts for none."""


def latent_heat(hydrogen: Number, water: Number) -> Number:
    """J/kg: what the higher heating value has over the lower."""
    return LATENT_HEAT_OF_WATER * (_WATER_PER_HYDROGEN * hydrogen + water)
