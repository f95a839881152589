"""Where a gas stops being ideal. These estimates only decide on a warning, and need no CoolProp."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, lru_cache
from operator import mul
from typing import NamedTuple

import numpy as np

from exergon.measures import TEMPERATURE
from exergon.rows import Condition, Number, are_many, exp, warns
from exergon.thermo.gas import Fractions, Gas, GasMixture
from exergon.thermo.polynomials import POLYNOMIALS_FROM
from exergon.thermo.substances import SUBSTANCES, Substance

TOLERATED = 0.03
"""The error in volume, or in temperature at a given enthalpy, from which a user is told."""
DISSOCIATES_ABOVE = 2200.0
"""K. At 1 bar, a methane flame that would be this hot is some 50 K cooler, because CO2 and H2O break up."""
_QUANTUM_GASES = {"H2": Substance("hydrogen", 43.6, 20.5e5, 0.0), "He": Substance("helium", 10.47, 6.76e5, 0.0)}
"""The effective critical constants with which these follow corresponding states (Gunn, Chueh and Prausnitz 1966)."""
_STIFF_MOLECULES = {"N2", "O2", "Ar", "He", "CO", "CH4", "H2O"}
"""Those whose heat capacity changes by less than 1 % below the NASA data."""
_SOFT_SHARE = 0.1
"""The share of the moles of other species up to which holding the heat capacity does no harm."""


class Departure(NamedTuple):
    volume: Number
    """Z − 1"""
    enthalpy: Number
    """(h − h_ideal) / (R·T)"""


@cache
def _constants(names: tuple[str, ...]) -> list[tuple[float, ...]]:
    """The critical temperatures, critical pressures and acentric factors. A rare species counts as nitrogen."""
    substances = [_QUANTUM_GASES.get(name) or SUBSTANCES.get(name) or SUBSTANCES["N2"] for name in names]
    of_each = [(each.critical_temperature, each.critical_pressure, each.acentric_factor) for each in substances]
    return list(zip(*of_each, strict=True))


@lru_cache(maxsize=16)
def _pseudocritical(names: tuple[str, ...], gas: Gas) -> list[Number]:
    """Kay's rule: each of those constants is the mean by moles."""
    return [sum(map(mul, gas.weights, constants)) / gas.gas_constant for constants in _constants(names)]


def departure(gas: GasMixture, temperature: Number, pressure: Number, fractions: Fractions) -> Departure:
    """From K and Pa, by the second virial coefficient of Pitzer's correlation, in Abbott's form.

    B = B0 + ω·B1, with B0 = 0.083 − 0.422 / Tr^1.6 and B1 = 0.139 − 0.172 / Tr^4.2. Then Z − 1 = B·pr / Tr, and
    (h − h_ideal) / (R·T) = (B − dB/d ln Tr)·pr / Tr.
    """
    critical_temperature, critical_pressure, acentric_factor = _pseudocritical(gas.names, gas.of(fractions))
    reduced_temperature = temperature / critical_temperature
    reduced_pressure = pressure / critical_pressure
    of_b0 = 0.422 / reduced_temperature**1.6
    of_b1 = 0.172 / reduced_temperature**4.2
    virial = 0.083 - of_b0 + acentric_factor * (0.139 - of_b1)
    slope = 1.6 * of_b0 + acentric_factor * 4.2 * of_b1
    density = reduced_pressure / reduced_temperature
    return Departure(density * virial, density * (virial - slope))


def is_ideal(gas: GasMixture, temperature: Number, pressure: Number, fractions: Fractions) -> Condition:
    """The relative error in temperature is the departure of the enthalpy over cp/R."""
    volume, enthalpy = departure(gas, temperature, pressure, fractions)
    mixed = gas.of(fractions)
    heat_capacity = mixed.heat_capacity(temperature) / mixed.gas_constant
    return (abs(volume) < TOLERATED) & (abs(enthalpy) / heat_capacity < TOLERATED)


def _vapour_pressure(substance: Substance, temperature: Number) -> Number:
    """Pa, from K. Wilson's: ln(p / pc) = 5.373·(1 + ω)·(1 − Tc / T)."""
    exponent = 5.373 * (1 + substance.acentric_factor) * (1 - substance.critical_temperature / temperature)
    return substance.critical_pressure * exp(exponent)


@cache
def _condensable(names: tuple[str, ...]) -> list[tuple[int, Substance]]:
    """With their places in the mixture. Water forms a liquid of its own, and is left to ``condensed_water``."""
    return [(place, SUBSTANCES[name]) for place, name in enumerate(names) if name in SUBSTANCES and name != "H2O"]


def _in_liquid(gas: GasMixture, temperature: Number, pressure: Number, fractions: Fractions) -> dict[str, Number]:
    """The mole fractions of a first drop, by Raoult's law. Below the dew point they add up to more than one."""
    in_liquid = {}
    for place, substance in _condensable(gas.names):
        can_condense = temperature < substance.critical_temperature
        if can_condense.any() if type(can_condense) is np.ndarray else can_condense:
            mixed = gas.of(fractions)
            partial_pressure = pressure * mixed.weights[place] / mixed.gas_constant
            in_liquid[gas.names[place]] = can_condense * partial_pressure / _vapour_pressure(substance, temperature)
    return in_liquid


def condensing(gas: GasMixture, temperature: Number, pressure: Number, fractions: Fractions) -> str | None:
    """The species that leads, if the gas is below its dew point by Raoult's law and Wilson's vapour pressures."""
    in_liquid = _in_liquid(gas, temperature, pressure, fractions)
    return max(in_liquid, key=in_liquid.__getitem__) if in_liquid and warns(sum(in_liquid.values()) > 1) else None


def doubts(gas: GasMixture, temperature: Number, pressure: Number, fractions: Fractions) -> Iterator[str]:
    """What is doubtful beside the departure from the ideal gas, as words that follow a stream's name."""
    if species := condensing(gas, temperature, pressure, fractions):
        name = SUBSTANCES[species].common_name if "," in species else species
        yield f"is so cold for its pressure that {name} would condense or freeze out, but it is kept as an ideal gas"
    is_cold = temperature < POLYNOMIALS_FROM
    if are_many(is_cold) or is_cold:
        shares = zip(gas.names, gas.mole_fractions(fractions), strict=True)
        soft_share = sum(share for name, share in shares if name not in _STIFF_MOLECULES)
        if warns(is_cold & (soft_share > _SOFT_SHARE)):
            yield f"is below {TEMPERATURE.show(POLYNOMIALS_FROM)}, so its heat capacity is extrapolated"
    if ("CO2" in gas.names or "H2O" in gas.names) and warns(temperature > DISSOCIATES_ABOVE):
        yield f"is above {TEMPERATURE.show(DISSOCIATES_ABOVE)}, where the dissociation that is left out would cool it"
