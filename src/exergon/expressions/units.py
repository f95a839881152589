"""Unit names, looked up in Pint. This is the only place where Pint is used."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from exergon.errors import InputError
from exergon.measures import ATMOSPHERE, HOUR, YEAR, ZERO_CELSIUS, Dimension, Unit

_BASE_DIMENSIONS = ("[mass]", "[length]", "[time]", "[temperature]")
_TEMPERATURE = Dimension(temperature=1)
_PRESSURE = Dimension(1, -1, -2)
_ENERGY = Dimension(1, 2, -2)
_PSI = 6894.757293168
_MOLES_IN_A_NORMAL_CUBIC_METRE = ATMOSPHERE / (8.314462618 * ZERO_CELSIUS)

# Units that Pint lacks, or reads otherwise than an energy engineer does: (dimension, factor, offset).
_OWN: dict[str, tuple[Dimension, float, float]] = {
    "%": (Dimension(), 0.01, 0.0),
    "barg": (_PRESSURE, 1e5, ATMOSPHERE),
    "bara": (_PRESSURE, 1e5, 0.0),
    "psig": (_PRESSURE, _PSI, ATMOSPHERE),
    "psia": (_PRESSURE, _PSI, 0.0),
    **dict.fromkeys(("Nm3", "Nm³"), (Dimension(amount=1), _MOLES_IN_A_NORMAL_CUBIC_METRE, 0.0)),
    "MMBtu": (_ENERGY, 1.055056e9, 0.0),
    **dict.fromkeys(("a", "y", "yr", "year", "years"), (Dimension(time=1), YEAR, 0.0)),
    **dict.fromkeys(("degC", "°C", "ºC", "℃"), (_TEMPERATURE, 1.0, ZERO_CELSIUS)),
}
_PREFIXES = {"m": 1e-3, "": 1.0, "k": 1e3, "M": 1e6, "G": 1e9}
_PREFIXED = {
    "W": (Dimension(1, 2, -3), 1.0),
    "J": (_ENERGY, 1.0),
    "Wh": (_ENERGY, HOUR),
    "Pa": (_PRESSURE, 1.0),
    "bar": (_PRESSURE, 1e5),
    "m": (Dimension(length=1), 1.0),
}
EVERYDAY = {
    **{p + name: (of, size * times) for name, (of, size) in _PREFIXED.items() for p, times in _PREFIXES.items()},
    **{name: (Dimension(mass=1), size) for name, size in (("g", 1e-3), ("kg", 1.0), ("t", 1e3))},
    **{name: (Dimension(time=1), size) for name, size in (("s", 1.0), ("min", 60.0), ("h", HOUR), ("d", 24 * HOUR))},
    "K": (_TEMPERATURE, 1.0),
}
"""As Pint has them. Most files use no others, and so start half a second sooner."""
_REFUSED = {
    "C": "write degC or °C",
    "F": "write degF or °F",
    "k": "write K",
    "Nm": "normal cubic metres depend on the gas, so give a mass or an energy",
    "ton": "write t for the metric tonne, or short_ton",
    "tons": "write t for the metric tonne, or short_ton",
}
_SYMBOLS = {"€": "EUR", "£": "GBP", "¥": "JPY"}
_DOLLARS = ("USD", "CAD", "AUD", "NZD", "SGD", "HKD")
_CURRENCIES = {*_SYMBOLS.values(), *_DOLLARS, "CHF", "CNY", "DKK", "INR", "NOK", "PLN", "SEK"}
_MONEY_PREFIXES = {"": 1.0, "c": 0.01, "k": 1e3, "M": 1e6}


def currency_code(text: str) -> str:
    """``EUR`` for ``€``, and so on."""
    return "USD" if text == "$" else _SYMBOLS.get(text, text)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@lru_cache(maxsize=1024)
def _physical(name: str) -> Unit | None:
    if name in _OWN:
        return Unit(name, *_OWN[name])
    return Unit(name, *EVERYDAY[name]) if name in EVERYDAY else from_pint(name)


def from_pint(name: str) -> Unit | None:
    if not re.fullmatch(r"[°µμ]?[A-Za-z_]+", name):
        return None
    try:
        if name not in _registry():
            return None
        zero, one = (_registry().Quantity(number, name).to_base_units() for number in (0.0, 1.0))
    except (ValueError, TypeError, AttributeError):  # what Pint's own errors derive from
        return None
    exponents = dict(one.dimensionality)
    dimension = Dimension(*(exponents.pop(base, 0) for base in _BASE_DIMENSIONS))
    if exponents or (dimension == Dimension() and name not in ("percent", "ppm")):
        return None
    offset = float(zero.magnitude)
    factor = float(one.magnitude) - offset
    return Unit(name, dimension, round(factor, 12) if offset else factor, offset)


@dataclass(frozen=True)
class UnitReader:
    """Reads single unit names. Money is in one ``currency``."""

    currency: str = "EUR"

    def find(self, name: str) -> Unit | None:
        """The unit called ``name``, or None if there is none."""
        if name in _REFUSED:
            raise InputError(f"'{name}' is ambiguous as a unit: {_REFUSED[name]}")
        if name in ("ct", "cent", "cents"):
            return Unit(name, Dimension(money=1), 0.01)
        for prefix, factor in _MONEY_PREFIXES.items():
            if name.startswith(prefix) and self._is_money(name[len(prefix) :]):
                return Unit(name, Dimension(money=1), factor)
        return _physical(name)

    def _is_money(self, name: str) -> bool:
        code = currency_code(name)
        if code == self.currency or (name == "$" and self.currency in _DOLLARS):
            return True
        if code in _CURRENCIES:
            raise InputError(f"this is in {code}, but the model's currency is {self.currency}")
        return False
