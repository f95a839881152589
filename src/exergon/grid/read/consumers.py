"""Reads a grid's consumers: their demands and their substations."""

from __future__ import annotations

import math

import numpy as np

from exergon.arrays import Array, Mask
from exergon.errors import InputError, KeyPath, OutOfRange
from exergon.grid import schema
from exergon.grid.description import Consumers
from exergon.grid.read.keyed import KeyedTable
from exergon.grid.read.layout import Layout
from exergon.grid.read.notes import assume_for
from exergon.grid.read.roster import Roster
from exergon.grid.read.series import LIQUID
from exergon.grid.service import COOLING, HEATING, Service
from exergon.grid.wording import named
from exergon.measures import (
    MASS_FLOW,
    NOT_NEGATIVE,
    NUMBER,
    POWER,
    PRESSURE_DIFFERENCE,
    TEMPERATURE,
    TEMPERATURE_DIFFERENCE,
    ZERO_CELSIUS,
    Measure,
    Range,
)
from exergon.notes import Notes
from exergon.reading.inputs import Inputs, Values
from exergon.reading.schema import Column
from exergon.reading.series import Series, Timeline
from exergon.thermo.exergy import mean_temperature

_ROOM = {HEATING: ZERO_CELSIUS + 20, COOLING: ZERO_CELSIUS + 26}
"""No building cools the water further, or warms it further."""
CLEAR_OF_DEAD_STATE = 1.0
"""K that a return stays short of a dead state that comes before the room, so that its heat has exergy."""
_DROP = Range(0.1, 180.0)
"""K, up to the whole span of liquid water."""
_USUAL_DIFFERENCE = 0.5e5
"""Pa across a substation's valve and heat exchanger."""
CONSUMER_KEYS = ("name", *schema.Consumer.model_fields)


def consumer_roster(inputs: Inputs, file: schema.GridFile, of_a_map: KeyedTable | None = None) -> Roster:
    listed = list(file.consumers.model_extra or ())
    source = file.consumers if of_a_map is None else of_a_map
    return Roster(inputs, "consumers", source, listed, CONSUMER_KEYS, named=True)


class _Demands:
    """Each consumer's demand, times its profile if it has one."""

    def __init__(self, timeline: Timeline, roster: Roster) -> None:
        self._timeline = timeline
        self._roster = roster
        self._read_profiles: dict[str | KeyPath, Series] = {}
        tabled_demands = roster.tabled("demand", POWER, NOT_NEGATIVE)
        tabled_profiles = roster.texts("profile")
        self._demands: list[Series | float] = []
        self._profiles: list[Series | None] = []
        for item in range(len(roster)):
            self._demands.append(self._demand(item, float(tabled_demands[item])))
            given = roster.own(item, "profile") or tabled_profiles[item] or roster.path(item, "profile")
            self._profiles.append(self._profile(given) if given else None)

    def _column(self, path: KeyPath, header: str, measure: Measure) -> Series:
        return self._timeline.from_column(path, Column(column=header), [measure], NOT_NEGATIVE)[0]

    def _demand(self, item: int, tabled: float) -> Series | float:
        """As for any key, or else the periods' column of the consumer's name."""
        roster = self._roster
        if not math.isnan(tabled) and not roster.own(item, "demand"):
            return tabled
        if path := roster.path(item, "demand"):
            return self._timeline.series(path, POWER, NOT_NEGATIVE)
        name = roster.names[item]
        if not self._timeline.has_column(name):
            raise roster.fault(item, "demand", f"'demand' is missing, and the periods have no column {name}")
        return self._column(("periods",), name, POWER)

    def _profile(self, given: str | KeyPath) -> Series:
        """From a word in the consumers' table, or from the path of an entry. Many consumers can share one."""
        if given not in self._read_profiles:
            self._read_profiles[given] = self._read_profile(given)
        return self._read_profiles[given]

    def _read_profile(self, given: str | KeyPath) -> Series:
        if isinstance(given, str):
            return self._column(("consumers",), given, NUMBER)
        entry = self._timeline.inputs.document.at(given)
        if isinstance(entry, str) and self._timeline.has_column(entry):
            return self._column(given, entry, NUMBER)
        return self._timeline.series(given, NUMBER, NOT_NEGATIVE)

    def watts(self, values: Values) -> Array:
        found = np.empty((len(self._demands), len(self._timeline.horizon)))
        for row, (demand, profile) in enumerate(zip(self._demands, self._profiles, strict=True)):
            found[row] = demand if isinstance(demand, float) else demand(values)
            if profile:
                found[row] *= profile(values)
        return found


