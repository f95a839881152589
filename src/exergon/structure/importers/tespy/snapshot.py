"""What is kept of a TESPy network, whichever way it arrives, and what each of TESPy's types is here. Values are SI."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from exergon.errors import InputError, KeyPath
from exergon.notes import Notes
from exergon.structure.importers import solved
from exergon.structure.importers.json_values import number_in, object_at

BOUNDARY = "boundary"
"""A source or a sink."""
MACHINE = "machine"
"""A compressor or a turbine, whichever its enthalpies show."""

_BY_TYPE_HERE = {
    BOUNDARY: "Source Sink PowerSource PowerSink HeatSource HeatSink",
    MACHINE: "Turbomachine DisplacementMachine",
    "Turbine": "Turbine SteamTurbine",
    "Compressor": "Compressor TurboCompressor PolynomialCompressor",
    "Pump": "Pump",
    solved.COOLED_COMPRESSOR: "PolynomialCompressorWithCooling",
    "HeatExchanger": "HeatExchanger Condenser Desuperheater SectionedHeatExchanger MovingBoundaryHeatExchanger "
    "NTUHeatExchanger ParallelFlowHeatExchanger",
    solved.HEATER: "SimpleHeatExchanger Pipe",
    solved.COLLECTOR: "ParabolicTrough SolarCollector",
    "CombustionChamber": "CombustionChamber DiabaticCombustionChamber",
    solved.ENGINE: "CombustionEngine",
    solved.FUEL_CELL: "FuelCell",
    solved.ELECTROLYSER: "WaterElectrolyzer",
    "Mixer": "Merge Node",
    solved.SPLITTER: "Splitter",
    "Drum": "Drum DropletSeparator EquilibriumSeparator",
    solved.SEPARATOR: "Separator",
    "Valve": "Valve",
    "CycleCloser": "CycleCloser",
    solved.INTERFACE: "SubsystemInterface",
    "Generator": "Generator",
    "Motor": "Motor",
    solved.BUS: "PowerBus HeatBus",
}
COMPONENTS = {name: kind for kind, names in _BY_TYPE_HERE.items() for name in names.split()}
ABSTRACT = ("Component", "NodeBase")
"""These have no equations, and are refused."""
CONNECTIONS = {
    "Connection": "material",
    "HAConnection": "material",
    "PowerConnection": "power",
    "HeatConnection": "heat",
}
COMPONENT_VALUES = ("P", "Q", "Q_loss", "Qloss", "eta")
CONNECTION_VALUES = ("m", "p", "h", "T", "s", "E")

_CONVERGED, _OUT_OF_BOUNDS = 0, 1


@dataclass(frozen=True)
class Part:
    type: str
    """TESPy's name of it, or of the nearest class known here that it derives from."""
    values: Mapping[str, float] = field(default_factory=dict)
    """Only those that it has."""
    dissipative: bool = False
    own_class: str = ""
    """The name of a class that the user derived."""


@dataclass(frozen=True)
class End:
    label: str
    port: str = ""


@dataclass(frozen=True)
class Fluid:
    name: str
    share: float
    """By mass."""
    back_end: str = ""
    """CoolProp's, where the network says."""
    at_temperature: Callable[[float, float], tuple[float, float]] | None = None
    """The enthalpy and entropy at a pressure and temperature, where TESPy's own model is at hand."""

    @property
    def is_air(self) -> bool:
        return self.name.lower() == "air"


@dataclass(frozen=True)
class Link:
    type: str
    source: End
    target: End
    values: Mapping[str, float]
    fluids: tuple[Fluid, ...] = ()
    mixing_rule: str = ""


@dataclass
class Snapshot:
    parts: dict[str, Part] = field(default_factory=dict)
    links: dict[str, Link] = field(default_factory=dict)
    notes: Notes = field(default_factory=Notes)

    def check_status(self, status: Any) -> None:
        if status not in (_CONVERGED, _OUT_OF_BOUNDS):
            raise InputError("the TESPy network is not solved")
        if status == _OUT_OF_BOUNDS:
            self.notes.warn("TESPy solved the network with a result out of its bounds; see TESPy's own warnings.")

    def check_file_status(self, data: dict[str, Any]) -> None:
        meta = object_at(data.get("meta", {}), ("meta",))
        if "status" in meta:
            self.check_status(number_in(meta, "status", ("meta",)))
        else:
            self.notes.assume("meta.status", "solved", "the file does not say whether TESPy converged")


def entries(data: dict[str, Any], section: str) -> Iterator[tuple[str, str, dict[str, Any], KeyPath]]:
    """The type, the label, the entry and the place of each component or connection in a file."""
    labels = set()
    for kind, members in object_at(data[section], (section,)).items():
        for label, entry in object_at(members, (section, kind)).items():
            path = (section, kind, label)
            if label in labels:
                raise InputError("this label is given twice", path)
            labels.add(label)
            yield kind, label, object_at(entry, path), path


def ends_in(entry: dict[str, Any], path: KeyPath) -> tuple[End, End]:
    for key in ("source", "source_id", "target", "target_id"):
        if not isinstance(entry.get(key), str | int):
            raise InputError(f"'{key}' is missing; write the file with TESPy's network.export()", path)
    return End(str(entry["source"]), str(entry["source_id"])), End(str(entry["target"]), str(entry["target_id"]))
