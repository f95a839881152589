"""Marks after a unit's symbol: ``kW_th``, ``MW(e)``, ``t CO2``, ``bar(g)``. Only a gauge's changes the number."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from exergon import measures
from exergon.measures import ATMOSPHERE, Dimension

FORMULAS = r"CO[2₂]|H[2₂]O|CH[4₄]|NH[3₃]|SO[2₂]|[HON][2₂]"
"""The chemical formulas that a unit's name can hold, although they have digits."""


@dataclass(frozen=True)
class Mark:
    """``pattern`` can follow units of these ``dimensions``. With ``advice``, such a unit is refused."""

    pattern: str
    dimensions: tuple[Dimension, ...]
    offset: float = 0.0
    advice: str = ""


_POWER_OR_ENERGY = (measures.POWER.dimension, measures.ENERGY.dimension)
_MATTER = (measures.MASS.dimension, Dimension(amount=1))
_PRESSURE = (measures.PRESSURE.dimension,)
_MARKS = (
    Mark("th|t|thermal|heat|el|e|elec|electric|c|r|cool|cooling|cold|f|fuel|gas|mech|H2", _POWER_OR_ENERGY),
    Mark("p|peak|ac|AC|dc|DC", _POWER_OR_ENERGY),
    Mark("LHV|lhv|NCV|Hi|Hu|PCI", _POWER_OR_ENERGY),
    Mark(
        "HHV|hhv|GCV|Hs|Ho|PCS",
        _POWER_OR_ENERGY,
        advice="fuels count by their lower heating value; convert the number to that, and leave the mark out",
    ),
    Mark(rf"CO2(?:[-_ ]?eq?)?|{FORMULAS}|NOx|steam|water|fuel|gas|waste", _MATTER),
    Mark("a|A|abs", _PRESSURE),
    Mark("g|G|ü|gauge", _PRESSURE, offset=ATMOSPHERE),
)

_ANY_MARK = "|".join(mark.pattern for mark in _MARKS)
DETACHED = re.compile(rf" ?\((?:{_ANY_MARK}|[Nn])\)| (?!t\b)(?:{_ANY_MARK})(?:[-_ ]?eq?)?(?!\w)|-eq?(?!\w)")
"""A mark that is not part of the symbol's word. After a space, ``t`` is the tonne."""


def splits(name: str) -> Iterator[tuple[str, Mark]]:
    """Each way to read ``name`` as a symbol and a mark."""
    for mark in _MARKS:
        if found := re.fullmatch(rf"(.+?)(?:[_ ]?(?:{mark.pattern})| ?\((?:{mark.pattern})\))", name):
            yield found[1], mark
