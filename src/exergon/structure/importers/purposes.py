"""The fuel and the product of each unit of a solved plant, as ExerPy defines them.

A unit is a list of changes, each from some parts of the exergy that enters to some parts of that which leaves. A change
that gains exergy, where that can be the unit's purpose, is a product. Any other is a fuel.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from exergon.structure.importers import solved
from exergon.structure.importers.solved import DRIVEN, EXCHANGERS, Passage, Solved, Stream

_PHYSICAL = ("physical", "thermal", "mechanical")
_MACHINES = ("Turbine", "Compressor", "Pump", solved.COOLED_COMPRESSOR)
_MIXERS = ("Mixer", "Deaerator")
_MAY_ENRICH = (*solved.HEATERS, solved.COLLECTOR, solved.STORAGE, solved.ELECTROLYSER, solved.SEPARATOR)
"""What their matter gains is a product, and what it loses a fuel."""
_PASS_ON = ("CycleCloser", solved.SPLITTER, solved.INTERFACE, solved.ENGINE, solved.FUEL_CELL)
"""Their matter is a fuel, and what leaves is its unspent part."""
_OTHERS = ("Valve", "CombustionChamber", "Drum", "FlashTank", "Generator", "Motor", solved.BUS, solved.HELIOSTATS)
KNOWN_TYPES = {*_MACHINES, *_MIXERS, *_MAY_ENRICH, *_PASS_ON, *EXCHANGERS, *_OTHERS}

_BELOW, _AT, _ABOVE = -1, 0, 1
"""The sides of the ambient temperature that a stream can be on."""
_AT_AMBIENT = 1e-5
"""K: a solver's round-off."""


@dataclass(frozen=True)
class Part:
    """Of a stream's exergy, in W."""

    stream: str
    form: str
    exergy: float
    origin: str = ""
    """After a mixer, the inlet whose matter this is."""

    @property
    def label(self) -> str:
        return f"{self.form} of {self.origin}" if self.origin else self.form


def _total(parts: Iterable[Part]) -> float:
    return sum(part.exergy for part in parts)


@dataclass(frozen=True)
class Change:
    entering: list[Part]
    leaving: list[Part]
    may_be_product: bool = True

    @property
    def is_product(self) -> bool:
        if not self.entering:
            return True
        return self.may_be_product and bool(self.leaving) and _total(self.leaving) > _total(self.entering)

    def apart(self) -> list[Change]:
        """All that enters is fuel, and all that leaves is product."""
        return [Change(self.entering, []), Change([], self.leaving)]

    def anew(self) -> list[Change]:
        """The same, unless one of the two is negative, as in a vacuum."""
        return [self] if min(_total(self.entering), _total(self.leaving)) < 0 else self.apart()


