"""What is bought in which stage: what the sites give, and what is left to the planner."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from exergon.errors import InputError
from exergon.planning.description import Built, Site, Storage, Unit
from exergon.planning.timetable import Timetable


@dataclass(frozen=True)
class Purchase:
    """It is made at the start of the ``first`` stage, and stands to the end of the ``last``."""

    name: str
    first: int
    last: int
    built: Built | None = None
    """None while it is left to the planner."""

    def stands_in(self, stage: int) -> bool:
        return self.first <= stage <= self.last


def find(site: Site, name: str) -> Unit | Storage | None:
    return next((item for item in site.equipment if item.name == name), None)


def names_in(sites: Sequence[Site]) -> list[str]:
    """Of the equipment that any of them has."""
    return list(dict.fromkeys(item.name for site in sites for item in site.equipment))


def purchases(sites: Sequence[Site], timetable: Timetable) -> list[Purchase]:
    """There is a site for each stage."""
    found = []
    for name in names_in(sites):
        items = [find(site, name) for site in sites]
        for purchase in (*_given(name, items, timetable), *_open(name, items, timetable)):
            _check_stands(purchase, items, timetable)
            found.append(purchase)
    return found


def _is_open(item: Unit | Storage | None) -> bool:
    return item is not None and item.size.is_open


def _has_open_power(item: Unit | Storage | None) -> bool:
    return isinstance(item, Storage) and item.open_power is not None


def given_power(item: Unit | Storage) -> float:
    """As ``Built`` has it."""
    return item.power.max_capacity if isinstance(item, Storage) and item.power else math.nan


def _given_size(item: Unit | Storage | None) -> Built | None:
    if item is None or item.size.is_open or not item.size.most:
        return None
    return Built(item.size.max_capacity, item.size.max_count, given_power(item))


def _given(name: str, items: list[Unit | Storage | None], timetable: Timetable) -> list[Purchase]:
    """One for each run of stages with the same given size. If the planner takes over, it lasts out its life."""
    found = []
    for built, run in groupby(range(len(items)), key=lambda number: _given_size(items[number])):
        if built is None:
            continue
        numbers = list(run)
        purchase = Purchase(name, numbers[0], numbers[-1], built)
        if purchase.last + 1 < len(items) and _is_open(items[purchase.last + 1]):
            end_of_life = timetable.end_of_life(name, purchase.first, purchase.last)
            purchase = replace(purchase, last=timetable.stage_up_to(end_of_life))
        found.append(purchase)
    return found


def _open(name: str, items: list[Unit | Storage | None], timetable: Timetable) -> list[Purchase]:
    numbers = [number for number, item in enumerate(items) if _is_open(item)]
    return [Purchase(name, number, timetable.last_stage(name, number)) for number in numbers]


def _check_stands(purchase: Purchase, items: list[Unit | Storage | None], timetable: Timetable) -> None:
    """Each stage in which it stands must be able to count it."""
    bought = items[purchase.first]
    assert bought is not None
    first = timetable.stages[purchase.first].name
    for number in range(purchase.first, purchase.last + 1):
        if fault := _misfit(bought, items[number]):
            stage = timetable.stages[number].name
            still = "" if number == purchase.first else f"what is bought of it in the stage {first} still stands, so "
            raise InputError(f"{purchase.name}: {still}{fault}", ("stages", stage))


def _misfit(bought: Unit | Storage, item: Unit | Storage | None) -> str:
    """Why a stage that has the ``item`` cannot take over what was ``bought``. Empty if it can."""
    if item is None or type(item) is not type(bought) or (bought.size.is_open and not item.size.is_open):
        return "its size must stay open, with a min below its max; to shut a unit down, set its availability to 0"
    if _has_open_power(item) and not item.size.is_continuous:
        return "in stages, a power that the planner chooses needs a capacity that it chooses too"
    if not item.size.is_open:
        return ""
    if math.isinf(bought.size.max_capacity) or (_has_open_power(item) and math.isnan(given_power(bought))):
        return "it needs a capacity there, and a storage its power"
    is_alike = bought.size.is_continuous == item.size.is_continuous and _has_open_power(bought) == _has_open_power(item)
    if bought.size.is_open and not is_alike:
        return "the same of its capacity, count and power must be left to the planner"
    if not item.size.is_continuous and bought.size.max_capacity != item.size.max_capacity:
        return "its pieces must keep their capacity; give pieces of another size a name of their own"
    return ""
