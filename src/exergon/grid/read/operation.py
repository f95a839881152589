"""Reads how a grid's producers are dispatched, and its stores."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from exergon.errors import InputError
from exergon.grid import schema
from exergon.grid.description import Grid, Source, Store
from exergon.grid.ledger import ELECTRICITY, NETWORK, PUMPS
from exergon.grid.read.layout import Layout
from exergon.grid.read.notes import no_effect
from exergon.grid.service import Service
from exergon.grid.wording import some_of
from exergon.measures import (
    ENERGY,
    FRACTION,
    HOUR,
    NOT_NEGATIVE,
    NUMBER,
    POSITIVE,
    POSITIVE_FRACTION,
    POWER,
    RATE,
    TIME,
    Range,
)
from exergon.notes import Notes
from exergon.planning.description import Size, Storage
from exergon.pricing.capital import Capital
from exergon.reading.inputs import Inputs, Values
from exergon.reading.series import Timeline

if TYPE_CHECKING:
    from exergon.planning.planner import Settings

MAX_PLANNED = 2_000_000
"""Producers and stores, times periods."""
_LOSSES = Range(0.0, 1 / HOUR)
"""Per second: at most all of the content in an hour."""
_DECIDING = {"price", "sell"}
"""The keys by which a plan decides."""
_SAME_TEMPERATURE = 1e-6
_NOTABLE_SWING = 1.0
"""K by which a store's temperature changes over the periods."""


class OperationEntries:
    """To be made once all prices have been read."""

    def __init__(self, timeline: Timeline, file: schema.GridFile, layout: Layout, capital: Capital) -> None:
        inputs = timeline.inputs
        self._is_planned = file.dispatch == "least_cost"
        self._gap = inputs.optional(("solver", "gap"), NUMBER, FRACTION)
        self._time_limit = inputs.optional(("solver", "time_limit"), TIME, POSITIVE)
        if self._is_planned:
            _check_plan(timeline, file)
            _let_prices_decide(inputs)
        elif file.storages:
            raise InputError("a store is run by a plan; add 'dispatch: least_cost'", ("storages",))
        elif inputs.document.at(("solver",)) is not None:
            no_effect(inputs.notes, ("solver",), "it is for 'dispatch: least_cost'")
        taken = {*file.producers, *layout.graph.pipes, *layout.substations, NETWORK, PUMPS, ELECTRICITY}
        self._stores = [_StoreEntry(inputs, name, entry, layout, taken) for name, entry in file.storages.items()]
        for name, entry in file.storages.items():
            if entry.cost is not None:
                capital.add(name, ("storages", name, "cost"), {"capacity": ENERGY, "power": POWER})

    def settings(self, values: Values) -> Settings | None:
        if not self._is_planned:
            return None
        from exergon.planning.planner import Settings  # which a grid that is not planned need not wait for

        settings = Settings(gap=None if self._gap is None else values[self._gap])
        return settings if self._time_limit is None else replace(settings, time_limit=values[self._time_limit])

    def stores(self, values: Values, sources: Sequence[Source], service: Service) -> tuple[Store, ...]:
        producers = [source for source in sources if source.role == "producer"]
        return tuple(entry.describe(values, producers, service) for entry in self._stores)


def _check_plan(timeline: Timeline, file: schema.GridFile) -> None:
    horizon = timeline.horizon
    for name, producer in file.producers.items():
        if producer.share is not None:
            message = "with 'dispatch: least_cost' the costs decide the shares; leave out one of the two"
            raise InputError(message, ("producers", name, "share"))
    follow_each_other = horizon.durations is not None and (horizon.in_sequence or horizon.day_length)
    if file.storages and (len(horizon) == 1 or not follow_each_other):
        message = "a store needs periods that follow each other: a table with times, a count and a step, or days"
        raise InputError(message, ("storages",))
    if (len(file.producers) + len(file.storages)) * len(horizon) > MAX_PLANNED:
        raise InputError(f"producers and stores, times periods, can come to at most {MAX_PLANNED:,}", ("dispatch",))


