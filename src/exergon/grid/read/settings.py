"""Reads the keys that hold for a whole grid: its surroundings, its pressure, its pumps and their electricity."""

from __future__ import annotations

import numpy as np

from exergon.errors import InputError, OutOfRange, unknown
from exergon.grid import schema
from exergon.grid.description import Electricity, Grid
from exergon.grid.read.consumers import CLEAR_OF_DEAD_STATE
from exergon.grid.read.number import Number
from exergon.grid.read.series import optional_series, value_of
from exergon.grid.service import COOLING
from exergon.kinds.machines import ISO_AMBIENT, WEATHER
from exergon.measures import (
    EMISSION_FACTOR,
    NUMBER,
    POSITIVE,
    POSITIVE_FRACTION,
    PRESSURE,
    TEMPERATURE,
    TIME,
    UNIT_COST,
    Range,
)
from exergon.reading.inputs import Values
from exergon.reading.series import Series, Timeline

_WITH_DEFAULTS = {
    "soil_temperature": Number(TEMPERATURE, Range(243.15, 323.15), 283.15, "A temperate climate's yearly mean."),
    "dead_state.temperature": Number(TEMPERATURE, WEATHER, ISO_AMBIENT, "The ISO ambient; all exergy counts from it."),
    "return_pressure": Number(PRESSURE, POSITIVE, 4e5, "Held at the first producer."),
    "pumps.efficiency": Number(NUMBER, POSITIVE_FRACTION, 0.75, "Of pump and motor together."),
}
_SUMMER = Number(TEMPERATURE, WEATHER, 303.15, "A summer's day; the exergy of cold counts from it.")
"""The dead state of a cooling grid."""


def _read_or_assume(timeline: Timeline, key: str, number: Number | None = None) -> Series:
    number = number or _WITH_DEFAULTS[key]
    assert number.default is not None
    path = tuple(key.split("."))
    if timeline.inputs.document.at(path) is None:
        timeline.inputs.notes.assume(key, number.shown, number.reason)
    return timeline.optional(path, number.measure, number.allowed, number.default)


def check_cold_has_exergy(grid: Grid) -> None:
    """The dead state must not be so cold that it limits a substation's rise, or that the soil warms water past it."""
    if grid.service is not COOLING:
        return
    rise = grid.consumers.temperature_drop
    returned = grid.supply_temperature.max() + rise[np.isfinite(rise)].max(initial=0.0)
    needs = {"the return": returned + CLEAR_OF_DEAD_STATE, "the soil": grid.soil_temperature.max()}
    for what, least in needs.items():
        if grid.dead_state < least:
            message = (
                f"cold has exergy only below the dead state, which is at {TEMPERATURE.show(grid.dead_state)}; "
                f"for {what} it must be at least {TEMPERATURE.show(least)}"
            )
            raise OutOfRange(message, ("dead_state", "temperature"))


class Settings:
    def __init__(self, timeline: Timeline, file: schema.GridFile) -> None:
        inputs = timeline.inputs
        self.soil_temperature = _read_or_assume(timeline, "soil_temperature")
        is_cooling = file.service == COOLING.name
        self.dead_state = _read_or_assume(timeline, "dead_state.temperature", _SUMMER if is_cooling else None)
        self.pump_efficiency = _read_or_assume(timeline, "pumps.efficiency")
        if file.supply_pressure and file.return_pressure:
            raise InputError("give either supply_pressure or return_pressure", ("return_pressure",))
        if file.supply_pressure:
            self.pressure = timeline.series(("supply_pressure",), PRESSURE, POSITIVE)
        else:
            self.pressure = _read_or_assume(timeline, "return_pressure")
        self._standstill = inputs.optional(("standstill",), TIME, POSITIVE)
        if inputs.document.at(("network_costing",)) is None:
            inputs.notes.assume("network_costing", "shared", "All heat carries the network's cost alike.")

        self._price = optional_series(timeline, ("electricity", "price"), UNIT_COST)
        self._sell = optional_series(timeline, ("electricity", "sell"), UNIT_COST)
        self._co2 = optional_series(timeline, ("electricity", "co2"), EMISSION_FACTOR)
        self._supplier = file.pumps.supplied_by
        chps = [name for name, producer in file.producers.items() if producer.type == "chp"]
        if self._supplier is not None and self._supplier not in chps:
            raise InputError(unknown("CHP", self._supplier, chps), ("pumps", "supplied_by"))

    def standstill(self, values: Values) -> float | None:
        return None if self._standstill is None else values[self._standstill]

    def electricity(self, values: Values) -> Electricity:
        return Electricity(
            price=value_of(self._price, values),
            sell=value_of(self._sell, values),
            co2=value_of(self._co2, values),
            supplier=self._supplier,
        )
