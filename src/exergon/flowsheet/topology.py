"""Attaches each stream to the ports at its ends."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from exergon.errors import InputError, KeyPath, listing, unknown
from exergon.flowsheet.component import MAIN, Component, Port, component_type, passages_of
from exergon.flowsheet.description import Description, StreamEntry
from exergon.partition import Partition


@dataclass(frozen=True)
class Link:
    """A stream's kind, and the components at its ends; None at the plant's boundary."""

    carries: str
    source: str | None
    target: str | None


class Topology:
    """``links`` has the file's streams, and one named ``component.port`` for each energy port left open."""

    def __init__(self, description: Description) -> None:
        self.types: dict[str, type[Component]] = {}
        for name, entry in description.components.items():
            try:
                self.types[name] = component_type(entry.type)
            except InputError as error:
                raise InputError(error.message, ("components", name, "type")) from None
        self.attached: dict[str, dict[Port, list[str]]] = {
            name: {port: [] for port in kind.ports} for name, kind in self.types.items()
        }
        self.links = {name: self._attach(name, entry) for name, entry in description.streams.items()}
        for component, ports in self.attached.items():
            for port, streams in ports.items():
                if not streams and not port.optional:
                    self._close(component, port)

    def _candidates(self, reference: str, direction: str, path: KeyPath) -> tuple[str, list[Port]]:
        component, port_name = (reference, "") if reference in self.types else reference.rpartition(".")[::2]
        if component not in self.types:
            raise InputError(unknown("component", component or reference, self.types), path)
        ports = [port for port in self.types[component].ports if port.direction == direction]
        chosen = [port for port in ports if port_name in ("", port.name)]
        if not chosen:
            raise InputError(unknown(f"{direction}let of {component}", port_name, map(_short_name, ports)), path)
        return component, chosen

    def _attach(self, name: str, entry: StreamEntry) -> Link:
        path = ("streams", name)
        ends = {
            key: self._candidates(reference, direction, (*path, key))
            for key, reference, direction in (("from", entry.source, "out"), ("to", entry.target, "in"))
            if reference is not None
        }
        if not ends:
            raise InputError("a stream needs 'from', 'to' or both", path)
        possible = set.intersection(*({port.carries for port in ports} for _, ports in ends.values()))
        if not possible:
            gives, takes = (listing(sorted({port.carries for port in ports}), "or") for _, ports in ends.values())
            raise InputError(f"{entry.source} gives {gives}, but {entry.target} takes {takes}", path)
        carries = next(kind for kind in (*entry.keys, "material", "power", "heat") if kind in possible)
        for key, (component, ports) in ends.items():
            fitting = [port for port in ports if port.carries == carries]
            if len(fitting) > 1:
                options = listing((f"{component}.{port.name}" for port in fitting), "or")
                raise InputError(f"say which port of {component}: {options}", (*path, key))
            streams = self.attached[component][fitting[0]]
            if streams and not fitting[0].many:
                mend = "a shaft" if carries != "material" else "a splitter" if key == "from" else "a mixer"
                mend += "".join(f", or write {component}.{port.name}" for port in ports if port.carries != carries)
                raise InputError(f"stream {streams[0]} already uses this port of {component}; add {mend}", (*path, key))
            streams.append(name)
        source, target = (ends[key][0] if key in ends else None for key in ("from", "to"))
        if source == target and carries != "material":
            raise InputError(f"this leaves and enters {source}", path)
        return Link(carries, source, target)

    def _close(self, component: str, port: Port) -> None:
        key = "to" if port.direction == "in" else "from"
        reference = component if port.name == MAIN else f"{component}.{port.name}"
        if port.carries == "material":
            message = f"no stream has '{key}: {reference}'"
            if port.name in ("hot", "cold"):
                message += "; for an exchanger with one side only, use type: heater or type: cooler"
            raise InputError(message, ("components", component))
        if reference in self.links:
            raise InputError(f"no stream has '{key}: {reference}'", ("components", component))
        self.links[reference] = Link(port.carries, *((None, component) if key == "to" else (component, None)))
        self.attached[component][port].append(reference)

    def passages(self, component: str) -> list[tuple[list[str], list[str]]]:
        """The names of the inlets and outlets of each of a component's passages."""
        return passages_of(self.attached[component], self.types[component].joins)

    def circuits(self) -> Mapping[str, str]:
        """For each material stream, the one that stands for all that it can exchange matter with."""
        partition: Partition[str] = Partition()
        for component in self.types:
            for inlets, outlets in self.passages(component):
                partition.join(inlets + outlets)
        return {name: partition.group(name) for name, link in self.links.items() if link.carries == "material"}


def _short_name(port: Port) -> str:
    return port.name if port.name != MAIN else "none (leave the port out)"