class ConsumerEntries:
    def __init__(self, timeline: Timeline, roster: Roster, layout: Layout, service: Service) -> None:
        self._service = service
        self._roster = roster
        self._refuse_the_other_service()
        self._layout = layout
        self._demands = _Demands(timeline, roster)
        self._drop = roster.numbers(service.temperature_drop, TEMPERATURE_DIFFERENCE, _DROP, math.inf)
        self._return = roster.numbers("return_temperature", TEMPERATURE, LIQUID, math.nan)
        self._building_supply = roster.numbers("building_supply", TEMPERATURE, LIQUID, math.nan)
        self._building_return = roster.numbers("building_return", TEMPERATURE, LIQUID, math.nan)
        self._difference = roster.numbers("pressure_difference", PRESSURE_DIFFERENCE, NOT_NEGATIVE, _USUAL_DIFFERENCE)
        self._min_flow = roster.numbers("min_flow", MASS_FLOW, NOT_NEGATIVE, 0.0)
        self._kept = roster.numbers(service.min_temperature, TEMPERATURE, LIQUID, math.nan)
        self._note_defaults(timeline.inputs.notes)

        # A substation's own return temperature takes the place of a default drop, and the other way round.
        has_drop = roster.has_own_value(service.temperature_drop, TEMPERATURE_DIFFERENCE)[:, None]
        has_return = roster.has_own_value("return_temperature", TEMPERATURE)[:, None]
        self._has_only_drop = has_drop & ~has_return
        self._has_only_return = has_return & ~has_drop

    def _refuse_the_other_service(self) -> None:
        ours, roster = self._service, self._roster
        other = COOLING if ours is HEATING else HEATING
        for wrong, right, measure in (
            (other.temperature_drop, ours.temperature_drop, TEMPERATURE_DIFFERENCE),
            (other.min_temperature, ours.min_temperature, TEMPERATURE),
        ):
            message = f"this is for 'service: {other.name}'; a {ours.name} grid has '{right}'"
            self._refuse_keys(roster.has_own_value(wrong, measure), wrong, message)
            if path := roster.path(0, wrong):
                raise InputError(message, path)

    def _note_defaults(self, notes: Notes) -> None:
        def assume(key: str, measure: Measure, value: str, reason: str) -> None:
            is_assumed = ~self._roster.has_value(key, measure)
            assume_for(notes, f"consumers.{key}", value, reason, self._roster.names, is_assumed)

        usual = PRESSURE_DIFFERENCE.show(_USUAL_DIFFERENCE)
        assume("pressure_difference", PRESSURE_DIFFERENCE, usual, "A usual substation's.")
        reason = f"The {self._service.heat} keeps the exergy that the grid gives up."
        assume("building_return", TEMPERATURE, "no circuit of its own", reason)

    def describe(self, values: Values, dead_state: float, notes: Notes) -> Consumers:
        """A temperature that is not given is NaN, and a drop infinite."""
        service, sign = self._service, self._service.sign
        drop = np.where(self._has_only_return, np.inf, self._drop(values))
        returned = np.where(self._has_only_drop, np.nan, self._return(values))
        building_supply = self._building_supply(values)
        building_return = self._building_return(values)

        has_no_limit = np.isinf(drop) & np.isnan(returned)
        self._refuse_keys(
            has_no_limit, service.temperature_drop, f"give a {service.temperature_drop} or a return_temperature"
        )
        has_half_a_circuit = np.isnan(building_supply) != np.isnan(building_return)
        self._refuse_keys(has_half_a_circuit, "building_supply", "give both building_supply and building_return")
        is_upside_down = sign * building_supply < sign * building_return
        self._refuse_values(
            is_upside_down, "building_supply", f"building_supply must not be {service.below} building_return"
        )
        is_too_cold = np.fmin(sign * building_return, sign * returned) <= sign * dead_state
        self._refuse_values(is_too_cold, "building_return", f"the water must stay {service.warm}er than the dead state")
        if (is_overruled := sign * returned < sign * building_return).any():
            names = named(self._roster.names, is_overruled)
            reason = f"no water returns {service.below} building_return"
            notes.warn(f"The return_temperature of {names} has no effect: {reason}.")

        unless_given = sign * max(sign * _ROOM[service], sign * dead_state + CLEAR_OF_DEAD_STATE)
        lowest_return = service.hotter(np.where(np.isnan(returned), unless_given, returned), building_return)
        return Consumers(
            names=self._roster.names,
            substations=self._layout.substations,
            nodes=self._layout.consumer_nodes,
            demand=self._demands.watts(values),
            temperature_drop=drop,
            lowest_return=lowest_return,
            lowest_supply=service.hotter(building_supply, lowest_return),
            building_temperature=mean_temperature(building_supply, building_return),
            pressure_difference=self._difference(values),
            min_flow=self._min_flow(values),
            kept_temperature=self._kept(values),
        )

    def _refuse_keys(self, is_faulty: Mask, key: str, message: str) -> None:
        if is_faulty.any():
            raise self._roster.fault(int(is_faulty.argmax()), key, message)

    def _refuse_values(self, is_faulty: Mask, key: str, message: str) -> None:
        """A study can go on with other values."""
        if is_faulty.any():
            fault = self._roster.fault(int(is_faulty.argmax()), key, message)
            raise OutOfRange(fault.message, fault.path, file=fault.file)
