"""Reads when a unit must run, and the limits on its production."""

from __future__ import annotations

import math
from dataclasses import replace

from exergon.errors import InputError, KeyPath, OutOfRange
from exergon.hub import schema
from exergon.hub.read.intervals import IntervalsEntry
from exergon.measures import ENERGY, NOT_NEGATIVE, TIME
from exergon.planning.description import Size, Unit
from exergon.planning.unit_rules import Production
from exergon.pricing.terms import Terms
from exergon.reading.inputs import Values
from exergon.reading.series import Timeline

_MOST_OPTIONAL_MACHINES = 10_000
"""With a larger max, one machine that is built would be a share that the solver takes for none."""


class UnitRulesEntry:
    """``path`` is the unit's."""

    def __init__(self, timeline: Timeline, path: KeyPath, entry: schema.Unit, terms: Terms) -> None:
        self._path = path
        self._must_run = None if entry.must_run is None else timeline.yes_or_no((*path, "must_run"))
        self._production = None
        if entry.production is not None:
            self._production = _ProductionEntry(timeline, (*path, "production"), entry.production, terms)

    def added_to(self, unit: Unit, values: Values) -> Unit:
        if self._must_run:
            size = unit.size.with_none_apart()
            self._check_count(size)
            unit = replace(unit, size=size, must_run=self._must_run(values))
        if self._production:
            unit = replace(unit, production=self._production.describe(values, unit.size))
        return unit

    def _check_count(self, size: Size) -> None:
        if not size.min_count and size.max_count > _MOST_OPTIONAL_MACHINES:
            message = f"must_run needs a min of 1, or a max of at most {_MOST_OPTIONAL_MACHINES:,}"
            raise OutOfRange(message, (*self._path, "count"))


class _ProductionEntry:
    """Each end is an energy, or a time at full capacity."""

    def __init__(self, timeline: Timeline, path: KeyPath, entry: schema.Amount, terms: Terms) -> None:
        given = [key for key in ("min", "max") if getattr(entry, key) is not None]
        if not given:
            raise InputError("give a 'min' or a 'max', as in {max: 1500 kWh, per: day} or {max: 6000 h}", path)
        self._path = path
        ends = {key: timeline.inputs.add_any((*path, key), [ENERGY, TIME], NOT_NEGATIVE) for key in given}
        self._indices = {key: index for key, (index, _) in ends.items()}
        self._in_time = {key for key, (_, measure) in ends.items() if measure is TIME}
        self._per = IntervalsEntry(timeline, (*path, "per"), entry.per, terms)
        self._per.note_amounts(is_given="per" in entry.model_fields_set)

    def describe(self, values: Values, size: Size) -> Production:
        if self._in_time and math.isinf(size.max_capacity):
            raise InputError("full-load hours need a capacity", self._path)
        ends = {"min": 0.0, "max": math.inf} | {key: values[index] for key, index in self._indices.items()}
        if len(self._in_time) != 1 and ends["min"] > ends["max"]:
            raise OutOfRange("min must not be above max", self._path)
        shares = self._per.shares(values)
        return Production(
            self._per.intervals,
            least=ends["min"] * shares,
            most=ends["max"] * shares,
            shares=shares,
            per=self._per.kind,
            least_in_time="min" in self._in_time,
            most_in_time="max" in self._in_time,
        )
