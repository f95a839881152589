"""Which of a grid's numbers are choices."""

from __future__ import annotations

from exergon.errors import KeyPath
from exergon.kinds.roles import CHOICE, GIVEN, INCIDENTAL, MERIT, PRODUCT, SIZE, Role, of_a_machine
from exergon.reading.document import Document
from exergon.result import Result

_OF_KEYS = {
    **dict.fromkeys(("supply_temperature", "supply_pressure", "return_pressure"), CHOICE),
    **dict.fromkeys(("share", "recirculation", "fixed_flow"), CHOICE),
    **dict.fromkeys(("diameter", "insulation_thickness", "capacity"), SIZE),
    **dict.fromkeys(("heat_loss", "roughness", "fittings", "efficiency", "electrical_efficiency"), MERIT),
    **dict.fromkeys(("cop", "part_load", "min_load"), MERIT),
    **dict.fromkeys(("temperature_drop", "return_temperature", "pressure_difference"), MERIT),
    **dict.fromkeys(("demand", "profile", "building_supply", "building_return"), PRODUCT),
    **dict.fromkeys(("ambient", "source"), GIVEN),
    "sink": INCIDENTAL,
}


def role_of(document: Document, path: KeyPath, result: Result) -> Role:
    """By the innermost key that has one."""
    if path[-3:-1] == ("part_load", "set"):
        return of_a_machine(path[-1])
    keys = path[2:] if path[0] in ("consumers", "producers", "pipes", "nodes") else path
    return next((_OF_KEYS[key] for key in reversed(keys) if key in _OF_KEYS), GIVEN)
