"""What is bought in which stage: what the sites give, and what is left to the planner."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from exergon.errors import InputError, listing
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


def _left_open(item: Unit | Storage | None) -> list[str]:
    """Which of its capacity, count and power the planner chooses."""
    if item is None:
        return []
    size = ["capacity"] if item.size.is_continuous else ["count"] if item.size.is_counted else []
    return [*size, "power"] if isinstance(item, Storage) and item.open_power and item.size.most else size


def given_power(item: Unit | Storage) -> float:
    """As ``Built`` has it."""
    return item.power.max_capacity if isinstance(item, Storage) and item.power else math.nan


def _given_size(item: Unit | Storage | None) -> Built | None:
    if item is None or item.size.is_open or not item.size.most:
        return None
    power = 0.0 if "power" in _left_open(item) else given_power(item)  # an open one is a purchase of its own
    return Built(item.size.max_capacity, item.size.max_count, power)


def _given(name: str, items: list[Unit | Storage | None], timetable: Timetable) -> list[Purchase]:
    """One for each run of stages with the same given size. If the planner takes over, it lasts out its life."""
    found = []
    for built, run in groupby(range(len(items)), key=lambda number: _given_size(items[number])):
        if built is None:
            continue
        numbers = list(run)
        purchase = Purchase(name, numbers[0], numbers[-1], built)
        following = items[purchase.last + 1] if purchase.last + 1 < len(items) else None
        if following and following.size.is_open:
            end_of_life = timetable.end_of_life(name, purchase.first, purchase.last)
            purchase = replace(purchase, last=timetable.stage_up_to(end_of_life))
        found.append(purchase)
    return found


def _open(name: str, items: list[Unit | Storage | None], timetable: Timetable) -> list[Purchase]:
    numbers = [number for number, item in enumerate(items) if _left_open(item)]
    return [Purchase(name, number, timetable.last_stage(name, number)) for number in numbers]


def _check_stands(purchase: Purchase, items: list[Unit | Storage | None], timetable: Timetable) -> None:
    """Each stage in which it stands must be able to count it."""
    bought = items[purchase.first]
    assert bought is not None
    first = timetable.stages[purchase.first].name
    for number in range(purchase.first, purchase.last + 1):
        if fault := _misfit(purchase, bought, items[number]):
            stage = timetable.stages[number].name
            still = "" if number == purchase.first else f"what is bought of it in the stage {first} still stands, so "
            raise InputError(f"{purchase.name}: {still}{fault}", ("stages", stage))


def _misfit(purchase: Purchase, bought: Unit | Storage, item: Unit | Storage | None) -> str:
    """Why a stage that has the ``item`` cannot take over what was ``bought``. Empty if it can."""
    is_missing = item is None or type(item) is not type(bought)
    if is_missing or (purchase.built is None and _left_open(item) != _left_open(bought)):
        return (
            f"its {listing(_left_open(bought) or ['size'])} must stay open, with a min below the max; "
            "to shut a unit down, set its availability to 0"
        )
    assert item is not None
    left_open = _left_open(item)
    if item.size.is_open and math.isinf(bought.size.max_capacity):
        return "it needs a capacity there"
    if "power" in left_open and math.isnan(given_power(bought)):
        return "it needs a power there"
    if "count" in left_open and bought.size.max_capacity != item.size.max_capacity:
        return "its pieces must keep their capacity; give pieces of another size a name of their own"
    return ""
