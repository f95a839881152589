"""Reads ``kind: hub``. The file is checked and compiled once; each set of values then gives a description."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from exergon.errors import InputError, listing, unknown
from exergon.horizon import Horizon
from exergon.hub import schema
from exergon.hub.description import Hub
from exergon.hub.read import doubts
from exergon.hub.read.carriers import CarrierEntry
from exergon.hub.read.connections import connected_carriers
from exergon.hub.read.constraints import ConstraintsEntry
from exergon.hub.read.horizons import RollingEntry, check_representative_days, with_first_levels
from exergon.hub.read.markets import MarketEntry
from exergon.hub.read.notes import note_file
from exergon.hub.read.reference import ReferenceEntry
from exergon.hub.read.shiftable import ShiftableEntry
from exergon.hub.read.sizes import cost_quantities
from exergon.hub.read.storages import StorageEntry
from exergon.hub.read.units import UnitEntry
from exergon.kinds.inner import InnerDesigns
from exergon.kinds.machines import ISO_AMBIENT, WEATHER
from exergon.measures import (
    COST_PER_MASS,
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
from exergon.planning.description import Site
from exergon.planning.planner import Settings
from exergon.planning.pyomo_model import solve_with
from exergon.pricing.pricing import Pricing
from exergon.reading.inputs import Inputs, Values
from exergon.reading.series import Timeline
from exergon.thermo.dead_state import STANDARD_TEMPERATURE


class HubReader:
    def __init__(self, file: schema.HubFile, inputs: Inputs) -> None:
        self._file = file
        self._timeline = timeline = Timeline(inputs, file.periods or Horizon(("1",), np.array([HOUR])))
        steps, weights = timeline.horizon.steps, timeline.horizon.durations
        if steps is None or weights is None:
            raise InputError("the table needs timestamps or a column 'hours'; or give a 'step'", ("periods",))
        self._steps, self._weights = steps, weights
        check_representative_days(file, timeline.horizon)
        self._rolling = RollingEntry(timeline, file) if file.rolling else None
        if twice := [name for name in file.storages if name in file.units]:
            raise InputError("a unit has this name too", ("storages", twice[0]))
        self.pricing = self._read_pricing()
        capital = self.pricing.capital

        ambient = timeline.optional(("ambient_temperature",), TEMPERATURE, WEATHER, ISO_AMBIENT)
        self._dead_state = inputs.value_or(("dead_state", "temperature"), TEMPERATURE, WEATHER, STANDARD_TEMPERATURE)
        self._demands = {name: timeline.optional(("demands", name), POWER, NOT_NEGATIVE) for name in file.demanded}
        self._shiftables = [ShiftableEntry(timeline, *item, capital.terms) for item in file.shiftable.items()]
        self._markets = [MarketEntry(timeline, name, entry, capital.terms) for name, entry in file.markets.items()]
        self._units = [
            UnitEntry(timeline, ("units", name), entry, ambient, capital) for name, entry in file.units.items()
        ]
        self._storages = [StorageEntry(timeline, name, entry, capital) for name, entry in file.storages.items()]
        self._read_purchases()
        self._reference = None if file.reference is None else ReferenceEntry(timeline, file, self._units, ambient)
        self._carriers = self._read_carriers()
        self._constraints = ConstraintsEntry(timeline, file, self._units, capital.terms)

        self._co2_price = timeline.optional(("co2", "price"), COST_PER_MASS)
        self._co2_cap = inputs.value_or(("co2", "cap"), MASS, NOT_NEGATIVE, math.inf)
        if file.co2.model_fields_set and all(market.co2 is None for market in file.markets.values()):
            raise InputError("no market says what it emits, as in 'co2: 202 kg/MWh'", ("co2",))
        self._gap = inputs.optional(("solver", "gap"), NUMBER, FRACTION)
        self._time_limit = inputs.value_or(("solver", "time_limit"), TIME, POSITIVE, Settings.time_limit)
        uses_dead_state = any(each.has_temperature for each in self._carriers.values())
        all_units = [*self._units, *(self._reference.units if self._reference else ())]
        note_file(file, inputs, uses_dead_state, with_costs=[unit.path for unit in all_units if unit.has_cost])

    def _read_pricing(self) -> Pricing:
        file = self._file
        equipment = [*file.units, *file.storages]
        bought = [name for name, market in file.markets.items() if market.buy]
        pricing = Pricing(self._timeline, file, equipment, equipment, dict.fromkeys(bought, False))
        for name, entry in (*file.units.items(), *file.storages.items()):
            # The purchase costs follow once the units are read, since a unit may have its flowsheet's.
            section = "units" if name in file.units else "storages"
            pricing.add_component(name, entry.model_copy(update={"cost": None}), {}, (section, name))
        return pricing

    def _read_purchases(self) -> None:
        capital = self.pricing.capital
        for unit in self._units:
            unit.add_cost_to(capital)
        for name, storage in self._file.storages.items():
            if storage.cost is not None:
                quantities = cost_quantities(storage, self._timeline.inputs.parameters)
                capital.add(name, ("storages", name, "cost"), quantities, counted=True)

    def _read_carriers(self) -> dict[str, CarrierEntry]:
        file = self._file
        names = connected_carriers(file, self._units)
        if self._reference:
            names += connected_carriers(file, self._reference.units, is_reference=True)
        for name in file.carriers:
            if name not in names:
                raise InputError(unknown("carrier", name, names), ("carriers", name))
        entries = {name: file.carriers.get(name) or schema.Carrier() for name in names}
        return {name: CarrierEntry(self._timeline, name, entry) for name, entry in entries.items()}

    @property
    def period_count(self) -> int:
        return len(self._steps)

    @property
    def summary(self) -> str:
        counts = {
            "unit": len(self._units),
            "storage": len(self._storages),
            "market": len(self._markets),
            "period": len(self._steps),
        }
        return listing(f"1 {word}" if count == 1 else f"{count:,} {word}s" for word, count in counts.items() if count)

    def describe(self, values: Values) -> Hub:
        capital = self.pricing.capital
        site = self._constraints.added_to(self._site(values), values)
        if self._rolling:
            site = with_first_levels(site)
        dead_state = self._dead_state(values)
        hub = Hub(
            site=site,
            settings=self._settings(values),
            carriers={name: entry.describe(values, dead_state) for name, entry in self._carriers.items()},
            budget=lambda plan: capital.budget(plan.quantity, values),
            years=float(site.weights.sum()) / capital.terms.operating_time(values),
            reference=self._reference.describe(values, site) if self._reference else None,
            has_own_waste_rule="allocation" in self._file.costing.model_fields_set,
            notes=Notes(),
            inner_designs=InnerDesigns.of({unit.name: unit.inner for unit in self._units}, values),
            flowsheets={unit.name: each for unit in self._units if (each := unit.flowsheet(values))},
        )
        self._note_doubts(hub, values)
        return hub

    def _site(self, values: Values) -> Site:
        return Site(
            horizon=self._timeline.horizon,
            steps=self._steps,
            weights=self._weights,
            cycle=self._timeline.horizon.day_length,
            carriers=tuple(self._carriers),
            demands={name: series(values) for name, series in self._demands.items()},
            markets=tuple(market.describe(values) for market in self._markets),
            units=tuple(unit.describe(values) for unit in self._units),
            storages=tuple(storage.describe(values) for storage in self._storages),
            shiftables=tuple(each.describe(values) for each in self._shiftables),
            co2_price=self._co2_price(values),
            co2_cap=self._co2_cap(values),
        )

    def _settings(self, values: Values) -> Settings:
        entry = self._file.solver
        gap = None if self._gap is None else values[self._gap]
        settings = Settings(gap, self._time_limit(values), entry.typical_days)
        if self._rolling:
            return replace(settings, rolling=self._rolling.describe(values))
        if entry.name == "highs":
            return settings
        return replace(settings, solver=partial(solve_with, entry.name))

    def _note_doubts(self, hub: Hub, values: Values) -> None:
        units = list(zip(self._units, hub.site.units, strict=True))
        if self._reference and hub.reference and not self._reference.is_listed:
            units += zip(self._reference.units, hub.reference.site.units, strict=True)
        doubts.note_unknown_carriers(hub)
        doubts.note_ambient(hub, self._file, [entry for entry, _ in units], values)
        doubts.note_reference_prices(hub)
        for entry, unit in units:
            doubts.note_unit(hub, entry, unit)
            entry.note(values, hub.notes)
        doubts.note_free_content(hub)
        doubts.note_weighted_periods(hub)
