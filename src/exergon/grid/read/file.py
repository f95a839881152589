"""Reads ``kind: grid``: supply and return pipes as a tree, a ring or a mesh."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from exergon.costing.outcome import Outcome
from exergon.errors import InputError, KeyPath, OutOfRange, unknown
from exergon.grid import schema
from exergon.grid.description import Electricity, Grid, Pipes, Role, Source
from exergon.grid.graph import Graph
from exergon.grid.ledger import ELECTRICITY, NETWORK, PUMPS, Books
from exergon.grid.outcome import outcome
from exergon.grid.read.consumers import read_consumers
from exergon.grid.read.nodes import Places, described, note_slips, spelt_alike, unconnected
from exergon.grid.read.notes import assume_for, lacking, note_unused_keys, note_values
from exergon.grid.read.roster import Roster
from exergon.grid.read.sources import SourceEntry, optional_series, read_supply_temperature
from exergon.grid.running import Running, run
from exergon.kinds.influence import LastSolve
from exergon.kinds.kind import Compiled
from exergon.kinds.machines import ISO_AMBIENT, WEATHER
from exergon.measures import (
    ATMOSPHERE,
    EMISSION_FACTOR,
    LENGTH,
    LINEAR_CONDUCTANCE,
    MASS_FLOW,
    NOT_NEGATIVE,
    NUMBER,
    POSITIVE,
    POSITIVE_FRACTION,
    POWER,
    PRESSURE,
    TEMPERATURE,
    TIME,
    UNIT_COST,
    YEAR,
    Measure,
    Range,
)
from exergon.notes import Notes
from exergon.pricing.pricing import Pricing
from exergon.reading.inputs import Inputs, Values
from exergon.reading.series import Series, Timeline

MAX_CELLS = 50_000_000
"""Pipes and consumers, times periods."""
_USUAL_RATING = 25e5 + ATMOSPHERE
"""PN 25, the highest class that heat grids are commonly built in."""


@dataclass(frozen=True)
class _Number:
    """A default with a ``reason`` is listed as an assumption."""

    measure: Measure
    allowed: Range
    default: float | None = None
    reason: str = ""

    @property
    def shown(self) -> str:
        assert self.default is not None
        return f"{1e3 * self.default:g} mm" if self.measure is LENGTH else self.measure.show(self.default)


_PIPE_NUMBERS = {
    "length": _Number(LENGTH, NOT_NEGATIVE),
    "diameter": _Number(LENGTH, Range(0.003, 5.0)),
    "roughness": _Number(LENGTH, Range(0.0, 0.01), 5e-5, "That of new steel pipe."),
    "heat_loss": _Number(LINEAR_CONDUCTANCE, Range(0.0, 100.0), 0.0, "None is given, so no heat is lost."),
    "fittings": _Number(NUMBER, NOT_NEGATIVE, 0.0, "Only straight pipe loses pressure."),
    "fixed_flow": _Number(MASS_FLOW, NOT_NEGATIVE, 0.0),
    "recirculation": _Number(NUMBER, Range(0.0, 100.0), 0.0),
    "pressure_rating": _Number(PRESSURE, POSITIVE, _USUAL_RATING),
}
_SETTINGS = {
    "soil_temperature": _Number(TEMPERATURE, Range(243.15, 323.15), 283.15, "A temperate climate's yearly mean."),
    "dead_state.temperature": _Number(TEMPERATURE, WEATHER, ISO_AMBIENT, "The ISO ambient; all exergy counts from it."),
    "return_pressure": _Number(PRESSURE, POSITIVE, 4e5, "Held at the first producer."),
    "pumps.efficiency": _Number(NUMBER, POSITIVE_FRACTION, 0.75, "Of pump and motor together."),
}


def compile_model(file: schema.GridFile, inputs: Inputs) -> Compiled:
    reader = _Reader(file, inputs)
    graph, periods = reader.graph, len(reader.timeline.horizon)
    loops = graph.loops.shape[0] + len(graph.forced)
    summary = (
        f"{len(graph.pipes):,} pipes, {loops} loops, {len(reader.substations):,} consumers and {periods:,} periods"
    )
    return Compiled(reader.physics, reader.pricing, summary)


class _Reader:
    def __init__(self, file: schema.GridFile, inputs: Inputs) -> None:
        self._file, self._last = file, LastSolve[Running](inputs)
        listed = list(map(str, range(len(file.pipes)))) if isinstance(file.pipes, list) else []
        table = None if isinstance(file.pipes, list) else file.pipes
        pipes = Roster(inputs, "pipes", table, listed, ["name", "from", "to", *_PIPE_NUMBERS], named=False)
        entries = file.consumers.model_extra or {}
        consumers = Roster(
            inputs, "consumers", file.consumers, list(entries), ["name", *schema.Consumer.model_fields], True
        )
        for section, items in (("pipes", pipes), ("consumers", consumers), ("producers", file.producers)):
            if not len(items):
                raise InputError("a grid needs at least one", (section,))
        profiles = [text for text in consumers.texts("profile") if isinstance(text, str) and text]
        self.timeline = timeline = Timeline(inputs, file.periods, [*consumers.names, *profiles])
        if (len(pipes) + len(consumers)) * len(timeline.horizon) > MAX_CELLS:
            raise InputError(f"pipes and consumers, times periods, can come to at most {MAX_CELLS:,}", ("periods",))
        if file.supply_pressure and file.return_pressure:
            raise InputError("give either supply_pressure or return_pressure", ("return_pressure",))
        self._read_graph(pipes, consumers)
        used = [*self._consumer_nodes.tolist(), *(self._nodes[p.node or name] for name, p in file.producers.items())]
        note_slips(inputs.notes, self.graph, set(used))
        self._read_pipes(inputs, pipes)
        self._consumers = read_consumers(timeline, consumers, self._consumer_nodes)
        self._places = Places(inputs, file.nodes, self.graph)
        self._read_sources(consumers, entries)
        self._read_settings(inputs)
        self.substations = [f"{name} substation" if name in self._taken else name for name in consumers.names]
        self.pricing = self._read_pricing(pipes, consumers)

    def _read_graph(self, pipes: Roster, consumers: Roster) -> None:
        ends = [pipes.texts("from"), pipes.texts("to")]
        for item, (start, end) in enumerate(zip(*ends, strict=True)):
            if not start or not end or start == end:
                raise pipes.fault(item, "to" if start else "from", "a pipe needs two different nodes, 'from' and 'to'")
        self._nodes = nodes = {
            name: i for i, name in enumerate(dict.fromkeys(n for pair in zip(*ends, strict=True) for n in pair))
        }
        names, seen = [], Counter[str]()
        for given, start, end in zip(pipes.texts("name"), *ends, strict=True):
            seen[name := given or f"{start}-{end}"] += 1
            names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
        places = [node or name for node, name in zip(consumers.texts("node"), consumers.names, strict=True)]
        for item, place in enumerate(places):
            if place not in nodes:
                raise consumers.fault(item, "node", unconnected(place, nodes))
            if consumers.names[item] == ELECTRICITY:
                raise consumers.fault(item, "name", "this is the name of a CHP's product; choose another")
        for name, producer in self._file.producers.items():
            if (producer.node or name) not in nodes:
                raise InputError(unconnected(producer.node or name, nodes), ("producers", name))
            if name in (*names, NETWORK, PUMPS):
                raise InputError("a pipe, or the pumps or the network as a whole, has this name", ("producers", name))
        self._taken = {*self._file.producers, *names, NETWORK, PUMPS}
        self._consumer_nodes = np.array([nodes[place] for place in places])
        forced = np.zeros(len(pipes), dtype=bool)
        for key in ("recirculation", "fixed_flow"):
            forced |= ~np.isnan(pipes.tabled(key, _PIPE_NUMBERS[key].measure)) | [
                bool(pipes.path(i, key)) for i in range(len(pipes))
            ]
        first, producer = next(iter(self._file.producers.items()))
        starts, stops = (np.array([nodes[name] for name in side]) for side in ends)
        try:
            self.graph = Graph(list(nodes), names, starts, stops, forced, nodes[producer.node or first])
        except InputError as error:
            if alike := spelt_alike(nodes):
                error.message += f"; note that these are different nodes: {described(alike)}"
            raise

    def _read_pipes(self, inputs: Inputs, pipes: Roster) -> None:
        self._pipes = []
        for key, number in _PIPE_NUMBERS.items():
            self._pipes.append(pipes.numbers(key, number.measure, number.allowed, number.default))
            if number.reason:
                value, items = number.shown, lacking(pipes, key, number.measure)
                assume_for(inputs.notes, f"pipes.{key}", value, number.reason, self.graph.pipes, items)

    def _read_sources(self, consumers: Roster, entries: dict[str, schema.Consumer]) -> None:
        file, timeline = self._file, self.timeline
        ambient = timeline.optional(("ambient_temperature",), TEMPERATURE, WEATHER, ISO_AMBIENT)
        supply = read_supply_temperature(timeline, ("supply_temperature",), file.supply_temperature, ambient)
        self._supply = supply
        self._sources: list[tuple[SourceEntry, str, Role, int, int | None]] = []
        for name, producer in file.producers.items():
            entry = SourceEntry(timeline, ("producers", name), producer, ambient, supply)
            self._sources.append((entry, name, "producer", self._nodes[producer.node or name], None))
        read: dict[KeyPath, SourceEntry] = {}
        own_roles: tuple[Role, ...] = ("prosumer", "backup")
        for role in own_roles:
            for item, name in enumerate(consumers.names):
                if path := consumers.path(item, role):
                    given = getattr(file.defaults.consumers if path[0] == "defaults" else entries[name], role)
                    read[path] = read.get(path) or SourceEntry(timeline, path, given, ambient, supply)
                    self._sources.append((read[path], f"{name} {role}", role, int(self._consumer_nodes[item]), item))
        follows_weather = any(entry.follows_weather for entry, *_ in self._sources)
        if follows_weather and file.ambient_temperature is None:
            reason = "The ISO ambient, for heat pumps and part-load maps."
            timeline.inputs.notes.assume("ambient_temperature", TEMPERATURE.show(ISO_AMBIENT), reason)
        has_curve = isinstance(file.supply_temperature, schema.HeatingCurve)
        note_unused_keys(timeline.inputs, file, timeline.horizon, follows_weather or has_curve)

    def _setting(self, key: str) -> Series:
        number, path, inputs = _SETTINGS[key], tuple(key.split(".")), self.timeline.inputs
        assert number.default is not None
        if inputs.document.at(path) is None:
            inputs.notes.assume(key, number.shown, number.reason)
        return self.timeline.optional(path, number.measure, number.allowed, number.default)

    def _read_settings(self, inputs: Inputs) -> None:
        file, timeline = self._file, self.timeline
        self._soil = self._setting("soil_temperature")
        self._dead_state = self._setting("dead_state.temperature")
        self._pump_efficiency = self._setting("pumps.efficiency")
        self._pressure = (
            timeline.series(("supply_pressure",), PRESSURE, POSITIVE)
            if file.supply_pressure
            else self._setting("return_pressure")
        )
        self._standstill = inputs.optional(("standstill",), TIME, POSITIVE)
        if inputs.document.at(("network_costing",)) is None:
            inputs.notes.assume("network_costing", "shared", "All heat carries the network's cost alike.")
        self._electricity = [
            optional_series(timeline, measure, ("electricity", key))
            for key, measure in (("price", UNIT_COST), ("sell", UNIT_COST), ("co2", EMISSION_FACTOR))
        ]
        generators = [name for name, producer in file.producers.items() if producer.type == "chp"]
        if file.pumps.supplied_by not in (None, *generators):
            raise InputError(unknown("CHP", file.pumps.supplied_by or "", generators), ("pumps", "supplied_by"))

    def _read_pricing(self, pipes: Roster, consumers: Roster) -> Pricing:
        file = self._file
        components = [*file.producers, *self.substations]
        resources = dict.fromkeys([*(f"{name} fuel" for name in file.producers), "power for pumps"], False)
        pricing = Pricing(self.timeline, file, components, components, resources)
        for roster, names, quantities in (
            (pipes, self.graph.pipes, {"length": LENGTH, "diameter": LENGTH}),
            (consumers, self.substations, {"capacity": POWER}),
        ):
            if roster.has_column("cost"):
                raise roster.fault(0, "cost", "costs are not read from a table; give a formula under 'defaults'")
            for item, name in enumerate(names):
                if path := roster.path(item, "cost"):
                    pricing.capital.add(name, path, quantities)
        for entry, name, *_ in self._sources:
            if entry.entry.cost is not None:
                pricing.capital.add(name, (*entry.path, "cost"), {"capacity": POWER})
        if file.pumps.cost is not None:
            pricing.capital.add(PUMPS, ("pumps", "cost"), {"power": POWER})
        return pricing

    def _read(self, values: Values, notes: Notes) -> Iterator[Source]:
        for entry, name, role, node, consumer in self._sources:
            yield entry.source(values, name, role, node, consumer, notes)

    def physics(self, values: Values, _: Values | None) -> Outcome:
        file, horizon, dead_state = self._file, self.timeline.horizon, float(self._dead_state(values)[0])
        notes = Notes()
        sources = tuple(self._read(values, notes))
        if np.max(sum(source.share for source in sources if source.share is not None)) > 1 + 1e-6:
            raise OutOfRange("the shares add up to more than 1", ("producers",))
        price, sell, co2 = (each(values) if each else None for each in self._electricity)
        grid = Grid(
            horizon,
            self.graph,
            Pipes(*(each(values) for each in self._pipes)),
            self._consumers(values, dead_state, notes),
            sources,
            self._soil(values),
            dead_state,
            self._places.elevations(values, notes),
            float(self._pressure(values)[0]),
            bool(file.supply_pressure),
            float(self._pump_efficiency(values)[0]),
            Electricity(price, sell, co2, file.pumps.supplied_by),
            self._supply(values),
            None if self._standstill is None else values[self._standstill],
        )
        note_values(notes, grid)
        year = np.nan_to_num(self.pricing.capital.terms.operating_time(values), nan=YEAR)
        seconds = np.full(len(horizon), year / len(horizon)) if horizon.durations is None else horizon.durations
        if horizon.durations is None and file.economics.operating_hours is None:
            notes.assume("economics.operating_hours", TIME.show(year), "With no periods, the load lasts all year.")
        books = Books(
            replace(self._last.get(values, lambda: run(grid)), grid=grid),
            self.substations,
            file.network_costing == "pipes",
        )
        return outcome(books, seconds, self._places.positions, file.costing.every_period, notes)
