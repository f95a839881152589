"""Units written in words, such as ``kilowatt_hour`` and ``short_ton``. This is the only place where Pint is used."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

from exergon.measures import Dimension, Unit
from exergon.reading.expressions.symbols import SYMBOLS

_BASE_DIMENSIONS = ("[mass]", "[length]", "[time]", "[temperature]", "[currency]", "[substance]")

_METRIC = """meter gram metric_ton second kelvin liter newton joule watt watt_hour pascal bar hertz mole electron_volt
    tonne_of_oil_equivalent calorie international_calorie"""
_OTHERS = """percent minute hour day week fortnight year month century micron inch foot yard mile nautical_mile
    hectare acre cubic_centimeter stere gallon quart pint fluid_ounce pound ounce grain slug hundredweight kip dyne
    degree_Celsius degree_Fahrenheit degree_Rankine delta_degree_Celsius delta_degree_Fahrenheit
    knot mile_per_hour kilometer_per_hour meter_per_second foot_per_second force_kilogram force_pound force_metric_ton
    standard_atmosphere technical_atmosphere torr kip_per_square_inch inch_Hg foot_Hg poise stokes standard_gravity
    erg british_thermal_unit therm quadrillion_Btu foot_pound horsepower
    square_inch square_foot square_yard square_mile cubic_inch cubic_foot cubic_yard bushel angstrom darcy
    kilometer_per_second force_gram peak_sun_hour langley"""
_VOUCHED = frozenset(f"{_METRIC} {_OTHERS}".split())
"""Pint's names for the units that an engineer means by any of Pint's spellings. Among the rest are ``c``, the speed
of light, ``b``, the barn, and ``quarter``, a mass."""

_OUR_SIZES = {"calorie": "cal", "year": "a", "month": "month"}
_SELF_EXPLAINING = re.compile(r"(?=.{6})[A-Za-z]+(_[A-Za-z]+)+")
"""Such as ``imperial_gallon`` or ``boiler_horsepower``, which nobody writes by accident."""
_SHORTEST_WORD = 3
"""A prefix's symbol before anything shorter makes too many other words."""


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def from_pint(name: str) -> Unit | None:
    """Whatever Pint takes ``name`` for, if that is made of our base quantities."""
    try:
        zero, one = (_registry().Quantity(number, name).to_base_units() for number in (0.0, 1.0))
    except (ValueError, TypeError, AttributeError):  # what Pint's own errors derive from
        return None
    exponents = dict(one.dimensionality)
    dimension = Dimension(*(exponents.pop(base, 0) for base in _BASE_DIMENSIONS))
    if exponents or (dimension == Dimension() and name != "percent"):
        return None
    offset = float(zero.magnitude)
    factor = float(one.magnitude) - offset
    return Unit(name, dimension, round(factor, 12) if offset else factor, offset)


def _prefix_is_sure(name: str, prefix: str, unit: str) -> bool:
    """A prefix in words always is. Of the symbols, ``m`` may stand for a million, and ``M`` for a thousand."""
    if name.startswith(prefix) or (prefix == "deca" and name.startswith("deka")):
        return True
    sure = "kMGT" if unit in _METRIC.split() else "k"
    return name[0] in sure and (len(name) > _SHORTEST_WORD or unit in ("hertz", "electron_volt"))


def spelt_out(name: str) -> Unit | None:
    if not re.fullmatch(r"°?[A-Za-z_]{2,}", name):
        return None
    for prefix, unit, _ in _registry().parse_unit_name(name)[:1]:
        is_known = unit in _VOUCHED or _SELF_EXPLAINING.fullmatch(name)
        if not (is_known and _prefix_is_sure(name, prefix, unit)) or (found := from_pint(name)) is None:
            return None
        if unit in _OUR_SIZES and "_" not in name and (pints := from_pint(unit)):
            return Unit(name, found.dimension, found.factor / pints.factor * SYMBOLS[_OUR_SIZES[unit]].factor)
        return found
    return None
