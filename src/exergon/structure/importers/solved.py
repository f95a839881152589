"""A plant that another simulator has solved: its units, and the streams between them with their exergies."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from exergon.notes import Notes

BUS = "PowerBus"
SPLITTER = "Splitter"
INTERFACE = "Interface"
HEATER = "SimpleHeatExchanger"
COLLECTOR = "SolarCollector"
HELIOSTATS = "Heliostatfield"
STORAGE = "Storage"
ENGINE = "CombustionEngine"
FUEL_CELL = "FuelCell"
ELECTROLYSER = "WaterElectrolyzer"
COOLED_COMPRESSOR = "CooledCompressor"
SEPARATOR = "Separator"

EXCHANGERS = ("HeatExchanger", "Condenser")
HEATERS = (HEATER, "SteamGenerator")
"""They pass heat to or from one fluid."""
DRIVEN = ("Compressor", "Pump", COOLED_COMPRESSOR, ELECTROLYSER)
DRIVING = ("Turbine", ENGINE, FUEL_CELL)
REACTORS = ("CombustionChamber", ENGINE, FUEL_CELL, ELECTROLYSER)
COOLING_PORTS: Mapping[str, tuple[int, ...]] = {
    ENGINE: (1, 2),
    FUEL_CELL: (1,),
    ELECTROLYSER: (1,),
    COOLED_COMPRESSOR: (2,),
}
"""What enters at one of these leaves at the outlet of the same number, and meets nothing else."""


@dataclass(frozen=True)
class Stream:
    """``exergy`` is in W by form: physical, or thermal and mechanical, and chemical. Power and heat have one form.

    NaN stands for what the simulator does not say.
    """

    name: str
    kind: str
    source: str | None
    target: str | None
    exergy: Mapping[str, float]
    source_port: int = 0
    target_port: int = 0
    mass_flow: float = 0.0
    temperature: float = 0.0
    energy: float = math.nan
    """W, from source to target. That of matter is its enthalpy flow, on the simulator's own scale."""

    @property
    def total(self) -> float:
        return sum(self.exergy.values())

    @property
    def physical(self) -> float:
        return self.total - self.exergy.get("chemical", 0.0)

    def worth(self, exergy: float) -> Stream:
        """This power or heat with that exergy."""
        return replace(self, exergy={"physical": exergy})

    def reversed(self) -> Stream:
        """The same power or heat, drawn the other way."""
        return replace(self, source=self.target, target=self.source, energy=-self.energy).worth(-self.total)


def power(name: str, source: str | None, target: str | None, rate: float) -> Stream:
    return Stream(name, "power", source, target, {"physical": rate}, energy=rate)


def heat(name: str, source: str | None, target: str | None, rate: float) -> Stream:
    """Heat whose exergy is not yet known."""
    return Stream(name, "heat", source, target, {"physical": math.nan}, energy=rate)


@dataclass(frozen=True)
class Passage:
    """One way through a unit."""

    inlets: list[Stream]
    outlets: list[Stream]
    cools: bool = False
    """It only takes up the heat of a machine or a reactor."""

    @property
    def streams(self) -> list[Stream]:
        return self.inlets + self.outlets

    @property
    def enthalpy_gain(self) -> float:
        return sum(stream.energy for stream in self.outlets) - sum(stream.energy for stream in self.inlets)

    @property
    def exergy_gain(self) -> float:
        return sum(stream.physical for stream in self.outlets) - sum(stream.physical for stream in self.inlets)


@dataclass
class Solved:
    """``units`` has each one's type, mostly by ExerPy's names. A stream's end that is not a unit is the boundary."""

    units: dict[str, str]
    streams: dict[str, Stream]
    ambient_temperature: float
    notes: Notes = field(default_factory=Notes)
    stated_power: dict[str, float] = field(default_factory=dict)
    """W taken in by the units whose streams do not show it."""
    sunlight: dict[str, float] = field(default_factory=dict)
    """W on each solar field's aperture."""
    leaky: set[str] = field(default_factory=set)
    """Units, such as pipes, whose heat is a loss."""
    dissipative: set[str] = field(default_factory=set)
    """Units that the user marked as having no product."""
    aliases: dict[str, str] = field(default_factory=dict)
    """For a stream that only repeated another, the other."""

    def add(self, stream: Stream) -> Stream:
        """Add a stream that the simulator left implicit, under a name that no other has."""
        while stream.name in self.streams:
            stream = replace(stream, name=f"{stream.name}'")
        self.streams[stream.name] = stream
        return stream

    def of_type(self, *kinds: str) -> list[str]:
        return [unit for unit, kind in self.units.items() if kind in kinds]

    def entering(self, unit: str, *kinds: str) -> list[Stream]:
        found = (s for s in self.streams.values() if s.target == unit and s.kind in kinds)
        return sorted(found, key=lambda stream: stream.target_port)

    def leaving(self, unit: str, *kinds: str) -> list[Stream]:
        found = (s for s in self.streams.values() if s.source == unit and s.kind in kinds)
        return sorted(found, key=lambda stream: stream.source_port)

    def attached(self, unit: str, *kinds: str) -> list[Stream]:
        return self.entering(unit, *kinds) + self.leaving(unit, *kinds)

    def matter(self, unit: str) -> Passage:
        """All the matter that passes through a unit."""
        return Passage(self.entering(unit, "material"), self.leaving(unit, "material"))

    def passages(self, unit: str) -> list[Passage]:
        """Each way through a unit. An exchanger's hot side comes first."""
        kind, whole = self.units[unit], self.matter(unit)
        if kind == INTERFACE or (kind in EXCHANGERS and len(whole.inlets) == len(whole.outlets) == 2):
            pairs = [Passage([inlet], [outlet]) for inlet, outlet in zip(whole.inlets, whole.outlets, strict=False)]
            return sorted(pairs, key=lambda passage: passage.enthalpy_gain)
        ports = COOLING_PORTS.get(kind, ())
        main = Passage(
            [stream for stream in whole.inlets if stream.target_port not in ports],
            [stream for stream in whole.outlets if stream.source_port not in ports],
        )
        passages = [main]
        for port in ports:
            inlets = [stream for stream in whole.inlets if stream.target_port == port]
            outlets = [stream for stream in whole.outlets if stream.source_port == port]
            passages.append(Passage(inlets, outlets, cools=True))
        return [passage for passage in passages if passage.streams]
