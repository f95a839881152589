"""Named purchase-cost correlations.

Each is a pure function whose arguments are named after a component's quantities. Arguments are in kg/s, K, bar,
kW, kW/K and m², the units in which such formulas are published.
"""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from exergon.errors import ImpossibleDesign

_Function = TypeVar("_Function", bound=Callable[..., float])


@dataclass(frozen=True)
class Correlation:
    function: Callable[..., float]
    arguments: tuple[str, ...]
    source: str
    currency: str


CORRELATIONS: dict[str, Correlation] = {}


def correlation(source: str, currency: str) -> Callable[[_Function], _Function]:
    """Make a function available to model files as ``cost: <its name>``."""

    def register(function: _Function) -> _Function:
        arguments = tuple(inspect.signature(function).parameters)
        CORRELATIONS[function.__name__] = Correlation(function, arguments, source, currency)
        return function

    return register


def _headroom(limit: float, value: float, what: str) -> float:
    """The distance to the value at which a correlation's cost grows without bound."""
    if value >= limit:
        message = f"none can be bought with {what} of {value:.4g}: the cost correlation ends at {limit:g}"
        raise ImpossibleDesign(message, violation=value - limit)
    return limit - value


_valero = correlation("Valero and others 1994, Energy 19(3)", "USD")


@_valero
def valero_compressor(mass_flow: float, isentropic_efficiency: float, pressure_ratio: float) -> float:
    headroom = _headroom(0.9, isentropic_efficiency, "an efficiency")
    return 39.5 * mass_flow / headroom * pressure_ratio * math.log(pressure_ratio)


@_valero
def valero_combustor(air_mass_flow: float, pressure_ratio: float, outlet_temperature: float) -> float:
    headroom = _headroom(0.995, pressure_ratio, "a pressure ratio")
    return 25.6 * air_mass_flow / headroom * (1 + math.exp(0.018 * outlet_temperature - 26.4))


@_valero
def valero_gas_turbine(
    mass_flow: float, isentropic_efficiency: float, expansion_ratio: float, inlet_temperature: float
) -> float:
    headroom = _headroom(0.92, isentropic_efficiency, "an efficiency")
    return 266.3 * mass_flow / headroom * math.log(expansion_ratio) * (1 + math.exp(0.036 * inlet_temperature - 54.4))


@_valero
def valero_air_preheater(ua: float) -> float:
    """The area follows from a heat transfer coefficient of 18 W/(m² K)."""
    return 2290 * math.pow(ua / 0.018, 0.6)


@_valero
def valero_economiser(ua: float) -> float:
    """The economiser's term of the heat recovery boiler."""
    return 3650 * math.pow(ua, 0.8)


@_valero
def valero_evaporator(ua: float, cold_mass_flow: float, hot_mass_flow: float) -> float:
    """The rest of the heat recovery boiler: the evaporator's surface, the drum and the casing."""
    return valero_economiser(ua) + 11820 * cold_mass_flow + 658 * math.pow(hot_mass_flow, 1.2)
