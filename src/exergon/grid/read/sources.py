"""Reads a grid's producers, its buildings' own sources of heat, and supply temperatures."""

from __future__ import annotations

import math

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, KeyPath, OutOfRange
from exergon.grid import schema
from exergon.grid.description import Role, Source
from exergon.grid.read.notes import no_effect
from exergon.kinds.machine_schema import Cop
from exergon.kinds.machines import ISO_AMBIENT, WEATHER, read_cop, read_map
from exergon.measures import (
    EMISSION_FACTOR,
    FRACTION,
    NOT_NEGATIVE,
    NUMBER,
    POSITIVE,
    POWER,
    TEMPERATURE,
    UNIT_COST,
    Measure,
    Range,
)
from exergon.notes import Notes
from exergon.reading.inputs import Values
from exergon.reading.series import Series, Timeline
from exergon.thermo.water import TEMPERATURES

LIQUID = Range(*TEMPERATURES)
_FUEL_EXERGY = 1.04
_EFFICIENCY = Range(0.0, 1.2, strict=True)
_ONLY_FOR = {
    "efficiency": ("boiler", "chp"),
    "electrical_efficiency": ("chp",),
    "cop": ("heat_pump",),
    "part_load": ("boiler", "chp", "heat_pump"),
    "fuel_exergy": ("boiler", "chp"),
}
_NEEDED = {"boiler": ("efficiency",), "chp": ("efficiency", "electrical_efficiency"), "heat_pump": ("cop",)}


def read_supply_temperature(timeline: Timeline, path: KeyPath, entry: object, ambient: Series) -> Series:
    """A series, or a heating curve, which is level beyond its ends."""
    if not isinstance(entry, schema.HeatingCurve):
        return timeline.series(path, TEMPERATURE, LIQUID)
    inputs = timeline.inputs
    if len(entry.ambient) != len(entry.supply) or not entry.ambient:
        raise InputError("a heating curve needs as many supply temperatures as ambient ones", path)
    if inputs.document.at(("ambient_temperature",)) is None:
        raise InputError("a heating curve needs the grid's ambient_temperature", path)
    points = [
        [inputs.add((*path, key, str(i)), TEMPERATURE, allowed) for i in range(len(entry.ambient))]
        for key, allowed in (("ambient", WEATHER), ("supply", LIQUID))
    ]

    def supply(values: Values) -> Array:
        outside, wanted = np.array(sorted((values[x], values[y]) for x, y in zip(*points, strict=True))).T
        return np.asarray(np.interp(ambient(values), outside, wanted), dtype=float)

    return supply


def optional_series(timeline: Timeline, measure: Measure, *paths: KeyPath, allowed: Range = Range()) -> Series | None:  # noqa: B008
    """The first of these entries that the file has."""
    path = next((path for path in paths if timeline.inputs.document.at(path) is not None), None)
    return None if path is None else timeline.series(path, measure, allowed)


