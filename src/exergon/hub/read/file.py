"""Reads ``kind: hub``: units that convert carriers, planned over periods."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from exergon.costing.outcome import Outcome, shares_of
from exergon.errors import InputError, KeyPath, NoSolution, listing, unknown
from exergon.horizon import Horizon
from exergon.hub import schema
from exergon.hub.bills import CostedPlan
from exergon.hub.outcome import outcome
from exergon.hub.read.carriers import CarrierEntry
from exergon.hub.read.energy import check_energy
from exergon.hub.read.markets import read_market
from exergon.hub.read.notes import no_effect, note_file
from exergon.hub.read.units import UnitEntry, read_storage
from exergon.kinds.kind import Compiled
from exergon.kinds.machines import ISO_AMBIENT, WEATHER
from exergon.measures import (
    COST_PER_MASS,
    ENERGY,
    FRACTION,
    HOUR,
    MASS,
    NOT_NEGATIVE,
    NUMBER,
    POSITIVE,
    POWER,
    TEMPERATURE,
    TIME,
)
from exergon.notes import Notes
from exergon.planning import planner, pyomo_model
from exergon.planning.description import Site, Size, Unit
from exergon.planning.plan import Plan
from exergon.pricing.capital import Capital
from exergon.pricing.pricing import Pricing
from exergon.reading.inputs import Inputs, Values
from exergon.reading.series import Timeline
from exergon.result import columns_of
from exergon.thermo.dead_state import STANDARD_TEMPERATURE


def compile_model(file: schema.HubFile, inputs: Inputs) -> Compiled:
    reader = _Reader(file, inputs)
    counts = ((file.units, "unit"), (file.storages, "storage"), (file.markets, "market"), (reader.horizon, "period"))
    summary = listing(f"{len(items):,} {word}{'s' * (len(items) != 1)}" for items, word in counts if len(items))
    return Compiled(reader.physics, reader.pricing, summary, reader.to_pyomo)


class _Reader:
    def __init__(self, file: schema.HubFile, inputs: Inputs) -> None:
        self._file = file
        self._timeline = timeline = Timeline(inputs, file.periods or Horizon(("1",), np.array([HOUR])))
        self.horizon = timeline.horizon
        if self.horizon.durations is None:
            raise InputError("the table needs timestamps or a column 'hours'; or give a 'step'", ("periods",))
        for name in file.units.keys() & file.storages.keys():
            raise InputError("a unit has this name too", ("storages", name))
        self.pricing = self._read_pricing()
        self._ambient = timeline.optional(("ambient_temperature",), TEMPERATURE, WEATHER, ISO_AMBIENT)
        self._dead_state = inputs.value_or(("dead_state", "temperature"), TEMPERATURE, WEATHER, STANDARD_TEMPERATURE)
        self._demands = {name: timeline.series(("demands", name), POWER, NOT_NEGATIVE) for name in file.demands}
        capital = self.pricing.capital
        self._markets = [read_market(timeline, name, entry, capital.terms) for name, entry in file.markets.items()]
        self._units = [
            UnitEntry(timeline, ("units", n), each, self._ambient, capital) for n, each in file.units.items()
        ]
        self._storages = [read_storage(inputs, name, entry, capital) for name, entry in file.storages.items()]
        self._reference_capital = Capital(timeline, file.economics, self._reference_names(), is_reference=True)
        self._reference = list(self._read_reference())
        carriers = self._check_carriers(self._units, "")
        if file.reference is not None:
            carriers += self._check_carriers(self._reference, "in the reference plant, ")
        for name in (name for name in file.carriers if name not in carriers):
            raise InputError(unknown("carrier", name, carriers), ("carriers", name))
        self._carriers = {c: CarrierEntry(timeline, c, file.carriers.get(c) or schema.Carrier()) for c in carriers}
        self._co2_price = timeline.optional(("co2", "price"), COST_PER_MASS)
        self._co2_cap = inputs.value_or(("co2", "cap"), MASS, NOT_NEGATIVE, math.inf)
        if file.co2.model_fields_set and all(market.co2 is None for market in file.markets.values()):
            raise InputError("no market says what it emits, as in 'co2: 202 kg/MWh'", ("co2",))
        self._gap = inputs.optional(("solver", "gap"), NUMBER, FRACTION)
        self._time_limit = inputs.value_or(("solver", "time_limit"), TIME, POSITIVE, planner.Settings.time_limit)
        note_file(file, inputs, any(carrier.has_temperature for carrier in self._carriers.values()))

    def _read_pricing(self) -> Pricing:
        file = self._file
        names, bought = [*file.units, *file.storages], [name for name, each in file.markets.items() if each.buy]
        pricing = Pricing(self._timeline, file, names, names, dict.fromkeys(bought, False))
        for section, entries, measure in (("units", file.units, POWER), ("storages", file.storages, ENERGY)):
            for name, entry in entries.items():
                pricing.add_component(name, entry, {"capacity": measure}, (section, name), counted=True)
        return pricing

    def _reference_names(self) -> list[str]:
        given = self._file.reference
        return list(given.units if isinstance(given, schema.Reference) else given or ())

    def _read_reference(self) -> Iterator[UnitEntry]:
        given, own = self._file.reference, {unit.path[-1]: unit for unit in self._units}
        if given is not None and not self._file.demands:
            raise InputError("a reference plant needs demands to meet", ("reference",))
        for number, name in enumerate(self._reference_names()):
            if isinstance(given, schema.Reference):
                path = ("reference", "units", name)
                unit = UnitEntry(self._timeline, path, given.units[name], self._ambient, self._reference_capital)
            elif (unit := own.get(name)) is None:  # type: ignore[assignment]
                raise InputError(unknown("unit", name, own), ("reference", str(number)))
            if unit.entry.cost is not None:
                self._reference_capital.add(name, (*unit.path, "cost"), {"capacity": POWER}, counted=True)
            yield unit

    def _check_carriers(self, units: list[UnitEntry], where: str) -> list[str]:
        """Every carrier that is used has a source, and every one that is made a use. That catches a misspelling."""
        file = self._file
        sources: dict[str, KeyPath] = {}
        uses: dict[str, KeyPath] = {name: ("demands", name) for name in file.demands}
        for unit in units:
            sources |= dict.fromkeys(unit.outputs, (*unit.path, "outputs"))
            uses |= {carrier: (*unit.path, "input") for carrier in unit.inputs if carrier not in uses}
        made = dict(sources)
        for name, market in file.markets.items():
            for side, trades in ((sources, market.buy), (uses, market.sell or market.dump)):
                side |= (
                    {}
                    if trades is None or (market.carrier or name) in side
                    else {market.carrier or name: ("markets", name)}
                )
        stored = {} if where else {each.carrier: ("storages", name, "carrier") for name, each in file.storages.items()}
        for carrier, path in (stored | uses).items():
            if carrier not in sources and not (where and path[0] == "markets"):
                hint = unknown("carrier", carrier, sources).partition("; ")[2]
                raise InputError(f"{where}nothing makes or buys {carrier}; {hint}", ("reference",) if where else path)
        for carrier, path in made.items():
            if carrier not in uses:
                raise InputError(
                    f"{where}nothing uses {carrier}; give it a demand, or a market to sell or dump it", path
                )
        if not file.demands and all(market.sell is None for market in file.markets.values()):
            raise InputError("a hub needs 'demands', or a market to sell on", near=("kind",))
        return list(uses | sources)

    def _hub(self, values: Values) -> Site:
        assert self.horizon.durations is not None
        return Site(
            self.horizon,
            self.horizon.durations,
            self.horizon.durations,
            {name: series(values) for name, series in self._demands.items()},
            tuple(market(values) for market in self._markets),
            tuple(unit(values) for unit in self._units),
            tuple(storage(values) for storage in self._storages),
            {name: each.exergy_factor(values, self._dead_state(values)) for name, each in self._carriers.items()},
            self._co2_price(values),
            self._co2_cap(values),
        )

    def _settings(self, values: Values) -> planner.Settings:
        entry = self._file.solver
        gap = None if self._gap is None else values[self._gap]
        settings = planner.Settings(gap, self._time_limit(values), entry.typical_days)
        return (
            settings if entry.name == "highs" else replace(settings, solver=partial(pyomo_model.solve_with, entry.name))
        )

    def physics(self, values: Values, _: Values | None) -> Outcome:
        return self._outcome(planner.plan(self._hub(values), self._settings(values)), values)

    def to_pyomo(self, values: Values) -> tuple[Any, Callable[[Any], Outcome]]:
        translation = pyomo_model.Translation(planner.whole_program(self._hub(values)))
        return translation.model, lambda solver: self._outcome(
            planner.plan_from(translation, solver, self._settings(values)), values
        )

    def _outcome(self, plan: Plan, values: Values) -> Outcome:
        years = float(plan.site.weights.sum()) / self.pricing.capital.terms.operating_time(values)
        reference = None if self._file.reference is None else self._reference_plan(plan.site, values)
        found = outcome(plan, years, self.pricing.capital.budget(plan.quantity, values).investment, reference)
        rows = [(name, plan.site.exergy_factors[name].mean(), each.basis) for name, each in self._carriers.items()]
        notes = self._notes(plan.site, reference, values)
        return replace(
            found,
            ledger=replace(found.ledger, wastes={})
            if "allocation" in self._file.costing.model_fields_set
            else found.ledger,
            builders={"carriers": partial(columns_of, rows, name=None, exergy_factor=NUMBER, basis=None)},
            warnings=(*notes.warnings, *found.warnings),
            assumptions=(*notes.assumptions, *found.assumptions),
        )

    def _reference_plan(self, hub: Site, values: Values) -> CostedPlan:
        """Under the same prices, but with no limits on the connections or on CO2."""
        units = [unit(values) for unit in self._reference]
        if isinstance(self._file.reference, list):
            units = list(map(_unlimited, units))
        markets = tuple(
            replace(
                m,
                trades={w: replace(t, limit=t.limit + np.inf if w == "buy" else t.limit) for w, t in m.trades.items()},
            )
            for m in hub.markets
        )
        reference = replace(hub, units=tuple(units), storages=(), markets=markets, co2_cap=math.inf)
        try:
            plan = planner.plan(reference, self._settings(values))
        except NoSolution as error:
            error.path = ("reference",)
            raise
        budget = self._reference_capital.budget(plan.quantity, values)
        rates = budget.rates()
        shares = {name: shares_of(made, hub.weights) for name, made in plan.production.items()}
        hourly = {unit.path[-1]: unit.cost_rate(values) for unit in self._reference}
        capital = {name: rates.get(name, 0.0) * share + hourly[name] for name, share in shares.items()}
        return CostedPlan(plan, capital, budget.purchases, budget.investment)

    def _notes(self, hub: Site, reference: CostedPlan | None, values: Values) -> Notes:
        """Those that depend on the values."""
        notes, carriers = Notes(), self._carriers
        if unknowns := [name for name, each in carriers.items() if each.basis == "unknown"]:
            notes.warn(f"Counted as pure exergy: {listing(unknowns)}. For heat, give a temperature under 'carriers'.")
        self._note_ambient(notes, values)
        forms = {name: each.form(values, self._dead_state(values)) for name, each in carriers.items()}
        units = list(zip(self._units, hub.units, strict=True))
        if reference:
            if any((hub.cost_of(m, "buy") <= 0).any() for m in hub.markets if "buy" in m.trades):
                reason = "the equal discount needs positive ones, and some prices are not"
                notes.assume("reference", "costs of at least 0.1 % of the dearest carrier's mean", reason)
            notes.warnings += [f"In the reference plant: {text}" for text in reference.plan.warnings]
        if reference and isinstance(self._file.reference, schema.Reference):
            units += zip(self._reference, reference.plan.site.units, strict=True)
        for each, unit in units:
            check_energy(unit, each.entry, carriers, forms, notes)
            if unit.curve and unit.min_load and unit.curve.begins_above(unit.min_load):
                notes.warn(no_effect(".".join((*each.path, "min_load")), "the map begins at a higher load"))
            cop, form = each.entry.cop, forms[unit.outputs[0]]
            if cop and (cop.useful, form) in (("heating", "cooling"), ("cooling", "heat")):
                notes.warn(f"{unit.name} makes {form}, but its cop is that of {cop.useful}. Set 'useful' under 'cop'.")
        remembers = any(
            u.start_cost or u.min_up or u.min_down or min(u.ramp_up, u.ramp_down) < np.inf for u in hub.units
        )
        if (hub.storages or remembers) and not self.horizon.in_sequence and hub.steps.max() > 24 * HOUR:
            notes.warn(
                "Storages, starts and ramps take the weighted periods to follow one another, each in one stretch."
            )
        return notes

    def _note_ambient(self, notes: Notes, values: Values) -> None:
        units = dict.fromkeys([*self._units, *self._reference])
        for unit in units:
            if count := unit.beyond_map(values):
                notes.warn(
                    f"In {count:,} periods the ambient is beyond the map of {unit.path[-1]}, whose edge is used."
                )
        weathered = [unit for unit in units if unit.follows_ambient(values)]
        if self._file.ambient_temperature is not None and not weathered:
            notes.warn(no_effect("ambient_temperature", "no unit's cop or map depends on it"))
        if self._file.ambient_temperature is None and weathered:
            notes.assume("ambient_temperature", "15 °C", "the ISO rating condition, in every period")
            if names := [unit.path[-1] for unit in weathered if unit.entry.cop]:
                notes.warn(f"No ambient_temperature is given, so {listing(names)} runs at 15 °C throughout.")


def _unlimited(unit: Unit) -> Unit:
    """As large as it needs to be, and at its full-load efficiency throughout."""
    if unit.input is None:
        return unit
    curve = unit.curve
    efficiencies = {c: each[:, -1] / curve.input[:, -1] for c, each in curve.outputs.items()} if curve else None
    always = np.ones(len(unit.availability))
    return Unit(
        unit.name, unit.input, efficiencies or unit.efficiencies, Size(), always, unit.running_cost, unit.auxiliary
    )
