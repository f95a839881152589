"""The equations that stand in where a file specifies nothing, and how they are listed among the assumptions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from exergon.equations.algebra import Constant, Kind, Term, call
from exergon.equations.relations import Equation
from exergon.errors import listing
from exergon.flowsheet.component import Component, PressureLink
from exergon.flowsheet.streams import Saturation, Stream
from exergon.flowsheet.topology import Topology
from exergon.notes import Assumption
from exergon.partition import Partition

_KNOWN = Term()
"""Stands for the file's numbers. A pressure that is related to it is known."""
_MOST_NAMES = 30
"""In the key of one assumption."""


@dataclass(frozen=True)
class SaturatedOutlet:
    """One that its ``component`` saturates, unless the stream says otherwise."""

    component: str
    quality: float

    @classmethod
    def of(cls, stream: str, topology: Topology) -> SaturatedOutlet | None:
        source, port = topology.links[stream].source, topology.outlet_of(stream)
        if source is None or port is None:
            return None
        quality = topology.types[source].saturates.get(port.name)
        return None if quality is None else cls(source, quality)

    @cached_property
    def saturation(self) -> Saturation:
        return Saturation.specified_by("quality", Constant(self.quality))

    def equation(self, stream: Stream) -> Equation:
        phase, distance = ("vapour", "superheat") if self.quality else ("liquid", "subcooling")
        return Equation(
            f"saturated {phase} in {stream.name}",
            stream.enthalpy,
            stream.enthalpy_when(self.saturation),
            unless=f"give stream {stream.name} a {distance}, or quality: free",
            owner=("components", self.component),
        )


def equal_pressures(components: Mapping[str, Component], equations: Iterable[Equation]) -> list[Equation]:
    """No pressure loss across each link, wherever the other ``equations`` do not already relate its two sides."""
    related = _related_pressures(equations)
    links: list[tuple[PressureLink, str]] = []
    for name, component in components.items():
        links += [(link, name) for link in component.pressure_links() if not link.specified]

    def plainest_first(entry: tuple[PressureLink, str]) -> tuple[bool, int]:
        link, _ = entry
        return link.follower, len(link.inlets)

    found = []
    for link, name in sorted(links, key=plainest_first):
        while inlets := _unrelated_inlets(link, related):
            pressures = [inlet.pressure for inlet in inlets]
            related.join([link.outlet.pressure, *pressures])
            lowest = call(min, *pressures) if len(pressures) > 1 else pressures[0]
            label = f"no pressure loss from {inlets[0].name} to {link.outlet.name}"
            unless = "give both pressures, or declare the pressure loss free"
            found.append(Equation(label, link.outlet.pressure, lowest, unless, owner=("components", name)))
    return found


def _related_pressures(equations: Iterable[Equation]) -> Partition[Term]:
    """An equation of one pressure makes it known, and one of two pressures ties them to each other."""
    related: Partition[Term] = Partition()
    for equation in equations:
        unknowns = equation.unknowns
        if all(unknown.kind is Kind.PRESSURE for unknown in unknowns):
            if len(unknowns) == 1:
                related.join([*unknowns, _KNOWN])
            elif len(unknowns) == 2:
                related.join(unknowns)
    return related


def _unrelated_inlets(link: PressureLink, related: Partition[Term]) -> list[Stream]:
    """The next inlets whose pressures are related to each other but not to the outlet's."""
    settled = [related.group(link.outlet.pressure)]
    if link.follower:  # an inlet whose pressure is known must not set the outlet's
        settled.append(related.group(_KNOWN))
    for inlet in link.inlets:
        group = related.group(inlet.pressure)
        if group not in settled:
            return [each for each in link.inlets if related.group(each.pressure) is group]
    return []


def as_assumptions(equations: Iterable[Equation]) -> Iterator[Assumption]:
    """The equations that a user can do without. Those with one remedy share a row."""
    by_remedy = defaultdict(list)
    for equation in equations:
        if equation.unless:
            by_remedy[equation.unless].append(equation)
    for remedy, alike in by_remedy.items():
        owners = list(dict.fromkeys(each.owner[1] for each in alike))
        labels = dict.fromkeys(each.label.partition(" from ")[0] for each in alike)
        reason = f"Nothing else is specified. To change it, {remedy}."
        yield Assumption(shared_key("components", owners), listing(labels), reason)


def shared_key(section: str, names: Sequence[str], *last: str) -> str:
    """A dotted key, with several names in braces."""
    middle = names[0] if len(names) == 1 else "{" + listing(names, most=_MOST_NAMES) + "}"
    return ".".join((section, middle, *last))
