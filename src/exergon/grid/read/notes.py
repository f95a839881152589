"""Lists the defaults that a grid's file leaves to Exergon, and warns of its keys that have no effect."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from exergon.errors import listing
from exergon.grid import schema
from exergon.grid.description import Grid
from exergon.grid.read.nodes import MOST_NAMES
from exergon.grid.read.roster import Roster
from exergon.horizon import Horizon
from exergon.measures import TEMPERATURE, Measure
from exergon.notes import Notes
from exergon.reading.inputs import Inputs

_ROUND_OFF = 1e-6
_NEVER_USED = {
    ("dead_state", "environment"): "a fuel's exergy is its fuel_exergy",
    ("costing", "allocation"): "network_costing says who pays for a grid's losses",
    ("defaults", "pipes", "name"): "each pipe has its own",
    ("defaults", "pipes", "from"): "each pipe has its own",
    ("defaults", "pipes", "to"): "each pipe has its own",
    ("defaults", "consumers", "node"): "each consumer has its own",
}


def lacking(roster: Roster, key: str, measure: Measure) -> list[int]:
    """The items that have no value from their entry, the table or the file's defaults."""
    untabled = np.flatnonzero(np.isnan(roster.tabled(key, measure))).tolist()
    return [item for item in untabled if not roster.path(item, key)]


def assume_for(notes: Notes, key: str, value: str, reason: str, names: Sequence[str], items: Sequence[int]) -> None:
    """A default that stands in for these items, which are named unless they are all."""
    if items:
        whom = f" for {listing((names[item] for item in items), most=MOST_NAMES)}" * (len(items) < len(names))
        notes.assume(key, value + whom, reason)


def no_effect(notes: Notes, key: Sequence[str], reason: str) -> None:
    notes.warn(f"{'.'.join(key)} has no effect: {reason}.")


def note_unused_keys(inputs: Inputs, file: schema.GridFile, horizon: Horizon, uses_ambient: bool) -> None:
    unused: dict[tuple[str, ...], str] = dict(_NEVER_USED)
    if not uses_ambient:
        unused["ambient_temperature",] = "no heating curve or heat pump follows it, and pipes lose heat to the soil"
    if not any(producer.type == "chp" for producer in file.producers.values()):
        unused["electricity", "sell"] = "no producer is a CHP"
    if horizon.in_sequence:
        unused["standstill",] = "the periods follow each other, and so show how long the water stands"
    for path, reason in unused.items():
        if inputs.document.at(path) is not None:
            no_effect(inputs.notes, path, reason)


def note_values(notes: Notes, grid: Grid) -> None:
    """What shows only in the numbers, which a study can change."""
    _note_shares(notes, grid)
    _note_free(notes, grid)
    consumers = grid.consumers
    if any((source.temperature < grid.supply_temperature).any() for source in grid.feeders):
        unstated = np.flatnonzero(np.isnan(consumers.building_temperature[:, 0])).tolist()
        reason = "None is given, so a cooler producer's water serves if it is above the return."
        assume_for(notes, "consumers.building_supply", "no least supply", reason, consumers.names, unstated)
    for source in grid.feeders:
        if source.sink is not None and (short := source.temperature - source.sink).max() > _ROUND_OFF:
            period = int(short.argmax())
            notes.warn(
                f"The COP of {source.name} is for a sink at {TEMPERATURE.show(source.sink[period])}, but it feeds "
                f"the grid at {TEMPERATURE.show(source.temperature[period])}."
            )


def _note_shares(notes: Notes, grid: Grid) -> None:
    producers = [source for source in grid.sources if source.role == "producer"]
    shares = [source.share for source in producers if source.share is not None]
    if len(shares) == len(producers) and (total := float(np.sum(shares, axis=0).min())) < 1 - _ROUND_OFF:
        notes.warn(
            f"Every producer has a share, but the shares add up to only {total:.6g}. The rest falls to them in the "
            f"order listed, first to {producers[0].name}; leave out the share of the one that should make it."
        )


def _note_free(notes: Notes, grid: Grid) -> None:
    """What has no price or no CO2 counts as free of it, beside what has."""
    for key, value in (("price", "no cost"), ("co2", "no CO2")):
        without = [source.name for source in grid.sources if getattr(source, key) is None]
        if getattr(grid.electricity, key) is None:
            if len(without) == len(grid.sources):
                continue
            notes.assume(f"electricity.{key}", f"{value} for the pumps' electricity", "None is given.")
        if without:
            notes.assume(f"producers.{key}", f"{value} for {listing(without, most=MOST_NAMES)}", "None is given.")
