"""A plant that another simulator has solved: its units, and the streams between them with their exergies."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

BUS, SPLITTER = "PowerBus", "Splitter"
_DRIVEN = ("Compressor", "Pump")


@dataclass(frozen=True)
class Stream:
    """``exergy`` is in W by form: physical, or thermal and mechanical, and chemical. Power and heat have one form."""

    name: str
    kind: str
    source: str | None
    target: str | None
    exergy: Mapping[str, float]
    source_port: int = 0
    target_port: int = 0
    mass_flow: float = 0.0
    temperature: float = 0.0
    enthalpy: float = 0.0

    @property
    def total(self) -> float:
        return sum(self.exergy.values())

    @property
    def physical(self) -> float:
        return self.total - self.exergy.get("chemical", 0.0)


def _energy(name: str, kind: str, ends: tuple[str | None, str | None], exergy: float) -> Stream:
    return Stream(name, kind, *ends, {"physical": exergy})


@dataclass
class Solved:
    """``units`` has each one's type, by ExerPy's names. A stream's end that is not a unit is the boundary."""

    units: dict[str, str]
    streams: dict[str, Stream]
    ambient_temperature: float
    notes: list[str] = field(default_factory=list)

    def entering(self, unit: str, *kinds: str) -> list[Stream]:
        found = (s for s in self.streams.values() if s.target == unit and s.kind in kinds)
        return sorted(found, key=lambda stream: stream.target_port)

    def leaving(self, unit: str, *kinds: str) -> list[Stream]:
        found = (s for s in self.streams.values() if s.source == unit and s.kind in kinds)
        return sorted(found, key=lambda stream: stream.source_port)

    def complete(self) -> None:
        """Put in what exports leave implicit."""
        self._add_junctions()
        for name, stream in list(self.streams.items()):
            source, target = (end if end in self.units else None for end in (stream.source, stream.target))
            self.streams[name] = replace(stream, source=source, target=target)
            if source is None and target is None:
                del self.streams[name]
        self._turn_drives_round()
        self._add_power()
        self._add_heat()

    def _add_junctions(self) -> None:
        """Shafts, buses and splitters may be there only as the ends of streams."""
        kinds: dict[str, dict[str, str]] = defaultdict(dict)
        for stream in self.streams.values():
            for side, end in (("out", stream.source), ("in", stream.target)):
                if end is not None and end not in self.units:
                    kinds[end][side] = stream.kind
        for name, sides in kinds.items():
            if len(sides) == 2:
                self.units[name] = (
                    BUS
                    if sides["in"] != "material"
                    else SPLITTER
                    if len(self.entering(name, "material")) == 1
                    else "Mixer"
                )

    def _turn_drives_round(self) -> None:
        """Aspen Plus draws work as leaving a compressor or pump, and on through its motor."""
        for unit in (unit for unit, kind in self.units.items() if kind in _DRIVEN):
            backwards, supply = self.leaving(unit, "power"), self.entering(unit, "power")
            if supply:
                for stream in (stream for stream in backwards if stream.target is None):
                    if abs(stream.total) > 0.5 * sum(each.total for each in supply) and self._repeats(unit, stream):
                        del self.streams[stream.name]
                        self.notes.append(f"Left out {stream.name}, which repeats the power of {unit}.")
                continue
            for stream in backwards:
                motor = stream.target if self.units.get(stream.target or "") == "Motor" else None
                for each in (stream, *(self.leaving(motor, "power") if motor else ())):
                    self.streams[each.name] = _energy(each.name, "power", (each.target, each.source), abs(each.total))

    def _repeats(self, unit: str, stream: Stream) -> bool:
        spare = sum(each.total for each in self.entering(unit, "power")) - self._enthalpy_gain(unit)
        return spare < 0.5 * abs(stream.total)

    def _enthalpy_gain(self, unit: str) -> float:
        sides = self.leaving(unit, "material"), self.entering(unit, "material")
        after, before = (sum(stream.mass_flow * stream.enthalpy for stream in side) for side in sides)
        return after - before

    def _add_power(self) -> None:
        """Machines with no power connection share one shaft."""
        machines = (unit for unit, kind in self.units.items() if kind in (*_DRIVEN, "Turbine"))
        needs = {
            u: self._enthalpy_gain(u) for u in machines if not self.entering(u, "power") + self.leaving(u, "power")
        }
        shaft = "common shaft" if len(needs) > 1 else None
        for unit, need in needs.items():
            ends = (unit, shaft) if self.units[unit] == "Turbine" else (shaft, unit)
            self.streams[f"{unit} power"] = _energy(f"{unit} power", "power", ends, abs(need))
        if shaft:
            self.units[shaft], net = BUS, sum(needs.values())
            self.streams["net power"] = _energy(
                "net power", "power", (shaft, None) if net < 0 else (None, shaft), abs(net)
            )

    def _add_heat(self) -> None:
        """Heat with no connection carries the exergy that the stream gains or gives up."""
        for unit, kind in self.units.items():
            ends = self.entering(unit, "material") + self.leaving(unit, "material")
            if kind == "SimpleHeatExchanger" and len(ends) == 2:
                gain, name = ends[1].physical - ends[0].physical, f"{unit} heat"
                heats = self.entering(unit, "heat") + self.leaving(unit, "heat")
                if not heats and abs(self._enthalpy_gain(unit)) > 1e-6 * abs(gain):
                    heats = [_energy(name, "heat", (None, None), math.nan)]
                for heat in heats[:1]:
                    outer = heat.source if heat.target == unit else heat.target
                    exergy = abs(gain) if math.isnan(heat.total) else abs(heat.total)
                    self.streams[heat.name] = _energy(
                        heat.name, "heat", (outer, unit) if gain > 0 else (unit, outer), exergy
                    )

    def passages(self, unit: str) -> list[tuple[list[Stream], list[Stream]]]:
        """The inlets and outlets of each way through a unit. An exchanger's hot side comes first."""
        inlets, outlets = self.entering(unit, "material"), self.leaving(unit, "material")
        if self.units[unit] in ("HeatExchanger", "Condenser") and len(inlets) == len(outlets) == 2:
            pairs = sorted(zip(inlets, outlets, strict=True), key=lambda pair: pair[1].enthalpy - pair[0].enthalpy)
            return [([inlet], [outlet]) for inlet, outlet in pairs]
        return [(inlets, outlets)] if inlets or outlets else []
