"""Which of the streams that cross a solved plant's boundary are its fuel, its products and its losses."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from exergon.costing.notation import format_groups, parse_groups
from exergon.costing.structure import FlowType, Group
from exergon.errors import InputError, listing
from exergon.files.importers.solved import Solved, Stream
from exergon.flowsheet.topology import Partition

ROLES = ("fuel", "product", "loss")
_TYPES: dict[str, tuple[FlowType, FlowType]] = {
    "fuel": ("resource", "returned"),
    "product": ("resource", "product"),
    "loss": ("carrier", "waste"),
}
"""Of a stream that enters, and of one that leaves."""
_NOTABLE = 0.05
"""A stream that gains this share of the plant's fuel, or leaves this many K above ambient, was heated on purpose."""
_WARM = 30.0


@dataclass
class Boundary:
    plant: Solved
    roles: dict[str, str] = field(default_factory=dict)

    def type_of(self, stream: Stream) -> FlowType:
        return _TYPES[self.roles[stream.name]][stream.target is None] if stream.name in self.roles else "internal"

    def _group(self, role: str, streams: Collection[Stream]) -> Group:
        named = [stream for stream in streams if self.roles[stream.name] == role]
        entering, leaving = (tuple(s.name for s in named if (s.source is None) == enters) for enters in (True, False))
        return Group(entering, leaving) if role == "fuel" else Group(leaving, entering)

    def text(self, role: str) -> str:
        group = self._group(role, [self.plant.streams[name] for name in self.roles])
        return format_groups([group]) if group.plus else "none"

    def products(self) -> dict[str, str]:
        """The products that are a difference of streams, named after the first that leaves."""
        groups = (self._group("product", circuit) for circuit in circuits(self.plant))
        return {group.plus[0]: format_groups([group]) for group in groups if group.plus and group.minus}


def circuits(plant: Solved) -> list[list[Stream]]:
    """The streams that cross the boundary, in sets that are the same matter."""
    joined: Partition[str] = Partition()
    for unit in plant.units:
        for inlets, outlets in plant.passages(unit):
            joined.join(stream.name for stream in inlets + outlets)
    found: dict[str, list[Stream]] = {}
    for stream in plant.streams.values():
        if None in (stream.source, stream.target):
            found.setdefault(joined.group(stream.name), []).append(stream)
    return list(found.values())


def propose(plant: Solved, productive: Collection[str]) -> dict[str, str]:
    crossing = circuits(plant)
    gains = [sum(s.total * (1 if s.source else -1) for s in circuit) for circuit in crossing]
    supplied = -sum(gain for gain in gains if gain < 0)
    roles: dict[str, str] = {}
    for circuit, gain in zip(crossing, gains, strict=True):
        leaving = [stream for stream in circuit if stream.source]
        sources = {stream.source or "" for stream in leaving}
        chemical = sum(s.exergy.get("chemical", 0.0) * (-1 if s.source else 1) for s in circuit)
        if not leaving or chemical > _NOTABLE * supplied:
            roles |= {stream.name: "loss" if stream.source else "fuel" for stream in circuit}
            continue
        if gain < -0.1 * _NOTABLE * supplied:
            role = "fuel"
        elif leaving[0].kind == "power" or not sources.isdisjoint(productive):
            role = "product"
        elif any(plant.units[source] == "Condenser" for source in sources) and len(leaving) < len(circuit):
            role = "loss"
        else:
            hot = leaving if leaving[0].kind == "material" else plant.leaving(leaving[0].source or "", "material")
            warm = any(stream.temperature > plant.ambient_temperature + _WARM for stream in hot)
            role = "product" if warm or gain > _NOTABLE * supplied else "loss"
        roles |= dict.fromkeys((stream.name for stream in circuit), role)
    if "product" not in roles.values() and max(gains, default=0.0) > 0:
        roles |= dict.fromkeys((stream.name for stream in crossing[gains.index(max(gains))]), "product")
    return roles


def read_boundary(plant: Solved, given: Mapping[str, str], productive: Collection[str]) -> Boundary:
    """What ``given`` leaves out is proposed, and noted in the plant's notes."""
    proposed = propose(plant, productive)
    roles: dict[str, str] = {}
    for role, text in given.items():
        path = ("boundary", role)
        try:
            groups = parse_groups(text, plant.streams)
        except InputError as error:
            raise InputError(error.message, path) from None
        for name, added in ((name, name in group.plus) for group in groups for name in group.flows):
            if name not in proposed:
                raise InputError(f"{name} does not cross the boundary; {listing(proposed, most=40)} do", path)
            if (plant.streams[name].source is None) != (added == (role == "fuel")):
                way = "enters" if plant.streams[name].source is None else "leaves"
                raise InputError(f"{name} {way} the plant, so it takes the other sign in the {role}", path)
            if roles.setdefault(name, role) != role:
                raise InputError(f"{name} is already in the {roles[name]}", path)
    left_out = {
        name: "loss" if role == "product" and "product" in given else role
        for name, role in proposed.items()
        if name not in roles
    }
    boundary = Boundary(plant, roles | left_out)
    for circuit in circuits(plant):
        # An inflow can only be taken off a product that it leaves as.
        if not any(stream.source and boundary.roles[stream.name] == "product" for stream in circuit):
            boundary.roles |= {s.name: "fuel" for s in circuit if boundary.roles[s.name] == "product"}
    if given and left_out:
        counted = listing((f"{name} (counted in the {role})" for name, role in left_out.items()), most=40)
        plant.notes.append(f"The boundary given leaves out streams that cross it: {counted}.")
    elif not given:
        texts = "; ".join(f"{role} {boundary.text(role)}" for role in ROLES)
        plant.notes.append(f"The boundary is a proposal: {texts}. Set boundary.fuel, .product or .loss to change it.")
    return boundary
