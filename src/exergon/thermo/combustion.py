"""Complete combustion, per kilogram of one species."""

from __future__ import annotations

from functools import cache

from exergon.thermo.dead_state import STANDARD_TEMPERATURE
from exergon.thermo.species import complete_oxidation, species

LATENT_HEAT_OF_WATER = 2441.7e3
"""J/kg at 25 °C (IAPWS-95)."""


@cache
def products(name: str) -> dict[str, float]:
    """The kg of each species that one kg of ``name`` becomes; oxygen used up is negative.

    A species that does not burn becomes itself.
    """
    molar_mass = species(name).molar_mass
    formed = complete_oxidation(name)
    return {product: amount * species(product).molar_mass / molar_mass for product, amount in formed.items()}


def burns(name: str) -> bool:
    return name not in products(name)


@cache
def lower_heating_value(name: str) -> float:
    """J/kg at 25 °C, with the water formed as vapour."""

    def enthalpy(of: str) -> float:
        return species(of).enthalpy(STANDARD_TEMPERATURE) / species(of).molar_mass

    formed = sum(mass * enthalpy(product) for product, mass in products(name).items())
    return enthalpy(name) - formed if burns(name) else 0.0


def higher_heating_value(name: str) -> float:
    """J/kg at 25 °C, with the water formed as liquid."""
    water = products(name).get("H2O", 0.0) if burns(name) else 0.0
    return lower_heating_value(name) + water * LATENT_HEAT_OF_WATER