class Purposes:
    def __init__(self, plant: Solved, productive: Collection[str]) -> None:
        self._plant = plant
        self._productive = productive
        self.parts = {name: list(self._divide(stream)) for name, stream in plant.streams.items()}

    def _divide(self, stream: Stream) -> Iterator[Part]:
        """By form. After a mixer, the physical forms are also shared among the inlets by their mass."""
        inlets = []
        if stream.source is not None and self._plant.units[stream.source] in _MIXERS:
            inlets = self._plant.entering(stream.source, "material")
        mixed = sum(inlet.mass_flow for inlet in inlets)
        for form, exergy in stream.exergy.items():
            if form in _PHYSICAL and mixed > 0:
                for inlet in inlets:
                    yield Part(stream.name, form, exergy * inlet.mass_flow / mixed, origin=inlet.name)
            else:
                yield Part(stream.name, form, exergy)

    def incomplete(self, parts: Sequence[Part]) -> set[str]:
        """The streams that have some of their parts among these, but not all."""
        present = set(parts)
        return {part.stream for part in parts if not present.issuperset(self.parts[part.stream])}

    def _parts_of(self, streams: Iterable[Stream], *forms: str) -> list[Part]:
        """Of these forms, or else of all."""
        parts = [part for stream in streams for part in self.parts[stream.name]]
        return [part for part in parts if part.form in forms] if forms else parts

    def _change(self, passage: Passage, *forms: str, may_be_product: bool = True) -> Change:
        return Change(self._parts_of(passage.inlets, *forms), self._parts_of(passage.outlets, *forms), may_be_product)

    def _side(self, stream: Stream) -> int:
        excess = stream.temperature - self._plant.ambient_temperature
        if abs(excess) < _AT_AMBIENT:
            return _AT
        return _ABOVE if excess > 0 else _BELOW

    def changes(self, unit: str) -> list[Change]:
        """Those of its power and heat, and then those of its matter."""
        plant, kind = self._plant, self._plant.units[unit]
        passages = plant.passages(unit)
        supplied = self._parts_of(plant.entering(unit, "power", "heat"))
        given = self._parts_of(plant.leaving(unit, "power", "heat"))
        is_machine = kind in _MACHINES and bool(passages)  # its shaft can run on through it
        changes = [Change(supplied, given)] if is_machine else Change(supplied, given).apart()

        if kind in EXCHANGERS and len(passages) == 2:
            hot, cold = passages
            dissipates = (kind == "Condenser" or unit in plant.dissipative) and unit not in self._productive
            changes += self._through_exchanger(hot, is_hot=True, dissipates=dissipates)
            changes += self._through_exchanger(cold, is_hot=False, dissipates=dissipates)
        else:
            for passage in passages:
                changes += self._through(passage, kind)
        return [change for change in changes if change.entering or change.leaving]

    def _through(self, passage: Passage, kind: str) -> list[Change]:
        if passage.cools or kind in _MAY_ENRICH:
            return [self._change(passage)]
        if kind in _PASS_ON:
            return [self._change(passage, may_be_product=False)]
        if kind in (*_MACHINES, "Valve") and len(passage.inlets) == 1 and passage.outlets:
            return self._through_machine(passage, is_driven=kind in DRIVEN)

        chemical = self._change(passage, "chemical", may_be_product=kind not in KNOWN_TYPES)
        physical = self._change(passage, *_PHYSICAL)
        if kind == "CombustionChamber":
            return [chemical, physical]
        if kind in _MIXERS and passage.outlets and sum(inlet.mass_flow for inlet in passage.inlets) > 0:
            return [chemical, *self._mixing(passage)]
        return [chemical, *physical.anew()]

    def _through_machine(self, passage: Passage, is_driven: bool) -> list[Change]:
        """Below ambient, the cold that a turbine or a valve makes is a product of its own."""
        before, after = self._side(passage.inlets[0]), self._side(passage.outlets[0])
        if "thermal" not in passage.inlets[0].exergy or _BELOW not in (before, after):
            return [self._change(passage, may_be_product=is_driven)]
        rest = self._change(passage, "mechanical", "chemical", may_be_product=is_driven)
        return [rest, *_across(self._change(passage, "thermal"), before, after)]

    def _through_exchanger(self, passage: Passage, is_hot: bool, dissipates: bool) -> list[Change]:
        """A side has a product only if it leaves beyond ambient: warmed to above it, or cooled to below it."""
        inlet = passage.inlets[0]
        before, after = self._side(inlet), self._side(passage.outlets[0])
        if not is_hot and inlet.temperature < self._plant.ambient_temperature:
            before = _BELOW  # by however little, as in ExerPy's stored results
        if dissipates or after != (_BELOW if is_hot else _ABOVE):
            return [self._change(passage, may_be_product=False)]
        of_heat = "thermal" if "thermal" in inlet.exergy else "physical"
        if of_heat == "physical" and not _crosses_ambient(before, after):
            return [self._change(passage)]
        changes = _across(self._change(passage, of_heat), before, after)
        if other_forms := [form for form in inlet.exergy if form != of_heat]:
            changes.append(self._change(passage, *other_forms, may_be_product=False))
        return changes

    def _mixing(self, passage: Passage) -> Iterator[Change]:
        """Each inlet's matter gains or loses on its own."""
        mixed = self._parts_of(passage.outlets, *_PHYSICAL)
        for inlet in passage.inlets:
            change = Change(self._parts_of([inlet], *_PHYSICAL), [part for part in mixed if part.origin == inlet.name])
            yield from _across(change, self._side(inlet), self._side(passage.outlets[0]))


def _crosses_ambient(before: int, after: int) -> bool:
    return {before, after} == {_BELOW, _ABOVE}


def _across(change: Change, before: int, after: int) -> list[Change]:
    """Matter that crosses the ambient temperature spends all its thermal exergy, and gets that of the other side."""
    return change.anew() if _crosses_ambient(before, after) else [change]
