"""Builds the streams and components of a flowsheet, and gathers all their equations."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial

from exergon.equations.algebra import Constant, Given, Kind, Term, Unknown, call, total, without_division
from exergon.equations.relations import Equation, Limit
from exergon.errors import InputError, KeyPath, unknown
from exergon.flowsheet.component import Component, PressureLink
from exergon.flowsheet.components.passage import no_pressure_gain
from exergon.flowsheet.description import Description
from exergon.flowsheet.media import Medium
from exergon.flowsheet.streams import (
    MATERIAL_QUANTITIES,
    SATURATION_QUANTITIES,
    EnergyStream,
    Quantity,
    Saturation,
    Stream,
)
from exergon.flowsheet.topology import Topology
from exergon.measures import MASS_FLOW, NOT_NEGATIVE, POSITIVE, POWER, TEMPERATURE
from exergon.partition import Partition

_STATE_QUANTITIES = ("temperature", "enthalpy", "entropy")


class Assembly:
    """The equations of one flowsheet.

    An outlet that its component would saturate, but whose stream has a temperature, is ``doubtful``: the
    temperature may mean subcooling, or the saturation pressure. Those in ``saturated`` take the second meaning.
    """

    def __init__(
        self,
        description: Description,
        topology: Topology,
        media: Mapping[str, Medium],
        saturated: Collection[str] = (),
    ) -> None:
        self.description = description
        self.topology = topology
        self.doubtful: list[str] = []
        self.equations: list[Equation] = []
        self.quantities: dict[KeyPath, Quantity] = {}
        self.specified: dict[KeyPath, tuple[KeyPath, Term | None]] = {}
        """For each specified quantity: where the file gives it, and its value, or None for ``free``."""
        self.material = {name: self._material(name, medium, name in saturated) for name, medium in media.items()}
        self.energy = {name: self._energy(name) for name in topology.links if name not in media}
        self.components = {name: self._component(name) for name in topology.types}
        self._laws = {name: list(description.laws(component)) for name, component in self.components.items()}
        self._gather_quantities()
        self.by_name = {".".join(path): quantity for path, quantity in self.quantities.items()}
        self._gather_equations()

    def _keys(self, stream: str) -> Mapping[str, KeyPath]:
        entry = self.description.streams.get(stream)
        return entry.keys if entry else {}

    def _material(self, name: str, medium: Medium, saturated: bool) -> Stream:
        given: dict[str, Term | None] = {}
        for key, path in self._keys(name).items():
            if key not in MATERIAL_QUANTITIES:
                raise InputError(unknown("quantity of a material stream", key, MATERIAL_QUANTITIES), path)
            given[key] = self.description.reader.term(path, *MATERIAL_QUANTITIES[key])
            self.specified["streams", name, key] = path, given[key]
        values = {key: value for key, value in given.items() if value is not None}
        stated = [Saturation.specified_by(key, values[key]) for key in SATURATION_QUANTITIES if key in values]
        source = self.topology.links[name].source
        ports = self.topology.attached[source].items() if source else ()
        port = next((port.name for port, streams in ports if port.direction == "out" and name in streams), "")
        default = self.topology.types[source].saturates.get(port) if source else None
        stream = Stream(name, medium, next(iter(stated), None))
        if source is None or default is None:
            return stream
        if not stream.can_boil:
            raise InputError(f"stream {name}: {medium.lacks('quality')}", ("components", source))
        if any(key in given for key in SATURATION_QUANTITIES):
            return stream
        if any(key in values for key in _STATE_QUANTITIES) and not saturated:
            self.doubtful.append(name)
            return stream
        saturation = Saturation.specified_by("quality", Constant(default))
        stream = Stream(name, medium, saturation)
        unless = f"give stream {name} a {'superheat' if default else 'subcooling'}, or quality: free"
        label = f"saturated {'vapour' if default else 'liquid'} in {name}"
        self.equations.append(
            Equation(label, stream.enthalpy, stream.enthalpy_when(saturation), unless, owner=("components", source))
        )
        return stream

    def _energy(self, name: str) -> EnergyStream:
        carries = self.topology.links[name].carries
        temperature = None
        for key, path in self._keys(name).items():
            if key == carries:
                self.specified["streams", name, key] = (
                    path,
                    self.description.reader.term(path, POWER, NOT_NEGATIVE),
                )
            elif key == "temperature" and carries == "heat":
                temperature = self.description.reader.term(path, TEMPERATURE, POSITIVE)
            else:
                known = [carries, *["temperature"] * (carries == "heat")]
                raise InputError(unknown(f"quantity of a {carries} stream", key, known), path)
        return EnergyStream(name, carries, temperature)

    def _component(self, name: str) -> Component:
        kind, read = self.topology.types[name], self.description.reader.term
        declared = kind.declared_quantities()
        settings: dict[str, Term] = {k: Constant(s.default) for k, s in kind.settings.items() if s.default is not None}
        given: dict[str, Term | None] = {}
        for key in self.description.components[name].keys:
            path = ("components", name, key)
            if key in kind.settings:
                value = read(path, kind.settings[key].measure, kind.settings[key].allowed)
                if value is None:
                    raise InputError("this cannot be solved for; give it a value or leave it out", path)
                settings[key] = value
            elif key in declared:
                given[key] = read(path, *declared[key][:2])
                self.specified[path] = path, given[key]
            else:
                what = f"key for a {self.description.components[name].type}"
                raise InputError(unknown(what, key, [*declared, *kind.settings, "cost", "cost_rate"]), path)
        streams: dict[str, Stream | EnergyStream] = {**self.material, **self.energy}
        connected = {port: [streams[s] for s in names] for port, names in self.topology.attached[name].items()}
        return kind(name, connected, settings, given)

    def _gather_quantities(self) -> None:
        streams: Iterable[Stream | EnergyStream] = (*self.material.values(), *self.energy.values())
        for stream in streams:
            self.quantities |= {("streams", stream.name, key): value for key, value in stream.quantities.items()}
        for name, component in self.components.items():
            self.quantities |= {("components", name, key): value for key, value in component.quantities().items()}
            for inlets, outlets in component.passages():
                for outlet in outlets if len(outlets) > 1 else ():
                    share = outlet.mass_flow / total([inlet.mass_flow for inlet in inlets])
                    self.quantities["streams", outlet.name, "share"] = Quantity(share, *MATERIAL_QUANTITIES["share"])
        power = [(self.topology.links[name], s.rate) for name, s in self.energy.items() if s.carries == "power"]
        if power:
            leaving = total([rate for link, rate in power if link.target is None])
            entering = total([rate for link, rate in power if link.source is None])
            self.quantities["net_power",] = Quantity(leaving - entering, POWER)

    def quantity(self, name: str) -> Quantity:
        """A quantity by its dotted name."""
        if name not in self.by_name:
            raise InputError(unknown("quantity or parameter", name, self.by_name))
        return self.by_name[name]

    def _gather_equations(self) -> None:
        self.equations += self._mass_balances()
        for name, component in self.components.items():
            own = (*component.equations(), *self._laws[name])
            self.equations += [replace(equation, owner=("components", name)) for equation in own]
        for key, (path, value) in self.specified.items():
            if value is not None:
                self.equations.append(
                    Equation(".".join(path), *self._specify(key, path, value), path=path, owner=key[:2])
                )
        for path, text, residual in self.description.reader.equations(self.quantity):
            if not residual.unknowns:
                raise InputError("this equation names no quantity of the plant", path)
            self.equations.append(Equation(f"'{text}'", residual, 0.0, path=path))
        self.equations += list(self._pressure_defaults())

    def _specify(self, key: KeyPath, path: KeyPath, value: Term) -> tuple[Term, Term]:
        if key not in self.quantities:
            if key[0] == "components":
                reason = self.components[key[1]].declared_quantities()[key[2]][2]
            elif key[2] == "share":
                reason = "Only a branch that leaves a splitter or a drum has a share."
            else:
                reason = self.material[key[1]].medium.lacks(key[2])
            raise InputError(f"this does not apply here. {reason}", path)
        if key[0] == "streams" and key[2] in SATURATION_QUANTITIES:
            stream = self.material[key[1]]
            return stream.enthalpy, stream.enthalpy_when(Saturation.specified_by(key[2], value))
        if key[0] == "components" and (sides := self.components[key[1]].specification(key[2], value)):
            return sides
        return without_division(self.quantities[key].term, value)

    def _mass_balances(self) -> Iterator[Equation]:
        """One a passage, but for one in each closed loop, where it would follow from the others."""
        circuits, links = self.topology.circuits(), self.topology.links
        settled = {circuit for name, circuit in circuits.items() if None in (links[name].source, links[name].target)}
        for name, component in self.components.items():
            for inlets, outlets in component.passages():
                circuit = circuits[inlets[0].name]
                if circuit in settled:
                    sums = (total([stream.mass_flow for stream in side]) for side in (inlets, outlets))
                    yield Equation("mass balance", *sums, owner=("components", name))  # type: ignore[arg-type,misc]
                settled.add(circuit)

    def _pressure_defaults(self) -> Iterator[Equation]:
        """Equal pressures across each link, wherever the specifications do not already relate the two."""
        known = Given(-1)
        related: Partition[Term] = Partition()
        for equation in self.equations:
            unknowns = equation.unknowns
            if len(unknowns) <= 2 and all(unknown.kind is Kind.PRESSURE for unknown in unknowns):
                related.join([*unknowns, known][:2])
        links = [
            (name, link) for name, c in self.components.items() for link in c.pressure_links() if not link.specified
        ]
        for name, link in sorted(links, key=lambda entry: (entry[1].follower, len(entry[1].inlets))):
            while lowest := self._unrelated_inlets(link, related, known):
                pressures = [inlet.pressure for inlet in lowest]
                related.join([link.outlet.pressure, *pressures])
                yield Equation(
                    f"no pressure loss from {lowest[0].name} to {link.outlet.name}",
                    link.outlet.pressure,
                    call(min, *pressures) if len(pressures) > 1 else pressures[0],
                    "give both pressures, or declare the pressure loss free",
                    owner=("components", name),
                )

    @staticmethod
    def _unrelated_inlets(link: PressureLink, related: Partition[Term], known: Term) -> list[Stream]:
        """The next inlets whose pressures are related to each other but not to the outlet's."""
        taken = [related.group(link.outlet.pressure), *[related.group(known)] * link.follower]
        groups = [(related.group(inlet.pressure), inlet) for inlet in link.inlets]
        first = next((group for group, _ in groups if group not in taken), None)
        return [inlet for group, inlet in groups if group is first]

    def unknowns(self) -> list[Unknown]:
        found: dict[Unknown, None] = {}
        for stream in self.material.values():
            found |= dict.fromkeys((stream.mass_flow, stream.pressure, stream.state))
        found |= dict.fromkeys(stream.rate for stream in self.energy.values())
        for equation in self.equations:
            held = equation.unknowns
            found |= dict.fromkeys(
                sorted((each for each in held if each not in found), key=lambda unknown: unknown.label)
            )
        return list(found)

    def limits(self) -> Iterator[tuple[KeyPath, Limit]]:
        for name, component in self.components.items():
            links = [
                no_pressure_gain(inlet, link.outlet)
                for link in component.pressure_links()
                if link.checked
                for inlet in link.inlets
            ]
            yield from ((("components", name), limit) for limit in (*links, *component.limits()))
        for name, link in self.topology.links.items():
            owner = ("components", link.source or link.target or "")
            verb = "leaves" if link.source else "enters"
            yield from ((owner, limit) for limit in self._stream_limits(name, f"stream {name}, which {verb} it,"))

    def _stream_limits(self, name: str, subject: str) -> Iterator[Limit]:
        if name in self.energy:
            yield Limit(
                self.energy[name].rate,
                1e6,
                lambda by: f"negative flow: {subject} would carry {POWER.show(-by)}",
            )
            return
        stream = self.material[name]
        yield Limit(stream.mass_flow, 10.0, lambda by: f"negative flow: {subject} would carry {MASS_FLOW.show(-by)}")
        yield Limit(stream.pressure - 1e-2, 1e5, lambda _: f"{subject} would have no pressure left")
        for bound in stream.medium.bounds(stream.pressure, stream.state):
            yield Limit(bound.margin, bound.scale, partial(_said_of, subject, bound.fault))


def _said_of(subject: str, fault: Callable[[float], str], by: float) -> str:
    return f"{subject} {fault(by)}"
