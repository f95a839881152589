"""What a hub's own constraints can name. A flow has the name of its column in the table of periods."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from exergon.hub import schema
from exergon.hub.read.units import UnitEntry
from exergon.measures import ENERGY, NUMBER, POWER, RATE, Measure
from exergon.planning.comparisons import Quantity
from exergon.planning.description import DONE


@dataclass(frozen=True)
class Named:
    quantity: Quantity
    measure: Measure


def quantities_by_name(file: schema.HubFile, units: Sequence[UnitEntry]) -> dict[str, list[Named]]:
    """``_`` stands for what a formula cannot spell, such as a space. So a name can fit several."""
    found = defaultdict(list)
    for owner, ending, quantity, measure in _all(file, units):
        found[re.sub(r"\W|^(?=\d)", "_", f"{owner}_{ending}")].append(Named(quantity, measure))
    return dict(found)


def _all(file: schema.HubFile, units: Sequence[UnitEntry]) -> Iterator[tuple[str, str, Quantity, Measure]]:
    for carrier in file.demanded:
        yield carrier, "demand", Quantity("demand", carrier), POWER
    for name in file.shiftable:
        yield name, "shifted", Quantity("shifted", name), POWER
    for unit in units:
        for kind, carriers in (("input", dict.fromkeys(unit.inputs)), ("output", unit.outputs)):
            for carrier in carriers:
                yield unit.name, carrier, Quantity(kind, unit.name, carrier), POWER
        for kind, measure in (("on", NUMBER), ("starts", RATE), ("capacity", POWER), ("count", NUMBER)):
            yield unit.name, kind, Quantity(kind, unit.name), measure
    of_storages = {"charge": POWER, "discharge": POWER, "level": ENERGY, "capacity": ENERGY, "count": NUMBER}
    for name, storage in file.storages.items():
        for kind, measure in of_storages.items():
            yield name, kind, Quantity(kind, name), measure
        if storage.power is not None:
            yield name, "power", Quantity("power", name), POWER
    for name, market in file.markets.items():
        for way, done in DONE.items():
            if getattr(market, way) is not None:
                yield name, done, Quantity(way, name), POWER
