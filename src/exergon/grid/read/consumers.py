"""Reads a grid's consumers: their demands and their substations."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from exergon.arrays import Array
from exergon.errors import KeyPath, OutOfRange, listing
from exergon.grid.description import Consumers
from exergon.grid.graph import Indices
from exergon.grid.read.nodes import MOST_NAMES
from exergon.grid.read.notes import assume_for, lacking
from exergon.grid.read.roster import Roster
from exergon.grid.read.sources import LIQUID
from exergon.measures import (
    NOT_NEGATIVE,
    NUMBER,
    POWER,
    PRESSURE_DIFFERENCE,
    TEMPERATURE,
    TEMPERATURE_DIFFERENCE,
    ZERO_CELSIUS,
    Range,
)
from exergon.notes import Notes
from exergon.reading import schema
from exergon.reading.inputs import Values
from exergon.reading.series import Series, Timeline
from exergon.thermo.exergy import mean_temperature

_ROOM = ZERO_CELSIUS + 20
"""No building cools the water further."""
_USUAL_DIFFERENCE = 0.5e5


def _read_demands(timeline: Timeline, roster: Roster) -> Callable[[Values], Array]:
    inputs, tabled = timeline.inputs, roster.tabled("demand", POWER, NOT_NEGATIVE)

    @cache
    def profile(given: str | KeyPath) -> Series:
        path = ("consumers",) if isinstance(given, str) else given
        text = given if isinstance(given, str) else inputs.document.at(given)
        if isinstance(text, str) and (isinstance(given, str) or timeline.has_column(text)):
            return timeline.from_column(path, schema.Column(column=text), [NUMBER], NOT_NEGATIVE)[0]
        return timeline.series(path, NUMBER, NOT_NEGATIVE)

    def demand(item: int) -> Series | float:
        if path := roster.own(item, "demand") or (np.isnan(tabled[item]) and roster.path(item, "demand")):
            return timeline.series(path, POWER, NOT_NEGATIVE)
        if not np.isnan(tabled[item]):
            return float(tabled[item])
        if not timeline.has_column(name := roster.names[item]):
            raise roster.fault(item, "demand", f"'demand' is missing, and the periods have no column {name}")
        return timeline.from_column(("periods",), schema.Column(column=name), [POWER], NOT_NEGATIVE)[0]

    named = roster.texts("profile")
    given = (roster.own(item, "profile") or named[item] or roster.path(item, "profile") for item in range(len(roster)))
    parts = [(demand(item), profile(each) if each else None) for item, each in enumerate(given)]

    def demands(values: Values) -> Array:
        found = np.empty((len(parts), len(timeline.horizon)))
        for row, (size, shape) in enumerate(parts):
            found[row] = (size if isinstance(size, float) else size(values)) * (shape(values) if shape else 1.0)
        return found

    return demands


def _note_defaults(notes: Notes, roster: Roster) -> None:
    for key, measure, value, reason in (
        (
            "pressure_difference",
            PRESSURE_DIFFERENCE,
            PRESSURE_DIFFERENCE.show(_USUAL_DIFFERENCE),
            "A usual substation's.",
        ),
        ("building_return", TEMPERATURE, "no circuit of its own", "The heat keeps the exergy that the grid gives up."),
    ):
        assume_for(notes, f"consumers.{key}", value, reason, roster.names, lacking(roster, key, measure))


def read_consumers(timeline: Timeline, roster: Roster, nodes: Indices) -> Callable[[Values, float, Notes], Consumers]:
    """The function also takes the dead state's temperature, and notes to add to."""
    demands = _read_demands(timeline, roster)
    drop = roster.numbers("temperature_drop", TEMPERATURE_DIFFERENCE, Range(0.1, 180.0), math.inf)
    back, inner_supply, inner_return = (
        roster.numbers(key, TEMPERATURE, LIQUID, math.nan)
        for key in ("return_temperature", "building_supply", "building_return")
    )
    difference = roster.numbers("pressure_difference", PRESSURE_DIFFERENCE, NOT_NEGATIVE, _USUAL_DIFFERENCE)
    _note_defaults(timeline.inputs.notes, roster)
    # A substation's own return temperature takes the place of a default drop, and the other way round.
    own_drop, own_back = (
        ~np.isnan(roster.tabled(key, measure)) | [bool(roster.own(item, key)) for item in range(len(roster))]
        for key, measure in (("temperature_drop", TEMPERATURE_DIFFERENCE), ("return_temperature", TEMPERATURE))
    )

    def consumers(values: Values, dead_state: float, notes: Notes) -> Consumers:
        drops = np.where((own_back & ~own_drop)[:, None], np.inf, drop(values))
        returns = np.where((own_drop & ~own_back)[:, None], np.nan, back(values))
        hot, cold = inner_supply(values), inner_return(values)
        for faulty, key, message in (
            (
                np.isinf(drops) & np.isnan(returns),
                "temperature_drop",
                "give a temperature_drop or a return_temperature",
            ),
            (np.isnan(hot) != np.isnan(cold), "building_supply", "give both building_supply and building_return"),
            (hot < cold, "building_supply", "building_supply must not be below building_return"),
            (np.fmin(cold, returns) <= dead_state, "building_return", "the water must stay warmer than the dead state"),
        ):
            if faulty.any():
                error = roster.fault(int(faulty.argmax()), key, message)
                raise OutOfRange(error.message, error.path, file=error.file) if "must" in message else error
        if (overruled := returns < cold).any():
            names = listing((roster.names[item] for item in np.flatnonzero(overruled).tolist()), most=MOST_NAMES)
            notes.warn(f"The return_temperature of {names} has no effect: no water returns below building_return.")
        lowest = np.fmax(np.where(np.isnan(returns), max(_ROOM, dead_state + 1), returns), cold)
        building = mean_temperature(hot, cold)
        return Consumers(
            roster.names, nodes, demands(values), drops, lowest, np.fmax(hot, lowest), building, difference(values)
        )

    return consumers
