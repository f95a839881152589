"""Reads ``kind: grid``: supply and return pipes as a tree, a ring or a mesh.

A file is read once, into entries. For each design, these turn the values of the inputs into a ``Grid``.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from exergon.arrays import Array
from exergon.costing.outcome import Outcome
from exergon.errors import InputError
from exergon.grid import schema
from exergon.grid.description import Grid
from exergon.grid.least_cost.passes import run_as_dispatched
from exergon.grid.outcome import outcome
from exergon.grid.read.boosters import BoosterEntries
from exergon.grid.read.consumers import ConsumerEntries
from exergon.grid.read.costs import read_pricing
from exergon.grid.read.items import read_items
from exergon.grid.read.layout import read_layout
from exergon.grid.read.nodes import Places
from exergon.grid.read.notes import note_unused_keys, note_values
from exergon.grid.read.operation import OperationEntries, note_plan
from exergon.grid.read.pipes import PipeEntries
from exergon.grid.read.roster import Roster
from exergon.grid.read.settings import Settings, check_cold_has_exergy
from exergon.grid.read.sizing import SizingEntries
from exergon.grid.read.sources import SourceEntries
from exergon.grid.running import Running
from exergon.grid.service import SERVICES
from exergon.grid.sizing.sized import run_sized
from exergon.kinds.influence import LastSolve
from exergon.kinds.inner import InnerDesigns
from exergon.kinds.kind import Compiled
from exergon.measures import TIME, YEAR
from exergon.notes import Notes
from exergon.pricing.terms import ALL_YEAR
from exergon.reading.inputs import Inputs, Values
from exergon.reading.series import Timeline
from exergon.threads import in_one_thread

MAX_CELLS = 50_000_000
"""Pipes and consumers, times periods."""


def compile_model(file: schema.GridFile, inputs: Inputs) -> Compiled:
    entries = _GridEntries(file, inputs)
    last_solve = LastSolve[Running](inputs)

    @in_one_thread()
    def physics(values: Values, _: Values | None) -> Outcome:
        notes = Notes()
        grid = entries.describe(values, notes)
        running = last_solve.get(values, lambda: entries.run(grid, values))
        grid = replace(grid, pipes=running.grid.pipes, sizes=running.grid.sizes)
        # A solve that is used again has the prices of an earlier design.
        return entries.flowsheets(values).added_to(outcome(replace(running, grid=grid), notes))

    is_slow = file.dispatch == "least_cost" or file.transport == "plug_flow" or file.sizing is not None
    return Compiled(physics, entries.pricing, entries.summary, serves_energy=True, is_slow=is_slow)


class _GridEntries:
    def __init__(self, file: schema.GridFile, inputs: Inputs) -> None:
        items = read_items(inputs, file)
        pipes, consumers = items.pipes, items.consumers
        counts = {"pipes": len(pipes), "consumers": len(consumers), "producers": len(file.producers)}
        for section, count in counts.items():
            if not count:
                raise InputError("a grid needs at least one", (section,))
        timeline = _read_timeline(inputs, file, pipes, consumers)
        layout = read_layout(file, pipes, consumers, items.drawn, inputs.notes)

        self._file = file
        self._horizon = timeline.horizon
        self._layout = layout
        self._pipes = PipeEntries(inputs, file, pipes, layout.graph.pipes)
        self._boosters = BoosterEntries(timeline, pipes, layout.graph)
        self._consumers = ConsumerEntries(timeline, consumers, layout, SERVICES[file.service])
        self._places = Places(inputs, file.nodes, layout)
        self._sources = SourceEntries(timeline, file, consumers, layout)
        note_unused_keys(inputs, file, timeline.horizon, self._sources.use_ambient)
        self._settings = Settings(timeline, file)
        self.pricing = read_pricing(timeline, file, layout, self._pipes.columns, consumers, self._sources.placed)
        self._operation = OperationEntries(timeline, file, layout, self.pricing.capital)
        self._sizing = SizingEntries(inputs, file.sizing, self._pipes.columns, self.pricing) if file.sizing else None

    @property
    def summary(self) -> str:
        graph = self._layout.graph
        loops = graph.loop_count + len(graph.forced)
        consumers = len(self._layout.substations)
        return f"{len(graph.pipes):,} pipes, {loops} loops, {consumers:,} consumers and {len(self._horizon):,} periods"

    def describe(self, values: Values, notes: Notes) -> Grid:
        settings = self._settings
        dead_state = float(settings.dead_state(values)[0])
        service = SERVICES[self._file.service]
        sources = self._sources.describe(values, notes)
        grid = Grid(
            service=service,
            horizon=self._horizon,
            seconds=self._seconds(values),
            graph=self._layout.graph,
            sources=sources,
            stores=self._operation.stores(values, sources, service),
            least_cost=self._operation.settings(values),
            pipes=self._pipes.describe(values),
            boosters=self._boosters.describe(values),
            consumers=self._consumers.describe(values, dead_state, notes),
            positions=self._places.positions,
            geography=self._layout.drawn.geography if self._layout.drawn else None,
            elevation=self._places.elevations(values, notes),
            supply_temperature=self._sources.supply_temperature(values),
            soil_temperature=settings.soil_temperature(values),
            dead_state=dead_state,
            pressure=float(settings.pressure(values)[0]),
            holds_supply=bool(self._file.supply_pressure),
            pump_efficiency=float(settings.pump_efficiency(values)[0]),
            electricity=settings.electricity(values),
            standstill=settings.standstill(values),
            plug_flow=self._file.transport == "plug_flow",
            costs_by_pipe=self._file.network_costing == "pipes",
            every_period=self._file.costing.every_period,
        )
        check_cold_has_exergy(grid)
        note_values(notes, grid)
        note_plan(notes, grid)
        if self._horizon.durations is None and self._file.economics.operating_hours is None:
            notes.assume("economics.operating_hours", TIME.show(YEAR), ALL_YEAR)
        return grid

    def run(self, grid: Grid, values: Values) -> Running:
        if self._sizing is None:
            return run_as_dispatched(grid)
        return run_sized(grid, self._sizing.describe(values, self._pipes.options(values)))

    def flowsheets(self, values: Values) -> InnerDesigns:
        return InnerDesigns.of({placed.name: placed.machine.inner for placed in self._sources.placed}, values)

    def _seconds(self, values: Values) -> Array:
        """Periods that have no length of their own share the operating hours."""
        if self._horizon.durations is not None:
            return self._horizon.durations
        operating_time = np.nan_to_num(self.pricing.capital.terms.operating_time(values), nan=YEAR)
        return np.full(len(self._horizon), operating_time / len(self._horizon))


def _read_timeline(inputs: Inputs, file: schema.GridFile, pipes: Roster, consumers: Roster) -> Timeline:
    """A column of the periods' table can have a consumer's name, or a profile's."""
    profiles = [text for text in consumers.texts("profile") if isinstance(text, str) and text]
    timeline = Timeline(inputs, file.periods, [*consumers.names, *profiles])
    if (len(pipes) + len(consumers)) * len(timeline.horizon) > MAX_CELLS:
        raise InputError(f"pipes and consumers, times periods, can come to at most {MAX_CELLS:,}", ("periods",))
    horizon = timeline.horizon
    if file.transport == "plug_flow" and (horizon.durations is None or not horizon.in_sequence or horizon.day_length):
        message = "plug_flow needs periods that follow each other, with a step or with times; or else use steady"
        raise InputError(message, ("transport",))
    return timeline
