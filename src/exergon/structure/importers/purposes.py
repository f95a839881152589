"""A solved plant as a structure file, with each unit's fuel and product as ExerPy defines them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from exergon.costing.notation import format_groups
from exergon.costing.structure import Group
from exergon.errors import InputError, listing, unknown
from exergon.structure.importers import conservation, solved
from exergon.structure.importers.boundary import read_boundary
from exergon.structure.importers.completion import complete
from exergon.structure.importers.solved import DRIVEN, EXCHANGERS, Solved, Stream
from exergon.structure.importers.stated import stated_notes

_PHYSICAL = ("physical", "thermal", "mechanical")
_MACHINES = ("Turbine", "Compressor", "Pump", solved.COOLED_COMPRESSOR)
_MAY_ENRICH = (*solved.HEATERS, solved.COLLECTOR, solved.STORAGE, solved.ELECTROLYSER, solved.SEPARATOR)
"""What their matter gains is a product, and what it loses a fuel."""
_PASS_ON = ("CycleCloser", solved.SPLITTER, solved.INTERFACE, solved.ENGINE, solved.FUEL_CELL)
"""Their matter is a fuel, and what leaves is its unspent part."""
_KNOWN = {
    *(*_MACHINES, *_MAY_ENRICH, *_PASS_ON, *EXCHANGERS, "Valve", "Mixer", "Deaerator", "CombustionChamber"),
    *("Drum", "FlashTank", "Generator", "Motor", solved.BUS, solved.HELIOSTATS),
}


class _Part(NamedTuple):
    stream: str
    form: str
    origin: str
    """After a mixer, the inlet whose matter this is."""
    exergy: float


class _Change(NamedTuple):
    entering: list[_Part]
    leaving: list[_Part]
    may_be_product: bool = True

    @property
    def is_product(self) -> bool:
        gain = sum(part.exergy for part in self.leaving) - sum(part.exergy for part in self.entering)
        return not self.entering or (self.may_be_product and bool(self.leaving) and gain > 0)


class _Purposes:
    def __init__(self, plant: Solved, productive: Collection[str]) -> None:
        self.plant, self.productive = plant, productive
        self.parts = {name: list(self._divide(stream)) for name, stream in plant.streams.items()}

    def _mixes(self, unit: str | None) -> bool:
        return unit is not None and self.plant.units[unit] in ("Mixer", "Deaerator")

    def _divide(self, stream: Stream) -> Iterator[_Part]:
        inlets = self.plant.entering(stream.source or "", "material") if self._mixes(stream.source) else []
        whole = sum(inlet.mass_flow for inlet in inlets)
        for form, exergy in stream.exergy.items():
            if form in _PHYSICAL and whole > 0:
                yield from (_Part(stream.name, form, s.name, exergy * s.mass_flow / whole) for s in inlets)
            else:
                yield _Part(stream.name, form, "", exergy)

    def of(self, streams: Iterable[Stream], *forms: str, origin: str = "") -> list[_Part]:
        parts = (part for stream in streams for part in self.parts[stream.name])
        return [part for part in parts if (not forms or part.form in forms) and origin in ("", part.origin)]

    def change(self, inlets: list[Stream], outlets: list[Stream], *forms: str, product: bool = True) -> _Change:
        return _Change(self.of(inlets, *forms), self.of(outlets, *forms), product)

    def _side(self, stream: Stream) -> int:
        """Above ambient, at it, or below it."""
        excess = stream.temperature - self.plant.ambient_temperature
        return 0 if abs(excess) < 1e-5 else 1 if excess > 0 else -1

    def _anew(self, entering: list[_Part], leaving: list[_Part]) -> list[_Change]:
        """All that enters is fuel and all that leaves product, unless one of them is negative, as in a vacuum."""
        if min(sum(part.exergy for part in side) for side in (entering, leaving)) < 0:
            return [_Change(entering, leaving)]
        return [_Change(entering, []), _Change([], leaving)]

    def changes(self, unit: str) -> Iterator[_Change]:
        plant, kind = self.plant, self.plant.units[unit]
        supplied, given = self.of(plant.entering(unit, "power", "heat")), self.of(plant.leaving(unit, "power", "heat"))
        passages = plant.passages(unit)
        if passages and kind in _MACHINES:
            yield _Change(supplied, given)
        else:
            yield from (_Change(supplied, []), _Change([], given))
        for number, passage in enumerate(passages):
            inlets, outlets = passage.inlets, passage.outlets
            if passage.cools:
                yield self.change(inlets, outlets)
            elif kind in (*_MACHINES, "Valve") and len(inlets) == 1 and outlets:
                yield from self._through_machine(inlets, outlets, product=kind in DRIVEN)
            elif kind in EXCHANGERS and len(passages) == 2:
                dissipates = (kind == "Condenser" or unit in plant.dissipative) and unit not in self.productive
                yield from self._through_exchanger(inlets, outlets, not number, dissipates)
            elif kind in _MAY_ENRICH or kind in _PASS_ON:
                yield self.change(inlets, outlets, product=kind in _MAY_ENRICH)
            else:
                yield self.change(inlets, outlets, "chemical", product=kind not in _KNOWN)
                if kind == "CombustionChamber":
                    yield self.change(inlets, outlets, *_PHYSICAL)
                elif self._mixes(unit) and outlets and sum(inlet.mass_flow for inlet in inlets) > 0:
                    yield from self._mixing(inlets, outlets)
                else:
                    yield from self._anew(self.of(inlets, *_PHYSICAL), self.of(outlets, *_PHYSICAL))

    def _through_machine(self, inlets: list[Stream], outlets: list[Stream], product: bool) -> Iterator[_Change]:
        before, after = self._side(inlets[0]), self._side(outlets[0])
        if "thermal" not in inlets[0].exergy or min(before, after) >= 0:
            yield self.change(inlets, outlets, product=product)
            return
        yield self.change(inlets, outlets, "mechanical", "chemical", product=product)
        thermal = self.change(inlets, outlets, "thermal")
        yield from self._anew(thermal.entering, thermal.leaving) if before * after < 0 else [thermal]

    def _through_exchanger(
        self, inlets: list[Stream], outlets: list[Stream], hot: bool, dissipates: bool
    ) -> Iterator[_Change]:
        before, after = self._side(inlets[0]), self._side(outlets[0])
        if not hot and inlets[0].temperature < self.plant.ambient_temperature:
            before = -1  # by however little, as in ExerPy's stored results
        heat = "thermal" if "thermal" in inlets[0].exergy else "physical"
        rest = [form for form in inlets[0].exergy if form != heat]
        if dissipates or (after >= 0 if hot else after <= 0):
            yield self.change(inlets, outlets, product=False)
        elif heat == "physical" and before * after >= 0:
            yield self.change(inlets, outlets)
        else:
            thermal = self.change(inlets, outlets, heat)
            yield from self._anew(thermal.entering, thermal.leaving) if before * after < 0 else [thermal]
            yield from [self.change(inlets, outlets, *rest, product=False)] if rest else []

    def _mixing(self, inlets: list[Stream], outlets: list[Stream]) -> Iterator[_Change]:
        for inlet in inlets:
            change = _Change(self.of([inlet], *_PHYSICAL), self.of(outlets, *_PHYSICAL, origin=inlet.name))
            crosses = self._side(inlet) * self._side(outlets[0]) < 0
            yield from self._anew(change.entering, change.leaving) if crosses else [change]


def _label(part: _Part) -> str:
    return f"{part.form} of {part.origin}" if part.origin else part.form


def _kilowatts(exergy: float) -> str:
    return f"{exergy / 1e3:.14g} kW"


def structure_file(plant: Solved, boundary: Mapping[str, str], productive: Collection[str]) -> dict[str, Any]:
    complete(plant)
    conservation.check(plant)
    for name in productive:
        if name not in plant.units:
            raise InputError(unknown("component", name, plant.units), ("productive",))
    if others := [f"{name} ({kind})" for name, kind in plant.units.items() if kind not in _KNOWN]:
        plant.notes.warn(f"What enters is taken as the fuel and what leaves as the product of {listing(others)}.")
    purposes, roles = _Purposes(plant, productive), read_boundary(plant, boundary, productive)
    changes = {unit: [c for c in purposes.changes(unit) if c.entering or c.leaving] for unit in plant.units}
    # A stream is divided only where some unit treats its parts differently.
    sides = [side for found in changes.values() for change in found for side in change[:2]]
    divided = {p.stream for side in sides for p in side if not set(purposes.parts[p.stream]) <= set(side)}

    def names(parts: list[_Part]) -> tuple[str, ...]:
        whole = {part.stream for part in parts if set(purposes.parts[part.stream]) <= set(parts)}
        return tuple(dict.fromkeys(p.stream if p.stream in whole else f"{p.stream}.{_label(p)}" for p in parts))

    flows: dict[str, dict[str, Any]] = {}
    for name, stream in plant.streams.items():
        flows[name] = {} if roles.type_of(stream) == "internal" else {"type": roles.type_of(stream)}
        parts = {_label(part): _kilowatts(part.exergy) for part in purposes.parts[name]}
        flows[name] |= {"parts": parts} if name in divided else {"exergy": _kilowatts(stream.total)}
    components = {}
    for unit, found in changes.items():
        fuel = [Group(names(c.entering), names(c.leaving)) for c in found if not c.is_product]
        product = [Group(names(c.leaving), names(c.entering)) for c in found if c.is_product]
        if found and not fuel:
            message = "it makes exergy from nothing; is a power or heat connection missing?"
            raise InputError(message, ("components", unit))
        if found:
            components[unit] = {"fuel": format_groups(fuel)}
            components[unit] |= {"product": format_groups(product), "dissipative": "true"} if product else {}
    return {"flows": flows, "components": components, "products": roles.products(), **stated_notes(plant.notes)}
