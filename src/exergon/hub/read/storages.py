"""Reads a hub's storages."""

from __future__ import annotations

from exergon.hub import schema
from exergon.hub.keys import MarkedKeys
from exergon.hub.read.sizes import SizeEntry
from exergon.hub.read.state import LevelEntry
from exergon.measures import ENERGY, HOUR, RATE, Range
from exergon.planning.description import Storage
from exergon.pricing.capital import Capital
from exergon.reading.inputs import Values
from exergon.reading.series import Timeline

_LOSSES = Range(0.0, 1 / HOUR)
"""Per second: at most all of the content in an hour."""


class StorageEntry:
    def __init__(self, timeline: Timeline, name: str, entry: schema.Storage, capital: Capital) -> None:
        path = ("storages", name)
        self._name = name
        self._carrier = entry.carrier
        self._size = SizeEntry(timeline.inputs, path, entry, ENERGY, capital)
        self._marked = MarkedKeys(timeline, path, entry)
        self._loss = timeline.inputs.value_or((*path, "loss"), RATE, _LOSSES, 0.0)
        given = [key for key in ("initial_level", "final_level") if getattr(entry, key) is not None]
        self._levels = {key: LevelEntry(timeline.inputs, (*path, key)) for key in given}

    def describe(self, values: Values) -> Storage:
        size = self._size.describe(values)
        levels = {key: level.describe(values, size) for key, level in self._levels.items()}
        power = self._size.describe_power(values)
        fields = self._marked.fields(values)
        if power:
            fields.setdefault("charge_power", power.max_capacity)
            fields.setdefault("discharge_power", power.max_capacity)
        return Storage(
            name=self._name,
            carrier=self._carrier,
            size=size,
            power=power,
            loss=self._loss(values) * HOUR,
            initial_level=levels.get("initial_level"),
            final_level=levels.get("final_level", levels.get("initial_level")),
            **fields,
        )
