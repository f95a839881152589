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


def formation_enthalpy(name: str) -> float:
    """J/kg of the ideal gas at 25 °C."""
    return float(species(name).enthalpy(STANDARD_TEMPERATURE)) / species(name).molar_mass


@cache
def lower_heating_value(name: str) -> float:
    """J/kg at 25 °C, with the water formed as vapour."""
    if not burns(name):
        return 0.0
    of_products = sum(mass * formation_enthalpy(product) for product, mass in products(name).items())
    return formation_enthalpy(name) - of_products


def higher_heating_value(name: str) -> float:
    """J/kg at 25 °C, with the water formed as liquid."""
    water = products(name).get("H2O", 0.0) if burns(name) else 0.0
    return lower_heating_value(name) + water * LATENT_HEAT_OF_WATER
