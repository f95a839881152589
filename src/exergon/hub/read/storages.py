"""Reads a hub's storages."""

from __future__ import annotations

from exergon.hub import schema
from exergon.hub.keys import MarkedKeys
from exergon.hub.read.sizes import SizeEntry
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

    def describe(self, values: Values) -> Storage:
        return Storage(
            name=self._name,
            carrier=self._carrier,
            size=self._size.describe(values),
            loss=self._loss(values) * HOUR,
            **self._marked.fields(values),
        )
