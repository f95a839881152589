"""Which of a hub's numbers are choices."""

from __future__ import annotations

from exergon.errors import KeyPath
from exergon.kinds.roles import GIVEN, INCIDENTAL, MERIT, PRICE, PRODUCT, SIZE, WHOLE, Role, of_a_machine
from exergon.reading.document import Document
from exergon.result import Result

_OF_SECTIONS = {
    **dict.fromkeys(("demands", "shiftable", "carriers"), PRODUCT),
    **dict.fromkeys(("reference", "constraints"), INCIDENTAL),
}
_OF_EQUIPMENT = {
    **dict.fromkeys(("capacity", "power", "charge_power", "discharge_power", "duration"), SIZE),
    **dict.fromkeys(("outputs", "auxiliary", "cop", "part_load", "region", "loss", "min_load", "min_level"), MERIT),
    **dict.fromkeys(("charge_efficiency", "discharge_efficiency"), MERIT),
    **dict.fromkeys(("ramp", "ramp_up", "ramp_down", "min_up", "min_down"), MERIT),
    **dict.fromkeys(("running_cost", "start_cost", "lifetime"), PRICE),
    **dict.fromkeys(("initial_level", "final_level", "initial_output", "production"), INCIDENTAL),
    "count": WHOLE,
}
_PRICES = {"buy", "sell", "dump", "plus", "peak_charge", "price"}


def role_of(document: Document, path: KeyPath, result: Result) -> Role:
    if path[0] in ("markets", "co2"):
        return GIVEN if _PRICES.isdisjoint(path[1:]) else PRICE
    if path[0] not in ("units", "storages"):
        return _OF_SECTIONS.get(path[0], GIVEN)
    if path[3:4] == ("set",):
        return of_a_machine(path[4])
    if path[2:4] in (("cop", "source"), ("cop", "sink")):
        return GIVEN
    return _OF_EQUIPMENT.get(path[2], GIVEN)
