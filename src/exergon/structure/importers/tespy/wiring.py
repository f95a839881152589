"""Finds the ends of a saved TESPy network's power and heat connections from their values, which are all that it has."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import combinations, permutations, product

from exergon.errors import InputError, listing
from exergon.structure.importers.solved import COLLECTOR, DRIVEN, DRIVING, HEATER
from exergon.structure.importers.tespy.snapshot import COMPONENTS, CONNECTIONS, End, Link, Part, Snapshot

_WITHIN = 1e-7
"""The share to which TESPy's energy balances close."""
_NO_POWER = 1e-3
"""W"""
_ENTERS, _LEAVES = 1, -1
_MOST_TRIALS = 300_000
"""Sets of connections that are tried for a bus: a second's work, and enough for some fifteen on buses."""
_MEND = "network.save() leaves out the ends of power and heat connections, so write the file with network.export()"


@dataclass
class _Wire:
    label: str
    type: str
    rate: float
    source: str = ""
    target: str = ""

    @property
    def ends(self) -> int:
        return bool(self.source) + bool(self.target)

    @property
    def ways(self) -> tuple[int, ...]:
        """How its loose end can meet a bus."""
        if self.source:
            return (_ENTERS,)
        return (_LEAVES,) if self.target else (_ENTERS, _LEAVES)


def wire(found: Snapshot, types: Collection[str]) -> None:
    """``types`` are those of the network's components, buses among them."""
    wires = []
    for label, link in found.links.items():
        if CONNECTIONS.get(link.type) in ("power", "heat") and not link.source.label:
            if "E" not in link.values:
                raise InputError("'E' is missing", ("Connection", link.type, label))
            wires.append(_Wire(label, link.type, link.values["E"]))
    _attach_machines(found, wires)
    _attach_converters(found, wires)
    for bus, kind in (("PowerBus", "PowerConnection"), ("HeatBus", "HeatConnection")):
        if bus in types:
            _attach_buses(found, bus, [each for each in wires if each.type == kind])
    if loose := [each.label for each in wires if not each.ends and each.rate]:
        raise InputError(f"nothing shows where {listing(loose)} start or end: {_MEND}", ("Connection",))
    for each in wires:
        found.links[each.label] = Link(each.type, End(each.source), End(each.target), {"E": each.rate})
        route = f"from {each.source or 'outside'} to {each.target or 'outside'}"
        found.notes.assume(f"flows.{each.label}", route, "a saved network gives no ends; the balances show these")


def _same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_WITHIN, abs_tol=_NO_POWER)


def _attach_machines(found: Snapshot, wires: list[_Wire]) -> None:
    """A machine or heater with no connection of its own value has none."""
    for label, part in found.parts.items():
        kind = COMPONENTS.get(part.type)
        is_heater = kind in (HEATER, COLLECTOR)
        taken_in = part.values.get("Q" if is_heater else "P", 0.0)
        if not taken_in or not (is_heater or kind in (*DRIVEN, *DRIVING)):
            continue
        end = "target" if taken_in > 0 else "source"
        fitting = [each for each in wires if _same(each.rate, abs(taken_in)) and not getattr(each, end)]
        fitting = [each for each in fitting if is_heater or each.type == "PowerConnection"]
        if fitting:
            setattr(min(fitting, key=lambda each: each.ends), end, label)


def _attach_converters(found: Snapshot, wires: list[_Wire]) -> None:
    power = [each for each in wires if each.type == "PowerConnection"]
    for label, part in found.parts.items():
        if part.type not in ("Generator", "Motor"):
            continue
        efficiency = part.values.get("eta", math.nan)
        pairs = [
            (supply, output)
            for supply, output in permutations(power, 2)
            if not supply.target and not output.source and _same(supply.rate * efficiency, output.rate)
        ]
        if not pairs:
            raise InputError(f"no two connections fit its efficiency: {_MEND}", ("Component", part.type, label))
        supply, output = max(pairs, key=lambda pair: pair[0].ends + pair[1].ends)
        supply.target = output.source = label


def _attach_buses(found: Snapshot, kind: str, wires: list[_Wire]) -> None:
    """Each bus is a smallest set of loose ends that balances."""
    number = 0
    while members := next(_balanced(wires), None):
        number += 1
        label = f"{kind} {number}"
        found.parts[label] = Part(kind)
        for each, way in members:
            if way == _ENTERS:
                each.target = label
            else:
                each.source = label
    if not number:
        raise InputError(f"no connections balance on a bus: {_MEND}", ("Component", kind))


def _balanced(wires: list[_Wire]) -> Iterator[list[tuple[_Wire, int]]]:
    """Sets of connections, each with the way that it meets the bus."""
    loose = [each for each in wires if each.ends < 2 and each.rate]
    trials = 0
    for size in range(2, len(loose) + 1):
        for members in combinations(loose, size):
            if not any(each.ends for each in members):
                continue
            for ways in product(*(each.ways for each in members)):
                trials += 1
                if trials > _MOST_TRIALS:
                    raise InputError(f"there are too many connections to find their buses: {_MEND}", ("Connection",))
                on_bus = list(zip(members, ways, strict=True))
                entering = sum(each.rate for each, way in on_bus if way == _ENTERS)
                leaving = sum(each.rate for each, way in on_bus if way == _LEAVES)
                if _same(entering, leaving):
                    yield on_bus
