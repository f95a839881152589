"""Where a gas stops being ideal. These estimates only decide on a warning, and need no CoolProp."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from exergon.measures import TEMPERATURE
from exergon.thermo.gas import POLYNOMIALS_FROM, Fractions, GasMixture
from exergon.thermo.substances import SUBSTANCES, Substance

TOLERATED = 0.03
"""The error in volume, or in temperature at a given enthalpy, from which a user is told."""
DISSOCIATES_ABOVE = 2200.0
"""K. At 1 bar, a methane flame that would be this hot is some 50 K cooler, because CO2 and H2O break up."""
_NO_DEW_ABOVE = 650.0
"""K, which is above the critical temperature of every substance."""
_QUANTUM_GASES = {"H2": Substance("hydrogen", 43.6, 20.5e5, 0.0), "He": Substance("helium", 10.47, 6.76e5, 0.0)}
"""The effective critical constants with which these follow corresponding states (Gunn, Chueh and Prausnitz 1966)."""
_STIFF_MOLECULES = {"N2", "O2", "Ar", "He", "CO", "CH4", "H2O"}
"""Those whose heat capacity changes by less than 1 % below the NASA data."""
_LEAST_HEAT_CAPACITY = 2.5
"""cp/R of a gas of single atoms. No gas has less."""
_SOFT_SHARE = 0.1
"""The share of the moles of other species up to which holding the heat capacity does no harm."""


class Departure(NamedTuple):
    volume: float
    """Z − 1"""
    enthalpy: float
    """(h − h_ideal) / (R·T)"""


@lru_cache(maxsize=256)
def _pseudocritical(gas: GasMixture, fractions: tuple[float, ...]) -> Substance:
    """Kay's rule: each constant is the mean by moles. A rare species counts as nitrogen."""
    temperature = pressure = acentric_factor = 0.0
    for name, share in zip(gas.names, gas.mole_fractions(fractions), strict=True):
        own = _QUANTUM_GASES.get(name) or SUBSTANCES.get(name) or SUBSTANCES["N2"]
        temperature += share * own.critical_temperature
        pressure += share * own.critical_pressure
        acentric_factor += share * own.acentric_factor
    return Substance("mixture", temperature, pressure, acentric_factor)


def departure(gas: GasMixture, temperature: float, pressure: float, fractions: Fractions) -> Departure:
    """From K and Pa, by the second virial coefficient of Pitzer's correlation, in Abbott's form.

    B = B0 + ω·B1, with B0 = 0.083 − 0.422 / Tr^1.6 and B1 = 0.139 − 0.172 / Tr^4.2. Then Z − 1 = B·pr / Tr, and
    (h − h_ideal) / (R·T) = (B − dB/d ln Tr)·pr / Tr.
    """
    whole = _pseudocritical(gas, tuple(fractions))
    reduced_temperature = temperature / whole.critical_temperature
    reduced_pressure = pressure / whole.critical_pressure
    of_b0 = 0.422 / reduced_temperature**1.6
    of_b1 = 0.172 / reduced_temperature**4.2
    virial = 0.083 - of_b0 + whole.acentric_factor * (0.139 - of_b1)
    slope = 1.6 * of_b0 + whole.acentric_factor * 4.2 * of_b1
    density = reduced_pressure / reduced_temperature
    return Departure(volume=density * virial, enthalpy=density * (virial - slope))


def is_ideal(gas: GasMixture, temperature: float, pressure: float, fractions: Fractions) -> bool:
    """The relative error in temperature is the departure of the enthalpy over cp/R."""
    found = departure(gas, temperature, pressure, fractions)
    if abs(found.volume) >= TOLERATED:
        return False
    if abs(found.enthalpy) / _LEAST_HEAT_CAPACITY < TOLERATED:  # Most gases are spared their heat capacity.
        return True
    heat_capacity = gas.heat_capacity(temperature, fractions) / gas.gas_constant(fractions)
    return abs(found.enthalpy) / heat_capacity < TOLERATED


def _vapour_pressure(substance: Substance, temperature: float) -> float:
    """Pa, from K. Wilson's: ln(p / pc) = 5.373·(1 + ω)·(1 − Tc / T)."""
    exponent = 5.373 * (1 + substance.acentric_factor) * (1 - substance.critical_temperature / temperature)
    return substance.critical_pressure * math.exp(exponent)


def condensing(gas: GasMixture, temperature: float, pressure: float, fractions: Fractions) -> str | None:
    """The species that leads, if the gas is below its dew point by Raoult's law and Wilson's vapour pressures.

    Water forms a liquid of its own, and is left to :meth:`GasMixture.condensed_water`.
    """
    if temperature > _NO_DEW_ABOVE:
        return None
    in_liquid = {}
    for name, share in zip(gas.names, gas.mole_fractions(fractions), strict=True):
        known = SUBSTANCES.get(name)
        if known and name != "H2O" and temperature < known.critical_temperature:
            in_liquid[name] = share * pressure / _vapour_pressure(known, temperature)
    return max(in_liquid, key=in_liquid.__getitem__) if sum(in_liquid.values()) > 1 else None


def doubts(gas: GasMixture, temperature: float, pressure: float, fractions: Fractions) -> Iterator[str]:
    """What is doubtful beside the departure from the ideal gas, as words that follow a stream's name."""
    if species := condensing(gas, temperature, pressure, fractions):
        name = SUBSTANCES[species].common_name if "," in species else species
        yield f"is so cold for its pressure that {name} would condense or freeze out, but it is kept as an ideal gas"
    if temperature < POLYNOMIALS_FROM:
        shares = zip(gas.names, gas.mole_fractions(fractions), strict=True)
        if sum(share for name, share in shares if name not in _STIFF_MOLECULES) > _SOFT_SHARE:
            yield f"is below {TEMPERATURE.show(POLYNOMIALS_FROM)}, so its heat capacity is extrapolated"
    if temperature > DISSOCIATES_ABOVE and {"CO2", "H2O"} & {*gas.names}:
        yield f"is above {TEMPERATURE.show(DISSOCIATES_ABOVE)}, where the dissociation that is left out would cool it"
