"""Cantera's file of NASA polynomials, one species at a time. Parsing all 748 takes longer than solving a plant."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path
from typing import Any

_FILE = "nasa_gas.yaml"
_ELEMENTS = {"C", "H", "O", "N", "S", "Ar", "He"}
_ENTRY = re.compile(r"^- name: (?P<name>.+)\n  composition: \{(?P<atoms>.+)\}\n(?:  .*\n)+", re.MULTILINE)
_ELEMENT = re.compile(r"[A-Za-z]+")
_HEXANE = "C6H14,n-hexane"


@cache
def _entries() -> dict[str, str]:
    """The text of each species that is made of our elements, by its name."""
    import cantera

    text = (Path(cantera.__file__).parent / "data" / _FILE).read_text(encoding="utf-8")
    found = _ENTRY.finditer(text)
    return {each["name"]: each[0] for each in found if set(_ELEMENT.findall(each["atoms"])) <= _ELEMENTS}


def names() -> list[str]:
    """In the file's order."""
    return [*_entries(), _HEXANE]


def read(name: str) -> Any:
    """Cantera's object for a species."""
    import cantera

    if name == _HEXANE:
        return _hexane(read("C5H12,n-pentane"), read("C7H16,n-heptane"))
    return cantera.Species.list_from_yaml(f"species:\n{_entries()[name]}", "species")[0]


def _hexane(pentane: Any, heptane: Any) -> Any:
    """The NASA data lack it. Each CH2 group adds the same to an alkane, so it is the mean of its neighbours."""
    import cantera

    lighter, heavier = pentane.thermo, heptane.thermo
    coefficients = (lighter.coeffs + heavier.coeffs) / 2
    hexane = cantera.Species(_HEXANE, {"C": 6, "H": 14})
    hexane.thermo = cantera.NasaPoly2(heavier.min_temp, lighter.max_temp, heavier.reference_pressure, coefficients)
    return hexane
