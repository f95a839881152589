"""Finds the streams that end on a part. A part's ports are the streams that cross its boundary."""

from __future__ import annotations

from exergon.errors import KeyPath, listing, unknown
from exergon.flowsheet.parts.composed import Join
from exergon.flowsheet.parts.paths import section_of
from exergon.flowsheet.parts.scope import Scope
from exergon.flowsheet.schema import BOUNDARIES

_OTHER_SIDE = {"from": "to", "to": "from"}
_PORT = {"from": "outlet", "to": "inlet"}


class Ports:
    def __init__(self, plant: Scope) -> None:
        self.joins: list[Join] = []
        self._joined: dict[str, str] = {}
        """The stream at each port that has one."""
        for scope in [*reversed(list(plant.inward())), plant]:
            for name, entry in section_of(scope.document, "streams").items():
                for side in _OTHER_SIDE:
                    if end := (entry or {}).get(side):
                        self._join(scope, end, ("streams", name, side))

    def _join(self, scope: Scope, end: str, path: KeyPath) -> None:
        _, stream, side = path
        part_name, _, wanted = end.partition(".")
        if part_name not in scope.parts:
            return
        part = scope.parts[part_name]
        ports = self._ports_of(part, side)
        if not wanted and len(ports) == 1:
            (wanted,) = ports
        if wanted in ports:
            port = part.full(wanted)
            if port in self._joined:
                mend = "add a mixer or a shaft" if side == "to" else "add a splitter or a shaft"
                raise scope.fault(f"stream {self._joined[port]} already uses this port of {part.name}; {mend}", path)
            self._joined[port] = scope.full(stream)
            self.joins.append(Join(scope.full(stream), side, port))
        elif ports and not wanted:
            options = listing((f"{part_name}.{port}" for port in ports), "or")
            raise scope.fault(f"say which {_PORT[side]} of {part_name}: {options}", path)
        elif not _names_equipment(part, wanted):
            raise scope.fault(unknown(f"{_PORT[side]} of {part_name}", wanted, ports), path)

    def _ports_of(self, scope: Scope, side: str) -> list[str]:
        """Where a stream's ``side`` can be. What its own parts leave open is among them."""
        ports = []
        for name, entry in section_of(scope.document, "streams").items():
            outer_end = (entry or {}).get(_OTHER_SIDE[side])
            if outer_end is None or _is_boundary(scope, outer_end):
                ports.append(name)
        for part_name, part in scope.parts.items():
            for port in self._ports_of(part, side):
                if not self._is_joined_in(scope, part.full(port)):
                    ports.append(f"{part_name}.{port}")
        return ports

    def _is_joined_in(self, scope: Scope, port: str) -> bool:
        return self._joined.get(port, "").startswith(scope.full(""))


def _is_boundary(scope: Scope, component: str) -> bool:
    return str(scope.document.at(("components", component, "type"))).lower() in BOUNDARIES


def _names_equipment(part: Scope, end: str) -> bool:
    """A stream can also end on a component inside a part, such as a shaft."""
    found = part.find("components", end) or part.find("components", end.rpartition(".")[0])
    if found is None:
        return False
    owner, name = found
    return name not in owner.parts and not _is_boundary(owner, name)