def _let_prices_decide(inputs: Inputs) -> None:
    """A change of one then solves the grid again, and does not only cost it anew."""
    for index, entry in enumerate(inputs.entries):
        if entry.path[0] in ("producers", "electricity") and not _DECIDING.isdisjoint(entry.path):
            inputs.in_equations.add(index)


class _StoreEntry:
    def __init__(self, inputs: Inputs, name: str, entry: schema.Store, layout: Layout, taken: Collection[str]) -> None:
        path = ("storages", name)
        if name in taken:
            raise InputError("a producer, a consumer or a pipe has this name", path)
        with_producers = {layout.graph.nodes[node]: node for node in layout.producer_nodes.values()}
        if entry.node is None and len(with_producers) > 1:
            raise InputError(f"give its 'node', one of {some_of(with_producers)}", path)
        self._node_name = entry.node or next(iter(with_producers))
        if layout.nodes.get(self._node_name) not in with_producers.values():
            message = f"a store is charged by the producers at its node, and they are at {some_of(with_producers)}"
            raise InputError(message, (*path, "node"))
        self._name = name
        self._node = layout.nodes[self._node_name]

        self._capacity = inputs.add((*path, "capacity"), ENERGY, NOT_NEGATIVE)
        self._power = inputs.value_or((*path, "power"), POWER, NOT_NEGATIVE, math.inf)
        self._own_powers = {
            key: inputs.optional((*path, key), POWER, NOT_NEGATIVE) for key in ("charge_power", "discharge_power")
        }
        self._loss = inputs.value_or((*path, "loss"), RATE, _LOSSES, 0.0)
        self._charge_efficiency = inputs.value_or((*path, "charge_efficiency"), NUMBER, POSITIVE_FRACTION, 1.0)
        self._discharge_efficiency = inputs.value_or((*path, "discharge_efficiency"), NUMBER, POSITIVE_FRACTION, 1.0)
        self._min_level = inputs.value_or((*path, "min_level"), NUMBER, FRACTION, 0.0)
        if entry.loss is None:
            inputs.notes.assume(f"storages.{name}.loss", "0", "None is given.")

    def describe(self, values: Values, producers: Sequence[Source], service: Service) -> Store:
        """Its water is that of the hottest producers at its node."""
        beside = [source for source in producers if source.node == self._node]
        temperature = max(beside, key=lambda source: service.sign * source.temperature.mean()).temperature
        charged_by = [each.name for each in beside if abs(each.temperature - temperature).max() < _SAME_TEMPERATURE]

        capacity = values[self._capacity]
        charge_power, discharge_power = (
            self._power(values) if index is None else values[index] for index in self._own_powers.values()
        )
        storage = Storage(
            name=self._name,
            carrier=f"{service.heat} at {self._node_name}",
            size=Size(capacity, capacity),
            charge_power=charge_power,
            discharge_power=discharge_power,
            loss=self._loss(values) * HOUR,
            charge_efficiency=self._charge_efficiency(values),
            discharge_efficiency=self._discharge_efficiency(values),
            min_level=self._min_level(values),
            is_spared=True,
        )
        return Store(storage, Source.of_store(self._name, self._node, temperature), tuple(charged_by))


def note_plan(notes: Notes, grid: Grid) -> None:
    """What a plan leaves out."""
    if grid.least_cost is None:
        return
    producers, service = grid.with_role("producer"), grid.service
    if grid.electricity.sell is None and (chps := [source.name for source in producers if source.generates]):
        notes.warn(f"The plan counts the electricity of {some_of(chps)} as worth nothing; give electricity.sell.")
    if len({source.node for source in producers}) > 1:
        reason = "What a producer's place adds to the pumping and to the pipes' losses is paid for, but not weighed."
        notes.assume("dispatch", f"by the cost of {service.heat} at each producer", reason)
    for store in grid.stores:
        key, source = f"storages.{store.source.name}", store.source
        if any(each.node == source.node and each.name not in store.charged_by for each in producers):
            reason = f"It holds the {service.hottest} water at its node."
            notes.assume(key, f"charged only by {some_of(store.charged_by)}", reason)
        if np.ptp(source.temperature) > _NOTABLE_SWING:
            reason = "It holds energy, and not water of the temperature that it was charged at."
            notes.assume(f"{key}.temperature", "each period's supply temperature", reason)
