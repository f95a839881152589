"""Where a gas stops being ideal. These estimates only decide on a warning, and need no CoolProp."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from exergon.measures import TEMPERATURE
from exergon.thermo.gas import POLYNOMIALS_FROM, Fractions, GasMixture
from exergon.thermo.substances import SUBSTANCES

TOLERATED = 0.03
"""The error in volume, or in temperature at a given enthalpy, from which a user is told."""
DISSOCIATES_ABOVE = 2200.0
"""K. At 1 bar, a methane flame that would be this hot is some 50 K cooler, because CO2 and H2O break up."""
_NO_DEW_ABOVE = 650.0
"""K, which is above the critical temperature of every substance."""
_QUANTUM_GASES = {"H2": (43.6, 20.5e5, 0.0), "He": (10.47, 6.76e5, 0.0)}
"""The effective critical constants with which these follow corresponding states (Gunn, Chueh and Prausnitz 1966)."""
_STIFF_MOLECULES = {"N2", "O2", "Ar", "He", "CO", "CH4", "H2O"}
"""Those whose heat capacity changes by less than 1 % below the NASA data."""
_SOFT_SHARE = 0.1
"""The share of the moles of other species up to which holding the heat capacity does no harm."""


class Departure(NamedTuple):
    volume: float
    """Z − 1"""
    enthalpy: float
    """(h − h_ideal) / (R·T)"""


@lru_cache(maxsize=256)
def _pseudocritical(gas: GasMixture, fractions: tuple[float, ...]) -> tuple[float, float, float]:
    """Temperature, pressure and acentric factor by Kay's rule. A rare species counts as nitrogen."""
    temperature = pressure = acentric = 0.0
    for name, share in zip(gas.names, gas.mole_fractions(fractions), strict=True):
        known = SUBSTANCES.get(name, SUBSTANCES["N2"])
        own = _QUANTUM_GASES.get(name, (known.critical_temperature, known.critical_pressure, known.acentric_factor))
        temperature, pressure, acentric = (
            temperature + share * own[0],
            pressure + share * own[1],
            acentric + share * own[2],
        )
    return temperature, pressure, acentric


def departure(gas: GasMixture, temperature: float, pressure: float, fractions: Fractions) -> Departure:
    """From the second virial coefficient of Pitzer's correlation, in Abbott's form."""
    critical_temperature, critical_pressure, acentric = _pseudocritical(gas, tuple(fractions))
    reduced = temperature / critical_temperature
    simple, correction = 0.422 / reduced**1.6, 0.172 / reduced**4.2
    virial = 0.083 - simple + acentric * (0.139 - correction)
    slope = 1.6 * simple + acentric * 4.2 * correction  # by ln T
    density = pressure / critical_pressure / reduced
    return Departure(density * virial, density * (virial - slope))


def is_ideal(gas: GasMixture, temperature: float, pressure: float, fractions: Fractions) -> bool:
    found = departure(gas, temperature, pressure, fractions)
    if max(abs(found.volume), abs(found.enthalpy) / 2.5) < TOLERATED:  # No gas has cp/R below 2.5.
        return True
    heat_capacity = gas.heat_capacity(temperature, fractions) / gas.gas_constant(fractions)
    return max(abs(found.volume), abs(found.enthalpy) / heat_capacity) < TOLERATED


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
            exponent = 5.373 * (1 + known.acentric_factor) * (1 - known.critical_temperature / temperature)
            in_liquid[name] = share * pressure / (known.critical_pressure * math.exp(exponent))
    return max(in_liquid, key=in_liquid.__getitem__) if sum(in_liquid.values()) > 1 else None


def doubts(gas: GasMixture, temperature: float, pressure: float, fractions: Fractions) -> Iterator[str]:
    """What is doubtful beside the departure from the ideal gas, as words that follow a stream's name."""
    if species := condensing(gas, temperature, pressure, fractions):
        name = SUBSTANCES[species].names.split()[0] if "," in species else species
        yield f"is so cold for its pressure that {name} would condense or freeze out, but it is kept as an ideal gas"
    if temperature < POLYNOMIALS_FROM:
        shares = zip(gas.names, gas.mole_fractions(fractions), strict=True)
        if sum(share for name, share in shares if name not in _STIFF_MOLECULES) > _SOFT_SHARE:
            yield f"is below {TEMPERATURE.show(POLYNOMIALS_FROM)}, so its heat capacity is extrapolated"
    if temperature > DISSOCIATES_ABOVE and {"CO2", "H2O"} & {*gas.names}:
        yield f"is above {TEMPERATURE.show(DISSOCIATES_ABOVE)}, where the dissociation that is left out would cool it"
