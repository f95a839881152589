"""Which of the streams that cross a solved plant's boundary are its fuel, its products and its losses."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from exergon.costing.notation import format_groups, parse_groups
from exergon.costing.structure import FlowType, Group
from exergon.errors import InputError, listing
from exergon.partition import Partition
from exergon.structure.importers.solved import STORAGE, Solved, Stream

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
        for passage in plant.passages(unit):
            joined.join(stream.name for stream in passage.streams)
    found: dict[str, list[Stream]] = {}
    for stream in plant.streams.values():
        if None in (stream.source, stream.target):
            found.setdefault(joined.group(stream.name), []).append(stream)
    return list(found.values())


def _gain(circuit: list[Stream], form: str = "") -> float:
    """The exergy that leaves with a circuit less what enters with it: all, or of one form."""
    return sum((s.exergy.get(form, 0.0) if form else s.total) * (1 if s.source else -1) for s in circuit)


def propose(plant: Solved, productive: Collection[str]) -> dict[str, str]:
    crossing = circuits(plant)
    supplied = -sum(min(_gain(circuit), 0.0) for circuit in crossing)
    notable = _NOTABLE * supplied
    power = sum(_gain(circuit) for circuit in crossing if circuit[0].kind == "power")
    roles: dict[str, str] = {}
    for circuit in crossing:
        chemical = _gain(circuit, "chemical")
        if not any(stream.source for stream in circuit) or chemical < -notable:
            roles |= {stream.name: "loss" if stream.source else "fuel" for stream in circuit}
        elif chemical > notable:
            # A fuel is made. What leaves beside it, such as an electrolyser's oxygen, is vented.
            roles |= {s.name: "loss" if s.source and s.total < notable else "product" for s in circuit}
        else:
            role = _role(plant, circuit, productive, notable, makes_power=power > notable)
            roles |= {stream.name: role for stream in circuit}
    if "product" not in roles.values():
        roles |= _last_resort(plant, crossing)
    return roles


def _role(plant: Solved, circuit: list[Stream], productive: Collection[str], notable: float, makes_power: bool) -> str:
    """Of a circuit that leaves the plant as the same substance."""
    gain, leaving = _gain(circuit), [stream for stream in circuit if stream.source]
    sources = {stream.source or "" for stream in leaving}
    if gain < -0.1 * notable:
        return "fuel"
    if leaving[0].kind == "power" or not sources.isdisjoint(productive):
        return "product"
    if leaving[0].kind == "heat" and sources <= plant.leaky | plant.dissipative:
        return "loss"
    if leaving[0].kind == "heat" and sources <= set(plant.of_type(STORAGE)):
        return "product"
    if len(leaving) < len(circuit) and any(plant.units[s] == "Condenser" or s in plant.dissipative for s in sources):
        return "loss"
    matter = leaving if leaving[0].kind == "material" else _heat_givers(plant, leaving[0].source or "")
    excess = [stream.temperature - plant.ambient_temperature for stream in matter]
    if any(each > _WARM for each in excess):
        return "product"
    is_waste_heat = makes_power and leaving[0].kind == "heat" and all(each > 0 for each in excess)
    return "product" if gain > notable and not is_waste_heat else "loss"


def _heat_givers(plant: Solved, unit: str) -> list[Stream]:
    """The fluids that have given a unit's heat, as they leave."""
    units = [unit, *(stream.source for stream in plant.entering(unit, "heat") if stream.source)]
    return [stream for each in units for stream in plant.leaving(each, "material")]


def _last_resort(plant: Solved, crossing: list[list[Stream]]) -> dict[str, str]:
    """The circuit that gains most, or else the stream that leaves with most, as from a burner or a pipe."""
    gaining = [c for c in crossing if _gain(c) > 0 and not (c[0].kind == "heat" and c[0].source in plant.leaky)]
    if gaining:
        return {stream.name: "product" for stream in max(gaining, key=_gain)}
    leaving = [stream for circuit in crossing for stream in circuit if stream.source]
    return {max(leaving, key=lambda stream: stream.total).name: "product"} if leaving else {}


def read_boundary(plant: Solved, given: Mapping[str, str], productive: Collection[str]) -> Boundary:
    """What ``given`` leaves out is proposed, and noted in the plant's notes."""
    proposed = propose(plant, productive)
    roles: dict[str, str] = {}
    for role, text in given.items():
        path = ("boundary", role)
        try:
            groups = parse_groups(text, {*plant.streams, *plant.aliases})
        except InputError as error:
            raise InputError(error.message, path) from None
        for written, added in ((name, name in group.plus) for group in groups for name in group.flows):
            name = plant.aliases.get(written, written)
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
        plant.notes.warn(f"The boundary given leaves out streams that cross it: {counted}.")
    elif not given:
        texts = "; ".join(f"{role} {boundary.text(role)}" for role in ROLES)
        plant.notes.warn(f"The boundary is a proposal: {texts}. Set boundary.fuel, .product or .loss to change it.")
    for role in ROLES:
        if role not in given or role in left_out.values():
            plant.notes.assume(f"boundary.{role}", boundary.text(role), "proposed from what the crossing streams gain")
    return boundary
