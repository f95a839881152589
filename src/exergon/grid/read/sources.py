"""Reads a grid's producers, and its buildings' own sources of heat."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, KeyPath, OutOfRange
from exergon.grid import schema
from exergon.grid.description import Role, Source
from exergon.grid.read.layout import Layout
from exergon.grid.read.notes import no_effect
from exergon.grid.read.roster import Roster
from exergon.grid.read.series import optional_series, read_supply_temperature, value_of
from exergon.grid.wording import counted
from exergon.kinds.inner_cost import has_own_cost, read_inner_cost
from exergon.kinds.machine_maps import MachineMap
from exergon.kinds.machine_schema import Cop
from exergon.kinds.machines import ISO_AMBIENT, WEATHER, read_cop
from exergon.kinds.planned_hours import MappedFlowsheet
from exergon.measures import (
    EMISSION_FACTOR,
    FRACTION,
    NOT_NEGATIVE,
    NUMBER,
    POSITIVE,
    POWER,
    TEMPERATURE,
    UNIT_COST,
    Measure,
    Range,
)
from exergon.notes import Notes
from exergon.pricing.capital import Capital
from exergon.reading.inputs import Values
from exergon.reading.series import Series, Timeline
from exergon.thermo.performance import Curve

_FUEL_EXERGY = 1.04
"""Of natural gas, per unit of its lower heating value."""
_EFFICIENCY = Range(0.0, 1.2, strict=True)
"""On the lower heating value, by which a condensing boiler is above 1."""
_ELECTRICAL_EFFICIENCY = Range(0.0, 0.8, strict=True)
_COP = Range(1.0, 30.0)
_COOLING_COP = Range(0.1, 30.0)
"""An absorption chiller's is below 1."""
_ROUND_OFF = 1e-6

_ONLY_FOR = {
    "efficiency": ("boiler", "chp"),
    "electrical_efficiency": ("chp",),
    "cop": ("heat_pump", "chiller"),
    "part_load": ("boiler", "chp", "heat_pump", "chiller"),
    "fuel_exergy": ("boiler", "chp", "chiller"),
}
_NEEDED = {
    "boiler": ("efficiency",),
    "chp": ("efficiency", "electrical_efficiency"),
    "heat_pump": ("cop",),
    "chiller": ("cop",),
}
"""By each type that has no ``part_load``."""
_HEAT_ITSELF = ("solar", "waste_heat", "free_cooling")
_ELECTRIC = ("heat_pump", "chiller")
"""Unless they say otherwise, they use the grid's electricity."""
_COOLERS = ("chiller", "free_cooling")


@dataclass(frozen=True)
class Placed:
    """A source. The buildings that take theirs from the file's defaults share one ``machine``."""

    machine: MachineEntry
    name: str
    role: Role
    node: int
    consumer: int | None = None


class SourceEntries:
    def __init__(self, timeline: Timeline, file: schema.GridFile, consumers: Roster, layout: Layout) -> None:
        self._timeline = timeline
        self._service = file.service
        self._ambient = timeline.optional(("ambient_temperature",), TEMPERATURE, WEATHER, ISO_AMBIENT)
        self.supply_temperature = read_supply_temperature(
            timeline, ("supply_temperature",), file.supply_temperature, self._ambient
        )
        self._machines: dict[KeyPath, MachineEntry] = {}
        self.placed: list[Placed] = []
        for name, producer in file.producers.items():
            machine = self._machine(("producers", name), producer)
            self.placed.append(Placed(machine, name, "producer", layout.producer_nodes[name]))
        self._place_in_buildings("prosumer", file, consumers, layout)
        self._place_in_buildings("backup", file, consumers, layout)

        follow_weather = any(machine.follows_weather for machine in self._machines.values())
        if follow_weather and file.ambient_temperature is None:
            reason = "The ISO ambient, for heat pumps and part-load maps."
            timeline.inputs.notes.assume("ambient_temperature", TEMPERATURE.show(ISO_AMBIENT), reason)
        self.use_ambient = follow_weather or isinstance(file.supply_temperature, schema.HeatingCurve)

    def _machine(self, path: KeyPath, entry: schema.Source) -> MachineEntry:
        if path not in self._machines:
            if (entry.type in _COOLERS) != (self._service == "cooling"):
                other = "heating" if self._service == "cooling" else "cooling"
                raise InputError(f"a {entry.type} needs a grid with 'service: {other}'", (*path, "type"))
            self._machines[path] = MachineEntry(self._timeline, path, entry, self._ambient, self.supply_temperature)
        return self._machines[path]

    def _place_in_buildings(self, role: Role, file: schema.GridFile, consumers: Roster, layout: Layout) -> None:
        listed = file.consumers.model_extra or {}
        for item, name in enumerate(consumers.names):
            if path := consumers.path(item, role):
                holder = listed[name] if consumers.own(item, role) else file.defaults.consumers
                machine = self._machine(path, getattr(holder, role))
                self.placed.append(Placed(machine, f"{name} {role}", role, int(layout.consumer_nodes[item]), item))

    def describe(self, values: Values, notes: Notes) -> tuple[Source, ...]:
        sources = tuple(placed.machine.describe(placed, values, notes) for placed in self.placed)
        shared_out = sum(source.share for source in sources if source.share is not None)
        if np.max(shared_out) > 1 + _ROUND_OFF:
            raise OutOfRange("the shares add up to more than 1", ("producers",))
        return sources


