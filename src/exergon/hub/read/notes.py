"""What a hub's file leaves to defaults, and which of its keys have no effect."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from exergon.errors import KeyPath, listing
from exergon.hub import schema
from exergon.notes import Notes
from exergon.reading.inputs import Inputs
from exergon.reading.schema import Section

Unused = Iterator[tuple[str, str]]
"""Keys, each with why it has no effect."""
_LOWEST_LOADS = ("min_load", "part_load", "region")
_RAMPS = ("ramp", "ramp_up", "ramp_down")
_COUNTS_TOWARDS = {
    "initially_on_for": ("min_up", "min_down", "start_cost", "ramp", "ramp_up"),
    "initially_off_for": ("min_down",),
    "initial_output": ("min_up", "min_down", "start_cost", *_RAMPS),
}
"""The keys on the time before the first period, each with those that give it an effect."""


def note_file(file: schema.HubFile, inputs: Inputs, uses_dead_state: bool, with_costs: Collection[KeyPath]) -> None:
    """``with_costs`` are the units that have a purchase cost, of their own or of their flowsheet."""
    notes = inputs.notes
    _warn(inputs, (), _unused_in_file(file, uses_dead_state))
    if uses_dead_state and file.dead_state.temperature is None:
        notes.assume("dead_state.temperature", "25 °C", "the exergy of heat and cooling is counted from it")
    if file.periods is None:
        notes.assume("periods", "one of 1 h", "the file has none")
    if file.life_cycle and any(each.lifetime for each in (*file.units.values(), *file.storages.values())):
        notes.assume("life_cycle", "each purchase once", "the equipment's own lifetimes count only for its costs")
    if isinstance(file.reference, list):
        notes.assume("reference", "units as large as needed", "listed units run without their limits, at full load")
    for name, market in file.markets.items():
        _warn(inputs, ("markets", name), _unused_in_market(market))
        _note_contract(file, inputs, name)
    for path, unit in _units_of(file):
        _warn(inputs, path, _unused_in_unit(unit, path in with_costs))
        _assume_of_unit(notes, ".".join(path), unit)
        _assume_of_past(notes, ".".join(path), unit, is_on_days=bool(file.periods and file.periods.days))
    for name, storage in file.storages.items():
        _warn(inputs, ("storages", name), _unused_in_storage(storage))
        _assume_of_storage(notes, f"storages.{name}", storage, file)


def _units_of(file: schema.HubFile) -> list[tuple[KeyPath, schema.Unit]]:
    """With those of the reference plant."""
    found: list[tuple[KeyPath, schema.Unit]] = [(("units", name), unit) for name, unit in file.units.items()]
    if isinstance(file.reference, schema.Reference):
        found += [(("reference", "units", name), unit) for name, unit in file.reference.units.items()]
    return found


def no_effect(key: str, reason: str) -> str:
    return f"{key} has no effect: {reason}."


def _warn(inputs: Inputs, path: KeyPath, unused: Unused) -> None:
    for key, reason in unused:
        inputs.notes.warn(no_effect(".".join((*path, key)), reason))
        inputs.parsed.add((*path, *key.split(".")))  # so that it is not named again among the values never read


def _given(entry: Section, *keys: str) -> list[str]:
    return [key for key in keys if key in entry.model_fields_set]


def _all_given(entry: Section, *keys: str) -> bool:
    return entry.model_fields_set.issuperset(keys)


def _unused_in_file(file: schema.HubFile, uses_dead_state: bool) -> Unused:
    for key in _given(file.dead_state, "pressure", "environment"):
        yield f"dead_state.{key}", "a hub's carriers have no pressure or composition"
    if file.dead_state.temperature is not None and not uses_dead_state:
        yield "dead_state.temperature", "no carrier's exergy comes from a temperature"
    if file.products:
        yield "products", "a hub's products are its demands"
    sized = [entry for _, entry in _units_of(file)] + list(file.storages.values())
    is_open = any(isinstance(each.capacity, schema.Open) or isinstance(each.count, schema.Open) for each in sized)
    is_open |= any(isinstance(each.power, schema.Open) for each in file.storages.values())
    if file.solver.typical_days and not is_open:
        yield "solver.typical_days", "no capacity or count is left to the planner"


def _unused_in_market(market: schema.Market) -> Unused:
    if market.peak_charge is None and _given(market, "peak_interval"):
        yield "peak_interval", "there is no peak_charge"
    charges = market.peak_charge if isinstance(market.peak_charge, list) else []
    if charges and all(charge.per for charge in charges) and _given(market, "peak_interval"):
        yield "peak_interval", "each charge has a 'per' of its own"
    if market.tiers is None and _given(market, "tier_interval"):
        yield "tier_interval", "there are no tiers"
    limited = [way for way in _given(market, "buy", "sell") if not _given(market, f"{way}_limit")]
    if market.limit is not None and not limited:
        yield "limit", "it is for buying and selling, where they have no limit of their own"


def _note_contract(file: schema.HubFile, inputs: Inputs, name: str) -> None:
    market, key = file.markets[name], f"markets.{name}"
    carriers = [each.carrier or other for other, each in file.markets.items()]
    if market.separate and carriers.count(market.carrier or name) == 1:
        inputs.notes.warn(no_effect(f"{key}.separate", "no other market has its carrier"))
    if file.reference is not None and _given(market, "bought", "sold", "dumped"):
        reason = f"it need trade no least amount with {name}, and can buy any unless a separate meter could resell that"
        inputs.notes.assume(f"reference, {key}", "free of the limits on amounts", reason)


def _unused_in_equipment(entry: schema.Sized, has_cost: bool) -> Unused:
    if entry.allocation is not None:
        yield "allocation", "what a hub dumps is charged by costing.allocation"
    if entry.cost_factor is not None and not has_cost:
        yield "cost_factor", "there is no cost"
    if entry.lifetime is not None and not has_cost:
        yield "lifetime", "there is no cost"
    if isinstance(entry.capacity, schema.OpenCapacity) and entry.capacity.optional and entry.capacity.min is None:
        yield "capacity.optional", "with no min, the planner can choose none anyway"


def _unused_in_unit(unit: schema.Unit, has_cost: bool) -> Unused:
    yield from _unused_in_equipment(unit, has_cost)
    if _all_given(unit, "ramp", "ramp_up", "ramp_down"):
        yield "ramp", "ramp_up and ramp_down take its place"
    if unit.must_run is not None and not _given(unit, *_LOWEST_LOADS, "start_cost"):
        yield "must_run", "with no min_load the unit can be on and make nothing"
    if not _given(unit, *_LOWEST_LOADS, "availability", "initially_off_for"):
        for key in _given(unit, "min_up", "min_down"):
            yield key, "with no min_load the unit can stay on and make nothing"
    if unit.initially_on and not _has_memory(unit):
        yield "initially_on", "the unit has no start cost, minimum time or ramp"
    for key, needed in _COUNTS_TOWARDS.items():
        if _given(unit, key) and not _given(unit, *needed):
            yield key, f"the unit has no {listing(needed, 'or')}"
    if unit.part_load and isinstance(unit.outputs, dict):
        yield from ((f"outputs.{name}", "part_load gives the efficiencies") for name in unit.outputs)
    if unit.ambient_heat is not None and (unit.cop or unit.input is None):
        yield "ambient_heat", "a unit with a cop, or with no input, draws on its surroundings anyway"


def _unused_in_storage(storage: schema.Storage) -> Unused:
    yield from _unused_in_equipment(storage, storage.cost is not None)
    if _all_given(storage, "power", "charge_power", "discharge_power"):
        yield "power", "charge_power and discharge_power take its place"


def _has_memory(unit: schema.Unit) -> bool:
    """Whether the first period depends on the time before."""
    return bool(_given(unit, "start_cost", "min_up", "min_down", "ramp", "ramp_up"))


def _assume_of_unit(notes: Notes, key: str, unit: schema.Unit) -> None:
    if unit.input is None:
        notes.assume(f"{key}.input", "none", "its source is free of charge, and has the exergy of what it makes")
    if unit.min_load is None and unit.part_load:
        notes.assume(f"{key}.min_load", "the lowest load of its map", "the map says nothing of lower loads")
    elif not _given(unit, *_LOWEST_LOADS) and _given(unit, "start_cost", "min_up", "min_down"):
        notes.assume(f"{key}.min_load", "0", "it can stay on and make nothing, and so need start only once")
    if not _given(unit, "capacity", "part_load", "region") and unit.cost is not None:
        notes.assume(f"{key}.capacity", "its highest output", "the plan is made without regard to what that costs")
    if unit.count is not None and unit.availability is not None and _given(unit, *_LOWEST_LOADS, "start_cost"):
        reason = "those that are available can run at full load, and a remainder is one machine at less"
        notes.assume(f"{key}.availability", "a share of the machines", reason)
    if unit.region is not None and unit.capacity is not None:
        notes.assume(f"{key}.region", "scaled to the capacity", "all flows grow in step with the highest first output")
    if unit.region is not None and unit.availability is not None:
        notes.assume(f"{key}.availability", "of the first output", "the others follow the region, and 0 stops them all")
    if unit.must_run is not None and unit.count is not None:
        notes.assume(f"{key}.must_run", "one machine at least", "the others are free, and none need be built for it")


def _assume_of_past(notes: Notes, key: str, unit: schema.Unit, is_on_days: bool) -> None:
    if is_on_days:
        if _has_memory(unit):
            notes.assume(key, "begins each day as it ends it", "a representative day follows one like itself")
        return
    told = _given(unit, *_COUNTS_TOWARDS)
    if not told:
        if _has_memory(unit) and not _given(unit, "initially_on"):
            reason = "it has long been off before the first period, and made nothing"
            notes.assume(f"{key}.initially_on", "false", reason)
        if unit.initially_on and _given(unit, "min_up", *_RAMPS):
            notes.assume(f"{key}.initially_on", "for long, at any load", "the first period is free of min_up and ramps")
    if told == ["initial_output"] and _given(unit, "min_up", "min_down"):
        notes.assume(f"{key}.initial_output", "for long", "the first period is free of min_up and min_down")
    if told == ["initially_on_for"] and _given(unit, *_RAMPS):
        notes.assume(f"{key}.initial_output", "any load", "the first period is free of the ramps")
    if "initial_output" in told and unit.count is not None:
        notes.assume(f"{key}.initial_output", "of all the machines together", "as many are on as can share it")


def _assume_of_storage(notes: Notes, key: str, storage: schema.Storage, file: schema.HubFile) -> None:
    if file.periods and file.periods.days:
        notes.assume(key, "ends each day as it began it", "nothing passes from one representative day to another")
    elif storage.initial_level is None and file.rolling:
        notes.assume(f"{key}.initial_level", "its lowest", "the first rolling plan cannot know the last level")
    elif storage.initial_level is None:
        notes.assume(key, "ends as full as it began", "the planner chooses that level")
    else:
        notes.assume(f"{key}.initial_level", "free of charge", "the demands bear the cost of what is left at the end")
        if storage.final_level is None:
            notes.assume(f"{key}.final_level", "its initial_level", "it ends at least as full as it began")
    if not _given(storage, "loss", "charge_efficiency", "discharge_efficiency"):
        notes.assume(f"{key}.loss", "none", "no loss or efficiency is given")
    if not _given(storage, "power", "duration") and not _all_given(storage, "charge_power", "discharge_power"):
        notes.assume(f"{key}.power", "no limit", "where none is given, it can be filled or emptied in one period")
