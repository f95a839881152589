"""Reads the demands whose time the planner chooses."""

from __future__ import annotations

import math

from exergon.hub import schema
from exergon.hub.read.intervals import IntervalsEntry
from exergon.measures import ENERGY, NOT_NEGATIVE, POWER
from exergon.planning.description import Shiftable
from exergon.planning.intervals import Amount
from exergon.pricing.terms import Terms
from exergon.reading.inputs import Values
from exergon.reading.series import Timeline


class ShiftableEntry:
    def __init__(self, timeline: Timeline, name: str, entry: schema.Shiftable, terms: Terms) -> None:
        path = ("shiftable", name)
        self._name = name
        self._carrier = entry.carrier
        self._energy = timeline.inputs.add((*path, "energy"), ENERGY, NOT_NEGATIVE)
        self._power = timeline.optional((*path, "power"), POWER, NOT_NEGATIVE, math.inf)
        self._per = IntervalsEntry(timeline, (*path, "per"), entry.per, terms)
        self._per.note_amounts(is_given="per" in entry.model_fields_set)
        if entry.power is None:
            timeline.inputs.notes.assume(f"shiftable.{name}.power", "no limit", "it can take all in one period")

    def describe(self, values: Values) -> Shiftable:
        energy = values[self._energy] * self._per.shares(values)
        return Shiftable(self._name, self._carrier, Amount(self._per.intervals, energy, energy), self._power(values))
