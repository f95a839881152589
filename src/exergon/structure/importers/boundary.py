"""Which of the streams that cross a solved plant's boundary are its fuel, its products and its losses."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass

from exergon.costing.notation import format_groups, parse_groups
from exergon.costing.structure import FlowType, Group
from exergon.errors import InputError, listing
from exergon.structure.importers.proposal import circuits, propose
from exergon.structure.importers.solved import Solved, Stream

ROLES = ("fuel", "product", "loss")
_TYPE_IF_ENTERING: dict[str, FlowType] = {"fuel": "resource", "product": "resource", "loss": "carrier"}
_TYPE_IF_LEAVING: dict[str, FlowType] = {"fuel": "returned", "product": "product", "loss": "waste"}
_MOST_NAMES = 40
"""The user has to choose among them, so a message names all that a plant is likely to have."""


@dataclass(frozen=True)
class Boundary:
    plant: Solved
    roles: Mapping[str, str]
    """Of each stream that crosses it."""

    def type_of(self, stream: Stream) -> FlowType:
        if stream.name not in self.roles:
            return "internal"
        types = _TYPE_IF_LEAVING if stream.target is None else _TYPE_IF_ENTERING
        return types[self.roles[stream.name]]

    def _group(self, role: str, streams: Iterable[Stream]) -> Group:
        """The fuel is what enters less what leaves. A product or a loss is the other way round."""
        in_role = [stream for stream in streams if self.roles[stream.name] == role]
        entering = tuple(stream.name for stream in in_role if stream.source is None)
        leaving = tuple(stream.name for stream in in_role if stream.source is not None)
        return Group(entering, leaving) if role == "fuel" else Group(leaving, entering)

    def text(self, role: str) -> str:
        group = self._group(role, [self.plant.streams[name] for name in self.roles])
        return format_groups([group]) if group.plus else "none"

    def products(self) -> dict[str, str]:
        """The products that are a difference of streams, named after the first that leaves."""
        groups = (self._group("product", circuit) for circuit in circuits(self.plant))
        return {group.plus[0]: format_groups([group]) for group in groups if group.plus and group.minus}


def read_boundary(plant: Solved, given: Mapping[str, str], productive: Collection[str]) -> Boundary:
    """``given`` has a text such as ``a + b - c`` for some roles. What it leaves out is proposed, and noted."""
    proposed = propose(plant, productive)
    stated = _stated_roles(plant, given, crossing=proposed)
    left_out = {}
    for name, role in proposed.items():
        if name not in stated:
            left_out[name] = "loss" if role == "product" and "product" in given else role

    roles = stated | left_out
    for circuit in circuits(plant):
        # An inflow can only be taken off a product that it leaves as.
        in_product = [stream for stream in circuit if roles[stream.name] == "product"]
        if not any(stream.source for stream in in_product):
            roles |= {stream.name: "fuel" for stream in in_product}
    boundary = Boundary(plant, roles)
    _note_proposals(boundary, given, left_out)
    return boundary


def _stated_roles(plant: Solved, given: Mapping[str, str], crossing: Collection[str]) -> dict[str, str]:
    roles: dict[str, str] = {}
    for role, text in given.items():
        path = ("boundary", role)
        for name, is_added in _terms(plant, text, role):
            if name not in crossing:
                raise InputError(f"{name} does not cross the boundary; {listing(crossing, most=_MOST_NAMES)} do", path)
            enters = plant.streams[name].source is None
            should_be_added = enters if role == "fuel" else not enters
            if is_added != should_be_added:
                way = "enters" if enters else "leaves"
                raise InputError(f"{name} {way} the plant, so it takes the other sign in the {role}", path)
            if roles.setdefault(name, role) != role:
                raise InputError(f"{name} is already in the {roles[name]}", path)
    return roles


def _terms(plant: Solved, text: str, role: str) -> Iterator[tuple[str, bool]]:
    """Each stream that a role's text names, and whether it is added."""
    try:
        groups = parse_groups(text, {*plant.streams, *plant.aliases})
    except InputError as error:
        raise InputError(error.message, ("boundary", role)) from None
    for group in groups:
        for written in group.flows:
            yield plant.aliases.get(written, written), written in group.plus


def _note_proposals(boundary: Boundary, given: Collection[str], left_out: Mapping[str, str]) -> None:
    notes = boundary.plant.notes
    if not given:
        texts = "; ".join(f"{role} {boundary.text(role)}" for role in ROLES)
        notes.warn(f"The boundary is a proposal: {texts}. Set boundary.fuel, .product or .loss to change it.")
    elif left_out:
        counted = listing((f"{name} (counted in the {role})" for name, role in left_out.items()), most=_MOST_NAMES)
        notes.warn(f"The boundary given leaves out streams that cross it: {counted}.")
    for role in ROLES:
        if role not in given or role in left_out.values():
            notes.assume(f"boundary.{role}", boundary.text(role), "proposed from what the crossing streams gain")
