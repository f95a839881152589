"""What is probably wrong with a hub, or has to be assumed, where only its values show that."""

from __future__ import annotations

from exergon.errors import listing
from exergon.horizon import DAY
from exergon.hub import schema
from exergon.hub.description import Hub
from exergon.hub.read.energy import check_energy
from exergon.hub.read.notes import no_effect
from exergon.hub.read.units import UnitEntry
from exergon.planning.description import Unit
from exergon.reading.inputs import Values


def note_unknown_carriers(hub: Hub) -> None:
    if names := [name for name, carrier in hub.carriers.items() if carrier.basis == "unknown"]:
        hub.notes.warn(f"Counted as pure exergy: {listing(names)}. For heat, give a temperature under 'carriers'.")


def note_ambient(hub: Hub, file: schema.HubFile, units: list[UnitEntry], values: Values) -> None:
    notes = hub.notes
    for unit in units:
        if count := unit.periods_beyond_map(values):
            notes.warn(f"In {count:,} periods the ambient is beyond the map of {unit.name}, whose edge is used.")
    weathered = [unit for unit in units if unit.follows_ambient(values)]
    if file.ambient_temperature is not None and not weathered:
        notes.warn(no_effect("ambient_temperature", "no unit's cop or map depends on it"))
    if file.ambient_temperature is None and weathered:
        notes.assume("ambient_temperature", "15 °C", "the ISO rating condition, in every period")
        if names := [unit.name for unit in weathered if unit.entry.cop]:
            notes.warn(f"No ambient_temperature is given, so {listing(names)} runs at 15 °C throughout.")


def note_reference_prices(hub: Hub) -> None:
    site = hub.site
    if hub.reference and any((site.cost_of(market, "buy") <= 0).any() for market in site.suppliers):
        reason = "the equal discount needs positive ones, and some prices are not"
        hub.notes.assume("reference", "costs of at least 0.1 % of the dearest carrier's mean", reason)


def note_unit(hub: Hub, read: UnitEntry, unit: Unit) -> None:
    check_energy(unit, read.entry, hub.carriers, hub.notes)
    if unit.curve and unit.min_load and unit.curve.begins_above(unit.min_load):
        hub.notes.warn(no_effect(".".join((*read.path, "min_load")), "the map begins at a higher load"))
    cop, form = read.entry.cop, hub.carriers[unit.outputs[0]].form
    if cop and (cop.useful, form) in (("heating", "cooling"), ("cooling", "heat")):
        hub.notes.warn(f"{unit.name} makes {form}, but its cop is that of {cop.useful}. Set 'useful' under 'cop'.")


def note_free_content(hub: Hub) -> None:
    """What a storage holds at the start costs nothing, which flatters a plan that need not put it back."""
    for storage in hub.site.storages:
        first, last = storage.initial_level, storage.final_level
        if first is None or last is None:
            continue
        free = f"{storage.name} may end emptier than it begins, and that energy is free of charge."
        if storage.size.is_open and first.share > max(last.share, storage.min_level):
            advice = "Give its initial_level in kWh, or leave out its final_level."
            hub.notes.warn(f"{free} A larger one brings more of it, so the planner may build it too large. {advice}")
        elif hub.reference and first.of(storage.size.most) > last.of(storage.size.most):
            hub.notes.warn(f"{free} It counts as a saving against the reference plant.")


def note_weighted_periods(hub: Hub) -> None:
    site = hub.site
    has_memory = site.storages or any(unit.has_memory for unit in site.units)
    if has_memory and not site.horizon.in_sequence and site.steps.max() > DAY:
        hub.notes.warn(
            "Storages, starts and ramps take the weighted periods to follow one another, each in one stretch."
        )