@dataclass(frozen=True)
class _Rating:
    """As in ``Source``, but ``most`` is the heat at full load, before the availability."""

    size: float
    least: Array
    most: Array
    curve: Curve | None = None
    rated: float = 1.0


class MachineEntry:
    """The keys of one source in the file. ``supply`` is the grid's temperature, which a producer can replace."""

    def __init__(
        self, timeline: Timeline, path: KeyPath, entry: schema.Source, ambient: Series, supply: Series
    ) -> None:
        inputs = timeline.inputs
        self.path = path
        self.entry = entry
        self._check_keys()
        self._ambient = ambient
        self._supply = supply
        if isinstance(entry, schema.Producer) and entry.supply_temperature is not None:
            own = (*path, "supply_temperature")
            self._supply = read_supply_temperature(timeline, own, entry.supply_temperature, ambient)

        self._capacity = inputs.value_or((*path, "capacity"), POWER, NOT_NEGATIVE, math.inf)
        self._availability = timeline.optional((*path, "availability"), NUMBER, FRACTION, 1.0)
        self._min_load = inputs.value_or((*path, "min_load"), NUMBER, FRACTION, 0.0)
        self._electrical = inputs.value_or((*path, "electrical_efficiency"), NUMBER, _ELECTRICAL_EFFICIENCY, 0.0)
        usual_exergy = 1.0 if entry.type in _ELECTRIC else _FUEL_EXERGY
        self._fuel_exergy = inputs.value_or((*path, "fuel_exergy"), NUMBER, POSITIVE, usual_exergy)
        self._efficiency = self._read_efficiency(timeline)
        self._useful = "cooling" if entry.type == "chiller" else "heat"
        """What its map calls the output that it feeds in."""
        self.map = None
        if entry.part_load:
            outputs = ["electricity", "heat"] if entry.type == "chp" else [self._useful]
            self.map = MachineMap(
                timeline,
                (*path, "part_load"),
                entry.part_load,
                outputs,
                ambient,
                lambda _: self._supply,
                any_order=True,
            )
        self.inner = self.map.inner if self.map else None
        self._has_own_cost = has_own_cost(inputs, entry.cost)
        self._inner_cost = read_inner_cost(inputs, path, self.inner, self._heat_of_the_maps_own_size)

        self._price = self._read_factor(timeline, "price", UNIT_COST)
        self._co2 = self._read_factor(timeline, "co2", EMISSION_FACTOR)
        self._share = optional_series(timeline, (*path, "share"), NUMBER, FRACTION)
        self._sink = None
        if isinstance(entry.cop, Cop) and entry.cop.sink is not None and entry.type == "heat_pump":
            self._sink = timeline.series((*path, "cop", "sink"), TEMPERATURE, POSITIVE)
        self._note_defaults(inputs.notes)

    def add_cost_to(self, capital: Capital, name: str) -> None:
        """Its own, or that of its flowsheet."""
        if self._has_own_cost:
            capital.add(name, (*self.path, "cost"), {"capacity": POWER})
        elif self._inner_cost:
            self._inner_cost.add_to(capital, name)

    def _check_keys(self) -> None:
        entry, path = self.entry, self.path
        for key, types in _ONLY_FOR.items():
            if getattr(entry, key) is not None and entry.type not in types:
                raise InputError(f"a {entry.type} has no {key}", (*path, key))
        for key in _NEEDED.get(entry.type, ()):
            if (getattr(entry, key) is None) == (entry.part_load is None):
                raise InputError(f"give either '{key}' or 'part_load'", path)
        if isinstance(entry.cop, Cop) and "useful" in entry.cop.model_fields_set:
            is_chiller = entry.type == "chiller"
            if (entry.cop.useful == "cooling") != is_chiller:
                purpose = "chiller is there to cool" if is_chiller else "heat pump is there to heat"
                raise InputError(f"a grid's {purpose}", (*path, "cop", "useful"))
        if entry.type == "chp" and not isinstance(entry, schema.Producer):
            raise InputError("list a CHP among the producers, with this building's node", (*path, "type"))

    def _read_efficiency(self, timeline: Timeline) -> Series:
        cop, is_chiller = self.entry.cop, self.entry.type == "chiller"
        if isinstance(cop, Cop) and is_chiller:  # its source is the grid's water, and its sink the air
            cooling = cop.model_copy(update={"useful": "cooling"})
            return read_cop(timeline, (*self.path, "cop"), cooling, self._supply, self._ambient)
        if isinstance(cop, Cop):
            return read_cop(timeline, (*self.path, "cop"), cop, self._ambient, self._supply)
        if cop is not None:
            return timeline.series((*self.path, "cop"), NUMBER, _COOLING_COP if is_chiller else _COP)
        return timeline.optional((*self.path, "efficiency"), NUMBER, _EFFICIENCY, 1.0)

    def _read_factor(self, timeline: Timeline, key: str, measure: Measure) -> Series | None:
        """Per unit of fuel. A heat pump or chiller that has none of its own has that of the grid's electricity."""
        own = optional_series(timeline, (*self.path, key), measure)
        if own is None and self.entry.type in _ELECTRIC:
            return optional_series(timeline, ("electricity", key), measure)
        return own

    def _dotted(self, key: str) -> str:
        return ".".join((*self.path, key))

    def _note_defaults(self, notes: Notes) -> None:
        entry = self.entry
        if entry.type in ("boiler", "chp") and entry.fuel_exergy is None:
            notes.assume("fuel_exergy", f"{_FUEL_EXERGY} of the heating value", "That of natural gas.")
        if entry.type == "solar" and entry.availability is None:
            notes.assume(self._dotted("availability"), "1", "None is given, so the sun shines in every period.")
        if entry.cost is not None and entry.capacity is None and entry.part_load is None:
            notes.assume(self._dotted("capacity"), "its peak heat", "None is given to reckon its cost on.")

    @property
    def follows_weather(self) -> bool:
        """A map from a model or a table can have several ambient temperatures."""
        entry = self.entry
        has_curve = isinstance(entry, schema.Producer) and isinstance(entry.supply_temperature, schema.HeatingCurve)
        has_map = entry.part_load is not None and not entry.part_load.model_extra
        air_side = "sink" if entry.type == "chiller" else "source"
        draws_on_air = isinstance(entry.cop, Cop) and getattr(entry.cop, air_side) is None
        return has_curve or has_map or draws_on_air

    def describe(self, placed: Placed, values: Values, notes: Notes) -> Source:
        available = self._availability(values)
        rating = self._rating_by_map(values, notes) if self.map else self._plain_rating(values, len(available))
        if math.isinf(rating.size):
            if self._min_load(values) or placed.role == "prosumer" or self.entry.type == "solar":
                raise InputError("this needs a capacity", self.path)
            if ((available > 0) & (available < 1)).any():
                no_effect(notes, (*self.path, "availability"), "it is a share of the capacity, which is not given")
        capacity = np.where(available > 0, rating.most, 0.0) * available  # even an infinite one can be switched off
        return Source(
            name=placed.name,
            role=placed.role,
            node=placed.node,
            consumer=placed.consumer,
            size=rating.size,
            capacity=np.where(capacity >= rating.least, capacity, 0.0),
            least=rating.least,
            temperature=self._supply(values),
            efficiency=self._efficiency(values),
            electrical_efficiency=self._electrical(values),
            curve=rating.curve,
            rated=rating.rated or 1.0,
            fuel_exergy=None if self.entry.type in _HEAT_ITSELF else self._fuel_exergy(values),
            price=value_of(self._price, values),
            co2=value_of(self._co2, values),
            share=value_of(self._share, values),
            sink=value_of(self._sink, values),
            flowsheet=self.flowsheet(values),
        )

    def flowsheet(self, values: Values) -> MappedFlowsheet | None:
        """If its map comes from one."""
        return MappedFlowsheet(self.map, values, self._inner_cost is not None) if self.map and self.inner else None

    def _plain_rating(self, values: Values, periods: int) -> _Rating:
        size = self._capacity(values)
        min_load = self._min_load(values)
        least = min_load * size if min_load else 0.0
        return _Rating(size, least=np.full(periods, least), most=np.full(periods, size))

    def _rating_by_map(self, values: Values, notes: Notes) -> _Rating:
        """The capacity is the heat at full load and the ISO ambient. Without one, the map's own rating holds."""
        assert self.map
        curve = self.map.curve(values).above(self._min_load(values))
        self.map.note(values, notes)
        if beyond := self.map.periods_beyond_ambient(values):
            value = f"held at its nearest ambient temperature in {counted(beyond, 'period')}"
            notes.assume(self._dotted("part_load"), value, "The map does not reach that far.")
        heat = curve.outputs[self._useful]
        if self._useful != "heat":
            curve = Curve(curve.input, {"heat": heat})
        if (np.diff(heat) <= 0).any():
            raise OutOfRange(f"the {self._useful} must rise with the load", (*self.path, "part_load"))

        size = self._capacity(values)
        if math.isinf(size):
            size = self._heat_of_the_maps_own_size(values)
        rated = size / self._nominal_heat(values)
        return _Rating(size, least=rated * heat[:, 0], most=rated * heat[:, -1], curve=curve, rated=rated)

    def _nominal_heat(self, values: Values) -> float:
        """At full load in the rating conditions, per unit of the map's rated first output."""
        assert self.map
        return float(self.map.rated_curve(values).outputs[self._useful][0, -1])

    def _heat_of_the_maps_own_size(self, values: Values) -> float:
        assert self.map
        rated = self.map.performance(values).rated
        if not rated:
            raise InputError("this needs a capacity", self.path)
        return rated * self._nominal_heat(values)
