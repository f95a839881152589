"""Each component's fuel and product, from what happens to exergy in it (Lazzaretto and Tsatsaronis 2006).

Whatever gains exergy along a passage is product and whatever loses it is fuel. Below the ambient temperature a
stream gains thermal exergy as it cools while it loses mechanical exergy, so there the two are separate flows.
Across the ambient temperature all the thermal exergy that enters is used up and all that leaves is new.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import NamedTuple

from exergon.costing.grouping import merge
from exergon.costing.structure import Component, Flow, FlowType, Group, Product, Structure
from exergon.errors import ImpossibleDesign, InputError, KeyPath, listing
from exergon.flowsheet.assembly import Assembly
from exergon.thermo.exergy import Exergy

_WHOLE, _THERMAL, _OTHER = "", "thermal", "mechanical and chemical"
_ROUND_OFF = 1e-9


@dataclass(frozen=True)
class Intent:
    """What a file says of purposes, in the names of its streams and components."""

    products: Mapping[str, Group] = field(default_factory=dict)
    types: Mapping[str, FlowType] = field(default_factory=dict)
    groups: Mapping[str, Sequence[str]] = field(default_factory=dict)
    definitions: Mapping[str, tuple[KeyPath, tuple[Group, ...], tuple[Group, ...]]] = field(default_factory=dict)
    """The place, fuel and product of each component or group that overrides the rule."""
    priced: bool = False
    """Whether anything in the plant costs money, so that what enters for nothing makes a product look cheap."""


class StreamState(NamedTuple):
    mass_flow: float
    above_ambient: float
    """K"""
    exergy: Exergy

    @property
    def exergy_rate(self) -> float:
        """W"""
        return self.mass_flow * sum(self.exergy)


class _Part(NamedTuple):
    flow: str
    form: str
    origin: str
    """After a mixer, the inlet whose matter this is."""


class _Situation(NamedTuple):
    """All that decides which flows there are, and which becomes which."""

    cold: frozenset[str]
    warm: frozenset[str]
    reversed: frozenset[str]
    """Heat below the ambient temperature, whose exergy flows the other way."""
    unlike: frozenset[str]
    """The first outlet of each passage whose outlets differ in state."""


_Change = tuple[tuple[str, ...], tuple[str, ...]]
_structure = lru_cache(maxsize=64)(Structure)


class Purposes:
    def __init__(self, assembly: Assembly, intent: Intent) -> None:
        self.intent = intent
        self.links = links = assembly.topology.links
        self.passages = {name: assembly.topology.passages(name) for name in assembly.components}
        self.burns = {name for name, component in assembly.components.items() if component.burns}
        self.energy = {
            name: [stream.name for stream in component.energy_in() + component.energy_out()]
            for name, component in assembly.components.items()
        }
        self.mixed: dict[str, list[str]] = {}
        """The inlets behind each stream that is a mix of one fluid at different states."""
        for passages in self.passages.values():
            for inlets, outlets in passages:
                media = {assembly.material[name].medium for name in inlets + outlets}
                if len(inlets) > 1 and len(outlets) == len(media) == 1:
                    self.mixed[outlets[0]] = inlets
        self.group_of = {member: group for group, members in intent.groups.items() for member in members}
        self.delivered = {name for group in intent.products.values() for name in group.plus}
        self.delivered |= {name for name, kind in intent.types.items() if kind == "product"}
        self.delivered |= {n for n, link in links.items() if link.carries == "power" and not link.target} - {
            *intent.types
        }
        self._check()
        self.material = assembly.material
        self._branches = [outlets for passages in self.passages.values() for _, outlets in passages if len(outlets) > 1]
        self._arranged = lru_cache(maxsize=16)(partial(_Arrangement, self))

    def _check(self) -> None:
        for title, group in self.intent.products.items():
            for name in group.flows:
                link, leaves = self.links[name], name in group.plus
                if (link.target if leaves else link.source) and (
                    link.carries != "heat" or (link.source and link.target)
                ):
                    side = "leave the plant (no 'to')" if leaves else "enter the plant (no 'from')"
                    raise InputError(
                        f"stream {name} must {side} to be {'added' if leaves else 'subtracted'}",
                        ("products", title),
                    )
        for name, kind in self.intent.types.items():
            if self.links[name].target and (self.links[name].source or self.links[name].carries != "heat"):
                raise InputError(
                    f"only a stream that leaves the plant can be of type {kind}", ("streams", name, "type")
                )
        if not self.delivered:
            raise InputError(
                "the plant has no product; name one, as in 'products: {heat: supply - return}'",
                near=("streams",),
            )
        for name, (path, fuel, product) in self.intent.definitions.items():
            members = self.intent.groups.get(name, [name])
            entering = [s for s, link in self.links.items() if link.target in members and link.source not in members]
            leaving = [s for s, link in self.links.items() if link.source in members and link.target not in members]
            defined = Component(name, fuel, product)
            if sorted(defined.inputs + defined.outputs) != sorted(entering + leaving) or any(
                self.links[s].carries != "heat" and s not in entering for s in defined.inputs
            ):
                raise InputError(
                    f"fuel and product must name each stream once: {listing(entering)} (in) with a plus in the fuel or "
                    f"a minus in the product, and {listing(leaving)} (out) the other way round",
                    path,
                )

    def ledger(self, streams: Mapping[str, StreamState], energy: Mapping[str, float]) -> tuple[Structure, list[float]]:
        """The structure and its flows' exergies. ``energy`` has the exergy of each power and heat stream."""
        cold = frozenset(name for name, state in streams.items() if state.above_ambient < -1e-6)
        situation = _Situation(
            cold,
            frozenset(name for name, state in streams.items() if state.above_ambient > 0) if cold else cold,
            frozenset(name for name, value in energy.items() if value < 0 and self.links[name].carries == "heat"),
            frozenset(outlets[0] for outlets in self._branches if len({streams[s].exergy for s in outlets}) > 1),
        )
        return self._arranged(situation).ledger(streams, energy)