class SourceEntry:
    def __init__(
        self, timeline: Timeline, path: KeyPath, entry: schema.Source, ambient: Series, supply: Series
    ) -> None:
        inputs = timeline.inputs
        self.path, self.entry, self._ambient = path, entry, ambient
        self._check()
        producer = entry if isinstance(entry, schema.Producer) else None
        if producer and producer.supply_temperature is not None:
            supply = read_supply_temperature(
                timeline, (*path, "supply_temperature"), producer.supply_temperature, ambient
            )
        self._supply = supply
        self._capacity = inputs.value_or((*path, "capacity"), POWER, NOT_NEGATIVE, math.inf)
        self._availability = timeline.optional((*path, "availability"), NUMBER, FRACTION, 1.0)
        self._min_load = inputs.value_or((*path, "min_load"), NUMBER, FRACTION, 0.0)
        self._electrical = inputs.value_or((*path, "electrical_efficiency"), NUMBER, Range(0.0, 0.8, strict=True), 0.0)
        self._fuel_exergy = inputs.value_or(
            (*path, "fuel_exergy"), NUMBER, POSITIVE, 1.0 if entry.type == "heat_pump" else _FUEL_EXERGY
        )
        if isinstance(entry.cop, Cop):
            self._efficiency = read_cop(timeline, (*path, "cop"), entry.cop, ambient, supply)
        elif entry.cop is not None:
            self._efficiency = timeline.series((*path, "cop"), NUMBER, Range(1.0, 30.0))
        else:
            self._efficiency = timeline.optional((*path, "efficiency"), NUMBER, _EFFICIENCY, 1.0)
        outputs = ["electricity", "heat"] if entry.type == "chp" else ["heat"]
        self._map = read_map(inputs, (*path, "part_load"), entry.part_load, outputs)[1] if entry.part_load else None
        self._price, self._co2 = (
            optional_series(timeline, measure, (*path, key), *[("electricity", key)] * (entry.type == "heat_pump"))
            for key, measure in (("price", UNIT_COST), ("co2", EMISSION_FACTOR))
        )
        self._share = optional_series(timeline, NUMBER, (*path, "share"), allowed=FRACTION)
        has_sink = isinstance(entry.cop, Cop) and entry.cop.sink is not None
        self._sink = timeline.series((*path, "cop", "sink"), TEMPERATURE, POSITIVE) if has_sink else None
        self._note(inputs.notes)

    @property
    def follows_weather(self) -> bool:
        """A map from a model or a table can have several ambient temperatures."""
        entry = self.entry
        has_curve = isinstance(getattr(entry, "supply_temperature", None), schema.HeatingCurve)
        has_map = entry.part_load is not None and not entry.part_load.model_extra
        return has_curve or has_map or (isinstance(entry.cop, Cop) and entry.cop.source is None)

    def _note(self, notes: Notes) -> None:
        entry, path = self.entry, self.path
        if entry.type in _ONLY_FOR["fuel_exergy"] and entry.fuel_exergy is None:
            notes.assume("fuel_exergy", f"{_FUEL_EXERGY} of the heating value", "That of natural gas.")
        if entry.type == "solar" and entry.availability is None:
            notes.assume(".".join((*path, "availability")), "1", "None is given, so the sun shines in every period.")
        if entry.cost is not None and entry.capacity is None and entry.part_load is None:
            notes.assume(".".join((*path, "capacity")), "its peak heat", "None is given to reckon its cost on.")

    def _check(self) -> None:
        entry, path = self.entry, self.path
        for key, types in _ONLY_FOR.items():
            if getattr(entry, key) is not None and entry.type not in types:
                raise InputError(f"a {entry.type} has no {key}", (*path, key))
        for key in _NEEDED.get(entry.type, ()):
            if (getattr(entry, key) is None) == (entry.part_load is None):
                raise InputError(f"give either '{key}' or 'part_load'", path)
        if isinstance(entry.cop, Cop) and entry.cop.useful == "cooling":
            raise InputError("a grid's heat pump is there to heat", (*path, "cop", "useful"))
        if entry.type == "chp" and not isinstance(entry, schema.Producer):
            raise InputError("list a CHP among the producers, with this building's node", (*path, "type"))

    def source(
        self,
        values: Values,
        name: str,
        role: Role,
        node: int,
        consumer: int | None,
        notes: Notes,
    ) -> Source:
        size, min_load, available = self._capacity(values), self._min_load(values), self._availability(values)
        curve, rated = None, 1.0
        if self._map:
            performance = self._map(values)
            curve = performance.curve(self._ambient(values)).above(min_load)
            if beyond := performance.beyond(self._ambient(values)):
                value = f"held at its nearest ambient temperature in {beyond:,} period{'s' * (beyond > 1)}"
                notes.assume(".".join((*self.path, "part_load")), value, "The map does not reach that far.")
            if (np.diff(curve.outputs["heat"]) <= 0).any():
                raise OutOfRange("the heat must rise with the load", (*self.path, "part_load"))
            nominal = float(performance.curve(np.array([ISO_AMBIENT])).outputs["heat"][0, -1])
            size = performance.rated * nominal if math.isinf(size) and performance.rated else size
            rated = size / nominal
        if math.isinf(size) and (curve or min_load or role == "prosumer" or self.entry.type == "solar"):
            raise InputError("this needs a capacity", self.path)
        if math.isinf(size) and ((available > 0) & (available < 1)).any():
            no_effect(notes, (*self.path, "availability"), "it is a share of the capacity, which is not given")
        with np.errstate(invalid="ignore"):
            most = np.where(available > 0, (rated * curve.outputs["heat"][:, -1] if curve else size) * available, 0.0)
        least = rated * curve.outputs["heat"][:, 0] if curve else np.full(len(most), min_load and min_load * size)
        return Source(
            *(name, role, node, consumer, size, np.where(most >= least, most, 0.0), least, self._supply(values)),
            *(self._efficiency(values), self._electrical(values), curve, rated or 1.0),
            None if self.entry.type in ("solar", "waste_heat") else self._fuel_exergy(values),
            *(each and each(values) for each in (self._price, self._co2, self._share, self._sink)),
        )
