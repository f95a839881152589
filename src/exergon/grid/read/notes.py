"""Lists the defaults that a grid's file leaves to Exergon, and warns of its keys that have no effect."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from exergon.arrays import Mask
from exergon.grid import schema
from exergon.grid.description import Grid
from exergon.grid.wording import named, some_of
from exergon.horizon import Horizon
from exergon.measures import TEMPERATURE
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


def assume_for(notes: Notes, key: str, value: str, reason: str, names: Sequence[str], is_assumed: Mask) -> None:
    """A default that stands in for some of these items, which are named unless they are all."""
    if is_assumed.all():
        notes.assume(key, value, reason)
    elif is_assumed.any():
        notes.assume(key, f"{value} for {named(names, is_assumed)}", reason)


def no_effect(notes: Notes, key: Sequence[str], reason: str) -> None:
    notes.warn(f"{'.'.join(key)} has no effect: {reason}.")


def note_unused_keys(inputs: Inputs, file: schema.GridFile, horizon: Horizon, uses_ambient: bool) -> None:
    unused: dict[tuple[str, ...], str] = dict(_NEVER_USED)
    if not uses_ambient:
        unused[("ambient_temperature",)] = "no heating curve or heat pump follows it, and pipes lose heat to the soil"
    if not any(producer.type == "chp" for producer in file.producers.values()):
        unused[("electricity", "sell")] = "no producer is a CHP"
    if horizon.in_sequence:
        unused[("standstill",)] = "the periods follow each other, and so show how long the water stands"
    for path, reason in unused.items():
        if inputs.document.at(path) is not None:
            no_effect(inputs.notes, path, reason)


def note_values(notes: Notes, grid: Grid) -> None:
    """What shows only in the numbers, which a study can change."""
    _note_shares(notes, grid)
    _note_free(notes, grid, "price", "no cost")
    _note_free(notes, grid, "co2", "no CO2")
    _note_least_supply(notes, grid)
    _note_sinks(notes, grid)


def _note_shares(notes: Notes, grid: Grid) -> None:
    producers = grid.with_role("producer")
    shares = [source.share for source in producers if source.share is not None]
    if len(shares) < len(producers):
        return
    total = float(np.sum(shares, axis=0).min())
    if total < 1 - _ROUND_OFF:
        notes.warn(
            f"Every producer has a share, but the shares add up to only {total:.6g}. The rest falls to them in the "
            f"order listed, first to {producers[0].name}; leave out the share of the one that should make it."
        )


def _note_free(notes: Notes, grid: Grid, key: str, value: str) -> None:
    """What has no price or no CO2 counts as free of it, beside what has."""
    free_sources = [source.name for source in grid.sources if getattr(source, key) is None]
    electricity_is_free = getattr(grid.electricity, key) is None
    if electricity_is_free and len(free_sources) == len(grid.sources):
        return
    if electricity_is_free:
        notes.assume(f"electricity.{key}", f"{value} for the pumps' electricity", "None is given.")
    if free_sources:
        notes.assume(f"producers.{key}", f"{value} for {some_of(free_sources)}", "None is given.")


def _note_least_supply(notes: Notes, grid: Grid) -> None:
    sign = grid.service.sign
    if any((sign * source.temperature < sign * grid.supply_temperature).any() for source in grid.feeders):
        has_no_circuit = np.isnan(grid.consumers.building_temperature[:, 0])
        cool, above = grid.service.cool, grid.service.above
        reason = f"None is given, so a {cool}er producer's water serves if it is {above} the return."
        assume_for(notes, "consumers.building_supply", "no least supply", reason, grid.consumers.names, has_no_circuit)


def _note_sinks(notes: Notes, grid: Grid) -> None:
    for source in grid.feeders:
        if source.sink is None:
            continue
        above_sink = source.temperature - source.sink
        period = int(above_sink.argmax())
        if above_sink[period] > _ROUND_OFF:
            notes.warn(
                f"The COP of {source.name} is for a sink at {TEMPERATURE.show(source.sink[period])}, but it feeds "
                f"the grid at {TEMPERATURE.show(source.temperature[period])}."
            )