class _Arrangement:
    """The purposes in one situation. Designs in the same situation share it."""

    def __init__(self, purposes: Purposes, situation: _Situation) -> None:
        self.purposes = purposes
        self.cold, self.warm, self.reversed, self.unlike = situation
        split: set[str] = set()
        for passages in purposes.passages.values():
            split.update(*({*ins, *outs} for ins, outs in passages if not self.cold.isdisjoint(ins + outs)))
        self.parts = {
            name: self._divide(name, name in split) if name in purposes.material else [_Part(name, _WHOLE, "")]
            for name in purposes.links
        }
        self._carried = [(name, part) for name in purposes.material for part in self.parts[name]]
        self.changes = {name: list(self._changes(name)) for name in purposes.passages}
        self._open = [change for changes in self.changes.values() for change in changes if all(change)]
        """Those that are a product if they gain exergy, and otherwise a fuel."""
        self._ungrouped = lru_cache(maxsize=16)(lambda gaining: self._structure(gaining, {}))

    def ledger(self, streams: Mapping[str, StreamState], energy: Mapping[str, float]) -> tuple[Structure, list[float]]:
        exergy = {name: abs(value) for name, value in energy.items()}
        for name, (flow, form, origin) in self._carried:
            thermal, mechanical, chemical = streams[name].exergy
            specific = thermal * (form != _OTHER) + (mechanical + chemical) * (form != _THERMAL)
            exergy[flow] = streams[origin or name].mass_flow * specific

        def gains(change: _Change) -> bool:
            before, after = sum(map(exergy.__getitem__, change[0])), sum(map(exergy.__getitem__, change[1]))
            return after - before > _ROUND_OFF * (abs(before) + abs(after))

        gaining = frozenset(filter(gains, self._open))
        structure = self._structure(gaining, exergy) if self.purposes.intent.groups else self._ungrouped(gaining)
        return structure, [exergy[flow.name] for flow in structure.flows]

    def _divide(self, name: str, split: bool) -> list[_Part]:
        parts = []
        for origin in self.purposes.mixed.get(name, [""]):
            for form in (_THERMAL, _OTHER) if split else (_WHOLE,):
                label = ", ".join(filter(None, (form, origin and f"from {origin}")))
                parts.append(_Part(f"{name} [{label}]" if label else name, form, origin))
        return parts

    def _flows(self, names: Iterable[str], form: str = _WHOLE, origin: str = "") -> tuple[str, ...]:
        parts = (part for name in names for part in self.parts[name])
        return tuple(part.flow for part in parts if form in (_WHOLE, part.form) and origin in ("", part.origin))

    def _expand(self, groups: Iterable[Group]) -> tuple[Group, ...]:
        return tuple(Group(self._flows(group.plus), self._flows(group.minus)) for group in groups)

    def _changes(self, component: str) -> Iterable[_Change]:
        """Flows that enter and the flows that they become. One side is empty where exergy only ends or starts."""
        for inlets, outlets in self.purposes.passages[component]:
            if component in self.purposes.burns and len(inlets) > 1 and len(outlets) == 1:
                yield self._flows(inlets[1:]), ()
                yield self._flows(inlets[:1]), self._flows(outlets)
            elif outlets[0] in self.purposes.mixed:
                for inlet in inlets:
                    yield from self._along(inlet, outlets, origin=inlet)
            elif len(inlets) == 1 and outlets[0] not in self.unlike:
                yield from self._along(inlets[0], outlets)
            else:
                yield from ((self._flows(inlets), ()), ((), self._flows(outlets)))
        for name in self.purposes.energy[component]:
            enters = (self.purposes.links[name].target == component) != (name in self.reversed)
            yield ((name,), ()) if enters else ((), (name,))

    def _along(self, inlet: str, outlets: list[str], origin: str = "") -> Iterable[_Change]:
        if inlet not in self.cold and outlets[0] not in self.cold:
            yield self._flows([inlet]), self._flows(outlets, origin=origin)
            return
        yield self._flows([inlet], _OTHER), self._flows(outlets, _OTHER, origin)
        entering, leaving = self._flows([inlet], _THERMAL), self._flows(outlets, _THERMAL, origin)
        crosses_ambient = inlet in self.warm or outlets[0] in self.warm
        yield from ((entering, ()), ((), leaving)) if crosses_ambient else [(entering, leaving)]

    def _component(self, name: str, gaining: frozenset[_Change], exergy: Mapping[str, float]) -> Component:
        if name in self.purposes.intent.definitions:
            _, fuel, product = self.purposes.intent.definitions[name]
            return Component(name, self._expand(fuel), self._expand(product), dissipative=True)
        if name in self.purposes.intent.groups:
            members = self.purposes.intent.groups[name]
            return merge(name, [self._component(member, gaining, exergy) for member in members], exergy)
        fuels, products = [], []
        for entering, leaving in self.changes[name]:
            if leaving and (not entering or (entering, leaving) in gaining):
                products.append(Group(leaving, entering))
            else:
                fuels.append(Group(entering, leaving))
        return Component(name, tuple(fuels), tuple(products), dissipative=True)

    def _type(self, name: str) -> FlowType:
        link = self.purposes.links[name]
        source, target = (link.target, link.source) if name in self.reversed else (link.source, link.target)
        if source and target:
            return "internal"
        if target and name in self.purposes.delivered:
            raise ImpossibleDesign("this is named as a product, but its exergy flows into the plant", ("streams", name))
        if target:
            return "resource"
        return "product" if name in self.purposes.delivered else self.purposes.intent.types.get(name, "waste")

    def _structure(self, gaining: frozenset[_Change], exergy: Mapping[str, float]) -> Structure:
        purposes = self.purposes
        names = dict.fromkeys(purposes.group_of.get(name, name) for name in purposes.passages)
        components = tuple(self._component(name, gaining, exergy) for name in names)
        used = {
            flow for component in components for group in component.fuel + component.product for flow in group.flows
        }
        flows = tuple(
            Flow(part.flow, self._type(name), name if part.flow != name else "")
            for name in purposes.links
            for part in self.parts[name]
            if part.flow in used
        )
        products = tuple(Product(name, *self._expand([group])) for name, group in purposes.intent.products.items())
        return _structure(flows, components, products)
